"""Every guess about what a grid means, each with its evidence. Other packages use only the names here.

Cash flows
    `read_options` finds a file's options and lines. Once the user's overrides apply, `reconcile`
    gives a `Check` for each of the file's own figures; `one_option` joins the parts of an option;
    `explain_roles` and `burden_of` say what the roles come to; and `cash_option` is what gets valued.
Audits
    `check_workbook` finds a workbook's present values, and the mistakes in them.
Cells that the user points at
    `covered`, `rival_times` and `offering_cells`. `refuse_idle_keys` checks the user's other keys.
Other tables
    `SeriesFiles` and `year_in` for series and prices; `infer_curve` and `columns_in` for rates;
    `infer_paths`, `arrays_named` and `names_role` for simulated paths;
    `read_columns` for a table with no times.

Each is imported when it is first used, so that a command loads only the reader that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from longrate.files.reader.cash_flows import read_options as read_options
    from longrate.files.reader.curves import columns_in as columns_in
    from longrate.files.reader.curves import infer_curve as infer_curve
    from longrate.files.reader.draws import read_columns as read_columns
    from longrate.files.reader.flows.option_layouts import explain_roles as explain_roles
    from longrate.files.reader.flows.outputs import reads_as_output as reads_as_output
    from longrate.files.reader.flows.price_years import year_in as year_in
    from longrate.files.reader.flows.roles import burden_of as burden_of
    from longrate.files.reader.idle_keys import refuse_idle_keys as refuse_idle_keys
    from longrate.files.reader.inflation_curves import holds_inflation_curve as holds_inflation_curve
    from longrate.files.reader.inflation_curves import infer_inflation as infer_inflation
    from longrate.files.reader.likely_cells import offering_cells as offering_cells
    from longrate.files.reader.mistakes.workbook import check_workbook as check_workbook
    from longrate.files.reader.paths import arrays_named as arrays_named
    from longrate.files.reader.paths import infer_paths as infer_paths
    from longrate.files.reader.paths import names_role as names_role
    from longrate.files.reader.reconciliation import Check as Check
    from longrate.files.reader.reconciliation import reconcile as reconcile
    from longrate.files.reader.series import SeriesFiles as SeriesFiles
    from longrate.files.reader.tables.given_cells import covered as covered
    from longrate.files.reader.tables.moved_times import rival_times as rival_times
    from longrate.files.reader.whole_options import cash_option as cash_option
    from longrate.files.reader.whole_options import one_option as one_option

_HOMES = {
    "read_options": "cash_flows",
    "columns_in": "curves",
    "infer_curve": "curves",
    "read_columns": "draws",
    "holds_inflation_curve": "inflation_curves",
    "infer_inflation": "inflation_curves",
    "explain_roles": "flows.option_layouts",
    "reads_as_output": "flows.outputs",
    "year_in": "flows.price_years",
    "burden_of": "flows.roles",
    "refuse_idle_keys": "idle_keys",
    "offering_cells": "likely_cells",
    "check_workbook": "mistakes.workbook",
    "arrays_named": "paths",
    "infer_paths": "paths",
    "names_role": "paths",
    "Check": "reconciliation",
    "reconcile": "reconciliation",
    "SeriesFiles": "series",
    "covered": "tables.given_cells",
    "rival_times": "tables.moved_times",
    "cash_option": "whole_options",
    "one_option": "whole_options",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
