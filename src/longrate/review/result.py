"""What `audit` returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

from longrate import catalog
from longrate.analysis.appraisal.schedule_rules import SUCCESSORS, rules_of
from longrate.core.compounding import percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.results import InputFile, Result
from longrate.files.checked import CheckedValue, CheckedWorkbook, Finding
from longrate.project.curve_specs import load_curve
from longrate.project.reading.cache import WorkbookCache
from longrate.project.record import Project
from longrate.project.run import read_flows
from longrate.review.restating import Restated, has_health_rate, restated
from longrate.review.schedules import is_superseded, may_follow_old_green_book, schedules_of


@dataclass(frozen=True, kw_only=True)
class AuditedValue(CheckedValue):
    schedule: str | None = None
    restated: Mapping[str, Restated] = field(default_factory=dict)  # By the name of its curve.
    line_count: int = 0
    years: tuple[float, float] = (0.0, 0.0)  # Of its first and last flows, from year 0.

    @property
    def values(self) -> dict[str, float | None]:
        return {name: each.value for name, each in self.restated.items()}

    @property
    def remarks(self) -> list[str]:
        return list(dict.fromkeys(remark for each in self.restated.values() for remark in each.remarks))

    def effect(self, finding: Finding) -> float | None:
        """How far putting a finding right would move this value."""
        return None if finding.corrected is None or self.saved is None else finding.corrected - self.saved

    def in_brief(self) -> "AuditedValue":
        """Without the flows and cells that only a full report shows, so that many take little memory."""
        return replace(
            self,
            lines=(),
            factor_runs=(),
            if_superseded=None,
            findings=[replace(finding, excerpts=()) for finding in self.findings],
            restated={name: each._replace(lines=()) for name, each in self.restated.items()},
        )

    def to_dict(self) -> dict[str, Any]:
        keys = (
            "cell",
            "label",
            "saved",
            "recomputed",
            "rate",
            "schedule",
            "values",
            "conventions",
            "unchecked",
        )
        findings = [
            {key: getattr(x, key) for key in ("kind", "cells", "text", "corrected")} for x in self.findings
        ]
        lines = [
            {
                "name": line.name,
                "value": line.value,
                "values": {name: each.lines[at] for name, each in self.restated.items() if each.lines},
            }
            for at, line in enumerate(self.lines)
        ]
        more = {"headline": self.is_headline, "option": self.option or None, "remarks": self.remarks}
        return {**{key: getattr(self, key) for key in keys}, **more, "findings": findings, "lines": lines}


class Fault(NamedTuple):
    """One mistake, with each present value that it moves. The first is the likeliest to matter."""

    finding: Finding
    moved: list[tuple[AuditedValue, Finding]]


@dataclass(frozen=True)
class AuditedWorkbook:
    file: str
    error: str | None = None
    present_values: Sequence[AuditedValue] = ()
    unchecked: Sequence[str] = ()
    inputs: tuple[InputFile, ...] = ()

    @property
    def is_checked(self) -> bool:
        return any(value.recomputed is not None for value in self.present_values)

    @property
    def headlines(self) -> list[AuditedValue]:
        return [value for value in self.present_values if value.is_headline]

    @cached_property
    def faults(self) -> list[Fault]:
        faults: list[Fault] = []
        for value in self.present_values:
            for finding in value.findings:
                earlier = (each for each in faults if each.moved[-1][0] is not value)
                if fault := next((each for each in earlier if each.finding.is_same_mistake(finding)), None):
                    fault.moved.append((value, finding))
                else:
                    faults.append(Fault(finding, [(value, finding)]))
        return faults

    def ranking(self, curve: str | None = None) -> list[str]:
        """Its options from best to worst, as saved or under a curve. Empty unless each has a value."""
        options = [value for value in self.headlines if value.option]
        figures = [value.saved if curve is None else value.values.get(curve) for value in options]
        if len(options) < 2 or None in figures:
            return []
        sign = 1 if any(value.is_cost for value in options) else -1
        ranked = sorted(zip(options, figures, strict=True), key=lambda pair: sign * (pair[1] or 0.0))
        return [value.option for value, _ in ranked]

    @property
    def curve_names(self) -> list[str]:
        return list(dict.fromkeys(name for value in self.present_values for name in value.restated))

    def to_dict(self) -> dict[str, Any]:
        ranking = {
            name or "saved": order for name in (None, *self.curve_names) if (order := self.ranking(name))
        }
        values = [value.to_dict() for value in self.present_values]
        return {
            "file": self.file,
            "error": self.error,
            "present_values": values,
            "unchecked": self.unchecked,
            "ranking": ranking,
        }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Audit(Result):
    """What `audit` found.

    Attributes
    ----------
    workbooks
        One for each file, with its `file`, `error` and `present_values`. Each of those has the `cell`,
        `label`, `saved`, `recomputed`, `rate`, `schedule`, `values` and `findings` of the JSON form.
    findings
        Those of all the workbooks, with each mistake once.

    Examples
    --------
    >>> result = longrate.audit(longrate.write_example("bypass"))
    >>> [finding.kind for finding in result.findings]
    ['typed-over', 'superseded', 'short-range']
    """

    workbooks: Sequence[AuditedWorkbook]
    curves: Mapping[str, Curve]  # Those that were asked for.
    request: Project | None = None  # Of one workbook: its file, with those curves as they were given.

    @property
    def project(self) -> Project | None:
        """The one workbook's headline values as options, to go on to a full appraisal."""
        return None if self.request is None else project_for(self.request, self.workbooks[0])

    @property
    def findings(self) -> list[Finding]:
        return [fault.finding for workbook in self.workbooks for fault in workbook.faults]

    @property
    def curve_names(self) -> list[str]:
        """Those that were asked for, and then the successors of old schedules."""
        return list(
            dict.fromkeys([*self.curves, *(name for each in self.workbooks for name in each.curve_names)])
        )

    def curve(self, name: str) -> Curve:
        return self.curves[name] if name in self.curves else catalog.entry(name).curve()

    def _fields(self) -> Mapping[str, Any]:
        return {"workbooks": [workbook.to_dict() for workbook in self.workbooks]}


