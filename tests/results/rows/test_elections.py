"""Several elections, or several districts, under one name. Rows are parted by " / "."""

import io

import pytest

import gerrykern as gk
from tests.results.rules.test_rules import read, warnings_of


def races(*keys, names=False):
    """A contest of A and B after each of some rows' first cells."""
    cells = [
        (key, party, 500 + 37 * i - 90 * n)
        for i, key in enumerate(keys)
        for n, party in enumerate("AB")
    ]
    return " / ".join(f"{k},{f'{p}son{v},' * names}{p},{v}" for k, p, v in cells)


def sizes(results):
    return results.table.groupby("election").district.nunique().to_dict()


LONG = "district,party,votes / "
SPLIT = {
    "an office beside an election column": (
        "election,office," + LONG + races("E,House,1", "E,House,2", "E,Senate,3"),
        {},
        {"E House": 2, "E Senate": 1},
    ),
    "chambers under any title": (
        "kind," + LONG + races("Lok Sabha,1", "Lok Sabha,2", "Vidhan Sabha,1", "Vidhan Sabha,2"),
        {},
        {"Lok Sabha": 2, "Vidhan Sabha": 2},
    ),
    "an office given as part of the district": (
        "office," + LONG + races("House,1", "House,2", "Senate,1"),
        {"district": "office,district"},
        {"House": 2, "Senate": 1},
    ),
    "a year given as part of the district": (
        "year," + LONG + races("1990,1", "1991,1"),
        {"district": "year,district"},
        {"1990": 1, "1991": 1},
    ),
    "a county's and a district's polls": (
        "council,council type," + LONG + races("Fen,CC,a", "Fen,CC,b", "Fen,SD,c"),
        {},
        {"Fen CC": 2, "Fen SD": 1},
    ),
    "two councils of one name": (
        "council,teryt," + LONG + races("Fen,01,a", "Fen,01,b", "Fen,02,c"),
        {},
        {"Fen 01": 2, "Fen 02": 1},
    ),
    "a date under another title": (
        "Wahltag," + LONG + races("1.3.2001,a", "1.3.2001,b", "6.3.2005,c"),
        {},
        {"2001": 2, "2005": 1},
    ),
    "headings, the first above the header": (
        f"General election 2001 / {LONG}{races('a', 'b')} / General election 2005 / {races('c')}",
        {},
        {"2001": 2, "2005": 1},
    ),
    "headings in numbered rows": (
        f"n,remark,{LONG}1,Date of poll: 2001,,, / {races('2,,a')} / 3,Date of poll: 2005,,, / {races('4,,a')}",
        {},
        {"2001": 1, "2005": 1},
    ),
    "two polls of one year": (
        f"{LONG}28 February 1974 / {races('a', 'b')} / 10 October 1974 / {races('a')}",
        {},
        {"28 February 1974": 2, "10 October 1974": 1},
    ),
    "headings that name chambers": (
        f"{LONG}House / {races(1, 2)} / Senate / {races(3)}",
        {},
        {"House": 2, "Senate": 1},
    ),
    "numbered parliaments": (
        f"{LONG}42nd Parliament / {races(1, 2)} / 43rd Parliament / {races(3)}",
        {},
        {"42nd Parliament": 2, "43rd Parliament": 1},
    ),
    "two tiers in one town": (
        "level," + LONG + races("County,a", "County,b", "District,a", "District,b"),
        {"district": "level,district"},
        {"County": 2, "District": 2},
    ),
    "chambers by their initials": (
        "assembly," + LONG + races("NA,1", "NA,2", "PP,3"),
        {},
        {"NA": 2, "PP": 1},
    ),
    "a heading over by-elections": (
        f"{LONG}Type: General / {races(1, 2)} / Type: By-Election / {races(1)}",
        {},
        {"stream": 2},
    ),
}
WHOLE = {
    "headings of regions": f"{LONG}North / {races(1, 2)} / South / {races(3)}",
    "headings of larger districts": f"{LONG}Senate District 1 / {races(1, 2)} / Senate District 2 / {races(3)}",
    "headings of councils": f"{LONG}Fife Council / {races(1, 2)} / Moray Council / {races(3)}",
    "kinds of district": "type," + LONG + races("County,1", "County,2", "Borough,3"),
    "days of one poll": f"{LONG}11 April 2019 / {races(1, 2)} / 18 April 2019 / {races(3)}",
    "a remark": f"Results 2024 / {LONG}{races(1, 2)} / Ward 4 had a by-election in 2019 / {races(3)}",
    "one date under another title": "Wahltag," + LONG + races(*(f"2001,{d}" for d in "abc")),
    "one chamber": "house," + LONG + races(*(f"Commons,{d}" for d in "abc")),
    "the segments of a district": "assembly,district,candidate,party,votes"
    + "".join(
        f" / {d}{s},{d},{p}{d},{p},{5 + n}" for d in "abc" for s in "xy" for n, p in enumerate("AB")
    ),
}


@pytest.mark.parametrize("case", SPLIT)
def test_pooled_elections_are_split(case):
    table, options, expected = SPLIT[case]
    assert sizes(read(table, **options)) == expected


@pytest.mark.parametrize("case", WHOLE)
def test_one_election_stays_whole_and_keeps_its_name(case):
    results = read(WHOLE[case], repeats="sum" if "segments" in case else None)
    assert sizes(results) == {"stream": 3}
    assert not warnings_of(results)


