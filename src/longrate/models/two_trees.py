"""An economy with a risky and a safe source of consumption ("The Long-Term Discount Rate", 2009)."""

import math
from collections.abc import Callable

import numpy as np

from longrate.core.arrays import Floats, finite_number
from longrate.core.errors import DivergenceError, ModelError, ParameterError
from longrate.core.record import Probability, Rate, Volatility
from longrate.models.consumption import ConsumptionModel
from longrate.models.two_tree_moments import log_moment, mean_log
from longrate.numerics.interpolation import chebyshev_interpolated
from longrate.numerics.quadrature import panel_nodes


class TwoTrees(ConsumptionModel):
    """Consumption comes from a safe source and a risky one, the two trees.

        C_t / C_0 = (1 - z) exp(k t) + z exp(mu t + sigma W_t)

    `risky_share` is z, `safe_growth` k, `trend` mu and `volatility` sigma. `impatience` is the paper's rho,
    and `risk_aversion` its gamma. A share of 0 or 1 leaves one tree, and a flat curve.

    References
    ----------
    "The Long-Term Discount Rate" (June 2009), section 2. For k = 0 and a safe payment, the discount factor is
    equation (9) and the long rate is (13) or (14). Welfare is (1) and (2).
    """

    kind = "two-trees"

    trend: Rate
    volatility: Volatility
    risky_share: Probability
    safe_growth: Rate = 0.0

    @property
    def _one_tree(self) -> bool:
        return self.risky_share in (0, 1)

    @property
    def _lead(self) -> float:
        """How much faster the risky tree grows."""
        return self.trend - self.safe_growth

    def _moment(self, a: float, t: Floats) -> Floats:
        logs, later = np.zeros_like(t), t > 0
        logs[later] = t[later] * chebyshev_interpolated(lambda t: self._integrated(a, t) / t, t[later])
        return logs

    def _integrated(self, a: float, t: Floats) -> Floats:
        """The moment, worked out afresh for each time."""
        if self._one_tree:
            return self._short_moment(a) * t
        relative = log_moment(a, self.risky_share, self._lead * t, self.volatility * np.sqrt(t))
        return a * self.safe_growth * t + relative

    def _short_moment(self, a: float) -> float:
        return a * self._log_growth() + (a * self.risky_share * self.volatility) ** 2 / 2

    def _log_growth(self) -> float:
        """Today's drift of log consumption."""
        z = self.risky_share
        return self.safe_growth + z * self._lead + z * (1 - z) * self.volatility**2 / 2

    def _long_moment(self, a: float) -> tuple[float, float, float]:
        if self._one_tree:
            return 0.0, 0.0, self._short_moment(a)
        lead, variance = self._lead, self.volatility**2
        if a >= 0:  # The tree with the larger moment wins.
            relative = max(0.0, a * lead + a * a * variance / 2)
        elif lead <= 0:
            relative = 0.0
        else:  # The safe tree caps marginal utility, so risk aversion counts only up to lead / variance.
            power = a if lead >= -a * variance else -lead / variance
            relative = power * lead + power**2 * variance / 2
        return 0.0, 0.0, a * self.safe_growth + relative

    def break_point(self) -> float:
        """The risk aversion from which welfare with the risky tree alone is infinitely negative.

        This is equation (8) of "The Long-Term Discount Rate" (2009).

        Returns
        -------
        float
            A relative risk aversion.

        Examples
        --------
        >>> tastes = {"impatience": "1%", "risk_aversion": 2}
        >>> model = longrate.TwoTrees(**tastes, trend="2%", volatility="10%", risky_share=0.5)
        >>> round(model.break_point(), 3)
        5.449
        """
        variance = self.volatility**2
        root = self.trend**2 + 2 * self.impatience * variance
        if variance == 0 or root < 0:
            raise ModelError(
                "The break point needs volatility > 0 and trend^2 + 2 impatience volatility^2 >= 0."
            )
        return 1 + (math.sqrt(root) + self.trend) / variance

    def falling_shares(self) -> tuple[float, float] | None:
        """The risky shares between which the safe long rate lies below the short rate.

        At other shares strictly between 0 and 1 the curve slopes up, or is flat. None if there are none.
        This is Proposition 5 of "The Long-Term Discount Rate" (2009).

        Returns
        -------
        tuple of float, or None
            The lowest and the highest such share.

        Examples
        --------
        >>> tastes = {"impatience": "1%", "risk_aversion": 2}
        >>> model = longrate.TwoTrees(**tastes, trend="2%", volatility="10%", risky_share=0.5)
        >>> [round(share, 3) for share in model.falling_shares()]
        [0.667, 1.0]
        """
        gamma, variance = self.risk_aversion, self.volatility**2
        long_moment = self.replace(risky_share=0.5)._long_moment(-gamma)[2]
        # Long rate less short rate, as a polynomial in the share.
        gap = [gamma * (gamma + 1) * variance / 2, -gamma * (self._lead + variance / 2)]
        gap.append(-gamma * self.safe_growth - long_moment)
        roots = np.roots(gap)
        edges = np.unique(np.clip([0, 1, *roots[roots.imag == 0].real], 0, 1))
        falling = np.flatnonzero(np.polyval(gap, (edges[1:] + edges[:-1]) / 2) < 0)
        return (float(edges[falling[0]]), float(edges[falling[-1] + 1])) if falling.size else None

    def welfare(self, horizon: float | None = None) -> float:
        """Expected discounted utility, with consumption today at 1.

        Parameters
        ----------
        horizon
            The years to count. None is for ever.

        Returns
        -------
        float
            In units of utility, which is negative if risk aversion exceeds 1.

        Examples
        --------
        >>> tastes = {"impatience": "1%", "risk_aversion": 2}
        >>> model = longrate.TwoTrees(**tastes, trend="2%", volatility="10%", risky_share=0.5)
        >>> round(model.replace(risky_share=0).welfare(), 6)  # -1 a year, discounted at 1%
        -100.0
        """
        years = self._settled_by() if horizon in (None, math.inf) else finite_number(horizon, "horizon")
        if years < 0:
            raise ParameterError(f"horizon must not be negative, and it is {years:g}.")
        if years == 0:
            return 0.0
        a = 1 - self.risk_aversion
        pace = abs(self.impatience) + max(abs(a), 1) * (abs(self.trend) + abs(self.safe_growth))
        pace += (max(abs(a), 1) * self.volatility) ** 2
        return _integral(self._discounted_utility, min(years / 2, 1e-2 / (1 + pace)), years)

    def _discounted_utility(self, t: Floats) -> Floats:
        if a := 1 - self.risk_aversion:
            return np.exp(self._integrated(a, t) - self.impatience * t) / a
        if self._one_tree:
            return np.exp(-self.impatience * t) * self._log_growth() * t
        relative = mean_log(self.risky_share, self._lead * t, self.volatility * np.sqrt(t))
        return np.exp(-self.impatience * t) * (self.safe_growth * t + relative)

    def _settled_by(self) -> float:
        """A horizon past which the rest of the integral is lost in rounding."""
        a, z = 1 - self.risk_aversion, self.risky_share
        growth = self._long_moment(a)[2]
        if a == 0 and self._one_tree and self._log_growth() == 0:
            return 0.0  # Expected utility is 0 at every date.
        if self.impatience <= growth:
            raise DivergenceError(
                f"Welfare over an infinite horizon is infinite: impatience ({self.impatience:g}) must exceed "
                f"the long-run growth rate of expected utility ({growth:g}). Give a finite horizon."
            )
        head_start = 0.0 if self._one_tree else -abs(a) * math.log(min(z, 1 - z))
        return (70 + head_start) / (self.impatience - growth)


def _integral(integrand: Callable[[Floats], Floats], first: float, last: float) -> float:
    """From 0 to `last`, over panels that grow geometrically from `first`, halved until the sum settles."""
    previous = math.nan
    for per_octave in (1, 2, 4, 8, 16, 32, 64, 128):
        edges = np.geomspace(first, last, per_octave * math.ceil(math.log2(last / first)) + 1)
        t, log_weights = panel_nodes(np.append(0.0, edges))
        with np.errstate(over="ignore", invalid="ignore"):
            terms = np.exp(log_weights) * integrand(t)
            total = float(terms.sum())
        if not math.isfinite(total):
            raise ModelError("Welfare is too large to hold in a float. Lower risk_aversion or the horizon.")
        if abs(total - previous) <= 1e-10 * np.abs(terms).sum():
            return total
        previous = total
    raise ModelError(
        "Welfare could not be computed to 10 digits for these parameters. Use a shorter horizon."
    )
