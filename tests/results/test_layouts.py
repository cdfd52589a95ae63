"""Small made-up files in layouts from many countries, and the real files that they stand for."""

import shlex

import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states
from tests.places import FIXTURES
from tests.results.following import follow, is_noted, seats, warnings_in

FOLDER = FIXTURES / "layouts"
USUAL, SHORT = {"Amber": 4, "Teal": 2}, {"AMB": 4, "TEA": 2}
LINKED = "three_tables.votes.csv --join three_tables.parties.csv --join three_tables.candidates.csv"
LISTS = "candidate_with_lists.csv --district codice --party descr_lista --votes voti"

# The command's words: the seats, and a part of some note or the facts that one states.
CASES = {
    "special_votes_column.csv": ({"Amber": 6}, ""),
    'total_row_labelled_elsewhere.csv --district STATE,D --votes "GENERAL VOTES"': (
        {"R": 8},
        "District Votes:",
    ),
    "total_row_labelled_elsewhere.csv": ({"R": 8}, ""),
    "informal_rows.csv --party PartyAb": (
        {"AMB": 6},
        ("6 rows", "no candidate", "'Informal'"),
    ),
    "informal_rows.csv": ({"AMB": 6}, "Informal"),
    "successive_counts.csv": ({"Amber": 6}, ("counts", "later", "replaced")),
    'successive_counts.csv --where "Type of results*=validated"': (
        {"Amber": 5, "Teal": 1},
        ("changed", "winner", "1 district", "'Alder'"),
    ),
    "foreign_independents.csv": (
        {"Amber": 5} | {f"Független jelölt ({name})": 1 for name in ("Alder", "Birch", "Cedar")},
        ("independent", "won", "3 districts"),
    ),
    "first_of_two_rounds.csv": ({"AMB": 18, "TEA": 2}, "first round of two"),
    "instant_runoff.csv": ({"AMB": 12, "TEA": 8}, "instant runoff"),
    "joint_candidate.csv --parties Amber..Plum --aliases joint_candidate.aliases.csv": (
        {"Amber": 6},
        "--allies",
    ),
    "joint_candidate.csv --parties Amber..Plum --allies joint_candidate.aliases.csv": (
        {"Front": 4, "Amber": 2},
        ("allies", "changed", "winner", "4 districts"),
    ),
    "candidate_with_lists.csv": ({"PLUM + TEAL": 4, "AMBER": 2}, "behind one candidate"),
    f"{LISTS} --where tipo_riga=LI": ({"AMBER": 6}, "behind one candidate"),
    "repeating_blocks.csv": (SHORT, "4 blocks of columns"),
    "winner_and_runner_up.csv": (USUAL, ("first", "2 candidates")),
    'winner_and_runner_up.csv --parties "first votes,second votes"': (USUAL, ""),
    "merged_cells.csv": (USUAL, ("merged", "'Constituency'", "'Electorate'")),
    "sheet_per_district.xlsx": ({"AMB": 3, "TEA": 1}, ("All", "4 district totals", "agree")),
    "flat_records.json": (USUAL, ""),
    "nested_feed.json": (USUAL, ""),
    "nested_feed.xml": (USUAL, ("party", "candidate's cell")),
    "party_after_comma.csv": ({"AMBER": 4, "TEAL": 2}, ("party", "candidate's cell")),
    f"{LINKED} --district sfid --party nevt --votes szav": (USUAL, ("Joined", "'jlid'", "'eid'")),
    LINKED: (USUAL, ""),
    "three_tables.parties.csv three_tables.candidates.csv three_tables.votes.csv": (
        USUAL,
        "Joined",
    ),
    "surname_like_a_total.csv": ({"Amber": 1, "Teal": 1}, "district '1' ('Wahler')"),
    "third_round.csv": ({"Amber": 1, "Teal": 1}, "4 rows of first rounds"),
    "special_in_a_name.csv": ({"Amber": 1, "Teal": 1}, ""),
}
# The folder: the seats that some parties won or led in, with the unopposed, and all districts.
REAL = {
    "hungary-2014": ({"FIDESZ-KDNP": 96, "MSZP-EGYÜTT-DK-PM-MLP": 10}, 106),
    "taiwan-2012": ({"中國國民黨": 44, "民主進步黨": 27}, 73),
    "canada-eventresults": ({"Liberal": 160, "Bloc Québécois": 32}, 338),
    "quebec-json": ({"C.A.Q.-E.F.L.": 90, "P.L.Q./Q.L.P.": 21}, 125),
    "us-wisconsin": ({"REP": 63, "DEM": 36}, 99),
    "korea-2020": ({"더불어민주당": 163, "미래통합당": 84}, 253),
    "singapore-2020": ({"People's Action Party": 13, "Workers' Party": 1}, 14 + 17),
    "hungary-2018-nvi": ({"FIDESZ-KDNP": 91}, 106),
    "france-2022": ({"ENS": 201}, 577),
    "france-2024-long": ({"RN": 259}, 577),
    "australia-aec": ({"ALP": 68}, 151),
}


