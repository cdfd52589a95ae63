"""The ``plans`` commands."""

import json
from dataclasses import dataclass
from os.path import lexists
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Argument, Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Form, Format, Jobs, SeedOption
from gerrykern.cli.reading import Reading
from gerrykern.support.files import check_target, write_files
from gerrykern.support.text import count

if TYPE_CHECKING:
    from gerrykern.plans import PlanComparison, PrecinctGraph
    from gerrykern.support.arrays import Ints

Districts: TypeAlias = Annotated[int, Option(help="The number of districts.")]
Tolerance: TypeAlias = Annotated[
    float, Option(help="How far a population may be from the mean, as a share.")
]
Thin: TypeAlias = Annotated[
    int | None, Option(help="Steps between plans. By default 25 a precinct.")
]
Count: TypeAlias = Annotated[int, Option("--plans", help="The number of fair plans.")]
Plan: TypeAlias = Annotated[
    str,
    Option(metavar="FILE|ATTRIBUTE", help="A file of one plan, or the attribute that holds it."),
]
PlansOut: TypeAlias = Annotated[
    str, Option("--out", "-o", metavar="FILE", help="The CSV to write.")
]


@dataclass
class Precincts:
    """The flags that read a graph."""

    graph: Annotated[
        str, Argument(metavar="GRAPH", help="GerryChain's JSON, or a table of precincts.")
    ]
    population: Annotated[str, Option(metavar="NAME", help="The population's attribute.")] = (
        "population"
    )
    parties: Annotated[
        list[str] | None, Option(metavar="A,B", help="The attributes with the parties' votes.")
    ] = None
    edges: Annotated[
        str | None, Option(metavar="FILE", help="With a table of precincts: source,target.")
    ] = None

    def read(self, out: str | None = None) -> "PrecinctGraph":
        """Read the graph, having checked that `out` can be written."""
        if out is not None:
            check_target(out, inputs=filter(None, (self.graph, self.edges)))
        return gk.plans.read_precincts(self.graph, self.population, self.parties, edges=self.edges)


def sample(
    precincts: Precincts,
    districts: Districts,
    out: PlansOut,
    n_plans: Count = 1000,
    tolerance: Tolerance = 0.05,
    thin: Thin = None,
    chains: Annotated[int, Option(help="Independent chains.")] = 4,
    temperatures: Annotated[int, Option(help="Levels of tempering; 1 is none.")] = 4,
    seed: SeedOption = 0,
    jobs: Jobs = None,
    form: Form = Format.table,
) -> None:
    """Draw fair plans, and show whether the chains agree."""
    graph = precincts.read(out)
    options: dict[str, Any] = {"n_chains": chains, "n_temperatures": temperatures, "n_jobs": jobs}
    fair = gk.plans.sample_ensemble(
        graph, districts, n_plans, tolerance, thin, random_state=seed, **options
    )
    gk.plans.write_plans(out, graph, fair.plans)
    rates = fair.acceptance
    swaps = f" and {rates['swaps'].mean():.0%} of swaps" * (temperatures > 1)
    moves = rates.loc[rates["level"] == 0, "moves"].mean()
    console.note(f"Wrote {count(n_plans, 'plan')} to {out}. Accepted {moves:.0%} of moves{swaps}.")
    console.show_frame(fair.diagnostics, form)


def gerrymander(
    precincts: Precincts,
    districts: Districts,
    party: Annotated[str, Option(help="The party to draw for.")],
    out: PlansOut,
    tolerance: Tolerance = 0.05,
    time_limit: Annotated[float, Option(help="Seconds to search for.")] = 20,
    margin: Annotated[float, Option(help="The least lead, as a share of a district's votes.")] = 0,
    seats: Annotated[int | None, Option(help="Stop at this many seats.")] = None,
    seed: SeedOption = 0,
    jobs: Jobs = None,
    form: Form = Format.table,
) -> None:
    """Draw the plan that gives one party the most seats."""
    import pandas as pd

    graph = precincts.read(out)
    options: dict[str, Any] = {"margin": margin, "seats": seats, "random_state": seed}
    best = gk.plans.gerrymander(
        graph, districts, party, tolerance, time_limit, n_jobs=jobs, **options
    )
    gk.plans.write_plans(out, graph, best.assignment)
    console.note(f"Wrote {out}.")
    row = {"party": party, "seats": best.seats, "proven_optimal": best.optimal}
    row |= {"at_start": best.stages["start"], "after_ilp": best.stages["ilp"]}
    console.show_frame(pd.DataFrame([row]), form)


