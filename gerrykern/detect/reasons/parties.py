"""The parties that a page shows, and how they fared in each district."""

from functools import cached_property

import numpy as np
import pandas as pd

from gerrykern.detect.margin import leads
from gerrykern.detect.outcome import Audit
from gerrykern.results.table import coded
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing

MOST_PARTIES = 8
#: A district is close if the party won or lost it by less than this share of the votes.
CLOSE = 0.1
#: A party that stood in this share of the districts is spoken of as standing everywhere.
EVERYWHERE = 0.95


class Shown:
    """Some scored parties of an audit.

    `parties` holds their rows of ``audit.margins``, under the same index. It adds each one's
    election's ``number``, that election's ``districts`` and its ``twin`` in the reference, and the
    party's ``row`` in ``results.parties()``.
    """

    def __init__(self, audit: Audit, parties: pd.DataFrame) -> None:
        self.audit, self.parties = audit, parties

    @classmethod
    def of_page(cls, audit: Audit) -> "Shown":
        """Each election's largest parties, and those that its verdict speaks of."""
        parties, elections = _scored(audit), audit.basis.verdicts.elections
        named = parties.index.isin([*elections["gainer"], *elections["loser"]])
        return cls(audit, parties[named | (parties.groupby("number").cumcount() < MOST_PARTIES)])

    @classmethod
    def of_election(cls, audit: Audit, election: str | None) -> "Shown":
        """Those of one election's page, by default the most unusual election's."""
        parties, number = cls.of_page(audit).parties, audit.basis.number(election)
        if not (chosen := parties["number"] == number).any():
            raise InputError(
                f"{audit.basis.verdicts.elections['election'][number]} has no party that the test "
                f"can score, which takes {leads.LEAST_CONTESTED} candidates and "
                f"{leads.LEAST_WEIGHT:.0%} of the vote. Choose a larger election."
            )
        return cls(audit, parties[chosen])

    @classmethod
    def of_party(cls, audit: Audit, election: str | None, party: str | None) -> "Shown":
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
        """For each election's number, the party that gained, or else lost, or else the largest."""
        largest = self.parties.index.to_series().groupby(self.parties["number"]).first()
        elections = self.audit.basis.verdicts.elections.loc[largest.index]
        named = elections["gainer"].where(elections["gainer"] >= 0, elections["loser"])
        return named.where(named >= 0, largest)

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """One row for each candidate of these parties, by ``party``, which numbers them from 0.

        The ``margin`` is the lead over the strongest rival, and ``surplus`` is the share beyond
        the least that would have won. Both, like ``share``, are shares of the votes ``cast``.
        """
        arrays = coded(self.audit.results)
        place = np.full(len(arrays.party_election), -1)
        place[self.parties["row"]] = np.arange(len(self.parties))
        # One election of a large set must not cost a pass over all the others.
        rows = np.isin(arrays.district_election, self.parties["number"])[arrays.district]
        votes, district = (
            arrays.votes[rows],
            np.unique(arrays.district[rows], return_inverse=True)[1],
        )
        surplus, cast = leads.margins(district, votes)
        table = pd.DataFrame(
            {
                "party": place[arrays.party[rows]],
                "district": arrays.district[rows],
                "won": arrays.won[rows],
                "cast": cast,
                "share": votes / cast,
                "margin": (votes - leads.strongest_rival(district, votes)) / cast,
                "surplus": surplus,
            }
        )
        return table[table["party"] >= 0].sort_values(["party", "margin", "won"], ignore_index=True)

    def total(self, values: Floats | pd.Series) -> Floats:
        """For each party, the sum of a value over its candidates."""
        return np.bincount(self.candidates["party"], values, len(self.parties)).astype(np.float64)

    @cached_property
    def sides(self) -> pd.DataFrame:
        """`parties`, with the districts that each won set against the others.

        ``won_by`` and ``lost_by`` are mean margins, and it won ``close_won`` of the ``close``
        districts. ``size_won`` and ``size_other`` are the mean votes cast in its own districts and
        in the ``others``. Those are all the rest of the election if it stood ``everywhere``, and
        otherwise the ones that it lost. ``rival`` is the party that won them all, if one did.
        """
        parties, own, arrays = self.parties, self.candidates, coded(self.audit.results)
        won, lost, close = own["won"], 1 - own["won"], own["margin"].abs() < CLOSE
        seats, contested = self.total(won), parties["contested"].to_numpy()
        everywhere = contested >= EVERYWHERE * parties["districts"].to_numpy()
        all_votes = np.bincount(arrays.party_election[arrays.party], arrays.votes)[
            parties["number"]
        ]
        others = np.where(everywhere, parties["districts"], contested) - seats
        in_won = self.total(won * own["cast"])
        in_others = np.where(everywhere, all_votes, self.total(own["cast"])) - in_won
        return parties.assign(
            everywhere=everywhere,
            others=others,
            rival=self._only_rivals(np.where(everywhere, others, -1)),
            size_won=_mean(in_won, seats),
            size_other=_mean(in_others, others),
            won_by=_mean(self.total(won * own["margin"]), seats),
            lost_by=_mean(self.total(-lost * own["margin"]), contested - seats),
            close=self.total(close),
            close_won=self.total(close * won),
        )

    def _only_rivals(self, others: Floats) -> list[str]:
        """For each party, another of its election that won so many seats, or an empty text."""
        results = self.audit.results
        winners = results.parties().assign(number=coded(results).party_election)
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


def _mean(total: Floats, n: Floats | Ints) -> Floats:
    return total / np.where(n > 1e-9, n, np.nan)


def _scored(audit: Audit) -> pd.DataFrame:
    verdicts, keys = audit.basis.verdicts, ["election", "party"]
    every = audit.results.parties()[keys].assign(number=coded(audit.results).party_election)
    parties = verdicts.margins.merge(every.reset_index(names="row"), on=keys, how="left")
    return parties.join(verdicts.elections[["districts", "twin"]], on="number")
