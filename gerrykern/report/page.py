"""The report as one self-contained page, and an audit's display in a notebook."""

import base64
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gerrykern.detect import calibration, wording
from gerrykern.detect.margin import sentences
from gerrykern.detect.outcome import Audit
from gerrykern.report.payload import payload
from gerrykern.report.templating import TEMPLATES, asset, versions
from gerrykern.results.account.notes import summary
from gerrykern.results.table import coded
from gerrykern.support import progress
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.text import to_csv

OUTPUTS = ("elections.csv", "parties.csv", "margins.csv", "report.html")


def write_folder(audit: Audit, folder: PathLike) -> list[Path]:
    """Write the three tables and the page, all or none."""
    paths = [Path(folder) / name for name in OUTPUTS]
    contents = (*map(to_csv, (audit.elections, audit.parties, audit.margins)), page(audit))
    write_files(dict(zip(paths, contents, strict=True)))
    return paths


def notebook_display(audit: Audit) -> str:
    """The verdict on one election with its parts, or the ten most unusual of several."""
    return TEMPLATES.get_template("notebook.html").render(_summary(audit, 10))


def page(audit: Audit) -> str:
    """The whole report."""
    script, style = asset("report.js"), asset("report.css")
    split = audit.margins["seats_turnout"].notna().any()
    return TEMPLATES.get_template("report.html").render(
        _summary(audit, 3),
        elections=payload(audit),
        index=_index(audit),
        parts=(wording.PARTS | (wording.SIZE_PARTS if split else {})).values(),
        usual=wording.USUAL,
        credits=audit.basis.reference.credits,
        notes=_short_and_whole(audit.results.notes),
        layouts=audit.results.layouts,
        versions=versions("numpy", "numba", "scipy", "scikit-learn", "pandas"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        style=style,
    )


def _summary(audit: Audit, n: int) -> dict[str, Any]:
    first, single = wording.ranked(audit, n), len(audit.elections) == 1
    return {
        "single": single,
        "first": first.assign(p=first["p_value"].map(sentences.p_text)).to_dict("records"),
        "cells": wording.party_cells(audit.margins) if single and len(audit.margins) else {},
        "tally": wording.tally(audit),
        "reference": wording.reference_line(audit),
        "index_headline": wording.index_headline(audit),
        "has_index": audit.basis.index is not None,
        "not_intent": sentences.NOT_INTENT,
        "not_cleared": sentences.NOT_CLEARED,
        "alpha": audit.basis.alpha,
    }


def _index(audit: Audit) -> dict[str, Any] | None:
    """What the page says of the paper's index and its reference, if there is one."""
    if (model := audit.basis.index) is None:
        return None
    own = wording.is_own_reference(audit)
    return {
        "own": own,
        "figures": _figures(audit),
        "outside": calibration.outside_central(model.reference_parties()),
        "notes": None if own or not model.notes else _short_and_whole(model.notes),
        "settings": model.options,
        "strata": model.strata().to_dict("records"),
    }


def _figures(audit: Audit) -> dict[str, list[dict[str, str]]]:
    from gerrykern.report import canvas, figures

    sizes = np.bincount(np.bincount(coded(audit.results).district))
    fields = [n for n in np.flatnonzero(sizes).tolist() if n > 2]
    plots: dict[str, list[tuple[Callable[..., Any], tuple[Any, ...]]]] = {
        "trust": [(figures.plot_calibration, ()), (figures.plot_seats_votes, ())],
        "shares": [(figures.plot_seat_shares, (k,)) for k in ("observed", "expected", "residual")],
        "thresholds": [(figures.plot_thresholds, (n,)) for n in fields[:4]],
    }
    drawn: dict[str, list[dict[str, str]]] = {group: [] for group in plots}
    with progress.stage("Drawing the report", sum(map(len, plots.values()))) as advance:
        for group, calls in plots.items():
            for plot, arguments in calls:
                figure = canvas.new_figure(5, 4)
                ax = plot(audit, *arguments, ax=figure.subplots())
                image = base64.b64encode(canvas.image(figure)).decode()
                text = f"{ax.get_title()}: {ax.get_ylabel()} against {ax.get_xlabel()}"
                drawn[group].append({"png": image, "text": text})
                advance(1)
    return drawn


def _short_and_whole(notes: list[str]) -> dict[str, list[str]]:
    """The reader's notes in short, and in full if that is more."""
    short, cut = summary(notes)
    return {"short": short or ["Nothing was dropped, merged or guessed."], "whole": notes * cut}
