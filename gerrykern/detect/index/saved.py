"""The model file: a zip of ``model.json`` and plain arrays. docs/formats.md describes it."""

import io
import json
import math
import zipfile
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.detect.formats import SavedFormat, require
from gerrykern.detect.index.model import IndexModel
from gerrykern.detect.index.strata import Band
from gerrykern.detect.index.threshold import SeatThreshold
from gerrykern.detect.index.training import Parties, TrainingSet
from gerrykern.smoothing import checks
from gerrykern.smoothing.sample import Setting
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import check_count, check_number
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.version import __version__

FORMAT = SavedFormat(
    name="gerrykern model",
    version=2,
    title="a gerrykern model",
    noun="model",
    command="gerrykern fit",
    other_start=b"\x1f\x8b",
    other_advice="If `gerrykern fit --margin-test` made it, give it to --margin-test.",
)
_ARRAYS = {
    "election": "<i8",
    "contested": "<i8",
    "features": "<f8",
    "seat_share": "<f8",
    "weight": "<f8",
}
_MOST_BYTES = 2 * 10**9


def save(path: PathLike, model: IndexModel) -> None:
    """Write a model. The same model always gives the same bytes."""
    reference, options = model.reference, dict(model.options)
    if not isinstance(options["random_state"], int | np.integer):
        options["random_state"] = None  # a generator has done its work
    header = {
        **FORMAT.header,
        "written_by": __version__,
        "options": options,
        "curves": model.threshold._curves,
        "threshold_errors": model.threshold.errors_.to_dict("list"),
        "min_radius": reference.min_radius,
        "strata": [
            b._asdict() | s._asdict()
            for b, s in zip(reference.bands, reference.settings, strict=True)
        ],
        "notes": model.notes,
        "index": model.reference_index.to_dict(),
    }
    if reference.originals is None:
        header["version"] = 1  # which lacks nothing else, and which earlier releases open
    else:
        header["originals"] = reference.originals
    members = {"model.json": json.dumps(header, default=lambda v: np.asarray(v).tolist()).encode()}
    for name, kind in _ARRAYS.items():
        members[name] = np.asarray(getattr(reference.parties, name), kind).tobytes()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    write_files({path: buffer.getvalue()})


def load(path: PathLike) -> IndexModel:
    """Read a model, trusting nothing in it: the kernels do not check their indices."""
    return FORMAT.load(path, _header, _model)


def _header(data: bytes) -> Any:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require(sum(e.file_size for e in archive.infolist()) < _MOST_BYTES, "it is too large")
        return json.loads(archive.read("model.json"))


def _is_sound_curve(knots: Floats, coefficients: Floats) -> bool:
    """Whether these make a cubic B-spline from 1 upwards, with no value beyond a half."""
    if knots.shape != (len(coefficients) + 4,) or len(knots) < 8 or coefficients.ndim != 1:
        return False
    is_clamped = (knots[:4] == 1).all() and (knots[-4:] == knots[-1]).all()
    if not is_clamped:
        return False
    return bool((np.diff(knots[3:-3]) > 1e-9).all() and (abs(coefficients) <= 0.5).all())


def _model(header: dict[str, Any], data: bytes) -> IndexModel:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        arrays: dict[str, Any] = {
            name: np.frombuffer(archive.read(name), kind) for name, kind in _ARRAYS.items()
        }
    index = pd.Series(header["index"], dtype=float, name="index").rename_axis("election")
    require(isinstance(header["index"], dict) and index.between(0, 0.5).all(), "an index is wrong")
    parties = Parties(**arrays | {"features": arrays["features"].reshape(-1, 2)})
    require(len({len(column) for column in parties}) == 1, "its arrays differ in length")
    shares = np.column_stack([parties.features, parties.seat_share, parties.weight])
    require(((shares >= 0) & (shares <= 1)).all(), "a share is not from 0 to 1")
    originals = np.array(header.get("originals", range(len(index))), np.int64)
    is_whole = originals.shape == index.shape and np.array_equal(originals[originals], originals)
    held = np.array_equal(np.unique(parties.election), np.unique(originals))
    require(is_whole and held and originals.min() >= 0, "an election is lost")

    bands, settings = [], []
    for stratum in header["strata"]:
        band = Band(check_count("start", stratum["start"]), check_count("stop", stratum["stop"]))
        elections = parties.election[band.holds(parties.contested)]
        require(len(np.unique(elections)) > 1, "a stratum is empty")
        k = checks.neighbor_counts(stratum["n_neighbors"], len(elections), 2)
        bands.append(band)
        settings.append(Setting(k, checks.scales(stratum["scale"], 2)))
    starts = [band.start for band in bands]
    require(starts[0] == 1 and starts == sorted(set(starts)), "the strata are out of order")

    threshold = SeatThreshold(header["options"]["random_state"])
    threshold._curves = [
        (np.array(knots, float), np.array(c, float)) for knots, c in header["curves"]
    ]
    threshold.errors_ = pd.DataFrame(header["threshold_errors"])
    ends = [knots[-1] for knots, _ in threshold._curves]
    require(ends[0] > 1 and ends == sorted(ends) and math.isfinite(ends[-1]), "a curve is wrong")
    for knots, coefficients in threshold._curves:
        require(_is_sound_curve(knots, coefficients), "a curve is wrong")
    min_radius = check_number("min_radius", header["min_radius"])
    copies = originals if "originals" in header else None
    reference = TrainingSet(parties, bands, settings, min_radius, copies)
    return IndexModel(
        header["options"], threshold, reference, index, list(map(str, header.get("notes", [])))
    )
