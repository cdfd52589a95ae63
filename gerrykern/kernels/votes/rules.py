"""The margin test's constants, which its kernels share with their NumPy counterparts.

docs/method.md says where they come from.
"""

#: A party with this share of an election's votes is a main party.
MAIN_WEIGHT = 0.1
#: What rounding may take from a share that is exactly at a limit.
ROUNDING_ERROR = 1e-12
#: The decimal places that a reference's figures keep, so that a saved table is the very same table.
DECIMAL_PLACES = 6

#: A party is scored if it stood in this many districts and has this share of all the votes.
LEAST_CONTESTED, LEAST_WEIGHT = 4, 0.02
LARGEST_LEAD, LEAST_SPREAD = 4.0, 1e-4
#: The closer election, in which the edge is measured, keeps this much of a party's lead. A
#: district counts there by its chance of being won, if margins vary by this much of their spread.
LEAD_KEPT, MARGIN_NOISE = 0.5, 0.25
#: This is added to a seat share's variance, and to one over the districts, in a residual's unit.
UNIT_FLOOR = 0.01

#: A winner with this share of the vote had no real contest, if no other main party stood.
WALKOVER_SHARE = 2 / 3
#: An election with fewer real contests has too little to estimate from.
LEAST_REAL_CONTESTS = 3
#: A party's winning margins are averaged with two imaginary wins by a usual margin.
PRIOR_WINS, USUAL_MARGIN = 2, 0.13
#: How much safer its walkovers are than that average, and their standard deviation.
SAFER_BY, WALKOVER_SPREAD = 0.06, 0.07
LEAST_MARGIN, MOST_MARGIN = 0.03, 0.45
#: A walkover's votes, as a share of those of the election's median real contest.
TURNOUT = 0.95

#: How far apart the fingerprints of one election may be, since two publishers differ in a few
#: counts. A smaller variation in the districts' sizes is no variation.
CLOSE = 0.003
#: In a large election they differ by this share of the districts too.
CLOSE_DISTRICTS = 0.01

#: The table of Φ. Beyond 8 it is within 1e-15 of 0 or 1, and between these knots within 1e-10.
FARTHEST, KNOTS_PER_UNIT = 8, 512

#: What `elections.measure_elections` finds of each election, and of each party, in this order.
FINGERPRINT_COLUMNS = ("gap_mean", "gap_sd", "gap_by_size", "size_sd", "size_skew")
ELECTION_FIGURES = ("districts", "estimated", "judged", *FINGERPRINT_COLUMNS)
PARTY_FIGURES = ("contested", "seats", "weight", "lead", "spread", "edge_residual", "edge_unit")
#: The rows that hold those. The fingerprint takes the rows from FINGERPRINT on.
DISTRICTS, ESTIMATED, JUDGED, FINGERPRINT = range(4)
CONTESTED, SEATS, WEIGHT, LEAD, SPREAD, EDGE_RESIDUAL, EDGE_UNIT = range(len(PARTY_FIGURES))
#: What `standing.answer` finds. An election is ``compared`` with so many of the reference's, of
#: which so many score ``as_high``.
STANDING_COLUMNS = ("score", "as_high", "compared", "p_value")
EDGE_COLUMNS = ("edge", "edge_low", "edge_high", "edge_rank", "edge_p_value")
PLACE_COLUMNS = (
    *("usual_low", "usual_seats", "usual_high", "prob_fewer", "prob_same", "prob_more"),
    *("p_value", "effective_n", *EDGE_COLUMNS),
)
