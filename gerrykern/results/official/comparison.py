"""The official seats of the largest parties, and how far a reading is from them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, repeat
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from gerrykern.results.seats import described, seats_by_election
from gerrykern.results.table import Results
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, shortened
from gerrykern.tables.options import as_list, flag
from gerrykern.tables.spelling import plain_words

#: More seats than this are never put down to a Speaker, a recount or a change of party.
_MOST_MOVED = 2
#: A reading may be one seat out for every so many, or it would match by chance.
_SEATS_PER_MOVED = 10
#: A label with so many second candidates may mean "independent", in a language that is not known.
_OFTEN_SHARED = 6
_ENTRY = re.compile(r"\s*(?:([^=]+?)\s*=\s*)?(\d{1,9})\s*(?:,|$)", re.ASCII)
_ALONE = re.compile(r"(.+?)(?:: .*)? \(.*\)(?: \d+)?")


class Official(NamedTuple):
    """Each party's seats, the largest first, and its name, if the caller gave names."""

    seats: tuple[int, ...]
    names: tuple[str, ...]

    def __str__(self) -> str:
        return described(self.names or [""] * len(self.seats), self.seats)

    def moved(self, seats: Sequence[float] | Floats, n_unknown: float = 0) -> float:
        """Count the seats that must change hands. Those with no known winner may go to anyone."""
        own = np.zeros(len(self.seats))
        own[: len(seats)] = seats[: len(own)]
        excess = own - self.seats
        return float(max(excess.clip(0).sum(), -excess.clip(max=0).sum() - n_unknown))

    @property
    def most_moved(self) -> int:
        """The difference that still counts as a match."""
        return min(_MOST_MOVED, sum(self.seats) // _SEATS_PER_MOVED)


class Comparison(NamedTuple):
    """One election of a reading beside the official seats."""

    moved: float
    election: str
    #: The parties that stand for the official ones, and their seats.
    labels: list[str]
    seats: list[float]
    #: The seats that were left out with no known winner.
    n_unknown: int
    #: The caller's names that no party has, and that were paired by their seats alone.
    strangers: list[str]

    def __str__(self) -> str:
        return described(self.labels, self.seats)


def as_official(value: Any) -> Official:
    """Check the caller's numbers: a list, a dictionary, or text such as "Lab=411,Con=121"."""
    if isinstance(value, str):
        entries = [] if _ENTRY.sub("", value) else _ENTRY.findall(value)
        pairs = [(name, int(seats)) for name, seats in entries]
    elif hasattr(value, "items"):
        pairs = [(str(name), seats) for name, seats in value.items()]
    else:
        pairs = [("", seats) for seats in as_list(value)]
    are_counts = all(
        isinstance(n, Real) and not isinstance(n, bool) and 0 <= float(n) < 1e9 and n % 1 == 0
        for _, n in pairs
    )
    names = [name for name, _ in pairs if name]
    if not (are_counts and any(n for _, n in pairs)) or len(set(names)) not in (0, len(pairs)):
        raise InputError(
            f"{flag('official')} is {shortened(value, 80)!r}. Give the seats of the largest "
            "parties as whole numbers, such as 411,121,72, or each once with its name, as in "
            "Lab=411,Con=121."
        )
    pairs.sort(key=lambda pair: -pair[1])
    return Official(tuple(int(n) for _, n in pairs), tuple(name for name, _ in pairs if name))


def compare(results: Results, official: Official) -> list[Comparison]:
    """Every election beside the official seats, the nearest first."""
    found, stood = [], results.parties().groupby("election")["party"].agg(list)
    for election, seats in seats_by_election(results).items():
        n_unknown = int(seats.pop("", 0))
        # With many seats unknown, nearly any reading would match.
        spare = n_unknown if _SEATS_PER_MOVED * n_unknown <= seats.total() else 0
        by_votes = stood[election]
        seats.update(dict.fromkeys(by_votes, 0))
        pooled = _with_independents_pooled(seats)
        ways = []
        # A list may go by seats or by votes, and count the independents as one party or as none.
        orders = [(each, [label for label, _ in each.most_common()]) for each in (seats, pooled)]
        orders += [(seats, by_votes), (seats, _without_shared_labels(orders[0][1]))]
        for counted, order in orders:
            labels, strangers = _paired(list(order), official)
            if not official.names:
                labels.sort(key=lambda label: -counted[label])
            own = [float(counted[label]) for label in labels]
            moved = official.moved(own, spare)
            ways.append(Comparison(moved, election, labels, own, n_unknown, strangers))
        found.append(min(ways, key=lambda way: (way.moved, len(way.strangers))))
    return sorted(found, key=lambda each: (each.moved, len(each.strangers)))


def _with_independents_pooled(seats: Counter[str]) -> Counter[str]:
    """Count independents' seats under the file's label: "Ind: A. Roe (East)" counts for "Ind"."""
    pooled: Counter[str] = Counter()
    for label, n in seats.items():
        alone = _ALONE.fullmatch(label)
        pooled[alone[1] if alone and n <= 1 else label] += n
    return pooled


def _without_shared_labels(labels: list[str]) -> list[str]:
    """Leave out the label that most often stands against itself, if it often does."""
    seconds = Counter(alone[1] for alone in map(_ALONE.fullmatch, labels) if alone)
    shared = [label for label, n in seconds.most_common(1) if n >= _OFTEN_SHARED]
    return [label for label in labels if label not in shared]


def _paired(free: list[str], official: Official) -> tuple[list[str], list[str]]:
    """Pair each official figure with a party, by name or in turn. Also list unmatched names."""
    if not official.names:
        return free[: len(official.seats)], []
    plain = dict(zip(free, plain_words(free), strict=True))
    wanted = dict(zip(official.names, plain_words(official.names), strict=True))
    found: dict[str, str] = {}
    for is_alike in (str.__eq__, _is_short_for):
        for name in [name for name in wanted if name not in found]:
            if label := next((each for each in free if is_alike(wanted[name], plain[each])), ""):
                found[name] = label
                free.remove(label)
    strangers = [name for name in official.names if name not in found]
    found |= zip(strangers, chain(free, repeat("no party")), strict=False)
    return [found[name] for name in official.names], strangers


def _is_short_for(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    initials = "".join(word[0] for word in long.split())
    return bool(short) and (long.startswith(short) or short in (initials, *long.split()))
