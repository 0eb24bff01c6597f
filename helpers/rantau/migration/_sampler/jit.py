"""The decorators that compile the samplers with Numba, and working space on the stack."""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable

from rantau._compiling import njit
from rantau._digest import source_digest


def versioned(function: Any) -> Any:
    """Rename a function's compiled copy on disk whenever any code that it can call changes.

    Numba watches only a function's own file, and would keep a stale copy of what it calls.
    """
    function.__qualname__ += f"_{source_digest(function.__module__)[:12]}"
    return function


#: Sums may be taken in any order, which lets loops that add up use vectors too.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc"}}


def compiled(function: Any) -> Any:
    """Compile a function that Python calls, and keep it on disk, which saves 8 s or more a run."""
    return njit(nogil=True, **OPTIONS)(versioned(function))


# The next two serve compiled functions only. They get no wrapper and no file of their own, and
# from Python they run as plain Python.
inlined = register_jitable(forceinline=True, **OPTIONS)
#: For arithmetic whose order matters.
scalar = register_jitable(error_model="numpy", fastmath={"contract"}, forceinline=True)


@intrinsic
def _stack(_: Any, size: Any) -> tuple[Any, Any]:
    def allocate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        pointer = builder.alloca(context.get_value_type(types.double), arguments[0])
        pointer.align = 64
        return pointer

    return types.CPointer(types.double)(types.intp), allocate


@register_jitable(inline="always")
def scratch(size: int) -> np.ndarray:
    """As ``np.empty``, but on the stack. It lasts until its caller returns.

    With ``np.empty`` the density takes 3.0 µs, not 2.7, and a whole fit about a tenth longer.
    """
    return numba.carray(_stack(size), size)
