"""The columns that a join adds to a map, by which its file is known again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.outcomes import district_totals
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import listing
from gerrykern.tables.notes import of_file
from gerrykern.tables.numbers import read_figures
from gerrykern.tables.options import flag
from gerrykern.tables.sheet import Sheet

DISTRICT, ELECTORATE, VOTES_FOR = "district", "electorate", "votes_for"
#: A file's first rows have the join's warnings in this column, so that they reach its page.
WARNINGS = "join_warnings"
#: A party is tested, unasked, if it has this share of the votes.
_LEAST_SHARE = 0.02
#: So is one that has this share in some district, where it also comes first or second.
_LEAST_LOCAL_SHARE = 0.2


def spread_title(party: str) -> str:
    """The column with the part of a party's votes that was spread."""
    return f"{party} spread"


class JoinedLayout(NamedTuple):
    """What a joined table holds."""

    parties: list[str]
    district: str | None
    votes_for: str | None


def joined_layout(sheet: Sheet) -> JoinedLayout | None:
    """The layout of a table that a join made. Any other has none."""
    if not sheet.has(VOTES_FOR):
        return None
    if not (parties := [t for t in sheet.titles() if len(sheet.matches(spread_title(t))) == 1]):
        return None
    kind = "candidates" if "candidates" in sheet.column(VOTES_FOR).names else None
    district = sheet.header[sheet.find(DISTRICT)] if sheet.has(DISTRICT) else None
    return JoinedLayout(parties, district, kind)


def parties_that_matter(votes: Floats, district: Ints) -> Ints:
    """The columns of the larger parties, and of those that contend for some district."""
    totals = district_totals(district[None], votes)[0]
    second = np.sort(totals, axis=1)[:, -2:][:, :1]
    contends = (totals >= second) & (totals > _LEAST_LOCAL_SHARE * totals.sum(axis=1)[:, None])
    whole = totals.sum(axis=0)
    least = min(_LEAST_SHARE * whole.sum(), np.sort(whole)[-2:][0])
    return np.flatnonzero((whole >= least) | contends.any(axis=0))


def as_joined(
    graph: PrecinctGraph, layout: JoinedLayout, sheet: Sheet, is_kept: Bools, *, are_named: bool
) -> PrecinctGraph:
    """A graph with what its joined table says. `are_named` says if a caller chose parties."""
    spread = np.zeros_like(graph.votes)
    for i, party in enumerate(graph.parties):
        if party in layout.parties:
            spread[:, i] = read_figures(sheet.column(spread_title(party)), ".")[is_kept]
    spread = np.nan_to_num(spread).clip(0, graph.votes)
    district = (
        sheet.column(layout.district).codes[is_kept]
        if layout.district
        else np.zeros(len(graph), np.int64)
    )
    main = (
        np.arange(len(graph.parties)) if are_named else parties_that_matter(graph.votes, district)
    )
    minor, notes = np.delete(graph.parties, main).tolist(), list(graph.notes)
    if minor:
        share = 1 - graph.votes[:, main].sum() / graph.votes.sum()
        notes.append(
            f"A test leaves out the parties and independents that are small and "
            f"contend for no district, with {share:.1%} of the votes: {listing(minor, 3)}. Choose "
            f"the parties with {flag('parties')}."
        )
    return replace(
        graph,
        notes=notes,
        votes_for=layout.votes_for,
        districts=layout.district,
        spread_votes=spread,
        minor_parties=tuple(minor),
    )


def notes_of_join(graph: PrecinctGraph, sheet: Sheet) -> list[str]:
    """What a joined file still says of its join: the warnings, and how many votes were spread."""
    warnings = sheet.column(WARNINGS).text() if sheet.has(WARNINGS) else ()
    notes: list[str] = [of_file("When the files were joined", text) for text in warnings if text]
    if graph.spread_votes is not None and (n := graph.spread_votes.sum()):
        notes.append(
            f"{n:,.0f} of the votes ({n / graph.votes.sum():.1%}) had no place in the results, and "
            "were spread over the precincts when the files were joined."
        )
    return notes
