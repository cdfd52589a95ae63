"""The gate, measured both ways on real files: ``python -m validation.misreadings``.

Rightly read elections must pass it. Misreadings are made by giving the district, the party or the
votes of a real file to another of its columns, or by adding a column to a wide table's parties.
Any command that an error prints is followed.
"""

import random
from collections import Counter

import gerrykern as gk
from gerrykern.results.advice import follow_remedies
from gerrykern.results.columns.choose import choose_layout
from gerrykern.results.columns.content.search import columns_of
from gerrykern.results.inputs import Inputs, options_of
from gerrykern.results.sources import flat_tables
from gerrykern.results.table import election_sizes, other_systems
from gerrykern.tables.notes import misread
from tests.places import real_data
from validation.untitled import FILES, read_as_published, share_in_place

#: So many misreadings are drawn for each file and each role.
DRAWS = 4
#: Larger files take too long to be read so often.
MOST_ROWS = 20_000
#: A reading that has this share of the districts in place is no misreading.
MOSTLY_RIGHT = 0.9


def right_readings():
    raw = real_data() / "raw"
    for pattern, arguments in FILES.items():
        yield pattern, read_as_published(raw, pattern, arguments)
    for path in sorted((real_data() / "tidy").rglob("*.csv.gz")):
        yield path.name, gk.read_results(path)


def wrong_flags(layout, columns, rng):
    """Pairs of a role and the flags in which another column has it."""
    right = {"district": layout.district}
    right |= {"parties": layout.parties} if layout.parties else {"party": layout.party}
    right |= {} if layout.parties else {"votes": layout.votes}
    free = [c for c in columns if c.n_values > 1 and all(c.title not in t for t in right.values())]
    for role, titles in right.items():
        fitting = [c.title for c in free if c.is_whole or role in ("district", "party")]
        for title in rng.sample(fitting, min(DRAWS, len(fitting))):
            yield role, right | {role: [*titles, title] if role == "parties" else [title]}


def outcome(inputs, arguments):
    """The results if most of their districts would get a verdict, or else what stopped them."""
    results, _, causes = follow_remedies(arguments, inputs.read)
    if results is None:
        return "gate" if "look like an election" in causes[-1] else "rule"
    names, sizes = election_sizes(results)
    for stop, faulty in (("gate", misread(results.notes)), ("rule", other_systems(results))):
        if 2 * sum(n for name, n in zip(names, sizes, strict=True) if name in faulty) > sizes.sum():
            return stop
    return results


def judged(expected, found):
    return "right" if share_in_place(expected, found) >= MOSTLY_RIGHT else "passed"


def misreadings(pattern, arguments):
    """For each misreading of a file: its role, its flags, and its fate as spelt out and guessed."""
    raw = real_data() / "raw"
    inputs = Inputs(sorted(raw.glob(pattern)), arguments)
    options = options_of(arguments)
    sheet = next(flat_tables(inputs.files, [], options, [])).sheet
    if len(sheet) > MOST_ROWS or len(inputs.files) > 1:
        return
    if other_systems(expected := read_as_published(raw, pattern, arguments)):
        return  # it gets no verdict however it is read
    layout = choose_layout(sheet, options, [])[1]
    for role, flags in wrong_flags(layout, columns_of(sheet, options), random.Random(pattern)):
        fates = [outcome(inputs, arguments | flags | more) for more in ({}, {"guessed": True})]
        fates = [each if isinstance(each, str) else judged(expected, each) for each in fates]
        if fates[0] != "right":  # as under another name for the same districts or parties
            yield role, flags[role][-1], fates


def main():
    n_elections, stopped = 0, []
    for name, results in right_readings():
        n_elections += len(election_sizes(results)[0])
        stopped += [f"{name}, {each}: {why}" for each, why in misread(results.notes).items()]
    print(f"The gate stopped {len(stopped)} of {n_elections:,} right readings.", *stopped, sep="\n")

    spelt_out, guessed = Counter(), Counter()
    for pattern, arguments in FILES.items():
        for role, title, fates in misreadings(pattern, arguments):
            spelt_out[fates[0]] += 1
            guessed[fates[1]] += 1
            if "passed" in fates:
                print(f"{pattern} with {title!r} for {role}: {' and '.join(fates)}", flush=True)
    for name, tally in (("spelt out", spelt_out), ("guessed", guessed)):
        print(
            f"Of {tally.total()} misreadings that were {name}, a rule stopped {tally['rule']}, "
            f"the gate stopped {tally['gate']}, a remedy mended {tally['right']}, "
            f"and {tally['passed']} passed."
        )


if __name__ == "__main__":
    main()
