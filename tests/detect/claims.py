"""Read an audit's sentences back, and hold each claim against the audit's own tables."""

import re
from collections import Counter

import pytest

from gerrykern.detect import wording
from gerrykern.detect.reasons import level, sentences
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.detect.reasons.swing import SeatsUnderSwings, seats_under_swings
from gerrykern.support.text import party_name

N = r"(-?\d[\d,]*(?:\.\d+)?)"
UNFIT = re.compile(
    r"\bnan\b|\binf\b|None\b(?! of)|(?<![\d.,])1 (seats|districts|points)\b|stood or is"
    r"|\b(won|conceded) 0 (walkover|seats? (and|with no))|conceded 0\b|\ball 1\b|expect -| {2}|\.\."
    r"|(gave|cost|took) [\d.,]+ [\d.,]+ seat|\b(other|the) 1 (seat|district|that)"
)


def number(text):
    return float(text.replace(",", ""))


def figures(pattern, text):
    """The numbers of each match. A # in the pattern stands for one."""
    matches = re.finditer(pattern.replace("#", N), text)
    return [[number(each) for each in match.groups() if each] for match in matches]


def near(*values, within=0.051):
    return pytest.approx(list(values), abs=within)


class Claims:
    """`faults` lists what is wrong, and `checked` counts the claims of each kind that were met."""

    def __init__(self, audit):
        self.faults, self.checked = [], Counter()
        shown = ShownParties.of_page(audit)
        swings, sides = seats_under_swings(shown), {}
        for i, party in enumerate(shown.sides.itertuples()):
            own = SeatsUnderSwings(*(each[i] for each in swings))
            sides.setdefault(party.election, []).append((party, own))
        counted = dict(list(audit.results.parties().groupby("election")))
        verdicts = {row.election: row for row in audit.workings.verdicts.elections.itertuples()}
        levels = dict(zip(verdicts, level.levels(audit), strict=True))
        for row in wording.ranked(audit).itertuples():
            election, parties = verdicts[row.election], sides.get(row.election, [])
            self.where = row.election
            if election.is_other_system:
                continue
            self.verdict(row, election, [party for party, _ in parties])
            self.shares(row.sentence, election, counted[row.election])
            self.gain(row, {party.party: party for party, _ in parties})
            if parties:
                self.level(levels[row.election], row.sentence)
            for party, own in parties:
                self.reasons(party, own)

    def hold(self, kind, is_true, text):
        self.checked[kind] += 1
        if not is_true:
            self.faults.append(f"{kind}: {self.where}: {text}")

    def verdict(self, row, election, parties):
        text = row.sentence
        self.hold("fit to print", not UNFIT.search(text) and "US House" not in text, text)
        for (p,) in figures(r"\(p = #\)", text):
            self.hold("p", p == pytest.approx(row.p_value, rel=0.05), text)
        for among, n in figures("Out of # [a-z ]+, # w", text):
            self.hold("rarity", (n + 1) / (among + 1) == pytest.approx(row.p_value), text)
        if row.verdict == "unusual":
            self.hold("most seats used", election.judged >= election.unused, text)
        stands_out = False
        for party in parties:
            name = rf"(?::|see,|, and) {re.escape(party_name(party.party))}"
            for won, of in figures(rf"{name} won # of (?:the|a possible) #", text):
                self.hold("seats", [won, of] == near(party.seats, party.contested), text)
                stands_out |= not party.usual_low <= party.seats <= party.usual_high
            for low, high in figures(
                rf"{name} won [^:(]+ usually wins about \d+ \(# to # in", text
            ):
                self.hold("range", [low, high] == [party.usual_low, party.usual_high], text)
            for words, sign, is_borne_out in (
                ("has a lasting edge of # seats?", 1, party.seats >= max(party.usual_seats, 1e-9)),
                ("has a lasting handicap of # seats?", -1, party.seats < party.contested),
                ("would win # seats? more", 1, party.seats <= party.usual_seats),
                ("would win # seats? fewer", -1, party.seats >= party.usual_seats),
            ):
                for size, usual in figures(rf"{name} {words}.*? \(up to # is usual", text):
                    self.hold(words, [sign * size] == near(party.edge) and is_borne_out, text)
                    stands_out |= size > usual
        if row.verdict == "unusual":
            self.hold("evidence outside its range", stands_out, text)

    def shares(self, text, election, counted):
        said = figures(r"won (?:no seats|# seats? \(#%\)) with #%", text)
        self.hold("has shares", said and sum(each[-1] for each in said) <= 100.3, text)
        for *seats, _ in said:
            if seats:
                self.hold("of seats", seats[1:] == near(100 * seats[0] / election.judged), text)
        for party in counted[counted.contested > 1].head(2).itertuples():
            name = re.escape(party_name(party.party))
            for *seats, vote in figures(
                rf"(?:,|and) {name} won (?:no seats|# seats? \S+) with #%", text
            ):
                walkovers = sum(seats) - party.seats
                is_right = [vote] == near(100 * party.votes / counted.votes.sum())
                self.hold(
                    "of votes", is_right and -0.01 < walkovers < election.estimated + 0.01, text
                )

    def gain(self, row, parties):
        if row.verdict == "unusual":
            self.hold("says who gained", row.gain, row.sentence)
        if row.gained:
            party = parties[row.gained]
            has_gained = party.seats > party.usual_seats or (
                party.seats == party.usual_seats > 0 and party.edge > 0
            )
            self.hold(
                "gained", has_gained and row.gain.startswith(party_name(row.gained)), row.gain
            )
        elif row.gain:
            self.hold("nobody gained", row.gain.startswith("No scored party"), row.gain)

    def level(self, own, verdict):
        text = level.sentence(own)
        self.hold("fit to print", not UNFIT.search(text), text)
        for name, seats, others in zip(own.parties, own.seats, own.seats[::-1], strict=True):
            name = re.escape(party_name(name))
            for said in figures(rf"votes, {name} would(?: still)? have won # seats? to #", text):
                self.hold("level", said == near(seats, others) and seats > others, text)
            if re.search(f": {name} has a lasting edge", verdict) and seats < others:
                self.hold("edge against level", "Both can hold" in text, text)

    def reasons(self, party, swings):
        why, parts = sentences.why(party), sentences.parts(party)
        texts = [why, parts, sentences.margins(party), sentences.sizes(party)]
        texts += [sentences.edge(party), sentences.swing(party, swings)]
        for text in texts:
            self.hold("fit to print", not UNFIT.search(text), text)
        summed, total = parts.split(" That makes ")
        steps = [each[0] for each in figures("(?:share was|gave it) #", summed)]
        steps += [-each[0] for each in figures("cost it #", summed)]
        self.hold("parts", figures("^#", total)[0] == near(sum(steps), within=0.21), parts)
        for own, usual in figures("could expect # .* could expect #", why):
            is_possible = 0 <= min(own, usual) <= max(own, usual) <= party.contested
            self.hold("closer", [own - usual] == near(party.edge) and is_possible, why)
        if not party.seats:
            self.hold("no seats, no edge", "lasting edge of" not in texts[4], texts[4])
