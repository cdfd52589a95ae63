"""Fitting a margin test of one's own, saving it and opening it."""

import gzip
import json

import pandas as pd
import pytest

import gerrykern as gk
from tests.places import FIXTURES


def test_a_loaded_test_gives_the_very_same_verdicts(corpus, tmp_path):
    test = gk.MarginTest("ours").fit(corpus.results)
    test.save(tmp_path / "ours.gkt")
    loaded = gk.MarginTest.load(tmp_path / "ours.gkt")
    table = gk.datasets.simulate(2, random_state=5).results
    before, after = (gk.audit(table, margin_test=each) for each in (test, loaded))
    pd.testing.assert_frame_equal(after.margins, before.margins, check_exact=True)
    pd.testing.assert_frame_equal(after.elections, before.elections, check_exact=True)
    assert set(after.elections.reference) == {f"ours, version {test.version_}"}
    assert gk.MarginTest("ours").fit(corpus.results.table[50:]).version_ != test.version_


def test_a_version_1_file_still_opens(caplog, tmp_path):
    """These files hold simulated data, saved in format version 1. Never write them again."""
    test = gk.MarginTest.load(FIXTURES / "version-1.gkt")
    found = gk.audit(FIXTURES / "version-1-results.csv", margin_test=test).margins
    expected = pd.read_csv(FIXTURES / "version-1-margins.csv")
    pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-6)
    assert len(test.elections_) == 24
    assert found.edge.isna().all()
    assert "Refitting it adds" in caplog.text
    test.save(tmp_path / "again.gkt")
    again = gk.audit(
        FIXTURES / "version-1-results.csv", margin_test=gk.MarginTest.load(tmp_path / "again.gkt")
    )
    pd.testing.assert_frame_equal(again.margins, found, check_exact=True)


def test_a_version_2_file_still_opens(caplog):
    """These files hold made-up data, saved in format version 2. Never write them again."""
    test = gk.MarginTest.load(FIXTURES / "version-2.gkt")
    found = gk.audit(FIXTURES / "version-2-results.csv", margin_test=test).margins
    expected = pd.read_csv(FIXTURES / "version-2-margins.csv")
    pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-6)
    assert "Refitting" not in caplog.text


@pytest.mark.parametrize("version", [2, "2"])
def test_version_2_of_the_built_in_reference_gives_the_verdicts_that_were_cited(version):
    """The expected figures and words came from the release that had version 2 as its default."""
    audit = gk.audit(
        FIXTURES / "version-2-results.csv", margin_test=gk.MarginTest.built_in(version)
    )
    elections = audit.elections.assign(sentence=audit.elections.election.map(audit.sentence))
    for name, found in (("elections", elections), ("margins", audit.margins)):
        expected = pd.read_csv(
            FIXTURES / f"built-in-2-{name}.csv", keep_default_na=False, na_values={"p_value": ""}
        )
        pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-11, atol=1e-12)
    assert not audit.elections.estimated.any()


def test_a_version_of_the_built_in_reference_by_name(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    audit = ("audit", FIXTURES / "version-1-results.csv", "--margin-test")
    for name, version in (("built-in-2", 2), ("built-in-3", 3), ("built-in", 3)):
        out = cli(*audit, name).out
        assert f"built-in, version {version} " in out
        assert ("It has no lasting edge" in out) == (version == 2)
    run = cli(*audit, "built-in-1")
    assert (run.code, "one of '2', '3'" in run.err) == (2, True)
    (tmp_path / "built-in-2").write_bytes((FIXTURES / "version-1.gkt").read_bytes())
    assert "Refitting it adds the edge" in cli(*audit, "built-in-2").out


def rewritten(table=None, **change):
    content = json.loads(gzip.decompress((FIXTURES / "version-1.gkt").read_bytes()))
    (content[table] if table else content).update(change)
    return gzip.compress(json.dumps(content).encode())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (rewritten(version=3), "newer gerrykern"),
        (rewritten(version=2), "edge_residual"),
        (rewritten(format="other"), "another format"),
        (rewritten("parties", lead=[9.0]), "the column lead is wrong"),
        (rewritten("elections", score=[1.0]), "damaged"),
        (rewritten()[:-50], "damaged"),
        (b"election,district,party,votes\n", "not a saved margin test"),
        ((FIXTURES / "version-1.gkm").read_bytes(), "give it to --model"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_newer_or_other_file_is_named(tmp_path, content, message):
    (tmp_path / "bad.gkt").write_bytes(content)
    with pytest.raises(gk.InputError, match=f"bad.gkt: .*{message}"):
        gk.MarginTest.load(tmp_path / "bad.gkt")


def test_a_margin_test_given_as_a_model_is_told_its_flag(cli, corpus_file):
    run = cli("audit", corpus_file, "--model", FIXTURES / "version-1.gkt")
    assert run.code == 2
    assert "--margin-test" in run.err


def test_what_cannot_be_fitted_is_refused(corpus):
    few = gk.datasets.simulate(5, random_state=0).results
    tiny = gk.datasets.simulate(30, 3, random_state=0).results
    for test, given, message in [
        (gk.MarginTest(), few, "has 5 elections.*at least 20"),
        (gk.MarginTest(), {"large": corpus.results, "tiny": tiny}, "source 'tiny' has no election"),
        (gk.MarginTest("built-in"), corpus.results, "other than 'built-in'"),
    ]:
        with pytest.raises(gk.InputError, match=message):
            test.fit(given)
    with pytest.raises(gk.InputError, match="not fitted"):
        gk.audit(few, margin_test=gk.MarginTest())


def test_fit_and_audit_from_the_command_line(cli, corpus_file, tmp_path):
    assert cli("fit", corpus_file, "--margin-test", "--out", tmp_path / "ours.gkt").code == 0
    one = ("--where", "election=Simulated 001")
    run = cli("audit", corpus_file, *one, "--margin-test", tmp_path / "ours.gkt")
    assert "of 119 reference elections" in run.out
    assert "ours.gkt, version" in run.out
    assert "real elections" not in run.out
