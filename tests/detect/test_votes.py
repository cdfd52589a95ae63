"""Both tests on arrays of votes, by the kernels and in NumPy, against audits and the slow rules."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect import votes as blocks
from gerrykern.detect.index import training
from gerrykern.detect.index.competition import competition
from gerrykern.detect.margin import leads, standing
from tests import naive
from tests.facts import states
from tests.programs import python
from tests.samples import simulated_votes

pytestmark = pytest.mark.filterwarnings("ignore:.*repeats")
TEST = gk.MarginTest.built_in()


def few_votes():
    """Counts so small that there are ties, and districts of placeholders."""
    return np.ceil(simulated_votes(40, 12, 3, 0.3) / 700)


def padded():
    votes = simulated_votes(40, 30, 5, 0.1)
    votes *= (np.arange(30) < np.arange(40)[:, None])[..., None]
    return votes * (np.arange(40)[:, None, None] % 4 + 2 > np.arange(5))


KINDS = {
    "everyone stands": lambda: simulated_votes(30),
    "many are absent": lambda: simulated_votes(40, absent=0.45),
    "two parties, with walkovers": lambda: simulated_votes(40, 21, 2, 0.2),
    "mostly unopposed": lambda: simulated_votes(60, 9, 4, 0.6),
    "ties": few_votes,
    "padded": padded,
}


@pytest.fixture(params=[False, True], ids=["numpy", "kernels"])
def way(request, monkeypatch):
    monkeypatch.setattr(blocks, "prefer_compiled", lambda _: request.param)


@pytest.fixture(scope="module")
def detector():
    return gk.BiasDetector().fit(as_table(simulated_votes(80, 20, 6, 0.2, seed=1), "trained"))


def as_table(votes, prefix="e"):
    election, district, party = votes.nonzero()
    return pd.DataFrame(
        {
            "election": [f"{prefix}{i:04}" for i in election],
            "district": [f"d{i}" for i in district],
            "party": [f"p{i:02}" for i in party],
            "votes": votes[election, district, party],
        }
    )


def assert_same(found, table, names):
    """The fields of `found` hold an audit's columns, and NaN for what the audit does not list."""
    places = [table[key].str[1:].astype(int) for key in ("election", "party") if key in table]
    for name in names:
        values = getattr(found, name)
        expected = np.full(values.shape, 0.0 if name in ("judged", "estimated") else np.nan)
        expected[tuple(places)] = table[name.removeprefix("party_")]
        if name in ("seats", "weight"):  # which every party has
            values = np.where(np.isnan(expected), np.nan, values)
        np.testing.assert_allclose(values, expected, rtol=1e-8, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_the_margin_test_gives_an_audits_figures(kind, version, way):
    votes, test = KINDS[kind](), gk.MarginTest.built_in(version)
    found, audit = test.score_votes(votes), gk.audit(as_table(votes), margin_test=test, index=False)
    assert_same(found, audit.workings.verdicts.elections, found._fields[:4])
    assert_same(found, audit.margins, found._fields[4:])
    np.testing.assert_allclose(found.seats.sum(axis=1), found.judged)
    assert found.estimated.any() == (version == 3 and kind != "everyone stands")


@pytest.mark.parametrize("kind", KINDS)
def test_the_index_gives_an_audits_figures(kind, detector, way):
    votes = KINDS[kind]()
    found, audit = detector.score_votes(votes), detector.audit(as_table(votes))
    assert_same(found, audit.elections, found._fields[:2])
    assert_same(found, audit.parties, found._fields[2:])


def test_the_threshold_of_a_very_large_field(detector, way):
    votes = np.random.default_rng(0).gamma(0.2, size=(1, 3, 600)) + 1.5
    races = competition(np.arange(3).repeat(600), votes.ravel())
    expected = detector.threshold_.threshold(races.n, races.rivals).reshape(3, 600).mean(axis=0)
    np.testing.assert_allclose(detector.score_votes(votes).threshold[0], expected, atol=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_follow_the_slow_rules(seed, monkeypatch):
    monkeypatch.setattr(blocks, "prefer_compiled", lambda _: True)
    votes = simulated_votes(1, 25, 3, 0.35, seed)
    results = gk.read_results(as_table(votes))
    unopposed = results.dropped.set_index("district").party.to_dict()
    table, estimated = naive.with_walkovers(results.table, unopposed)
    found, known = TEST.score_votes(votes[0]), TEST.parties_
    assert found.estimated == estimated > 0
    for p in np.flatnonzero(~np.isnan(found.lead)):
        own = naive.margin_figures(table, f"p{p:02}")
        asked = known, own["lead"], own["contested"]
        expected = naive.margin_scores(*asked, found.seats[p]) | own
        expected |= naive.edge_scores(*asked, *naive.edge_residual(table, f"p{p:02}"))
        for name in found._fields[6:]:
            assert getattr(found, name)[p] == pytest.approx(expected[name.removeprefix("party_")])


def test_an_election_is_left_out_of_its_own_reference_and_training_set(way):
    votes = simulated_votes(60, 15, 4, 0.1)
    table = as_table(votes)
    test, detector = gk.MarginTest().fit(table), gk.BiasDetector().fit(table)
    audit = detector.audit(table, margin_test=test)
    assert (audit.workings.verdicts.elections.twin >= 0).all()
    assert_same(test.score_votes(votes), audit.elections, ["p_value"])
    assert_same(test.score_votes(votes), audit.margins, ["party_p_value", "edge"])
    assert_same(detector.score_votes(votes), audit.elections, ["index", "rank_p_value"])


def test_plans_of_one_map_are_no_copies_if_their_seats_differ():
    red = np.array([[55] * (10 - lost) + [45] * lost for lost in range(1, 6)], float)
    red[:, -1] += 500 - red.sum(axis=1)  # every plan has the same votes in all
    audit = gk.audit(as_table(np.stack([red, 100 - red], axis=2)))
    assert audit.detector.reference_index_.notna().sum() == 5
    assert not any("repeats" in note for note in audit.detector.reference_notes_)


def test_a_large_audit_takes_the_kernels_and_gives_the_same(monkeypatch):
    table = as_table(simulated_votes(60, 20, 4, 0.25))
    options = {"n_neighbors": 30, "scale": 1}
    plain = gk.audit(table, **options)
    for module in (leads, training):
        monkeypatch.setattr(module, "MANY_CANDIDATES", 0)
    monkeypatch.setattr(standing, "_MANY_PARTIES", 0)
    monkeypatch.setattr(standing, "_PARTIES_A_SIZE", 0)
    monkeypatch.setattr(standing, "lesser_p", None)  # which only the NumPy way calls
    compiled = gk.audit(table, **options)
    for name in ("elections", "margins", "parties"):
        pd.testing.assert_frame_equal(getattr(compiled, name), getattr(plain, name), atol=1e-8)


def test_any_type_and_layout_gives_the_same(tmp_path, detector, way):
    votes = simulated_votes(12, 10, 4, 0.1)
    np.save(tmp_path / "votes.npy", votes.astype(">i4"))
    frozen = votes.copy()
    frozen.flags.writeable = False
    forms = [
        *(votes.astype(kind) for kind in (np.uint16, np.float32, np.longdouble, object)),
        np.load(tmp_path / "votes.npy", mmap_mode="r"),
        np.asfortranarray(votes),
        votes.repeat(2, axis=2)[..., ::2],
        np.ma.masked_invalid(votes),
        votes.tolist(),
        frozen,
        votes / 4096,
    ]
    for model in (TEST, detector):
        expected = model.score_votes(votes)
        for form in forms:
            np.testing.assert_allclose(model.score_votes(form)[0], expected[0], atol=1e-12)
        alone = model.score_votes(pd.DataFrame(votes[3]).convert_dtypes())
        assert isinstance(alone[0], float)
        for one, all_of_them in zip(alone, expected, strict=True):
            np.testing.assert_allclose(one, all_of_them[3], atol=1e-9)


def test_no_elections_and_no_contests(detector, way):
    lone = np.zeros((2, 6, 3))
    lone[1, :, 0] = 100
    for model in (TEST, detector):
        assert model.score_votes(np.zeros((0, 6, 3))).seats.shape == (0, 3)
        found = model.score_votes(lone)
        assert np.isnan(found[0]).all()
        assert not found.seats.any()


def test_a_landslide_beyond_rounding(way):
    votes = simulated_votes(1, 10, 2)[0]
    votes[:2] = [[1e19, 3], [3, 1e19]]
    assert np.isfinite(TEST.score_votes(votes).lead).all()


def test_blocks_and_threads_change_nothing_and_memory_stays_small():
    votes = simulated_votes(20_000).astype(np.int32)
    whole = TEST.score_votes(votes, n_jobs=1)
    tracemalloc.start()
    again = TEST.score_votes(votes, n_jobs=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - sum(each.nbytes for each in again) < votes.size * 8
    for first, second, some in zip(whole, again, TEST.score_votes(votes[-7:]), strict=True):
        np.testing.assert_allclose(first, second, atol=1e-9)
        np.testing.assert_allclose(first[-7:], some, atol=1e-9)


def test_scoring_does_not_fill_a_pickle():
    gk.audit(as_table(simulated_votes(1)))
    before = len(pickle.dumps(TEST))
    TEST.score_votes(simulated_votes(2000))
    assert len(pickle.dumps(TEST)) < 1.1 * before


def with_count(value, place=(1700, 2, 1)):
    votes = np.full((2000, 40, 9), 5.0)
    votes[place] = value
    return votes


@pytest.mark.parametrize(
    ("votes", "facts"),
    [
        (with_count(np.nan), ["votes[1700, 2, 1]", "nan", "0"]),
        (with_count(-3)[1700], ["votes[2, 1]", "-3.0"]),
        (with_count(np.inf), ["votes[1700, 2, 1]", "inf"]),
        (np.ones(5), ["districts", "(5,)"]),
        (np.ones((3, 5, 1)), ["two parties", "(3, 5, 1)"]),
        (np.ones((3, 0, 2)), ["(3, 0, 2)"]),
        (np.ones((5, 2), bool), ["bool"]),
        (np.ones((5, 2), complex), ["complex128"]),
        ([[1, None], [2, 3]], ["object"]),
        ([[1, 2], [3]], ["different lengths", "zeros"]),
        ("results.csv", ["str", "gerrykern.audit"]),
        (np.ma.masked_less([[1, 5], [4, 3]], 2), ["masked", "filled(0)"]),
    ],
)
def test_bad_input_is_named(votes, facts, detector):
    for model in (TEST, detector):
        with pytest.raises(gk.InputError) as error:
            model.score_votes(votes)
        assert states(str(error.value), *facts)


def test_a_first_small_call_loads_neither_numba_nor_scikit_learn_and_a_loop_loads_numba():
    outcome = python("""
        import sys, gerrykern as gk
        test, votes = gk.MarginTest.built_in(), [[55, 45]] * 15 + [[20, 80]] * 5
        first = test.score_votes(votes).p_value
        assert not {"numba", "sklearn"} & set(sys.modules)
        assert all(test.score_votes(votes).p_value == first for _ in range(5))
        assert "numba" in sys.modules
    """)
    assert outcome.returncode == 0, outcome.stderr
