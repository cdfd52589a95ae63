"""What a study is given, and what it returns."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.datasets.corpus import read_published
from gerrykern.detect.auditing import audit
from gerrykern.detect.outcome import Audit
from gerrykern.results.read import read_results
from gerrykern.results.table import Results
from gerrykern.support.arrays import Bools
from gerrykern.support.errors import InputError


class StudyTable(NamedTuple):
    """One table of a study."""

    title: str
    table: pd.DataFrame
    remark: str = ""


class NoDataError(InputError):
    """A study needs a file that is not at hand."""


class Inputs:
    """The folder of real data, with what is read and audited from it kept between studies."""

    def __init__(self, folder: Path | None, seed: int = 0, n_jobs: int | None = None) -> None:
        self.folder, self.seed, self.n_jobs = folder, seed, n_jobs
        self._results: dict[str, Results] = {}
        self._published: dict[str, Results] = {}
        self._audits: dict[tuple[str, str], Audit] = {}

    def path(self, *patterns: str) -> Path:
        """The first file, anywhere in the folder, whose name fits one of the patterns."""
        for pattern in patterns:
            if self.folder and (found := sorted(self.folder.rglob(pattern))):
                return found[0]
        raise NoDataError(
            f"needs {patterns[0]} in the folder that --data names (see docs/validation.md)"
        )

    def results(self, name: str) -> Results:
        """One of the sets us-house, national and subnational."""
        if name not in self._results:
            self._results[name] = read_results(self.path(f"{name}.csv", f"{name}.csv.gz"))
        return self._results[name]

    def published(self, start: str) -> Results:
        """One of the files behind the built-in reference, by the start of its folder's name."""
        if start not in self._published:
            self._published[start] = read_published(self.path, start)
        return self._published[start]

    def audit(self, name: str, strata: str = "banded") -> Audit:
        """That set, audited against itself."""
        if (name, strata) not in self._audits:
            self._audits[name, strata] = audit(
                self.results(name), strata=strata, n_jobs=self.n_jobs
            )
        return self._audits[name, strata]


def precision_and_recall(flagged: Bools, planted: Bools) -> dict[str, float]:
    """Precision is NaN where nothing is flagged."""
    hits = int((flagged & planted).sum())
    return {
        "precision": hits / flagged.sum() if flagged.any() else np.nan,
        "recall": hits / planted.sum(),
    }
