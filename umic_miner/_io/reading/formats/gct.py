"""GCT, the Broad Institute's expression matrix: a version, the sizes, and an annotated table.

Version 1.2 has one column of annotations. Version 1.3 counts its annotations of genes, and then
those of samples, which are rows under the header.
"""

import re
from dataclasses import replace

import pandas as pd

from umic_miner._io.reading.formats import text
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source
from umic_miner._messages import counted, option

SIGNATURE = r'"?#1\.[23]"?[ \t,;]*\n+(\d+)[ \t,;]+\d+(?:[ \t,;]+(\d+)[ \t,;]+(\d+))?[ \t,;]*\n'


def read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    sizes = re.match(SIGNATURE, source.opening)
    assert sizes is not None
    genes, annotations, descriptions = int(sizes[1]), int(sizes[2] or 1), int(sizes[3] or 0)
    if descriptions and options.drop_rows is None:
        notes.append(
            f"left out the {counted(descriptions, 'row')} of annotations under the "
            f"header. To keep them, pass {option('drop_rows', 0)}."
        )
    layout = replace(
        options,
        skip_rows=sizes[0].count("\n"),
        header=options.header is not False,
        drop_rows=descriptions if options.drop_rows is None else options.drop_rows,
        annotations=None if options.drop == () else annotations,
    )
    frame = text.read(source, layout, notes)
    found = frame.shape[options.transpose]
    if found < genes and not (options.drop or options.drop_rows):
        notes.append(f"it declares {genes:,} rows and has {found:,}, so it may be cut short.")
    return frame
