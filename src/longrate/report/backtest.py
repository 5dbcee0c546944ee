"""A backtest: the scores, what they can support, and the forecasts against the outcomes."""

from collections.abc import Iterator
from dataclasses import astuple

from longrate.analysis.backtest.forecasts import ALL_MEANS, OWN_MEAN
from longrate.analysis.backtest.result import Backtest
from longrate.analysis.backtest.scoring import FEWEST_PERIODS, MIXTURE, Verdict
from longrate.core.text import joined, listed
from longrate.report.document import Chart, Column, Document, Lazy, Style, Table, Trace

_MODEL, _HORIZON = Column("model", "Model"), Column("horizon", "Years", "whole")
_CASES = Column("cases", "Cases", "whole")
_SCORE = (
    _MODEL,
    _HORIZON,
    _CASES,
    Column("crps", "CRPS", "rate"),
    Column("coverage", "In 90% interval", "share"),
    Column("bias", "Too high by", "rate"),
)
_WHERE = (_MODEL, Column("country", "Country"), Column("origin", "Origin", "whole"))
LIMITS = (
    "A backtest judges forecasts of market rates. It does not say whether society should discount at them, "
    "nor which model holds beyond the horizons tested."
)


def document(result: Backtest) -> Document:
    countries = list(dict.fromkeys(each.country for each in result.forecasts))
    title = "A backtest of the real rate"
    if countries[0]:
        title += f" in {len(countries)} countries" if len(countries) > 1 else f" in {countries[0]}"
    return Document(
        title,
        finding(result),
        [method(result), LIMITS],
        tables(result),
        Lazy(lambda: list(charts(result))),
        [_forecasts(result), *failures(result)],
    )


def method(result: Backtest) -> str:
    first, last = (pick(each.origin for each in result.forecasts) for pick in (min, max))
    text = (
        f"Each forecast is of the mean of {result.rate}, continuously compounded, from what was known at the "
        f"end of {first if first == last else f'a year from {first} to {last}'}. The seed is {result.seed}."
    )
    if result.schedules:
        text += " A schedule is a forecast with no spread, and may have been set with hindsight."
    return text


def finding(result: Backtest) -> str:
    verdicts = result.verdicts
    if winners := [f"{each.winner} at {each.horizon} years" for each in verdicts if each.winner]:
        opening = f"The cases support a winner: {listed(winners)}."
        if len(winners) < len(verdicts):
            opening += " At the other horizons they support none."
    else:
        lowest = {
            each.lowest: [str(v.horizon) for v in verdicts if v.lowest == each.lowest] for each in verdicts
        }
        best = ", and to ".join(f"{name} at {joined(years)} years" for name, years in lowest.items())
        opening = (
            f"No winner can be called. Mixture aside, the lowest score, perhaps by luck, goes to {best}."
        )
    counts = joined([f"{each.independent_cases} at {each.horizon} years" for each in verdicts])
    shared = ", and countries share events" if _is_panel(result) else ""
    return f"{opening} Cases can overlap{shared}, so the independent ones number {counts}."


def tables(result: Backtest) -> list[Table]:
    caption = "CRPS is the forecast's distance from the outcome, allowing for its spread: lower is better."
    if MIXTURE in result.compared:
        caption += " The mixture gives equal weight to each model that could forecast at the origin."
    if result.partial_scores:
        caption += " That includes those scored apart."
    caption += f" The benchmark {OWN_MEAN} is the country's mean rate up to the origin, with no spread."
    if ALL_MEANS in result.compared:
        caption += f" The benchmark {ALL_MEANS} takes every country's such mean as equally likely."
    every = [
        Table("Scores, on the same cases", _SCORE, list(map(astuple, result.scores)), caption),
        Table(
            "What the cases can support",
            [
                _HORIZON,
                _CASES,
                Column("independent_cases", "Independent", "whole"),
                Column("finding", "Finding"),
            ],
            [(each.horizon, each.cases, each.independent_cases, _in_words(each)) for each in result.verdicts],
        ),
    ]
    if rows := [(*astuple(score), rival.model, rival.crps) for score, rival in result.partial_scores]:
        columns = [*_SCORE, Column("against", "Against"), Column("against_crps", "Its CRPS", "rate")]
        caption = (
            "Compare along a row only: each has its own cases, those at which the model could be fitted."
        )
        every.append(Table("Models that often fail, where they do not", columns, rows, caption))
    return every


def failures(result: Backtest) -> list[Table]:
    rows = list(map(astuple, result.failures))
    if not rows:
        return []
    return [Table("Every failure", [*_WHERE, Column("reason", "Reason")], rows)]


def charts(result: Backtest) -> Iterator[Chart]:
    chart = _scatter if _is_panel(result) else _over_time
    for verdict in result.verdicts:
        yield chart(result, verdict)


def _is_panel(result: Backtest) -> bool:
    return len({each.country for each in result.forecasts}) > 1


def _in_words(verdict: Verdict) -> str:
    if verdict.independent_cases < FEWEST_PERIODS:
        return f"Too few to test; that takes {FEWEST_PERIODS}"
    if not verdict.beaten:
        return "No difference is beyond chance"
    return f"{verdict.lowest} beats {'every other' if verdict.winner else joined(list(verdict.beaten))}"


def _forecasts(result: Backtest) -> Table:
    titles = {"low": "5%", "median": "Median", "high": "95%", "outcome": "Outcome", "crps": "CRPS"}
    columns = [*_WHERE, _HORIZON, *(Column(key, title, "rate") for key, title in titles.items())]
    return Table("Every forecast", columns, Lazy(lambda: list(map(astuple, result.forecasts))))


def _over_time(result: Backtest, verdict: Verdict) -> Chart:
    banded, traces = verdict.lowest if verdict.lowest in result.models else next(iter(result.compared)), []
    for name in result.compared:
        forecasts = [each for each in result.by_model[name].values() if each.horizon == verdict.horizon]
        origins = [each.origin for each in forecasts]
        style: Style = "line"
        if len(forecasts) < 2:
            style = "points"
        elif name not in result.models:
            style = "dashed"
        medians = [each.median for each in forecasts]
        if name == banded:
            low, high = [each.low for each in forecasts], [each.high for each in forecasts]
            traces.append(Trace(f"{name}, with 90% band", origins, medians, style, low, high))
        else:
            traces.append(Trace(name, origins, medians, style))
    outcomes = {each.origin: each.outcome for each in result.forecasts if each.horizon == verdict.horizon}
    return Chart(
        f"The mean real rate over the next {verdict.horizon} years: median forecasts and outcomes",
        "Origin",
        "Real rate (% a year)",
        [*traces, Trace("What happened", list(outcomes), list(outcomes.values()), "points")],
        percent=True,
    )


def _scatter(result: Backtest, verdict: Verdict) -> Chart:
    traces = []
    for name in (name for name in result.compared if name != MIXTURE):
        forecasts = [each for each in result.compared[name].values() if each.horizon == verdict.horizon]
        outcomes = [100 * each.outcome for each in forecasts]
        traces.append(Trace(name, outcomes, [each.median for each in forecasts], "points"))
    ends = [min(outcomes), max(outcomes)]
    return Chart(
        f"The mean real rate over {verdict.horizon} years: forecasts against outcomes",
        "What happened (% a year)",
        "Median forecast (% a year)",
        [*traces, Trace("A perfect forecast", ends, [end / 100 for end in ends], "dashed")],
        percent=True,
    )
