"""Published files, against their known outcomes in contested seats."""

import io
import re
import shlex

import pandas as pd
import pytest

import gerrykern as gk
from tests.places import ROOT

HOUSE = "us-house-medsl-2024/1976-2024-house.tab"
RECOGNISED = [
    (HOUSE, "NY 2018", {"REPUBLICAN": 6}),
    (HOUSE, "ME 2024", {"DEMOCRAT": 2}),
    (HOUSE, "CT 2000", {"DEMOCRAT": 3, "REPUBLICAN": 3}),
    (HOUSE, "NC 2018", {"DEMOCRAT": 3, "REPUBLICAN": 9}),
    ("us-house-medsl-2018/*.csv", "CT 2000", {"democrat": 3, "republican": 3}),
    ("uk-ge*/*.csv", "uk-ge2024", {"Lab": 411, "Con": 121, "LD": 72}),
    ("uk-ge*/*.csv", "uk-ge2019", {"Con": 365, "Lab": 202, "SNP": 48}),
    ("india-tcpd-loksabha/*.gz", "Assembly 16", {"BJP": 282, "INC": 44}),
    (
        "india-ls2019-2024/*.csv",
        "election_results",
        {"Bharatiya Janata Party": 239, "Indian National Congress": 99},
    ),
    (HOUSE, "TX 1996", {"DEMOCRAT": 17, "REPUBLICAN": 13}),
    ("us-house-medsl-2018/*.csv", "TX 1996", {"democrat": 17, "republican": 13}),
    ("us-openelections/*.csv", "U.S. House", {"DEM": 16, "REP": 8}),
    (
        "us-state-medsl-2018/*.csv",
        "PA 2018 State Representative",
        {"republican": 91, "democrat": 40},
    ),
    ("germany-2025/*.csv", "kerg2", {"CDU": 143, "CSU": 47}),
    ("uk-leap/*.csv", "Norfolk", {"C": 55, "Lab": 17, "LD": 11}),
    (
        "canada-2021/*.csv",
        "table_tableau12",
        {
            "Liberal/Libéral": 160,
            "Conservative/Conservateur": 119,
            "Bloc Québécois/Bloc Québécois": 32,  # as the file's own majorities have it
            "NDP-New Democratic Party/NPD-Nouveau Parti démocratique": 25,
        },
    ),
    ("uk-ge2024-wide/*.xlsx", "HoC-GE2024-results-by-constituency", {"Lab": 411, "Con": 121}),
    ("malaysia-meco/*.csv", "GE-13", {"BN": 133, "PR": 89}),
    ("malaysia-meco/*.parquet", "GE-13", {"BN": 133, "PR": 89}),
]
# By the first file of each command in docs/input.md: the folder, an election, and its seats.
DOCUMENTED = {
    "election_returns.csv": ("uk-eggers-spirling", "1983-06-09", {"Conservative": 397}),
    "hr96-17.csv": ("japan-smd", "2009", {"DPJ": 221, "LDP": 64}),
    "provincial_voting_results_AB.xlsx": (
        "canada-provinces",
        "provincial_voting_results_AB",
        {"UCP": 49, "NDP": 38},
    ),
    "state_legislative_election_results_post1971.csv": (
        "us-stateleg-princeton",
        "WI 2018",
        {"GOP Votes": 55},
    ),
}


def seats(parties, election, names):
    return parties[parties.election == election].set_index("party").seats[list(names)].to_dict()


@pytest.mark.parametrize(("files", "election", "expected"), RECOGNISED)
def test_recognised_layouts(data, files, election, expected):
    parties = gk.read_results(sorted((data / "raw").glob(files))).parties()
    assert seats(parties, election, expected) == expected


@pytest.mark.parametrize(
    ("folder", "elections", "districts", "agreed"),
    [
        ("us-openelections", 3, 164, "164 district totals"),
        ("germany-2025", 1, 299, "299 district totals"),
        ("canada-2021", 1, 338, "338 winners"),
        ("uk-ge2024-wide", 1, 650, "650 winners"),
        ("uk-leap", 108, 2590, "2,590 winners"),
        ("uk-local-2023", 196, 2483, "2,483 district totals"),
        ("uk-local-2024", 88, 1421, "1,421 district totals"),
        ("india-tcpd-loksabha", 15, 7995, "7,995 majorities"),
    ],
)
def test_files_agree_with_their_own_figures(data, folder, elections, districts, agreed):
    results = gk.read_results(list((data / "raw" / folder).iterdir()))
    assert (results.table.election.nunique(), results.table.won.sum()) == (elections, districts)
    assert f"All {agreed} agree with the file." in results.notes


