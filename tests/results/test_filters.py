"""Which rows a filter's value names."""

import pandas as pd
import pytest

import gerrykern as gk
from tests.samples import two_way

TABLE = pd.concat(two_way([60, 45], name) for name in ("North*", "North East", "South [1]"))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("north*", ["North*"]),
        ("Nor*", ["North East", "North*"]),
        ("*[1]", ["South [1]"]),
    ],
)
def test_a_star_stands_for_any_text_unless_a_cell_is_just_that_value(value, expected):
    kept = gk.read_results(TABLE, where={"election": value}).table
    assert sorted(set(kept.election)) == expected
