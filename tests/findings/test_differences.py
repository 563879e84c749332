"""Links that differ between groups of rows."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from umic_miner._data import Encoded, encode
from umic_miner._findings import differences
from umic_miner._findings.differences import find_differences

COLUMNS = ["x", "y", "group", "n", "spearman", "spearman_elsewhere", "q_value"]


def related(rng, rows, correlation, columns=2):
    shared, own = rng.normal(size=(rows, 1)), rng.normal(size=(rows, columns))
    return correlation**0.5 * shared + (1 - correlation) ** 0.5 * own


def differences_of(tables, **options):
    groups = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    columns = [Encoded(column.astype(float)) for column in np.vstack(tables).T]
    return find_differences(columns, groups, **options)


def spearman(table, x, y):
    return pd.DataFrame(table[:, [x, y]]).dropna().rank().corr().iloc[0, 1]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_a_planted_change_is_first_among_50_columns(rng):
    first = []
    for tables in rng.normal(size=(20, 2, 200, 50)):
        tables[1][:, [7, 31]] = related(rng, 200, 0.5)
        first += differences_of(tables).iloc[:1, :4].to_numpy().tolist()
    # The difference is about 5.1 standard errors, and significance among 1,225 pairs takes 4.1.
    assert first.count([7, 31, 1, 200]) >= 14


def test_shifting_or_rescaling_one_group_changes_nothing(rng):
    tables = [related(rng, rows, 0.6, 5) for rows in (80, 50, 120)]
    rescaled = [tables[0], np.exp(3 * tables[1]), tables[2] + 100 * np.arange(5)]
    found = differences_of(rescaled, max_q=1)
    pd.testing.assert_frame_equal(found, differences_of(tables, max_q=1))
    assert len(found) == 10
    assert found["q_value"].min() > 0.05


def test_the_odd_group_is_named_and_shifts_between_the_others_make_no_link(rng):
    tables = [related(rng, 150, 0.8 if code == 2 else 0) + 10 * code for code in range(4)]
    (found,) = differences_of(tables).itertuples()
    others = np.mean([spearman(tables[code], 0, 1) for code in (0, 1, 3)])
    assert (found.group, found.n, found.spearman_elsewhere) == (2, 150, pytest.approx(others))
    assert abs(found.spearman_elsewhere) < 0.15


def test_with_gaps_and_ties_the_figures_are_those_of_the_shared_rows(rng):
    tables = [related(rng, 90, correlation, 5).round() for correlation in (0.7, 0.1)]
    for table in tables:
        table[table + rng.normal(size=table.shape) > 1] = np.nan
    found = differences_of(tables, max_q=1)
    assert sorted(zip(found["x"], found["y"], strict=True)) == [
        *itertools.combinations(range(5), 2)
    ]
    for pair in found.itertuples():
        own, other = tables[pair.group], tables[1 - pair.group]
        assert pair.n == np.isfinite(own[:, pair.x] + own[:, pair.y]).sum()
        assert pair.spearman == pytest.approx(spearman(own, pair.x, pair.y))
        assert pair.spearman_elsewhere == pytest.approx(spearman(other, pair.x, pair.y))


@pytest.mark.parametrize("link", [np.positive, np.abs, lambda x: np.maximum(x, 0).round()])
def test_the_variance_is_the_jackknifes(link, rng):
    cause = rng.normal(size=300)
    table = np.column_stack([cause, link(cause + rng.normal(0, 0.5, 300))])
    left_out = [spearman(np.delete(table, row, axis=0), 0, 1) for row in range(300)]
    ranks = differences._doubled_ranks([Encoded(column) for column in table.T], np.arange(300))
    per_row = differences._paired_correlations(ranks, np.array([0]), np.array([1]), 10)[2, 0]
    steps = 300 / (300 - np.unique(table[:, 1], return_counts=True)[1].max()) ** 2
    assert per_row - steps == pytest.approx(np.var(left_out) * 299**2, rel=0.04)


ALIKE = {
    "strong": lambda rng, rows: related(rng, rows, 0.9, 30),
    "heavy tails": lambda rng, rows: related(rng, rows, 0.3, 30) / rng.random((rows, 1)),
    "zeros": lambda rng, rows: np.maximum(related(rng, rows, 0.5, 30), 1),
    "rare flags": lambda rng, rows: related(rng, rows, 0.7, 30) > 1.8,
}


@pytest.mark.parametrize("sizes", [(100, 100), (15, 200), (12, 30, 90)], ids=str)
@pytest.mark.parametrize("kind", ALIKE)
def test_groups_that_are_alike_seldom_have_a_finding(kind, sizes, rng):
    runs = [differences_of([ALIKE[kind](rng, rows) for rows in sizes]) for _ in range(20)]
    # At a rate of 1 in 20, four or more would come once in 60 tries.
    assert sum(len(found) > 0 for found in runs) <= 3


def test_q_values_are_benjamini_and_hochbergs_however_the_work_is_cut(rng, monkeypatch):
    tables = [rng.normal(size=(70, 8)), np.hstack([related(rng, 70, 0.5, 4) for _ in range(2)])]
    pairs = list(itertools.combinations(range(8), 2))
    p = {
        pair: differences_of([table[:, pair] for table in tables], max_q=1)["q_value"].item()
        for pair in pairs
    }
    adjusted = [(value, value * 28 / rank) for rank, value in enumerate(sorted(p.values()), 1)]
    q = {pair: min(one for value, one in adjusted if value >= p[pair]) for pair in pairs}
    monkeypatch.setattr(differences, "BLOCK_CELLS", 18)
    for max_q in (0.05, 0.3, 1):
        found = differences_of(tables, max_q=max_q)
        expected = sorted((pair for pair in pairs if q[pair] <= max_q), key=p.get)
        assert expected
        assert list(zip(found["x"], found["y"], strict=True)) == expected
        assert found["q_value"].tolist() == pytest.approx([q[pair] for pair in expected])


def test_a_p_value_is_close_to_fishers_on_normal_data(rng):
    tables = [related(rng, 2000, correlation) for correlation in (0.2, 0.3)]
    first, second = (math.atanh(spearman(table, 0, 1)) for table in tables)
    fisher = math.erfc(abs(first - second) / math.sqrt(2 / 1997) / math.sqrt(2))
    found = differences_of(tables, max_q=1)["q_value"].item()
    assert math.log(found) == pytest.approx(math.log(fisher), rel=0.1)


def test_targets_are_tested_against_the_rest(rng):
    found = differences_of(rng.normal(size=(2, 30, 4)), targets=[3, 1], max_q=1)
    assert sorted(zip(found["x"], found["y"], strict=True)) == [(1, 0), (1, 2), (3, 0), (3, 2)]


def test_flags_and_ordered_columns_take_part_and_unordered_categories_do_not(rng):
    groups = np.repeat([0, -1, 3], 100)
    number = rng.normal(size=300)
    level = np.digitize(np.where(groups == 3, number, rng.normal(size=300)), [-0.5, 0.5])
    names = np.array(["low", "middle", "high"])
    table = [
        names[level],
        number,
        np.where(level == 2, "yes", "no"),
        pd.Categorical(names[level], names, ordered=True),
    ]
    found = find_differences([encode(pd.Series(column)) for column in table], groups)
    assert sorted(found[["x", "y", "group", "n"]].to_numpy().tolist()) == [
        [1, 2, 3, 100],
        [1, 3, 3, 100],
    ]


def test_a_group_that_is_short_or_constant_sits_out(rng):
    tables = [related(rng, 60, 0.9), related(rng, 60, 0)]
    idle = [related(rng, 9, 0.9) * [1, -1], related(rng, 50, 0) * [1, 0]]
    (alone,) = differences_of(tables).itertuples()
    (found,) = differences_of(tables + idle).itertuples()
    assert found[:-1] == alone[:-1]
    assert differences_of(tables, min_rows=61, max_q=1).empty


def test_copies_do_not_differ(rng):
    tables = [np.repeat(rng.normal(size=(rows, 1)), 2, axis=1) for rows in (37, 501)]
    assert differences_of(tables, max_q=1)["q_value"].tolist() == [pytest.approx(1)]


@pytest.mark.parametrize(("columns", "groups"), [(0, [0, 1]), (1, [0, 1]), (3, [0]), (3, [-1])])
def test_nothing_to_compare_gives_an_empty_table(columns, groups, rng):
    encoded = [Encoded(column) for column in rng.normal(size=(columns, 40))]
    found = find_differences(encoded, np.resize(groups, 40), max_q=1)
    assert found.empty
    assert list(found) == COLUMNS
    assert "".join(dtype.kind for dtype in found.dtypes) == "iiiifff"


@pytest.mark.parametrize(("target", "pair"), [(None, ["x", "y"]), ("y", ["y", "x"])])
def test_a_twin_does_not_repeat_a_difference(target, pair, rng):
    x, y = np.vstack([related(rng, 200, 0.8), related(rng, 200, 0)]).T
    table = {"x": x, "twice": 2 * x, "y": y, "site": np.repeat(["north", "south"], 200)}
    found = um.discover(table, by="site", target=target)
    assert found.twins["column"].tolist() == ["twice"]
    assert found.differences[["x", "y"]].to_numpy().tolist() == [pair]
