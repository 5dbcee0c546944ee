"""The page for whoever decides: what was found, its figures, what would change it, and one chart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.arrays import Floats
from longrate.core.formatting import Cell
from longrate.core.text import listed, tidy
from longrate.core.timing import decimal_year
from longrate.report.appraisal.charts import by_time
from longrate.report.appraisal.further_measures import further_measures
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.appraisal.sensitivities import tornado
from longrate.report.appraisal.summary_basis import basis
from longrate.report.appraisal.summary_caveats import caveats
from longrate.report.appraisal.summary_wording import SummaryWording, in_quotes, short_name
from longrate.report.document import Chart, Column, Summary, Table, Trace

# With names cut short, these keep it to one page.
_MOST_ROWS, _MOST_BARS, _MOST_CAVEATS = 6, 8, 6
_LONGEST_JUDGEMENT, _MOST_MEASURES = 400, 2


def summary(measure: Measure, title: str) -> Summary:
    wording = SummaryWording(measure)
    several = len(wording.ranking) > 1
    finding = _first_option(wording) if several else _verdict_on_one_option(wording)
    return Summary(
        short_name(title, 120),
        f"{finding} {_further_measures(wording)}".rstrip(),
        _options_table(wording) if several else _lines_table(wording),
        caveats(wording)[:_MOST_CAVEATS],
        _options_chart(wording) if len(measure.options) > 1 else _one_option_chart(wording),
        basis(wording),
        _recommendation(wording),
    )


def _recommendation(wording: SummaryWording) -> str:
    """Only the analyst recommends: no one measure decides (the Green Book, 6.96)."""
    measure, preferred = wording.measure, wording.measure.appraisal.words.preferred
    judgement = short_name(tidy(measure.appraisal.words.judgement or ""), _LONGEST_JUDGEMENT)
    if preferred is None:
        return judgement
    text = f"The analyst recommends {short_name(preferred)}"
    if preferred not in measure.winners and measure.has_leading_curve:
        gap = wording.result(wording.ranking[0]).merit - wording.result(preferred).merit
        text += f", though on the amounts that have a price it is {wording.money(gap)} behind"
    return f"{text}. {judgement}".rstrip()


def _further_measures(wording: SummaryWording) -> str:
    """Those of the option that the finding is about. One that pays its way has no cost for each unit."""
    measure, appraisal = wording.measure, wording.measure.appraisal
    if not measure.has_leading_curve:
        return ""
    option = measure.options[0]
    parts = []
    for further in further_measures(appraisal):
        if (value := further.value(appraisal.measures[wording.result(option)])) is None:
            continue
        if further.key == "weighted_npv":
            parts.append(f"With distributional weights, its present value is {wording.money(value)}.")
        elif further.key == "unit_cost" and value > 0:
            parts.append(f"Its {short_name(further.name, 60)} is {wording.price(value)}.")
    return " ".join(parts[:_MOST_MEASURES])


def _first_option(wording: SummaryWording) -> str:
    measure, appraisal = wording.measure, wording.measure.appraisal
    (best, second), subject = wording.ranking[:2], measure.options[0]
    against = f" against {short_name(measure.baseline)}" if measure.baseline else ""
    figure = f"{wording.noun}{against} is {wording.money(*wording.span(subject))}"
    if len(measure.winners) > 1:
        return f"These options come out level: {listed(map(short_name, measure.winners), 3)}. The {figure}."
    won, count = sum(appraisal.rank[x] == 1 for x in appraisal.by_option[best]), len(appraisal.by_curve)
    if not measure.has_leading_curve and won < count:
        return (
            f"The order depends on the discount rates: {short_name(best)} has {wording.superlative} on "
            f"{won} of {count} sets. For {short_name(subject)}, the {figure}."
        )
    opening = f"{short_name(best)} has {wording.superlative}"
    if best == measure.baseline:
        return f"{opening}. Next is {short_name(subject)}, whose {figure}."
    if wording.is_net_benefit and wording.span(best)[-1] < 0:
        opening += ", though its costs exceed its benefits"
    if measure.has_leading_curve and second != measure.baseline:
        margin = wording.result(best).merit - wording.result(second).merit
        figure += f", which is {wording.money(margin)} better than the next option, {short_name(second)}"
    return f"{opening}. Its {figure}."


def _verdict_on_one_option(wording: SummaryWording) -> str:
    low, high = wording.span(option := wording.ranking[0])
    if not wording.is_net_benefit:
        return f"The {wording.noun} is {wording.money(low, high)}, valued at {wording.base}."
    if low > 0:
        opening = "exceed the costs by" if wording.result(option).pv_costs > 0 else "are worth"
        return f"The benefits {opening} {wording.money(low, high)}."
    if high < 0:
        return f"The costs exceed the benefits by {wording.money(-low, -high)}."
    if low == high:
        return "The benefits and the costs are level."
    return f"Whether it pays depends on the discount rates: its net benefit is {wording.money(low, high)}."


def _options_table(wording: SummaryWording) -> Table:
    measure, options = wording.measure, wording.measure.shortlist(_MOST_ROWS)
    side_headings = _side_headings(wording, options)
    rows = [_option_row(wording, option, side_headings) for option in options]
    title = f"Against {short_name(measure.baseline)}" if measure.baseline else "The options"
    if measure.annual:
        title += ", year for year"
    left_out = len(measure.options) - len(options)
    return Table(
        title + _in_unit(wording),
        [Column(key, key, "text" if key == "Option" else "ratio") for key in rows[0]],
        [list(row.values()) for row in rows],
        f"The workings have {left_out} more." if left_out else "",
    )


def _side_headings(wording: SummaryWording, options: Sequence[str]) -> tuple[str, str]:
    """The headings of the column of costs and of the column of benefits."""
    if wording.measure.baseline:
        return "Extra cost", "Extra benefit"
    if any("damage" in wording.result(option).flows.roles for option in options):
        return "Cost", "Damage less benefit" if wording.sign < 0 else "Benefit less damage"
    return "Cost", "Benefit"


def _option_row(wording: SummaryWording, option: str, side_headings: tuple[str, str]) -> dict[str, Cell]:
    """The cells by their headings."""
    measure, result = wording.measure, wording.result(option)
    baseline = measure.appraisal.baseline_of(result)
    row: dict[str, Cell] = {"Option": short_name(option)}
    if measure.has_leading_curve and not wording.only_costs:
        sides = _costs_and_benefits(result)
        if baseline:
            sides -= _costs_and_benefits(baseline)
        cost, benefit = sides.tolist()
        row.update(zip(side_headings, map(wording.number, (cost, wording.sign * benefit)), strict=True))
        one = f"{wording.currency}1" if len(wording.currency) == 1 else "unit"
        has_ratio = measure.appraisal.measures[result].bcr is not None and cost > 0 and benefit > 0
        row[f"Benefit per {one} of cost"] = benefit / cost if has_ratio else None
    elif measure.has_leading_curve and baseline:
        burden = "damage" if measure.appraisal.burden == "damages" else "cost"
        row[f"{'Yearly' if measure.annual else 'Total'} {burden}"] = wording.number(-result.merit)
    row[wording.noun.capitalize()] = _figure(wording, option)
    if measure.has_leading_curve:
        for further in [each for each in further_measures(measure.appraisal) if each.output][:1]:
            unit_cost = further.value(measure.appraisal.measures[result])
            row[short_name(further.title)] = wording.price(unit_cost) if unit_cost and unit_cost > 0 else None
    return row


def _costs_and_benefits(result: Valuation) -> Floats:
    """An option's costs and its benefits, in the measure that ranks it."""
    return result.rank_factor * np.array([result.pv_costs, result.pv_benefits])


