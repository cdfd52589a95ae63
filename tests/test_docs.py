"""The manual's examples run, and the output that it shows is real."""

import doctest
import re
import shlex
import shutil

import pytest

import gerrykern as gk
from gerrykern.datasets.public import DATASETS
from tests.facts import states
from tests.places import ROOT, real_data

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
#: The real files and folders that the pages on maps use, and where they are.
MAPS = {
    "Geojson_MI.v06.zip": "maps",
    "MI_2022_Congress_Official_Proxy.csv": "maps",
    **dict.fromkeys(("australia", "berlin", "malaysia", "toronto"), "multiparty/published"),
}
#: The files that commands on those write for later ones.
JOINED = ("berlin.gpkg", "selangor.gpkg")


def blocks(page, kind):
    return re.findall(
        rf"^```{kind}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def squeezed(text):
    return " ".join(text.split())


def copy_of(source, target):
    """Examples write beside their inputs, so they get copies and never links."""
    if source.is_file():
        shutil.copyfile(source, target)
        return
    target.mkdir()
    for each in source.iterdir():
        copy_of(each, target / each.name)


def commands(page):
    """Each command that a page gives, with the lines of output that it shows."""
    for block in blocks(page, "console"):
        for example in block.split("$ gerrykern ")[1:]:
            command, *shown = example.splitlines()
            yield shlex.split(command), shown
    for block in blocks(page, "sh"):
        for command in re.findall("^gerrykern (.*)", block, re.MULTILINE):
            yield shlex.split(command), []


# The commands of input.md need their publishers' files, and tests/results/test_real.py runs them.
WITH_EXAMPLES = [page for page in PAGES if any(commands(page)) and page.name != "input.md"]


def test_no_example_escapes_the_tests():
    for page in PAGES:
        assert page in WITH_EXAMPLES or not blocks(page, "pycon"), page.name
        assert not blocks(page, "python"), page.name
        assert not any("gerrykern " in block for block in blocks(page, "text")), page.name


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples(page, cli, corpus_file, tmp_path, monkeypatch, request):
    if page.name == "loops.md":
        pytest.importorskip("gerrychain")
    monkeypatch.chdir(tmp_path)
    shutil.copy(corpus_file, "results.csv")
    if page.name == "tutorial.md" or real_data():
        request.getfixturevalue("downloaded")
    text = page.read_text(encoding="utf-8")
    if real_data():
        for name in filter(text.__contains__, MAPS):
            copy_of(real_data() / MAPS[name] / name, tmp_path / name)
    for name, table in re.findall(r"(?s) as `(\S+)`:\n\n```text\n(.*?)```", text):
        (tmp_path / name).write_text(table, encoding="utf-8")

    for words, shown in commands(page):
        named = {word.partition("/")[0] for word in words}
        if named & {*DATASETS, *MAPS, *JOINED} and not real_data():
            continue  # its files would have to be downloaded
        run = cli(*words)
        assert run.code == 0, run.err
        for line in shown:
            assert squeezed(line.removesuffix("...")) in squeezed(run.err + run.out)

    source = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(source, {}, page.name, page.name, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed


def test_the_readmes_links_lead_somewhere():
    """Sphinx checks those of the other pages."""
    page = ROOT / "README.md"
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


def test_the_version_to_cite_is_the_same_everywhere():
    assert f"\nversion: {gk.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    page = squeezed((ROOT / "docs/versions.md").read_text(encoding="utf-8"))
    assert states(
        page, f"gerrykern {gk.__version__}", f"version {gk.MarginTest.built_in().version_}"
    )
