"""The public surface, described in JSON's types, and the scans whose results are pinned."""

import argparse
import importlib
import inspect
from pathlib import Path

import pandas as pd

from umic_miner._cli.main import _build_parser

RELEASE = Path(__file__).parent / "release_1"
RELEASE_2 = RELEASE.with_name("release_2")
RELEASE_3 = RELEASE.with_name("release_3")
MODULES = ("umic_miner", "umic_miner.plot", "umic_miner.sklearn", "umic_miner.minepy")
MEASURES = (
    "mic umic pearson spearman nonlinearity mas mev mcn tic gmic mic_e tic_e "
    "umic_rank umic_denoised dcor eta maxcorr mi_knn"
)
SCANS = {
    "defaults": {},
    "every-measure": {"measures": MEASURES.split()},
    "top": {"top_k": 5, "rank_by": "nonlinearity", "alpha": "auto", "c": None},
    "target": {"target": "x", "min_score": 0.3, "min_rows": 100},
    "groups": {"by": "kind", "columns": ["x", "wave", "tied"], "rank_by": "spearman"},
    "listed": {"pairs": [("wave", "x"), ("tied", "gappy")], "measures": ["mic_adjusted"]},
}
ADDED = ["strength", "explained_x", "explained_y", "evidence", "mi_kde", "corgc"]
SCANS_2 = {
    "added-measures": {"measures": ADDED, "pvalues": "evidence"},
    "lags": {"time": "t", "lags": [-1, 1], "prewhiten": False, "exclude": "kind"},
}
# With max_q=1, so that no pair's place in the table depends on a judgement.
DISCOVERIES = {
    "discover-all": {"measures": ["mic"]},
    "discover-target": {"target": "wave"},
    "discover-time": {"time": "t", "lags": 2, "exclude": "kind"},
    "discover-control": {"control": "x", "exclude": ["kind", "twice"]},
}
TABLES = ("pairs", "twins", "notes", "drivers", "effects", "families", "formulas", "differences")


def pinned_table():
    return pd.read_csv(RELEASE / "table.csv")


def public_calls():
    """The parameters of each public function and method."""
    calls = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            if callable(public := getattr(module, name)):
                calls[f"{module.__name__}.{name}"] = _parameters(public)
            if inspect.isclass(public):
                for method, function in inspect.getmembers(public, inspect.isfunction):
                    if not method.startswith("_"):
                        calls[f"{module.__name__}.{name}.{method}"] = _parameters(function)
    return calls


def _parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return [f"{one.kind.name} {one.replace(annotation=one.empty)}" for one in parameters]


def public_flags():
    """How each command takes each of its flags."""
    actions = _build_parser()._actions
    [commands] = (one for one in actions if isinstance(one, argparse._SubParsersAction))
    return {
        f"{command} {flag}": f"{type(one).__name__} {one.nargs} {one.choices} {one.required}"
        for command, parser in commands.choices.items()
        for one in parser._actions
        for flag in one.option_strings or [one.dest]
    }


def table_with_judgements():
    """The pinned table with a twin, an echo and a row number, which `discover` judges."""
    table = pinned_table()
    return table.assign(twice=2 * table.x, echo=table.wave + table.noise / 2, t=table.index)


def table_with_groups():
    """That table with a formula, and with a link in one kind of row only."""
    table = table_with_judgements()
    local = table.noise.where(table.kind == table.kind[0], table.noise.to_numpy()[::-1])
    return table.assign(total=table.x + table.noise, local=local + table.x / 10)


def column_types(found):
    """The columns of each table of some `Findings`, in order, with NumPy's kind of each."""
    return {
        name: [f"{column} {dtype.kind}" for column, dtype in getattr(found, name).dtypes.items()]
        for name in TABLES
    }
