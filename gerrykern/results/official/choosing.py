"""Read under `official`: check the reading that the other arguments give, or else find one."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd

from gerrykern.results.advice import amended, as_words, follow_remedies, way_to_read
from gerrykern.results.inputs import Inputs, options_of
from gerrykern.results.official.comparison import Comparison, Official, compare
from gerrykern.results.official.long import long_candidates
from gerrykern.results.official.search import CONFIRMED_BY_SUM, Candidate, Search
from gerrykern.results.official.wide import wide_candidates
from gerrykern.results.options import Arguments, UndecidedError
from gerrykern.results.table import Results
from gerrykern.support import shell
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count
from gerrykern.tables.notes import (
    CONFIRMED,
    MISREAD,
    UNCHECKED,
    facts_of,
    misread,
    note,
    reworded,
    warning,
    warnings_among,
)
from gerrykern.tables.options import FILE_NAME
from gerrykern.tables.origin import as_code

#: Reading in full takes time, so only so many candidates are tried.
_MOST_READ, _WAYS_TRIED = 8, 2
#: Two readings differ in what matters if a main party's share of the votes differs by this much.
_SAME_SHARES, _MAIN_SHARE = 0.01, 0.05
#: A label that wins no seat is worth a warning if it has this share of the votes.
_LARGE_SHARE = 0.02
_MOST_SHOWN, _FEW_ELECTIONS = 3, 20


class _Match(NamedTuple):
    """A reading in full, its arguments, and how it compares."""

    results: Results
    arguments: Arguments
    comparisons: list[Comparison]
    evidence: float

    @property
    def best(self) -> Comparison:
        return self.comparisons[0]

    @property
    def is_sound(self) -> bool:
        return self.best.election not in misread(self.results.notes)

    @property
    def is_guess(self) -> bool:
        return bool(self.arguments.get("guessed"))

    def fits(self, official: Official) -> bool:
        """Among the many elections of a guess, one may come near by chance."""
        is_loose = self.is_guess and len(self.comparisons) > _FEW_ELECTIONS
        return self.best.moved <= (0 if is_loose else official.most_moved)

    def rank(self) -> tuple[bool, float, float, int]:
        """The better match is lower."""
        n_warnings = len(warnings_among(self.results.notes))
        return not self.is_sound, self.best.moved, -self.evidence, n_warnings

    def parties(self) -> pd.DataFrame:
        parties = self.results.parties()
        return parties[parties["election"] == self.best.election]

    def shares(self, most: int = 6) -> str:
        largest = self.parties().head(most)
        return ", ".join(f"{row.party} {row.weight:.1%}" for row in largest.itertuples())

    def differs_from(self, other: "_Match") -> bool:
        mine, theirs = (each.parties().query(f"weight > {_MAIN_SHARE}") for each in (self, other))
        if abs(mine["seats"].sum() - theirs["seats"].sum()) > 2:
            return True
        pairs = zip(mine["weight"], theirs["weight"], strict=False)
        return any(abs(one - two) > _SAME_SHARES for one, two in pairs)


def read_officially(inputs: Inputs, given: Arguments, official: Official) -> Results:
    """The results that give the `official` seats. Stop if none do, or several that differ."""
    results, reached, causes = follow_remedies(given, inputs.read)
    first = None if results is None else _Match(results, reached, compare(results, official), 1)
    matches = [first] if first and first.fits(official) else []
    if first and matches and not first.is_guess:
        is_spelt_out = given.keys() & {"party", "parties"}
        if first.is_sound or is_spelt_out:
            return _stated(first, given, official)

    if causes or not inputs.has_known_layouts:
        named = {name: reached[name] for name in reached.keys() & {"columns"}}  # with no header
        matches += _searched(inputs, given | named, official)
    matches = [match for match in matches if match.is_sound or not match.is_guess]
    if not matches:
        raise _mismatch(inputs.name, first, causes, official)

    matches.sort(key=_Match.rank)
    best, *others = matches
    rivals = [
        each
        for each in others
        if each.is_sound == best.is_sound
        and (
            each.evidence > best.evidence
            or (each.evidence, each.best.moved) == (best.evidence, best.best.moved)
        )
        and each.differs_from(best)
    ]
    if rivals:
        lines = [
            f"{inputs.name}: several readings give about the official seats, and their votes "
            "differ. Run the one whose shares of the votes are right."
        ]
        for match in [best, *rivals][:_MOST_SHOWN]:
            lines.append(f"Seats: {match.best}. Votes: {match.shares()}.")
            lines.append(way_to_read(inputs.sources, _checked(match.arguments)))
        raise UndecidedError(*lines, **best.arguments)
    return _stated(best, given, official)


def _searched(inputs: Inputs, given: Arguments, official: Official) -> Iterator[_Match]:
    """The best candidates that, read in full, give the official seats."""
    settled: list[Candidate] = []
    for candidate in _candidates(inputs, given, official):
        if any(e.evidence > candidate.evidence or e.votes == candidate.votes for e in settled):
            continue
        arguments = amended(given, candidate.flags) | {"guessed": True}
        # A column's title may have split the election, so it is also tried as one.
        for whole in [{}] if "election" in given else [{}, {"election": [FILE_NAME]}]:
            results, reached, _ = follow_remedies(arguments | whole, inputs.read)
            if results is None:
                continue
            match = _Match(results, reached, compare(results, official), candidate.evidence)
            # Of so many ways to take a table, one that nothing confirms may come near by chance.
            is_bare = whole or ("parties" in candidate.flags and not candidate.evidence)
            if is_match := match.fits(official) and not (is_bare and match.best.moved):
                is_sure = candidate.evidence >= CONFIRMED_BY_SUM or not match.best.moved
                settled += [candidate] if match.is_sound and is_sure else []
                yield match
            if is_match or len(match.comparisons) == 1:
                break


def _checked(arguments: Arguments) -> Arguments:
    return {name: each for name, each in arguments.items() if name != "guessed"}


def _candidates(inputs: Inputs, given: Arguments, official: Official) -> list[Candidate]:
    found = []
    for flags, sheet in inputs.tables(given):
        with suppress(InputError):  # a column that the caller named is not in this sheet
            for candidate in _of_table(Search(sheet, options_of(given), official)):
                own = flags | candidate.flags
                if FILE_NAME in own.get("where", ()):  # each file is an election
                    own = {
                        name: each for name, each in own.items() if name not in ("where", "name")
                    }
                found.append(candidate._replace(flags=own))
    # Of the many ways to name the same votes' districts, an odd one may fit best by chance. So
    # the likeliest that fit about as well are kept.
    ways: dict[str, list[Candidate]] = {}
    for each in found:
        ways.setdefault(each.votes, []).append(each)
    found = []
    for some in ways.values():
        least = min(each.moved for each in some)
        near = [each for each in some if each.moved <= least + official.most_moved + 1]
        found += [each._replace(moved=least) for each in near[:_WAYS_TRIED]]
    found.sort(key=lambda each: (each.moved, -each.evidence))
    # A rough count may be several seats out, so the best confirmed are read too.
    best_confirmed = sorted(found, key=lambda each: -each.evidence)[: _MOST_READ // 2]
    chosen = {repr(each.flags): each for each in (*best_confirmed, *found)}
    return list(chosen.values())[:_MOST_READ]


def _of_table(search: Search) -> Iterator[Candidate]:
    """The readings that keep the columns that the caller named."""
    ways = [long_candidates] * ("parties" not in search.given)
    ways += [wide_candidates] * search.given.keys().isdisjoint({"party", "votes"})
    for way in ways if search.n_rows else ():
        for districts in search.districts():
            yield from way(search, districts)


def _mismatch(name: str, first: _Match | None, causes: list[str], official: Official) -> InputError:
    lines = [f"{name}: found no reading that gives the official seats, {official}."]
    if first is None:
        lines += causes[:1]
    else:
        best = first.best
        lines.append(f"The likeliest reading gives {best} in {best.election!r}.")
        if best.n_unknown:
            lines.append(
                f"It leaves out {count(best.n_unknown, 'seat')} that had several members or no "
                "count. Take those from the official figures."
            )
    lines.append(
        "Check that the figures count only the seats of single-member districts, and no seats "
        "from lists. If they do, name the columns with --district, --party and --votes."
    )
    return UndecidedError(*lines)


def _stated(match: _Match, given: Arguments, official: Official) -> Results:
    """The results, with notes that say how they were found and how well they match."""
    results, best = match.results, match.best
    notes = [text for text in results.notes if facts_of(text).bearing != UNCHECKED]
    arguments = _checked(match.arguments)
    found = {name: v for name, v in arguments.items() if as_code(v) != as_code(given.get(name))}
    if found:
        kind = "Chose the reading by the official seats, as with {flags}"
        remedy = f"Check its shares of the votes, which seats cannot confirm: {match.shares()}"
        notes.append(note(kind, flags=shell.join(as_words(found)), remedy=remedy))
    seatless = match.parties().query(f"seats == 0 and weight >= {_LARGE_SHARE}")["party"]
    if "parties" in found and match.evidence < CONFIRMED_BY_SUM and len(seatless):
        kind = "Took {labels} for parties, though they win no seat and no total confirms them"
        remedy = "If they count something else, name the parties with --parties"
        notes.append(warning(kind, labels=listing(seatless), remedy=remedy))
    if best.strangers:
        kind = "Found no party called {names}, and so compared the seats alone"
        notes.append(warning(kind, names=listing(best.strangers)))

    equal = [each.election for each in match.comparisons if each.moved == best.moved]
    parts: dict[str, Any] = {"names": listing(equal, 3), "seats": str(best)}
    parts["elections"] = frozenset(equal)
    proviso = ""
    if best.moved < official.moved(best.seats):
        proviso = f", counting on {count(best.n_unknown, 'seat')} whose winner is not known"
    if best.moved:
        kind = "The seats of {names} are {seats}, which is {moved} from the official {official}"
        kind += proviso
        remedy = "A Speaker, a recount or a change of party may explain that"
        moved = count(best.moved, "seat")
        notes.append(warning(kind, moved=moved, official=str(official), remedy=remedy, **parts))
    else:
        kind = "The seats of {names} match the official ones that were given: {seats}" + proviso
        notes = [_without_fault(text, equal) for text in notes]
        notes.append(note(kind, bearing=CONFIRMED, **parts))
    results.notes = notes
    return results


def _without_fault(text: str, confirmed: list[str]) -> str:
    """A fault stays a warning, but no longer keeps the confirmed elections from their verdict."""
    facts = facts_of(text)
    if facts.bearing != MISREAD or facts.elections.isdisjoint(confirmed):
        return text
    if others := facts.elections - set(confirmed):
        return reworded(text, elections=others)
    return reworded(text, bearing="", remedy="Its seats are the official ones, but check its votes")
