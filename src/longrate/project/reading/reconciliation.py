"""What to do where a reading differs from its file's own figures: ask, unless the user asked for it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

from longrate.core.formatting import show
from longrate.core.notes import Note, answer, question
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.files.flow_lines import Doubt, FlowLine, StatedFigure
from longrate.files.reader import Check, reconcile
from longrate.files.words import name_key, same_name
from longrate.project.keys import LineKeys
from longrate.project.reading import additions
from longrate.project.reading.sources import OptionSource
from longrate.project.record import Project


class Agreement(Enum):
    AGREES = auto()
    AS_ASKED = auto()
    IN_QUESTION = auto()


@dataclass(frozen=True)
class Reconciled:
    check: Check
    outcome: Agreement

    def to_dict(self) -> dict[str, Any]:
        check = self.check
        own = {"place": check.figure.place, "stated": check.figure.stated}
        return {"option": check.option, **own, "computed": check.computed, "agrees": check.agrees}


def figure_named(figure: StatedFigure) -> str:
    return f"{quoted(figure.name)} ({figure.place})" if figure.name else figure.place


def reconciled(
    project: Project, sources: list[OptionSource], notes: list[Note]
) -> tuple[list[OptionSource], list[Reconciled]]:
    """The sources, with a doubt on each line behind a gap. A gap with no such line goes into `notes`."""
    result, outcomes = [], []
    for source in sources:
        gaps = _Gaps(project, source, sources)
        checks = reconcile(source.option, source.as_found)
        own = [Reconciled(check, gaps.outcome(check)) for check in checks]
        open_checks = [each.check for each in own if each.outcome is Agreement.IN_QUESTION]
        doubts = dict(pair for check in reversed(open_checks) for pair in gaps.line_doubts(check))
        unexplained = [check for check in open_checks if gaps.needs_own_question(check)]
        if unexplained and not doubts:
            notes.append(_question(unexplained, source, len(sources) > 1))
        lines = tuple(replace(x, doubt=doubts[x]) if x in doubts else x for x in source.option.lines)
        result.append(source.with_lines(lines))
        outcomes += own
    return result, outcomes


@dataclass(frozen=True)
class _Gaps:
    """Who answers for the gaps between one source and its file's figures."""

    project: Project
    source: OptionSource
    sources: list[OptionSource]

    def outcome(self, check: Check) -> Agreement:
        if check.agrees:
            return Agreement.AGREES
        names = filter(None, (check.figure.name, check.figure.place))
        if any(same_name(name, waived) for name in names for waived in self.project.differs_from):
            return Agreement.AS_ASKED
        lines_asked = all(self._is_asked(line, check) for line in check.suspects)
        rest_asked = not check.unexplained or self._times_left_out_on_purpose
        units_asked = not any(x.unit_doubt and x.unit_doubt.disputed for x in self.source.option.counted)
        return Agreement.AS_ASKED if lines_asked and rest_asked and units_asked else Agreement.IN_QUESTION

    def line_doubts(self, check: Check) -> Iterator[tuple[FlowLine, Doubt]]:
        lines = [x for x in check.suspects if not (self._is_asked(x, check) or self._is_in_doubt(x))]
        if lines:  # One question then covers the saved roles behind the same gap.
            lines += [line for line in check.suspects if line.doubt and line.doubt.kind == "changed"]
        ways = {
            "The file counts {}, but the reading does not.": [x for x in lines if x.role == "ignore"],
            "The reading counts {}, but the file does not.": [
                x for x in lines if check.suspects[x] == "ignore"
            ],
            "They count {} on opposite sides.": [
                x for x in lines if "ignore" not in (x.role, check.suspects[x])
            ],
        }
        sentences = [way.format(listed((x.shown for x in own), 20)) for way, own in ways.items() if own]
        fact = " ".join([_difference(check), *sentences])
        for line in lines:
            yield line, Doubt("reconciliation", fact, check.suspects[line])

    def needs_own_question(self, check: Check) -> bool:
        """Whether a gap that no line explains is not already asked about, as formulas or as times."""
        formulas = any(each.unsettled and each.kind == "formulas" for each in self.source.option.doubts)
        times = self.project.is_stored and self._has_rows_left_out
        return check.unexplained and not (formulas or times)

    def _is_asked(self, line: FlowLine, check: Check) -> bool:
        if self.source.has_user_role(name_key(line.name)):
            return True
        if self.project.reading_keys(self.source.keys).get("columns"):  # They say which lines count.
            return "ignore" in (line.role, check.suspects[line])
        return line.outside and additions.is_accounted_for(line, self.source, self.sources)

    def _is_in_doubt(self, line: FlowLine) -> bool:
        """Whether a line is asked about already. A gap says more than a mark, or than how a line looks."""
        if line.doubt is None or line.doubt.kind == "chosen":
            return False
        marked = self.source.lines.get(name_key(line.name), LineKeys()).assumed
        return not marked or any(line.doubt == each.doubt for each in self.source.as_found.lines)

    @property
    def _has_rows_left_out(self) -> bool:
        tables = self.source.option.tables
        return any(additions.rows_left_out(self.source, table, self.sources) for table in tables)

    @property
    def _times_left_out_on_purpose(self) -> bool:
        return any(table.rows_outside for table in self.source.option.tables) and not self._has_rows_left_out


def _difference(check: Check) -> str:
    stated, computed = (show(amount, "money") for amount in (check.figure.stated, check.computed))
    if stated == computed:
        return f"The reading differs from the file's own {figure_named(check.figure)} at some times."
    return f"The file's own {figure_named(check.figure)} comes to {stated}, but the reading gives {computed}."


def _question(checks: list[Check], source: OptionSource, one_of_several: bool) -> Note:
    counted = listed((line.shown for line in source.option.counted), 12)
    fact = f"{' '.join(map(_difference, checks))} No one line explains the gap. The reading counts {counted}."
    advice = "If they should, correct the file or the lines that are read."
    waiver = Setting("differs_from", tuple(check.figure.place for check in checks))
    name = source.option.name
    made = replace(
        question("reconciliation", fact, [answer("They need not agree", waiver)], advice), option=name
    )
    return made.within(name) if one_of_several else made
