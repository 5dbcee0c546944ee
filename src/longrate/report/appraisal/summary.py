"""The page for whoever decides: the recommendation, its figures, what would change it, and one chart."""

from dataclasses import replace

import numpy as np

from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.arrays import Floats
from longrate.core.formatting import Cell
from longrate.core.text import listed
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, decimal_year, label_text
from longrate.report.appraisal.charts import by_time
from longrate.report.appraisal.doubts import doubts
from longrate.report.appraisal.measure import Measure
from longrate.report.appraisal.plain import Plain, in_quotes, short
from longrate.report.appraisal.sensitivities import tornado
from longrate.report.document import Chart, Column, Summary, Table, Trace

# With names cut short, these keep it to one page.
_MOST_ROWS, _MOST_BARS, _MOST_DOUBTS = 6, 8, 6


def summary(measure: Measure, title: str) -> Summary:
    plain = Plain(measure)
    several = len(plain.ranking) > 1
    return Summary(
        short(title, 120),
        _choice(plain) if several else _verdict(plain),
        _options_table(plain) if several else _lines_table(plain),
        doubts(plain)[:_MOST_DOUBTS],
        _options_chart(plain) if len(measure.options) > 1 else _one_option_chart(plain),
        _basis(plain),
    )


def _choice(plain: Plain) -> str:
    measure, appraisal = plain.measure, plain.measure.appraisal
    (best, second), subject = plain.ranking[:2], measure.options[0]
    against = f" against {short(measure.baseline)}" if measure.baseline else ""
    figure = f"{plain.noun}{against} is {plain.money(*plain.span(subject))}"
    if len(measure.winners) > 1:
        return f"These options come out level: {listed(map(short, measure.winners), 3)}. The {figure}."
    won, count = sum(appraisal.rank[x] == 1 for x in appraisal.by_option[best]), len(appraisal.by_curve)
    if not measure.is_led and won < count:
        return (
            f"The choice depends on the discount rates: {short(best)} is best on {won} of {count} sets. "
            f"For {short(subject)}, the {figure}."
        )
    if best == measure.baseline:
        return f"Stay with {short(best)}: nothing beats it. Next is {short(subject)}, whose {figure}."
    opening = f"Choose {short(best)}"
    if plain.is_net_benefit and plain.span(best)[-1] < 0:
        opening = f"{short(best)} is the best of these options, though its costs exceed its benefits"
    if measure.is_led and second != measure.baseline:
        margin = plain.result(best).merit - plain.result(second).merit
        figure += f", which is {plain.money(margin)} better than the next option, {short(second)}"
    return f"{opening}. Its {figure}."


def _verdict(plain: Plain) -> str:
    low, high = plain.span(option := plain.ranking[0])
    if not plain.is_net_benefit:
        return f"The {plain.noun} is {plain.money(low, high)}, valued at {_base(plain)}."
    if low > 0:
        opening = "exceed the costs by" if plain.result(option).pv_costs > 0 else "are worth"
        return f"The benefits {opening} {plain.money(low, high)}."
    if high < 0:
        return f"The costs exceed the benefits by {plain.money(-low, -high)}."
    if low == high:
        return "The benefits and the costs are level."
    return f"Whether it pays depends on the discount rates: its net benefit is {plain.money(low, high)}."


def _options_table(plain: Plain) -> Table:
    measure, shown = plain.measure, plain.measure.options[:_MOST_ROWS]
    burden = "damage" if measure.appraisal.burden == "damages" else "cost"
    whole = f"{'Yearly' if measure.annual else 'Total'} {burden}"
    one = f"{plain.currency}1" if len(plain.currency) == 1 else "unit"
    if measure.baseline:
        costs, benefits = "Extra cost", "Extra benefit"
    elif any("damage" in plain.result(x).flows.roles for x in shown):
        costs, benefits = "Cost", "Damage less benefit" if plain.sign < 0 else "Benefit less damage"
    else:
        costs, benefits = "Cost", "Benefit"
    rows: list[dict[str, Cell]] = []
    for option in shown:
        own, row = plain.result(option), dict[str, Cell](Option=short(option))
        baseline = measure.appraisal.baseline_of(own)
        if measure.is_led and not plain.only_costs:
            spent, got = (_sides(own) - (_sides(baseline) if baseline else 0)).tolist()
            row |= {costs: plain.number(spent), benefits: plain.number(plain.sign * got)}
            row[f"Benefit per {one} of cost"] = got / spent if spent > 0 < got else None
        elif measure.is_led and baseline:
            row[whole] = plain.number(-own.merit)
        rows.append(row | {plain.noun.capitalize(): _figure(plain, option)})
    left = len(measure.options) - len(shown)
    title = f"Against {short(measure.baseline)}" if measure.baseline else "The options"
    return Table(
        title + (", year for year" if measure.annual else "") + _in_unit(plain),
        [Column(key, key, "ratio" if at else "text") for at, key in enumerate(rows[0])],
        [list(row.values()) for row in rows],
        f"The workings have {left} more." * bool(left),
    )


