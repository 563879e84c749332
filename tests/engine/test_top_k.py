"""Skipping pairs and row counts never changes an answer."""

import itertools

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from bounded import all_pairs
from kinds import related
from streaming import tune
from tables import messy, planted
from tracing import files_crossed
from umic_miner._data.encode import encode
from umic_miner._engine import run as drive
from umic_miner._engine.plan import Plan
from umic_miner._engine.spaces import AllPairs, CrossPairs
from umic_miner._engine.spans import Span
from umic_miner._engine.tasks import SpanTask
from umic_miner._engine.tiles import Tiling
from umic_miner._measures import mic_screen, r2_screen
from umic_miner._measures.context import Context, sort_columns, stop_flag
from umic_miner._measures.matrices import matrix_scores
from umic_miner._measures.mic import mic_or_floor


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.mark.parametrize("rank_by", ["mic", "nonlinearity", "umic", "pearson", "tic_e"])
@pytest.mark.parametrize(("rows", "gaps"), [(16, 0), (150, 0.3), (400, 0)])
def test_the_rows_are_the_head_of_the_full_scan(rank_by, rows, gaps):
    table = messy(rows, seed=rows, gaps=gaps)
    table = table.join(table.add_suffix(" again")).assign(word=np.resize(list("abc"), rows))
    full = um.scan(table, rank_by=rank_by)
    key = full[rank_by].abs() if rank_by == "pearson" else full[rank_by]
    for top_k in (1, 7, 22, 205, 1000):
        assert_same(um.scan(table, rank_by=rank_by, top_k=top_k), full.head(top_k))
    for min_score in (key[3], key[60], -1, 2):
        expected = full[key >= min_score].reset_index(drop=True)
        assert_same(um.scan(table, rank_by=rank_by, min_score=min_score), expected)
        assert_same(um.scan(table, rank_by=rank_by, min_score=min_score, top_k=9), expected[:9])


@pytest.mark.parametrize("top_k", [4, 12])
def test_hints_raise_the_threshold_and_keep_the_answer(top_k, monkeypatch):
    table, thresholds, original = planted(800, 24, related=6), [], drive.first_threshold
    full = um.scan(table)

    def recorded(*arguments):
        thresholds.append(original(*arguments))
        return thresholds[-1]

    monkeypatch.setattr(drive, "first_threshold", recorded)
    assert_same(um.scan(table, top_k=top_k), full.head(top_k))
    assert full.mic[2 * top_k] <= thresholds[0] <= full.mic[top_k - 1]


@pytest.mark.parametrize("seed", range(16))
def test_no_bound_is_below_the_exact_score(seed):
    """With a floor just under the exact MIC, a bound that was too low would hide the best grid."""
    rng = np.random.default_rng(seed)
    rows, alpha = int(rng.integers(30, 900)), float(rng.choice([0.45, 0.6, 0.68, 9, 30]))
    table = messy(rows, seed, gaps=rng.choice([0, 0.3]))
    # Bands that only a grid of several rows resolves, and a spike that only fine cuts do.
    bands = rng.integers(3, 7)
    table["bands"] = (np.floor(table.x * bands) * 2 + rng.integers(0, 2, rows) * bands) % bands
    table["bands"] += rng.normal(0, rng.choice([0.1, 0.8]), rows)
    table["spike"] = rng.random(rows) + (abs(table.x - rng.random()) < 0.03)
    columns = sort_columns([encode(table[name]) for name in table])
    context = Context(columns, alpha, float(rng.choice([1, 5, 15, np.inf])))
    pairs = context.pairs(*np.triu_indices(table.shape[1], 1), stop_flag())
    pairs = pairs[pairs.varied]
    exact = matrix_scores(context, pairs)["mic"]
    for floors in (exact - 1e-9, exact * 0.9, exact * 0):
        np.testing.assert_array_equal(mic_or_floor(context, pairs, floors), exact)


