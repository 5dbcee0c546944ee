"""Present values and appraisals."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from numpy.typing import ArrayLike

from longrate import catalog
from longrate.analysis import discounting
from longrate.analysis.appraisal.appraise import appraise as appraise_placed
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import When, timeline_for
from longrate.analysis.appraisal.valuation import Scheme
from longrate.api.reading import Sources, read_cashflows
from longrate.core.arrays import finite_number
from longrate.core.cashflows import CashFlows
from longrate.core.compounding import Compounding, as_rate, checked
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.project.specs import (
    Spec,
    curve_as_asked,
    each_spec,
    load_curve,
    load_model,
    spec_inputs,
)


def present_value(amounts: ArrayLike, times: ArrayLike, curve: Spec | Curve) -> Any:
    """The sum of amounts x factors, with `times` in years from the curve's origin.

    `amounts` may be (scenarios, times), which gives one value for each scenario.
    """
    return discounting.present_value(amounts, times, load_curve(curve))


def appraise(
    flows: CashFlows | Sources,
    curves: Iterable[Spec | Curve] | Spec | Curve | None = None,
    *,
    betas: Mapping[str, float] | float | None = None,
    beta: float | None = None,
    curve_for: Mapping[str, Spec | Curve] | None = None,
    base: When = None,
    origin: When = None,
    baseline: str | None = None,
    inflation: float | str | None = None,
    extend: bool = False,
    compounding: Compounding = "annual",
) -> Valuations:
    """Value every option under every curve; with no `curves`, under a standard set.

    `betas` gives lines their own beta, and `beta` is that of the rest (by default the model's own).
    `curve_for` gives lines their own curve. `inflation` makes nominal amounts real. `compounding` is
    that of the rates in the results.
    """
    cash = flows if isinstance(flows, CashFlows) else read_cashflows(flows)
    if betas is not None and not isinstance(betas, Mapping):
        if beta is not None:
            raise InputError("One beta for all lines is given twice, as betas and as beta. Keep one.")
        betas, beta = None, betas
    line_betas = {line: finite_number(value, f"The beta of {line}") for line, value in _by_line(cash, betas)}
    own = {
        line: _Builder(spec, extend, [line_betas.get(line, beta)]) for line, spec in _by_line(cash, curve_for)
    }
    timeline = timeline_for(cash.options, base, origin)
    schemes: dict[str, Scheme] = {}
    for spec in each_spec(catalog.STANDARD_SET if curves is None else curves):
        builder = _Builder(spec, extend, [beta, *line_betas.values()])
        by_line = {
            line: own.get(line, builder).curve(line_betas.get(line, beta)) for line in {*own, *line_betas}
        }
        scheme = Scheme(builder.curve(beta).name or "curve", builder.curve(beta), by_line)
        if scheme.name in schemes:
            scheme = replace(scheme, name=f"{scheme.name} ({len(schemes) + 1})")
        schemes[scheme.name] = scheme

    notes = [
        f"'{line}' is discounted with {builder.curve(None).name} in every row."
        for line, builder in own.items()
    ]
    if curves is None and timeline.offset < 0:
        left = [name for name, scheme in schemes.items() if scheme.curve.rate_before_origin is None]
        schemes = {name: scheme for name, scheme in schemes.items() if name not in left}
        notes.append(f"Left out, since they have no rates before their origin: {', '.join(left)}.")
    rate = None if inflation is None else as_rate(inflation, "Inflation")
    if rate is not None and rate <= -1:
        raise InputError("Inflation must be above -100%.")
    return appraise_placed(
        cash,
        timeline,
        list(schemes.values()),
        baseline,
        rate,
        checked(compounding),
        notes,
        led=curves is not None,
    )


def _by_line(cash: CashFlows, given: Mapping[str, Any] | None) -> list[tuple[str, Any]]:
    return [(line, value) for name, value in (given or {}).items() for line in cash.lines_named(name)]


class _Builder:
    """The curves of one spec, each built once, so that lines with the same beta share one."""

    def __init__(self, spec: Spec | Curve, extend: bool, betas: Iterable[float | None]) -> None:
        self.source = spec if isinstance(spec, Curve) else load_model(spec)
        self.inputs, self.extend = spec_inputs(spec), extend
        self.ignores_beta = not isinstance(self.source, Curve) and not self.source.prices_risk
        self.any_beta, self._built = next(filter(None, betas), None), cache(self._build)

    def curve(self, beta: float | None) -> Curve:
        return self._built(self.any_beta if self.ignores_beta else beta)

    def _build(self, beta: float | None) -> Curve:
        return curve_as_asked(self.source, beta, self.extend).labelled(inputs=self.inputs)
