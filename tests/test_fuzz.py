"""Files that are changed at random. GERRYKERN_FUZZ sets the number of tries.

A harmless change must leave every value right. Damage gives an InputError or a reading that holds
together, and changes no vote far from where it fell.
"""

import csv
import gzip
import io
import json
import os
import random
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from tests import stations
from tests.places import FIXTURES
from tests.plans.test_read import LINKS, NODES
from tests.results.publishers.test_known import PUBLISHED
from tests.results.reshape.test_shapes import ROWS as SHAPED_ROWS
from tests.results.reshape.test_shapes import SHAPES
from tests.results.rows.test_elections import SPLIT, WHOLE
from tests.results.rules.test_rules import CASES, won
from tests.tables.test_formats import HEADER, ROWS, SAVED, rows_of

TRIES = range(int(os.environ.get("GERRYKERN_FUZZ", "400")))
WORDS = [
    *(bytes([byte]) for byte in b',;\t\n\r" -.%0\xff\0{}'),
    *b"-1 1e999 9999999999999999999999 0.5 NaN Total IND Other votes party seats year".split(),
    *b"state office county majority share #N/A Senate 2001".split(),
    *b"precinct winner stage round candidate election district 1,234 1.234 sep=; true".split(),
    "ż²٣\u2028İ".encode(),
]
ZIPPED = ("xlsx", "ods")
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


