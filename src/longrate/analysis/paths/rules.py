"""Ramsey's rule on a path, and the EPA's presets."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from longrate.core.compounding import Compounding, to_continuous
from longrate.core.record import Number, Rate, Record


class Ramsey(Record):
    """A rule for `discount_paths`. On each path, D(t) = exp(-impatience t) (c_t / c_0)^-risk_aversion.

    With `compounding="annual"`, the first term is (1 + impatience)^-t, as in MimiGIVE.

    References
    ----------
    Gollier (2012), section 2, equation 2, with marginal utility c^-risk_aversion.
    US EPA, Report on the Social Cost of Greenhouse Gases (2023), which applies it path by path.
    """

    impatience: Rate
    risk_aversion: Annotated[Number, Field(ge=0, le=100)]
    compounding: Compounding = "continuous"
    name: str | None = None

    @property
    def continuous_impatience(self) -> float:
        return float(to_continuous(self.impatience, self.compounding))

    @property
    def title(self) -> str:
        ending = ",annual" if self.compounding == "annual" else ""
        return self.name or f"ramsey:{self.impatience * 100:.6g}%,{self.risk_aversion:.6g}{ending}"

    @model_validator(mode="after")
    def _check_impatience(self) -> Self:
        if self.compounding == "annual" and self.impatience <= -1:
            raise ValueError("With annual compounding, impatience must be above -100%")
        return self


class EpaRule(Ramsey):
    """One of the EPA's rules, or one calibrated as they were. The EPA publishes its certainty equivalent."""

    near_term: float  # The continuous 10-year safe rate that it gives on the paths to which it was fitted.


# US EPA, Report on the Social Cost of Greenhouse Gases (2023): near-term rate, impatience and risk aversion.
EPA_2023 = {
    "epa-2023-1.5": (0.015, 9.149593701501535e-5, 1.0160102648044234),
    "epa-2023-2": (0.02, 0.001972641562389354, 1.2444589479616779),
    "epa-2023-2.5": (0.025, 0.004618784772840901, 1.4211580565965207),
}
EPA_CENTRAL = "epa-2023-2"


def epa_rule(name: str) -> EpaRule:
    near_term, impatience, risk_aversion = EPA_2023[name]
    return EpaRule(impatience=impatience, risk_aversion=risk_aversion, near_term=near_term, name=name)
