"""Slow, obvious readings of the definitions in docs/scores.md. They share no code with ours."""

import itertools
import math

import numpy as np
import pandas as pd


def shared_rows(x, y):
    x, y = np.asarray(x, float), np.asarray(y, float)
    both = np.isfinite(x) & np.isfinite(y)
    return x[both], y[both]


def budget(n, alpha):
    return max(n**alpha if alpha <= 1 else min(alpha, n), 4)


def shapes(cells):
    rows = range(2, max(math.floor(cells / 2), 2) + 1)
    return [(a, b) for a in rows for b in range(2, math.floor(cells / a) + 1)]


def entropy(*labels):
    _, counts = np.unique(np.column_stack(labels), axis=0, return_counts=True)
    shares = counts / counts.sum()
    return -(shares * np.log2(shares)).sum()


def information(x_bins, y_bins):
    return entropy(x_bins) + entropy(y_bins) - entropy(x_bins, y_bins)


def equipartition(sizes, most):
    """The part that each of the ordered groups goes to."""
    unplaced, part, held, parts = sum(sizes), 0, 0, []
    target = unplaced / most
    for size in sizes:
        if held and abs(held + size - target) >= abs(held - target):
            part, held = part + 1, 0
            target = unplaced / (most - part)
        parts.append(part)
        held, unplaced = held + size, unplaced - size
    return np.array(parts)


def equal_bins(values, most):
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return equipartition(sizes.tolist(), most)[group]


def superclumps(x, rows, most):
    """The (super)clump of each point."""
    clump_of, clump, previous = np.empty(len(x), int), -1, None
    for value in np.unique(x):
        spanned = set(rows[x == value])
        if len(spanned) > 1 or spanned != previous:
            clump += 1
        clump_of[x == value], previous = clump, spanned
    return clump_of if clump < most else equal_bins(clump_of, most)


def best_information(atoms, rows, most_columns):
    """For 1 to `most_columns` columns, the most information from cutting between atoms."""
    table = np.zeros((atoms.max() + 2, rows.max() + 1))
    np.add.at(table, (atoms + 1, rows), 1)
    running = table.cumsum(axis=0)
    counts = np.maximum(running[None, :] - running[:, None], 0)  # [start, end, row]
    sizes = np.maximum(counts.sum(axis=2, keepdims=True), 1)
    cost = -(counts * np.log2(np.maximum(counts, 1) / sizes)).sum(axis=2)
    cost[np.tril_indices(len(cost), -1)] = np.inf
    least, found = cost[0], []
    for _ in range(most_columns):
        found.append((cost[0, -1] - least[-1]) / len(rows))
        least = (least[:, None] + cost).min(axis=0)
    return found


def row_entries(x, rows, most_columns, c):
    """The entries for 2 to `most_columns` columns of x against the given rows."""
    most = math.inf if c is None else max(math.floor(c * most_columns), 1)
    found = best_information(superclumps(x, rows, most), rows, most_columns)
    return {b: found[b - 1] / math.log2(min(b, rows.max() + 1)) for b in range(2, most_columns + 1)}


def oriented(x, y, alpha, c):
    """Entries by (rows, columns), with y equipartitioned."""
    widest = dict(shapes(budget(len(x), alpha)))
    return {
        (a, b): entry
        for a, most_columns in widest.items()
        for b, entry in row_entries(x, equal_bins(y, a), most_columns, c).items()
    }


def matrices(x, y, alpha=0.6, c=15):
    """The characteristic and the equicharacteristic matrix, by (y bins, x bins)."""
    x, y = shared_rows(x, y)
    by_y, by_x = oriented(x, y, alpha, c), oriented(y, x, alpha, c)
    return (
        {(i, j): max(by_y[i, j], by_x[j, i]) for i, j in by_y},
        {(i, j): by_y[i, j] if i > j else by_x[j, i] for i, j in by_y},
    )


def mic(x, y, alpha=0.6, c=15):
    return max(matrices(x, y, alpha, c)[0].values())


def family(x, y, alpha=0.6, c=15):
    matrix, equi = matrices(x, y, alpha, c)
    best = max(matrix.values())
    within = [max(v for (a, b), v in matrix.items() if a * b <= i * j) for i, j in matrix]
    return {
        "mic": best,
        "mas": max(abs(matrix[i, j] - matrix[j, i]) for i, j in matrix),
        "mev": max(v for shape, v in matrix.items() if 2 in shape),
        "mcn": min(math.log2(i * j) for (i, j), v in matrix.items() if v + 1e-4 >= best),
        "tic": np.mean(list(matrix.values())),
        "gmic": 0 if min(within) < 1e-13 else 1 / np.mean(1 / np.array(within)),
        "mic_e": max(equi.values()),
        "tic_e": np.mean(list(equi.values())),
    }


def mic_by_brute_force(x, y, alpha):
    """Try every set of cuts between distinct values: no clumps, no dynamic program."""
    best = 0
    for along, across in ((x, y), (y, x)):
        for a, b in shapes(budget(len(x), alpha)):
            rows = equal_bins(across, a)
            edges = np.unique(along)[1:]
            for cuts in itertools.combinations(edges, min(b - 1, len(edges))):
                found = information(np.searchsorted(cuts, along, side="right"), rows)
                best = max(best, found / math.log2(min(b, rows.max() + 1)))
    return best


def uniform_bins(values, bins):
    low, high = values.min(), values.max()
    return np.minimum(np.floor((values - low) * bins / (high - low)), bins - 1)


def ranks(values):
    return pd.Series(values).rank().to_numpy()


def _grid_information(x_bins, y_bins):
    """`information`, quick enough for hundreds of grids."""
    joint = x_bins * (y_bins.max() + 1) + y_bins
    shares = [np.bincount(bins.astype(int)) / len(bins) for bins in (x_bins, y_bins, joint)]
    h_x, h_y, h_xy = (-(p[p > 0] * np.log2(p[p > 0])).sum() for p in shares)
    return h_x + h_y - h_xy


def umic(x, y, alpha=0.6):
    x, y = shared_rows(x, y)
    return max(
        _grid_information(uniform_bins(x, a), uniform_bins(y, b)) / math.log2(min(a, b))
        for a, b in shapes(budget(len(x), alpha))
    )


def umic_rank(x, y, alpha=0.6):
    return umic(*map(ranks, shared_rows(x, y)), alpha)


def pearson(x, y):
    return np.corrcoef(*shared_rows(x, y))[0, 1]


def spearman(x, y):
    return pearson(*map(ranks, shared_rows(x, y)))


def against_levels(x, levels, alpha=0.6, c=15):
    """`mic`, `tic` and `umic` of numbers against three or more levels, numbered from 0."""
    count = levels.max() + 1
    most_columns = max(math.floor(budget(len(x), alpha) / count), 2)
    entries = list(row_entries(x, levels, most_columns, c).values())
    uniform = [
        information(uniform_bins(x, b), levels) / math.log2(min(b, count))
        for b in range(2, most_columns + 1)
    ]
    return {"mic": max(entries), "tic": np.mean(entries), "umic": max(uniform)}
