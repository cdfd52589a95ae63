"""The reasons for a verdict, in words. Each function takes a row of `ShownParties.sides`."""

from typing import Any

import numpy as np

from gerrykern.detect.margin.sentences import edge_clause, seats_text
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons.parties import CLOSE, ShownParties
from gerrykern.detect.reasons.swing import ACTUAL, SWINGS, SeatsUnderSwings
from gerrykern.detect.wording import vote_share
from gerrykern.support.text import count, party_name

#: A gain or a loss outlasts a change in the vote if the average swing keeps this share of it.
_LASTING_SHARE = 0.5


def _effect(seats: float, name: str = "") -> str:
    """What something did to a party's seats. A name, which may end in a number, comes last."""
    if round(seats, 1) == 0:
        return f"made no difference to {name}" if name else "made no difference"
    if name:
        return (
            f"gave {seats_text(seats)} to {name}"
            if seats > 0
            else f"took {seats_text(seats)} from {name}"
        )
    return f"{'gave' if seats > 0 else 'cost'} it {seats_text(seats)}"


def _districts(n: float) -> str:
    return count(round(n, 2), "district")


def _points(share: float) -> str:
    return count(round(100 * share, 1), "point")


def overall_vote(party: Any) -> str:
    """Its share of all the votes that were counted."""
    return f"{party.of_votes:.1%} of the vote"


def vote(party: Any) -> str:
    """Its share of the vote in the districts where it stood."""
    text = f"{vote_share(party)} of the vote"
    return f"{text} where it stood" if party.contested < party.judged else text


def why(party: Any) -> str:
    """What a verdict rests on: the closer election if it cites the edge, and the real one."""
    real = _real_parts(party)
    if not party.by_edge:
        return real
    return f"{_closer_election(party)} In the real election, {real[0].lower()}{real[1:]}"


def _closer_election(party: Any) -> str:
    """Give the seats behind a party's edge, in which close districts count in part."""
    won = round(party.closer_seats, 1)
    return (
        f"With its {'lead' if party.lead > 0 else 'deficit'} halved, {party_name(party.party)} "
        f"could expect {seats_text(won)}, where similar parties could expect "
        f"{round(won - round(party.edge, 1), 1):z,g}."
    )


def _real_parts(party: Any) -> str:
    """The two parts of its seats that a verdict counts, and the evidence for the larger."""
    size, spread, name = party.seats_size, party.seats_distribution, party_name(party.party)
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
        f"With {vote(party)}, {party_name(party.party)}'s proportional share was "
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
    def by(margin: float, n: float) -> str:
        return f"by {_points(margin)}{' on average' if n > 1 else ''}"

    won, lost = round(party.real_won, 2), round(party.real_lost, 2)
    if not (won or lost):
        record = "never stood"
    elif not won:
        record = (
            f"lost {f'all {lost:,g}' if lost > 1 else 'its only one'}, {by(party.lost_by, lost)}"
        )
    else:
        losses = f"{lost:,g}, by {_points(party.lost_by)}" if lost else "none"
        record = f"won {_districts(won)}, {by(party.won_by, won)}, and lost {losses}"
    if not party.estimated:
        return f"{name} {record}."
    own = round(party.seats - party.real_won)
    conceded = party.estimated - own
    if own and conceded:
        seats = f"won {count(own, 'seat')} and conceded {conceded:,}"
    else:
        seats = f"{'won' if own else 'conceded'} {count(party.estimated, 'seat')}"
    return f"{name} {seats} with no real contest. In real contests it {record}."


def margins(party: Any) -> str:
    """How widely it won and lost, and how it did in the close districts."""
    text = _wins_and_losses(party, party_name(party.party))
    limit = f"by under {100 * CLOSE:g} points"
    if not party.close:
        return f"{text} It neither won nor lost any {limit}."
    won = f"{round(party.close_won, 2):,g}" if party.close_won else "none"
    if party.close == 1:
        return f"{text} Only one of its margins was under {100 * CLOSE:g} points."
    return f"{text} Of the {_districts(party.close)} that it won or lost {limit}, it won {won}."


def sizes(party: Any, name: str = "") -> str:
    """The votes cast in the districts that it won, against those in the others."""
    the = "In real contests, the" if party.walkovers else "The"
    if np.isnan(party.size_won) or np.isnan(party.size_other):
        size = party.size_other if np.isnan(party.size_won) else party.size_won
        return f"{the} districts had {size:,.0f} votes on average."
    n = "one" if party.others == 1 else f"{round(party.others, 2):,g}"
    if party.rival:
        others = f"the {n} that {party_name(party.rival)} won"
    elif party.everywhere:
        others = f"the other {n}"
    else:
        others = f"the {n} that it lost"
    is_one = party.real_won == 1
    return (
        f"{the} {'district' if is_one else _districts(party.real_won)} that "
        f"{name or party_name(party.party)} won had {party.size_won:,.0f} votes"
        f"{'' if is_one else ' on average'}, against {party.size_other:,.0f} in {others}."
    )


def edge(party: Any) -> str:
    """Its lasting edge, and its place among similar parties'. Empty under a reference with none."""
    if np.isnan(party.edge):
        return ""
    if round(party.edge, 1) == 0:
        return (
            f"{party_name(party.party)} has no lasting edge: in a closer election it would keep as "
            "many seats as similar parties."
        )
    n = round(100 * party.edge_p_value)
    how_many = f"About {n}" if n else "Under 1"
    return f"{edge_clause(party)}. {how_many} in 100 are as far from the usual."


def swing(party: Any, under_swings: SeatsUnderSwings) -> str:
    """Whether its gain outlasts a small change of the vote, given its own seats `under_swings`."""
    seats, low, usual, high = under_swings
    text = (
        f"With {SWINGS[-1]:g} points less in every district, {party_name(party.party)} would have "
        f"won {seats_text(seats[0])}, and with {SWINGS[-1]:g} points more, "
        f"{round(seats[-1], 1):,g}. "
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
