"""A growth fit, laid out to show what is estimated, what is chosen, and how much the bound matters."""

import numpy as np

from longrate.analysis.fitting.growth import HORIZONS, GrowthFit
from longrate.analysis.fitting.growth_trend import PERIOD_YEARS, RECENT_YEARS
from longrate.core.compounding import percent
from longrate.core.formatting import show
from longrate.core.settings import Setting
from longrate.report.document import Chart, Column, Document, Table, Trace
from longrate.report.fits.estimates import estimates_table, on_parameters
from longrate.report.traces import spot_trace


def document(fit: GrowthFit) -> Document:
    rates, known = fit.sensitivity[fit.bound], fit.known_years
    preferences = {
        "impatience": percent(fit.model.impatience),
        "risk_aversion": f"{fit.model.risk_aversion:g}",
    }
    choices = Table(
        "Your choices, which the data say nothing about",
        [Column("choice", ""), Column("value", "Value", "number"), Column("set_by", "Set by")],
        [
            (
                key,
                text,
                f"default; change it with {Setting(key)}" if key in fit.defaulted else "you",
            )
            for key, text in preferences.items()
        ],
    )
    bounds = Table(
        "How much the bound matters: safe spot rates",
        [
            Column("bound", "Cut from each tail"),
            *(Column(f"t{t}", f"Year {t}", "rate") for t in HORIZONS),
            Column("long_rate", "Limit", "rate"),
        ],
        [(_bound_label(bound, fit), *spot_rates) for bound, spot_rates in reversed(fit.sensitivity.items())],
        f"The worst case that the bounds allow sets the long rate. Change the cut with {Setting('bound')}.",
    )
    caption = "The long rate has no interval of its own: it already prices the uncertainty."
    unit = "Real rate (% a year, continuous)"
    curves = [spot_trace(fit.model.curve(beta), 400, "continuous", f"Beta {beta}") for beta in (0, 1)]
    return Document(
        "Growth with an uncertain trend (Gollier 2012)",
        f"The safe rate goes from {show(rates[0], 'rate')} in the first year to "
        f"{show(rates[-2], 'rate')} "
        f"at 400 years, and {show(rates[-1], 'rate')} in the limit. {fit.belief.movement}".rstrip(),
        [
            f"Real rates, continuously compounded. Growth in {len(known)} years, {known[0]:g}-{known[-1]:g}.",
            on_parameters(fit),
        ],
        [
            estimates_table(fit, dict.fromkeys(fit.estimates, "rate"), caption=caption),
            by_decade(fit),
            choices,
            bounds,
        ],
        [
            Chart("The fitted curves, with 90% intervals", "Years ahead", unit, curves, percent=True),
            history_chart(fit, "Data against model"),
        ],
    )


def history_chart(fit: GrowthFit, title: str) -> Chart:
    decades = fit.belief.decades
    ends = [year for each in decades for year in (each.first, each.last)]
    traces = [
        Trace("Data", fit.years, fit.growth),
        Trace("Each decade's mean", ends, np.repeat([each.growth for each in decades], 2)),
        Trace("Recent trend", fit.known_years[[-RECENT_YEARS, -1]], np.full(2, fit.belief.recent), "dashed"),
    ]
    return Chart(title, "Year", "Growth (% a year)", traces, percent=True)


def by_decade(fit: GrowthFit) -> Table:
    return Table(
        "Growth by decade",
        [Column("years", "Years"), Column("growth", "Mean growth", "rate")],
        [(each.years, each.growth) for each in fit.belief.decades],
        f"The trend of the last {RECENT_YEARS} years is {show(fit.belief.recent, 'rate')}. The belief about "
        f"the future trend has a standard deviation of {show(fit.belief.spread, 'rate')}: that of the "
        f"{PERIOD_YEARS}-year means within these years, or the recent trend's sampling error if that is "
        "more.",
    )


def _bound_label(bound: float, fit: GrowthFit) -> str:
    label = percent(bound) if bound else "nothing"
    return f"{label} (used)" if bound == fit.bound else label
