"""Finding the key between results and a map, and refusing a wrong one."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern import plans
from tests.facts import states
from tests.maps import COLUMN, ROW
from tests.stations import (
    CODE,
    ELECTORS,
    NAME,
    VOTES,
    WARD,
    N,
    long,
    positions,
    shapes,
    votes_of,
    wide,
)

NUMBER = pd.Series(WARD).groupby(WARD).cumcount().to_numpy() + 1
WARD_NUMBER = pd.factorize(WARD)[0] + 1
#: Half of the stations have been given each other's codes.
REUSED = np.where(COLUMN % 2, CODE, np.roll(CODE, 2))


def joined(places, results, **options):
    return plans.read_precincts(places, results=results, **options)


def has_the_right_votes(graph):
    return votes_of(graph)[list(VOTES)].equals(pd.DataFrame(VOTES, dtype=float))


@pytest.mark.parametrize(
    ("in_results", "on_map"),
    [
        ({"station": CODE}, {"NR": CODE}),
        ({"station": CODE}, {"NR": [f"{code:07}" for code in CODE]}),
        (
            {"station": CODE},
            {"OBJECTID": 2000 + np.arange(N), "Name": [f"Precinct {c}" for c in CODE]},
        ),
        ({"hall": NAME}, {"LABEL": np.char.upper(np.char.replace(NAME, "u", "ü"))}),
        ({"hall": [f"{c} {n}" for c, n in zip(CODE, NAME, strict=True)]}, {"NR": CODE}),
        ({"no": NUMBER}, {"A": WARD, "B": NUMBER}),
        ({"w": WARD_NUMBER, "no": NUMBER}, {"NR": 1000 * WARD_NUMBER + NUMBER}),
        (
            {"w": WARD_NUMBER, "no": NUMBER},
            {"NR": [f"{w}-{n}" for w, n in zip(WARD_NUMBER, NUMBER, strict=True)]},
        ),
        ({"station": 100 * WARD_NUMBER + NUMBER}, {"A": WARD_NUMBER, "B": NUMBER}),
    ],
)
@pytest.mark.parametrize("places", [shapes, positions])
def test_the_key_is_found_by_content(places, in_results, on_map):
    results = long(wide(**in_results)).sample(frac=1, random_state=0)
    graph = joined(places(**on_map), results)
    assert has_the_right_votes(graph) and (graph.attributes["district"] == WARD).all()
    assert states(" ".join(graph.notes), "Joined", 144, 144, f"{results.votes.sum():,}", "100.0%")


def test_a_wide_table_takes_its_parties_and_electorate_from_the_same_arguments():
    table = wide(station=CODE, roll=ELECTORS)
    graph = joined(shapes(), table, parties=["Alder..Cedar"], population="roll")
    assert has_the_right_votes(graph) and (graph.population == ELECTORS).all()
    assert joined(shapes(), long(), parties=["Birch", "Cedar"]).parties == ["Birch", "Cedar"]


def test_row_numbers_yield_to_a_real_key():
    order = np.r_[1:N, 0]
    table = wide(id=order + 1, station=CODE).iloc[np.argsort(order)]
    assert has_the_right_votes(joined(shapes(id=np.arange(N) + 1, NR=CODE), long(table)))


def test_two_keys_that_disagree_need_a_choice():
    places = shapes(NEW=CODE, OLD=CODE[np.arange(N) ^ 1])
    with pytest.raises(gk.InputError, match=r"two ways.*144 stations.*--on \"station=NEW\""):
        joined(places, long())
    for on in ("station=NEW", "NEW=station", {"station": "NEW"}):
        assert has_the_right_votes(joined(places, long(), on=on))


def test_reused_codes_stop_and_names_then_join():
    results, places = long(wide(station=CODE, hall=NAME)), shapes(NR=REUSED, LABEL=NAME)
    with pytest.raises(gk.InputError, match=r'codes may have been given.*--on "hall=LABEL"'):
        joined(places, results)
    with pytest.raises(gk.InputError, match=r"row \d+: has '\w+' in 'hall'.*72 of 144.*hall=LABEL"):
        joined(places, results, on="station=NR")
    assert has_the_right_votes(joined(places, results, on="hall=LABEL"))
    assert not has_the_right_votes(joined(places, results, on="station=NR,hall="))


def test_names_that_are_written_otherwise_are_compared_by_their_words():
    results = long(wide(station=CODE, station_name=np.char.add(NAME, " School")))
    assert has_the_right_votes(joined(shapes(NR=CODE, NAME=NAME), results))
    with pytest.raises(gk.InputError, match="disagree at 72 of 144"):
        joined(shapes(NR=REUSED, NAME=NAME), results)


def test_a_few_reused_codes_lose_their_place():
    codes = CODE[np.r_[1, 0, 2:N]]
    graph = joined(
        shapes(NR=codes, LABEL=NAME), long(wide(station=CODE, hall=NAME)), on="station=NR"
    )
    assert not graph.votes[:2].any() and graph.votes.sum() == long().votes.sum()
    assert states(" ".join(graph.notes), "Warning", "2 stations", "another name")


@pytest.mark.parametrize("ward", [WARD, WARD_NUMBER])
def test_districts_that_disagree_stop(ward):
    codes = np.where(ROW % 3, CODE, np.roll(CODE, N // 2))
    results = long(wide().assign(ward=ward))
    assert has_the_right_votes(joined(shapes(NR=CODE, WARD_NO=ward), results))
    with pytest.raises(gk.InputError, match=r"'ward'.*'WARD_NO'.*48 of 144"):
        joined(shapes(NR=codes, WARD_NO=ward), results, on="station=NR")


@pytest.mark.parametrize("growth", [1, 1.07])
def test_electorates_that_disagree_stop(growth):
    results = long(wide(station=CODE, electors=ELECTORS))
    roll = (growth * ELECTORS).round()
    graph = joined(shapes(NR=CODE, registered=roll), results)
    assert (graph.population == ELECTORS).all() and states(
        " ".join(graph.notes), "Checked", "'electors'"
    )
    with pytest.raises(gk.InputError, match=r"'electors'.*'registered'.*disagree"):
        joined(shapes(NR=REUSED, registered=roll), results)


def test_a_join_that_strews_the_districts_stops_with_nothing_else_to_go_by():
    assert states(" ".join(joined(shapes(), long()).notes), "no other names")
    with pytest.raises(gk.InputError, match="strews each district"):
        joined(shapes(NR=np.sort(CODE)), long())


def test_files_of_different_places_have_no_key():
    with pytest.raises(gk.InputError, match=r"found no key.*144 stations.*--on"):
        joined(shapes(NR=CODE + 5000), long())
    with pytest.raises(gk.InputError, match=r"no column 'nr2'"):
        joined(shapes(), long(), on="station=nr2")


def test_a_name_of_two_places_gives_neither():
    names = np.r_[NAME[:-1], NAME[:1]]
    graph = joined(positions(LABEL=names), long(wide(hall=names)))
    assert len(graph) == N - 2 and graph.votes.sum() == long().votes.sum()
    assert has_the_right_votes(joined(positions(LABEL=names, W=WARD), long(wide(hall=names))))


@pytest.mark.parametrize("title", ["ballot", "year"])
def test_two_ballots_or_elections_are_not_added_up(title):
    both = pd.concat([long().assign(**{title: value}) for value in (2019, 2023)])
    with pytest.raises(gk.InputError, match=r"'2019', '2023'.*--where"):
        joined(shapes(), both)
    assert has_the_right_votes(joined(shapes(), both, reading={"where": {title: 2019}}))


def test_the_tables_of_one_station_are_added_up():
    rng = np.random.default_rng(0)
    table = wide(station=CODE, electors=ELECTORS)
    counts = ["electors", *VOTES]
    first = table.assign(**{title: rng.binomial(table[title], 0.4) for title in counts})
    second = table.assign(**{title: table[title] - first[title] for title in counts})
    graph = joined(shapes(), long(pd.concat([first, second]).assign(box=np.arange(2 * N))))
    assert has_the_right_votes(graph) and (graph.population == ELECTORS).all()


def test_summed_results_and_stray_arguments_are_refused():
    summed = gk.read_results(long(), parts="station")
    with pytest.raises(gk.InputError, match="already summed"):
        joined(shapes(), summed)
    with pytest.raises(gk.InputError, match="no argument 'ward'"):
        joined(shapes(), long(), reading={"ward": "a"})
    with pytest.raises(gk.InputError, match="--results"):
        plans.read_precincts(shapes(), on="NR")


def test_an_electorate_that_every_station_repeats_is_the_whole_districts():
    electors = {"North": 40_000, "East": 50_000, "South": 60_000, "West": 70_000}
    results = long(wide(station=CODE, electorate=[electors[ward] for ward in WARD]))
    graph = joined(shapes(), results)
    by_ward = pd.Series(graph.population).groupby(WARD).sum()
    assert by_ward.to_dict() == pytest.approx(electors, rel=0.001)
