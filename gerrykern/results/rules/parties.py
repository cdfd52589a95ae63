"""Who a candidate stands for: spellings, aliases, independents and a party's second candidates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text.vocabulary import AMERICAN, AMERICAN_INDEPENDENT, UNKNOWN_PARTY
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.groups import first_rows, repeated
from gerrykern.tables.labels import Labels, commonest, group_ids
from gerrykern.tables.marks import NO_NAME
from gerrykern.tables.notes import Count, note

# A party's second candidate is a rare rebel. Independents meet wherever several stand.
_OFTEN_DOUBLED, _SELDOM_DOUBLED = 0.3, 0.02  # shares of a label's candidates
_LEAST_DOUBLED = 6


class Alias(NamedTuple):
    """`label` stands for `party`, in one `election` or, if that is blank, in all."""

    label: str
    party: str
    election: str = ""
    #: A public set's own repair, which is not missed if the caller's filters leave it unused.
    repair: bool = False
    #: For an ally, the one district in which this holds. If that is blank, it holds in all.
    district: str = ""


def alias_lookup(aliases: list[Alias]) -> Callable[[str, str, str], Alias | None]:
    """A function that finds a label's alias in an election and a district. The narrowest wins."""
    table = {tuple(map(str.casefold, (a.label, a.election, a.district))): a for a in aliases}

    def lookup(label: str, election: str, district: str) -> Alias | None:
        label, election, district = label.casefold(), election.casefold(), district.casefold()
        narrowest_first = ((election, district), ("", district), (election, ""), ("", ""))
        return next(filter(None, (table.get((label, *each)) for each in narrowest_first)), None)

    return lookup


def apply_aliases(rows: Rows, aliases: list[Alias], notes: list[str]) -> tuple[Rows, set[Alias]]:
    """Rename parties, and return the aliases that applied.

    A candidate who has no party is looked up by name before label.
    """
    if not aliases:
        return rows, set()
    lookup = alias_lookup(aliases)
    people = rows.candidate.blanked(~rows.is_independent)
    ids = group_ids(rows.party.codes, rows.election.codes, people.codes)
    first = first_rows(ids)
    names, used = rows.party[first].text(), set()
    old = np.full(len(names), None, object)
    spelt = {name.casefold(): name for name in names}  # a party keeps the file's letter case
    keys = zip(names, people[first].text(), rows.election[first].text(), strict=True)
    for i, (label, person, election) in enumerate(keys):
        for key in (person, label) if person else (label,):
            if alias := lookup(key, election, ""):
                party, folded = alias.party, key.casefold()
                names[i] = (
                    party if party.casefold() == folded else spelt.get(party.casefold(), party)
                )
                old[i] = key if names[i] != label else None
                used.add(alias)
                break
    if (renamed := np.array([name is not None for name in old])[ids]).any():
        notes.append(
            note(
                "Counted {n} under another party's name",
                n=Count(renamed.sum(), "candidate"),
                detail=f": {commonest(Labels.merged(ids[renamed], [name or '' for name in old]))}",
            )
        )
    return rows.replace(party=Labels.merged(ids, names)), used


def under_aliases(
    rows: Rows, reading: SheetReading, aliases: list[Alias], unused: set[Alias]
) -> Rows:
    """Apply the layout's aliases, and then the caller's, which are taken out of `unused`."""
    usual = [Alias(*pair) for pair in reading.layout.aliases.items()]
    rows, _ = apply_aliases(rows, usual, reading.notes)
    renamed, used = apply_aliases(rows, aliases, reading.notes)
    if not used:
        return rows
    unused -= used
    moved = renamed.party.text() != rows.party.text()
    if 2 * rows.races(moved & renamed.doubled & ~rows.doubled) > rows.races(moved):
        kind = "The aliases put rivals under one name in most districts, and they stay rivals"
        remedy = "If they had one candidate, give the same file to --allies, which sums them"
        reading.notes.append(note(kind, remedy=remedy))
    is_independent = np.where(
        moved, mark_independents(renamed, reading).is_independent, rows.is_independent
    )
    return renamed.replace(is_independent=is_independent)


def is_american(rows: Rows) -> Bools:
    """The rows of elections in which both Democrats and Republicans stand."""
    election_code = rows.election.codes
    return np.all(
        [np.bincount(election_code, rows.party.means(party))[election_code] for party in AMERICAN],
        axis=0,
    )


def mark_independents(rows: Rows, reading: SheetReading) -> Rows:
    """Mark the candidates whose label is no party's."""
    is_independent = rows.party.means(reading.layout.independents)
    if (short := rows.party.means(AMERICAN_INDEPENDENT)).any():
        is_independent = is_independent | (short & is_american(rows))
    if rows.party.mentions("/"):  # NA is a party's name, and N/A is not
        is_independent = is_independent | rows.party.test(NO_NAME.fullmatch)
    return rows.replace(is_independent=is_independent)


