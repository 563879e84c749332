"""Find the related columns in a wide table, whatever the shape of the relationship."""

import importlib as _importlib
import typing as _typing

from umic_miner._version import __version__

if _typing.TYPE_CHECKING:
    from umic_miner._explain.explain import explain
    from umic_miner._io.reading.table import read_table
    from umic_miner._matrix import to_matrix
    from umic_miner._pair import mic, umic
    from umic_miner._report.report import report
    from umic_miner._scan import scan
    from umic_miner._scan_to_parquet import scan_to_parquet
    from umic_miner._triples import scan_triples

# Each name loads on first use, so that `umic-miner --help` never waits for Numba or pandas.
_HOMES = {
    "explain": "_explain.explain",
    "mic": "_pair",
    "read_table": "_io.reading.table",
    "report": "_report.report",
    "scan": "_scan",
    "scan_to_parquet": "_scan_to_parquet",
    "scan_triples": "_triples",
    "to_matrix": "_matrix",
    "umic": "_pair",
}
_MODULES = ("plot", "sklearn")
__all__ = [
    "__version__",
    "explain",
    "mic",
    "read_table",
    "report",
    "scan",
    "scan_to_parquet",
    "scan_triples",
    "to_matrix",
    "umic",
]


def __getattr__(name: str) -> _typing.Any:
    if name in _MODULES:
        return _importlib.import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
