"""Count up many plans at once. `plans` is (plans, precincts), with districts from 0."""

from gerrykern.kernels.jit import kernel, unsigned
from gerrykern.support.arrays import Floats, Ints


@kernel
def add_totals(plans: Ints, values: Floats, totals: Floats) -> None:
    """Add `values` (precincts, columns) to `totals` (plans, districts, columns)."""
    for p in range(len(plans)):
        for node in range(plans.shape[1]):
            district = unsigned(plans[p, node])
            for column in range(values.shape[1]):
                totals[p, district, column] += values[node, column]


@kernel
def count_split_groups(plans: Ints, pairs: Ints, group: Ints, counts: Ints) -> None:
    """Count each plan's groups that have a pair of precincts in two districts.

    The `pairs` of one `group` must be consecutive.
    """
    for p in range(len(plans)):
        plan, mixed, latest = plans[p], 0, -1
        for i in range(len(pairs)):
            if plan[unsigned(pairs[i, 0])] != plan[unsigned(pairs[i, 1])]:
                mixed += group[i] != latest
                latest = group[i]
        counts[p] = mixed


@kernel
def fill_margins(totals: Floats, margins: Floats) -> None:
    """Each party's lead over its strongest rival, as a share of its district's votes, if any."""
    for p in range(totals.shape[0]):
        for district in range(totals.shape[1]):
            first = second = cast = 0.0
            for party in range(totals.shape[2]):
                votes = totals[p, district, party]
                first, second = max(first, votes), max(second, min(first, votes))
                cast += votes
            for party in range(totals.shape[2]):
                votes = totals[p, district, party]
                lead = votes - (second if votes == first else first)
                margins[p, district, party] = lead / cast if cast else 0.0
