"""The ensemble test outside the US: ``python -m benchmarks.multiparty [PART...]``.

The parts are ``real``, ``alarms``, ``power`` and ``speed``.
"""

import itertools
import time
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks import enacted
from benchmarks.enacted import row
from benchmarks.headline import plant
from benchmarks.suite.data import real_data
from gerrykern import plans
from gerrykern.plans import outcomes
from gerrykern.plans.blending import blend
from gerrykern.plans.judging import comparison, overall
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.plans.sampling.problem import make_map


class Map(NamedTuple):
    """A file, its plan, its columns of candidates' and of whole-map votes, and how to read it."""

    file: str
    plan: str
    candidates: str
    whole_map: str
    options: dict


def _with(form, parties):
    return ",".join(map(form.format, parties.split(",")))


ELECTORS = {"population": "electors"}
STATIONS = ELECTORS | {"coordinates": "lon,lat"}
MALAYSIA = ELECTORS | {"bridge_islands": True}
AUSTRALIA = {"population": "scaled", "coordinates": "Longitude,Latitude"}
NEW_ZEALAND = {"population": "scaled", "coordinates": "longitude,latitude"}
NZ_VOTES = _with("{}_C", "Nat,Lab,Grn,NZF"), _with("{}_P", "Nat,Lab,Grn,NZF")
AU_VOTES = "Coalition,Labor,Greens,Ind", ""
MAYOR = "chow_olivia,bailao_ana,saunders_mark,furey_anthony,matlow_josh"
BERLIN, HU_14, HU_22 = "SPD,Gruene,CDU,Linke,AfD", "Fidesz,Left,Jobbik,LMP", "Fidesz,Opp,MiHazank"
#: The maps that a commission drew, or that nobody disputes.
UNDISPUTED = {
    "New Zealand, south": Map("new-zealand-south.csv", "electorate", *NZ_VOTES, NEW_ZEALAND),
    "New Zealand, north": Map("new-zealand-north.csv", "electorate", *NZ_VOTES, NEW_ZEALAND),
    "Victoria": Map("victoria.csv", "division", *AU_VOTES, AUSTRALIA),
    "New South Wales": Map("new-south-wales.csv", "division", *AU_VOTES, AUSTRALIA),
    "Toronto, provincial": Map(
        "toronto-provincial.gpkg", "ward", _with("{}_all", "PC,LIB,NDP,GRN"), "", ELECTORS
    ),
    "Toronto, mayor": Map("toronto-mayor.gpkg", "ward", "", MAYOR, ELECTORS),
    "Berlin, federal": Map("berlin.gpkg", "BWK", _with("c_{}", BERLIN), BERLIN, ELECTORS),
    "Berlin, state": Map("berlin.gpkg", "AWK", "", BERLIN, ELECTORS),
    "London": Map("london.csv", "pcon2024", "", "Lab,Con,LD,Green", STATIONS),
}
DISPUTED = {
    "Hungary 2014": Map("hungary-2014.csv", "oevk", _with("c_{}", HU_14), HU_14, STATIONS),
    "Hungary 2022": Map("hungary-2022.csv", "oevk", _with("c_{}", HU_22), HU_22, STATIONS),
    "Selangor": Map("selangor.gpkg", "dun2018", "PH,BN,PN", "", MALAYSIA),
    "Johor": Map("johor.gpkg", "dun2018", "PH,BN,PN", "", MALAYSIA),
}
MAPS = UNDISPUTED | DISPUTED
FAIR, NEUTRAL, PLANTED_EACH, TOLERANCE = 1000, 200, 6, 0.15


def read(found, parties, **options):
    """A map's graph with some parties' votes, and its plan."""
    path = real_data() / "multiparty/converted" / found.file
    graph = plans.read_precincts(path, parties=parties.split(","), **found.options | options)
    return graph, plans.read_plan(found.plan, graph)


def real():
    row("Map", "Votes", "p", "Blended", "Verdict", "Party", "Seats", "Fair", "Sizes", "Lines")
    for (name, found), kind in itertools.product(MAPS.items(), ("candidates", "whole_map")):
        if parties := getattr(found, kind):
            graph, plan = read(found, parties, regions="county" if "Hungary" in name else None)
            one = enacted.judged(graph, plan)
            party = one.parties.set_index("party").loc[one.party]
            seats = party[["seats", "fair_mean", "bias_from_sizes", "bias_from_lines"]]
            p_values = (f"{p:.2g}" for p in (one.p_value, one.blended_p_value))
            row(name, kind, *p_values, one.verdict, one.party, *map("{:.1f}".format, seats))


