"""The public class of the margin test: its reference is built in, or fitted to a corpus."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Self

import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.detect.margin import saved
from gerrykern.detect.margin.arrays import MarginScores, score_votes
from gerrykern.detect.margin.table import ReferenceTable, tabulate
from gerrykern.kernels.votes.rules import FINGERPRINT_COLUMNS
from gerrykern.results.read import Readable, read_results
from gerrykern.results.table import origin_of
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.text import encodable, printable
from gerrykern.support.threads import thread_count
from gerrykern.tables.origin import Origin, origin_of_call

BUILT_IN = "built-in"
BUILT_IN_FILE = Path(__file__).with_name("built-in.gkt")
#: The versions that ship, the newest last. Each released one stays, for those who cited it.
VERSIONS = ("2", "3")


@cache
def _built_in(version: str) -> ReferenceTable:
    if version == VERSIONS[-1]:
        return saved.load(BUILT_IN_FILE)
    table = saved.load(BUILT_IN_FILE.with_stem(f"{BUILT_IN}-{version}"))
    return replace(table, origin=Origin((), f"gk.MarginTest.built_in(version={version})"))


class _NotFittedError(InputError, AttributeError):
    """As an AttributeError, it lets `hasattr` say that a learned value is not there yet."""


class MarginTest:
    """The reference behind an audit's verdict: how leads become seats in many elections.

    An audit uses :meth:`built_in` unless it is given another as ``margin_test``.

    Parameters
    ----------
    name : str
        What outputs call this reference.
    n_jobs : int, optional
        Threads for fitting, and for :meth:`score_votes`.

    Attributes
    ----------
    version_ : str
        The built-in reference's number, or else a digest of the figures.
    elections_ : DataFrame
        Each ``election``, with its ``source``, ``districts`` and ``score``.
    parties_ : DataFrame
        Each scored party's ``election``, ``party``, ``contested``, ``seats``, ``weight``,
        ``lead``, ``spread``, ``residual`` and, unless the test is from before the lasting edge,
        ``edge_residual``.
    credits_ : dict
        For each source of the built-in reference, whose data it was computed from.

    Examples
    --------
    >>> import gerrykern as gk
    >>> fair = gk.datasets.simulate(200, gerrymandered=0, random_state=0).results
    >>> test = MarginTest("simulated").fit(fair)
    >>> drawn = gk.datasets.simulate(1, 40, gerrymandered=1, strength=1, random_state=1).results
    >>> gk.audit(drawn, margin_test=test).elections.verdict.item()
    'unusual'
    >>> MarginTest.built_in().elections_.source.nunique()
    7
    """

    def __init__(self, name: str = "own corpus", *, n_jobs: int | None = None) -> None:
        self.name, self.n_jobs = name, n_jobs

    def __repr__(self) -> str:
        if not hasattr(self, "table_"):
            return f"<MarginTest: {self.name}, not fitted>"
        return f"<MarginTest: {self.table_.label}, {len(self.table_.elections):,} elections>"

    def fit(self, corpus: Readable | Mapping[str, Readable], y: None = None) -> Self:
        """Make a reference of your own.

        Each election is scored by the others, to learn how rare a score is.

        Parameters
        ----------
        corpus : Results, path, DataFrame or dict
            At least 20 elections of 5 districts or more, in any form that :func:`read_results`
            takes. If it is a dictionary of sources, such as countries, each is scored by the other
            sources instead, which is right for auditing elections from yet another.
        y : None
            Ignored. It is there for scikit-learn's sake.

        Returns
        -------
        MarginTest
            This test, fitted.
        """
        if not isinstance(self.name, str) or self.name.strip() in ("", BUILT_IN):
            raise InputError(
                f"A margin test's name must be some text other than {BUILT_IN!r}; "
                f"got {self.name!r}."
            )
        name, threads = encodable(self.name), thread_count(self.n_jobs)
        named = corpus if isinstance(corpus, Mapping) else {name: corpus}
        sources = {encodable(str(source)): read_results(each) for source, each in named.items()}
        elections, parties = tabulate(sources, threads)
        origins = {source: origin_of(results) for source, results in sources.items()}
        argument = origins if isinstance(corpus, Mapping) else origins[name]
        origin = origin_of_call(f"gk.MarginTest({name!r}).fit", argument, {})
        self.table_ = ReferenceTable(
            name=name,
            version=saved.digest(elections, parties),
            elections=elections,
            parties=parties,
            credits={},
            origin=origin,
        )
        return self

    def score_votes(self, votes: ArrayLike, *, n_jobs: int | None = None) -> MarginScores:
        """Judge an array of votes, with no names or frames. It is for loops and large batches.

        The figures are those of :func:`audit`, within 1e-6. The caveats are not made: a large
        p-value here may be an audit's "cannot tell", as with under five districts, many seats
        estimated or left out, or a sweep by a party whose support is very even.

        Parameters
        ----------
        votes : array of shape (elections, districts, parties), or (districts, parties)
            Counts or shares, of any real type and layout. It is read in blocks, so it may be
            memory-mapped. A zero means that the party did not stand, and a district of zeros
            does not exist. Tied leaders share the seat. A district with one candidate is
            unopposed, and one in which each has just 1 vote is left out, as in a file.
        n_jobs : int, optional
            Threads, by default this test's.

        Returns
        -------
        named tuple of arrays
            For each election: its ``p_value``, the ``score`` that this ranks, the districts
            ``judged``, and how many of those are ``estimated`` walkovers. For each election and
            party: ``seats`` among the districts judged, ``weight``, ``lead``, ``spread``,
            ``usual_low``, ``usual_seats``, ``usual_high``, ``edge``, ``edge_low``, ``edge_high``
            and ``edge_p_value``, as in ``Audit.margins``, whose ``p_value`` is here
            ``party_p_value``. All but the first two are NaN for a party that is not scored, and
            so is the p-value of an election with no such party. One election's votes give the
            same without the first axis.

        Raises
        ------
        InputError
            If the shape is wrong, or a count is missing, negative or infinite.

        Examples
        --------
        >>> import numpy as np
        >>> packed = np.array([[55, 45]] * 15 + [[20, 80]] * 5)
        >>> found = MarginTest.built_in().score_votes(packed)
        >>> found.seats.tolist(), bool(found.p_value < 0.05)
        ([15.0, 5.0], True)
        """
        return score_votes(reference_of(self), votes, self.n_jobs if n_jobs is None else n_jobs)

    def save(self, path: PathLike) -> None:
        """Write the fitted test to a file that later releases open too.

        Parameters
        ----------
        path : str or Path
            The file, which by custom ends in ``.gkt``. It holds no pickle, so opening it cannot
            run code.
        """
        write_files({path: saved.to_bytes(reference_of(self))})

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a test written by :meth:`save`. It gives the very same verdicts.

        Parameters
        ----------
        path : str or Path
            A file saved by this release or an earlier one.

        Returns
        -------
        MarginTest
            The fitted test.

        Raises
        ------
        InputError
            If the file is damaged, or is in a newer format.
        """
        table = replace(saved.load(path), origin=origin_of_call("gk.MarginTest.load", path, {}))
        if not table.has_edge:
            logging.getLogger("gerrykern").warning(
                "%s: was fitted without the lasting edge and the estimates for unopposed seats, "
                "and gives the verdicts that it always gave. Refitting it adds both.",
                printable(path),
            )
        return cls._from_table(table)

    @classmethod
    def built_in(cls, version: int | str | None = None) -> Self:
        """The test that ships with the package, computed from public results.

        Parameters
        ----------
        version : int or str, optional
            The built-in reference's version, by default the newest. An earlier one gives the
            verdicts that were cited under its number. Version 2 judges seats alone, with no
            lasting edge, and leaves unopposed seats out.

        Returns
        -------
        MarginTest
            The fitted test.
        """
        wanted = VERSIONS[-1] if version is None else str(version)
        check_choice("The built-in reference's version", wanted, VERSIONS)
        return cls._from_table(_built_in(wanted))

    @classmethod
    def _from_table(cls, table: ReferenceTable) -> Self:
        test = cls(table.name)
        test.table_ = table
        return test

    @property
    def version_(self) -> str:
        """The built-in reference's number, or else a digest of the figures."""
        return reference_of(self).version

    @property
    def elections_(self) -> pd.DataFrame:
        """Each ``election`` of the reference, with its ``source``, ``districts`` and ``score``."""
        return reference_of(self).elections.drop(columns=list(FINGERPRINT_COLUMNS))

    @property
    def parties_(self) -> pd.DataFrame:
        """The reference's scored parties, one in each row. The class lists the columns."""
        parties = reference_of(self).parties.copy()
        names = (
            reference_of(self).elections["election"].array.take(parties.pop("number").to_numpy())
        )
        parties.insert(0, "election", names)
        return parties

    @property
    def credits_(self) -> dict[str, str]:
        """For each source of the built-in reference, whose data it was computed from."""
        return dict(reference_of(self).credits)


def reference_of(test: MarginTest | None) -> ReferenceTable:
    """The figures of a fitted test. None means the built-in one."""
    if test is None:
        return _built_in(VERSIONS[-1])
    if not isinstance(test, MarginTest):
        raise InputError(
            f"margin_test must be a MarginTest; got {type(test).__name__}. "
            "Make one with MarginTest().fit(corpus) or MarginTest.load(path)."
        )
    if not hasattr(test, "table_"):
        raise _NotFittedError(
            "This MarginTest is not fitted. Call its fit method with a corpus first."
        )
    return test.table_
