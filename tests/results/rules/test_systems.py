"""Other voting systems get no verdict, and allies can be summed. All elections are made up."""

import io

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states
from tests.places import FIXTURES
from tests.results.following import seats, warnings_in

FOLDER = FIXTURES / "layouts"


def packed(n=60):
    """A's voters are spread to win narrowly, and B's packed, which is unusual."""
    rng, rows = np.random.default_rng(0), []
    for d in range(n):
        a, b = (15, 78) if d % 5 == 0 else (45, 39)
        votes = 100 * np.array([a, b, 100 - a - b]) + rng.integers(0, 150, 3)
        rows += [(f"d{d}", party, each) for party, each in zip("ABC", votes, strict=True)]
    table = pd.DataFrame(rows, columns=["district", "party", "votes"])
    by_district = table.groupby("district").votes
    return table, by_district.rank(ascending=False), table.votes / by_district.transform("sum")


def first_round():
    table, _, share = packed()
    return table, share > 0.5


def instant_runoff():
    table, rank, _ = packed()
    is_overturned = table.district.isin(["d1", "d2", "d3", "d4"])
    return table, rank == 1 + is_overturned


@pytest.mark.parametrize("title", ["elected", "valittu"])
@pytest.mark.parametrize(
    ("system", "why"), [(first_round, "first round"), (instant_runoff, "instant runoff")]
)
def test_no_verdict_whatever_p_is(system, why, title):
    table, marks = system()
    assert gk.audit(table).elections.verdict.item() == "unusual"
    audit = gk.audit(table.assign(**{title: np.where(marks, "kyllä", "")}))
    assert (audit.elections.verdict.item(), audit.elections.gained.item()) == ("cannot tell", "")
    assert why in audit.sentence()
    assert states(audit.sentence(), "A led", 48, "60 districts")
    with pytest.raises(gk.InputError, match="no verdict"):
        gk.report.plot_usual_seats(audit)


def test_marks_that_show_no_other_system():
    table, rank, _ = packed()
    one_fault = rank == 1 + (table.district == "d1")
    sitting = rank == 1 + table.district.isin(["d0", "d1", "d2", "d3", "d5"])
    for column in ({"elected": one_fault}, {"elected": ""}, {"istuva": sitting}):
        assert gk.audit(table.assign(**column)).elections.verdict.item() == "unusual"


def test_the_system_is_kept_through_names_filters_and_other_files():
    table, marks = first_round()
    other = gk.read_results(table.assign(elected=marks), name="Round")
    mixed = gk.read_results([other, packed()[0].assign(election="Plain"), packed(40)[0]])
    audit = gk.audit(mixed, exclude={"district": "d7"})
    verdicts = audit.elections.set_index("election").verdict
    assert (verdicts["Round"], verdicts["Plain"]) == ("cannot tell", "unusual")
    assert not audit.elections.set_index("election").flagged["Round"]
    assert "Round" not in audit.sentence()
    audit._repr_html_()
    assert gk.audit(gk.read_results(other, name="New")).elections.verdict.item() == "cannot tell"


@pytest.mark.parametrize("name", ["first_of_two_rounds.csv", "instant_runoff.csv"])
def test_nothing_says_won(cli, name):
    flags = (
        ["--party", "PartyAb"]
        if "runoff" in name
        else ["--district", "CodCirElec", "--party", "CodNuaCand", "--votes", "NbVoix"]
    )
    run = cli("audit", FOLDER / name, *flags)
    assert "cannot tell" in run.out
    assert " led in " in run.out
    assert " won" not in run.out + run.err


def test_allies_in_listed_districts_only():
    table = pd.read_csv(FOLDER / "joint_candidate.csv")
    allies = io.StringIO(
        "label,party,district\nTeal,Front,Alder\nPlum,Front,Alder\nPlum,Teal,birch\nPlum,X,Oak"
    )
    results = gk.read_results(table, parties="Amber..Plum", allies=allies)
    assert seats(results) == {"Amber": 4, "Front": 1, "Teal": 1}
    assert results.table.votes.sum() == table.iloc[:, 1:].sum().sum()
    assert "'Plum in Oak'" in warnings_in(results)[0]


@pytest.mark.parametrize("where", [{}, {"tipo_riga": "LI"}])
def test_summed_lists_get_a_verdict(where):
    columns = {"district": "codice", "party": "descr_lista", "votes": "voti", "where": where}
    allies = {"TEAL": "Front", "PLUM": "Front"}
    results = gk.read_results(FOLDER / "candidate_with_lists.csv", **columns, allies=allies)
    assert seats(results) == {"Front": 4, "AMBER": 2}
    assert "first past the post" not in gk.audit(results).sentence()


def test_an_alliance_in_one_district_leaves_an_unopposed_winner_elsewhere_alone():
    rows = [(d, p, v + ord(d)) for d in "abcde" for p, v in (("X", 300), ("Y", 200), ("Z", 400))]
    table = pd.DataFrame([*rows, ("f", "X", 500)], columns=["district", "party", "votes"])
    for source in (table, gk.read_results(table)):
        for district, winner in (("a", "X"), ("f", "XY")):
            allies = pd.DataFrame({"label": ["X", "Y"], "party": "XY", "district": ["a", "a"]})
            allies.loc[2] = "X", "XY", district
            read = gk.read_results(source, allies=allies.drop_duplicates())
            assert read.dropped.party.tolist() == [winner]
