"""The small print of the director's page: the years, the rates in percent, and the uplifts."""

import numpy as np

from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import label_in_words
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.curve import Curve
from longrate.core.piecewise import StepCurve
from longrate.core.text import joined, listed, plural
from longrate.core.timing import decimal_year
from longrate.report.appraisal.summary_wording import SummaryWording, in_quotes

_MOST_BANDS, _MOST_NAMED = 4, 3
_NEAR = 10  # Years.


def basis(wording: SummaryWording) -> str:
    appraisal, results = wording.measure.appraisal, list(map(wording.result, wording.ranking))
    labels = [x.flows.labels[at] for x in results for at in range(x.within.any(axis=0).sum())]
    ends = (label_in_words(end(labels, key=decimal_year)) for end in (min, max) if labels)
    sentences = []
    if period := " to ".join(dict.fromkeys(ends)):
        prices = f", in {appraisal.price_year} prices" if appraisal.price_year else ""
        sentences.append(f"The figures cover {period}{prices}.")
    rates = _rates(results) if wording.measure.has_leading_curve else "several standard rates"
    sentences.append(f"Later amounts count for less: they are discounted to {wording.base} at {rates}.")
    sentences += _uplifts(appraisal)
    if warnings := sum(x.level == "warning" and not x.unsettled for x in appraisal.note_records):
        sentences.append(f"The workings follow, with {warnings} {plural(warnings, 'warning')} to read.")
    else:
        sentences.append("The workings follow.")
    return " ".join(sentences)


def _rates(results: list[Valuation]) -> str:
    until = last_time(results)
    lines: dict[str, list[str]] = {}
    for result in results:
        for line, curve in zip(result.flows.file_lines, result.line_curves, strict=True):
            lines.setdefault(rates_in_words(curve, until), []).append(line)
    usual = rates_in_words(results[0].scheme.curve, until)
    if usual not in lines:
        usual = next(iter(lines))
    others = [f"{in_quotes(names[0])} at {rates}" for rates, names in lines.items() if rates != usual]
    return f"{usual}, but {listed(others, 2)}" if others else usual


def last_time(results: list[Valuation]) -> float:
    """The years from the origin to the last time of any of them."""
    return max(float(each.flows.since_origin.max(initial=0)) for each in results)


def rates_in_words(curve: Curve, until: float) -> str:
    """Such as "3% a year, and 2.5% after year 30", for the years up to `until`."""
    until = min(until, curve.horizon)
    kind = " before taking off inflation" if curve.nominal else ""
    if isinstance(curve, BetaByYear):
        rates = curve.spot_rate(np.maximum(curve.times, 1e-9), compounding="annual")
        return f"{' to '.join(dict.fromkeys(map(_percent, (rates.min(), rates.max()))))} a year{kind}"
    if isinstance(curve, StepCurve) and not curve.spot:
        count = max(int(np.searchsorted(curve.starts, until)), 1)
        first, *later = (_percent(rate, 4) for rate in np.expm1(curve.rates[:count]))
        bands = [f"{rate} after year {start:g}" for rate, start in zip(later, curve.starts[1:], strict=False)]
        if len(bands) >= _MOST_BANDS:
            return f"{first} a year{kind}, moving by steps to {bands[-1]}"
        return joined([f"{first} a year{kind}", *bands])
    far = until or min(1, curve.horizon)
    near = min(_NEAR, far)
    first, last = (_percent(curve.spot_rate(t, compounding="annual")) for t in (near, far))
    if first == last:
        return f"about {first} a year{kind}"
    return f"about {first} a year over {near:g} years and {last} over {far:.0f}{kind}"


def _percent(rate: float, figures: int = 3) -> str:
    return f"{100 * rate:z.{figures}g}%"


def _uplifts(appraisal: Valuations) -> list[str]:
    shares: dict[str, list[float]] = {}
    for first, *_ in appraisal.by_option.values():
        for line, terms in zip(first.flows.file_lines, first.flows.terms, strict=True):
            if terms.uplift:
                shares.setdefault(line, []).append(terms.uplift)
    if not shares:
        has_costs = any(each.pv_costs for each in appraisal.compared) and not appraisal.is_provision
        return ["No uplift for optimism bias has been added to the amounts given."] if has_costs else []
    parts = [
        f"{' to '.join(dict.fromkeys(_percent(x, 4) for x in (min(own), max(own))))} on {in_quotes(line)}"
        for line, own in shares.items()
    ]
    return [f"They include uplifts, as for optimism bias, of {listed(parts, _MOST_NAMED)}."]
