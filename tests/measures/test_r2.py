"""`r2`, `r2_x` and `r2_y`: their definition, and what it promises."""

import numpy as np
import pandas as pd
import pytest

import naive_r2
import umic_miner as um
from kinds import levels, of_every_kind, related

MEASURES = ["r2_x", "r2_y", "r2"]


def scores(table, **options):
    return um.scan(table, measures=MEASURES, **options).set_index(["x", "y"])[MEASURES].sort_index()


def one_pair(x, y):
    return scores({"x": x, "y": y}).iloc[0]


def as_numbers(column):
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.where(column.notna()).to_numpy(float), True
    return column.to_numpy(float), False


@pytest.mark.interpreted
@pytest.mark.parametrize(
    ("rows", "gaps", "pairs"), [(5, 0, 36), (14, 0.1, 36), (60, 0, 36), (130, 0.1, 8), (400, 0, 2)]
)
def test_the_scores_match_the_oracle(rows, gaps, pairs):
    table = related(rows, gaps)
    found = scores(table, min_rows=2)
    for (x, y), row in found.sample(min(pairs, len(found)), random_state=0).iterrows():
        (xs, x_nominal), (ys, y_nominal) = as_numbers(table[x]), as_numbers(table[y])
        assert row.r2_y == pytest.approx(naive_r2.r2_y(xs, ys, x_nominal, y_nominal), abs=1e-9)
        assert row.r2_x == pytest.approx(naive_r2.r2_y(ys, xs, y_nominal, x_nominal), abs=1e-9)
        assert row.r2 == max(row.r2_x, row.r2_y)


def test_the_order_of_rows_and_the_names_of_levels_change_nothing():
    table = related(500, 0.05)
    other = table.sample(frac=1, random_state=0)
    for name in ("three", "many"):
        other[name] = other[name].map(lambda label: label[::-1], na_action="ignore").astype(object)
    pd.testing.assert_frame_equal(scores(other), scores(table), check_exact=True)


@pytest.mark.parametrize("rescale", [np.exp, np.negative])
def test_a_monotone_rescaling_changes_nothing(rescale):
    table = related(300, 0.05)
    other = table.assign(**rescale(table[["number", "rounded", "flag", "zeros"]]))
    pd.testing.assert_frame_equal(scores(other), scores(table), rtol=0, atol=2e-12)


def test_swapping_the_columns_swaps_the_shares():
    table = related(300, 0.05)
    swapped = scores(table.iloc[:, ::-1]).swaplevel().sort_index()
    assert np.array_equal(swapped[["r2_y", "r2_x", "r2"]], scores(table))


def test_a_pair_is_scored_on_its_shared_rows_alone():
    table = related(300, 0.2)
    for pair, row in scores(table).iloc[::4].iterrows():
        assert scores(table[list(pair)].dropna()).iloc[0].tolist() == row.tolist()


@pytest.mark.parametrize("rows", [10, 20, 60, 300])
def test_the_median_is_zero_on_unrelated_columns_of_every_kind(rows):
    rng = np.random.default_rng(0)
    tables = [pd.DataFrame(of_every_kind(rng, np.zeros(rows))) for _ in range(16)]
    table = pd.concat([part.add_suffix(f" {at}") for at, part in enumerate(tables)], axis=1)
    found = scores(table).reset_index()
    kinds = np.sort([found[side].str.split().str[0] for side in "xy"], axis=0)
    assert found.r2.groupby(list(kinds)).median().max() == 0


def test_an_identifier_scores_zero_even_with_a_few_repeats():
    table = related(300)
    for codes in (np.arange(300), np.arange(300) % 297):
        assert scores(table.assign(key=levels(codes)), target="key").r2.max() < 0.02


def test_one_coincidence_of_rare_events_explains_nothing():
    rows = np.arange(1000)
    assert one_pair(rows == 0, rows == 0).r2 == 0
    assert one_pair(np.isin(rows, [0, 1]), np.isin(rows, [0, 2])).r2 == 0


def test_a_column_that_the_other_fixes_scores_one():
    x = np.random.default_rng(0).random(1000)
    grade = (6 * x).astype(int)
    for y in (np.exp(x), x > 0.4, x > 0.99, x < 0.01):
        assert one_pair(x, y).r2_y == 1
    for y in (grade % 2, (grade - 2) ** 2, levels(grade % 3)):
        assert one_pair(grade, y).r2_y == 1
        assert one_pair(levels(grade), y).r2_y == 1


@pytest.mark.parametrize("rows", [200, 1000])
@pytest.mark.parametrize("share", [0.1, 0.25, 0.5, 0.8])
@pytest.mark.parametrize(
    "curve", [lambda x: x, lambda x: (x - 0.5) ** 2, lambda x: np.sin(4 * np.pi * x)]
)
def test_the_mean_is_near_the_true_share(rows, share, curve):
    rng = np.random.default_rng(0)
    x = rng.random((rows, 100))
    y = curve(x) + rng.normal(size=x.shape) * curve(x).std() * np.sqrt(1 / share - 1)
    found = scores(np.hstack([x, y]), pairs=[(at, 100 + at) for at in range(100)])
    assert found.r2.mean() == pytest.approx(share, abs=0.05)


@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize(
    "options",
    [{}, {"by": "flag"}, {"target": "number"}, {"control": "square"}, {"time": "day", "lags": 2}],
)
def test_top_k_is_the_head_of_the_full_table(name, options):
    table = related(200).select_dtypes("number").assign(day=np.arange(200))
    whole = um.scan(table, measures=MEASURES, rank_by=name, **options)
    head = um.scan(table, measures=MEASURES, rank_by=name, top_k=4, **options)
    assert whole[name].between(0, 1).all()
    pd.testing.assert_frame_equal(head, whole[whole["rank"] <= 4].reset_index(drop=True))
