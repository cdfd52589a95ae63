"""One small made-up file for each way in which published files have been misread."""

import io
import re
import shlex

import pandas as pd
import pytest

from tests.places import FIXTURES

FOLDER = FIXTURES / "cases"
ONE_EACH = {"Alder": 1, "Birch": 1}

# The command's words: the seats of each election in order of name, and a part of some note.
READ = {
    "offices-merged.csv": (
        {"ML 2018 State Representative": {"alder": 2}, "ML 2018 State Senator": {"birch": 1}},
        "no districts.*Governor",
    ),
    "nested-totals.csv --district Gebiet --parties Erle,Birke": (
        [{"Erle": 2, "Birke": 2}],
        "3 rows of totals",
    ),
    "namesake-flips-seat.csv": ([ONE_EACH], "--fusion.*would win.*Fen End"),
    "namesake-flips-seat.csv --fusion": ([{"Alder": 2}], "changed the winner.*Fen End.*K. Roth"),
    "assemblies-pooled.csv": (
        {"2018-07-25 National": {"Alder": 2}, "2018-07-25 Provincial": {"Birch": 2}},
        "by 'assembly'",
    ),
    "section-headings.csv": ({"2001": {"Alder": 2}, "2005": {"Birch": 2}}, "Date of Election"),
    "blank-county-total.csv": ([{"ALD": 1, "BIR": 1}], "4 rows of totals"),
    "subtotal-as-candidate.csv": ([{"BIR": 1}], "BVS Subtotal"),
    "no-party-label.csv": (
        [{"Alder": 3, "No affiliation to a recognised party: Ben Ode (Fen End)": 1}],
        "4 independents",
    ),
    'lump-beats-marked-winner.csv --parties "Alder..All other candidates" --winner "First party"': (
        [ONE_EACH | {"Ind (Quay)": 1}],
        "winner.*larger lump.*Fen End",
    ),
    **{
        f"pkw-2024-layout.csv {flags}": (
            {
                "gm. Brzezinka 990303": {"KWW OLCHA": 2},
                "gm. Olszanka 990101": {"KWW OLCHA": 2, "KWW BRZOZA": 1},
                "gm. Olszanka 990702": {"KWW OLCHA": 1, "KWW BRZOZA": 2},
            },
            "All 8 winners agree",
        )
        for flags in ("", '--district "TERYT Gminy,Nr okręgu"', "--repeats separate")
    },
    "party-inside-candidate.csv": ([{"Alder/Aulne": 2}], "All 2 majorities agree"),
    "headerless.csv --columns council,,ward,,name,party,votes,elected": (
        {"Marsh": {"Ald": 2, "Bir": 1}},
        "All 3 winners agree",
    ),
    "value-under-unnamed-last-column.csv --parties alder,birch": (
        {year: {"alder": 1, "birch": 1} for year in ("1987", "1992")},
        "",
    ),
    "stray-true-cell.csv --parties ALD..CED": ([{"ALD": 1, "BIR": 1}], "more than one seat.*Quay"),
    "clea-stata.dta": ({"Marshland 2001 5": {"alder": 1, "birch": 1}}, "Elections Archive"),
    "padded-title.csv --district Gebietsname --party Gruppenname --votes Anzahl": (
        [{"Erle": 1, "Birke": 1}],
        "All 2 winners agree",
    ),
    "statewide-office-no-district.csv": ({"Assembly": {"ALD": 1, "BIR": 1}}, "Governor"),
    "one-party-twice.csv": ([ONE_EACH], "2 weaker candidates"),
}
# The message, and the seats once its first remedy is followed, if it has one to quote.
STOPPED = {
    "same-name-two-provinces.csv": ("Province_Territory", [{"Alder": 2, "Birch": 1}]),
    "same-name-two-provinces.csv --repeats separate": ("Province_Territory", None),
    "same-name-two-provinces.csv --repeats sum": ("Province_Territory", None),
    "states-pooled.csv states-pooled-2.csv": ("election_state", [{"Alder": 2}, {"Birch": 2}]),
    "offices-merged.csv --election year": ("has the office", [{"alder": 2}, {"birch": 1}]),
    "blank-means-did-not-stand.csv": ("--drop-incomplete", [{"Erle": 1, "Birke": 1}]),
    "pc-is-a-party.csv": ("'PC' suggest", [{"Alder": 2, "Birch": 1}]),
    "headerless.csv": ("has no header.*--columns", None),
    'headerless.csv --election Marsh --district "Fen End" --party Ald --votes 600': (
        "has no header",
        None,
    ),
    "headerless.csv --columns a,b,c": ("has 8 columns.*names 3", None),
    "padded-title.csv": ("no district.*'Wahlart', 'Gebietsname'", None),
    "error-cell.xlsx --parties Alder..Cedar": ("row 2, column 'Alder': '#REF!'", None),
    "uncalculated-formula.xlsx --parties Alder..Cedar": ("row 2, column 'Alder'.*formula", None),
}


@pytest.fixture
def inspect(cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    return lambda words: cli("inspect", *shlex.split(words), "--format", "csv")


def parties(run):
    assert run.code == 0, run.err
    return pd.read_csv(io.StringIO(run.out), dtype={"election": str})


def seats(run):
    groups = parties(run).query("seats > 0").groupby("election")
    return {name: dict(zip(some.party, some.seats, strict=True)) for name, some in groups}


@pytest.mark.parametrize("words", READ)
def test_files_that_are_read(inspect, words):
    expected, note = READ[words]
    found = seats(run := inspect(words))
    assert (found if isinstance(expected, dict) else list(found.values())) == expected
    assert re.search(note, run.err)


@pytest.mark.parametrize("words", STOPPED)
def test_files_that_stop_and_their_remedies(inspect, words):
    message, expected = STOPPED[words]
    run = inspect(words)
    assert run.code == 2
    assert re.search(message, run.err)
    if expected:
        remedy = re.search(r'--\w+ "[^"]*"', run.err)[0]
        assert list(seats(inspect(f"{words} {remedy}")).values()) == expected


@pytest.mark.parametrize(
    ("words", "votes"),
    [
        ("nested-totals.csv --district Gebiet --parties Erle,Birke", [2100, 1900]),
        ("blank-county-total.csv", [1050, 950]),
    ],
)
def test_totals_add_no_votes(inspect, words, votes):
    assert parties(inspect(words)).votes.tolist() == votes


def test_every_file_is_tried():
    tried = {word for words in (*READ, *STOPPED) for word in shlex.split(words)}
    assert {path.name for path in FOLDER.iterdir()} <= tried
