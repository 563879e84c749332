import datetime as dt
import uuid
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from umic_miner._data.encode import encode
from umic_miner._data.encoded import UnusableColumn

NAN = np.nan


def arrow(values, kind=None):
    return pd.Series(pd.arrays.ArrowExtensionArray(pa.array(values, kind)))


@pytest.mark.parametrize(
    "column",
    [
        *(pd.Series([1, None, 0], dtype=kind) for kind in ("f2", "f4", "f8", "O", "Int8")),
        *(pd.Series([1, None, 0], dtype=kind) for kind in ("UInt64", "Float32", "boolean")),
        *(arrow([1, None, 0], kind) for kind in (pa.int8(), pa.float32(), pa.decimal128(9, 2))),
        arrow([True, None, False]),
        arrow(["1", None, "0"]),
        pd.Series(np.array([1, NAN, 0], dtype=np.longdouble)),
        pd.Series(pd.arrays.SparseArray([1, NAN, 0], fill_value=0)),
        pd.Series(pd.arrays.SparseArray([1, NAN, 0], dtype=pd.SparseDtype(int, NAN))),
        pd.Series([Decimal(1), Decimal("NaN"), Fraction(0)]),
        pd.Series([np.True_, pd.NA, np.float32(0)]),
        pd.Series([" 1 ", "n/a", 0]),
        pd.Series([b"1", b"", b"0"]),
        pd.Series(["1.0", "-", "0"], dtype="string"),
        pd.Series(["1", "#N/A", "0"], dtype="category"),
    ],
    ids=lambda column: str(column.dtype),
)
def test_numbers_of_every_type(column):
    encoded = encode(column)
    assert (encoded.kind, encoded.exact, encoded.values.dtype) == ("number", None, np.float64)
    assert_array_equal(encoded.values, [1, NAN, 0])


@pytest.mark.parametrize("convert", [float, repr, lambda value: Decimal(repr(value))])
def test_ordinary_numbers_come_through_bit_for_bit(convert):
    floats = np.random.default_rng(0).normal(size=200)
    assert_array_equal(encode(pd.Series(map(convert, floats.tolist()))).values, floats)


@pytest.mark.parametrize("kind", [float, object, str, np.longdouble])
def test_infinities_are_counted_and_the_input_is_untouched(kind):
    column = pd.Series([1.5, np.inf, -np.inf]).astype(kind)
    encoded = encode(column)
    assert_array_equal(encoded.values, [1.5, NAN, NAN])
    assert encoded.infinities == 2
    assert float(column[1]) == np.inf


@pytest.mark.parametrize(
    ("base", "kind"),
    [(2**62, "Int64"), (-(2**62), "int64[pyarrow]"), (2**64 - 9, "UInt64"), (10**40, object)],
)
def test_large_integers_keep_their_differences(base, kind):
    encoded = encode(pd.Series(pd.array([base + 3, base, None, base + 1], dtype=kind)))
    assert_array_equal(encoded.values, [2, -1, NAN, 0])
    assert encoded.in_data_units([-1, 0.5, 2]).tolist() == [base, base + 1, base + 3]


@pytest.mark.parametrize("convert", [int, str, Decimal])
def test_order_survives_where_differences_cannot(convert):
    top = 2**63 - 1
    numbers = [top, -top, top - 1, -top + 1, -top + 2]
    encoded = encode(pd.Series([convert(number) for number in numbers]))
    assert np.argsort(encoded.exact).tolist() == [1, 3, 4, 2, 0]
    assert_array_equal(encoded.values, [2.0**64, -2, 2.0**64, -1, 0])


def test_fine_decimals_keep_their_differences():
    encoded = encode(pd.Series([Decimal(f"1.{last:030}") for last in (3, 1, 2)]))
    assert_array_equal(encoded.values, [1e-30, -1e-30, 0])
    assert encoded.in_data_units([0])[0] == Decimal(f"1.{2:030}")


def test_long_doubles_keep_their_order():
    step = np.finfo(np.longdouble).eps
    values = encode(pd.Series(1 + step * np.array([2, 0, 1], dtype=np.longdouble))).values
    assert_array_equal(values - values[1], [2 * step, 0, step])


STAMPS = pd.Series(pd.to_datetime(["2024-03-01", None, "2024-03-04", "2024-03-02"]))


@pytest.mark.parametrize(
    "column",
    [
        STAMPS,
        STAMPS.dt.as_unit("s"),
        STAMPS.dt.tz_localize("Asia/Tokyo"),
        STAMPS.dt.tz_localize("Asia/Tokyo").astype(object),
        pd.Timestamp("2024-03-01").as_unit("ns") + pd.Series([0, None, 3, 1], dtype="m8[ns]"),
        arrow(STAMPS.dt.tz_localize("Asia/Tokyo")),
        STAMPS - STAMPS[0],
        (STAMPS - STAMPS[0]).astype(object),
        arrow(STAMPS - STAMPS[0]),
    ],
    ids=lambda column: str(column.dtype),
)
def test_times_go_there_and_back(column):
    encoded = encode(column)
    values = encoded.values
    assert encoded.kind == ("datetime" if isinstance(column[0], dt.date) else "duration")
    assert_array_equal((values - values[0]) / (values[3] - values[0]), [0, NAN, 3, 1])
    assert list(map(str, encoded.in_data_units(values[[0, 2]]))) == [str(column[0]), str(column[2])]


