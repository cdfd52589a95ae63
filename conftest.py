"""What the tests and the examples in docstrings share."""

import os
import shutil
import sys

import pytest

from tests.places import real_data

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which is other people's and not part of the project."""
    return real_data() or pytest.skip(
        "needs real election data: set GERRYKERN_DATA (see docs/contributing.md)"
    )


@pytest.fixture
def downloaded(data, tmp_path, monkeypatch):
    """A cache that holds the public sets of the examples, so that none goes to the network."""
    monkeypatch.setenv("GERRYKERN_CACHE", str(tmp_path))
    for name in ("malaysia-meco", "uk-ge2024", "us-house-medsl-2018"):
        shutil.copy(next((data / "raw" / name).glob("*.csv")), tmp_path / f"{name}.csv")


@pytest.fixture(autouse=True)
def _examples(request):
    if request.node.name.endswith(("public.fetch", "public.load")):
        request.getfixturevalue("downloaded")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
