"""Sweeps: the grid, checkpoints, and a real Dask cluster on this machine."""

import io
import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest
from samples import sample

import gerrykern as gk
from gerrykern.smoothing import radii, sweeps
from gerrykern.support.threads import thread_count

X, y = sample("plain", 400)
GRID = {"n_neighbors": [10, 50, 200], "scale": [(0.5, 1.0), (1.0, 1.0)]}


def counting(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: (calls.append(a), real(*a))[1])
    return calls


def wait_for_lines(path, n):
    deadline = time.monotonic() + 120
    while not path.exists() or path.read_bytes().count(b"\n") < n:
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_each_row_is_a_cv_score_and_radii_are_shared(monkeypatch):
    slides = counting(monkeypatch, radii, "slide_radius")
    table = gk.sweep(X, y, **GRID, criterion=["kl_aicc", "l1"], n_jobs=1)
    assert (len(table), len(slides)) == (12, 3 * 2)
    for row in table.itertuples():
        assert row.score == gk.cv_score(X, y, row.n_neighbors, row.scale, row.criterion)


def test_a_checkpoint_resumes_after_a_torn_line(tmp_path, monkeypatch):
    path = tmp_path / "sweep.jsonl"
    whole = gk.sweep(X, y, **GRID, checkpoint=path)
    path.write_bytes(path.read_bytes()[:-20])
    scored = counting(monkeypatch, sweeps, "_score")
    pd.testing.assert_frame_equal(gk.sweep(X, y, **GRID, checkpoint=path), whole)
    assert len(scored) == 1
    gk.sweep(X, y, [10, 11], GRID["scale"], "l2", checkpoint=path)
    assert len(scored) == 3


def test_a_killed_sweep_loses_and_repeats_nothing(tmp_path):
    path, grid = tmp_path / "sweep.jsonl", {"n_neighbors": list(range(20, 220)), "scale": [1.0]}
    X, y = sample("plain", 3000)
    np.savez(tmp_path / "rows.npz", X=X, y=y)
    code = f"import gerrykern as g, numpy as n; g.sweep(**n.load('rows.npz'), **{grid}, checkpoint={path.name!r})"  # noqa: E501
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path) as child:
        wait_for_lines(path, 10)
        child.kill()
    before = path.read_text()
    assert before.count("\n") < 201
    pd.testing.assert_frame_equal(gk.sweep(X, y, **grid, checkpoint=path), gk.sweep(X, y, **grid))
    after = path.read_text()
    assert after.startswith(before[: before.rindex("\n")])
    assert (
        sorted(json.loads(line)["n_neighbors"][0] for line in after.splitlines()[1:])
        == grid["n_neighbors"]
    )


@pytest.mark.parametrize("change", [{"y": 1 - y}, {"min_radius": 0.1}, {"cv_weight": y + 1}])
def test_a_checkpoint_for_other_data_is_refused_and_kept(tmp_path, change):
    path = tmp_path / "sweep.jsonl"
    gk.sweep(X, y, **GRID, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(gk.InputError, match="other data"):
        gk.sweep(**{"X": X, "y": y, **GRID, **change}, checkpoint=path)
    assert path.read_bytes() == before


def test_a_stranger_or_a_damaged_file_is_refused(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("my notes")
    with pytest.raises(gk.InputError, match="not a sweep's checkpoint"):
        gk.sweep(X, y, **GRID, checkpoint=path)
    assert path.read_text() == "my notes"
    gk.sweep(X, y, **GRID, checkpoint=(path := tmp_path / "sweep.jsonl"))
    path.write_text(path.read_text().replace('"l1"', "l1", 1))
    with pytest.raises(gk.InputError, match="line 2: is damaged"):
        gk.sweep(X, y, **GRID, checkpoint=path)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_workers_use_one_thread(client):
    assert client.submit(thread_count, None).result() == 1


def test_a_cluster_that_loses_a_worker_gives_the_same_table(client, tmp_path):
    X, y = sample("plain", 5000)
    grid, path = {"n_neighbors": range(20, 80), "scale": [1.0, 2.0]}, tmp_path / "sweep.jsonl"
    victim, lines_at_death = next(iter(client.run(os.getpid).values())), []

    def kill():
        wait_for_lines(path, 10)
        os.kill(victim, signal.SIGKILL)
        lines_at_death.append(path.read_text().count("\n"))

    killer = threading.Thread(target=kill)
    killer.start()
    table = gk.sweep(X, y, **grid, client=client, checkpoint=path)
    killer.join()
    assert lines_at_death[0] < 121 == path.read_text().count("\n")
    pd.testing.assert_frame_equal(table, gk.sweep(X, y, **grid), check_exact=True)


def test_the_command(cli, corpus_file, tmp_path, client):
    common = ["sweep", corpus_file, "--k", "20,80", "--scale", "1,0.5:2", "--format", "csv"]
    local = cli(*common, "--plot", tmp_path / "heat.png")
    table = pd.read_csv(io.StringIO(local.out))
    assert table.scale.tolist() == ["1:1", "0.5:2"] * 2
    assert (tmp_path / "heat.png").read_bytes().startswith(b"\x89PNG")
    assert cli(*common, "--scheduler", client.scheduler.address).out == local.out
    assert cli("sweep", corpus_file, "--k", "many").code == 2
