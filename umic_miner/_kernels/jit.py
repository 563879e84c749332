"""How kernels are compiled.

Kernels allocate nothing: callers pass scratch space. That lets us drop Numba's reference
counting, whose atomic updates cost more than scoring a short pair and make threads contend.
"""

import contextlib
import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from umic_miner._kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba checks each signed index for wraparound, so hot loops index with unsigned ones; the two
# kinds must not mix in arithmetic. `signed(0)` also spares a callee a second, literal compilation.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)

_SHARED_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_CACHE_LINE = 64


def kernel(function: Function) -> Function:
    """An entry point: called from Python, runs without the GIL, cached on disk."""
    compiled = numba.njit(function, nogil=True, **_SHARED_OPTIONS)
    if compiled is not function:  # as it is with the JIT off
        with contextlib.suppress(RuntimeError, OSError):  # no folder: compile in each process
            compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel. Only compiled code may call it."""
    return _internal(function)


def inline(function: Function) -> Function:
    """A step so short that passing its arguments would cost more than its work."""
    return _internal(function, forceinline=True)


def merged(function: Function) -> Function:
    """A long step with one caller. Numba inlines it early, so its callees compile one time less."""
    return _internal(function, inline="always")


def summing(function: Function) -> Function:
    """A step whose floating-point sums may be reordered, so that they vectorise."""
    return _internal(function, fastmath={"reassoc"})


def estimating(function: Function) -> Function:
    """A short step whose last bits do not matter: sums may be reordered and products fused."""
    return _internal(function, forceinline=True, fastmath={"reassoc", "contract"})


def _internal(function: Function, **options: object) -> Function:
    # Left unset, these two would be inherited from whichever caller is compiled first.
    options = _SHARED_OPTIONS | {"forceinline": False, "fastmath": False} | options
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **options))


def aligned_zeros(dtype: type, *shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    spare = np.zeros(size + _CACHE_LINE, np.uint8)
    return spare[-spare.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(shape)
