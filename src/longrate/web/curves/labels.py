"""Plain words for the kinds of model and their keys. A key that is not listed goes by its own name."""

import re
from typing import Any

from longrate.core.compounding import percent
from longrate.core.settings import Setting
from longrate.web.wording import as_field, as_typed

_CONTINUOUS = " Its rates compound continuously."
KINDS = {
    "flat": ("A flat rate", "The same rate in every year."),
    "steps": ("Rates in bands", "A rate for each band of years, as governments publish them."),
    "table": ("A table of discount factors", "The forward rate is constant between its years."),
    "uncertain-rate": ("An uncertain rate", "The rate is not known, but never changes." + _CONTINUOUS),
    "ornstein-uhlenbeck": ("A mean-reverting rate", "The rate wanders round its mean." + _CONTINUOUS),
    "random-walk-growth": ("Uncertain growth", "Rates follow from the growth of consumption." + _CONTINUOUS),
    "mean-reverting-growth": ("Growth with a cycle", "Growth and volatility are per period." + _CONTINUOUS),
    "disasters": ("Growth with rare disasters", "In rare years, consumption collapses." + _CONTINUOUS),
    "two-trees": ("Two trees", "Part of consumption is risky, and the rest is safe." + _CONTINUOUS),
    "drifting-trend": ("A drifting trend", "The rate moves round a trend that itself drifts." + _CONTINUOUS),
    "fisher": ("The Fisher effect", "The nominal rate follows inflation in the long run." + _CONTINUOUS),
    "newell-pizer": (
        "Newell and Pizer's model",
        "The rate's log follows its last three years." + _CONTINUOUS,
    ),
    "state-space": ("Drifting persistence", "The persistence of the rate's log changes." + _CONTINUOUS),
    "regime-switching": ("Two regimes", "The rate's log switches between two behaviours." + _CONTINUOUS),
    "mixture": ("A mixture", "The weighted mean of the curves' discount factors."),
    "splice": ("Two curves joined", "The forward rates of one curve, and then those of another."),
    "shift": ("A shifted curve", "The same amount is added to every spot rate."),
    "converted": ("A converted curve", "Inflation is added to a real curve, or taken off a nominal one."),
    "smith-wilson": ("A Smith-Wilson extension", "How insurance regulators extend a market curve."),
    "solvency-ii": ("A Solvency II extension", "How the EU's insurers extend a market curve from 2027."),
}
"""Each kind's title, and a sentence on it."""

_KEYS = {
    "beta": "Beta: How strongly the amounts move with the economy. 0 is a sure payment.",
    "nominal": "Nominal, for amounts in cash terms",
    "risk_premium": "Risk premium: Added once for each unit of beta.",
    "bands": "Band",
    "steps.until": "Last year: Leave the last band's empty for it to run for ever.",
    "basis": "The rates are",
    "t": "Years",
    "discount": "Discount factors",
    "ornstein-uhlenbeck.mean": "Long-run mean",
    "newell-pizer.mean": "Long-run mean: Only for the mean-reverting form.",
    "mean_reversion": "Speed of reversion: How fast the rate returns to its mean, per year.",
    "price_of_risk": "Price of risk: The extra return for each unit of volatility.",
    "price_of_risk_slope": "Slope of the price of risk: How much that price rises with the rate.",
    "start": "Today's rate",
    "ornstein-uhlenbeck.start": "Today's rate: If empty, the mean.",
    "averaged": "Average the curve over the fit's uncertainty",
    "impatience": "Impatience: Pure time preference, per year.",
    "risk_aversion": "Risk aversion: Also how much less money matters to the richer.",
    "trend": "Trend growth",
    "variance": "Variance: In place of the volatility.",
    "states": "State: In place of the growth and volatility above.",
    "periods_per_year": "Periods in a year",
    "cycle": "Today's place in the cycle",
    "cycle_volatility": "Volatility of the cycle",
    "persistence": "Persistence of the cycle",
    "disaster_probability": "Chance of a disaster each year",
    "disaster_trend": "Growth in a disaster",
    "disaster_volatility": "Volatility in a disaster",
    "risky_share": "Risky share of consumption",
    "safe_growth": "Growth of the safe part",
    "years": "Last year of the curve",
    "drifting-trend.trend": "Today's trend rate",
    "trend_error": "Standard error of the trend",
    "trend_volatility": "Yearly drift of the trend: It drives the far end of the curve.",
    "floor": "Floor: The lowest rate of any year.",
    "fisher.intercept": "Nominal rate with no inflation",
    "intercept_error": "Standard error of that rate",
    "slope": "Response to inflation",
    "slope_error": "Standard error of that response",
    "transition": "Transition matrix",
    "transition_covariance": "Covariance of the transition",
    "shock_covariance": "Covariance of the shocks",
    "start_inflation": "Today's inflation",
    "bounds": "Bounds: The lowest and the highest real rate of a path that counts.",
    "coefficient_covariance": "Covariance of the coefficients",
    "log_mean_error": "Standard error of the mean's log",
    "persistence_memory": "Memory of the persistence",
    "persistence_volatility": "Volatility of the persistence",
    "start_persistence": "Today's persistence",
    "regimes": "Regime",
    "stay_probability": "Chance of staying in it",
    "start_probability": "Chance of starting in regime 1",
    "parts": "Curve",
    "weights": "Weight",
    "near": "The near curve",
    "far": "The far curve",
    "at": "Near curve holds until year",
    "splice.until": "Far curve holds from year: They blend in between. If empty, the same year.",
    "part": "The curve underneath",
    "by": "Shift by",
    "to": "Convert to",
    "inflation": "The rate of inflation",
    "last_liquid": "Last liquid year: The last maturity at which the market counts.",
    "ultimate_rate": "Ultimate forward rate: Compounded annually. Your regulator publishes it.",
    "alpha": "Alpha: The speed of convergence. Give this or the year below.",
    "convergence": "Convergence year: The last liquid year, plus EIOPA's convergence period.",
    "solvency-ii.alpha": "Alpha: The speed of convergence. EIOPA's is 11% once it is phased in.",
    "solvency-ii.weights": "Weights by maturity: One on each line, such as 20 = 33%. The first maturity "
    "is the first smoothing point.",
    # Of distributions.
    "values": "Value",
    "probabilities": "Chance",
    "probability": "Chance",
    "sd": "Standard deviation",
    "low": "Lowest",
    "mode": "Likeliest",
    "high": "Highest",
    "a": "First shape",
    "b": "Second shape",
    # Of a table in a file.
    "curve_sheet": "Sheet",
    "curve_column": "Column or date",
    "curve_kind": "What it holds",
    "curve_unit": "Unit",
    "curve_compounding": "Compounding",
    "curve_frequency": "Coupons a year",
    "curve_credit_adjustment": "Credit risk adjustment",
    "curve_years": "Each rate holds",
    "curve_start": "Year 0 of a table of years or dates",
    "curve_nominal": "Real or nominal",
}
"""A label, and after a colon any hint."""

