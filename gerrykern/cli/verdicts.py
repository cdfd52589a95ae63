"""An audit on the terminal: the verdict first, and then its reasons."""

from collections.abc import Mapping

import pandas as pd

from gerrykern.cli import console
from gerrykern.cli.options import Format
from gerrykern.detect import wording
from gerrykern.detect.margin import sentences
from gerrykern.detect.margin.verdicts import ORDINARY, UNUSUAL
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons import level
from gerrykern.detect.reasons.sentences import reason
from gerrykern.support.text import p_text


def show(audit: Audit, form: Format, top: int, more: Mapping[str, pd.Series] | None = None) -> None:
    """Print an audit. `more` adds columns to the ranking, each with a text for every election."""
    if form is not Format.table:
        if audit.workings.index is None:
            console.note(wording.index_headline(audit))
        console.show_frame(audit.elections, form)
        return
    first = wording.ranked(audit, top)
    sizes = wording.unequal_sizes(audit)[audit.workings.number(None)]
    reasons = (reason(audit), level.first_sentence(audit), sizes, wording.reader_warnings(audit))
    for text in (first["sentence"][0], *reasons):
        if text:
            console.say(text)
            console.say()
    if len(audit.elections) == 1:
        if audit.workings.verdicts.elections["is_other_system"].item():
            return

        _show_parts(audit, top)
    else:
        _show_ranking(audit, first, more or {})
    if (first["verdict"] == UNUSUAL).any():
        console.say(sentences.NOT_INTENT)
    if (audit.elections["verdict"] == ORDINARY).any():
        console.say(wording.not_cleared(audit))
    console.say(sentences.HONEST_COUNT)
    console.say(wording.reference_line(audit))
    console.say(wording.index_headline(audit))


def _show_parts(audit: Audit, top: int) -> None:
    if len(audit.margins):
        more = wording.edge_cells(audit.margins.head(top))
        cells = {name: column[:top] for name, column in wording.party_cells(audit).items()} | more
        size_parts = [name for name, _ in wording.SIZE_PART_LABELS.values() if name in cells]
        # One table of all these would leave a terminal of 80 columns no room for the names.
        tables = [
            ["Vote", "Seats", "Usual", *more],
            [name for name, _ in wording.SEAT_PART_LABELS.values()],
            ["Districts", "Vote there", *size_parts],
        ]
        for names in tables:
            console.show_table({name: cells[name] for name in ("Party", *names)}, ["Party"])
            console.say()
        if len(audit.margins) > top:
            console.say(f"These are the {top} largest parties. --top shows more.")
        console.say(
            f"{wording.USUAL_NOTE} {wording.EDGE_NOTE}" if "Edge" in cells else wording.USUAL_NOTE
        )
        console.say(wording.STOOD_NOTE)
        for heading, meaning in (
            wording.SEAT_PART_LABELS | (wording.SIZE_PART_LABELS if size_parts else {})
        ).values():
            console.say(f"  {heading}: {meaning}.")
        console.say()
    election = audit.workings.verdicts.elections.iloc[0]
    left_out = wording.left_out(audit).get(election["election"])
    for text in filter(None, (wording.estimated(election["estimated"]), left_out)):
        console.say(text)


def _show_ranking(audit: Audit, first: pd.DataFrame, more: Mapping[str, pd.Series]) -> None:
    has_index = audit.workings.index is not None
    notes = first["caveat"].tolist()
    if has_index:
        doubts = [warning and f"for the index, {warning}" for warning in first["warning"]]
        notes = ["; ".join(filter(None, pair)) for pair in zip(notes, doubts, strict=True)]
    names = first["election"].tolist()
    columns = {
        "Election": [
            f"{name} *" if note else name for name, note in zip(names, notes, strict=True)
        ],
        "Verdict": first["verdict"].tolist(),
        "p": list(map(p_text, first["p_value"])),
        "Who gained": first["gain"].tolist(),
    }
    if has_estimates := first["estimated"].any():
        columns["Estimated"] = [f"{n:,}" for n in first["estimated"]]
    if has_index:
        pairs = zip(first["index"], first["flagged"], strict=True)
        columns["Index"] = [f"{index:.3f}{' !' if flagged else '  '}" for index, flagged in pairs]
    columns |= {heading: cells[names].tolist() for heading, cells in more.items()}

    console.say(wording.tally(audit))
    console.say()
    console.show_table(columns, left=["Election", "Verdict", "Who gained"])
    console.say()
    for name, note in zip(names, notes, strict=True):
        if note:
            console.say(f"* {name}: {note}.")
    if has_estimates:
        console.say(wording.ESTIMATED_NOTE)
    if has_index and first["flagged"].any():
        console.say("! The paper's index flags this election.")
    if len(first) < len(audit.elections):
        console.say(
            f"These are the {len(first)} most unusual. --format csv gives them all, with reasons."
        )
