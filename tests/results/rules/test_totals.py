"""Totals that only their sums give away, and the file's own figures as checks."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gerrykern as gk
from tests.results.rules.test_rules import BASE, NAMED, read, warnings_of, won


def country(seed, regions, place):
    """Districts in regions of some sizes, with totals after, before or below them all."""
    rng, rows, below = np.random.default_rng(seed), [], []
    for r, size in enumerate(regions):
        votes = rng.integers(200, 3000, (size, 3))
        own = [[f"d{r}.{i}", f"r{r}", *each] for i, each in enumerate(votes)]
        total = [[f"r{r}", "all", *votes.sum(axis=0)]]
        rows += {"after": own + total, "before": total + own}.get(place, own)
        below += total if place in ("below", "shuffled") else []
    columns = ["district", "part of", "A", "B", "C"]
    frame = pd.DataFrame(rows + below, columns=columns)
    real = frame[frame.district.str.startswith("d")]
    frame.loc[len(frame)] = ["nation", "", *real[columns[2:]].sum()]
    return frame.sample(frac=1, random_state=seed) if place == "shuffled" else frame, real


@given(
    st.integers(0, 10**6),
    st.lists(st.integers(2, 7), min_size=2, max_size=5),
    st.sampled_from(["after", "before", "below", "shuffled"]),
    st.booleans(),
)
def test_totals_at_several_levels_go_and_districts_stay(seed, regions, place, long):
    frame, real = country(seed, regions, place)
    if long:
        frame = frame.melt(["district", "part of"], var_name="party", value_name="votes")
    table = gk.read_results(frame, parties=None if long else "A..C").table
    assert set(table.district) == set(real.district)


@pytest.mark.parametrize("place", ["after", "before", "below"])
def test_the_total_of_a_region_of_one_district(place):
    frame, real = country(0, [3, 1, 4], place)
    assert set(gk.read_results(frame, parties="A..C").table.district) == set(real.district)


@pytest.mark.parametrize("order", ["district", "A"])
def test_totals_that_nothing_places_beside_their_districts(order):
    frame, real = country(1, [9, 10, 11], "shuffled")
    frame = frame.drop(columns="part of").sort_values(order, key=lambda c: c.astype(str).str[::-1])
    assert set(gk.read_results(frame, parties="A..C").table.district) == set(real.district)


def test_small_districts_add_up_by_chance_and_are_kept():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(5, 60, (30_000, 2)), columns=["A", "B"])
    frame = frame.assign(election=frame.index // 15, district=frame.index % 15)
    assert len(gk.read_results(frame, parties="A,B").table) == 60_000


def test_one_sum_of_two_districts_is_kept_with_a_warning():
    results = read(
        "ward,A,B / 1,612,407 / 2,305,511 / 3,917,918 / 4,70,90 / 5,80,30", parties="A,B"
    )
    assert results.table.district.nunique() == 5
    assert warnings_of(results, "sum of others.*district '3'")


def test_a_total_that_is_not_exact_gets_a_warning():
    rows = " / ".join(f"{d},{100 + d},{90 - d}" for d in range(6))
    assert warnings_of(read(f"ward,A,B / {rows} / Land,620,530", parties="A,B"), "'Land'")


PARTS = "county,precinct,district,candidate,party,votes"


@pytest.mark.parametrize(
    "table",
    [
        # A county's total has no precinct, and the district's no county.
        PARTS + " / x,1,1,Al,A,100 / x,1,1,Bo,B,50 / x,2,1,Al,A,100 / x,2,1,Bo,B,150"
        " / x,,1,Al,A,200 / x,,1,Bo,B,200 / y,1,1,Al,A,300 / y,1,1,Bo,B,200"
        " / ,,1,Al,A,500 / ,,1,Bo,B,400",
        # Postal votes have no precinct either, and are no total.
        PARTS + " / x,1,1,Al,A,450 / x,1,1,Bo,B,390 / x,,1,Al,A,50 / x,,1,Bo,B,10",
        PARTS + " / x,1,1,Al Roth,A,300 / x,1,1,Bo,B,100 / y,1,1,A. Roth,A,200 / y,1,1,Bo,,300",
        PARTS
        + " / x,1,1,Al,A,500 / x,1,1,Bo,B,400 / Statewide,,1,Al,A,500 / Statewide,,1,Bo,B,400",
        NAMED + "1,Al,A,450 / 1,Al,C,50 / 1,Al,,500 / 1,Bo,B,400",
        NAMED + "1,Al,A,450 / 1,Al,C,50 / 1,Al,Total,500 / 1,Bo,B,400",
        NAMED + "1,Al,A,500 / 1,Bo,B,400 / 1,Cy,C, / 1,Total,,900",
    ],
)
def test_parts_and_their_totals(table):
    assert won(read(table)) == BASE


def test_a_party_that_counties_spell_differently_is_one_in_every_district():
    table = PARTS + " / x,1,1,Al,A,200 / x,1,1,Bo,B,9 / y,1,1,Al,Alder,50 / y,1,1,Bo,B,1"
    assert won(read(table + " / y,2,2,Cy,Alder,10 / y,2,2,Di,B,5")) == {"A": (260, 2), "B": (15, 0)}


def test_a_subtotal_under_any_name():
    rows = [
        f"{d},Al,A,{a} / {d},Bo,B,{b} / {d},Blank,,7 / {d},Void,,{d}"
        for d, a, b in [(1, 50, 40), (2, 60, 0)]
    ]
    for name, sums in (("BVS", (8, 9)), ("Kokku", (90, 60)), ("Kaikki", (98, 69))):
        table = NAMED + " / ".join(
            f"{row} / {d + 1},{name},,{sums[d]}" for d, row in enumerate(rows)
        )
        table += f" / 3,Al,A,9 / 3,Bo,B,8 / 3,Blank,,1 / 3,Void,,1 / 3,{name},,"
        table += {"BVS": "2", "Kokku": "17", "Kaikki": "19"}[name]
        assert won(read(table)) == {"A": (59, 2), "B": (48, 0)}


CHECKED = "district,candidate,party,votes,{} / 1,Al,A,500,{} / 1,Bo,B,400,{} / 1,Blank,,100,"
CHECKED += " / 2,Cy,A,200,{} / 2,Di,B,600,{}"


@pytest.mark.parametrize(
    ("title", "right", "wrong", "agreed"),
    [
        ("elected", "yes no no yes", "yes no yes no", "2 winners"),
        ("winner", "A A B B", "A A A A", "2 winners"),
        ("winner", "Al Al Di Di", "Al Al Cy Cy", "2 winners"),
        ("majority", "100 - - 400", "100 - - 410", "2 majorities"),
        ("margin", "11.1 11.1 50.0 50.0", "11.1 11.1 40.0 40.0", "2 majorities"),
        ("valid votes", "900 900 800 800", "900 900 1600 1600", "2 district totals"),
        ("total votes", "1000 1000 800 800", "1000 1000 801 801", "2 district totals"),
        ("share", "0.556 0.444 0.25 0.75", "0.556 0.444 0.20 0.60", "shares of the vote"),
        ("percent", "50% 40% 25% 75%", "50% 40% 75% 25%", "shares of the vote"),
    ],
)
def test_the_files_own_figures_agree_or_the_district_is_named(title, right, wrong, agreed):
    good, bad = (read(CHECKED.format(title, *cells.split())) for cells in (right, wrong))
    assert f"{agreed} agree with the file." in " ".join(good.notes)
    assert not warnings_of(good)
    assert warnings_of(bad, "district '2'")
    assert not warnings_of(bad, "district '1'")
    assert won(good) == won(bad)


def test_totals_that_count_rejected_ballots_are_no_cause_for_a_warning():
    table = "district,party,votes,{} / 1,A,500,712 / 1,B,200,712 / 2,A,300,1009 / 2,B,700,1009"
    results = read(table.format("total votes"))
    assert not warnings_of(results)
    assert "up to 1.7% above" in " ".join(results.notes)
    assert warnings_of(read(table.format("valid votes")), "None agrees")


def test_rows_of_totals_are_checks_too():
    table = "county,district,candidate,party,votes / x,1,Al,A,5 / x,1,Bo,B,4 / y,1,Al,A,5"
    assert not warnings_of(read(table + " / Total,1,Al,A,10 / Total,1,Bo,B,4"))
    assert warnings_of(read(table + " / Total,1,Al,A,10 / Total,1,Bo,B,20"), "14 read, 30 stated")
    assert warnings_of(read(NAMED + "1,Al,A,5 / 1,Bo,B,4 / 1,Total,,19"), "9 read, 19 stated")


def test_a_filter_is_blamed_only_if_it_can_cut_into_a_district():
    table = "year,district,party,votes,valid votes / 1990,1,A,5,12 / 1990,1,B,4,12 / 1990,1,C,{},12"
    assert warnings_of(read(table.format(3), exclude={"party": "C"}), "because of a filter")
    (warning,) = warnings_of(read(table.format(2), where={"year": 1990}))
    assert "filter" not in warning
