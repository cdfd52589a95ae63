"""Learn how votes usually become seats, and score elections against that."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from gerrykern.detect import assembly
from gerrykern.detect.index import saved, scoring
from gerrykern.detect.index.arrays import IndexScores, score_votes
from gerrykern.detect.index.model import Compared, IndexModel
from gerrykern.detect.index.strata import RULES, Band, make_bands
from gerrykern.detect.index.threshold import SeatThreshold
from gerrykern.detect.index.training import Parties, TrainingSet, party_features
from gerrykern.detect.margin.estimator import MarginTest, reference_of
from gerrykern.detect.margin.table import ReferenceTable
from gerrykern.detect.outcome import Audit
from gerrykern.detect.ranks import ALPHA
from gerrykern.results.read import Readable, read_results
from gerrykern.results.table import Results, coded, origin_of
from gerrykern.smoothing import checks
from gerrykern.smoothing.choosing.objective import Given
from gerrykern.smoothing.choosing.search import best_settings
from gerrykern.smoothing.criteria import CRITERIA
from gerrykern.smoothing.sample import Setting
from gerrykern.smoothing.summing.fast import METHODS
from gerrykern.support.arrays import Ints, Seed
from gerrykern.support.errors import InputError, check_choice, check_count, check_number
from gerrykern.support.files import PathLike
from gerrykern.support.text import count
from gerrykern.support.threads import thread_count
from gerrykern.support.warning import warn_caller
from gerrykern.tables.origin import Origin, origin_of_call

#: How the origin of a model from a file begins.
LOADED = "gk.BiasDetector.load"


class BiasDetector(BaseEstimator):
    """Score elections by the paper's index, against a training set of similar elections.

    Its audits also carry the margin test's verdict, which does not depend on the training set.
    It finds bias, not intent: geography can tilt an election as a drawn map does.

    Parameters
    ----------
    strata : {"banded", "at_least"}
        Compare a party with those that stood in about as many districts, or, as in the paper,
        with all that stood in at least as many.
    alpha : float
        An election is flagged where its index is under this, and is called unusual where the
        margin test's p-value is at most this.
    cutoff : int
        Under "at_least", parties from this many districts up share one model.
    n_neighbors : int, pair of int or "auto"
        The k of each stratum's :class:`ConditionalCDF`, whose two columns are vote share and
        threshold. A k beyond a stratum's size is lowered to fit it.
    scale : float, pair of float or "auto"
        The factor on the bandwidths of those two columns, as in :class:`ConditionalCDF`.
    criterion : str
        The score by which "auto" settings are chosen, as in :class:`ConditionalCDF`.
    min_radius : float
        The floor under the neighbours' radii, as in :class:`ConditionalCDF`.
    method : str
        How the kernel is summed, as in :class:`ConditionalCDF`.
    n_jobs : int, optional
        The number of threads, as in :class:`ConditionalCDF`.
    random_state : int, Generator, RandomState or None
        Seeds the :class:`SeatThreshold`.

    Attributes
    ----------
    threshold_ : SeatThreshold
        The vote share that wins a district, as learnt from the training set.
    strata_ : DataFrame
        Each stratum's range of districts, number of parties, k and scales.
    reference_index_ : Series
        The index of each election of the training set, by name, judged by the others.
    reference_notes_ : list of str
        What the reader said of the training set.

    Examples
    --------
    >>> import gerrykern as gk
    >>> usual = gk.datasets.simulate(200, gerrymandered=0, random_state=0).results
    >>> detector = BiasDetector().fit(usual)
    >>> drawn = gk.datasets.simulate(1, 30, gerrymandered=1, strength=1, random_state=1).results
    >>> audit = detector.audit(drawn.table.assign(election="Drawn"))
    >>> audit.elections.rank_p_value.item() < 0.05
    True
    """

    # Until it is fitted.
    _origin, _has_given_threshold = Origin(), False

    def __init__(
        self,
        strata: str = "banded",
        alpha: float = ALPHA,
        *,
        cutoff: int = 15,
        n_neighbors: ArrayLike = "auto",
        scale: ArrayLike = "auto",
        criterion: str = "kl_aicc",
        min_radius: float = 0.1,
        method: str = "auto",
        n_jobs: int | None = None,
        random_state: Seed = 0,
    ) -> None:
        self.strata = strata
        self.alpha = alpha
        self.cutoff = cutoff
        self.n_neighbors = n_neighbors
        self.scale = scale
        self.criterion = criterion
        self.min_radius = min_radius
        self.method = method
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(
        self, reference: Readable, y: None = None, *, threshold: SeatThreshold | None = None
    ) -> Self:
        """Learn from a training set how votes usually become seats.

        Parameters
        ----------
        reference : Results, path or DataFrame
            The training set, in any form that :func:`read_results` takes. It needs at least three
            different elections, and ideally hundreds. Copies of an election count once.
        y : None
            Ignored. It is there for scikit-learn's sake.
        threshold : SeatThreshold, optional
            One that is fitted already, such as another detector's ``threshold_``. It is then not
            learnt again, which saves time in a sweep of the other settings.

        Returns
        -------
        BiasDetector
            This detector, fitted.
        """
        self._fit(read_results(reference), threshold)
        return self

    def audit(self, results: Readable, *, margin_test: MarginTest | None = None) -> Audit:
        """Give each election its index and its verdict.

        Parameters
        ----------
        results : Results, path or DataFrame
            The elections, in any form that :func:`read_results` takes. One that the training set
            has under the same name is left out of it while it is scored.
        margin_test : MarginTest, optional
            The reference for the verdict. By default it is the newest built-in one.

        Returns
        -------
        Audit
        """
        model, table = model_of(self), reference_of(margin_test)
        results = read_results(results)
        return assembly.with_index(results, table, model, model.compare(results), copy.copy(self))

    def score_votes(self, votes: ArrayLike, *, n_jobs: int | None = None) -> IndexScores:
        """Give the index of an array of votes, with no names or frames.

        The figures are those of :meth:`audit`, within 1e-6, but its warnings are not made. An
        election whose parties have the very figures of one in the training set is judged without
        that one, as it is in an audit under the same name.

        Parameters
        ----------
        votes : array of shape (elections, districts, parties), or (districts, parties)
            As in :meth:`MarginTest.score_votes`. The index leaves unopposed seats out.
        n_jobs : int, optional
            Threads, by default this detector's.

        Returns
        -------
        named tuple of arrays
            For each election, its ``index`` and ``rank_p_value``, which are NaN if it had no
            contest. For each election and party: ``seats``, ``weight``, ``vote_share``,
            ``threshold``, ``expected_seats``, ``prob_fewer``, ``prob_same``, ``prob_more`` and
            ``effective_n``, as in ``Audit.parties``, whose ``p_value`` is here
            ``party_p_value``. All but the first two are NaN for a party that was in no contest.
            One election's votes give the same without the first axis.

        Raises
        ------
        InputError
            If the shape is wrong, or a count is missing, negative or infinite.

        Examples
        --------
        >>> import gerrykern as gk
        >>> usual = gk.datasets.simulate(200, gerrymandered=0, random_state=0).results
        >>> packed = [[40, 35, 25]] * 12 + [[10, 70, 20]] * 3
        >>> bool(BiasDetector().fit(usual).score_votes(packed).index < 0.05)
        True
        """
        return score_votes(model_of(self), votes, self.n_jobs if n_jobs is None else n_jobs)

    def save(self, path: PathLike) -> None:
        """Write the fitted detector to a file that later releases open too.

        Parameters
        ----------
        path : str or Path
            The file, which by custom ends in ``.gkm``. It holds no pickle, so opening it cannot
            run code.
        """
        saved.save(path, model_of(self))

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a detector written by :meth:`save`. It gives the very same scores.

        Parameters
        ----------
        path : str or Path
            A file saved by this release or an earlier one.

        Returns
        -------
        BiasDetector
            The fitted detector.

        Raises
        ------
        InputError
            If the file is damaged, or is in a newer format.
        """
        model = saved.load(path)
        try:
            detector = cls(**model.options)
            check_options(detector)
        except (TypeError, InputError) as error:
            raise saved.FORMAT.damaged(path, error) from None
        detector._set_fitted_attributes(replace(model, origin=origin_of_call(LOADED, path, {})))
        return detector

    def _fit(self, results: Results, given_threshold: SeatThreshold | None) -> Compared:
        """Fit, and return the training set's own scores, which its ranking needs anyway."""
        check_options(self)
        names = coded(results).election_names
        if len(names) < assembly.LEAST_FOR_INDEX:
            raise InputError(
                f"A training set of {count(len(names), 'election')} is too small for the index "
                "to learn from, since an election never helps to judge itself. Give --reference "
                f"many similar elections (at least {assembly.LEAST_FOR_INDEX}, ideally hundreds), "
                "such as other years or regions. The verdict alone needs none: run "
                "`gerrykern audit FILE`, or gerrykern.audit(results)."
            )
        threshold = copy.copy(check_threshold(given_threshold))
        if threshold is None:
            threshold = SeatThreshold(self.random_state).fit(results)
        given = party_features(results, threshold)
        own = given.originals()
        is_original = own == np.arange(len(names))
        notes = [*results.notes, *_notes_on_copies(names, own)]
        ordered = given.take(is_original[given.election]).ordered()
        bands = make_bands(self.strata, self.cutoff, ordered.contested, ordered.election)
        settings = self._tune(ordered, bands)
        originals = None if is_original.all() else own
        reference = TrainingSet(ordered, bands, settings, self.min_radius, originals)
        parties = given._replace(election=own[given.election])
        found = reference.compare(parties, self.method, thread_count(self.n_jobs))
        values = scoring.election_index(given.election, given.weight, scoring.p_values(found))
        index = pd.Series(values, pd.Index(names, name="election"), name="index")
        model = IndexModel(
            options=self.get_params(),
            threshold=threshold,
            reference=reference,
            reference_index=index,
            notes=notes,
            origin=origin_of(results),
            has_given_threshold=given_threshold is not None,
        )
        self._set_fitted_attributes(model)
        return Compared(own, parties, found)

    def _set_fitted_attributes(self, model: IndexModel) -> None:
        self._reference = model.reference
        self.strata_ = model.strata()
        self.threshold_ = model.threshold
        self.reference_index_ = model.reference_index
        self.reference_notes_ = model.notes
        self._origin, self._has_given_threshold = model.origin, model.has_given_threshold

    def _tune(self, parties: Parties, bands: list[Band]) -> list[Setting]:
        members = [parties.take(band.holds(parties.contested)) for band in bands]
        scale = None if checks.is_auto(self.scale) else checks.scales(self.scale, 2)
        asked = None
        if not checks.is_auto(self.n_neighbors):
            asked = checks.neighbor_counts(self.n_neighbors, len(parties.weight), 2)
        threads = thread_count(self.n_jobs)
        samples = []
        for some in members:
            sample = some.sample(self.min_radius, len(parties.weight))
            weights = checks.cv_weights(some.weight if some.weight.any() else None, sample.n)
            k = tuple(min(each, sample.n - 1) for each in asked) if asked else None
            samples.append((sample, weights, Given(k, scale, self.method, threads)))
        return best_settings(samples, self.criterion)


