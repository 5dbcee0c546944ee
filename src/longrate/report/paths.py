"""Values along paths, laid out for reading."""

from dataclasses import asdict

import numpy as np

from longrate.analysis.paths.result import PathResults
from longrate.analysis.paths.values import LAST_YEARS, PathValue
from longrate.core.formatting import Cell, show
from longrate.report.document import Chart, Column, Document, Style, Table, Trace

_VALUE_COLUMNS = (
    Column("rule", "Rule"),
    Column("value", "Expected value", "money"),
    Column("standard_error", "Std error", "number"),
    Column("certainty_equivalent", "Certainty equivalent", "money"),
    Column("covariance", "Due to covariance", "money"),
    Column("beyond_horizon", "Past horizon", "money"),
)
_STYLES: dict[str, Style] = {"safe": "line", "risky": "dashed"}
_SPREAD_COLUMNS = (
    Column("effective_paths", "Effective paths", "number"),
    Column("top_ten_share", "Top 10 paths", "share"),
    Column("last_decades_share", f"Last {LAST_YEARS} years", "share"),
)


def rows(result: PathResults) -> Table:
    if not result.results:
        return document(result).tables[0]
    columns = [*_VALUE_COLUMNS, *_SPREAD_COLUMNS]
    return Table("", columns, [[getattr(each, column.key) for column in columns] for each in result.results])


def document(result: PathResults) -> Document:
    answers, tables, charts = [], [], []
    if result.results:
        first = result.results[0]
        answers.append(
            f"Under {_marked(first)}, the expected value is {show(first.value, 'money')}"
            f"{f', with a standard error of {first.standard_error:.2g}' if first.standard_error else ''}."
        )
        tables, charts = [_values(result), _spread(result), _horizons(result)], _charts(result)
    if found := result.calibration:
        answers.append(
            f"Impatience of {show(found.impatience, 'rate')} and risk aversion of "
            f"{found.risk_aversion:.4f} "
            f"match {found.target} to within {found.worst_error * 100:.3f} percentage points."
        )
        columns = [
            Column("impatience", "Impatience", "rate"),
            Column("risk_aversion", "Risk aversion", "number"),
        ]
        tables.append(
            Table(f"Calibrated to {found.target}", columns, [(found.impatience, found.risk_aversion)])
        )
        traces = [
            Trace("From the paths", found.t, found.rates),
            Trace(found.target, found.t, found.target_rates, "dashed"),
        ]
        charts.append(
            Chart("The calibration", "Years ahead", "Safe rate (% a year, continuous)", traces, percent=True)
        )
    conventions = [
        f"{result.count:,} paths, {result.years[0]:g}-{result.years[-1]:g}. "
        f"Values are as of {result.years[0]:g}, the emission year.",
        f"Rates are real, with {result.compounding} compounding. Impatience is always continuous.",
    ]
    return Document("Discounting path by path", " ".join(answers), conventions, tables, charts)


def _values(result: PathResults) -> Table:
    rows = [
        (
            _marked(r),
            r.value,
            r.standard_error,
            r.certainty_equivalent,
            r.covariance,
            r.beyond_horizon or None,
        )
        for r in result.results
    ]
    caption = "The certainty equivalent weights each path by its marginal utility in the emission year."
    cut = "* Cut at the curve's horizon: not comparable with a whole value. " * any(row[-1] for row in rows)
    return Table("Value by rule", _VALUE_COLUMNS, rows, cut + caption)


def _spread(result: PathResults) -> Table:
    columns = [
        _VALUE_COLUMNS[0],
        *(Column(str(q), f"{q:.0%}", "money") for q in result.results[0].quantiles),
    ]
    rows: list[tuple[Cell, ...]] = [
        (_marked(r), *r.quantiles.values(), *(getattr(r, column.key) for column in _SPREAD_COLUMNS))
        for r in result.results
    ]
    return Table("The spread over paths, and what carries the value", [*columns, *_SPREAD_COLUMNS], rows)


def _horizons(result: PathResults) -> Table:
    columns = [_VALUE_COLUMNS[0], Column("t", "Year", "whole")]
    for key, title in (("safe_rate", "Safe rate"), ("risky_rate", "Risky rate")):
        columns += [Column(key, title, "rate"), Column(f"{key}_error", "+/-", "rate")]
    columns += [Column("beta", "Beta", "ratio"), Column("beta_error", "+/-", "ratio")]
    rows = [(r.rule, *asdict(horizon).values()) for r in result.results for horizon in r.horizons]
    caption = (
        "The safe rate discounts a sure payment, and the risky rate the expected damage. +/-: standard error."
    )
    return Table("What the paths imply, by horizon", columns, rows, caption)


def _charts(result: PathResults) -> list[Chart]:
    values, errors = (
        np.array([getattr(r, key) for r in result.results], float) for key in ("value", "standard_error")
    )
    bars = Trace(
        "Value",
        [_marked(r) for r in result.results],
        values,
        "bars",
        values - 2 * errors,
        values + 2 * errors,
    )
    rates = [
        Trace(
            f"{r.rule}, {side}",
            [h.t for h in r.horizons],
            [getattr(h, f"{side}_rate") for h in r.horizons],
            style,
        )
        for r in result.results[:3]
        for side, style in _STYLES.items()
    ]
    by_year = [Trace(_marked(r), result.years, r.by_year) for r in result.results]
    unit = "units of the damages"
    return [
        Chart("Value by rule, with two standard errors", "", f"Expected value ({unit})", [bars]),
        Chart("Expected discounted damage", "Year", f"Present value ({unit})", by_year),
        Chart("The rates that the paths imply", "Years ahead", "Spot rate (% a year)", rates, percent=True),
    ]


def _marked(value: PathValue) -> str:
    return f"{value.rule} *" if value.beyond_horizon else value.rule
