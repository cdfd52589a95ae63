"""Sweeps: the grid and its checkpoints."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.smoothing import checks, radii
from gerrykern.smoothing.sample import Setting
from gerrykern.smoothing.sweeping.tasks import RadiusRule, SweepData, Task
from tests.places import FIXTURES
from tests.samples import sample, wait_for_lines

X, y = sample("plain", 400)
GRID = {"n_neighbors": [10, 50, 200], "scale": [(0.5, 1.0), (1.0, 1.0)]}


def counting(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: (calls.append(a), real(*a))[1])
    return calls


def test_each_row_is_a_cv_score_and_radii_are_shared(monkeypatch):
    slides = counting(monkeypatch, radii.SortedColumn, "radius")
    table = gk.sweep(X, y, **GRID, criterion=["kl_aicc", "l1"], n_jobs=1)
    assert (len(table), len(slides)) == (12, 3 * 2)
    for row in table.itertuples():
        assert row.score == gk.cv_score(X, y, row.n_neighbors, row.scale, row.criterion)


def test_a_checkpoint_resumes_after_a_torn_line(tmp_path, monkeypatch):
    path = tmp_path / "sweep.jsonl"
    whole = gk.sweep(X, y, **GRID, checkpoint=path)
    path.write_bytes(path.read_bytes()[:-20])
    scored = counting(monkeypatch, SweepData, "score")
    pd.testing.assert_frame_equal(gk.sweep(X, y, **GRID, checkpoint=path), whole)
    assert len(scored) == 1
    gk.sweep(X, y, [10, 11], GRID["scale"], "l2", checkpoint=path)
    assert len(scored) == 3


def test_a_killed_sweep_loses_and_repeats_nothing(tmp_path):
    path, grid = tmp_path / "sweep.jsonl", {"n_neighbors": list(range(20, 220)), "scale": [1.0]}
    X, y = sample("plain", 3000)
    np.savez(tmp_path / "rows.npz", X=X, y=y)
    code = f"import gerrykern as g, numpy as n; g.sweep(**n.load('rows.npz'), **{grid}, checkpoint={path.name!r})"  # noqa: E501
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path) as child:
        wait_for_lines(path, 10)
        child.kill()
    before = path.read_text()
    assert before.count("\n") < 201
    pd.testing.assert_frame_equal(gk.sweep(X, y, **grid, checkpoint=path), gk.sweep(X, y, **grid))
    after = path.read_text()
    assert after.startswith(before[: before.rindex("\n")])
    assert (
        sorted(json.loads(line)["n_neighbors"][0] for line in after.splitlines()[1:])
        == grid["n_neighbors"]
    )


@pytest.mark.parametrize(
    "change",
    [
        {"y": 1 - y},
        {"min_radius": 0.1},
        {"cv_weight": y + 1},
        {"sample_weight": y + 1},
        {"groups": y},
        {"method": "binned"},
    ],
)
def test_a_checkpoint_for_other_data_is_refused_and_kept(tmp_path, change):
    path = tmp_path / "sweep.jsonl"
    gk.sweep(X, y, **GRID, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(gk.InputError, match="other data"):
        gk.sweep(**{"X": X, "y": y, **GRID, **change}, checkpoint=path)
    assert path.read_bytes() == before


def test_a_stranger_or_a_damaged_file_is_refused(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("my notes")
    with pytest.raises(gk.InputError, match="not a sweep's checkpoint"):
        gk.sweep(X, y, **GRID, checkpoint=path)
    assert path.read_text() == "my notes"
    gk.sweep(X, y, **GRID, checkpoint=(path := tmp_path / "sweep.jsonl"))
    path.write_text(path.read_text().replace('"l1"', "l1", 1))
    with pytest.raises(gk.InputError, match="line 2: is damaged"):
        gk.sweep(X, y, **GRID, checkpoint=path)


def test_a_binned_sweep_is_its_cv_scores():
    X, y = sample("plain", 6000)
    table = gk.sweep(X, y, [20, 600], [0.02, (1, 2)], ["kl_aicc", "l2"], "binned")
    for row in table.itertuples():
        assert row.score == gk.cv_score(X, y, row.n_neighbors, row.scale, row.criterion, "binned")


def test_a_checkpoint_gains_the_crps_when_it_is_asked_for(tmp_path, monkeypatch):
    path, criteria = tmp_path / "sweep.jsonl", ["l1", "crps"]
    gk.sweep(X, y, **GRID, checkpoint=path)
    whole = gk.sweep(X, y, **GRID, criterion=criteria, checkpoint=path)
    assert whole.score[1] == gk.cv_score(X, y, 10, (0.5, 1.0), "crps")
    scored = counting(monkeypatch, SweepData, "score")
    pd.testing.assert_frame_equal(
        gk.sweep(X, y, **GRID, criterion=criteria, checkpoint=path), whole
    )
    assert not scored


def test_floors_bandwidths_weights_and_groups():
    given = {"sample_weight": X[:, 1] * (y > 0), "groups": np.arange(400) % 9}
    rules = {"bandwidth": ["per_column", "adaptive", "fixed"], "min_radius": [0.01, 0.2, 0.5]}
    table = gk.sweep(X, y, [5], [0.5], "l2", **rules, **given)
    assert " ".join(table) == "n_neighbors scale bandwidth min_radius criterion score"
    assert table.score.nunique() == 3 + 3 + 1  # a fixed bandwidth has no floor
    for row in table.itertuples():
        rule = {"bandwidth": row.bandwidth, "min_radius": row.min_radius}
        assert row.score == gk.cv_score(X, y, 5, 0.5, "l2", **rule, **given)
    assert "bandwidth" in gk.report.plot_sweep(table).get_title()


def test_as_many_floors_as_columns_are_one_for_each(caplog):
    each = gk.sweep(X, y, 5, min_radius=[0.01, 0.3])
    assert each.score.tolist() == [gk.cv_score(X, y, 5, min_radius=[0.01, 0.3])]
    assert "write [[0.01], [0.3]]" in caplog.text
    assert gk.sweep(X, y, 5, min_radius=[[0.01], [0.3]]).min_radius.tolist() == [0.01, 0.3]
    plainly = gk.sweep(X, y, 5, min_radius=[[0.01, 0.3]])
    assert (plainly.min_radius[0], plainly.score[0]) == ((0.01, 0.3), each.score[0])


def kept_sweep(path, **rules):
    x = np.arange(40.0)
    return gk.sweep(np.c_[x, x * 7 % 11], x % 5 / 4, [5, 10], [1.0], checkpoint=path, **rules)


@pytest.mark.parametrize(("version", "new"), [(1, 2), (2, 0)])
def test_a_released_checkpoint_resumes_and_takes_more_floors(tmp_path, monkeypatch, version, new):
    floors = {"min_radius": [[0.01], [0.5]]}
    fresh, path = kept_sweep(None, **floors), tmp_path / "sweep.jsonl"
    path.write_bytes(before := (FIXTURES / f"version-{version}.jsonl").read_bytes())
    scored = counting(monkeypatch, SweepData, "score")
    np.testing.assert_allclose(kept_sweep(path).score, fresh.score[:2], 1e-9)
    assert (len(scored), path.read_bytes()) == (0, before)
    for _ in range(2):
        np.testing.assert_allclose(kept_sweep(path, **floors).score, fresh.score, 1e-9)
        assert len(scored) == new


@pytest.mark.parametrize(("n", "threads"), [(400, 2), (400, 64), (100_000, 2)])
def test_batches_hold_every_task_in_order_and_share_their_radii(n, threads):
    rule, rows = (
        RadiusRule("per_column", 0.01),
        checks.scored_rows(*sample("plain", n), None, None, None),
    )
    tasks = [Task(rule, Setting((k, k), (s, s))) for k in range(1, 11) for s in range(1, 101)]
    batches = SweepData(rows, "binned", False, False).batches(tasks, threads)
    assert [task for batch in batches for task in batch] == tasks
    assert 4 * threads <= len(batches) <= 400
    assert all(len({task.setting.n_neighbors for task in batch}) == 1 for batch in batches)
