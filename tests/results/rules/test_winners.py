"""Namesakes, lumps, non-parties and workbooks' faulty cells: who won, and for whom."""

import zipfile

import pytest

import gerrykern as gk
from tests.results.rules.test_rules import BASE, NAMED, read, warnings_of, won

PLAIN = " / ".join(f"{d},P{d},A,{500 + d} / {d},Q{d},B,{400 - d}" for d in range(10, 50))


def winner(results, district="1"):
    return results.table.query("district == @district and won > 0").party.item()


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (NAMED + "1,Al,A,300 / 1,Al,Ind,150 / 1,Bo,B,400", "B"),
        (NAMED + "1,Al,A,300 / 1,Al,,150 / 1,Bo,B,400", "B"),
        (NAMED + "1,Al,A,300 / 1,Al,Write-in,150 / 1,Bo,B,400", "A"),
        # Where the same two parties share candidates, IND is a ballot line like the others.
        (
            NAMED + "1,Al,A,300 / 1,Al,IND,150 / 1,Bo,B,400 / 2,Cy,A,9 / 2,Cy,C,2 / 2,Di,B,4"
            " / 3,Ed,A,7 / 3,Ed,C,3 / 3,Fi,B,5",
            "A",
        ),
        (NAMED[:-3] + ",won / 1,Al,A,300,1 / 1,Al,Ind,150,0 / 1,Bo,B,400,0", "A"),
        (NAMED[:-3] + ",won / 1,Al,A,300,0 / 1,Al,C,150,0 / 1,Bo,B,400,1", "B"),
        (NAMED[:-3] + ",age / 1,Al,A,300,50 / 1,Al,C,150,31 / 1,Bo,B,400,50", "B"),
        (NAMED[:-3] + ",fusion / 1,Al,A,300,yes / 1,Al,Ind,150,yes / 1,Bo,B,400,no", "A"),
        (NAMED + "1,Al,A + D,300 / 1,Al,C,150 / 1,Bo,B,400 / 2,Cy,A,5 / 2,Di,B,4", "A"),
    ],
)
def test_lines_are_fused_where_the_file_shows_fusion(table, expected):
    results = read(table)
    assert winner(results) == expected
    changed = [note for note in results.notes if "changed the winner" in note]
    assert ["district '1'" in note and "'Al'" in note for note in changed] == [True] * (
        expected == "A"
    )


def test_american_parties_show_fusion_and_what_npa_means():
    table = (
        NAMED + "1,Al,DEM,300 / 1,Al,IND,150 / 1,Bo,REP,400 / 1,Cy,NPA,9 / 2,Di,REP,9 / 2,Di,IND,4"
    )
    assert won(read(table)) == {"DEM": (450, 1), "REP": (400, 0), "NPA: Cy (1)": (9, 0)}
    assert "NPA" in won(read(NAMED + "1,Al,A,5 / 1,Cy,NPA,4"))


@pytest.mark.parametrize(
    "rows",
    [f"1,Al,A,300 / 1,Al,C,150 / 1,Bo,B,400 / {PLAIN}", "1,Al,A,5000 / 1,Al,C,150 / 1,Bo,B,5100"],
)
def test_a_seat_that_hangs_on_a_lone_pair_of_lines_stops(rows):
    table = NAMED + rows
    with pytest.raises(gk.InputError, match=r"'Al' under several parties.*--fusion.*--no-fusion"):
        read(table)
    assert [winner(read(table, fusion=fusion)) for fusion in (True, False)] == ["A", "B"]


@pytest.mark.parametrize(
    ("table", "options", "votes"),
    [
        ("ward,winner,A,B,Others / 1,A,500,400,1200", {"parties": "A..Others"}, [500, *[400] * 4]),
        ("ward,result,A,B,IND / 1,A hold,500,200,601", {"parties": "A..IND"}, [500, 301, 300, 200]),
        (
            "ward,winner,majority,A,B,Other / 1,A,50,500,200,600",
            {"parties": "A..Other"},
            [500, 450, 200, 150],
        ),
        ("district,party,votes,won / 1,A,500,1 / 1,Others,600,0", {}, [500, 300, 300]),
    ],
)
def test_a_lump_never_overrules_the_marked_winner(table, options, votes):
    results = read(table, **options)
    assert winner(results) == "A"
    assert sorted(results.table.votes, reverse=True) == votes
    assert not warnings_of(results)


def test_two_marked_winners_of_one_seat_are_the_files_error():
    results = read("district,party,votes,won,seats / 1,A,500,1,1 / 1,B,400,1,1")
    assert won(results) == BASE
    assert warnings_of(results, "the file marks 'B'")


