"""pytest-benchmark cases for the kernels of maps, on one thread: ``pytest benchmarks``."""

import numpy as np
import pytest

from gerrykern import plans
from gerrykern.kernels.maps import tallies
from gerrykern.kernels.maps.recombine import recombine
from gerrykern.plans.sampling.problem import make_map, make_plans, make_scratch
from gerrykern.plans.sampling.start import starting_plan

K, TOLERANCE = 8, 0.1
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # so few plans prove nothing


@pytest.fixture(scope="module")
def graph():
    return plans.simulate_city(400, random_state=0).graph


@pytest.fixture(scope="module")
def drawn(graph):
    return plans.sample_plans(graph, K, 500, TOLERANCE, 1, method="recom", random_state=0)


@pytest.mark.parametrize(
    ("method", "thin"), [("recom", 100), ("reversible", 100), ("uniform", 10_000)]
)
def test_chain(timed, graph, method, thin):
    options = {"method": method, "burn_in": 0, "n_chains": 1, "n_jobs": 1, "random_state": 0}
    found = timed(lambda: plans.sample_plans(graph, K, 10, TOLERANCE, thin, **options))
    assert (found[0] != found[-1]).any()


def test_starting_plan(timed, graph):
    problem = make_map(graph, K, 0.01)
    assert timed(starting_plan, graph, problem, K, np.random.default_rng(0)).max() == K - 1


def test_recombine(timed, graph, drawn):
    problem = make_map(graph, K, 0.01)

    def balance():
        state = make_plans(problem, drawn[0].astype(np.int64))
        return recombine(
            problem, state, make_scratch(problem, np.random.default_rng(0)), 1.0, 10**6
        )

    assert timed(balance)


def test_totals_and_margins(timed, graph, drawn):
    def margins():
        totals = np.zeros((len(drawn), K, graph.votes.shape[1]))
        tallies.add_totals(drawn, np.array(graph.votes, np.float64, order="C"), totals)
        found = np.empty_like(totals)
        tallies.fill_margins(totals, found)
        return found

    assert (timed(margins).max(axis=2) >= 0).all()


def test_gerrymander(timed, graph):
    found = timed(lambda: plans.gerrymander(graph, K, graph.parties[0], 0.2, 2, random_state=0))
    assert max(found.stages.values()) > 0
