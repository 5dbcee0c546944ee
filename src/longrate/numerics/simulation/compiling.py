"""How the kernels are compiled: cached on disk, and free of the GIL.

A user waits while they compile, so they are few and small. None allocates an array, which takes longer to
compile than most loops.
"""

import math
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numpy.typing import DTypeLike

LANES = 256
"""Paths advance side by side in groups of this many: a loop of known length becomes vector instructions."""

_ALIGNMENT = 64
_NEWEST_CHECKED = (0, 68)  # Of the versions of numba, whose private parts `_load` uses.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": False, "no_cfunc_wrapper": True}
# numba notices a change to a kernel's own file, but not to the files of the functions that it inlines.
_SOURCES = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function on first use. The cache is beside the source, or else in the user's home."""
    function.__qualname__ += f"_{_SOURCES:08x}"
    compiled: Any = numba.njit(function, nogil=True, **_OPTIONS | options)
    with suppress(RuntimeError):  # Neither can be written, so each run compiles for itself.
        compiled.enable_caching()
        if vars(numba)["version_info"].short <= _NEWEST_CHECKED:
            compiled._cache.load_overload = partial(_load, compiled._cache)
    return compiled


def _load(cache: Any, signature: Any, context: Any) -> Any:
    """What numba's own loader does, without first setting up the compiler, which takes longer than a run."""
    from numba.core.runtime import rtsys

    rtsys.initialize(context)
    with cache._guard_against_spurious_io_errors():
        return cache._load_overload(signature, context)


def summing_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that may add in any order, and so in vectors. The others keep to strict IEEE arithmetic."""
    return kernel(function, fastmath={"reassoc"})


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function into each kernel that calls it. Python cannot call it."""
    options: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(function, **_OPTIONS | options)


def aligned(*shape: int, dtype: DTypeLike = np.float32) -> Any:
    """An uninitialised array that, unlike NumPy's, starts at a multiple of a vector's width."""
    memory = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + _ALIGNMENT, np.uint8)
    return np.ndarray(shape, dtype, memory, -memory.ctypes.data % _ALIGNMENT)
