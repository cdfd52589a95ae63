"""Read a file as a user would: with no flags, and then by the command that the error prints."""

import io
import shlex
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from unittest import mock

import gerrykern as gk
from gerrykern.cli.app import main as program
from gerrykern.cli.reading import ReadingFlags
from tests.facts import states


def inspect(words):
    """The results of a command, or None, and what it said."""
    read, said, found = ReadingFlags.read, io.StringIO(), [None]

    def keep(*arguments):
        found.append(read(*arguments))
        return found[-1]

    with (
        mock.patch.object(ReadingFlags, "read", keep),
        mock.patch.object(sys, "argv", ["gerrykern", *map(str, words)]),
        redirect_stdout(io.StringIO()),
        redirect_stderr(said),
        suppress(SystemExit),
    ):
        program()
    return found[-1], said.getvalue().splitlines()


def command_in(lines):
    return next((line for line in lines if line.startswith("gerrykern inspect ")), None)


def follow(*words):
    """The results, or None if no command reads the file, and whether one had to be followed."""
    results, said = inspect(["inspect", *words])
    if command := command_in(said):
        results, said = inspect(shlex.split(command)[1:])
        assert results is not None, f"the printed command failed: {said}"
    return results, bool(command)


def seats(results: gk.Results, election=None):
    parties = results.parties()
    parties = parties if election is None else parties[parties.election == election]
    return parties[parties.seats > 0].groupby("party").seats.sum().to_dict()


def is_noted(results, *facts):
    """Whether one note states all these facts, in this order."""
    return any(states(note, *facts) for note in results.notes)


def warnings_in(results):
    return [note for note in results.notes if "Warning: " in note]
