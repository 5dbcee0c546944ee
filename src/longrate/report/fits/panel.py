"""The fits of a panel, side by side."""

from dataclasses import replace
from statistics import median

from longrate.analysis.fitting.estimates import Estimate, Fit
from longrate.analysis.fitting.panel import PanelFit
from longrate.core.formatting import show
from longrate.report.document import Chart, Column, Document, Table, Trace
from longrate.report.fits.estimates import cut_off


def document(panel: PanelFit[Fit]) -> Document:
    first = next(iter(panel.fits.values()))
    key = first._headline[0]
    what = key.replace("_year", "-year").replace("_", " ").capitalize()
    rates = {country: fit._headline[1] for country, fit in panel.fits.items()}
    others = [name for name in first.estimates if name != key]
    ends = {"low": "5%", "high": "95%"} if key in first.estimates else {}
    columns = [
        Column("country", "Country"),
        Column("years", "Years"),
        Column(key, what, "rate"),
        *(Column(end, label, "rate") for end, label in ends.items()),
        *(Column(name, name, "rate" if name == "mean" else "number") for name in others),
        Column("warnings", "Warnings", "whole"),
    ]
    rows = [
        (
            country,
            "-".join(map(str, fit.model.fit.years or ())) if fit.model.fit else None,
            *(getattr(rates[country], part) for part in ("value", *ends)),
            *(fit.estimates.get(name, Estimate(float("nan"))).value for name in others),
            sum(note.level == "warning" for note in fit.note_records),
        )
        for country, fit in panel.fits.items()
    ]
    tables = [Table(f"{what}s by country", columns, rows, "Fit one country to get its model file.")]
    if panel.failures:
        reasons = [Column("country", "Country"), Column("reason", "Reason")]
        tables.append(Table("Not fitted", reasons, list(panel.failures.items())))
    ordered = dict(sorted(rates.items(), key=lambda item: item[1].value))
    value, low, high = zip(*((e.value, e.low, e.high) for e in ordered.values()), strict=True)
    title, bars = f"{what}s", Trace(what, list(ordered), value, "bars")
    if ends:
        title, bars = cut_off(f"{title}, with 90% intervals", replace(bars, low=low, high=high))
    return Document(
        "A fit for each country",
        f"{len(panel.fits)} of {len(panel.fits) + len(panel.failures)} countries were fitted. Their median "
        f"{what.lower()} is {show(median(value), 'rate')}.",
        ["Rates are real and continuously compounded. Each country is fitted alone, with the same seed."],
        tables,
        [Chart(title, "", f"{what} (% a year)", [bars], percent=True)],
    )
