"""The replication's studies."""

import io

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.margin.sentences import MISSED
from gerrykern.studies import empirical, maps, margins, simulations, walkovers
from gerrykern.studies.base import Inputs, precision_and_recall
from tests.places import ROOT
from tests.samples import two_way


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


@pytest.mark.slow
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


def test_the_matched_auc_gives_no_credit_for_votes():
    rng = np.random.default_rng(0)
    own, neutral = rng.normal(0.6, 0.1, 1500), rng.normal(0.5, 0.1, 1500)
    noise = rng.normal(0, 0.1, (2, 1500))
    assert np.mean((own + noise[0])[:, None] > neutral + noise[1]) > 0.65
    assert maps.matched_auc(own + noise[0], own, neutral + noise[1], neutral) < 0.54
    assert maps.matched_auc(own + 1, own, neutral, neutral) == pytest.approx(1)


def test_the_edge_sees_real_gerrymanders_and_the_stated_ceiling_is_the_measured_one(data):
    ranks, rates = (finding.table for finding in maps.maps(Inputs(data)))
    auc = ranks.pivot(index="measure", columns="chamber", values="matched AUC")
    assert (auc.idxmax() == "lasting edge").all()
    assert (auc.loc["lasting edge", ["US House", "state house"]] >= [0.78, 0.6]).all()
    house, state = (
        rates.set_index(["chamber", "version"]).loc[c, "3"] for c in ("US House", "state house")
    )
    assert house["own, p ≤ 0.2"] >= 0.3
    assert house["neutral, p ≤ 0.05"] <= 0.06
    assert state["cannot tell"] <= 0.25
    assert round(1 - house["own, p ≤ 0.05"], 2) == MISSED
    assert f"{MISSED:.0%}" in (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("state,year\nOH,2012", "Give it the columns"),
        ("chamber,state,year,map,drawn_by\nUS House,OH,2012,x,GOP", "row 2: drawn_by is 'GOP'"),
    ],
)
def test_a_wrong_record_of_who_drew_is_named(tmp_path, content, message):
    (tmp_path / "who-drew.csv").write_text(content)
    with pytest.raises(gk.InputError, match=message):
        maps.maps(Inputs(tmp_path))


def test_hidden_wins_by_hand():
    results = gk.read_results(two_way([70, 72, 74, 60, 60, 40, 40, 45]))
    hidden = pd.DataFrame({"election": "Odd", "district": list("012"), "party": "A"})
    found = walkovers.hiding_errors(results, hidden, 1)
    # A's other wins are by 10 points, so the rule gives 6 + (10 + 10 + 2 * 13) / 4.
    expected = {"seats": 3, "real": 22, "estimated": 17.5, "parties": 1, "error": 4.5}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_estimates_are_near_the_hidden_truth_in_three_countries(data):
    table = walkovers.walkovers(Inputs(data))[0].table
    assert (table.seats > 200).sum() == 4
    assert ((table.estimated - table.real).abs() < 3).all()
    assert (table.error < 7).all()


def test_the_tails_hold_elsewhere_and_in_malaysia_once_its_districts_are_of_one_size(data):
    places, sizes = (study(Inputs(data))[0].table for study in (margins.elsewhere, margins.sizes))
    checked = pd.concat([places[places["main parties"] >= 100], sizes[1:]])
    assert len(checked) == 4
    assert checked[["outside", "edge outside"]].stack().between(0.04, 0.14).all()


def test_a_study_reads_the_folder_that_the_flag_names(cli, corpus_file, tmp_path):
    (tmp_path / "national.csv").write_bytes(corpus_file.read_bytes())
    run = cli("replicate", "thresholds", "--data", tmp_path)
    assert (run.code, "national" in run.out + run.err) == (0, True)


def test_precision_and_recall_by_hand():
    flagged, planted = np.array([[1, 1, 0, 0, 0, 0], [1, 0, 1, 1, 1, 0]], bool)
    assert precision_and_recall(flagged, planted) == {"precision": 1 / 2, "recall": 1 / 4}


def test_the_matched_auc_passes_over_a_measure_that_is_missing():
    own, neutral, votes = np.array([2, np.nan]), np.array([1.0, 2.0]), np.full(2, 0.5)
    assert maps.matched_auc(own, votes, neutral, votes) == pytest.approx(0.75)
