"""Score measured elections against a reference, in NumPy or, for a large job, by the kernels."""

from typing import Any

import numpy as np

from gerrykern.detect.margin.distribution import election_scores, lesser_p
from gerrykern.detect.margin.leads import Columns
from gerrykern.detect.margin.table import ReferenceTable
from gerrykern.detect.ranks import Rank, rank_among
from gerrykern.kernels import can_compile
from gerrykern.kernels.votes import rules
from gerrykern.support.arrays import Floats, Ints

#: The kernels repay compiling from so many parties, and their table from so many to each number
#: of districts.
_MANY_PARTIES, _PARTIES_A_SIZE = 50_000, 500
_WHOLE = ("compared", "usual_low", "usual_seats", "usual_high")


def compare(
    table: ReferenceTable, elections: Columns, parties: Columns, threads: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each election's ``twin`` and `STANDING_COLUMNS`, and each scored party's `PLACE_COLUMNS`.

    The twin is the election's own row in the reference, or -1, and is left out.
    """
    number, sizes = parties["number"], np.unique(parties["contested"])
    if can_compile() and len(number) >= max(_MANY_PARTIES, _PARTIES_A_SIZE * len(sizes)):
        return _by_kernels(table, elections, parties, threads)
    twin = table.known.twins(elections)
    placed = table.distribution.place_columns(parties, twin[number], threads)
    score = election_scores(number, parties["weight"], lesser_p(placed), len(twin))
    ranked = rank_scores(table.elections["score"].to_numpy(), score, twin)
    return dict(zip(rules.STANDING_COLUMNS, (score, *ranked), strict=True), twin=twin), placed


def rank_scores(known: Floats, score: Floats, twin: Ints) -> Rank:
    """Count the `known` scores that are as high as each `score`, leaving out its `twin`."""
    rounding = 10.0**-rules.DECIMAL_PLACES  # of the known scores
    as_high, compared, p_value = rank_among(-known, rounding - score, twin)
    unscored = np.isnan(score)
    return Rank(np.where(unscored, np.nan, as_high), compared, np.where(unscored, np.nan, p_value))


def _by_kernels(
    table: ReferenceTable, elections: Columns, parties: Columns, threads: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    from gerrykern.detect.margin.compiled import compiled_reference

    def named(names: tuple[str, ...], rows: Floats) -> dict[str, Any]:
        pairs = zip(names, rows, strict=True)
        return {name: row.astype(np.int64) if name in _WHOLE else row for name, row in pairs}

    twin, standing, placed = compiled_reference(table).compare(
        np.array([elections[name] for name in rules.ELECTION_FIGURES], np.float64),
        np.array([parties[name] for name in rules.PARTY_FIGURES], np.float64),
        np.array(parties["number"], np.int64),
        threads,
    )
    standing_by_name = named(rules.STANDING_COLUMNS, standing) | {"twin": twin}
    return standing_by_name, named(rules.PLACE_COLUMNS, placed)
