"""What a first job loads and compiles."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import gerrykern as gk
from gerrykern.smoothing.sweeping.cluster import code_digest
from gerrykern.support import background
from tests.programs import python

SMALL_JOBS = """
    import io, sys, numpy as np, gerrykern as gk
    X = np.random.default_rng(0).random((300, 2))
    y = (X[:, 0] + np.random.default_rng(1).normal(0, X[:, 1] / 5)).clip(0, 1)
    model = gk.ConditionalCDF().fit(X, y)
    rows = "".join(f"{d},A,{50 + d * d % 31}\\n{d},B,{60 - d % 7}\\n" for d in range(40))
    audit = gk.audit(io.BytesIO(f"district,party,votes\\n{rows}".encode()))
    print(model.n_neighbors_, model.scale_, model.predict(X).tobytes().hex(), audit.sentence())
    print(model.quantile(X, 0.3).sum(), gk.sweep(X, y, [5, 50], criterion="crps").score.tolist())
"""


def test_small_jobs_load_no_numba_and_give_the_same_once_it_is_loaded():
    cold = python(SMALL_JOBS + "    assert 'numba' not in sys.modules")
    assert (cold.returncode, cold.stderr) == (0, "")
    assert python("    import gerrykern.kernels.jit" + SMALL_JOBS).stdout == cold.stdout


def test_with_numba_switched_off_a_large_job_says_that_it_cannot_run():
    large = "    gk.cv_score(X.repeat(9, axis=0), y.repeat(9), 50)"
    outcome = python(SMALL_JOBS + large, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert len(outcome.stdout.splitlines()) == 2
    assert "InputError: NUMBA_DISABLE_JIT is set" in outcome.stderr.splitlines()[-1]


def test_after_compile_no_job_needs_another_kernel():
    outcome = python("""
        import importlib, pkgutil, numpy as np, gerrykern as gk, gerrykern.kernels
        from gerrykern.cli.compiling import compile_
        from tests.samples import sample

        def signatures():
            found = pkgutil.walk_packages(gerrykern.kernels.__path__, "gerrykern.kernels.")
            values = [v for m in found for v in vars(importlib.import_module(m.name)).values()]
            kernels = [v for v in values if type(v).__name__ == "CPUDispatcher"]
            return {v.__name__: len(v.signatures) for v in kernels if "_nrt" not in v.targetoptions}

        compile_(1)
        before, is_yet_to_keep = signatures(), gerrykern.kernels.jit.is_yet_to_keep
        assert not any(map(is_yet_to_keep, ["tree.descend", "knots.lay_cells"]))
        assert is_yet_to_keep("tree.other")
        assert len(before) > 30 and all(before.values()), before
        for shape in ("plain", "one_column", "five_columns"):
            X, y = sample(shape, 2500)
            model = gk.ConditionalCDF().fit(np.asfortranarray(X), y, sample_weight=1 + y)
            model.predict(X[:1]), model.quantile(X, [0.1, 0.5], grid=True), model.cdf(X, 0.5)
            gk.sweep(X, y, [5, 500], 1, ["l2", "crps"], "binned", groups=np.arange(2500) // 5)
        gk.audit(gk.datasets.simulate(200, random_state=0).results.table)
        assert {k: n for k, n in signatures().items() if n != before[k]} == {}
    """)
    assert outcome.returncode == 0, outcome.stderr
    assert "Every kernel is compiled" in outcome.stderr


def test_another_process_runs_this_package(monkeypatch):
    assert background.start("gerrykern.kernels", "can_compile").wait() == 0
    assert background.start("gerrykern.kernels", "no_such_function").wait() == 1
    monkeypatch.setattr(sys, "executable", "/opt/host/program")
    assert background.start("gerrykern.kernels", "can_compile") is None


def test_from_a_zip_the_digest_is_that_of_the_code(tmp_path):
    root = Path(gk.__file__).parent

    def digest(name, addition):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for path in root.rglob("*.py"):
                more = addition * (path.name == "tiles.py")
                archive.writestr(path.relative_to(root.parent).as_posix(), path.read_bytes() + more)
        code = "from gerrykern.smoothing.sweeping import cluster; print(cluster.code_digest())"
        environment = os.environ | {"PYTHONPATH": str(tmp_path / name)}
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, env=environment, cwd=tmp_path, text=True).strip()

    assert digest("same.zip", b"") == code_digest() != digest("other.zip", b"# changed")