def project_for(request: Project, workbook: AuditedWorkbook) -> Project:
    """With the rule for health that came with a new schedule, so that it gives the audit's own values."""
    headlines = [value for value in workbook.headlines if value.lines]
    if not headlines:
        raise InputError(
            f"No present value in {workbook.file} could be followed, so there is no project to write."
        )
    file = request.options[0].file
    options = [{"file": file, "cell": value.cell, "name": value.option or None} for value in headlines]
    keys: dict[str, Any] = {"options": options, "curves": request.curves or workbook.curve_names or None}
    first = (
        load_curve(keys["curves"][0], strict=False)
        if keys["curves"] and isinstance(keys["curves"][0], str)
        else None
    )
    if first and (growth := rules_of(first).health_growth):
        lines = (
            line
            for value in headlines
            for line in value.lines
            if has_health_rate(line.years, line.factors, value)
        )
        keys["lines"] = {line.name: {"growth": percent(growth)} for line in lines}
    return read_flows(request.replace(**keys), WorkbookCache(), strict=False).project


def audited(file: str, checked: CheckedWorkbook, curves: Mapping[str, Curve]) -> AuditedWorkbook:
    values: list[AuditedValue] = []
    for value in checked.values:
        is_old_already = any(finding.kind == "superseded" for each in values for finding in each.findings)
        values.append(
            _audited(value, curves, checked.names_green_book, is_known=value.is_part and is_old_already)
        )
    return AuditedWorkbook(file, None, values, checked.unchecked)


def _audited(
    value: CheckedValue, curves: Mapping[str, Curve], names_green_book: bool, *, is_known: bool
) -> AuditedValue:
    """`is_known` if this is a part of a result that has the finding that its schedule is old."""
    result = AuditedValue(**{each.name: getattr(value, each.name) for each in fields(value)})
    if not value.lines:
        return result
    names = [name for name in schedules_of(value, names_green_book) if name]
    schedule = min(names, key=lambda name: name.endswith("-health"), default=None)
    conventions = list(value.conventions)
    successor = SUCCESSORS.get(schedule or "")
    if schedule is None and may_follow_old_green_book(value):
        successor = SUCCESSORS["uk-2003"]
        conventions.append(f"If its 3.5% is the UK Treasury's rate, {successor} has replaced that.")
    if successor:
        curves = {**curves, successor: curves.get(successor) or catalog.entry(successor).curve()}
    under = {name: restated(value, curve) for name, curve in curves.items()}
    findings = list(value.findings)
    if schedule and is_superseded(schedule) and not is_known:
        findings += _superseded(value, schedule, successor, under)
    result = replace(
        result,
        schedule=schedule,
        restated=under,
        conventions=conventions,
        line_count=len(value.lines),
        years=(min(line.years.min() for line in value.lines), max(line.years.max() for line in value.lines)),
    )
    return replace(result, findings=sorted(findings, key=lambda finding: -abs(result.effect(finding) or 0.0)))


def _superseded(
    value: CheckedValue, schedule: str, successor: str | None, under: Mapping[str, Restated]
) -> Iterator[Finding]:
    if value.if_superseded is None:
        return
    text = f"The factors are those of {schedule}, which has been replaced"
    if successor is None:
        yield replace(value.if_superseded, text=f"{text}. The catalog does not have its successor.")
    else:
        text = " ".join([f"{text} by {successor}.", *under[successor].remarks])
        yield replace(value.if_superseded, text=text, corrected=under[successor].value)
