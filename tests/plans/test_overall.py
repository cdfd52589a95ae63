"""One verdict over several elections, and its words. The votes are made up."""

import re
from dataclasses import replace

import numpy as np
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans.judging import sentences
from tests.facts import states
from tests.places import FIXTURES

YEARS = ("16", "18", "20", "22")
ELECTIONS = {year: [f"Alder_{year}", f"Birch_{year}"] for year in YEARS}


def with_votes(graph, elections, votes):
    parties = [party for own in elections.values() for party in own]
    return replace(graph, parties=parties, votes=np.column_stack(votes))


@pytest.fixture(scope="module")
def city():
    graph, rng = plans.simulate_city(200, random_state=0).graph, np.random.default_rng(0)
    votes = [(graph.votes[:, :2] * rng.uniform(0.5, 1.5, (200, 2))).round() for _ in YEARS]
    return with_votes(graph, ELECTIONS, votes)


@pytest.fixture(scope="module")
def audit(city):
    neutral = plans.sample_plans(city, 10, 120, 0.1, 100, method="recom", random_state=1)
    fair = plans.sample_ensemble(city, 10, 1000, 0.1, 60, method="recom", random_state=0)
    return plans.audit_plans(city, neutral, fair, elections=ELECTIONS)


def test_the_verdict_by_hand(city, audit):
    found, scores, seats = audit.overall[0], [], []
    every = [found.plan.district, *audit.ensemble.plans]
    for votes in np.split(city.votes, 4, axis=1):
        totals = np.array([[votes[plan == d].sum(axis=0) for d in range(10)] for plan in every])
        ranked = np.sort((totals[..., 0] - totals[..., 1]) / totals.sum(axis=2))
        squares = (ranked - ranked.mean(axis=0)) ** 2 / ranked.var(axis=0)
        closeness = np.exp(-50 * ranked.mean(axis=0) ** 2) + 1e-9
        scores.append(np.average(squares, axis=1, weights=closeness))
        seats.append((ranked > 0).sum(axis=1) + (ranked == 0).sum(axis=1) / 2)
    score, expected = np.mean(scores, axis=0), np.mean(seats, axis=0)
    assert found.summary["share"] == np.mean(score[1:] >= score[0]) < found.p_value
    assert found.parties.party.tolist() == ["Alder", "Birch"]
    assert found.parties.seats[0] == expected[0]
    assert found.parties.fair_mean[0] == pytest.approx(expected[1:].mean())


def test_neutral_plans_raise_fewer_alarms_than_if_any_election_could(audit):
    overall = np.mean([found.verdict == "unusual" for found in audit.overall])
    some = np.mean([any(e.verdict == "unusual" for e in audit.elections(v)) for v in audit.overall])
    assert 0 < overall <= 0.06 < some


def test_every_row_has_its_plans_verdict(audit):
    few = replace(audit, overall=audit.overall[:3])
    for which in ("parties", "ranks", "measures", "overall", "districts"):
        table = few.table(which).groupby("plan")[["overall_verdict", "overall_p_value"]]
        assert table.nunique().max(axis=None) == 1
        assert table.first().to_numpy().tolist() == [[v.verdict, v.p_value] for v in few.overall]


def test_one_election_is_its_own_overall_verdict(city, audit):
    one = plans.audit_plans(
        city, audit.overall[0].plan, audit.ensemble, elections={"a": ELECTIONS["16"]}
    )
    assert one.overall[0].summary == one.comparisons[0].summary == audit.comparisons[0].summary


@pytest.mark.parametrize("kind", ["mean", "copy", "named"])
def test_a_composite_does_not_count_again(city, audit, kind):
    parts = np.split(city.votes, 4, axis=1)
    votes = {"mean": 100 * np.mean(parts, axis=0), "copy": parts[1], "named": parts[0] + 77}[kind]
    elections = ELECTIONS | {"E_COMP" if kind == "named" else "more": ["Alder_9", "Birch_9"]}
    graph = with_votes(city, elections, [*parts, votes.round()])
    found = plans.audit_plans(graph, audit.overall[0].plan, audit.ensemble, elections=elections)
    assert found.overall[0].summary == audit.overall[0].summary and len(found.comparisons) == 5
    assert any(states(note, repr(list(elections)[-1]), "composite") for note in found.notes)


def test_parties_are_lined_up_by_name_and_not_by_place(city, audit):
    turned = ELECTIONS | {"18": ELECTIONS["18"][::-1]}
    found = plans.audit_plans(city, audit.overall[0].plan, audit.ensemble, elections=turned)
    assert found.overall[0].parties.seats.tolist() == audit.overall[0].parties.seats.tolist()
    others = {"a": ["Alder", "Birch"], "b": ["Cedar", "Elm"]}
    graph = with_votes(city, others, [city.votes[:, :4]])
    found = plans.audit_plans(graph, audit.overall[0].plan, audit.ensemble, elections=others)
    assert found.overall[0].elections == ["a", "b"] and "votes of a," in found.overall[0].sentence