def _lines_table(wording: SummaryWording) -> Table:
    option = wording.ranking[0]
    lines = list(wording.line_values(option).items()) if wording.measure.has_leading_curve else []
    if len(lines) > _MOST_ROWS:
        rest = lines[_MOST_ROWS - 1 :]
        lines[_MOST_ROWS - 1 :] = [(f"{len(rest)} other items", sum(value for _, value in rest))]
    rows = [(short_name(name, 70), wording.number(value)) for name, value in lines]
    if len(rows) > 1:
        rows.append((wording.noun.capitalize(), _figure(wording, option)))
    columns = [Column("line", "Item"), Column("value", f"Value at {wording.base}", "money")]
    return Table(f"What it is made of{_in_unit(wording)}", columns, rows)


def _figure(wording: SummaryWording, option: str) -> str:
    return " to ".join(dict.fromkeys(map(wording.number, wording.span(option))))


def _in_unit(wording: SummaryWording) -> str:
    return f", in {wording.unit}" if wording.measure.appraisal.unit else ""


def _axis(wording: SummaryWording) -> str:
    return f"{wording.noun.capitalize()} ({wording.unit})"


def _options_chart(wording: SummaryWording) -> Chart:
    measure, options = wording.measure, wording.measure.shortlist(_MOST_ROWS)
    spans = [
        [x for case in (measure, *measure.comparable(option).values()) for x in wording.span(option, case)]
        for option in options
    ]
    middle = np.array([np.median([measure.figures[x].value for x in measure.headline(o)]) for o in options])
    low, high = (wording.factor * np.array([*map(end, spans)]) for end in (min, max))
    title = wording.noun.capitalize() + (
        f" against {short_name(measure.baseline)}" if measure.baseline else ""
    )
    if (low < high).any():
        title += f"; lines span the {'tests' if measure.has_leading_curve else 'discount rates'}"
    bars = Trace(wording.noun, options, wording.sign * wording.factor * middle, "bars", low, high)
    return Chart(title, "", _axis(wording), [bars])


def _one_option_chart(wording: SummaryWording) -> Chart:
    measure, factor = wording.measure, wording.sign * wording.factor
    option = measure.options[0]
    if chart := tornado(measure, _MOST_BARS):
        labels = ("Answer holds", "Answer changes")
        traces = [
            replace(trace, label=label, y=factor * np.asarray(trace.y))
            for trace, label in zip(chart.traces, labels, strict=False)
        ]
        title, start = f"How each test moves the {wording.noun}", factor * measure.span(option)[0]
        return Chart(title, "", _axis(wording), traces, bars_from=start)
    t, _, values = by_time(measure, result := wording.result(option))
    base = decimal_year(measure.appraisal.timeline.base)
    kept = np.unique(np.linspace(0, len(t) - 1, min(len(t), 400)).round().astype(int))
    title = f"How the {wording.noun} builds up"
    if not measure.has_leading_curve:
        title += f", on {in_quotes(result.curve)}"
    x = np.append(t[kept], t[-1:]) + base  # Each total holds until the next time.
    trace = Trace(wording.noun, x, np.append(0, factor * np.cumsum(values)[kept])[: len(x)], "steps")
    return Chart(title, "Year", _axis(wording), [trace])
