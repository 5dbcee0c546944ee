"""A table for each beta: the safe table, plus a premium for systematic risk in each band."""

from dataclasses import dataclass, replace

import numpy as np

from longrate.analysis.band_edges import RateRules
from longrate.analysis.proposal.growth_route import GrowthRoute
from longrate.analysis.proposal.settings import ProposalSettings
from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, percent, to_continuous
from longrate.core.curve import Curve
from longrate.core.record import written_rate
from longrate.models.base import FitRecord
from longrate.models.schedules import Steps

USUAL_BETAS = (0.0, 0.5, 1.0, 1.5)


@dataclass(frozen=True)
class RiskTable:
    beta: float
    model: Steps


def by_beta(settings: ProposalSettings, safe: Steps, growth: GrowthRoute | None) -> tuple[RiskTable, ...]:
    """Empty if nothing prices risk. The tables are rounded as the safe one is, but may rise or be negative.

    A stated premium is for each unit of beta, as France's is. Otherwise a band's premium is the growth
    model's forward rate at that beta less its safe one, which is neither flat nor proportional to beta.

    References
    ----------
    Gollier (2012), equation (16), and the conclusion in section 8.
    """
    betas = settings.betas or USUAL_BETAS
    if (premium := settings.premium) is not None:
        rates = np.array([band.rate for band in safe.bands])
        with_premium = {beta: to_continuous(rates + beta * premium, safe.compounding) for beta in betas}
        basis = f"a premium of {percent(premium)} for each unit of beta"
    elif growth and growth.fit:
        offset = forward_rates(safe.curve(), safe) - forward_rates(growth.without_draws.curve(0), safe)
        with_premium = {
            beta: forward_rates(growth.without_draws.curve(beta), safe) + offset for beta in betas
        }
        basis = "the growth model's premium"
    else:
        return ()
    rules = replace(settings.rules, floor=None, declining=False)
    return tuple(_risk_table(safe, beta, each, rules, basis) for beta, each in with_premium.items())


def forward_rates(curve: Curve, table: Steps, compounding: Compounding = "continuous") -> Floats:
    """A curve's forward rate in each of a table's bands."""
    ends = [band.until or 0 for band in table.bands]
    return np.asarray(curve.forward_rate([0, *ends[:-1]], ends, compounding=compounding))


def _risk_table(safe: Steps, beta: float, continuous: Floats, rules: RateRules, basis: str) -> RiskTable:
    bands = [
        {"until": band.until, "rate": written_rate(rules.applied(rate, np.inf))}
        for band, rate in zip(safe.bands, continuous.tolist(), strict=True)
    ]
    model = safe.replace(
        name=f"beta-{beta:g}",
        description=f"A proposed table for amounts with a beta of {beta:g}, with {basis}",
        caveat=None,
        bands=bands if beta else safe.bands,
        fit=FitRecord(warnings=safe.fit.warnings if safe.fit else ()),
    )
    return RiskTable(beta, model)
