"""Cells that hold two things: a candidate and a party, or an office and a district."""

import re
from collections import Counter
from dataclasses import replace
from itertools import takewhile

import numpy as np

from gerrykern.results.options import Options
from gerrykern.results.text.chambers import mentions_a_body
from gerrykern.results.text.titles import with_role
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import note
from gerrykern.tables.sheet import Sheet

_BRACKETED = re.compile(r"(.+?) ?\(([^()]+)\)")
_BILINGUAL = re.compile(r"([^/]+ [^/]+)/(.+)")
_SEPARATED = re.compile(r"(.+?) ?(?:,|;| - | – ) ?([^\W\d][^,;]*)")
_SITTING = re.compile(r" ?\*+ ")  # Elections Canada's mark of a sitting member
_OFFICE = re.compile(
    r"(?i)(.*?[a-z.])[ ,-]+(?:district|dist\.?|ward|division) (?:no\.? |#)?0*(\d+[a-z]?)\b ?([^/]*)"
)
#: Nearly every candidate has a party, if the ends of the cells are parties.
_LEAST_SPLIT = 0.75
#: The few largest parties have half of the candidates, and no few first names have.
_FEW_PARTIES = 6
#: A column in which one label has this share of the filled cells tells no parties apart.
_ONE_LABEL = 0.9
#: About so many of a column's texts are tried, to see whether they name offices.
_NAMES_TRIED = 20
#: People's names fill a quarter of the rows. In a longer table, a quarter of this many is enough.
_ROWS_FOR_NAMES = 400


def split_parties(sheet: Sheet, options: Options, notes: list[str], *, is_plain: bool) -> Sheet:
    """Where no column holds the party, take it from "Name (Party)", "Name, Party" and the like.

    What follows a comma may be a first name. So unless the column is known to hold candidates, that
    split is only offered, as two more columns.
    """

    of_parties = with_role(sheet.titles(), "party")
    if any(is_plain or not _is_one_label(sheet.column(title)) for title in of_parties):
        return sheet
    given = options.roles.get("candidate", ())
    known = [t for t in sheet.titles() if t in given] or with_role(sheet.titles(), "candidate")[:1]
    for title in known or sheet.titles():
        cells = sheet.column(title)
        if not known and 4 * len(cells.names) < min(len(sheet), _ROWS_FOR_NAMES):
            continue  # too few texts to be people
        texts = cells.names.tolist()
        splits = [_bracketed, _bilingual, _separated]
        if "candidate" in sheet.roles:  # it was a column's title, on a sheet for each district
            splits.append(_last_word)
        for split in splits:
            parts = split(texts)
            party = Labels.merged(cells.codes, [party for _, party in parts])
            if not _are_parties(
                party, cells, is_certain=bool(known) and split in (_bracketed, _bilingual)
            ):
                continue
            example = int((~party.is_blank()).argmax())
            kind = "Took each party from the end of the candidate's cell"
            notes.append(
                note(kind, detail=f", such as {party.at(example)!r} from {cells.at(example)!r}")
            )
            name = Labels.merged(cells.codes, [name for name, _ in parts])
            person, label = f"name in {title}", f"party in {title}"
            sheet = sheet.with_columns({person: name, label: party})
            roles = {}
            if known or split is not _separated:
                roles = {"candidate": (person,), "party": (label,)}
            return replace(sheet, roles={**sheet.roles, **roles})
    return sheet


def _is_one_label(column: Labels) -> bool:
    """Whether nearly all filled cells are alike, as where a system writes "NP" for every party."""
    uses = np.bincount(column.codes[~column.is_blank()], minlength=1)
    return bool(uses.max() >= _ONE_LABEL * uses.sum())


