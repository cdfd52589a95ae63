"""How unequal the districts are, on elections that can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect import wording
from tests.facts import states
from tests.samples import two_way


def test_sizes_are_electorates_where_every_district_has_one_and_otherwise_votes():
    """The votes are 1:1:2:4, whose shares miss a quarter by 1/8, 1/8, 0 and 1/4."""
    table = two_way([40, 45, 55, 60], cast=[100, 100, 200, 400])
    electorate = np.repeat([90_000, 50_000, 50_000, 60_000], 2)
    tables = {
        "All": electorate,
        "None": np.nan,
        "Some": np.where(table.district == 1, np.nan, electorate),
    }
    audit = gk.audit(
        pd.concat(table.assign(election=name, electorate=each) for name, each in tables.items()),
        index=False,
    )
    found = audit.elections.set_index("election").sort_index()
    assert found.columns[-2:].tolist() == ["size_ratio", "malapportionment"]
    assert found.size_ratio.tolist() == pytest.approx([1.8, 4, 4])
    assert found.malapportionment.tolist() == pytest.approx([0.11, 0.25, 0.25])
    by_electors, by_votes, _ = wording.unequal_sizes(audit)
    assert states(by_electors, "1.8 times", "electors", "11.0%", "Samuels")
    assert states(by_votes, "4 times", "votes", "25.0%")


def test_equal_districts_and_a_single_one():
    audit = gk.audit(pd.concat([two_way([40, 55, 60], "Equal"), two_way([60], "One")]))
    assert audit.elections.size_ratio.tolist() == [1, 1]
    assert audit.elections.malapportionment.tolist() == pytest.approx([0, 0])
    assert wording.unequal_sizes(audit) == ["The districts had equal numbers of votes.", ""]
