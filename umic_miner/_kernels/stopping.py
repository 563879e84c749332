"""Reading the stop flag in a loop that writes no memory.

The compiler sees nothing in such a loop that could change `stop[0]`, and reads it only once.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload


def stopped(stop: np.ndarray) -> bool:
    """Whether the flag is set now."""
    return bool(stop[0])


@overload(stopped, jit_options={"_nrt": False})
def _compiled_stopped(stop: np.ndarray) -> Callable[[np.ndarray], bool]:
    def read(stop: np.ndarray) -> bool:
        return _load_afresh(stop) != 0

    return read


@intrinsic
def _load_afresh(typing_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(flag)(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", align=1)

    return types.uint8(flag), generate
