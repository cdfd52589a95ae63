"""Downloads, from a server on this machine."""

import dataclasses
import hashlib
import http.server
import threading

import pytest

import gerrykern as gk
from gerrykern.datasets import sources
from gerrykern.datasets.public import DATASETS
from tests.facts import states

NAME = "uk-ge2024"


@pytest.fixture
def server(monkeypatch, tmp_path, corpus_file):
    """Serves a simulated corpus in place of one public set."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            host.paths.append(self.path)
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(host.spoil(content))

        def log_message(self, *arguments):
            pass

    content = corpus_file.read_bytes()
    entry = dataclasses.replace(DATASETS[NAME], sha256=hashlib.sha256(content).hexdigest())
    monkeypatch.setitem(DATASETS, NAME, entry)
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as host:
        host.paths, host.spoil = [], bytes
        monkeypatch.setenv("GERRYKERN_MIRROR", f"http://127.0.0.1:{host.server_port}")
        monkeypatch.setenv("GERRYKERN_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=host.serve_forever, args=(0.01,)).start()
        yield host
        host.shutdown()


def test_a_set_is_downloaded_once_and_credited(server, cli, corpus_file):
    run = cli("audit", corpus_file, "--reference", NAME)
    assert run.code == 0
    assert states(run.err, "House of Commons Library", "Open Parliament Licence")
    assert cli("datasets", NAME).out.strip() == str(gk.datasets.fetch(NAME))
    assert len(server.paths) == 1
    assert DATASETS[NAME].commit in server.paths[0]
    assert gk.datasets.catalogue().query("downloaded").name.tolist() == [NAME]


def test_flags_come_on_top_of_a_sets_own(server, cli, corpus_file, monkeypatch):
    own = {"where": {"election": ["Simulated 001", "Simulated 002", "Simulated 003"]}}
    monkeypatch.setitem(DATASETS, NAME, dataclasses.replace(DATASETS[NAME], options=own))
    assert "Read 2 elections" in cli("inspect", NAME, "--exclude", "election=Simulated 002").out
    named = cli("audit", NAME, "--where", "election=Simulated 001", "--name", "Ours")
    assert named.out.startswith("Ours is ")
    beside = cli("inspect", NAME, corpus_file, "--where", "election=Simulated 009")
    assert states(beside.err, "flags", "not apply", NAME)
    assert all(f"Simulated 00{n}" in beside.out for n in (1, 2, 3, 9))


@pytest.mark.parametrize("spoil", [lambda data: data[:-100], lambda data: data[:-2] + b"X\n"])
def test_a_truncated_or_altered_download_is_not_kept(server, tmp_path, spoil):
    server.spoil = spoil
    with pytest.raises(gk.InputError, match="by hand"):
        gk.datasets.fetch(NAME)
    assert not list((tmp_path / "cache").iterdir())


def test_offline_the_file_can_be_put_in_place_by_hand(server, tmp_path, corpus_file):
    server.shutdown()
    server.server_close()
    with pytest.raises(gk.InputError, match="download failed") as error:
        gk.datasets.load(NAME)
    place = tmp_path / "cache" / f"{NAME}.csv"
    assert str(error.value).endswith(str(place))
    place.write_bytes(corpus_file.read_bytes())
    assert len(gk.datasets.load(NAME).parties())


def test_the_corpus_downloads_only_the_files_that_it_lacks(server, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "FILES", {"uk/results.csv": DATASETS[NAME]})
    for _ in range(2):
        found = sources.locate(tmp_path / "data", fetch=True)
        assert found == {"uk/results.csv": tmp_path / "data/uk/results.csv"}
    assert len(server.paths) == 1


@pytest.mark.parametrize("name", DATASETS)
def test_each_set_is_the_published_file_and_reads(data, tmp_path, monkeypatch, name):
    entry = DATASETS[name]
    file = data / "raw" / name / entry.path.rsplit("/")[-1]
    line = "\t".join([entry.repository, entry.commit, entry.path, entry.sha256])
    assert line in (data / "raw/provenance.tsv").read_text()
    assert hashlib.sha256(file.read_bytes()).hexdigest() == entry.sha256
    (tmp_path / f"{name}.csv").write_bytes(file.read_bytes())
    monkeypatch.setenv("GERRYKERN_CACHE", str(tmp_path))
    assert gk.datasets.load(name).table.won.sum() >= 650
