"""The kernel for long tables against the whole matrix, and its bounds against exact costs."""

import numba
import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from umic_miner._data.encoded import Encoded
from umic_miner._kernels.information import entropy_table
from umic_miner._kernels.mic import ceilings, long, narrow, stack
from umic_miner._kernels.mic.grids import new_grids
from umic_miner._kernels.mic.histogram import Counts
from umic_miner._measures import mic
from umic_miner._measures.context import Context, sort_columns, stop_flag
from umic_miner._measures.matrices import matrix_scores

TABLE = entropy_table(2**17)


def awkward(rows, seed, gaps=0.0):
    """Columns that tie, repeat, nearly copy each other, or hide their structure at one scale."""
    rng = np.random.default_rng(seed)
    x, place = rng.random(rows), np.arange(rows)
    values = int(rng.integers(20, 150))
    code = (x * values).astype(int)
    table = pd.DataFrame(
        {
            "x": x,
            "noise": rng.random(rows),
            "copy": x + rng.normal(0, 0.02, rows),
            "thirds": (3 * x).astype(int) + rng.random(rows) * 1.1,
            "code": code,
            "scrambled": rng.permutation(values)[code] + rng.integers(0, 9, rows),
            "rounded": (40 * x + rng.normal(0, 2, rows)).round(),
            "skewed": rng.geometric(0.02 + 0.3 * x),
            "zeros": np.where(rng.random(rows) < 0.8 + 0.15 * x, 0, rng.random(rows)),
            "flag": rng.random(rows) < 0.1 + 0.1 * np.sin(20 * x),
            "periodic": x.argsort().argsort() % 7,
            "sawtooth": place % 50 + place / rows,
            "level": (code + rng.integers(0, 2, rows)) % 5,
        }
    ).astype(float)
    return table.mask(rng.random(table.shape) < gaps * rng.integers(0, 2, table.shape[1]))


def every_pair(table, alpha, c):
    columns = [
        Encoded(table[name].to_numpy(), "nominal" if name == "level" else "number")
        for name in table
    ]
    context = Context(sort_columns(columns), alpha, c)
    pairs = context.pairs(*np.triu_indices(table.shape[1], 1), stop_flag())
    return context, pairs[pairs.varied]


def long_mic(context, pairs, floors, hopeful=None):
    if hopeful is None:
        hopeful = np.ones((len(pairs), context.size.budget + 2), bool)
    grids, shared = mic.grids_for(context, pairs), long.new_shared(*context.size[:4])
    scores = np.empty(len(pairs))
    long.long_mic_above(
        context.columns, context.batch(pairs), grids, shared, floors, hopeful, scores
    )
    return scores


@pytest.mark.parametrize(
    ("rows", "gaps", "alpha", "c"),
    [
        (30, 0.1, 0.6, 15.0),
        (300, 0, 1.0, 1.0),
        (500, 0.3, 0.8, 2.5),
        (1500, 0, 0.6, 15.0),
        (1800, 0.1, 0.65, 6.0),
        (20_000, 0.05, 60.0, 15.0),
    ],
)
def test_the_long_kernel_finds_the_largest_entry(rows, gaps, alpha, c):
    context, pairs = every_pair(awkward(rows, rows, gaps), alpha, c)
    exact = matrix_scores(context, pairs)["mic"]
    for share in (0, 0.9, 1 - 1e-9, 1.1):
        floors = np.minimum(share * exact, 1)
        assert long_mic(context, pairs, floors).tolist() == np.maximum(exact, floors).tolist()


@pytest.mark.interpreted
@pytest.mark.filterwarnings("ignore:overflow encountered")
def test_the_long_kernel_on_a_few_pairs():
    context, pairs = every_pair(awkward(250, 0)[["x", "rounded", "skewed", "level"]], 0.65, 5.0)
    exact = matrix_scores(context, pairs)["mic"]
    assert long_mic(context, pairs, 0.9 * exact).tolist() == exact.tolist()


def test_searches_made_in_steps_give_the_same():
    context, pairs = every_pair(awkward(2000, 1).drop(columns="level"), 0.6, 15.0)
    best, numbers = np.zeros(len(pairs)), np.arange(context.size.budget + 2)
    at_once = long_mic(context, pairs, best)
    for first, last in ((4, 5), (5, 9), (9, 40), (40, len(numbers))):
        step = np.tile((first <= numbers) & (numbers < last), (len(pairs), 1))
        best = long_mic(context, pairs, best, step)
    assert best.tolist() == at_once.tolist()


def test_a_long_scan_gives_what_the_whole_matrix_gives():
    table = awkward(mic.ALWAYS_LONG, 0, gaps=0.01)[["x", "rounded", "skewed", "flag", "level"]]
    table = table.assign(
        level=table.level.astype("category"),
        other=table.skewed.map("{:.0f}".format).str[0].astype("category"),
    )
    alone = um.scan(table, measures="mic", alpha=80)
    whole = um.scan(table, measures=["mic", "tic"], alpha=80)
    pd.testing.assert_frame_equal(alone, whole[alone.columns], check_exact=True)
    top = um.scan(table, measures="mic", alpha=80, min_score=alone.mic[4])
    pd.testing.assert_frame_equal(top, alone[:5], check_exact=True)