def test(
    precincts: Precincts,
    plan: Plan,
    n_plans: Count = 1000,
    tolerance: Annotated[
        float | None, Option(help="For the fair plans. By default the plan's own, rounded up.")
    ] = None,
    thin: Thin = None,
    reference: Annotated[
        list[str] | None, Option(metavar="FILE|NAME", help="Elections, to show the natural bias.")
    ] = None,
    model: Annotated[str | None, Option(metavar="FILE", help="A saved reference instead.")] = None,
    seed: SeedOption = 0,
    jobs: Jobs = None,
    form: Form = Format.table,
) -> None:
    """Test a plan against fair plans on the same precincts."""
    from gerrykern.plans.outcomes import deviation, need_parties

    if model and reference:
        raise gk.InputError("A --model has its own reference. Leave --reference out.")
    graph = precincts.read()
    need_parties(graph)
    own = _one_plan(graph, plan)
    usual: Any = gk.BiasDetector.load(model) if model else None
    if reference:
        usual = Reading().read(reference, "Reference: ")
    if tolerance is None:
        tolerance = min((deviation(graph, own) * 100 // 1 + 1) / 100, 1)
        console.note(f"Took a tolerance of {tolerance:.0%}, the plan's own rounded up.")
    fair = gk.plans.sample_ensemble(
        graph, own.max() + 1, n_plans, tolerance, thin, random_state=seed, n_jobs=jobs
    )
    _show_test(gk.plans.compare_plan(graph, own, fair, usual), form)


def map_(
    precincts: Precincts,
    plan: Plan,
    shapes: Annotated[str, Option(metavar="FILE", help="The precincts as GeoJSON.")],
    out: Annotated[str, Option("--out", "-o", metavar="FILE", help=".png, .svg or .pdf.")],
) -> None:
    """Draw a plan on the map."""
    from gerrykern.report.canvas import image_format

    kind, graph = image_format(out), precincts.read(out)
    write_files({out: _map_image(graph, _one_plan(graph, plan), shapes, kind)})
    console.note(f"Wrote {out}.")


def demo(
    out: Annotated[
        str | None,
        Option("--out", "-o", metavar="DIR", help="Write the city, its plans and a map."),
    ] = None,
    seed: SeedOption = 0,
    form: Form = Format.table,
) -> None:
    """Gerrymander a simulated city, and catch it with fair plans. Works offline."""
    from gerrykern.plans.store import graph_json, plans_csv

    if out is not None:
        check_target(out, folder=True)
    graph, shapes = gk.plans.simulate_city(random_state=seed)
    console.note(
        "This city is simulated. The tested plan is drawn for Birch, in 25 districts within 10%."
    )
    fair = gk.plans.sample_ensemble(graph, 25, 400, 0.1, random_state=seed)
    drawn = gk.plans.gerrymander(graph, 25, "Birch", 0.1, 5, random_state=seed).assignment
    if out is not None:
        files: dict[str, str | bytes] = {
            "city.json": graph_json(graph),
            "city.geojson": json.dumps(shapes),
            "fair.csv": plans_csv(graph, fair.plans),
            "drawn.csv": plans_csv(graph, drawn),
            "drawn.png": _map_image(graph, drawn, shapes, "png", "A simulated city: "),
        }
        write_files({Path(out) / name: content for name, content in files.items()})
        console.note(f"Wrote {', '.join(files)} to {out}.")
    _show_test(gk.plans.compare_plan(graph, drawn, fair), form)


def _one_plan(graph: "PrecinctGraph", name: str) -> "Ints":
    if not lexists(name) and not name.lower().endswith(".csv"):
        return graph.plan(name)
    plans = gk.plans.read_plans(name, graph)
    if len(plans) > 1:
        console.note(f"{name} has {len(plans):,} plans. Took the first.")
    return plans[0]


def _map_image(
    graph: "PrecinctGraph", plan: "Ints", shapes: Any, kind: str, lead: str = ""
) -> bytes:
    from gerrykern.report import canvas

    figure = canvas.new_figure(9, 7)
    ax = gk.report.plot_plan(graph, plan, shapes, figure.subplots())
    ax.set_title(lead + ax.get_title())
    return canvas.image(figure, kind, dpi=150)


def _show_test(found: "PlanComparison", form: Format) -> None:
    console.note(*(f"Warning: {warning}" for warning in found.warnings))
    summary, parties = found.summary, found.parties
    if form is not Format.table:
        console.show_frame(parties.assign(**summary), form)
        return
    console.say(
        f"Drawn bias: p = {found.p_value:.2g} that a fair plan's seats are as unusual "
        f"({summary['fair_plans']:,} fair plans, worth {summary['effective_n']:,.0f} draws)."
    )
    columns = {
        "Party": parties["party"],
        "Votes": parties["vote_share"].map("{:.1%}".format),
        "Seats": parties["seats"].map("{:g}".format),
        "Fair plans": [
            f"{p.fair_mean:.1f} ({p.fair_low:g}–{p.fair_high:g})" for p in parties.itertuples()
        ],
        "Drawn bias": parties["drawn_bias"].map("{:+.1f}".format),
        "p, as many": parties["p_as_many"].map("{:.3f}".format),
        "p, as few": parties["p_as_few"].map("{:.3f}".format),
    }
    if "index" in summary:
        console.say(
            f"Natural bias: against the reference, fair plans have a median index of "
            f"{summary['fair_index']:.3f}, and {summary['fair_flagged']:.0%} are flagged. "
            f"This plan has {summary['index']:.3f}; p = {summary['index_p_value']:.2g} that a fair "
            "one is as low."
        )
        columns["Natural bias"] = parties["natural_bias"].map("{:+.1f}".format)
    console.say()
    console.show_table(columns, left=["Party"])
