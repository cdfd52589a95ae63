"""The tests of some plans as one self-contained page."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gerrykern.plans import measures
from gerrykern.plans.judging import cells, sentences
from gerrykern.plans.judging.audit import with_verdicts
from gerrykern.plans.judging.numbers import verdict_p_text
from gerrykern.plans.judging.outcome import TABLES, PlanAudit
from gerrykern.plans.judging.overall import PlanVerdict
from gerrykern.report import canvas, templating
from gerrykern.report.boxes import plot_group, plot_ranks
from gerrykern.report.citation import ShortNames
from gerrykern.report.groups import in_words, plain_names
from gerrykern.report.maps import PlanPicture
from gerrykern.report.seats import plot_seats
from gerrykern.report.sizes import plot_sizes
from gerrykern.support import progress
from gerrykern.support.errors import InputError
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.text import count, to_csv
from gerrykern.tables.notes import reworded, warnings_among

#: Beyond so many plans, the rest are only in the summary and the tables.
_MOST_IN_FULL = 12
#: The width of a picture in inches. Its text stays legible when a phone shrinks it.
_WIDTH, _DPI = 5.6, 170
#: The names of a map's enlarged parts, of which there are no more.
_PANELS = "ABCDEFGHIJ"
#: A map has room for labels of so many letters in all, or of so many each. Else it has numbers.
_LETTERS_IN_ALL, _LETTERS_EACH = 100, 4
#: Sizes are plotted if some district differs from the mean by more than this.
_VISIBLE_DEVIATION = 0.05
#: What follows a flag in a note. A page that cites a command has no use for it.
_ARGUMENT = re.compile(r" \(\w+=\w* in Python\)")


def plan_outputs(path: PathLike) -> list[Path]:
    """The files that `write_plan_report` may write, the page first."""
    if Path(path).suffix.lower() in (".html", ".htm"):
        return [Path(path)]
    return [Path(path) / name for name in ("report.html", *(f"{name}.csv" for name in TABLES))]


def write_plan_report(
    audit: PlanAudit, path: PathLike, *, command: Sequence[str] = ()
) -> list[Path]:
    """Write the page of some plans' tests, with maps if the graph has shapes.

    Parameters
    ----------
    audit : PlanAudit
        What :func:`gerrykern.plans.audit_plans` returned.
    path : str or Path
        One that ends in .html or .htm gets the page alone. Any other is a folder, and gets
        report.html and each of the audit's tables that has rows, such as parties.csv.
    command : sequence of str, optional
        The words of the command that made the audit, for the page to cite. By default it cites
        the Python that makes the tests again.

    Returns
    -------
    list of Path
        The files that were written, the page first.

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
    audit = with_verdicts(audit)
    page, *others = plan_outputs(path)
    tables = {other: audit.table(other.stem) for other in others}
    files = {page: _page(audit, command)} | {p: to_csv(t) for p, t in tables.items() if len(t)}
    write_files(dict(files.items()))
    return list(files)


def _page(audit: PlanAudit, command: Sequence[str]) -> str:
    shown, sections = audit.overall[:_MOST_IN_FULL], []
    with progress.stage("Drawing the report", len(shown)) as advance:
        for found in shown:
            sections.append(_section(audit, found))
            advance(1)
    short = ShortNames(audit.origin.paths)
    python = f"import gerrykern as gk\n{audit.origin.call}"
    notes = [short.text(_ARGUMENT.sub("", note) if command else note) for note in audit.notes]
    return templating.TEMPLATES.get_template("plans.html").render(
        audit=audit,
        title=audit.name or (audit.overall[0].plan.name if len(audit.overall) == 1 else ""),
        sections=sections,
        words=cells.TEXT_COLUMNS,
        p_text=verdict_p_text,
        chains=int(audit.ensemble.chain.max()) + 1,
        swing=round(100 * measures.SWING),
        limits=sentences.limits(("unusual", "ordinary"), audit.ensemble, audit.graph),
        notes=notes,
        groups=in_words(audit.graph.groups),
        reading_warnings=[
            short.text(reworded(t, is_warning=False)) for t in warnings_among(audit.notes)
        ],
        files=list(map(short.text, audit.origin.sources)),
        recipe=short.command(command) if command else short.text(python),
        versions=templating.versions("numpy", "numba", "scipy", "pandas"),
        style=templating.asset("shared.css"),
        cards=templating.asset("cards.css"),
    )


