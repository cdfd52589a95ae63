"""Elections that are not judged: those of other voting systems, and those that seem misread."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from gerrykern.results.table import Results, coded, other_systems, seats_won
from gerrykern.support.text import party_name
from gerrykern.tables.notes import misread


def why_unjudged(results: Results) -> dict[str, str]:
    """For each such election, the reason."""
    system = "its votes did not decide its seats by first past the post"
    reading = "its file, as read, does not look like an election"
    found = {name: f"{system}: {why}" for name, why in other_systems(results).items()}
    return found | {name: f"{reading}: {why}" for name, why in misread(results.notes).items()}


def who_led(results: Results, unjudged: Collection[str]) -> NDArray[np.object_]:
    """For each such election in order of name, a clause on who led most often. For others, ""."""
    arrays = coded(results)
    found = np.full(len(arrays.election_names), "", object)
    if not unjudged:
        return found
    led = np.bincount(arrays.party, seats_won(arrays.district, arrays.votes))
    names, n_districts = results.parties()["party"], np.bincount(arrays.district_election)
    for i, election in enumerate(arrays.election_names.tolist()):
        if election in unjudged:
            first = int(np.where(arrays.party_election == i, led, -1).argmax())
            name = party_name(names[first])
            found[i] = f"{name} led in {led[first]:,g} of the {n_districts[i]:,} districts"
    return found
