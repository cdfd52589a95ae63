"""Held-out quantiles of real data, beside a forest and boosting. `benchmarks.compare` runs this."""

import time
import warnings
from functools import partial

import numpy as np
from quantile_forest import RandomForestQuantileRegressor
from sklearn.datasets import load_diabetes, load_iris, load_wine
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.metrics import mean_pinball_loss
from sklearn.model_selection import KFold
from statsmodels import datasets

import gerrykern as gk

LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]
FOLDS = KFold(4, shuffle=True, random_state=0)
#: Sets that ship with statsmodels: the response, and the columns, or None for all the others.
SETS = {
    "statecrime": ("murder", ["hs_grad", "poverty", "single", "white", "urban"]),
    "ccard": ("AVGEXP", ["AGE", "INCOME", "OWNRENT"]),
    "nile": ("volume", None),
    "macrodata": ("infl", ["year", "tbilrate", "unemp"]),
    "grunfeld": ("invest", ["value", "capital"]),
    "engel": ("foodexp", None),
    "cancer": ("cancer", None),
    "star98": ("above", ["LOWINC", "PERASIAN", "PERBLACK", "PERHISP", "AVYRSEXP", "AVSALK"]),
    "sunspots": ("SUNACTIVITY", None),
    "anes96": ("PID", ["selfLR", "age", "educ", "income"]),
    "co2": ("co2", ["day"]),
    "fair": ("affairs", None),
    "randhie": ("mdvis", None),
}


def real_sets():
    for name, (response, columns) in SETS.items():
        table = getattr(datasets, name).load_pandas().data
        if name == "co2":
            table = table.assign(day=(table.index - table.index[0]).days).dropna()
        if name == "star98":  # the share of pupils above the national median
            table = table.assign(above=table.NABOVE / (table.NABOVE + table.NBELOW))
        X = table[columns] if columns else table.drop(columns=response)
        yield name, X.to_numpy(float), table[response].to_numpy(float)
    yield "diabetes", *load_diabetes(return_X_y=True)
    for name, load in (("iris", load_iris), ("wine", load_wine)):  # the first measure, by the rest
        table = load().data
        yield name, table[:, 1:], table[:, 0]


def kernel(X, y, trend=None):
    model = gk.ConditionalCDF(trend=trend).fit(X, y)
    return lambda new: model.quantile(new, LEVELS, grid=True)


def forest(X, y):
    """Its default leaves of one row are slower, and their quantiles mostly worse."""
    model = RandomForestQuantileRegressor(min_samples_leaf=5, n_jobs=-1, random_state=0).fit(X, y)
    return lambda new: model.predict(new, LEVELS)


def boosting(X, y):
    models = [
        HistGradientBoostingRegressor(loss="quantile", quantile=level, random_state=0).fit(X, y)
        for level in LEVELS
    ]
    return lambda new: np.column_stack([model.predict(new) for model in models])


def trial(learner, X, y, known, held):
    """The mean pinball loss on the `held` rows, and the seconds to fit the `known` ones."""
    began = time.perf_counter()
    predict = learner(X[known], y[known])
    seconds = time.perf_counter() - began
    found = zip(LEVELS, predict(X[held]).T, strict=True)
    return np.mean([mean_pinball_loss(y[held], each, alpha=q) for q, each in found]), seconds


def main():
    warnings.filterwarnings("ignore", "X has .* beyond the reach")
    learners = (forest, kernel, partial(kernel, trend="auto"), boosting)
    print(
        "\n| Set | Rows | Columns | Loss | With `trend` | Boosting's | Fit | With `trend` ", end=""
    )
    print("| Forest's | Boosting's |")
    print("| --- |" + " ---: |" * 9)
    every = []
    for name, X, y in sorted(real_sets(), key=lambda each: len(each[2])):
        folds = list(FOLDS.split(X))
        trial(learners[2], X, y, *folds[0])  # which compiles
        found = np.array([[trial(each, X, y, *fold) for each in learners] for fold in folds])
        losses, seconds = found[..., 0].mean(axis=0), np.median(found[..., 1], axis=0)
        every.append(losses[1:] / losses[0])
        cells = [f"{each:.2f}" for each in every[-1]]
        cells += [f"{1000 * each:,.0f} ms" for each in seconds[[1, 2, 0, 3]]]
        print(f"| `{name}` | {len(y):,} | {X.shape[1]} | {' | '.join(cells)} |", flush=True)
    means, wins = np.exp(np.log(every).mean(axis=0)), (np.array(every) < 1).sum(axis=0)
    print(f"| Geometric mean | | | {' | '.join(f'{each:.3f}' for each in means)} | | | | |")
    print(f"| Sets won, of {len(every)} | | | {' | '.join(map(str, wins))} | | | | |")
