"""An audit without the index, and one with a threshold that is fitted already."""

import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.report.citation import Citation
from tests.facts import states


@pytest.fixture(scope="module")
def results():
    return gk.datasets.simulate(40, random_state=0).results


def test_without_the_index_the_verdicts_are_the_same(results, monkeypatch, tmp_path):
    both = gk.audit(results)
    monkeypatch.setattr(gk.SeatThreshold, "fit", None)
    alone = gk.audit(results, index=False)
    pd.testing.assert_frame_equal(alone.margins, both.margins)
    assert alone.detector is None
    assert alone.elections["index"].isna().all()
    assert alone.elections.p_value.is_monotonic_increasing
    assert states(alone.elections.warning[0], "index=False")
    assert states(Citation(alone).recipe(), "index=False")
    alone.to_html(tmp_path / "page.html")
    assert "three or more" not in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_the_flag(cli, corpus_file, tmp_path):
    run = cli("audit", corpus_file, "--no-index", "--out", tmp_path / "report")
    assert run.code == 0
    assert states(run.out + run.err, "--no-index")
    assert pd.read_csv(tmp_path / "report/elections.csv")["index"].isna().all()
    assert "--no-index" in (tmp_path / "report/report.html").read_text(encoding="utf-8")
    refused = cli("audit", corpus_file, "--no-index", "--reference", corpus_file)
    assert refused.code != 0
    assert states(refused.err, "--reference", "--no-index")


def test_a_fitted_threshold_is_used_and_not_learnt_again(results, monkeypatch, tmp_path):
    expected = gk.audit(results, random_state=5)
    threshold = expected.detector.threshold_
    monkeypatch.setattr(gk.SeatThreshold, "fit", None)
    audit = gk.audit(results, threshold=threshold)
    pd.testing.assert_frame_equal(audit.parties, expected.parties)
    assert states(Citation(audit).recipe(), "threshold=threshold")
    gk.BiasDetector().fit(results, threshold=threshold).save(tmp_path / "model.gkm")
    loaded = gk.BiasDetector.load(tmp_path / "model.gkm")
    pd.testing.assert_frame_equal(loaded.audit(results).parties, expected.parties)


@pytest.mark.parametrize(
    ("options", "fact"),
    [
        ({"threshold": 0.5}, "fitted SeatThreshold"),
        ({"threshold": gk.SeatThreshold()}, "fitted SeatThreshold"),
        ({"index": "no"}, "True or False"),
    ],
)
def test_bad_options(results, options, fact):
    with pytest.raises(gk.InputError, match=fact):
        gk.audit(results, **options)
