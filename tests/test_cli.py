"""The commands, as a user runs them."""

import io
import json
import subprocess
import sys

import pandas as pd
import pytest


def test_audit_says_who_gained(cli, corpus_file, audited):
    run = cli("audit", corpus_file, "--top", 3)
    first = audited.elections.iloc[0]
    assert run.code == 0
    assert "Scored 120 elections" in run.out
    line = next(line for line in run.out.splitlines() if first.election in line)
    assert f"{first.favoured} won" in line
    assert "expected" in line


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