def often_rival_own_label(rows: Rows) -> Bools:
    """Mark the rows of labels that often stand against themselves, when other labels do not."""
    doubled, label = rows.doubled, rows.party.codes
    if not doubled.any():
        return doubled
    meetings = np.bincount(label, doubled)
    often = (meetings > _OFTEN_DOUBLED * np.bincount(label)) & (meetings >= _LEAST_DOUBLED)
    others = ~often[label]
    return ~others & (doubled[others].sum() < _SELDOM_DOUBLED * others.sum())


def mark_shared_labels(rows: Rows, reading: SheetReading) -> Rows:
    """Take a label that often stands against itself to mean "independent", in whatever language.

    A large party may do so too, where two members of one party can meet in a last round.
    """
    if reading.layout.exact or not (shared := often_rival_own_label(rows)).any():
        return rows
    votes = np.bincount(rows.party.codes, rows.votes)
    shared &= (votes < np.sort(votes)[-2])[rows.party.codes]
    if not shared.any():
        return rows
    kind = 'Took {labels} to mean "no party", since its candidates often stand against each other'
    reading.notes.append(note(kind, labels=commonest(rows.party[shared])))
    return rows.replace(is_independent=rows.is_independent | shared)


def name_winners(some: Rows, reading: SheetReading) -> None:
    """Name the winners who have no party. A blank may hide a party, which loses the seat."""
    if not len(some):
        return
    some = some.replace(party=some.party.sorted())
    unknown = some.party.means(UNKNOWN_PARTY) | some.party.test(NO_NAME.fullmatch)
    advice = (
        "fill it in" if some.candidate.is_blank().all() else "map the name to it with --aliases"
    )
    remedy = f"If one is missing from the file, {advice}"
    reading.warn_of_races(some, unknown, "The winner has no party in {}", some.who, remedy=remedy)
    reading.name_races(some, ~unknown, "An independent won in {}", some.who)


def _note_independents(rows: Rows, reading: SheetReading) -> None:
    if rows.is_independent.any():
        reading.notes.append(
            note(
                "Treated {n} as standing alone, and not as one party",
                n=Count(rows.is_independent.sum(), "independent"),
                detail=f": {commonest(rows.party[rows.is_independent])}",
            )
        )
    if rows.party.is_blank().any() and reading.sheet.name.startswith("data frame"):
        remedy = (
            "pandas reads a party called NA as missing, unless it is given keep_default_na=False"
        )
        reading.notes.append(note("Took missing parties for independents", remedy=remedy))


def parties_of_one(rows: Rows, reading: SheetReading) -> Rows:
    """Give independents, and all but a party's strongest in a district, a party each."""
    _note_independents(rows, reading)
    # Among rows of one label in one district, each one's place by strength, from 0.
    person = [rows.candidate.codes * rows.is_independent] if reading.layout.candidate else []
    ticket = group_ids(rows.race, rows.party.codes, *person)
    shared = np.flatnonzero(repeated(ticket))
    shared = shared[np.lexsort((~rows.winner[shared], -rows.votes[shared], ticket[shared]))]
    starts = np.diff(ticket[shared], prepend=-1) != 0
    place = np.zeros(len(rows), np.int64)
    place[shared] = np.arange(len(shared)) - np.flatnonzero(starts)[starts.cumsum() - 1]
    weaker = (place > 0) & ~rows.is_independent
    kind = "Treated {n} as standing alone, in {} where a party had two or more"
    if reading.options.by_station:
        kind = "Counted {n} with their party's strongest, in {} where it had two or more"
    reading.note_races(rows, weaker, kind, n=Count(weaker.sum(), "weaker candidate"))
    if not len(solo_rows := np.flatnonzero(rows.is_independent | weaker)):
        return rows

    return _with_own_parties(rows, solo_rows, place - weaker)


def _with_own_parties(rows: Rows, solo_rows: Ints, place: Ints) -> Rows:
    """Make a party for each of `solo_rows`. Namesakes are numbered by their `place`, from 0."""
    # A name is made once, however many elections have a district and a label like these.
    parts = (rows.party[solo_rows], rows.candidate[solo_rows], rows.district[solo_rows])
    alike = group_ids(*(part.codes for part in parts), place[solo_rows])
    first = first_rows(alike)
    taken, names = set(rows.party.names.tolist()), []
    texts = (part[first].text() for part in parts)
    for party, candidate, district, n in zip(*texts, place[solo_rows[first]].tolist(), strict=True):
        label = party or "Independent"
        stem = f"{label}: {candidate} ({district})" if candidate else f"{label} ({district})"
        while (name := f"{stem} {n + 1}" if n else stem) in taken:
            n += 1
        taken.add(name)
        names.append(name)
    codes = rows.party.codes.copy()
    codes[solo_rows] = len(rows.party.names) + alike
    return rows.replace(
        party=Labels(codes, np.concatenate([rows.party.names, np.array(names, object)]))
    )
