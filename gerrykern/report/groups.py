"""Groups of people in words, where a file names them by the census's codes."""

import re
from collections import Counter
from collections.abc import Mapping

from gerrykern.plans.graph import Group

#: The titles of Dave's Redistricting and of rdabase: whom a column counts, and among which people.
_TITLES = (
    re.compile(r"[TV]_\d\d_(?P<among>VAP|CVAP|CENS|ACS)(?:_\w+)?\.(?P<who>\w+)"),
    re.compile(r"(?P<who>[A-Z]{3,})_(?P<among>VAP|CVAP|POP)"),
)
_AMONG = {"VAP": "people of voting age", "CVAP": "citizens of voting age"}


def _parsed(title: str) -> tuple[str, str]:
    """Say whom a known column counts, and among which people. Other titles stay as they are."""
    for pattern in _TITLES:
        if found := pattern.fullmatch(title):
            who = found["who"].title() if found["who"].isupper() else found["who"]
            return who, _AMONG.get(found["among"], "people")
    return title, ""


def plain_names(groups: Mapping[str, Group]) -> dict[str, str]:
    """What to call each group. Those that would share a name keep their own.

    >>> plain_names(dict.fromkeys(["BLACK_VAP", "V_20_VAP.Asian", "Asian"]))
    {'BLACK_VAP': 'Black', 'V_20_VAP.Asian': 'V_20_VAP.Asian', 'Asian': 'Asian'}
    """
    names = {title: _parsed(title)[0] for title in groups}
    uses = Counter(names.values())
    return {title: name if uses[name] == 1 else title for title, name in names.items()}


def in_words(groups: Mapping[str, Group]) -> str:
    """Who the groups are, and of whom they are shares. Each column is named once."""
    names, said = plain_names(groups), []
    for base in dict.fromkeys(group.base for group in groups.values()):
        own = [title for title, group in groups.items() if group.base == base]
        *others, last = (t if names[t] == t else f"{names[t]} (the column {t})" for t in own)
        listed = f"{', '.join(others)} and {last}" if others else last
        who, among = _parsed(base)
        if who == "Total" and among:
            people = f"all {among} (the column {base})"
        else:
            people = base if base == "the population" else f"the people in the column {base}"
        said.append(f"The shares for {listed} are of {people}.")
        if "Minority" in own and among:
            said.append("Minority is all but the non-Hispanic white people.")
    return " ".join(said)
