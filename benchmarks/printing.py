"""Markdown tables, and running the parts of a benchmark that the command line names."""

import argparse
import warnings


def heading(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def run_parts(*parts):
    warnings.simplefilter("ignore", UserWarning)
    for part in chosen_parts(argparse.ArgumentParser(), *parts)[0]:
        part()


def chosen_parts(parser, *parts):
    """The parts that the command line names, or else all; and its other settings."""
    by_name = {part.__name__: part for part in parts}
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(by_name)}")
    settings = parser.parse_args()
    if unknown := set(settings.parts) - set(by_name):
        parser.error(f"there is no part {min(unknown)!r}; choose from {', '.join(by_name)}")
    return [by_name[name] for name in settings.parts or by_name], settings


def parser_with_folder(description):
    """For a benchmark that writes large files."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--folder", default=".", help="for the output: a disk with 8 GB free")
    return parser
