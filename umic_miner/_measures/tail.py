"""From draws of a null to a p-value, also beyond the largest draw.

Statistics are in nats of the whole sample, n * score * ln 2. In that unit the far tail of mutual
information falls by about a factor of e per nat. docs/significance.md has the validation.
"""

import numpy as np

SMALLEST = 1e-15
TIE = 1e-7  # a draw this near the observed value counts as reaching it

_STEEPEST = 0.9  # per nat; the null may fall faster, but we never assume so
_STEEPEST_IF_COARSE = 0.7  # a null of few values, as of rare events, ends in a heavy last step
_CAUTION = 0.85  # allows for the error of a fitted slope


def tail_p_values(draws: np.ndarray, observed: np.ndarray, anchor: int) -> np.ndarray:
    """P-values for scores that fewer than `anchor` draws reach.

    `draws` is an array of (scores, draws) in rising order, or of (1, draws) for all scores. The
    tail starts at the `anchor`-th largest draw, and falls a little less steeply than those below.
    """
    count = draws.shape[1]
    top = draws[:, -min(10 * anchor, count // 4) :]
    coarse = (np.diff(top) > TIE).mean(axis=1) < 0.2
    steepest = np.where(coarse, _STEEPEST_IF_COARSE, _STEEPEST)
    slope = _CAUTION / np.maximum((top - top[:, :1]).mean(axis=1), _CAUTION / steepest)
    start = draws[:, -anchor]
    # Counting ties with the anchor keeps a null that has few distinct values from looking thin.
    share = (draws >= start[:, None] - TIE).sum(axis=1) / count
    fitted = share * np.exp(-slope * (observed - start))
    reached = (draws[:, -anchor:] >= observed[:, None] - TIE).sum(axis=1)
    return np.maximum(fitted, np.where(reached, (reached + 1) / (count + 1), SMALLEST))


def rounded_up(p_values: np.ndarray) -> np.ndarray:
    """To three digits, or one below SMALLEST, so that a tally of any number stays small."""
    scale = 10.0 ** (2 * (p_values >= SMALLEST) - np.floor(np.log10(p_values)))
    return np.minimum(np.ceil(p_values * scale - 1e-9) / scale, 1.0)
