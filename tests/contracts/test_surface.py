"""A program written against a release keeps working.

release_1 is what commit 9036491 gave, release_2 what version 0.2.0 did, and release_3 0.3.0.
"""

import json

import pandas as pd
import pytest

import umic_miner as um
from contracts.surface import (
    DISCOVERIES,
    RELEASE,
    RELEASE_2,
    RELEASE_3,
    SCANS,
    SCANS_2,
    column_types,
    pinned_table,
    public_calls,
    public_flags,
    table_with_groups,
    table_with_judgements,
)

SURFACES = [
    json.loads((folder / "surface.json").read_text(encoding="utf-8"))
    for folder in (RELEASE, RELEASE_2, RELEASE_3)
]


@pytest.mark.parametrize(
    ("name", "then"), [call for one in SURFACES for call in one["calls"].items()]
)
def test_calls_keep_their_arguments_and_defaults(name, then):
    now = public_calls()[name]
    positional = [one for one in then if one.startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    assert set(then) <= set(now)
    assert all("=" in added for added in set(now) - set(then))


@pytest.mark.parametrize("surface", SURFACES)
def test_commands_keep_their_flags(surface):
    now = public_flags()
    assert {flag: now.get(flag) for flag in surface["flags"]} == surface["flags"]


@pytest.mark.filterwarnings("ignore:.*strength")
@pytest.mark.parametrize("name", [*SCANS, "triples"])
def test_scans_give_the_same_tables(name):
    table = pinned_table()
    found = um.scan(table, **SCANS[name]) if name in SCANS else um.scan_triples(table)
    expected = pd.read_parquet(RELEASE / f"{name}.parquet")
    # Another processor may add floats in another order, and so round the last digit otherwise.
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=2e-12)
    record = found.attrs["umic_miner"]
    assert {**record, "version": None} == {**expected.attrs["umic_miner"], "version": None}


@pytest.mark.parametrize("name", SCANS_2)
def test_what_the_second_release_added_gives_the_same_tables(name):
    table = pinned_table()
    if name == "lags":
        table["t"] = table.index
    found, expected = (
        um.scan(table, **SCANS_2[name]),
        pd.read_parquet(RELEASE_2 / f"{name}.parquet"),
    )
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=1e-5)


@pytest.mark.parametrize("name", ["discover", *DISCOVERIES])
def test_findings_keep_their_columns_and_each_pairs_scores(name):
    """The order of the pairs, `via` and `pattern` are judgements, which may improve."""
    if name in DISCOVERIES:
        found = um.discover(table_with_judgements(), max_q=1, **DISCOVERIES[name])
    else:
        found = um.discover(pinned_table())
    expected = pd.read_parquet(RELEASE_2 / f"{name}.parquet")
    assert list(found.pairs)[: expected.shape[1]] == list(expected)
    assert [found.pairs[column].dtype.kind for column in expected] == [
        dtype.kind for dtype in expected.dtypes
    ]
    assert list(found.twins)[:3] == ["column", "representative", "strength"]
    assert list(found.notes) == ["column", "kind", "message"]

    now, then = (
        pairs[list(expected)].drop(columns=["rank", "via", "pattern"]).set_index(["x", "y"])
        for pairs in (found.pairs, expected)
    )
    pd.testing.assert_frame_equal(
        now.sort_index(), then.sort_index(), check_dtype=False, check_index_type=False, atol=1e-5
    )


def test_r2_gives_the_same_table():
    found = um.scan(pinned_table(), measures=["r2", "r2_x", "r2_y"])
    expected = pd.read_parquet(RELEASE_3 / "r2.parquet")
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=1e-9)


@pytest.mark.parametrize("options", [{}, {"target": "wave"}, {"by": "kind"}])
def test_every_table_of_findings_keeps_its_columns_and_types_even_if_empty(options):
    now = column_types(um.discover(table_with_groups(), **options))
    for name, then in SURFACES[2]["tables"].items():
        assert now[name][: len(then)] == then
