"""Whatever is public is kept for good. A change may add lines to the record, and no more."""

import inspect
import pydoc
import re
from pathlib import Path
from types import ModuleType

import pytest
import typer

import gerrykern as gk
from gerrykern.cli.app import app

RECORD = Path(__file__).parent / "fixtures" / "public-surface.txt"


def public_names(module=gk):
    for name in module.__all__:
        value = getattr(module, name)
        if isinstance(value, ModuleType):
            yield from public_names(value)
        else:
            yield f"{module.__name__}.{name}", value


def parameters(name, function):
    for i, p in enumerate(inspect.signature(function).parameters.values()):
        place = f"{i}: " if p.kind is p.POSITIONAL_OR_KEYWORD else ""
        yield f"{name}({place}{p.replace(annotation=p.empty)})"


def flags(name, command):
    yield name
    for option in command.params:
        words = (
            " ".join(option.opts + option.secondary_opts)
            if option.opts[0][0] == "-"
            else "ARGUMENT"
        )
        yield f"{name} {words} = {getattr(option.default, 'value', option.default)}"
    for child, below in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {child}", below)


def surface():
    for name, value in public_names():
        yield name
        if inspect.isfunction(value) or hasattr(value, "fit"):
            yield from parameters(name, value)
        members = {**getattr(value, "__dataclass_fields__", {}), **vars(value)}
        for member, item in members.items() if inspect.isclass(value) else ():
            if not member.startswith(("_", "set_")):
                yield f"{name}.{member}"
                if inspect.isfunction(item) or isinstance(item, classmethod):
                    yield from parameters(f"{name}.{member}", getattr(value, member))
    yield from flags("gerrykern", typer.main.get_command(app))


def test_the_surface_is_the_recorded_one():
    assert sorted(surface()) == RECORD.read_text().splitlines()


def test_the_columns(audited):
    assert " ".join(audited.results.table) == "election district party votes won"
    assert " ".join(audited.results.dropped) == "election district seats reason party"
    assert " ".join(audited.parties) == (
        "election party votes contested seats vote_share seat_share weight "
        "threshold expected_seats prob_fewer prob_same prob_more p_value effective_n"
    )
    assert " ".join(audited.elections) == (
        "election districts index rank_p_value flagged favoured warning "
        "measured_for efficiency_gap mean_median partisan_bias declination "
        "verdict p_value caveat gained dropped dropped_why reference estimated even_lead "
        "size_ratio malapportionment"
    )
    assert " ".join(audited.margins) == (
        "election party contested seats weight lead spread usual_low usual_seats usual_high "
        "prob_fewer prob_same prob_more p_value effective_n seats_proportional seats_bonus "
        "seats_size seats_distribution seats_apportionment seats_turnout reference "
        "estimated edge edge_low edge_high edge_rank edge_p_value"
    )
    alone = gk.audit(audited.results.table.query("election == 'Simulated 001'"))
    for name in ("elections", "parties", "margins"):
        assert getattr(alone, name).dtypes.equals(getattr(audited, name).dtypes)


@pytest.mark.parametrize(("name", "value"), list(public_names()))
def test_every_name_has_an_example(name, value):
    assert ">>> " in value.__doc__


@pytest.mark.parametrize(("name", "value"), list(public_names()))
def test_help_shows_types_by_their_names(name, value):
    """Without `from __future__ import annotations`, one `ArrayLike` fills four lines."""
    shown = pydoc.render_doc(value, renderer=pydoc.plaintext)
    assert not re.search(r"numpy\._typing|numpy\.dtype\[|collections\.abc\.", shown)


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(surface())) + "\n")