@pytest.mark.parametrize(
    "column",
    [
        STAMPS.dt.date,
        STAMPS.dt.to_period("D"),
        arrow(STAMPS).astype(pd.ArrowDtype(pa.date32())),
        pd.Series([dt.date(9999, 1, 1), None, dt.date(9999, 1, 4), dt.date(9999, 1, 2)]),
        pd.Series([dt.time(1), None, dt.time(4), dt.time(2)]),
        arrow([dt.time(1), None, dt.time(4), dt.time(2)]),
        pd.Series(
            map(
                pd.Timestamp,
                ["2024-01-01 05:00+05", None, "2024-01-01 03:00Z", "2024-01-01 01:00Z"],
            )
        ),
    ],
)
def test_other_kinds_of_time(column):
    values = encode(column).values
    assert_array_equal((values - values[0]) / (values[3] - values[0]), [0, NAN, 3, 1])


@pytest.mark.parametrize("wrap", [pd.Series, arrow])
def test_ordered_categories_keep_their_order(wrap):
    encoded = encode(wrap(pd.Categorical(["hi", None, "lo"], ["lo", "mid", "hi"], ordered=True)))
    assert encoded.kind == "ordered"
    assert_array_equal(encoded.values, [2, NAN, 0])
    assert encoded.in_data_units([0.5, 2]).tolist() == ["lo", "hi"]


@pytest.mark.parametrize(
    ("first", "second", "kind"),
    [
        ("z", "NA", object),
        ("+", "-", "string"),
        ("b2", "a1", "category"),
        (7, 3, "category"),
        ("\ud8001", "x", object),
        (uuid.UUID(int=2), uuid.UUID(int=1), object),
    ],
    ids=ascii,
)
def test_levels_are_numbered_by_first_appearance(first, second, kind):
    encoded = encode(pd.Series([first, None, second, first], dtype=kind))
    assert (encoded.kind, encoded.note) == ("nominal", "")
    assert_array_equal(encoded.values, [0, NAN, 1, 0])
    assert encoded.in_data_units([0, 1]).tolist() == [first, second]


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["1,234.5", "-2", "+1e3", "1,23,456"], [1234.5, -2, 1000, 123456]),
        (["1.234,5", "0,25", "3-"], [1234.5, 0.25, -3]),
        (["$1,200.00", "($3.50)", "-$1", "$-2", "4"], [1200, -3.5, -1, -2, 4]),
        (["12 %", "\N{MINUS SIGN}0.5%", "0"], [12, -0.5, 0]),
        (["1 234 EUR", "1'000 EUR"], [1234, 1000]),
        (["NA", "", None], [NAN, NAN, NAN]),
    ],
)
def test_numbers_as_people_spell_them(texts, numbers):
    assert_array_equal(encode(pd.Series(texts)).values, numbers)


def test_a_few_numbers_among_labels_are_noted():
    encoded = encode(pd.Series(["a", "b", "7"]))
    assert encoded.kind == "nominal"
    assert "'7'" in encoded.note


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        (["1", "2", "3", "<5", "oops"], "'<5', 'oops' cannot be read.*to_numeric"),
        ([1, 2.5, "oops"], "'oops'"),
        (["1,234", "12"], "decimals or thousands"),
        (["$1", "€2"], "mix units"),
        (["5%", "0.05"], "mix units"),
        (["2024-01-02", "2024-01-03"], "pd.to_datetime"),
        (["1/2/2024 3:04 PM", "5 March 2024"], "pd.to_datetime"),
        (["12:30:00", "1:15:00"], "pd.to_timedelta"),
        ([1j, 2], "complex"),
        ([1j, None, "a"], "complex"),
        ([[1], [2]], "list"),
        ([{"a": 1}, None], "dict"),
        ([10**400, 1], "logarithms"),
        ([dt.date(2024, 1, 1), "soon"], "mixes dates and text"),
        ([pd.Timestamp(0), pd.Timestamp(0, tz="UTC")], "time zone"),
    ],
)
def test_unusable_columns_say_why(cells, reason):
    with pytest.raises(UnusableColumn, match=reason):
        encode(pd.Series(cells, dtype=object))


def test_codes_that_differ_in_leading_zeros_are_not_merged_in_silence():
    codes = pd.Series(["001", "01", "2"])
    assert "'001' and '01' are the same" in encode(codes).note
    assert encode(codes.astype("category")).values.tolist() == [0, 1, 2]


def test_full_width_digits_are_numbers():
    cells = pd.Series(["\N{FULLWIDTH DIGIT ONE}\N{FULLWIDTH DIGIT TWO}", "3"])
    assert encode(cells).values.tolist() == [12, 3]