def repacked(data, rng):
    """The same members of a zip, in another order and with another compression."""
    buffer, method = io.BytesIO(), rng.choice([zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(buffer, "w", method) as target,
    ):
        for name in shuffled(source.namelist(), rng):
            content = source.read(name)
            target.writestr(
                name, respelt(json.loads(content), rng) if name == "model.json" else content
            )
    return buffer.getvalue()


def timeless(data):
    """A workbook whose bytes are the same in every run."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            content = re.sub(rb"[\d-]{10}T[\d:]{8}", b"2020-01-01T00:00:00", source.read(name))
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def respelt(value, rng):
    """The same JSON in other bytes."""
    options = {"indent": rng.choice([None, 1, "\t"]), "sort_keys": rng.random() < 0.5}
    return json.dumps(value, ensure_ascii=rng.random() < 0.5, **options).encode()


def shuffled(items, rng):
    return rng.sample(list(items), len(items))


def resaved(text, rng):
    """The same lines, as another program might save them."""
    content = text.replace("\n", rng.choice(["\n", "\r\n"]))
    content = content.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return gzip.compress(content) if rng.random() < 0.2 else content


def made_up_rows(rng, n_districts=8):
    """An election in which no two counts are alike."""
    counts = iter(rng.sample(range(1000, 90_000), 3 * n_districts))
    districts = rng.sample(sorted(stations.NAME.tolist()), n_districts)
    return [["E", d, party, next(counts)] for d in districts for party in ("Ash", "Żółci", "O'Ak")]


def tries(step=1):
    return map(random.Random, TRIES[::step])


def readings(read, contents, at_least):
    """What `read` makes of each content that it does not refuse, which is `at_least` this share."""
    taken, n_refused = [], 0
    for content in contents:
        try:
            taken.append(read(content))
        except gk.InputError as error:
            assert len(str(error).split()) >= 3, content
            n_refused += 1
    assert len(taken) >= at_least * (len(taken) + n_refused)
    return taken


def read(content, **options):
    """Results that hold together."""
    results = gk.read_results(io.BytesIO(content), max_mb=20, **options)
    table, parties = results.table, results.parties()
    assert not table.duplicated(["election", "district", "party"]).any()
    assert np.allclose(table.groupby(["election", "district"]).won.sum(), 1)
    assert (table.votes >= 0).all() and parties.vote_share.between(0, 1).all()
    assert np.allclose(parties[["votes", "seats"]].sum(), table[["votes", "won"]].sum())
    return results


def test_any_table_saved_in_any_way():
    for rng in tries(10):
        rows, order, text = made_up_rows(rng), shuffled(range(4), rng), io.StringIO()
        number = rng.choice([str, "{:,}".format, "{}.0".format, " {} ".format])
        lines = [HEADER, *([*row[:3], number(row[3])] for row in shuffled(rows, rng))]
        style = {
            "delimiter": rng.choice(",;\t|"),
            "quoting": rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        }
        csv.writer(text, lineterminator="\n", **style).writerows(
            [line[i] for i in order] for line in lines
        )
        results = read(resaved(text.getvalue(), rng))
        assert sorted(rows_of(results)) == sorted(rows)
        most = [max(row[3] for row in rows[i : i + 3]) for i in range(0, len(rows), 3)]
        assert sorted(results.table.query("won == 1").votes) == sorted(most)


def test_damage_to_one_district_leaves_the_others_as_they_are():
    def read_with_damage(rng):
        rows = made_up_rows(rng)
        lines = [",".join(map(str, row)).encode() for row in [HEADER, *rows]]
        lines[11] = mangled(lines[11], rng)
        table = read(b"\n".join(lines)).table
        # A stray byte may change the guess of the encoding, and so the spelling of a party.
        found = set(zip(table.district, table.votes, strict=True))
        assert found >= {(row[1], row[3]) for row in rows[:9] + rows[12:]}, lines[11]
        return found

    readings(read_with_damage, tries(4), at_least=0.2)


def test_text_files():
    known = [case[:3] for case in CASES.values()] + [(p[0], {}, p[2]) for p in PUBLISHED]
    for rng in tries(10):
        text, options, expected = rng.choice(known)
        assert won(read(resaved(text.replace(" / ", "\n"), rng), **options)) == expected, text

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

    def read_mangled(rng):
        content, options = rng.choice(tables)
        return read(mangled(content, rng), **options)

    readings(read_mangled, tries(), at_least=0.2)


def test_files_that_need_reshaping():
    texts = [each for each in SHAPES.values() if isinstance(each, str) and "<" not in each]
    for rng in tries(20):
        table = read(resaved(text := rng.choice(texts), rng)).table
        assert sorted(table[HEADER[1:]].itertuples(index=False)) == sorted(SHAPED_ROWS), text

    files = [path.read_bytes() for path in sorted(FIXTURES.glob("layouts/*"))]
    files += [each if isinstance(each, bytes) else each.encode() for each in SHAPES.values()]

    def spoilt(rng):
        content = rng.choice(files)
        if content.startswith(b"PK"):
            return with_mangled_member(content, rng)
        if content.startswith((b"[{", b'{"m')) and rng.random() < 0.5:
            return json.dumps(mangled_json(json.loads(content), rng)).encode()
        return mangled(content, rng)

    readings(read, map(spoilt, tries()), at_least=0.1)


@pytest.mark.parametrize("kind", ["xlsx", "ods", "parquet", "dta"])
def test_typed_files(tmp_path, kind):
    def saved(rows, titles=HEADER):
        frame, path = pd.DataFrame(rows, columns=HEADER)[titles], tmp_path / f"results.{kind}"
        if kind == "dta":
            frame.to_stata(path, write_index=False, version=118)
        else:
            (frame.to_parquet if kind == "parquet" else frame.to_excel)(path, index=False)
        return path.read_bytes()

    for rng in tries(80):
        rows = shuffled(made_up_rows(rng), rng)
        assert sorted(rows_of(read(saved(rows, shuffled(HEADER, rng))))) == sorted(rows)

    content = timeless(saved(ROWS)) if kind in ZIPPED else saved(ROWS)
    taken = readings(read, (mangled(content, rng) for rng in tries(6)), at_least=0)
    if kind in ZIPPED:
        assert all(rows_of(each) == ROWS for each in taken)  # a zip has checksums
        readings(read, (with_mangled_member(content, rng) for rng in tries(8)), at_least=0.1)


def test_models(tmp_path):
    model, path = (FIXTURES / "version-1.gkm").read_bytes(), tmp_path / "model.gkm"
    results = gk.read_results(FIXTURES / "version-1-results.csv")
    stored = pd.read_csv(FIXTURES / "version-1-scores.csv", index_col="election")["index"]
    expected = pytest.approx(stored.to_dict(), rel=1e-6)

    def indices(content):
        path.write_bytes(content)
        found = gk.BiasDetector.load(path).audit(results).elections.set_index("election")["index"]
        assert found.between(0, 0.5).all()
        return found.to_dict()

    for rng in tries(80):
        assert indices(repacked(model, rng)) == expected
    for found in readings(indices, (mangled(model, rng) for rng in tries(6)), at_least=0):
        assert found == expected  # a zip has checksums
    readings(indices, (with_mangled_member(model, rng) for rng in tries(3)), at_least=0.02)


def test_margin_tests(tmp_path):
    saved, path = (FIXTURES / "version-1.gkt").read_bytes(), tmp_path / "test.gkt"
    content = json.loads(gzip.decompress(saved))
    table = gk.read_results(FIXTURES / "version-1-results.csv", where={"election": "Simulated 1"})
    stored = pd.read_csv(FIXTURES / "version-1-margins.csv").query("election == 'Simulated 1'")
    expected = pytest.approx(stored.p_value.tolist(), rel=1e-6, nan_ok=True)

    def p_values(content):
        path.write_bytes(content)
        audit = gk.audit(table, margin_test=gk.MarginTest.load(path))
        assert 0 < audit.elections.p_value.item() <= 1
        return audit.margins.p_value.tolist()

    for rng in tries(80):
        assert p_values(gzip.compress(respelt(content, rng))) == expected
    for found in readings(p_values, (mangled(saved, rng) for rng in tries(6)), at_least=0):
        assert found == expected  # gzip has a checksum
    spoilt = (json.dumps(mangled_json(content, rng)).encode() for rng in tries(3))
    readings(p_values, map(gzip.compress, spoilt), at_least=0.02)


def test_graphs():
    def as_json(nodes, links):
        return {"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]}

    def read_graph(content):
        graph = gk.plans.read_precincts(io.BytesIO(content), "pop", ["A"])
        counts = np.c_[graph.population, graph.votes]
        assert np.isfinite(counts).all() and (counts >= 0).all()
        assert len(set(graph.ids)) == len(counts) == len(np.unique(graph.edges))
        return graph

    for rng in tries(20):
        nodes, links = shuffled(NODES, rng), [shuffled(link, rng) for link in LINKS]
        graph = read_graph(rng.choice([bytes, gzip.compress])(respelt(as_json(nodes, links), rng)))
        found = zip(graph.ids, graph.population, graph.votes[:, 0], strict=True)
        assert list(found) == [(str(node["id"]), node["pop"], node["A"]) for node in nodes]
        pairs = {frozenset(graph.ids[i] for i in edge) for edge in graph.edges}
        assert pairs == {frozenset(map(str, link)) for link in LINKS}

    def spoilt(rng):
        content = json.dumps(mangled_json(as_json(NODES, LINKS), rng)).encode()
        return rng.choice([content, mangled(content, rng), gzip.compress(content)])

    readings(read_graph, map(spoilt, tries(2)), at_least=0.02)


def test_results_and_their_map():
    table = stations.wide(station=stations.CODE, hall=stations.NAME, electors=stations.ELECTORS)
    results = stations.long(table[:36], stations.unplaced("North", "Postal", hall="", electors=0))
    places = stations.positions(NR=stations.CODE, LABEL=stations.NAME)[:40]

    def join(files):
        graph = gk.plans.read_precincts(io.BytesIO(files[0]), results=io.BytesIO(files[1]))
        assert (graph.spread_votes >= 0).all() and (graph.votes >= graph.spread_votes).all()
        return graph

    for rng in tries(80):
        tables = (each.sample(frac=1, random_state=rng.randrange(99)) for each in (places, results))
        texts = [each.to_csv(index=False, lineterminator="\n") for each in tables]
        graph = join([resaved(text, rng) for text in texts])
        assert stations.by_district(graph) == stations.official(results)
        cast = pd.DataFrame(
            graph.votes - graph.spread_votes, graph.attributes["NR"].astype(int), graph.parties
        )
        expected = table[:36].set_index("station")[graph.parties]
        assert cast.loc[expected.index].to_numpy().tolist() == expected.to_numpy().tolist()

    files = [each.to_csv(index=False).encode() for each in (places, results)]
    spoilt = ([mangled(f, rng) if rng.random() < 0.7 else f for f in files] for rng in tries(5))
    readings(join, spoilt, at_least=0.1)
