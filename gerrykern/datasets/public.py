"""Public sets of elections, downloaded from their publishers at a pinned commit."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.files import probe_folder

if TYPE_CHECKING:
    import pandas as pd

    from gerrykern.results.table import Results


@dataclass(frozen=True)
class Dataset:
    """One published file, and the arguments that read it."""

    content: str
    credit: str
    licence: str
    repository: str
    commit: str
    path: str
    sha256: str
    options: Mapping[str, Any] = field(default_factory=dict)
    #: The party of each candidate for whom the file has none.
    repairs: Mapping[str, str] = field(default_factory=dict)

    @property
    def url(self) -> str:
        """Where the file is. GERRYKERN_MIRROR names another host with the same paths."""
        host = os.environ.get("GERRYKERN_MIRROR", "https://raw.githubusercontent.com")
        return f"{host.rstrip('/')}/{self.repository}/{self.commit}/{quote(self.path)}"


_UK = {
    2010: (55, "5f7368cd66e8fbfb467c08071f096d4e3bd40a578dd7ff6296252c822fe3daaa"),
    2015: (56, "dec2d4dd40050e122504e5cbce5653fcaa4d524e5d4630234c0f99917d83b9f4"),
    2017: (57, "1720a20e4ae0cc786dd4185c0ee11b8b85612f85f8f2d882149d73c5fa8bc584"),
    2019: (58, "5a057ae4a33423af406f9da8d980759dad4036bca836bbde2c7a3d5774bfaae3"),
    2024: (59, "2fe33932f57423c3b486341c6acefb7307ef0e97f4c40c2bd6a36ec545a7c951"),
}
DATASETS = {
    "us-house-medsl-2018": Dataset(
        content="US House by state, 1976–2018",
        credit="MIT Election Data and Science Lab",
        licence="none stated in its repository",
        repository="MEDSL/constituency-returns",
        commit="fe67c056502fc09ddb1ace2ff8f87c53233a744e",
        path="1976-2018-house.csv",
        sha256="e7fc0f913c16d1f143f4b425f4722de2fb5f1d8781d2391096d76c9651a6ce2a",
        # Four winners, whose party is taken from the same publisher's release of 2024.
        repairs=dict.fromkeys(
            ("Thomas G. Tancredo", "Mo Brooks", "Christopher H. Smith", "Mike Gallagher"),
            "republican",
        ),
    ),
    "us-stateleg-princeton": Dataset(
        content="US state legislatures, two parties, 1971–2018",
        credit="Carl Klarner, Ballotpedia and the Princeton Gerrymandering Project",
        licence="CC0",
        repository="PrincetonUniversity/historic_state_legislative_election_results",
        commit="6514ea0ef6d195cc4e33edeb24572f07e0a62559",
        path="state_legislative_election_results_post1971.csv",
        sha256="d988bc33445f25a98dfe70f85b35b838ae42c6703ba1bc9a8076f731fd66197a",
        options={
            "election": ["State", "Year"],
            "parties": ["Dem Votes", "GOP Votes"],
            "aliases": {"Dem Votes": "Democrat", "GOP Votes": "Republican"},
            "where": {"Party": ["D", "R"]},  # the file has no votes for other winners
        },
    ),
    "malaysia-meco": Dataset(
        content="Malaysia, federal and state, from 1955",
        credit="Thevesh Thevananthan, Malaysian Election Corpus",
        licence="CC0",
        repository="Thevesh/paper-meco-results",
        commit="8a78fd663941ad498c3442d106021b209224a8d1",
        path="data/raw_ballots.csv",
        sha256="91f4202cf01255b1738f60d325c045f29684a251f8ddaac3cdca7ba28aaee126",
    ),
    **{
        f"uk-ge{year}": Dataset(
            content=f"UK general election, {year}",
            credit="House of Commons Library",
            licence="Open Parliament Licence",
            repository="ukparliament/psephology",
            commit="774c93e64c4d69a5094d0518aef68060c4d74df0",
            path=f"db/data/results-by-parliament/{parliament}/general-election/candidacies.csv",
            sha256=sha256,
        )
        for year, (parliament, sha256) in _UK.items()
    },
}


def _cache_path(name: str) -> Path:
    import pooch

    folder = os.environ.get("GERRYKERN_CACHE") or pooch.os_cache("gerrykern")
    return Path(folder).expanduser() / f"{name}.csv"


def catalogue() -> pd.DataFrame:
    """List the public sets of elections. It needs no network.

    Returns
    -------
    DataFrame
        Each set's ``name``, ``content``, ``credit`` and ``licence``, and whether it has been
        ``downloaded``.

    Examples
    --------
    >>> catalogue().set_index("name").credit["uk-ge2024"]
    'House of Commons Library'
    """
    import pandas as pd

    rows = [
        (n, d.content, d.credit, d.licence, _cache_path(n).is_file()) for n, d in DATASETS.items()
    ]
    return pd.DataFrame(rows, columns=["name", "content", "credit", "licence", "downloaded"])


def fetch(name: str) -> Path:
    """The path of a set's file, which is downloaded once and checked against its SHA-256.

    Files are kept in the user's cache folder, or in the folder that GERRYKERN_CACHE names.
    GERRYKERN_MIRROR names another host to download from.

    Parameters
    ----------
    name : str
        One of the names in :func:`catalogue`.

    Returns
    -------
    Path

    Raises
    ------
    InputError
        If the download fails or is altered. The message says where to save the file by hand.

    Examples
    --------
    >>> fetch("uk-ge2024").name
    'uk-ge2024.csv'
    """
    return download(name, DATASETS[check_choice("The data set", name, DATASETS)], _cache_path(name))


def download(name: str, dataset: Dataset, place: Path) -> Path:
    """Make sure that `place` holds the published file. `name` is for messages."""
    import pooch

    if place.is_file() and pooch.file_hash(str(place)) == dataset.sha256:
        return place
    by_hand = f"Download {dataset.url} by hand, and save it as {place}"
    try:
        probe_folder(place.parent)
        downloader = pooch.HTTPDownloader(timeout=20)
        pooch.retrieve(dataset.url, dataset.sha256, place.name, place.parent, downloader=downloader)
    except OSError as error:
        cause = error.strerror if type(error).__module__ == "builtins" else type(error).__name__
        raise InputError(f"{name}: the download failed ({cause}). {by_hand}") from None
    except ValueError:
        raise InputError(
            f"{name}: the download was cut short or altered (its SHA-256 differs), and was not "
            f"kept. {by_hand}"
        ) from None
    return place


def load(name: str, **options: Any) -> Results:
    """Read a public set, after downloading it with :func:`fetch` if need be.

    Parameters
    ----------
    name : str
        One of the names in :func:`catalogue`.
    **options
        Arguments of :func:`gerrykern.read_results`, such as ``where``. They come on top of those
        that the set needs.

    Returns
    -------
    Results
        Its first note gives the set's credit and licence.

    Examples
    --------
    >>> load("uk-ge2024")
    <Results: 1 election, 650 districts, 4,515 candidates>
    """
    from gerrykern.results.read import read_results
    from gerrykern.results.rules.parties import Alias
    from gerrykern.results.table import with_origin
    from gerrykern.tables.origin import Origin

    path, dataset = fetch(name), DATASETS[name]
    source = f"{dataset.path.rsplit('/')[-1]} (the public set {name}; data by {dataset.credit})"
    given = {key: value for key, value in options.items() if value is not None}
    origin = Origin((source,), repr(name), (str(path),)).through("gk.datasets.load", **given)
    where = {**dataset.options.get("where", {}), **(options.get("where") or {})}
    options = {**dataset.options, **options, "where": where}
    repairs = [Alias(*pair, repair=True) for pair in dataset.repairs.items()]
    results = read_results(path, **{**options, "aliases": [*repairs, options.get("aliases")]})
    results.notes.insert(0, f"Data by {dataset.credit}. Licence: {dataset.licence}.")
    return with_origin(results, origin)
