"""Saved models."""

import io
import json
import zipfile

import pandas as pd
import pytest

import gerrykern as gk
from tests.places import FIXTURES


def test_a_loaded_model_gives_the_very_same_scores(audited, corpus, tmp_path):
    audited.detector.save(tmp_path / "model.gkm")
    loaded = gk.BiasDetector.load(tmp_path / "model.gkm")
    again = loaded.audit(corpus.results)
    pd.testing.assert_frame_equal(again.parties, audited.parties, check_exact=True)
    pd.testing.assert_frame_equal(again.elections, audited.elections, check_exact=True)
    pd.testing.assert_frame_equal(loaded.threshold_.errors_, audited.detector.threshold_.errors_)
    assert loaded.get_params() == audited.detector.get_params()


def test_a_version_1_file_still_opens():
    """These files are simulated data saved by the first release. Never write them again."""
    detector = gk.BiasDetector.load(FIXTURES / "version-1.gkm")
    found = detector.audit(FIXTURES / "version-1-results.csv").elections
    expected = pd.read_csv(FIXTURES / "version-1-scores.csv")
    pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-6)
    assert len(detector.reference_index_) == 24


def rewritten(change):
    source, buffer = zipfile.ZipFile(FIXTURES / "version-1.gkm"), io.BytesIO()
    with source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(
                name, json.dumps(json.loads(content) | change) if "." in name else content
            )
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (rewritten({"version": 3}), "newer gerrykern"),
        (rewritten({"version": 2, "originals": [0, 0]}), "an election is lost"),
        (rewritten({"strata": []}), "damaged"),
        (rewritten({"index": {"Only one": 0.3}}), "an election is lost"),
        (rewritten({"curves": [[[1, 2], [3]]]}), "a curve is wrong"),
        (rewritten({"options": {"random_state": 0, "alpha": 7}}), "damaged.*alpha"),
        (rewritten({})[:-50], "damaged"),
        (rewritten({}).replace(b"0.", b"1.", 1), "damaged.*CRC"),
        (b"election,district,party,votes\n", "not a gerrykern model"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_newer_file_is_named(tmp_path, content, message):
    (tmp_path / "bad.gkm").write_bytes(content)
    with pytest.raises(gk.InputError, match=f"bad.gkm: .*{message}"):
        gk.BiasDetector.load(tmp_path / "bad.gkm")


def test_fit_and_audit_with_the_model(cli, corpus_file, tmp_path):
    assert cli("fit", corpus_file, "--out", tmp_path / "model.gkm").code == 0
    saved = cli("audit", corpus_file, "--model", tmp_path / "model.gkm", "--format", "csv")
    assert saved.out == cli("audit", corpus_file, "--format", "csv").out
    assert "is also an input" in cli("fit", corpus_file, "--out", corpus_file).err
