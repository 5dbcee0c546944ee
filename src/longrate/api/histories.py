"""From the user's files to a fit: one country's, or every country's of a panel."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from longrate.analysis.fitting.panel import PanelFit, SomeFit, fit_each
from longrate.analysis.fitting.sample import Sample
from longrate.api.reading import Sources, read_panel, read_series
from longrate.core.errors import InputError
from longrate.core.results import Progress
from longrate.core.series import Series
from longrate.core.settings import Setting


def annual_series(sources: Sources, country: str | None = None, **reading: Any) -> Series:
    """Files joined on calendar years, without the incomplete years at either end."""
    return read_series(sources, annual=True, complete_only=True, country=country, **reading)


def fit_one(fit: Callable[[Sample, Series], SomeFit], sources: Sources, sample: Sample) -> SomeFit:
    if sample.every_country:
        raise InputError(f"This fit takes one country at a time. Name it with {Setting('country')}.")
    result = fit(sample, annual_series(sources, sample.country, **sample.reading))
    return result.require_settled() if sample.strict else result


def fit_countries(
    fit: Callable[[Sample, Series], SomeFit],
    sources: Sources,
    sample: Sample,
    executor: Executor | str | None,
    progress: Progress | None,
) -> SomeFit | PanelFit[SomeFit]:
    """`executor` may be a Dask scheduler's address. It is used when the country is "all"."""
    if not sample.every_country:
        if executor is not None:
            raise InputError(
                f"A scheduler shares out the countries of a panel. Use it with {Setting('country', 'all')}."
            )
        return fit_one(fit, sources, sample)
    panel = read_panel(sources, annual=True, complete_only=True, **sample.reading)
    with _workers(executor) as workers:
        result = fit_each(partial(fit, sample), panel, workers, progress)
    return result.require_settled() if sample.strict else result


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
        raise InputError("A scheduler needs Dask. Install longrate with its 'dask' extra.") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check its address.") from None
