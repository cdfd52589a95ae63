"""Held-out quantiles of real data, beside a forest and boosting. `benchmarks.compare` runs this."""

import time
import warnings

import numpy as np
from quantile_forest import RandomForestQuantileRegressor
from sklearn.datasets import load_diabetes
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.metrics import mean_pinball_loss
from sklearn.model_selection import KFold
from statsmodels import datasets

import gerrykern as gk

LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]
FOLDS = KFold(4, shuffle=True, random_state=0)
#: Sets that ship with statsmodels: the response, and the columns, or None for all the others.
SETS = {
    "engel": ("foodexp", None),
    "cancer": ("cancer", None),
    "co2": ("co2", ["day"]),
    "grunfeld": ("invest", ["value", "capital"]),
    "anes96": ("PID", ["selfLR", "age", "educ", "income"]),
    "fair": ("affairs", None),
    "randhie": ("mdvis", None),
}


def real_sets():
    for name, (response, columns) in SETS.items():
        table = getattr(datasets, name).load_pandas().data
        if name == "co2":
            table = table.assign(day=(table.index - table.index[0]).days).dropna()
        X = table[columns] if columns else table.drop(columns=response)
        yield name, X.to_numpy(float), table[response].to_numpy(float)
    yield "diabetes", *load_diabetes(return_X_y=True)


def kernel(X, y):
    model = gk.ConditionalCDF().fit(X, y)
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
    learners = (kernel, forest, boosting)
    print("\n| Set | Rows | Columns | Our loss | Forest's | Boosting's | Our fit ", end="")
    print("| Forest's | Boosting's |")
    print("| --- |" + " ---: |" * 8)
    for name, X, y in real_sets():
        folds = list(FOLDS.split(X))
        trial(kernel, X, y, *folds[0])  # which compiles
        found = np.array([[trial(each, X, y, *fold) for each in learners] for fold in folds])
        losses, seconds = found[..., 0].mean(axis=0), np.median(found[..., 1], axis=0)
        cells = [f"**{loss:#.3g}**" if loss == losses.min() else f"{loss:#.3g}" for loss in losses]
        cells += [f"{each:.2f} s" for each in seconds]
        print(f"| `{name}` | {len(y):,} | {X.shape[1]} | {' | '.join(cells)} |", flush=True)
