"""No number or name is cut without a mark, at any width."""

import re
import sys

import pytest

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.support.errors import listing
from tests.facts import states

TABLE = {
    "election": ["UK 2024", "UK 2024", "UK 2019"],
    "party": ["Labour", "Sozialdemokratische Partei", "自由民主党"],
    "all the votes": ["9,708,716", "6,828,925", "13,966,454"],
    "seats": ["411", "121", "365"],
    "usual edge": ["-12.1 to +12.0", "-1.9 to +1.7", "-1.5 to +1.6"],
    "who gained": ["Labour won 1,411 seats", "", "nobody"],
    "vote_share": ["0.337", "0.237", "0.4363"],
}
TEXT = ["election", "party", "who gained"]
NUMBERS = [cell for name, cells in TABLE.items() if name not in TEXT for cell in cells]


@pytest.fixture
def shown(monkeypatch, capsys):
    def show(table, width, term="xterm"):
        monkeypatch.setenv("COLUMNS", str(width))
        monkeypatch.setenv("TERM", term)
        monkeypatch.setattr(sys.stdout, "isatty", lambda: width is not None)
        console.show_table(table, TEXT)
        return re.sub(r"\x1b\[[\d;]*m", "", capsys.readouterr().out)

    return show


@pytest.mark.parametrize("width", [1, 12, 25, 40, 50, 60, 80, 200])
def test_a_table_keeps_every_number_and_letter(shown, width):
    text = shown(TABLE, width)
    for cell in (*NUMBERS, "1,411", "vote_share", "UK 2024"):
        assert states(text, cell)
    assert re.search(".*?".join("SozialdemokratischePartei自由民主党"), text, re.DOTALL)
    if width >= 50:
        assert max(map(len, text.splitlines())) <= width


def test_each_part_of_a_table_names_its_rows(shown):
    lines = shown(TABLE, 40).splitlines()
    for number in ("9,708,716", "411", "0.337"):
        assert any(states(line, "UK 2024", "Labour", number) for line in lines)


def test_a_pipe_gets_one_table_however_wide(shown):
    row = {f"n{i}": [f"1,000,{i:03}"] for i in range(30)}
    assert shown(row, None).splitlines()[-1].split() == [cells[0] for cells in row.values()]


def test_a_message_marks_what_it_cuts(tmp_path):
    assert listing(["1" * 60, "1" * 61]) == f"'{'1' * 60}', '{'1' * 59}…'"
    names = [f"{'Long ' * 9}{d}" for d in range(9)]
    rows = "".join(f"{name},A,{95 + d}\n{name},B,99\n" for d, name in enumerate(names))
    (tmp_path / "a.csv").write_text(f"district,party,votes\n{rows},A,4\n")
    with pytest.raises(gk.InputError, match=r"Long L… +A +95"):
        gk.read_results(tmp_path / "a.csv")
