"""Values along paths, laid out for reading."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict

import numpy as np

from longrate.analysis.paths.calibration import NEAR_TERM, Calibration
from longrate.analysis.paths.result import RATE_GAP, PathResults
from longrate.analysis.paths.rules import Ramsey
from longrate.analysis.paths.values import LAST_YEARS, PathValue, Statistic
from longrate.core.formatting import Cell, show
from longrate.core.text import counted
from longrate.report.document import CUT_FOOTNOTE, Chart, Column, Document, Lazy, Style, Table, Trace

_RULE, _YEAR = Column("rule", "Rule"), Column("emission_year", "Emission year", "whole")
_VALUE_COLUMNS = (
    Column("value", "Expected value", "money"),
    Column("standard_error", "Std error", "number"),
    Column("certainty_equivalent", "Certainty equivalent", "money"),
    Column("covariance", "Due to covariance", "money"),
    Column("beyond_horizon", "Past horizon", "money"),
)
_EQUIVALENT_ERROR = Column("certainty_equivalent_error", "Std error", "number")
_STATISTICS: dict[Statistic, str] = {
    "value": "expected value",
    "certainty_equivalent": "certainty equivalent",
}
_STYLES: dict[str, Style] = {"safe": "line", "risky": "dashed"}
_SPREAD_COLUMNS = (
    Column("effective_paths", "Effective paths", "number"),
    Column("top_ten_share", "Top 10 paths", "share"),
    Column("last_decades_share", f"Last {LAST_YEARS} years", "share"),
)
_UNIT = "units of the damages"


def rows(result: PathResults) -> Table:
    if not result.results:
        return document(result).tables[0]
    keys, sectors = [_RULE, *_VALUE_COLUMNS, *_SPREAD_COLUMNS, _YEAR], result.results[0].sectors
    columns = [
        *keys,
        *(Column(f"sector_{name}", name, "money") for name in sectors),
        _EQUIVALENT_ERROR,
        *(Column(f"certainty_equivalent_sector_{name}", name, "money") for name in sectors),
    ]
    cells = [
        [
            *(getattr(each, column.key) for column in keys),
            *map(each.sectors.get, sectors),
            each.certainty_equivalent_error,
            *map(each.sector_certainty_equivalents.get, sectors),
        ]
        for each in result.results
    ]
    return Table("", columns, cells)


def document(result: PathResults) -> Document:
    answers = [each.text for each in result.note_records if each.kind == RATE_GAP]
    tables, years = [], result.emission_years
    appendix: list[Table] = []
    if lead := result.lead:
        answers.append(_answer(result, lead))
        tables.append(_value_table(result, lead.statistic))
        if lead.sectors:
            tables.append(_sectors(result, lead.statistic))
            appendix += [_sectors(result, other) for other in _STATISTICS if other != lead.statistic]
        if result.count > 1:
            tables.append(_spread(result))
        if len(years) > 1:
            appendix.append(_horizons(result))
        else:
            tables.append(_horizons(result))
    if calibration := result.calibration:
        if lead and (fitted := _by_rule(result)[-1][0]) is not lead:
            answers.append(_answer(result, fitted))
        answers.append(_calibrated(calibration))
        columns = [
            Column("impatience", "Impatience", "rate"),
            Column("risk_aversion", "Risk aversion", "number"),
        ]
        caption = f"Fitted from {years[0]:g}, and used for every emission year." if len(years) > 1 else ""
        cells = [(calibration.impatience, calibration.risk_aversion)]
        tables.append(Table(f"Calibrated to {calibration.target}", columns, cells, caption))
    if len(years) > 1:
        as_of = "Each value is as of its emission year"
    else:
        as_of = f"Values are as of {years[0]:g}, the emission year"
    impatience = "Impatience is continuous"
    if annual := [r.title for r in result.rules if isinstance(r, Ramsey) and r.compounding == "annual"]:
        impatience = f"Impatience compounds annually in {' and '.join(annual)}"
        if len(annual) < sum(isinstance(rule, Ramsey) for rule in result.rules):
            impatience += ", and is otherwise continuous"
    conventions = [
        f"{counted(result.count, 'path')}, {result.years[0]:g}-{result.years[-1]:g}. {as_of}.",
        f"Rates are real, with {result.compounding} compounding. {impatience}.",
    ]
    charts = Lazy(lambda: _charts(result))
    return Document("Discounting path by path", " ".join(answers), conventions, tables, charts, appendix)


def case_name(result: PathResults, value: PathValue) -> str:
    """The rule, and the emission year if there are several."""
    if len(result.emission_years) > 1:
        return f"{_rule_name(value)}, {value.emission_year:g}"
    return _rule_name(value)


def _answer(result: PathResults, first: PathValue) -> str:
    """One rule's leading statistic, in the first emission year and the last."""
    last = _by_rule(result)[result.results.index(first)][-1]
    mean = first.mean(first.statistic)
    name = _STATISTICS[first.statistic] if result.count > 1 else "value"
    is_calibrated = result.calibration and first.rule == result.calibration.rule.title
    rule = f"the rule {first.rule}" if is_calibrated else _rule_name(first)
    text = f"Under {rule}, the {name} is {show(mean.total, 'money')}"
    if last is not first:
        text += f" for emissions in {first.emission_year:g}"
    if mean.error:
        text += f", with a standard error of {float(f'{mean.error:.2g}'):,g}"
    if last is not first:
        text += f", and {show(last.mean(last.statistic).total, 'money')} for {last.emission_year:g}"
    return f"{text}."


