"""The commands: what each takes, and what it does."""

from __future__ import annotations

import argparse
import contextlib
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import umic_miner
from umic_miner._cli import tables
from umic_miner._cli.compiling import add_compile
from umic_miner._cli.display import print_csv, print_table
from umic_miner._cli.flags import SHOWN, add_discover_arguments, add_scan_arguments
from umic_miner._cli.inputs import scan_inputs
from umic_miner._cli.notices import tell
from umic_miner._io import LIMITS, check_writable
from umic_miner._messages import counted

if TYPE_CHECKING:
    import pandas as pd

_PAGE_ENDINGS = (".html", ".htm")


def add_commands(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _add_scan(commands)
    _add_discover(commands)
    _add_report(commands)
    add_compile(commands)


def _add_scan(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "scan",
        help="score and rank the column pairs of a file",
        usage="%(prog)s FILE [-o OUTPUT] [options]",
        description=f"Score the column pairs of a table, and print the top {SHOWN}.",
        epilog=f"A text file or workbook may hold {LIMITS}.",
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.set_defaults(run=_scan)
    add = parser.add_argument
    add("-o", "--output", help="write the pairs to a .parquet, .csv or .tsv file; '-' prints CSV")
    add("--checkpoint", metavar="DIR", help="save work here, and continue from it; needs -o")
    add_scan_arguments(parser)


def _scan(arguments: argparse.Namespace) -> None:
    with scan_inputs(arguments) as (table, options):
        _scan_and_print(table, getattr(arguments, "output", None), options)


def _scan_and_print(table: pd.DataFrame, output: str | None, options: dict[str, Any]) -> None:
    from umic_miner._io.writing import read_head, read_row_groups

    if output is None:
        # Keeping only what is printed lets a scan of any size fit in memory.
        options.setdefault("top_k", SHOWN)
        print_table(umic_miner.scan(table, **options))
    elif output == "-":
        with tempfile.TemporaryDirectory(prefix="umic-miner-") as folder:
            written = umic_miner.scan_to_parquet(table, Path(folder, "pairs.parquet"), **options)
            with contextlib.closing(read_row_groups(written.path)) as groups:
                print_csv(group.to_pandas() for group in groups)
    else:
        written = umic_miner.scan_to_parquet(table, output, **options)
        if written.resumed:
            tell("notice", f"took {written.resumed:,} scored pairs from the checkpoint")
        tell("notice", f"wrote {counted(written.rows, 'pair')} to {output}")
        print_table(read_head(written.path, SHOWN))


def _add_discover(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "discover",
        help="list the relationships in a file that are real, new and direct",
        usage="%(prog)s FILE [-o REPORT.html] [options]",
        description="Print the findings of a table in plain sentences, with every judgement made.",
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.set_defaults(run=_discover)
    help_ = "write a report (.html) or all the pairs (.parquet, .csv, .tsv); '-' prints CSV"
    parser.add_argument("-o", "--output", help=help_)
    parser.add_argument("--title", metavar="TEXT", help="the report's heading")
    add = add_discover_arguments(parser).add_argument
    add("--max-q", type=float, metavar="Q", help="share of false findings to allow (default: 0.05)")


def _discover(arguments: argparse.Namespace) -> None:
    output = getattr(arguments, "output", None)
    is_page = output is not None and output.lower().endswith(_PAGE_ENDINGS)
    if is_page:
        check_writable(arguments.output)
    with scan_inputs(arguments) as (table, options):
        options |= tables.given(arguments, ["max_q"])
        found = umic_miner.discover(
            table, output=None if is_page or output == "-" else output, **options
        )
    if output == "-":
        for message in found.notes["message"]:
            tell("notice", message)
        print_csv([found.pairs])
        return
    if is_page:
        title = getattr(arguments, "title", Path(arguments.file).name)
        umic_miner.report(
            table, found, arguments.output, title=title, progress=options.get("progress")
        )
    encoding = sys.stdout.encoding or "utf-8"
    print(repr(found).encode(encoding, "backslashreplace").decode(encoding))
    if output is not None:
        tell("notice", f"wrote {output}")


def _add_report(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "report",
        help="scan a file, and write the result as one HTML page",
        usage="%(prog)s FILE -o REPORT.html [options]",
        description="Scan a table, and write a page with the points of its top pairs that works "
        "offline. Every pair is kept for its overview, unless --top-k or --min-score is given.",
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.set_defaults(run=_report)
    add = parser.add_argument
    add("-o", "--output", required=True, type=_page_name, help="the .html file to write")
    add("--top", type=_count, metavar="N", help="pairs to draw (default: 200; fewer if long)")
    add("--title", metavar="TEXT", help="the page's heading (default: the file's name)")
    add_scan_arguments(parser)


def _report(arguments: argparse.Namespace) -> None:
    check_writable(arguments.output)  # before the scan, which may be long
    with scan_inputs(arguments) as (table, options):
        pairs = umic_miner.scan(table, **options)
    umic_miner.report(
        table,
        pairs,
        arguments.output,
        other=options.get("other"),
        top=getattr(arguments, "top", None),
        title=getattr(arguments, "title", Path(arguments.file).name),
        progress=options.get("progress"),
    )
    tell("notice", f"wrote {arguments.output}")


def _page_name(text: str) -> str:
    if not text.lower().endswith(_PAGE_ENDINGS):
        raise argparse.ArgumentTypeError(f"expected a name that ends in .html, got {text!r}")
    return text


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, got {text!r}")
    return int(text)
