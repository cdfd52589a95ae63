"""The paper's experiment: fair and gerrymandered plans on a city with two tied parties."""

import numpy as np
import pandas as pd

from gerrykern.datasets.simulated import simulate
from gerrykern.detect.auditing import audit
from gerrykern.detect.detector import BiasDetector
from gerrykern.detect.margin.verdicts import UNUSUAL
from gerrykern.detect.ranks import ALPHA
from gerrykern.plans.drawing.city import simulate_city, simulate_votes
from gerrykern.plans.drawing.search import gerrymander
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.audit import audit_plans
from gerrykern.plans.outcomes import seats, to_results
from gerrykern.plans.reading.precincts import read_precincts
from gerrykern.plans.sampling.problem import district_sums
from gerrykern.plans.sampling.sampler import sample_ensemble, sample_plans
from gerrykern.studies import paper
from gerrykern.studies.base import Inputs, StudyTable, precision_and_recall
from gerrykern.support import progress
from gerrykern.support.arrays import Floats, Ints

#: The attributes of the Kraków graphs, the two leading parties first.
KRAKOW_PARTIES = ["KO", "PiS", "Gibala", "TD", "Konfederacja"]
KRAKOW_PARTIES += ["Kulig", "Mazur", "Zjednoczeni", "Samorzadny"]
_DISTRICTS, _TOLERANCE, _THIN = 43, 0.25, 10_000
_N_FAIR, _ENSEMBLE_SIZE, _DRAWN_EACH, _FEWEST_SEATS_DRAWN = 128, 1000, 14, 29
_COUNCIL_SIZES, _PLANS_PER_CITY = range(15, 51, 5), 300  # 2,400 elections, as the paper had


def plans(inputs: Inputs) -> list[StudyTable]:
    """Precision and recall of the margin test, the index on three training sets, and ensembles."""
    graph = read_precincts(inputs.path("krakow2024-tied.json"), "wyborcy", KRAKOW_PARTIES)
    detectors = _detectors(inputs)
    rng = np.random.default_rng(inputs.seed)
    fair, ensemble, fresh = (
        sample_ensemble(
            graph, _DISTRICTS, n, _TOLERANCE, _THIN, random_state=rng, n_jobs=inputs.n_jobs
        )
        for n in (_N_FAIR, _ENSEMBLE_SIZE, _ENSEMBLE_SIZE)
    )
    drawn = {
        party: _graded_gerrymanders(graph, party, rng, inputs.n_jobs)
        for party in KRAKOW_PARTIES[:2]
    }
    everything = np.vstack([fair.plans, *drawn.values()])
    planted = np.arange(len(everything)) >= _N_FAIR

    results = to_results(graph, everything)
    audits = {
        name: d.audit(results).elections.sort_values("election") for name, d in detectors.items()
    }
    verdicts = next(iter(audits.values()))  # the same under any detector
    scores: dict[str, Floats] = {"margin test": verdicts["p_value"].to_numpy()}
    scores |= {name: table["index"].to_numpy() for name, table in audits.items()}
    doubts = {"margin test": verdicts["caveat"]} | {n: t["warning"] for n, t in audits.items()}
    tests = audit_plans(graph, np.vstack([everything, fresh.plans]), ensemble).comparisons
    scores["ensemble test"], of_fresh = np.split(
        np.array([t.p_value for t in tests]), [len(planted)]
    )
    flagged = {name: score < ALPHA for name, score in scores.items()}
    flagged["margin test"] = (verdicts["verdict"] == UNUSUAL).to_numpy()
    rows = [
        {
            "test": name,
            **precision_and_recall(flagged[name], planted),
            "false alarms": flagged[name][~planted].mean(),
            "warned": (doubts[name] != "").mean() if name in doubts else np.nan,
            "fair plans": _span(score[~planted], ".3f"),
            "drawn plans": _span(score[planted], ".3f"),
        }
        for name, score in scores.items()
    ]
    rows += [
        {"test": name, "precision": p, "recall": r} for name, (p, r) in paper.EXPERIMENT.items()
    ]
    title = f"{_N_FAIR} uniform and {planted.sum()} gerrymandered plans on Kraków, altered to a tie"
    remark = _on_fresh_plans(graph, fresh.plans, of_fresh) + _on_seats(graph, fair.plans, drawn)
    return [StudyTable(title, pd.DataFrame(rows).round(3), remark)]


