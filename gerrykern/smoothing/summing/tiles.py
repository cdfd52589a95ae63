"""Leave-one-out sums that pass over far tiles of rows, and the order that makes tiles small."""

import numpy as np

from gerrykern.kernels import sums
from gerrykern.smoothing.recent import Recent
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.summing.levels import Levels
from gerrykern.support.arrays import Floats, Ints

_KEY_BITS = 16  # NumPy sorts keys this short in linear time


def spatial_order(sample: Sample, threads: int) -> Ints:
    """Order the rows so that near ones mostly come together, which keeps the tiles small.

    Each column is cut by rank into equal parts. A row's key interleaves the bits of its parts'
    numbers, so sorting by it follows a Z-shaped curve. In two columns, a row in the parts 0b11 and
    0b00 has the key 0b0101.
    """
    columns = sample.sorted_columns(threads)[:_KEY_BITS]
    bits = _KEY_BITS // len(columns)
    parts = np.arange(2**bits)
    # Each part's number, with room between its bits for those of the other columns.
    spaced = sum(((parts >> b) & 1) << (b * len(columns)) for b in range(bits))
    sizes = np.diff(-(-np.arange(2**bits + 1) * sample.n // 2**bits))  # the rows in each part
    keys, key = np.zeros((2, sample.n), np.uint16)
    for c, column in enumerate(columns):
        key[column.order] = np.repeat(np.left_shift(spaced, c).astype(np.uint16), sizes)
        keys |= key
    return np.argsort(keys, kind="stable")


class Tiles:
    """Sums that skip far tiles, and lose at most 2 ** -24 of each total. They need a column."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._starts = np.arange(0, sample.n, sums.tiles.ROWS_PER_TILE)
        self._groups = np.empty(0, np.int64) if sample.groups is None else sample.groups
        self._boxes: Floats | None = None
        self._least: Recent[Floats] = Recent(least=2, rows=sample.n, width=1)

    def left_out(self, setting: Setting, levels: Levels, rows: Ints) -> tuple[Floats, Floats]:
        """Sum the other rows' weight at each of `rows`.

        Return its shares by layer, (layers, rows), and its total over the row's own weight.
        """
        sample, starts = self.sample, self._starts
        if self._boxes is None:
            ends = (np.minimum, np.maximum)
            self._boxes = np.array([end.reduceat(sample.columns, starts, axis=1) for end in ends])
        slopes, costs, _ = sample.radii(setting.n_neighbors, 1)
        least = self._least.get(
            setting.n_neighbors,
            lambda: np.array([np.minimum.reduceat(each, starts) for each in (costs, *slopes)]),
        )
        inverse_scale = 1 / np.maximum(np.take(setting.scale, sample.active), 1e-250)
        shares, others = np.zeros((len(rows), levels.size)), np.empty(len(rows))
        given = (sample.columns, slopes, costs, levels.heights, self._groups)
        sums.tiles.sum_tiles(given, self._boxes, least, inverse_scale, rows, shares, others)
        return shares.T, others
