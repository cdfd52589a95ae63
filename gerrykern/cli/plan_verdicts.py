"""Print the tests of some plans: each plan's verdict first, and long tables only on request."""

import sys
from enum import StrEnum
from typing import TYPE_CHECKING

from gerrykern.cli import console
from gerrykern.cli.options import Format

if TYPE_CHECKING:
    from gerrykern.plans import PlanAudit, PlanComparison, PlanVerdict


class TableKind(StrEnum):
    """What CSV and JSON hold, or the terminal adds."""

    parties = "parties"
    ranks = "ranks"
    measures = "measures"
    overall = "overall"
    districts = "districts"
    groups = "groups"
    regions = "regions"


def show_audit(audit: "PlanAudit", form: Format, table: TableKind = TableKind.parties) -> None:
    """Print the tests, with their warnings."""
    from gerrykern.plans.judging import sentences

    if table is TableKind.groups and not audit.graph.groups:
        console.note("No groups were read. Name their attributes with --groups.")
    if table is TableKind.regions and audit.graph.regions is None:
        console.note("The test has no regions. Name their attribute with --regions.")
    if form is not Format.table:
        for verdict in audit.overall:
            about = f"{verdict.plan.name}: " if len(audit.overall) > 1 else ""
            console.note(*(f"Warning: {about}{warning}" for warning in verdict.warnings))
        console.show_frame(audit.table(table.value), form)
        return
    for verdict in audit.overall:
        _show_verdict(verdict, audit.elections(verdict), table)
        console.say()
    console.say(f"The fair plans are {audit.ensemble.kind}.")
    verdicts = {verdict.verdict for verdict in audit.overall}
    if limits := sentences.limits(verdicts, audit.ensemble, audit.graph):
        console.say(" ".join(limits))
    if table is TableKind.parties:
        sys.stdout.flush()
        longer = "ranks, districts or groups" if audit.graph.groups else "ranks or districts"
        console.note(f"--table {longer} shows the longer tables, and --out writes a page.")


def _show_verdict(
    verdict: "PlanVerdict", elections: list["PlanComparison"], table: TableKind
) -> None:
    from gerrykern.plans.judging import sentences

    console.say(verdict.sentence)
    console.say(sentences.p_value_basis(verdict.summary, verdict.statistic))
    for found in elections:
        if natural := sentences.natural_bias(found.summary):
            console.say(f"{found.election}: {natural}" if len(elections) > 1 else natural)
    sys.stdout.flush()  # so that a log of both streams has the warnings by their verdict
    console.note(*(f"Warning: {warning}" for warning in verdict.warnings))
    _show_usual_tables(verdict, elections)
    _show_long_table(verdict, table)


def _show_usual_tables(verdict: "PlanVerdict", elections: list["PlanComparison"]) -> None:
    from gerrykern.plans.judging import cells, sentences

    if len(elections) == 1:
        _show(sentences.seats_gained(elections[0].parties), cells.seat_cells(elections[0].parties))
    else:
        gained = sentences.seats_gained(verdict.parties)
        title = f"Seats, with the votes of {verdict.election}. {gained}"
        _show(title, cells.seat_cells(verdict.parties))
        _show("Each election alone:", cells.election_cells(elections))
    if causes := cells.cause_cells(verdict.parties):
        _show("Seats gained by the districts' sizes, and by their lines:", causes)
    if len(verdict.regions):
        _show(f"Each region, with the seats of {verdict.party}:", cells.region_cells(verdict))
        console.say(sentences.of_apportionment(verdict.regions))
    _show("", cells.measure_cells(verdict.measures))
    if len(verdict.groups):
        _show("Districts where a group has over half:", cells.group_summary_cells(verdict.groups))


def _show_long_table(verdict: "PlanVerdict", table: TableKind) -> None:
    from gerrykern.plans.judging import cells

    if table is TableKind.districts:
        _show(
            f"Districts, with the steps in the share of {verdict.party}:",
            cells.district_cells(verdict),
        )
    elif table is TableKind.ranks:
        for party, own in verdict.ranks.groupby("party", sort=False):
            title = f"Margins for {party} in points, from the worst district to the best:"
            _show(title, cells.rank_cells(own))
    elif table is TableKind.groups:
        for group, own in verdict.groups.groupby("group", sort=False):
            _show(f"Shares of the group {group}, from the smallest:", cells.group_cells(own))


def _show(title: str, columns: dict[str, list[str]]) -> None:
    from gerrykern.plans.judging.cells import TEXT_COLUMNS

    console.say()
    if title:
        console.say(title)
    console.show_table(columns, left=TEXT_COLUMNS)
