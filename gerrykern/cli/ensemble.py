"""The ``plans test`` command."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Form, Format, Jobs, SeedOption, as_flags, split_commas
from gerrykern.cli.plan_verdicts import TableKind, show_audit
from gerrykern.cli.precincts import METHOD_HELP, Blocks, Join, Method, PrecinctFlags, Thin
from gerrykern.cli.reading import ReadingFlags
from gerrykern.support.files import reserve_outputs

if TYPE_CHECKING:
    from gerrykern.plans import PlanAudit, PrecinctGraph


class Statistic(StrEnum):
    """What the p-value is of."""

    margins = "margins"
    seats = "seats"


@dataclass
class SamplingFlags:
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
        Option(
            help="Stop drawing after this many seconds. By default that is 300, or no limit for "
            "--plans and for uniform plans."
        ),
    ] = None
    n_plans: Annotated[
        int | None, Option("--plans", help="Draw exactly this many fair plans instead.")
    ] = None
    thin: Thin = None
    split_counties: Annotated[
        int | None,
        Option(help="Aim at this many split counties, in place of the tested plan's number."),
    ] = None
    ignore_counties: Annotated[
        bool, Option("--ignore-counties", help="Draw the fair plans without regard to counties.")
    ] = False
    minority_districts: Annotated[
        list[str] | None,
        Option(
            metavar="GROUP=SHARE",
            help="Draw only plans with at least as many districts over this share of a group as "
            "the tested plan has, as in Black=0.5. It is no legal test. May be repeated.",
        ),
    ] = None

    def flags(self) -> list[str]:
        """Return these options as words of a command."""
        options = {"plans" if k == "n_plans" else k: v for k, v in vars(self).items()}
        return as_flags(options)

    def shares(self) -> dict[str, float]:
        """Return the share that --minority-districts gives each group."""
        shares = {}
        for entry in split_commas(self.minority_districts):
            group, _, share = entry.rpartition("=")
            try:
                value = float(share[:-1]) / 100 if share.endswith("%") else float(share)
            except ValueError:
                group = ""
            if not group or group in shares:
                raise gk.InputError(
                    f"--minority-districts takes each group once, with a share, as in Black=0.5; "
                    f"got {entry!r}."
                )
            shares[group] = value
        return shares

    def given(self) -> dict[str, Any]:
        """Return the given options as keyword arguments of `audit_plans`."""
        options = vars(self) | {"minority_districts": self.shares() or None}
        stated = {k: v for k, v in options.items() if v is not None and v is not False}
        return {k: getattr(v, "value", v) for k, v in stated.items()}

    def refuse_beside_ensemble(self) -> None:
        """Stop if any of these options is given, since they cannot change saved plans."""
        if given := self.given():
            flags = ", ".join("--" + each.removeprefix("n_").replace("_", "-") for each in given)
            raise gk.InputError(f"An --ensemble is already drawn. Leave {flags} out.")


def test(
    precincts: PrecinctFlags,
    sampling: SamplingFlags,
    plan: Annotated[
        list[str] | None,
        Option(
            metavar="FILE|ATTRIBUTE",
            help="The plan to test: a table of precincts or blocks, a file of the districts' "
            "shapes, or an attribute of the precincts. May be repeated. By default, the results' "
            "own districts.",
        ),
    ] = None,
    election: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]A,B",
            help="The attributes with the parties' votes in one election, or the code of "
            "one in Dave's Redistricting's files, such as E_20_PRES. May be repeated.",
        ),
    ] = None,
    votes_for: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]whole-map|candidates",
            help="Whether the votes are for one office or list across the whole map, or for each "
            "district's own candidates. Unless they are known to be for the whole map, a plan must "
            "be unusual with blended votes too. May be repeated, with an election's name.",
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="A,B|all", help="The plans to test, in a file that has several."),
    ] = None,
    join: Join = None,
    blocks: Blocks = None,
    regions: Annotated[
        str | None,
        Option(
            metavar="ATTRIBUTE",
            help="The attribute that names regions, such as provinces. No fair district crosses "
            "one, and each keeps its real number of districts.",
        ),
    ] = None,
    counties: Annotated[
        str | None,
        Option(
            metavar="ATTRIBUTE",
            help="The attribute that names counties. The fair plans then split about as many as "
            "the tested plan does.",
        ),
    ] = None,
    groups: Annotated[
        list[str] | None,
        Option(
            metavar="A,B", help="The attributes that count groups of people, such as minorities."
        ),
    ] = None,
    group_base: Annotated[
        str | None,
        Option(
            metavar="ATTRIBUTE", help="The people of whom the groups are shares, such as adults."
        ),
    ] = None,
    name: Annotated[
        str | None, Option(help="What to call the plan in the verdict and the page.")
    ] = None,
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
        Option(metavar="FILE", help="Use a model from `gerrykern fit` in place of --reference."),
    ] = None,
    out: Annotated[
        str | None,
        Option(
            "--out",
            "-o",
            metavar="DIR|FILE.html",
            help="Write a page. A folder gets the tables as CSV too.",
        ),
    ] = None,
    table: Annotated[
        TableKind, Option(help="The table for --format csv or json, or one to add in the terminal.")
    ] = TableKind.parties,
    seed: SeedOption = 0,
    jobs: Jobs = None,
    form: Form = Format.table,
) -> None:
    """Test plans against fair ones: compact plans drawn at random on the same precincts."""
    from gerrykern.plans.graph import without_minor_parties

    if model and reference:
        raise gk.InputError("A --model has its own training set. Leave --reference out.")
    if ensemble:
        sampling.refuse_beside_ensemble()
    _reserve(save, out)
    stated = {"plan": plan, "election": election, "column": column, "join": join, "blocks": blocks}
    stated |= {"votes_for": votes_for, "regions": regions}
    stated |= {"counties": counties, "groups": groups, "group_base": group_base, "name": name}
    stated |= {"ensemble": ensemble, "statistic": statistic, "reference": reference, "model": model}
    elections = _elections(precincts.parties, election)
    graph = _with_parties_of(elections, precincts).read(
        groups=list(dict.fromkeys([*split_commas(groups), *sampling.shares()])) or None,
        group_base=group_base,
        regions=regions or _regions_of(ensemble),
    )
    tested = _tested_plans(graph, plan, column, join, blocks)
    plan_notes = dict.fromkeys(note for one in tested for note in one.notes)
    console.note(*plan_notes)
    other_elections = _other_elections(model, reference)
    audit = gk.plans.audit_plans(
        graph,
        tested,
        None if ensemble is None else _fair_plans(ensemble, graph, join),
        elections=elections and _as_read(elections, graph),
        votes_for=_votes_for(
            votes_for, list(elections or without_minor_parties(graph).own_elections())
        ),
        counties=counties,
        statistic=statistic and statistic.value,
        reference=other_elections,
        name=name,
        random_state=seed,
        n_jobs=jobs,
        **sampling.given(),
    )
    console.note(*(note for note in audit.notes if note not in {*graph.notes, *plan_notes}))
    if save is not None:
        gk.plans.save_ensemble(save, graph, audit.ensemble)
        console.note(f"Wrote the fair plans to {save}.")
    if out is not None:
        words = [*precincts.words(), *as_flags(stated), *sampling.flags(), "--seed", str(seed)]
        _write_page(audit, out, words, [ensemble, model, *(reference or ())])
    show_audit(audit, form, table)


def _reserve(save: str | None, out: str | None) -> None:
    reserve_outputs(save)
    if out is not None:
        from gerrykern.report.plan_page import plan_outputs

        reserve_outputs(*plan_outputs(out))


def _with_parties_of(
    elections: dict[str, list[str]] | None, precincts: PrecinctFlags
) -> PrecinctFlags:
    if elections is None:
        return precincts
    return replace(precincts, parties=[party for own in elections.values() for party in own])


def _regions_of(ensemble: str | None) -> str | None:
    """Return the attribute that names the regions of a saved ensemble, if it has any."""
    from gerrykern.plans.sampling.ensemble_file import is_saved, saved_regions

    if ensemble and is_saved(ensemble) and (regions := saved_regions(ensemble)):
        console.note(f"Took the regions {regions!r} from {ensemble}.")
        return regions
    return None


def _tested_plans(
    graph: "PrecinctGraph",
    sources: list[str] | None,
    column: list[str] | None,
    join: str | None,
    blocks: list[str] | None,
) -> list[Any]:
    """Read the plans that --plan names, or else take the results' own districts."""
    from gerrykern.plans.reading.plans import own_plan, read_several

    titles = None if column == ["all"] else split_commas(column)
    read = (read_several(source, graph, titles, join, blocks) for source in sources or ())
    return [plan for plans in read for plan in plans] or [own_plan(graph)]