def _calibrated(calibration: Calibration) -> str:
    t, points = calibration.t, calibration.worst_error * 100
    text = f"Impatience of {show(calibration.impatience, 'rate')} and "
    text += f"risk aversion of {calibration.risk_aversion:.4f} "
    if calibration.near_term is not None:
        text += f"hold the {NEAR_TERM}-year rate at {show(calibration.near_term, 'rate')}, and "
    text += f"match {calibration.target} to within {points:.3f} percentage points. "
    text += f"They are fitted to its spot rates in all of years {t[0]:g} to {t[-1]:g} alike."
    if calibration.risk_aversion < 5e-5:  # It is shown as 0.0000.
        text += " With no risk aversion, this is one flat rate on every path, unlike the EPA's rules."
    return text


def _table(
    result: PathResults,
    title: str,
    columns: Sequence[Column],
    cells: Callable[[PathValue], Iterable[Iterable[Cell]]],
    caption: str = "",
) -> Table:
    """Some rows for each result, led by its rule and, if there are several, its emission year."""
    has_years = len(result.emission_years) > 1
    labels = [_RULE, _YEAR] if has_years else [_RULE]
    body = []
    for values in _by_rule(result):
        for value in values:
            names: list[Cell] = [_rule_name(value)]
            if has_years:
                names.append(value.emission_year)
            body += [(*names, *row) for row in cells(value)]
    return Table(title, [*labels, *columns], body, caption)


def _value_table(result: PathResults, statistic: Statistic) -> Table:
    """The leading statistic comes first, with its standard error."""
    caption = "The certainty equivalent weights each path by its marginal utility in the emission year."
    value, error, equivalent, *others = _VALUE_COLUMNS
    columns = [value, error, equivalent, *others]
    if statistic == "certainty_equivalent":
        columns = [equivalent, _EQUIVALENT_ERROR, value, error, *others]
        caption += " It is what the EPA publishes."
    if any(each.beyond_horizon for each in result.results):
        caption = f"{CUT_FOOTNOTE} {caption}"
    else:
        columns.pop()
    return _table(
        result, "Value by rule", columns, lambda r: [[getattr(r, column.key) for column in columns]], caption
    ).without_empty_columns()


def _sectors(result: PathResults, statistic: Statistic) -> Table:
    names, columns = list(result.results[0].sectors), []
    for name in names:
        columns += [Column(name, name, "money"), Column(f"{name}_error", "+/-", "number")]

    def cells(value: PathValue) -> list[list[Cell]]:
        mean = value.mean(statistic)
        return [[*(x for name in names for x in (mean.sectors[name], mean.sector_errors[name])), mean.total]]

    return _table(
        result,
        f"{_STATISTICS[statistic].capitalize()} by sector",
        [*columns, Column(statistic, "Total", "money")],
        cells,
        "+/-: standard error.",
    )


def _spread(result: PathResults) -> Table:
    return _table(
        result,
        "The spread over paths, and what carries the value",
        [*(Column(str(q), f"{q:.0%}", "money") for q in result.results[0].quantiles), *_SPREAD_COLUMNS],
        lambda r: [(*r.quantiles.values(), *(getattr(r, column.key) for column in _SPREAD_COLUMNS))],
    )


