"""An audit in plain words. They say "unusual" or "biased": intent is never a finding."""

from typing import TYPE_CHECKING

import pandas as pd

from gerrykern.support.text import count

if TYPE_CHECKING:
    from gerrykern.detect.outcome import Audit


def is_own_reference(audit: "Audit") -> bool:
    """Whether the audited elections are those of the reference."""
    return set(audit.elections["election"]) == set(audit.detector.reference_index_.index)


def headline(audit: "Audit") -> str:
    """What was scored against what, and how much stood out."""
    elections, reference = audit.elections, audit.detector.reference_index_.index
    own = is_own_reference(audit)
    against = "each other" if own else f"a reference of {count(len(reference), 'election')}"
    flagged, doubted = int(elections["flagged"].sum()), int((elections["warning"] != "").sum())
    are = {0: "None is", 1: "1 is"}.get(flagged, f"{flagged:,} are")
    return (
        f"Scored {count(len(elections), 'election')} "
        f"({count(len(audit.parties), 'party', 'parties')}) against {against}. "
        f"{are} flagged as unusual (index under {audit.detector.alpha:g})."
        + (f" For {doubted:,}, the reference may not support a verdict." if doubted else "")
    )


def gains(audit: "Audit", elections: pd.DataFrame) -> list[str]:
    """For some rows of ``audit.elections``, the favoured party's seats against those expected."""
    keys = elections[["election", "favoured"]].rename(columns={"favoured": "party"})
    return [
        f"{row.party} won {count(round(row.seats, 2), 'seat')}, {row.expected_seats:,.1f} expected"
        for row in keys.merge(audit.parties, how="left").itertuples()
    ]
