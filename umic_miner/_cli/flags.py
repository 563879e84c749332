"""The flags that say what to score, and how."""

import argparse
import re

from umic_miner._cli import tables

SHOWN = 20  # pairs, where they are only printed


def add_scan_arguments(parser: argparse.ArgumentParser) -> None:
    _add_file(parser)
    add = _add_column_flags(parser).add_argument
    add("--by", action="append", metavar="COL", help="scan within each group of rows")
    add("--other", metavar="FILE", help="score each column against each column of this table")
    add("--pair", action="append", nargs=2, metavar=("X", "Y"), help="score this pair; repeatable")
    add("--pairs", dest="pairs_file", metavar="FILE", help="score the pairs in its columns x and y")
    _add_adjustment_flags(parser)
    add = _add_score_flags(parser, "default: mic,umic,pearson,spearman,nonlinearity").add_argument
    add("--alpha", type=_alpha, help="grids have at most n^ALPHA cells; or 'auto' (default: 0.6)")
    add(
        "--c", type=_clump_factor, help="MIC's clump factor; 'none' for a full search (default: 15)"
    )
    add(
        "--pvalues",
        nargs="?",
        const=True,
        metavar="STATISTIC",
        help="add p_value and q_value, by testing tic_e (the default), mic, umic or evidence",
    )
    add("--seed", type=int, metavar="N", help="for permutations and broken ties (default: 0)")
    add = _add_result_flags(parser, f"{SHOWN}; all with -o").add_argument
    add("--rank-by", metavar="MEASURE", help="default: the first measure")
    add("--min-score", type=float, metavar="X", help="keep pairs that score at least X")
    _add_running_flags(parser)
    tables.add_reading_flags(parser)


def add_discover_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Add the flags that `discover` shares with a scan. Its own go in the group returned."""
    _add_file(parser)
    add = _add_column_flags(parser).add_argument
    add(
        "--by", action="append", metavar="COL", help="ask whether links differ between these groups"
    )
    _add_adjustment_flags(parser)
    _add_score_flags(parser, "further measures to give for each finding")
    results = _add_result_flags(parser, "all")
    _add_running_flags(parser)
    tables.add_reading_flags(parser)
    return results


def _add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="separated text, Excel, ODS, Parquet, Feather, JSON Lines, Stata, SPSS, SAS or h5ad; "
        "'-' is standard input",
    )


def _add_column_flags(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("which pairs (for several columns, repeat or use commas)")
    add = group.add_argument
    add("--columns", action="append", metavar="COL", help="use only these columns")
    add("--exclude", action="append", metavar="COL", help="leave these columns out")
    add("--target", action="append", metavar="COL", help="score these against the rest")
    return group


def _add_adjustment_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to allow for").add_argument
    add("--time", metavar="COL", help="the dates or numbers that order the rows")
    add("--series", action="append", metavar="COL", help="what tells runs or stations apart")
    add(
        "--lags",
        type=_lags,
        metavar="K",
        help="keep each pair's best lag from -K to K; a list such as -1,1 gives a row for each",
    )
    add(
        "--prewhiten",
        action=argparse.BooleanOptionalAction,
        help="score what trend, season and own past do not predict (default: on with --time)",
    )
    add("--control", action="append", metavar="COL", help="score what remains given these columns")
    # Otherwise argparse takes a list that starts with a negative lag for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def _add_score_flags(parser: argparse.ArgumentParser, measures: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("which scores")
    add = group.add_argument
    add(
        "--measures",
        action="extend",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="A,B",
        help=measures,
    )
    add("--min-rows", type=int, metavar="N", help="rows that a pair must share (default: 10)")
    return group


def _add_result_flags(parser: argparse.ArgumentParser, kept: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("which pairs come back")
    group.add_argument("--top-k", type=int, metavar="N", help=f"keep the best N (default: {kept})")
    return group


def _add_running_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how it runs").add_argument
    add("--n-jobs", type=int, metavar="N", help="threads (default: all usable cores)")
    add("--scheduler", metavar="ADDRESS", help="score on the Dask cluster at this address")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on in a terminal")


def _lags(text: str) -> int | list[int]:
    try:
        lags = [int(part) for part in text.removesuffix(",").split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected a whole number, or several with commas, got {text!r}"
        ) from None
    return lags if "," in text or lags[0] < 0 else lags[0]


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
