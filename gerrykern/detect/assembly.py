"""Put the two tests' findings together as one audit."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gerrykern.detect.margin.table import ReferenceTable
from gerrykern.detect.margin.verdicts import judge
from gerrykern.detect.outcome import Audit, Workings
from gerrykern.detect.twoparty import two_party_measures, with_two_party_measures
from gerrykern.results.table import Results
from gerrykern.support.threads import thread_count

if TYPE_CHECKING:
    from gerrykern.detect.index.model import Compared, IndexModel

#: An election never helps to judge itself, so the index needs others.
LEAST_FOR_INDEX = 3
_TOO_FEW = (
    f"it needs {LEAST_FOR_INDEX} or more similar elections to compare with, so give them with "
    "--reference FILE (in Python, fit a BiasDetector to them)"
)
_NOT_WANTED = "it was turned off with --no-index (in Python, index=False)"
_VERDICT = [
    *("verdict", "p_value", "caveat", "gained", "dropped", "dropped_why", "reference"),
    "estimated",
]
_PARTY_SCORES = [
    *("threshold", "expected_seats", "prob_fewer", "prob_same", "prob_more"),
    *("p_value", "effective_n"),
]


def with_index(
    results: Results,
    reference: ReferenceTable,
    model: "IndexModel",
    compared: "Compared",
    detector: Any,
) -> Audit:
    """An audit by both tests."""
    alpha, threads = model.options["alpha"], thread_count(model.options["n_jobs"])
    verdicts = judge(results, reference, alpha, threads)
    workings = Workings(alpha, reference, verdicts, index=model, threads=threads)
    scores, parties = model.tables(results, compared)
    order = np.argsort(scores["index"].to_numpy(), kind="stable").tolist()
    return Audit(_elections(results, scores, workings, order), parties, results, detector, workings)


def without_index(
    results: Results, reference: ReferenceTable, alpha: float, threads: int, *, wants_index: bool
) -> Audit:
    """An audit by the margin test alone. The index's columns are there, and empty."""
    verdicts = judge(results, reference, alpha, threads)
    workings = Workings(
        alpha, reference, verdicts, index=None, threads=threads, wants_index=wants_index
    )
    empty = {"index": np.nan, "rank_p_value": np.nan, "flagged": False}
    scores = pd.DataFrame({**empty, "favoured": workings.verdicts.elections["gained"]})
    elections = _elections(
        results,
        scores.assign(warning=f"there is no index: {why_no_index(workings)}"),
        workings,
        workings.ranking(),
    )
    parties = results.parties().assign(**dict.fromkeys(_PARTY_SCORES, np.nan))
    return Audit(elections, parties, results, detector=None, workings=workings)


def why_no_index(workings: Workings) -> str:
    """Why an audit has no index, and how to get one."""
    return _TOO_FEW if workings.wants_index else _NOT_WANTED


def _elections(
    results: Results, scores: pd.DataFrame, workings: Workings, order: list[int]
) -> pd.DataFrame:
    verdicts = workings.verdicts.elections
    table = with_two_party_measures(
        verdicts[["election", "districts"]].join(scores), two_party_measures(results)
    )
    table = table.join(verdicts[_VERDICT]).assign(
        even_lead=workings.rivalry.even_lead,
        size_ratio=workings.inequality.size_ratio,
        malapportionment=workings.inequality.malapportionment,
    )
    if (is_other := verdicts["is_other_system"]).any():
        table.loc[is_other, "flagged"] = False
        table.loc[is_other, "warning"] = "only first past the post, rightly read, can be judged"
    return table.iloc[order].reset_index(drop=True)
