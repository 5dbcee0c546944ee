"""What Freeman et al. (2015) estimate from history: Tables 1 to 6, Figures 1 to 5, and section 5.3."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from longrate.analysis.fitting.fisher_result import LABELS, FisherFit
from longrate.analysis.fitting.history import read_history
from longrate.analysis.fitting.persistence import LAGS, Persistence
from longrate.analysis.fitting.sample import Sample, spans
from longrate.api.fits import fit_fisher
from longrate.api.histories import annual_series
from longrate.core.arrays import Floats
from longrate.core.settings import Setting
from longrate.numerics.econometrics.diagnostics import autocorrelations
from longrate.numerics.econometrics.estimator_accuracy import finite_sample_accuracy, forecast_errors
from longrate.numerics.econometrics.regression import longest_lag, var_order
from longrate.numerics.econometrics.stability import NAMES, p_values
from longrate.numerics.econometrics.triangular import TriangularSystem
from longrate.papers.figures import RATE
from longrate.papers.items import Findings, Item, claim, compare, disputed, needs_data
from longrate.project.curve_specs import load_model
from longrate.report.document import Chart, Trace
from longrate.report.fits.persistence import rolling_charts

_YIELDS, _PRICES = "history/np2003_annual.csv", "history/us_annual.csv"

# Whole, before 1950 and from 1950; without a trend, then with one.
_TABLE_1 = {
    "Smoothed": (("-2.46", "-1.51", "-2.43"), ("-3.15", "-2.80", "-2.24")),
    "Unsmoothed": (("-3.29", "-1.68", "-3.15"), ("-3.97", "-3.24", "-3.10")),
}
_TABLES_2_AND_3 = {  # For GFD's rates: the correlation before 1950 and from it, then the autocorrelations.
    "real": (("0.665", "0.355"), ("0.947", "0.609", "0.138")),
    "nominal": (("0.905", "0.677"), ("0.946", "0.797", "0.616")),
}
_TABLE_3 = ("0.905", "0.601", "0.574")
_TABLE_4 = ("0.151", "1.099", "2.130")
_TABLE_5 = {  # The intercept and its error, then the slope and its error.
    "dols": "3.652% 0.421% 0.541 0.221",
    "fmls": "3.995% 0.889% 0.434 0.260",
    "ccr": "4.301% 0.805% 0.287 0.187",
    "aadl": "3.173% 1.336% 0.815 0.485",
    "johansen": "0.087% 2.062% 2.259 0.608",
}
_TABLE_6 = {  # Each entry of A, row by row, and its error.
    "dols": "0.921 0.025 -0.327 0.078 0.028 0.021 0.479 0.067",
    "fmls": "0.924 0.025 -0.273 0.075 0.021 0.023 0.474 0.067",
    "ccr": "0.929 0.025 -0.198 0.072 0.010 0.024 0.468 0.067",
    "aadl": "0.920 0.023 -0.464 0.088 0.034 0.018 0.486 0.067",
    "johansen": "0.932 0.019 -1.168 0.163 0.022 0.008 0.492 0.066",
}
_MONTE_CARLO_SAMPLES = 1000  # With 100, which of the best three comes first depends on the seed.
_OVERLAP = 1820  # The first year of GFD's series.

_OTHER_SERIES = (
    "We test the series in Newell and Pizer's workbook. The paper does not publish its own copy, nor say "
    "how its moving average is dated or how its regressions start."
)
_OTHER_PRICES = (
    "The paper does not state its price index, first year, lags or bandwidths. We use the public US index, "
    f"for 1800-1999 or from {_OVERLAP} where the item says so, and choose the rest by rule."
)
_NOT_GFD = (
    "The series of Global Financial Data are not public, so we use the public US yield and prices. "
    "Before 1950 that yield is Newell and Pizer's own."
)
_OUR_DESIGN = (
    "The paper's design is in an online appendix that we do not have, so this is our own. The gaps between "
    "the best estimators are small."
)
_PROPRIETARY = "Needs the series of Global Financial Data, which are not public."


def findings(data: Path | None) -> Findings:
    items = [needs_data("Figure 5: GFD's rates beside Newell and Pizer's", "a chart", _PROPRIETARY)]
    items += [*_printed_p_values(), *_finite_samples()]
    figures: list[Chart] = []
    if data and (data / _YIELDS).is_file():
        persistence = _persistence(data)
        items += _unit_roots(persistence)
        figures += _rolling_figures(persistence)
    else:
        items += _needing_files(_NEED_YIELDS, _YIELDS)
    if data and all((data / name).is_file() for name in (_YIELDS, _PRICES)):
        whole, overlap = _refit(data), _refit(data, _OVERLAP)
        items += [
            *_correlations(data, persistence),
            *_estimates(whole),
            *_statements(whole),
            _forecasts(whole),
        ]
        items += [*_estimates(overlap), *_statements(overlap)]
        figures.append(_figure_5(whole, persistence))
    else:
        items += _needing_files(_NEED_PRICES, f"{_YIELDS} and {_PRICES}")
    return Findings(items, figures)


def _refit(data: Path, start: int | None = None) -> FisherFit:
    """The paper's procedure on Newell and Pizer's nominal yields and public prices.

    Only the estimates are wanted, so the simulation is as short as it can be.
    """
    files = [data / _YIELDS, data / _PRICES]
    return fit_fisher(files, long="nominal_long_rate", prices="cpi", start=start, end=1999, paths=1)


_NEED_YIELDS = {
    "Table 1: unit-root tests": "12 statistics",
    "Table 3: autocorrelations of Newell and Pizer's series": ", ".join(_TABLE_3),
    "Figures 1 to 4: rolling persistence": "a unit root is rejected only late, and only unsmoothed",
    "Footnote 12: the order that minimises AIC": "4",
}
_NEED_PRICES = {
    "Table 2: correlations with GFD's rates": "0.665, 0.905; 0.355, 0.677",
    "Table 3: GFD's nominal and real rates": "0.946, 0.797, 0.616; 0.947, 0.609, 0.138",
    "Table 4: Lc, MeanF and SupF": ", ".join(_TABLE_4),
    "Table 5: five estimates of the relation": "slopes from 0.287 to 2.259",
    "Table 6: the matrix A": "20 entries and their errors",
    "Sections 5.2 and 5.3: unit roots, cointegration, normality, forecasts": "four statements",
    "Appendix: the lowest and highest real rate": "-4.15%, 10%",
}


def _needing_files(items: Mapping[str, str], files: str) -> Iterator[Item]:
    return (
        needs_data(item, printed, f"Needs {Setting('data')} with {files}.") for item, printed in items.items()
    )


def _printed_p_values() -> Iterator[Item]:
    for name, p in zip(NAMES, p_values(np.array(_TABLE_4, float), 200), strict=True):
        yield claim(f"Table 4: p-value of the printed {name}", "above 0.20", f"{p:.2f}", p > 0.2)


def _finite_samples() -> Iterator[Item]:
    model: Any = load_model("freeman-aadl")
    truth = TriangularSystem(
        model.intercept, model.slope, np.array(model.transition), np.array(model.shock_covariance)
    )
    accuracies = finite_sample_accuracy(truth, 200, _MONTE_CARLO_SAMPLES, seed=0)
    where = f"Section 5.3, {_MONTE_CARLO_SAMPLES:,} samples from AADL's values"
    rejections = {name: accuracy.false_rejections for name, accuracy in accuracies.items()}
    yield _aadl_is_best(f"{where}: 5% tests that reject the true slope", rejections, "{:.0%}")
    errors = {name: accuracy.median_error for name, accuracy in accuracies.items()}
    yield _aadl_is_best(f"{where}: the slope's median error", errors, "{:.2f}")


def _aadl_is_best(item: str, losses: Mapping[str, float], style: str) -> Item:
    show, best = ", ".join(f"{LABELS[name]} {style}" for name in losses).format, min(losses.values())
    return disputed(
        item, "AADL does best", losses.values(), show, losses["aadl"] == best, differs=_OUR_DESIGN
    )


def _persistence(data: Path) -> Persistence:
    series, rates = annual_series(data / _YIELDS), {}
    for name, column in (("Unsmoothed", "real_rate"), ("Smoothed", "real_rate_ma3")):
        known = ~np.isnan(series.columns[column])
        rates[name] = series.times[known], series.columns[column][known] / 100
    return Persistence(rates, 1950, {})


def _unit_roots(persistence: Persistence) -> Iterator[Item]:
    for name, rows in _TABLE_1.items():
        parts = [
            (years, tests) for (series, years), tests in persistence.unit_roots.items() if series == name
        ]
        for column, (printed_row, suffix) in enumerate(zip(rows, ("", ", with trend"), strict=True)):
            for printed, (span, tests) in zip(printed_row, parts, strict=True):
                if test := tests[column]:
                    item = f"Table 1: {name.lower()}, {span}{suffix}"
                    yield compare(item, printed, test.statistic, differs=_OTHER_SERIES)
    years, rates = persistence.rates["Unsmoothed"]
    for lag, printed, ours in zip(
        LAGS, _TABLE_3, autocorrelations(rates[years >= _OVERLAP], LAGS), strict=True
    ):
        yield compare(
            f"Table 3: Newell and Pizer's series, order {lag}", printed, ours, differs=_OTHER_SERIES
        )
    order = var_order(rates[:, None], longest_lag(len(rates)), constant=True)
    yield disputed(
        "Footnote 12: the order that minimises AIC",
        "4",
        [order],
        "{:g}".format,
        order == 4,
        differs=_OTHER_SERIES,
    )

    statements: list[tuple[str, Callable[[Floats], bool]]] = [
        ("1945-1950", lambda starts: np.array_equal(starts, np.arange(1945, 1951))),
        ("late windows only", lambda starts: starts.size > 0 and starts.min() > 1850),
        *[("none", lambda starts: starts.size == 0)] * 2,
    ]
    for number, ((first, _, p), (printed, holds)) in enumerate(
        zip(persistence.rolling.values(), statements, strict=True), 1
    ):
        starts = first[p < 0.05]
        item = f"Figure {number}: first years of the windows that reject a unit root"
        yield disputed(
            item, printed, starts, lambda *years: spans(years) or "none", holds(starts), differs=_OTHER_SERIES
        )


def _rolling_figures(persistence: Persistence) -> Iterator[Chart]:
    for number, chart in enumerate(rolling_charts(persistence), 1):
        yield replace(chart, title=f"Figure {number}: {chart.title.lower().replace(':', ',')}")


def _correlations(data: Path, persistence: Persistence) -> Iterator[Item]:
    """Tables 2 and 3, with the public yield and prices in place of GFD's."""
    history = read_history(annual_series(data / _PRICES), Sample(long="long_rate", prices="cpi"), "long")
    years, rates = persistence.rates["Unsmoothed"]
    rows = np.isin(history.years, years[years >= _OVERLAP])
    years, rates = history.years[rows], rates[np.isin(years, history.years[rows])]
    public = {"real": history.real("long", 10)[rows], "nominal": history.rates["long"][rows]}
    for name, (correlations, by_lag) in _TABLES_2_AND_3.items():
        for printed, part in zip(correlations, (years < 1950, years >= 1950), strict=True):
            ours = np.corrcoef(rates[part], public[name][part])[0, 1]
            yield compare(
                f"Table 2: with the {name} rate, {spans(years[part])}", printed, ours, differs=_NOT_GFD
            )
        for lag, printed, ours in zip(LAGS, by_lag, autocorrelations(public[name], LAGS), strict=True):
            yield compare(f"Table 3: the {name} rate, order {lag}", printed, ours, differs=_NOT_GFD)