_REWORDED = {
    r"Give either alpha or convergence, .*": "Fill in just one of “Alpha” and “Convergence year”.",
    r"Make a 'converted' curve of one\..*": "Under one of them, choose “Convert real or nominal”. If it is "
    "only marked wrongly, correct that.",
    r"say so: .* in a model": "mark it as nominal",
    r"averaged needs .*": "A fitted parameter has changed, so the fit's uncertainty no longer applies. "
    "Untick “Average the curve”, or put the values back.",
    r"bands\[(\d+)\] needs 'until'": r"Band \1 needs its “Last year”",
    r"bands\[(\d+)\]\.until": r"“Last year” of band \1",
    r"is before at, year": "is before “Near curve holds until year”,",
    r"\bt (?=has|needs|must)": "“Years” ",
    r"\bdiscount (?=has|must)": "“Discount factors” ",
    r"Write bounds = .*": "Correct them.",
    r" = \[low, high\]": "",
    r"Give trend with one of .*": "Fill in “Trend growth” and one of “Volatility” and “Variance”; or else "
    "empty all three, and give states.",
    r"factor, spot, forward or par; for rates, also": "factors, or a kind of rate. For rates, also give",
}


def words_for(kind: str, key: str) -> tuple[str, str]:
    words = _KEYS.get(f"{kind}.{key}") or _KEYS.get(key) or key.replace("_", " ").capitalize()
    label, _, hint = words.partition(": ")
    return label, hint


def as_own_field(setting: Setting) -> str:
    return as_field(setting, {key: words_for("", key)[0] for key in _KEYS})


def path_words(kind: str, path: str) -> str:
    """From "bands[2].rate" to "Band 2, Rate"."""
    steps = re.findall(r"(\w+)(?:\[(\d+)\])*", path)
    return ", ".join(f"{words_for(kind, key)[0]} {number}".strip() for key, number in steps)


def relabelled(message: str, kind: str, keys: list[str]) -> str:
    """A model's message, with the labels of its form in place of its `keys`."""
    names = "|".join(keys) or "$^"
    rules: dict[str, Any] = {
        **_REWORDED,
        r"probabilities add up to (\S+)\. Make them add up to 1": lambda match: (
            f"chances add up to {percent(float(match[1]))}. Make them add up to 100%"
        ),
        r"The key '(\S+)' is missing\. Add it": lambda match: f"Fill in “{path_words(kind, match[1])}”",
        rf"(^|(?<=: ))({names})(\[\d+\]|\.\w+)*(?=: )|\b(?=\w+_)({names})\b": lambda match: (
            f"“{path_words(kind, match[0])}”"
        ),
    }
    for pattern, words in rules.items():
        message = re.sub(pattern, words, message)
    return as_typed(message)
