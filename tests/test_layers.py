"""The package has the layout that docs/architecture.md describes."""

import ast
from pathlib import Path

import umic_miner

LAYERS = [
    "__init__ __main__ _cli",
    "plot sklearn minepy",
    "_views",
    "_api",
    "_findings",
    "_model",
    "_engine",
    "_measures",
    "_kernels",
    "_io",
    "_data",
    "_counts _messages _version _aliases",
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer.split()}
PACKAGE = Path(umic_miner.__file__).parent


def imports(folder):
    """Each import under a folder: the path of the importing module, and of what it imports."""
    for file in folder.rglob("*.py"):
        importer = file.relative_to(PACKAGE.parent).with_suffix("").parts
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((importer, tuple(one.name.split("."))) for one in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((importer, (*node.module.split("."), one.name)) for one in node.names)


def own_imports(folder):
    return [
        (importer[1:], name[1:]) for importer, name in imports(folder) if name[0] == "umic_miner"
    ]


def test_no_import_points_up():
    upward = [
        (importer, name)
        for importer, name in own_imports(PACKAGE)
        if DEPTH.get((*name, "")[0], 0) < DEPTH[importer[0]]
    ]
    assert upward == []


def test_a_folder_is_entered_through_its_init():
    def is_side_door(importer, name):
        folder = name[:-2]
        return PACKAGE.joinpath(*name[:-1]).with_suffix(".py").exists() and (
            importer[: len(folder)] != folder
        )

    assert is_side_door(("_api", "scan"), ("_data", "frames", "as_frame"))
    assert [pair for pair in own_imports(PACKAGE) if is_side_door(*pair)] == []


def test_the_package_has_only_its_layers():
    entries = {path.stem for path in PACKAGE.glob("[!.]*")} - {"__pycache__", "py"}
    assert entries == set(DEPTH)


def test_the_model_knows_only_arrays():
    used = {
        name[:2] if name[0] == "umic_miner" else name[0] for _, name in imports(PACKAGE / "_model")
    }
    assert "numpy" in used
    assert {name for name in used if isinstance(name, tuple)} == {
        ("umic_miner", "_model"),
        ("umic_miner", "_counts"),
    }
    assert "pandas" not in used


def test_kernels_know_only_arrays():
    used = {name[0] for _, name in imports(PACKAGE / "_kernels")}
    assert "numba" in used
    assert not used & {"pandas", "pyarrow", "threading", "concurrent", "tqdm"}


def test_no_folder_of_kernels_calls_another():
    folders = {folder.name for folder in (PACKAGE / "_kernels").iterdir() if folder.is_dir()}
    within = [pair for pair in own_imports(PACKAGE / "_kernels") if pair[1][1] in folders]
    assert within
    assert [(importer, name) for importer, name in within if importer[1] != name[1]] == []
