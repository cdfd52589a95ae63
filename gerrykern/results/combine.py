"""Several sets of results as one."""

import numpy as np

from gerrykern.results.labels import Labels, group_ids, varies
from gerrykern.results.options import flag
from gerrykern.results.rules.names import one_spelling
from gerrykern.results.table import Results
from gerrykern.support.errors import InputError, listing


def combine(parts: list[tuple[str, Results]], notes: list[str]) -> Results:
    """Put named `parts` together. They may hold different elections, or different districts."""
    if len(parts) == 1:
        only = parts[0][1]
        only.notes += notes
        return only
    names, sets = zip(*parts, strict=True)
    notes = [f"{name}: {note}" for name, part in parts for note in part.notes] + notes
    election = one_spelling(Labels.stacked([part._election for part in sets]), "election", notes)
    district = Labels.stacked([part._district for part in sets])
    party = Labels.stacked([part._party for part in sets])
    file = np.arange(len(sets)).repeat([len(part._votes) for part in sets])
    race = group_ids(election.codes, district.codes)
    if (twice := varies(race, file)).any():
        row = twice.argmax()
        raise InputError(
            f"{names[file[row]]}: district {district.at(row)!r} of {election.at(row)!r} is also in "
            f"{names[file[(race == race[row]).argmax()]]}. Give each file once, or add the column "
            f"that tells them apart to {flag('election')}."
        )
    if (split := varies(election.codes, file)).any():
        shared = listing(election[split].sorted().names, 4)
        notes.append(f"Put together the elections that several files share: {shared}.")
        party = one_spelling(party, "party", notes, race)
    votes = np.concatenate([part._votes for part in sets])
    won = np.concatenate([part._won for part in sets])
    layouts = [layout for part in sets for layout in part.layouts]
    return Results(election, district, party, votes, won, notes, layouts)
