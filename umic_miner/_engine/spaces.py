"""A scan's pairs or triples, numbered in the order that breaks ties, and never all listed."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class AllPairs:
    """Every column with every later one."""

    columns: int

    def __len__(self) -> int:
        return self.columns * (self.columns - 1) // 2

    def take(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # Counted from the end, the x with k later xs has its pairs from k (k + 1) / 2 on.
        back = len(self) - 1 - numbers
        later = ((np.sqrt(8.0 * back + 1) - 1) / 2).astype(np.int64)
        later -= later * (later + 1) // 2 > back  # the root may have been rounded up
        return self.columns - 2 - later, self.columns - 1 - (back - later * (later + 1) // 2)


@dataclass(frozen=True)
class CrossPairs:
    """Each of `xs` with each of `ys`."""

    xs: np.ndarray
    ys: np.ndarray

    def __len__(self) -> int:
        return len(self.xs) * len(self.ys)

    def take(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y = np.divmod(numbers, len(self.ys))
        return self.xs[x], self.ys[y]


@dataclass(frozen=True)
class ListedPairs:
    """`xs[i]` with `ys[i]`."""

    xs: np.ndarray
    ys: np.ndarray

    def __len__(self) -> int:
        return len(self.xs)

    def take(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.xs[numbers], self.ys[numbers]


PairSpace = AllPairs | CrossPairs | ListedPairs


@dataclass(frozen=True)
class Lagged:
    """Pairs at several lags. At a positive lag x is replaced by its past, and otherwise y is.

    The table's `columns` are followed by a copy of them all for each of the `delays` after the
    first, which is 0.
    """

    pairs: PairSpace
    lags: tuple[int, ...]
    columns: int

    @property
    def delays(self) -> np.ndarray:
        return np.unique(np.abs([0, *self.lags]))

    def shifted(
        self, xs: np.ndarray, ys: np.ndarray, lags: np.ndarray | int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The copies that put these columns at these lags."""
        offsets = self.columns * np.searchsorted(self.delays, np.abs(lags))
        return xs + offsets * (lags > 0), ys + offsets * (lags < 0)

    def lags_of(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        return self.delays[xs // self.columns] - self.delays[ys // self.columns]


class EachLag(Lagged):
    """Each pair once for each lag."""

    def __len__(self) -> int:
        return len(self.pairs) * len(self.lags)

    def take(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        pairs, lags = np.divmod(numbers, len(self.lags))
        return self.shifted(*self.pairs.take(pairs), np.array(self.lags)[lags])

    def unshifted(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.pairs.take(numbers // len(self.lags))


class BestLag(Lagged):
    """Each pair once. `take` gives it unshifted, and its task then finds its best lag."""

    def __len__(self) -> int:
        return len(self.pairs)

    def take(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.pairs.take(numbers)


def at_lags(pairs: PairSpace, lags: int | tuple[int, ...], columns: int) -> EachLag | BestLag:
    """The space of the option `lags`. Of lags that tie in a search, the shortest wins."""
    if isinstance(lags, tuple):
        return EachLag(pairs, lags, columns)
    return BestLag(pairs, tuple(sorted(range(lags, -lags - 1, -1), key=abs)), columns)


@dataclass(frozen=True)
class Triples:
    """Each of `xs` with the last few pairs of `rest`, numbered in the order that breaks ties."""

    xs: np.ndarray
    rest: np.ndarray
    ends: np.ndarray  # for each x, the number after its last triple

    def __len__(self) -> int:
        return int(self.ends[-1]) if len(self.ends) else 0

    def take(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        pairs, x = AllPairs(len(self.rest)), np.searchsorted(self.ends, numbers, side="right")
        y, z = pairs.take(len(pairs) - (self.ends[x] - numbers))
        return self.xs[x], self.rest[y], self.rest[z]


Space = PairSpace | EachLag | BestLag | Triples


def all_triples(columns: int) -> Triples:
    """Every column with every pair of later ones."""
    every = np.arange(columns)
    later = every[::-1]
    return Triples(every, every, np.cumsum(later * (later - 1) // 2))


def target_triples(targets: np.ndarray, rest: np.ndarray) -> Triples:
    """Each target with every pair of the rest."""
    return Triples(targets, rest, len(AllPairs(len(rest))) * np.arange(1, len(targets) + 1))
