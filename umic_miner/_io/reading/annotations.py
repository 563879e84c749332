"""Columns that describe the variables of a transposed table, and are not observations of them."""

import re

import numpy as np

from umic_miner._io.reading.grid import CellGrid
from umic_miner._messages import listing, option

# Annotations that hold numbers, or nothing, can be told only by their names.
_ANNOTATION = re.compile(
    r"chr|chrom|chromosome|seqnames?|strand|description|gweight|taxonomy"
    r"|(?:gene|transcript|exon|effective|eff)?length|(?:entrez|ncbi)(?:gene)?(?:id)?"
    r"|(?:ncbi)?tax(?:onomy)?id|geneid"
)
_PLACE = re.compile(r"(?:chrom|gene|tx)?(?:start|end|stop)(?:pos|position|bp)?|pos|position|width")
_ON_GENOME = re.compile(r"chr|chrom|chromosome|seqnames?|strand")
_SAMPLE = 1000


def find_annotations(grid: CellGrid, header: bool) -> np.ndarray:
    """Which columns after the first hold words in the rows that hold numbers, or are so named."""
    cells, rows = grid.cells, grid.at[int(header) : _SAMPLE, 1:]
    rows = rows[cells.number[rows].any(axis=1)]
    words = (cells.word[rows] & ~cells.censored[rows]).sum(axis=0)
    found = (words > 0) & (words >= 0.8 * (~cells.missing[rows]).sum(axis=0))
    if len(rows) < 2 and not header:
        found[:] = False
    if header and len(rows):
        found |= named_as_annotations(cells.strings(grid.at[0, 1:]))
    return np.append(False, found & ~found.all())


def named_as_annotations(names: list[str]) -> np.ndarray:
    """Which names are a gene's annotations. Start and End count only beside a chromosome."""
    bare = [re.sub(r"[\W_]", "", name.casefold()) for name in names]
    on_genome = any(map(_ON_GENOME.fullmatch, bare))
    found = [_ANNOTATION.fullmatch(name) or (on_genome and _PLACE.fullmatch(name)) for name in bare]
    # Beside a width or a height, a length is a measurement.
    has_sizes = not on_genome and not {"width", "height"}.isdisjoint(bare)
    measurements = ["length"] if has_sizes else []
    return np.array(list(map(bool, found)), dtype=bool) & ~np.isin(bare, measurements)


def note_annotations(names: list[str], notes: list[str]) -> None:
    noun = "columns" if len(names) > 1 else "column"
    notes.append(
        f"left out the {noun} {listing(names)} as annotations of the "
        f"variables, not observations. Name any others with {option('drop', ...)}."
    )
