"""What the files hold, and how `propose` would read them."""

from dataclasses import replace

import numpy as np

from longrate.analysis.backtest.rates import RateHistory
from longrate.analysis.fitting.sample import spans
from longrate.analysis.fitting.statements import as_stated
from longrate.api.histories import yearly
from longrate.api.history_requests import BacktestRequest
from longrate.api.reading import _series, _series_files
from longrate.core.errors import LongrateError
from longrate.core.notes import Note, answer
from longrate.core.series import Series
from longrate.project.reading.cache import WorkbookCache
from longrate.report.document import Chart, Column, Table, Trace
from longrate.web.documents import chart_keys, table_keys
from longrate.web.exchange import Files, Keys, refusal
from longrate.web.history.settings import LABELS, DataKeys, as_own_field, in_own_words, uploads


def history_reading(keys: Keys, files: Files) -> Keys:
    """The files' countries, columns and real rate. A refusal comes with all that could be read before it."""
    reply: Keys = {}
    try:
        with in_own_words():
            sample = BacktestRequest(**DataKeys(**keys).keywords()).sample
            series_files = _series_files(uploads(files), dict(sample.reading), WorkbookCache())
            reply["countries"] = sorted(series_files.listed_countries)
            series = yearly(
                as_stated(_series(series_files, sample.country), sample.as_written, sample.read_as)
            )
            reply |= {"columns": list(series.columns), "table": table_keys(_columns(series))}
            rates = RateHistory.of(series, sample)
            reply["used"] = {**rates.history.settings, "short": rates.short, "long": rates.long}
            notes = rates.notes(with_bond=True)
            reply["notes"] = [_note_keys(each) for each in notes]
            rates.require_enough()
            reply |= _real_rate(rates)
    except LongrateError as error:
        if (count := len(reply.get("countries", ()))) > 1 and not keys.get("country"):
            error.args = (f"The files hold {count} countries. Choose one with “{LABELS['country']}”.",)
        reply["refusal"] = refusal(error)
    return reply


def _columns(series: Series) -> Table:
    rows = []
    for name, values in series.columns.items():
        if (known := ~np.isnan(values)).any():
            years = series.times[known]
            rows.append((name, f"{years[0]:g}-{years[-1]:g}", f"{len(years)}", f"{values[known][-1]:,.7g}"))
    titles = ("Column", "Years", "Years known", "Last year's average")
    return Table("What the files hold", [Column(title, title) for title in titles], rows)


def _real_rate(rates: RateHistory) -> Keys:
    years, known = rates.history.years, rates.years
    in_range = (years >= known[0]) & (years <= known[-1])
    trace = Trace("Real rate", years[in_range], np.expm1(rates.real[in_range]))
    latest = f"{np.expm1(rates.latest):z.2%}"
    return {
        "finding": f"The real rate is {rates.description}. It is known in {spans(known)}.",
        "latest": f"{latest}, as in {known[-1]:g}",
        "chart": chart_keys(Chart("The real rate", "Year", "% a year", [trace], percent=True)),
    }


def _level(note: Note) -> str:
    if note.unsettled:
        return "question"
    return "columns" if note.kind == "columns" else note.level


def _note_keys(note: Note) -> Keys:
    """A note, with a button for each of its answers and for each setting that its advice offers."""
    offered = [answer(as_own_field(x).strip("“”"), x) for x in note.settings if x.value is not None]
    choices = [each for each in (*note.answers, *offered) if each.keywords.keys() <= LABELS.keys()]
    return {
        "text": replace(note, answers=tuple(x for x in note.answers if x not in choices)).text,
        "level": _level(note),
        "choices": [{"label": x.label, "settings": [(y.name, y.value) for y in x.settings]} for x in choices],
    }
