"""The measures that an appraisal has only if its lines have weights, public costs or outputs."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple

from longrate.analysis.appraisal.measures import Measures
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.formatting import Cell, Kind, show
from longrate.core.text import quoted
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.document import Column, Table

_MOST_OPTIONS = 12
_OPTION, _CURVE = Column("option", "Option"), Column("curve", "Curve")


class FurtherMeasure(NamedTuple):
    key: Literal["weighted_npv", "return_on_public_cost", "unit_cost"]
    title: str
    kind: Kind
    value: Callable[[Measures], float | None]
    output: str = ""  # For a unit cost.

    @property
    def name(self) -> str:
        return self.title[0].lower() + self.title[1:]


def further_measures(appraisal: Valuations) -> list[FurtherMeasure]:
    found = []
    if appraisal.has_weights:
        found.append(FurtherMeasure("weighted_npv", "Value with distributional weights", "money", _weighted))
    if appraisal.has_public_costs:
        title = "Return on public sector cost"
        found.append(FurtherMeasure("return_on_public_cost", title, "ratio", _return_on_public_cost))
    for output, each in units_in_words(appraisal).items():
        value = partial(Measures.unit_cost, name=output)
        found.append(FurtherMeasure("unit_cost", f"Cost for {each}", "price", value, output))
    return found


def _weighted(measures: Measures) -> float:
    """Against a baseline, a burden is shown as the amount that is avoided."""
    return measures.weighted_npv * (measures.option.flows.sense if measures.other else 1)


def _return_on_public_cost(measures: Measures) -> float | None:
    return measures.return_on_public_cost


def units_in_words(appraisal: Valuations) -> dict[str, str]:
    """For each output, words such as "each MWh". They name the line unless its unit tells it apart."""
    counts = Counter(appraisal.output_units.values())
    return {
        name: f"each {unit}" if unit and counts[unit] == 1 else f"each unit of {quoted(name)}"
        for name, unit in appraisal.output_units.items()
    }


def sentences(measure: Measure) -> Iterator[str]:
    """Under the leading curve, and with no full stops."""
    if not measure.has_leading_curve:
        return
    appraisal = measure.appraisal
    several = len(appraisal.by_option) > 1
    for further in further_measures(appraisal):
        values = {x: further.value(appraisal.measures[measure.headline(x)[0]]) for x in measure.options}
        if not (known := {option: value for option, value in values.items() if value is not None}):
            continue
        if further.key == "unit_cost" and min(known.values()) <= 0:
            continue  # Options that pay their way have no order by it: more output would look worse.
        is_cost = further.key == "unit_cost" or (bool(appraisal.burden) and not measure.baseline)
        option = (min if is_cost else max)(known, key=known.__getitem__)
        figure = show(known[option], further.kind) + ("" if further.kind == "ratio" else measure.unit_suffix)
        if len(known) > 1:
            yield f"{option} has the {'lowest' if is_cost else 'highest'} {further.name}: {figure}"
        else:
            yield f"{f'For {option}, the' if several else 'The'} {further.name} is {figure}"


def further_tables(measure: Measure) -> list[Table]:
    """The best options under the leading curve; or with none, the best option under each."""
    appraisal, options = measure.appraisal, measure.options[:_MOST_OPTIONS]
    if measure.has_leading_curve and len(appraisal.by_option) > 1:
        results = [measure.headline(option)[0] for option in options]
    else:
        results = appraisal.by_option[options[0]]
    tables = [_cost_effectiveness(measure, results, output) for output in appraisal.output_units]
    if appraisal.has_weights or appraisal.has_public_costs:
        tables.insert(0, _weights_and_public_costs(measure, results))
    return tables


def _labels(measure: Measure, result: Valuation) -> list[Cell]:
    return [result.option if len(measure.appraisal.by_option) > 1 else None, measure.curve_of(result)]


def _against(measure: Measure) -> str:
    return f", against {measure.baseline}" if measure.baseline else ""


def _weights_and_public_costs(measure: Measure, results: Sequence[Valuation]) -> Table:
    appraisal, unweighted = measure.appraisal, Measure(measure.appraisal, measure.baseline)
    further = [each for each in further_measures(appraisal) if each.key != "unit_cost"]
    columns = [_OPTION, _CURVE, Column("npv", unweighted.heading, "money")]
    columns += [Column(each.key, each.title, each.kind) for each in further]
    columns.append(Column("public_cost", "Public sector cost", "money"))
    rows = []
    for result in results:
        measures = appraisal.measures[result]
        row = [
            *_labels(measure, result),
            unweighted.figure(result).value,
            *(x.value(measures) for x in further),
        ]
        rows.append([*row, measures.public_cost if appraisal.has_public_costs else None])
    captions = []
    if appraisal.has_weights:
        captions.append("Every other figure is unweighted.")
    if appraisal.has_public_costs:
        captions.append("Return: the benefits less the other costs, over the public sector's costs.")
    return Table(f"Further measures{_against(measure)}", columns, rows, " ".join(captions))


def incremental_cells(appraisal: Valuations, result: Valuation, output: str) -> tuple[Cell, Cell]:
    """The cost for each further unit, and the option over which that is."""
    step = appraisal.efficient_steps[result.curve, output].get(result.option)
    if step is None:
        return "dominated", None
    return (step.unit_cost(output), step.other.option) if step.other else (None, None)


def _cost_effectiveness(measure: Measure, results: Sequence[Valuation], output: str) -> Table:
    appraisal = measure.appraisal
    columns = [
        *(_OPTION, _CURVE),
        Column("net_cost", "Net cost", "money"),
        Column("output", "Discounted output", "money"),
        Column("unit_cost", f"Cost for {units_in_words(appraisal)[output]}", "price"),
        Column("incremental", "Incremental", "price"),
        Column("over", "over"),
    ]
    rows = []
    for result in results:
        measures = appraisal.measures[result]
        figures = measures.net_cost, measures.output(output), measures.unit_cost(output)
        rows.append([*_labels(measure, result), *figures, *incremental_cells(appraisal, result, output)])
    caption = "Net cost: the present value of the costs, less any benefits."
    if len(appraisal.by_option) > 1:
        caption += (
            " Incremental: the cost for each further unit. Dominated: another option, or a mix of two, gives "
            "as much for less. The ranking by value counts only money."
        )
    return Table(f"Cost-effectiveness: {output}{_against(measure)}", columns, rows, caption)


def by_sensitivity(measure: Measure, most: int) -> list[Table]:
    """A table for each further measure that the appraisal or any sensitivity has, of the best options."""
    cases = {"As appraised": measure, **measure.sensitivities}
    of_cases = {name: {x.title: x for x in further_measures(case.appraisal)} for name, case in cases.items()}
    kinds = {title: each.kind for further in of_cases.values() for title, each in further.items()}
    options = measure.options[:most]

    def cell(name: str, title: str, option: str) -> Cell:
        case, further = cases[name], of_cases[name].get(title)
        if further is None or not case.has_leading_curve or option not in case.options:
            return None
        return further.value(case.appraisal.measures[case.headline(option)[0]])

    tables = []
    for title, kind in kinds.items():
        columns = [Column("sensitivity", "Sensitivity"), *(Column(x, x, kind) for x in options)]
        rows = [
            [
                name if measure.is_comparable_with(case) else f"{name} †",
                *(cell(name, title, x) for x in options),
            ]
            for name, case in cases.items()
        ]
        if any(value is not None for row in rows for value in row[1:]):
            tables.append(Table(f"{title}, by sensitivity", columns, rows))
    return tables
