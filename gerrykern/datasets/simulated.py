"""Simulated multiparty elections, some of them gerrymandered."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.results.table import Results, with_origin
from gerrykern.support.arrays import Bools, Floats, Ints, Seed, generator
from gerrykern.support.errors import InputError, check_choice, check_count, check_number
from gerrykern.tables.labels import Labels
from gerrykern.tables.origin import Origin, as_code

# A district's ballot has ten places: five parties, two local lists, three independents.
_LISTS = ["Alder", "Birch", "Cedar", "Elm", "Hazel", "Riverside List", "Uplands List"]
_LOCAL, _INDEPENDENT, _PLACES = slice(5, 7), slice(7, 10), 10
_USUAL_STRENGTH = np.array([0, 0, -0.8, -1.3, -1.8, -0.6, -0.9, -1.8, -2.4, -3.0])  # log scale
_CHANCE_TO_EXIST = np.array([1, 1, 0.8, 0.5, 0.3, 0.5, 0.25, 1, 1, 1])
_SAFE_LEAD = 0.03  # of a district's votes: what a map-drawer leaves to spare
_PACKED_SHARE = 0.15  # of the two leaders' votes: the least left to the drawer in a packed district


class Simulation(NamedTuple):
    """Simulated `results`, and the `truth` about each election."""

    results: Results
    truth: pd.DataFrame


def simulate(
    n_elections: int = 500,
    n_districts: int | tuple[int, int] = (10, 40),
    *,
    gerrymandered: float = 0.04,
    strength: float | tuple[float, float] = (0.5, 1.0),
    kind: str = "packed",
    random_state: Seed = None,
) -> Simulation:
    """Simulate partly contested elections of 2 to 10 candidates in a district.

    Two leading parties stand everywhere. Up to three smaller ones stand in some districts, up
    to two local lists in a run of neighbouring ones, and independents here and there. A
    gerrymander moves the two leaders' voters between districts, and changes no party's total.

    Parameters
    ----------
    n_elections : int
        How many elections to make.
    n_districts : int or pair of int
        The districts in each election, or a range (fewest, most) to draw that number from.
    gerrymandered : float
        The share of elections that are gerrymandered.
    strength : float or pair of float
        From 0 to 1, or a range to draw from. When packing, it is the share that the drawer takes
        of the extra seats on offer. When evening out, it is the share of each district's
        difference from the whole that is removed.
    kind : {"packed", "even"}
        Either leader packs its rival's voters into a few districts and wins the rest narrowly,
        or the one with more votes spreads its majority evenly over all of them.
    random_state : int, Generator, RandomState or None
        Seeds the simulation. The same seed gives the same elections.

    Returns
    -------
    results : Results
        The simulated elections.
    truth : DataFrame
        Which of them were gerrymandered, in the columns
        ``election``, ``gerrymandered``, the ``favoured`` party, ``strength``, ``seats_gained``.

    Examples
    --------
    >>> results, truth = simulate(100, gerrymandered=0.1, random_state=0)
    >>> int(truth.gerrymandered.sum())
    10
    """
    n = check_count("n_elections", n_elections)
    fewest, most = (
        check_count("n_districts", end) for end in _as_range("n_districts", n_districts)
    )
    weakest, strongest = (
        check_number("strength", e, 0, 1) for e in _as_range("strength", strength)
    )
    n_drawn = round(n * check_number("gerrymandered", gerrymandered, 0, 1))
    check_choice("kind", kind, ("packed", "even"))
    rng = generator(random_state)

    sizes = rng.integers(fewest, most + 1, n)
    starts = np.r_[0, sizes.cumsum()]
    election = np.arange(n).repeat(sizes)
    number = np.arange(len(election)) - starts[election]
    votes = _fair_votes(election, (number + 0.5) / sizes[election], rng)

    favoured = np.full(n, "", object)
    power = np.zeros(n)
    gained = np.zeros(n, np.int64)
    redraw = _even_out if kind == "even" else _pack_and_crack
    for i in rng.choice(n, n_drawn, replace=False):
        drawer = int(rng.integers(2))
        power[i] = rng.uniform(weakest, strongest)
        own = votes[starts[i] : starts[i + 1]]
        if kind == "even":
            drawer = int(own[:, :2].sum(axis=0).argmax())
        favoured[i] = _LISTS[drawer]
        gained[i] = redraw(own, drawer, power[i])

    names = np.array([f"Simulated {i + 1:0{len(str(n))}}" for i in range(n)], object)
    truth = pd.DataFrame(
        {
            "election": names.tolist(),
            "gerrymandered": favoured != "",
            "favoured": favoured.tolist(),
            "strength": power,
            "seats_gained": gained,
        }
    )
    origin = Origin(("elections simulated by gerrykern",), f"{n}, {as_code(n_districts)}").through(
        "gk.datasets.simulate",
        gerrymandered=gerrymandered,
        strength=strength,
        kind=kind,
        random_state=random_state,
    )
    results = _results(Labels(election, names), number, votes)
    return Simulation(with_origin(results, replace(origin, call=f"{origin.call}.results")), truth)


def _as_range(name: str, value: Any) -> tuple[Any, Any]:
    ends = tuple(value) if isinstance(value, tuple | list) else (value, value)
    if len(ends) != 2 or check_number(name, ends[0]) > check_number(name, ends[1]):
        raise InputError(f"{name} must be one number, or a pair (least, most); got {value!r}.")
    return ends[0], ends[1]


def _standing(election: Ints, position: Floats, rng: np.random.Generator) -> Bools:
    """Which places on each district's ballot are taken."""
    n = election[-1] + 1
    reach = rng.beta(2, 1.5, (n, _PLACES))
    reach[:, :2] = 1
    reach[:, _INDEPENDENT] *= [0.5, 0.25, 0.1]
    stands = rng.random((len(election), _PLACES)) < reach[election]
    centre, radius = rng.random((n, 2))[election], rng.uniform(0.05, 0.2, (n, 2))[election]
    stands[:, _LOCAL] = abs(position[:, None] - centre) < radius
    return stands & (rng.random((n, _PLACES)) < _CHANCE_TO_EXIST)[election]


