"""The first rows of a written result, without reading the rest."""

from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from umic_miner._io.writing.delimited import separator_of
from umic_miner._io.writing.parts import LABEL_COLUMNS


def read_head(file: Path, rows: int) -> pd.DataFrame:
    if separator := separator_of(file):
        names = ("group", *LABEL_COLUMNS)
        cells = pd.read_csv(file, sep=separator, nrows=rows, dtype=str, keep_default_na=False)
        return cells.apply(lambda column: column if column.name in names else pd.to_numeric(column))
    with open(file, "rb") as stream:
        table = pq.ParquetFile(stream)
        head = table.read_row_group(0) if table.num_row_groups else table.read()
    return head.slice(0, rows).to_pandas()
