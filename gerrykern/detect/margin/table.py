"""The margin test's reference: figures of many parties and elections, and how they are made."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from gerrykern.detect.margin.distribution import (
    Distribution,
    election_scores,
    lesser_p,
)
from gerrykern.detect.margin.figures import measure
from gerrykern.detect.margin.leads import LEAST_DISTRICTS
from gerrykern.detect.margin.twins import KnownElections
from gerrykern.kernels.votes.rules import DECIMAL_PLACES, FINGERPRINT_COLUMNS
from gerrykern.results.table import Results, coded
from gerrykern.support.errors import InputError
from gerrykern.support.former import loads_former_pickles
from gerrykern.support.text import count
from gerrykern.support.warning import warn_caller
from gerrykern.tables.origin import Origin

#: With fewer elections than this, no p-value could reach 0.05.
LEAST_ELECTIONS = 20
#: The columns of the two tables. A party's ``number`` is its election's row.
ELECTION_COLUMNS = {"election": str, "source": str, "districts": int, "score": float}
ELECTION_COLUMNS |= dict.fromkeys(FINGERPRINT_COLUMNS, float)
PARTY_COLUMNS = {"number": int, "party": str, "contested": int} | dict.fromkeys(
    ("seats", "weight", "lead", "spread", "residual", "edge_residual"), float
)


@loads_former_pickles
@dataclass(frozen=True, eq=False)
class ReferenceTable:
    """A reference. `credits` says of each source whose data it was computed from."""

    name: str
    version: str
    elections: pd.DataFrame
    parties: pd.DataFrame
    credits: Mapping[str, str]
    #: What a user's own reference was fitted to or loaded from. It is no part of what is saved.
    origin: Origin | None = None

    @property
    def label(self) -> str:
        """The name and the version, which every output records."""
        return f"{self.name}, version {self.version}"

    @property
    def has_edge(self) -> bool:
        """Whether it was made with the lasting edge, and with walkovers estimated.

        Elections are judged as the reference's were, so an older one gives the verdicts that it
        always gave.
        """
        return "edge_residual" in self.parties

    def __getstate__(self) -> dict[str, object]:
        """The fields alone, so that using a reference changes neither its pickle nor its hash."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def distribution(self) -> Distribution:
        """The kernel distribution of the residuals of all the reference's parties."""
        return Distribution(self.parties)

    @cached_property
    def known(self) -> KnownElections:
        """The elections' fingerprints, by which an audited one is recognised."""
        return KnownElections(self.elections)


def tabulate(sources: Mapping[str, Results], threads: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The elections and the parties of a reference made of `sources`."""
    all_elections, all_parties, start = [], [], 0
    for source, results in sources.items():
        elections, parties, *_ = measure(results, estimate=True)
        parties = parties[elections["judged"].to_numpy()[parties["number"]] >= LEAST_DISTRICTS]
        used, number = np.unique(parties["number"], return_inverse=True)
        if not len(used) and len(sources) > 1:
            raise InputError(
                f"The source {source!r} has no election of {LEAST_DISTRICTS} districts or more "
                "with a party to score. Leave it out."
            )
        names = coded(results).election_names[used]
        all_elections.append(elections.iloc[used].assign(election=names, source=source))
        all_parties.append(parties.assign(number=start + number)[list(PARTY_COLUMNS)])
        start += len(used)
    elections, parties = _without_copies(
        pd.concat(all_elections, ignore_index=True),
        pd.concat(all_parties, ignore_index=True).astype(PARTY_COLUMNS).round(DECIMAL_PLACES),
    )
    if len(elections) < LEAST_ELECTIONS:
        raise InputError(
            f"The corpus has {count(len(elections), 'election')} of {LEAST_DISTRICTS} districts or "
            f"more, and the margin test needs at least {LEAST_ELECTIONS}, ideally hundreds. "
            "Add more, or use the built-in reference, which needs no fitting."
        )
    p_value = lesser_p(held_out(elections, parties, threads))
    number, weight = parties["number"].to_numpy(), parties["weight"].to_numpy()
    elections["score"] = election_scores(number, weight, p_value, len(elections))
    return elections[list(ELECTION_COLUMNS)].astype(ELECTION_COLUMNS).round(DECIMAL_PLACES), parties


def _without_copies(
    elections: pd.DataFrame, parties: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Leave out copies of an election. They would make it look usual, and others extreme."""
    number = parties["number"].to_numpy()
    leads = np.bincount(number, parties["weight"] * parties["lead"], len(elections))
    figures = elections[["districts", *FINGERPRINT_COLUMNS]].assign(leads=leads).round(9)
    is_copy = figures.duplicated().to_numpy()
    if not is_copy.any():
        return elections, parties
    copy = int(is_copy.argmax())
    names, is_same = elections["election"], (figures == figures.iloc[copy]).all(axis=1)
    warn_caller(
        f"The margin test's reference repeats {count(int(is_copy.sum()), 'election')}: "
        f"{names[copy]!r} has the same figures as {names[is_same.argmax()]!r}. Each counts once."
    )
    renumbered = parties.assign(number=(~is_copy).cumsum()[number] - 1)[~is_copy[number]]
    return elections[~is_copy].reset_index(drop=True), renumbered.reset_index(drop=True)


def held_out(elections: pd.DataFrame, parties: pd.DataFrame, threads: int) -> pd.DataFrame:
    """A reference's parties, each compared with those of the other sources.

    A user's election may come from a place that the reference lacks, so the reference's own are
    scored in the same way. If there is only one source, just the party's election is left out.
    """
    number = parties["number"].to_numpy()
    source, names = pd.factorize(elections["source"])
    # A reference does not keep the edge's unit, so the edge comes as a residual, and not in seats.
    asked = parties.assign(edge_unit=1 / parties["contested"])
    if len(names) == 1:
        return parties.join(Distribution(parties).place(asked, number, threads))
    placed = []
    for own in (source[number] == i for i in range(len(names))):
        if (~own).sum() < LEAST_ELECTIONS:
            raise InputError(
                f"The source {names[source[number[own][0]]]!r} would be judged by only "
                f"{count(int((~own).sum()), 'party', 'parties')} of the other sources. "
                "Add more sources, or give all the elections as one."
            )
        placed.append(Distribution(parties[~own]).place(asked[own], number[own], threads))
    return parties.join(pd.concat(placed))