def _are_parties(party: Labels, cells: Labels, *, is_certain: bool) -> bool:
    uses = np.sort(np.bincount(party.codes[~party.is_blank()], minlength=2))[::-1]
    if uses.sum() < _LEAST_SPLIT * np.count_nonzero(~cells.is_blank()) or uses[0] < 2:
        return False
    # Neighbours often differ in their parties, and seldom in a state that ends a district's name.
    changes = np.count_nonzero(np.diff(party.codes)) >= np.count_nonzero(np.diff(cells.codes)) / 4
    are_few = uses[1] > 2 and 2 * uses[:_FEW_PARTIES].sum() > uses.sum()
    return is_certain or bool(changes and are_few)


def _last_word(texts: list[str]) -> list[tuple[str, str]]:
    """Split off each text's last word as its party, as when a title has that on a second line."""
    return [
        (name, last) if name else (last, "") for name, _, last in (t.rpartition(" ") for t in texts)
    ]


def _separated(texts: list[str]) -> list[tuple[str, str]]:
    matches = (_SEPARATED.fullmatch(text[:300]) for text in texts)
    return [(m[1], m[2]) if m else (text, "") for text, m in zip(texts, matches, strict=True)]


def _bracketed(texts: list[str]) -> list[tuple[str, str]]:
    matches = map(_BRACKETED.fullmatch, texts)
    return [(m[1], m[2]) if m else (text, "") for text, m in zip(texts, matches, strict=True)]


def _bilingual(texts: list[str]) -> list[tuple[str, str]]:
    """Split "Name Liberal/Libéral" into a name and a party, which its second half identifies."""
    matches = list(map(_BILINGUAL.fullmatch, texts))
    before: dict[str, list[str]] = {}
    for found in filter(None, matches):
        before.setdefault(found[2], []).append(found[1])
    first_names = {second: _shared_ending(heads, second) for second, heads in before.items()}
    parts = []
    for text, match in zip(texts, matches, strict=True):
        first = first_names[match[2]] if match else ""
        name = match[1].removesuffix(first).rstrip("* ") if match else text
        parts.append((name, f"{first}/{match[2]}" if match else ""))
    return parts


def _shared_ending(heads: list[str], second: str) -> str:
    if marked := [_SITTING.split(head)[-1] for head in heads if _SITTING.search(head)]:
        return Counter(marked).most_common(1)[0][0]
    if all(head.endswith(f" {second}") for head in heads):
        return second
    words = [head.split(" ")[::-1] for head in heads]
    shared = [same[0] for same in takewhile(lambda w: len(set(w)) == 1, zip(*words, strict=False))]
    most = min(map(len, words)) - 2  # a person has two names at least
    if len(heads) == 1:  # with nothing to compare, the two languages are taken to be as long
        most = min(most, second.count(" ") + 1)
    return " ".join(shared[: max(most, 1)][::-1])


def split_offices(sheet: Sheet, notes: list[str]) -> Sheet:
    """Part contests' names such as "State House District 1" into an office and a district."""
    for title in sheet.roles.get("district") or sheet.titles():
        column = sheet.column(title)
        tried = map(_OFFICE.match, column.names[:: max(len(column.names) // _NAMES_TRIED, 1)])
        if np.mean([bool(match and mentions_a_body(match[1])) for match in tried]) < 0.5:
            continue
        found = [_OFFICE.match(name) for name in column.names]
        # What follows a stroke is a translation. Anything else, such as "Primary", is kept.
        offices = [
            f"{m[1]} {m[3]}".strip() if m else n for m, n in zip(found, column.names, strict=True)
        ]
        numbers = [match[2] if match else "" for match in found]
        office, district = (Labels.merged(column.codes, names) for names in (offices, numbers))
        if district.is_blank().mean() > 0.5 or sheet.matches("office") or sheet.matches("district"):
            continue
        roles = {**sheet.roles, "district": (title,)}
        if len(office.sorted().names) > 1:
            kind = "Took each office and district from {title!r}"
            example = f", such as {column.at((~district.is_blank()).argmax())!r}"
            notes.append(note(kind, title=title, detail=example))
            sheet = sheet.with_columns({"office": office, "district": district})
            roles |= {"election": ("office",), "district": ("district",)}
        return replace(sheet, roles=roles)
    return sheet
