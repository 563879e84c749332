"""The numbers among which formulas are sought, with their rounding and a sample of their rows.

- Numbers, dates and durations take part, the last two in seconds. Categories do not.
- The search reads a sample of the rows, chosen by their content, so that their order is irrelevant.
- A table of over MOST_COLUMNS such columns is cut to those that correlate best with another.
"""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from umic_miner._data import Encoded
from umic_miner._findings.rounding import is_single, precision, rounding_errors

# The search costs rows * columns², and takes a few seconds at this width.
MOST_COLUMNS = 500
# On fewer rows, simple weights fit by chance.
FEWEST_ROWS = 8
# The sample has about this many cells, within these numbers of rows.
SAMPLE_CELLS = 40_000
SAMPLE_ROWS = (300, 1_500)
# It has at least this many rows for each column, so that one regression can take them all.
ROWS_PER_COLUMN = 3
# A column that is mostly empty or 0 adds its own rows to the sample, to have this many there.
OWN_ROWS = 30
# Among 20,000 columns, this many rows tell a term of a short sum (r > 0.5) from chance.
SHORTLIST_ROWS = 128
# A value this many times the 5-95% range beyond that range would dominate least squares.
FAR_OUT = 2
# The squares and ratios of larger or smaller numbers would overflow.
LARGEST_SIZE = 1e60
# Floating-point error, as shares: of a float64, of a float32, and of the column's spread, which
# stands for the values that it was computed from.
DOUBLE_ERROR = 1e-15
SINGLE_ERROR = 3e-7
SPREAD_ERROR = 1e-12

SECONDS = {
    "years": 365.25 * 86_400,
    "weeks": 7 * 86_400.0,
    "days": 86_400.0,
    "hours": 3_600.0,
    "minutes": 60.0,
    "seconds": 1.0,
    "milliseconds": 1e-3,
}


def searches_whole(columns: Sequence[Encoded], skip: Collection[int] = ()) -> bool:
    """Whether `find_formulas` tries every column, and not only the MOST_COLUMNS likeliest."""
    return len(_usable(columns, skip)) <= MOST_COLUMNS


