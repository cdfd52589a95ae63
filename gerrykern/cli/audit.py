"""The commands that learn from elections: ``audit``, ``fit`` and ``demo``."""

from typing import TYPE_CHECKING, Annotated, TypeAlias

from typer import Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Detecting, Files, Form, Format, SeedOption, Top
from gerrykern.cli.reading import Reading
from gerrykern.support.files import check_target
from gerrykern.support.text import count

if TYPE_CHECKING:
    from gerrykern.detect.outcome import Audit

Folder: TypeAlias = Annotated[
    str | None,
    Option("--out", "-o", metavar="DIR", help="Write elections.csv, parties.csv and report.html."),
]


def audit(
    files: Files,
    detecting: Detecting,
    reading: Reading,
    reference: Annotated[
        list[str] | None,
        Option(metavar="FILE|NAME", help="Elections to learn from. By default, those audited."),
    ] = None,
    model: Annotated[
        str | None, Option(metavar="FILE", help="A reference saved by `gerrykern fit`.")
    ] = None,
    out: Folder = None,
    form: Form = Format.table,
    top: Top = 15,
) -> None:
    """Rank elections by how unusually votes became seats."""
    if model and (reference or detecting.strata):
        raise gk.InputError("A --model has its own reference and strata. Leave those flags out.")
    _check_folder(out, [*files, *(reference or [])])
    results = reading.read(files)
    if model:
        outcome = gk.BiasDetector.load(model).set_params(**detecting.given()).audit(results)
    elif reference:
        detector = gk.BiasDetector(**detecting.given()).fit(reading.read_reference(reference))
        outcome = detector.audit(results)
    else:
        outcome = gk.audit(results, **detecting.given())
    _write(outcome, out)
    _show(outcome, form, top)


def fit(
    files: Files,
    out: Annotated[str, Option("--out", "-o", metavar="FILE", help="The model to write.")],
    detecting: Detecting,
    reading: Reading,
    form: Form = Format.table,
) -> None:
    """Learn from a reference once, and save it for `audit --model`."""
    check_target(out, inputs=files)
    detector = gk.BiasDetector(**detecting.given()).fit(reading.read(files))
    detector.save(out)
    console.note(
        f"Wrote {out}, a reference of {count(len(detector.reference_index_), 'election')}."
    )
    console.show_frame(detector.strata_, form)


def demo(
    detecting: Detecting,
    elections: Annotated[int, Option(min=3, help="Elections to simulate.")] = 500,
    seed: SeedOption = 0,
    out: Folder = None,
    form: Form = Format.table,
    top: Top = 15,
) -> None:
    """Audit simulated elections, a few of them packed and cracked. Works offline."""
    _check_folder(out, [])
    results, truth = gk.datasets.simulate(elections, random_state=seed)
    console.note(*results.notes)
    outcome = gk.audit(results, **detecting.given())
    _write(outcome, out)
    planted = outcome.elections["election"].isin(truth.loc[truth["gerrymandered"], "election"])
    _show(outcome, form, top, {"Planted": ["yes" if p else "no" for p in planted[:top]]})
    n, flagged = int(planted.sum()), outcome.elections["flagged"]
    console.note(
        f"The simulator packed and cracked {count(n, 'election')}: {planted[:n].sum()} of them "
        f"rank in the first {n}, and {(planted & flagged).sum()} are among the "
        f"{flagged.sum()} flagged."
    )


def _check_folder(out: str | None, inputs: list[str]) -> None:
    if out is not None:
        from gerrykern.report.page import OUTPUTS

        for name in OUTPUTS:
            check_target(check_target(out, folder=True) / name, inputs=inputs)


def _write(outcome: "Audit", out: str | None) -> None:
    if out is not None:
        from gerrykern.report.page import write_folder

        console.note(f"Wrote {', '.join(map(str, write_folder(outcome, out)))}.")


def _show(
    outcome: "Audit", form: Format, top: int, more: dict[str, list[str]] | None = None
) -> None:
    from gerrykern.detect import wording

    if form is not Format.table:
        console.show_frame(outcome.elections, form)
        return
    first = outcome.elections.head(top)
    doubted, gap = first["warning"] != "", first["efficiency_gap"]
    if gap.notna().any():
        more = {"Eff. gap": gap.map("{:+.2f}".format).mask(gap.isna(), "").tolist()} | (more or {})
    console.say(wording.headline(outcome))
    console.say()
    console.show_table(
        {
            "Election": first["election"] + doubted.map({True: " *", False: ""}),
            "Index": [f"{value:.3f}" for value in first["index"]],
            "Rank p": [f"{value:.3f}" for value in first["rank_p_value"]],
            "Flagged": ["yes" if flag else "no" for flag in first["flagged"]],
            "Who gained": wording.gains(outcome, first),
            **(more or {}),
        },
        left=["Election", "Who gained"],
    )
    console.say()
    for name, warning in first.loc[doubted, ["election", "warning"]].itertuples(index=False):
        console.say(f"* {name}: {warning}.")
    if len(first) < len(outcome.elections):
        console.say(f"These are the {len(first)} most unusual. --format csv gives them all.")
    console.say("A low index means unusual. It shows bias, not intent, and is not a p-value.")
