"""Labels that look like one party spelt twice."""

from difflib import SequenceMatcher
from functools import cache
from itertools import combinations

import numpy as np

from gerrykern.results.table import Results, coded
from gerrykern.tables.spelling import plain_words

_LARGEST = 40  # parties of each election
#: A label of fewer letters is an abbreviation, in which one changed letter is another party.
_SHORT_LABEL = 5
#: Longer labels that are more similar than this count as two spellings.
_LEAST_SIMILARITY = 0.85


def lookalikes(results: Results) -> dict[tuple[str, str], list[str]]:
    """Pairs of like labels that never meet in a district, each with its elections."""
    arrays, parties = coded(results), results.parties()
    order = np.argsort(arrays.party, kind="stable")
    districts, ends = arrays.district[order], np.r_[0, parties["contested"].cumsum()]
    real = parties[(parties["contested"] > 1) | ~parties["party"].str.contains(r"\)(?: \d+)*$|\d$")]
    found: dict[tuple[str, str], list[str]] = {}
    for election, some in real.groupby("election", sort=False).head(_LARGEST).groupby("election"):
        for (i, first), (j, second) in combinations(some["party"].items(), 2):
            if _alike(first, second):
                one, other = (districts[ends[k] : ends[k + 1]] for k in (i, j))
                if not np.isin(one, other).any():
                    found.setdefault((first, second), []).append(election)
    return found


@cache
def _alike(first: str, second: str) -> bool:
    short, long = sorted((name.replace(" ", "") for name in plain_words([first, second])), key=len)
    if len(short) < _SHORT_LABEL:
        is_abbreviation = len(short) > 2 and long.startswith(short) and len(long) > _SHORT_LABEL
        return short == long or is_abbreviation
    return long.startswith(short) or SequenceMatcher(None, short, long).ratio() > _LEAST_SIMILARITY
