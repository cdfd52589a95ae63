"""Learn how votes usually become seats, and score elections against that."""

import copy
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from gerrykern.detect import saved, verdict
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reference import Parties, Reference, describe
from gerrykern.detect.strata import RULES, Band, make_bands
from gerrykern.detect.threshold import SeatThreshold
from gerrykern.detect.twoparty import beside_index, two_party_measures
from gerrykern.results.read import Readable, read_results
from gerrykern.results.table import Results, coded
from gerrykern.smoothing import checks
from gerrykern.smoothing.criteria import CRITERIA
from gerrykern.smoothing.fast import METHODS
from gerrykern.smoothing.sample import Setting
from gerrykern.smoothing.smoother import Comparison, best_setting
from gerrykern.support.arrays import Floats, Ints, Seed
from gerrykern.support.errors import InputError, check_choice, check_count, check_number
from gerrykern.support.files import PathLike
from gerrykern.support.text import count
from gerrykern.support.threads import thread_count

_LEAST_ELECTIONS = 3


class BiasDetector(BaseEstimator):
    """Say how unusually elections turned votes into seats, against a reference of others.

    It finds bias, not intent: geography can tilt an election as a drawn map does.

    Parameters
    ----------
    strata : {"banded", "at_least"}
        Compare a party with those that stood in about as many districts, or, as in the paper,
        with all that stood in at least as many.
    alpha : float
        An election is flagged where its index is under this.
    cutoff : int
        Under "at_least", parties from this many districts up share one model.
    n_neighbors, scale, criterion, min_radius, method, n_jobs
        As in :class:`ConditionalCDF`, for each stratum. The columns are vote share and
        threshold, and a k beyond a stratum's size is lowered to fit it.
    random_state : int, Generator, RandomState or None
        Seeds the :class:`SeatThreshold`.

    Attributes
    ----------
    threshold_ : SeatThreshold
    strata_ : DataFrame
        Each stratum's range of districts, number of parties, k and scales.
    reference_index_ : Series
        The index of each election of the reference, by name, judged by the others.
    reference_notes_ : list of str
        What the reader said of the reference.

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

    def __init__(
        self,
        strata: str = "banded",
        alpha: float = 0.05,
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

    def fit(self, reference: Readable, y: None = None) -> Self:
        """Learn from `reference`: results, or anything that :func:`read_results` takes."""
        self._fit(read_results(reference))
        return self

    def audit(self, results: Readable) -> Audit:
        """Score elections. One that the reference has under the same name is left out of it."""
        check_is_fitted(self)
        self._check_options()
        results = read_results(results)
        own = self.reference_index_.index.get_indexer(coded(results).election_names)
        parties = describe(results, self.threshold_, own)
        found = self._reference.compare(parties, self.method, thread_count(self.n_jobs))
        return self._outcome(results, own, parties, found)

    def save(self, path: PathLike) -> None:
        """Write the fitted detector to a file that later releases open too. It holds no pickle."""
        check_is_fitted(self)
        model = (self.get_params(), self.threshold_, self._reference, self.reference_index_)
        saved.save(path, saved.Model(*model, self.reference_notes_))

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a detector written by :meth:`save`. It gives the very same scores."""
        model = saved.load(path)
        try:
            detector = cls(**model.options)
            detector._check_options()
        except (TypeError, InputError) as error:
            raise saved.damaged(path, error) from None
        detector.threshold_, detector.reference_notes_ = model.threshold, model.notes
        detector._adopt(model.reference, model.reference_index)
        return detector

    def _check_options(self) -> None:
        check_choice("strata", self.strata, RULES)
        check_number("alpha", self.alpha, 0, 1, strict=True)
        check_count("cutoff", self.cutoff)
        check_choice("criterion", self.criterion, CRITERIA)
        check_number("min_radius", self.min_radius)
        check_choice("method", self.method, METHODS)
        thread_count(self.n_jobs)

    def _fit(self, results: Results) -> tuple[Ints, Parties, Comparison]:
        """Fit, and return the reference's own scores, which its ranking needs anyway."""
        self._check_options()
        names = coded(results).election_names
        if len(names) < _LEAST_ELECTIONS:
            raise InputError(
                f"A reference of {count(len(names), 'election')} is too small to "
                "learn from, since an election never helps to judge itself. Bring a reference of "
                f"many similar elections (at least {_LEAST_ELECTIONS}, ideally hundreds), such as "
                "other years or regions: --reference FILE, or "
                "BiasDetector().fit(reference).audit(results)."
            )
        self.threshold_ = SeatThreshold(self.random_state).fit(results)
        self.reference_notes_ = list(results.notes)
        own = np.arange(len(names))
        parties = describe(results, self.threshold_, own)
        ordered = parties.ordered()
        bands = make_bands(self.strata, self.cutoff, parties.contested, parties.election)
        reference = Reference(ordered, bands, self._tune(ordered, bands), self.min_radius)
        found = reference.compare(parties, self.method, thread_count(self.n_jobs))
        index = verdict.election_index(parties.election, parties.weight, verdict.p_values(found))
        self._adopt(reference, pd.Series(index, pd.Index(names, name="election"), name="index"))
        return own, parties, found

    def _adopt(self, reference: Reference, index: pd.Series) -> None:
        self._reference, self.reference_index_ = reference, index
        scales = np.array([setting.scale for setting in reference.settings])
        self.strata_ = pd.DataFrame(
            {
                "fewest_districts": reference.spans[:, 0],
                "most_districts": reference.spans[:, 1],
                "parties": [smoother.sample.n for smoother in reference.smoothers],
                "n_neighbors": [max(setting.n_neighbors) for setting in reference.settings],
                "scale_vote_share": scales[:, 0],
                "scale_threshold": scales[:, 1],
            }
        )

    def _reference_parties(self) -> pd.DataFrame:
        """The reference's parties with their own scores, for plots."""
        return self._reference.own_scores(self.method, thread_count(self.n_jobs))

    def _seat_share_cdf(self, rows: pd.DataFrame, seat_share: Floats) -> Floats:
        """For rows of an audit's parties, the predicted chance of at most `seat_share`."""
        parties = Parties(
            self.reference_index_.index.get_indexer(rows["election"]),
            rows["contested"].to_numpy(),
            rows[["vote_share", "threshold"]].to_numpy(),
            seat_share,
            rows["weight"].to_numpy(),
        )
        return self._reference.cdf(parties, self.method, thread_count(self.n_jobs))

    def _tune(self, parties: Parties, bands: list[Band]) -> list[Setting]:
        members = [parties.take(band.holds(parties.contested)) for band in bands]
        scale = None if checks.is_auto(self.scale) else checks.scales(self.scale, 2)
        asked = None
        if not checks.is_auto(self.n_neighbors):
            asked = checks.neighbor_counts(self.n_neighbors, len(parties.weight), 2)
        threads, settings = thread_count(self.n_jobs), []
        for i, some in enumerate(members):
            sample = some.sample(self.min_radius)
            weights = checks.cv_weights(some.weight if some.weight.any() else None, sample.n)
            k = asked and tuple(min(each, sample.n - 1) for each in asked)
            title = f"Choosing bandwidths, stratum {i + 1} of {len(bands)}"
            options = (weights, self.criterion, self.method, threads)
            settings.append(best_setting(sample, *options, k=k, scale=scale, title=title))
        return settings

    def _outcome(self, results: Results, own: Ints, parties: Parties, found: Comparison) -> Audit:
        arrays = coded(results)
        p_value = verdict.p_values(found)
        table = results.parties().assign(
            threshold=parties.features[:, 1],
            expected_seats=found.mean * parties.contested,
            prob_fewer=found.below,
            prob_same=found.same,
            prob_more=found.above,
            p_value=p_value,
            effective_n=found.effective_n,
        )
        election, threads = arrays.party_election, thread_count(self.n_jobs)
        index = verdict.election_index(election, parties.weight, p_value)
        doubts = verdict.warnings(self._reference, parties, table, election, self.alpha, threads)
        for i, twin in self._reference.twins(parties, election).items():
            name = self.reference_index_.index[twin]
            doubts[i].append(f"the reference has these results as {name}, so they judge themselves")
        elections = pd.DataFrame(
            {
                "election": arrays.election_names.tolist(),
                "districts": np.bincount(arrays.district_election),
                "index": index,
                "rank_p_value": verdict.rank_p_values(index, own, self.reference_index_.to_numpy()),
                "flagged": index < self.alpha,
                "favoured": table["party"].array.take(verdict.most_favoured(election, table)),
                "warning": ["; ".join(doubts.get(i, ())) for i in range(len(index))],
            }
        ).sort_values("index", kind="stable", ignore_index=True)
        elections = beside_index(elections, two_party_measures(results))
        return Audit(elections, table, results, copy.copy(self))


def audit(results: Readable, **options: Any) -> Audit:
    """Rank a set of elections by bias, each judged by all the others.

    Parameters
    ----------
    results : Results, or anything that :func:`read_results` takes
    **options
        Those of :class:`BiasDetector`.

    Examples
    --------
    >>> import gerrykern as gk
    >>> results, truth = gk.datasets.simulate(200, random_state=0)
    >>> first = gk.audit(results).elections.election[0]
    >>> bool(truth.set_index("election").gerrymandered[first])
    True
    """
    detector, results = BiasDetector(**options), read_results(results)
    return detector._outcome(results, *detector._fit(results))
