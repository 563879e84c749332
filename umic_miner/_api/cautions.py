"""Warnings about a finished result: that it is empty, or that a blind spot of MIC leads it."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._engine import Plan, Rows, Tally
from umic_miner._kernels import Columns, grid_budget
from umic_miner._messages import option, warn

_LEADING_ROWS = 20
_MANY_LEVELS = 10
_PERFECT = 0.99  # an odd number of rows keeps MIC just under 1
_LONGEST_LUCKY = 500  # on more rows, chance gives no perfect score under any usual budget
_DISTORTION = 0.1


class Margin(NamedTuple):
    """A column by itself."""

    name: str  # as a message gives it
    counts: np.ndarray  # of each distinct value
    nominal: bool


def warn_about_result(
    plan: Plan, tally: Tally, labels: pd.Index, best: Iterable[tuple[int, Rows]]
) -> None:
    """Give one warning at most. `best` has the first rows of some groups, in order."""
    if not tally.sizes:
        warn(f"No {plan.unit} could be scored: {' or '.join(sorted(tally.left_out))}.")
    elif plan.rank_by == "mic":
        causes = (cause for one in best for cause in _causes(plan, tally, labels, *one))
        warn_of_blind_spot(causes)


def warn_of_blind_spot(causes: Iterable[str | None], remedy: str = "") -> None:
    """Warn of the first cause, if there is one. By default, the remedy is to rank by strength."""
    if cause := next(filter(None, causes), None):
        remedy = remedy or f"Pass {option('rank_by', 'strength')}."
        warn(f"MIC misleads here: {cause}. {remedy}")


def leading(scores: np.ndarray) -> np.ndarray:
    """The places of the scores that a reader takes for findings.

    They are among the first few, and above half of the best.
    """
    first = scores[:_LEADING_ROWS]
    return np.flatnonzero(first > first[:1] / 2)


def _causes(
    plan: Plan, tally: Tally, labels: pd.Index, group: int, rows: Rows
) -> Iterator[str | None]:
    context, rows = plan.groups[group], rows[leading(rows.scores["mic"])]
    most = max(tally.sizes)
    xs, ys = plan.space.take(rows.numbers)[:2]
    for x, y, n, mic in zip(xs, ys, rows.n.tolist(), rows.scores["mic"], strict=True):
        yield _too_short(n, mic, most)
        if mic >= _PERFECT:
            yield _perfect_by_chance(n, tally.sizes[n], context.alpha)
        x, y = (_margin(context.columns, column, labels) for column in (x, y))
        yield cause_in_margins(x, y, n, mic, context.alpha)


def _margin(columns: Columns, column: int, labels: pd.Index) -> Margin:
    groups = int(columns.group[column, columns.present[column] - 1]) + 1
    counts = np.diff(columns.starts[column, : groups + 1])
    label = labels[column % len(labels)]  # lagged copies follow the columns
    return Margin(repr(str(label)), counts, bool(columns.nominal[column]))


def _too_short(n: int, mic: float, most: int) -> str | None:
    if _lucky_mic(n) - _lucky_mic(most) <= _DISTORTION or mic > 1.5 * _lucky_mic(n):
        return None
    return (
        f"a pair near the top has {n:,} rows where others have {most:,}, and so few can score "
        f"{mic:.2f} by chance"
    )


def _lucky_mic(rows: int) -> float:
    """Roughly the MIC that one in a hundred unrelated pairs reaches."""
    return min(2.2 * rows**-0.39, 1.0)


def _perfect_by_chance(n: int, pairs: int, alpha: float) -> str | None:
    """A warning if some of so many unrelated pairs would have a MIC of 1.

    That happens if the upper and lower halves of one column form few runs along the other. `ways`
    counts those arrangements, as in the runs test of Wald and Wolfowitz (1940).
    """
    if n > _LONGEST_LUCKY:
        return None
    most_runs, low, high = grid_budget(n, alpha) // 2, n // 2, n - n // 2
    ways = sum(
        math.comb(first - 1, (runs - 1) // 2) * math.comb(second - 1, runs // 2 - 1)
        for runs in range(2, most_runs + 1)
        for first, second in ((low, high), (high, low))
    )
    directions = 2 if most_runs > 2 else 1  # a 2 x 2 grid is the same both ways
    expected = pairs * min(directions * ways / math.comb(n, low), 1)
    if expected < 1:
        return None
    return (
        f"with {n:,} rows, about {float(f'{expected:.2g}'):,.0f} of the {pairs:,} pairs would "
        "score 1 by chance"
    )


def cause_in_margins(x: Margin, y: Margin, n: int, mic: float, alpha: float) -> str | None:
    """Why unrelated columns with these margins would score much as these did, if they would."""
    for column, other in ((x, y), (y, x)):
        rare = math.ceil(n * (1 - column.counts.max() / column.counts.sum()) - 1e-6)
        # A grid with two rows has budget / 2 columns, and it takes two cuts to isolate one event.
        if 3 * rare <= grid_budget(n, alpha) and len(other.counts) > 4 * rare and not other.nominal:
            return (
                f"{column.name} has one value in all but {rare:,} of {n:,} rows, which a grid "
                "can fence off in any column, so noise scores like a perfect predictor"
            )
    levels = len(x.counts), len(y.counts)
    if x.nominal and y.nominal and min(levels) >= _MANY_LEVELS:
        # Chi-squared has the mean (rows - 1)(columns - 1), and is about 2n times the information.
        by_chance = (levels[0] - 1) * (levels[1] - 1) / (2 * n * math.log(min(levels)))
        if mic < min(2 * by_chance, _PERFECT):
            return (
                f"{x.name} and {y.name} have {levels[0]:,} and {levels[1]:,} levels in "
                f"{n:,} rows, so much of their {mic:.2f} is chance"
            )
    return None
