"""The error for bad input, and checks of plain arguments."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """The input cannot be used. The message names the place, the cause and the fix.

    Examples
    --------
    >>> import gerrykern as gk
    >>> try:
    ...     gk.knn_radius([[1.0], [2.0]], k=5)
    ... except gk.InputError as error:
    ...     print(error)
    k must be a whole number from 1 to 1 (one less than the 2 rows); got 5.
    """

    @property
    def lines(self) -> list[str]:
        """The message. Each argument is one line, whatever line breaks a user's text has."""
        return list(map(str, self.args))

    def __str__(self) -> str:
        return "\n".join(self.lines)


def shortened(item: object, most: int = 60) -> str:
    """An item as text of at most so many characters, with a mark if it had to be cut.

    >>> shortened("Ashford", 7), shortened("Ashford East", 7)
    ('Ashford', 'Ashfor…')
    """
    text = str(item)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def listing(items: Iterable[object], most: int = 8) -> str:
    """Quote the first few items for a message, and count the rest."""
    items = list(items)
    shown = ", ".join(repr(shortened(item)) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {listing(choices, 20)}; got {value!r}.")
    return value


def check_count(name: str, value: object, least: int = 1) -> int:
    """Return `value` if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more; got {value!r}.")
    return int(value)


def check_number(
    name: str, value: object, low: float = 0.0, high: float = math.inf, *, strict: bool = False
) -> float:
    """Return `value` if it is finite and from `low` to `high` (`strict`: neither end)."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (low < number < high if strict else low <= number <= high):
            return number
    if high == math.inf:
        span = f"above {low:g}" if strict else f"of {low:g} or more"
    else:
        span = f"between {low:g} and {high:g}" if strict else f"from {low:g} to {high:g}"
    raise InputError(f"{name} must be a number {span}; got {value!r}.")
