"""How the kernels are compiled: cached on disk, free of the GIL, and in strict IEEE arithmetic."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

LANES = 128
"""Paths advance side by side in groups of this many: a loop of known length becomes vector instructions."""

# numba notices a change to a kernel's own file, but not to the files of the functions that it inlines.
_SOURCES = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function on first use. The cache is beside the source, or else in the user's home."""
    function.__qualname__ += f"_{_SOURCES:08x}"
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # Neither can be written, so each run compiles for itself.
        return numba.njit(function, nogil=True, error_model="numpy")


@kernel
def aligned_bytes(count: int) -> Any:
    """Uninitialised memory that, unlike NumPy's, starts at a multiple of a vector's width."""
    return np.empty(count, np.uint8)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function into each kernel that calls it."""
    return numba.njit(function, forceinline=True, error_model="numpy")
