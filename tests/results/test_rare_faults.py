"""Faults of files and flags that would go unseen in a verdict. The tables are made up."""

import io
import zipfile

import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states
from tests.results.following import is_noted, seats

TABLE = pd.DataFrame(
    {"district": list("aabbcc"), "party": ["X", "Y"] * 3, "votes": [610, 400, 300, 720, 550, 450]}
)


def refusal(source, **options):
    with pytest.raises(gk.InputError) as raised:
        gk.read_results(source, **options)
    return str(raised.value)


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        ("label,party\nX,Left\nX,Right\n", ("3", "'X'", "'Right'", "'Left'")),
        ("label,party\nX,Left\nY,\n", ("3", "party")),
        ("a,b\nX,Left\n", ("'a'", "'b'", "label", "party")),
    ],
)
def test_aliases_that_cannot_be_followed(tmp_path, text, facts):
    (tmp_path / "aliases.csv").write_text(text)
    assert states(refusal(TABLE, aliases=tmp_path / "aliases.csv"), *facts)


def test_a_linked_table_with_a_key_twice_would_double_the_votes():
    votes = TABLE.assign(party_id=[1, 2] * 3).drop(columns="party")
    parties = pd.DataFrame({"party_id": [1, 2, 2], "party": ["X", "Y", "Z"]})
    assert seats(gk.read_results(votes, join=parties[:2])) == {"X": 2, "Y": 1}
    assert states(refusal(votes, join=parties), "'party_id'")
    assert states(refusal(votes, join=pd.DataFrame({"p": ["q"], "r": ["s"]})), "no column")


@pytest.mark.parametrize(("cell", "named"), [("many", "'b'"), ("1.800", "'1.800'")])
def test_a_garbled_electorate_stops_only_if_it_was_asked_for(cell, named):
    table = TABLE.assign(electorate=["2,000", "2,000", cell, cell, "1800", "1800"])
    results = gk.read_results(table)
    assert seats(results) == {"X": 2, "Y": 1}
    assert is_noted(results, "Did not use", named)
    assert states(refusal(table, electorate="electorate"), "row 3", repr(cell))


def test_two_columns_of_votes_are_one_only_if_they_agree():
    table = TABLE.assign(głosy=TABLE.votes)
    assert gk.read_results(table).table.votes.sum() == TABLE.votes.sum()
    assert states(refusal(table.assign(głosy=TABLE.votes[::-1].to_numpy())), "--votes")


def test_a_total_named_after_a_district_of_one_precinct():
    precincts = {"a": [(310, 205), (123, 457)], "b": [(411, 207), (95, 333)], "c": [(281, 519)]}
    rows = []
    for district, own in precincts.items():
        parts = {f"{district}{i}": votes for i, votes in enumerate(own)}
        parts[f"Ward {district}"] = tuple(map(sum, zip(*own, strict=True)))
        for precinct, (x, y) in parts.items():
            rows += [(district, precinct, "X", x), (district, precinct, "Y", y)]
    table = pd.DataFrame(rows, columns=["district", "precinct", "party", "votes"])
    votes = gk.read_results(table).table.groupby("district", observed=True).votes.sum()
    assert votes.to_dict() == {"a": 1095, "b": 1046, "c": 800}


def test_two_stata_districts_of_one_name_stay_two():
    table = TABLE.assign(district=[1, 1, 2, 2, 3, 3])
    labels = {"district": {1: "Newport", 2: "Newport", 3: "Bath"}}
    table.to_stata(file := io.BytesIO(), write_index=False, value_labels=labels)
    results = gk.read_results(io.BytesIO(file.getvalue()))
    assert set(results.table.district) == {"Newport (1)", "Newport (2)", "Bath"}


def test_a_zip_from_a_mac_holds_one_table(tmp_path):
    with zipfile.ZipFile(tmp_path / "results.zip", "w") as archive:
        archive.writestr("results.csv", TABLE.to_csv(index=False))
        archive.writestr("__MACOSX/._results.csv", b"\0\5\26\7")
    assert seats(gk.read_results(tmp_path / "results.zip")) == {"X": 2, "Y": 1}


def test_dates_in_a_frame_name_their_elections_without_a_time():
    years = [TABLE.assign(date=pd.Timestamp(day)) for day in ("2019-05-02", "2023-05-04")]
    results = gk.read_results(pd.concat(years), election="date")
    assert set(results.table.election) == {"2019-05-02", "2023-05-04"}
