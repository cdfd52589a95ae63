"""Stata files, whose numbers may be codes for labels."""

import io
import re
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gerrykern.support.errors import InputError, listing
from gerrykern.tables.files.encoding import as_utf8
from gerrykern.tables.files.typed import read_frame
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import note, warning
from gerrykern.tables.options import TableOptions
from gerrykern.tables.sheet import Sheet

_UNICODE = re.compile(rb"<stata_dta><header><release>1(1[89]|[2-9])")
_MISSING_CODE = re.compile(r"-\d+|9{2,}\d?")
_MISSING = re.compile(r"(?i)\b(no|not|n/?a|missing|unknown|unopposed|uncontested|refused)\b")
#: A column holds counts, and not codes, if over this share of its cells are long unlabelled
#: numbers.
_OFTEN_UNLABELLED = 0.25


def read_stata(name: str, data: bytes, options: TableOptions, notes: list[str]) -> Sheet:
    """Read a Stata file. A code reads as its label, so that "not reported" is never a count."""
    from pandas.io.stata import StataReader

    try:
        with warnings.catch_warnings(action="ignore"), StataReader(io.BytesIO(data)) as file:
            frame = file.read(convert_categoricals=False)
            label_sets = file.value_labels()
            labels_of = _labels_by_column(file, list(frame.columns), label_sets)
    except Exception as error:  # pandas passes on whatever its parsing raises
        raise InputError(
            f"{name}: is a Stata file that is damaged or of an unknown version ({error}). "
            "Fetch it again, or save it as CSV."
        ) from None
    sheet = read_frame(name, frame)
    if options.wants_codes(frame.columns):
        labels_of = {}  # a publisher's layout is declared in terms of its codes

    columns = [
        _labelled(sheet.cells(i), labels_of.get(title, {}), sheet.header[i], notes)
        for i, title in enumerate(frame.columns)
    ]
    header = sheet.header
    if not _UNICODE.match(data):
        header, columns = _recoded(name, header, columns, options.encoding, notes)
    return replace(sheet, header=header, cells=columns.__getitem__)


def _labelled(cells: Labels, labels: dict[str, str], title: str, notes: list[str]) -> Labels:
    """Replace codes by their labels. Among counts, replace only the codes of missing values."""
    codes = cells.names.tolist()
    labels = {code: labels[code] for code in codes if labels.get(code)}
    if not labels:
        return cells
    has_counts = (
        cells.test(lambda code: code not in labels and len(code) > 2).mean() > _OFTEN_UNLABELLED
    )
    if has_counts:
        missing = {
            c: text
            for c, text in labels.items()
            if _MISSING_CODE.fullmatch(c) or _MISSING.search(text)
        }
        if kept := [f"{code} ({text})" for code, text in labels.items() if code not in missing]:
            kind = "Kept numbers that have labels in {title!r}"
            remedy = "If they are codes, --exclude them"
            notes.append(warning(kind, title=title, detail=f": {listing(kept)}", remedy=remedy))
        labels = missing
    uses = Counter(labels.values())
    if not has_counts and max(uses.values()) > 1:  # two districts of one name must stay two
        labels = {c: f"{text} ({c})" if uses[text] > 1 else text for c, text in labels.items()}
        notes.append(
            note("Added their codes to labels that several share in {title!r}", title=title)
        )
    return Labels.merged(cells.codes, [labels.get(code, code) for code in codes])


def _labels_by_column(file: Any, titles: list[str], label_sets: Any) -> dict[str, dict[str, str]]:
    """Match each column to its set of labels, by pandas' private list or else by its name."""
    set_names = titles
    with suppress(AttributeError):
        set_names = file._lbllist
    return {
        title: {str(code): label for code, label in label_sets[name].items()}
        for title, name in zip(titles, set_names, strict=True)
        if name in label_sets
    }


def _recoded(
    name: str, header: list[str], columns: list[Labels], encoding: str | None, notes: list[str]
) -> tuple[list[str], list[Labels]]:
    """Recode a file before format 118, which names no encoding, so that pandas assumes Latin-1."""
    texts = [*header, *(text for column in columns for text in column.names.tolist())]
    raw = "\n".join(text.replace("\n", " ") for text in texts).encode("latin-1", "replace")
    if raw.isascii():
        return header, columns
    recoded = iter(as_utf8(name, raw, encoding, notes).decode().split("\n"))
    header = [next(recoded, "") for _ in header]
    return header, [Labels.merged(c.codes, [next(recoded, "") for _ in c.names]) for c in columns]
