"""Sparse matrices, AnnData and Arrow streams."""

import tracemalloc

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import sparse

import umic_miner as um
from umic_miner._data.frames import MOST_ROWS, as_frame, as_series, variable_count

COUNTS = np.random.default_rng(0).poisson(0.7, (60, 4))


@pytest.mark.parametrize("kind", [float, np.float32, int, bool])
@pytest.mark.parametrize(
    "form", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array, sparse.dok_array]
)
def test_a_sparse_matrix_scores_as_the_dense_one(form, kind):
    dense = COUNTS.astype(kind)
    assert_frame_equal(um.scan(form(dense), n_jobs=1), um.scan(dense, n_jobs=1))


def test_repeated_entries_are_summed_in_a_copy():
    matrix = sparse.csc_matrix(([1.0, 2.0, 4.0], [2, 0, 2], [0, 3]), shape=(3, 1))
    assert_array_equal(as_frame(matrix)[0], [2, 0, 5])
    assert matrix.nnz == 3


def test_a_sparse_matrix_is_not_made_dense():
    matrix = sparse.eye(10**6, 100, format="csc")
    tracemalloc.start()
    try:
        assert as_frame(matrix).shape == matrix.shape
        assert tracemalloc.get_traced_memory()[1] < 8 * 10**6  # one dense column
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_anndata_gives_its_variables_and_then_its_annotations(form):
    anndata = pytest.importorskip("anndata")
    cells = pd.DataFrame({"kind": ["x", "y"] * 30, "a": 1}, [f"cell{n}" for n in range(60)])
    data = anndata.AnnData(form(COUNTS), cells, pd.DataFrame(index=list("abcd")))
    frame = as_frame(data)
    assert list(frame) == ["a", "b", "c", "d", "kind", "a (obs)"]
    assert frame.index.equals(cells.index)
    assert_array_equal(frame.iloc[:, : variable_count(data, frame)], COUNTS)


def test_an_arrow_stream_is_a_table():
    relation = duckdb.sql(
        "select range as a, if(range > 0, range * 0.5::double, null) b from range(3)"
    )
    expected = pd.DataFrame({"a": [0, 1, 2], "b": [np.nan, 0.5, 1]})
    assert_frame_equal(as_frame(relation), expected)
    reader = pa.table(expected).to_reader()
    assert_frame_equal(as_frame(reader), expected)
    with pytest.raises(ValueError, match="read already"):
        as_frame(reader)


def test_intervals_are_durations():
    spans = pa.table(duckdb.sql("select unnest([null, interval 26 hour, interval '-1 month']) a"))
    expected = [pd.NaT, pd.Timedelta(hours=26), pd.Timedelta(days=-30)]
    assert as_frame(spans)["a"].tolist() == expected
    assert as_series(spans["a"].chunk(0)[1:], "x").tolist() == expected[1:]


@pytest.mark.parametrize("levels", [["b", None, "a", "b"], [2.0, np.nan, 1.0, 2.0]])
def test_a_dictionary_may_have_null_and_repeated_levels(levels):
    codes = pa.array([3, 1, 2, None, 0], pa.uint8())
    chunk = pa.DictionaryArray.from_arrays(codes, pa.array(levels), ordered=True)
    column = as_frame(pa.table({"a": pa.chunked_array([chunk, chunk[2:]])}))["a"]
    assert (column.cat.categories.tolist(), column.cat.ordered) == ([levels[0], levels[2]], True)
    assert column.cat.codes.tolist() == [0, -1, 1, -1, 0, 1, -1, 0]


def test_too_many_rows_are_refused_before_they_are_converted():
    table = np.broadcast_to(np.int8(1), (MOST_ROWS + 1, 2))
    for data in (table, {"a": table[:, 0], "b": table[:, 1]}):
        with pytest.raises(ValueError, match="At most 1,073,741,824 rows"):
            um.scan(data)
    with pytest.raises(ValueError, match="At most"):
        um.mic(table[:, 0], table[:, 1])
