"""Each trap of published results, as a small made-up table. Rows are parted by " / "."""

import io
import re

import pytest

import gerrykern as gk
from gerrykern.results.checks.lookalikes import lookalikes
from tests.results.following import is_noted


def read(table, **options):
    return gk.read_results(io.StringIO(table.replace(" / ", "\n")), **options)


def won(results):
    parties = results.parties()
    return {row.party: (row.votes, row.seats) for row in parties.itertuples()}


def warnings_of(results, pattern=""):
    return [n for n in results.notes if n.startswith("Warning: ") and re.search(pattern, n)]


LONG, NAMED = "district,party,votes / ", "district,candidate,party,votes / "
BASE = {"A": (500, 1), "B": (400, 0)}
PLAIN = "1,A,500 / 1,B,400"

CASES = {
    "no candidates": (
        NAMED + "1,Blankenship,A,500 / 1,Blank,B,400 / 1,BLANK VOTE/SCATTERING,,900 / 1,Total,,1800"
        " / 1,CONTINUING BALLOTS,,999 / 1,NOTA,None of the Above,7",
        {},
        BASE,
        ("4 rows", "no candidate"),
    ),
    "Razem as a total": (LONG + PLAIN + " / 1,Razem,900", {}, BASE, "no candidate"),
    "Razem as a party": (LONG + PLAIN + " / 1,Razem,90", {}, BASE | {"Razem": (90, 0)}, ""),
    "an unlabelled total district": (
        LONG
        + " / ".join(
            f"{d},A,{500 * n} / {d},B,{400 * n}" for d, n in [(1, 1), (2, 1), (3, 1), ("All", 3)]
        ),
        {},
        {"A": (1500, 3), "B": (1200, 0)},
        ("totals", "sum", "1 district", "'All'"),
    ),
    "fusion": (NAMED + "1,Ann,C,150 / 1,ANN,A,350 / 1,Bob,B,400", {}, BASE, "fusion"),
    "namesakes": (
        NAMED + "1,Ann,A,500 / 1,Ann,B,400",
        {"fusion": False},
        BASE,
        "",
    ),
    "independents": (
        LONG + "1,Ind,300 / 1,A,500 / 1,Ind,300 / 2,IND,9 / 2,A,8",
        {},
        {"A": (508, 1), "Ind (1)": (300, 0), "Ind (1) 2": (300, 0), "Ind (2)": (9, 1)},
        "3 independents",
    ),
    "a leading lump": (
        LONG + "1,Others,500 / 1,B,400",
        {},
        {"Others (1)": (500, 1), "B": (400, 0)},
        "lump",
    ),
    "two of one party": (
        NAMED + "1,Al,A,300 / 1,Ann,A,500 / 1,Bob,B,400",
        {},
        BASE | {"A: Al (1)": (300, 0)},
        "1 weaker candidate",
    ),
    "unopposed": (
        LONG + PLAIN + " / 2,A,1 / 3,B,0 / 4,A,-1 / 5,B,- / 6,A,100 / 6,B,0 / 7,A,7000",
        {},
        BASE,
        "unopposed",
    ),
    "incomplete": (
        LONG + PLAIN + " / 2,A,50 / 2,B,",
        {"drop_incomplete": True},
        BASE,
        "are missing",
    ),
    "several seats": (
        "district,party,votes,vacancies / 1,A,500,1 / 1,B,400,1 / 2,A,9,2 / 2,B,8,2",
        {},
        BASE,
        "more than one seat",
    ),
    "several winners": (
        "district,party,votes,elected / 1,A,500,yes / 1,B,400,no / 2,A,9,yes / 2,B,8,yes",
        {},
        BASE,
        "more than one winner",
    ),
    "by-elections and primaries": (
        "district,party,votes,stage / 1,A,500,GEN / 1,B,400,GEN / 1,A,9,Primary / 2,B,8,By-election / 2,A,7,By-election",
        {},
        BASE,
        "2 rows of by-elections",
    ),
    "a filter overrides that": (
        "district,party,votes,stage / 1,A,500,Primary / 1,B,400,Primary / 1,A,9,GEN",
        {"where": {"stage": "primary"}},
        BASE,
        "filter",
    ),
    "a runoff": (
        "okręg,komitet,głosy,tura / 1,A,300,1 / 1,B,350,1 / 1,C,200,1 / 1,A,500,2 / 1,B,400,2",
        {},
        BASE,
        "runoff",
    ),
    "a tie": (
        LONG + "1,A,500 / 1,B,500",
        {},
        {"A": (500, 0.5), "B": (500, 0.5)},
        "Shared the seat",
    ),
    "a tie with a winner": (
        "okręg,komitet,głosy,mandat / 1,A,500,Nie / 1,B,500,Tak",
        {},
        {"A": (500, 0), "B": (500, 1)},
        "Broke a tie",
    ),
    "a winner with fewer votes": (
        "district,party,votes,winner / 1,A,500,0 / 1,B,400,1",
        {},
        BASE,
        ("disagrees", "1 district", "'B'", "'A'"),
    ),
    "duplicates": (LONG + PLAIN + " / " + PLAIN, {}, BASE, "2 duplicate rows"),
    "letter case": (
        LONG + "1,A,250 / 1,B,200 / 2,a,250 / 2,B,200",
        {},
        {"A": (500, 2), "B": (400, 0)},
        "letter case",
    ),
    "precincts": (
        "district,precinct,party,votes / 1,x,A,250 / 1,x,B,300 / 1,y,A,250 / 1,y,B,100 / 1,Total,A,500",
        {},
        BASE,
        "Summed 4 rows",
    ),
    "parts on request": (
        LONG + "1,A,250 / 1,B,300 / 1,A,250 / 1,B,100",
        {"repeats": "sum"},
        BASE,
        "Summed",
    ),
    "one district in two counties": (
        "county,district,candidate,party,votes / x,1,Ann,A,200 / x,1,Bob,B,300 / y,1,Ann,A,300 / y,1,Bob,B,100",
        {},
        BASE,
        "Summed",
    ),
    "vote columns": (
        "district,party,machine,postal / 1,A,450,50 / 1,B,400,-",
        {"votes": ["machine", "postal"]},
        BASE,
        "",
    ),
    "a coalition": (
        LONG + "1,X,250 / 1,B,200 / 2,Y,250 / 2,B,200",
        {"aliases": {"x": "A", "Y": "A", "Z": "A"}},
        {"A": (500, 2), "B": (400, 0)},
        "labels 'Z'",
    ),
    "wide": (
        "Ward,Electorate,A,B,C,Turnout / 1,2000,500,400,0,45% / Total,2000,500,400,0,45%",
        {"parties": "A..C"},
        BASE,
        "1 row of totals",
    ),
    "wide, with a subtotal": (
        "Ward,A,B,C,Other / 1,500,400,,400 / 2,60,,50,50",
        {"parties": "A..Other"},
        {"A": (560, 2), "B": (400, 0), "C": (50, 0)},
        ("'Other'", "sum", "'B'", "'C'"),
    ),
    "wide, with two independents in a cell": (
        "Ward,A,B,IND / 1,500,400,325 131 / 2,50,40,0",
        {"parties": "A..IND"},
        {"A": (550, 2), "B": (440, 0), "IND (1)": (325, 0), "IND (1) 2": (131, 0)},
        "several independents",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_rules(case):
    table, options, expected, note = CASES[case]
    results = read(table, **options)
    assert won(results) == expected
    if isinstance(note, tuple):
        assert is_noted(results, *note)
    else:
        assert note in " ".join(results.notes)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            "state," + LONG + "X,1,A,5 / X,1,B,4 / Y,1,C,6 / Y,1,D,3",
            {},
            "state 'X', 'Y'.*--district",
        ),
        (
            "land," + LONG + "X,1,A,5 / X,1,B,4 / Y,1,A,6 / Y,1,B,3",
            {},
            "differ in 'land'.*--repeats",
        ),
        ("year,e," + LONG + "1990,E,1,A,5 / 1994,E,1,B,4", {"election": "e"}, "has the year"),
        (NAMED + "1,Ann,A,5 / 1,Ann,A,6 / 1,Bob,B,4", {}, "several rows for 'A'"),
        (
            "constituency,ward,party,votes / X,1,A,5 / X,2,B,4",
            {},
            "could be in 'constituency', 'ward'",
        ),
        ("ward,LAB,CON / 1,500,400", {}, "'LAB', 'CON'.*--parties"),
        (LONG + "1,A,55.5 / 1,B,44.5", {}, "shares or percentages"),
        (LONG + "1,A,0.555 / 1,B,0.445", {}, "shares or percentages"),
        (LONG + "1,A,55.125 / 1,B,44.875", {}, "percentages"),
        (LONG + "1,A,1.2 / 1,B,1.234 / 1,C,900", {}, "--decimal"),
        ("district,party,vote share / 1,A,55 / 1,B,45", {"votes": "vote share"}, "holds shares"),
        (LONG + PLAIN, {"where": {"party": "Z"}}, "no row has 'Z'"),
        (LONG + PLAIN, {"district": "seat"}, "no column 'seat'"),
        (LONG + "1,A,5 / 2,B,4", {}, "no contested"),
    ],
)
def test_doubts_stop_the_reading(table, options, message):
    with pytest.raises(gk.InputError, match=message):
        read(table, **options)


