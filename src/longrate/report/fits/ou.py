"""An Ornstein-Uhlenbeck fit, laid out like the tables and figures of Farmer et al. (2017)."""

from functools import partial

import numpy as np

from longrate.analysis.fitting.ou_result import ROLES, OUFit
from longrate.core.curve import Curve
from longrate.core.formatting import Cell, Kind, show
from longrate.core.settings import Setting
from longrate.models.ornstein_uhlenbeck import OrnsteinUhlenbeck
from longrate.report.document import Column, Document, Lazy, Table
from longrate.report.fits.estimates import estimates_table, on_parameters
from longrate.report.fits.ou_charts import charts

_KINDS: dict[str, Kind] = {
    "mean": "rate",
    "volatility": "rate",
    "mean_reversion": "number",
    "price_of_risk": "number",
    "long_rate": "rate",
}
_HORIZONS = np.array([1.0, 10, 30, 50, 100, 200, 400])
_UNSURE = 0.3  # An error of the log factor this large comes of a few draws.
_ENDS = (("low", "5%"), ("high", "95%"))


def document(fit: OUFit) -> Document:
    rate, noise, record = fit.estimates["long_rate"], fit.outcome.noise, fit.model.fit
    samples = [
        f"{role} ({y.maturity:g}-year) {y.years[0]:g}-{y.years[-1]:g}, {len(y.years)} observations"
        for role, y in zip(ROLES, fit.data, strict=False)
    ]
    if record and record.settings["interval"] == "serial":
        coverage = "In trials they held the truth 85% to 96% of the time."
    else:
        coverage = "If reversion is slow they cover the truth far less than 90% of the time."
    conventions = [
        f"Real rates, continuously compounded: {'; '.join(samples)}.",
        f"Intervals come from {fit.outcome.simulated[0].values.shape[1]:,} simulated histories, seed "
        f"{record.seed if record else None}. They assume that the model is right. {coverage}",
    ]
    model, curve = fit.model, fit.model.curve()
    start = "the mean" if model.start is None else show(model.start, "rate")
    conventions.append(f"{on_parameters(fit)} It starts from {start}.")
    if noise:
        conventions.append(
            f"The long yield's noise has a standard deviation of {show(noise.sd, 'rate')} and a yearly "
            f"persistence of {noise.persistence:.2f}."
        )
    ends = (
        f"from {show(rate.low, 'rate')} to" if rate.low != -np.inf else "that has no lower end, and reaches"
    )
    long_rate = "plug-in long rate" if model.averaged else "long rate"
    answers = [
        f"The {long_rate} is {show(rate.value, 'rate')} a year, with a 90% "
        f"interval {ends} {show(rate.high, 'rate')}.",
        _both_ways(model),
    ]
    return Document(
        "A mean-reverting real rate (Farmer et al. 2017)",
        " ".join(reversed(answers) if model.averaged else answers),
        conventions,
        [_corrected_table(fit), _curve_table(curve), _blocks_table(fit), _comparison_table(fit)],
        Lazy(partial(charts, fit)),
    )


def _both_ways(model: OrnsteinUhlenbeck) -> str:
    curves = [model.replace(averaged=way).curve() for way in (False, True)]
    plug_in, averaged = (show(curve.spot_rate(100, compounding="continuous"), "rate") for curve in curves)
    if curves[1].standard_error(100) > _UNSURE:
        averaged = "far lower, and set by a few extreme draws"
    if model.averaged:
        return f"At year 100 the averaged spot rate is {averaged}; the plug-in one is {plug_in}."
    return f"At year 100 the spot rate is {plug_in}; with {Setting('averaged', True)} it is {averaged}."


def _corrected_table(fit: OUFit) -> Table:
    table = estimates_table(fit, _KINDS)
    before = [show(fit.uncorrected[name], kind) for name, kind in _KINDS.items()]
    rows = [(*row, text) for row, text in zip(table.rows, before, strict=True)]
    return Table(table.title, [*table.columns, Column("uncorrected", "Uncorrected", "number")], rows)


def _curve_table(curve: Curve) -> Table:
    logs, band = curve.log_discount(_HORIZONS), curve.interval(_HORIZONS)
    assert band
    rates, high, low = (-each / _HORIZONS for each in (logs, *band))
    with np.errstate(over="ignore"):
        factors = np.exp([logs, *band])
    columns = [
        Column("t", "Year", "whole"),
        *(Column(key, title, "rate") for key, title in (("rate", "Spot rate"), *_ENDS)),
        *(Column(f"factor_{key}", title, "factor") for key, title in (("value", "Factor"), *_ENDS)),
    ]
    return Table("The curve", columns, np.column_stack([_HORIZONS, rates, low, high, *factors]).tolist())


def _blocks_table(fit: OUFit) -> Table:
    names, decay = ("mean", "volatility"), fit.autocorrelation
    columns = [Column("years", "Years"), *(Column(name, name, _KINDS[name]) for name in names)]
    rows: list[list[Cell]] = [[years, *(each[name] for name in names)] for years, each in fit.blocks.items()]
    caption = (
        "From the short rate alone, uncorrected, with mean reversion held at the whole sample's "
        f"{show(fit.uncorrected['mean_reversion'], 'number')}."
    )
    if np.isfinite(decay.mean_reversion):
        caption += (
            f" The autocorrelations up to {decay.lags} years put it at {decay.mean_reversion:.3f}, with a "
            f"least-squares error of {decay.standard_error:.3f}, which understates its uncertainty."
        )
    return Table("Robustness: the whole sample and its four quarters", columns, rows, caption)


def _comparison_table(fit: OUFit) -> Table:
    labels: dict[str, tuple[str, Kind]] = {
        "short_negative": ("Short rate is negative", "share"),
        "long_negative": ("Long yield is negative", "share"),
        "inverted": ("Long yield is below the short rate", "share"),
        "correlation": ("Correlation of the two", "number"),
        "short_sd": ("Standard deviation, short", "rate"),
        "long_sd": ("Standard deviation, long", "rate"),
    }
    rows = [
        (text, *(show(value, kind) for value in fit.comparison[name].values()))
        for name, (text, kind) in labels.items()
        if name in fit.comparison
    ]
    columns = [
        Column("statistic", ""),
        Column("data", "Data", "number"),
        Column("model", "Model", "number"),
    ]
    return Table("Model against data", columns, rows)
