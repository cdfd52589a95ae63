"""The parties that a page shows, and how they fared in each district."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gerrykern.detect.margin import leads
from gerrykern.detect.margin.contests import strongest_rival, top_two
from gerrykern.detect.margin.overall import shares
from gerrykern.detect.outcome import Audit
from gerrykern.results.table import district_names
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing

MOST_PARTIES = 8
#: A district is close if the party won or lost it by less than this share of the votes.
CLOSE = 0.1
#: A party that stood in this share of the districts is spoken of as standing everywhere.
EVERYWHERE = 0.95


class ShownParties:
    """Some scored parties of an audit.

    `parties` holds their rows of ``audit.margins``, under the same index. It adds each one's
    election's ``number``, the seats ``judged`` in that election, how many of them are
    ``walkovers``, its ``twin`` in the reference, the party's ``row`` in ``results.parties()``, its
    share ``of_votes`` counted, and whether the verdict speaks of it ``by_edge``.
    """

    def __init__(self, audit: Audit, parties: pd.DataFrame) -> None:
        self.audit, self.parties = audit, parties

    @classmethod
    def of_page(cls, audit: Audit) -> "ShownParties":
        """Each election's largest parties, and those that its verdict speaks of."""
        parties, elections = _scored(audit), audit.workings.verdicts.elections
        named = parties.index.isin(elections[["subject", "gainer", "loser"]].to_numpy().ravel())
        return cls(audit, parties[named | (parties.groupby("number").cumcount() < MOST_PARTIES)])

    @classmethod
    def of_election(cls, audit: Audit, election: str | None) -> "ShownParties":
        """Those of one election's page, by default the most unusual election's."""
        parties, number = cls.of_page(audit).parties, audit.workings.number(election)
        row = audit.workings.verdicts.elections.iloc[number]
        if row["is_other_system"]:
            raise InputError(
                f"{row['election']} has no verdict to explain, because {row['caveat']}. "
                "Choose another election."
            )
        if not (chosen := parties["number"] == number).any():
            raise InputError(
                f"{row['election']} has no party that the test "
                f"can score, which takes {leads.LEAST_CONTESTED} candidates and "
                f"{leads.LEAST_WEIGHT:.0%} of the vote. Choose a larger election."
            )
        return cls(audit, parties[chosen])

    @classmethod
    def of_party(cls, audit: Audit, election: str | None, party: str | None) -> "ShownParties":
        """One party, by default the one that its election's verdict speaks of."""
        row = cls.of_election(audit, election).subjects().iloc[0]
        parties = _scored(audit)
        own = parties[parties["number"] == parties["number"][row]]
        chosen = own.index == row if party is None else own["party"] == str(party)
        if not chosen.any():
            raise InputError(
                f"{own['election'].iloc[0]} has no scored party {party!r}. "
                f"Choose from {listing(own['party'])}."
            )
        return cls(audit, own[chosen])

    def subjects(self) -> pd.Series:
        """For each election's number, the party that its verdict speaks of."""
        return self.audit.workings.verdicts.elections["subject"][self.parties["number"].unique()]

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """One row for each candidate of these parties, by ``party``, which numbers them from 0.

        The ``margin`` is the lead over the strongest rival, and ``surplus`` is the share beyond
        the least that would have won. Both, like ``share``, are shares of the votes ``cast``. In a
        walkover all four are ``estimated``, and ``cast`` must not be shown.
        """
        contests = self.audit.workings.verdicts.contests
        place = np.full(len(contests.party_election), -1)
        place[self.parties["row"]] = np.arange(len(self.parties))
        # One election of a large set must not cost a pass over all the others.
        rows = np.isin(contests.district_election, self.parties["number"])[contests.district]
        votes, cast = contests.votes[rows], contests.cast[rows]
        district = np.unique(contests.district[rows], return_inverse=True)[1]
        rival = strongest_rival(district, votes, top_two(district, votes))
        table = pd.DataFrame(
            {
                "party": place[contests.party[rows]],
                "district": contests.district[rows],
                "won": contests.won[rows],
                "cast": cast,
                "share": votes / cast,
                "margin": (votes - rival) / cast,
                "surplus": contests.margin[rows],
                "estimated": contests.is_estimated[rows],
            }
        )
        return table[table["party"] >= 0].sort_values(["party", "margin", "won"], ignore_index=True)

    def total(self, values: Floats | pd.Series) -> Floats:
        """For each party, the sum of a value over its candidates."""
        return np.bincount(self.candidates["party"], values, len(self.parties)).astype(np.float64)

    @cached_property
    def sides(self) -> pd.DataFrame:
        """`parties`, with the real contests that each won set against the others.

        It won ``real_won`` of them and lost ``real_lost``, with the mean margins ``won_by`` and
        ``lost_by``, and it won ``close_won`` of the ``close`` ones. ``size_won`` and ``size_other``
        are the mean votes cast in its own districts and in the ``others``. Those are all the rest
        of the election's real contests if it stood ``everywhere``, and otherwise the ones that it
        lost. ``rival`` is the party that won them all, if one did. ``closer_seats`` are those that
        it could expect in the closer election by which its edge is measured.
        """
        parties, own, contests = (
            self.parties,
            self.candidates,
            self.audit.workings.verdicts.contests,
        )
        is_real, real = ~own["estimated"], slice(contests.n_real)
        won, lost = is_real * own["won"], is_real * (1 - own["won"])
        close = is_real & (own["margin"].abs() < CLOSE)
        seats, contested = self.total(won), self.total(is_real)
        districts = (parties["judged"] - parties["walkovers"]).to_numpy()
        everywhere = contested >= EVERYWHERE * districts
        election = contests.party_election[contests.party[real]]
        all_votes = np.bincount(election, contests.votes[real])[parties["number"]]
        others = np.where(everywhere, districts, contested) - seats
        in_won = self.total(won * own["cast"])
        in_others = np.where(everywhere, all_votes, self.total(is_real * own["cast"])) - in_won
        return parties.assign(
            real_won=seats,
            real_lost=contested - seats,
            everywhere=everywhere,
            others=others,
            rival=self._only_rivals(np.where(everywhere, others, -1)),
            size_won=_mean(in_won, seats),
            size_other=_mean(in_others, others),
            won_by=_mean(self.total(won * own["margin"]), seats),
            lost_by=_mean(self.total(-lost * own["margin"]), contested - seats),
            closer_seats=self._closer_seats(),
            close=self.total(close),
            close_won=self.total(close * won),
        )

    def _closer_seats(self) -> Floats:
        own = self.candidates
        party, margin, cast = (own[name].to_numpy() for name in ("party", "surplus", "cast"))
        margins = leads.Margins(party, margin, cast, self.parties["contested"].to_numpy())
        return margins.closer_seats(margins.mean(cast), margins.spreads())

    def _only_rivals(self, others: Floats) -> list[str]:
        """Name the rival, if there is one, that won all of each party's `others` districts."""
        contests = self.audit.workings.verdicts.contests
        winners = self.audit.results.parties().assign(
            number=contests.party_election,
            seats=contests.by_party(contests.won * ~contests.is_estimated),
        )
        winners = winners[(winners["seats"] > 0) & winners["number"].isin(self.parties["number"])]
        found: dict[tuple[int, float], list[tuple[int, str]]] = {}
        for winner in winners.itertuples():
            key = (winner.number, round(winner.seats, 6))
            found.setdefault(key, []).append((winner.Index, winner.party))
        keys = zip(self.parties["number"], others.round(6), strict=True)
        return [
            next((name for row, name in found.get(key, ()) if row != own), "")
            for key, own in zip(keys, self.parties["row"], strict=True)
        ]


def seat_names(audit: Audit) -> NDArray[np.object_]:
    """The name of each district that the verdicts judged, by its number."""
    rows = audit.workings.verdicts.walkovers.dropped_row
    unopposed = audit.results.dropped["district"].to_numpy(object)[rows[rows >= 0]]
    return np.concatenate([district_names(audit.results).text(), unopposed])


def _mean(total: Floats, n: Floats | Ints) -> Floats:
    return total / np.where(n > 1e-9, n, np.nan)


def _scored(audit: Audit) -> pd.DataFrame:
    verdicts = audit.workings.verdicts
    number = verdicts.contests.party_election[verdicts.party_rows]
    elections = verdicts.elections[["judged", "twin"]].assign(
        walkovers=verdicts.elections["estimated"]
    )
    cited = verdicts.elections["subject"][verdicts.elections["by_edge"]]
    return verdicts.margins.assign(
        row=verdicts.party_rows,
        number=number,
        of_votes=shares(verdicts).of_votes[verdicts.party_rows],
        by_edge=verdicts.margins.index.isin(cited),
    ).join(elections, "number")
