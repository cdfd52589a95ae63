"""The ensemble test outside the US: ``python -m validation.multiparty [PART...]``.

The parts are ``real``, ``alarms``, ``power`` and ``speed``.
"""

import itertools
import time
from unittest import mock

import numpy as np
import pandas as pd

from gerrykern import plans
from gerrykern.plans import outcomes
from gerrykern.plans.blending import blend
from gerrykern.plans.judging import comparison, overall
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.plans.sampling.problem import make_map
from tests.real_maps import DISPUTED, MAPS, read
from validation import enacted
from validation.enacted import row
from validation.headline import plant

FAIR, NEUTRAL, PLANTED_EACH, TOLERANCE = 1000, 200, 6, 0.15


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
