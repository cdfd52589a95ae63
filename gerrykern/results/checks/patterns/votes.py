"""The signs of numbers that are not the candidates' votes."""

from collections.abc import Iterator

import numpy as np

from gerrykern.results.checks.patterns.trial import FEWEST_DISTRICTS, Fault, Trial
from gerrykern.results.columns.content.evidence import gives_shares
from gerrykern.results.columns.content.profiles import MOST, NEARLY_ALL, Column
from gerrykern.results.rows.extract import FILTERED
from gerrykern.results.rules.stated import adds_up
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.groups import group_max
from gerrykern.tables.notes import MOST_NAMED, facts_of, warnings_among
from gerrykern.tables.numbers import read_figures

#: A count is far above an electorate or a total if it is this many times as large.
_FAR_ABOVE = 1.5
#: Among so many parties and candidates, labels explain this many times what chance would.
_MANY_PARTIES, _MANY_CANDIDATES, _LEAST_EFFECT = 6, 100, 2
#: A district is all but tied if the lead is under this share of the leader's votes.
_NEAR_TIE = 0.005
#: A label that never has more votes than this, and stands everywhere, counts something else.
_HANDFUL = 5


def counts_too_large(trial: Trial) -> Iterator[Fault]:
    """Find a count far above its district's electorate, unless the file's total confirms it."""
    rows, reading = trial.rows, trial.reading
    is_in_parts = reading.layout.precincts or reading.options.repeats == "sum"
    if is_in_parts or not reading.layout.electorate:
        return
    cells = reading.cells(reading.layout.electorate[0], rows)
    electorate = read_figures(cells, reading.options.decimal)
    is_over = (electorate > 0) & (rows.votes > _FAR_ABOVE * electorate)
    for row in np.flatnonzero(is_over & ~adds_up(rows, reading))[:MOST_NAMED]:
        sizes = trial.size[
            rows.race[trial.first[trial.election[trial.first] == trial.election[row]]]
        ]
        if rows.votes[row] > _FAR_ABOVE * np.median(sizes):  # or else the electorate is wrong
            cause = (
                f"{rows.who(row)} has {rows.votes[row]:,.0f} votes in {rows.race_name(row)}, "
                f"which has {electorate[row]:,.0f} electors"
            )
            yield Fault(trial.election[[row]], cause)


def gaps(trial: Trial) -> Iterator[Fault]:
    """Find that the column of the parties, or that of the votes, is blank in most rows."""
    rows, notes = trial.rows, map(facts_of, trial.reading.notes)
    if 0 < (is_blank := rows.party.is_blank()).mean() < 1 and is_blank.mean() > 0.5:
        has_labels = len(np.unique(rows.party.codes)) > 2
        if is_blank[trial.leads].mean() > NEARLY_ALL or not has_labels:
            cause = "most candidates have no party"
            yield Fault(trial.among_larger(trial.n_districts > 0), cause)
    for filtered in (facts.values for facts in notes if facts.kind == FILTERED):
        if filtered["title"] in trial.reading.layout.votes and filtered["gone"].n > len(
            trial.first
        ):
            yield Fault(np.flatnonzero(trial.n_districts), "most districts have no votes")


def ties(trial: Trial) -> Iterator[Fault]:
    """Find that most districts are nearly tied, as when ids or totals are taken for the votes."""
    race = trial.rows.race[trial.first]
    most = group_max(trial.rows.race, trial.rows.votes)[race]
    lead = np.where(
        np.bincount(trial.rows.race, trial.leads)[race] > 1, 0, most - trial.second[race]
    )
    is_near = (lead <= 1) | (lead < _NEAR_TIE * most)
    is_faulty = trial.by_election(is_near, trial.first) > MOST * trial.n_districts
    yield Fault(trial.among_larger(is_faulty), "most districts are tied, or all but tied")


def other_votes(trial: Trial) -> Iterator[Fault]:
    """Find that the file's shares fit another column's counts, and not the votes that were read."""
    rows, reading = trial.read, trial.reading
    if reading.layout.parties or not reading.layout.share or not warnings_among(reading.notes):
        return

    def column(title: str) -> Column:
        return Column(title, reading.cells(title, rows), 0, reading.options.decimal)

    shares = column(reading.layout.share[0])

    def has_shares(votes: Floats) -> bool:
        return gives_shares(shares, rows.race, np.nan_to_num(votes).clip(0))

    for other in () if has_shares(rows.votes) else map(column, reading.spare_titles()):
        if other.is_whole and has_shares(other.numbers):
            cause = f"the shares in {shares.title!r} are those of {other.title!r}"
            yield Fault(np.flatnonzero(trial.n_districts), cause, {"votes": [other.title]})


def effects_of_parties(trial: Trial) -> Iterator[Fault]:
    """Find labels that tell everything about their votes, or nothing, as no party's does."""
    rows, election = trial.rows, trial.election[trial.label_row]
    n = np.bincount(trial.label)
    is_party = (n >= FEWEST_DISTRICTS) & ~rows.is_independent[trial.label_row]

    def of_parties(values: Floats | Ints) -> Floats:
        return np.bincount(election, values * is_party, len(trial.n_districts)).astype(float)

    n_parties, n_rows = of_parties(np.ones(len(n))), of_parties(n)
    is_fixed = rows.votes == rows.votes[trial.label_row][trial.label]
    is_faulty = of_parties(np.bincount(trial.label, is_fixed)) > NEARLY_ALL * n_rows
    is_faulty &= n_parties > 2
    yield Fault(trial.among_larger(is_faulty), "each party has the same votes everywhere")

    is_handful = group_max(trial.label, rows.votes) <= _HANDFUL
    is_handful &= n > NEARLY_ALL * trial.n_districts[election]
    is_large = trial.by_election(rows.votes) > 100 * _HANDFUL * trial.n_districts
    is_faulty = (of_parties(is_handful.astype(float)) > 0) & is_large
    yield Fault(trial.among_larger(is_faulty), "a party stands everywhere for a handful of votes")

    # An analysis of variance, of the candidates' shares by their labels.
    share = rows.votes / trial.size[rows.race]
    sums = np.bincount(trial.label, share)
    explained = of_parties(sums**2 / n)
    between = (explained - of_parties(sums) ** 2 / n_rows.clip(1)) / (n_parties - 1).clip(1)
    within = of_parties(np.bincount(trial.label, share**2)) - explained
    is_faulty = between < _LEAST_EFFECT * within / (n_rows - n_parties).clip(1)
    is_faulty &= (n_parties >= _MANY_PARTIES) & (n_rows >= _MANY_CANDIDATES)
    yield Fault(trial.among_larger(is_faulty), "no party does better than another")
