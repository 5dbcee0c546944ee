"""What the named sensitivities do to an appraisal: a sentence, tables and a tornado chart."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from longrate.core.formatting import Cell
from longrate.core.text import listed, quoted
from longrate.project.run import Appraisal
from longrate.report.appraisal.measure import Measure
from longrate.report.document import Chart, Column, Table, Trace

MOST_ACROSS = 4
_MOST_NAMED = 3


def upsets(measure: Measure) -> dict[str, Measure]:
    """The sensitivities in which another option is best, or in which the only option's value changes sign."""
    best = measure.appraisal.ranking[0]
    if len(measure.appraisal.by_option) > 1:
        return {name: case for name, case in measure.cases.items() if best not in case.winners}
    signs = np.sign(measure.span(best))
    comparable = measure.comparable(best).items()
    return {name: case for name, case in comparable if (np.sign(case.span(best)) != signs).any()}


def upsets_by_winner(measure: Measure) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name, case in upsets(measure).items():
        found.setdefault(case.winners[0], []).append(name)
    return found


def sentence(measure: Measure) -> str:
    if not (count := len(measure.cases)):
        return ""
    changed, noun = upsets(measure), "sensitivity" if count == 1 else f"{count} sensitivities"
    subject = "The choice" if len(measure.appraisal.by_option) > 1 else "Its sign"
    if measure.appraisal.burden and len(measure.appraisal.by_option) == 1 and not changed:
        option = measure.options[0]
        like = measure.comparable(option).values()
        values, some = (
            [x for case in like for x in case.span(option)],
            f"{len(like)} of " * (len(like) < count),
        )
        return f"It is {measure.between(values)} in {some}the {noun}" if values else ""
    if not changed:
        return f"{subject} is the same in {'the' if count < 3 else 'all'} {noun}"
    if len(measure.appraisal.by_option) > 1:
        parts = [
            f"{option} is best with {listed(map(quoted, names), _MOST_NAMED)}"
            for option, names in upsets_by_winner(measure).items()
        ]
    else:
        parts = [listed(map(quoted, changed), _MOST_NAMED)]
    return f"{subject} changes in {f'{len(changed)} of ' * (count > 1)}the {noun}: {'; '.join(parts)}"


def value_table(measure: Measure, most: int | None = None) -> Table:
    """A row for each sensitivity, and a column for each option or for the `most` that are best."""
    appraisal = measure.appraisal
    every = [*measure.options, *(x for case in measure.cases.values() for x in case.options)]
    options = list(dict.fromkeys(every))
    shown, several = options[:most], len(appraisal.by_option) > 1 or len(options) > 1
    rows: list[list[Cell]] = []
    remarks = ["In brackets: the rank among all the options."] * several
    for name, case in [("As appraised", measure), *measure.cases.items()]:
        cells = [_cell(measure, case, option, ranked=several) for option in shown]
        if not measure.is_like(case):
            unit = f" ({case.appraisal.unit})" * bool(case.appraisal.unit)
            prices = f", in {case.appraisal.price_year} prices" * bool(case.appraisal.price_year)
            remarks.append(f"† {quoted(name)} gives the {case.name}{unit}{prices}.")
        elif case is not measure and case.is_led and len(case.appraisal.by_curve) > 1:
            remarks.append("Each row is under the first of its curves.")
        if not case.is_led:
            remarks.append("A range is across the standard curves.")
        if any("*" in cell for cell in cells):
            remarks.append("* Without the flows past the curve's horizon.")
        label = name + " †" * (not measure.is_like(case))
        rows.append([label, *cells, " = ".join(case.winners) if several else _change(measure, case)])
    columns = [
        Column("sensitivity", "Sensitivity"),
        *(Column(f"value {at}", x if several else measure.heading, "money") for at, x in enumerate(shown)),
        Column("best", "Best") if several else Column("change", "Change", "change"),
    ]
    part = f": the best {len(shown)} of {len(options)} options" * (len(shown) < len(options))
    return Table(f"{measure.title} by sensitivity{part}", columns, rows, " ".join(dict.fromkeys(remarks)))


def _cell(measure: Measure, case: Measure, option: str, *, ranked: bool) -> str:
    if option not in case.appraisal.by_option:
        return ""
    cut = not all(map(case.is_whole, case.headline(option)))
    text = "baseline" if option == case.baseline else measure.between(case.span(option))
    return text + " *" * cut + f" ({case.place(option)})" * ranked


def _change(measure: Measure, case: Measure) -> float | None:
    option = measure.options[0]
    if case is measure or not (measure.is_led and case.is_led and measure.is_like(case)):
        return None
    old, new = measure.span(option)[0], case.span(option)[0]
    return (new - old) / abs(old) if old else None


def definitions(measure: Measure) -> Table:
    appraisal = measure.appraisal
    said = appraisal.project.sensitivities if isinstance(appraisal, Appraisal) else ()
    rows = [(x["name"], "; ".join(_settings({k: v for k, v in x.items() if k != "name"}))) for x in said]
    columns = [Column("sensitivity", "Sensitivity"), Column("changes", "What it changes")]
    caption = (
        "A scale multiplies the line's own, and a delay adds to it. Any other setting replaces the project's."
    )
    return Table("The sensitivities", columns, rows, caption)


def _settings(keys: Mapping[str, Any]) -> Iterator[str]:
    for key, value in keys.items():
        if key == "lines":
            yield from (f"{quoted(line)}: {_written(own)}" for line, own in value.items())
        else:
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
    cases = {name: case for name, case in measure.comparable(option).items() if case.is_led}
    if not (measure.is_led and cases):
        return None
    start, changed = measure.span(option)[0], upsets(measure)
    names = sorted(cases, key=lambda name: -abs(cases[name].span(option)[0] - start))[:most]
    values = np.array([cases[name].span(option)[0] for name in names])
    upset = np.array([name in changed for name in names])
    cut = [not all(map(cases[name].is_whole, cases[name].headline(option))) for name in names]
    labels = ["* " * star + name for name, star in zip(names, cut, strict=True)]
    several = len(measure.appraisal.by_option) > 1
    kinds = {
        "Same choice" if several else "Same sign": ~upset,
        "Other choice" if several else "Other sign": upset,
    }
    traces = [Trace(kind, labels, np.where(own, values, np.nan), "bars") for kind, own in kinds.items()]
    title = f"{option}: {measure.name}" if several else measure.title
    title += " by sensitivity" + f", for the {len(names)} largest moves" * (len(names) < len(cases))
    return Chart(
        title + " (* cut at its horizon)" * any(cut),
        "",
        f"{measure.heading} ({measure.unit}); the line is as appraised",
        traces[: 1 + int(upset.any())],
        bars_from=start,
    )
