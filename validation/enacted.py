"""The ensemble test on states' published files: ``python -m validation.enacted [PART...]``.

The parts are ``plans``, ``minorities``, ``stations``, ``alarms`` and ``counties``.
"""

import sys
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans import outcomes
from gerrykern.plans.judging.elections import chosen_elections
from tests.places import real_data

#: The states that come as a zip from Dave's Redistricting. The others are rdabase's.
ZIPPED = ("CO", "MI", "NV")
PLANS = [(state, "Congress") for state in ("TX", "IL", "MI", "NV", "NC", "CO", "GA")]
PLANS += [("GA", "Lower"), ("NC", "Lower")]
NEUTRAL = 400


def read(state, chamber="Congress", **options):
    """A state's graph, and its plan of 2022."""
    maps = real_data() / "maps"
    if state in ZIPPED:
        graph = plans.read_precincts(maps / f"Geojson_{state}.v06.zip", **options)
    else:
        edges = maps / f"{state}_2020_graph.json"
        graph = plans.read_precincts(maps / f"{state}_2020_data.csv", edges=edges, **options)
    if state == "NV":
        blocks = [maps / f"NV_2020_block_{part}.csv" for part in ("vtd", "data")]
        return graph, plans.read_plan(maps / "NV_2022_Congress_Official.csv", graph, blocks=blocks)
    return graph, plans.read_plan(maps / f"{state}_2022_{chamber}_Official_Proxy.csv", graph)


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def judged(graph, plan, **options):
    return plans.audit_plans(graph, plan, random_state=0, **options).overall[0]


def figures(found):
    """The Democrats' seats, those of the fair plans, and the verdict."""
    party = found.parties.iloc[0]
    return f"{party.seats:.1f}", f"{party.fair_mean:.1f}", f"{found.p_value:.2g}", found.verdict


def margin_tests(graph, plan):
    """`audit`'s verdict and p-value for the plan's districts, under each election."""
    for election in chosen_elections(graph, None):
        alone = replace(graph, parties=election.parties, votes=graph.votes[:, election.columns])
        found = gk.audit(plans.to_results(alone, plan)).elections.iloc[0]
        yield found["verdict"], found["p_value"]


def enacted():
    row(
        "Plan",
        "Districts",
        "Seats",
        "Fair",
        "p",
        "Verdict",
        "Blended",
        "Splits",
        "Fair",
        "audit",
        "Warnings",
    )
    for state, chamber in PLANS:
        graph, plan = read(state, chamber)
        found, (verdicts, p_values) = (
            judged(graph, plan),
            zip(*margin_tests(graph, plan), strict=True),
        )
        splits = (
            f"{found.summary[name]:.0f}" for name in ("split_counties", "fair_split_counties")
        )
        audit = f"{pd.Series(verdicts).value_counts().to_dict()}, least p {min(p_values):.2g}"
        row(
            f"{state} {chamber}",
            len(plan.labels),
            *figures(found),
            f"{found.blended_p_value:.2g}",
            *splits,
            audit,
            found.warnings,
        )


def minorities():
    row("Plan", "Rule", "Seats", "Fair", "p", "Verdict", "Warnings")
    for chamber, shares in (("Congress", (0.5, 0.45)), ("Lower", (0.5,))):
        graph, plan = read("GA", chamber)
        for share in shares:
            with warnings.catch_warnings(record=True) as raised:
                warnings.simplefilter("always")
                rule = {"minority_districts": {"Black": share}}
                audit = plans.audit_plans(graph, plan, random_state=0, **rule)
            said = [str(each.message) for each in raised] + audit.overall[0].warnings
            row(chamber, *audit.ensemble.minority_districts, *figures(audit.overall[0]), said)


def edges_found(by_borders, by_points):
    """The share of the true borders that are found, and of the edges found that are true."""
    true, found = ({*map(tuple, graph.edges.tolist())} for graph in (by_borders, by_points))
    return f"{len(true & found) / len(true):.0%}", f"{len(true & found) / len(found):.0%}"


