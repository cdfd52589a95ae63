"""The commands, as a user runs them."""

import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states
from tests.samples import two_way


def test_audit_says_who_gained(cli, corpus_file, audited):
    run = cli("audit", corpus_file, "--top", 3)
    assert run.code == 0
    assert run.out.startswith(audited.sentence())
    assert "Of 120 elections" in run.out
    rows = [line for line in run.out.splitlines() if "usually" in line and "(p =" not in line]
    shown = audited.elections.set_index("election").loc[[row[:13] for row in rows]]
    assert shown.p_value.tolist() == audited.elections.p_value.nsmallest(3).tolist()
    for row, gained, index in zip(rows, shown.gained, shown["index"], strict=True):
        assert f"{gained} won" in row
        assert f"{index:.3f}" in row


@pytest.fixture
def one_file(tmp_path):
    """One made-up election, whose last district is unopposed."""
    table = two_way(np.linspace(30, 72, 20)).drop(columns="election")
    table.iloc[:-1].to_csv(tmp_path / "county.csv", index=False)
    return tmp_path / "county.csv"


def test_one_election_needs_no_reference_and_no_flag(cli, one_file, tmp_path):
    run = cli("audit", one_file, "--out", tmp_path / "out")
    assert run.code == 0
    assert run.out.startswith("county ")
    assert states(run.out.splitlines()[0], "ordinary", "not clear")
    for words in ("Proportional", "Winner's bonus", "District size", "Distribution"):
        assert f"  {words}: " in run.out
    assert any(states(line, "estimated", "1 seat") for line in run.out.splitlines())
    for words in ("With equal votes, ", "Usual edge"):
        assert words in run.out
    assert run.out.count("--reference") == 1
    version = f"built-in, version {gk.MarginTest.built_in().version_}"
    for text in (run.out, *(file.read_text() for file in (tmp_path / "out").glob("[emr]*"))):
        assert version in text
    assert pd.read_csv(tmp_path / "out/margins.csv").seats.sum() == 20


@pytest.mark.parametrize("more", [(), ("--out", "report")])
def test_one_election_loads_nothing_slow(one_file, tmp_path, more):
    command = [sys.executable, "-X", "importtime", "-m", "gerrykern", "audit", one_file, *more]
    run = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "pandas" in loaded
    assert not loaded & {"numba", "sklearn", "scipy", "matplotlib"}


@pytest.mark.parametrize("form", ["csv", "json"])
def test_machine_formats_hold_the_whole_table_and_nothing_else(cli, corpus_file, audited, form):
    out = cli("audit", corpus_file, "--reference", corpus_file, "--format", form).out
    table = pd.read_csv(io.StringIO(out)) if form == "csv" else pd.DataFrame(json.loads(out))
    assert table.columns.tolist() == audited.elections.columns.tolist()
    assert table["index"].tolist() == pytest.approx(audited.elections["index"].tolist())


def test_demo(cli):
    run = cli("demo", "--elections", 50)
    assert run.code == 0
    assert "Planted" in run.out
    assert "simulated" in run.err


def test_inspect_gives_the_parties(cli, corpus, corpus_file):
    table = pd.read_csv(io.StringIO(cli("inspect", corpus_file, "--format", "csv").out))
    pd.testing.assert_frame_equal(table, corpus.results.parties())


def test_bad_input_exits_with_2(cli, tmp_path):
    run = cli("audit", tmp_path / "absent.csv")
    assert (run.code, run.out) == (2, "")
    assert "absent.csv" in run.err


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "gerrykern", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "audit" in run.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "numba", "sklearn", "rich", "matplotlib"}