def _fair_votes(election: Ints, position: Floats, rng: np.random.Generator) -> Floats:
    """Votes (districts, places): each party's strength in the election, plus local noise."""
    n = election[-1] + 1
    stands = _standing(election, position, rng)
    spread = np.r_[[0.15] * 2, [0.4] * 8]
    appeal = (_USUAL_STRENGTH + spread * rng.standard_normal((n, _PLACES)))[election]
    noise = rng.uniform(0.25, 0.45, (n, 1))[election] * np.r_[[1.0] * 7, [2.5] * 3]
    pull = np.exp(appeal + noise * rng.standard_normal(stands.shape)) * stands
    turnout = rng.lognormal(np.log(5000), 0.8, n)[election] * rng.lognormal(0, 0.1, len(election))
    return np.ceil(pull * (turnout / pull.sum(axis=1))[:, None])


def _pack_and_crack(votes: Floats, drawer: int, strength: float) -> int:
    """Swap the two leaders' voters between districts, in place. Return the seats gained.

    The cheapest lost districts are tipped. The votes come from the drawer's surplus in its own
    seats, and from the lost districts that remain, which fill up with the opponent's voters.
    """
    own, rival = votes[:, drawer], votes[:, 1 - drawer]
    pair, lead = own + rival, _SAFE_LEAD * votes.sum(axis=1)
    safe = np.ceil(np.maximum((pair + lead) / 2, votes[:, 2:].max(axis=1) + lead))
    held = own > np.maximum(rival, votes[:, 2:].max(axis=1))
    spare = np.maximum(own - np.where(held, safe, np.ceil(_PACKED_SHARE * pair)), 0)
    targets = np.flatnonzero(~held & (safe < pair))
    targets = targets[np.argsort((safe - own + spare)[targets], kind="stable")]
    affordable = ((safe - own + spare)[targets].cumsum() <= spare.sum()).sum()
    tipped = targets[: int(np.ceil(strength * affordable))]
    if len(tipped):
        spare[tipped] = 0
        # Rounding the running total keeps whole votes, and the exact sum.
        taken = np.rint(spare.cumsum() * ((safe - own)[tipped].sum() / spare.sum()))
        own -= np.diff(taken, prepend=0)
        own[tipped] = safe[tipped]
        rival[:] = pair - own
    return len(tipped)


def _even_out(votes: Floats, drawer: int, strength: float) -> int:
    """Move each district's split between the two leaders towards the whole election's, in place.

    Return the seats gained, which are negative if the drawer was luckier before.
    """
    own, rival, others = votes[:, drawer], votes[:, 1 - drawer], votes[:, 2:].max(axis=1)
    pair = own + rival
    before = (own > np.maximum(rival, others)).sum()
    wanted = own + strength * (pair * own.sum() / pair.sum() - own)
    own[:] = np.diff(np.rint(wanted.cumsum()), prepend=0)
    rival[:] = pair - own
    return int((own > np.maximum(rival, others)).sum() - before)


def _results(election: Labels, number: Ints, votes: Floats) -> Results:
    district, place = np.nonzero(votes)
    most = number.max() + 1
    independents = [f"Independent {d + 1}{letter}" for d in range(most) for letter in "abc"]
    party = place + np.where(place >= _INDEPENDENT.start, 3 * number[district], 0)
    return Results(
        election[district],
        Labels(number[district], np.array([str(d + 1) for d in range(most)], object)),
        Labels(party, np.array(_LISTS + independents, object)),
        votes[district, place],
        notes=["These results are simulated."],
    )
