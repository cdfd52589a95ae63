"""Check an array of votes, and take it through a test in blocks, so that memory stays small."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gerrykern.detect.candidates import MANY_CANDIDATES
from gerrykern.kernels import prefer_compiled
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError
from gerrykern.support.threads import blocks, run, thread_count

_VOTES_A_BLOCK, _PARTIES_A_BLOCK = 2**19, 2**14
#: No count lies beyond this, and within it no sum can overflow.
_MOST_VOTES = 1e100
#: A process that makes more small calls than these is in a loop, which will repay the kernels.
_CALLS_IN_NUMPY = 3
_calls = count(1)
_SHAPE = "(elections, districts, parties), or (districts, parties) for one election"

#: A test. It takes a block of votes and whether to use the kernels, and gives arrays whose first
#: axis is of the block's elections.
Scorer = Callable[[Floats, bool], Sequence[Any]]


def score_in_blocks(votes: ArrayLike, score: Scorer, n_jobs: int | None) -> Sequence[Any]:
    """The arrays of `score` for all of `votes`. One election's lack the first axis."""
    given = _as_array(votes)
    array = given[None] if given.ndim == 2 else given
    n, districts, parties = array.shape
    compiled = prefer_compiled(array.size >= MANY_CANDIDATES or next(_calls) > _CALLS_IN_NUMPY)
    size = max(min(_VOTES_A_BLOCK // (districts * parties), _PARTIES_A_BLOCK // parties), 1)
    threads = 1 if n <= size and n_jobs is None else thread_count(n_jobs)

    def score_block(b: slice) -> Sequence[Any]:
        block = np.ascontiguousarray(array[b], np.float64)
        if not (block.min(initial=0) >= 0 and block.max(initial=0) <= _MOST_VOTES):
            raise _bad_count(array, given.ndim, blocks(n, size))
        is_ordinary = block.flags.writeable and block.flags.aligned  # or it is compiled for again
        return score(block if is_ordinary else block.copy(), compiled)

    if n <= size:
        found = score_block(slice(None))
        return found if given.ndim == 3 else [values[0] for values in found]
    whole = [np.empty((n, *like.shape[1:]), like.dtype) for like in score_block(slice(0))]

    def fill(b: slice) -> None:
        for values, part in zip(whole, score_block(b), strict=True):
            values[b] = part

    run(fill, blocks(n, size), threads)
    return whole


def _as_array(votes: ArrayLike) -> NDArray[Any]:
    if getattr(votes, "_mask", np.False_).any():
        raise InputError(
            "votes has masked entries. If those parties did not stand, pass votes.filled(0)."
        )
    try:
        array = np.asarray(votes)
    except ValueError:
        raise InputError(
            "votes has rows of different lengths. Pad them with zeros, which stand for a party "
            "that did not stand or a district that does not exist."
        ) from None
    if array.dtype.kind == "O" and all(map(_is_number, array.flat)):
        array = array.astype(np.float64)
    if array.dtype.kind not in "iuf":
        raise InputError(
            f"votes must be an array of real numbers, of shape {_SHAPE}; got "
            f"{type(votes).__name__} with values of type {array.dtype}. For a file, or a table "
            "with names, use gerrykern.audit."
        )
    if array.ndim not in (2, 3) or array.shape[-2] < 1 or array.shape[-1] < 2:
        raise InputError(
            f"votes must have the shape {_SHAPE}, with a district and two parties at least; "
            f"got {array.shape}."
        )
    return array


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)


def _bad_count(array: NDArray[Any], axes: int, tasks: list[slice]) -> InputError:
    """The error for the array's first entry that is no count."""
    for b in tasks:
        some = array[b].astype(np.float64)
        if len(bad := np.argwhere(~((some >= 0) & (some <= _MOST_VOTES)))):
            break
    place = (bad[0] + [b.start, 0, 0]).tolist()
    return InputError(
        f"votes{place[-axes:]} is {array[tuple(place)]}, which is no count of votes. Each must be "
        "finite and not negative. Give 0 where a party did not stand."
    )
