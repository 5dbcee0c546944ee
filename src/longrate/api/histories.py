"""From the user's files to a fit: one country's, or every country's of a panel."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from longrate.analysis.fitting.columns import what_it_holds
from longrate.analysis.fitting.estimates import Fit
from longrate.analysis.fitting.levels import notes_on, years_used
from longrate.analysis.fitting.panel import PanelFit, SomeFit, panel_of, run_each
from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.settings import FitSettings
from longrate.analysis.fitting.simulation import Simulation
from longrate.api.executors import workers
from longrate.api.history_questions import HistoryQuestions, Panel, Weighed
from longrate.api.history_requests import FitRequest
from longrate.api.reading import read_panel, written_series
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Note
from longrate.core.progress import stage
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources
from longrate.files.extract.annual import averaged
from longrate.models.base import FitRecord
from longrate.models.stored_warnings import warnings_to_texts

_Fit = TypeVar("_Fit", bound=Fit)
_MOST_FLAWS = 3
yearly = partial(averaged, complete_only=True)


def annual_series(sources: Sources, country: str | None = None, **reading: Any) -> Series:
    """Files joined on calendar years, without the incomplete years at either end."""
    return yearly(written_series(sources, country, **reading))


def fit_countries(
    fit: Callable[[Any, Sample, Series], SomeFit],
    doubts: Callable[[Any, Sample, Series], Iterable[Note]],
    settings_record: type[FitSettings],
    sources: Sources,
    request: FitRequest,
    *,
    threads: bool = True,
) -> SomeFit | PanelFit[SomeFit]:
    """Ask the questions about a history, and then fit it; or do so for every country of a panel.

    `fit` and `doubts` take the request's part that is a `settings_record`. `doubts` finds the questions
    without fitting. Without `threads`, each country's fit has the cores to itself.
    """
    sample, settings = request.sample, request.part(settings_record)
    if isinstance(settings, Simulation):
        if settings.paths is not None or settings.method == "rejection":
            request.refuse("target_error", because="the number of paths is fixed")
        if sample.every_country:  # Progress follows the countries, and not each one's simulation.
            settings = settings.replace(progress=None)
    if request.executor is not None and not sample.every_country:
        raise InputError(
            f"A scheduler shares out the countries of a panel. Use it with {Setting('country', 'all')}."
        )
    read = (
        partial(read_panel, sources)
        if sample.every_country
        else partial(one_history, sources, sample.country)
    )
    history_questions = HistoryQuestions(
        read,
        lambda settings, sample, series: doubts(settings, sample, yearly(series)),
        lambda settings, sample, series: fit(settings.rough, sample, yearly(series))._outcome,
        settings,
        sample,
    )
    tasks = {
        country: (history_questions.series(country), questions)
        for country, questions in history_questions.ask().items()
    }
    work = partial(_fit_one, partial(fit, settings), sample)
    result: SomeFit | PanelFit[SomeFit]
    if sample.every_country:
        with (
            workers(request.executor, threads=threads) as pool,
            stage("Fitting each country", request.progress) as report,
        ):
            result = panel_of(run_each(work, tasks, pool, report))
    else:
        result = work(tasks[None])
    return result.require_settled() if sample.strict else result


def one_history(sources: Sources, country: str | None, **reading: Any) -> Panel:
    return {None: written_series(sources, country, **reading)}


def _fit_one(
    fit: Callable[[Sample, Series], SomeFit], sample: Sample, task: tuple[Series, Weighed]
) -> SomeFit:
    """Fit one history. If that fails, a flaw in the data is the likely cause, so the error names any."""
    written, questions = task
    series = yearly(written)
    try:
        result = fit(sample, series)
    except LongrateError as error:
        years = years_used(series, sample)
        flaws = [
            each.text
            for name in series.columns
            if (holds := what_it_holds(series, name, sample)) != "unknown" or len(series.columns) == 1
            for each in notes_on(series, name, holds, years)
            if each.unsettled
        ]
        error.args = (" ".join([str(error), *flaws[:_MOST_FLAWS]]),)
        raise
    return _with_questions(result, questions) if questions else result


def _with_questions(result: _Fit, questions: Weighed) -> _Fit:
    """Put the questions, with the effects of their answers, in the result and in its model file."""
    record, unweighed = result.model.fit or FitRecord(), warnings_to_texts(questions)
    warnings = (
        *warnings_to_texts(questions.values()),
        *(each for each in record.warnings if each not in unweighed),
    )
    return replace(
        result,
        model=result.model.replace(fit=record.model_copy(update={"warnings": warnings})),
        note_records=(*questions.values(), *(each for each in result.note_records if each not in questions)),
    )
