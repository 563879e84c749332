"""The screen of tiles never rules out a pair that could win, and does rule out noise."""

import numpy as np
import pandas as pd
import pytest

from bounded import adversarial, all_pairs, exact_searches
from tables import messy
from umic_miner._kernels.bounds import vectors
from umic_miner._measures import mic_bounds, mic_screen
from umic_miner._measures.context import stop_flag


def only(whole, rows):
    """A screen that passes every search but those for so many rows."""
    rooms, strays = np.full_like(whole.rooms, np.inf), np.full_like(whole.strays, vectors.FULL)
    rooms[rows], strays[rows] = whole.rooms[rows], whole.strays[rows]
    return whole._replace(rooms=rooms, strays=strays)


@pytest.mark.parametrize(("seed", "rows"), list(enumerate([61, 64, 97, 200, 333, 755, 1000, 2100])))
def test_no_search_is_ruled_out_below_its_exact_score(seed, rows):
    rng = np.random.default_rng(seed)
    tables = [messy(rows, seed), *(adversarial(rows, rng) for _ in range(2 if rows < 300 else 1))]
    table = pd.concat(tables, axis=1, ignore_index=True)
    context, pairs = all_pairs(table, alpha=0.6 if rows < 2000 else 0.5)
    exact, every, checked = exact_searches(context, pairs), np.arange(table.shape[1]), 0
    for floor in np.linspace(mic_bounds.noise_level(context.size), 0.999, 12 if rows < 500 else 6):
        whole = mic_screen.screen_for(rows, context.size.budget, floor)
        for most in range(2, context.size.budget // 2 + 1) if whole else []:
            wins = exact[:, 2 * most : 2 * most + 2].max(axis=1) > floor
            alive = mic_screen.marked(context, every, every, only(whole, most), stop_flag())
            assert alive[pairs.xs, pairs.ys][wins].all()
            checked += wins.sum()
    assert checked > 100


@pytest.mark.interpreted
@pytest.mark.filterwarnings("ignore:overflow encountered")
def test_a_small_tile_keeps_its_strong_pair_alone():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((70, 3)))
    table[1] = table[0] + rng.normal(0, 0.01, 70)
    context, _ = all_pairs(table)
    usual = mic_screen.screen_for(70, context.size.budget, 0.8)
    # Finer cuts than the rooms were made for keep the bounds true.
    finer = usual._replace(
        blocks=np.array([0, 0, 12, 8, 0, 0, 0]), strips=np.array([0, 0, 0, 0, 16, 0, 0])
    )
    for each in (usual, finer):
        alive = mic_screen.marked(context, np.array([0]), np.array([1, 2]), each, stop_flag())
        assert alive.tolist() == [[True, False]]


def test_the_logarithms_are_within_their_errors():
    counts = np.arange(1, vectors.FULL + 1)
    for term, error in (
        (vectors._rough_term, vectors.ROUGH_ERROR),
        (vectors._close_term, vectors.CLOSE_ERROR),
    ):
        slow = getattr(term, "py_func", term)
        logs = np.array([slow(count) for count in counts]) / counts / vectors.LOG_UNIT
        assert 0.9 * error < (np.log2(counts) - logs).max() <= error


@pytest.mark.parametrize("floor", [0.11, 0.3, 0.55, 1.0])
def test_strays_bound_the_divergence_of_every_count(floor):
    level = 0.3 * floor
    centres, bands, slopes = mic_screen.bands_within(level)
    for size in (1, 2, 7, 29, 100, vectors.FULL):
        left = np.arange(size + 1)[:, None]
        bits = sum(
            seen * np.log2(np.maximum(seen, 1) / (size * due))
            for seen, due in ((left, centres), (size - left, 1 - centres))
        )
        lower, upper = bands[size, :: vectors.LANES].astype(int).reshape(2, -1)
        strays = np.maximum(left - upper, 0) + np.maximum(lower - left, 0)
        assert (bits <= level * size + slopes * strays + 1e-9).all()


@pytest.mark.parametrize("rows", [64, 200, 1000, 1800])
def test_noise_is_ruled_out_and_gaps_and_levels_are_left(rows):
    table = pd.DataFrame(np.random.default_rng(rows).normal(size=(rows, 100)).round(3))
    table.loc[5, 70] = np.nan
    table[71] = np.resize(list("abc"), rows)
    context, _ = all_pairs(table)
    floor = 1.4 * mic_bounds.noise_level(context.size)
    assert mic_screen.serves(context, floor)
    alive = mic_screen.survivors(context, np.arange(30), np.arange(30, 100), floor, 10, stop_flag())
    assert alive[:, 40:42].all()
    assert np.delete(alive, [40, 41], axis=1).mean() < 0.05
