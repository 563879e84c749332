"""Finding jumps.

A smooth fit overshoots on both sides of a jump. Columns that share the jump would share those
errors, and look related.
"""

from collections.abc import Sequence

import numpy as np

from umic_miner._data.transforms.regression import NestedTerms, SeriesFit, regress

_MOST_JUMPS = 16
_FEWEST_ROWS = 4  # on each side
_EDGE = np.array([-1, -2, -3, -4, -5, 5, 4, 3, 2, 1])  # a filter that responds to a step
_STANDS_OUT = 4.5  # times the median, which is three standard deviations of normal noise


def regress_with_jumps(
    target: np.ndarray,
    term_sets: Sequence[NestedTerms],
    axes: np.ndarray,
    weights: np.ndarray | None = None,
    levels: np.ndarray | None = None,
) -> tuple[SeriesFit, np.ndarray]:
    """As `regress`, with steps along the `axes` where they clearly help; and those steps."""
    fit, jumps = regress(target, term_sets, weights, levels), np.empty((0, len(target)))
    while len(jumps) < _MOST_JUMPS:
        jump = _clearest_jump(target, fit, axes, weights)
        if jump is None:
            break
        more = np.vstack([jumps, jump])
        better = regress(target, [NestedTerms(more), *term_sets], weights, levels)
        if len(better.terms[0]) < len(more):
            break
        fit, jumps = better, more
    return fit, jumps


def likely_jumps(values: np.ndarray, axis: np.ndarray) -> NestedTerms:
    """Steps where the values change most abruptly along the axis, the largest first.

    Smooth terms fit a staircase well enough that no single step stands out in the residuals.
    """
    order = axis.argsort(kind="stable")
    places, ordered = axis[order], values[order]
    if len(values) < 4 * len(_EDGE):
        return NestedTerms(np.empty((0, len(values))))
    heights = np.abs(np.correlate(ordered, _EDGE, "valid"))
    heights *= np.diff(places)[len(_EDGE) // 2 - 1 :][: len(heights)] > 0
    least, cuts = _STANDS_OUT * np.median(heights), list[float]()
    while len(cuts) < _MOST_JUMPS and heights[peak := int(heights.argmax())] > least:
        cuts.append(places[peak + len(_EDGE) // 2 - 1])
        heights[max(peak - len(_EDGE) // 2, 0) : peak + len(_EDGE) // 2 + 1] = 0
    return NestedTerms(1.0 * (axis <= np.array(cuts)[:, None]), 2 * np.log(len(values)))


def _clearest_jump(
    target: np.ndarray, fit: SeriesFit, axes: np.ndarray, weights: np.ndarray | None
) -> np.ndarray | None:
    """The step that would improve the fit most, if by more than chance would."""
    known = ~np.isnan(fit.values)
    rows = int(known.sum())
    if rows < 2 * fit.size + 4 * _FEWEST_ROWS:
        return None
    roots = np.ones(rows) if weights is None else np.sqrt(weights[known])
    terms = np.vstack([np.ones(len(target)), *fit.terms])[:, known]
    basis = np.linalg.qr((terms * roots).T)[0]
    residuals = (target - fit.values)[known] * roots
    best, jump = 0.0, None
    for axis in axes:
        places = axis[known]
        order = places.argsort(kind="stable")
        lengths = (roots[order] ** 2).cumsum()
        new = lengths - ((basis * roots[:, None])[order].cumsum(axis=0) ** 2).sum(axis=1)
        gains = (residuals * roots)[order].cumsum() ** 2 / np.maximum(new, 1e-6 * lengths)
        gains[:-1] *= np.diff(places[order]) > 0
        gains[: _FEWEST_ROWS - 1] = gains[-_FEWEST_ROWS:] = 0
        if gains.max() > best:
            best, jump = gains.max(), 1.0 * (axis <= places[order[gains.argmax()]])
    if jump is None:
        return None
    # White's standard error, so that a noisy stretch does not pass for a jump.
    step = jump[known] * roots
    step -= basis @ (step @ basis)
    height = step @ residuals / max(step @ step, 1e-12)
    variance = ((step * (residuals - height * step)) ** 2).sum()
    noise = (residuals**2).sum() / (rows - fit.size)
    by_chance = 2 * np.log(rows)
    return (
        jump
        if (step @ residuals) ** 2 > by_chance * variance and best > by_chance * noise
        else None
    )
