"""A project's price index, from its keys `deflator` and `inflation`."""

from typing import TYPE_CHECKING, Any

import numpy as np

from longrate.analysis.appraisal.prices import PriceIndex, YearlyValues
from longrate.core.compounding import as_rate
from longrate.core.errors import InputError, about
from longrate.core.settings import Setting
from longrate.project.keys import DeflatorKind
from longrate.project.reading.cache import WorkbookCache
from longrate.project.record import Project
from longrate.project.storage.writing import names_a_model, names_a_table

if TYPE_CHECKING:
    from longrate.project.valuation.inflation_curves import IndexFile


def price_index(
    project: Project, base_year: int, workbooks: WorkbookCache
) -> tuple[PriceIndex | None, list["IndexFile"]]:
    """The index, and the files that it comes from. `deflator_kind` is the deflator's, if there is one."""
    files, rate, kind = [], None, project.deflator_kind
    if project.deflator is not None:
        with about("deflator"):
            files.append(_index_file(project.deflator, kind, base_year, workbooks, of_rates=False))
    with about("inflation"):
        if names_a_table(project.inflation) or names_a_model(project.inflation):
            own_kind = None if files else kind
            files.append(_index_file(project.inflation, own_kind, base_year, workbooks, of_rates=True))
        elif project.inflation is not None and (rate := as_rate(project.inflation, "Inflation")) <= -1:
            raise InputError("Inflation must be above -100%.")
    if kind and not files:
        message = f"{Setting('deflator_kind')} has no effect without {Setting('deflator')}. Leave it out."
        raise InputError(message).about("deflator_kind")
    if not files:
        return None if rate is None else PriceIndex(None, rate), files
    levels = files[0].levels if len(files) == 1 else _continued(files[0].levels, files[1].levels)
    return PriceIndex(levels, rate, ends_with_file=project.inflation is not None and rate is None), files


def _index_file(
    source: Any, kind: DeflatorKind | None, base_year: int, workbooks: WorkbookCache, *, of_rates: bool
) -> "IndexFile":
    from longrate.project.valuation.deflators import deflator_in
    from longrate.project.valuation.inflation_curves import IndexFile, inflation_curve_in

    if curve := inflation_curve_in(source, kind, base_year, workbooks, of_rates=of_rates):
        return curve
    file = deflator_in(source, kind, workbooks, of_rates=of_rates)
    if not base_year:
        raise InputError(
            f"The flows count years from 0, so {file.values.name} needs {Setting('base')} or "
            f"{Setting('price_year')}."
        )
    return IndexFile(file.values, file.inputs, file.doubts, is_by_calendar_year=True)


def _continued(deflator: YearlyValues, later: YearlyValues) -> YearlyValues:
    """The deflator, and after its last year the yearly rises of another index."""
    last = deflator.years[-1]
    if later.years[0] > last:
        raise InputError(
            f"{deflator.name} ends in {last:g}, and {later.name} starts with the rise after "
            f"{later.years[0]:g}. Add the years between to one of them."
        ).about("inflation")
    after = later.years > last
    levels = later.values[after] * deflator.values[-1] / np.interp(last, later.years, later.values)
    return YearlyValues(
        f"{deflator.name}, then {later.name}",
        np.append(deflator.years, later.years[after]),
        np.append(deflator.values, levels),
        [*deflator.places, *np.array(later.places)[after].tolist()],
    )
