"""Compressed files of several streams, and what is too large to read."""

import bz2
import gzip
import io
import lzma

import h5py
import numpy as np
import pyarrow as pa
import pytest
from noticed import read

from umic_miner._io import limits
from umic_miner._io.reading import compression, counting
from umic_miner._io.reading.formats import text
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source

FIRST, LATER = b"x,y\n1,2\n", b"3,4\n5,6\n"
PADDED = {"gzip": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress}
PACKERS = PADDED | {
    codec: lambda content, codec=codec: pa.compress(content, codec, asbytes=True)
    for codec in ("zstd", "lz4")
}


@pytest.mark.parametrize(
    ("name", "padding"),
    [*((name, 0) for name in PACKERS), *((name, n) for name in PADDED for n in (4, 2**17))],
)
def test_every_stream_is_read(monkeypatch, name, padding):
    monkeypatch.setattr(compression, "PIECE", 3)
    content = b"".join(PACKERS[name](part) + bytes(padding) for part in (FIRST, b"", LATER))
    assert read(content)[0]["x"].tolist() == [1, 3, 5]


@pytest.mark.parametrize("name", PACKERS)
@pytest.mark.parametrize("spoil", [lambda b: b"?" + b[1:], lambda b: b[:-5], lambda b: b[:2]])
def test_a_later_stream_that_is_damaged(name, spoil):
    with pytest.raises(ValueError, match="damaged"):
        read(PACKERS[name](FIRST) + spoil(PACKERS[name](LATER)))


def long_frame(content):
    """As `zstd --long=31` writes to a pipe: a window of 2 GiB, no size, and here one raw block."""
    return b"\x28\xb5\x2f\xfd\0\xa8" + (len(content) << 3 | 1).to_bytes(3, "little") + content


def test_zstandard_with_a_long_window(monkeypatch):
    content = long_frame(FIRST) + long_frame(LATER)
    assert read(content)[0]["x"].tolist() == [1, 3, 5]
    with pytest.raises(ValueError, match="damaged"):
        read(content[:-1])
    monkeypatch.setattr(limits, "MOST_BYTES", 200)
    with pytest.raises(ValueError, match="beyond the limit"):
        read(content + pa.compress(LATER * 100, "zstd", asbytes=True))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a,b,c,d\n1,2,3,4\n", {}),
        ("a,1,2\nb,1,2\nc,1,2\nd,1,2\n", {"transpose": True}),
        ('{"a": 1, "b": 2}\n{"c": 1, "d": 2}\n', {}),
    ],
)
def test_the_limit_on_columns(monkeypatch, content, options):
    monkeypatch.setattr(limits, "MOST_COLUMNS", 4)
    assert read(content, **options)[0].shape[1] == 4
    monkeypatch.setattr(limits, "MOST_COLUMNS", 3)
    with pytest.raises(ValueError, match=r"beyond the limit.*fewer columns"):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "is_refused"),
    [
        (b"1,2\n" * 500, False),
        (b"1,2\n" * 501, True),
        (b"1\t2\r" * 501, True),
        (b"\n" * 1001, True),
        (b"1," * 300, True),
        (b'1,"a,b,c,d,\ne"\n' * 500, False),
        (b"    1    2   \n" * 500, False),
        (b"1 2 3\n" * 600, True),
        (b"1,2,3,4\n" * 50 + b",,,\n" * 500, False),
    ],
    ids=range(9),
)
def test_cells_are_counted_before_any_is_read(monkeypatch, content, is_refused):
    monkeypatch.setattr(limits, "MOST_CELLS", 1000)
    monkeypatch.setattr(limits, "MOST_COLUMNS", 100)
    monkeypatch.setattr(counting, "_PIECE", 64)
    source = Source(io.BytesIO(content))
    if is_refused:
        with pytest.raises(ValueError, match="beyond the limit"):
            counting.check_counts(source, Options())
    else:
        counting.check_counts(source, Options())


@pytest.mark.parametrize("name", ["X", "X/data"])
def test_an_h5ad_matrix_that_cannot_fit_is_refused_unread(tmp_path, name):
    with h5py.File(tmp_path / "cells", "w") as file:
        file.create_dataset(name, (10**9, 10**6), "f4", chunks=(100, 100))
        for table in "obs", "var":
            file[f"{table}/_index"] = ["a"]
            file[table].attrs["_index"] = "_index"
    with pytest.raises(MemoryError, match=r'4,000,000.0 GB.*backed="r"'):
        read(tmp_path / "cells")


def test_running_out_of_memory_names_a_remedy(monkeypatch):
    monkeypatch.setattr(text, "read_plain", lambda *_: np.empty(2**60, np.uint8))
    with pytest.raises(MemoryError, match=r"does not fit in memory\. Keep fewer rows"):
        read(FIRST)
