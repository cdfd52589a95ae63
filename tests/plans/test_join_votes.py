"""Where a join puts the votes, and the file that it writes."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans.blending import blend
from gerrykern.plans.reading.joining.spreading import _shared_out
from tests.facts import states
from tests.maps import COLUMN, ROW
from tests.places import FIXTURES
from tests.plans.test_join_keys import has_the_right_votes, joined
from tests.real_maps import PUBLISHED, words_of
from tests.stations import (
    CODE,
    ELECTORS,
    NAME,
    VOTES,
    WARD,
    N,
    by_district,
    long,
    official,
    positions,
    shapes,
    unplaced,
    votes_of,
    wide,
)

PAIR = np.arange(N) // 2
WARDS = list(dict.fromkeys(WARD))


def spread_of(graph, party="Alder"):
    return graph.spread_votes[:, graph.parties.index(party)]


@pytest.mark.parametrize("seed", range(20))
def test_shares_are_whole_and_near_their_due_and_add_up(seed):
    rng = np.random.default_rng(seed)
    area, amounts = rng.integers(6, size=60), rng.integers(500, size=6).astype(float)
    guide = rng.integers(30, size=60) * (area > 0)
    shares = _shared_out(amounts, area, [guide.astype(float)])
    for one in set(area):
        weights = guide[area == one] if one else np.ones((area == 0).sum())
        assert shares[area == one].sum() == amounts[one]
        assert abs(shares[area == one] - amounts[one] * weights / weights.sum()).max() <= 1
    assert (shares == shares.round()).all() and (shares >= 0).all()


def test_postal_votes_go_where_their_party_has_its_other_votes_in_their_district():
    results = long(wide(), unplaced("East", "Postal"), unplaced("West", None, 10, 20))
    graph = joined(shapes(), results)
    assert by_district(graph) == official(results)
    due = 600 * VOTES["Alder"] * (WARD == "East") / VOTES["Alder"][WARD == "East"].sum()
    assert abs(spread_of(graph) - due)[WARD != "West"].max() <= 1
    assert states(" ".join(graph.notes), "Spread 930 votes", 930, "their district")


def test_the_map_names_each_precincts_postal_district():
    postal = [unplaced(WARD[2 * p], f"P{p}", 50 + p) for p in range(N // 2)]
    results = long(wide(), *postal, unplaced("East", "Overseas", 0, 90))
    graph = joined(shapes(NR=CODE, POSTAL=[f"P{p}" for p in PAIR]), results)
    assert (np.bincount(PAIR, spread_of(graph)) == 50 + np.arange(N // 2)).all()
    assert by_district(graph) == official(results)


def test_the_results_name_the_town_of_an_early_poll():
    town = np.array(
        [f"Town {'abcd'[r // 3]}{'abcd'[c // 3]}" for r, c in zip(ROW, COLUMN, strict=True)]
    )
    kind = np.random.default_rng(0).choice(["Church", "School", "Hall", "Tent", "Barn"], N)
    early = unplaced("North", "Early", place="Town ab", kind="Tent")
    graph = joined(shapes(), long(wide(station=CODE, place=town, kind=kind), early))
    assert ((spread_of(graph) > 0) == (town == "Town ab")).all()
    assert (graph.attributes["place"] == town).all() and "kind" not in graph.attributes


def test_merged_polls_share_their_votes_and_split_ones_are_added_up():
    table = wide(station=CODE.astype(str), electors=ELECTORS, merged_with="")
    table.loc[1, [*VOTES, "merged_with"]] = 0, 0, 0, str(CODE[0])
    table.loc[5, "station"] = f"{CODE[5]}A"
    second_half = unplaced("North", f"{CODE[5]}B", 7, 9, electors=40, merged_with="")
    graph = joined(shapes(), long(table, second_half))
    alder = votes_of(graph)["Alder"]
    assert alder[1] == pytest.approx(VOTES["Alder"][0] * ELECTORS[1] / ELECTORS[:2].sum(), abs=1)
    assert alder[0] + alder[1] == VOTES["Alder"][0] and alder[5] == VOTES["Alder"][5] + 7
    assert graph.population[[0, 1, 5]].tolist() == [*ELECTORS[:2], ELECTORS[5] + 40]


def test_many_polls_without_a_key_are_no_total():
    size = wide().groupby("ward").sum().loc["East"]
    halves = [
        unplaced("East", None, size.Alder // 2, size.Birch // 2, Cedar=size.Cedar // 2 + 3, hall=h)
        for h in ("Postal", "Early")
    ]
    results = long(wide(station=CODE, hall=NAME), *halves)
    assert by_district(joined(shapes(), results)) == official(results)


def test_a_districts_total_is_not_spread():
    totals = wide().groupby("ward", as_index=False).sum().assign(station="Total")
    assert has_the_right_votes(joined(shapes(), long(pd.concat([wide(), totals]))))


def test_without_districts_votes_with_no_area_are_left_out_aloud():
    table = pd.concat([wide(), pd.DataFrame([unplaced("", "Postal")])]).drop(columns="ward")
    graph = joined(shapes(NR=CODE, SEAT=WARD), table, parties=list(VOTES))
    assert has_the_right_votes(graph) and graph.districts is None
    assert states(" ".join(graph.notes), "Warning", "900 votes", "'Postal'", "--district")
    with pytest.raises(gk.InputError, match=r"No plan.*--plan.*'SEAT'"):
        plans.audit_plans(graph)
    graph = joined(
        shapes(NR=CODE, SEAT=WARD), table, parties=list(VOTES), reading={"district": "SEAT"}
    )
    assert (graph.attributes[graph.districts] == WARD).all()


@pytest.mark.parametrize("has_own_id", [False, True])
def test_a_shared_booth_counts_where_most_of_its_voters_belong(has_own_id):
    places = positions()
    if has_own_id:
        places = pd.concat([places, places[:1].assign(NR=9)])
    results = long(wide(), unplaced("East", 9 if has_own_id else CODE[0], 30, 5))
    graph = joined(places, results)
    assert len(graph) == N and (graph.attributes["district"] == WARD).all()
    assert by_district(graph) == official(results) and spread_of(graph)[WARD == "East"].sum() == 30
    assert states(" ".join(graph.notes), "several districts", "35 votes")


def test_an_early_poll_has_no_place_though_it_has_an_address():
    places = pd.concat(
        [positions(), pd.DataFrame({"NR": [9], "Longitude": -72.77, "Latitude": 41.2})]
    )
    early = unplaced("North", 9, 5000, hall="Town Hall Early Voting Centre")
    graph = joined(places, long(wide(station=CODE, hall=NAME), early))
    assert len(graph) == N and spread_of(graph).sum() == 5000


def test_districts_beyond_the_map_or_over_the_others_are_left_out_aloud():
    far = [unplaced("Far", code) for code in range(20)]
    over = [unplaced("Over", code, 9, 8) for code in CODE[::2]]
    graph = joined(shapes(), long(wide(), *far, *over))
    assert has_the_right_votes(graph)
    assert states(
        " ".join(graph.notes), "Warning", "lacks", "'Far'", "Warning", "minority", "'Over'"
    )


def test_a_map_is_cut_to_the_results_but_keeps_a_hole():
    graph = joined(shapes(), long(wide()[ROW < 6]))
    assert len(graph) == N // 2 and states(" ".join(graph.notes), "Left out 72 precincts")
    graph = joined(shapes(), long(wide().drop(13)))
    assert (
        len(graph) == N
        and graph.population[13] == 0
        and graph.attributes["district"][13] == "North"
    )


def test_a_graph_with_its_own_edges_is_cut_too():
    nodes = [{"id": int(code)} for code in CODE]
    edges = CODE[plans.read_precincts(shapes(NR=CODE, population=1)).edges].tolist()
    content = {"nodes": nodes, "links": [{"source": a, "target": b} for a, b in edges]}
    graph = joined(content, long(wide()[ROW < 6]))
    assert (len(graph), len(graph.edges), graph.is_whole_map) == (72, 126, False)


def with_candidates():
    results = long()
    results["candidate"] = results["party"] + "son of " + results["ward"]
    return results.replace({"party": {"Cedar": "Independent"}})


def test_independents_never_add_up_and_named_candidates_show_whose_votes_these_are():
    graph = joined(shapes(), with_candidates())
    alone = [party for party in graph.parties if party.startswith("Independent")]
    assert len(alone) == 4 and (votes_of(graph)[alone].gt(0).sum() == 36).all()
    assert plans.audit_plans(graph, n_plans=60, random_state=0).overall[0].votes_for == "candidates"
    one_ballot = long().assign(candidate=lambda table: table["party"] + "son")
    assert joined(shapes(), one_ballot).votes_for is None


def test_aliases_make_a_coalition_also_where_its_parties_are_rivals():
    graph = joined(shapes(), long(), reading={"aliases": {"Birch": "Bloc", "Cedar": "Bloc"}})
    assert (votes_of(graph)["Bloc"] == VOTES["Birch"] + VOTES["Cedar"]).all()
    assert graph.parties == ["Bloc", "Alder"]


def test_an_unopposed_district_keeps_its_votes():
    results = long().query("ward != 'East' or party == 'Alder'")
    assert by_district(joined(shapes(), results)) == official(results)


def test_a_test_leaves_out_small_parties_unless_they_contend():
    table = wide().assign(Elm=1, Fir=np.where(ROW + COLUMN < 2, 2500, 0))
    graph = joined(shapes(), table, parties=["Alder..Fir"])
    assert graph.minor_parties == ("Elm",) and "Elm" in graph.parties
    tested = plans.audit_plans(graph, n_plans=60, tolerance=0.2, random_state=0).overall[0]
    assert set(tested.parties["party"]) == {"Alder", "Birch", "Cedar", "Fir"}


def test_strong_independents_do_not_drown_the_parties_in_blending():
    graph = joined(shapes(), long())
    ward = pd.factorize(WARD)[0]
    parties = votes_of(graph)[["Alder", "Birch"]].to_numpy()
    votes = np.column_stack([parties, 400 * (ward[:, None] == np.arange(4))])
    blended = blend(votes, graph.edges, ward)
    assert np.std(blended[:, 0] / blended[:, :2].sum(axis=1)) > 0.85 * np.std(
        parties[:, 0] / parties.sum(axis=1)
    )


def test_it_says_when_the_verdict_hangs_on_the_spread_votes():
    postal = [
        unplaced(w, "Postal", *([9000, 0] if w in ("North", "West") else [0, 9000])) for w in WARDS
    ]
    graph = joined(shapes(), long(wide(), *postal))
    found = plans.audit_plans(
        graph, votes_for="whole-map", n_plans=400, tolerance=0.05, random_state=0
    ).overall[0]
    assert found.p_value < 0.05 <= found.summary["placed_p_value"]
    assert states(" ".join(found.warnings), "hangs", "no place", '"ordinary"')
    graph = joined(shapes(), long(wide(), unplaced("East", "Postal", 5, 5)))
    found = plans.audit_plans(graph, n_plans=400, tolerance=0.05, random_state=0).overall[0]
    assert "placed_p_value" in found.summary and "hangs" not in " ".join(found.warnings)


def test_unequal_turnout_alone_accuses_nobody():
    turnout = np.where(COLUMN < 6, 1, 3)
    table = wide(station=CODE, electors=3000).assign(**{p: turnout * v for p, v in VOTES.items()})
    options = {"votes_for": "whole-map", "n_plans": 400, "random_state": 0}
    found = plans.audit_plans(
        joined(shapes(), long(table.drop(columns="electors"))), **options
    ).overall[0]
    assert found.p_value < 0.05 and found.verdict == "cannot tell"
    assert states(" ".join(found.warnings), "count of votes", "--population")
    assert (
        plans.audit_plans(joined(shapes(), long(table)), **options).overall[0].verdict == "ordinary"
    )


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A file of results and one of shapes for each ward."""
    monkeypatch.chdir(tmp_path)
    results = long(wide(station=CODE, electors=ELECTORS), unplaced("East", "Postal", electors=0))
    results = results.replace({"party": {"Cedar": "=Cedar & Co"}})
    features = np.array(shapes(NR=CODE, district="old", fid=CODE + 1)["features"])
    for ward in WARDS:
        results[results["ward"] == ward].to_csv(f"{ward}.csv", index=False)
        (tmp_path / f"{ward}.geojson").write_text(
            json.dumps({"features": list(features[ward == WARD])})
        )
    return results, [f"{w}.csv" for w in WARDS], [f"{w}.geojson" for w in WARDS]


