"""The report as one self-contained page, and an audit's display in a notebook."""

import base64
import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from gerrykern.detect import calibration, wording
from gerrykern.detect.margin import sentences
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons import level
from gerrykern.detect.reasons.sentences import reason
from gerrykern.report.citation import Citation
from gerrykern.report.payload.elections import payload
from gerrykern.report.payload.packing import to_json
from gerrykern.report.templating import TEMPLATES, asset, versions
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.text import encodable, p_text, printable, to_csv
from gerrykern.tables.notes import summary, warnings_among

OUTPUTS = ("elections.csv", "parties.csv", "margins.csv", "report.html")
#: The parts of the page's script. Each may use those before it.
_SCRIPTS = (
    "elements",
    "tables",
    "figure",
    "charts",
    "swing",
    "districts",
    "election",
    "ranking",
    "start",
)


def write_folder(audit: Audit, folder: PathLike, command: Sequence[str] = ()) -> list[Path]:
    """Write the three tables and the page, all or none. The page cites the `command`."""
    paths = [Path(folder) / name for name in OUTPUTS]
    tables = map(to_csv, (audit.elections, audit.parties, audit.margins))
    write_files(dict(zip(paths, (*tables, page(audit, command)), strict=True)))
    return paths


def notebook_display(audit: Audit) -> str:
    """The verdict on one election with its parts, or the ten most unusual of several."""
    return TEMPLATES.get_template("notebook.html").render(_summary(audit, 10))


def page(audit: Audit, command: Sequence[str] = ()) -> str:
    """The whole report."""
    script = "".join(asset(f"script/{name}.js") for name in _SCRIPTS)
    cited = Citation(audit, command)
    has_electorates = audit.margins["seats_turnout"].notna().any()
    warnings = warnings_among(audit.results.notes)
    headings = list(wording.party_cells(audit))
    data = payload(audit, cited.without_folders) | {
        "headings": headings,
        "firstPart": headings.index(wording.SEAT_PART_LABELS["seats_proportional"][0]),
        "credit": cited.credit(),
        "warnings": warnings,
        "official": wording.official_match(audit),
    }

    def shown(text: Any) -> str:
        return printable(encodable(cited.without_folders(str(text))))

    return TEMPLATES.get_template("report.html").render(
        _summary(audit, 3),
        shown=shown,
        data=to_json(data, cited.without_folders),
        index=_index(audit, cited),
        parts=(
            wording.SEAT_PART_LABELS | (wording.SIZE_PART_LABELS if has_electorates else {})
        ).values(),
        facts=cited.facts(),
        recipe=cited.recipe().splitlines(),
        credits=audit.workings.reference.credits,
        warnings=summary(warnings)[0],
        notes=_short_and_whole(audit.results.notes, str),
        layouts=wording.unnoted_layouts(audit.results),
        versions=versions("numpy", "numba", "scipy", "scikit-learn", "pandas"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        style=asset("shared.css") + asset("cards.css") + asset("report.css"),
    )


def _summary(audit: Audit, n: int) -> dict[str, Any]:
    first, single = wording.ranked(audit, n), len(audit.elections) == 1
    cells = {}
    if single and audit.workings.has_reasons(0):
        cells = wording.party_cells(audit) | wording.edge_cells(audit.margins)
    return {
        "single": single,
        "first": first.assign(p=first["p_value"].map(p_text)).to_dict("records"),
        "reason": reason(audit),
        "level": level.first_sentence(audit),
        "sizes": wording.unequal_sizes(audit)[audit.workings.number(None)],
        "misread": wording.reader_warnings(audit),
        "official": wording.official_match(audit),
        "cells": cells,
        "has_estimates": audit.elections["estimated"].any(),
        "has_edge": audit.workings.reference.has_edge,
        "wants_index": audit.workings.wants_index,
        "estimated": wording.ESTIMATED_NOTE,
        "tally": wording.tally(audit),
        "reference": wording.reference_line(audit),
        "index_headline": wording.index_headline(audit),
        "has_index": audit.workings.index is not None,
        "not_intent": sentences.NOT_INTENT,
        "not_cleared": wording.not_cleared(audit),
        "honest_count": sentences.HONEST_COUNT,
        "stood": wording.STOOD_NOTE,
        "miss_rate_sentence": audit.workings.miss_rate_sentence,
        "alpha": audit.workings.alpha,
    }


def _index(audit: Audit, cited: Citation) -> dict[str, Any] | None:
    """What the page says of the paper's index and its training set, if there is one."""
    if (model := audit.workings.index) is None:
        return None
    from gerrykern.report.diagnostics import diagnostic_pictures  # which loads matplotlib

    own = wording.is_own_reference(audit)
    notes = _short_and_whole(model.notes, cited.without_any_folders)
    return {
        "own": own,
        "figures": diagnostic_pictures(audit),
        "outside": calibration.outside_central(model.reference_parties()),
        "notes": None if own or not model.notes else notes,
        "settings": model.options,
        "strata": model.strata().to_dict("records"),
    }


def _short_and_whole(notes: list[str], clean: Callable[[str], str]) -> dict[str, list[str]]:
    """Summarise the reader's notes, and keep them in full too if the summary cuts any."""
    short, cut = summary(notes)
    return {
        "short": list(map(clean, short)) or ["Nothing was dropped, merged or guessed."],
        "whole": list(map(clean, notes)) if cut else [],
    }
