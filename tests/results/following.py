"""Read a file as a user would: with no flags, and then by the command that the error prints."""

import shlex

import gerrykern as gk
from benchmarks.untitled import inspect
from tests.facts import states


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