def _detectors(inputs: Inputs) -> dict[str, BiasDetector]:
    """Fit the index to each of the three training sets."""
    general = simulate(2400, (15, 45), gerrymandered=0, random_state=inputs.seed).results
    municipal = _municipal_elections(np.random.default_rng([inputs.seed, 1]), inputs.n_jobs)
    return {
        "index, trained on subnational": inputs.audit("subnational").detector,
        "index, trained on the general simulator": BiasDetector(n_jobs=inputs.n_jobs).fit(general),
        "index, trained on simulated cities": BiasDetector(n_jobs=inputs.n_jobs).fit(municipal),
    }


def _on_fresh_plans(graph: PrecinctGraph, fresh: Ints, p_values: Floats) -> str:
    """Say how often each test flags fair plans that are no part of the ensemble."""
    alarms = np.mean(p_values < ALPHA)
    called = (audit(to_results(graph, fresh)).elections["verdict"] == UNUSUAL).mean()
    return (
        f"The ensemble test uses {_ENSEMBLE_SIZE:,} other fair plans, and flags {alarms:.1%} of "
        f"{_ENSEMBLE_SIZE:,} more. The margin test calls {called:.1%} of those unusual. "
    )


def _on_seats(graph: PrecinctGraph, fair: Ints, drawn: dict[str, Ints]) -> str:
    return " ".join(
        f"{party} has {_span(seats(graph, fair)[:, i], 'g')} seats in the fair plans and "
        f"{_span(seats(graph, own)[:, i], 'g')} in those drawn for it."
        for i, (party, own) in enumerate(drawn.items())
    )


def _municipal_elections(rng: np.random.Generator, n_jobs: int | None) -> pd.DataFrame:
    """Fair plans on simulated cities, each with new votes of 2 to 10 parties, all standing."""
    tables = []
    with progress.stage("Simulating cities", len(_COUNCIL_SIZES)) as advance:
        for k in _COUNCIL_SIZES:
            city, shapes = simulate_city(10 * k, rng)
            points = np.array(
                [np.mean(f["geometry"]["coordinates"][0], 0) for f in shapes["features"]]
            )
            fair = sample_plans(
                city, k, _PLANS_PER_CITY, _TOLERANCE, random_state=rng, n_jobs=n_jobs
            )
            for i, plan in enumerate(fair):
                shares = rng.dirichlet(np.ones(rng.integers(2, 11)))
                votes = district_sums(plan, simulate_votes(points, city.population, shares, rng), k)
                district, party = np.nonzero(votes)
                rows = {"district": district, "party": party, "votes": votes[district, party]}
                tables.append(pd.DataFrame({"election": f"Simulated {k}-{i}", **rows}))
            advance(1)
    return pd.concat(tables)


def _span(values: Floats, form: str) -> str:
    return f"{values.min():{form}}–{values.max():{form}}"


def _graded_gerrymanders(
    graph: PrecinctGraph, party: str, rng: np.random.Generator, n_jobs: int | None
) -> Ints:
    """Draw the best plan that a short search finds, and weaker ones at even steps below it."""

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
        steps = (
            np.linspace(_FEWEST_SEATS_DRAWN, max(most, _FEWEST_SEATS_DRAWN), _DRAWN_EACH)
            .round()
            .astype(int)[:-1]
        )
        return np.array([*(draw(5, int(wanted))[0] for wanted in steps), best])
