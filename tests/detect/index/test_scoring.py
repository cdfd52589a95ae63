"""Strata, p-values, the index and the warnings."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.index.strata import make_bands
from gerrykern.detect.peers import Peers
from gerrykern.results.table import Coded
from tests import naive
from tests.facts import states
from tests.samples import two_way


@pytest.mark.parametrize("strata", ["banded", "at_least"])
def test_party_scores_match_the_naive_ones(corpus, strata):
    audit = gk.audit(corpus.results, strata=strata, cutoff=6)
    parties, bands = audit.parties, audit.detector.strata_
    for row in range(0, len(parties), 37):
        band = bands[bands.fewest_districts <= parties.contested[row]].iloc[-1]
        pool = parties.contested.between(band.fewest_districts, band.most_districts)
        assert pool.sum() == band.parties
        scale = [band.scale_vote_share, band.scale_threshold]
        expected = naive.party_scores(parties, row, pool, int(band.n_neighbors), scale, 0.1)
        assert parties.loc[row, list(expected)].to_dict() == pytest.approx(expected, 1e-6, 1e-6)
    if strata == "at_least":
        assert bands.fewest_districts.tolist() == [1, 2, 3, 4, 5, 6]
        assert (bands.most_districts == parties.contested.max()).all()


def test_the_elections_table_follows_from_the_parties(audited):
    elections, parties = audited.elections.set_index("election"), audited.parties
    index = np.exp((parties.weight * np.log(parties.p_value)).groupby(parties.election).sum())
    np.testing.assert_allclose(elections["index"], index[elections.index])
    np.testing.assert_allclose(elections.rank_p_value, np.arange(1, 121) / 120)
    assert (elections.flagged == (elections["index"] < 0.05)).all()
    gain = (parties.seats - parties.expected_seats).set_axis([parties.election, parties.party])
    of_favoured = gain[list(elections.favoured.items())]
    np.testing.assert_allclose(of_favoured, gain.groupby(level=0).max()[elections.index], atol=1e-6)


def test_fitting_and_then_auditing_is_the_same(corpus, audited):
    again = gk.BiasDetector().fit(corpus.results).audit(corpus.results.table)
    pd.testing.assert_frame_equal(again.elections, audited.elections)


def test_an_election_is_left_out_by_name(corpus, audited):
    worst = audited.elections.iloc[0]
    rows = corpus.results.table.query("election == @worst.election")
    same, other = (
        audited.detector.audit(rows.assign(election=name)).elections.iloc[0]
        for name in (worst.election, "Its twin")
    )
    assert same["index"] == pytest.approx(worst["index"])
    assert same.rank_p_value == 1 / 120
    assert other["index"] > 2 * same["index"]


def test_planted_gerrymanders_rank_first_and_name_the_drawer(corpus, audited):
    found = audited.elections.merge(corpus.truth, on="election", suffixes=("", "_truly"))
    planted = found[found.gerrymandered]
    assert planted.rank_p_value.median() < 0.05
    assert (planted.favoured == planted.favoured_truly).all()


def test_thin_bands_merge_until_each_can_judge():
    contested = np.repeat([1, 2, 3, 40, 500], [300, 30, 120, 150, 5])
    bands = make_bands("banded", 15, contested, np.arange(len(contested)) % 50)
    assert [band.holds(contested).sum() for band in bands] == [300, 150, 155]
    one_election = np.where(contested == 40, 0, np.arange(len(contested)) % 50)
    assert len(make_bands("banded", 15, contested, one_election)) == 2


def test_warnings(corpus, audited):
    assert (audited.elections.warning == "").mean() > 0.5
    narrow = gk.BiasDetector(n_neighbors=10, scale=0.2).fit(corpus.results)
    warning = narrow.audit(two_way([99] * 20)).elections.warning[0]
    assert states(warning, "no party", "resembles A", "3 bandwidths")
    assert "A stood in 400 districts" in narrow.audit(two_way([55] * 400)).elections.warning[0]
    few = gk.audit(gk.datasets.simulate(3, random_state=0).results, alpha=0.01).elections
    assert all(states(warning, "no seats", "index below") for warning in few.warning)


def test_one_election_is_no_reference():
    with pytest.raises(gk.InputError, match=r"1 election is too small.*--reference"):
        gk.BiasDetector().fit(two_way([55, 40]))


def test_many_small_parties_are_no_peers_of_a_large_one():
    """A few large elections: the bands merge, and the effective number of parties looks ample."""
    reference = gk.datasets.simulate(4, 300, gerrymandered=0, random_state=0).results
    audit = gk.BiasDetector().fit(reference).audit(two_way([56] * 300))
    assert states(audit.elections.warning[0], "too few", "alike", "like A")


def test_like_parties_are_counted_as_a_plain_loop_counts_them():
    rng = np.random.default_rng(0)
    peers = Peers(rng.integers(0, 9, 400), rng.integers(1, 30, 400), rng.random(400))
    own, fewest, low = rng.integers(-1, 9, 60), rng.integers(1, 20, 60), rng.uniform(-0.2, 1, 60)
    expected = [
        sum(
            e != o and f <= c <= 2 * f and x <= v <= x + 0.3 for e, c, v in zip(*peers, strict=True)
        )
        for o, f, x in zip(own, fewest, low, strict=True)
    ]
    found = peers.alike(own, np.column_stack([fewest, 2 * fewest]), low, low + 0.3)
    assert found.tolist() == expected


def test_an_audit_and_its_page_number_the_results_once(corpus, tmp_path, monkeypatch):
    made, make = [], Coded.__init__
    monkeypatch.setattr(Coded, "__init__", lambda *given: made.append(make(*given)))
    table = corpus.results.table.query("election < 'Simulated 020'")
    gk.audit(table).to_html(tmp_path / "report.html")
    assert len(made) == 1


@pytest.mark.parametrize("option", [{"strata": "all"}, {"alpha": 0}, {"cutoff": 0}, {"scale": 0}])
def test_bad_options_are_named(corpus, option):
    with pytest.raises(gk.InputError, match=next(iter(option))):
        gk.audit(corpus.results, **option)


@pytest.mark.parametrize("name", ["us-house", "subnational"])
def test_calibration_on_real_elections(real_audit, name):
    parties = real_audit(name).parties.query("vote_share > 0.1")
    place = parties.prob_fewer + np.random.default_rng(0).random(len(parties)) * parties.prob_same
    groups = pd.cut(parties.contested, [0, 1, 3, 7, 14, np.inf])
    outside = (~place.between(0.05, 0.95)).groupby(groups, observed=False).mean()
    assert outside.between(0.05, 0.14).all(), outside


def test_the_index_tracks_planscores_efficiency_gap(real_audit, data):
    scores = pd.read_csv(data / "raw/planscore-2018/bias_ushouse.csv")
    scores["election"] = scores.state + " " + scores.year.astype(str)
    both = real_audit("us-house").elections.merge(scores)
    assert both["index"].corr(both.eg_adj.abs(), method="spearman") <= -0.6
