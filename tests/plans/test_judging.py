"""The ensemble test against compact plans: its verdicts, its warnings, and saved ensembles."""

import io
import json
import random
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans import outcomes
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.plans.sampling import running
from gerrykern.plans.sampling.request import Request
from gerrykern.support import progress
from tests.facts import states
from tests.graphs import graph, grid
from tests.places import FIXTURES
from tests.test_fuzz import mangled


def case(name="base.json", parties=("D", "R")):
    return plans.read_precincts(FIXTURES / "plans" / name, parties=parties)


@pytest.fixture(scope="module")
def city():
    return plans.simulate_city(220, random_state=0).graph


@pytest.fixture(scope="module")
def neutral(city):
    return plans.sample_plans(city, 11, 200, 0.1, 100, method="recom", random_state=1)


@pytest.fixture(scope="module")
def audit(city, neutral):
    return plans.audit_plans(city, neutral[0], tolerance=0.1, random_state=0)


def test_it_runs_until_the_sample_suffices(city, neutral, audit):
    short = plans.audit_plans(city, neutral[0], tolerance=0.1, effective_n=80, random_state=0)
    assert len(short.ensemble.plans) < len(audit.ensemble.plans)
    assert short.comparisons[0].summary["effective_n"] >= 80
    assert audit.comparisons[0].summary["effective_n"] >= 500
    assert audit.comparisons[0].summary["r_hat"] <= 1.05
    again = plans.audit_plans(city, neutral[0], tolerance=0.1, random_state=0, n_jobs=1)
    assert (again.ensemble.plans == audit.ensemble.plans).all()


def test_a_long_run_thins_its_plans_and_keeps_their_order(city):
    options = {"method": "recom", "random_state": 0, "n_jobs": 1}
    run = running.Run(Request(city, 11, 0.1, "recom"), 1, 0, 1)
    long = run.until(100, lambda kept, _: (1.0, len(kept) * run.thin / 100))
    assert run.thin >= 4 and len(long.plans) <= 2000 + 4 * 16
    steps = int(run.chains[0].counts[0]) - 1100
    every = plans.sample_plans(city, 11, 4 * steps, 0.1, 1, **options).reshape(4, steps, -1)
    assert (every[:, (steps - 1) % run.thin :: run.thin].reshape(-1, 220) == long.plans).all()


def test_running_out_of_time_is_said(city, neutral):
    found = plans.audit_plans(city, neutral[0], time_limit=0, random_state=0)
    assert any(note.startswith("Time ran out") for note in found.notes)
    assert found.comparisons[0].verdict == "cannot tell"


def test_chains_that_cannot_move_end_and_cannot_tell():
    line = graph([5] * 4, [(0, 1), (1, 2), (2, 3)], np.array([[1, 2], [3, 1], [1, 1], [0, 4]]))
    found = plans.audit_plans(line, [0, 0, 1, 1], random_state=0)
    assert any(note.startswith("Gave up") for note in found.notes)
    assert found.comparisons[0].sentence.startswith("Cannot tell")


def test_the_time_left_is_shown_in_a_log(capsys):
    with progress.countdown("Drawing") as unasked:
        unasked(5, "early")
    with progress.bar(), progress.countdown("Drawing") as show:
        show(None, ""), show(150, "a third done"), show(149, "too soon")
    assert capsys.readouterr().err == "Drawing: a third done, about 2 min left.\n"


def test_neutral_plans_raise_few_alarms(city, neutral, audit):
    found = plans.audit_plans(city, neutral, audit.ensemble).comparisons
    assert 0 < np.mean([one.verdict == "unusual" for one in found]) <= 0.06


def test_a_gerrymander_is_caught_with_its_party(city, audit):
    drawn = plans.gerrymander(city, 11, "Birch", 0.1, 10, seats=9, random_state=0)
    found = plans.compare_plan(city, drawn.assignment, audit.ensemble)
    assert (found.verdict, found.statistic, found.method) == ("unusual", "margins", "recom")
    assert states(found.sentence, "ReCom", "Birch", f"{drawn.seats} of 11")


