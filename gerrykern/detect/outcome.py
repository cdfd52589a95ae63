"""What an audit returns."""

from typing import TYPE_CHECKING

import pandas as pd

from gerrykern.results.table import Results
from gerrykern.support.files import PathLike, write_files

if TYPE_CHECKING:
    from gerrykern.detect.detector import BiasDetector


class Audit:
    """How unusual each election is. Made by :func:`audit` and :meth:`BiasDetector.audit`.

    Attributes
    ----------
    elections : DataFrame
        One row for each election, the lowest ``index`` first: ``election``, ``districts``,
        ``index``, ``rank_p_value``, ``flagged``, the party most ``favoured``, and a ``warning``
        that is empty unless the reference cannot support a verdict. Where two parties hold 90%
        of the vote, :func:`two_party_measures` follow, for the party ``measured_for``.
    parties : DataFrame
        :meth:`Results.parties`, with ``threshold``, ``expected_seats``, ``prob_fewer``,
        ``prob_same``, ``prob_more``, ``p_value`` and ``effective_n``.
    results : Results
        What was audited, with the reader's notes.
    detector : BiasDetector
        What it was audited with.

    Examples
    --------
    >>> import gerrykern as gk
    >>> audit = gk.audit(gk.datasets.simulate(60, random_state=0).results)
    >>> audit.elections["index"].is_monotonic_increasing
    True
    """

    def __init__(
        self,
        elections: pd.DataFrame,
        parties: pd.DataFrame,
        results: Results,
        detector: "BiasDetector",
    ) -> None:
        self.elections = elections
        self.parties = parties
        self.results = results
        self.detector = detector

    def __repr__(self) -> str:
        return (
            f"<Audit: {len(self.elections):,} elections, {len(self.parties):,} parties, "
            f"{self.elections['flagged'].sum():,} flagged>"
        )

    def to_html(self, path: PathLike) -> None:
        """Write the report: one page that needs no other file and no network."""
        from gerrykern.report.page import page

        write_files({path: page(self)})

    def _repr_html_(self) -> str:
        from gerrykern.report.page import notebook_display

        return notebook_display(self)
