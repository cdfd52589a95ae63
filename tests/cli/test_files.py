"""No command writes over a file that it is given or reads, and each expands its own patterns."""

import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import typer.core
import typer.main

import gerrykern as gk
from gerrykern.cli.app import app
from gerrykern.support.files import protecting_inputs, write_files
from tests.facts import states
from tests.places import FIXTURES
from tests.samples import two_way

READING = "--aliases --allies --join"
PRECINCTS = "--results --aliases --edges --shapes"
#: Each command, a file that it writes, and its flags that name inputs.
COMMANDS = [
    ("audit {} --out .", "parties.csv", f"{READING} --reference --model --margin-test"),
    ("fit {} --out x", "x", READING),
    ("sweep {} --plot x.png", "x.png", READING),
    ("sweep {} --checkpoint x", "x", READING),
    ("plans join {} --map m --out x.csv", "x.csv", f"{READING} --map"),
    ("plans sample {} --districts 2 --out x", "x", PRECINCTS),
    ("plans gerrymander {} --districts 2 --party A --out x", "x", PRECINCTS),
    ("plans map {} --out x.png", "x.png", f"{PRECINCTS} --plan --blocks"),
    ("plans test {} --save x", "x", f"{PRECINCTS} --plan --blocks --ensemble --reference --model"),
    ("plans test {} --out .", "parties.csv", "--plan"),
]


@pytest.fixture(autouse=True)
def _in_a_folder_with_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_election("now.csv")


@pytest.fixture(autouse=True)
def _parser_built_once(monkeypatch, parser):
    monkeypatch.setattr(typer.main, "get_command", lambda _: parser)


@pytest.fixture(scope="module")
def parser():
    return typer.main.get_command(app)


def write_election(path, low=30):
    Path(path).parent.mkdir(exist_ok=True)
    two_way(np.linspace(low, 72, 20)).drop(columns="election").to_csv(path, index=False)


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.fixture
def refused(cli):
    """Run a command that must stop with nothing written, and return its one line."""

    def run(command):
        before, outcome = contents(), cli(*command.split())
        assert (outcome.code, outcome.out, contents()) == (2, "", before), command
        (line,) = outcome.err.splitlines()
        return line

    return run


@pytest.mark.parametrize(("command", "output", "flags"), COMMANDS)
def test_every_input_is_protected_before_anything_is_read(refused, command, output, flags):
    Path(output).write_text("label,party\nA,B\n")
    assert states(refused(command.format(output)), output, "also an input", "another place")
    for flag in flags.split():
        said = refused(f"{command.format('absent.csv')} {flag} {output}")
        assert states(said, output, "also an input", flag)


@pytest.mark.parametrize("given", ["part*.csv", "~/parties.csv", "no/../parties.csv", "-"])
def test_an_input_is_known_by_any_name(refused, monkeypatch, tmp_path, given):
    write_election("parties.csv")
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    with Path("parties.csv").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert states(refused(f"audit {given} --out ."), "parties.csv", "also an input")


@pytest.mark.skipif(os.name != "posix", reason="links need privileges")
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_is_the_file_itself(refused, link):
    link("now.csv", "margins.csv")
    assert states(refused("audit now.csv --out ."), "margins.csv", "also an input", "now.csv")
    assert states(refused("fit margins.csv --out now.csv"), "now.csv", "also an input")


def test_a_file_that_is_read_though_no_flag_names_it(refused):
    shutil.unpack_archive(FIXTURES / "plans/grid.zip")
    said = refused("plans sample grid.shp --districts 2 --out grid.dbf")
    assert states(said, "grid.dbf", "also an input")


def test_an_output_that_no_command_reserved_is_still_checked():
    with protecting_inputs():
        gk.read_results("now.csv")
        with pytest.raises(gk.InputError, match="also an input"):
            write_files({"now.csv": ""})
    write_files({"now.csv": ""})


@pytest.mark.parametrize(
    "command",
    [
        "sweep now.csv --checkpoint x.png --plot ./x.png",
        "plans test now.csv --save x.html --out x.html",
        "plans test now.csv --save x/parties.csv --out x",
        "plans test now.csv --save x --out x",
    ],
)
def test_two_outputs_cannot_share_a_place(refused, command):
    assert states(refused(command), "x", "another output", "x", "its own")


def test_earlier_outputs_are_replaced(cli):
    command = ["audit", "now.csv", "--name", "report.html", "--out", "."]
    assert [cli(*command).code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("words", "audited", "facts"),
    [
        ("now.csv --reference past/*.csv", 1, ["Training set", "3 files"]),
        ("past/*.csv --no-index", 3, []),
        ("now.csv --name past/* --no-index", 1, []),
    ],
)
def test_on_a_simulated_windows_patterns_stay_with_their_flags(
    cli, monkeypatch, words, audited, facts
):
    class Windows:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    monkeypatch.setattr(typer.core, "os", Windows())
    for year in range(3):
        write_election(f"past/{year}.csv", low=20 + year)
    run = cli("audit", *words.split(), "--format", "csv")
    assert (run.code, len(run.out.splitlines())) == (0, 1 + audited)
    assert states(run.err, *facts)


def test_a_flag_of_one_file_refuses_a_pattern_of_several(refused):
    write_election("next.csv")
    assert states(refused("audit now.csv --aliases n*.csv"), "--aliases", "next.csv", "now.csv")
