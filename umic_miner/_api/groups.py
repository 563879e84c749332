"""`discover(by=)`: the groups of rows, their part as controls, and how their links differ."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from umic_miner._data import in_order_of_labels, split_groups
from umic_miner._data.transforms import Adjustment
from umic_miner._findings import Graph, find_differences, tables
from umic_miner._messages import kept_warnings, option


def row_groups(frame: pd.DataFrame, keys: list[int], min_rows: int) -> pd.Categorical | None:
    """The group of each row, by the columns at the positions `keys`. None without any."""
    if not keys:
        return None
    with kept_warnings():  # the adjustment warns of the rows that are in no group
        labels, rows_of_groups = split_groups(frame, keys)
    if sum(len(frame.index[rows]) >= min_rows for rows in rows_of_groups) < 2:
        raise ValueError(
            f"{option('by')} needs two groups of {min_rows:,} rows or more, and has none to "
            f"compare. Cut a measurement into groups first, or name it in {option('control', ...)}."
        )
    codes = np.full(len(frame), -1)
    for code, rows in enumerate(rows_of_groups):
        codes[rows] = code
    return pd.Categorical.from_codes(codes, labels)


def given_groups(
    adjustment: Adjustment | None, frame: pd.DataFrame, keys: Sequence[int]
) -> Adjustment | None:
    """The adjustment that `discover` makes: groups are controls, and categories are kept."""
    if adjustment is None and not keys:
        return None
    adjustment = replace(adjustment or Adjustment(), keeps_categories=True)
    if not keys:
        return adjustment
    roles = adjustment.roles(frame)
    # Each series is adjusted by itself already.
    groups = [key for key in keys if roles.by_name().get(str(frame.columns[key])) != "series"]
    labels = {str(label): label for label in [*frame.index.names, *frame.columns]}
    controls = [labels[control.name] for control in roles.control]
    return replace(
        adjustment,
        control=[*controls, *frame.columns[groups]] or None,
        control_option="control" if controls else "by",
    )


def differences_between(
    groups: pd.Categorical | None, graph: Graph, *, is_adjusted: bool, max_q: float, min_rows: int
) -> pd.DataFrame:
    """The table `Findings.differences`. `is_adjusted` says whether `time` or `control` is given."""
    if groups is None:
        return tables.differences()
    scored = graph.scored
    # Ranks within a group need no adjustment for it, and adjusting would break ties at random.
    source = scored.columns if is_adjusted else scored.raw_columns
    folded = {twin.column for twin in graph.twins}
    kept = [position for position in range(len(source)) if position not in folded]
    columns = [replace(source[one], values=in_order_of_labels(source[one])) for one in kept]
    targets = [kept.index(target) for target in scored.targets] or None
    found = find_differences(columns, groups.codes, targets=targets, max_q=max_q, min_rows=min_rows)
    labels = scored.labels.take(kept)
    return tables.differences(
        found.assign(
            x=labels.take(found["x"]),
            y=labels.take(found["y"]),
            group=groups.categories.take(found["group"]),
        )
    )
