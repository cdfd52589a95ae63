"""A warning is about the user's input, and names the user's line."""

import numpy as np
import pytest

import gerrykern as gk


def test_a_warning_from_deep_within_names_the_caller():
    graph = gk.plans.simulate_city(400, random_state=0).graph
    for sample in (gk.plans.sample_ensemble, gk.plans.sample_plans):
        with pytest.warns(gk.plans.MixingWarning) as raised:
            sample(graph, 20, 200, 0.2, thin=1, burn_in=0, random_state=0)
        assert {warning.filename for warning in raised} == {__file__}


def test_a_curve_asks_for_nothing_within_its_gaps(audited, monkeypatch):
    """The estimator would warn of such points, which the user never gave."""
    asked = []

    def predict(self, X, real=gk.ConditionalCDF.predict):
        asked.append(len(X))
        return real(self, X)

    monkeypatch.setattr(gk.ConditionalCDF, "predict", predict)
    is_drawn = np.isfinite(gk.report.plot_seats_votes(audited).lines[0].get_ydata())
    assert not is_drawn.all()
    assert asked == [is_drawn.sum()]
