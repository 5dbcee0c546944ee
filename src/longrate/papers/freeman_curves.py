"""The curves of Freeman et al. (2015) and what they are worth: section 5.4, Table 7, Figures 8 to 10."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from longrate.analysis.fitting.fisher_result import LABELS
from longrate.api.histories import annual_series
from longrate.api.value import present_value
from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.core.settings import Setting
from longrate.papers.items import Findings, Item, claim, compare, disputed, needs_data
from longrate.project.curve_specs import load_curve, load_model
from longrate.report.document import Chart, Trace

_DAMAGES = "cashflows/dice_newell_pizer_damages.csv"

_COMPLETED = (
    "The paper omits its shock covariance, its starting state and the covariances of A. We complete its "
    "printed estimates from public data."
)
_REFITTED = "Ours is a fresh fit and simulation on Newell and Pizer's series, not the authors' own curve."
_TABLE_7 = {  # The curve, the social cost of carbon, its change from the random walk's, and why ours differs.
    "Flat 4%": ("4%", "5.7", "-42.5%", ""),
    "Newell-Pizer, mean-reverting": ("newell-pizer-mean-reverting", "6.5", "-38.0%", _REFITTED),
    "Newell-Pizer, random walk": ("newell-pizer-random-walk", "10.4", "", _REFITTED),
    "Green Book": ("uk-2003", "10.53", "1.3%", "The published schedule does not give the printed value."),
    "Fisher effect (AADL)": ("freeman-aadl", "14.2", "36.2%", _COMPLETED),
    "Groom et al.": ("groom-state-space", "14.4", "38.5%", f"{_REFITTED} It holds the parameters fixed."),
    "Flat 2.5%": (
        "2.5%",
        "15.1",
        "45.4%",
        "The printed value comes out if each damage is discounted for one year less, unlike in the 4% row.",
    ),
}
_RUN_TIMES = {"dols": "1.9", "fmls": "2.7", "ccr": "30.2", "johansen": "21.6"}
_YEARS = np.arange(1, 401)


def findings(data: Path | None) -> Findings:
    curves = {name: load_curve(f"freeman-{name}") for name in LABELS}
    rivals = {label: load_curve(row[0]) for label, row in _TABLE_7.items() if not label.startswith("Flat")}
    rivals["Fisher effect (AADL)"] = _from_annual_start("freeman-aadl")
    items = [*_schedules(curves), *_run_times(curves), *_unpublished()]
    figures = [
        _forward_chart(
            "Figure 8: the five estimators", {LABELS[name]: curve for name, curve in curves.items()}
        ),
        _forward_chart("Figure 9: the Fisher effect beside earlier curves", rivals),
    ]
    if data and (data / _DAMAGES).is_file():
        series = annual_series(data / _DAMAGES)
        years, damages = series.times - series.times[0], series.columns["loss"]
        items += _table_7(years, damages)
        share = Trace("Carbon damages", years, damages / damages.sum())
        figures.append(
            Chart("Figure 10: when the damages fall", "Year", "Share of the total (%)", [share], percent=True)
        )
    else:
        printed = ", ".join(row[1] for row in _TABLE_7.values())
        items.append(
            needs_data(
                "Table 7, Figure 10: the social cost of carbon",
                printed,
                f"Needs {Setting('data')} with {_DAMAGES}.",
            )
        )
    return Findings(items, figures)


def _from_annual_start(name: str) -> Curve:
    """The catalog takes the paper's start of 4% as continuous. The earlier curves start at 4% a year."""
    model: Any = load_model(name)
    return model.replace(start=math.log1p(model.start), simulated=None).simulate()


def _forward(curve: Curve, year: Any) -> Any:
    """Equation (3), for the year that ends at `year`."""
    return curve.forward_rate(year - 1, year, compounding="annual")


def _schedules(curves: Mapping[str, Curve]) -> Iterator[Item]:
    show = ", ".join(f"{LABELS[name]} {{:z.2%}}" for name in curves).format
    for year, ceiling in ((26, 0.03), (171, 0.02), (400, 0.01)):
        rates = [_forward(curve, year) for curve in curves.values()]
        item = f"Section 5.4, Figure 8: forward rates in year {year}"
        yield disputed(
            item, f"all below {ceiling:.0%}", rates, show, max(rates) < ceiling, differs=_COMPLETED
        )
    for year, lowest in ((50, "johansen"), (400, "aadl")):
        rates = [_forward(curve, year) for curve in curves.values()]
        item, holds = (
            f"Section 5.4: the lowest forward rate in year {year}",
            _forward(curves[lowest], year) == min(rates),
        )
        yield disputed(item, LABELS[lowest], rates, show, holds, differs=_COMPLETED)
    noisy = (
        f"{_COMPLETED} At this horizon the paper's 300,000 paths also miss many of the low rates that count."
    )
    yield compare(
        "Section 5.4: AADL's forward rate in year 400", "0.5%", _forward(curves["aadl"], 400), differs=noisy
    )


def _run_times(curves: Mapping[str, Any]) -> Iterator[Item]:
    for name, printed in _RUN_TIMES.items():
        draws = curves["aadl"].share_kept / curves[name].share_kept
        reason = f"Ours counts the paths drawn for each one kept, not the time. {_COMPLETED}"
        yield compare(f"Footnote 31: {LABELS[name]}'s run time over AADL's", printed, draws, differs=reason)


def _unpublished() -> Iterator[Item]:
    reason = "The paper does not publish these cash flows."
    yield needs_data("Table 7, Figure 10: nuclear decommissioning", "5.80 to 15.5; AADL +49.3%", reason)
    yield needs_data("Table 7, Figure 10: teenage obesity", "15.9 to 27.5; AADL +33.5%", reason)
    change = float(_TABLE_7["Flat 4%"][1]) / float(_TABLE_7["Newell-Pizer, random walk"][1]) - 1
    slip = "It is printed as -42.5.0%, and the table's own values give -45.2%."
    yield compare(
        "Table 7: flat 4% against the random walk, from the printed values", "-42.5%", change, misprint=slip
    )


def _table_7(years: Floats, damages: Floats) -> Iterator[Item]:
    values = {label: present_value(damages, years, row[0]) for label, row in _TABLE_7.items()}
    walk, fisher = values["Newell-Pizer, random walk"], values["Fisher effect (AADL)"]
    for label, (_, printed, change, reason) in _TABLE_7.items():
        yield compare(f"Table 7: {label}", printed, values[label], differs=reason)
        if change and reason:
            follows = "It is the ratio of two of the values above."
            yield compare(
                f"Table 7: {label}, against the random walk",
                change,
                values[label] / walk - 1,
                differs=follows,
            )
    gain = fisher / values["Newell-Pizer, mean-reverting"] - 1
    yield compare("Section 6: the Fisher effect against mean reversion", "118%", gain, differs=_COMPLETED)
    ratio = fisher / values["Flat 4%"]
    yield claim(
        "Section 7: the Fisher effect against flat 4%", "more than double", f"{ratio:.2f} times", ratio > 2
    )


def _forward_chart(title: str, curves: Mapping[str, Curve]) -> Chart:
    traces = [Trace(label, _YEARS, _forward(curve, _YEARS)) for label, curve in curves.items()]
    return Chart(title, "Maturity (years)", "Forward rate (% a year, annual)", traces, percent=True)
