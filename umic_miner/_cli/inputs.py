"""From parsed flags to the table and the options of a scan."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import umic_miner
from umic_miner._cli import tables
from umic_miner._messages import import_extra

if TYPE_CHECKING:
    import pandas as pd

_PASSED_AS_TYPED = (
    *("measures", "alpha", "c", "min_rows", "pvalues", "seed", "lags", "prewhiten"),
    *("rank_by", "top_k", "min_score", "n_jobs", "progress", "checkpoint"),
)
_COLUMN_LISTS = ("columns", "exclude", "target", "by", "series", "control")


@contextlib.contextmanager
def scan_inputs(arguments: argparse.Namespace) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """The table, and the options with which to scan it."""
    output = getattr(arguments, "output", None)
    if output not in (None, "-"):
        inputs = tables.given(arguments, ["file", "other", "pairs_file"])
        tables.refuse_overwriting(arguments.output, inputs.values())
    elif "checkpoint" in arguments:
        raise ValueError("--checkpoint needs a file to write; add -o pairs.parquet.")
    table = tables.read(arguments.file, arguments)
    options = tables.given(arguments, _PASSED_AS_TYPED) | _chosen_pairs(arguments, table)
    with contextlib.ExitStack() as connections:
        if "scheduler" in arguments:
            options["executor"] = connections.enter_context(_connect(arguments.scheduler))
        yield table, options


def _chosen_pairs(arguments: argparse.Namespace, table: pd.DataFrame) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if "other" in arguments:
        options["other"] = tables.read(arguments.other, arguments)
        tables.check_rows_match(table, options["other"])
    labels = tables.TypedLabels(*options.values(), table)
    if "time" in arguments:
        options["time"] = labels.find(arguments.time)
    for name, typed in tables.given(arguments, _COLUMN_LISTS).items():
        found = labels.find_all(typed)
        options[name] = found[0] if len(found) == 1 else found
    if "pair" in arguments or "pairs_file" in arguments:
        named = getattr(arguments, "pair", [])
        listed = _listed_pairs(arguments.pairs_file) if "pairs_file" in arguments else []
        options["pairs"] = [(labels.find(x), labels.find(y)) for x, y in [*named, *listed]]
    return options


def _listed_pairs(path: str) -> list[tuple[str, str]]:
    listed = umic_miner.read_table(path, header=True, missing="")
    if not {"x", "y"} <= set(listed.columns):
        raise ValueError(f"{path} needs columns named x and y, with one pair of names in each row.")
    # The result of a scan by group lists each pair once for each group.
    return list(dict.fromkeys(zip(map(str, listed["x"]), map(str, listed["y"]), strict=True)))


def _connect(address: str) -> Any:
    """A client, which closes at the end of its `with` block and leaves the cluster running."""
    distributed = import_extra("distributed", "dask")
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"Could not reach a Dask scheduler at {address!r} ({error}). Give the address that it "
            "printed when it started, such as tcp://HOST:8786."
        ) from error
