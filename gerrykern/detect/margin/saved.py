"""The margin test's file: gzipped JSON. docs/formats.md describes it."""

import gzip
import hashlib
import io
import json
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.detect.formats import SavedFormat, require
from gerrykern.detect.margin.table import (
    ELECTION_COLUMNS,
    LEAST_ELECTIONS,
    PARTY_COLUMNS,
    ReferenceTable,
)
from gerrykern.kernels.votes.rules import FINGERPRINT_COLUMNS, LARGEST_LEAD, LEAST_CONTESTED
from gerrykern.support.files import PathLike
from gerrykern.support.text import encodable

FORMAT = SavedFormat(
    name="gerrykern margin test",
    version=2,
    title="a saved margin test",
    noun="test",
    command="gerrykern fit --margin-test",
    other_start=b"PK",
    other_advice="If `gerrykern fit` made it without --margin-test, it is a model for the index: "
    "give it to --model.",
)
#: This version of the format has no ``edge_residual``. A reference without one is saved in it.
_WITHOUT_EDGE = 1
_MOST_BYTES = 5 * 10**8
_MOST_DISTRICTS = 10**9
_RANGES = {
    "districts": (1, _MOST_DISTRICTS),
    "score": (0, 1000),
    "contested": (LEAST_CONTESTED, _MOST_DISTRICTS),
    "seats": (0, _MOST_DISTRICTS),
    "weight": (1e-6, 1),
    "lead": (-LARGEST_LEAD, LARGEST_LEAD),
    "spread": (1e-6, 1),
    "residual": (-100, 100),
    "edge_residual": (-100, 100),
    **dict.fromkeys(FINGERPRINT_COLUMNS, (-1e9, 1e9)),
}


def digest(elections: pd.DataFrame, parties: pd.DataFrame) -> str:
    """Eight characters that change with any figure of a reference."""
    text = json.dumps([elections.to_dict("list"), parties.to_dict("list")])
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def to_bytes(table: ReferenceTable) -> bytes:
    """The content of the file. The same table always gives the same bytes."""
    content = {
        **FORMAT.header,
        "version": FORMAT.version if table.has_edge else _WITHOUT_EDGE,
        "name": table.name,
        "reference_version": table.version,
        "credits": dict(table.credits),
        "elections": table.elections.to_dict("list"),
        "parties": table.parties.to_dict("list"),
    }
    return gzip.compress(json.dumps(content, separators=(",", ":")).encode(), mtime=0)


def load(path: PathLike) -> ReferenceTable:
    """Read a file, trusting nothing in it."""
    return FORMAT.load(path, _content, lambda content, _: _table(content))


def _content(data: bytes) -> Any:
    text = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MOST_BYTES + 1)
    require(len(text) <= _MOST_BYTES, "it is too large")
    return json.loads(text)


def _table(content: dict[str, Any]) -> ReferenceTable:
    columns = dict(PARTY_COLUMNS)
    if content["version"] == _WITHOUT_EDGE:
        del columns["edge_residual"]
    elections = _frame(content["elections"], ELECTION_COLUMNS)
    parties = _frame(content["parties"], columns)
    require(len(elections) >= LEAST_ELECTIONS, "it has too few elections")
    numbers = np.unique(parties["number"])
    require(np.array_equal(numbers, np.arange(len(elections))), "an election is lost")
    require((parties["seats"] <= parties["contested"]).all(), "a party has too many seats")
    credits = {encodable(source): encodable(text) for source, text in content["credits"].items()}
    name, version = encodable(content["name"]), encodable(content["reference_version"])
    return ReferenceTable(name, version, elections, parties, credits)


def _frame(columns: dict[str, Any], kinds: dict[str, type]) -> pd.DataFrame:
    checked: dict[str, Any] = {}
    for name, kind in kinds.items():
        values, wrong = columns[name], f"the column {name} is wrong"
        require(isinstance(values, list), wrong)
        if kind is str:
            checked[name] = list(map(encodable, values))
            continue
        array = np.array(values, np.float64)
        low, high = _RANGES.get(name, (0, 2**31))
        require(array.ndim == 1 and ((array >= low) & (array <= high)).all(), wrong)
        require(kind is float or (array % 1 == 0).all(), wrong)
        checked[name] = array
    return pd.DataFrame(checked).astype(kinds)
