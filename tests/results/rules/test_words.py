"""A word alone never drops a row that looks like a result, and every change of winner is named."""

import pytest

from gerrykern.results.rules import order
from gerrykern.results.rules.driver import Rule
from gerrykern.tables.notes import facts_of
from tests.results.rules.test_rules import LONG, NAMED, read, warnings_of, won

OTHERS = " / 2,Cy,A,400 / 2,Di,B,700 / 3,Ed,A,410 / 3,Flo,B,720"


def changes(results):
    return [note for note in results.notes if "changed the winner" in note]


@pytest.mark.parametrize("party", ["A", "Independent", "Lone"])
@pytest.mark.parametrize("name", ["Wahler", "Blank", "Void", "Suma", "Nota", "Majority", "Total"])
def test_a_person_may_have_any_name(name, party):
    results = read(NAMED + f"1,{name},{party},900 / 1,Al,B,600 / 1,Bo,C,100" + OTHERS)
    assert results.table.query("district == '1' and won == 1").votes.item() == 900
    assert f"district '1' ('{name}')" in " ".join(results.notes)


def test_such_a_name_is_dropped_where_arithmetic_or_structure_agrees():
    as_sum = read(NAMED + "1,Total,A,700 / 1,Al,B,600 / 1,Bo,C,100" + OTHERS)
    in_each = read(
        NAMED + "1,Al,B,600 / 1,Bo,C,100" + OTHERS + "".join(f" / {d},Wahler,,2000" for d in "123")
    )
    for results in (as_sum, in_each):
        assert won(results) == {"B": (2020, 3), "A": (810, 0), "C": (100, 0)}
        assert not changes(results)


def test_a_leader_that_is_dropped_for_its_label_gets_a_warning():
    results = read(NAMED + "1,Void,,900 / 1,Al,B,600 / 1,Bo,C,100" + OTHERS)
    assert warnings_of(results, r"changed the winner.*district '1' \(won by 'Al'\)")


def test_a_party_called_like_a_total_is_too_small_to_be_one():
    table = LONG + "1,Suma,500 / 1,A,400 / 1,B,300 / 2,Suma,100 / 2,A,400 / 2,B,300"
    assert won(read(table))["Suma"] == (600, 1)


def test_a_district_called_like_a_total_must_be_a_sum():
    table = (
        LONG
        + "East,A,600 / East,B,400 / West,A,450 / West,B,560 / Total Valley,A,{} / Total Valley,B,{}"
    )
    assert warnings_of(read(table.format(300, 690)), "no sums: 'Total Valley'")
    assert won(read(table.format(300, 690)))["B"] == (1650, 2)
    assert won(read(table.format(1050, 960)))["B"] == (960, 1)


@pytest.mark.parametrize("title", ["special", "primary", "runoff"])
def test_a_column_of_counts_is_no_flag(title):
    table = f"district,party,votes,{title} / 1,A,500,1 / 1,B,400,12 / 2,A,300,7 / 2,B,200,1"
    assert won(read(table)) == {"A": (800, 2), "B": (600, 0)}


@pytest.mark.parametrize(
    ("name", "is_kept"),
    [("Special Region 2019", True), ("2019 Special", False), ("Special Election 2019", False)],
)
def test_special_in_an_elections_name(name, is_kept):
    table = f"election,district,party,votes / {name},1,A,5 / {name},1,B,4 / X,1,A,5 / X,1,B,4"
    assert (name in set(read(table).table.election)) == is_kept


@pytest.mark.parametrize("rounds", ["1 2 3", "I II III", "first second third", "1st 2nd 10th"])
def test_the_last_round_decides(rounds):
    rows = [
        f"1,A,{600 - i},{each} / 1,B,{400 + 150 * i},{each}"
        for i, each in enumerate(rounds.split())
    ]
    assert won(read("district,party,votes,round / " + " / ".join(rows[::-1]))) == {
        "B": (700, 1),
        "A": (598, 0),
    }


def test_counts_in_unknown_words_are_told_by_their_likeness():
    rows = [
        f"{d},A,{5000 + i},{kind} / {d},B,{4000 + d},{kind}"
        for d in range(4)
        for i, kind in enumerate("xy")
    ]
    results = read("district,party,votes,laskenta / " + " / ".join(rows))
    assert won(results)["A"] == (20_004, 4)
    assert warnings_of(results, "later one replaced")


def test_a_total_of_each_county_needs_no_label():
    rows = [
        f"{county},{d},Al{d},A,{a} / {county},{d},Bo{d},B,90 / {county},{d},,,{a + 90}"
        for d in (1, 2)
        for county, a in (("x", 100 + d), ("y", 200))
    ]
    results = read("county,district,candidate,party,votes / " + " / ".join(rows))
    assert won(results) == {"A": (603, 2), "B": (360, 0)}
    assert not changes(results)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (LONG + "1,A,500 / 1,B,400 / 1,C,3 / 2,B,9 / 2,C,8", {"exclude": {"party": "A"}}),
        ("district,party,votes,stage / 1,A,500,primary / 1,B,400,general / 1,C,3,general", {}),
        (
            "ward,precinct,A,B / 1,p,500,9 / 1,q,9,400",
            {"parties": "A,B", "where": {"precinct": "q"}},
        ),
        (
            "precinct,district,party,votes / p,1,A,300 / p,1,A,300 / p,1,B,400",
            {},
        ),
    ],
)
def test_filters_and_rules_name_the_winners_that_they_change(table, options):
    (change,) = changes(read(table, **options))
    facts = facts_of(change)
    (district,) = facts.districts
    assert (facts.n_districts, district.name) == (1, "1")
    assert "'B'" in district.detail


def test_a_new_rule_need_not_remember_to_say_so(monkeypatch):
    def doubling(rows, reading):
        return rows.replace(votes=rows.votes * (1 + rows.party.test("B".__eq__)))

    monkeypatch.setattr(order, "TO_CONTESTS", (Rule(doubling), *order.TO_CONTESTS))
    results = read(LONG + "1,A,500 / 1,B,400 / 2,A,900 / 2,B,100")
    assert changes(results) == [
        "A rule changed the winner in 1 district: district '1' (won by 'B')."
    ]


def test_a_lone_candidate_far_below_the_stated_total_won_no_walkover():
    results = read(NAMED + "1,Al,A,300 / 1,Total,,1000" + OTHERS)
    assert results.dropped[["reason", "party"]].to_numpy().tolist() == [["votes missing", ""]]
    assert warnings_of(results, "no rival.*district '1'")


@pytest.mark.parametrize("cells", ["Informal,,", "-,Informal,", "N/A,Informal,", ",,Informal"])
def test_informal_ballots_in_whichever_column(cells):
    table = f"district,candidate,party,remark,votes / 1,Al,A,,500 / 1,Bo,B,,400 / 1,{cells},70"
    assert won(read(table)) == {"A": (500, 1), "B": (400, 0)}
