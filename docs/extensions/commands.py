"""The directive ``commands``, which describes every command from the program's own help."""

import typer
from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from gerrykern.cli.app import app as program


def leaves(name, command):
    """Each command that does a job, with its whole name."""
    if not hasattr(command, "commands"):
        yield name, command
    for word, below in getattr(command, "commands", {}).items():
        yield from leaves(f"{name} {word}", below)


def entry(flag, text):
    """One flag or argument, with its help."""
    term = nodes.term("", "", nodes.literal(text=flag))
    return nodes.definition_list_item("", term, nodes.definition("", nodes.paragraph(text=text)))


class Commands(SphinxDirective):
    def run(self):
        sections = []
        for name, command in leaves("gerrykern", typer.main.get_command(program)):
            section = nodes.section(ids=[nodes.make_id(name)])
            section += nodes.title(text=name)
            section += [nodes.paragraph(text=part) for part in command.help.split("\n\n")]
            context = typer.Context(command)
            records = [parameter.get_help_record(context) for parameter in command.params]
            section += nodes.definition_list("", *(entry(*each) for each in records if each))
            sections.append(section)
        return sections


def setup(app):
    app.add_directive("commands", Commands)
    return {"parallel_read_safe": True}
