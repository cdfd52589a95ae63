"""Mangled files give a result or an InputError. GERRYKERN_FUZZ sets the number of tries."""

import gzip
import io
import json
import os
import random
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from tests import stations
from tests.places import FIXTURES
from tests.plans.test_read import LINKS, NODES
from tests.results.publishers.test_known import PUBLISHED
from tests.results.reshape.test_shapes import SHAPES
from tests.results.rows.test_elections import SPLIT, WHOLE
from tests.results.rules.test_rules import CASES
from tests.tables.test_formats import HEADER, ROWS, SAVED

TRIES = range(int(os.environ.get("GERRYKERN_FUZZ", "400")))
WORDS = [
    *(bytes([byte]) for byte in b',;\t\n\r" -.%0\xff\0{}'),
    *b"-1 1e999 9999999999999999999999 0.5 NaN Total IND Other votes party seats year".split(),
    *b"state office county majority share #N/A Senate 2001".split(),
    *b"precinct winner stage round candidate election district 1,234 1.234 sep=; true".split(),
    "ż²٣\u2028İ".encode(),
]
WIDE = {"parties": "A..Other"}
VALUES = [None, True, -1, 0, 1, 0.5, 1e308, 10**30, float("nan"), "", "auto", [], [[]], [1, 2], {}]
VALUES += ["\ud800"]


def mangled(data, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at, way = rng.randrange(len(data) + 1), rng.randrange(6)
        separator = rng.choice([b",", b"\n"])
        parts = data.split(separator)
        if way == 0:
            data = data[:at] + rng.choice(WORDS) + data[at + rng.randrange(3) :]
        elif way == 1:
            data = data[:at] + rng.randbytes(1) + data[at + 1 :]
        elif way == 2:
            data = data[:at] + data[at + rng.choice([1, 4, 30, 9999]) :]
        else:
            i = rng.randrange(len(parts))
            parts[i : i + 1] = ([rng.choice([b"", *WORDS])], [], [parts[i], rng.choice(parts)])[
                way - 3
            ]
            data = separator.join(parts)
    return data


def mangled_json(value, rng):
    if not (value and isinstance(value, dict | list)) or rng.random() < 0.15:
        return rng.choice(VALUES)
    value = value.copy()
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = mangled_json(value[key], rng)
    if rng.random() < 0.05:
        del value[key]
    return value


def with_mangled_member(data, rng):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer, "w") as target:
        chosen = rng.choice(
            source.namelist() + ["model.json"] * 8 * ("model.json" in source.namelist())
        )
        for name in source.namelist():
            content = source.read(name)
            if name == chosen == "model.json":
                content = json.dumps(mangled_json(json.loads(content), rng))
            elif name == chosen:
                content = mangled(content, rng)
            target.writestr(name, content)
    return buffer.getvalue()


def check_results(content, options):
    with suppress(gk.InputError):
        results = gk.read_results(io.BytesIO(content), max_mb=20, **options)
        table, parties = results.table, results.parties()
        assert not table.duplicated(["election", "district", "party"]).any()
        assert np.allclose(table.groupby(["election", "district"]).won.sum(), 1)
        assert parties.vote_share.between(0, 1).all()


def test_text_files():
    tables = [(c[0], c[1]) for c in CASES.values()] + [(p[0], {}) for p in PUBLISHED]
    tables += [(c[0], c[1]) for c in SPLIT.values()] + [(table, {}) for table in WHOLE.values()]
    tables += [(path.read_text("utf-8"), {}) for path in sorted(FIXTURES.glob("cases/*.csv"))]
    tables += [
        (
            "ward,winner,majority,A,B,Other,other winner / 1,A,50,500,200,600,0 / 2,Z,5,4,3,20,9",
            WIDE,
        ),
        (
            "ward,A,B,Other / 1,612,407,3 / 2,305,511,4 / N,917,918,7 / 3,9,8,1 / All,926,926,8",
            WIDE,
        ),
    ]
    tables = [(text.replace(" / ", "\n").encode(), options) for text, options in tables]
    tables += [(v.encode() if isinstance(v, str) else v, {}) for v in SAVED.values()]
    for seed in TRIES:
        rng = random.Random(seed)
        content, options = rng.choice(tables)
        check_results(mangled(content, rng), options)


