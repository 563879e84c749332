"""The output file, in the format that its ending names."""

import os
from pathlib import Path

import pandas as pd

from umic_miner._io.atomic import check_writable, replacing
from umic_miner._io.writing.delimited import separator_of, write_delimited
from umic_miner._io.writing.parquet import write_parquet
from umic_miner._io.writing.parts import in_parts


def check_output(path: str | os.PathLike[str]) -> Path:
    """Where a result will go, once it is known that it can."""
    file = check_writable(path)
    if file.suffix.lower() not in (".parquet", ".pq") and not separator_of(file):
        raise ValueError(
            f"The output {str(path)!r} must end in .parquet, .csv or .tsv, which sets its format."
        )
    return file


def written_row_bytes(file: Path, scores: int) -> int:
    """Roughly what a row takes in a file, erring low: Parquet shrinks tied scores a lot."""
    return 16 + 12 * scores if separator_of(file) else 2 + 5 * scores


def write_result(result: pd.DataFrame, file: Path) -> None:
    with replacing(file) as stream:
        if separator := separator_of(file):
            write_delimited(in_parts([result]), stream, separator)
        else:
            write_parquet(in_parts([result]), result.attrs, stream)
