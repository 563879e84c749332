"""docs/r2.md in plain NumPy: every fit is made again without each row."""

import numpy as np
import pandas as pd


def r2_y(x, y, x_nominal=False, y_nominal=False):
    shared = ~(np.isnan(x) | np.isnan(y))
    x, y = x[shared], y[shared]
    response = _indicators(y) if y_nominal and len(set(y)) > 2 else _ranks(y)[:, None]
    designs = [_indicators(x)] if x_nominal and len(set(x)) > 2 else _ordered_designs(x, y)
    spread = len(x) * response.var(axis=0, ddof=1).sum()
    return max(0.0, *(1 - _press(design, response) / spread for design in designs))


def _ranks(values):
    return pd.Series(values).rank().to_numpy()


def _indicators(values):
    return (values[:, None] == np.unique(values)).astype(float)


def _ordered_designs(x, y):
    n, ranks = len(x), _ranks(x)
    pieces = 3 if n < 50 else 5 if n < 100 else 7 if n < 400 else 9
    knots = np.unique(ranks)
    if len(knots) > pieces + 1:
        knots = np.unique([np.sort(ranks)[round(j * (n - 1) / pieces)] for j in range(pieces + 1)])
    designs = [_broken_line(ranks, knots[[0, -1]]), _broken_line(ranks, knots)]
    if len(set(y)) == 2:
        rarer = min(np.unique(y, return_counts=True)[1])
        designs += [_indicators(ranks < rarer + 0.5), _indicators(ranks > n - rarer + 0.5)]
    return designs


def _broken_line(ranks, knots):
    return np.column_stack([np.interp(ranks, knots, unit) for unit in np.eye(len(knots))])


def _press(design, response):
    error = 0.0
    for row in range(len(design)):
        others = np.arange(len(design)) != row
        fitted, _, rank, _ = np.linalg.lstsq(design[others], response[others], rcond=1e-9)
        determined = rank == design.shape[1]
        predicted = design[row] @ fitted if determined else response[others].mean(axis=0)
        error += ((response[row] - predicted) ** 2).sum()
    return error
