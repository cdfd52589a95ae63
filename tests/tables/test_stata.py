"""Stata's labels, encodings and small floats."""

import io

import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.tables.notes import facts_of
from tests.facts import states

TABLE = pd.DataFrame(
    {"district": list("aabbcc"), "party": ["X", "Y"] * 3, "votes": [610, 400, 300, 720, 550, 450]}
)


def stata(table, **options):
    table.to_stata(file := io.BytesIO(), write_index=False, **options)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(("code", "label"), [(9999, "brak"), (777, "not reported")])
def test_a_code_for_a_missing_value_is_no_count(code, label):
    table, labels = TABLE.replace(450, code), {"votes": {code: label}}
    with pytest.raises(gk.InputError, match=f"row 6, column 'votes': '{label}'"):
        gk.read_results(stata(table, value_labels=labels))
    results = gk.read_results(stata(table, value_labels=labels), drop_incomplete=True)
    assert results.dropped.district.tolist() == ["c"]


def test_any_other_label_among_counts_gets_a_warning():
    results = gk.read_results(stata(TABLE, value_labels={"votes": {450: "estimate"}}))
    assert results.table.votes.tolist() == TABLE.votes.tolist()
    assert facts_of(results.notes[0]).is_warning
    assert states(results.notes[0], "labels", "'votes'", "'450 (estimate)'", "--exclude")


def test_one_code_without_a_label_leaves_the_others_theirs():
    file = stata(
        TABLE.assign(party=[1, 2, 1, 2, 1, 9]), value_labels={"party": {1: "Red", 2: "Blue"}}
    )
    assert gk.read_results(file).table.party.tolist() == ["Red", "Blue"] * 2 + ["Red", "9"]


@pytest.mark.parametrize("version", [114, 117])
def test_the_encoding_of_an_old_file(version):
    name = "Jedność".encode("cp1250").decode("latin-1")
    file = stata(TABLE.assign(party=[name, "Y"] * 3), version=version)
    assert gk.read_results(file, encoding="cp1250").table.party[0] == "Jedność"


def test_small_floats_read_as_they_were_typed():
    table = TABLE.assign(district=pd.Series([1.1, 1.1, 1.2, 1.2, 2.1, 2.1], dtype="f4"))
    for source in (table, stata(table)):
        assert gk.read_results(source).table.district.unique().tolist() == ["1.1", "1.2", "2.1"]
