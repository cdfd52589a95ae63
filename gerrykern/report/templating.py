"""What all pages share: their templates, their style, and the versions that made them."""

import platform
from importlib import metadata, resources

import jinja2

from gerrykern.support.version import __version__

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("gerrykern.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def asset(name: str) -> str:
    """A file that goes into a page as it is."""
    return (resources.files("gerrykern.report") / "templates" / name).read_text("utf-8")


def versions(*libraries: str) -> dict[str, str]:
    """Those of gerrykern, Python and some libraries."""
    own = {"gerrykern": __version__, "Python": platform.python_version()}
    return own | {name: metadata.version(name) for name in libraries}
