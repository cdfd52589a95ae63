"""The words by which a page's search finds an election, beside its name."""

import re

_STATES = (
    "AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, "
    "DE Delaware, DC District of Columbia, FL Florida, GA Georgia, HI Hawaii, ID Idaho, "
    "IL Illinois, IN Indiana, IA Iowa, KS Kansas, KY Kentucky, LA Louisiana, ME Maine, "
    "MD Maryland, MA Massachusetts, MI Michigan, MN Minnesota, MS Mississippi, MO Missouri, "
    "MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, NM New Mexico, "
    "NY New York, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, "
    "PA Pennsylvania, RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, "
    "TX Texas, UT Utah, VT Vermont, VA Virginia, WA Washington, WV West Virginia, WI Wisconsin, "
    "WY Wyoming"
)
_STATE_NAMES = {entry[:2]: entry[3:] for entry in _STATES.split(", ")}
_STATE_AND_YEAR = re.compile(r"([A-Z]{2}) \d{4}\b")


def other_names(name: str, years: list[int]) -> str:
    """An election's years, and the US state that its name may abbreviate. They are never shown.

    >>> other_names("NC 2018", []), other_names("Assembly 8", [1984, 1985])
    ('North Carolina', '1984 1985')
    """
    state = _STATE_AND_YEAR.match(name)
    return " ".join([_STATE_NAMES.get(state[1], "") if state else "", *map(str, years)]).strip()
