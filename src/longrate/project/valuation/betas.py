"""Each line's own beta: a number, or by year from a file or from a line of its table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from longrate.analysis.appraisal.terms import Basis
from longrate.core.arrays import Floats, finite_number
from longrate.core.cashflows import CashFlows, Line, Option
from longrate.core.errors import InputError, about, nearest
from longrate.core.notes import Note, answer, note, question
from longrate.core.results import InputFile
from longrate.core.text import listed, quoted
from longrate.core.timing import decimal_years, label_text
from longrate.files.extract.flows import figures_of
from longrate.files.extract.series import extract_series
from longrate.files.flow_lines import FlowLine, OptionLayout
from longrate.files.hints import Hints
from longrate.files.words import name_key, words
from longrate.project.keys import LineKeys
from longrate.project.reading.cache import WorkbookCache
from longrate.project.reading.flows import ProjectFlows, layouts_of
from longrate.project.record import Project
from longrate.project.storage.writing import names_a_table
from longrate.project.valuation.line_terms import Place, for_options, line_key


@dataclass(frozen=True, eq=False)
class YearlyBetas:
    """A beta for each flow of one line that is discounted."""

    times: Floats  # From the origin, as is the base.
    base: float
    betas: Floats
    fault: str  # What is missing, if anything. It matters only under a curve that prices risk.
    line: str

    def complete(self) -> list[float]:
        if self.fault:
            raise InputError(self.fault).about("lines", self.line, "beta")
        return self.betas.tolist()


Beta = float | YearlyBetas


class _BetaTable(NamedTuple):
    name: str  # With its place.
    betas: Mapping[float, float]  # By decimal year.


@dataclass
class LineBetas:
    by_line: dict[Place, Beta] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    inputs: list[InputFile] = field(default_factory=list)


def betas_of(
    project: Project,
    flows: CashFlows,
    line_keys: Mapping[Place, LineKeys],
    basis: Basis,
    workbooks: WorkbookCache,
) -> LineBetas:
    result = LineBetas()
    layouts = {layout.name: layout for layout in layouts_of(flows)}
    for option in flows.options:
        keys = {line.name: line_keys.get((option.name, line.name), LineKeys()) for line in option.every_line}
        betas = {name: each.beta for name, each in keys.items() if each.beta is not None}
        if (layout := layouts.get(option.name)) and layout.betas:
            betas = _with_table_betas(project, flows, option, layout, betas, basis, result.notes)
        for line in option.every_line:
            if line.name not in betas:
                continue
            with about("lines", line.name, "beta"):
                beta = _resolved(betas[line.name], layout, workbooks, result)
            if isinstance(beta, _BetaTable):
                beta = _by_year(beta, option, line, keys[line.name].delay or 0.0, basis, project)
            if beta is not None:
                result.by_line[option.name, line.name] = beta
    return result


def _resolved(
    beta: Any, layout: OptionLayout | None, workbooks: WorkbookCache, result: LineBetas
) -> Beta | _BetaTable | None:
    if isinstance(beta, Real):
        return finite_number(beta, "beta")
    if names_a_table(beta):
        return _in_file(beta, workbooks, result)
    if beta == "":
        return None
    lines = layout.lines if layout else ()
    line = next((line for line in lines if name_key(line.name) == name_key(str(beta))), None)
    if layout is None or line is None:
        names = [line.name for line in lines if line.role == "ignore"]
        hint = f" {nearest(str(beta), names)}" if names else ""
        raise InputError(f"beta must be a number, a file, or the name of a line, not {beta!r:.40}.{hint}")
    name = line.name
    if line.role != "ignore":
        raise InputError(f'{quoted(name)} holds betas, yet counts as money. Give it role = "ignore".')
    figures = figures_of(line)
    years = decimal_years(list(figures)).tolist()
    return _BetaTable(f"{quoted(name)} in {layout.name}", dict(zip(years, figures.values(), strict=True)))


def _in_file(source: Any, workbooks: WorkbookCache, result: LineBetas) -> _BetaTable:
    from longrate.files.reader import SeriesFiles  # Most runs never load that reader.

    book = workbooks.open(source, Hints())
    files = SeriesFiles([book], Hints())
    if len(lines := files.lines(None)) != 1:
        names = listed(quoted(line.name) for line in lines)
        raise InputError(f"{book.name} has {names}. Give it one column of years, and one of betas.")
    series = extract_series(lines, files.remarks, book.inputs)
    (betas,) = series.columns.values()
    result.inputs += book.inputs
    known = ~np.isnan(betas)
    return _BetaTable(book.name, dict(zip(series.times[known].tolist(), betas[known].tolist(), strict=True)))


def _by_year(
    table: _BetaTable, option: Option, line: Line, delay: float, basis: Basis, project: Project
) -> YearlyBetas | None:
    """A beta stays with its amount, however that is delayed. None if no flow of the line is discounted."""
    times = basis.timeline.place(option)[1] + basis.lateness(option, basis.timing) + delay
    due = np.flatnonzero((line.amounts != 0) & (times > basis.timeline.offset))
    if not due.size:
        return None
    betas = _looked_up(table.betas, decimal_years(option.times)[due], project)
    missing = [label_text(option.times[at]) for at in due[np.isnan(betas)]]
    fault = (
        f"{table.name} has no beta for {listed(missing, 3)}, when {quoted(line.name)} has a flow. Add one."
    )
    return YearlyBetas(times[due], basis.timeline.offset, betas, fault if missing else "", line.name)


def _looked_up(betas: Mapping[float, float], years: Floats, project: Project) -> Floats:
    """A date takes its year's beta, and missing years are filled in as the amounts are. NaN for none."""
    known = sorted(betas)
    values = np.array([betas[year] for year in known])
    if known and project.hold:
        return np.append(np.nan, values)[np.searchsorted(known, years, "right")]
    if known and project.interpolate:
        return np.interp(years, known, values, left=np.nan, right=np.nan)
    return np.array([betas.get(year, betas.get(year // 1, np.nan)) for year in years.tolist()])


def _with_table_betas(
    project: Project,
    flows: CashFlows,
    option: Option,
    layout: OptionLayout,
    betas: dict[str, Any],
    basis: Basis,
    notes: list[Note],
) -> dict[str, Any]:
    """The lines' `betas`, with those that their table gives for lines that the user gave none."""
    is_later = basis.timeline.place(option)[0] + basis.lateness(option, basis.timing) > 0
    later = [line for line in option.lines if line.amounts[is_later].any()]
    chosen = dict(betas)
    named = {name_key(beta) for beta in betas.values() if isinstance(beta, str)}
    for column in layout.betas:
        if name_key(column.name) in named:
            continue
        owners = _owners(column, later)
        lines = [line for line in owners if line.name not in betas]
        if project.beta is not None or not lines or "" in named:
            notes.append(note("beta", f"The betas under {quoted(column.name)} are not used."))
            continue
        likeliest = [line for line in lines if line.role != "cost"] or lines
        chosen |= {line.name: column.name for line in likeliest}
        fact = f"{quoted(column.name)} is taken as the beta, year by year, of {_names(likeliest)}."
        is_only_match = len(owners) == 1 and len(_rivals(layout, later, owners)) == 1
        if is_only_match and not _is_left_out(column, flows):
            notes.append(note("beta", fact))
        else:
            notes.append(for_options(_question(fact, column, likeliest, lines), [option.name], flows))
    return chosen


def _owners(column: FlowLine, lines: Sequence[Line]) -> list[Line]:
    """The lines that a heading such as "Carbon beta" names; or if it names none, all of them."""
    rest = set(words(column.name)) - {"beta", "betas", "β", "of", "for"}
    return [line for line in lines if rest and rest <= set(words(line.name))] or list(lines)


def _rivals(layout: OptionLayout, lines: Sequence[Line], owners: Sequence[Line]) -> list[FlowLine]:
    """The columns of betas that could be those of the same lines."""
    return [column for column in layout.betas if set(_owners(column, lines)) & set(owners)]


def _is_left_out(column: FlowLine, flows: CashFlows) -> bool:
    """Whether the user set it aside, and so may not want it used at all."""
    sources = flows.sources if isinstance(flows, ProjectFlows) else []
    return column.outside or any(source.has_user_role(name_key(column.name)) for source in sources)


def _question(fact: str, column: FlowLine, likeliest: Sequence[Line], lines: Sequence[Line]) -> Note:
    groups = {f"It is that of {_names(each)}": each for each in (likeliest, lines)}
    if len(likeliest) > 1:
        groups |= {f"It is that of {_names([line])} alone": [line] for line in likeliest[:3]}
    answers = [
        answer(label, *(line_key(line.name, "beta", column.name) for line in each))
        for label, each in groups.items()
    ]
    unused = answer("It is not to be used", *(line_key(line.name, "beta", "") for line in lines))
    return question("beta", fact, [*answers, unused], line=likeliest[0].name)


def _names(lines: Sequence[Line]) -> str:
    return listed((quoted(line.name) for line in lines), 4)
