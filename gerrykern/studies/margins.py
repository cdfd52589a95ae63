"""Whether the margin test's reference serves places that it has never seen."""

import numpy as np
import pandas as pd

from gerrykern.datasets.corpus import with_unopposed
from gerrykern.detect.calibration import share_outside
from gerrykern.detect.margin.distribution import Distribution
from gerrykern.detect.margin.estimator import reference_of
from gerrykern.detect.margin.figures import measure
from gerrykern.detect.margin.leads import LEAST_DISTRICTS
from gerrykern.detect.margin.standing import rank_scores
from gerrykern.detect.margin.table import held_out
from gerrykern.detect.margin.verdicts import UNUSUAL, judge
from gerrykern.detect.ranks import ALPHA
from gerrykern.kernels.votes.rules import MAIN_WEIGHT
from gerrykern.results.read import read_results
from gerrykern.studies.base import Inputs, StudyTable
from gerrykern.support.threads import thread_count

_SIZES = {"4–7": 7, "8–14": 14, "15–34": 34, "35–149": 149, "150+": np.inf}
_OUTSIDE = (
    f"Outside is the share of parties with {MAIN_WEIGHT:.0%} of an election's vote whose seats, or "
    "whose edge, fall outside the central 90% of their predictions. It should be 0.1."
)


def _tails(main: pd.DataFrame) -> dict[str, float]:
    is_usual = main["edge"].between(main["edge_low"], main["edge_high"])
    return {
        "main parties": len(main),
        "outside": share_outside(main),
        "edge outside": 1 - is_usual.mean(),
    }


def margins(inputs: Inputs) -> list[StudyTable]:
    """Each source of the built-in reference, judged by the others. It needs no files."""
    table = reference_of(None)
    elections = table.elections
    parties = held_out(elections, table.parties, thread_count(inputs.n_jobs))
    main = parties[parties["weight"] >= MAIN_WEIGHT]
    source = elections["source"].to_numpy()[main["number"]]
    size = pd.cut(main["contested"], [0, *_SIZES.values()], labels=list(_SIZES))

    def unusual(name: str) -> float:
        own = (elections["source"] == name).to_numpy()
        score = elections["score"].to_numpy()
        p_value = rank_scores(score[~own], score[own], np.full(own.sum(), -1)).p_value
        return float((p_value <= ALPHA).mean())

    def calibration(groups: object, by: str) -> pd.DataFrame:
        rows = [{by: name, **_tails(some)} for name, some in main.groupby(groups, observed=True)]
        return pd.DataFrame(rows)

    by_source = calibration(source, "source")
    by_source["elections"] = by_source["source"].map(elections["source"].value_counts())
    by_source["unusual"] = by_source["source"].map(unusual)
    title = f"The reference ({table.label}), each source judged by the others"
    more = f" Unusual is the share of elections at p of {ALPHA} or less among the other sources'."
    return [
        StudyTable(title, by_source.round(3), _OUTSIDE + more),
        StudyTable("The same, by number of districts", calibration(size, "districts").round(3)),
    ]


def sizes(inputs: Inputs) -> list[StudyTable]:
    """Judge Malaysia by the other sources, as published and with districts of one size."""
    table, published = reference_of(None), inputs.published("malaysia")
    is_other = table.elections["source"].to_numpy()[table.parties["number"]] != "Malaysia"
    others, votes = Distribution(table.parties[is_other]), with_unopposed(published)
    cast = votes.groupby(["election", "district"])["votes"].transform("sum").clip(lower=1)
    altered = read_results(votes.assign(votes=(10**6 * votes["votes"] / cast).round()))
    rows = []
    for name, results in (("as published", published), ("altered to one size", altered)):
        elections, parties, *_ = measure(results, estimate=True)
        is_large = elections["judged"].to_numpy()[parties["number"]] >= LEAST_DISTRICTS
        main = parties[is_large & (parties["weight"] >= MAIN_WEIGHT)]
        placed = others.place(main, np.full(len(main), -1), thread_count(inputs.n_jobs))
        rows.append({"Malaysia's districts": name, **_tails(placed)})
    title = "Whether districts of unequal size explain Malaysia's tails"
    return [StudyTable(title, pd.DataFrame(rows).round(3), _OUTSIDE)]


def elsewhere(inputs: Inputs) -> list[StudyTable]:
    """Places that the built-in reference lacks: each file of the folder `elsewhere`, and all."""
    folder = inputs.path("elsewhere/*.csv*").parent
    places, unusual = {}, {}
    for path in sorted(folder.glob("*.csv*")):
        found = judge(read_results(path), reference_of(None), ALPHA, thread_count(inputs.n_jobs))
        judged = found.elections[found.elections["judged"] >= LEAST_DISTRICTS]
        parties, name = found.margins.merge(judged[["election"]]), path.name.partition(".")[0]
        places[name] = parties[parties["weight"] >= MAIN_WEIGHT]
        unusual[name] = judged["verdict"] == UNUSUAL
    places["all"], unusual["all"] = pd.concat(places.values()), pd.concat(unusual.values())
    rows = [
        {
            "place": name,
            **_tails(main),
            "elections": len(unusual[name]),
            "unusual": unusual[name].mean(),
        }
        for name, main in places.items()
    ]
    return [
        StudyTable("Places that are not in the reference", pd.DataFrame(rows).round(3), _OUTSIDE)
    ]
