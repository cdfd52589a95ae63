"""One object of each public class, made of simulated data, and what each answers.

Run with a release on the path, this writes that release's fixture, which is never written again:

    python -P tests/pickles.py tests/fixtures
"""

import lzma
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import gerrykern as gk
from gerrykern import plans


def objects():
    rng, results = np.random.default_rng(0), gk.datasets.simulate(22, 8, random_state=0).results
    table = results.table.drop(columns="won")
    one = table[table.election == table.election[0]]
    one = gk.read_results(pd.concat([one, one.head(1).assign(district="Unopposed")]))
    margin_test, detector = gk.MarginTest("own").fit(results), gk.BiasDetector().fit(results)
    X = rng.normal(size=(60, 2))

    cells = np.arange(36).reshape(6, 6)
    edges = np.c_[
        np.r_[cells[:-1].flat, cells[:, :-1].flat], np.r_[cells[1:].flat, cells[:, 1:].flat]
    ]
    votes = dict(zip("AB", rng.integers(20, 60, (2, 36)), strict=True))
    nodes = pd.DataFrame({"id": range(36), "population": 100, **votes})
    graph = plans.read_precincts(
        nodes, parties=["A", "B"], edges=pd.DataFrame(edges, columns=["source", "target"])
    )
    plan = plans.read_plan(pd.DataFrame({"id": range(36), "district": cells.ravel() // 12}), graph)
    ensemble = plans.sample_ensemble(graph, 3, n_plans=40, tolerance=0.1, random_state=0)
    return {
        "results": one,
        "model": gk.ConditionalCDF(n_neighbors=10, scale=1.0).fit(X, X[:, 0] + rng.normal(size=60)),
        "threshold": gk.SeatThreshold().fit(results),
        "margin test": margin_test,
        "detector": detector,
        "audit of one": gk.audit(one, margin_test=margin_test),
        "audit of many": detector.audit(results, margin_test=margin_test),
        "graph": graph,
        "plan": plan,
        "ensemble": ensemble,
        "plan audit": plans.audit_plans(graph, plan, ensemble),
    }


def answers(of):
    """Tables that the objects hold, or that they work out afresh."""
    results, queries = of["results"], np.linspace(-1, 1, 8).reshape(4, 2)
    fair = plans.compare_plan(of["graph"], of["plan"], of["ensemble"])
    return {
        "table": results.table,
        "dropped": results.dropped,
        "quantiles": pd.DataFrame(of["model"].quantile(queries, [0.2, 0.7], grid=True)),
        "thresholds": pd.DataFrame(of["threshold"].threshold([4, 5], [2.0, 3.0])),
        "margins": gk.audit(results, margin_test=of["margin test"]).margins,
        "index": of["detector"].audit(results).elections[["index"]],
        "one": of["audit of one"].elections,
        "many": of["audit of many"].elections,
        "margins of many": of["audit of many"].margins,
        "seats": fair.parties[["party", "seats"]],
        "plan": of["plan audit"].comparisons[0].parties,
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    made = objects()
    content = pickle.dumps((made, answers(made)), protocol=4)
    Path(sys.argv[1], f"pickled-{gk.__version__}.xz").write_bytes(lzma.compress(content))
