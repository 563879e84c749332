"""A run is a file of ranked rows, which also says what pairs were scored to find them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from umic_miner._engine import tuning
from umic_miner._engine.checkpoint.coverage import Coverage
from umic_miner._engine.checkpoint.merge import NumberedRows
from umic_miner._engine.checkpoint.records import read_records, write_records
from umic_miner._engine.ranking import Rows, Tally


@dataclass(frozen=True)
class Run:
    file: Path
    scan: str  # the digest of the scan's identity
    covered: Coverage
    tally: Tally


def row_bytes(names: Sequence[str]) -> int:
    """The bytes of a pair number, its n and the named scores."""
    return 8 + 4 + 8 * len(names)


def write_run(
    stream: BinaryIO, run: Run, blocks: Iterable[NumberedRows], names: Sequence[str]
) -> None:
    header = {
        "scan": run.scan,
        "covered": run.covered.ranges,
        "left_out": list(run.tally.left_out.items()),
        "sizes": list(run.tally.sizes.items()),
        "p_values": list(run.tally.p_values.items()),
    }
    step = max(tuning.BLOCK_BYTES // row_bytes(names), 1)
    records = (
        _encoded(group, rows[first : first + step], names)
        for group, rows in blocks
        for first in range(0, len(rows), step)
    )
    write_records(stream, header, records)


def check_run(file: Path) -> Run:
    """Read a file through, to be sure of every checksum."""
    header, records = read_records(file)
    for _ in records:
        pass
    counts: list[Counter[Any]] = [
        Counter(dict(header[name])) for name in ("left_out", "sizes", "p_values")
    ]
    return Run(file, header["scan"], Coverage(header["covered"]), Tally(*counts))


def read_blocks(run: Run, names: Sequence[str]) -> Iterator[NumberedRows]:
    for record in read_records(run.file)[1]:
        count = (len(record) - 8) // row_bytes(names)
        integers = np.frombuffer(record, "<i8", 1 + count)
        scores = np.frombuffer(record, "<f8", len(names) * count, integers.nbytes)
        n = np.frombuffer(record, "<u4", count, integers.nbytes + scores.nbytes).astype(np.int64)
        by_name = dict(zip(names, scores.reshape(-1, count), strict=True))
        yield int(integers[0]), Rows(integers[1:], n, by_name)


def _encoded(group: int, rows: Rows, names: Sequence[str]) -> bytes:
    columns = [
        ([group], "<i8"),
        (rows.numbers, "<i8"),
        *((rows.scores[name], "<f8") for name in names),
        (rows.n, "<u4"),
    ]
    return b"".join(np.asarray(values, dtype).tobytes() for values, dtype in columns)
