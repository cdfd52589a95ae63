"""The replication's studies."""

import io

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.studies import empirical, simulations
from gerrykern.studies.base import Inputs


def test_diversity_measures_against_their_definitions():
    found = simulations._diversity_measures(3, 1, np.random.default_rng(0))
    shares = np.column_stack([found[name] for name in ("smallest", "median", "largest")])
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    gini = abs(shares[:, :, None] - shares[:, None]).sum(axis=(1, 2)) / 6
    np.testing.assert_allclose(found["Gini"], gini, atol=1e-12)
    expected = (found["alpha"] + 1) / (3 * found["alpha"] + 1)  # of a symmetric Dirichlet
    assert (found["Herfindahl"] - expected).mean() == pytest.approx(0, abs=0.003)


def test_least_squares_against_statsmodels():
    from statsmodels.api import OLS, add_constant

    table = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)), columns=["index", "a", "b"])
    ours, theirs = (
        empirical._least_squares(table, ["a", "b"]),
        OLS(table["index"], add_constant(table[["a", "b"]].abs())).fit(),
    )
    np.testing.assert_allclose(ours.estimate, theirs.params, atol=0.001)
    np.testing.assert_allclose(ours.t, theirs.tvalues, atol=0.06)


def test_characteristics_by_hand():
    table = pd.DataFrame(
        {"district": [1, 1, 2, 2, 2], "party": list("ABABC"), "votes": [500, 500, 480, 480, 40]}
    )
    effective = (2 + 1 / (2 * 0.48**2 + 0.04**2)) / 2
    expected = [1, 3, 2, 2, 2, 2.5, 2.5, *[effective] * 3, 2, 2, 2]
    assert empirical._characteristics(gk.read_results(table)) == pytest.approx(expected)


def test_stronger_gerrymanders_are_found_more_often(cli):
    table = pd.read_csv(io.StringIO(cli("replicate", "planted", "--format", "csv").out))
    areas = table.pivot(index=["kind", "measure"], columns="strength", values="ROC area")
    for measure in ("index", "margin test"):
        packed = areas[["0–0.25", "0.25–0.5", "0.5–0.75", "0.75–1"]].loc["packed", measure]
        assert packed.is_monotonic_increasing
        assert packed.iloc[-1] > 0.95
    even = areas.loc["even", "0.75–1"]
    assert even["index"] > 0.9 > even["margin test"]


def test_a_study_without_its_data_says_what_it_needs(cli, monkeypatch):
    monkeypatch.delenv("GERRYKERN_DATA", raising=False)
    run = cli("replicate", "ranks")
    assert run.code == 2
    assert "national.csv" in run.err


def test_the_studies_of_real_elections(data, real_audit, monkeypatch):
    monkeypatch.setattr(Inputs, "audit", lambda self, name, strata="": real_audit(name))
    inputs = Inputs(data)
    terms = empirical.regression(inputs)[0].table.set_index("term")
    assert terms.t["efficiency gap"] < -4
    assert empirical.ranks(inputs)[0].table["rank, banded"].count() == 7
    assert empirical.thresholds(inputs)[0].table.n_candidates.tolist() == list(range(3, 21))
    assert empirical.datasets(inputs)[0].table.national[0] == 84
    assert empirical.incidence(inputs)[0].table["mean index"].between(0.2, 0.4).all()