class Column:
    """One column in its own units, or in seconds."""

    def __init__(self, position: int, encoded: Encoded, sample: np.ndarray) -> None:
        self.position, self.kind = position, encoded.kind
        self.values = encoded.values + float(encoded.origin) if encoded.origin else encoded.values
        if self.kind != "number":
            tick = np.array(1, dtype=f"timedelta64[{encoded.tick}]").astype("timedelta64[ns]")
            self.values = self.values * (tick.astype(np.int64) / 1e9)
        self.sampled = self.values[sample]
        known = np.sort(self.sampled[~np.isnan(self.sampled)])
        self.varies = len(known) >= FEWEST_ROWS and known[0] < known[-1]
        if not self.varies:
            return
        self.median = known[len(known) // 2]
        self.signed = bool(known[len(known) // 20] < 0)
        self.step, self.digits = precision(known)
        if self.kind != "number":
            clock = (SECONDS[unit] for unit in ("days", "hours", "minutes"))
            self.step = next((step for step in clock if not (known % step).any()), self.step)
        self._relative_error = SINGLE_ERROR if is_single(known) else DOUBLE_ERROR
        self._least_error = SPREAD_ERROR * np.median(np.abs(np.unique(known) - self.median))

    def rounding(self, values: np.ndarray) -> np.ndarray:
        """The most that rounding can have moved these values of the column."""
        return rounding_errors(values, self.step, self.digits)

    def noise(self, values: np.ndarray) -> np.ndarray:
        """The most that floating point can have moved them."""
        return self._relative_error * np.abs(values) + self._least_error


class Table:
    """The columns that take part. The other modules number them by their place here."""

    def __init__(
        self, columns: Sequence[Encoded], targets: Sequence[int], skip: Collection[int]
    ) -> None:
        positions = _usable(columns, skip)
        self.width = len(positions)
        self.columns: list[Column] = []
        if self.width < 3:
            return
        order = _order_by_content([columns[at].values for at in positions])
        if self.width > MOST_COLUMNS:
            positions = _shortlist(columns, positions, targets, _spaced(order, SHORTLIST_ROWS))
        self.sample = _sample([columns[at].values for at in positions], order)
        prepared = (Column(at, columns[at], self.sample) for at in positions)
        self.columns = [column for column in prepared if column.varies]

    @cached_property
    def sampled(self) -> np.ndarray:
        """The sample, as an array of (columns, rows)."""
        return np.array([column.sampled for column in self.columns])

    @cached_property
    def ranks(self) -> np.ndarray:
        """The sample's ranks, scaled so that a dot product is a rank correlation."""
        ranks = [np.searchsorted(np.sort(values), values) for values in self.sampled]
        return _unit_length(np.where(np.isnan(self.sampled), np.nan, ranks))


class Scaled:
    """The sample or its logarithms, centred and scaled for least squares: (columns, rows)."""

    def __init__(self, table: Table, product: bool) -> None:
        self.product = product
        self.values = np.full(table.sampled.shape, np.nan)  # NaN also where far out
        self.rounding = np.zeros(table.sampled.shape)
        self.scales = np.ones(len(table.columns))
        for index, column in enumerate(table.columns):
            values, rounding = column.sampled, column.rounding(column.sampled)
            if product:
                values, rounding = logarithms(values), relative(rounding, values)
            known = np.sort(values[~np.isnan(values)])
            if not len(known) or known[0] == known[-1] or (product and column.kind == "datetime"):
                continue
            values = values - known[len(known) // 2]
            known = known - known[len(known) // 2]
            unusual = known[known != 0]
            tail = len(unusual) // 20
            low, high = min(unusual[tail], 0), max(unusual[-1 - tail], 0)
            reach = FAR_OUT * (high - low)
            near = (values >= low - reach) & (values <= high + reach)
            self.scales[index] = high - low
            self.values[index, near] = values[near] / (high - low)
            self.rounding[index, near] = rounding[near] / (high - low)
        self.present = ~np.isnan(self.values)
        self.filled = np.nan_to_num(self.values)


def logarithms(values: np.ndarray) -> np.ndarray:
    """The logarithm of each value's size, with a gap for 0."""
    return np.log(np.abs(np.where(values == 0, np.nan, values)))


def relative(errors: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Errors in values as errors in their logarithms."""
    return -np.log1p(-errors / np.maximum(np.abs(values), 2 * errors))


def _usable(columns: Sequence[Encoded], skip: Collection[int]) -> list[int]:
    skipped = set(skip)
    return [
        position
        for position, column in enumerate(columns)
        if position not in skipped
        and column.kind in ("number", "datetime", "duration")
        and len(column.values) >= FEWEST_ROWS
        and np.fmin.reduce(column.values) < np.fmax.reduce(column.values)
        and 1 / LARGEST_SIZE < np.fmax.reduce(np.abs(column.values)) < LARGEST_SIZE
    ]


def _order_by_content(columns: list[np.ndarray]) -> np.ndarray:
    """The rows in the order of a hash of their values."""
    hashes = np.zeros(len(columns[0]), dtype=np.uint64)
    for values in columns:
        hashes ^= np.fmax(values + 0.0, -np.inf).view(np.uint64)  # one pattern for 0, one for gaps
        hashes ^= hashes >> np.uint64(32)
        hashes *= np.uint64(0x9E3779B97F4A7C15)
    return np.argsort(hashes)


def _spaced(rows: np.ndarray, most: int) -> np.ndarray:
    """Evenly spaced rows, so that those which repeat keep their share."""
    return rows if len(rows) <= most else rows[np.arange(most) * len(rows) // most]


def _sample(columns: list[np.ndarray], order: np.ndarray) -> np.ndarray:
    """Evenly spaced rows in this order, with extra ones for columns that are mostly 0 or empty."""
    size = int(np.clip(SAMPLE_CELLS // len(columns), *SAMPLE_ROWS))
    size = max(size, ROWS_PER_COLUMN * len(columns))
    places = _spaced(np.arange(len(order)), size)
    thin = [values for values in columns if (np.abs(values[order[places]]) > 0).sum() < OWN_ROWS]
    for values in thin:
        own = np.flatnonzero(np.abs(values[order]) > 0)
        places = np.union1d(places, _spaced(own, min(OWN_ROWS, 1 + size // len(thin))))
    return order[places]


def _shortlist(
    columns: Sequence[Encoded], positions: list[int], targets: Sequence[int], rows: np.ndarray
) -> list[int]:
    """The targets, their best partners, and the columns that correlate best with any other."""
    units = _unit_length(np.array([columns[at].values[rows] for at in positions]))
    units = units.astype(np.float32)
    best = np.zeros(len(positions), dtype=np.float32)
    for start in range(0, len(positions), 256):
        block = np.abs(units[start : start + 256] @ units[start:].T)
        np.fill_diagonal(block, 0)
        best[start:] = np.maximum(best[start:], block.max(axis=0))
        best[start : start + 256] = np.maximum(best[start : start + 256], block.max(axis=1))
    # No correlation exceeds 1, so these scores put the targets first and their partners next.
    aimed = np.flatnonzero(np.isin(positions, targets))
    for target in aimed:
        partners = np.argsort(-np.abs(units @ units[target]), kind="stable")
        best[partners[: 1 + MOST_COLUMNS // (2 * len(aimed))]] = 2
    best[aimed] = 3
    return [positions[at] for at in np.sort(np.argsort(-best, kind="stable")[:MOST_COLUMNS])]


def _unit_length(values: np.ndarray) -> np.ndarray:
    """Each row centred and scaled to length 1, with 0 for a gap."""
    counts = np.maximum((~np.isnan(values)).sum(axis=1, keepdims=True), 1)
    centred = np.nan_to_num(values - np.nansum(values, axis=1, keepdims=True) / counts)
    lengths = np.hypot.reduce(centred, axis=1, keepdims=True)
    return centred / np.where(lengths > 0, lengths, 1)
