"""From the user's files to a fit: one country's, or every country's of a panel."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from longrate.analysis.fitting.estimates import Fit
from longrate.analysis.fitting.panel import PanelFit, fit_each
from longrate.api.reading import Sources, read_panel, read_series
from longrate.core.errors import InputError
from longrate.core.results import Progress
from longrate.core.series import Series


def annual_series(sources: Sources, country: str | None = None, **reading: Any) -> Series:
    """Files joined on calendar years, without the incomplete years at either end."""
    return read_series(sources, annual=True, complete_only=True, country=country, **reading)


def fit_countries(
    fit: Callable[[Series], Fit],
    sources: Sources,
    country: str | None,
    executor: Executor | str | None,
    progress: Progress | None,
    **reading: Any,
) -> Fit | PanelFit:
    """`executor` may be a Dask scheduler's address. It is used when `country` is "all"."""
    if (country or "").casefold() != "all":
        if executor is not None:
            raise InputError("A scheduler shares out the countries of a panel. Use it with --country all.")
        return fit(annual_series(sources, country, **reading))
    panel = read_panel(sources, annual=True, complete_only=True, **reading)
    with _workers(executor) as workers:
        return fit_each(fit, panel, workers, progress)


@contextmanager
def _workers(executor: Executor | str | None) -> Iterator[Executor]:
    if executor is None:
        with ThreadPoolExecutor() as threads:
            yield threads
    elif isinstance(executor, str):
        with _dask_client(executor) as client:
            yield client.get_executor(pure=False)
    else:
        yield executor


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install longrate with its 'dask' extra.") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check its address.") from None