def stations():
    row("Map", "Found", "True", "Seats", "Fair", "p", "Verdict", "Seats", "Fair", "p", "Verdict")
    for state in ZIPPED:
        (true, plan), (near, _) = read(state), read(state, coordinates="labelx,labely")
        both = (cell for graph in (true, near) for cell in figures(judged(graph, plan)))
        row(state, *edges_found(true, near), *both)

    # Kraków has no such plan, so some are simulated. A station stands in its precinct's middle.
    parties = ["KO", "PiS", "Gibala", "TD", "Konfederacja"]
    city = real_data() / "graphs/krakow2024.json"
    true = plans.read_precincts(city, "wyborcy", parties, shapes=city.with_suffix(".geojson"))
    x, y = np.transpose([max(rings, key=len)[:-1].mean(axis=0) for rings in true.shapes])
    table = true.attributes.assign(x=x, y=y)
    near = plans.read_precincts(table, "wyborcy", parties, coordinates="x,y")
    neutral = plans.sample_plans(true, 15, 100, 0.1, 300, method="recom", random_state=1)
    drawn = [
        plans.gerrymander(true, 15, party, 0.1, 2, random_state=seed).assignment
        for party in parties[:3]
        for seed in range(10)
    ]
    row("Kraków", *edges_found(true, near))
    for name, tested in (("neutral", neutral), ("gerrymandered", drawn)):
        audits = [plans.audit_plans(g, tested, tolerance=0.1, random_state=0) for g in (true, near)]
        alarms = np.array([[v.verdict == "unusual" for v in audit.overall] for audit in audits])
        row(name, len(tested), "unusual", *alarms.sum(axis=1), "same", np.equal(*alarms).sum())


def alarms():
    row("State", "Neutral plans", "Overall", "Under some election")
    for state in ZIPPED:
        graph, plan = read(state)
        k = len(plan.labels)
        kinds = {
            "ReCom": {"method": "recom"},
            "ReCom, whole counties": {"method": "recom", "counties": "county"},
            "reversible": {"method": "reversible"},
        }
        for name, kind in kinds.items():
            neutral = plans.sample_plans(graph, k, NEUTRAL, 0.01, 30 * k, random_state=1, **kind)
            splits = int(np.median(outcomes.split_counties(graph.counties("county"), neutral)))
            # As many draws as a close call gets.
            alike = {"tolerance": 0.01, "split_counties": splits, "effective_n": 1500}
            fair = plans.audit_plans(graph, plan, random_state=0, **alike).ensemble
            audit = plans.audit_plans(graph, neutral, fair)
            overall = [found.verdict == "unusual" for found in audit.overall]
            some = [any(e.verdict == "unusual" for e in audit.elections(v)) for v in audit.overall]
            row(state, name, f"{np.mean(overall):.1%}", f"{np.mean(some):.1%}")


def counties():
    row("Plan", "Seconds with counties", "Without", "Ratio")
    judged(*read("CO"), effective_n=1)  # to compile
    for state, chamber in PLANS:
        graph, plan = read(state, chamber)
        times = [time.perf_counter()]
        for ignored in (False, True):
            judged(graph, plan, ignore_counties=ignored)
            times.append(time.perf_counter())
        kept, free = np.diff(times)
        row(f"{state} {chamber}", f"{kept:.1f}", f"{free:.1f}", f"{kept / free:.2f}")


def run(**parts):
    """Run the studies that the command line names, or else all."""
    warnings.simplefilter("ignore")
    if not real_data() or not parts.keys() >= set(sys.argv[1:]):
        sys.exit(f"Set GERRYKERN_DATA, and name any of {', '.join(parts)}.")
    for name in sys.argv[1:] or parts:
        print(f"\n{name}")
        parts[name]()


if __name__ == "__main__":
    run(plans=enacted, minorities=minorities, stations=stations, alarms=alarms, counties=counties)
