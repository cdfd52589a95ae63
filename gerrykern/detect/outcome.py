"""What an audit returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gerrykern.detect.inequality import Inequality, inequality
from gerrykern.detect.margin import sentences
from gerrykern.detect.margin.estimator import BUILT_IN
from gerrykern.detect.margin.level import Rivalry
from gerrykern.detect.margin.table import ReferenceTable
from gerrykern.detect.margin.verdicts import UNUSUAL, Verdicts
from gerrykern.detect.ranks import ALPHA
from gerrykern.results.table import Results
from gerrykern.support.errors import InputError, listing
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.former import loads_former_pickles
from gerrykern.support.text import count

if TYPE_CHECKING:  # the index needs scikit-learn, and an audit of one election does not
    from gerrykern.detect.index.model import IndexModel


@loads_former_pickles
@dataclass(frozen=True, eq=False)
class Workings:
    """What an audit's page and sentences are made from, beside its tables."""

    alpha: float
    reference: ReferenceTable
    verdicts: Verdicts
    #: None where there were too few elections for the index, or it was not wanted.
    index: IndexModel | None
    threads: int = 1
    wants_index: bool = True

    def number(self, election: str | None) -> int:
        """An election's row in ``verdicts.elections``. None means the most unusual."""
        if election is None:
            return self.ranking()[0]
        names = self.verdicts.elections["election"].tolist()
        if str(election) not in names:
            raise InputError(
                f"The audit has no election {election!r}. Choose from {listing(names)}."
            )
        return int(names.index(str(election)))

    def ranking(self) -> list[int]:
        """The rows of ``verdicts.elections``, the most unusual first."""
        elections = self.verdicts.elections
        keys = (-elections["score"].round(9), elections["p_value"], elections["is_other_system"])
        return np.lexsort(keys).tolist()

    def has_reasons(self, number: int) -> bool:
        """Whether an election's seats can be explained: it is first past the post, with a score."""
        elections = self.verdicts.elections
        return not (elections["is_other_system"][number] or np.isnan(elections["score"][number]))

    @cached_property
    def rivalry(self) -> Rivalry:
        """Each election's two largest parties, for their seats at level votes."""
        return Rivalry(self.verdicts.contests)

    @cached_property
    def inequality(self) -> Inequality:
        """How unequal each election's districts are."""
        return inequality(self.verdicts.results)

    @property
    def compared_with(self) -> str:
        """What to call the reference's elections. A user's own may be simulated."""
        return "real elections" if self.reference.name == BUILT_IN else "reference elections"

    @property
    def miss_rate_sentence(self) -> str:
        """What the test misses, and which test sees more."""
        is_newest = self.reference.name == BUILT_IN and self.reference.has_edge
        return sentences.miss_rate_sentence(is_default=is_newest and self.alpha == ALPHA)

    def sentences(self, rows: list[int]) -> list[str]:
        """The verdicts on some rows of ``verdicts.elections``."""
        return sentences.sentences(self.verdicts, rows, self.compared_with)


@loads_former_pickles
class Audit:
    """How unusual each election is. Made by :func:`audit` and :meth:`BiasDetector.audit`.

    It is for reading, and its constructor is private. :meth:`sentence` gives a verdict in words,
    and :meth:`to_html` writes the page.

    Attributes
    ----------
    elections : DataFrame
        One row for each election, the lowest ``index`` first, or without an index the lowest
        ``p_value``. After ``election`` and ``districts`` come four groups of columns.

        The paper's index: ``index``, ``rank_p_value``, ``flagged``, the ``favoured`` party, which
        has the most seats beyond those expected, and a ``warning`` that is empty unless the
        training set cannot support it. Without an index, ``favoured`` repeats ``gained``.

        Where two parties hold 90% of the vote, the party ``measured_for`` and its
        :func:`two_party_measures`.

        The margin test: its ``verdict`` ("unusual", "ordinary" or "cannot tell"), ``p_value``
        and any ``caveat``; any scored party that ``gained``; the seats ``dropped`` in reading, and
        ``dropped_why``; the name and version of its ``reference``; the walkovers (seats with no
        real contest) whose votes it ``estimated``, which include unopposed seats that were dropped
        in reading; and ``even_lead``, the share of all votes by which the largest party must lead
        the next to win as many seats. That is negative if it could trail.

        The inequality of the contested districts: ``size_ratio``, the largest over the smallest,
        and ``malapportionment``, Samuels and Snyder's index, which is the share of the seats that
        would have to move to make it even. A district's size is its electorate if every district
        of the election has one, and otherwise its votes.
    margins : DataFrame
        One row for each party that the margin test scores: ``election``, ``party``,
        ``contested``, ``seats``, ``weight``, ``lead`` and ``spread``; the 5%, 50% and 95% points
        ``usual_low``, ``usual_seats`` and ``usual_high``; ``prob_fewer``, ``prob_same``,
        ``prob_more``, ``p_value`` and ``effective_n``; the four parts of its seats,
        ``seats_proportional``, ``seats_bonus``, ``seats_size`` and ``seats_distribution``; given
        electorates, the two parts of ``seats_size``, ``seats_apportionment`` and
        ``seats_turnout``; the ``reference``; and in how many of its districts votes are
        ``estimated``, which all its other figures include. Last come its lasting ``edge`` in seats,
        which is what it would keep in a closer election beyond what similar parties keep; the 5%
        and 95% points ``edge_low`` and ``edge_high``; its ``edge_rank`` among those parties, from 0
        to 1; and ``edge_p_value``, the lesser tail. They are empty under a reference with no edge.
    parties : DataFrame
        :meth:`Results.parties`, with the index's ``threshold``, ``expected_seats``,
        ``prob_fewer``, ``prob_same``, ``prob_more``, ``p_value`` and ``effective_n``.
    results : Results
        What was audited, with the reader's notes.
    detector : BiasDetector or None
        What gave the index. None where there were too few elections for one.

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
        detector: Any,
        workings: Workings,
    ) -> None:
        self.elections = elections
        self.margins = workings.verdicts.margins.copy()
        self.parties = parties
        self.results = results
        self.detector = detector
        self.workings = workings

    def __repr__(self) -> str:
        elections = self.elections
        sizes = (
            f"{count(len(elections), 'election')}, {count(len(self.parties), 'party', 'parties')}"
        )
        flagged = f", {elections['flagged'].sum():,} flagged" if self.workings.index else ""
        return f"<Audit: {sizes}, {(elections['verdict'] == UNUSUAL).sum():,} unusual{flagged}>"

    def sentence(self, election: str | None = None) -> str:
        """The verdict on an election, in words that can be quoted.

        Parameters
        ----------
        election : str, optional
            The election's name. By default it is the most unusual one.

        Returns
        -------
        str
        """
        return self.workings.sentences([self.workings.number(election)])[0]

    def to_html(self, path: PathLike) -> None:
        """Write the report: one page that needs no other file and no network.

        Parameters
        ----------
        path : str or Path
            The file. It is written whole or not at all.
        """
        from gerrykern.report.page import page

        write_files({path: page(self)})

    def _repr_html_(self) -> str:
        from gerrykern.report.page import notebook_display

        return notebook_display(self)
