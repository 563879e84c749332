"""Imports point only down the layers of docs/architecture.md."""

import ast
from pathlib import Path

import umic_miner

LAYERS = [
    "__init__ __main__ _cli",
    "_report plot _plot sklearn _features minepy",
    "_views",
    "_scan _scan_to_parquet _triples _explain _pair _matrix",
    "_request _identity _job _result _stored_result _selection _options",
    "_io",
    "_schedule",
    "_measures",
    "_columns",
    "_kernels",
    "_messages _version",
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer.split()}
PACKAGE = Path(umic_miner.__file__).parent


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")


def test_no_import_points_up():
    upward = [
        (str(file), name)
        for file in PACKAGE.rglob("*.py")
        for name in imports(file)
        if name[0] == "umic_miner"
        and DEPTH[(*name, "__init__")[1]]
        < DEPTH[file.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    ]
    assert upward == []


def test_kernels_know_only_arrays():
    used = {name[0] for file in (PACKAGE / "_kernels").glob("*.py") for name in imports(file)}
    assert "numba" in used
    assert not used & {"pandas", "pyarrow", "threading", "concurrent", "tqdm"}
