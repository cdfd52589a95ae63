"""Check what a sentence tells, and leave its wording free to improve."""

import re


def states(text, *facts):
    """Whether the text has these names, figures and key words, whole and in this order.

    >>> states("A won 13 of 20 seats (p = 0.04).", "A", 13, 20, "0.04")
    True
    >>> states("A won 13 of 20 seats.", 20, 13), states("A won 13 of 2.5.", 3), states("2.5", 2)
    (False, False, False)
    """
    return re.search(".*?".join(map(_whole, facts)), text, re.DOTALL) is not None


def _whole(fact):
    """A pattern for the fact where it is not a part of a longer word or number."""
    fact = str(fact)
    before = r"(?<!\w)(?<!\d[.,])" if fact[0].isalnum() else ""
    after = r"(?!\w|[.,]\d)" if fact[-1].isalnum() else ""
    return before + re.escape(fact) + after
