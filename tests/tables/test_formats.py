"""One made-up table, saved in every ordinary way."""

import csv
import gzip
import io
import sys
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gerrykern as gk
from gerrykern.results.options import Options
from gerrykern.tables.files import delimited
from gerrykern.tables.files.delimited import read_delimited

HEADER = ["election", "district", "party", "votes"]
ROWS = [
    ["Łódź", "01", "NA", 12345],
    ["Łódź", "01", "Żółci", 987],
    ["Łódź", "1", "NA", 2100],
    ["Łódź", "1", "Żółci", 1234567],
]


def text(separator=",", number=str, header=HEADER, rows=ROWS):
    buffer = io.StringIO()
    table = [header] + [[*row[:3], number(row[3])] for row in rows]
    csv.writer(buffer, delimiter=separator, lineterminator="\n").writerows(table)
    return buffer.getvalue()


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


def read(content, **options):
    return gk.read_results(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def rows_of(results):
    return results.table[HEADER].to_numpy().tolist()


SAVED = {
    **{
        codec: text().encode(codec)
        for codec in ("utf-8-sig", "utf-16", "utf-16-be", "cp1250", "iso8859-2")
    },
    **{f"separator {s!r}": text(s) for s in ";\t|"},
    "crlf": text().replace("\n", "\r\n"),
    "cr": text().replace("\n", "\r"),
    "no last newline": text().rstrip(),
    "sep line": "sep=;\n" + text(";"),
    "titles": "Results, final\nElection,2024\n\n" + text(),
    "footer": text() + "\n,,,\nSource: the returning officer, 2024\n",
    "totals": text() + ",Total,,1249999\n",
    "header again": text(rows=ROWS[:2]) + text(rows=ROWS[2:]),
    "padded": text(header=[" Election ", "DISTRICT", " party", "Votes "]).replace(",", ", "),
    "trailing separator": text().replace("\n", ",\n"),
    "polish": text(";", header=["Gmina", "Nr okręgu", "Komitet", "Liczba głosów"]).encode("cp1250"),
    "commas": text(number="{:,}".format),
    "points": text(";", number=lambda n: f"{n:,}".replace(",", ".")),
    "spaces": text(number=lambda n: f"{n:,}".replace(",", "\u00a0")),
    "lakhs": text().replace("1234567", '"12,34,567"'),
    "floats": text(number=float),
    "decimal commas": text(";", number=lambda n: f"{n},00"),
    "full width": text().replace("01,NA", "\uff10\uff11,\uff2e\uff21"),
    "a stray stop": text().replace(",1,NA", ",1,NA."),
    "gzip": gzip.compress(text().encode()),
    "zip": zipped(results_csv=text(), README_txt="About these results"),
}


@pytest.mark.parametrize("way", SAVED)
def test_text_files(way):
    assert rows_of(read(SAVED[way])) == ROWS


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls", "parquet"])
def test_typed_files_under_any_name(tmp_path, kind):
    path, frame = tmp_path / f"results.{kind}", pd.DataFrame(ROWS, columns=HEADER)
    if kind == "xls":
        book = pytest.importorskip("xlwt").Workbook()
        sheet = book.add_sheet("Results")
        for r, row in enumerate([HEADER, *ROWS]):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
        book.save(path)
    elif kind == "parquet":
        frame.to_parquet(path)
    else:
        frame.to_excel(path, index=False, startrow=2)
    assert rows_of(gk.read_results(path.rename(tmp_path / "results.csv"))) == ROWS


@pytest.mark.parametrize("version", [114, 118])
def test_stata_files_with_labels(tmp_path, version):
    frame = pd.DataFrame({"district": [1, 1], "party": [1, 2], "votes": [500, 400]})
    labels = {"party": {1: "Red", 2: "Blue"}, "votes": {400: "a code"}}
    frame.to_stata(tmp_path / "1990.dta", write_index=False, version=version, value_labels=labels)
    assert rows_of(gk.read_results(tmp_path / "1990.dta")) == [
        ["1990", "1", "Red", 500],
        ["1990", "1", "Blue", 400],
    ]


def test_a_few_names_from_a_code_page_among_utf8():
    results = read(text().encode() + "Łódź,1,".encode() + b"Pe\xf1a,5\n")
    assert results.table.party.tolist()[-1] == "Peña"
    assert "not UTF-8 as cp1252: 'Peña'" in " ".join(results.notes)


def test_tables_without_a_header(tmp_path):
    frame = pd.DataFrame(ROWS)
    frame.to_excel(tmp_path / "book.xlsx", header=False, index=False)
    for source in (frame, tmp_path / "book.xlsx", io.StringIO(text(";").partition("\n")[2])):
        assert rows_of(gk.read_results(source, columns=HEADER)) == ROWS
    with pytest.raises(gk.InputError, match=r"has no header.*--columns"):
        gk.read_results(frame)


def test_frames_and_standard_input(monkeypatch):
    frame = pd.DataFrame(ROWS, columns=HEADER)
    polars = pytest.importorskip("polars").DataFrame(ROWS, schema=HEADER, orient="row")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text().encode())))
    for source in (frame, frame.astype("category"), frame.set_index("district"), polars, "-"):
        assert rows_of(gk.read_results(source)) == ROWS


