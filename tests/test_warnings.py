"""A warning is about the user's input, and names the user's line."""

import warnings

import numpy as np
import pytest

import gerrykern as gk


def test_a_warning_from_deep_within_names_the_caller():
    graph = gk.plans.simulate_city(400, random_state=0).graph
    for sample in (gk.plans.sample_ensemble, gk.plans.sample_plans):
        with pytest.warns(gk.plans.MixingWarning) as raised:
            sample(graph, 20, 200, 0.2, thin=1, burn_in=0, random_state=0)
        assert {warning.filename for warning in raised} == {__file__}


def test_a_curve_with_gaps_asks_for_nothing_within_them(corpus):
    table = corpus.results.table
    second = table[table.election == table.election.iloc[0]]
    landslide = second.assign(
        election="Landslide", votes=second.votes * np.where(second.party == "Alder", 300, 1)
    )
    audit = gk.audit([table.drop(columns="won"), landslide.drop(columns="won")])
    with warnings.catch_warnings(action="error", category=UserWarning):
        curve = gk.report.plot_seats_votes(audit).lines[0].get_ydata()
    assert np.isfinite(curve).any()
    assert np.isnan(curve[-20:]).all()