def test_ranks_and_the_p_value_by_hand(city, neutral, audit):
    labels = np.array(list("KJIHGFEDCBA"))
    found = plans.compare_plan(city, labels[neutral[0]], audit.ensemble)

    def margins(plan, p):
        totals = (city.votes[plan == d].sum(axis=0) for d in range(11))
        return np.array([(t[p] - np.delete(t, p).max()) / t.sum() for t in totals])

    score = 0
    for p, party in enumerate(city.parties):
        rows = found.ranks[found.ranks.party == party]
        ranked = np.sort([margins(plan, p) for plan in (neutral[0], *audit.ensemble.plans)])
        assert rows.district.tolist() == labels[margins(neutral[0], p).argsort()].tolist()
        np.testing.assert_allclose(rows.margin, ranked[0])
        np.testing.assert_allclose(rows.fair_99, np.percentile(ranked[1:], 99, axis=0))
        squares = (ranked - ranked.mean(axis=0)) ** 2 / ranked.var(axis=0)
        closeness = np.exp(-50 * ranked.mean(axis=0) ** 2) + 1e-9
        score += city.votes[:, p].sum() * np.average(squares, axis=1, weights=closeness)
    assert found.summary["share"] == np.mean(score[1:] >= score[0]) < found.p_value


def test_two_party_measures_are_the_audits(audit):
    grid_ = case("water_zz_zero.json")
    plan = plans.read_plan("CD", grid_)
    found = plans.audit_plans(grid_, plan, random_state=0).comparisons[0]
    right = gk.two_party_measures(plans.to_results(grid_, plan), "D").iloc[0]
    for name in ("mean_median", "efficiency_gap"):
        assert found.summary[name] == pytest.approx(right[name]) != 0
    assert "efficiency_gap" not in audit.comparisons[0].summary  # four parties