@pytest.mark.parametrize(
    ("table", "options", "warning"),
    [
        (
            "council," + LONG + races("X,1", "X,2", "Y,1"),
            {"district": "council,district"},
            "several values of 'council'.*--election \"council\"",
        ),
        (
            LONG
            + "NA-1,A,900 / NA-1,B,800 / NA-2,A,990 / NA-2,B,700 / PP-1,A,200 / PP-1,B,300 / PP-2,A,250 / PP-2,B,290",
            {},
            "very different size.*'NA'",
        ),
        ("parliament," + LONG + races("Leeds,1", "Leeds,2", "Bradford,3"), {}, "of 'parliament'"),
        ("ge," + LONG + races("GE2019,1", "GE2019,2", "GE2024,3"), {}, "several years in 'ge'"),
        (
            "k," + LONG + races("P,a", "P,b", "Q,a", "Q,b"),
            {"district": "k,district"},
            "another 'k'",
        ),
        (
            "office,district,candidate,party,votes / House,1,Al,A,5 / House,1,Bo,B,4 / Rep,1,Al,A,6 / Rep,1,Bo,B,9",
            {},
            "same candidates",
        ),
        (
            "district,party,votes,won / a,A,5,1 / a,B,4,0 / b,A,6,1 / b,B,4,0 / a,C,7,1 / a,D,4,0",
            {},
            "separate places.*district 'a'",
        ),
        (LONG + races(1, 1), {"repeats": "separate"}, "run against themselves.*district '1'"),
        (
            "county,precinct,office," + LONG + races("Fen,x,House,1", "Fen,y,House,1"),
            {},
            "from the county 'Fen'",
        ),
        (
            "district,candidate,party,votes / 01,Al,A,5 / 01,Bo,B,4 / 1,Al,A,6 / 1,Bo,B,9",
            {},
            "same candidates",
        ),
    ],
)
def test_what_may_be_pooled_gets_a_warning(table, options, warning):
    assert warnings_of(read(table, **options), warning)


NAMESAKES = "area,district,candidate,party,votes,elected / x,a,Al,A,5,1 / x,a,Bo,B,4,0"
NAMESAKES += " / y,a,Cy,C,6,1 / y,a,Di,D,3,0 / y,b,Ed,A,6,1 / y,b,Fi,B,3,0"


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (NAMESAKES, {}, 'has the area.*--district "area,district"'),
        ("land," + LONG + races("X,1", "Y,1"), {"repeats": "separate"}, "has the land"),
        ("state," + LONG + races("X,1", "Y,1", names=False), {"repeats": "separate"}, "the state"),
        (
            "e,year," + LONG + races("E,1990,1", "E,1994,1"),
            {"election": "e", "repeats": "sum"},
            "year",
        ),
        (f"{LONG}North / {races(1)} / South / {races(1)}", {}, "heading rows 'North', 'South'"),
        ("election_state," + LONG + races("X,1", "Y,2"), {}, "election_state 'X', 'Y'"),
    ],
)
def test_two_races_under_one_name_stop_whatever_the_flags(table, options, message):
    with pytest.raises(gk.InputError, match=message):
        read(table, **options)


def test_a_districts_number_tells_its_namesake_apart():
    table = "Riding Name/Nom,Riding Number/Numéro,party,votes / " + races("Fen,1", "Fen,2")
    assert set(read(table).table.district) == {"Fen 1", "Fen 2"}


def test_a_column_about_candidates_divides_nothing():
    table = "district,candidate,town,party,votes / 1,Al,x,A,5 / 1,Bo,y,B,4"
    with pytest.raises(gk.InputError, match=r"describes.*candidates.*--repeats separate"):
        read(table)
    assert len(read(table, repeats="separate").table) == 2


def files(header, *keys):
    return [io.StringIO(f"{header}{races(key)}".replace(" / ", "\n")) for key in keys]


def test_files_of_one_year_and_different_states():
    with pytest.raises(gk.InputError, match=r'--election "state,year".*--election "year"'):
        gk.read_results(files("year,state," + LONG, "2024,X,a", "2024,Y,b"))
    together = gk.read_results(files("year,state," + LONG, "2024,X,a", "2024,Y,b"), election="year")
    assert sizes(together) == {"2024": 2}
    assert not warnings_of(together)
    unknown = gk.read_results(files("year,zone," + LONG, "2024,X,a", "2024,Y,b"))
    assert warnings_of(unknown, "has the zone 'Y'")
    named = gk.read_results(files("election,state," + LONG, "GE,X,a", "GE,Y,b"))
    assert sizes(named) == {"GE": 2}
    assert not warnings_of(named)


def test_openelections_files_of_counties_and_of_states(tmp_path):
    def file(name, county, a, b):
        rows = f"{county},x,House,1,A,Al,{a}\n{county},x,House,1,B,Bo,{b}\n"
        (path := tmp_path / name).write_text(
            "county,precinct,office,district,party,candidate,votes\n" + rows
        )
        return path

    kansas = [
        file(f"20181106__ks__general__{c}__precinct.csv", c, *v)
        for c, v in [("fen", (5, 4)), ("mill", (2, 9))]
    ]
    results = gk.read_results(kansas)
    assert results.parties()[["election", "party", "votes"]].to_numpy().tolist() == [
        ["House", "B", 13],
        ["House", "A", 7],
    ]
    assert not warnings_of(results)
    ohio = file("20161108__oh__general__precinct.csv", "Quay", 7, 3)
    assert sizes(gk.read_results([*kansas, ohio])) == {"KS 2018 House": 1, "OH 2016 House": 1}
    with pytest.raises(gk.InputError, match=r"mill__precinct\.csv, row 3"):
        gk.read_results([kansas[0], file(kansas[1].name, "mill", 2, "many")])
