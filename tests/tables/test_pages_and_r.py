"""Saved web pages, R's files, and text with a bad byte or unusual digits."""

import io
import sys

import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states
from tests.results.following import seats, warnings_in

TABLE = pd.DataFrame(
    {"district": list("xxyy"), "party": ["Żuk", "Oak"] * 2, "votes": [1200, 900, 700, 1050]}
)
ONE_EACH = {"Żuk": 1, "Oak": 1}
SPANNED = """<html><body><script>"<table><tr><td>1"</script><h2>Turnout</h2>
<table><tr><th>Hour<th>Voters<tr><td>noon<td>5</table><h2>Results</h2>
<table><tr><th>District<th colspan=2>Party<th>Votes
<tr><td rowspan=2>x<td><td><a href="#">Żuk</a><td>1,200<sup>[3]</sup>
<tr><td><td>Oak<td>900
<tr><td rowspan=2>y<td><td>&#379;uk<td>700
<tr><td><td>Oak<td>1,050</table>"""


def read(content, **flags):
    return gk.read_results(io.BytesIO(content), **flags)


@pytest.mark.parametrize(
    "content",
    [
        TABLE.to_html(index=False).encode(),
        SPANNED.encode(),
        b'<html><meta charset="iso-8859-2">' + TABLE.to_html().encode("iso-8859-2"),
        *(TABLE.to_json(orient=way).encode() for way in ("columns", "index", "split", "table")),
    ],
    ids=range(7),
)
def test_pages_and_what_pandas_writes(content):
    assert read(content).table[list(TABLE)].equals(gk.read_results(TABLE).table[list(TABLE)])


def test_a_page_with_no_table_or_with_endless_spans():
    with pytest.raises(gk.InputError, match=r"no table.*JSON"):
        read(b"<html><p>Loading</p>")
    with pytest.raises(gk.InputError, match=r"20,000 cells.*--max-mb"):
        read(b"<table><tr><td rowspan=99999 colspan=999>1" + b"<tr>" * 50, max_mb=1)


@pytest.mark.parametrize("kind", ["rds", "rda"])
def test_r_data(tmp_path, kind):
    rdata, path = pytest.importorskip("rdata"), tmp_path / f"votes.{kind}"
    table = TABLE.astype({"district": object, "party": object}).astype({"party": "category"})
    getattr(rdata, f"write_{kind}")(path, table if kind == "rds" else {"votes": table})
    results = gk.read_results(path)
    assert (seats(results), results.table.election[0]) == (ONE_EACH, "votes")


def test_r_data_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(gk.InputError, match=r"\.\[r\]"):
        read(b"RDX3\nX\n\0\0\0\3")


def test_one_bad_byte_outside_the_counts():
    text = TABLE.assign(candidate=["Ann", "Bo", "Cy", "Łucja"]).to_csv(index=False).encode()
    results = read(text.replace(b"Bo", b"B\xff"))
    assert seats(results) == ONE_EACH
    assert states(warnings_in(results)[0], "1 line", "line 3")


def test_digits_of_any_script():
    bengali = TABLE.votes.astype(str).str.translate({48 + i: 0x9E6 + i for i in range(10)})
    assert gk.read_results(TABLE.assign(votes=bengali)).table.votes.tolist() == list(TABLE.votes)