def test_flags_that_a_handbook_does_not_need_change_nothing(data):
    path = data / "raw/uk-local-2023/Ward_Level-Table 1.csv"
    flagged = gk.read_results(path, "DISTRICTNAME", "WARDNAME", parties="ADF..YORKS")
    assert flagged.table.equals(gk.read_results(path).table)


def test_both_sheets_of_a_handbook_give_each_council_the_same_seats(data):
    path = data / "raw/uk-local-2025/LEH-2025-results-HoC.xlsx"
    tables = [gk.read_results(path, sheet=sheet).table for sheet in (None, "Ward results")]
    first, second = (table.groupby("election").won.sum().to_dict() for table in tables)
    assert first == second
    assert (first["Kent"], first["Hertfordshire"], len(first)) == (63, 78, 22)
    assert not tables[0].party.str.contains("Co-operative").any()


def test_the_wide_file_has_the_winners_and_runners_up_of_the_long_one(data):
    files = ("uk-ge2024/candidacies.csv", "uk-ge2024-wide/HoC-GE2024-results-by-constituency.xlsx")
    tables = [gk.read_results(data / "raw" / file).table for file in files]
    long, wide = (sorted(table.groupby("district").votes.nlargest(2)) for table in tables)
    assert long == wide


def test_one_office_of_the_state_returns(data):
    where = {"office": "State Representative"}
    results = gk.read_results(data / "raw/us-state-medsl-2018/state_overall_2018.csv", where=where)
    districts = results.table.groupby("election").district.nunique()
    assert districts["PA 2018"] == 131
    assert not {f"{state} 2018" for state in ("AZ", "ND", "NH", "SD", "VT")} & set(districts.index)


def test_the_public_set_repairs_its_winners_without_a_party(data, monkeypatch):
    path = data / "raw/us-house-medsl-2018/1976-2018-house.csv"
    warning = next(note for note in gk.read_results(path).notes if "has no party in 4" in note)
    monkeypatch.setattr("gerrykern.datasets.public.fetch", lambda name: path)
    mended = gk.datasets.load("us-house-medsl-2018", aliases={"green": "Greens"})
    later = gk.read_results(data / "raw" / HOUSE).parties()
    for election in ("WI 2018", "NJ 2018", "AL 2018", "CO 2002"):
        assert election in warning
        right = seats(later, election, ["REPUBLICAN"])["REPUBLICAN"]
        assert seats(mended.parties(), election, ["republican"]) == {"republican": right}
    one = gk.datasets.load("us-house-medsl-2018", where={"year": 1990})
    assert not any("aliases" in note for note in (*mended.notes, *one.notes))


def test_details_of_the_known_traps(data):
    table = gk.read_results(data / "raw" / HOUSE).table
    winners = table.query("election == 'NY 2018' and won == 1").set_index("district").party
    assert winners[["1", "24", "27"]].tolist() == ["REPUBLICAN"] * 3
    assert (table.votes == 63_911).any()  # Mike Blankenship is no blank vote
    assert (
        gk.read_results(data / "raw/india-ls2019-2024/election_results.csv").table.won.sum() == 542
    )


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_documented_commands(data, cli, monkeypatch, name):
    page = (ROOT / "docs/input.md").read_text(encoding="utf-8")
    commands = map(shlex.split, re.findall(r"^gerrykern (inspect .*)", page, re.MULTILINE))
    folder, election, expected = DOCUMENTED[name]
    monkeypatch.chdir(data / "raw" / folder)
    run = cli(*next(words for words in commands if words[1] == name), "--format", "csv")
    parties = pd.read_csv(io.StringIO(run.out), dtype={"election": str})
    assert seats(parties, election, expected) == expected
