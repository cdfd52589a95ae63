"""One made-up election in many shapes reads the same, and a bad shape gets a clear error."""

import io
import json

import pandas as pd
import pytest

import gerrykern as gk
from tests.results.following import follow, is_noted, warnings_in

VOTES = {
    "Alder": {"Amber": 947, "Teal": 483, "Plum": 120},
    "Birch": {"Amber": 522, "Teal": 761},
    "Cedar": {"Plum": 319, "Teal": 567, "Amber": 880},
    "Dunmoor": {"Teal": 963, "Amber": 573},
}
ROWS = [(district, party, n) for district, own in VOTES.items() for party, n in own.items()]
TITLES = ["district", "party", "votes"]
RECORDS = [dict(zip(TITLES, row, strict=True)) for row in ROWS]
NESTED = [
    {"district": district, "candidates": [{"party": p, "votes": n} for p, n in own.items()]}
    for district, own in VOTES.items()
]


def xml(candidate, start=""):
    seats = (
        f"<seat district='{d}'>{''.join(candidate.format(*each) for each in own.items())}</seat>"
        for d, own in VOTES.items()
    )
    return f"{start}<e:results xmlns:e='urn:made-up'>{''.join(seats)}</e:results>"


def blocks(header):
    rows = (
        ",".join([d, *(f"{p[0]}. {d},{p},{n}" for p, n in own.items())]) for d, own in VOTES.items()
    )
    return "\n".join([header, *rows])


ATTRIBUTES = "<c party='{}' votes='{}'/>"
SHAPES = {
    "records": json.dumps(RECORDS),
    "JSON Lines": "\n".join(map(json.dumps, RECORDS)),
    "rows": json.dumps([TITLES, *ROWS]),
    "columns": json.dumps({title: [row[i] for row in ROWS] for i, title in enumerate(TITLES)}),
    "nested": json.dumps({"made": "today", "seats": NESTED}),
    "regions": json.dumps(
        [{"region": r, "seats": NESTED[i : i + 2]} for r, i in (("N", 0), ("S", 2))]
    ),
    "objects": json.dumps([{"district": d, "party": {"party": p}, "votes": n} for d, p, n in ROWS]),
    "UTF-16": json.dumps(NESTED).encode("utf-16"),
    "attributes": xml(ATTRIBUTES),
    "elements": xml("<c><party>{}</party><votes>{}</votes></c>", "<?xml version='1.0'?><!-- x -->"),
    "text": xml("<votes party='{}'>{}</votes>"),
    "Shift JIS": xml(ATTRIBUTES, "<?xml version='1.0' encoding='Shift_JIS'?><!-- 選挙 -->").encode(
        "shift_jis"
    ),
    "ragged blocks": blocks("district,name,party,votes"),
    "blocks and blank rows": blocks("district,name,party,votes") + "\n\n,,\n",
    "blocks of one title": blocks("district" + ",name,party,votes" * 3),
    "numbered blocks": blocks(
        "district" + "".join(f",name {i},party {i},votes {i}" for i in "123")
    ),
    "merged": "district,party,votes\n"
    + "\n".join(
        f"{'' if i else d},{p},{n}"
        for d, own in VOTES.items()
        for i, (p, n) in enumerate(own.items())
    ),
}


def as_file(content):
    return io.BytesIO(content if isinstance(content, bytes) else content.encode())


def rows_of(results):
    return sorted(results.table[TITLES].itertuples(index=False, name=None))


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_reads_the_same(shape):
    assert rows_of(gk.read_results(as_file(SHAPES[shape]))) == sorted(ROWS)


def test_dictionaries_keyed_by_district(tmp_path):
    (tmp_path / "x.json").write_text(json.dumps(VOTES))
    assert rows_of(follow(tmp_path / "x.json")[0]) == sorted(ROWS)


def test_a_list_can_be_chosen():
    feed = json.dumps(
        {"now": NESTED, "before": [each | {"votes": 1 + each["votes"]} for each in RECORDS]}
    )
    assert rows_of(gk.read_results(as_file(feed), sheet="now.candidates")) == sorted(ROWS)
    with pytest.raises(gk.InputError, match=r"no list 'then'.*'before', 'now\.candidates'"):
        gk.read_results(as_file(feed), sheet="then")


