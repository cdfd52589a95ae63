"""Results joined to their maps: ``python -m validation.joining [PART...]``.

The parts are ``published``, ``speed``, ``growth`` and ``page``. The last two simulate stations.
"""

import contextlib
import io
import json
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import gerrykern as gk
from benchmarks.timing import race
from gerrykern.cli.app import app
from tests.real_maps import PUBLISHED, words_of
from validation import enacted
from validation.enacted import row


def run(*words):
    """What a command of ``gerrykern plans`` prints to standard output."""
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        app(["plans", *map(str, words)], standalone_mode=False)
    return out.getvalue()


def seconds(job, *arguments, **options):
    start = time.perf_counter()
    job(*arguments, **options)
    return time.perf_counter() - start


def published(folder):
    row("Set", "Precincts", "Spread", "p", "Blended", "Unspread", "Blended", "Verdict", "Hangs")
    for name, (join, test) in PUBLISHED.items():
        run("join", *words_of(join, folder), "--out", joined := folder / "joined.gpkg")
        table = run("test", joined, *words_of(test, folder), "--format", "json")
        found = json.loads(table)[0]
        graph = gk.plans.read_precincts(joined, bridge_islands=True)
        titles = ("p_value", "blended_p_value", "placed_p_value", "placed_blended_p_value")
        p_values = (f"{found[title]:.2g}" if title in found else "" for title in titles)
        spread = f"{graph.spread_votes.sum() / graph.votes.sum():.0%}"
        row(name, len(graph), spread, *p_values, found["verdict"], "hangs" in found["warnings"])


def speed(folder):
    """The whole of `plans join`, beside `read_precincts` of the same shapes."""
    row("Set", "Join, s", "Shapes, s", "Ratio")
    for name, people in (("Berlin, federal", "BWK"), ("Toronto", "TOTALVOTES")):
        words = words_of(PUBLISHED[name][0], folder)
        shapes = [word for word in words if word.endswith((".shp", ".geojson"))]
        join, reading = race(
            partial(run, "join", *words, "--out", folder / "joined.gpkg"),
            partial(gk.plans.read_precincts, shapes, people),
        )
        row(name, f"{join:.2f}", f"{reading:.2f}", f"{join / reading:.2f}")


def simulated(folder, n, side):
    """A long table of results and one of stations, for side * side districts with postal votes."""
    rng = np.random.default_rng(0)
    place = rng.random((n, 2))
    district = (place * side).astype(int) @ (side, 1) + 1
    number = pd.Series(district).groupby(district).cumcount() + 1
    stations = pd.DataFrame({"seat": district, "no": number})
    stations[["longitude", "latitude"]] = 3 * place + (10, 50)
    stations.to_csv(folder / "stations.csv", index=False)
    lean = 60 * np.sin(12 * place[:, 0]) * np.cos(9 * place[:, 1])
    votes = {party: rng.poisson(mean + way * lean) for party, mean, way in _PARTIES}
    table = pd.DataFrame({"district": district, "station": number} | votes)
    postal = (table.groupby("district").sum() // 4).assign(station="postal").reset_index()
    results = pd.concat([table, postal]).melt(["district", "station"], None, "party", "votes")
    results.to_csv(folder / "results.csv", index=False)
    return "join", folder / "results.csv", "--map", folder / "stations.csv", "-o", folder / "j.csv"


_PARTIES = (("Alder", 200, 1), ("Birch", 200, -1), ("Cedar", 90, 0), ("Elm", 40, 0))


def growth(folder):
    row("Stations", "Join, s", "Peak, MB", "Reading the joined file, s")
    run(*simulated(folder, 60_000, 4))  # so that every kernel is loaded
    for n in (25_000, 50_000, 100_000, 200_000):
        words = simulated(folder, n, round((n / 500) ** 0.5))
        join = min(seconds(run, *words) for _ in range(2))
        tracemalloc.start()
        run(*words)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        reading = seconds(gk.plans.read_precincts, words[-1])
        row(f"{n:,}", f"{join:.1f}", f"{peak:.0f}", f"{reading:.1f}")


def page(folder):
    row("Stations", "Districts", "Test of 200 plans, s", "Page, s", "Ratio")
    for side in (5, 10, 20):
        run(*(words := simulated(folder, 50_000, side)))
        graph = gk.plans.read_precincts(words[-1])
        start = time.perf_counter()
        audit = gk.plans.audit_plans(graph, n_plans=200, random_state=0)
        test = time.perf_counter() - start
        drawing = seconds(lambda: gk.report.write_plan_report(audit, folder / "page"))  # noqa: B023
        row("50,000", side * side, f"{test:.1f}", f"{drawing:.1f}", f"{drawing / test:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = (published, speed, growth, page)
        enacted.run(**{part.__name__: partial(part, Path(scratch)) for part in parts})
