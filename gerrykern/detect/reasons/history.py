"""Elections of one place in different years, as their names and their files' dates show them."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gerrykern.detect.margin.systems import why_unjudged
from gerrykern.detect.outcome import Audit
from gerrykern.results.table import coded, years_of
from gerrykern.results.text.vocabulary import YEAR

_DATE = re.compile(
    rf"(?P<year>{YEAR.pattern})(?:[-/.]?(?P<month>0[1-9]|1[0-2])(?:[-/.]?[0-3]\d)?(?!\d))?"
)
_NUMBER = re.compile(r"\d+")
#: The most parties that a series follows.
_MOST_LINES = 3
#: Numbered elections are a series if there are this many, and the year rises in more than this
#: share of the steps between them. That tells them from numbered councils that vote together.
_LEAST_NUMBERED, _RISING_SHARE = 3, 0.75


class Series(NamedTuple):
    """The elections of one place in order of time, as rows of ``verdicts.elections``."""

    name: str
    numbers: list[int]
    #: In years. A month makes a fraction.
    times: list[float]
    #: For its main parties, the seats above the usual number in each election, or NaN.
    lines: dict[str, list[float]]


def find_series(audit: Audit, rename: Callable[[str], str] = str) -> list[Series]:
    """Every series in which a party with seats was scored twice or more, in order of name.

    `rename` gives the name under which an election is shown.
    """
    arrays, margins = coded(audit.results), audit.workings.verdicts.margins
    names = arrays.election_names.tolist()
    scored: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for row in margins[~margins["election"].isin(list(why_unjudged(audit.results)))].itertuples():
        scored[row.election][row.party] = row
    found = []
    years = {rename(name): each for name, each in years_of(audit.results).items()}
    for place, members in sorted(dated(list(map(rename, names)), years).items()):
        times, numbers = zip(*sorted(members), strict=True)
        if lines := _lines([scored[names[number]] for number in numbers]):
            found.append(Series(place or "All elections", list(numbers), list(times), lines))
    return found


def _lines(elections: list[dict[str, Any]]) -> dict[str, list[float]]:
    """Make a line through the years for each of the parties with the most votes."""
    weights = defaultdict(list)
    for row in (row for parties in elections for row in parties.values()):
        weights[row.party].append(row.weight)
    winners = {party for parties in elections for party, row in parties.items() if row.seats}
    repeated = [party for party, each in weights.items() if len(each) > 1 and party in winners]
    largest = sorted(repeated, key=lambda party: -sum(weights[party]))[:_MOST_LINES]
    return {
        party: [e[party].seats - e[party].usual_seats if party in e else np.nan for e in elections]
        # In order of name, two rivals keep their styles of line from one place to the next.
        for party in [*sorted(largest[:2]), *largest[2:]]
    }


def dated(names: list[str], years: dict[str, list[int]]) -> dict[str, list[tuple[float, int]]]:
    """For each place with several dated elections, each one's time and its position in `names`.

    >>> dated(["NC 2016", "NC 2018", "OH 2018"], {})
    {'NC': [(2016, 0), (2018, 1)]}
    >>> dated(["GE-12", "GE-13", "GE-14"], {"GE-12": [2008], "GE-13": [2013], "GE-14": [2018]})
    {'GE': [(2008, 0), (2013, 1), (2018, 2)]}
    """
    dates = list(map(_DATE.search, names))
    # Beside "Ward 12", the number in "Ward 2018" is no year.
    counted = {_NUMBER.sub("#", name) for name, date in zip(names, dates, strict=True) if not date}
    named, numbered = defaultdict(list), defaultdict(list)
    for i, (name, date) in enumerate(zip(names, dates, strict=True)):
        if date and _NUMBER.sub("#", name) not in counted:
            time = int(date["year"]) + ((int(date["month"]) - 1) / 12 if date["month"] else 0)
            named[_name_without(name, date)].append((time, i))
        elif name in years:
            numbers = list(_NUMBER.finditer(name))
            if len(numbers) == 1:
                number = int(numbers[0][0][:18])
                numbered[_name_without(name, numbers[0])].append((number, years[name][0], i))
    # Numbered elections are a series only if their years rise with their numbers.
    for place, members in numbered.items():
        in_order = [(year, i) for _, year, i in sorted(members)]
        steps = np.diff([year for year, _ in in_order])
        if (
            len(members) >= _LEAST_NUMBERED
            and steps.min() >= 0
            and (steps > 0).mean() > _RISING_SHARE
        ):
            named[place] += in_order
    return {place: each for place, each in named.items() if len({time for time, _ in each}) > 1}


def _name_without(name: str, found: re.Match[str]) -> str:
    before, after = name[: found.start()].rstrip(" -_,(/"), name[found.end() :].lstrip(" -_,)/")
    return f"{before} {after}".strip()