def _horizons(result: PathResults) -> Table:
    columns = [Column("t", "Year", "whole")]
    for key, title in (("safe_rate", "Safe rate"), ("risky_rate", "Risky rate")):
        columns += [Column(key, title, "rate"), Column(f"{key}_error", "+/-", "rate")]
    columns += [Column("beta", "Beta", "ratio"), Column("beta_error", "+/-", "ratio")]
    return _table(
        result,
        "What the paths imply, by horizon",
        columns,
        lambda r: (asdict(horizon).values() for horizon in r.horizons),
        "The safe rate discounts a sure payment, and the risky rate the expected damage. "
        "+/-: standard error.",
    )


def _charts(result: PathResults) -> list[Chart]:
    charts = []
    if lead := result.lead:
        firsts = [values[0] for values in _by_rule(result)]
        when = f", for emissions in {result.emission_years[0]:g}" if len(result.emission_years) > 1 else ""
        rates = [
            Trace(
                f"{r.rule}, {side}",
                [h.t for h in r.horizons],
                [getattr(h, f"{side}_rate") for h in r.horizons],
                style,
            )
            for r in firsts[:3]
            for side, style in _STYLES.items()
        ]
        by_year = [Trace(_rule_name(r), result.years, r.by_year) for r in firsts]
        charts = [
            _distribution(firsts, result.weights, when),
            _values(result, lead.statistic),
            Chart(f"Expected discounted damage{when}", "Year", f"Present value ({_UNIT})", by_year),
            Chart(
                f"The rates that the paths imply{when}",
                "Years ahead",
                "Spot rate (% a year)",
                rates,
                percent=True,
            ),
        ]
    if calibration := result.calibration:
        traces = [
            Trace("From the paths", calibration.t, calibration.rates),
            Trace(calibration.target, calibration.t, calibration.target_rates, "dashed"),
        ]
        charts.append(
            Chart("The calibration", "Years ahead", "Safe rate (% a year, continuous)", traces, percent=True)
        )
    return charts


def _values(result: PathResults, statistic: Statistic) -> Chart:
    def trace(
        label: str, x: Sequence[str] | Sequence[float], results: Sequence[PathValue], style: Style
    ) -> Trace:
        means = [each.mean(statistic) for each in results]
        y, errors = np.array([(mean.total, mean.error) for mean in means], float).T
        return Trace(label, x, y, style, y - 2 * errors, y + 2 * errors)

    if len(years := result.emission_years) > 1:
        traces = [trace(_rule_name(values[0]), years, values, "line") for values in _by_rule(result)]
    else:
        traces = [trace("Value", [_rule_name(each) for each in result.results], result.results, "bars")]
    axis = f"{_STATISTICS[statistic].capitalize()} ({_UNIT})"
    return Chart("Value by rule, with two standard errors", "Emission year", axis, traces)


def _distribution(results: Sequence[PathValue], weights: np.ndarray, when: str) -> Chart:
    """A histogram for each rule. The axis says how far the tails run beyond it."""
    low, high = min(r.quantiles[0.01] for r in results), max(r.quantiles[0.99] for r in results)
    margin = max(0.05 * (high - low), 1e-3 * abs(high)) or 1.0
    edges = np.linspace(low - margin, high + margin, int(np.clip(2 * len(weights) ** 0.5, 10, 80)) + 1)
    shares = [np.histogram(r.values, edges, weights=weights)[0] for r in results]
    traces = [
        Trace(_rule_name(r), np.append(edges, edges[-1]), [0, *each, 0], "steps")
        for r, each in zip(results, shares, strict=True)
    ]
    least, most = (show(float(end([end(r.values) for r in results])), "money") for end in (np.min, np.max))
    axis = f"Value ({_UNIT})"
    if any(each.sum() < 1 - 1e-9 for each in shares):
        axis += f". All paths: {least} to {most}"
    title = f"The value over {counted(len(weights), 'path')}{when}"
    if len(results) == 1:
        title += f", under {_rule_name(results[0])}"
    return Chart(title, axis, "Share of paths (%)", traces, percent=True)


def _by_rule(result: PathResults) -> list[Sequence[PathValue]]:
    count = len(result.results) // len(result.emission_years)
    return [result.results[first::count] for first in range(count)]


def _rule_name(value: PathValue) -> str:
    """The name of the rule, starred if damages past its horizon are left out."""
    return f"{value.rule} *" if value.beyond_horizon else value.rule
