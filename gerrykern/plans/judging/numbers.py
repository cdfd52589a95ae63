"""How the ensemble test writes its figures, in sentences and tables alike."""

from gerrykern.detect.ranks import ALPHA


def as_shown(seats: float) -> float:
    """Seats, rounded as they are written."""
    return round(float(seats), 1) + 0.0


def mean_seats_text(seats: float) -> str:
    """Seats, which are not whole if they are a mean or some are tied."""
    return f"{as_shown(seats):g}"


def verdict_p_text(p_value: float) -> str:
    """A p-value to two figures. One under 0.05 is never rounded up to it."""
    return f"{min(p_value, 0.049) if p_value < ALPHA else p_value:.2g}"


def points(share: float) -> str:
    """A share in percentage points, with its sign."""
    return f"{round(100 * share, 1) + 0.0:+.1f}"