@pytest.fixture
def with_bounds(monkeypatch):
    """Even a small scan uses the bounds."""
    tune(monkeypatch, BOUNDS_FROM_SECONDS=0)


def genes(rows, columns, gaps=0.0):
    rng = np.random.default_rng(rows)
    values = rng.normal(size=(rows, 4)) @ rng.normal(size=(4, columns))
    table = pd.DataFrame(values + rng.normal(size=values.shape)).round(2).add_prefix("g")
    return table.mask(rng.random(values.shape) < gaps)


@pytest.mark.usefixtures("with_bounds")
@pytest.mark.parametrize(("rows", "gaps"), [(20, 0), (64, 0.3), (300, 0.01)])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rank_by": "nonlinearity"},
        {"target": "g3"},
        {"other": genes(300, 6).add_prefix("other ")},
        {"alpha": "auto"},
        {"time": "day", "lags": 1, "prewhiten": False},
    ],
    ids=lambda options: next(iter(options), "plain"),
)
def test_the_bounds_keep_the_head_of_the_full_scan(rows, gaps, options):
    table = genes(rows, 24, gaps).assign(word=np.resize(list("abc"), rows), day=range(rows))
    if "other" in options:
        options = {"other": options["other"][:rows]}
    full = um.scan(table, **options)
    key = full[options.get("rank_by", "mic")]
    for top_k in (1, 3, 20):
        assert_same(um.scan(table, top_k=top_k, **options), full.head(top_k))
    assert_same(um.scan(table, min_score=key[9], **options), full[key >= key[9]])


@pytest.mark.usefixtures("with_bounds")
def test_a_checkpointed_scan_gets_a_head_start_too(scored, output, kept):
    table = genes(200, 40)
    full = um.scan(table)
    scored.clear()
    um.scan_to_parquet(table, output, top_k=5, checkpoint=kept)
    assert pd.read_parquet(output).mic.tolist() == full.mic[:5].tolist()
    assert all(full.mic[15] <= threshold <= full.mic[4] for _, threshold in scored)


@pytest.mark.usefixtures("with_bounds")
def test_shapes_that_quarters_miss_still_give_a_head_start(scored):
    table = pd.DataFrame(np.random.default_rng(0).random((800, 24)))
    table[[21, 23]] = np.sin(32 * np.pi * table[[20, 22]].to_numpy())
    assert um.scan(table, top_k=2).mic.min() > 0.8
    assert min(threshold for _, threshold in scored) > 0.8


def test_only_a_long_scan_runs_the_bounds():
    with files_crossed() as files:
        um.scan(genes(200, 30), top_k=5)
    assert not [file for file in files if "bounds" in file]
    with files_crossed() as files:
        um.scan(genes(1000, 400), min_score=0.99)
    assert "_measures/mic_bounds.py" in files


def test_a_scan_warns_when_the_bounds_skip_too_little(with_bounds, monkeypatch):
    table = pd.DataFrame(np.random.default_rng(0).random((1000, 30)))
    table = table.add(3 * table[0], axis=0)
    tune(monkeypatch, PACE_SECONDS=0, LONG_SECONDS=0.02, MOST_PAIRS=20)
    with pytest.warns(UserWarning, match="too near the cutoff.*higher min_score") as caught:
        um.scan(table, min_score=0.4, n_jobs=1)
    assert len(caught) == 1


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("crossed", [False, True])
def test_tiles_keep_the_rows(crossed, n_jobs, scored, monkeypatch):
    table = genes(64, 300).assign(word=np.resize(list("abc"), 64))
    table.iloc[:60, 7] = table.iloc[0, 100] = np.nan
    table.iloc[1:, 100] = table.g100.iloc[1:].round()
    table, options = (
        (table.iloc[:, :150], {"other": table.iloc[:, 150:]}) if crossed else (table, {})
    )
    full = um.scan(table, measures="mic", **options)
    tune(monkeypatch, BOUNDS_FROM_SECONDS=0, SCREEN_FROM_SECONDS=0, MOST_PAIRS=700)
    for cutoff, rows in (({"top_k": 50}, 50), ({"min_score": 0.7}, (full.mic >= 0.7).sum())):
        scored.clear()
        found = um.scan(table, measures="mic", n_jobs=n_jobs, **options, **cutoff)
        assert_same(found, full.head(rows))
        assert found.attrs["umic_miner"]["left_out"] == full.attrs["umic_miner"]["left_out"] != {}
        assert max(len(span) for span, _ in scored) > 5000


