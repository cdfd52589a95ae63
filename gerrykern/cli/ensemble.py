"""The ``plans test`` command."""

import sys
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Form, Format, Jobs, SeedOption, split_commas
from gerrykern.cli.precincts import METHOD_HELP, Counties, Join, Method, Precincts, Thin
from gerrykern.cli.reading import Reading

if TYPE_CHECKING:
    from gerrykern.plans import PlanAudit, PlanComparison, PrecinctGraph


class Table(StrEnum):
    """What CSV and JSON hold."""

    parties = "parties"
    ranks = "ranks"
    measures = "measures"


class Statistic(StrEnum):
    """What the p-value is of."""

    margins = "margins"
    seats = "seats"


@dataclass
class Drawing:
    """How the fair plans are drawn. What is left out keeps the default of `audit_plans`."""

    method: Annotated[Method | None, Option(help=f"{METHOD_HELP} [default: recom]")] = None
    tolerance: Annotated[
        float | None,
        Option(
            help="How far a fair district's population may be from the mean, as a share. By "
            "default, as far as the tested plan's."
        ),
    ] = None
    effective_n: Annotated[
        float | None,
        Option(
            help="Run until the fair plans are worth this many independent draws. [default: 500]"
        ),
    ] = None
    time_limit: Annotated[
        float | None,
        Option(help="Stop drawing after this many seconds in any case. [default: 300]"),
    ] = None
    n_plans: Annotated[
        int | None, Option("--plans", help="Draw exactly this many fair plans instead.")
    ] = None
    thin: Thin = None

    def given(self) -> dict[str, Any]:
        """As keyword arguments of `audit_plans`."""
        return {k: getattr(v, "value", v) for k, v in vars(self).items() if v is not None}


def test(
    precincts: Precincts,
    plan: Annotated[
        list[str],
        Option(
            metavar="FILE|ATTRIBUTE",
            help="The plan to test: a file, or an attribute of the precincts. May be repeated.",
        ),
    ],
    drawing: Drawing,
    election: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]A,B",
            help="The attributes with the parties' votes in one election. May be repeated.",
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="A,B|all", help="The plans to test, in a file that has several."),
    ] = None,
    join: Join = None,
    counties: Counties = None,
    save: Annotated[
        str | None, Option(metavar="FILE.gke", help="Save the fair plans, for --ensemble.")
    ] = None,
    ensemble: Annotated[
        str | None, Option(metavar="FILE", help="Use saved fair plans, or a CSV of plans.")
    ] = None,
    statistic: Annotated[
        Statistic | None,
        Option(
            help="Whether to test the districts' margins or only the seats. By default margins "
            "against compact plans, and otherwise seats."
        ),
    ] = None,
    reference: Annotated[
        list[str] | None,
        Option(
            metavar="FILE|NAME",
            help="Other elections, to show the bias that lies in where voters live.",
        ),
    ] = None,
    model: Annotated[
        str | None,
        Option(
            metavar="FILE", help="Use a reference from `gerrykern fit` in place of --reference."
        ),
    ] = None,
    out: Annotated[
        str | None,
        Option(
            "--out",
            "-o",
            metavar="DIR|FILE.html",
            help="Write a page. A folder gets three CSV tables too.",
        ),
    ] = None,
    table: Annotated[Table, Option(help="The table for --format csv or json.")] = Table.parties,
    seed: SeedOption = 0,
    jobs: Jobs = None,
    form: Form = Format.table,
) -> None:
    """Test plans against fair ones: compact plans drawn at random on the same precincts."""
    from gerrykern.plans.reading.assignments import read_columns

    if model and reference:
        raise gk.InputError("A --model has its own reference. Leave --reference out.")
    if ensemble and (given := drawing.given()):
        flags = ", ".join("--" + name.removeprefix("n_").replace("_", "-") for name in given)
        raise gk.InputError(f"An --ensemble is already drawn. Leave {flags} out.")
    outputs: list[Any] = [save]
    if out is not None:
        from gerrykern.report.plan_page import plan_outputs

        outputs += plan_outputs(out)
    elections = _elections(precincts.parties, election)
    if elections is not None:
        precincts = replace(precincts, parties=[p for own in elections.values() for p in own])
    graph = precincts.read(*outputs, inputs=[*plan, ensemble, model, *(reference or ())])
    titles = None if column == ["all"] else split_commas(column)
    tested = [one for name in plan for one in read_columns(name, graph, titles, join)]
    said = dict.fromkeys(note for one in tested for note in one.notes)
    console.note(*said)
    usual: Any = gk.BiasDetector.load(model) if model else None
    if reference:
        usual = Reading().read(reference, "Reference: ")
    audit = gk.plans.audit_plans(
        graph,
        tested,
        None if ensemble is None else _fair_plans(ensemble, graph, join),
        elections=elections and _as_read(elections, graph),
        counties=counties,
        statistic=statistic and statistic.value,
        reference=usual,
        random_state=seed,
        n_jobs=jobs,
        **drawing.given(),
    )
    console.note(*(note for note in audit.notes if note not in {*graph.notes, *said}))
    if save is not None:
        gk.plans.save_ensemble(save, graph, audit.ensemble)
        console.note(f"Wrote the fair plans to {save}.")
    if out is not None:
        console.note(f"Wrote {', '.join(map(str, gk.report.write_plan_report(audit, out)))}.")
    show_audit(audit, form, table)