def test_no_sentence_contradicts_its_figures(audit):
    figures = re.compile(
        r"([\d.]+) of 10 seats.*? ([\d.]+) (?:on average )?\(\D*([\d.]+)(?: to ([\d.]+))?"
    )
    kinds = set()
    for found in [*audit.overall, *audit.comparisons]:
        seats, mean, low, high = figures.search(found.sentence).groups()
        is_above = float(seats) > float(high or low)
        assert is_above == bool(re.search("more (seats )?than usual|are rare", found.sentence))
        if "No seat is at stake" in found.sentence:
            assert not is_above and float(seats) - float(mean) < 0.55
        p_value = float(re.search(r"stand out.*?p = ([\d.]+)", found.sentence)[1])
        assert (p_value < 0.05) == (found.verdict == "unusual")
        kinds.add((found.verdict, is_above))
    assert len(kinds) == 4


def test_a_gain_of_two_seats_is_not_denied_and_the_caveat_names_the_rules(cli):
    test = ("plans", "test", FIXTURES / "maps/two-seats-no-gain.json", "--plan", "plan")
    flags = ("--tolerance", 0.1, "--parties", "Alder,Birch", "--effective-n", 200)
    free, kept = cli(*test, *flags).out, cli(*test, *flags, "--counties", "county").out
    assert free.startswith("The plan 'plan' is unusual: it gives Alder 7 of 13 seats, where fair")
    assert "more than usual" in free and "No seat is at stake" not in free and "Rank" not in free
    free_rules, kept_rules = (re.search("no rule but[^.]*", out)[0] for out in (free, kept))
    assert states(free_rules, "populations", "compactness") and "counties" not in free_rules
    assert states(kept_rules, "populations", "compactness", "counties")


def test_the_caveat_claims_no_rule_that_was_not_used(audit):
    assert "compactness" not in sentences.not_intent(replace(audit.ensemble, method="uniform"))
    assert "not known" in sentences.not_intent(replace(audit.ensemble, method="unknown"))


def test_a_party_that_did_not_stand_everywhere_is_warned_of(city, audit):
    plan, votes = audit.overall[0].plan, city.votes.copy()
    votes[plan.district == 3, 0] = 0
    found = plans.audit_plans(replace(city, votes=votes), plan, audit.ensemble, elections=ELECTIONS)
    warnings = found.overall[0].warnings
    assert any(states(warning, "'16'", "'3'", "no votes", "Alder_16") for warning in warnings)


def test_parties_of_different_elections_are_never_rivals(city, audit):
    several, plan = replace(city, elections=ELECTIONS), audit.overall[0].plan
    for call in (
        lambda: plans.compare_plan(several, plan, audit.ensemble),
        lambda: plans.to_results(several, plan),
        lambda: plans.gerrymander(several, 10, "Alder_16"),
    ):
        with pytest.raises(gk.InputError, match=r"has 4 elections.*--parties Alder_16,Birch_16"):
            call()
    fair = plans.sample_ensemble(several, 10, 400, 0.1, method="recom", random_state=0)
    assert fair.diagnostics["mean"][1:].sum() == pytest.approx(4 * 10)


@pytest.mark.parametrize("by_hand", [False, True])
def test_an_audit_of_five_fields_has_its_tables_and_its_page(city, tmp_path, by_hand):
    plan = plans.sample_plans(city, 5, 1, 0.1, method="recom", random_state=0)[0]
    whole = plans.audit_plans(city, plan, elections=ELECTIONS, n_plans=200, random_state=0)
    found = [plans.compare_plan(city, plan, whole.ensemble)] if by_hand else whole.comparisons[:2]
    part = plans.PlanAudit(city, whole.ensemble, found, None, [])
    assert part.table().sentence.unique().tolist() == [one.sentence for one in found]
    page = gk.report.write_plan_report(part, tmp_path)[0]
    assert f"{found[0].verdict}" in page.read_text(encoding="utf-8")


def test_a_single_chains_smoothed_seats_keep_the_elections_apart():
    city = plans.simulate_city(30, random_state=0).graph
    elections = {"One": ["Alder", "Birch"], "Two": ["Cedar", "Elm"]}
    graph = replace(city, elections=elections)
    fair = plans.sample_ensemble(graph, 3, 200, 0.3, method="recom", n_chains=1, random_state=0)
    means = fair.diagnostics.set_index("statistic")["mean"]
    for parties in elections.values():
        assert sum(means[f"smoothed seats of {party}"] for party in parties) == pytest.approx(3)