def test_plans_of_another_kind_are_warned_of(city, neutral, audit):
    tangles = plans.sample_ensemble(city, 11, 200, 0.1, random_state=0)
    for plan, fair, facts in (
        (neutral[0], tangles, ["Uniform", "--method recom"]),
        (tangles.plans[0], audit.ensemble, ["edges", "less compact"]),
    ):
        assert states(" ".join(plans.compare_plan(city, plan, fair).warnings), *facts)
    assert not audit.comparisons[0].warnings
    county = (np.arange(12)[:, None] // 3 * 4 + np.arange(12) // 3).ravel()
    shires = replace(grid(12, 12), attributes=pd.DataFrame({"COUNTYFP20": county}))
    whole = plans.audit_plans(shires, county // 4, random_state=0).comparisons[0]
    assert whole.summary["split_counties"] == 0 < whole.summary["fair_split_counties"]
    assert "splits 0 counties" in " ".join(whole.warnings) and "fewer counties" in whole.sentence


@pytest.mark.parametrize("seed", range(3))
def test_a_single_chain_that_has_hardly_moved_is_not_believed(seed):
    large = grid(30, 30)
    options = {"n_chains": 1, "burn_in": 20_000, "random_state": seed}
    with pytest.warns(plans.MixingWarning, match="parts.*disagree.*R-hat"):
        one = plans.sample_ensemble(large, 6, 400, 0.05, 50, **options)
    found = plans.compare_plan(large, one.plans[0], one.plans)
    assert found.verdict == "cannot tell" and found.summary["effective_n"] < 20


def test_several_plans_and_elections_are_as_each_alone():
    both, second = case(parties=["D", "R", "D2", "R2"]), case(parties=["D2", "R2"])
    tested = [plans.read_plan("CD", both), np.arange(36) // 9]
    elections = {"first": ["D", "R"], "second": ["D2", "R2"]}
    audit = plans.audit_plans(both, tested, elections=elections, random_state=0)
    assert [(one.plan.name, one.election) for one in audit.comparisons] == [
        (plan, election) for plan in ("CD", "Plan 2") for election in elections
    ]
    alone = plans.compare_plan(second, tested[1], audit.ensemble)
    assert alone.summary == audit.comparisons[3].summary != audit.comparisons[2].summary
    with pytest.raises(gk.InputError, match=r"CD.*\b4 districts.*Plan 2.*\b3\b"):
        plans.audit_plans(both, [tested[0], np.arange(36) // 12])
    with pytest.raises(gk.InputError, match=r"'third'.*'G'.*without"):
        plans.audit_plans(both, tested, elections={"third": ["D", "G"]})


def test_a_district_for_two_members_stops_the_test():
    double = case("multimember.json")
    with pytest.raises(gk.InputError, match=r"'1'.* 1,800 people.* 50% more.*--tolerance"):
        plans.audit_plans(double, plans.read_plan("CD", double))
    forced = plans.audit_plans(double, plans.read_plan("CD", double), tolerance=0.1, random_state=0)
    assert any(states(warning, "50.0%", "'1'") for warning in forced.comparisons[0].warnings)


def test_missing_votes_are_warned_of():
    whole = case()
    holed = replace(whole, votes=whole.votes * (whole.plan("CD") > 0)[:, None])
    said = plans.audit_plans(holed, whole.attributes.CD, random_state=0).comparisons[0].warnings
    assert any(states(warning, "25.0%", "people", "no votes") for warning in said)
    assert any(states(warning, "districts '1'", "no votes") for warning in said)


def test_an_ensemble_is_saved_whole(city, neutral, audit, tmp_path):
    plans.save_ensemble(tmp_path / "fair.gke", city, audit.ensemble)
    back = plans.load_ensemble(tmp_path / "fair.gke", city)
    assert back.kind == audit.ensemble.kind
    pd.testing.assert_frame_equal(back.diagnostics, audit.ensemble.diagnostics)
    assert plans.compare_plan(city, neutral[0], back).summary == audit.comparisons[0].summary

    order = np.random.default_rng(0).permutation(220)
    moved = {"ids": [city.ids[i] for i in order], "edges": order.argsort()[city.edges]}
    shuffled = replace(city, population=city.population[order], **moved)
    assert (
        plans.load_ensemble(tmp_path / "fair.gke", shuffled).plans == back.plans[:, order]
    ).all()
    for other, message in (
        (replace(city, edges=city.edges[1:]), "with other edges"),
        (replace(city, population=city.population + 1), "with other populations"),
        (grid(2, 2), "on another graph"),
    ):
        with pytest.raises(gk.InputError, match=message):
            plans.load_ensemble(tmp_path / "fair.gke", other)


def test_version_1_still_opens():
    fair = plans.load_ensemble(FIXTURES / "version-1.gke", case())
    assert (fair.method, fair.tolerance, fair.counties) == ("recom", 0.12, "COUNTY")
    assert fair.plans.shape == (200, 36) and np.bincount(fair.chain).tolist() == [50] * 4
    assert outcomes.cut_edges(case(), fair.plans).mean() == fair.diagnostics["mean"][0]


def test_a_damaged_ensemble_gets_a_plain_error(tmp_path):
    with zipfile.ZipFile(FIXTURES / "version-1.gke") as archive:
        header, body = json.loads(archive.read("ensemble.json")), archive.read("plans")
    whole, path, grid_ = (FIXTURES / "version-1.gke").read_bytes(), tmp_path / "bad.gke", case()

    def changed(plans=body, **entries):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            archive.writestr("ensemble.json", json.dumps(header | entries))
            archive.writestr("plans", plans)
        return buffer.getvalue()

    for content, message in (
        (changed(version=4), "from a newer gerrykern"),
        (changed(b"\xff" + body[1:]), "district's number is wrong"),
        (changed(body[1:]), "damaged"),
        (changed(chain=header["chain"][::-1]), "out of order"),
        (changed(method="flip"), "damaged"),
        (whole[:-30], "damaged"),
        ((FIXTURES / "version-1.gkm").read_bytes(), "not a saved ensemble"),
    ):
        path.write_bytes(content)
        with pytest.raises(gk.InputError, match=message):
            plans.load_ensemble(path, grid_)
    for seed in range(100):
        path.write_bytes(mangled(whole, random.Random(seed)))
        try:
            assert plans.load_ensemble(path, grid_).plans.astype("i1").tobytes() == body
        except gk.InputError as error:
            assert str(path) in str(error)


def test_marylands_neutral_plan_is_not_accused(data):
    maryland = plans.read_precincts(data / "graphs/maryland.json", parties=["D", "R"])
    plan = plans.read_plan(data / "graphs/maryland-neutral-plan.csv", maryland)
    audit = plans.audit_plans(maryland, plan, effective_n=150, random_state=0)
    found = audit.comparisons[0]
    assert found.verdict == "ordinary" and found.p_value > 0.2
    # GerryChain's ReCom gives 5.8 seats and 446 cut edges.
    assert found.parties.fair_mean[0] == pytest.approx(5.8, abs=0.2)
    assert audit.ensemble.diagnostics["mean"][0] == pytest.approx(446, abs=10)


def test_a_district_with_no_votes_is_nobodys_half_seat():
    totals = np.array([[[90.0, 10], [50, 50], [0, 0]]])
    assert ElectionUnderPlans(totals).smoothed_seats()[0] == pytest.approx([1.5, 0.5])
