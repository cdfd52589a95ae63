"""An audit in plain words. They say "unusual" or "biased": intent is never a finding."""

from typing import TYPE_CHECKING

import pandas as pd

from gerrykern.support.text import count

if TYPE_CHECKING:
    from gerrykern.detect.outcome import Audit


def headline(audit: "Audit") -> str:
    """What was scored against what, and how much stood out."""
    elections, reference = audit.elections, audit.detector.reference_index_.index
    own = len(reference) == len(elections) and elections["election"].isin(reference).all()
    against = "each other" if own else f"a reference of {count(len(reference), 'election')}"
    doubted = int((elections["warning"] != "").sum())
    return (
        f"Scored {count(len(elections), 'election')} "
        f"({count(len(audit.parties), 'party', 'parties')}) against {against}. "
        f"Flagged as unusual, with an index under {audit.detector.alpha:g}: "
        f"{int(elections['flagged'].sum()):,}."
        + (f" With a warning that the reference may not fit: {doubted:,}." if doubted else "")
    )


def gains(audit: "Audit", elections: pd.DataFrame) -> list[str]:
    """For some rows of ``audit.elections``, the favoured party's seats against those expected."""
    keys = elections[["election", "favoured"]].rename(columns={"favoured": "party"})
    return [
        f"{row.party} won {count(round(row.seats, 2), 'seat')}, {row.expected_seats:,.1f} expected"
        for row in keys.merge(audit.parties, how="left").itertuples()
    ]
