"""What the reader knows beside the votes: dropped seats, electorates and a given name."""

import io

import numpy as np
import pytest

import gerrykern as gk
from gerrykern.results.table import coded
from tests.results.following import is_noted
from tests.results.rules.test_rules import read

CONTESTED = "1,A,500 / 1,B,400"
LONG = "district,party,votes / "


def dropped(results):
    return results.dropped[["district", "seats", "reason"]].to_numpy().tolist()


def electorates(results):
    found = coded(results).electorate
    return None if found is None else dict(zip(results.table.district, found, strict=True))


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        (LONG + CONTESTED, {}, []),
        (LONG + CONTESTED + " / 2,A,300", {}, [["2", 1, "unopposed"]]),
        (LONG + CONTESTED + " / 2,A,", {}, [["2", 1, "unopposed or not counted"]]),
        (LONG + CONTESTED + " / 2,Z,unopposed", {}, [["2", 1, "unopposed or not counted"]]),
        (
            LONG + CONTESTED + " / 2,A,5 / 2,B,",
            {"drop_incomplete": True},
            [["2", 1, "votes missing"]],
        ),
        (LONG + CONTESTED + " / Source: the office,,", {}, []),
        (LONG + CONTESTED + " / Total,A,500 / Total,B,400", {}, []),
        (LONG + CONTESTED + " / Abroad,Rejected ballots,7", {}, []),
        (LONG + CONTESTED + " / 2,A,5 / 2,B,4", {"where": {"district": 1}}, []),
        (
            "district,candidate,party,votes / 1,Al,A,5 / 1,Bo,B,4 / 2,Write-in,,9",
            {},
            [["2", 1, "no named candidate"]],
        ),
        (
            "ward,seats,A,B / 1,1,5,4 / 2,3,9,8 / 3,1,,",
            {"parties": "A,B"},
            [["2", 3, "multi-member"], ["3", 1, "unopposed or not counted"]],
        ),
        (
            "district,party,votes,won / 1,A,5,1 / 1,B,4,0 / 2,A,5,1 / 2,B,4,1 / 2,C,3,0",
            {},
            [["2", 2, "several winners marked"]],
        ),
    ],
)
def test_dropped_seats_are_recorded_with_their_reason(table, options, expected):
    assert dropped(read(table, **options)) == expected


def test_dropped_seats_follow_their_election_through_files_filters_and_names():
    head = "election,district,party,votes\n"
    files = [
        head + "Town,1,A,5\nTown,1,B,4\nTown,2,A,3",
        head + "TOWN,3,A,3\nCity,1,A,5\nCity,1,B,4",
    ]
    results = gk.read_results(map(io.StringIO, files))
    assert results.dropped.election.tolist() == ["Town", "Town"]
    town = gk.read_results(results, where={"election": "Town"}, name="Town 2020")
    assert town.dropped.election.tolist() == ["Town 2020"] * 2
    assert gk.read_results(results, where={"election": "City"}).dropped.empty


BY_PRECINCT = "district,precinct,party,votes,registered / 1,x,A,50,200 / 1,x,B,40,200"
BY_PRECINCT += " / 1,y,A,60,300 / 1,y,B,70,300"


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        ("district,party,votes,Electorate / 1,A,5,20 / 1,B,4,20", {}, {"1": 20}),
        ("district,party,votes,Electors / 1,A,5,20 / 1,B,4,", {}, {"1": 20}),
        ("district,party,votes,roll / 1,A,5,20 / 1,B,4,20", {}, None),
        ("district,party,votes,roll / 1,A,5,20 / 1,B,4,20", {"electorate": "roll"}, {"1": 20}),
        ('ward,ELECT,A,B / 1,"2,000",500,400', {"parties": "A,B"}, {"1": 2000}),
        ("district,party,votes,electorate / 1,A,5,Perth / 1,B,4,Perth", {}, None),
        ("district,party,votes,electors,registered / 1,A,5,20,21 / 1,B,4,20,21", {}, None),
        (BY_PRECINCT, {}, {"1": 500}),
        (BY_PRECINCT.replace("200", "300"), {}, {"1": 300}),  # the district's, on every row
        (BY_PRECINCT.replace("200", "150").replace("300", "150"), {}, {"1": 300}),
        (BY_PRECINCT.replace("precinct", "box"), {"repeats": "sum"}, {"1": 500}),
        (
            "district,precinct,mode,party,votes,registered / 1,x,post,A,5,200 / 1,x,day,A,5,200"
            " / 1,x,day,B,4,200 / 1,y,day,B,7,300",
            {},
            {"1": 500},
        ),
        (
            "ward,box,electors,A,B / 1,x,20,5,4 / 1,y,30,0,9",
            {"parties": "A,B", "repeats": "sum"},
            {"1": 50},
        ),
    ],
)
def test_electorates(table, options, expected):
    assert electorates(read(table, **options)) == expected


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("many", 20), "not a count"),
        ((20, 30), "two different"),
        ((8, 8), "smaller than its votes"),
    ],
)
def test_a_wrong_electorate_stops_only_if_its_column_was_named(cells, cause):
    table = "district,party,votes,electors / 1,A,5,50 / 1,B,4,50 / 2,A,5,{} / 2,B,4,{}".format(
        *cells
    )
    with pytest.raises(gk.InputError, match=f"row [45]: district '2'.*{cause}.*--electorate"):
        read(table, electorate="electors")
    results = read(table)
    np.testing.assert_equal(electorates(results), {"1": 50, "2": np.nan})
    assert is_noted(results, "not", "electorate", "1 district", "'2'")


