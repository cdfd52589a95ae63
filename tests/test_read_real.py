"""Published files, against their known outcomes in contested seats."""

import io
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import gerrykern as gk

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
    ("malaysia-meco/*.csv", "GE-13", {"BN": 133, "PR": 89}),
    ("malaysia-meco/*.parquet", "GE-13", {"BN": 133, "PR": 89}),
]
# By the first file of each command in docs/input.md: the folder, an election, and its seats.
DOCUMENTED = {
    "election_returns.csv": ("uk-eggers-spirling", "1983-06-09", {"Conservative": 397}),
    "hr96-17.csv": ("japan-smd", "2009", {"DPJ": 221, "LDP": 64}),
    "Ward_Level-Table 1.csv": ("uk-local-2023", None, 2483),
    "Wards results-Table 1.csv": ("uk-local-2024", None, 1421),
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
    page = (Path(__file__).parents[1] / "docs/input.md").read_text(encoding="utf-8")
    commands = map(shlex.split, re.findall(r"^gerrykern (inspect .*)", page, re.MULTILINE))
    folder, election, expected = DOCUMENTED[name]
    monkeypatch.chdir(data / "raw" / folder)
    run = cli(*next(words for words in commands if words[1] == name), "--format", "csv")
    parties = pd.read_csv(io.StringIO(run.out), dtype={"election": str})
    assert (seats(parties, election, expected) if election else parties.seats.sum()) == expected
