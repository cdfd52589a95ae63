"""Whether the margin test's reference serves places that it has never seen."""

import numpy as np
import pandas as pd

from gerrykern.detect.assembly import ALPHA
from gerrykern.detect.calibration import share_outside
from gerrykern.detect.margin.caveats import MAIN_WEIGHT
from gerrykern.detect.margin.estimator import table_of
from gerrykern.detect.margin.table import held_out
from gerrykern.detect.margin.verdicts import rank_scores
from gerrykern.studies.base import Finding, Inputs
from gerrykern.support.threads import thread_count

_SIZES = {"4–7": 7, "8–14": 14, "15–34": 34, "35–149": 149, "150+": np.inf}


def margins(inputs: Inputs) -> list[Finding]:
    """Each source of the built-in reference, judged by the others. It needs no files."""
    table = table_of(None)
    elections = table.elections
    parties = held_out(elections, table.parties, thread_count(inputs.n_jobs))
    main = parties[parties["weight"] >= MAIN_WEIGHT]
    source = elections["source"].to_numpy()[main["number"]]
    size = pd.cut(main["contested"], [0, *_SIZES.values()], labels=list(_SIZES))

    def unusual(name: str) -> float:
        own = (elections["source"] == name).to_numpy()
        score = elections["score"].to_numpy()
        p_value = rank_scores(score[~own], score[own], np.full(own.sum(), -1))[2]
        return float((p_value <= ALPHA).mean())

    def calibration(groups: object, by: str) -> pd.DataFrame:
        rows = [
            {by: name, "main parties": len(some), "outside": share_outside(some)}
            for name, some in main.groupby(groups, observed=True)
        ]
        return pd.DataFrame(rows)

    by_source = calibration(source, "source")
    by_source["elections"] = by_source["source"].map(elections["source"].value_counts())
    by_source["unusual"] = by_source["source"].map(unusual)
    remark = (
        f"Outside is the share of parties with {MAIN_WEIGHT:.0%} of an election's vote that fall "
        "outside the central 90% of their predictions. It should be 0.1."
    )
    title = f"The reference ({table.label}), each source judged by the others"
    more = f" Unusual is the share of elections at p of {ALPHA} or less among the other sources'."
    return [
        Finding(title, by_source.round(3), remark + more),
        Finding("The same, by number of districts", calibration(size, "districts").round(3)),
    ]
