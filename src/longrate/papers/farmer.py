"""Farmer et al. (2017), Discounting the distant future."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from longrate.analysis.fitting.ou_result import OUFit
from longrate.api.fits import fit_ou
from longrate.core.settings import Setting
from longrate.papers.figures import rate
from longrate.papers.items import Findings, Item, compare, disputed, needs_data
from longrate.project.curve_specs import load_curve, load_model
from longrate.report.document import Chart, Trace
from longrate.report.fits.ou_charts import papers_figures

_STARTS = {"UK": 1900, "US": 1920}
_PRINTED = {  # For each, the UK's then the US's.
    "Table 2: mean": ("0.88% -0.4% 3.5%", "0.83% -1.2% 2.2%"),
    "Table 2: volatility": ("8.2% 1.8% 15.6%", "5.7% 2.5% 10.5%"),
    "Table 2: mean_reversion": ("0.93 0.2 1.4", "0.74 0.3 1.3"),
    "Table 3: mean": ("0.84% -0.92% 2.6%", "0.83% -0.85% 2.3%"),
    "Table 3: volatility": ("8.9% 7.6% 10.4%", "5.8% 4.9% 6.8%"),
    "Table 3: mean_reversion": ("0.82 0.47 1.26", "0.65 0.36 1.06"),
    "Table 3: price_of_risk": ("0.13 -0.04 0.34", "0.20 0.02 0.43"),
    "Table 5: long_rate": ("1.69% 0.76% 2.63%", "2.21% 1.35% 3.07%"),
    "Table 4: short_negative": ("32% 43%", "32% 42%"),
    "Table 4: long_negative": ("38% 34%", "30% 26%"),
    "Section 3.4: inverted": ("50% 46%", "32% 41%"),
    "Section 3.4: correlation": ("39% 21%", "59% 24%"),
}
_PARTS: dict[str, tuple[str, ...]] = {  # Of a row, or else of its table.
    "Table 2: mean_reversion": ("estimate", "(C.3) less its error", "(C.3) plus its error"),
    "Table 2": ("estimate", "least block", "greatest block"),
    "Table 3": ("estimate", "5%", "95%"),
    "Table 5": ("estimate", "5%", "95%"),
}
_OTHER_DATA = (
    "The paper's year-end data are proprietary. Ours are public annual averages, which are smoother."
)
_OTHER_LAGS = "The paper does not say how many autocorrelations it fits. Ours run to a quarter of the sample."
_ROUNDED = "Table 3 is rounded, and this is computed from it."
_EXACT = "Ours is the exact long-run share; the paper averages simulations, which it does not give in full."


def findings(data: Path | None) -> Findings:
    items, figures = list(_without_data()), [_discount_functions()]
    for country, start in _STARTS.items():
        name = f"history/{country.lower()}_annual.csv"
        if data is None or not (data / name).is_file():
            reason = f"Give {Setting('data')} a folder with {name}."
            items += [needs_data(item, printed, reason) for item, printed, _ in _cells(country, None)]
            items.append(needs_data(f"Figures 1-5, {country}", "histories and histograms", reason))
            continue
        fit = fit_ou(data / name, start=start, end=2012, interval="paper")
        items += [compare(*cell, differs=_reason(cell[0])) for cell in _cells(country, fit)]
        figures += _history_figures(country, fit)
    items.append(
        needs_data("Table 1: the data sets", "six series", "They are proprietary, and were never published.")
    )
    return Findings(items, figures)


def _reason(item: str) -> str:
    return f"{_OTHER_DATA} {_OTHER_LAGS}" if "(C.3)" in item else _OTHER_DATA


def _without_data() -> Iterator[Item]:
    for flat, printed in (("1.4%", "25%"), ("4%", "2%"), ("6%", "0.3%"), ("2%", "14%")):
        yield compare(f"Sections 1 and 4: a century at {flat}", printed, load_curve(flat).discount(100))
    for column, country in enumerate(_STARTS):
        model: Any = load_model(f"farmer-{country.lower()}")
        long_rate, negative = ("1.69%", "2.21%")[column], ("43%", "42%")[column]
        yield compare(
            f"Table 5 from Table 3 by (22), {country}",
            long_rate,
            rate(model.curve(), math.inf),
            differs=_ROUNDED,
        )
        centre, higher = (rate(model.replace(start=model.mean + step).curve(), 0.25) for step in (0, 0.01))
        spread = (higher - centre) / 0.01 * model.volatility / math.sqrt(2 * model.mean_reversion)
        share = math.erfc(centre / spread / math.sqrt(2)) / 2
        yield compare(
            f"Table 4 from Table 3: 3-month rate negative, {country}", negative, share, differs=_EXACT
        )
        raw = model.replace(volatility=(0.082, 0.057)[column], mean_reversion=(0.93, 0.74)[column])
        error = raw.volatility / math.sqrt(2 * raw.mean_reversion * (25, 20)[column])
        yield compare(
            f"Footnote 12: standard error of a block's mean, {country}", ("1.2%", "1.0%")[column], error
        )
    neutral = model.replace(price_of_risk=0)
    formulas = {
        "(A.14)": (
            model.mean * math.sqrt(model.mean_reversion) / model.volatility,
            neutral.probability_negative(),
        ),
        "(A.21)": (model.volatility / 2 / model.mean_reversion**1.5, neutral.probability_below_long_rate()),
    }
    for name, (argument, ours) in formulas.items():
        yield compare(f"{name}, at Table 3's US values", f"{math.erfc(argument) / 2:.4%}", ours)
    slope = model.curve().log_discount(1e-6) / 1e-6
    yield disputed(
        "After (20): ln D at short maturities",
        "r t",
        [slope / model.mean],
        "{:.3f} r t".format,
        slope > 0,
        misprint="A minus sign is missing.",
    )


def _cells(country: str, fit: OUFit | None) -> Iterator[tuple[str, str, float]]:
    for row, both in _PRINTED.items():
        table, name = row.split(": ")
        printed = both[list(_STARTS).index(country)].split()
        values = _ours(fit, table, name) if fit else [math.nan] * len(printed)
        parts = _PARTS.get(row) or _PARTS.get(table, ("data", "model"))
        for part, text, value in zip(parts, printed, values, strict=True):
            yield f"{row.replace('_', ' ')}, {country}, {part}", text, value


def _ours(fit: OUFit, table: str, name: str) -> list[Any]:
    if (table, name) == ("Table 2", "mean_reversion"):  # Footnote 11.
        centre, error = fit.autocorrelation.mean_reversion, fit.autocorrelation.standard_error
        return [fit.uncorrected[name], centre - error, centre + error]
    if table == "Table 2":
        whole, *blocks = (block[name] for block in fit.blocks.values())
        return [whole, np.nanmin(blocks), np.nanmax(blocks)]
    if table in _PARTS:
        return [fit.estimates[name].value, fit.estimates[name].low, fit.estimates[name].high]
    return list(fit.comparison[name].values())


def _discount_functions() -> Chart:
    t = np.geomspace(0.25, 400, 80)
    traces = [Trace(country, t, load_curve(f"farmer-{country.lower()}").discount(t)) for country in _STARTS]
    return Chart(
        "Figure 6: discount functions from Table 3, without their intervals",
        "Years (log scale)",
        "Value today of 1",
        traces,
        log_x=True,
    )


def _history_figures(country: str, fit: OUFit) -> list[Chart]:
    figures = [
        replace(chart, title=f"Figure {number}, {country}: {chart.title[0].lower()}{chart.title[1:]}")
        for number, chart in papers_figures(fit)
    ]
    t, ours = np.geomspace(0.25, 400, 60), fit.model.curve()
    traces = [
        Trace("Our fit, with its 90% interval", t, ours.discount(t), "line", *np.exp(ours.interval(t) or ())),
        Trace("The paper's Table 3", t, load_curve(f"farmer-{country.lower()}").discount(t), "dashed"),
    ]
    title = f"Figure 6, {country}: the method of section 3.5, on public data"
    return [*figures, Chart(title, "Years (log scale)", "Value today of 1", traces, log_x=True)]
