"""The flags that the ``plans`` commands share."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Argument, Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import as_flags

if TYPE_CHECKING:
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
On: TypeAlias = Annotated[
    list[str] | None,
    Option(
        metavar="RESULTS=MAP",
        help="The column of the results, and that of the map, which name the stations. Repeat it "
        "for a key of several. By default the key is found by content.",
    ),
]
Layer: TypeAlias = Annotated[
    str | None, Option(metavar="NAME", help="The layer to read, in a map that has several.")
]
Coordinates: TypeAlias = Annotated[
    str | None,
    Option(
        metavar="LON,LAT",
        help="The columns with polling stations' positions, from which their neighbours are "
        "estimated. By default, those that have such names.",
    ),
]


@dataclass
class PrecinctFlags:
    """The flags that read a graph."""

    graph: Annotated[
        list[str],
        Argument(
            metavar="MAP...",
            help="A zip from Dave's Redistricting, GerryChain's JSON, a file of shapes, or a table "
            "of precincts or polling stations. Several files are the parts of one map.",
        ),
    ]
    results: Annotated[
        list[str] | None,
        Option(
            metavar="FILE...",
            help="The votes by polling station, to be joined to MAP. If they need the reader's "
            "flags, use `plans join` first.",
        ),
    ] = None
    on: On = None
    aliases: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Coalitions among the parties of --results: a table with the columns label,party.",
        ),
    ] = None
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
            help="Neighbours, beside any that MAP has: a table with the columns source,target, "
            "or JSON with a list for each id.",
        ),
    ] = None
    shapes: Annotated[
        str | None, Option(metavar="FILE", help="The precincts' polygons, if MAP has none.")
    ] = None
    layer: Layer = None
    bridge_islands: Annotated[
        bool, Option("--bridge-islands", help="Join each island to its nearest precinct.")
    ] = False
    coordinates: Coordinates = None
    drop_incomplete: Annotated[
        bool,
        Option("--drop-incomplete", help="Leave out stations that lack a position or a count."),
    ] = False

    def words(self) -> list[str]:
        """Return these options as words of a command."""
        options = vars(self) | {"graph": None}
        if self.population == "population":
            del options["population"]
        return [*self.graph, *as_flags(options)]

    def read(self, **options: Any) -> "PrecinctGraph":
        """Read the graph, and print its notes."""
        maps, results = self.graph, self.results
        graph = gk.plans.read_precincts(
            maps if len(maps) > 1 else maps[0],
            self.population,
            self.parties,
            edges=self.edges,
            shapes=self.shapes,
            layer=self.layer,
            bridge_islands=self.bridge_islands,
            coordinates=self.coordinates,
            drop_incomplete=self.drop_incomplete,
            results=(results if len(results) > 1 else results[0]) if results else None,
            on=self.on,
            reading={"aliases": self.aliases} if self.aliases else None,
            **options,
        )
        console.note(*graph.notes)
        return graph
