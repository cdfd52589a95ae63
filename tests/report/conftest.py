import shutil

import pytest

import gerrykern as gk
from gerrykern.report.page import write_folder
from tests.samples import HOSTILE


@pytest.fixture(scope="session")
def hostile_table(corpus, audited):
    table, worst = corpus.results.table, audited.elections.election[:4]
    return table.replace(
        {
            "election": dict(zip(worst, HOSTILE, strict=True)),
            "party": {"Alder": HOSTILE[0], "Birch": HOSTILE[3]},
            "district": {"1": HOSTILE[0], "2": HOSTILE[3], "3": 'a,"b"'},
        }
    )


@pytest.fixture(scope="session")
def folder(hostile_table, tmp_path_factory):
    return write_folder(gk.audit(hostile_table), tmp_path_factory.mktemp("report"))[0].parent


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser, tmp_path):
    """Open a file, or an audit's page, offline. Any error, message or request fails the test."""
    page, trouble = browser.new_page(offline=True), []
    for event in ("pageerror", "console", "dialog"):
        page.on(event, lambda what: trouble.append(str(what)))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))

    def open_it(source, width=1200, address=""):
        if isinstance(source, gk.Audit):
            source.to_html(tmp_path / "report.html")
            source = tmp_path / "report.html"
        page.set_viewport_size({"width": width, "height": 740})
        page.goto("about:blank")
        page.goto(source.as_uri() + address)
        return page

    yield open_it
    page.close()
    assert not trouble
