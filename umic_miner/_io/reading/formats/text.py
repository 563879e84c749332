"""Separated text: CSV, TSV and whatever else no other format claims."""

import pandas as pd

from umic_miner._io.reading.columns import build_frame
from umic_miner._io.reading.counting import check_counts
from umic_miner._io.reading.decoding import decode
from umic_miner._io.reading.delimited import text_grid
from umic_miner._io.reading.layout import find_layout
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.plain import read_plain
from umic_miner._io.reading.source import Source


def read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    check_counts(source, options)
    frame = read_plain(source, options, notes)
    if frame is not None:
        return frame
    grid = text_grid(decode(source.content(), options.encoding, notes), options, notes)
    return build_frame(find_layout(grid, options, notes), options, notes)