@pytest.mark.parametrize("space", [AllPairs(170), CrossPairs(np.arange(100), np.arange(100, 170))])
def test_a_span_may_cut_tiles_anywhere(space):
    context, _ = all_pairs(genes(64, 170))
    pairs = context.pairs(*space.take(np.arange(len(space))), stop_flag())
    strong = np.flatnonzero(mic_or_floor(context, pairs, np.zeros(len(pairs))) > 0.65)
    tiling = Tiling(space, mic_screen, context, 0.65, min_rows=10)
    cuts = [0, 1, 69, 70, 169, 4000, 6999, len(space)]
    found = np.concatenate(
        [
            tiling.survivors(Span(0, first, last), stop_flag())
            for first, last in itertools.pairwise(cuts)
        ]
    )
    whole = tiling.survivors(Span(0, 0, len(space)), stop_flag())
    np.testing.assert_array_equal(found, whole)
    assert (np.diff(found) > 0).all()
    assert np.isin(strong, found).all()
    assert 0 < len(strong) < len(found) < 0.8 * len(space)


def test_pairs_that_the_screen_rules_out_are_tallied(monkeypatch):
    table = genes(64, 100)
    table.iloc[:5, 7] = np.nan
    context, pairs = all_pairs(table)
    plan = Plan([context], [], AllPairs(100), ("mic",), "mic", None, 0.7, min_rows=10)
    tune(monkeypatch, BOUNDS_FROM_SECONDS=0, SCREEN_FROM_SECONDS=0)
    assert plan.tiling(0, 0.7)
    piece = SpanTask(Span(0, 0, len(pairs)), 0.7)(plan, stop_flag())
    assert piece.tally.sizes == {59: 99, 64: len(pairs) - 99}


@pytest.mark.parametrize(
    ("rank_by", "n_jobs", "crossed"), [("r2", 1, False), ("r2_x", 2, False), ("r2_y", 2, True)]
)
def test_the_screen_of_r2_keeps_the_rows(rank_by, n_jobs, crossed, monkeypatch):
    table = genes(120, 200).join(related(120, 0.1))
    table = table.mask(np.random.default_rng(0).random(table.shape) < 0.03).iloc[:, ::-1]
    table.iloc[5:, 20] = table.iloc[:112, 30] = np.nan
    options = {"measures": [rank_by], "n_jobs": n_jobs}
    if crossed:
        table, options["other"] = table.iloc[:, ::2], table.iloc[:, 1::2]
    options["min_rows"] = 5
    full = um.scan(table, **options)
    tune(monkeypatch, R2_SCREEN_FROM_SECONDS=0, MOST_PAIRS=700)
    screened, survivors = [], r2_screen.survivors

    def watched(*tile):
        screened.append(alive := survivors(*tile))
        return alive

    monkeypatch.setattr(r2_screen, "survivors", watched)
    for cutoff in ({"top_k": 50}, {"min_score": full[rank_by][49]}):
        screened.clear()
        found = um.scan(table, **options, **cutoff)
        assert_same(found, full.head(50))
        assert found.attrs["umic_miner"]["left_out"] == full.attrs["umic_miner"]["left_out"] != {}
        assert sum(np.count_nonzero(~alive) for alive in screened) > len(full) / 3
