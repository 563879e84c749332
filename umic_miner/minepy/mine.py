"""The class and the two functions of minepy, in the module where minepy has them."""

import math
import operator
from typing import Any

import numpy as np
import numpy.typing as npt

from umic_miner._api import (
    Scoring,
    as_plain_array,
    check_alpha,
    check_c,
    score_quickly,
    scores_in_order,
    visit_pair,
)
from umic_miner._data import Encoded, check_row_limit
from umic_miner._engine import AllPairs, CrossPairs, PairSpace, usable_cores
from umic_miner._kernels.mic import single as places
from umic_miner._measures import Matrices, is_quick, matrices_of_one, summaries_of

__all__ = ["MINE", "cstats", "pstats"]

_MEASURES_OF = {"mic_approx": ("mic", "tic"), "mic_e": ("mic_e", "tic_e")}
_FEW_POINTS = 2_000  # in all the pairs of a call; so few are scored before a scan would start
_ADVICE = "umic_miner.scan takes gaps and any column type, and uses the rows that a pair shares"


class MINE:
    """The MINE statistics of one pair of variables (Reshef et al. 2011; 2016 for "mic_e").

    >>> x = np.linspace(0, 1, 1000)
    >>> mine = MINE(alpha=0.6, c=15)
    >>> mine.compute_score(x, np.sin(10 * np.pi * x) + x)
    >>> round(mine.mic(), 3), round(mine.mas(), 3)
    (1.0, 0.726)
    """

    _summaries: list[float] | None = None  # no pickle has them

    def __init__(self, alpha: float = 0.6, c: float = 15, est: str = "mic_approx") -> None:
        self._alpha, self._c, self._measures = check_alpha(alpha), check_c(c), _measures(est)
        self._result: Matrices | None = None

    def compute_score(self, x: npt.ArrayLike, y: npt.ArrayLike) -> None:
        """Compute the (equi)characteristic matrix that the other methods summarise."""
        self._result = self._summaries = None
        first, second = _numbers(x, "x", dimensions=1), _numbers(y, "y", dimensions=1)
        _check_lengths(first, second, "x, y")
        equi = "mic_e" in self._measures
        method = "equi_matrix" if equi else "matrix"
        if is_quick(method, len(first), self._alpha, self._c):
            _, self._result = score_quickly(method, first, second, self._alpha, self._c)
        if self._result is None:
            self._result = visit_pair(
                [*_variables(first, "x"), *_variables(second, "y")],
                _scoring(self._alpha, self._c, self._measures),
                lambda context, pair: matrices_of_one(context, pair, equi=equi),
            )

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_summaries"}

    def computed(self) -> bool:
        """Whether there is a matrix to summarise."""
        return self._result is not None

    def get_score(self) -> list[np.ndarray]:
        """The matrix: entry `[i][j]` has i + 2 bins of y and j + 2 bins of x."""
        shapes, [entries] = self._matrix()
        return np.split(entries.copy(), np.flatnonzero(shapes.x_bins == 2)[1:])

    def mic(self) -> float:
        """The maximal information coefficient: the largest entry."""
        return self._summary(places.MIC)

    def mas(self) -> float:
        """The maximum asymmetry score: how far the relationship is from monotonic."""
        return self._summary(places.MAS)

    def mev(self) -> float:
        """The maximum edge value: how near the relationship is to a function."""
        return self._summary(places.MEV)

    def mcn(self, eps: float = 0) -> float:
        """The minimum cell number: log2 of the fewest cells that reach (1 - eps) * MIC."""
        if eps == 0:
            return float(np.log2(self._summary(places.MCN_CELLS)))
        return self._matrix().mcn(eps).item()

    def mcn_general(self) -> float:
        """The minimum cell number with eps = 1 - MIC."""
        return float(np.log2(self._summary(places.GENERAL_MCN_CELLS)))

    def gmic(self, p: float = -1) -> float:
        """The generalised mean information coefficient; p = 0 is the geometric mean."""
        return self._summary(places.GMIC) if p == -1 else self._matrix().gmic(p).item()

    def tic(self, norm: bool = False) -> float:
        """The total information coefficient: the sum of the entries, or with `norm` their mean."""
        return self._summary(places.TIC) / (self._matrix().entries.size if norm else 1)

    def _summary(self, place: int) -> float:
        """The statistics with default parameters come all at once, for the price of one."""
        if self._summaries is None:
            self._summaries = summaries_of(self._matrix())
        return self._summaries[place]

    def _matrix(self) -> Matrices:
        if self._result is None:
            raise ValueError("There is no score computed yet; call compute_score(x, y) first.")
        return self._result


