import functools
import sys
from types import SimpleNamespace

import pytest
from hypothesis import settings

import gerrykern as gk
from gerrykern.cli.app import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_audit(data):
    return functools.cache(lambda name: gk.audit(data / "tidy" / f"{name}.csv.gz"))


@pytest.fixture(scope="session")
def corpus():
    return gk.datasets.simulate(120, gerrymandered=0.05, strength=1, random_state=0)


@pytest.fixture(scope="session")
def audited(corpus):
    return gk.audit(corpus.results)


@pytest.fixture(scope="session")
def corpus_file(corpus, tmp_path_factory):
    path = tmp_path_factory.mktemp("corpus") / "simulated.csv"
    corpus.results.table.drop(columns="won").to_csv(path, index=False)
    return path


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run the program in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["gerrykern", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code or 0, out=out, err=err)

    return run
