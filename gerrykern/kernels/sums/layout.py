"""The arrays that the summing kernels share.

Weights are held as costs, ``cost = -log2(weight)``. Source j costs a query

    sources[COST, j] + query[SHARPNESS] * sum over columns of ((x - centre) * slope) ** 2

where ``slope = SLOPE_PER_BANDWIDTH / bandwidth``. No cost is negative. There are at least two such
columns, and any that is missing has the slope zero.

Columns of categories follow them, and are marked by a negative slope. Each adds

    min(abs(x - centre), 1) * -slope

so that unordered categories lie 1 or more apart, and ordered ones lie in steps from 0 to 1. Only
the kernels that weigh every pair take these.
"""

import math
from typing import TypeAlias

SLOPE_PER_BANDWIDTH = math.sqrt(0.5 / math.log(2))

# Rows of `sources`, shape (4 + 2 * columns, n). Column d has its centre in row CENTRE + 2 * d
# and its slope in the row after.
COST, VALUE, RANK, GROUP, CENTRE = range(5)

# Columns of `queries`, shape (m, 3 + columns). A query ignores the sources of its own group;
# no source has the group NO_GROUP.
SHARPNESS, QUERY_RANK, QUERY_GROUP, POINT = range(4)
NO_GROUP = -1.0

# Columns of `sums`, shape (m, 3) or (m, 6). Weights are in units of 2 ** -SHIFT, so that a far
# query's sums do not underflow. BELOW and SAME compare the sources' ranks with the query's.
SHIFT, TOTAL, WEIGHTED, SQUARES, BELOW, SAME = range(6)
BRIEF, DETAILED = 3, 6

# Columns of the rows' scores, shape (m, 2). CORRECTION is the size of what was done to the CRPS.
CRPS, CORRECTION = range(2)

#: The shift of sums that hold nothing yet, and the cost of an ignored source.
EMPTY, IGNORED = 1e299, 1e300

#: Larger costs count as this one. A product of two weights then stays clear of subnormal
#: numbers, which some processors handle a hundred times more slowly.
MAX_COST = 480.0
#: Within this slope no squared distance overflows.
STEEPEST = 1e40
#: A factor on a wanted share, so that rounding cannot step past a source that meets it exactly.
JUST_UNDER_ONE = 1.0 - 1e-12
#: Leave-one-out means are kept this far from 0 and 1 in the Kullback-Leibler divergence.
CLIP = 1e-6

#: Four limits that decide what the tree does with a source at a box. A source's *bits* are how far
#: its weight in the box is below its peak, as a power of two.
#:
#: WIDEST is the largest half-width of a box, in bandwidths, across which the source counts as
#: smooth, and it grows by WIDER_PER_BIT. The source is dropped from DROP_BITS on. From FAR_BITS on
#: it is far, and is added in single precision.
Limits: TypeAlias = tuple[float, float, float, float]
WIDEST, WIDER_PER_BIT, DROP_BITS, FAR_BITS = range(4)

# Columns of `points`, shape (m, 3), which the trees reorder. NUMBER says which query each is.
X, Y, NUMBER = range(3)
# Columns of what the tree finds for each query, shape (m, 3).
FOUND_TOTAL, FOUND_WEIGHTED, FOUND_ERROR = range(3)
