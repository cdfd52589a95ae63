"""The commands that learn from elections: ``audit``, ``fit`` and ``demo``."""

import re
import sys
from dataclasses import asdict
from os.path import lexists
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from typer import Option

import gerrykern as gk
from gerrykern.cli import console, patterns
from gerrykern.cli.options import (
    DetectorFlags,
    FileArguments,
    Form,
    Format,
    SeedOption,
    Top,
    as_flags,
)
from gerrykern.cli.reading import ReadingFlags
from gerrykern.support.files import check_target, reserve_outputs
from gerrykern.support.text import count

if TYPE_CHECKING:
    import pandas as pd

    from gerrykern.detect.outcome import Audit

Folder: TypeAlias = Annotated[
    str | None,
    Option(
        "--out",
        "-o",
        metavar="DIR",
        help="Write the page report.html, and three CSV tables, to this folder.",
    ),
]


def audit(
    files: FileArguments,
    detecting: DetectorFlags,
    reading: ReadingFlags,
    reference: Annotated[
        list[str] | None,
        Option(
            metavar="FILE|NAME",
            help="The training set: similar elections for the index, a second test. May be "
            "repeated, or be a pattern in quotes. By default, the audited elections "
            "themselves.",
        ),
    ] = None,
    model: Annotated[
        str | None, Option(metavar="FILE", help="A model for the index, from `gerrykern fit`.")
    ] = None,
    margin_test: Annotated[
        str | None,
        Option(
            metavar="FILE|NAME",
            help="A reference for the verdict: a file from `gerrykern fit --margin-test`, or a "
            "version of the built-in one, such as built-in-2. By default, the newest of those.",
        ),
    ] = None,
    no_index: Annotated[
        bool,
        Option("--no-index", help="Give the verdict alone, which is quicker for many elections."),
    ] = False,
    out: Folder = None,
    form: Form = Format.table,
    top: Top = 15,
) -> None:
    """Say whether votes became seats unusually, in one election or many, and why."""
    from gerrykern.cli import verdicts

    _check_index_flags(bool(model), bool(reference or detecting.strata), no_index)
    patterns.check_reference(sys.argv[1:], files)
    _reserve_folder(out)
    test = None if margin_test is None else _margin_test(margin_test)
    results = reading.read(files)
    if model:
        detector = gk.BiasDetector.load(model).set_params(**detecting.given())
        outcome = detector.audit(results, margin_test=test)
    elif reference:
        detector = gk.BiasDetector(**detecting.given()).fit(reading.read_reference(reference))
        outcome = detector.audit(results, margin_test=test)
    else:
        outcome = gk.audit(results, margin_test=test, index=not no_index, **detecting.given())
    tests = {"reference": reference, "model": model, "margin_test": margin_test}
    flags = as_flags(asdict(reading) | tests | {"no_index": no_index})
    _write(outcome, out, ["audit", *files, *flags, *detecting.flags()])
    verdicts.show(outcome, form, top)


def _check_index_flags(has_model: bool, has_training: bool, no_index: bool) -> None:
    if has_model and has_training:
        raise gk.InputError("A --model has its own training set and strata. Leave those flags out.")
    if no_index and (has_model or has_training):
        raise gk.InputError(
            "--reference, --model and --strata serve only the index, which --no-index turns off. "
            "Leave out those or that."
        )


def fit(
    files: FileArguments,
    out: Annotated[str, Option("--out", "-o", metavar="FILE", help="The model to write.")],
    detecting: DetectorFlags,
    reading: ReadingFlags,
    margin_test: Annotated[
        bool,
        Option("--margin-test", help="Fit the verdict's test instead, for `audit --margin-test`."),
    ] = False,
    form: Form = Format.table,
) -> None:
    """Learn from many elections once, and save that for `audit --model`."""
    reserve_outputs(out)
    (_fit_margin_test if margin_test else _fit_detector)(files, out, detecting, reading, form)


def _fit_margin_test(
    files: list[str], out: str, detecting: DetectorFlags, reading: ReadingFlags, form: Format
) -> None:
    if detecting.strata or detecting.alpha is not None:
        raise gk.InputError(
            "A margin test has no strata, and takes its --alpha from each audit. "
            "Leave those flags out."
        )
    test = gk.MarginTest(Path(out).name, n_jobs=detecting.jobs).fit(reading.read(files))
    test.save(out)
    size = count(len(test.elections_), "election")
    console.note(f"Wrote {out}, a margin test of {size} (version {test.version_}).")
    if form is not Format.table:
        console.show_frame(test.elections_, form)


def _fit_detector(
    files: list[str], out: str, detecting: DetectorFlags, reading: ReadingFlags, form: Format
) -> None:
    detector = gk.BiasDetector(**detecting.given()).fit(reading.read(files))
    detector.save(out)
    console.note(
        f"Wrote {out}, a training set of {count(len(detector.reference_index_), 'election')}."
    )
    console.show_frame(detector.strata_, form)


def demo(
    detecting: DetectorFlags,
    elections: Annotated[int, Option(min=3, help="Elections to simulate.")] = 500,
    seed: SeedOption = 0,
    out: Folder = None,
    form: Form = Format.table,
    top: Top = 15,
) -> None:
    """Audit simulated elections, a few of them gerrymandered. Works offline."""
    from gerrykern.cli import verdicts

    _reserve_folder(out)
    results, truth = gk.datasets.simulate(elections, random_state=seed)
    console.note(*results.notes)
    outcome = gk.audit(results, **detecting.given())
    _write(
        outcome,
        out,
        ["demo", *as_flags({"elections": elections, "seed": seed}), *detecting.flags()],
    )
    planted = truth.set_index("election")["gerrymandered"]
    verdicts.show(outcome, form, top, {"Planted": planted.map({True: "yes", False: "no"})})
    _note_planted(outcome, planted)


def _note_planted(outcome: "Audit", planted: "pd.Series") -> None:
    found = outcome.elections.set_index("election")
    unusual, flagged = found["verdict"] == "unusual", found["flagged"]
    console.note(
        f"The simulator gerrymandered {count(int(planted.sum()), 'election')}, which the "
        f"column Planted marks. The verdict finds {(planted & unusual).sum()} of them, "
        f"and calls {unusual.sum()} unusual in all. The index finds "
        f"{(planted & flagged).sum()}, and flags {flagged.sum()} in all."
    )


def _margin_test(name: str) -> "gk.MarginTest":
    """Load the file of this name, or if there is none, that version of the built-in reference."""
    built_in = re.fullmatch(r"built-in(?:-(\d+))?", name)
    if built_in and not lexists(name):
        return gk.MarginTest.built_in(built_in[1])
    return gk.MarginTest.load(name)


def _reserve_folder(out: str | None) -> None:
    if out is not None:
        from gerrykern.report.page import OUTPUTS

        folder = check_target(out, folder=True)
        reserve_outputs(*(folder / name for name in OUTPUTS))


def _write(outcome: "Audit", out: str | None, words: list[str]) -> None:
    """Write the folder, if one is wanted. The page cites the command of these `words`."""
    if out is not None:
        from gerrykern.report.page import write_folder

        paths = write_folder(outcome, out, ["gerrykern", *words, "--out", "report"])
        console.note(f"Wrote {', '.join(map(str, paths))}.")
