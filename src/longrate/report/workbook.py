"""Which workbook a result gets."""

import numpy as np

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.movement.result import Movements
from longrate.analysis.paths.result import PathResults
from longrate.analysis.proposal.result import Proposal
from longrate.analysis.stepped_table import SteppedTable
from longrate.analysis.tabulation import CurveTables
from longrate.core.errors import InputError
from longrate.core.results import Result
from longrate.report.appraisal.workbook import value_workbook
from longrate.report.curve_workbook import curve_workbook
from longrate.report.movement_workbook import movement_workbook
from longrate.report.paths_workbook import paths_workbook


def workbook(result: Result, command: str | None) -> bytes:
    match result:
        case Valuations():
            return value_workbook(result, command)
        case Movements():
            return movement_workbook(result, command)
        case PathResults():
            return paths_workbook(result, command)
        case CurveTables():
            times = np.concatenate([each.t for each in result.curves])
            return curve_workbook(result, [each.curve for each in result.curves], times, command)
        case SteppedTable():
            return curve_workbook(result, [result.model.curve(), result.curve], result.years, command)
        case Proposal():
            return curve_workbook(
                result, [result.model.curve(), result.table.curve], result.table.years, command
            )
    raise InputError(
        "Only value, compare, curve, steps, propose and paths write workbooks. Use .html, .csv or .json."
    )
