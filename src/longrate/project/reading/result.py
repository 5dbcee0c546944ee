"""How a file was understood: the result of `read`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.results import Result
from longrate.core.series import Series
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_years
from longrate.files.headings import mentions
from longrate.files.layout import Layout
from longrate.files.reader import SeriesFiles
from longrate.files.remarks import Omission
from longrate.files.vocabularies import any_of
from longrate.files.words import role_of
from longrate.project.reading.flows import ProjectFlows
from longrate.project.record import Project


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Reading(Result):
    """A file's columns as written, over ascending decimal years, with NaN where there is no value."""

    times: Floats
    columns: Mapping[str, Floats]
    roles: Mapping[str, str]  # Of cash-flow lines. Series have none.
    set_aside: tuple[Omission, ...]
    tables: Sequence[Layout]
    found: ProjectFlows | Series
    annual: bool = False

    @property
    def project(self) -> Project | None:
        return self.found.project if isinstance(self.found, ProjectFlows) else None

    def _fields(self) -> Mapping[str, Any]:
        set_aside = [{"what": str(each), "why": each.why} for each in self.set_aside]
        checks = self.found.reconciliation if isinstance(self.found, ProjectFlows) else []
        return {
            "times": self.times,
            "columns": self.columns,
            "roles": self.roles,
            "set_aside": set_aside,
            "reconciliation": [each.to_dict() for each in checks],
        }

    @classmethod
    def of_flows(cls, flows: ProjectFlows) -> "Reading":
        years = [decimal_years(option.times) for option in flows.options]
        times, columns, roles = np.unique(np.concatenate(years)), {}, {}
        for option, amounts, own in zip(flows.options, flows.amounts, years, strict=True):
            for line, stated in zip(option.every_line, amounts.stated, strict=True):
                name = f"{option.name}: {line.name}" if len(years) > 1 else line.name
                columns[name], roles[name] = np.full(len(times), np.nan), line.role
                columns[name][times.searchsorted(own[stated])] = line.amounts[stated]
        return cls(
            times=times,
            columns=columns,
            roles=roles,
            set_aside=flows.omissions,
            tables=list(dict.fromkeys(table for layout in flows.layouts for table in layout.tables)),
            found=flows,
            note_records=flows.note_records,
            inputs=flows.inputs,
        )

    @classmethod
    def of_series(cls, series: Series, files: SeriesFiles, annual: bool) -> "Reading":
        return cls(
            times=series.times,
            columns=series.columns,
            roles={},
            set_aside=tuple(dict.fromkeys(files.remarks.omissions)),
            tables=list(files.origins),
            found=series,
            annual=annual,
            note_records=series.note_records,
            inputs=series.inputs,
        )


def is_history(files: SeriesFiles) -> bool:
    """Whether files hold economic series, and not cash flows."""
    tables = list(files.origins)
    first, last = min(table.years.min() for table in tables), max(table.years.max() for table in tables)
    names = [text for table in tables for line in table.lines for text in (line.name, *line.sections)]
    money = any(role_of(name) or re.search(any_of("series", "money_within"), name.lower()) for name in names)
    if first >= FIRST_CALENDAR_YEAR and last < date.today().year + 2:
        return first < 1980 or not money or bool(files.listed_countries)
    return not money and any(mentions(name, "series", "statistics") for name in names)