@pytest.mark.parametrize("out", ["joined.gpkg", "joined.csv"])
def test_the_joined_file_is_tested_with_no_flag(cli, files, out):
    results, tables, maps = files
    run = cli("plans", "join", *tables, "--map", *maps, "--out", out)
    assert run.code == 0 and states(run.err, "Joined", "Spread 900 votes", "Wrote 144 precincts")
    graph = plans.read_precincts(out)
    graph = replace(graph, parties=[party.lstrip("'") for party in graph.parties])
    assert by_district(graph) == official(results) and graph.spread_votes.sum() == 900
    assert graph.population.sum() == ELECTORS.sum() and (graph.shapes is None) == (out[-1] == "v")
    assert set(graph.attributes["map district"]) == {"old"}
    run = cli("plans", "test", out, "--plans", 200, "--out", "page.html")
    assert states(run.out, "The plan is ordinary", "4 seats", "Without the votes that were spread")
    assert states(Path("page.html").read_text(encoding="utf-8"), "900 of the votes", "no place")


def test_a_file_that_was_joined_by_a_release_still_opens():
    """It holds the made-up town of docs/stations.md. Never write it again."""
    graph = plans.read_precincts(FIXTURES / "joined-0.3.0.csv")
    assert (graph.parties, graph.districts) == (["Birch", "Alder", "Cedar"], "district")
    assert (len(graph), graph.votes.sum(), graph.spread_votes.sum()) == (12, 8755, 1335)


