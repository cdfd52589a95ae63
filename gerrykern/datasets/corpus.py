"""The recipe that makes the built-in reference and the validation sets from published files."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gerrykern.datasets.sources import FILES, UK_YEARS
from gerrykern.detect.margin.estimator import BUILT_IN, VERSIONS
from gerrykern.detect.margin.table import ReferenceTable, tabulate
from gerrykern.results.read import read_results
from gerrykern.results.table import Results
from gerrykern.support import progress

#: Once a version is released, its figures never change. A test holds it to that.
VERSION = VERSIONS[-1]

#: The parts of the corpus that make up each source of the reference.
SOURCES = {
    "US House": ["US House"],
    "US legislatures": ["US legislatures"],
    "UK Parliament": ["UK to 2005", *(f"UK {year}" for year in UK_YEARS)],
    "English councils": ["England 2023", "England 2024"],
    "India": ["India", "Indian states", "India 2024", "Indian states 2024"],
    "Malaysia": ["Malaysia", "Malaysian states"],
    "Japan": ["Japan"],
}
_FOLDERS = {
    "US House": ("us-house",),
    "US legislatures": ("us-stateleg",),
    "UK Parliament": ("uk-eggers", "uk-ge"),
    "English councils": ("uk-local",),
    "India": ("india",),
    "Malaysia": ("malaysia",),
    "Japan": ("japan",),
}
#: The parts that make up each set of docs/validation.md.
SETS = {
    "us-house": ["US House"],
    "national": ["UK to 2005", "UK 2010", "India", "Japan", "Malaysia"],
    "subnational": ["Indian states", "Malaysian states", "England 2023"],
}

_LOK_SABHAS = (1962, 1967, 1971, 1977, 1980, 1984, 1989, 1991, 1996, 1998, 1999, 2004, 2009)
_INDIAN_YEARS = dict(enumerate((*_LOK_SABHAS, 2014, 2019), start=3))
_DEWANS = (1955, 1959, 1964, 1969, 1974, 1978, 1982, 1986, 1990, 1995, 1999, 2004, 2008, 2013)
_MALAYSIAN_YEARS = dict(enumerate((*_DEWANS, 2018, 2022)))
_FIRST_UK_YEAR = 1832  # the Reform Act; few single seats had a poll before it

# One party's candidates under several labels would be scored as several parties. Parties that
# were only allies, such as the Liberal Unionists, stay apart. A bracket holds a later allegiance.
_UK_LABELS = {
    "Conservative": (
        *("C", "Con", "C*", "C (L)", "C (Nat P)", "C (Ind C)", "C (Ind C) (C)"),
        *("Co C", "CoC", "Co C (C)", "Co C (Ind)"),
        *("C. & Nat. L.", "C. and Nat. L.", "Nat. L. & C.", "C. & L.", "L. & C."),
    ),
    "Labour": (
        *("Lab", "Lab.", "Lab (L/Lab)", "Lab (N Lab)", "Lab (NP)", "Lab (Ind Lab)"),
        *("Lab (Ind Lab) (Lab)", "Lab (Ind) (C)", "Lab/Co-op", "Co-op. & Lab.", "Lab. & Co-op."),
        *("Labour Co-op", "Labour/Co-operative"),
    ),
    "Liberal": (
        *("L", "L.", "L(R)", "L(Ind.)", "L (LU)", "L/Lab", "L/Crf", "L (Ind L)", "L (Co L)"),
        *("L (NL)", "L (Ind L) (NL)"),
    ),
    "Liberal Unionist": ("LU", "LU (L)", "LU*"),
    "Coalition Liberal": ("Co L", "Co L (L)"),
    "National Liberal": ("NL", "NL (L)", "Nat. L."),
    "Liberal Democrat": ("LD",),
}


def read_published(find: Callable[[str], Path], start: str, **options: Any) -> Results:
    """Read the first of `FILES` whose key begins with `start`. `find` gives a key's path."""
    place = next(place for place in FILES if place.startswith(start))
    return read_results(find(place), **{**FILES[place].options, **options})


def read_british(find: Callable[[str], Path], district: str = "election_id") -> Results:
    """Eggers and Spirling's general elections, each named by its date."""
    return read_published(
        find,
        "uk-eggers-spirling/election_returns",
        join=find("uk-eggers-spirling/elections.csv"),
        election="date",
        district=district,
        repeats="separate",
        fusion=False,
        drop_incomplete=True,
        aliases={label: party for party, labels in _UK_LABELS.items() for label in labels},
    )


