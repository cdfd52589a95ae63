"""The main job in one call."""

from __future__ import annotations

import inspect
from typing import TYPE_CHECKING, Any

import numpy as np

from gerrykern.detect import assembly
from gerrykern.detect.margin.estimator import MarginTest, reference_of
from gerrykern.detect.outcome import Audit
from gerrykern.detect.ranks import ALPHA
from gerrykern.results.read import Readable, read_results
from gerrykern.results.table import coded
from gerrykern.support.errors import InputError, check_number, listing
from gerrykern.support.threads import thread_count
from gerrykern.support.warning import warn_caller

if TYPE_CHECKING:
    from gerrykern.detect.index.threshold import SeatThreshold

_READERS_OPTIONS = list(inspect.signature(read_results).parameters)[1:]


def audit(
    results: Readable,
    *,
    margin_test: MarginTest | None = None,
    index: bool = True,
    threshold: SeatThreshold | None = None,
    **options: Any,
) -> Audit:
    """Give a verdict on each election, and say where its parties' seats came from.

    The verdict comes from the margin test, which has a built-in reference. Given three elections
    or more, each also gets the paper's index, for which the others are the training set.

    Parameters
    ----------
    results : Results, path or DataFrame
        One election or many, in any form that :func:`read_results` takes.
    margin_test : MarginTest, optional
        The reference for the verdict. By default it is the newest built-in one.
    index : bool
        False gives the verdict alone, which is far quicker for many elections.
    threshold : SeatThreshold, optional
        A fitted one for the index, as in :meth:`BiasDetector.fit`.
    **options
        Those of :class:`BiasDetector`, such as ``alpha``, and those of :func:`read_results`, such
        as ``where``.

    Returns
    -------
    Audit
        The tables ``elections``, ``margins`` and ``parties``. :meth:`Audit.sentence` gives a
        verdict in words, and :meth:`Audit.to_html` writes the page.

    Examples
    --------
    >>> import gerrykern as gk
    >>> one = gk.datasets.simulate(1, 40, gerrymandered=1, strength=1, random_state=1).results
    >>> gk.audit(one).elections.verdict.item()
    'unusual'
    >>> results, truth = gk.datasets.simulate(200, random_state=0)
    >>> first = gk.audit(results).elections.election[0]
    >>> bool(truth.set_index("election").gerrymandered[first])
    True
    """
    reading = {name: options.pop(name) for name in _READERS_OPTIONS if name in options}
    results, reference = read_results(results, **reading), reference_of(margin_test)
    if not isinstance(index, bool | np.bool_):
        raise InputError(f"index must be True or False; got {index!r}.")
    enough = index and len(coded(results).election_names) >= assembly.LEAST_FOR_INDEX
    # The detector loads scikit-learn, which takes longer than the whole audit of one election.
    if enough or threshold is not None or set(options) - {"alpha", "n_jobs"}:
        from gerrykern.detect.detector import (
            BiasDetector,
            OnlyCopiesError,
            audit_among_themselves,
            check_options,
            check_threshold,
        )

        known = inspect.signature(BiasDetector).parameters
        if unknown := [name for name in options if name not in known]:
            raise InputError(
                f"audit has no argument {listing(unknown)}. It takes those of read_results, and "
                f"{listing(known, 20)}."
            )
        detector = check_options(BiasDetector(**options))
        check_threshold(threshold)
        if enough:
            try:
                return audit_among_themselves(detector, results, reference, threshold)
            except OnlyCopiesError as error:
                warn_caller(f"There is no index. {error}")
    alpha = check_number("alpha", options.get("alpha", ALPHA), 0, 1, strict=True)
    threads = thread_count(options.get("n_jobs"))
    return assembly.without_index(results, reference, alpha, threads, wants_index=bool(index))
