"""The tests of some plans as one self-contained page."""

import base64
from dataclasses import replace
from pathlib import Path
from typing import Any

from gerrykern.plans import measures
from gerrykern.plans.judging import sentences
from gerrykern.plans.judging.audit import TABLES, PlanAudit
from gerrykern.plans.judging.comparison import PlanComparison
from gerrykern.report import canvas, templating
from gerrykern.report.boxes import plot_ranks
from gerrykern.report.maps import plot_plan
from gerrykern.support import progress
from gerrykern.support.errors import InputError
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.text import to_csv

#: Beyond so many tests, the rest are only in the summary and the tables.
_MOST_IN_FULL = 12


def plan_outputs(path: PathLike) -> list[Path]:
    """The files that `write_plan_report` writes, the page first."""
    if Path(path).suffix.lower() in (".html", ".htm"):
        return [Path(path)]
    return [Path(path) / name for name in ("report.html", *(f"{name}.csv" for name in TABLES))]


def write_plan_report(audit: PlanAudit, path: PathLike) -> list[Path]:
    """Write the page of some plans' tests, with maps if the graph has shapes.

    A `path` that ends in .html gets the page alone. Any other is a folder, and gets report.html,
    parties.csv, ranks.csv and measures.csv. Returns the files.

    Examples
    --------
    >>> import tempfile
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(60, random_state=0).graph
    >>> plan = plans.sample_plans(graph, 5, 1, 0.1, method="recom", random_state=0)[0]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_plan_report(plans.audit_plans(graph, plan, random_state=0), folder)[0].name
    'report.html'
    """
    if not isinstance(audit, PlanAudit):
        raise InputError(f"audit must come from audit_plans; got a {type(audit).__name__}.")
    paths = plan_outputs(path)
    tables = [to_csv(audit.table(name)) for name in TABLES[: len(paths) - 1]]
    write_files(dict(zip(paths, [_page(audit), *tables], strict=True)))
    return paths


def _page(audit: PlanAudit) -> str:
    shown, sections = audit.comparisons[:_MOST_IN_FULL], []
    with progress.stage("Drawing the report", len(shown)) as advance:
        for found in shown:
            sections.append(_section(audit, found))
            advance(1)
    return templating.TEMPLATES.get_template("plans.html").render(
        audit=audit,
        sections=sections,
        chains=int(audit.ensemble.chain.max()) + 1,
        swing=round(100 * measures.SWING),
        not_intent=sentences.NOT_INTENT,
        not_cleared=sentences.NOT_CLEARED,
        versions=templating.versions("numpy", "numba", "scipy", "pandas"),
        style=templating.asset("shared.css"),
    )


def _section(audit: PlanAudit, found: PlanComparison) -> dict[str, Any]:
    names, graph = found.parties["party"].tolist(), audit.graph
    main = measures.main_parties(found.parties["vote_share"].to_numpy())
    parties = []
    for i, party in enumerate(names):
        figure = canvas.new_figure(8, 4.2)
        plot_ranks(found, party, figure.subplots())
        cells = sentences.rank_cells(found.ranks[found.ranks["party"] == party])
        is_open = i == 0 if len(names) == 2 else i in main  # of two, each mirrors the other
        parties.append({"name": party, "open": is_open, "png": _png(figure), "cells": cells})
    drawn = ""
    if graph.shapes is not None:
        votes = graph.votes[:, [graph.parties.index(party) for party in names]]
        figure = canvas.new_figure(8, 6)
        plot_plan(replace(graph, parties=names, votes=votes), found.plan, ax=figure.subplots())
        drawn = _png(figure)
    return {
        "found": found,
        "basis": sentences.basis(found.summary, found.statistic),
        "natural": sentences.natural_bias(found.summary),
        "seats": sentences.party_cells(found.parties),
        "measures": sentences.measure_cells(found.measures),
        "parties": parties,
        "map": drawn,
    }


def _png(figure: Any) -> str:
    return base64.b64encode(canvas.image(figure)).decode()
