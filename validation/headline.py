"""Which statistic should head the ensemble test: ``python -m validation.headline``.

Gerrymanders are planted on real maps, and each candidate statistic tests them against ReCom's
plans. It also tests neutral plans of other makes, where an alarm is false. No enacted plan takes
part.
"""

import itertools
import sys
import warnings

import numpy as np
import pandas as pd

from gerrykern import plans
from gerrykern.plans import measures, outcomes
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.plans.sampling import compact
from gerrykern.plans.sampling.problem import make_map
from gerrykern.studies.experiment import KRAKOW_PARTIES
from tests.places import real_data

#: The graph, its population and parties, the districts and the tolerance.
MAPS = [
    ("maryland", "population", ["D", "R"], 8, 0.01),
    ("pennsylvania", "population", ["T16SEND", "T16SENR"], 18, 0.01),
    ("wisconsin", "population", ["D", "R"], 8, 0.01),
    ("wisconsin", "population", ["D", "R"], 33, 0.02),
    ("new-hampshire", "TOTPOP", ["PRES16D", "PRES16R"], 24, 0.1),
    ("krakow2024-tied", "wyborcy", KRAKOW_PARTIES, 43, 0.25),
]
BURST, REPEATS = 10, 6
BURSTS_A_DISTRICT = {"weak": 3, "strong": 15}
LEADS = {"any win": 0.0, "safe wins": 0.1}
#: The standard deviation of the logarithm of the error in each party's votes, as drawn on.
ERRORS = {"votes known": 0.0, "votes misjudged": 0.1}


def plant(problem, start, votes, party, lead, rng):
    """Short bursts: take a few steps, and go on from the plan with most wins for `party`."""
    burst, k, best, found = np.empty((BURST, len(start)), np.int32), start.max() + 1, start, {}
    for done in range(1, k * max(BURSTS_A_DISTRICT.values()) + 1):
        chain = compact.TreeChain(problem, best, "recom", None, rng)
        compact.draw([chain], [burst], 0, 1, 1, lambda steps: None)
        seen = np.vstack([best, burst])[::-1]  # the latest wins a tie
        wins = (
            ElectionUnderPlans(outcomes.district_totals(seen, votes)).margins[..., party] > lead
        ).sum(1)
        best = seen[wins.argmax()]
        found |= {name: best for name, n in BURSTS_A_DISTRICT.items() if n * k == done}
    return found


def chances(graph, fair, tested):
    """For each statistic, the share of fair plans at least as unusual as each tested one."""
    totals = outcomes.district_totals(np.vstack([fair, tested]), graph.votes)
    weight, m = graph.votes.sum(axis=0) / graph.votes.sum(), len(fair)

    def share_below(values, side="right"):
        return np.searchsorted(np.sort(values[:m]), values, side) / m

    def either_tail(columns, weight):
        mid = np.array([share_below(v) + share_below(v, "left") for v in columns.round(9).T]).T / 2
        return np.log(np.minimum(mid, 1 - mid).clip(0.1 / m)) @ weight

    ranked = ElectionUnderPlans(totals).ranked
    far = (ranked - ranked[:m].mean(axis=0)) / ranked[:m].std(axis=0)
    usual = {"Seats": either_tail(outcomes.seats_won(totals), weight)}
    for swing in (0.05, 0.1):
        smoothed = ElectionUnderPlans(totals).smoothed_seats(swing)
        usual[f"Smoothed seats, {swing:g}"] = either_tail(smoothed, weight)
    usual["All ranks"] = -(far**2).sum(axis=1) @ weight
    usual["Seats or all ranks"] = np.minimum(
        *(share_below(usual[s]) for s in ("Seats", "All ranks"))
    )
    usual["Furthest rank"] = -abs(far).max(axis=1) @ weight
    usual["Close ranks"] = np.array(
        [*ElectionUnderPlans(totals[:m]).usualness(weight, "margins")]
        + [
            ElectionUnderPlans(totals[[i, *range(m)]]).usualness(weight, "margins")[0]
            for i in range(m, len(totals))
        ]
    )
    for name, values in measures.two_party_values(totals, *np.argsort(-weight)[:2]).items():
        usual[name] = either_tail(values[:, None], np.ones(1))
    return pd.DataFrame({name: share_below(v.round(9))[m:] for name, v in usual.items()})


def trial(data, name, population, parties, k, tolerance):
    """One map's tested plans, each with its kind and its chances."""
    graph = plans.read_precincts(data / "graphs" / f"{name}.json", population, parties)
    rng, problem = np.random.default_rng(k), make_map(graph, k, tolerance)
    options = {"tolerance": tolerance, "random_state": rng}
    fair = plans.sample_plans(graph, k, 2000, method="recom", **options)
    starts = iter(plans.sample_plans(graph, k, 8 * REPEATS, thin=20 * k, method="recom", **options))
    rows, largest = [], np.argsort(-graph.votes.sum(axis=0))[:2]
    for party, aim, known, _ in itertools.product(largest, LEADS, ERRORS, range(REPEATS)):
        votes = graph.votes * np.exp(rng.normal(0, ERRORS[known], len(parties)))
        for effort, plan in plant(problem, next(starts), votes, party, LEADS[aim], rng).items():
            rows.append(("planted", effort, aim, known, plan))
    neutral = {"reversible": plans.sample_plans(graph, k, 400, method="reversible", **options)}
    if "COUNTY" in graph.attributes:
        whole = plans.sample_plans(graph, k, 400, method="recom", counties="COUNTY", **options)
        neutral["whole counties"] = whole
    rows += [(make, "", "", "", plan) for make, drawn in neutral.items() for plan in drawn]
    table = pd.DataFrame(rows, columns=["kind", "effort", "aim", "known", "plan"])
    alarms = chances(graph, fair, np.array(table.pop("plan").tolist())) < 0.05
    return alarms.set_axis(pd.MultiIndex.from_frame(table.assign(map=f"{name} {k}")))


def main():
    warnings.simplefilter("ignore")
    if not (data := real_data()):
        sys.exit("This needs the real graphs: set GERRYKERN_DATA.")
    alarms = pd.concat([trial(data, *setting) for setting in MAPS])
    planted = alarms.xs("planted")
    by_map = alarms.groupby(["kind", "map"]).mean()
    tables = [by_map.groupby("kind").mean(), by_map]
    tables += [planted.groupby(level).mean() for level in ("effort", "aim", "known")]
    print(f"{len(planted)} planted gerrymanders. Percent of plans called unusual:")
    for table in tables:
        print((100 * table).round(1).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
