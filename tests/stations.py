"""A made-up town of 12 by 12 precincts, whose results and map are published apart."""

import json

import numpy as np
import pandas as pd

from tests.maps import COLUMN, ROW, SIDE, square

N = SIDE * SIDE
WARD = np.array(["North", "East", "South", "West"])[2 * (ROW >= 6) + (COLUMN >= 6)]
_RNG = np.random.default_rng(0)
CODE = _RNG.permutation(np.arange(2000, 2000 + N))
NAME = np.array(
    [f"{'BCDFGHJKLMNP'[r]}ur{'bcdfghjklmnp'[c]}on" for r, c in zip(ROW, COLUMN, strict=True)]
)
ELECTORS = _RNG.integers(700, 1300, N)
VOTES = {
    "Alder": _RNG.poisson(120 + 15 * COLUMN),
    "Birch": _RNG.poisson(280 - 15 * COLUMN),
    "Cedar": _RNG.poisson(60, N),
}


def shapes(**attributes):
    """GeoJSON with these attributes. By default each precinct has its code."""
    table = pd.DataFrame(attributes or {"NR": CODE}).to_dict("records")
    features = [
        {"type": "Feature", "properties": facts, "geometry": square(i)}
        for i, facts in enumerate(table)
    ]
    return json.loads(json.dumps({"type": "FeatureCollection", "features": features}))


def positions(**attributes):
    """The same as a table of stations."""
    table = pd.DataFrame(attributes or {"NR": CODE})
    return table.assign(Longitude=-73 + COLUMN / 10 + ROW % 2 / 50, Latitude=41 + ROW / 10)


def wide(**columns):
    """A row for each precinct."""
    return pd.DataFrame({"ward": WARD, **(columns or {"station": CODE}), **VOTES})


def long(table=None, *more_rows):
    """A row for each party in each row of a wide table, and of some more."""
    table = pd.concat([wide() if table is None else table, pd.DataFrame(more_rows)])
    return table.melt([t for t in table if t not in VOTES], None, "party", "votes").dropna(
        subset="votes"
    )


def unplaced(ward, station, alder=600, birch=300, **columns):
    """A wide row of votes that are not on the map."""
    return {"ward": ward, "station": station, "Alder": alder, "Birch": birch, "Cedar": 0} | columns


def votes_of(graph):
    return pd.DataFrame(graph.votes, columns=graph.parties)


def by_district(graph):
    """A graph's votes by the results' own districts, as a dict of (district, party)."""
    totals = votes_of(graph).groupby(graph.attributes["district"]).sum().stack()
    return totals[totals > 0].to_dict()


def official(results):
    totals = results.groupby(["ward", "party"])["votes"].sum()
    return totals[totals > 0].to_dict()
