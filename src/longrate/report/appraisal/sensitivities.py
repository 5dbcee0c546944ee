"""What the named sensitivities do to an appraisal: a sentence, tables and a tornado chart."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from longrate.core.formatting import Cell
from longrate.core.text import listed, quoted
from longrate.project.run import Appraisal
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.document import Chart, Column, Table, Trace

MOST_ACROSS = 4
_MOST_NAMED = 3


def reversals(measure: Measure) -> dict[str, Measure]:
    """The sensitivities in which another option is best, or in which the only option's value changes sign."""
    best = measure.appraisal.ranking[0]
    if len(measure.appraisal.by_option) > 1:
        return {name: case for name, case in measure.sensitivities.items() if best not in case.winners}
    signs = np.sign(measure.span(best))
    comparable = measure.comparable(best).items()
    return {name: case for name, case in comparable if (np.sign(case.span(best)) != signs).any()}


def reversals_by_winner(measure: Measure) -> dict[str, list[str]]:
    """The names of those sensitivities, by the option that is best in them."""
    names: dict[str, list[str]] = {}
    for name, case in reversals(measure).items():
        names.setdefault(case.winners[0], []).append(name)
    return names


def sentence(measure: Measure) -> str:
    """Whether the answer holds in the sensitivities, with no full stop."""
    if not (count := len(measure.sensitivities)):
        return ""
    changed, several = reversals(measure), len(measure.appraisal.by_option) > 1
    noun = "sensitivity" if count == 1 else f"{count} sensitivities"
    subject = "The choice" if several else "Its sign"
    if not changed:
        if measure.appraisal.burden and not several:
            return _range_of_burden(measure, noun)
        return f"{subject} is the same in {'the' if count < 3 else 'all'} {noun}"
    if several:
        which = "; ".join(
            f"{option} is best with {listed(map(quoted, names), _MOST_NAMED)}"
            for option, names in reversals_by_winner(measure).items()
        )
    else:
        which = listed(map(quoted, changed), _MOST_NAMED)
    where = f"{len(changed)} of the {noun}" if count > 1 else f"the {noun}"
    return f"{subject} changes in {where}: {which}"


def _range_of_burden(measure: Measure, noun: str) -> str:
    """The sign of a lone cost or damage says nothing, so its range is given instead."""
    option = measure.options[0]
    if not (cases := measure.comparable(option).values()):
        return ""
    values = [value for case in cases for value in case.span(option)]
    where = f"{len(cases)} of the {noun}" if len(cases) < len(measure.sensitivities) else f"the {noun}"
    return f"It is {measure.between(values)} in {where}"


def value_table(measure: Measure, most: int | None = None) -> Table:
    """A row for each sensitivity, and a column for each option or for the `most` that are best."""
    cases = [("As appraised", measure), *measure.sensitivities.items()]
    every_option = list(dict.fromkeys(option for _, case in cases for option in case.options))
    options, several = every_option[:most], len(measure.appraisal.by_option) > 1 or len(every_option) > 1
    rows: list[list[Cell]] = []
    remarks = ["In brackets: the rank among all the options."] if several else []
    for name, case in cases:
        cells = [_cell(measure, case, option, ranked=several) for option in options]
        remarks += _remarks(measure, name, case)
        if any("*" in cell for cell in cells):
            remarks.append("* Without the flows past the curve's horizon.")
        label = name if measure.is_comparable_with(case) else f"{name} †"
        rows.append([label, *cells, " = ".join(case.winners) if several else _change(measure, case)])
    columns = [
        Column("sensitivity", "Sensitivity"),
        *(Column(f"value {at}", x if several else measure.heading, "money") for at, x in enumerate(options)),
        Column("best", "Best") if several else Column("change", "Change", "change"),
    ]
    title = f"{measure.title} by sensitivity"
    if len(options) < len(every_option):
        title += f": the best {len(options)} of {len(every_option)} options"
    return Table(title, columns, rows, " ".join(dict.fromkeys(remarks)))


def _remarks(measure: Measure, name: str, case: Measure) -> Iterator[str]:
    """What the caption must say for one row to be read rightly."""
    if not measure.is_comparable_with(case):
        yield f"† {quoted(name)} gives the {case.description}."
    elif case is not measure and case.has_leading_curve and len(case.appraisal.by_curve) > 1:
        yield "Each row is under the first of its curves."
    if not case.has_leading_curve:
        yield "A range is across the standard curves."


def _cell(measure: Measure, case: Measure, option: str, *, ranked: bool) -> str:
    if option not in case.appraisal.by_option:
        return ""
    text = "baseline" if option == case.baseline else measure.between(case.span(option))
    if case.is_cut(option):
        text += " *"
    if ranked:
        text += f" ({case.rank(option)})"
    return text


def _change(measure: Measure, case: Measure) -> float | None:
    option = measure.options[0]
    if case is measure or not (
        measure.has_leading_curve and case.has_leading_curve and measure.is_comparable_with(case)
    ):
        return None
    old, new = measure.span(option)[0], case.span(option)[0]
    return (new - old) / abs(old) if old else None


def definitions(measure: Measure) -> Table:
    appraisal = measure.appraisal
    rows = []
    if isinstance(appraisal, Appraisal):
        rows = [(keys["name"], "; ".join(_settings(keys))) for keys in appraisal.project.sensitivities]
    columns = [Column("sensitivity", "Sensitivity"), Column("changes", "What it changes")]
    caption = (
        "A scale multiplies the line's own, and a delay adds to it. Any other setting replaces the project's."
    )
    return Table("The sensitivities", columns, rows, caption)


def _settings(keys: Mapping[str, Any]) -> Iterator[str]:
    for key, value in keys.items():
        if key == "lines":
            yield from (f"{quoted(line)}: {_written(line_keys)}" for line, line_keys in value.items())
        elif key != "name":
            yield f"{key} = {_written(value)}"


def _written(value: Any) -> str:
    match value:
        case Mapping():
            return ", ".join(f"{key} = {_written(x)}" for key, x in value.items())
        case list() | tuple():
            return ", ".join(map(_written, value))
        case PurePath():
            return value.name
    return str(getattr(value, "name", value)) or "none"


def tornado(measure: Measure, most: int = 25) -> Chart | None:
    """The leading option's figure in each sensitivity, with the largest move at the top."""
    option = measure.options[0]
    cases = {name: case for name, case in measure.comparable(option).items() if case.has_leading_curve}
    if not (measure.has_leading_curve and cases):
        return None
    start, changed = measure.span(option)[0], reversals(measure)
    names = sorted(cases, key=lambda name: -abs(cases[name].span(option)[0] - start))[:most]
    values = np.array([cases[name].span(option)[0] for name in names])
    is_reversed = np.array([name in changed for name in names])
    cut = [name for name in names if cases[name].is_cut(option)]
    labels = [f"* {name}" if name in cut else name for name in names]
    several = len(measure.appraisal.by_option) > 1
    answer = "choice" if several else "sign"
    traces = [Trace(f"Same {answer}", labels, np.where(is_reversed, np.nan, values), "bars")]
    if is_reversed.any():
        traces.append(Trace(f"Other {answer}", labels, np.where(is_reversed, values, np.nan), "bars"))
    title = f"{option}: {measure.name} by sensitivity" if several else f"{measure.title} by sensitivity"
    if len(names) < len(cases):
        title += f", for the {len(names)} largest moves"
    if cut:
        title += " (* cut at its horizon)"
    axis = f"{measure.heading} ({measure.unit}); the line is as appraised"
    return Chart(title, "", axis, traces, bars_from=start)
