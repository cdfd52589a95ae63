"""Studies that need no data."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import softmax, xlogy
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score

from gerrykern.datasets.simulated import simulate
from gerrykern.detect.auditing import audit
from gerrykern.detect.margin.verdicts import CANNOT_TELL, UNUSUAL
from gerrykern.detect.twoparty import two_party_measures
from gerrykern.studies import paper
from gerrykern.studies.base import Inputs, StudyTable, precision_and_recall
from gerrykern.support.arrays import Floats

_DRAWS = 2**16
_FALSE_ALARMS = 0.01
#: A correlation that is further than this from the paper's is counted as differing.
_TOLERANCE = 0.02
_KINDS = {
    "packed": "Simulated elections in which one party's voters are packed and cracked",
    "even": "Simulated elections in which a majority is spread evenly",
}


def _diversity_measures(n: int, shape: int, rng: np.random.Generator) -> dict[str, Floats]:
    alpha = rng.gamma(shape, size=(_DRAWS, 1))
    # Gamma draws for a tiny alpha underflow, so they are made as logarithms.
    logs = (
        np.log(rng.gamma(alpha + 1, size=(_DRAWS, n))) - rng.exponential(size=(_DRAWS, n)) / alpha
    )
    shares = np.sort(softmax(logs, axis=1))
    return {
        "alpha": alpha[:, 0],
        "largest": shares[:, -1],
        "smallest": shares[:, 0],
        "median": np.median(shares, axis=1),
        "entropy": -xlogy(shares, shares).sum(axis=1),
        "Herfindahl": (shares**2).sum(axis=1),
        "Gini": shares @ (2 * np.arange(n) + 1 - n) / n,
        "Bhattacharyya": np.arccos(np.minimum(np.sqrt(shares / n).sum(axis=1), 1)),
    }


def diversity(inputs: Inputs) -> list[StudyTable]:
    """Spearman correlations among measures of how votes are spread."""
    stated = "as the paper states"
    guessed = "not what the paper states, but the likely source of its tables"
    return [_correlations(1, stated, inputs.seed), _correlations(2, guessed, inputs.seed)]


def _correlations(shape: int, description: str, seed: int) -> StudyTable:
    columns: dict[str, Floats] = {}
    rng, gaps = np.random.default_rng(seed), []
    for n, printed in paper.DIVERSITY.items():
        measures = _diversity_measures(n, shape, rng)
        ours = spearmanr(np.column_stack(list(measures.values()))).statistic[np.triu_indices(8, 1)]
        theirs = np.array(printed.split(), float)
        columns |= {f"n = {n}": ours.round(3), f"paper, {n}": theirs}
        gaps.append(abs(ours - theirs))
    pairs = [" and ".join(pair) for pair in combinations(measures, 2)]
    misses = (np.array(gaps) > _TOLERANCE).sum()
    most = np.max(gaps)
    return StudyTable(
        f"Spearman correlations over {_DRAWS:,} draws, alpha ~ Gamma({shape}, 1): {description}",
        pd.DataFrame({"measures": pairs, "shape": shape, **columns}),
        f"{misses} of 84 cells differ by over {_TOLERANCE}; the largest difference is {most:.3f}.",
    )


def planted(inputs: Inputs) -> list[StudyTable]:
    """How well both tests and two classical measures find the simulator's gerrymanders."""
    return [_planted(kind, title, inputs) for kind, title in _KINDS.items()]


def _planted(kind: str, title: str, inputs: Inputs) -> StudyTable:
    results, truth = simulate(
        4000, gerrymandered=0.05, strength=(0, 1), kind=kind, random_state=inputs.seed
    )
    outcome = audit(results, n_jobs=inputs.n_jobs)
    table = (
        truth.merge(outcome.elections[["election", "index", "flagged", "verdict"]])
        .merge(outcome.workings.verdicts.elections[["election", "score"]])
        .merge(two_party_measures(results, min_share=0))
    )
    fair, unusual = ~table["gerrymandered"].to_numpy(), table["verdict"] == UNUSUAL
    scores = {
        "margin test": table["score"],
        "index": -table["index"],
        "efficiency gap": table["efficiency_gap"].abs(),
        "mean-median": table["mean_median"].abs(),
    }
    rows = []
    for low, high in ((0, 0.25), (0.25, 0.5), (0.5, 0.75), (0.75, 1), (0, 1)):
        drawn = ~fair & table["strength"].between(low, high, inclusive="right").to_numpy()
        both = fair | drawn
        for name, score in scores.items():
            flagged = (score > score[fair].quantile(1 - _FALSE_ALARMS)).to_numpy()
            row = {"kind": kind, "strength": f"{low}–{high}", "planted": int(drawn.sum())}
            row |= {"measure": name, **precision_and_recall(flagged[both], drawn[both])}
            row["ROC area"] = roc_auc_score(drawn[both], score[both])
            if name == "margin test":
                row["cannot tell"] = (table["verdict"][drawn] == CANNOT_TELL).mean()
            rows.append(row)
    remark = (
        f"Each row is against the {fair.sum():,} fair elections, and every measure's limit is set "
        f"to flag {_FALSE_ALARMS:.0%} of those. At their own limits of 0.05, the margin test calls "
        f"{unusual[fair].mean():.1%} of the fair and {unusual[~fair].mean():.1%} of the planted "
        f"unusual, and the index flags {table['flagged'][fair].mean():.1%} and "
        f"{table['flagged'][~fair].mean():.1%}."
    )
    return StudyTable(title, pd.DataFrame(rows).round(3), remark)
