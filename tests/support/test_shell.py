"""A printed command reaches the program as it was meant. Windows is only simulated."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import gerrykern as gk
from gerrykern.plans.outcomes import need_one_election
from gerrykern.results.advice import way_to_read
from gerrykern.support import shell
from gerrykern.tables.options import flag_with

WORDS = ["plain", "", "a b", "$(echo hi) x=", "`echo`", "it's", 'a "b"', "a\\", "*", "~", "a!", "#"]


@pytest.mark.skipif(shell.IS_WINDOWS or not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize("always", [False, True])
def test_a_posix_shell_passes_each_word_on(always):
    typed = " ".join(shell.quote(word, always=always) for word in WORDS)
    printed = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {typed}"], text=True)
    assert printed.splitlines() == WORDS


@pytest.mark.parametrize(
    ("word", "in_cmd", "in_powershell"),
    [
        (r"C:\data\a.csv", r"C:\data\a.csv", r"C:\data\a.csv"),
        (r"C:\my data\a.csv", r'"C:\my data\a.csv"', r'"C:\my data\a.csv"'),
        ("my data\\", r'"my data\\"', r'"my data\\"'),
        ("", '""', '""'),
        ("A,B", '"A,B"', '"A,B"'),
        ("A&B's %", '"A&B\'s %"', '"A&B\'s %"'),
        ('a "b" & c', '"a ""b"" & c"', "'a \"b\" & c'"),
        ("a%PATH%b", '"a"^%"PATH"^%"b"', '"a%PATH%b"'),
        ("it's $(x)", '"it\'s "^$"(x)"', "'it''s $(x)'"),
    ],
)
def test_windows_gets_the_quotes_of_its_shell(monkeypatch, word, in_cmd, in_powershell):
    monkeypatch.setattr(shell, "IS_WINDOWS", True)
    monkeypatch.setenv("PROMPT", "$P$G")
    assert shell.quote(word) == in_cmd
    assert way_to_read([word], {}) == f"gerrykern inspect {in_cmd}"
    monkeypatch.delenv("PROMPT")
    assert shell.quote(word) == in_powershell
    assert flag_with("party", word) in (f"--party {in_powershell}", f'--party "{word}"')


def test_no_other_module_quotes_for_a_shell():
    sources = Path(gk.__file__).parent.rglob("*.py")
    quoting = re.compile("shlex|list2cmdline")
    assert [p.name for p in sources if quoting.search(p.read_text("utf-8"))] == ["shell.py"]


def test_the_hint_for_a_graph_of_two_elections_is_quoted(monkeypatch):
    graph = gk.plans.simulate_city(12, random_state=0).graph
    elections = {"2020": ["A $1", "B"], "2024": ["C", "D"]}
    monkeypatch.setattr(type(graph), "own_elections", lambda _: elections)
    with pytest.raises(gk.InputError) as refusal:
        need_one_election(graph)
    assert shell.join(["--parties", "A $1,B"]) in str(refusal.value)
