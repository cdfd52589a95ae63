"""Sphinx's settings for the manual. Nothing here, or in the site, uses the network."""

import sys
from pathlib import Path

import gerrykern

sys.path.insert(0, str(Path(__file__).parent / "extensions"))

project = "gerrykern"
release = gerrykern.__version__
author = "The gerrykern developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "commands"]
myst_heading_anchors = 3
default_role = "code"
highlight_language = "text"
smartquotes = False  # they would turn the two hyphens of a flag into a dash
nitpicky = True

autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"  # the docstrings give each type in words
autodoc_inherit_docstrings = False
napoleon_google_docstring = False
napoleon_use_param = False
napoleon_use_rtype = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"gerrykern {release}"
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # a page that is opened from the disk cannot fetch the others
html_theme_options = {"light_css_variables": {"code-font-size": "70%"}}  # to fit 100 columns


def hide_private_constructor(app, what, name, value, options, signature, returned):
    """Only estimators are made by their users. The other classes are what functions return."""
    if what == "class" and not hasattr(value, "fit"):
        return "", None
    return None


def skip_inherited_setter(app, what, name, value, skip, options):
    """scikit-learn adds methods such as `set_fit_request`, and documents them itself."""
    return True if name.startswith("set_") else None


def resolve_short_name(app, environment, reference, text):
    """Link a docstring's short name to the package's, and leave a type in words as text."""
    if reference.get("refdomain") != "py":
        return None
    name, page = f"gerrykern.{reference['reftarget']}", reference["refdoc"]
    link = environment.domains["py"].resolve_xref(
        environment, page, app.builder, reference["reftype"], name, reference, text
    )
    is_type_of_a_field = reference.get("refspecific", False)
    return link or (text if is_type_of_a_field else None)


def setup(app):
    app.connect("missing-reference", resolve_short_name)
    app.connect("autodoc-process-signature", hide_private_constructor)
    app.connect("autodoc-skip-member", skip_inherited_setter)
