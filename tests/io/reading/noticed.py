"""What the tests of reading share."""

import io
import os
import warnings

from umic_miner import read_table


def read(given, **options):
    """The table in a path, a text or some bytes, and all its notices as one text."""
    if not isinstance(given, os.PathLike):
        given = io.StringIO(given) if isinstance(given, str) else io.BytesIO(given)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        frame = read_table(given, **options)
    return frame, "\n".join(str(notice.message) for notice in notices)