def test_one_command_gives_what_two_do(cli, files):
    _, tables, maps = files
    Path("bloc.txt").write_text("label,party\nBirch,Bloc\n")
    cli("plans", "join", "*.csv", "--map", "*.geojson", "--aliases", "bloc.txt", "-o", "j.gpkg")
    options = ("--plans", 100, "--format", "csv")
    at_once = cli(
        "plans", "test", *sorted(maps), "--results", *tables, "--aliases", "bloc.txt", *options
    )
    assert at_once.code == 0 and "Bloc" in at_once.out
    assert at_once.out == cli("plans", "test", "j.gpkg", *options).out


def test_the_join_takes_the_readers_flags_and_guards_its_inputs(cli, files):
    results, tables, maps = files
    results.set_axis(list("abcde"), axis=1).to_csv("untitled.txt", index=False)
    flags = ("--district", "a", "--party", "d", "--votes", "e", "--electorate", "c")
    command = ("plans", "join", "untitled.txt", "--map", *maps, *flags, "--out")
    assert cli(*command, "j.gpkg", "--official", "2,2").code == 0
    assert by_district(plans.read_precincts("j.gpkg")) == official(results)
    assert states(cli(*command, "j.gpkg", "--official", "Cedar=9").err, "Error", "official")
    assert states(cli(*command, "j.xlsx").err, "must end in", ".gpkg", ".csv")
    assert cli("plans", "join", *tables, "--map", *maps, "-o", tables[0]).code == 2
    assert states(cli("plans", "test", tables[0]).err, "is a table", "--results")


