"""Recognise the names of bodies and offices that have elections of their own."""

import re
from collections.abc import Sequence

from gerrykern.tables.spelling import plain_words

_BODIES = frozenset(
    """assembly assemblee senate senator senat senador senado house chamber congress congressional
    parliament parliamentary legislature legislative representative representatives rep delegate
    delegates deputy deputies diputado diputados depute commons sabha dewan sejm sejmik bundestag
    landtag governor mayor mayoral president presidential council councillor councilor rada
    national federal provincial state regional municipal local county district upper lower us lok
    vidhan rajya rakyat negeri ge ae cc sd dc""".split()  # noqa: SIM905
)
_FILLERS = frozenset("u s of the in member election elections general".split())  # noqa: SIM905
#: These say where a district lies, or what kind it is, as often as they name a body.
_OF_PLACES = frozenset(("upper", "lower", "local", "regional"))
_NUMBERED = re.compile(
    r"\d+(st|nd|rd|th) (\w+ )?(parliament|assembly|congress|sabha|legislature|election)"
)
#: A column names bodies only if at least this share of its names have a word for one.
_MOSTLY_BODIES = 0.75


def mentions_a_body(name: str) -> bool:
    """Whether a name has a word such as House or Council."""
    return not _BODIES.isdisjoint(plain_words([name])[0].split())


def are_names_of_bodies(names: Sequence[str]) -> bool:
    """Whether these are the names of two or more kinds of body.

    >>> are_names_of_bodies(["National Assembly", "Punjab Assembly"])
    True
    >>> are_names_of_bodies(["House", "Senate"])
    True
    >>> are_names_of_bodies(["Fife Council", "Moray Council"])
    False
    >>> are_names_of_bodies(["County", "Borough"])
    False
    """
    texts = [set(name.replace("u s ", "us ").split()) - _FILLERS for name in plain_words(names)]
    if len(texts) > 1 and all(map(_NUMBERED.fullmatch, plain_words(names))):
        return True
    kinds = [frozenset(words & _BODIES) for words in texts]
    plain = any(words and words <= _BODIES and not words <= _OF_PLACES for words in texts)
    has_several_kinds = len(set(kinds) - {frozenset()}) > 1
    return plain and has_several_kinds and sum(map(bool, kinds)) >= _MOSTLY_BODIES * len(kinds)
