"""One fit for every country of a panel, on any executor."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass
from typing import Any

from longrate.analysis.fitting.estimates import Estimate, Fit
from longrate.core.documents import Chart, Column, Document, Table, Trace, show
from longrate.core.errors import InputError, LongrateError
from longrate.core.results import WARNING, Progress, Result
from longrate.core.series import Series


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelFit(Result):
    """The fits by country, and the reason for each country that could not be fitted."""

    fits: Mapping[str, Fit]
    failures: Mapping[str, str]

    def _fields(self) -> Mapping[str, Any]:
        fits = {country: fit.to_dict() for country, fit in self.fits.items()}
        return {"countries": fits, "failures": self.failures}

    def document(self) -> Document:
        rates = {country: fit.estimates["long_rate"] for country, fit in self.fits.items()}
        others = [name for name in next(iter(self.fits.values())).estimates if name != "long_rate"]
        columns = [
            Column("country", "Country"),
            Column("years", "Years"),
            Column("long_rate", "Long rate", "rate"),
            Column("low", "5%", "rate"),
            Column("high", "95%", "rate"),
            *(Column(name, name, "number") for name in others),
            Column("warnings", "Warnings", "whole"),
        ]
        rows = [
            (
                country,
                "-".join(map(str, fit.model.fit.years or ())) if fit.model.fit else None,
                *(rates[country].value, rates[country].low, rates[country].high),
                *(fit.estimates.get(name, Estimate(float("nan"))).value for name in others),
                sum(note.startswith(WARNING) for note in fit.notes),
            )
            for country, fit in self.fits.items()
        ]
        tables = [Table("Long rates by country", columns, rows, "Fit one country to get its model file.")]
        if self.failures:
            reasons = [Column("country", "Country"), Column("reason", "Reason")]
            tables.append(Table("Not fitted", reasons, list(self.failures.items())))
        ordered = dict(sorted(rates.items(), key=lambda item: item[1].value))
        value, low, high = zip(*((e.value, e.low, e.high) for e in ordered.values()), strict=True)
        bars = Trace("Long rate", list(ordered), value, "bars", low, high)
        return Document(
            "A fit for each country",
            f"{len(self.fits)} of {len(self.fits) + len(self.failures)} countries were fitted. Their median "
            f"long rate is {show((value[len(value) // 2] + value[~(len(value) // 2)]) / 2, 'rate')}.",
            ["Rates are real and continuously compounded. Each country is fitted alone, with the same seed."],
            tables,
            [Chart("Long rates, with 90% intervals", "", "Long rate (% a year)", [bars], percent=True)],
        )


def fit_each(
    fit: Callable[[Series], Fit], panel: Mapping[str, Series], executor: Executor, progress: Progress | None
) -> PanelFit:
    futures = {country: executor.submit(_attempt, fit, series) for country, series in panel.items()}
    try:
        for done, _ in enumerate(as_completed(futures.values()), start=1):
            if progress:
                progress(done / len(futures))
    finally:
        for future in futures.values():
            if not future.done():
                future.cancel()
    outcomes = {country: future.result() for country, future in futures.items()}
    fits = {country: found for country, found in outcomes.items() if isinstance(found, Fit)}
    failures = {country: found for country, found in outcomes.items() if isinstance(found, str)}
    if not fits:
        country, reason = next(iter(failures.items()))
        raise InputError(f"No country could be fitted. {country}: {reason}")
    shared = [note for note in next(iter(fits.values())).notes if all(note in f.notes for f in fits.values())]
    warnings = [
        f"{WARNING}{country}: {note.removeprefix(WARNING)}"
        for country, found in fits.items()
        for note in found.notes
        if note.startswith(WARNING) and note not in shared
    ]
    warnings += [f"{WARNING}{country} was not fitted. {reason}" for country, reason in failures.items()]
    inputs = next(iter(panel.values())).inputs
    return PanelFit(fits=fits, failures=failures, note_records=(*shared, *warnings), inputs=inputs)


def _attempt(fit: Callable[[Series], Fit], series: Series) -> Fit | str:
    try:
        return fit(series)
    except LongrateError as error:
        return str(error)
