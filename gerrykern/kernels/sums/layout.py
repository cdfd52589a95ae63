"""The arrays that the summing kernels share.

Weights are held as costs, ``cost = -log2(weight)``. Source j costs a query

    sources[COST, j] + query[SHARPNESS] * sum over columns of ((x - centre) * slope) ** 2

where ``slope = SLOPE_PER_BANDWIDTH / bandwidth``. No cost is negative. Columns come in pairs;
an odd number is padded with a column of slope zero.
"""

import math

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

#: The shift of sums that hold nothing yet, and the cost of an ignored source.
EMPTY, IGNORED = 1e299, 1e300