def test_two_likely_sheets_need_a_choice(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["Some notes"]}).to_excel(book, sheet_name="Notes", index=False)
        for name in ("First", "Second"):
            pd.DataFrame(ROWS, columns=HEADER).to_excel(book, sheet_name=name, index=False)
    with pytest.raises(gk.InputError, match=r"'First', 'Second'.*--sheet"):
        gk.read_results(path)
    assert rows_of(gk.read_results(path, sheet="second")) == ROWS


def test_files_without_an_election_column_are_named_by_file_or_folder(tmp_path):
    paths = [tmp_path / name for name in ("2019/results.csv", "2024/results.csv", "x/extra.csv.gz")]
    for path in paths:
        path.parent.mkdir()
        path.write_text("district,party,votes\n1,A,500\n1,B,400\n")
    assert gk.read_results(paths).table.election.unique().tolist() == ["2019", "2024", "extra"]
    with pytest.raises(gk.InputError, match="is also in"):
        gk.read_results([paths[0], paths[0]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (text(rows=[]), "is empty below"),
        (text().replace("2100", "2,100"), "row 4: has more cells"),
        (text().replace("2100", "about 2100"), "row 4, column 'votes': 'about 2100'"),
        (text().replace("2100", "21%"), "row 4.*percentage"),
        (text().replace("2100", "625 331"), "row 4.*'625 331'"),
        (text().replace("2100", ""), "row 4.*--drop-incomplete"),
        (
            text().replace("2100", '"2,100"').replace("12345,", "").replace("987", "1.987"),
            "--decimal",
        ),
        (text().replace(",1,NA", ',1,"NA'), "row 4: opens a quote"),
        (text().replace(",NA", ',"NA'), "row 2: opens a quote"),
        (text().replace(",1,NA", ",,NA"), "row 4: has no district"),
        (text().replace(",1,NA", ",#REF!,NA"), "row 4: has no district"),
        (text().replace("party", "votes"), "no party column"),
        (text().encode().replace(b"2100", b"21\x0000"), "line 4: has a NUL"),
        (text().encode().replace(b"2100", b"21\xff0"), "row 4, column 'votes'.*not one finite"),
        (gzip.compress(text().encode())[:-12], "cannot be unpacked"),
        (b"%PDF-1.7", "is a PDF"),
        (b"$FL2@(#) SPSS DATA FILE\0\xff", "is an SPSS file"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R data.*write.csv"),
        (b"SQLite format 3\0\x10\0", "is an SQLite database"),
        (b"ARROW1\0\0\xff\xff", "Arrow.*Feather"),
        (b"\x80\x04\x95", "is a Python pickle"),
        (bytes(range(1, 256)) * 3, "is a binary file"),
        (zipped(**{"[Content]": "", "mimetype": "", "word/document_xml": ""}), "Word document"),
        (b"<stata_dta><header>", "Stata.*damaged"),
        (text().replace("\n", ",\n").replace("2100,", "2,100"), "row 4: has more cells"),
        (b"PAR1 and no more", "damaged Parquet"),
        (zipped(mimetype="nothing"), "cannot.*workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_files_name_the_place_and_the_cause(content, message):
    with pytest.raises(gk.InputError, match=message):
        read(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped(big_csv=data)])
def test_the_size_limit_counts_unpacked_bytes(pack):
    content = pack(text().encode() + b"\n" * 2_000_000)
    with pytest.raises(gk.InputError, match=r"limit of 1 MB.*--max-mb"):
        read(content, max_mb=1)


def test_a_far_cell_cannot_fill_the_memory(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(gk.InputError, match="--max-mb"):
        gk.read_results(tmp_path / "far.xlsx")


@given(
    st.lists(
        st.lists(st.text('ab,;" é', max_size=12).map(str.strip), min_size=4, max_size=4), min_size=1
    )
)
def test_the_cell_splitter_against_the_csv_module(rows):
    sheet = read_delimited("x", text(rows=rows).encode(), Options(), [])
    assert [
        list(row) for row in zip(*(sheet.cells(i).text() for i in range(4)), strict=True)
    ] == rows


def test_threads_that_share_the_columns_give_the_same_cells(monkeypatch):
    rows = [[f'a "{i % 70}", b', str(i), "P,Q" * (i % 3), i % 7] for i in range(500)]
    monkeypatch.setattr(delimited, "prefer_compiled", lambda is_large: True)
    monkeypatch.setattr(delimited, "_MANY_BYTES", 0)
    for threads in (2, 3):
        monkeypatch.setattr(delimited, "thread_count", lambda _, threads=threads: threads)
        sheet = read_delimited("x", text(rows=rows).encode(), Options(), [])
        found = zip(*(sheet.cells(i).text() for i in range(4)), strict=True)
        assert list(map(list, found)) == [list(map(str, row)) for row in rows]


def test_the_cell_splitter_as_its_table_grows(monkeypatch):
    monkeypatch.setattr(delimited, "prefer_compiled", lambda is_large: True)
    rows = [[f"a long election name {i % 9000}", str(i), "P", i % 7] for i in range(40_000)]
    sheet = read_delimited("x", text(rows=rows).encode(), Options(), [])
    assert sheet.cells(0).text().tolist() == [row[0] for row in rows]
    assert [len(sheet.cells(i).names) for i in range(4)] == [9001, 40_001, 2, 8]


def test_rows_keep_their_numbers_after_many_blank_lines():
    with pytest.raises(gk.InputError, match="row 53, column 'votes'"):
        read("district,party,votes\n1,A,5\n" + "\n" * 50 + "1,B,x\n")


def test_a_number_with_an_exponent_has_no_thousands():
    text = "district,party,votes\n1,A,1.200E+03\n1,B,9.000E+02\n"
    assert gk.read_results(io.StringIO(text)).table.votes.tolist() == [1200, 900]


def test_a_parquet_file_with_broken_text(tmp_path):
    path = tmp_path / "results.parquet"
    pd.DataFrame(ROWS, columns=HEADER).to_parquet(path, compression=None)
    path.write_bytes(path.read_bytes().replace("ź".encode(), b"\xc54"))
    with pytest.raises(gk.InputError, match="damaged Parquet"):
        gk.read_results(path)


def test_text_that_has_no_utf8_is_spelt_out():
    file = io.StringIO("district,party,votes\n1,\udcb3,500\n1,\udcb9,400\n1,C,3\n")
    file.name = "\udca3.csv"  # as Python reads a name in a Windows code page
    table = gk.read_results(file, aliases={"C": "\ud800"}).table
    assert table.party.tolist() == [r"\udcb3", r"\udcb9", r"\ud800"]
    assert table.election[0] == r"\udca3"


@pytest.mark.parametrize("minus", ["-", "−"])
def test_a_negative_count_is_never_read_as_a_positive_one(minus):
    with pytest.raises(gk.InputError, match="negative"):
        read(text().replace("2100", f"{minus}2100"))
