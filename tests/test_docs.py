"""The manual's examples run, and the output that it shows is real."""

import doctest
import re
import shlex
import shutil

import pytest

from benchmarks.suite.data import real_data
from gerrykern.datasets.public import DATASETS
from tests.places import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, kind):
    return re.findall(
        rf"^```{kind}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "docs/tutorial.md",
        "docs/api.md",
        "docs/performance.md",
        "docs/plans.md",
        "docs/reference.md",
    ],
)
def test_examples(name, cli, corpus_file, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    shutil.copy(corpus_file, "results.csv")
    if "tutorial" in name or real_data():
        request.getfixturevalue("downloaded")

    examples = [
        e for block in blocks(ROOT / name, "console") for e in block.split("$ gerrykern ")[1:]
    ]
    examples += [
        c for b in blocks(ROOT / name, "sh") for c in re.findall("^gerrykern (.*)", b, re.MULTILINE)
    ]
    for example in examples:
        command, *shown = example.splitlines()
        if DATASETS.keys() & command.split() and not real_data():
            continue  # it would go to the network
        run = cli(*shlex.split(command))
        assert run.code == 0, run.err
        for line in shown:
            assert squeezed(line.removesuffix("...")) in squeezed(run.err + run.out)

    source = "\n".join(blocks(ROOT / name, "pycon"))
    test = doctest.DocTestParser().get_doctest(source, {}, name, name, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert not outcome.failed
    assert examples or outcome.attempted


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        content = (page.parent / (target or page.name)).read_bytes()
        headings = re.findall(r"(?m)^#+ (.*)", content.decode()) if anchor else []
        anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
        assert not anchor or anchor in anchors, f"{target}#{anchor}"


def test_ci_runs_the_readmes_test_command():
    command = next(block for block in blocks(ROOT / "README.md", "sh") if "pytest" in block)
    assert command.strip() in (ROOT / ".ci/run").read_text()
