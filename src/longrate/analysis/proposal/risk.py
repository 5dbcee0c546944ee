"""A table for each beta: the safe table, plus a premium for systematic risk in each band."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from longrate.analysis.proposal.growth_route import GrowthRoute
from longrate.analysis.proposal.settings import ProposalSettings
from longrate.core.compounding import percent, to_continuous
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
    if settings.premium is None and not (growth and growth.fit):
        return ()
    rules, rates = replace(settings.rules, floor=None, declining=False), [x.rate for x in safe.bands]
    starts, ends = np.transpose(list(pairwise([0, *(band.until for band in safe.bands)])))
    tables = []
    for beta in settings.betas or USUAL_BETAS:
        if growth and settings.premium is None:
            risky, sure = (
                growth.model.curve(x).forward_rate(starts, ends, compounding="continuous") for x in (beta, 0)
            )
            continuous, basis = (
                to_continuous(np.array(rates), safe.compounding) + risky - sure,
                "the growth model's premium",
            )
        else:
            added = beta * (settings.premium or 0.0)
            continuous, basis = (
                to_continuous(np.add(rates, added), safe.compounding),
                f"a premium of {percent(added)}",
            )
        bands = [
            {"until": until, "rate": written_rate(rules.applied(rate, np.inf))}
            for until, rate in zip(ends.tolist(), continuous.tolist(), strict=True)
        ]
        model = safe.replace(
            name=f"beta-{beta:g}",
            description=f"The proposed table with {basis}, for amounts with a beta of {beta:g}",
            caveat=None,
            bands=bands if beta else safe.bands,
            fit=FitRecord(warnings=safe.fit.warnings if safe.fit else ()),
        )
        tables.append(RiskTable(beta, model))
    return tuple(tables)
