"""Where the project and the tests' files are."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"


def real_data():
    """The folder of real elections (see docs/contributing.md), or None."""
    folder = Path(os.environ.get("GERRYKERN_DATA", ROOT.parent / "shared" / "data"))
    return folder if (folder / "tidy").is_dir() else None
