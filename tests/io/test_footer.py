"""Joining the footers of a Parquet file that was written in several sections."""

import io
from pathlib import Path

import pandas as pd

from umic_miner._io.writing.appending import append_parts
from umic_miner._io.writing.footer import joined_footer, renumbered


def written(sections):
    stream, footers = io.BytesIO(), []
    for parts in sections:
        footers.append(append_parts(parts, {"note": "x" * 300}, Path("a.parquet"), stream)[1])
    return stream.getvalue(), footers


def test_many_sections_give_the_file_of_one():
    """Among the releases of Arrow that write ordinals is pyarrow 14."""
    parts = [pd.DataFrame({"x": [f"c{row}"], "mic": [row / 70]}) for row in range(70)]
    content, footers = written([parts[:1], parts[1:3], parts[3:]])
    expected, [footer] = written([parts])
    assert content + joined_footer(footers) == expected + footer


def test_ordinals_are_renumbered_in_footers_made_by_hand():
    def metadata(ordinals):
        version, rows, list_of_70 = b"\x15\x04", b"\x26\x8c\x01", b"\x19\xfc\x46"
        # A list of one struct with a name and a true; a size; then field 7.
        groups = [
            b"\x19\x1c\x18\x02\x54\x00\x11\x00\x16\x54\x54" + one + b"\x00" for one in ordinals
        ]
        return version + rows + list_of_70 + b"".join(groups) + b"\x28\x01\x54\x00"

    counted = [bytes([2 * n]) if n < 64 else bytes([2 * n, 1]) for n in range(70)]
    assert renumbered(metadata([b"\x00"] * 70)) == metadata(counted)
