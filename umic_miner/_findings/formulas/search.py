"""Sets of columns in which least squares leaves no more than rounding would.

Two searches propose them, on the values for sums and on their logarithms for products.

- Forward selection starts from every column, and judges each next term on the rows that it shares
  with those before. It copes with gaps and with more columns than rows. As every member of a
  formula is a start, the result need not correlate with any term.
- Regression on all earlier columns needs twice as many complete rows as columns. It finds long
  sums, and terms that help only together.

Each fit is repeated without its worst rows, so that a few gross errors hide nothing.

Shares and one-hot columns can be too many for either, but they usually stand side by side. So runs
of adjacent columns that add up to 1 or 100 are proposed too.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from umic_miner._findings.formulas.table import FEWEST_ROWS, Scaled

# Longer formulas are hard to read, and easier to find by chance.
MOST_TERMS = 5
MOST_FACTORS = 3
# Forward selection may take this many columns that later prove needless.
DETOURS = 2
# A fit leaves out rows whose residual is over twice what this share of the rows stay within.
KEPT_SHARE = 0.9
# A residual below this share of a column's range is floating-point error.
EXACT = 1e-7
# The best of a few hundred unrelated columns could have a smaller t statistic than this.
LEAST_T = 4.5
# A run is judged on this many rows, and may be off by RUN_ERROR of its total on average. No row,
# such as one with a gap, counts for more than RUN_MISS.
RUN_ROWS = 64
RUN_ERROR = 0.02
RUN_MISS = 0.05

Proposal = tuple[int, ...]  # a column, and then those that it is regressed on


def propose(scaled: Scaled) -> Iterator[Proposal]:
    """Sets that may hold a formula, and needless columns too."""
    yield from _forward(scaled)
    for group in _complete_groups(scaled.present):
        yield from _on_all_earlier(scaled, group)


def runs(sampled: np.ndarray) -> Iterator[tuple[int, ...]]:
    """Runs of three or more columns that add up to about 1 or 100, better than their overlaps."""
    values = np.nan_to_num(sampled[:, :: max(1, sampled.shape[1] // RUN_ROWS)])
    sums = np.vstack([np.zeros(values.shape[1]), values.clip(-1e3, 1e3).cumsum(axis=0)])
    for total in (1, 100):
        errors = np.ones((len(sums), len(sums)))  # of the run from one column up to another
        for start in range(len(sums) - 3):
            off = np.abs(sums[start + 3 :] - sums[start] - total) / total
            errors[start, start + 3 :] = np.minimum(off, RUN_MISS).mean(axis=1)
        for start, end in enumerate(errors.argmin(axis=1).tolist()):
            best_starts = np.flatnonzero(errors[:, end] <= errors[:, end].min() + EXACT)
            if errors[start, end] < RUN_ERROR and start == best_starts[-1]:
                yield tuple(range(start, end))


def prune(scaled: Scaled, proposal: Proposal) -> tuple[Proposal, np.ndarray, np.ndarray] | None:
    """The needed columns, weights that make their sum constant, and the rows where they do."""
    members = np.array(proposal)
    while len(members) > 1:
        shared = scaled.present[members].all(axis=0)
        if shared.sum() < max(FEWEST_ROWS, len(members) + 3):
            return None
        slopes, residuals, kept = _trimmed_fits(scaled.filled[members][None], shared[None])
        terms = scaled.filled[members[1:]][:, kept[0]]
        terms = terms - terms.mean(axis=1, keepdims=True)
        variance = (residuals[kept] ** 2).sum() / max(kept.sum() - len(members), 1) + EXACT**2
        needed = _needed(np.linalg.inv(_with_ridge(terms @ terms.T)), slopes[0], variance)
        if needed.all():
            return tuple(members.tolist()), np.r_[-1, slopes[0]] / scaled.scales[members], kept[0]
        members = members[np.r_[True, needed]]
    return None


def _needed(inverse: np.ndarray, slopes: np.ndarray, variance: float) -> np.ndarray:
    """Backward elimination: which terms are left when the weakest goes, until all are strong.

    `inverse` is that of the terms' sums of products. Two terms can each hide the need for the
    other, so it and the slopes are updated after each step.
    """
    needed = np.ones(len(slopes), dtype=bool)
    while needed.any():
        left = np.flatnonzero(needed)
        t = np.abs(slopes[left]) / np.sqrt(variance * np.abs(inverse[left, left]))
        if t.min() >= LEAST_T:
            break
        weakest = left[t.argmin()]
        shift = inverse[weakest] / inverse[weakest, weakest]
        slopes = slopes - shift * slopes[weakest]
        inverse = inverse - np.outer(shift, inverse[weakest])
        needed[weakest] = False
    return needed


def _forward(scaled: Scaled) -> Iterator[Proposal]:
    """Forward selection from every column at once. A set is proposed once it fits closely."""
    chosen = np.flatnonzero(scaled.present.any(axis=1))[:, None]  # (starts, members)
    residuals, kept = scaled.filled[chosen[:, 0]], scaled.present[chosen[:, 0]]
    close = np.zeros(len(chosen), dtype=bool)
    for _ in range((MOST_FACTORS if scaled.product else MOST_TERMS) + DETOURS):
        if not len(chosen):
            return
        gains = _gains(scaled, chosen, residuals, kept)
        # Twice the gain is a chi-squared statistic. The best of p by chance is about 2 log p.
        goes_on = gains.max(axis=1) > np.log(len(scaled.filled))
        yield from map(tuple, chosen[close & ~goes_on].tolist())
        chosen = np.column_stack([chosen, gains.argmax(axis=1)])[goes_on]
        shared = scaled.present[chosen].all(axis=1)
        slopes, residuals, kept = _trimmed_fits(scaled.filled[chosen], shared)
        weights = np.column_stack([np.ones(len(chosen)), np.abs(slopes)])
        rounding = (weights[:, None, :] @ scaled.rounding[chosen])[:, 0]
        within = kept & (np.abs(residuals) <= rounding + EXACT)
        close = within.sum(axis=1) >= KEPT_SHARE * kept.sum(axis=1)
        exact = (np.abs(residuals) * kept).max(axis=1) <= EXACT
        yield from map(tuple, chosen[exact].tolist())
        chosen, residuals, kept, close = (one[~exact] for one in (chosen, residuals, kept, close))
    yield from map(tuple, chosen[close].tolist())


def _gains(
    scaled: Scaled, chosen: np.ndarray, residuals: np.ndarray, kept: np.ndarray
) -> np.ndarray:
    """The log-likelihood that each column would add to each fit, on the rows that they share."""
    present = scaled.present.astype(float)
    if scaled.present.all():
        present = present[:1]
    # The sums of products of a constant, the terms, the residual and the new column, as a lower
    # triangle. Each entry is an array of (fits, new columns).
    known = [kept.astype(float), *(scaled.filled[terms] * kept for terms in chosen.T[1:])]
    known.append(residuals * kept)
    sums = [[(a * b) @ present.T for b in known[: row + 1]] for row, a in enumerate(known)]
    sums.append([a @ scaled.filled.T for a in known] + [known[0] @ (scaled.filled**2).T])
    rows, size = sums[0][0], sums[-1][-1].copy()
    for pivot in range(len(known) - 1):  # Gaussian elimination leaves the partial covariances
        inverse = 1 / np.maximum(sums[pivot][pivot], EXACT**2)
        for row in range(pivot + 1, len(sums)):
            factor = sums[row][pivot] * inverse
            for other in range(pivot + 1, row + 1):
                sums[row][other] -= factor * sums[other][pivot]
    left, shared, new = sums[-2][-1], sums[-1][-2], sums[-1][-1]
    valid = (new > 1e-12 * size) & (left > rows * EXACT**2 / 100) & (rows >= FEWEST_ROWS)
    explained = np.divide(shared**2, left * new, out=np.zeros(new.shape), where=valid)
    gains = -np.log(np.maximum(1 - explained, 1e-12)) * np.maximum(rows - len(sums) - 1, 0) / 2
    np.put_along_axis(gains, chosen, 0, axis=1)
    return gains


def _trimmed_fits(
    values: np.ndarray, shared: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Regress each set's first column on its others: the slopes, residuals and rows kept.

    `values` has the axes set, column and row.
    """
    result = values[:, 0]
    design = values.copy()
    design[:, 0] = 1
    # Rows in which every column has its median fit anything, so they do not set the limit.
    is_informative = shared & values.any(axis=1)
    place = (KEPT_SHARE * np.maximum(is_informative.sum(axis=1, keepdims=True) - 1, 0)).astype(int)
    kept = shared
    for refits_left in (3, 2, 1, 0):
        used = design * kept[:, None]
        gram = _with_ridge(used @ design.transpose(0, 2, 1))
        fitted = np.linalg.solve(gram, used @ result[:, :, None]).transpose(0, 2, 1)
        residuals = result - (fitted @ design)[:, 0]
        sizes = np.abs(residuals)
        limit = np.take_along_axis(np.sort(np.where(is_informative, sizes, np.inf)), place, axis=1)
        within = shared & (sizes <= 2 * limit + EXACT)
        if not refits_left or (within == kept).all():
            break
        kept = within
    return fitted[:, 0, 1:], residuals, kept


