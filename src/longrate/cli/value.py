"""`longrate value`."""

from typing import Any

from longrate.cli.arguments import NO_CURVE_FLAGS, CurveFlags, Repeated, by_name, number
from longrate.cli.flag_groups import NO_READING_FLAGS, Files, ReadingFlags, flags_of
from longrate.cli.flows import NO_FLOW_FLAGS, NO_ROLE_FLAGS, Cells, FlowFlags, RoleFlags, worded_for
from longrate.cli.output import TERMINAL, Output
from longrate.core.errors import InputError
from longrate.files.cells.sources import require_found
from longrate.project.keys import ValueKeys

ValueFlags: Any = flags_of(ValueKeys, "Valuing")
_NO_VALUE_FLAGS = ValueFlags()


def value(
    *files: Files,
    curve: Repeated = (),
    beta: Repeated = (),
    curve_for: Repeated = (),
    cell: Cells = (),
    valuing: ValueFlags = _NO_VALUE_FLAGS,
    roles: RoleFlags = NO_ROLE_FLAGS,
    flows: FlowFlags = NO_FLOW_FLAGS,
    reading: ReadingFlags = NO_READING_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """Present values of a cash-flow file, under one curve or many. --out project.toml saves the request.

    Parameters
    ----------
    files
        A CSV file or workbook with a time column and lines of amounts; "-" is standard input. Several files
        or sheets are several options. Or one project file, whose keys the flags then override.
    curve
        A catalog name, a rate such as 3.5%, a model file or a table; repeatable. By default, a standard set.
    beta
        A beta for all lines (1.3) or for one (NAME=1.3, or NAME=FILE for one by year); repeatable.
    curve_for
        A curve for one line (NAME=SPEC); repeatable.
    cell
        A present value in the workbook, such as Summary!B3, whose flows are an option; repeatable.
    """
    for_all = {number(text, "--beta") for text in beta if "=" not in text}
    if len(for_all) > 1:
        raise InputError("--beta is given twice for all lines. Keep one, or name the line: --beta NAME=1.3.")
    betas = by_name([text for text in beta if "=" in text], "--beta", "Carbon=1.3")
    keys = {
        key: x
        for group in (valuing, roles, flows, reading, curve_flags)
        for key, x in group.keywords().items()
    }
    require_found(files)
    from longrate.api.value import appraise

    with worded_for(files):
        result = appraise(
            files,
            curve or None,
            betas={name: _line_beta(text) for name, text in betas.items()},
            beta=next(iter(for_all), None),
            curve_for=by_name(curve_for, "--curve-for", "Health=uk-2003-health"),
            cell=cell,
            **keys,
        )
        output.emit(result)


def _line_beta(text: str) -> float | str:
    """Text with a letter in it names a file or a line."""
    return text if any(map(str.isalpha, text)) else number(text, "--beta")
