"""Blocks of columns that repeat: one for each candidate, or for winner and runner-up."""

import re
from dataclasses import replace
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from gerrykern.results.reshape.grid import NUMBER
from gerrykern.results.text.titles import TOKEN
from gerrykern.support.arrays import Bools
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import Count, note, warning
from gerrykern.tables.sheet import Sheet

#: Structure shows in about this many rows, taken from all over the table.
_SAMPLE = 300
#: Only so many pairs of columns that share their labels are tried as the start of blocks.
_MOST_PAIRS = 40
#: No publisher says more about one candidate than fits in this many columns.
_WIDEST_BLOCK = 16
Words = tuple[str, ...]
#: If over this share of the districts fill the last block, the file seems to omit further
#: candidates.
_LAST_BLOCK_FULL = 0.75
#: A block's column is usually filled if more than this share of the candidates have a cell in it.
_USUALLY_FILLED = 0.9
#: So many filled cells decide whether a column holds text or numbers.
_CELLS_FOR_KIND = 30
#: Rivals are seldom of one party: two columns of parties agree in under one row in this many.
_ROWS_PER_EQUAL_PAIR = 4
#: The first two blocks are both filled in at least this share of the rows.
_LEAST_CONTESTED = 0.1


class _Sample(NamedTuple):
    """The first cells of a column, and whether they are "text", "count", "number" or ""."""

    cells: list[str]
    kind: str
    filled: Bools
    labels: set[str]


def find_blocks(sheet: Sheet) -> list[list[int]]:
    """The columns of each block. Blocks show by two columns that draw on one set of parties."""
    samples = [_sample(sheet.column(i)) for i in range(len(sheet.header))]

    texts = [i for i, sample in enumerate(samples) if sample.kind == "text"]
    near = ((a, b) for i, a in enumerate(texts) for b in texts[i + 1 : i + 1 + _WIDEST_BLOCK])
    sharing = ((a, b) for a, b in near if _share_parties(samples[a], samples[b]))
    for first, second in islice(sharing, _MOST_PAIRS):
        by_title = _by_title(sheet.header, first, second)
        blocks = max(by_title, _by_position(samples, first, second), key=len)
        if blocks and any(samples[i].kind == "count" for i in blocks[0]):
            return blocks
    return []


def unfold(sheet: Sheet, blocks: list[list[int]], notes: list[str]) -> Sheet:
    """A row for each block that has cells, with the columns that are in no block."""
    inside = {i for block in blocks for i in block}
    outside = [i for i in range(len(sheet.header)) if i not in inside]
    outside = [i for i in outside if sheet.header[i] or not sheet.column(i).is_blank().all()]
    stacked = [
        Labels.stacked([sheet.column(i) for i in same]) for same in zip(*blocks, strict=True)
    ]
    is_used = np.any([~column.means("0?") for column in stacked], axis=0).reshape(len(blocks), -1)
    is_used[0] = True  # so that a row with no candidate is still accounted for
    row, block = np.nonzero(is_used.T)
    columns = [sheet.column(i)[row] for i in outside]
    columns += [column[block * len(sheet) + row] for column in stacked]
    titles = [_shared_title([sheet.header[i] for i in same]) for same in zip(*blocks, strict=True)]

    kind = "Read {n} of columns as one candidate each"
    notes.append(note(kind, n=Count(len(blocks), "block"), detail=f": {', '.join(titles)}"))
    # With a block for everyone, few districts would fill the last.
    if is_used[-1].mean() > _LAST_BLOCK_FULL:
        kind = "The file seems to give only the first {n} of each district"
        remedy = "If others stood, every share of the vote is too high, so look for a fuller file"
        notes.append(warning(kind, n=Count(len(blocks), "candidate"), remedy=remedy))
    header = [sheet.header[i] for i in outside] + titles
    return replace(sheet.some_rows(row), header=header, cells=columns.__getitem__, overflow=None)