def test_keys_of_several_columns_never_run_together():
    table = "a,b,party,votes / X,1 1,A,5 / X,1 1,B,4 / X 1,1,A,5 / X 1,1,B,4"
    assert read(table, district=["a", "b"]).table.district.nunique() == 2


def test_a_joined_table_and_aliases_by_election(tmp_path):
    (tmp_path / "races.csv").write_text("race,year,ward\n7,1990,East\n8,1994,East\n")
    (tmp_path / "aliases.csv").write_text("label,party,election\nA,Union,1994\n")
    table = "race,party,votes / 7,A,5 / 7,B,4 / 8,A,6 / 8,B,3"
    results = read(table, join=tmp_path / "races.csv", aliases=tmp_path / "aliases.csv")
    assert results.table.party.tolist() == ["A", "B", "Union", "B"]
    with pytest.raises(gk.InputError, match=r"no row.*'race' '9'"):
        read(table + " / 9,A,1", join=tmp_path / "races.csv")


def test_lookalikes_are_those_that_never_meet():
    table = LONG + "1,Labour,5 / 1,Green,4 / 1,Greens,3 / 2,Labour Co-op,5 / 2,Green,4"
    assert list(lookalikes(read(table))) == [("Labour", "Labour Co-op")]


def test_a_column_that_numbers_the_districts_is_not_offered_as_a_party():
    with pytest.raises(gk.InputError, match=r'--parties "NDP\.\.UCP"'):
        read("ED,ED Name,NDP,UCP / 01,East,600,400 / 02,West,450,550 / 03,North,300,700")