def _with_ridge(gram: np.ndarray) -> np.ndarray:
    """A Gram matrix with a tiny ridge on its diagonal, so that it can always be inverted."""
    return gram + np.eye(gram.shape[-1]) * (1e-14 * gram + EXACT**2)


def _complete_groups(present: np.ndarray) -> Iterator[list[int]]:
    """The fullest columns that leave enough complete rows, and those that have the same gaps."""
    fullest: list[int] = []
    complete = np.ones(present.shape[1], dtype=bool)
    alike = defaultdict(list)
    for column in np.argsort(-present.sum(axis=1), kind="stable").tolist():
        alike[present[column].tobytes()].append(column)
        if (complete & present[column]).sum() >= 2 * len(fullest) + FEWEST_ROWS:
            fullest.append(column)
            complete &= present[column]
    if len(fullest) > 2:
        yield fullest
    for group in alike.values():
        if 2 < len(group) <= present[group[0]].sum() / 2 and not set(group) <= set(fullest):
            yield group


def _on_all_earlier(scaled: Scaled, group: list[int]) -> Iterator[Proposal]:
    """Regress each column on those before it, by the Gram-Schmidt process."""
    complete = scaled.present[group].all(axis=0)
    values = scaled.filled[group][:, complete]
    values -= values.mean(axis=1, keepdims=True)
    rounding = np.sqrt((scaled.rounding[group][:, complete] ** 2).mean(axis=1))
    residuals, weights = values.copy(), np.eye(len(group))
    earlier: list[int] = []
    for at, column in enumerate(group):
        left = residuals[at]
        size = np.sqrt((left**2).mean())
        close = size <= np.linalg.norm(weights[at] * rounding) + EXACT
        # Gross errors leave a residual that is small in most rows.
        if (close or np.quantile(np.abs(left), KEPT_SHARE) < size) and 2 * size < values[at].std():
            yield (column, *earlier)
        if size > EXACT:
            slopes = residuals[at + 1 :] @ left / (left @ left)
            residuals[at + 1 :] -= np.outer(slopes, left)
            weights[at + 1 :] -= np.outer(slopes, weights[at])
            earlier.append(column)
