"""The ensemble file: a zip of ``ensemble.json`` and the plans. docs/formats.md describes it."""

from __future__ import annotations

import hashlib
import io
import json
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.formats import SavedFormat, require
from gerrykern.plans.graph import PrecinctGraph, check_graph, check_plans, distinct_edges
from gerrykern.plans.sampling.ensemble import SAMPLERS, UNKNOWN, Ensemble, rules_of
from gerrykern.plans.sampling.quotas import Quota
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, check_choice, check_count, check_number, listing
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.version import __version__
from gerrykern.support.warning import warn_caller

ENDING = ".gke"
FORMAT = SavedFormat(
    name="gerrykern ensemble",
    version=3,
    title="a saved ensemble",
    noun="ensemble",
    command="gerrykern plans test --save",
    other_start=b"\x1f\x8b",
    other_advice=f"Give a file that `gerrykern plans test --save` wrote, ending in {ENDING}.",
    remake="draw",
)
_TYPES = ("<i1", "<i2", "<i4")
_MOST_BYTES = 2 * 10**9
#: A file without this key is from a release that found no seams, and may have built other bridges.
_KNOWS_SEAMS = "knows_seams"


def save_ensemble(path: PathLike, graph: PrecinctGraph, ensemble: Ensemble) -> None:
    """Save fair plans with their chains and their kind, to test other plans and votes later.

    Parameters
    ----------
    path : str or path
        The file to write, whose name should end in ``.gke``.
    graph : PrecinctGraph
        The precincts on which the plans were drawn. The file keeps their ids, and digests of their
        populations and edges.
    ensemble : Ensemble
        The fair plans. For a bare array of plans, use :func:`write_plans`.

    Examples
    --------
    >>> import tempfile
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(40, random_state=0).graph
    >>> fair = plans.sample_ensemble(graph, 4, 200, 0.2, method="recom", random_state=0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_ensemble(f"{folder}/fair.gke", graph, fair)
    ...     load_ensemble(f"{folder}/fair.gke", graph).method
    'recom'
    """
    if not isinstance(ensemble, Ensemble):
        raise InputError(
            f"ensemble must come from sample_ensemble; got a {type(ensemble).__name__}. "
            "Write bare plans with write_plans."
        )
    plans = check_plans(graph, ensemble.plans)
    kind = next(kind for kind in _TYPES if plans.max() <= np.iinfo(kind).max)
    header = {
        **FORMAT.header,
        # Only regions need version 3, which an earlier release refuses rather than ignore them.
        "version": 2 if ensemble.regions is None else FORMAT.version,
        "written_by": __version__,
        **rules_of(ensemble),
        "ids": graph.ids,
        "digests": _digests(graph, np.arange(len(graph))),
        _KNOWS_SEAMS: True,
        "type": kind,
        "chain": np.asarray(ensemble.chain).tolist(),
        "acceptance": ensemble.acceptance.to_dict("list"),
        "diagnostics": ensemble.diagnostics.to_dict("list"),
    }
    members = {"ensemble.json": json.dumps(header).encode(), "plans": plans.astype(kind).tobytes()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, 1)
    write_files({path: buffer.getvalue()})


