"""Elections that are not first past the post. A leader may lose there, so none is judged."""

import numpy as np
from numpy.typing import NDArray

from gerrykern.results.table import Results, coded, other_systems, seats_won

NOT_FIRST_PAST_THE_POST = "its votes did not decide its seats by first past the post"


def who_led(results: Results) -> NDArray[np.object_]:
    """For each such election in order of name, a clause on who led most often. For others, ""."""
    arrays = coded(results)
    found = np.full(len(arrays.election_names), "", object)
    if not (systems := other_systems(results)):
        return found
    led = np.bincount(arrays.party, seats_won(arrays.district, arrays.votes))
    names, n_districts = results.parties()["party"], np.bincount(arrays.district_election)
    for i, election in enumerate(arrays.election_names.tolist()):
        if election in systems:
            first = int(np.where(arrays.party_election == i, led, -1).argmax())
            found[i] = f"{names[first]} led in {led[first]:,g} of the {n_districts[i]:,} districts"
    return found
