"""Whether the verdict sees real gerrymanders, judged by the record of who drew each US map."""

from pathlib import Path

import numpy as np
import pandas as pd

from gerrykern.detect.margin.estimator import VERSIONS, MarginTest, reference_of
from gerrykern.detect.margin.verdicts import CANNOT_TELL, LEANING, Verdicts, judge
from gerrykern.detect.ranks import ALPHA
from gerrykern.detect.twoparty import two_party_measures
from gerrykern.results.table import Results
from gerrykern.studies.base import Inputs, StudyTable
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError
from gerrykern.support.threads import thread_count

#: The published results of each chamber that the record names.
_CHAMBERS = {"US House": "us-house", "state house": "us-stateleg"}
_SIDES, _NEUTRAL = {"democrat": "D", "republican": "R"}, "neutral"
_COLUMNS = ["chamber", "state", "year", "map", "drawn_by"]
#: With fewer seats than this, a map has little room to favour anyone.
_LEAST_SEATS = 7
#: Two parties count as alike by a Gaussian, of this width, in their shares of the two-party vote.
_MATCH_WIDTH = 0.03
_CLASSICAL = {"efficiency_gap": "efficiency gap", "declination": "declination"}


def matched_auc(own: Floats, own_vote: Floats, neutral: Floats, neutral_vote: Floats) -> float:
    """The chance that a party on its own map ranks above one with like votes on a neutral map.

    The party that draws a map is usually the larger, so its vote alone would otherwise "detect" it.

    >>> ranks, votes = np.array([0.9, 0.3]), np.array([0.6, 0.4])
    >>> round(matched_auc(ranks, votes, np.array([0.8, 0.4]), votes), 3)
    0.5
    """
    gap = own[:, None] - neutral
    likeness = np.exp(-0.5 * ((own_vote[:, None] - neutral_vote) / _MATCH_WIDTH) ** 2)
    weight = likeness * ~np.isnan(gap)
    return float((weight * ((gap > 0) + 0.5 * (gap == 0))).sum() / weight.sum())


def maps(inputs: Inputs) -> list[StudyTable]:
    """The edge, version 2's seats and two classical measures, on partisan and neutral maps."""
    record = _read_record(inputs.path("who-drew.csv"))
    ranks, rates = [], []
    for chamber, files in _CHAMBERS.items():
        results = inputs.published(files)
        judged = {
            version: judge(
                results,
                reference_of(MarginTest.built_in(version)),
                ALPHA,
                thread_count(inputs.n_jobs),
            )
            for version in (VERSIONS[-1], "2")
        }
        elections = judged["2"].elections
        large = elections[elections["districts"] + elections["dropped"] >= _LEAST_SEATS]
        known = record[record["chamber"] == chamber].merge(large[["election"]])
        if known["drawn_by"].eq(_NEUTRAL).nunique() < 2:
            raise InputError(
                f"{inputs.path('who-drew.csv')}: needs elections of {_LEAST_SEATS} seats or more "
                f"on both neutral and other maps for the chamber {chamber!r}. Add them."
            )
        parties = known.merge(_measures(results, judged[VERSIONS[-1]], judged["2"]))
        for measure in ("lasting edge", "seats, version 2", *_CLASSICAL.values()):
            ranks.append({"chamber": chamber, "measure": measure, **_ranking(parties, measure)})
        for version, verdicts in judged.items():
            rates.append({"chamber": chamber, "version": version, **_rates(verdicts, known)})
    return [
        StudyTable(
            "How well each measure ranks the party that drew the map",
            pd.DataFrame(ranks).round(3),
            "The matched AUC is the chance that a party ranks higher on its own map than a party "
            "with like votes on a neutral map. Repeats is the correlation with the next election "
            f"on the same map. Elections have {_LEAST_SEATS} seats or more.",
        ),
        StudyTable(
            "The verdicts, by who drew the map",
            pd.DataFrame(rates).round(3),
            "On a party's own map, only verdicts in its favour count. On a neutral map, any does. "
            "Cannot tell is taken over all the chamber's elections, whatever their year or size.",
        ),
    ]


def _read_record(path: Path) -> pd.DataFrame:
    try:
        record = pd.read_csv(path, usecols=_COLUMNS, dtype=str)
    except ValueError as error:
        raise InputError(f"{path}: {error}. Give it the columns {', '.join(_COLUMNS)}.") from None
    if (wrong := ~record["drawn_by"].isin([*_SIDES.values(), _NEUTRAL])).any():
        raise InputError(
            f"{path}, row {wrong.argmax() + 2}: drawn_by is {record['drawn_by'][wrong].iloc[0]!r}. "
            f"Write D, R or {_NEUTRAL}."
        )
    return record.assign(election=record["state"] + " " + record["year"]).sort_values("year")


def _with_sides(parties: pd.DataFrame) -> pd.DataFrame:
    return parties.assign(side=parties["party"].str.casefold().map(_SIDES)).dropna(subset="side")


def _measures(results: Results, new: Verdicts, old: Verdicts) -> pd.DataFrame:
    """Give both parties of each election their share of the two-party vote, and each measure."""
    parties, pairs = _with_sides(results.parties()), two_party_measures(results, min_share=0)
    parties["vote"] = parties["votes"] / parties.groupby("election")["votes"].transform("sum")
    turned = pairs.assign(party=pairs["rival"], **{name: -pairs[name] for name in _CLASSICAL})
    seats_rank = old.margins["prob_fewer"] + old.margins["prob_same"] / 2
    keys = ["election", "party"]
    for more in (
        new.margins[keys].assign(**{"lasting edge": new.margins["edge_rank"]}),
        old.margins[keys].assign(**{"seats, version 2": seats_rank}),
        pd.concat([pairs, turned])[[*keys, *_CLASSICAL]].rename(columns=_CLASSICAL),
    ):
        parties = parties.merge(more, on=keys, how="left")
    return parties


def _ranking(parties: pd.DataFrame, measure: str) -> dict[str, float]:
    own, neutral = (
        parties[parties["drawn_by"] == drawer] for drawer in (parties["side"], _NEUTRAL)
    )
    columns = (each[name].to_numpy() for each in (own, neutral) for name in (measure, "vote"))
    one_side = parties[parties["side"] == "D"]
    following = one_side.groupby(["state", "map"])[measure].shift(-1)
    return {"matched AUC": matched_auc(*columns), "repeats": one_side[measure].corr(following)}


def _rates(verdicts: Verdicts, known: pd.DataFrame) -> dict[str, float]:
    elections = known.merge(verdicts.elections)
    is_neutral, p_value = elections["drawn_by"] == _NEUTRAL, elections["p_value"]
    favours = elections["gained"].str.casefold().map(_SIDES) == elections["drawn_by"]
    rates: dict[str, float] = {}
    for kind, among, counts in (("own", ~is_neutral, favours), ("neutral", is_neutral, True)):
        rates[f"{kind} maps"] = int(among.sum())
        for limit in (ALPHA, LEANING):
            rates[f"{kind}, p ≤ {limit:g}"] = ((p_value <= limit) & counts)[among].mean()
    return rates | {"cannot tell": (verdicts.elections["verdict"] == CANNOT_TELL).mean()}
