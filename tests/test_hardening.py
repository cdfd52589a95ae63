"""Awkward places to run in, and awkward moments to stop."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.support import files
from gerrykern.support.threads import thread_count
from tests.programs import python
from tests.samples import sample

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals and resource limits")


@posix
def test_a_forked_child_after_use_in_the_parent():
    outcome = python("""
        import multiprocessing, numpy as np, gerrykern as gk
        X = np.random.default_rng(0).random((12_000, 2))
        city = gk.plans.simulate_city(12, random_state=0).graph
        def work(_=None):
            scores = [gk.cv_score(X, X[:, 0], 20, bandwidth=b, n_jobs=2) for b in ("per_column", "adaptive")]
            drawn = gk.plans.gerrymander(city, 4, "Alder", 0.4, random_state=0)
            return scores, drawn.seats, drawn.optimal
        mine = work()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(work).get(120) == mine
    """)  # noqa: E501
    assert outcome.returncode == 0, outcome.stderr


def test_several_threads_at_once(corpus, audited):
    X, y = sample("plain", 5000)
    jobs = [
        lambda: gk.cv_score(X, y, 50),
        lambda: audited.detector.audit(corpus.results).elections["index"].dropna().tolist(),
    ] * 4
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda job: job(), jobs))
    assert together == [job() for job in jobs[:2]] * 4
    assert all(together)


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_joblib_workers_use_one_thread_each(backend):
    X, y = sample("plain", 2000)
    calls = [joblib.delayed(thread_count)(None), joblib.delayed(gk.cv_score)(X, y, 50)]
    assert joblib.Parallel(2, backend, max_nbytes=1000)(calls) == [1, gk.cv_score(X, y, 50)]


def test_estimators_and_results_pickle(corpus, audited):
    detector, results, audit = pickle.loads(
        pickle.dumps((audited.detector, corpus.results, audited))
    )
    for copy in (audit, detector.audit(results)):
        pd.testing.assert_frame_equal(copy.elections, audited.elections)
    assert detector.threshold_.threshold(5, 2.2) == audited.detector.threshold_.threshold(5, 2.2)


@posix
def test_a_read_only_install_with_no_home_compiles_once_and_only_what_it_needs(tmp_path):
    package = shutil.copytree(
        Path(gk.__file__).parent,
        tmp_path / "site/gerrykern",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    (package / "kernels/__pycache__").touch()  # a file in the way stops root too
    (tmp_path / "tmp").mkdir()
    environment = {
        "HOME": "/nonexistent/home",
        "TMPDIR": str(tmp_path / "tmp"),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    code = "import gerrykern as gk; print(gk.knn_radius(range(40_000), 1).mean() * 4)"
    first, second = (python(code, cwd=package.parent, env=environment) for _ in range(2))
    assert [(run.returncode, run.stdout) for run in (first, second)] == [(0, "4.0\n")] * 2
    assert ("Compiling" in first.stderr, second.stderr) == (True, "")
    assert [path.name.split("-")[0] for path in tmp_path.rglob("*.nbi")] == ["radius.slide_radius"]


def test_a_folder_that_refuses_files_is_tried_once(tmp_path):
    """On Windows such a folder looks writable, and ``tempfile`` would try name after name."""
    code = """
        import os, tempfile, numba, gerrykern as gk
        real, refused = os.open, []
        def refusing(path, *rest, **options):
            if "denied" not in str(path):
                return real(path, *rest, **options)
            refused.append(path)
            if len(refused) > 50:
                os._exit(9)
            raise PermissionError(13, "Access is denied")
        class Windows:
            name, open = "nt", staticmethod(refusing)
            def __getattr__(self, name):
                return getattr(os, name)
        os.open, tempfile._os, tempfile._O_TMPFILE_WORKS = refusing, Windows(), False
        print(gk.knn_radius(range(40_000), 1).mean() * 4, len(refused))
        try:
            gk.datasets.fetch("uk-ge2024")
        except gk.InputError as error:
            print(len(refused), "Access is denied" in str(error))
    """
    denied = dict.fromkeys(["NUMBA_CACHE_DIR", "GERRYKERN_CACHE"], str(tmp_path / "denied"))
    outcome = python(code, env=os.environ | denied)
    assert (outcome.returncode, outcome.stdout) == (0, "4.0 1\n2 True\n"), outcome.stderr


def test_the_notice_of_compiling_promises_only_what_holds(tmp_path):
    def said(job):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        outcome = python(f"import gerrykern as gk; gk.{job}", env=environment)
        assert outcome.returncode == 0, outcome.stderr
        return outcome.stderr

    radius, score = (
        "knn_radius(range(40_000), 1)",
        "ConditionalCDF(9, 1).fit([[i] for i in range(800)], range(800))",
    )
    assert "a different job may need others" in said(radius)
    assert said(radius) == ""
    assert "Compiling the kernels that this job needs" in said(score)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_only_a_failure_to_print_is_blamed_on_standard_output():
    command = [sys.executable, "-m", "gerrykern", "datasets"]
    with Path("/dev/full").open("w") as full:
        outcome = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert outcome.returncode == 1
    assert outcome.stderr.endswith("Error: standard output: No space left on device.\n")
    other = python("""
        import sys, gerrykern.cli.app as app
        def fail(**options):
            raise OSError(5, "Input/output error")
        app.app = fail
        app.main()
    """)
    assert (other.returncode, other.stderr) == (1, "Error: Input/output error.\n")


def test_code_just_compiled_and_code_from_the_cache_give_the_same_bits(tmp_path):
    code = """import numpy as np, gerrykern as gk
