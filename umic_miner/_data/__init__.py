"""From a table of any types to the sorted arrays that the kernels read."""

from umic_miner._data import spelling
from umic_miner._data.align import align_rows, aligned_tables
from umic_miner._data.as_text import as_text
from umic_miner._data.containers import (
    annotated_matrix,
    check_room_to_load,
    durations_from_intervals,
)
from umic_miner._data.dates import DATE_ORDERS, NotTimes, parse_dates, read_clocks, read_dates
from umic_miner._data.dependence import LEADING_PAIRS, warn_of_dependence, warn_of_drift
from umic_miner._data.encode import encode
from umic_miner._data.encoded import Encoded, Kind, UnusableColumn, in_order_of_labels, shared_rows
from umic_miner._data.frames import (
    as_frame,
    as_series,
    check_row_limit,
    frame_from_arrow,
    has_names,
    variable_count,
)
from umic_miner._data.gap_codes import find_gap_codes, spell_code
from umic_miner._data.groups import split_groups
from umic_miner._data.labels import Finder, Labels
from umic_miner._data.ordered import Ordered, order_pair
from umic_miner._data.schema import (
    CHANCE_COLUMNS,
    LABEL_COLUMNS,
    LIST_COLUMNS,
    NAME_COLUMNS,
    check_has_measure,
    check_one_group,
    check_result,
    record_of,
    result_attrs,
    result_frame,
    score_columns,
)
from umic_miner._data.spelling import MISSING_MARKERS, are_numbers, clashing_units
from umic_miner._data.text import are_labels, encode_levels
from umic_miner._data.usable import (
    NOTICED,
    CheckedColumns,
    MostLevels,
    check_levels,
    oddities,
    warn_if_transposed,
    warn_of_infinities,
    warn_of_notes,
)

__all__ = [
    "CHANCE_COLUMNS",
    "DATE_ORDERS",
    "LABEL_COLUMNS",
    "LEADING_PAIRS",
    "LIST_COLUMNS",
    "MISSING_MARKERS",
    "NAME_COLUMNS",
    "NOTICED",
    "CheckedColumns",
    "Encoded",
    "Finder",
    "Kind",
    "Labels",
    "MostLevels",
    "NotTimes",
    "Ordered",
    "UnusableColumn",
    "align_rows",
    "aligned_tables",
    "annotated_matrix",
    "are_labels",
    "are_numbers",
    "as_frame",
    "as_series",
    "as_text",
    "check_has_measure",
    "check_levels",
    "check_one_group",
    "check_result",
    "check_room_to_load",
    "check_row_limit",
    "clashing_units",
    "durations_from_intervals",
    "encode",
    "encode_levels",
    "find_gap_codes",
    "frame_from_arrow",
    "has_names",
    "in_order_of_labels",
    "oddities",
    "order_pair",
    "parse_dates",
    "read_clocks",
    "read_dates",
    "record_of",
    "result_attrs",
    "result_frame",
    "score_columns",
    "shared_rows",
    "spell_code",
    "spelling",
    "split_groups",
    "variable_count",
    "warn_if_transposed",
    "warn_of_dependence",
    "warn_of_drift",
    "warn_of_infinities",
    "warn_of_notes",
]
