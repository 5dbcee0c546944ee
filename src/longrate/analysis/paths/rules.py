"""Ramsey's rule on a path, and the EPA's presets."""

from typing import Annotated

from pydantic import Field

from longrate.core.record import Number, Rate, Record


class Ramsey(Record):
    """On each path, D(t) = exp(-impatience t) (c_t / c_0)^-risk_aversion, with a continuous impatience.

    References
    ----------
    Gollier (2012), section 2, equation 2, with marginal utility c^-risk_aversion.
    US EPA, Report on the Social Cost of Greenhouse Gases (2023), which applies it path by path.
    """

    impatience: Rate
    risk_aversion: Annotated[Number, Field(ge=0, le=100)]
    name: str | None = None

    @property
    def title(self) -> str:
        return self.name or f"ramsey:{self.impatience * 100:.6g}%,{self.risk_aversion:.6g}"


# US EPA, Report on the Social Cost of Greenhouse Gases (2023), named by their near-term rates.
EPA_2023 = {
    "epa-2023-1.5": (9.149593701501535e-5, 1.0160102648044234),
    "epa-2023-2": (0.001972641562389354, 1.2444589479616779),
    "epa-2023-2.5": (0.004618784772840901, 1.4211580565965207),
}
