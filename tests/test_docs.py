"""The manual's examples run, and the output that it shows is real."""

import doctest
import re
import shlex
import shutil
from itertools import takewhile

import pandas as pd
import pytest
import typer

import gerrykern as gk
from gerrykern.cli.app import app
from gerrykern.datasets.public import DATASETS
from gerrykern.detect.margin import verdicts
from gerrykern.detect.margin.estimator import reference_of
from gerrykern.kernels.votes.rules import FINGERPRINT_COLUMNS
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
PROGRAM = typer.main.get_command(app)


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


def mentions(page):
    """Each command in a page's code, and whether it is whole. One in a sentence need not be."""
    for block in blocks(page, "(?:sh|console)"):
        lines = re.findall(r"(?m)(?:^|^\$ |[&|;] )(?:\S*/|python3? -m )?gerrykern (.*)", block)
        for line in lines:
            yield shlex.split(re.split(r" (?:&&|[|>#]) ", line)[0]), True
    for span in spans(page):
        if span.startswith("gerrykern "):
            yield shlex.split(span)[1:], False


def spans(page):
    """The pieces of code in a page's sentences and tables."""
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    return [squeezed(span) for span in re.findall("`([^`]+)`", prose)]


def parse(words, is_whole=True):
    """Check words as the program does before it runs a command."""
    command, placeholders = PROGRAM, set() if is_whole else set(filter(str.isupper, words))
    while words and words[0] in getattr(command, "commands", ()):
        command, words = command.commands[words[0]], words[1:]
    if hasattr(command, "commands"):
        assert set(words) <= flags_of(command) | placeholders, f"there is no command {words}"
        return
    try:
        command.make_context(command.name, words)
    except typer.Exit:  # as after --help
        pass
    except Exception as error:  # Typer exports no class for these
        lacks_a_word = type(error).__name__ in ("MissingParameter", "BadOptionUsage")
        is_excused = lacks_a_word or any(repr(word) in str(error) for word in placeholders)
        assert is_excused and not is_whole, f"{command.name} {shlex.join(words)}: {error}"


def flags_of(command):
    own = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
    return own.union(["--help"], *map(flags_of, getattr(command, "commands", {}).values()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_flag_exists(page):
    """This needs none of the files that the commands name."""
    found = list(mentions(page))
    assert len(found) >= len(list(commands(page)))
    for words, is_whole in found:
        parse(words, is_whole)
    if page.name != "contributing.md":  # which has other programs' flags
        of_flags = " ".join(span for span in spans(page) if span.startswith("--"))
        assert set(re.findall(r"--[a-z][\w-]*", of_flags)) <= flags_of(PROGRAM)


@pytest.mark.parametrize(
    "command",
    ["audit", "audit x --outt y", "audit x --top many", "audit x --format xml", "plans tset x"],
)
def test_a_wrong_command_is_noticed(command):
    with pytest.raises(AssertionError):
        parse(command.split())


def test_no_example_escapes_the_tests():
    for page in PAGES:
        assert page in WITH_EXAMPLES or not blocks(page, "pycon"), page.name
        assert not blocks(page, "python"), page.name
        assert not any("gerrykern " in block for block in blocks(page, "text")), page.name


def check_output(run, shown):
    assert run.code == 0, run.err
    for line in shown:
        assert squeezed(line.removesuffix("...")) in squeezed(run.err + run.out)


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
        check_output(cli(*words), shown)

    source = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(source, {}, page.name, page.name, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed


def made_up_like(parties):
    """An election with two parties' seats and shares, where the second missed one district."""
    first, second = parties.itertuples()
    cast = 100_000
    rows = [(0, first.party, 60_000), (0, "Minor", 40_000)]
    lost = {first.party: 45_000, second.party: 53_000}
    n_lost, n_won = int(second.seats), int(first.seats) - 1
    totals = parties.set_index("party").weight * cast * first.contested - [60_000, 0]
    won = {party: round((totals[party] - n_lost * n) / n_won) for party, n in lost.items()}
    for district, votes in enumerate([lost] * n_lost + [won] * n_won, 1):
        rows += [(district, *each) for each in votes.items()]
        rows.append((district, "Minor", cast - sum(votes.values())))
    return pd.DataFrame(rows, columns=["district", "party", "votes"])


def test_the_readmes_verdict_follows_from_the_references_figures(cli, tmp_path, monkeypatch):
    """This needs no real file, since the built-in reference has what is measured of the election.

    Those figures are put in the place of a made-up election's, and all that follows is run.
    """
    reference, measure = reference_of(None), verdicts.measure
    election = reference.elections.query("election == 'Malaysia 2013'")
    parties = reference.parties[reference.parties.number == election.index.item()]

    def as_measured_in_malaysia(*arguments, **options):
        figures = measure(*arguments, **options)
        for name in FINGERPRINT_COLUMNS:
            figures.elections[name] = election[name].to_numpy()
        for name in ("lead", "spread", "residual", "edge_residual"):
            figures.parties[name] = parties[name].to_numpy()
        return figures

    monkeypatch.setattr(verdicts, "measure", as_measured_in_malaysia)
    monkeypatch.chdir(tmp_path)
    made_up_like(parties).assign(election="GE-13").to_csv("made-up.csv", index=False)
    words, shown = next(each for each in commands(PAGES[0]) if "malaysia-meco" in each[0])
    run = cli(*(word.replace("malaysia-meco", "made-up.csv") for word in words))
    quoted = " ".join(takewhile(lambda line: line != "...", shown))
    assert states(quoted, "Malaysia 2013", "unusual")
    check_output(run, [quoted])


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