def load_ensemble(path: PathLike, graph: PrecinctGraph) -> Ensemble:
    """Read an ensemble that :func:`save_ensemble` wrote.

    Parameters
    ----------
    path : str or path
        The ``.gke`` file. One that is damaged, or of a newer format, is refused.
    graph : PrecinctGraph
        It must have the ids, populations and edges that the plans were drawn on. It may have other
        votes, and its precincts another order.

    Returns
    -------
    Ensemble
        The fair plans, with their precincts in the order of `graph`.

    Examples
    --------
    >>> from gerrykern import plans
    >>> load_ensemble("lost.gke", plans.simulate_city(4, random_state=0).graph)
    Traceback (most recent call last):
    gerrykern.support.errors.InputError: lost.gke: cannot be opened: ...
    """
    check_graph(graph)
    ids, digests, knows_seams, ensemble = FORMAT.load(path, _header, _ensemble)
    advice = "Give the graph that it was drawn on, read in the same way, or draw a new ensemble."
    if set(ids) != set(graph.ids) and ids == list(map(str, range(len(graph)))):
        ids = graph.ids  # they were numbered in order, for want of ids. The digests will tell.
    if other := set(ids) ^ set(graph.ids):
        raise InputError(
            f"{path}: was drawn on another graph: only one of the two has the precincts "
            f"{listing(sorted(other))}. {advice}"
        )
    place = pd.Index(ids).get_indexer(graph.ids)
    for part, digest in _digests(graph, place).items():
        if digests.get(part) == digest:
            continue
        if part == "edges" and not knows_seams and (graph.shapes or graph.points is not None):
            warn_caller(
                f"{path}: was drawn on these precincts with other edges, perhaps because an "
                "earlier version missed some borders. Draw a new ensemble to use them all."
            )
        else:
            raise InputError(f"{path}: was drawn on these precincts with other {part}. {advice}")
    return Ensemble(**ensemble | {"plans": np.take(ensemble["plans"], place, axis=1)})


def is_saved(path: PathLike) -> bool:
    """Whether a file is meant for a saved ensemble, by its name or by its first member's."""
    with suppress(OSError), Path(path).open("rb") as file:
        if Path(path).is_file() and b"ensemble.json" in file.read(64):
            return True
    return str(path).lower().endswith(ENDING)


def saved_regions(path: PathLike) -> str | None:
    """The attribute that names a saved ensemble's regions, with which its graph must be read."""
    regions = FORMAT.load(path, _header, lambda header, _: header.get("regions"))
    return regions and str(regions)


def _digests(graph: PrecinctGraph, place: Ints) -> dict[str, str]:
    """Digests of the populations and the edges, with the precincts moved to `place`."""
    parts = {
        "populations": graph.population[np.argsort(place)].astype("<f8"),
        "edges": distinct_edges(place[graph.edges]).astype("<i8"),
    }
    return {name: hashlib.sha256(array.tobytes()).hexdigest() for name, array in parts.items()}


def _header(data: bytes) -> Any:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require(sum(e.file_size for e in archive.infolist()) < _MOST_BYTES, "it is too large")
        return json.loads(archive.read("ensemble.json"))


class _Contents(NamedTuple):
    """What a file holds."""

    ids: list[str]
    digests: dict[str, str]
    knows_seams: bool
    fields: dict[str, Any]  # of its `Ensemble`


def _ensemble(header: dict[str, Any], data: bytes) -> _Contents:
    """Read and check everything, since the kernels do not check indices."""
    ids, chain = list(map(str, header["ids"])), np.array(header["chain"], np.int64)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        plans = np.frombuffer(archive.read("plans"), check_choice("type", header["type"], _TYPES))
    plans = plans.reshape(len(chain), len(set(ids)))
    require(plans.shape[1] == len(ids), "a precinct is there twice")
    require(plans.min() == 0 and plans.max() < len(ids), "a district's number is wrong")
    require(chain[0] == 0 and np.isin(np.diff(chain), (0, 1)).all(), "its chains are out of order")
    tolerance, counties = header["tolerance"], header["counties"]
    # Version 1 has none of these rules, and version 2 no regions.
    regions = header.get("regions")
    splits, quotas = header.get("split_counties"), header.get("minority_districts", ())
    fields = {
        "plans": plans.astype(np.promote_types(plans.dtype, np.int16)),
        "chain": chain,
        "acceptance": pd.DataFrame(header["acceptance"]),
        "diagnostics": pd.DataFrame(header["diagnostics"]),
        "method": check_choice("method", header["method"], (*SAMPLERS, UNKNOWN)),
        "tolerance": tolerance and check_number("tolerance", tolerance, 0, 1),
        "counties": counties and str(counties),
        "split_counties": splits and check_count("split_counties", splits),
        "minority_districts": tuple(Quota(str(g), float(s), int(n)) for g, s, n in quotas),
        "regions": regions and str(regions),
    }
    return _Contents(ids, dict(header["digests"]), _KNOWS_SEAMS in header, fields)
