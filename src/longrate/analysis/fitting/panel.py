"""One fit for every country of a panel, on any executor."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from longrate.analysis.fitting.estimates import Fit
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Note, warning
from longrate.core.progress import Progress
from longrate.core.results import Result
from longrate.core.settings import Wording, current_wording, worded
from longrate.core.text import listed

SomeFit = TypeVar("SomeFit", bound=Fit, covariant=True)
_Key = TypeVar("_Key")
_Task = TypeVar("_Task")
_Done = TypeVar("_Done")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelFit(Result, Generic[SomeFit]):
    """The fits by country, and the reason for each country that could not be fitted."""

    fits: Mapping[str, SomeFit]
    failures: Mapping[str, str]

    def _fields(self) -> Mapping[str, Any]:
        fits = {country: fit.to_dict() for country, fit in self.fits.items()}
        return {"countries": fits, "failures": self.failures}


def panel_of(outcomes: Mapping[str, SomeFit | str]) -> PanelFit[SomeFit]:
    """The panel of each country's fit, or of its reason for failing, as `run_each` gives them."""
    fits = {country: outcome for country, outcome in outcomes.items() if not isinstance(outcome, str)}
    failures = {country: outcome for country, outcome in outcomes.items() if isinstance(outcome, str)}
    if not fits:
        country, reason = next(iter(failures.items()))
        raise InputError(f"No country could be fitted. {country}: {reason}")
    notes = by_country({country: outcome.note_records for country, outcome in fits.items()})
    kept = [
        each for each in notes if each.level == "warning" or each in next(iter(fits.values())).note_records
    ]
    kept += [
        warning("not-fitted", f"{country} was not fitted. {reason}", place=country)
        for country, reason in failures.items()
    ]
    inputs = next(iter(fits.values())).inputs
    return PanelFit(fits=fits, failures=failures, note_records=tuple(kept), inputs=inputs)


def by_country(notes: Mapping[Any, Sequence[Note]]) -> list[Note]:
    """The notes that every country has, then each one's own. Questions with the same answers are one."""
    shared = [
        each
        for each in next(iter(notes.values()))
        if all(each in country_notes for country_notes in notes.values())
    ]
    alike: dict[object, list[tuple[str, Note]]] = defaultdict(list)
    for country, country_notes in notes.items():
        for note in country_notes:
            if note in shared:
                continue
            if note.unsettled and note.answers:
                key: object = note.kind, tuple(answer.edit for answer in note.answers)
            else:
                key = country, note
            alike[key].append((country, note))
    merged = []
    for (country, first), *others in alike.values():
        also = f" The same is asked of {listed(dict(others))}." if others else ""
        merged.append(replace(first, fact=first.fact + also).within(country))
    return [*shared, *merged]


def run_each(
    work: Callable[[_Task], _Done], tasks: Mapping[_Key, _Task], executor: Executor | None, progress: Progress
) -> dict[_Key, _Done | str]:
    """Each task's result, or the reason that it failed. An exception from `progress` cancels the rest.

    With no executor they run in turn in this thread, where Ctrl+C stops them at once.
    """
    wording = current_wording()  # Workers do not inherit it.
    if executor is None:
        outcomes = {}
        for key, task in tasks.items():
            outcomes[key] = _attempt(work, task, wording)
            progress(len(outcomes) / len(tasks))
        return outcomes
    futures = {key: executor.submit(_attempt, work, task, wording) for key, task in tasks.items()}
    try:
        for done, _ in enumerate(as_completed(futures.values()), start=1):
            progress(done / len(futures))
    finally:
        for future in futures.values():
            if not future.done():
                future.cancel()
    return {key: future.result() for key, future in futures.items()}


def _attempt(work: Callable[[_Task], _Done], task: _Task, wording: Wording) -> _Done | str:
    try:
        with worded(wording):
            return work(task)
    except LongrateError as error:
        return str(error)
