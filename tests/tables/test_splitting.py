"""Small files are split by Python and large ones by a kernel, and none may know the difference."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gerrykern as gk
from gerrykern.tables import labels
from gerrykern.tables.files import delimited


def split(text, separator, width, *, compiled):
    body = np.frombuffer(text.encode(), np.uint8)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "prefer_compiled", lambda is_large: compiled)
        try:
            columns = delimited.split_columns("f", body, separator, text.count("\n"), width, 0)
        except gk.InputError as error:
            return str(error)
    return [(column.codes.tolist(), column.names.tolist()) for column in columns]


@settings(max_examples=1500)
@given(
    st.text('ab,,;""  \n\n\té\u2028\x0c\\', max_size=30),
    st.sampled_from(",; \t"),
    st.integers(0, 3),
)
def test_both_ways_give_the_same_cells(text, separator, width):
    given = (text + "\n", separator, width)
    assert split(*given, compiled=False) == split(*given, compiled=True)


def test_a_cell_too_long_for_python():
    long = "x" * 200_000
    assert split(f"a,{long}\n", ",", 2, compiled=False)[1] == ([1], ["", long])


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 9)), max_size=40))
def test_both_ways_number_groups_alike(pairs):
    first = list(dict.fromkeys(pairs))
    for compiled in (False, True):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(labels, "prefer_compiled", lambda is_large, answer=compiled: answer)
            found = labels.group_ids(*np.array(pairs, np.int64).reshape(-1, 2).T)
        assert found.tolist() == list(map(first.index, pairs))
