"""The report's files, and the data in its page."""

import io

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.report.page import page
from gerrykern.report.payload.elections import payload


def test_names_stay_text_in_spreadsheets_terminals_and_notebooks(
    folder, hostile_table, cli, tmp_path
):
    for name in ("elections.csv", "parties.csv", "margins.csv"):
        assert "'=1+1" in pd.read_csv(folder / name).election.tolist()
    hostile_table.to_csv(tmp_path / "hostile.csv", index=False)
    out = cli("audit", tmp_path / "hostile.csv").out
    assert r"[red]\x1b[2J" in out
    assert "\x1b" not in out
    display = gk.audit(hostile_table)._repr_html_()
    assert "&lt;b&gt;x" in display
    assert "<img" not in display


def test_the_bars_are_the_predicted_distribution(audited):
    for party in (party for e in payload(audited)["elections"] for party in e["index"]["parties"]):
        bars = np.array(party["bars"]) / 1000
        assert bars.sum() == pytest.approx(1, abs=0.02)
        assert bars @ np.arange(len(bars)) == pytest.approx(party["expected"], abs=0.6)


def test_the_commands_write_a_folder(cli, tmp_path):
    run = cli("demo", "--elections", 3, "--out", tmp_path / "new" / "demo", "--format", "csv")
    assert "These results are simulated." in (tmp_path / "new/demo/report.html").read_text()
    assert (tmp_path / "new/demo/elections.csv").read_text() == run.out
    assert cli("demo", "--out", tmp_path / "new/demo/report.html").code == 2


def test_one_election_against_a_reference(audited, tmp_path):
    table = pd.read_csv(io.StringIO("district,party,votes\n1,A,500\n1,B,400"))
    audited.detector.audit(table).to_html(tmp_path / "report.html")
    assert "a training set of 120 elections" in (tmp_path / "report.html").read_text()


def test_one_election_is_under_a_megabyte_with_all_its_diagnostics(audited):
    results = gk.datasets.simulate(1, 650, random_state=0).results
    assert len(page(audited.detector.audit(results)).encode()) < 1e6


@pytest.mark.parametrize("name", ["us-house", "national"])
def test_real_reports_are_small(real_audit, name):
    assert len(page(real_audit(name)).encode()) < 5e6
