"""`umic-miner scan`."""

from __future__ import annotations

import argparse
import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import umic_miner
from umic_miner._cli import cluster, tables
from umic_miner._cli.display import print_csv, print_table
from umic_miner._cli.notices import tell
from umic_miner._io.reading.limits import LIMITS

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 20
_PASSED_AS_TYPED = (
    *("measures", "alpha", "c", "min_rows", "pvalues", "seed"),
    *("rank_by", "top_k", "min_score", "n_jobs", "progress", "checkpoint"),
)


def add_to(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "scan",
        help="score and rank the column pairs of a file",
        usage="%(prog)s FILE [-o OUTPUT] [options]",
        description=f"Score the column pairs of a table, and print the top {_SHOWN}.",
        epilog=f"A text file or workbook may hold {LIMITS}.",
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("-o", "--output", help="write the pairs to a .parquet, .csv or .tsv file; '-' prints CSV")
    add("--checkpoint", metavar="DIR", help="save work here, and continue from it; needs -o")
    add_scan_arguments(parser)


def add_scan_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV or TSV (either may be gzipped), Parquet, Feather or xlsx")
    _add_pair_flags(parser)
    _add_score_flags(parser)
    _add_result_flags(parser)
    tables.add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    with scan_inputs(arguments) as (table, options):
        _scan(table, getattr(arguments, "output", None), options)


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
            options["executor"] = connections.enter_context(cluster.connect(arguments.scheduler))
        yield table, options


def _scan(table: pd.DataFrame, output: str | None, options: dict[str, Any]) -> None:
    from umic_miner._io.written import read_head, read_row_groups

    if output is None:
        # Keeping only what is printed lets a scan of any size fit in memory.
        options.setdefault("top_k", _SHOWN)
        print_table(umic_miner.scan(table, **options))
    elif output == "-":
        with tempfile.TemporaryDirectory(prefix="umic-miner-") as folder:
            written = umic_miner.scan_to_parquet(table, Path(folder, "pairs.parquet"), **options)
            with contextlib.closing(read_row_groups(written.path)) as parts:
                print_csv(parts)
    else:
        written = umic_miner.scan_to_parquet(table, output, **options)
        if written.resumed:
            tell("notice", f"took {written.resumed:,} scored pairs from the checkpoint")
        tell("notice", f"wrote {written.rows:,} pair{'s' * (written.rows != 1)} to {output}")
        print_table(read_head(written.path, _SHOWN))


def _add_pair_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("which pairs (for several columns, repeat or use commas)")
    add = group.add_argument
    add("--columns", action="append", metavar="COL", help="use only these columns")
    add("--target", action="append", metavar="COL", help="score these against the rest")
    add("--by", action="append", metavar="COL", help="scan within each group of rows")
    add("--other", metavar="FILE", help="score each column against each column of this table")
    add("--pair", action="append", nargs=2, metavar=("X", "Y"), help="score this pair; repeatable")
    add("--pairs", dest="pairs_file", metavar="FILE", help="score the pairs in its columns x and y")


def _add_score_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("which scores").add_argument
    add(
        "--measures",
        action="extend",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="A,B",
        help="default: mic,umic,pearson,spearman,nonlinearity",
    )
    add("--alpha", type=_alpha, help="grids have at most n^ALPHA cells; or 'auto' (default: 0.6)")
    add(
        "--c", type=_clump_factor, help="MIC's clump factor; 'none' for a full search (default: 15)"
    )
    add("--min-rows", type=int, metavar="N", help="rows that a pair must share (default: 10)")
    add(
        "--pvalues",
        nargs="?",
        const=True,
        metavar="STATISTIC",
        help="add p_value and q_value, by testing tic_e (the default), mic or umic",
    )
    add("--seed", type=int, metavar="N", help="for the permutations (default: 0)")


def _add_result_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("which pairs come back").add_argument
    add("--rank-by", metavar="MEASURE", help="default: the first measure")
    add("--top-k", type=int, metavar="N", help=f"keep the best N (default: {_SHOWN}; all with -o)")
    add("--min-score", type=float, metavar="X", help="keep pairs that score at least X")
    add = parser.add_argument_group("how it runs").add_argument
    add("--n-jobs", type=int, metavar="N", help="threads (default: all usable cores)")
    add("--scheduler", metavar="ADDRESS", help="score on the Dask cluster at this address")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on in a terminal")


def _alpha(text: str) -> float | str:
    return text if text == "auto" else _number(text, "auto")


def _clump_factor(text: str) -> float | None:
    return None if text.lower() == "none" else _number(text, "none")


def _number(text: str, alternative: str) -> float:
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected a number or {alternative!r}, got {text!r}"
        ) from None


def _chosen_pairs(arguments: argparse.Namespace, table: pd.DataFrame) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if "other" in arguments:
        options["other"] = tables.read(arguments.other, arguments)
        tables.check_rows_match(table, options["other"])
    labels = tables.Labels(*options.values(), table)
    for name, typed in tables.given(arguments, ["columns", "target", "by"]).items():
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
