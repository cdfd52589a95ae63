"""The flags that the ``plans`` commands share."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Argument, Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import as_flags
from gerrykern.support.files import PathLike, check_target

if TYPE_CHECKING:
    from collections.abc import Iterable

    from gerrykern.plans import PrecinctGraph


class Method(StrEnum):
    """How fair plans are drawn."""

    uniform = "uniform"
    recom = "recom"
    reversible = "reversible"


METHOD_HELP = (
    "recom and reversible draw compact plans, the second slower but with a known distribution. "
    "uniform draws any valid plan, as the paper does."
)
Thin: TypeAlias = Annotated[
    int | None,
    Option(
        help="The sampler's steps between the plans that it keeps. By default 3 for each "
        "district, or 25 for each precinct if uniform."
    ),
]
Counties: TypeAlias = Annotated[
    str | None,
    Option(
        metavar="ATTRIBUTE",
        help="The attribute that names counties, which the fair plans then keep whole where "
        "they can.",
    ),
]
Blocks: TypeAlias = Annotated[
    list[str] | None,
    Option(
        metavar="CROSSWALK",
        help="For a plan of census blocks, a table with each block's precinct. That or a second "
        "one may give their population.",
    ),
]
Join: TypeAlias = Annotated[
    str | None,
    Option(
        metavar="ATTRIBUTE",
        help="The precincts' attribute that the ids in a plan's file match. By default it is "
        "detected.",
    ),
]


@dataclass
class PrecinctFlags:
    """The flags that read a graph."""

    graph: Annotated[
        str,
        Argument(
            metavar="GRAPH",
            help="A zip from Dave's Redistricting, GerryChain's JSON, a shapefile, a GeoPackage, "
            "GeoJSON, or a table of precincts or polling stations.",
        ),
    ]
    population: Annotated[str, Option(metavar="NAME", help="The population's attribute.")] = (
        "population"
    )
    parties: Annotated[
        list[str] | None, Option(metavar="A,B", help="The attributes with the parties' votes.")
    ] = None
    edges: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Neighbours, beside any that GRAPH has: a table with the columns source,target, "
            "or JSON with a list for each id.",
        ),
    ] = None
    shapes: Annotated[
        str | None, Option(metavar="FILE", help="The precincts' polygons, if GRAPH has none.")
    ] = None
    layer: Annotated[
        str | None, Option(metavar="NAME", help="The layer to read, in a file that has several.")
    ] = None
    bridge_islands: Annotated[
        bool, Option("--bridge-islands", help="Join each island to its nearest precinct.")
    ] = False
    coordinates: Annotated[
        str | None,
        Option(
            metavar="LON,LAT",
            help="The columns with polling stations' positions, from which their neighbours are "
            "estimated.",
        ),
    ] = None
    drop_incomplete: Annotated[
        bool,
        Option("--drop-incomplete", help="Leave out stations that lack a position or a count."),
    ] = False

    def words(self) -> list[str]:
        """These options as words of a command."""
        options = vars(self) | {"graph": None}
        if self.population == "population":
            del options["population"]
        return [self.graph, *as_flags(options)]

    def read(
        self, *outputs: PathLike | None, inputs: "Iterable[str | None]" = (), **options: Any
    ) -> "PrecinctGraph":
        """Read the graph, having checked that the `outputs` can be written."""
        sources = list(filter(None, (self.graph, self.edges, self.shapes, *inputs)))
        for out in outputs:
            if out is not None:
                check_target(out, inputs=sources)
        graph = gk.plans.read_precincts(
            self.graph,
            self.population,
            self.parties,
            edges=self.edges,
            shapes=self.shapes,
            layer=self.layer,
            bridge_islands=self.bridge_islands,
            coordinates=self.coordinates,
            drop_incomplete=self.drop_incomplete,
            **options,
        )
        console.note(*graph.notes)
        return graph
