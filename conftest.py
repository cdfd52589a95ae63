"""What the tests and the examples in docstrings share."""

import os
import shutil
import sys

import pytest

from tests.places import real_data

os.environ.setdefault("MPLBACKEND", "Agg")

#: The tests of ``pytest -m quick``, by the start of their names: a minute's worth, from every
#: layer. Those that need real data or are marked ``slow`` are left out.
QUICK = {
    "support": [""],
    "kernels": [""],
    "smoothing": [
        "summing/test_tree.py",
        "sweeping/test_sweeps.py",
        "test_categories.py",
        "test_left_out.py",
        "test_properties.py",
        "test_r_np.py",
        "test_trend.py",
    ],
    "tables": [""],
    "results": [""],
    "detect": ["index/", "margin/test_saved.py", "margin/test_verdicts.py", "reasons/"],
    "plans": [
        "test_blending.py",
        "test_files.py",
        "test_join_keys.py",
        "test_maps_as_they_are.py",
        "test_read.py",
        "test_sizes.py",
        "test_stations.py",
    ],
    "datasets": [""],
    "report": ["test_one_election.py::test_it_opens", "test_page.py", "test_plots.py"],
    "studies": [""],
    "cli": ["test_commands.py", "test_rare_paths.py"],
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    starts = tuple(f"tests/{layer}/{start}" for layer, own in QUICK.items() for start in own)
    for item in items:
        is_slow = item.get_closest_marker("slow") or "data" in item.fixturenames
        if item.nodeid.startswith(starts) and not is_slow:
            item.add_marker("quick")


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
