"""What a project's files held when it was saved, and how they differ now."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from longrate.core.cashflows import Option
from longrate.core.errors import InputError
from longrate.core.notes import Note, note
from longrate.core.text import listed, quoted
from longrate.core.timing import label_text
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import FlowLine, OptionLayout
from longrate.files.words import name_key
from longrate.project.keys import AsRead, OptionKeys, WhenSaved
from longrate.project.record import Project


def total_of(line: FlowLine) -> float:
    """The sum of a line's numbers as they are written, to ten figures. 0 if they are no amounts."""
    try:
        return float(f"{sum(np.nansum(line_amounts(*part)) for part in line.parts):.10g}")
    except InputError:
        return 0.0


def snapshot(option: OptionLayout, flows: Option) -> WhenSaved:
    counted = option.counted
    prices = dict.fromkeys(str(line.prices) for line in flows.lines if line.prices)
    return WhenSaved(
        years=(label_text(option.times[0]), label_text(option.times[-1])),
        unit=listed(dict.fromkeys(line.unit.text for line in counted if line.unit and not line.unit_doubt)),
        prices=listed(prices),
        totals={line.name: total_of(line) for line in option.lines if line.named or line.role != "ignore"},
    )


def likeness(entry: OptionKeys, option: OptionLayout) -> float:
    """How like an option is to what a saved entry held. 0 unless half its lines keep a name or a total."""
    then = (
        entry.when_saved.totals if entry.when_saved else dict.fromkeys((entry.as_read or AsRead()).names, 0.0)
    )
    now = {name_key(line.name): total_of(line) for line in option.lines}
    kept = [
        name for name, total in then.items() if name_key(name) in now or (total and total in now.values())
    ]
    if 2 * len(kept) < len(then):
        return 0.0
    pairs = ((abs(then[name]), abs(now.get(name_key(name), then[name]))) for name in kept)
    return len(kept) + sum(min(pair) / max(pair) for pair in pairs if max(pair))


def changes_since_saved(
    project: Project, options: Sequence[tuple[str, WhenSaved | None, WhenSaved]]
) -> Iterator[Note]:
    """Each of `options` is a name, with what its entry held then and holds now."""
    pairs = [(name, then, now) for name, then, now in options if then]
    options_by_change: dict[str, list[str]] = {}
    for name, then, now in pairs:
        if text := "; ".join(_differences(then, now)):
            options_by_change.setdefault(text, []).append(name)
    for text, names in options_by_change.items():
        where = f", in {listed(names)}" if len(options) > 1 else ""
        yield note("changes", f"Since the project was saved{where}: {text}.")
    if options_by_change and project.base is None and len(pairs) == len(options):
        first = min((then.years[0] for _, then, _ in pairs), key=_order)
        first_now = min((now.years[0] for _, _, now in pairs), key=_order)
        if first != first_now:
            fact = f"The base is the first time in the files, so it has moved from {first} to {first_now}."
            yield note("changes", fact)


def _order(label: str) -> tuple[int, str]:
    return len(label), label


def _differences(then: WhenSaved, now: WhenSaved) -> Iterator[str]:
    old, new = ({name_key(name): name for name in each.totals} for each in (then, now))
    both = [key for key in new if key in old]
    lines = {
        "new lines": [new[key] for key in new if key not in old],
        "lines gone": [old[key] for key in old if key not in new],
        "other totals in": [
            new[x] for x in both if not math.isclose(then.totals[old[x]], now.totals[new[x]])
        ],
    }
    yield from (f"{what} {listed(map(quoted, names))}" for what, names in lines.items() if names)
    if then.years != now.years:
        yield f"the years are {' to '.join(now.years)}, and were {' to '.join(then.years)}"
    if then.prices != now.prices:
        yield f"the prices are {now.prices or 'not stated'}, and were {then.prices or 'not stated'}"
    if then.unit != now.unit:
        yield f"the unit is {now.unit or 'not stated'}, and was {then.unit or 'not stated'}"