def _estimates(fit: FisherFit) -> Iterator[Item]:
    beside = partial(compare, differs=_OTHER_PRICES)
    since = _since(fit)

    def with_errors(
        where: str, names: Iterable[str], row: str, values: Floats, errors: Floats
    ) -> Iterator[Item]:
        printed = row.split()
        for i, name in enumerate(names):
            yield beside(f"{where}, {name}{since}", printed[2 * i], values[i])
            yield beside(f"{where}, s.e. of {name}{since}", printed[2 * i + 1], errors[i])

    for name, printed, ours in zip(NAMES, _TABLE_4, fit.stability.statistics, strict=True):
        yield beside(f"Table 4: {name}{since}", printed, ours)
    for name, row in _TABLE_5.items():
        relation = fit.estimators[name]
        yield from with_errors(
            f"Table 5: {LABELS[name]}", ("r", "theta"), row, relation.coefficients, relation.errors
        )
    for name, row in _TABLE_6.items():
        system, entries = fit.systems[name], ("alpha11", "alpha12", "alpha21", "alpha22")
        errors = np.sqrt(np.diag(system.transition_covariance))
        yield from with_errors(f"Table 6: {LABELS[name]}", entries, row, system.transition.ravel(), errors)
    for end, printed, ours in zip(
        ("lowest", "highest"), ("-4.15%", "10%"), fit.model.bounds or (), strict=True
    ):
        yield beside(f"Appendix: the {end} real rate{since}", printed, ours)


