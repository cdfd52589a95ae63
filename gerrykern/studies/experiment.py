"""The paper's experiment: fair and gerrymandered plans on a city with two tied parties."""

import numpy as np
import pandas as pd

from gerrykern.datasets.simulated import simulate
from gerrykern.detect.detector import BiasDetector
from gerrykern.plans.comparison import compare_plan
from gerrykern.plans.drawing import gerrymander
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.outcomes import seats, to_results
from gerrykern.plans.read import read_precincts
from gerrykern.plans.sampler import sample_ensemble
from gerrykern.studies import paper
from gerrykern.studies.base import Finding, Inputs, precision_and_recall
from gerrykern.support import progress
from gerrykern.support.arrays import Floats, Ints

_PARTIES = [
    "KO",
    "PiS",
    "Gibala",
    "TD",
    "Konfederacja",
    "Kulig",
    "Mazur",
    "Zjednoczeni",
    "Samorzadny",
]
_DISTRICTS, _TOLERANCE, _THIN = 43, 0.25, 10_000
_FAIR, _ENSEMBLE, _DRAWN_EACH, _WEAKEST = 128, 1000, 14, 29
_ALPHA = 0.05


def plans(inputs: Inputs) -> list[Finding]:
    """Precision and recall of the index, under two references, and of the ensemble test."""
    graph = read_precincts(inputs.path("krakow2024-tied.json"), "wyborcy", _PARTIES)
    municipal = simulate(2400, (15, 45), gerrymandered=0, random_state=inputs.seed).results
    detectors = {
        "index, subnational reference": inputs.audit("subnational").detector,
        "index, simulated municipal reference": BiasDetector(n_jobs=inputs.n_jobs).fit(municipal),
    }
    rng = np.random.default_rng(inputs.seed)
    fair, ensemble = (
        sample_ensemble(
            graph, _DISTRICTS, n, _TOLERANCE, _THIN, random_state=rng, n_jobs=inputs.n_jobs
        )
        for n in (_FAIR, _ENSEMBLE)
    )
    drawn = {party: _graded(graph, party, rng, inputs.n_jobs) for party in _PARTIES[:2]}
    everything = np.vstack([fair.plans, *drawn.values()])
    planted = np.arange(len(everything)) >= _FAIR

    results = to_results(graph, everything)
    scores: dict[str, Floats] = {
        name: detector.audit(results).elections.sort_values("election")["index"].to_numpy()
        for name, detector in detectors.items()
    }
    scores["ensemble test"] = np.array(
        [compare_plan(graph, p, ensemble).p_value for p in everything]
    )
    rows = [
        {
            "test": name,
            **precision_and_recall(score < _ALPHA, planted),
            "false alarms": (score[~planted] < _ALPHA).mean(),
            "fair plans": _span(score[~planted], ".3f"),
            "drawn plans": _span(score[planted], ".3f"),
        }
        for name, score in scores.items()
    ]
    rows += [
        {"test": name, "precision": p, "recall": r} for name, (p, r) in paper.EXPERIMENT.items()
    ]
    spans = [
        f"{party} has {_span(seats(graph, fair.plans)[:, i], 'g')} seats in the fair plans and "
        f"{_span(seats(graph, own)[:, i], 'g')} in those drawn for it."
        for i, (party, own) in enumerate(drawn.items())
    ]
    title = f"{_FAIR} fair and {planted.sum()} gerrymandered plans on Kraków, altered to a tie"
    remark = f"The ensemble test uses {_ENSEMBLE:,} other fair plans. {' '.join(spans)}"
    return [Finding(title, pd.DataFrame(rows).round(3), remark)]


def _span(values: Floats, form: str) -> str:
    return f"{values.min():{form}}–{values.max():{form}}"


def _graded(graph: PrecinctGraph, party: str, rng: np.random.Generator, n_jobs: int | None) -> Ints:
    """The best plan that a short search finds, and others at even steps down to the weakest."""

    def draw(seconds: float, wanted: int | None = None) -> tuple[Ints, int]:
        found = gerrymander(
            graph,
            _DISTRICTS,
            party,
            _TOLERANCE,
            seconds,
            seats=wanted,
            random_state=rng,
            n_jobs=n_jobs,
        )
        advance(1)
        return found.assignment, found.seats

    with progress.stage(f"Drawing plans for {party}", _DRAWN_EACH) as advance:
        best, most = draw(10)
        steps = np.linspace(_WEAKEST, max(most, _WEAKEST), _DRAWN_EACH).round().astype(int)[:-1]
        return np.array([*(draw(5, int(wanted))[0] for wanted in steps), best])
