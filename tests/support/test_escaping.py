"""Text that a spreadsheet or a terminal would obey."""

import csv
import io

import pandas as pd
import pytest

from gerrykern.support.text import printable, to_csv


@pytest.mark.parametrize("start", ["=", "+", "-", "@", " -", "\t"])
def test_no_text_becomes_a_formula_and_numbers_stay_numbers(start):
    text = f"{start}2+3"
    written = to_csv(pd.DataFrame({text: [text, "A-B"], "n": [-1, 2]}))
    expected = [[f"'{text}", "n"], [f"'{text}", "-1"], ["A-B", "2"]]
    assert list(csv.reader(io.StringIO(written))) == expected


@pytest.mark.parametrize("code", [r"\x1b", r"\r", r"\x9b", r"\u202e", r"\u2067"])
def test_controls_and_marks_that_reverse_text_are_spelt_out(code):
    assert printable(f"Łódź{code.encode().decode('unicode_escape')}12") == f"Łódź{code}12"
