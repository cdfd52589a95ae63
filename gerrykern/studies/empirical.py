"""Studies of real elections."""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.detect.calibration import outside_central
from gerrykern.detect.index.strata import RULES
from gerrykern.detect.index.threshold import SeatThreshold
from gerrykern.detect.twoparty import two_party_measures
from gerrykern.results.table import Results, coded
from gerrykern.studies import paper
from gerrykern.studies.base import Inputs, StudyTable
from gerrykern.support.errors import InputError

#: A candidate with this share of a district's votes is counted in the paper's "with 5%".
_SERIOUS_SHARE = 0.05
#: The regression has five terms, and is refused with fewer elections than this.
_LEAST_REGRESSED = 10
_SETS = ("us-house", "national", "subnational")
_PLANSCORE = {"bias": "partisan bias", "eg_adj": "efficiency gap", "mmd": "mean-median"}


def thresholds(inputs: Inputs) -> list[StudyTable]:
    """The threshold's classification error by number of candidates."""
    errors = SeatThreshold(inputs.seed).fit(inputs.results("national")).errors_
    printed = pd.DataFrame({"n_candidates": range(3, 21), "paper": paper.THRESHOLD_ERRORS})
    return [
        StudyTable("Threshold classification error on national", errors.merge(printed).round(4))
    ]


def _characteristics(results: Results) -> list[Any]:
    arrays = coded(results)
    share = arrays.votes / np.bincount(arrays.district, arrays.votes)[arrays.district]
    districts = np.bincount(arrays.district_election)
    n, effective, serious = (
        np.bincount(arrays.district_election, each) / districts
        for each in (
            np.bincount(arrays.district),
            1 / np.bincount(arrays.district, share**2),
            np.bincount(arrays.district, share >= _SERIOUS_SHARE),
        )
    )
    figures = [len(districts), len(arrays.party_election), np.median(districts)]
    figures += [districts.min(), districts.max(), n.mean(), n.max()]
    return figures + [f(each) for each in (effective, serious) for f in (np.mean, np.min, np.max)]


def datasets(inputs: Inputs) -> list[StudyTable]:
    """The sets' sizes and patterns of competition."""
    names = ["elections", "parties", *(f"districts, {w}" for w in ("median", "least", "most"))]
    names += ["candidates, mean", "candidates, most"]
    names += [
        f"{what}, {w}" for what in ("effective", "with 5%") for w in ("mean", "least", "most")
    ]
    columns = {name: _characteristics(inputs.results(name)) for name in _SETS}
    columns |= {f"paper: {name}": list(row) for name, row in paper.CHARACTERISTICS.items()}
    table = pd.DataFrame({"figure": names, **columns}).round(2)
    return [
        StudyTable(
            "The data sets", table, "Candidates are averaged over each election's districts."
        )
    ]


def incidence(inputs: Inputs) -> list[StudyTable]:
    """The mean index and the share flagged under both strata rules, with their calibration."""
    rows = []
    for name in _SETS:
        for rule in RULES:
            audit = inputs.audit(name, rule)
            index, outside = audit.elections["index"], outside_central(audit.parties)
            row = {"set": name, "strata": rule, "mean index": index.mean()}
            row["flagged"] = audit.elections["flagged"].mean()
            rows.append(row | {f"outside, {group}": share for group, share in outside.items()})
    for name, (mean, flagged) in paper.INCIDENCE.items():
        rows.append(
            {"set": f"paper: {name}", "strata": "at_least", "mean index": mean, "flagged": flagged}
        )
    remark = (
        "Outside is the share of parties with over 10% of the vote, by their number of districts, "
        "that fall outside the central 90% of their predictions. It should be 0.1."
    )
    return [StudyTable("The incidence of bias", pd.DataFrame(rows).round(4), remark)]


def _least_squares(table: pd.DataFrame, terms: list[str]) -> pd.DataFrame:
    table = table.dropna(subset=terms)
    X, y = np.column_stack([np.ones(len(table)), table[terms].abs()]), table["index"].to_numpy()
    estimate = np.linalg.lstsq(X, y)[0]
    variance = ((y - X @ estimate) ** 2).sum() / (len(y) - X.shape[1])
    t = estimate / np.sqrt(variance * np.diag(np.linalg.pinv(X.T @ X)))
    return pd.DataFrame({"estimate": estimate.round(3), "t": t.round(1)}, ["intercept", *terms])


def regression(inputs: Inputs) -> list[StudyTable]:
    """The index on the absolute two-party measures, in the US House."""
    path = inputs.path("bias_ushouse.csv")
    try:
        scores = pd.read_csv(path, usecols=["state", "year", *_PLANSCORE]).rename(
            columns=_PLANSCORE
        )
    except ValueError as error:
        raise InputError(f"{path}: {error}. Give PlanScore's file as published.") from None
    scores["election"] = scores["state"] + " " + scores["year"].astype(str)
    audit = inputs.audit("us-house")
    own = two_party_measures(audit.results, min_share=0)
    own["declination"] *= np.log(own["districts"]) / 2  # PlanScore's scaling
    table = scores.merge(audit.elections[["election", "index"]]).merge(
        own[["election", "declination"]]
    )
    if len(table.dropna()) < _LEAST_REGRESSED:
        raise InputError(f"{path}: has too few of the elections, which must be named as 'NC 2018'.")

    terms = list(_PLANSCORE.values())
    fits = [
        _least_squares(table, [*terms, "declination"]),
        _least_squares(table, terms).add_suffix(", no declination"),
        pd.DataFrame(paper.REGRESSION, ["paper", "paper's t"]).T,
    ]
    spearman = table["index"].corr(table["efficiency gap"].abs(), method="spearman")
    remark = (
        f"{len(table.dropna(subset=terms))} elections, of which {len(table.dropna())} have a "
        f"declination. Spearman's correlation of the index with |efficiency gap| is {spearman:.2f}."
    )
    shown = pd.concat(fits, axis=1).reset_index(names="term")
    return [StudyTable("The index regressed on two-party measures", shown, remark)]


def ranks(inputs: Inputs) -> list[StudyTable]:
    """Where the national elections that the paper calls most biased stand."""
    table = pd.DataFrame({"election": paper.MOST_BIASED_NATIONAL})
    for rule in RULES:
        ranked = inputs.audit("national", rule).elections.set_index("election")["index"]
        table[f"rank, {rule}"] = table["election"].map(ranked.rank(method="min"))
        table[f"index, {rule}"] = table["election"].map(ranked).round(3)
    remark = f"Of {len(ranked)} elections. A blank one is not in the set."
    return [StudyTable("Ranks of the paper's most biased national elections", table, remark)]
