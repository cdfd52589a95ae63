"""Whether the estimates for walkovers are right: hide real contests, and estimate them."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from gerrykern.datasets.corpus import read_british, with_unopposed
from gerrykern.detect.margin.estimator import reference_of
from gerrykern.detect.margin.figures import measure
from gerrykern.detect.margin.verdicts import Verdicts, judge
from gerrykern.detect.ranks import ALPHA
from gerrykern.kernels.votes.rules import MAIN_WEIGHT
from gerrykern.results.read import read_results
from gerrykern.results.table import Results
from gerrykern.studies.base import Inputs, StudyTable
from gerrykern.support.threads import thread_count

_SEAT = ["election", "district"]
#: A party's mean error is taken where at least this many of its wins are hidden.
_LEAST_HIDDEN = 3
#: Malaysian and British districts keep their names, beside numbers that change.
_NUMBER = r"^[PN]\.\d+ | \d+$"


def walkovers(inputs: Inputs) -> list[StudyTable]:
    """Hide each win in a district that the same party won unopposed just before or just after."""
    sources = {
        "US House": inputs.published("us-house"),
        "US legislatures": inputs.published("us-stateleg"),
        "UK Parliament": read_british(inputs.path, district="constituency.name,election_id"),
        "Malaysia": inputs.published("malaysia"),
    }
    rows = [
        {"source": name, **hiding_errors(results, _like_walkovers(results), inputs.n_jobs)}
        for name, results in sources.items()
    ]
    remark = (
        "Real and estimated are the hidden winners' mean margins, in points of the vote beyond the "
        f"least that would have won. The parties are those with {_LEAST_HIDDEN} wins hidden or "
        "more, and error is the root mean square error of their mean margins there. The last two "
        "columns give that of their edge's rank, with the seats estimated and with them left out."
    )
    return [StudyTable("Real contests, hidden and estimated", pd.DataFrame(rows).round(3), remark)]


def _like_walkovers(results: Results) -> pd.DataFrame:
    """The contested wins whose district the same party won unopposed at a neighbouring election."""
    by_place: dict[str, list[str]] = {}
    for name in sorted(results.table["election"].unique()):
        by_place.setdefault(re.sub(r"\d", "", name), []).append(name)
    pairs = [pair for names in by_place.values() for pair in pairwise(names) if _same_map(*pair)]
    neighbours = pd.DataFrame(
        [*pairs, *(pair[::-1] for pair in pairs)], columns=["other", "election"]
    )
    wins, unopposed = (
        seats.assign(place=seats["district"].str.replace(_NUMBER, "", regex=True))
        for seats in (results.table.query("won == 1"), results.dropped)
    )
    nearby = unopposed.rename(columns={"election": "other"}).merge(neighbours)
    return wins.merge(nearby[["election", "place", "party"]].drop_duplicates())[[*_SEAT, "party"]]


def _same_map(earlier: str, later: str) -> bool:
    """Whether two elections share a map. US districts are redrawn for years that end in 2."""
    years = [re.fullmatch(r"[A-Z]{2} (\d{4})", name) for name in (earlier, later)]
    return len({(int(year[1]) - 2) // 10 for year in years if year}) < 2


def hiding_errors(results: Results, hidden: pd.DataFrame, n_jobs: int | None) -> dict[str, float]:
    """How the estimates fare for some wins, given by their election, district and party."""
    threads, counted = thread_count(n_jobs), measure(results, estimate=False).contests
    whole = judge(results, reference_of(None), ALPHA, threads)
    is_real = ~np.isin(counted.district, whole.walkovers.district)
    hidden = results.table.assign(margin=counted.margin)[is_real].merge(hidden)
    table = with_unopposed(results)
    rest = table[~table.set_index(_SEAT).index.isin(hidden.set_index(_SEAT).index)]
    unopposed = read_results(pd.concat([rest, hidden[list(rest)].assign(votes=0)]))
    estimated, left_out = (
        judge(each, reference_of(None), ALPHA, threads) for each in (unopposed, read_results(rest))
    )

    found = estimated.walkovers
    seats = unopposed.dropped.iloc[found.dropped_row[found.dropped_row >= 0]]
    # Which of a party's estimates falls to which seat means nothing, so each gets their mean.
    means = pd.Series(found.winning_margins()).groupby(found.winner).transform("mean")
    hidden = hidden.merge(seats[_SEAT].assign(estimate=means[found.dropped_row >= 0].to_numpy()))
    parties = hidden.groupby(["election", "party"]).agg(
        n=("margin", "size"), real=("margin", "mean"), estimate=("estimate", "mean")
    )
    parties = parties[parties["n"] >= _LEAST_HIDDEN]
    ranks = pd.concat(map(_edge_ranks, (whole, estimated, left_out)), axis=1, keys=range(3))
    ranks = ranks.reindex(parties.index).dropna()
    return {
        "seats": len(hidden),
        "real": 100 * hidden["margin"].mean(),
        "estimated": 100 * hidden["estimate"].mean(),
        "parties": len(parties),
        "error": 100 * _root_mean_square(parties["estimate"] - parties["real"]),
        "rank, estimated": _root_mean_square(ranks[1] - ranks[0]),
        "rank, left out": _root_mean_square(ranks[2] - ranks[0]),
    }


def _edge_ranks(verdicts: Verdicts) -> pd.Series:
    main = verdicts.margins[verdicts.margins["weight"] >= MAIN_WEIGHT]
    return main.set_index(["election", "party"])["edge_rank"]


def _root_mean_square(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))
