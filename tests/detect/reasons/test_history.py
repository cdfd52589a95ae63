"""Which elections make a series."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.reasons.history import dated, find_series
from gerrykern.results.table import years_of
from tests.samples import two_way


@pytest.mark.parametrize(
    ("names", "years", "places"),
    [
        (["England 2023 Bath", "England 2024 Bath", "England 2024 York"], [], ["England Bath"]),
        (["UK 1974-02", "UK 1974-10"], [], ["UK"]),
        (["1996", "2000"], [], [""]),
        (["uk-ge2019", "uk-ge2024"], [], ["uk-ge"]),
        (["Ward 1 2018", "Ward 2 2018", "Ward 1 2022"], [], ["Ward 1"]),
        (["SE-12 Perak", "SE-13 Perak", "SE-14 Perak"], [2008, 2013, 2018], ["SE Perak"]),
        (["Plan 0999", "Plan 1999", "Plan 2000"], [], []),
        (["Council 1", "Council 2", "Council 3"], [2019, 2019, 2019], []),
        (["Council 1", "Council 2", "Council 3"], [2019, 2023, 2021], []),
        (["Bath", "York", "Leeds"], [2019, 2021, 2023], []),
    ],
)
def test_places(names, years, places):
    assert list(dated(names, {n: [y] for n, y in zip(names, years, strict=False)})) == places


def numbered():
    shares = {9: np.linspace(30, 70, 12), 10: [56] * 9 + [25] * 3, 11: np.linspace(35, 75, 12)}
    return pd.concat(
        two_way(each, f"GE-{n}").assign(date=f"{1900 + 10 * n}-05-01") for n, each in shares.items()
    )


def test_numbered_elections_take_their_years_from_the_file():
    audit = gk.audit(gk.read_results(numbered(), election="election"))
    (series,) = find_series(audit)
    own = audit.margins.query("party == 'A'").set_index("election").loc[["GE-9", "GE-10", "GE-11"]]
    assert (series.name, series.times) == ("GE", [1990, 2000, 2010])
    assert series.lines["A"] == (own.seats - own.usual_seats).tolist()


def test_years_survive_a_new_name_a_filter_and_a_second_file():
    table = numbered()
    first, rest = table[table.election == "GE-9"], table[table.election != "GE-9"]
    assert years_of(gk.read_results(first, name="Old")) == {"Old": [1990]}
    both = gk.read_results([first, rest])
    assert years_of(both) == {"GE-9": [1990], "GE-10": [2000], "GE-11": [2010]}
    assert years_of(gk.read_results(both, where={"election": "GE-10"}))["GE-10"] == [2000]
