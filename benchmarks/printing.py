"""Markdown tables, and running the parts of a benchmark that the command line names."""

import sys
import warnings


def heading(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def run_parts(*parts):
    by_name = {part.__name__: part for part in parts}
    if set(sys.argv[1:]) - set(by_name):
        sys.exit(f"The parts are: {', '.join(by_name)}.")
    warnings.simplefilter("ignore", UserWarning)
    for name in sys.argv[1:] or by_name:
        by_name[name]()