def stands_out(graph, votes, plan, fair):
    """Whether under 5% of the fair plans are as unusual: as cast, and both ways."""

    def is_rare(own):
        totals = [outcomes.district_totals(each, own) for each in (plan[None], fair)]
        weight = own.sum(axis=0) / own.sum()
        usual = ElectionUnderPlans(np.concatenate(totals)).usualness(weight, "margins")
        return np.mean(usual[1:] <= usual[0]) < 0.05

    as_cast = is_rare(votes)
    return as_cast, as_cast and is_rare(blend(votes, graph.edges, plan))


def draw(graph, k, n, rng, thin=None):
    return plans.sample_plans(graph, k, n, TOLERANCE, thin, method="recom", random_state=rng)


def simulated_votes(graph, real_plan, neutral, rng):
    """Whole-map votes under a neutral plan, with each kind of local effect added.

    The graph has the parties' whole-map votes and then their candidates'. A real district's effect
    is the ratio of the two.
    """
    lists = np.split(graph.votes, 2, axis=1)[0]
    totals = outcomes.district_totals(np.array([real_plan, neutral]), graph.votes)
    (real_lists, own_lists), (real_candidates, _) = np.split(totals, 2, axis=2)
    effects = real_candidates / real_lists.clip(1)
    first, second = np.argsort(-lists.sum(axis=0))[:2]
    real_lean, own_lean = (
        (each[:, first] - each[:, second]) / each.sum(axis=1) for each in (real_lists, own_lists)
    )
    absent = np.ones_like(effects)
    absent[rng.integers(len(absent)), rng.choice([first, second])] = 0
    kinds = {
        "none": np.ones_like(effects),
        "matched": effects[real_lean.argsort()][own_lean.argsort().argsort()],
        "shuffled": rng.permutation(effects),
        "absent": absent,
    }
    return {kind: (lists * factor[neutral]).round() for kind, factor in kinds.items()}


def show(found, by):
    table = pd.DataFrame(found, columns=[by, "map", "as cast", "both ways"])
    print(f"{len(table) // table[by].nunique()} plans of each {by}. Percent that stand out:")
    for keys in ([by], [by, "map"]):
        print((100 * table.groupby(keys)[["as cast", "both ways"]].mean()).round(1).to_string())


def alarms():
    found = []
    for name, each in MAPS.items():
        if each.candidates and each.whole_map:
            graph, plan = read(each, f"{each.whole_map},{each.candidates}")
            k, rng = len(plan.labels), np.random.default_rng(0)
            fair = draw(graph, k, FAIR, rng)
            for neutral in draw(graph, k, NEUTRAL, rng, 10 * k):
                for kind, votes in simulated_votes(graph, plan.district, neutral, rng).items():
                    found.append((kind, name, *stands_out(graph, votes, neutral, fair)))
    show(found, "effect")


def power():
    found = []
    for name, each in MAPS.items():
        if each.whole_map:
            graph, plan = read(each, each.whole_map)
            k, rng = len(plan.labels), np.random.default_rng(0)
            fair, problem = draw(graph, k, FAIR, rng), make_map(graph, k, TOLERANCE)
            starts = iter(draw(graph, k, 4 * PLANTED_EACH, rng, 10 * k))
            largest = np.argsort(-graph.votes.sum(axis=0))[:2]
            for party, lead, _ in itertools.product(largest, (0, 0.1), range(PLANTED_EACH)):
                planted = plant(problem, next(starts), graph.votes, party, lead, rng)
                for effort, drawn in planted.items():
                    found.append((effort, name, *stands_out(graph, graph.votes, drawn, fair)))
    show(found, "effort")


def speed():
    """Reading and testing, with the share of that time which blending takes."""
    hungary = {name: found for name, found in DISPUTED.items() if "Hungary" in name}
    jobs = {"Michigan": lambda: enacted.read("MI")}
    jobs |= {
        f"{name}, by county": lambda found=found: read(found, found.whole_map, regions="county")
        for name, found in hungary.items()
    }
    jobs["Selangor"] = lambda: read(MAPS["Selangor"], "PH,BN,PN")
    enacted.judged(*jobs["Selangor"]())  # to compile
    spent = []

    def timed(module, name):
        def call(*arguments, function=getattr(module, name)):  # noqa: B008
            began = time.perf_counter()
            found = function(*arguments)
            spent.append(time.perf_counter() - began)
            return found

        return mock.patch.object(module, name, call)

    row("Map", "Seconds", "Blending adds")
    for name, job in jobs.items():
        spent.clear()
        began = time.perf_counter()
        with timed(comparison, "both_ways"), timed(overall, "steps"):
            enacted.judged(*job())
        seconds = time.perf_counter() - began
        row(name, f"{seconds:.1f}", f"{sum(spent) / (seconds - sum(spent)):.1%}")


if __name__ == "__main__":
    enacted.run(real=real, alarms=alarms, power=power, speed=speed)
