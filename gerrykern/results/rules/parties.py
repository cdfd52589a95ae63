"""Who a candidate stands for: spellings, aliases, independents and a party's second candidates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gerrykern.results.account.notes import WARNING
from gerrykern.results.rows.reading import Reading, Rows, commonest
from gerrykern.results.text.labels import Labels, first_rows, group_ids, repeated
from gerrykern.results.text.vocabulary import AMERICAN, AMERICAN_INDEPENDENT, NO_NAME, UNKNOWN_PARTY
from gerrykern.support.arrays import Bools
from gerrykern.support.text import count


class Alias(NamedTuple):
    """`label` stands for `party`, in one `election` or, if that is blank, in all."""

    label: str
    party: str
    election: str = ""
    #: A public set's own repair, which is not missed if the caller's filters leave it unused.
    repair: bool = False


def alias_lookup(aliases: list[Alias]) -> Callable[[str, str], Alias | None]:
    """A function that finds a label's alias in an election. One for that election comes first."""
    table = {(alias.label.casefold(), alias.election.casefold()): alias for alias in aliases}

    def lookup(label: str, election: str) -> Alias | None:
        folded = label.casefold()
        return table.get((folded, election.casefold())) or table.get((folded, ""))

    return lookup


def apply_aliases(rows: Rows, aliases: list[Alias], notes: list[str]) -> tuple[Rows, set[Alias]]:
    """Rename parties, and return the aliases that applied.

    A candidate who has no party is looked up by name before label.
    """
    if not aliases:
        return rows, set()
    lookup, people = alias_lookup(aliases), rows.candidate.blanked(~rows.alone)
    ids = group_ids(rows.party.codes, rows.election.codes, people.codes)
    first = first_rows(ids)
    names, used = rows.party[first].text(), set()
    old = np.full(len(names), None, object)
    spelt = {name.casefold(): name for name in names}  # a party keeps the file's letter case
    keys = zip(names, people[first].text(), rows.election[first].text(), strict=True)
    for i, (label, person, election) in enumerate(keys):
        for key in (person, label) if person else (label,):
            if alias := lookup(key, election):
                party, folded = alias.party, key.casefold()
                names[i] = (
                    party if party.casefold() == folded else spelt.get(party.casefold(), party)
                )
                old[i] = key if names[i] != label else None
                used.add(alias)
                break
    if (renamed := np.array([name is not None for name in old])[ids]).any():
        notes.append(
            f"Counted {count(int(renamed.sum()), 'candidate')} under another party's name: "
            f"{commonest(Labels.merged(ids[renamed], [name or '' for name in old]))}."
        )
    return rows.but(party=Labels.merged(ids, names)), used


def under_aliases(rows: Rows, reading: Reading, aliases: list[Alias], unused: set[Alias]) -> Rows:
    """Apply the layout's aliases, and then the caller's, which are taken out of `unused`."""
    usual = [Alias(*pair) for pair in reading.layout.aliases.items()]
    rows, _ = apply_aliases(rows, usual, reading.notes)
    renamed, used = apply_aliases(rows, aliases, reading.notes)
    if not used:
        return rows
    unused -= used
    moved = renamed.party.text() != rows.party.text()
    alone = np.where(moved, mark_independents(renamed, reading).alone, rows.alone)
    return renamed.but(alone=alone)


def is_american(rows: Rows) -> Bools:
    """The rows of elections in which both Democrats and Republicans stand."""
    home = rows.election.codes
    return np.all([np.bincount(home, rows.party.means(party))[home] for party in AMERICAN], axis=0)


def mark_independents(rows: Rows, reading: Reading) -> Rows:
    """Mark the candidates whose label is no party's."""
    alone = rows.party.means(reading.layout.independents)
    if (short := rows.party.means(AMERICAN_INDEPENDENT)).any():
        alone = alone | (short & is_american(rows))
    if rows.party.mentions("/"):  # NA is a party's name, and N/A is not
        alone = alone | rows.party.test(NO_NAME.fullmatch)
    return rows.but(alone=alone)


def name_winners(some: Rows, reading: Reading) -> None:
    """Name the winners who have no party. A blank may hide one, which then loses a seat."""
    if not len(some):
        return
    some = some.but(party=some.party.sorted())
    unknown = some.party.means(UNKNOWN_PARTY) | some.party.test(NO_NAME.fullmatch)
    advice = (
        "fill it in" if some.candidate.is_blank().all() else "map the name to it with --aliases"
    )
    message = f"{WARNING}The winner has no party in {{}}. If one is missing from the file, {advice}"
    reading.name_races(some, unknown, message, some.who)
    reading.name_races(some, ~unknown, "An independent won in {}", some.who)


def parties_of_one(rows: Rows, reading: Reading) -> Rows:
    """Give independents, and all but a party's strongest in a district, a party each."""
    if rows.alone.any():
        reading.notes.append(
            f"Treated {count(int(rows.alone.sum()), 'independent')} as standing alone, "
            f"and not as one party: {commonest(rows.party[rows.alone])}."
        )
    if rows.party.is_blank().any() and reading.sheet.name.startswith("data frame"):
        reading.notes.append(
            "Took missing parties for independents. pandas reads a party called NA as missing, "
            "unless it is given keep_default_na=False."
        )
    # Among rows of one label in one district, each one's place by strength, from 0.
    person = [rows.candidate.codes * rows.alone] if reading.layout.candidate else []
    ticket = group_ids(rows.race, rows.party.codes, *person)
    shared = np.flatnonzero(repeated(ticket))
    shared = shared[np.lexsort((~rows.winner[shared], -rows.votes[shared], ticket[shared]))]
    starts = np.diff(ticket[shared], prepend=-1) != 0
    place = np.zeros(len(rows), np.int64)
    place[shared] = np.arange(len(shared)) - np.flatnonzero(starts)[starts.cumsum() - 1]
    weaker = (place > 0) & ~rows.alone
    message = f"Treated {count(int(weaker.sum()), 'weaker candidate')} as standing alone, "
    reading.note_races(rows, weaker, message + "in {} where a party had two or more")
    if not len(apart := np.flatnonzero(rows.alone | weaker)):
        return rows

    place -= weaker
    # A name is made once, however many elections have a district and a label like these.
    parts = (rows.party[apart], rows.candidate[apart], rows.district[apart])
    kind = group_ids(*(part.codes for part in parts), place[apart])
    first = first_rows(kind)
    taken, names = set(rows.party.names.tolist()), []
    texts = (part[first].text() for part in parts)
    for party, person, district, n in zip(*texts, place[apart[first]].tolist(), strict=True):
        stem = f"{party or 'Independent'}{person and ': '}{person} ({district})"
        while (name := f"{stem} {n + 1}" if n else stem) in taken:
            n += 1
        taken.add(name)
        names.append(name)
    codes = rows.party.codes.copy()
    codes[apart] = len(rows.party.names) + kind
    return rows.but(
        party=Labels(codes, np.concatenate([rows.party.names, np.array(names, object)]))
    )
