"""Where work runs: in this process, on the caller's executor, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from longrate.core.errors import InputError


@contextmanager
def workers(executor: Executor | str | None, *, threads: bool = False) -> Iterator[Executor | None]:
    """The executor to run on. With `threads`, local threads stand in when none is given."""
    if executor is None and threads:
        with ThreadPoolExecutor() as pool:
            yield pool
    elif isinstance(executor, str):
        with _dask_client(executor) as client:
            yield client.get_executor(pure=False)
    else:
        yield executor


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install longrate with its 'dask' extra.") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check its address.") from None