class OnlyCopiesError(InputError):
    """A training set has enough names, but too few different elections."""


def _notes_on_copies(names: Any, originals: Ints) -> list[str]:
    """A note on the elections that a training set holds again under another name, if any."""
    copies = np.flatnonzero(originals != np.arange(len(names)))
    if not len(copies):
        return []
    example = f"{names[copies[0]]!r} has the same figures as {names[originals[copies[0]]]!r}"
    if (different := len(names) - len(copies)) < assembly.LEAST_FOR_INDEX:
        raise OnlyCopiesError(
            f"The training set has only {count(different, 'different election')}: {example}. "
            f"The index needs at least {assembly.LEAST_FOR_INDEX}, and ideally hundreds."
        )
    note = (
        f"The index's training set repeats {count(len(copies), 'election')} under other names: "
        f"{example}. Each counts once, and is left out when its copy is judged."
    )
    warn_caller(note)
    return [note]


def check_options(detector: BiasDetector) -> BiasDetector:
    """Return `detector` if its options are sound."""
    check_choice("strata", detector.strata, RULES)
    check_number("alpha", detector.alpha, 0, 1, strict=True)
    check_count("cutoff", detector.cutoff)
    check_choice("criterion", detector.criterion, CRITERIA)
    check_number("min_radius", detector.min_radius)
    check_choice("method", detector.method, METHODS)
    thread_count(detector.n_jobs)
    return detector


def check_threshold(threshold: SeatThreshold | None) -> SeatThreshold | None:
    """Return `threshold` if it is None, or can be used as it is."""
    if threshold is None or (
        isinstance(threshold, SeatThreshold) and hasattr(threshold, "errors_")
    ):
        return threshold
    raise InputError(
        f"threshold must be a fitted SeatThreshold; got {threshold!r}. Make one with "
        "SeatThreshold().fit(results), or take a fitted detector's threshold_."
    )


def model_of(detector: BiasDetector) -> IndexModel:
    """What a fitted detector has learnt, under the options that it has now."""
    check_is_fitted(detector)
    return IndexModel(
        options=check_options(detector).get_params(),
        threshold=detector.threshold_,
        reference=detector._reference,
        reference_index=detector.reference_index_,
        notes=detector.reference_notes_,
        origin=detector._origin,
        has_given_threshold=detector._has_given_threshold,
    )


def audit_among_themselves(
    detector: BiasDetector, results: Results, table: ReferenceTable, threshold: SeatThreshold | None
) -> Audit:
    """Fit `detector` to `results` and audit them, comparing each party only once."""
    compared = detector._fit(results, threshold)
    return assembly.with_index(results, table, model_of(detector), compared, detector)