def test_a_header_of_two_rows_with_merged_cells(tmp_path):
    lines = ["Results,,,,,,,", "Kreis,Amber,,Teal,,Plum,,Gültig", ",Zahl,%,Zahl,%,Zahl,%,"]
    for district, own in VOTES.items():
        total, votes = sum(own.values()), [own.get(party, 0) for party in ("Amber", "Teal", "Plum")]
        lines.append(
            ",".join([district, *(f"{n},{100 * n / total:.1f}" for n in votes), str(total)])
        )
    (tmp_path / "x.csv").write_text("\n".join(lines), "utf-8")
    assert rows_of(follow(tmp_path / "x.csv")[0]) == sorted((d, f"{p} Zahl", n) for d, p, n in ROWS)


@pytest.mark.parametrize("has_title", [True, False])
def test_a_long_sheet_for_each_district(tmp_path, has_title):
    with pd.ExcelWriter(tmp_path / "x.xlsx") as book:
        for i, (district, own) in enumerate(VOTES.items()):
            rows = [[district, ""]] * has_title + [["Party", "Votes"], *own.items()]
            name = f"Sheet{i}" if has_title else district
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    assert rows_of(follow(tmp_path / "x.xlsx")[0]) == sorted(ROWS)


def test_a_sheet_that_is_laid_out_otherwise_gets_a_warning(tmp_path):
    with pd.ExcelWriter(tmp_path / "x.xlsx") as book:
        for district, own in VOTES.items():
            table = pd.DataFrame(own.items(), columns=["Party", "Votes"])
            table.to_excel(book, sheet_name=district, index=False, startcol=district == "Birch")
    (warning,) = warnings_in(follow(tmp_path / "x.xlsx")[0])[:1]
    assert "laid out otherwise: 'Birch'" in warning


def test_merged_cells_need_not_come_first():
    table = pd.read_csv(as_file(SHAPES["merged"]))[["party", "votes", "district"]]
    assert rows_of(gk.read_results(table)) == sorted(ROWS)


def test_a_winners_mark_is_not_filled_down():
    table = "elected,district,party,votes\nyes,1,A,5\n,1,B,4\nyes,2,B,5\n,2,A,4"
    assert is_noted(gk.read_results(as_file(table)), "All", "2 winners", "agree")


def test_first_names_after_a_comma_are_no_parties():
    names = [
        "Roth, Al",
        "Ode, Bo",
        "Lund, Al",
        "Kay, Cy",
        "Ng, Di",
        "Poe, Ed",
        "Orr, Flo",
        "Yu, Bo",
    ]
    table = pd.DataFrame({"district": list("aabbccdd"), "candidate": names, "votes": range(90, 98)})
    with pytest.raises(gk.InputError, match="no party column"):
        gk.read_results(table)


def test_rows_that_a_linked_table_lacks_are_not_dropped_unasked():
    votes = pd.DataFrame(
        [(d, 500 + i, n) for i, (d, _, n) in enumerate(ROWS)], columns=["district", "who", "votes"]
    )
    people = pd.DataFrame({"id": 500 + pd.RangeIndex(len(ROWS)), "party": [row[1] for row in ROWS]})
    assert rows_of(gk.read_results(votes, join=people)) == sorted(ROWS)
    with pytest.raises(gk.InputError, match=r"no row.*'id' '500'"):
        gk.read_results(votes, join=people[1:])
    results = gk.read_results(votes, join=people[1:], exclude={"id": ""})
    assert is_noted(results, "changed", "winner", "1 district", "'Alder'")


LAUGHS = "<!DOCTYPE r [<!ENTITY a 'ha'><!ENTITY b '&a;&a;&a;'>]><r><c party='&b;'/></r>"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LAUGHS, "line 1:.*entity 'a'"),
        ("<!DOCTYPE r [<!ENTITY e SYSTEM 'secret.txt'>]><r>&e;</r>", "entity 'e'.*never"),
        ("<!DOCTYPE r SYSTEM 'absent.dtd'><r>&e;</r>", "entity 'e'"),
        ("<a>" * 100_000, " 32 levels"),
        ("[" * 100_000, " 32 levels"),
        ('{"a":' * 33 + "1" + "}" * 33, " 32 levels"),
        ('[{"votes": 1,\n "party"}]', "line 2, column 9:.*JSON"),
        ('[{"votes": 1, "votes": 2}]', "the key 'votes' twice"),
        ("<a>\n<b></a>", "line 2:.*valid XML"),
        ('{"made": "today"}', "no list.*records"),
        (json.dumps([{f"k{i}": 1} for i in range(3000)]), "limit of 20 MB"),
    ],
    ids=range(11),
)
def test_bad_trees(content, message):
    with pytest.raises(gk.InputError, match=message):
        gk.read_results(as_file(content), max_mb=20)