def _sides(result: Valuation) -> Floats:
    """An option's costs and its benefits, in the measure that ranks it."""
    return result.weight * np.array([result.pv_costs, result.pv_benefits])


def _lines_table(plain: Plain) -> Table:
    option = plain.ranking[0]
    lines = list(plain.line_values(option).items()) if plain.measure.is_led else []
    if len(lines) > _MOST_ROWS:
        rest = lines[_MOST_ROWS - 1 :]
        lines[_MOST_ROWS - 1 :] = [(f"{len(rest)} other items", sum(value for _, value in rest))]
    rows = [(short(name, 70), plain.number(value)) for name, value in lines]
    rows += [(plain.noun.capitalize(), _figure(plain, option))] * (len(rows) > 1)
    columns = [Column("line", "Item"), Column("value", f"Value at {_base(plain)}", "money")]
    return Table(f"What it is made of{_in_unit(plain)}", columns, rows)


def _figure(plain: Plain, option: str) -> str:
    return " to ".join(dict.fromkeys(map(plain.number, plain.span(option))))


def _in_unit(plain: Plain) -> str:
    return f", in {plain.unit}" * bool(plain.measure.appraisal.unit)


def _axis(plain: Plain) -> str:
    return f"{plain.noun.capitalize()} ({plain.unit})"


def _options_chart(plain: Plain) -> Chart:
    measure, shown = plain.measure, plain.measure.options[:_MOST_ROWS]
    spans = [
        [x for case in (measure, *measure.comparable(option).values()) for x in plain.span(option, case)]
        for option in shown
    ]
    middle = np.array([np.median([measure.figures[x].value for x in measure.headline(o)]) for o in shown])
    low, high = (plain.factor * np.array([*map(end, spans)]) for end in (min, max))
    title = plain.noun.capitalize() + (f" against {short(measure.baseline)}" if measure.baseline else "")
    if (low < high).any():
        title += f"; lines span the {'tests' if measure.is_led else 'discount rates'}"
    bars = Trace(plain.noun, shown, plain.sign * plain.factor * middle, "bars", low, high)
    return Chart(title, "", _axis(plain), [bars])


def _one_option_chart(plain: Plain) -> Chart:
    measure, factor = plain.measure, plain.sign * plain.factor
    option = measure.options[0]
    if chart := tornado(measure, _MOST_BARS):
        labels = ("Answer holds", "Answer changes")
        traces = [
            replace(trace, label=label, y=factor * np.asarray(trace.y))
            for trace, label in zip(chart.traces, labels, strict=False)
        ]
        title, start = f"How each test moves the {plain.noun}", factor * measure.span(option)[0]
        return Chart(title, "", _axis(plain), traces, bars_from=start)
    t, _, values = by_time(measure, result := plain.result(option))
    base = decimal_year(measure.appraisal.timeline.base)
    kept = np.unique(np.linspace(0, len(t) - 1, min(len(t), 400)).round().astype(int))
    title = f"How the {plain.noun} builds up" + f", on {in_quotes(result.curve)}" * (not measure.is_led)
    x = np.append(t[kept], t[-1:]) + base  # Each total holds until the next time.
    trace = Trace(plain.noun, x, np.append(0, factor * np.cumsum(values)[kept])[: len(x)], "steps")
    return Chart(title, "Year", _axis(plain), [trace])


def _when(label: Label) -> str:
    return "year " * (decimal_year(label) < FIRST_CALENDAR_YEAR) + label_text(label)


def _base(plain: Plain) -> str:
    return _when(plain.measure.appraisal.timeline.base)


def _basis(plain: Plain) -> str:
    appraisal, results = plain.measure.appraisal, list(map(plain.result, plain.ranking))
    labels = [x.flows.labels[at] for x in results for at in range(x.within.any(axis=0).sum())]
    ends = (_when(end(labels, key=decimal_year)) for end in (min, max) if labels)
    period = " to ".join(dict.fromkeys(ends))
    prices = f", in {appraisal.price_year} prices" * bool(appraisal.price_year)
    rates = f"the rates {in_quotes(results[0].curve)}" if plain.measure.is_led else "several standard rates"
    warnings = sum(x.level == "warning" and not x.unsettled for x in appraisal.note_records)
    return (
        f"The figures cover {period}{prices}. " * bool(period)
        + f"Later amounts count for less: they are discounted to {_base(plain)} at {rates}. "
        + "The workings follow"
        + f", with {warnings} warning{'s' * (warnings > 1)} to read" * bool(warnings)
        + "."
    )
