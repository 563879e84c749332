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


def chosen_parts(parser, *parts):
    """Parse the arguments of a benchmark that writes large files. Returns the parts, and all."""
    by_name = {part.__name__: part for part in parts}
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(by_name)}")
    parser.add_argument("--folder", default=".", help="for the output: a disk with 8 GB free")
    settings = parser.parse_args()
    if unknown := set(settings.parts) - set(by_name):
        parser.error(f"there is no part {min(unknown)!r}; choose from {', '.join(by_name)}")
    return [by_name[name] for name in settings.parts or by_name], settings
