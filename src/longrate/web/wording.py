"""Settings as the page names them: by the labels of its fields."""

from longrate.core.settings import Setting
from longrate.flags import as_flag
from longrate.project.record import ROLE_KEYS

FIELDS = {
    "sheet": "Sheet",
    "time": "Time column",
    "columns": "Only these lines",
    "time_cells": "Time cells",
    "name_cells": "Name cells",
    "unit": "Unit",
    "decimal": "Decimal mark",
    "dates": "Dates",
    "interpolate": "Fill in missing years",
    "base": "Base year or date",
    "inflation": "Inflation",
    "baseline": "Baseline",
    "extend": "Extend curves past their horizon",
}


def as_field(setting: Setting) -> str:
    if role := ROLE_KEYS.get(setting.name):
        return f"the role “{role}”" + ("" if setting.value is None else f" to '{setting.value}'")
    if (label := FIELDS.get(setting.name)) is None:
        return f"{as_flag(setting)} on the command line"
    return f"“{label}”" if setting.value is None or setting.value is True else f"“{label}: {setting.value}”"
