"""Compiled kernels on disk, in a cache that many machines may share and that cannot fail a scan.

Numba lists a function's builds in one index and numbers them, so two processes that compile at
once can leave one's machine code under the other's CPU. Here each build is a file of its own,
named for all that it depends on, and checked before it is loaded.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import secrets
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, ClassVar

import llvmlite
import numba
from numba.core import caching, serialize

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"(?:from|import) (umic_miner[\w.]*)(?: import (\([^)]*\)|.*))?")
_CHECKSUM_BYTES = 32


def _module_name(file: Path) -> str:
    return ".".join(file.relative_to(_ROOT).with_suffix("").parts).removesuffix(".__init__")


def _digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]


# Reading them as text makes the line endings of every system the same.
_SOURCES = {
    _module_name(file): file.read_text(encoding="utf-8")
    for file in Path(__file__).parent.rglob("[!.]*.py")
}
FINGERPRINT = _digest(sorted(_SOURCES.items()))


@functools.cache
def _fingerprint_of(module: str) -> str:
    """A digest of a module and all the kernel code that it imports, whose edits Numba misses."""
    if module not in _SOURCES:
        return FINGERPRINT
    reached = [module]
    for importer in reached:
        for origin, names in _IMPORT.findall(_SOURCES[importer]):
            named = {origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))}
            reached += (named & _SOURCES.keys()).difference(reached)
    return _digest(_SOURCES[name] for name in sorted(reached))


class _Builds:
    """The files of one kernel's builds. It stands in for Numba's index and data files."""

    def __init__(self, folder: str, name: str, module: str, stamp: object) -> None:
        self._folder, self._name, self._module = Path(folder), name, module
        self._stamp = None if module in _SOURCES else stamp

    def load(self, key: object) -> Any:
        content = self._file(key).read_bytes()
        checksum, build = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(build) if checksum == hashlib.sha256(build).digest() else None

    def save(self, key: object, data: object) -> None:
        file, build = self._file(key), serialize.dumps(data)
        partial = file.with_suffix(f".{secrets.token_hex(4)}")
        try:
            partial.write_bytes(hashlib.sha256(build).digest() + build)
            os.replace(partial, file)
        finally:
            partial.unlink(missing_ok=True)

    def flush(self) -> None:
        for file in self._folder.glob(f"{self._name}.*.nbc"):
            file.unlink(missing_ok=True)

    def _file(self, key: object) -> Path:
        """Numba's key has the argument types, the CPU and its features."""
        settings = numba.config.BOUNDSCHECK, int(numba.config.OPT)
        compiler = numba.__version__, llvmlite.__version__, *settings
        build = _digest([key, compiler, _fingerprint_of(self._module), self._stamp])
        return self._folder / f"{self._name}.{build}.nbc"


class _Places(caching.CompileResultCacheImpl):
    """Numba's choice of folders, but an installed package's own folder comes last.

    Files there outlast `pip uninstall`, and Python then imports the empty folders as the package.
    """

    if not (_ROOT / "pyproject.toml").exists():
        _locator_classes = sorted(
            caching.CompileResultCacheImpl._locator_classes,
            key=lambda locator: "InTree" in locator.__name__,
        )


class KernelCache(caching.FunctionCache):
    """One kernel's cache. What it cannot load or save is compiled, and the scan goes on."""

    _impl_class = _Places
    failure: str | None = None  # why a build could not be saved
    folders: ClassVar[set[str]] = set()

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name, stamp = self._impl.filename_base, self._impl.locator.get_source_stamp()
        self._cache_file = _Builds(self.cache_path, name, function.__module__, stamp)
        self.folders.add(self.cache_path)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        with contextlib.suppress(OSError):
            return super().load_overload(signature, target_context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            is_first, KernelCache.failure = KernelCache.failure is None, str(error.strerror)
            if is_first and sys.stderr is not None:
                with contextlib.suppress(OSError):  # it may go to the same full disk
                    print(
                        f"umic-miner: could not save compiled kernels in {self.cache_path!r} "
                        f"({error.strerror}), so each run compiles them again. Free some space "
                        "there, or set NUMBA_CACHE_DIR to another folder.",
                        file=sys.stderr,
                    )


def cache_folder() -> str:
    """The folder under which this process keeps its kernels. An error if it cannot keep them."""
    if KernelCache.failure is None and KernelCache.folders:
        return os.path.commonpath(KernelCache.folders)
    raise OSError(
        f"Compiled kernels cannot be saved ({KernelCache.failure or 'no folder is writable'}). "
        "Set NUMBA_CACHE_DIR to a folder that can be written and has space."
    )