def test_files_that_need_reshaping():
    files = [path.read_bytes() for path in sorted(FIXTURES.glob("layouts/*"))]
    files += [each if isinstance(each, bytes) else each.encode() for each in SHAPES.values()]
    for seed in TRIES:
        rng = random.Random(seed)
        content = rng.choice(files)
        if content.startswith(b"PK"):
            content = with_mangled_member(content, rng)
        elif content.startswith((b"[{", b'{"m')) and seed % 2:
            content = json.dumps(mangled_json(json.loads(content), rng)).encode()
        else:
            content = mangled(content, rng)
        check_results(content, {})


@pytest.mark.parametrize("kind", ["xlsx", "ods", "parquet", "dta"])
def test_typed_files(tmp_path, kind):
    frame, path = pd.DataFrame(ROWS, columns=HEADER), tmp_path / f"results.{kind}"
    if kind == "dta":
        frame.to_stata(path, write_index=False, version=118)
    else:
        (frame.to_parquet if kind == "parquet" else frame.to_excel)(path, index=False)
    for seed in TRIES[::4]:
        rng = random.Random(seed)
        spoil = with_mangled_member if kind in ("xlsx", "ods") and seed % 3 else mangled
        check_results(spoil(path.read_bytes(), rng), {})


def test_models(tmp_path):
    model, path = (FIXTURES / "version-1.gkm").read_bytes(), tmp_path / "model.gkm"
    results = gk.read_results(FIXTURES / "version-1-results.csv")
    for seed in TRIES[::2]:
        path.write_bytes((with_mangled_member if seed % 3 else mangled)(model, random.Random(seed)))
        with suppress(gk.InputError):
            assert (
                gk.BiasDetector.load(path).audit(results).elections["index"].between(0, 0.5).all()
            )


def test_margin_tests(tmp_path):
    saved, path = (FIXTURES / "version-1.gkt").read_bytes(), tmp_path / "test.gkt"
    content = json.loads(gzip.decompress(saved))
    table = gk.read_results(FIXTURES / "version-1-results.csv", where={"election": "Simulated 1"})
    for seed in TRIES[::2]:
        rng = random.Random(seed)
        spoilt = gzip.compress(json.dumps(mangled_json(content, rng)).encode())
        path.write_bytes(spoilt if seed % 3 else mangled(saved, rng))
        with suppress(gk.InputError):
            audit = gk.audit(table, margin_test=gk.MarginTest.load(path))
            assert 0 < audit.elections.p_value.item() <= 1


def test_graphs():
    graph = {"nodes": NODES, "links": [{"source": a, "target": b} for a, b in LINKS]}
    for seed in TRIES[::2]:
        rng = random.Random(seed)
        content = json.dumps(mangled_json(graph, rng)).encode()
        content = [content, mangled(content, rng), gzip.compress(content)][seed % 3]
        with suppress(gk.InputError):
            assert np.isfinite(
                gk.plans.read_precincts(io.BytesIO(content), "pop", ["A"]).votes
            ).all()


def test_results_and_their_map():
    table = stations.wide(station=stations.CODE, hall=stations.NAME, electors=stations.ELECTORS)
    results = stations.long(table[:36], stations.unplaced("North", "Postal", hall="", electors=0))
    places = stations.positions(NR=stations.CODE, LABEL=stations.NAME)[:40]
    files = [each.to_csv(index=False).encode() for each in (places, results)]
    for seed in TRIES[::4]:
        rng = random.Random(seed)
        places, results = (io.BytesIO(mangled(f, rng) if rng.random() < 0.7 else f) for f in files)
        with suppress(gk.InputError):
            graph = gk.plans.read_precincts(places, results=results)
            assert (graph.spread_votes >= 0).all() and (graph.votes >= graph.spread_votes).all()
