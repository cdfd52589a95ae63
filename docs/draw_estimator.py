"""Draw the picture on the estimator's page, from simulated rows."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import gerrykern as gk

rng = np.random.default_rng(0)
x, kind = rng.random(300), rng.integers(2, size=300)
line = np.linspace(0, 1, 200)
figure = Figure(figsize=(9, 2.9), layout="constrained")
left, middle, right = figure.subplots(1, 3)

y = 10 * x + rng.normal(0, 0.3 + x, 300)
left.plot(x, y, ".", color="0.6", ms=3)
for trend in (None, "auto"):
    ends = gk.ConditionalCDF(trend=trend).fit(x[:, None], y).interval(line[:, None])
    left.fill_between(line, *ends.T, alpha=0.35, label=f"trend={trend!r}")
left.set(title="90% intervals", xlabel="x", ylabel="y")

y = np.sin(3 * x) + 1.5 * x * kind + rng.normal(0, 0.15, 300)
model = gk.ConditionalCDF().fit(pd.DataFrame({"x": x, "kind": pd.Categorical(kind)}), y)
middle.plot(x, y, ".", color="0.6", ms=3)
for each, dashes in enumerate(("-", "--")):
    means = model.predict(pd.DataFrame({"x": line, "kind": each}))
    middle.plot(line, means, dashes, label=f"kind {each}")
middle.set(title="Means of two categories", xlabel="x", ylabel="y")

model, values = gk.ConditionalCDF().fit(x[:, None], y), np.linspace(-0.5, 2.5, 200)
for at, dashes in ((0.1, "-"), (0.8, "--")):
    right.plot(values, model.pdf([[at]], values), dashes, label=f"x = {at}")
right.set(title="Densities, ignoring the kind", xlabel="y", ylabel="pdf", ylim=(0, 2.4))

for ax in figure.axes:
    ax.legend(frameon=False)
figure.savefig(Path(__file__).with_name("estimator.png"), dpi=110)
