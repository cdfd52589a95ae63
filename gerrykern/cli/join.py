"""The ``plans join`` command."""

from typing import Annotated

from typer import Argument, Option

from gerrykern.cli import console
from gerrykern.cli.precincts import Coordinates, Layer, On
from gerrykern.cli.reading import ReadingFlags
from gerrykern.support.files import reserve_outputs
from gerrykern.support.text import count


def join(
    results: Annotated[
        list[str], Argument(metavar="RESULTS...", help="The votes by polling station.")
    ],
    maps: Annotated[
        list[str],
        Option(
            "--map",
            metavar="FILE...",
            help="The precincts' shapes, or a table of the stations' positions. Several files are "
            "the parts of one map.",
        ),
    ],
    out: Annotated[
        str, Option("--out", "-o", metavar="FILE", help="The file to write: .gpkg or .csv.")
    ],
    reading: ReadingFlags,
    on: On = None,
    coordinates: Coordinates = None,
    layer: Layer = None,
) -> None:
    """Join results by polling station to their map, as one file for `plans test`."""
    from gerrykern.plans.reading.joining.join import with_results
    from gerrykern.plans.reading.joining.output import check_ending, write_joined
    from gerrykern.plans.reading.sources import open_source
    from gerrykern.plans.reading.stations import coordinate_names

    check_ending(out)
    reserve_outputs(out)
    notes: list[str] = []
    axes = coordinate_names(coordinates) if coordinates else []
    opened = open_source(maps, layer, [], axes, notes)
    joined = with_results(opened, results, reading.arguments(), on, notes).source
    write_joined(out, joined, notes)
    console.note(*notes, f"Wrote {count(len(joined.sheet), 'precinct')} to {out}.")
