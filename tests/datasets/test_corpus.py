"""The built-in reference, the recipe that makes it, and what it says of real elections."""

import io

import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.datasets import corpus
from gerrykern.datasets.sources import FILES
from gerrykern.detect.margin import saved
from gerrykern.detect.margin.estimator import BUILT_IN_FILE, VERSIONS, reference_of
from tests.facts import states

#: Each version's figures. A released version's never change.
DIGESTS = {"2": "3b84f8eb", "3": "d70e0dce"}


def test_the_table_is_small_credited_and_versioned():
    table = reference_of(None)
    assert BUILT_IN_FILE.stat().st_size < 300_000
    assert set(table.credits) == set(table.elections.source) == set(corpus.SOURCES)
    for dataset in FILES.values():
        assert dataset.credit in " ".join(table.credits.values())
    assert table.version == corpus.VERSION
    for version in VERSIONS:
        table = reference_of(gk.MarginTest.built_in(version))
        assert (
            saved.digest(table.elections, table.parties)
            == DIGESTS[table.version]
            == DIGESTS[version]
        )


def test_each_source_is_well_judged_by_the_others(cli):
    table = pd.read_csv(io.StringIO(cli("replicate", "margins", "--format", "csv").out))
    assert (table.source.count(), table.districts.count()) == (7, 5)
    # Malaysia's districts are really unequal, and its tails are tested with the study `sizes`.
    assert table.outside[table.source != "Malaysia"].between(0.04, 0.14).all(), table
    # With fewer parties than this, a few elections make the whole of a tail.
    many = table[(table["main parties"] >= 500) & (table.source != "Malaysia")]
    assert len(many) == 8
    assert many["edge outside"].between(0.04, 0.14).all(), table
    elections = reference_of(None).elections
    for source, unusual in table[["source", "unusual"]].dropna().to_numpy():
        own, others = (elections.score[(elections.source == source) == s] for s in (True, False))
        as_high = (others.to_numpy() >= own.to_numpy()[:, None]).sum(axis=1)
        expected = ((1 + as_high) / (1 + len(others)) <= 0.05).mean()
        assert unusual == pytest.approx(expected, abs=0.001), source


def test_the_command_says_where_each_file_is_published(cli, tmp_path):
    listed = cli("corpus").out
    assert all(dataset.url in listed for dataset in FILES.values())
    place, dataset = next(iter(FILES.items()))
    run = cli("corpus", "--data", tmp_path, "--out", tmp_path)
    assert run.code == 2
    assert dataset.url in run.err
    (tmp_path / place).parent.mkdir()
    (tmp_path / place).write_text("year,state\n")
    assert "SHA-256 differs" in cli("corpus", "--data", tmp_path, "--out", tmp_path).err


def test_the_sources_are_the_published_files(data):
    provenance = (data / "raw/provenance.tsv").read_text()
    for entry in FILES.values():
        assert "\t".join([entry.repository, entry.commit, entry.path, entry.sha256]) in provenance


def test_the_shipped_table_is_what_the_command_gives(data, cli, tmp_path):
    run = cli("corpus", "--data", data / "raw", "--out", tmp_path)
    assert run.code == 0, run.err
    made, shipped = saved.load(tmp_path / BUILT_IN_FILE.name), reference_of(None)
    assert (made.label, made.credits) == (shipped.label, shipped.credits)
    for name in ("elections", "parties"):  # another processor may round a last place otherwise
        pd.testing.assert_frame_equal(getattr(made, name), getattr(shipped, name), atol=2e-6)
    national = gk.read_results(tmp_path / "national.csv.gz").parties()
    seats = national.set_index(["election", "party"]).seats
    assert (seats["UK 1983", "Conservative"], seats["Malaysia 2013", "BN"]) == (397, 133)
    assert national.election.nunique() == 84
    house = gk.read_results(tmp_path / "us-house.csv.gz").dropped
    assert house.query("election == 'NC 2018'").party.tolist() == ["REPUBLICAN"]


def test_malaysia_2013_is_unusual_by_district_size(data):
    file = next((data / "raw/malaysia-meco").glob("*.csv"))
    audit = gk.audit(gk.read_results(file, where={"election": "GE-13"}))
    bn = audit.margins.set_index("party").loc["BN"]
    assert audit.elections[["verdict", "gained"]].iloc[0].tolist() == ["unusual", "BN"]
    assert (bn.seats, round(bn.seats_size), round(bn.seats_distribution)) == (133, 23, 8)


def test_wisconsins_assembly_is_judged_with_its_unopposed_seats(data):
    file = next((data / "raw/us-stateleg-princeton").glob("*.csv"))
    audit = gk.audit(
        gk.read_results(file, parties="Dem Votes,GOP Votes", where={"State": "WI", "Year": 2016})
    )
    assert audit.elections[["verdict", "gained", "estimated"]].iloc[0].tolist() == [
        "unusual",
        "GOP Votes",
        49,
    ]
    assert audit.margins.set_index("party").seats.to_dict() == {"GOP Votes": 64, "Dem Votes": 35}


def test_uk_2024_from_its_published_file(data, cli):
    file = next((data / "raw/uk-ge2024").glob("*.csv"))
    out = cli("audit", file, "--name", "Britain 2024").out
    assert states(out.splitlines()[0], "Britain 2024 is ordinary", "not clear", "Lab")
    assert states(out, "holds", "UK 2024", "left out")
    labour = gk.audit(file).margins.iloc[0]
    assert labour.seats == 411
    assert (labour.seats_size, labour.seats_distribution) == pytest.approx((16.6, 27.7), abs=0.05)


def test_a_clean_sweep_on_even_votes_passes_neither_test_in_silence(data):
    files = {
        y: next((data / f"raw/uk-ge{y}").glob("*.csv")) for y in (2010, 2015, 2017, 2019, 2024)
    }
    results = gk.read_results(files.pop(2024))
    share = results.parties().nlargest(5, "weight").set_index("party").weight
    table = results.table[results.table.party.isin(share.index)].drop(columns="won")
    altered = table.assign(votes=(table.party.map(share) * 50_000).round())
    row = gk.BiasDetector().fit(list(files.values())).audit(altered).elections.iloc[0]
    assert states(row.warning, "too few", "alike", "like Lab")
    assert states(row.caveat, "majority", "evenly")
    assert row.verdict != "ordinary"