def _elections(parties: list[str] | None, given: list[str] | None) -> dict[str, list[str]] | None:
    """Each --election, after that of --parties."""
    if not given:
        return None
    found = {}
    for entry in [",".join(parties or ())] * bool(parties) + given:
        name, _, own = entry.rpartition("=")
        if (name := name or ", ".join(split_commas([own]))) in found:
            raise gk.InputError(f"The election {name!r} is given twice. Give each once.")
        found[name] = split_commas([own])
    return found


def _as_read(elections: dict[str, list[str]], graph: "PrecinctGraph") -> dict[str, list[str]]:
    """The same with each party spelt as its file does."""
    from gerrykern.results.text.spelling import header_key

    spelt = {header_key(party): party for party in graph.parties}
    return {
        name: [p if p in graph.parties else spelt.get(header_key(p), p) for p in parties]
        for name, parties in elections.items()
    }


def _fair_plans(path: str, graph: "PrecinctGraph", join: str | None) -> Any:
    from gerrykern.plans.sampling.ensemble_file import is_saved

    if is_saved(path):
        return gk.plans.load_ensemble(path, graph)
    return gk.plans.read_plans(path, graph, join=join)


def show_audit(audit: "PlanAudit", form: Format, table: Table = Table.parties) -> None:
    """Print the tests, with their warnings."""
    from gerrykern.plans.judging import sentences

    several = len(audit.comparisons) > 1
    if form is not Format.table:
        for found in audit.comparisons:
            about = f"{found.plan.name}, {found.election}: " * several
            console.note(*(f"Warning: {about}{warning}" for warning in found.warnings))
        console.show_frame(audit.table(table.value), form)
        return
    console.say(f"The fair plans are {audit.ensemble.kind}.")
    for found in audit.comparisons:
        console.say()
        if several:
            console.say(f"{found.plan.name}, with the votes of {found.election}")
        console.say(found.sentence)
        console.say(sentences.basis(found.summary, found.statistic))
        if natural := sentences.natural_bias(found.summary):
            console.say(natural)
        sys.stdout.flush()  # so that a log of both streams has the warnings by their verdict
        console.note(*(f"Warning: {warning}" for warning in found.warnings))
        for cells in sentences.party_cells(found.parties), sentences.measure_cells(found.measures):
            console.say()
            console.show_table(cells, left=["Party", "Measure", "Outside"])
        if not several or table is Table.ranks:
            _show_ranks(found, every=table is Table.ranks)
    verdicts = {found.verdict for found in audit.comparisons}
    limits = {"unusual": sentences.NOT_INTENT, "ordinary": sentences.NOT_CLEARED}
    console.say()
    console.say(" ".join(limit for verdict, limit in limits.items() if verdict in verdicts))
    if table is not Table.ranks and (several or len(audit.comparisons[0].parties) > 2):
        console.note("--table ranks shows every party's districts ranked by margin.")


def _show_ranks(found: "PlanComparison", *, every: bool) -> None:
    from gerrykern.plans import measures
    from gerrykern.plans.judging import sentences

    names = found.parties["party"].tolist()
    main = measures.main_parties(found.parties["vote_share"].to_numpy())
    # Of two parties, each one's table is the other's upside down.
    for party in names if every else names[:1] if len(names) == 2 else [names[p] for p in main]:
        console.say()
        console.say(f"{party}'s margins in points, from its worst district to its best:")
        cells = sentences.rank_cells(found.ranks[found.ranks["party"] == party])
        console.show_table(cells, left=["District", "Outside"])
