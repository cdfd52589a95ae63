"""Where the reader cannot decide, ask the person at the terminal."""

import re
import sys

import numpy as np
import pandas as pd

from gerrykern.cli import console
from gerrykern.results.advice import (
    amended,
    as_words,
    follow_remedies,
    outcome_in_words,
    way_to_read,
)
from gerrykern.results.inputs import Inputs
from gerrykern.results.options import Arguments, UndecidedError
from gerrykern.results.text.titles import with_role
from gerrykern.support import shell
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import listing, shortened
from gerrykern.support.text import printable
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import UNCHECKED, facts_of, warnings_among
from gerrykern.tables.numbers import read_figures
from gerrykern.tables.options import FILE_NAME, as_list
from gerrykern.tables.sheet import Sheet, columns_named

_CELLS_SHOWN, _WIDEST_CELL, _LABELS_SHOWN = 3, 24, 30
_RANGE = re.compile(r"(\d+) ?(?:-|\.\.) ?(\d+)")
#: The arguments that the answers replace.
_ASKED = ("district", "party", "votes", "parties", "guessed")


def can_ask(files: list[str]) -> bool:
    """Return whether every stream is a terminal, and the results do not come from one."""
    streams = (sys.stdin, sys.stdout, sys.stderr)
    return "-" not in files and all(stream is not None and stream.isatty() for stream in streams)


def ask_for_reading(files: list[str], given: Arguments, error: UndecidedError) -> Arguments:
    """Ask until the user calls the seats right, and return the arguments of that reading."""
    inputs = Inputs(files, given)
    if not (tables := inputs.tables(given)):
        raise error
    console.note(error.lines[0], "", "Please say how to read it. Ctrl-C ends this.")
    guess, is_first_try = error.flags, True
    try:
        while True:
            arguments = _answers(tables, given, guess, asks_for_elections=not is_first_try)
            guess, is_first_try = arguments, False
            results, arguments, causes = follow_remedies(arguments, inputs.read)
            if results is None:
                console.note(
                    "",
                    *dict.fromkeys([causes[0], causes[-1]]),
                    "That does not read, so here are the questions again.",
                )
                continue
            console.note(
                "",
                *causes,
                *warnings_among(n for n in results.notes if facts_of(n).bearing != UNCHECKED),
            )
            console.note(*outcome_in_words(results))
            if _line("Are these seats right? (yes or no)").lower() in ("y", "yes"):
                arguments.pop("guessed", None)
                console.note(
                    "Next time, this command reads it so:", _whole_command(files, given, arguments)
                )
                return arguments
    except EOFError:
        console.note("")
        raise error from None


def _whole_command(files: list[str], given: Arguments, arguments: Arguments) -> str:
    """Add the answers to the typed command, or write a new one if they replace a flag."""
    if any(arguments.get(name) != value for name, value in given.items()):
        return way_to_read(files, arguments, sys.argv[1])
    added = {name: value for name, value in arguments.items() if name not in given}
    return shell.join(["gerrykern", *sys.argv[1:], *as_words(added)])


