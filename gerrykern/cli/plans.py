"""The ``plans`` commands that draw plans and maps."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Form, Format, Jobs, SeedOption
from gerrykern.cli.plan_verdicts import show_audit
from gerrykern.cli.precincts import METHOD_HELP, Blocks, Counties, Join, Method, PrecinctFlags, Thin
from gerrykern.support.files import check_target, reserve_outputs, write_files
from gerrykern.support.text import count

if TYPE_CHECKING:
    from gerrykern.plans import PrecinctGraph

Districts: TypeAlias = Annotated[int, Option(help="The number of districts.")]
Tolerance: TypeAlias = Annotated[
    float, Option(help="How far a population may be from the mean, as a share.")
]


def sample(
    precincts: PrecinctFlags,
    districts: Districts,
    out: Annotated[
        str,
        Option(
            "--out",
            "-o",
            metavar="FILE",
            help="The file to write: a CSV, or a .gke for `plans test --ensemble`.",
        ),
    ],
    n_plans: Annotated[int, Option("--plans", help="The number of fair plans.")] = 1000,
    method: Annotated[Method, Option(help=METHOD_HELP)] = Method.uniform,
    counties: Counties = None,
    tolerance: Tolerance = 0.05,
    thin: Thin = None,
    chains: Annotated[int, Option(help="Independent chains.")] = 4,
    temperatures: Annotated[
        int,
        Option(
            help="For uniform plans, the number of temperatures that help the sampler pass "
            "between valid plans. 1 turns that off."
        ),
    ] = 4,
    seed: SeedOption = 0,
    jobs: Jobs = None,
    form: Form = Format.table,
) -> None:
    """Draw fair plans, and show whether the chains agree."""
    from gerrykern.plans.sampling.ensemble_file import ENDING

    reserve_outputs(out)
    graph = precincts.read()
    options: dict[str, Any] = {"n_chains": chains, "n_temperatures": temperatures, "n_jobs": jobs}
    options |= {"method": method.value, "counties": counties}
    fair = gk.plans.sample_ensemble(
        graph, districts, n_plans, tolerance, thin, random_state=seed, **options
    )
    if out.lower().endswith(ENDING):
        gk.plans.save_ensemble(out, graph, fair)
    else:
        gk.plans.write_plans(out, graph, fair.plans)
    rates = fair.acceptance
    swaps = f" and {rates['swaps'].mean():.0%} of swaps" if rates["level"].any() else ""
    moves = rates.loc[rates["level"] == 0, "moves"].mean()
    console.note(
        f"Wrote {count(n_plans, 'plan')} to {out}. Accepted {moves:.0%} of moves{swaps}.",
        f"They are {fair.kind}.",
    )
    console.show_frame(fair.diagnostics.assign(method=fair.method), form)


def gerrymander(
    precincts: PrecinctFlags,
    districts: Districts,
    party: Annotated[str, Option(help="The party to draw for.")],
    out: Annotated[str, Option("--out", "-o", metavar="FILE", help="The CSV to write.")],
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

    reserve_outputs(out)
    graph = precincts.read()
    options: dict[str, Any] = {"margin": margin, "seats": seats, "random_state": seed}
    best = gk.plans.gerrymander(
        graph, districts, party, tolerance, time_limit, n_jobs=jobs, **options
    )
    gk.plans.write_plans(out, graph, best.assignment)
    console.note(f"Wrote {out}.")
    row = {"party": party, "seats": best.seats, "proven_optimal": best.optimal}
    row |= {"at_start": best.stages["start"], "after_ilp": best.stages["ilp"]}
    console.show_frame(pd.DataFrame([row]), form)


def map_(
    precincts: PrecinctFlags,
    out: Annotated[
        str, Option("--out", "-o", metavar="FILE", help="The picture to write: .png, .svg or .pdf.")
    ],
    plan: Annotated[
        str | None,
        Option(
            metavar="FILE|ATTRIBUTE",
            help="The plan to draw: a file, or an attribute of the precincts. By default, the "
            "results' own districts.",
        ),
    ] = None,
    column: Annotated[
        str | None, Option(metavar="NAME", help="The plan to draw, in a file that has several.")
    ] = None,
    join: Join = None,
    blocks: Blocks = None,
) -> None:
    """Draw a plan on the map."""
    from gerrykern.plans.reading.plans import own_plan
    from gerrykern.report.canvas import image_format

    kind = image_format(out)
    reserve_outputs(out)
    graph = precincts.read()
    own = (
        gk.plans.read_plan(plan, graph, column, join=join, blocks=blocks)
        if plan
        else own_plan(graph)
    )
    console.note(*own.notes)
    write_files({out: _map_image(graph, own, None, kind)})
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
    from gerrykern.plans.export import graph_json, plans_csv

    if out is not None:
        check_target(out, folder=True)
    graph, shapes = gk.plans.simulate_city(random_state=seed)
    console.note(
        "This city is simulated. The tested plan is drawn for Birch, in 25 districts within 10%."
    )
    drawn = gk.plans.gerrymander(
        graph, n_districts=25, party="Birch", tolerance=0.1, time_limit=5, random_state=seed
    ).assignment
    audit = gk.plans.audit_plans(graph, drawn, tolerance=0.1, random_state=seed)
    if out is not None:
        files: dict[str, str | bytes] = {
            "city.json": graph_json(graph),
            "city.geojson": json.dumps(shapes),
            "fair.csv": plans_csv(graph, audit.ensemble.plans),
            "drawn.csv": plans_csv(graph, drawn),
            "drawn.png": _map_image(graph, drawn, shapes, "png", "A simulated city: "),
        }
        write_files({Path(out) / name: content for name, content in files.items()})
        console.note(f"Wrote {', '.join(files)} to {out}.")
    show_audit(audit, form)


def _map_image(
    graph: "PrecinctGraph", plan: Any, shapes: Any, kind: str, title_prefix: str = ""
) -> bytes:
    from gerrykern.report import canvas

    figure = canvas.new_figure(9, 7)
    ax = gk.report.plot_plan(graph, plan, shapes, figure.subplots())
    ax.set_title(title_prefix + ax.get_title())
    return canvas.image(figure, kind, dpi=150)