def _since(fit: FisherFit) -> str:
    return f", from {_OVERLAP}" if fit.years[0] == _OVERLAP else ""


def _statements(fit: FisherFit) -> Iterator[Item]:
    unpublished = "The paper's tests are not published. These are ours, on the public US price index."
    tested, since = partial(disputed, differs=unpublished), _since(fit)
    for name in ("Nominal rate", "Inflation"):
        if test := fit.persistence.unit_roots[name, spans(fit.years)][0]:
            item, p = f"Section 5.2: {name.lower()}{since}", test.p_value
            yield tested(item, "has a unit root", [p], "Dickey-Fuller p = {:.3f}".format, p > 0.05)
    item, p = f"Section 5.2: the two series{since}", fit.cointegration.p_value
    yield tested(item, "cointegrated", [p], "Engle-Granger p = {:.3f}".format, p < 0.05)
    p = fit.stability.p_values.min()
    yield claim(f"Section 5.3: the relation{since}", "stable", f"smallest p = {p:.2f}", p > 0.2)
    p = max(system.jarque_bera().p_value for system in fit.systems.values())
    yield claim(f"Section 5.3: Jarque-Bera{since}", "always rejects", f"largest p = {p:.0e}", p < 0.05)


def _forecasts(fit: FisherFit) -> Item:
    rows = forecast_errors(fit.nominal_rates, fit.inflation).values()
    errors = {name: float(np.mean([row[name] for row in rows])) ** 0.5 for name in LABELS}
    return _aadl_is_best(
        "Section 5.3: root mean squared forecast error, over the eight schemes", errors, "{:.3%}"
    )


def _figure_5(fit: FisherFit, persistence: Persistence) -> Chart:
    traces = [
        Trace("Newell and Pizer", *persistence.rates["Unsmoothed"]),
        Trace("Nominal yield", fit.years, fit.nominal_rates, "dashed"),
        Trace("Less the next ten years' inflation", fit.years, fit.nominal_rates - fit.inflation),
    ]
    return Chart(
        "Figure 5: the rates, with public series in place of GFD's", "Year", RATE, traces, percent=True
    )
