"""Present values and appraisals."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

from numpy.typing import ArrayLike

from longrate.analysis import discounting
from longrate.analysis.appraisal.timeline import When
from longrate.api.reading import drop_unset, is_strict, project_of
from longrate.core.cashflows import CashFlows, matching
from longrate.core.compounding import Compounding
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources
from longrate.project.curve_specs import Spec, load_curve
from longrate.project.reading.flows import ProjectFlows
from longrate.project.record import FOR_VALUING, Project
from longrate.project.run import Appraisal, run


def present_value(
    amounts: ArrayLike, times: ArrayLike, curve: Spec | Curve, *, base: float | None = None, **keys: Any
) -> Any:
    """The sum of amounts x discount factors.

    Parameters
    ----------
    amounts
        One amount for each time, or an array of (scenarios, times).
    times
        Years from the curve's origin. Calendar years need `base`, and are refused without it.
    curve
        A curve, or anything that `load_curve` takes.
    base
        The year to which the amounts are discounted, and from which the curve counts. It is taken off each
        time. Give 0 for horizons that only look like calendar years.
    **keys
        As for `load_curve`, such as `strict`.

    Returns
    -------
    float or array
        The value, or one for each scenario.

    Examples
    --------
    >>> round(longrate.present_value([-1000, 500, 300, 800], [0, 1, 2, 3], "8%"), 2)
    355.23
    """
    return discounting.present_value(amounts, times, load_curve(curve, **keys), base)


def appraise(
    flows: Project | CashFlows | Sources,
    curves: Iterable[Spec | Curve] | Spec | Curve | None = None,
    *,
    cell: str | Iterable[str] | None = None,
    betas: Mapping[str, float | str] | None = None,
    beta: float | None = None,
    curve_for: Mapping[str, Spec | Curve] | None = None,
    base: When = None,
    origin: When = None,
    baseline: str | None = None,
    inflation: float | str | PathLike[str] | None = None,
    extend: bool | None = None,
    compounding: Compounding | None = None,
    **keys: Any,
) -> Appraisal:
    """Value every option under every curve. Keywords override a project's keys.

    Parameters
    ----------
    flows
        A project or its file; cash flows; or anything that `read_cashflows` takes.
    curves
        Curves, or anything that `load_curve` takes. The first leads. With none, a standard set is compared.
    cell
        A present value in the workbook, such as "Summary!B3", whose flows are the option; or several.
    betas
        Lines' own betas, by name. One that changes by year is a file, or the name of another line.
    beta
        That of the other lines. By default, the model's own.
    curve_for
        Lines' own curves, by name.
    base
        The year or date that values refer to. By default, the earliest in the files.
    origin
        The year or date from which the curves count. By default, the base.
    baseline
        The option that the others are measured against.
    inflation
        A rate, or a file of yearly or spot rates, by which amounts are brought to the project's prices.
    extend
        Continue a curve's last forward rate past its horizon.
    compounding
        That of the rates in the results: "annual", the default, or "continuous".
    **keys
        Any other keys of a project, such as `sheet`, `costs` or `ignore`. An open question raises
        `UnsettledError`, unless `strict` is false.

    Returns
    -------
    Appraisal

    Examples
    --------
    >>> result = longrate.appraise(longrate.write_example(), ["uk-2026", "uk-2003"], baseline="Do minimum")
    >>> [round(each.npv) for each in result.results if each.option == "Sea wall"]
    [23407, 17167]
    """
    if betas is not None and not isinstance(betas, Mapping):
        raise InputError(
            f"`betas` takes a beta for each line by its name, not {betas!r:.40}. "
            "For one beta for all lines, use `beta=`."
        )
    keys |= {"cell": cell, "betas": betas, "beta": beta, "curve_for": curve_for, "baseline": baseline}
    keys |= {"base": base, "origin": origin, "inflation": inflation, "extend": extend}
    keys = drop_unset(keys | {"compounding": compounding})
    if curves is not None:
        keys["curves"] = curves
    strict = keys.pop("strict", None)
    if not isinstance(flows, CashFlows):
        project = project_of(flows).replace(**keys)
        return run(project, strict=is_strict(project, strict))
    project = (flows.project if isinstance(flows, ProjectFlows) else Project()).replace(**keys)
    if reading_keys := keys.keys() - FOR_VALUING:
        key = Setting(min(reading_keys))
        raise InputError(f"These cash flows are read already, so give {key} to read_cashflows instead.")
    for name in (*keys.get("betas", ()), *keys.get("curve_for", ())):
        matching(name, flows.line_names, "line")
    return run(project, flows, strict=is_strict(project, strict))