def random_counts(seed):
    """Points in each part and row: noise, a band, spikes, or a pattern whose costs all tie."""
    rng = np.random.default_rng(seed)
    parts, rows = int(rng.integers(4, 130)), int(rng.choice([2, 3, 5, 9, 40, 300]))
    distance = np.subtract.outer(np.arange(parts) / parts, np.arange(rows) / rows)
    means = [
        np.ones((parts, rows)),
        np.exp(-((distance * rng.uniform(2, 30)) ** 2)),
        rng.pareto(1.5, (parts, 1)) * rng.gamma(0.2, size=(parts, rows)),
        np.add.outer(np.arange(parts), np.arange(rows)) % 3 == 0,
    ][seed % 4]
    means = means / means.sum() * rng.choice([500, 100_000])
    counts = means.astype(int) if seed % 4 == 3 else rng.poisson(means)
    counts[counts.sum(axis=1) == 0, 0] = 1
    return np.vstack([np.zeros(rows, int), counts.cumsum(axis=0)])


def least_costs(running, most):
    """least[w, t] = the least cost up to cut t with at most w columns, by the plain recurrence."""
    cells = np.abs(running[None] - running[:, None])
    costs = TABLE[cells.sum(axis=2)] - TABLE[cells].sum(axis=2)
    costs[np.tril_indices(len(costs), -1)] = 2**60
    least = [costs[0], costs[0]]
    for _ in range(most - 1):
        least.append((least[-1][:, None] + costs).min(axis=0))
    return np.array(least)


def space_for(running):
    return new_grids(1000, 1000, running.shape[1], 0.6, 15.0, TABLE, stop_flag())


@numba.njit(_nrt=False)
def bound(cells, rows, cuts, columns, uncut, best, count, program, found, space, of_cuts):
    counts = stack.stack_of(cells, rows, cuts, program.table, best)
    search = ceilings.new_search(program.table, rows, columns, np.int64(cuts[-1]), uncut, found)
    ceilings.lower_ceilings(counts, search, best, count, space, program)
    if rows > 2:
        return ceilings.locate_cuts(counts, search, best, count, space, program, of_cuts)
    return 0


@pytest.mark.parametrize("seed", range(40))
def test_no_ceiling_is_below_the_exact_information(seed):
    running, columns = random_counts(seed), (3, 8, 40)[seed % 3]
    size, rows = running.shape
    before, after = least_costs(running, columns), least_costs(running[::-1], columns)[:, ::-1]
    uncut, cuts = before[1, -1], running.sum(axis=1).astype(np.uint32)
    exact = uncut - before[:, -1]
    score = exact[2] / (TABLE[2] // 2) / cuts[-1]
    cells = np.pad(running, [(0, 0), (0, -rows % stack.LANES)]).astype(np.uint32).ravel()
    for share, count in ((0, size), (0.6, 13), (0.9, 30), (1.1, size), (2, 25), (6, size)):
        found, space = np.full(columns + 1, 2**60), np.empty((2, size), np.int64)
        of_cuts, program = np.empty((9, size), np.int64), space_for(running).program
        found[:] = uncut
        best = share * score
        located = bound(
            cells, rows, cuts, columns, uncut, best, count, program, found, space, of_cuts
        )
        assert (found[2:] >= exact[2:]).all()
        for width in range(2, located + 1):
            through = np.min(
                [before[left] + after[width - left] for left in range(1, width)], axis=0
            )
            assert (of_cuts[width] >= uncut - through)[1:-1].all()
        if count == size and rows > 3:  # with every cut looked at, it is closed or nearly exact
            near = max(best * cuts[-1] * np.log2(3), exact[3] / (TABLE[2] // 2) + 0.002 * cuts[-1])
            assert found[3] / (TABLE[2] // 2) <= near


@numba.njit(_nrt=False)
def narrowed(counts, columns, limit, program, space):
    return narrow.least_cost_below(counts, columns, limit, program, space)


@pytest.mark.parametrize("seed", range(60))
def test_narrowing_finds_the_least_cost(seed):
    running = random_counts(seed)
    size, rows = running.shape
    least, grids = least_costs(running, size + 3)[:, -1], space_for(running)
    cells = np.vstack([running.T, running.sum(axis=1)]).astype(np.uint32).ravel()
    for columns in {3, size // 9 + 2, size // 2, size - 2, size + 3}:
        for limit in (least[1] + 1, least[columns] + 1, least[columns] - 1):
            counts = Counts(cells, rows, size - 1)
            found = narrowed(counts, columns, limit, grids.program, grids.narrowing)
            assert found == min(least[columns], limit)


def test_estimated_logarithms_are_within_their_error():
    @numba.njit
    def estimates(counts):
        return np.array([stack.estimated_m_log_m(count) for count in counts])

    counts = np.r_[1 : 2**17, np.geomspace(2**17, 2**30, 10**5).astype(int)]
    logs = np.log2(counts)
    assert (abs(estimates(counts) / counts - logs) <= stack.LOG_ERROR).all()
    assert estimates(np.zeros(1, int))[0] == 0


@pytest.mark.parametrize(
    "name", ["x", "skewed", "zeros", "flag", "few ties", "zero of either sign"]
)
def test_long_columns_are_sorted_stably(name):
    table = awkward(5000, 2, gaps=0.1)
    table["few ties"] = table.noise.round(6)
    table["zero of either sign"] = table.zeros * np.sign(table.x - 0.5)
    values = table[name].to_numpy()
    columns = sort_columns([Encoded(values)])
    present = columns.present[0]
    order = values.argsort(kind="stable")[:present]
    assert columns.rows[0, :present].tolist() == order.tolist()
    groups = np.unique(values[order], return_inverse=True)[1]
    assert columns.group[0, :present].tolist() == groups.tolist()