def _answers(
    tables: list[tuple[Arguments, Sheet]],
    given: Arguments,
    guess: Arguments,
    *,
    asks_for_elections: bool,
) -> Arguments:
    """Ask what each column holds, and return the answers as arguments of `read_results`."""
    flags, sheet = tables[0] if len(tables) == 1 else _choose_table(tables, guess)
    titles = sheet.titles()
    _show(titles, [_some_cells(sheet.column(title)) for title in titles])

    def columns(question: str, *roles: str, may_be_empty: bool = False) -> list[str]:
        named = [name for role in roles for name in as_list(guess.get(role)) if sheet.has(name)]
        usual = list(columns_named(sheet, named)) or with_role(titles, roles[0])[:1]
        return _choose(question, titles, usual, may_be_empty=may_be_empty)

    answers = {name: each for name, each in given.items() if name not in _ASKED}
    answers = amended(answers, {name: each for name, each in flags.items() if name != "name"})
    if asks_for_elections:
        question = "Which column tells elections apart, if the file has several?"
        answers["election"] = columns(question, "election", may_be_empty=True) or [FILE_NAME]
        if answers["election"] == [FILE_NAME]:
            answers = flags | answers
    answers["district"] = columns("Which column is the district? It may take several.", "district")
    party = columns(
        "Which column is the party? If each party has a column, give them all, as in 4-9.",
        "party",
        "parties",
    )
    if len(party) > 1:
        return answers | {"parties": party}
    answers |= {"party": party, "votes": columns("Which column has the votes?", "votes")}
    votes = read_figures(sheet.column(answers["votes"][0]), given.get("decimal"))
    usual = guess.get("exclude", {}).get(party[0], [])
    tallies = _choose_tallies(sheet.column(party[0]), votes, usual)
    return amended(answers, {"exclude": {party[0]: tallies}}) if tallies else answers


def _choose_table(
    tables: list[tuple[Arguments, Sheet]], guess: Arguments
) -> tuple[Arguments, Sheet]:
    titles = [each.title or each.name for _, each in tables]
    _show(titles, [f"{len(each):,} rows: {listing(each.header, 6)}" for _, each in tables])
    chosen = _choose("Which table has the results?", titles, as_list(guess.get("sheet")))
    return tables[titles.index(chosen[0])]


def _choose_tallies(labels: Labels, votes: Floats, usual: list[str]) -> list[str]:
    """Show the labels with the most votes, and ask which of them are not parties."""
    sizes = np.bincount(labels.codes, np.nan_to_num(votes))
    largest = [code for code in np.argsort(-sizes)[:_LABELS_SHOWN] if labels.names[code]]
    names = labels.names[largest].tolist()
    _show(names, [f"{size:,.0f}" for size in sizes[largest]])
    question = "Which of these are no party, such as totals, voters or spoilt ballots?"
    return _choose(question, names, usual, may_be_empty=True)


def _some_cells(column: Labels) -> str:
    cells = [cell for cell in column.names[pd.unique(column.codes)] if cell]
    return " | ".join(shortened(cell, _WIDEST_CELL) for cell in cells[:_CELLS_SHOWN])


def _show(names: list[str], details: list[str]) -> None:
    width = min(max(map(len, names), default=0), 2 * _WIDEST_CELL)
    pairs = enumerate(zip(names, details, strict=True), 1)
    console.note("", *(f"{i:4}  {name:{width}}  {detail}" for i, (name, detail) in pairs), "")


def _line(question: str) -> str:
    print(printable(question), end=" ", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        raise EOFError
    return line.strip()


def _choose(
    question: str, names: list[str], usual: list[str], *, may_be_empty: bool = False
) -> list[str]:
    """Ask for some of `names`, by number or by name. Enter takes the `usual` ones."""
    usual = [name for name in usual if name in names]
    offer = listing(usual, 4) or ("none" if may_be_empty else "")
    while True:
        answer = _line(f"{question} [{offer}]" if offer else question)
        if not answer and offer:
            return usual
        if may_be_empty and answer.lower() == "none":
            return []
        entries = [answer] if answer in names else answer.split(",")
        found = [_meant(entry.strip(), names) for entry in entries]
        if all(found):
            return list(dict.fromkeys(name for some in found for name in some))
        console.note(f"Give names or numbers from 1 to {len(names)}, with commas between them.")


def _meant(entry: str, names: list[str]) -> list[str]:
    """Return the names that an entry means. A number is a place in the list, never a name."""
    if ends := _RANGE.fullmatch(f"{entry}-{entry}" if entry.isdecimal() else entry):
        first, last = int(ends[1]), int(ends[2])
        return names[first - 1 : last] if 1 <= first <= last <= len(names) else []
    return [name for name in names if name.casefold() == entry.casefold()][:1]
