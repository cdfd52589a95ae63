"""The published files behind the built-in reference and the validation sets."""

import hashlib
from pathlib import Path, PurePosixPath

from gerrykern.datasets.public import DATASETS, Dataset, download
from gerrykern.support.errors import InputError
from gerrykern.support.files import read_file

_UNSTATED = "none stated with the file"
_ATLAS_REPOSITORY = "tom-draper/uk-data-atlas"
_ATLAS_COMMIT = "a5252647647cb95d0b2b183ec1240310d0b3160d"
_HANDBOOKS = "public/data/elections/local-elections"
_EGGERS_REPOSITORY = "tobiasnowacki/uk-careers"
_EGGERS_COMMIT = "277ee21208632e1b7d1d637533cdfc127b8b6fbe"
UK_YEARS = (2010, 2015, 2017, 2019, 2024)

#: By the file's place in a folder of data. Nothing under a share-alike licence may be added.
FILES: dict[str, Dataset] = {
    f"{folder}/{PurePosixPath(dataset.path).name}": dataset
    for folder, dataset in (
        (
            "us-house-medsl-2024",
            Dataset(
                content="US House by state, 1976–2024",
                credit="MIT Election Data and Science Lab",
                licence=_UNSTATED,
                repository="jaytimm/PresElectionResults",
                commit="eb3f61721d73e133e441e524e4e8785c1c105119",
                path="data-raw/1976-2024-house.tab",
                sha256="b18e4ab04f957b888f2d13f6b66b7c00553293bf952dca8c197de5c466c24377",
            ),
        ),
        ("us-stateleg-princeton", DATASETS["us-stateleg-princeton"]),
        (
            "uk-eggers-spirling",
            Dataset(
                content="UK candidates, 1802–2010",
                credit="Andrew Eggers and Arthur Spirling",
                licence=_UNSTATED,
                repository=_EGGERS_REPOSITORY,
                commit=_EGGERS_COMMIT,
                path="data/eggers_spirling/election_returns.csv",
                sha256="d5b79498ce8561d0c096f9d6bc9abdcdb2cc2a36f31f92a91043fc19bbca0f2b",
            ),
        ),
        (
            "uk-eggers-spirling",
            Dataset(
                content="UK constituencies, 1802–2010",
                credit="Andrew Eggers and Arthur Spirling",
                licence=_UNSTATED,
                repository=_EGGERS_REPOSITORY,
                commit=_EGGERS_COMMIT,
                path="data/eggers_spirling/elections.csv",
                sha256="de21db98c105e145d3475e34c409b8fcbb9620751aad2808f41e8835dd5b2a2d",
            ),
        ),
        *((f"uk-ge{year}", DATASETS[f"uk-ge{year}"]) for year in UK_YEARS),
        (
            "uk-local-2023",
            Dataset(
                content="English councils, 2023",
                credit="House of Commons Library",
                licence="Open Parliament Licence",
                repository=_ATLAS_REPOSITORY,
                commit=_ATLAS_COMMIT,
                path=f"{_HANDBOOKS}/LEH-Candidates-2023/Ward_Level-Table 1.csv",
                sha256="3e034b3d964b2cfb95a0a7570a2e0606b5dd57bc69a341002a4dd32318d3ec3c",
            ),
        ),
        (
            "uk-local-2024",
            Dataset(
                content="English councils, 2024",
                credit="House of Commons Library",
                licence="Open Parliament Licence",
                repository=_ATLAS_REPOSITORY,
                commit=_ATLAS_COMMIT,
                path=f"{_HANDBOOKS}/LEH-2024-results-HoC-version/Wards results-Table 1.csv",
                sha256="740322083d567fd14882025e01847333c437fe0f545c558d533c19d6dddbc7cd",
            ),
        ),
        (
            "india-tcpd-loksabha",
            Dataset(
                content="India's Lok Sabha, 1962–2019",
                credit="Trivedi Centre for Political Data",
                licence=_UNSTATED,
                repository="dubey2605/test",
                commit="4fd722565fa74d0b99f91172c06a3afb78a6eedf",
                path="All_States_2024-3-27.csv.gz",
                sha256="0cd0c701d9a229b6c638e90db49be40463dc532957433e770942942087e2039d",
            ),
        ),
        (
            "india-ls2019-2024",
            Dataset(
                content="India's Lok Sabha, 2024",
                credit="Election Commission of India",
                licence=_UNSTATED,
                repository="sunny-roshan/india-election",
                commit="c39c29d91333e5a3528b6b7d82d2b3d6f532c5b2",
                path="election-data/election_results.csv",
                sha256="5d7f99faa7856b3961c6f2760f916e1f1e7b41ae384ede7ff8170be3233e5762",
            ),
        ),
        ("malaysia-meco", DATASETS["malaysia-meco"]),
        (
            "japan-smd",
            Dataset(
                content="Japan's single-member districts, 1996–2017",
                credit="Masahiko Asano and Yuki Yanai",
                licence=_UNSTATED,
                repository="yukiyanai/quant-methods-R",
                commit="1b8724de0625d1e4f0550246c207a5ad49552b81",
                path="data_fixed/hr96-17.csv",
                sha256="49c64acbee05dccac883697fafabe3c16063b3931e6962d430966f30131befea",
            ),
        ),
    )
}


def locate(folder: Path, *, fetch: bool = False) -> dict[str, Path]:
    """Where each of `FILES` is, at any depth in `folder`. `fetch` downloads those that it lacks."""
    found = {}
    for place, dataset in FILES.items():
        path = min(folder.rglob(place), default=None)
        if path is None and not fetch:
            raise InputError(
                f"{folder}: has no file {place}. Add --download, or save {dataset.url} as "
                f"{folder / place}. `gerrykern corpus` lists all {len(FILES)} files."
            )
        found[place] = path = path or download(place, dataset, folder / place)
        if hashlib.sha256(read_file(path)).hexdigest() != dataset.sha256:
            raise InputError(
                f"{path}: is not the file as it was published (its SHA-256 differs). "
                f"Replace it with {dataset.url}"
            )
    return found
