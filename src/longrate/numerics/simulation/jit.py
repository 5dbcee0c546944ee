"""How the kernels are compiled: cached on disk, and free of the GIL.

A user waits while they compile, so they are few and small. None allocates an array, which takes longer to
compile than most loops. The kernels are our own because vectorised NumPy is some 80 times slower at this
work: see docs/benchmarks.md.
"""

import math
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial, wraps
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numpy.typing import DTypeLike

LANES = 256
"""Paths advance side by side in groups of this many: a loop of known length becomes vector instructions."""

_ALIGNMENT = 64


def _checksum(paths: Iterable[Path]) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(paths)))


# numba notices a change to a kernel's own file, but not to the files of the functions that it inlines.
# So this checksum of them all goes into each kernel's name, and with it into the names of its cache files.
_SOURCES = _checksum(Path(__file__).parent.glob("*.py"))


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function on first use. The cache is beside the source, or else in the user's home.

    If the cache is damaged or cannot be written, the function is compiled afresh. numba does not check its
    files, and crashes on damaged machine code, so a checksum of them is kept beside them.
    """
    function.__qualname__ += f"_{_SOURCES:08x}"
    njit: Any = partial(numba.njit, function, nogil=True, error_model="numpy", **options)
    try:
        compiled = njit(cache=True)  # A RuntimeError if numba finds no folder that it can write to.
        folder, name = Path(compiled.stats.cache_path), function.__qualname__
        record = folder / f"{name}.crc"

        def checksum() -> bytes:
            return b"%08x" % _checksum(folder.glob(f"*.{name}-*.nb[ic]"))

        if not record.exists() or record.read_bytes() != checksum():
            compiled.recompile()  # Nothing is compiled yet, so this only empties the cache.
            record.write_bytes(checksum())
    except (RuntimeError, OSError):
        return njit()

    @wraps(function)
    def run(*arguments: Any) -> Any:
        loaded = len(compiled.signatures)
        try:
            result = compiled(*arguments)
        except OSError:  # The code was compiled, but could not be stored, and so has not run.
            return compiled(*arguments)
        if len(compiled.signatures) > loaded and compiled.stats.cache_misses:  # This call added a file.
            with suppress(OSError):
                record.write_bytes(checksum())
        return result

    return run


def summing_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that may add in any order, and so in vectors. The others keep to strict IEEE arithmetic."""
    return kernel(function, fastmath={"reassoc"})


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function into each kernel that calls it."""
    njit: Any = numba.njit
    return njit(function, error_model="numpy", fastmath=False, forceinline=True)


def aligned(*shape: int, dtype: DTypeLike = np.float32) -> Any:
    """An uninitialised array that, unlike NumPy's, starts at a multiple of a vector's width."""
    memory = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + _ALIGNMENT, np.uint8)
    return np.ndarray(shape, dtype, memory, -memory.ctypes.data % _ALIGNMENT)