def test_electorates_survive_a_second_reading_and_a_file_without_them():
    first = read("district,party,votes,electors / 1,A,5,20 / 1,B,4,20")
    assert electorates(gk.read_results(first, aliases={"A": "Z"})) == {"1": 20}
    assert electorates(gk.read_results(first, name="Named")) == {"1": 20}
    both = gk.read_results([first, io.StringIO("district,party,votes\n2,A,5\n2,B,4")])
    np.testing.assert_equal(electorates(both), {"1": 20, "2": np.nan})


def test_a_name_is_for_one_election_and_never_pools_several():
    assert read(LONG + CONTESTED, name=" UK  2024").table.election.tolist() == ["UK 2024"] * 2
    years = "year,district,party,votes / 1990,1,A,5 / 1990,1,B,4 / 1994,1,A,5 / 1994,1,B,4"
    assert set(read(years, name="Then", where={"year": 1990}).table.election) == {"Then"}
    with pytest.raises(gk.InputError, match=r"--name.*hold 2: '1990', '1994'.*--where"):
        read(years, name="Then")
    files = [io.StringIO(f"district,party,votes\n{d},A,5\n{d},B,4") for d in (1, 2)]
    with pytest.raises(gk.InputError, match="hold 2"):
        gk.read_results([gk.read_results(f, name=str(i)) for i, f in enumerate(files)], name="One")
    with pytest.raises(gk.InputError, match="is blank"):
        read(LONG + CONTESTED, name=" ")


WIDE = "ward,A,B,winner / 1,5,4,A / 2,4,5,B / 3,6,4,A / 4,"
MARKED = "district,party,votes,won / 1,A,5,1 / 1,B,4,0 / "


@pytest.mark.parametrize(
    ("table", "options", "party"),
    [
        *((f"{LONG}{CONTESTED} / 2,B,{votes}", {}, "B") for votes in (300, 1, 0, -1, "", "-")),
        (LONG + CONTESTED + " / 2,A,0 / 2,B,300", {}, "B"),
        (LONG + CONTESTED + " / 2,A, / 2,B,unopposed", {}, "B"),
        (LONG + CONTESTED + " / 2,b,300", {}, "B"),
        (LONG + CONTESTED + " / 2,Bee,300", {"aliases": {"Bee": "b"}}, "B"),
        (LONG + CONTESTED + " / 2,Independent,300", {}, "Independent (2)"),
        (MARKED + "2,A,0,0 / 2,B,0,1", {}, "B"),
        ("district,name,party,votes / 1,Al,A,5 / 1,Bo,B,4 / 2,Cy,,9", {"candidate": "name", "aliases": {"Cy": "B"}}, "B"),
        *((WIDE + cells, {"parties": "A,B"}, "B") for cells in ("0,300,", ",1,", ",unopposed,", ",,B", "0,0,B hold")),
        ("ward,Dems,Reps,winner / 1,5,4,D / 2,4,5,R / 3,3,5,R / 4,0,9,R", {"parties": "Dems,Reps"}, "Reps"),
        # The file does not show that one party stood alone and won.
        (LONG + CONTESTED + " / 2,A,0 / 2,B,0", {}, ""),
        (LONG + CONTESTED + " / 2,A,1 / 2,B,1", {}, ""),
        (MARKED + "2,A,,0 / 2,B,,1", {}, ""),
        (MARKED + "2,A,0,1 / 2,B,300,0", {}, ""),
        (LONG + CONTESTED + " / 2,B,300 / 2,C,400", {"exclude": {"party": "C"}}, ""),
        *((WIDE + cells, {"parties": "A,B"}, "") for cells in ("0,0,", "1,1,", "0,300,Green", "uncontested,uncontested,")),
        ("ward,Dems,Reps,winner / 1,5,4,D / 2,4,5,R / 3,3,5,R / 4,3,7,R / 5,0,9,I", {"parties": "Dems,Reps"}, ""),
    ],
)  # fmt: skip
def test_who_won_an_unopposed_seat(table, options, party):
    results = read(table, **options)
    assert results.dropped.party.tolist() == [party]
    assert not any("went unused" in note for note in results.notes)


def test_no_other_dropped_seat_has_a_party():
    results = read("ward,seats,A,B / 1,1,5,4 / 2,3,9,0", parties="A,B")
    assert results.dropped[["reason", "party"]].to_numpy().tolist() == [["multi-member", ""]]


def test_an_unopposed_winner_follows_a_second_reading():
    first = read(LONG + CONTESTED + " / 2,A,300 / 3,B,300 / 4,C,300 / 5,A,7 / 5,B,9")
    again = gk.read_results(first, aliases={"A": "Z", "C": "b"}, exclude={"district": 5})
    assert again.dropped[["district", "party"]].to_numpy().tolist() == [
        ["2", "Z"],
        ["3", "B"],
        ["4", "B"],
    ]
    assert gk.read_results(first, where={"district": [1, 5]}).dropped.empty
    assert not any("went unused" in note for note in again.notes)


def test_an_unopposed_winner_is_spelt_as_in_the_other_files_of_its_election():
    head = "election,district,party,votes\n"
    files = [
        head + "T,1,Red,5\nT,1,B,4\nT,2,Red,5\nT,2,B,4",
        head + "T,3,RED,3\nT,4,RED,5\nT,4,B,4",
    ]
    assert gk.read_results(map(io.StringIO, files)).dropped.party.tolist() == ["Red"]
