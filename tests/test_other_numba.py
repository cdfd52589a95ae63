"""A Numba whose private parts have changed, made by altering the installed one."""

import os

import pytest

import gerrykern as gk
from gerrykern.kernels import internals, jit
from tests.facts import states
from tests.programs import python
from tests.samples import sample

NEW_VERSION = """
import numba
from numba.core import caching, ccallback, codegen, cpu, dispatcher
numba.__version__ = "9.1.0"
"""
CHANGES = {
    "the option _nrt is gone": "del cpu.CPUTargetOptions.__bases__[0]._nrt",
    "the cache's class is gone": "del caching.FunctionCache",
    "_cache has another name": """
def keep(self, cache):
    if type(cache).__module__.startswith("numba."):
        self.renamed = cache
dispatcher.Dispatcher._cache = property(lambda self: self.renamed, keep)
""",
    "the optimiser takes another argument": """
usual = codegen.JITCodeLibrary.add_ir_module
def add_ir_module(self, module):
    if type(self) is not codegen.JITCodeLibrary:
        self._optimize_functions(module, level=2)
    usual(self, module)
codegen.JITCodeLibrary.add_ir_module = add_ir_module
""",
}
RADIUS = "\nimport gerrykern as gk; print(gk.knn_radius(range(40_000), 1).mean() * 4)"


def run(code, cache):
    outcome = python(NEW_VERSION + code, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)})
    assert outcome.returncode == 0, outcome.stderr
    return outcome


def test_the_installed_numba_has_the_private_parts():
    """If this alone fails on a new Numba, users get right answers slowly."""
    internals.try_out()
    assert jit._internals is internals


def test_an_unknown_version_that_changed_nothing_gets_no_notice(tmp_path):
    outcome = run(RADIUS, tmp_path)
    assert outcome.stdout == "4.0\n"
    assert "private" not in outcome.stderr


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_costs_a_notice_and_the_code_is_still_kept(change, tmp_path):
    outcome = run(change + RADIUS, tmp_path)
    assert outcome.stdout == "4.0\n"
    assert states(outcome.stderr, "Numba 9.1.0", "private", "slowly", "install Numba")
    assert [path.name.split("-")[0] for path in tmp_path.rglob("*.nbi")] == ["radius.slide_radius"]


def test_helpers_and_vectors_give_the_right_answer_by_public_means(tmp_path):
    job = """
import numpy as np, gerrykern as gk
from gerrykern.kernels import jit
from tests.samples import sample
X, y = sample("plain", 1000)
print(jit._internals is None, gk.cv_score(X, y, 50, method="exact"))
"""
    is_public, score = run(CHANGES["the option _nrt is gone"] + job, tmp_path).stdout.split()
    assert is_public == "True"
    assert float(score) == pytest.approx(gk.cv_score(*sample("plain", 1000), 50, method="exact"))
