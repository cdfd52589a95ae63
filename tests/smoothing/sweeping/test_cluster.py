"""Sweeps on real Dask clusters on this machine, sound ones and broken ones."""

import io
import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack

import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.smoothing.sweeping import cluster
from gerrykern.support.threads import thread_count
from tests.facts import states
from tests.samples import sample, wait_for_lines

distributed = pytest.importorskip("distributed")
X, y = sample("plain", 400)


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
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


class Processes:
    """A scheduler and workers as separate programs, any of which may have a stand-in package."""

    def __init__(self, folder, stack):
        self.folder, self.stack, self.file = folder, stack, folder / "scheduler.json"

    def start(self, role, *arguments, package=None):
        environment = dict(os.environ)
        if package is not None:
            (self.folder / role).mkdir()
            (self.folder / role / "gerrykern.py").write_text(package)
            environment["PYTHONPATH"] = str(self.folder / role)
        command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", self.file, *arguments]
        process = subprocess.Popen(
            command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL
        )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def scheduler(self, **options):
        process = self.start("scheduler", "--port", "0", **options)
        wait_for_lines(self.file, 3)
        client = distributed.Client(scheduler_file=self.file, set_as_default=False, timeout=5)
        return process, self.stack.enter_context(client)

    def worker(self, **options):
        return self.start("worker", "--no-nanny", "--nthreads", "1", **options)


@pytest.fixture
def processes(tmp_path):
    with ExitStack() as stack:
        yield Processes(tmp_path, stack)


MISSING = "raise ModuleNotFoundError(\"No module named 'gerrykern'\")"
OLDER = "def sweep(): pass"


def test_a_scheduler_without_the_package(processes, cli, corpus_file):
    _, client = processes.scheduler(package=MISSING)
    outcome = cli("sweep", corpus_file, "--scheduler", client.scheduler.address)
    assert outcome.code == 2
    assert states(outcome.err, "scheduler", "cannot import", "No module named")


@pytest.mark.parametrize(("package", "fault"), [(MISSING, "cannot import"), (OLDER, "has another")])
def test_an_unfit_worker_is_named_and_the_checkpoint_is_kept(processes, tmp_path, package, fault):
    path = tmp_path / "sweep.jsonl"
    gk.sweep(X, y, [10, 20], checkpoint=path)
    before, (_, client) = path.read_bytes(), processes.scheduler()
    processes.worker(package=package)
    client.wait_for_workers(1, timeout=120)
    with pytest.raises(gk.InputError, match=f"worker at tcp://.* {fault}.* keeps 2 finished"):
        gk.sweep(X, y, [10, 20, 30], checkpoint=path, client=client)
    assert path.read_bytes() == before


def test_no_workers_and_then_one_that_comes_late(processes, monkeypatch, caplog):
    _, client = processes.scheduler()
    monkeypatch.setattr(cluster, "PATIENCE", 0.1)
    with pytest.raises(gk.InputError, match=r"no workers .* `dask worker tcp://127\.0\.0\.1"):
        gk.sweep(X, y, [10], client=client)
    assert "Waiting for one" in caplog.text
    monkeypatch.setattr(cluster, "PATIENCE", 120)
    processes.worker()
    pd.testing.assert_frame_equal(gk.sweep(X, y, [10], client=client), gk.sweep(X, y, [10]))


def test_a_killed_scheduler_is_blamed_and_the_sweep_resumes(processes, corpus_file, cli, tmp_path):
    (scheduler, client), path = processes.scheduler(), tmp_path / "sweep.jsonl"
    processes.worker()
    client.wait_for_workers(1, timeout=120)
    address = client.scheduler.address
    client.close()
    sweep = ["sweep", corpus_file, "--k", ",".join(map(str, range(2, 150))), "--checkpoint", path]
    command = [sys.executable, "-m", "gerrykern", *sweep, "--scheduler", address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child:
        wait_for_lines(path, 3)
        scheduler.kill()
        said = child.communicate(timeout=120)[1]
    assert child.returncode == 1
    assert states(said, "Error:", "scheduler", address, "lost")
    assert "finished settings" in said and "Traceback" not in said
    before = path.read_text()
    assert cli(*sweep).code == 0
    assert path.read_text().startswith(before)
    assert len([json.loads(line) for line in path.read_text().splitlines()]) == 1 + 148 * 7