@pytest.mark.parametrize(
    ("name", "n_precincts", "n_districts", "spread"),
    [
        ("Victoria", 1555, 38, 0.431),
        ("Toronto", 4273, 24, 0.417),
        ("Berlin, federal", 2323, 12, 0.398),
    ],
)
def test_published_sets_keep_their_official_totals(
    data, cli, tmp_path, name, n_precincts, n_districts, spread
):
    words = words_of(PUBLISHED[name][0], tmp_path)
    assert cli("plans", "join", *words, "--out", tmp_path / "j.gpkg").code == 0
    graph = plans.read_precincts(tmp_path / "j.gpkg")
    totals = votes_of(graph).sum(axis=1).groupby(graph.attributes["district"]).sum()
    assert (len(graph), len(totals)) == (n_precincts, n_districts)
    assert graph.spread_votes.sum() / graph.votes.sum() == pytest.approx(spread, abs=0.001)
    tables = words[: words.index("--map")]
    if name.startswith("Berlin"):
        assert totals.sum() == pd.read_csv(tables[0])["valid_votes"].sum()
    else:
        read = gk.read_results(tables, name="all").table
        assert totals.to_dict() == read.groupby("district")["votes"].sum().to_dict()


@pytest.mark.parametrize("on", [[], ["--on", "dm=NAMA_LAMA"]])
def test_selangors_reused_codes_stop(data, cli, tmp_path, on):
    words = words_of("malaysia/ge15_ballots.parquet --map malaysia/*Selangor*", tmp_path)
    run = cli("plans", "join", *words, "--where", "state=Selangor", *on, "-o", tmp_path / "j.gpkg")
    assert run.code == 2 and states(run.err, "codes", "other places", '--on "dm=NAMA_DM"')