def pstats(
    X: npt.ArrayLike, alpha: float = 0.6, c: float = 15, est: str = "mic_approx"
) -> tuple[np.ndarray, np.ndarray]:
    """MIC and normalised TIC of every pair of rows of X, condensed as by SciPy's `pdist`."""
    variables = _variables(_numbers(X, "X", dimensions=2), "X")
    mic, tic = _statistics(variables, AllPairs(len(variables)), alpha, c, est)
    return mic, tic


def cstats(
    X: npt.ArrayLike, Y: npt.ArrayLike, alpha: float = 0.6, c: float = 15, est: str = "mic_approx"
) -> tuple[np.ndarray, np.ndarray]:
    """MIC and normalised TIC of each row of X against each row of Y, as two matrices."""
    xs = _variables(_numbers(X, "X", dimensions=2), "X")
    ys = _variables(_numbers(Y, "Y", dimensions=2), "Y")
    if xs and ys:
        _check_lengths(xs[0].values, ys[0].values, "X, Y")
    space = CrossPairs(np.arange(len(xs)), len(xs) + np.arange(len(ys)))
    mic, tic = _statistics(xs + ys, space, alpha, c, est).reshape(2, len(xs), len(ys))
    return mic, tic


def _statistics(
    variables: list[Encoded], space: PairSpace, alpha: float, c: float, est: str
) -> np.ndarray:
    if variables and len(space) * len(variables[0].values) > _FEW_POINTS:
        scoring = _scoring(check_alpha(alpha), check_c(c), _measures(est))
        return scores_in_order(variables, space, scoring, usable_cores())
    mine, scores = MINE(alpha, c, est), np.empty((2, len(space)))
    if len(space):
        for pair, (x, y) in enumerate(zip(*space.take(np.arange(len(space))), strict=True)):
            mine.compute_score(variables[x].values, variables[y].values)
            scores[:, pair] = mine.mic(), mine.tic(norm=True)
    return scores


def _scoring(alpha: float, c: float, measures: tuple[str, ...]) -> Scoring:
    return Scoring(measures, measures[0], alpha, c, min_rows=1)


def _measures(est: str) -> tuple[str, str]:
    if est not in _MEASURES_OF:
        raise ValueError(f'est must be "mic_approx" or "mic_e"; got {est!r}.')
    return _MEASURES_OF[est]


def _numbers(values: Any, name: str, *, dimensions: int) -> np.ndarray:
    """An argument as float64, with NaN for whatever is masked."""
    if dimensions == 1 and (array := as_plain_array(values)) is not None and len(array):
        check_row_limit(len(array))
        return array.astype(np.float64, copy=False)
    shape = getattr(values, "shape", None) or (operator.length_hint(values),)
    check_row_limit(shape[-1])  # before the copy, which may not fit
    try:
        array = np.asarray(np.ma.filled(np.ma.asarray(values, np.float64), math.nan))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold only numbers ({error}); {_ADVICE}.") from None
    if array.ndim != dimensions or not array.shape[-1]:
        form = "one variable" if dimensions == 1 else "one variable in each row"
        raise ValueError(f"{name} must hold {form}, but its shape is {array.shape}.")
    return array


def _variables(array: np.ndarray, name: str) -> list[Encoded]:
    if np.isnan(array).any():
        raise ValueError(f"{name} holds NaN, which has no place in an order; {_ADVICE}.")
    return [Encoded(variable) for variable in np.atleast_2d(array)]


def _check_lengths(first: np.ndarray, second: np.ndarray, names: str) -> None:
    if len(first) != len(second):
        raise ValueError(
            f"{names}: shape mismatch; they have {len(first):,} and {len(second):,} samples, and "
            "need the same number."
        )