X = np.random.default_rng(0).beta(1.2, 3.5, (5000, 2))
model = gk.ConditionalCDF(30, 1.0, method="tree").fit(X, X[:, 0].round(1))
print(model.predict(X).tobytes().hex(), model.cdf(X, X[:, 0]).tobytes().hex())"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (python(code, env=environment) for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0), first.stderr + second.stderr
    assert ("Compiling" in first.stderr, second.stderr) == (True, "")
    fresh, cached = (np.frombuffer(bytes.fromhex(run.stdout)) for run in (first, second))
    assert len(fresh) == 10_000
    assert np.isfinite(fresh).all()
    np.testing.assert_array_equal(fresh.view(np.int64), cached.view(np.int64))


@posix
def test_a_full_or_damaged_cache_costs_only_a_compilation(tmp_path):
    def run_once(first=""):
        job = "print(gk.knn_radius(range(40_000), 1).mean() * 4)"
        code = f"import resource, gerrykern as gk; {first}{job}"
        outcome = python(code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
        assert (outcome.returncode, outcome.stdout) == (0, "4.0\n"), outcome.stderr
        return "Compiling" in outcome.stderr, "could not be saved" in outcome.stderr

    assert run_once("resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)); ") == (True, True)
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    assert [run_once(), run_once()] == [(True, False), (False, False)]


@posix
@pytest.mark.parametrize("job", ["audit", "sample", "gerrymander"])
def test_ctrl_c_stops_a_job_that_would_not_end_and_leaves_nothing(tmp_path, job):
    """How soon it stops is measured by ``python -m benchmarks.startup``."""
    city = "city.json --parties Alder,Birch --districts 20 --tolerance 0.2 --out out"
    arguments = {
        "audit": "demo --elections 40000 --out out",
        "sample": f"plans sample {city} --thin 1000000000",
        "gerrymander": f"plans gerrymander {city} --party Alder --time-limit 9999",
    }[job]
    from gerrykern.plans.export import graph_json

    (tmp_path / "city.json").write_text(graph_json(gk.plans.simulate_city(random_state=0).graph))
    outcome = python(
        f"""
        import os, signal, sys, threading
        from gerrykern.cli.app import main
        from gerrykern.support import progress
        def stage(*arguments, real=progress.stage):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            progress.stage = real
            return real(*arguments)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        progress.stage, sys.argv[1:] = stage, {arguments.split()}
        main()
        """,
        cwd=tmp_path,
    )
    assert outcome.returncode == 130
    assert "Traceback" not in outcome.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["city.json"]


@posix
def test_an_interrupt_at_any_moment_is_a_keyboard_interrupt_and_spoils_nothing():
    outcome = python("""
        import signal, numpy as np, gerrykern as gk
        X = np.random.default_rng(0).random((12_000, 2))
        score = gk.cv_score(X, X[:, 0], 200, n_jobs=2)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for delay in np.linspace(0.001, 0.02, 100):
            try:
                signal.setitimer(signal.ITIMER_REAL, delay, 1)
                while gk.cv_score(X, X[:, 0], 200, n_jobs=2) == score:
                    pass
                raise SystemExit("The score changed.")
            except KeyboardInterrupt:
                signal.setitimer(signal.ITIMER_REAL, 0)
    """)
    assert outcome.returncode == 0, outcome.stderr


def test_an_interrupt_that_a_callback_swallows_still_ends_the_program():
    outcome = python("""
        import ctypes, gerrykern.cli.app as program
        def interrupt():
            raise KeyboardInterrupt
        program.app = lambda **options: ctypes.CFUNCTYPE(None)(interrupt)()
        program.main()
    """)
    assert (outcome.returncode, outcome.stderr) == (130, "Interrupted.\n")


@posix
def test_a_full_disk_leaves_the_earlier_report_whole(tmp_path, cli):
    assert cli("demo", "--elections", 5, "--out", tmp_path).code == 0
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = python(f"""
        import resource, sys
        from gerrykern.cli.app import main
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))  # the tables fit, the page not
        sys.argv[1:] = ["demo", "--elections", "6", "--out", {str(tmp_path)!r}]
        main()
    """)  # noqa: E501
    assert outcome.returncode == 1
    assert "report.html: File too large; it was not written" in outcome.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@posix
def test_an_interrupt_cannot_mix_old_and_new_files(tmp_path, monkeypatch):
    def replace(draft, target, real=Path.replace):
        signal.raise_signal(signal.SIGINT)
        return real(draft, target)

    monkeypatch.setattr(Path, "replace", replace)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        files.write_files({tmp_path / "a": "new", tmp_path / "b": "new"})
    signal.signal(signal.SIGINT, usual)
    assert sorted((path.name, path.read_text()) for path in tmp_path.iterdir()) == [
        ("a", "new"),
        ("b", "new"),
    ]


@posix
@pytest.mark.parametrize("form", ["csv", "table"])
def test_a_closed_pipe_is_no_error_worth_a_word(corpus_file, form):
    read, write = os.pipe()
    os.close(read)
    command = [sys.executable, "-m", "gerrykern", "inspect", corpus_file, "--format", form]
    outcome = subprocess.run(command, stdout=write, stderr=subprocess.PIPE, text=True)
    os.close(write)
    assert outcome.returncode == 1
    assert "Error" not in outcome.stderr
