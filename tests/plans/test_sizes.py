"""Unequal districts: what still stops a test, and the bias by sizes and by lines. All made up."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans.judging import like_sizes, sizes
from gerrykern.plans.sampling.request import Request
from gerrykern.report.sizes import plot_sizes
from tests import naive
from tests.facts import states
from tests.graphs import graph, grid, keys, read_stations, stations

#: Columns of a square of stations. The districts grow towards the east, where A is strong.
WIDTHS = [1, 2, 2, 3, 4, 5, 7]
COLUMN = np.tile(np.arange(24), 24)
PLAN = 2 * np.arange(7).repeat(WIDTHS)[COLUMN] + (np.arange(24 * 24) >= 12 * 24)


@pytest.fixture(scope="module")
def town():
    return read_stations(stations(24, A=200 + 10 * COLUMN, B=400 - 10 * COLUMN), "AB")


@pytest.fixture(scope="module")
def audit(town):
    return plans.audit_plans(town, PLAN, effective_n=200, random_state=0)


def tolerance_for(people, precincts_each=40):
    """The default tolerance of districts of these sizes, along a line."""
    population = np.repeat(people, precincts_each) * 100.0
    line = graph(population, [(i, i + 1) for i in range(len(population) - 1)])
    district = np.arange(len(people)).repeat(precincts_each)
    plan = plans.Plan("Line", district, list(map(str, range(len(people)))))
    return sizes.own_tolerance(line, [plan], [])


@pytest.mark.parametrize(
    "people",
    [
        [1, 1, 2],
        [0.9, 1, 1.1, 1.05, 0.95, 1.2, 0.8, 1, 2.15, 2.9],
    ],
)
def test_whole_multiples_look_like_several_members(people):
    with pytest.raises(gk.InputError, match=r"several members.*--tolerance 0.15"):
        tolerance_for(people)


@pytest.mark.parametrize(
    ("people", "tolerance"),
    [
        ([0.5, 0.6, 0.8, 1, 1.3, 1.6, 2, 2.5], 0.15),
        ([1] * 12 + [1.5], 0.15),
        ([1] * 12 + [0.33], 0.15),
        ([1] * 12 + [1.5, 2], 0.15),
        ([0.5] * 4 + [1.5] * 4, 0.15),
        ([0.745, 1, 1.255], 0.26),
    ],
)
def test_other_inequality_goes_on_and_only_a_mild_one_is_inherited(people, tolerance):
    assert tolerance_for(people) == tolerance


def test_smooth_inequality_is_seldom_taken_for_several_members():
    rng = np.random.default_rng(0)
    drawn = [rng.lognormal(0, spread, 40) for spread in (0.15, 0.25, 0.4) for _ in range(100)]
    assert np.mean([sizes._several_members(each / np.median(each)).any() for each in drawn]) < 0.02


def test_a_stray_label_and_a_unit_larger_than_a_district_are_named(town):
    with pytest.raises(gk.InputError, match=r"'14' has 1,000 people.*wrong label"):
        plans.audit_plans(town, np.r_[14, PLAN[1:]])
    postal = replace(town, population=np.where(np.arange(len(town)) == 77, 90_000, 1000.0))
    with pytest.raises(gk.InputError, match=r"'77'.*whole district.*90,000") as raised:
        plans.audit_plans(postal, PLAN)
    assert "members" not in str(raised.value)


def test_the_bias_is_split_and_the_sizes_did_it(audit):
    found = audit.overall[0]
    parties = found.parties.set_index("party")
    assert audit.ensemble.tolerance == 0.15 and found.verdict == "unusual"
    np.testing.assert_allclose(
        parties.bias_from_sizes + parties.bias_from_lines, parties.drawn_bias
    )
    by_sizes, by_lines = parties.loc["B", ["bias_from_sizes", "bias_from_lines"]]
    assert by_sizes > 2.5 and abs(by_lines) < 1
    assert states(found.sentence, "B", "Unequal districts give B", f"{by_sizes:.1f}", "the lines")
    own = found.sizes[~found.sizes.is_fair]
    assert own.deviation.tolist() == pytest.approx(np.repeat(WIDTHS, 2) * 7 / 24 - 1)
    assert own.corr().loc["deviation", "margin"] < -0.9
    assert found.sizes[found.sizes.is_fair].deviation.abs().max() <= 0.15


def test_plans_of_like_sizes_are_those_of_an_enumeration():
    city, plan = grid(3, 4), np.array([0, 0, 1, 1, 0, 2, 1, 1, 2, 2, 1, 1])
    weights = city.population / np.bincount(plan, city.population)[plan]
    every = naive.all_plans(weights, city.edges, 3, 0.15)
    request = Request(city, 3, 0.5, "uniform")
    like = like_sizes._draw_like(request, plans.Plan("", plan, list("abc")), None, 0, 1, np.inf)
    assert len(every) > 5 and set(keys(like.plans)) == set(keys(every))


def test_a_saved_ensemble_gives_the_split_too_and_bare_plans_say_why_not(town, audit, tmp_path):
    plans.save_ensemble(tmp_path / "fair.gke", town, audit.ensemble)
    again = plans.audit_plans(town, PLAN, plans.load_ensemble(tmp_path / "fair.gke", town))
    assert again.overall[0].sentence == audit.overall[0].sentence
    for tested, fair, cause in (
        (PLAN, audit.ensemble.plans, "rules"),
        ([PLAN] * 6, audit.ensemble, "at most 5"),
    ):
        unsplit = plans.audit_plans(town, tested, fair)
        assert unsplit.table().bias_from_sizes.isna().all()
        assert states(" ".join(unsplit.notes), "not split", cause)


def test_an_equal_plan_is_not_split(town, audit):
    found = plans.audit_plans(town, audit.ensemble.plans[0], audit.ensemble)
    assert found.table().bias_from_lines.isna().all() and "Unequal" not in found.overall[0].sentence


def test_the_page_plots_sizes_and_new_columns_stand_last(audit, tmp_path):
    page = gk.report.write_plan_report(audit, tmp_path)[0].read_text(encoding="utf-8")
    assert states(page, "size against the margin", "By sizes", "By lines")
    columns = list(audit.table())
    assert columns[9:11] == ["smoothed_bias", "p_value"]
    assert columns.index("overall_p_value") < columns.index("bias_from_sizes")


def test_no_split_is_given_when_time_runs_out(town):
    found = plans.audit_plans(town, PLAN, time_limit=0, random_state=0)
    assert found.table().bias_from_sizes.isna().all() and "not split" in " ".join(found.notes)


def test_sizes_that_are_counted_in_votes_are_warned_of(town, audit):
    by_votes = replace(
        town, population=town.votes.sum(axis=1) + 900 * (COLUMN < 4)
    )  # a local party
    assert "turnout" in " ".join(plans.compare_plan(by_votes, PLAN, audit.ensemble).warnings)
    assert "turnout" not in " ".join(audit.overall[0].warnings)


def test_the_plot_of_sizes_has_a_dot_for_each_of_the_plans_districts(town, audit):
    dots = {
        each.get_label(): each.get_offsets()
        for each in plot_sizes(audit.overall[0], Figure().subplots()).collections
    }
    people = np.bincount(PLAN, town.population)
    assert sorted(dots["This plan"][:, 1]) == pytest.approx(
        sorted(100 * (people / people.mean() - 1))
    )
    assert len(dots["Fair plans"]) > len(people)
