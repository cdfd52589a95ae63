"""Give each precinct one district, where a plan cuts through some of them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.labels import is_unassigned, name_precincts
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count

PEOPLE, BLOCKS, AREA = "people", "blocks", "area"
#: Two files never draw a border alike, so a part with less of a precinct's area is no split.
_SLIVER = 0.02
#: With this share of the mean population, a district is more than such slivers.
REAL_DISTRICT = 0.25


class Parts(NamedTuple):
    """Pieces of precincts, each in one district."""

    precinct: Ints
    label: Any
    size: Floats
    #: What the sizes measure: PEOPLE, BLOCKS or AREA.
    unit: str


def whole_precincts(graph: PrecinctGraph, parts: Parts, name: str) -> tuple[Any, str]:
    """The label of each precinct's largest part, or a blank, and a note on what that changed."""
    table = pd.DataFrame({"precinct": parts.precinct, "label": parts.label, "size": parts.size})
    has_no_district = is_unassigned(table["label"])
    unassigned, table = table[has_no_district], table[~has_no_district]
    pieces = table.groupby(["precinct", "label"])["size"].agg(["sum", "count"]).reset_index()
    # Where nobody lives, the number of blocks decides.
    pieces = pieces.sort_values(["sum", "count"], ascending=False, kind="stable")
    largest = pieces.drop_duplicates("precinct")
    labels = np.full(len(graph), "", object)
    labels[largest["precinct"]] = largest["label"]

    precinct, label = pieces["precinct"].to_numpy(), pieces["label"].to_numpy(object)
    share = (pieces["sum"] / pieces.groupby("precinct")["sum"].transform("sum")).fillna(0)
    least_share = _SLIVER if parts.unit == AREA else 0.0
    is_moved = (label != labels[precinct]) & (share.to_numpy() > least_share)
    people = (share * graph.population[precinct]).to_numpy()
    _check_none_is_lost(pd.Series(people).groupby(label).sum(), labels, name)
    rest = ""
    if parts.unit != AREA:
        left = unassigned.loc[labels[unassigned["precinct"]] != "", "size"].sum()
        if left:
            rest = f" The {left:,.0f} {parts.unit} that have no district went with their precincts."
    if not is_moved.any():
        return labels, f"{name}: splits no precinct's {parts.unit} between districts.{rest}"
    precinct, moved = precinct[is_moved], people[is_moved]
    gains = pd.Series(np.r_[moved, -moved]).groupby(np.r_[labels[precinct], label[is_moved]]).sum()
    mean = graph.population.sum() / len(set(labels) - {""})
    about = "" if parts.unit == PEOPLE else "about "
    split = np.unique(precinct)
    note = (
        f"{name}: {count(len(split), 'precinct was', 'precincts were')} split between districts "
        f"({name_precincts(graph, split)}). Each went whole to the district with most of its "
        f"{parts.unit}, which moved {about}{count(round(moved.sum()), 'person', 'people')} and "
        f"changed a district's population by at most {about}{gains.abs().max() / mean:.1%}."
    )
    if parts.unit != PEOPLE:
        note += f" That takes people to be spread evenly over a precinct's {parts.unit}."
    return labels, note + rest


def _check_none_is_lost(people: pd.Series, labels: Any, name: str) -> None:
    is_lost = ~people.index.isin(labels) & (people > REAL_DISTRICT * people.mean())
    if is_lost.any():
        raise InputError(
            f"{name}: the districts {listing(people.index[is_lost])} have the largest part of no "
            "precinct, so whole precincts cannot stand for this plan. Use a map of smaller units."
        )