def _other_elections(model: str | None, reference: list[str] | None) -> Any:
    if reference:
        return ReadingFlags().read(reference, "Training set: ")
    return gk.BiasDetector.load(model) if model else None


def _write_page(audit: "PlanAudit", out: str, words: list[str], files: list[str | None]) -> None:
    """Write the page, which cites the command of these `words` and credits these `files` too."""
    audit = replace(audit, origin=audit.origin.with_files(filter(None, files)))
    command = ["gerrykern", "plans", "test", *words, "--out", "report"]
    written = gk.report.write_plan_report(audit, out, command=command)
    console.note(f"Wrote {', '.join(map(str, written))}.")


def _elections(parties: list[str] | None, given: list[str] | None) -> dict[str, list[str]] | None:
    """Return the parties of each --election. Any --parties make one more, which comes first."""
    if not given:
        return None
    found = {}
    entries = [",".join(parties), *given] if parties else given
    for entry in entries:
        name, _, own = entry.rpartition("=")
        name = name or ", ".join(split_commas([own]))
        if name in found:
            raise gk.InputError(f"The election {name!r} is given twice. Give each once.")
        # One name alone is the code of an election in Dave's Redistricting's files.
        is_code = re.fullmatch(r"E_[^,.]+", own)
        found[name] = [f"{own}.Dem", f"{own}.Rep"] if is_code else split_commas([own])
    return found


def _votes_for(given: list[str] | None, elections: list[str]) -> dict[str, str] | None:
    """Return what --votes-for says of each election. An unnamed entry is for all the others."""
    kinds: dict[str, str] = {}
    for entry in given or ():
        name, _, kind = entry.rpartition("=")
        name = name if name in elections else ", ".join(split_commas([name]))
        if kinds.setdefault(name, kind) != kind:
            raise gk.InputError(
                f"--votes-for says both {kinds[name]!r} and {kind!r} of the same votes. Give it "
                "once for each election, as in --votes-for List=whole-map."
            )
    others = dict.fromkeys(elections, kinds.pop("")) if "" in kinds else {}
    return others | kinds or None


def _as_read(elections: dict[str, list[str]], graph: "PrecinctGraph") -> dict[str, list[str]]:
    """Spell each election's parties as the graph's file spells them."""
    from gerrykern.tables.spelling import header_key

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
