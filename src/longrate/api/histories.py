"""From the user's files to a fit: one country's, or every country's of a panel."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from longrate.analysis.fitting.columns import what_it_holds
from longrate.analysis.fitting.estimates import Fit
from longrate.analysis.fitting.levels import notes_on, years_used
from longrate.analysis.fitting.panel import PanelFit, SomeFit, fit_each
from longrate.analysis.fitting.sample import Sample
from longrate.api.reading import read_panel, vouched_for, written_series
from longrate.core.errors import InputError, LongrateError
from longrate.core.formatting import show
from longrate.core.notes import Note
from longrate.core.progress import Progress, stage
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources
from longrate.files.extract.annual import averaged
from longrate.files.hints import names_given

_MOST_REFITS = 3


def annual_series(sources: Sources, country: str | None = None, **reading: Any) -> Series:
    """Files joined on calendar years, without the incomplete years at either end."""
    return averaged(written_series(sources, country, **reading), complete_only=True)


def _fit_one(
    fit: Callable[[Sample, Series], SomeFit], sources: Sources, sample: Sample, refits: int
) -> SomeFit:
    """`refits` is how many assumptions to try the other way."""
    written = written_series(sources, sample.country, **sample.reading)
    result = _fit_yearly(fit, sample, written)
    if sample.strict:
        return result.require_settled()
    effects = {each: _effect(each, result, fit, sample, written) for each in result.unsettled[:refits]}
    notes = tuple(replace(each, effect=effects.get(each, each.effect)) for each in result.note_records)
    return replace(result, note_records=notes)


def _fit_yearly(fit: Callable[[Sample, Series], SomeFit], sample: Sample, written: Series) -> SomeFit:
    """If the fit fails, a flaw in the data is the likely cause, so the error names any."""
    series = averaged(vouched_for(written, sample.as_written), complete_only=True)
    try:
        return fit(sample, series)
    except LongrateError as error:
        years = years_used(series, sample)
        flaws = [
            each.text
            for name in series.columns
            if (holds := what_it_holds(series, name, sample)) != "unknown" or len(series.columns) == 1
            for each in notes_on(series, name, holds, years)
            if each.unsettled
        ]
        error.args = (" ".join([str(error), *flaws[:_MOST_REFITS]]),)
        raise


def _effect(
    doubt: Note, result: Fit, fit: Callable[[Sample, Series], Fit], sample: Sample, written: Series
) -> str:
    """What the first setting that a doubt offers would do to the headline estimate."""
    other = doubt.settings[0]
    if other.value is None:
        return ""
    several = other.name in ("exclude", "as_written")
    value: Any = (*names_given(getattr(sample, other.name)), other.value) if several else other.value
    try:
        refit = _fit_yearly(fit, replace(sample, **{other.name: value}), written)
    except LongrateError:
        return ""
    now, then = (show(each.estimates[each.headline].value, "rate") for each in (result, refit))
    return f"With {other}, the {result.headline.replace('_', ' ')} would be {then}, not {now}." * (
        now != then
    )


def fit_countries(
    fit: Callable[[Sample, Series], SomeFit],
    sources: Sources,
    sample: Sample,
    executor: Executor | str | None,
    progress: Progress | None,
    *,
    quick: bool = True,
) -> SomeFit | PanelFit[SomeFit]:
    """`executor` may be a Dask scheduler's address. It is used when the country is "all".

    A fit that is not `quick` is not redone to show what an assumption does, and has the cores to itself.
    """
    if not sample.every_country:
        if executor is not None:
            raise InputError(
                f"A scheduler shares out the countries of a panel. Use it with {Setting('country', 'all')}."
            )
        return _fit_one(fit, sources, sample, _MOST_REFITS if quick else 0)
    panel = read_panel(sources, **sample.reading)
    with workers(executor, threads=quick) as pool, stage("Fitting each country", progress) as report:
        result = fit_each(partial(_fit_yearly, fit, sample), panel, pool, report)
    return result.require_settled() if sample.strict else result


@contextmanager
def workers(executor: Executor | str | None, *, threads: bool = False) -> Iterator[Executor | None]:
    """`threads` says whether to use local ones when no executor is given."""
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