def read_parts(paths: Mapping[str, Path]) -> dict[str, pd.DataFrame]:
    """Each part's table of candidates, with names for its elections that say place and year."""

    def read(start: str, **options: Any) -> pd.DataFrame:
        results = read_published(paths.__getitem__, start, **options)
        advance(1)
        return with_unopposed(results)

    with progress.stage("Reading the published files", len(FILES) - 2) as advance:
        uk = with_unopposed(read_british(paths.__getitem__))
        parts = {
            "US House": read("us-house"),
            "US legislatures": _renamed(read("us-stateleg"), "{} state house".format),
            "UK to 2005": _british(uk),
            **{f"UK {year}": read(f"uk-ge{year}", name=f"UK {year}") for year in UK_YEARS},
            "England 2023": _renamed(read("uk-local-2023"), "England 2023 {}".format),
            "England 2024": _renamed(read("uk-local-2024"), "England 2024 {}".format),
            "India": _renamed(
                read("india-tcpd"), lambda name: f"India {_INDIAN_YEARS[int(name.split()[-1])]}"
            ),
            "India 2024": read("india-ls", name="India 2024"),
            "Japan": _renamed(read("japan", district="ku,kun"), "Japan {}".format),
        }
        malaysia = read("malaysia")
    # A district is called "Tamil_Nadu 12" in the first file, and "2 - Salem (Tamil Nadu)" in 2024.
    parts["Indian states"] = _by_state(parts["India"], r"^(.*) \d+$")
    parts["Indian states 2024"] = _by_state(parts["India 2024"], r"\(([^()]*)\)$")
    federal = malaysia["election"].str.startswith("GE-")
    parts["Malaysia"] = _renamed(
        malaysia[federal], lambda name: f"Malaysia {_MALAYSIAN_YEARS[int(name[3:])]}"
    )
    parts["Malaysian states"] = _renamed(
        malaysia[~federal], lambda name: "Malaysia {1} {0}".format(*name.split(" ", 1))
    )
    return parts


def with_unopposed(results: Results) -> pd.DataFrame:
    """The candidates, and then each unopposed winner with the placeholder of 0 votes."""
    table, dropped = results.table, results.dropped
    known = dropped[(dropped["party"] != "") & dropped["election"].isin(table["election"])]
    unopposed = known[["election", "district", "party"]].assign(votes=0, won=1.0)
    return pd.concat([table, unopposed], ignore_index=True)


def _renamed(table: pd.DataFrame, rename: Callable[[str], str]) -> pd.DataFrame:
    names = table["election"]
    return table.assign(election=names.map({name: rename(name) for name in names.unique()}))


def _british(table: pd.DataFrame) -> pd.DataFrame:
    """Keep and name the elections before the Commons Library's. Two in a year get their months."""
    table = table[table["election"].str[:4].astype(int).between(_FIRST_UK_YEAR, UK_YEARS[0] - 1)]
    years = [date[:4] for date in table["election"].unique()]

    def name(date: str) -> str:
        year, year_and_month = date[:4], date[:7]
        return f"UK {year_and_month if years.count(year) > 1 else year}"

    return _renamed(table, name)


def _by_state(table: pd.DataFrame, pattern: str) -> pd.DataFrame:
    state = table["district"].str.extract(pattern)[0].str.replace("_", " ")
    return table.assign(election=table["election"] + " " + state)


def stacked(parts: Mapping[str, pd.DataFrame], names: Iterable[str]) -> pd.DataFrame:
    """Some parts as one table."""
    return pd.concat([parts[name] for name in names], ignore_index=True)


def built_in_table(parts: Mapping[str, pd.DataFrame], threads: int) -> ReferenceTable:
    """The built-in reference."""
    sources = {source: read_results(stacked(parts, names)) for source, names in SOURCES.items()}
    credits = {
        source: "; ".join(
            dict.fromkeys(
                f"{dataset.credit} (licence: {dataset.licence})"
                for place, dataset in FILES.items()
                if place.startswith(starts)
            )
        )
        for source, starts in _FOLDERS.items()
    }
    elections, parties = tabulate(sources, threads)
    return ReferenceTable(BUILT_IN, VERSION, elections, parties, credits)