def _section(audit: PlanAudit, found: PlanVerdict) -> dict[str, Any]:
    elections, graph = audit.elections(found), audit.graph
    group_names = plain_names(graph.groups)
    shares = {f"share_{title}": f"share_{name}" for title, name in group_names.items()}
    found = replace(
        found,
        groups=found.groups.replace({"group": group_names}),
        districts=found.districts.rename(columns=shares),
    )
    names = found.parties["party"].tolist()
    main = [names[p] for p in measures.main_parties(found.parties["vote_share"].to_numpy())]
    # Of two parties, each one's pictures mirror the other's.
    leading = list(dict.fromkeys([found.party, *(main if len(names) > 2 else ())]))
    parties = [
        {
            "name": party,
            "is_leading": party == found.party,
            "picture": _picture(partial(plot_ranks, found, party), 3.8),
            "cells": cells.rank_cells(found.ranks[found.ranks["party"] == party]),
        }
        for party in dict.fromkeys([found.party, *names])
    ]
    groups = [
        {
            "name": group,
            "picture": _picture(partial(plot_group, found, group), 3.6),
            "cells": cells.group_cells(found.groups[found.groups["group"] == group]),
        }
        for group in group_names.values()
    ]
    has_map = graph.shapes is not None or graph.points is not None
    labels, districts = found.plan.labels, cells.district_cells(found)
    letters = list(map(len, labels))
    if has_map and sum(letters) > _LETTERS_IN_ALL and max(letters) > _LETTERS_EACH:
        labels = [str(i + 1) for i in range(len(labels))]
        districts = {"District": districts["District"], "Number on the map": labels} | districts
    picture = None
    if has_map:
        votes = dict(zip(names, found.parties["vote_share"], strict=True))
        plan, leaders = replace(found.plan, labels=labels), found.districts["leader"].tolist()
        picture = PlanPicture(graph, plan, None, leaders, votes)
    seats = (elections[0] if len(elections) == 1 else found).parties
    has_sizes = found.districts["deviation"].abs().max() > _VISIBLE_DEVIATION
    return {
        "found": found,
        "basis": sentences.p_value_basis(found.summary, found.statistic),
        "limits": sentences.limits([found.verdict], audit.ensemble, graph)[:1],
        "histograms": {p: _picture(partial(plot_seats, found, p), 2.8) for p in leading},
        "maps": _maps(picture, found) if picture else [],
        "step_map": _step_map(picture, found) if picture else "",
        "ways": cells.both_ways_cells(found),
        "sizes": _picture(partial(plot_sizes, found), 3.8) if has_sizes else "",
        "causes": cells.cause_cells(found.parties),
        "regions": cells.region_cells(found) if len(found.regions) else {},
        "apportionment": sentences.of_apportionment(found.regions) if len(found.regions) else "",
        "seats": cells.seat_cells(seats),
        "gained": sentences.seats_gained(seats),
        "measures": cells.measure_cells(found.measures),
        "districts": districts,
        "election_table": cells.election_cells(elections),
        "elections": [(one, sentences.natural_bias(one.summary)) for one in elections],
        "parties": parties,
        "group_table": cells.group_summary_cells(found.groups) if groups else {},
        "groups": groups,
    }


def _maps(picture: PlanPicture, found: PlanVerdict) -> list[str]:
    """The whole map, then each of its crowded parts, and then the crowded parts of those."""
    figures = [canvas.new_figure(_WIDTH, _WIDTH * picture.proportion + 0.5)]
    whole = figures[0].subplots()
    picture.draw(whole)
    is_mean = len(found.averaged) > 1
    picture.add_key(whole, lambda n: f"mean lead in {n}" if is_mean else count(n, "seat"))
    letters = iter(_PANELS)
    for figure in figures:  # each enlarged part joins the list, and gets its own turn
        ax, enlarged = figure.axes[0], []
        for window, letter in zip(picture.windows(ax), letters, strict=False):
            picture.mark(ax, window, letter)
            figures.append(canvas.new_figure(_WIDTH, _WIDTH + 0.3))
            part = figures[-1].subplots()
            picture.draw(part, window)
            part.set_title(f"{letter}, enlarged")
            enlarged += window.districts.tolist()
        picture.label(ax, enlarged)
    return list(map(_png, figures))


def _step_map(picture: PlanPicture, found: PlanVerdict) -> str:
    steps = found.districts["step"].to_numpy()
    draw = partial(picture.draw_steps, steps=steps, party=found.party)
    return _picture(draw, _WIDTH * picture.proportion + 0.7)


def _picture(plot: Callable[[Any], object], height: float) -> str:
    figure = canvas.new_figure(_WIDTH, height)
    plot(figure.subplots())
    return _png(figure)


def _png(figure: Any) -> str:
    return base64.b64encode(canvas.image(figure, dpi=_DPI)).decode()
