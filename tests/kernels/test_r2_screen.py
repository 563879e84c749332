"""The screen of `r2` keeps every pair that reaches the floor, and few others."""

import numpy as np
import pandas as pd
import pytest

from bounded import adversarial, all_pairs
from kinds import levels, related
from umic_miner._measures import r2_screen, score, stop_flag


def kept(context, x, y, floor, min_rows=2):
    xs, ys = np.array([x]), np.array([y])
    return r2_screen.survivors(context, xs, ys, floor, min_rows, stop_flag()).item()


def with_gaps(table, gaps, rng):
    """Gaps at random, or in a stretch of the first column, where they move ranks the most."""
    if gaps == "scattered":
        return table.mask(rng.random(table.shape) < rng.random(table.shape[1]) ** 3)
    if gaps == "together":
        place = table.iloc[:, 0].rank(pct=True).to_numpy()[:, None]
        return table.mask(
            abs(place - rng.random(table.shape[1])) < 0.15 * rng.random(table.shape[1])
        )
    return table


def assert_none_is_lost(table):
    context, pairs = all_pairs(table)
    exact = score(context, pairs, ["r2"])["r2"]
    assert (exact > 0).any()
    for x, y, floor in zip(pairs.xs, pairs.ys, exact, strict=True):
        assert floor == 0 or kept(context, x, y, floor), (table.columns[[x, y]], floor)


@pytest.mark.parametrize("gaps", [None, "scattered", "together"])
@pytest.mark.parametrize("rows", [12, 52, 110, 420, 3000])
def test_no_pair_is_ruled_out_at_its_exact_score(rows, gaps):
    rng = np.random.default_rng(rows)
    for table in (related(rows), adversarial(rows, rng)):
        assert_none_is_lost(with_gaps(table, gaps, rng))


@pytest.mark.interpreted
def test_gaps_that_change_the_fits_lose_no_pair():
    x = np.arange(120.0)
    table = {
        "x": x,
        "becomes a flag": np.where(x == 60, 2, x > 115),
        "levels that become a flag": levels(np.where(x == 60, 2, x > 115)),
        "becomes few": np.where(x < 110, np.searchsorted([2, 4, 6, 8], x), x),
        "zigzag": np.where(x < 110, np.searchsorted([2, 4, 6, 8], x) % 2 + x / 1000, np.nan),
        "holed": np.where(x == 60, np.nan, x),
        "flag": x > 100,
    }
    assert_none_is_lost(pd.DataFrame(table))


def test_the_longest_columns_lose_no_pair():
    rng = np.random.default_rng(0)
    assert_none_is_lost(with_gaps(related(100_000).iloc[:, [0, 1, 4, 6, 7]], "together", rng))


@pytest.mark.parametrize("gaps", [0, 0.05])
def test_the_bound_is_close(gaps):
    table = related(1000, gaps).drop(columns=["flag", "rare", "many"])
    context, pairs = all_pairs(table)
    for x, y, exact in zip(pairs.xs, pairs.ys, score(context, pairs, ["r2"])["r2"], strict=True):
        assert not kept(context, x, y, exact + 0.06)


def test_pairs_that_cannot_be_scored_are_kept_to_be_counted():
    values = np.random.default_rng(0).random((200, 4))
    values[9:, 1], values[:100, 2], values[100:, 3] = np.nan, np.nan, 0
    context, _ = all_pairs(pd.DataFrame(values))
    assert kept(context, 0, 1, 0.99, min_rows=10)
    assert kept(context, 2, 3, 0.99)
    assert kept(context, 0, 2, 0.99, min_rows=101)
    assert not kept(context, 0, 2, 0.99, min_rows=100)
