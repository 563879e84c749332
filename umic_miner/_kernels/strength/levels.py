"""The family of levels: each value of x has shares of its own of y's values, or of y's bins.

The shares are Dirichlet around y's margin. Only the cells that are not empty are visited, so
thousands of levels need no table of levels by levels.
"""

import math

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.pairs import Axis
from umic_miner._kernels.strength.cells import FilledCells, is_discrete, log_sum, on_grain, size_of
from umic_miner._kernels.strength.windows import DEEPEST

_DEPTHS = (1, 2, 3, 5, DEEPEST)  # how often y is halved
_WEAKEST = 1 / 16  # the first concentration; each of the others is four times the one before
MOST_CONCENTRATIONS = 20
_SHORT = 12  # factors that are quicker to multiply than to take from the gamma function


@step
def level_evidence(
    cells: FilledCells,
    x_starts: np.ndarray,
    y: Axis,
    y_leaf: np.ndarray,
    log_factorial: np.ndarray,
    space: np.ndarray,
    terms: np.ndarray,
) -> float:
    """The log e-value. `space` has five rows; the first must be zero, and is left so."""
    points, levels, groups = len(y.rows), len(x_starts) - 1, len(y.starts) - 1
    largest = ties = signed(0)
    for level in range(levels):
        size = size_of(x_starts, level)
        largest, ties = max(largest, size), 1 if size > largest else ties + (size == largest)
    concentrations = 1
    while _concentration(concentrations) * levels <= 4 * points:
        concentrations += 1
    of_levels, of_cells = terms[0][:concentrations], terms[1][:concentrations]
    _level_terms(x_starts, largest, log_factorial, of_levels)

    bin_of, bin_starts = space[1], space[2]
    total, tried, bins = -math.inf, 0, 0
    for choice in range(len(_DEPTHS) + 1):
        before = bins
        if choice == len(_DEPTHS):
            if not is_discrete(y):
                break
            for group in range(groups):
                bin_of[group], bin_starts[group] = group, y.starts[group]
            bins = groups
        elif y.fixed or (choice and 2 << _DEPTHS[choice] > points):
            continue
        else:
            bins = _merge_leaves(y.starts, y_leaf, _DEPTHS[choice], bin_of, bin_starts)
        if bins == before:
            continue
        bin_starts[bins] = points
        shared = log_factorial[points]
        for index in range(bins):
            shared -= log_factorial[size_of(bin_starts, index)]
        _cell_terms(cells, x_starts, largest, ties, log_factorial, space, of_cells)
        for index in range(concentrations):
            total = log_sum(total, shared + of_levels[index] + of_cells[index])
        tried += concentrations
    return total - math.log(tried)


@inline
def _concentration(index: int) -> float:
    return _WEAKEST * (1 << 2 * index)


@inline
def _merge_leaves(
    starts: np.ndarray, leaf: np.ndarray, depth: int, bin_of: np.ndarray, bin_starts: np.ndarray
) -> int:
    bins, previous = 0, -1
    for group in range(len(starts) - 1):
        code = leaf[group] >> (DEEPEST - depth)
        if code != previous:
            bin_starts[bins], previous = starts[group], code
            bins += 1
        bin_of[group] = bins - 1
    return bins


@inline
def _level_terms(
    starts: np.ndarray, largest: int, log_factorial: np.ndarray, terms: np.ndarray
) -> None:
    """What depends on the levels' sizes alone. One largest level follows from all the others."""
    for index in range(len(terms)):
        prior = _concentration(index)
        log_gamma = math.lgamma(prior)
        single = _log_rising(prior, log_gamma, 1)
        total = _log_rising(prior, log_gamma, largest) - log_factorial[largest]
        for level in range(len(starts) - 1):
            size = size_of(starts, level)
            total -= single if size == 1 else _log_rising(prior, log_gamma, size)
        terms[index] = total


@step
def _cell_terms(
    cells: FilledCells,
    x_starts: np.ndarray,
    largest: int,
    ties: int,
    log_factorial: np.ndarray,
    space: np.ndarray,
    terms: np.ndarray,
) -> None:
    """What depends on the counts, for each concentration. Equal counts in a bin are taken once."""
    # A count's slot lies among its bin's positions. The tally's high half is for largest levels.
    tally, bin_of, bin_starts, slots, slot_bins = space[0], space[1], space[2], space[3], space[4]
    used = count = 0
    for cell in range(len(cells.x)):
        level, here = cells.x[cell], bin_of[cells.y[cell]]
        count += signed(cells.counts[cell])
        after = unsigned(cell + 1)
        if cell + 1 < len(cells.x) and cells.x[after] == level and bin_of[cells.y[after]] == here:
            continue
        slot = unsigned(bin_starts[unsigned(here)] + count)
        slots[unsigned(used)], slot_bins[unsigned(used)] = slot, here
        used += tally[slot] == 0
        tally[slot] += 1 + ((size_of(x_starts, level) == largest) << 32)
        count = 0

    points = signed(x_starts[-1])
    for index in range(len(terms)):
        total = in_largest = log_gamma = prior = 0.0
        known = 0
        for entry in range(used):
            slot, here = slots[entry], slot_bins[entry]
            count, size = slot - bin_starts[here], size_of(bin_starts, here)
            if size != known:
                known, prior = size, _concentration(index) * size / points
                log_gamma = math.nan
            if count > _SHORT and math.isnan(log_gamma):
                log_gamma = math.lgamma(prior)
            rising = _log_rising(prior, log_gamma, count)
            total += (tally[slot] & 0xFFFFFFFF) * rising
            in_largest += (tally[slot] >> 32) * (rising - log_factorial[count])
        terms[index] = total - in_largest / ties
    for entry in range(used):
        tally[slots[entry]] = 0


@step
def _log_rising(start: float, log_gamma: float, count: int) -> float:
    """The log of start * (start + 1) * ..., with `count` factors; `log_gamma` is of `start`."""
    if count > _SHORT:
        return on_grain(math.lgamma(start + count) - log_gamma)
    product = start
    for factor in range(1, count):
        product *= start + factor
    return on_grain(math.log(product))