@pytest.mark.parametrize(
    "label",
    [
        *("No affiliation to a recognized party", "Not affiliated", "Unknown", "N/A", "Non-party"),
        *("Indépendant(e)", "Independent/Indépendant", "Sans étiquette", "parteilos", "무소속"),
    ],
)
def test_labels_that_are_no_party(label):
    results = read(NAMED + f"1,Al,A,5 / 1,Bo,{label},4 / 2,Cy,A,5 / 2,Di,{label},4")
    assert results.parties().contested.tolist() == [2, 1, 1]


def test_a_label_that_often_stands_against_itself_means_no_party():
    rivals = " / ".join(f"{d},R{d},Swatantra,{{0}} / {d},S{d},Swatantra,8" for d in range(10, 14))
    results = read(f"{NAMED}{PLAIN} / {rivals.format(9)}")
    assert "Swatantra" not in won(results)
    assert "Took 'Swatantra' to mean" in " ".join(results.notes)
    among_the_largest = read(f"{NAMED}{PLAIN} / {rivals.format(9000)}")
    assert won(among_the_largest)["Swatantra"] == (36_000, 4)
    assert warnings_of(among_the_largest, "'Swatantra' as a party")


def test_a_winner_without_a_party_is_named_and_can_be_given_one():
    table = NAMED + "1,Al Roth,,500 / 1,Bo,B,400"
    assert warnings_of(read(table), "no party.*--aliases.*'Al Roth'")
    mended = read(table, aliases={"Al Roth": "A", "Bo": "C"})
    assert won(mended) == BASE
    assert not warnings_of(mended)


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "####", "?"])
def test_an_error_is_not_a_party_that_did_not_stand(cell):
    table = f"ward,A,B,C / 1,{cell},{cell},{cell} / 2,500,400,"
    with pytest.raises(gk.InputError, match=r"row 2, column 'A'.*--drop-incomplete"):
        read(table.replace(f",{cell},{cell} ", ",7,3 ") if cell == "?" else table, parties="A..C")
    results = read(f"ward,A,B,C / 1,{cell},7,3 / 2,500,400,", parties="A..C", drop_incomplete=True)
    assert won(results) == BASE
    assert results.dropped.district.tolist() == ["1"]


def xlsx(path, cell):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["About"])
    sheet = book.create_sheet("Results")
    for row in (["ward", "party", "votes"], [1, "A", 5], [1, "B", 4], [1, "C", 3]):
        sheet.append(row)
    sheet[cell[0]] = cell[1]
    book.save(path)


def with_value(path, value):
    """The workbook as if a program had stored a value for its formula."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(path.with_name("new"), "w") as new:
        for name in old.namelist():
            text = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            new.writestr(name, text.replace(b"<v />", b"<v>%d</v>" % value))
    return path.with_name("new")


def test_faulty_cells_of_xlsx(tmp_path):
    xlsx(path := tmp_path / "book.xlsx", ("B3", "#N/A"))
    with pytest.raises(gk.InputError, match=r"row 3.*'#N/A', for its party"):
        gk.read_results(path)
    xlsx(path, ("C4", "=1+8"))
    for uncalculated in (path, with_value(path, 0)):
        with pytest.raises(gk.InputError, match=r"row 4, column 'votes':.*formula"):
            gk.read_results(uncalculated)
    assert gk.read_results(with_value(path, 9)).table.votes.tolist() == [5, 4, 9]
    xlsx(path, ("F2", "#REF!"))
    assert gk.read_results(path).table.votes.tolist() == [5, 4, 3]


@pytest.mark.parametrize(("fault", "message"), [("error", "'#REF!'"), ("formula", "is a formula")])
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_faulty_cells_of_older_workbooks(tmp_path, kind, fault, message):
    rows, path = [["ward", "A", "B", "C"], [1, 5, None, 3]], tmp_path / "book"
    if kind == "xls":
        xlwt = pytest.importorskip("xlwt")
        book = xlwt.Workbook()
        book.add_sheet("About").write(0, 0, "About")
        sheet = book.add_sheet("Results")
        for r, c in ((r, c) for r in range(2) for c in range(4) if rows[r][c]):
            sheet.write(r, c, rows[r][c])
        if fault == "error":
            sheet.row(1).set_cell_error(2, "#REF!")
        else:
            sheet.write(1, 2, xlwt.Formula("4+4"))
    else:
        from odf import opendocument, table, text

        book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Results")
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                kind = {"valuetype": "string"} if value else {"formula": "of:=4+4"}
                line.addElement(cell := table.TableCell(**kind))
                if value or fault == "error":
                    cell.addElement(text.P(text=str(value or "#REF!")))
        book.spreadsheet.addElement(sheet)
    book.save(str(path))
    with pytest.raises(gk.InputError, match=f"row 2, column 'B': {message}"):
        gk.read_results(path, parties="A..C")