def with_unopposed(results, election=None):
    found, dropped = seats(results, election), results.dropped
    dropped = dropped if election is None else dropped[dropped.election == election]
    for party in filter(None, dropped.party):
        found[party] = found.get(party, 0) + 1
    return found


def real(data, folder):
    return follow(*sorted((data / "raw" / folder).iterdir()))[0]


@pytest.mark.parametrize("words", CASES)
def test_made_up_files(words, monkeypatch):
    monkeypatch.chdir(FOLDER)
    expected, said = CASES[words]
    results, _ = follow(*shlex.split(words))
    assert seats(results) == expected
    if isinstance(said, tuple):
        assert is_noted(results, *said)
    else:
        assert said in " ".join(results.notes)
    assert results.dropped.empty


def test_every_file_is_tried():
    assert {path.name for path in FOLDER.iterdir()} <= set(shlex.split(" ".join(CASES)))


def test_informal_ballots_are_no_part_of_the_vote():
    parties = gk.read_results(FOLDER / "informal_rows.csv", party="PartyAb").parties()
    assert parties.weight.round(3).tolist() == [0.537, 0.463]


@pytest.mark.parametrize("folder", REAL)
def test_real_files(data, folder):
    (expected, n_districts), results = REAL[folder], real(data, folder)
    assert with_unopposed(results).items() >= expected.items()
    assert results.table.won.sum() + len(results.dropped) == n_districts
    has_no_verdict = states(gk.audit(results).sentence(), "not", "first past the post")
    assert has_no_verdict == folder.startswith(("france", "australia"))


def test_new_zealand_loses_no_row(data):
    results = real(data, "new-zealand")
    assert seats(results, "2014").items() >= {"National Party": 41, "Labour Party": 27}.items()
    assert (len(results.table), warnings_in(results)) == (2648, [])


def test_georgias_offices_are_elections(data):
    results = real(data, "us-georgia-clarity")
    assert with_unopposed(results, "State House") == {"Rep": 103, "Dem": 77}
    assert with_unopposed(results, "US House") == {"Rep": 8, "Dem": 6}


def test_no_total_wins_in_the_fecs_workbook(data):
    """The Republicans won 241 and the Democrats 194. Three of the 241 are not there to be read."""
    results = real(data, "us-fec-2016")
    not_of_the_435 = r"AS|DC|GU|MP|PR|VI|.*UNEXPIRED"
    table, dropped = (
        t[~t.district.str.match(not_of_the_435)] for t in (results.table, results.dropped)
    )
    winners = pd.concat([table[table.won == 1], dropped]).set_index("district").party.str[:1]
    # Utah's third winner stands under its second district, and a runoff decided Louisiana's fourth.
    assert winners.drop(["UT 02", "UT 03", "LA 04"]).value_counts().to_dict() == {
        "R": 238,
        "D": 194,
    }
    assert winners[["UT 02", "UT 03"]].tolist() == ["", ""]
    assert all(f"'{name}'" in " ".join(warnings_in(results)) for name in ("UT 03", "LA 04"))


def test_koreas_totals_add_no_votes(data):
    table = real(data, "korea-2020").table
    assert table[table.district == "서울 종로구"].votes.tolist() == [54_902, 37_594]


def test_australias_first_preferences(data):
    parties = real(data, "australia-aec").parties().set_index("party")
    assert round(parties.weight["ALP"], 3) == 0.333


def test_mexicos_allies_are_summed(data):
    (path,) = (data / "raw/mexico-ine").iterdir()
    allies = dict.fromkeys(["MORENA", "PT", "PVEM"], "JHH") | dict.fromkeys(
        ["PAN", "PRI", "PRD"], "VxM"
    )
    apart, summed = gk.read_results(path), gk.read_results(path, allies=allies)
    own = apart.table.assign(party=apart.table.party.replace(allies))
    expected = own.groupby(["district", "party"]).votes.sum()
    assert summed.table.set_index(["district", "party"]).votes.sort_index().equals(expected)
    assert len(summed.table.district.unique()) == 300
