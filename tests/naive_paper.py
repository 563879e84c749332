"""Slow, obvious readings of docs/paper.md and docs/second-opinions.md."""

import itertools
import math

import numpy as np
from scipy.special import digamma

from naive import budget, entropy, ranks, shared_rows, umic, uniform_bins


def distances(values, levels=False):
    gaps = np.abs(values[:, None] - values)
    return (gaps > 0).astype(float) if levels else gaps


def dcor(x, y, levels=(False, False)):
    a, b = (
        d - d.mean(axis=0) - d.mean(axis=1, keepdims=True) + d.mean()
        for d in map(distances, shared_rows(x, y), levels)
    )
    return math.sqrt(max((a * b).sum(), 0) / math.sqrt((a * a).sum() * (b * b).sum()))


def frequency_bins(values, levels=False):
    """Numbered from 0, without empty ones."""
    most = next(k for k in itertools.count(2) if k**3 >= 2 * len(values))
    if not levels and len(set(values)) > most:
        values = (ranks(values) - 0.5) * most // len(values)
    return np.unique(values, return_inverse=True)[1]


def expectation(values, bins):
    return (np.bincount(bins, values) / np.bincount(bins))[bins]


def eta(x, y, levels=(False, False)):
    x, y = shared_rows(x, y)
    ratios = [
        expectation(response, frequency_bins(predictor, by_level)).std() / response.std()
        for predictor, response, (by_level, has_no_mean) in ((x, y, levels), (y, x, levels[::-1]))
        if not has_no_mean
    ]
    return max(ratios, default=math.nan)


def maxcorr(x, y, levels=(False, False)):
    """The second singular value of the normalised table (Hirschfeld 1935)."""
    x_bins, y_bins = map(frequency_bins, shared_rows(x, y), levels)
    table = np.zeros((x_bins.max() + 1, y_bins.max() + 1))
    np.add.at(table, (x_bins, y_bins), 1)
    margins = np.outer(table.sum(axis=1), table.sum(axis=0))
    return np.linalg.svd(table / np.sqrt(margins), compute_uv=False)[1]


def maxcorr_by_alternating(x, y, rounds):
    x_bins, y_bins = frequency_bins(x), frequency_bins(y)
    g = np.random.default_rng(0).normal(size=len(y))
    for _ in range(rounds):
        f = expectation(g - g.mean(), x_bins)
        g = expectation(f / f.std(), y_bins)
    return np.corrcoef(f, g)[0, 1]


def mi_knn(x, y, levels=(False, False)):
    x, y = shared_rows(x, y)
    dx, dy = (
        1e6 * distances(values, True) if by_level else distances(values / values.std())
        for values, by_level in zip((x, y), levels, strict=True)
    )
    k = min(3, len(x) - 1)
    terms = [_neighbour_term(to_x, to_y, k) for to_x, to_y in zip(dx, dy, strict=True)]
    return max(digamma(len(x)) + np.mean(terms), 0)


def _neighbour_term(to_x, to_y, k):
    def box(radius):
        in_x, in_y = to_x <= radius, to_y <= radius
        strips = np.array([in_x.sum(), in_y.sum()])
        return (in_x & in_y).sum(), strips, sum(map(digamma, strips))

    radius = np.sort(np.maximum(to_x, to_y))[k]
    points, strips, most = box(radius * (1 + 1e-9))
    if radius == 0:
        return digamma(points) - most
    inner_points, inner_strips, least = box(radius * (1 - 1e-9))
    rims, hits, wanted = strips - inner_strips, points - inner_points, k + 1 - inner_points
    if rims.tolist() == [1, 1]:
        return digamma(k) - (least + most) / 2
    share, variance = _share_before(int(wanted), int(hits), None if rims.all() else int(rims.sum()))
    added = math.exp(most) - math.exp(least)
    area = math.exp(least) + share * added
    scatter = variance * (added / area) ** 2
    return digamma(k) - (math.log(area) - scatter / 2 - scatter**2 / 12)


def _share_before(wanted, hits, rim):
    """The mean and variance of the share of a shuffled rim that precedes the wanted hit."""
    if rim is None:  # an order statistic of uniform draws
        mean = wanted / (hits + 1)
        return mean, mean * (wanted + 1) / (hits + 2) - mean**2
    ways = [math.comb(i, wanted - 1) * math.comb(rim - i - 1, hits - wanted) for i in range(rim)]
    chances, shares = np.array([way / sum(ways) for way in ways]), np.arange(rim) / rim
    return chances @ shares, chances @ shares**2 - (chances @ shares) ** 2


def neighbour_weights(x, half_width):
    """[i, j]: the share of j's tie group that lies in i's window."""
    first, last = (x < x[:, None]).sum(axis=1), (x <= x[:, None]).sum(axis=1)
    low, high = first[:, None] - half_width, last[:, None] + half_width
    return np.maximum(np.minimum(high, last) - np.maximum(low, first), 0) / (last - first)


def smoothed(x, y, half_width):
    weights = neighbour_weights(x, half_width)
    return weights @ y / weights.sum(axis=1)


def half_width(x, y, levels=False):
    """With which to smooth y along x, or None."""
    n, centred = len(x), ranks(y) - ranks(y).mean()
    widths = [1]
    while widths[-1] < n:
        widths.append(widths[-1] + max(widths[-1] // 2, 1))
    explained = {}
    for width in [0] if levels else [width for width in widths if width <= n // 4]:
        others = neighbour_weights(x, width) - np.eye(n)
        guesses = others @ centred / np.maximum(others.sum(axis=1), 1)
        explained[width] = 1 - np.mean((centred - guesses) ** 2) / centred.var()
    kurtosis = np.mean(centred**4) / centred.var() ** 2
    needed = max(0.1, 36 / n * max(kurtosis / 1.8, 1))
    best = max(explained, key=explained.get)
    return best if explained[best] > needed else None


def umic_denoised(x, y):
    x, y = shared_rows(x, y)
    scores = [umic(x, y)]
    for predictor, response in ((x, y), (y, x)):
        if width := half_width(predictor, response):
            scores.append(umic(predictor, smoothed(predictor, response, width)))
    return max(scores)


def generalised_information(p, q, r):
    singles = entropy(p) + entropy(q) + entropy(r)
    return singles - entropy(p, q) - entropy(p, r) - entropy(q, r) + entropy(p, q, r)


def umic3(table, alpha=0.6, levels=(False, False, False)):
    columns = table[np.isfinite(table).all(axis=1)].T
    cells = math.floor(max(budget(columns.shape[1], alpha), 8))
    choices = [
        {len(set(values)): values}
        if by_level
        else {bins: uniform_bins(values, bins) for bins in range(2, cells // 4 + 1)}
        for values, by_level in zip(columns, levels, strict=True)
    ]
    cells = max(cells, math.prod(map(min, choices)))
    scores = [
        generalised_information(choices[0][a], choices[1][b], choices[2][c])
        / math.log2(min(a, b, c))
        for a, b, c in itertools.product(*choices)
        if a * b * c <= cells
    ]
    return max(scores, key=lambda score: (round(abs(score), 10), -score))
