"""The layouts of Dave's Redistricting and of rdabase: where their people, votes and groups are."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from gerrykern.support.errors import listing
from gerrykern.tables.labels import Labels
from gerrykern.tables.numbers import read_figures
from gerrykern.tables.sheet import Sheet

_DEMOCRATS, _REPUBLICANS = "Democrats", "Republicans"
_MINORITIES = ("Black", "Hispanic", "Asian", "Native", "Pacific")
_DATASET = re.compile(r"E_(?P<year>\d\d)_(?P<office>\w+)\.Dem")
_CENSUS = re.compile(r"T_(\d\d)_CENS(_ADJ)?\.Total")
_OFFICES = {
    "PRES": "President",
    "SEN": "Senate",
    "GOV": "Governor",
    "LTG": "Lieutenant governor",
    "AG": "Attorney general",
    "SOS": "Secretary of state",
    "TREAS": "Treasurer",
    "AUD": "Auditor",
    "CMPTR": "Comptroller",
    "SPEC": "special",
    "ROFF": "runoff",
    "SPECROFF": "special runoff",
}
#: Elections are recent within this many years of the file's last: one term of the Senate.
_RECENT_YEARS = 6
#: A race shows how the two parties stand if each has the first share of the votes, and together
#: they have the second. Otherwise one did not stand, or a third candidate stood in for it.
_LEAST_EACH, _LEAST_BOTH = 0.15, 0.85


@dataclass(frozen=True)
class PrecinctLayout:
    """What a known file holds in which columns."""

    population: str
    elections: dict[str, list[str]]
    #: What to say if those elections are used.
    notes: list[str]
    #: Each group's column, and that of its base. Any third is subtracted from the first.
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    #: Whether a blank cell is a count of none.
    omits_zeros: bool = False
    #: Counts of the same people, such as one in which prisoners are at their home addresses.
    other_populations: tuple[str, ...] = ()

    @property
    def party_names(self) -> dict[str, str]:
        """What to call the party in each column."""
        pairs = self.elections.values()
        return {t: n for p in pairs for t, n in zip(p, (_DEMOCRATS, _REPUBLICANS), strict=True)}


def recognise(sheet: Sheet) -> PrecinctLayout | None:
    """A sheet's layout, if it is known."""
    if censuses := sorted(filter(_CENSUS.fullmatch, sheet.header)):
        census, *adjusted = [title for title in censuses if title[:4] == censuses[-1][:4]]
        return replace(_daves_redistricting(sheet, census), other_populations=tuple(adjusted))
    if {"GEOID", "TOTAL_POP", "DEM_VOTES", "REP_VOTES"} <= set(sheet.header):
        names = (*_MINORITIES, "Minority")
        groups = {name: (f"{name.upper()}_VAP", "TOTAL_VAP") for name in names}
        note = (
            "Took rdabase's composite of elections, in 'DEM_VOTES' and 'REP_VOTES', for the votes."
        )
        votes = {"the composite": ["DEM_VOTES", "REP_VOTES"]}
        return PrecinctLayout("TOTAL_POP", votes, [note], _present(sheet, dict(groups)))
    return None


def with_census_counties(sheet: Sheet, ids: Labels, notes: list[str]) -> Sheet:
    """Add the column county, if the ids are the US Census Bureau's and show several."""
    codes = [name[:5] for name in ids.text()]
    if sheet.matches("county") or not all(map(str.isdigit, codes)) or len(set(codes)) < 2:
        return sheet
    notes.append("Took the first five digits of each id for its county.")
    return sheet.with_columns({"county": Labels.merged(np.arange(len(codes)), codes)})


def _present(sheet: Sheet, groups: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    return {name: titles for name, titles in groups.items() if set(titles) <= set(sheet.header)}


def _daves_redistricting(sheet: Sheet, census: str) -> PrecinctLayout:
    adults = f"V_{census[2:4]}_VAP"
    groups: dict[str, tuple[str, ...]] = {
        name: (f"{adults}.{name}", f"{adults}.Total") for name in _MINORITIES
    }
    groups["Minority"] = (f"{adults}.Total", f"{adults}.Total", f"{adults}.White")
    # A composite has two years in its name, and races for Congress depend on the old districts.
    races = [m for m in map(_DATASET.fullmatch, sheet.header) if m and m["office"] != "CONG"]
    last = max((int(race["year"]) for race in races), default=0)
    elections, lopsided = {}, []
    for race in sorted(races, key=lambda race: race["year"], reverse=True):
        if int(race["year"]) >= last - _RECENT_YEARS and not race["office"].startswith("COMP"):
            office = " ".join(_OFFICES.get(word, word) for word in race["office"].split("_"))
            name, code = f"{office} 20{race['year']}", race[0].removesuffix(".Dem")
            if _is_between_the_two(sheet, code):
                elections[name] = [f"{code}.Dem", f"{code}.Rep"]
            else:
                lopsided.append(name)
    notes = [
        "Took the Democratic and Republican votes in the recent statewide elections: "
        f"{', '.join(elections)}. Composites and races for Congress are left out. Choose others "
        "with --election (parties= in Python)."
    ]
    if lopsided:
        notes.append(f"Left out {listing(lopsided, 20)}, as not mainly between those two parties.")
    return PrecinctLayout(
        population=census,
        elections=elections,
        notes=notes if elections else [],
        groups=_present(sheet, groups),
        omits_zeros=True,
    )


def _is_between_the_two(sheet: Sheet, code: str) -> bool:
    titles = (f"{code}.{field}" for field in ("Dem", "Rep", "Total"))
    *both, total = (
        np.nansum(read_figures(sheet.column(title), ".")) if title in sheet.header else 0.0
        for title in titles
    )
    total = max(total, sum(both))
    return bool(min(both) > _LEAST_EACH * total and sum(both) >= _LEAST_BOTH * total)