def _sample(column: Labels) -> _Sample:
    cells = column[:: max(len(column) // _SAMPLE, 1)].text().tolist()
    texts = list(filter(None, cells))
    texts = texts[:: max(len(texts) // _CELLS_FOR_KIND, 1)]
    numbers = [text for text in texts if NUMBER.fullmatch(text)]
    kind = "text" if texts else ""
    if 2 * len(numbers) > len(texts):
        is_whole = not any(re.search(r"[.,](\d\d?|\d{4,})$|%", text) for text in numbers)
        kind = "count" if is_whole else "number"
    return _Sample(cells, kind, np.array(cells, object) != "", set(cells) - {""})


def _share_parties(first: _Sample, second: _Sample) -> bool:
    """Whether two columns have the same few labels, and seldom the same one in a row."""
    if not (shared := first.labels & second.labels):
        return False
    pairs = [(a, b) for a, b in zip(first.cells, second.cells, strict=True) if a and b]
    n_shared = sum((a in shared) + (b in shared) for a, b in pairs)
    n_equal = sum(a == b for a, b in pairs)
    seldom_equal = len(pairs) > 1 + _ROWS_PER_EQUAL_PAIR * n_equal
    are_usual = len(pairs) >= _LEAST_CONTESTED * len(first.cells)
    return n_shared >= len(pairs) and seldom_equal and are_usual


def _by_title(header: list[str], first: int, second: int) -> list[list[int]]:
    """Find blocks whose titles differ as these two do, as in "winner party" and "second party"."""
    titles = [tuple(TOKEN.findall(title)) for title in header]
    place = {words: i for i, words in enumerate(titles)}
    one, other = titles[first], titles[second]
    before = _n_shared(one, other)
    after = _n_shared(one[before:][::-1], other[before:][::-1])
    if one == other or not before + after:
        return []

    def marker_of(words: Words) -> Words:
        return words[before : len(words) - after]

    def partner(words: Words, marker: Words) -> int | None:
        """The column of the same title under another block's marker."""
        own = marker_of(one)
        starts = range(len(words), -1, -1) if before else range(len(words))
        at = next((i for i in starts if words[i : i + len(own)] == own), None)
        return None if at is None else place.get(words[:at] + marker + words[at + len(own) :])

    ends = (one[:before], one[len(one) - after :])
    markers = [marker_of(w) for w in place if (w[:before], w[len(w) - after :]) == ends]
    stems = [words for words in place if partner(words, marker_of(other)) is not None]
    blocks = [[partner(words, marker) for words in stems] for marker in markers]
    whole = [[i for i in block if i is not None] for block in blocks if None not in block]
    return whole if len(stems) > 1 and len(whole) > 1 else []


def _n_shared(one: Words, other: Words) -> int:
    """With how many of the same words two titles start."""
    return len(list(takewhile(bool, map(str.__eq__, one, other))))


def _by_position(samples: list[_Sample], first: int, second: int) -> list[list[int]]:
    """Find blocks of equal width that follow one another, starting where they are most alike."""
    width = second - first
    has_party = samples[first].filled
    best = 0.0
    found = []
    if not 1 < width <= _WIDEST_BLOCK:
        return []
    for start in range(max(first - width + 1, 0), first + 1):
        blocks = [list(range(start, start + width))]
        while blocks[-1][-1] + 1 < len(samples):
            block = [i + width for i in blocks[-1]]
            pairs = [
                (samples[a], samples[b])
                for a, b in zip(blocks[0], block, strict=True)
                if b < len(samples)
            ]
            if any(
                a.kind and b.kind and (a.kind == "text") != (b.kind == "text") for a, b in pairs
            ):
                break
            blocks.append(block)
        if len(blocks) < 2 or blocks[1][-1] >= len(samples):
            continue
        # A block that starts in the wrong place has a cell of a candidate who is not there.
        usual = [
            i - start for i in blocks[0] if samples[i].filled[has_party].mean() > _USUALLY_FILLED
        ]
        absent = np.zeros_like(samples[0].filled)
        filled = np.array(
            [
                [samples[b[j]].filled if b[j] < len(samples) else absent for j in usual]
                for b in blocks
            ]
        )
        likeness = filled.all(axis=1).sum() / max(filled.any(axis=1).sum(), 1) if usual else 0
        if round(likeness, 2) >= best:
            best = round(likeness, 2)
            found = [b for b in blocks if b[-1] < len(samples)]
    return found


def _shared_title(titles: list[str]) -> str:
    """What the blocks' titles have in common, or else the first two of them."""
    first, *others = list(filter(None, titles)) or [""]
    shared = [
        word for word in TOKEN.findall(first) if all(word in TOKEN.findall(t) for t in others)
    ]
    if all(title == first for title in others):
        return first
    return " ".join(shared) if sum(map(len, shared)) > 1 else f"{first}/{others[0]}"
