"""`longrate value`."""

from longrate.api.reading import read_cashflows
from longrate.api.value import appraise
from longrate.cli.arguments import AS_STORED, Files, Repeated, SpecOptions, by_name, number
from longrate.cli.file_options import AS_FOUND, FileOptions
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import Compounding
from longrate.core.errors import InputError


def value(
    *files: Files,
    curve: Repeated = (),
    beta: Repeated = (),
    curve_for: Repeated = (),
    base: str | None = None,
    origin: str | None = None,
    baseline: str | None = None,
    inflation: str | None = None,
    extend: bool = False,
    compounding: Compounding = "annual",
    cost: Repeated = (),
    benefit: Repeated = (),
    interpolate: bool = False,
    reading: FileOptions = AS_FOUND,
    settings: SpecOptions = AS_STORED,
    output: Output = TERMINAL,
) -> None:
    """Present values of a cash-flow file, under one curve or many.

    Parameters
    ----------
    files
        A CSV file or workbook with a time column and lines of amounts; "-" is standard input. Several files
        or sheets are several options.
    curve
        A catalog name, a rate such as 3.5%, a model file or a table; repeatable. By default, a standard set.
    beta
        A beta for all lines (1.3) or for one (NAME=1.3); repeatable.
    curve_for
        A curve for one line (NAME=SPEC); repeatable.
    base
        The year or date that values refer to. By default, the earliest in the file.
    origin
        The year or date from which the curve counts. By default, the base.
    baseline
        The option that the others are measured against.
    inflation
        Make nominal amounts real at this rate, such as 2%.
    extend
        Continue a curve's last forward rate past its horizon.
    compounding
        How the rates in the results compound. A rate given as a curve is always annual.
    cost
        Count this line as a cost; repeatable.
    benefit
        Count this line as written; repeatable.
    interpolate
        Fill in missing years between those given.
    """
    for_all = {number(text, "--beta") for text in beta if "=" not in text}
    if len(for_all) > 1:
        raise InputError("--beta is given twice for all lines. Keep one, or name the line: --beta NAME=1.3.")
    betas = by_name([text for text in beta if "=" in text], "--beta", "Carbon=1.3")
    own = by_name(curve_for, "--curve-for", "Health=uk-2003-health")
    flows = read_cashflows(files, costs=cost, benefits=benefit, interpolate=interpolate, **reading.keywords())
    result = appraise(
        flows,
        [settings.spec(text) for text in curve] or None,
        betas={name: number(text, "--beta") for name, text in betas.items()},
        beta=next(iter(for_all), None),
        curve_for={name: settings.spec(text) for name, text in own.items()},
        base=base,
        origin=origin,
        baseline=baseline,
        inflation=inflation,
        extend=extend,
        compounding=compounding,
    )
    output.emit(result)
