"""The reasons for a verdict, in words. Each function takes a row of `ShownParties.sides`."""

from typing import Any

import numpy as np

from gerrykern.detect.margin.sentences import edge_clause, seats_text
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons.parties import CLOSE, ShownParties
from gerrykern.detect.reasons.swing import ACTUAL, SWINGS, SeatsUnderSwings
from gerrykern.detect.wording import vote_share
from gerrykern.support.text import count

#: A gain or a loss outlasts a change in the vote if the average swing keeps this share of it.
_LASTING_SHARE = 0.5


def _effect(seats: float, whom: str = "it") -> str:
    if round(seats, 1) == 0:
        return "made no difference" if whom == "it" else f"made no difference to {whom}"
    return f"{'gave' if seats > 0 else 'cost'} {whom} {seats_text(seats)}"


def _districts(n: float) -> str:
    return count(round(n, 2), "district")


def _points(share: float) -> str:
    return count(round(100 * share, 1), "point")


def vote(party: Any) -> str:
    """Its share of the vote in the districts where it stood."""
    text = f"{vote_share(party)} of the vote"
    return f"{text} where it stood" if party.contested < party.judged else text


def why(party: Any) -> str:
    """The two parts of its seats that a verdict counts, and the evidence for the larger."""
    size, spread, name = party.seats_size, party.seats_distribution, party.party
    if abs(size) > abs(spread):
        text = (
            f"District size {_effect(size, name)}, and the distribution of votes "
            f"{_effect(spread)}. {sizes(party, 'it')}"
        )
    else:
        text = (
            f"The distribution of votes {_effect(spread, name)}, and district size "
            f"{_effect(size)}. {_wins_and_losses(party, 'It')}"
        )
    if abs(party.seats_bonus) <= max(abs(size), abs(spread), 1):
        return text
    return (
        f"{text} The winner's bonus {_effect(party.seats_bonus)}, but that is normal under first "
        "past the post, and the verdict does not count it."
    )


def reason(audit: Audit) -> str:
    """`why` for the party that the first verdict speaks of, if any party was scored."""
    if not audit.workings.has_reasons(audit.workings.number(None)):
        return ""
    return why(next(ShownParties.of_party(audit, None, None).sides.itertuples()))


def parts(party: Any) -> str:
    """From its share of the vote to its seats."""
    text = (
        f"With {vote(party)}, {party.party}'s proportional share was "
        f"{seats_text(party.seats_proportional)}. The winner's bonus {_effect(party.seats_bonus)}, "
        f"district size {_effect(party.seats_size)}, and distribution "
        f"{_effect(party.seats_distribution)}. That makes {round(party.seats, 2):,g}."
    )
    if np.isnan(party.seats_turnout):
        return text
    return (
        f"{text} Within district size, unequal electorates {_effect(party.seats_apportionment)}, "
        f"and unequal turnout {_effect(party.seats_turnout)}."
    )


def _wins_and_losses(party: Any, name: str) -> str:
    won = f"won {_districts(party.real_won)}, by {_points(party.won_by)} on average"
    lost = f"{round(party.real_lost, 2):,g}, by {_points(party.lost_by)}"
    if np.isnan(party.won_by):
        record = f"lost all {lost} on average"
    else:
        record = f"{won}, and lost {'none' if np.isnan(party.lost_by) else lost}"
    if not party.estimated:
        return f"{name} {record}."
    own = round(party.seats - party.real_won)
    return (
        f"{name} won {count(own, 'walkover')} and conceded {party.estimated - own:,}. In real "
        f"contests it {record}."
    )


def margins(party: Any) -> str:
    """How widely it won and lost, and how it did in the close districts."""
    text, limit = _wins_and_losses(party, party.party), f"by under {100 * CLOSE:g} points"
    if not party.close:
        return f"{text} It neither won nor lost any {limit}."
    won = f"{round(party.close_won, 2):,g}" if party.close_won else "none"
    if party.close == 1:
        return f"{text} Only one of its margins was under {100 * CLOSE:g} points."
    return f"{text} Of the {_districts(party.close)} that it won or lost {limit}, it won {won}."


def sizes(party: Any, name: str) -> str:
    """The votes cast in the districts that it won, against those in the others."""
    the = "In real contests, the" if party.walkovers else "The"
    if np.isnan(party.size_won) or np.isnan(party.size_other):
        size = party.size_other if np.isnan(party.size_won) else party.size_won
        return f"{the} districts had {size:,.0f} votes on average."
    n = f"{round(party.others, 2):,g}"
    if party.rival:
        others = f"the {n} that {party.rival} won"
    elif party.everywhere:
        others = f"the other {n}"
    else:
        others = f"the {n} that it lost"
    return (
        f"{the} {_districts(party.real_won)} that {name} won had {party.size_won:,.0f} votes on "
        f"average, against {party.size_other:,.0f} in {others}."
    )


def edge(party: Any) -> str:
    """Its lasting edge, and its place among similar parties'. Empty under a reference with none."""
    if np.isnan(party.edge):
        return ""
    if round(party.edge, 1) == 0:
        return (
            f"{party.party} has no lasting edge: in a closer election it would keep as many seats "
            "as similar parties."
        )
    n = round(100 * party.edge_p_value)
    how_many = f"About {n}" if n else "Under 1"
    return f"{edge_clause(party)}. {how_many} in 100 have one as large."


def swing(party: Any, under_swings: SeatsUnderSwings) -> str:
    """Whether its gain outlasts a small change of the vote, given its own seats `under_swings`."""
    seats, low, usual, high = under_swings
    text = (
        f"With {SWINGS[-1]:g} points less in every district, {party.party} would have won "
        f"{seats_text(seats[0])}, and with {SWINGS[-1]:g} points more, {round(seats[-1], 1):,g}. "
    )
    side = np.sign(seats - np.clip(seats, low, high))
    same = int((side == side[ACTUAL]).sum())
    gain = seats - usual
    place = {1: "above", 0: "within", -1: "below"}[int(side[ACTUAL])]
    where = "every swing shown" if same == len(side) else f"{same} of the {len(side)} swings shown"
    if not side[ACTUAL]:
        return f"{text}It is within the usual range in the real election, and at {where}."
    noun = "gain" if side[ACTUAL] > 0 else "loss"
    is_lasting = gain.mean() / gain[ACTUAL] >= _LASTING_SHARE
    outcome = "outlasts a change in the vote" if is_lasting else "vanishes if the vote changes"
    return (
        f"{text}It is {place} the usual range at {where}. On average over the swings it has "
        f"{seats_text(gain.mean())} {'more' if gain.mean() > 0 else 'fewer'} than usual, against "
        f"{round(abs(gain[ACTUAL]), 1):,g} {'more' if gain[ACTUAL] > 0 else 'fewer'} in the real "
        f"election, so most of its {noun} {outcome}."
    )


def standing(election: Any, above: list[str], kind: str) -> str:
    """An election's place in the reference. It is a row of ``verdicts.elections``."""
    if np.isnan(election.score):
        return ""
    n, among = int(election.as_high), f"the {election.compared:,} {kind} that it is compared with"
    if not n:
        return f"This election is more unusual than all {among}."
    start = f"Of {among}, {n:,} {'is' if n == 1 else 'are'} at least as unusual"
    names = "; ".join(above)
    return f"{start}: {names}." if n == len(above) else f"{start}. The nearest are {names}."
