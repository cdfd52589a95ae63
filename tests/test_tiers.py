"""The quick tier keeps up with the package."""

from conftest import QUICK
from tests.places import ROOT


def test_the_quick_tier_names_files_in_every_layer():
    assert set(QUICK) == {path.parent.name for path in ROOT.glob("gerrykern/*/__init__.py")}
    for layer, starts in QUICK.items():
        for start in starts:
            assert (ROOT / "tests" / layer / start.partition("::")[0]).exists(), start