def test_malaysias_stations_are_parts_and_not_rivals(data):
    results = gk.read_results(data / "multiparty/published/malaysia/ge15_ballots.parquet")
    assert results.parties().set_index("party")["seats"][["PH", "PN", "BN"]].tolist() == [
        82,
        74,
        30,
    ]


@pytest.mark.parametrize("spelling", ["ALDER", "Alder."])
def test_a_party_that_one_station_spells_otherwise_is_still_one_party(spelling):
    results = long().reset_index(drop=True)
    results.loc[5, "party"] = spelling
    graph = joined(shapes(), results)
    assert len(graph.parties) == 3 and has_the_right_votes(graph)
    by_precinct = gk.read_results(results.rename(columns={"station": "precinct"}))
    assert set(by_precinct.table["party"]) == set(VOTES)


@pytest.mark.parametrize("respelt", [str.upper, str.title, lambda title: title.replace(" ", "_")])
def test_a_joined_file_is_known_under_respelt_titles(cli, files, respelt):
    assert cli("plans", "join", *files[1], "--map", *files[2], "-o", "joined.csv").code == 0
    pd.read_csv("joined.csv").rename(columns=respelt).to_csv("respelt.csv", index=False)
    graph, same = plans.read_precincts("joined.csv"), plans.read_precincts("respelt.csv")
    assert (same.votes == graph.votes).all() and (same.spread_votes == graph.spread_votes).all()
    assert (same.attributes[same.districts] == graph.attributes["district"]).all()


def test_a_map_file_that_has_none_of_the_stations_is_left_out_aloud(files):
    _, tables, maps = files
    outlines = shapes(NR=CODE + 5000)["features"][:4]
    Path("wards.geojson").write_text(json.dumps({"features": outlines}))
    graph = joined(["wards.geojson", *maps], tables)
    assert len(graph) == N and states(" ".join(graph.notes), "Left out 1 file", "wards")


@pytest.mark.parametrize("out", ["joined.gpkg", "joined.csv"])
def test_the_joins_warnings_head_the_page_of_its_file(cli, files, out):
    _, tables, maps = files
    assert cli("plans", "join", *tables, "--map", *maps[1:], "--out", out).code == 0
    run = cli("plans", "test", out, "--plans", 50, "--out", "page.html")
    top = Path("page.html").read_text(encoding="utf-8").partition('<p class="soft">')[0]
    assert states(run.err, "Warning", "Left out 1 district", "North")
    assert states(top, "When the files were joined", "Left out 1 district")


@pytest.mark.parametrize("is_in_order", [True, False])
def test_the_guess_for_a_wide_table_keeps_its_districts(cli, files, is_in_order):
    table = wide(station=CODE, electors=ELECTORS).groupby("ward").head(4).sort_values("ward")
    if is_in_order:
        table["station"] = [f"{ward}0{poll}" for ward in "1234" for poll in "1234"]
    positions()[:16].assign(NR=table["station"].to_numpy()).to_csv("map.csv", index=False)
    postal = pd.DataFrame(unplaced(w, "Postal", 200 + ord(w[0]), Cedar=30) for w in WARDS)
    pd.concat([table, postal]).to_csv("wide.csv", index=False)
    run = cli("plans", "join", "wide.csv", "--map", "map.csv", "--out", "joined.csv")
    assert run.code and states(run.err, "4 districts", "--parties Alder..Cedar")


@pytest.mark.parametrize("axes", [("Longitude", "Latitude"), ("Alder", "Birch")])
def test_a_joined_table_has_its_positions_once_and_every_party(cli, files, axes):
    results, tables, _ = files
    positions().set_axis(["NR", *axes], axis=1).to_csv("map.csv", index=False)
    words = ("--map", "map.csv", "--coordinates", ",".join(axes), "--out", "joined.csv")
    assert cli("plans", "join", *tables, *words).code == 0
    table = pd.read_csv("joined.csv")
    assert table["Alder"].sum() == results.loc[results["party"] == "Alder", "votes"].sum()
    assert [title for title in table if "longitude" in title.lower()] == ["longitude"]
