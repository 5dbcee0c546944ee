"""What the files hold, and how `propose` would read them."""

from dataclasses import replace

import numpy as np

from longrate.analysis.backtest.rates import RateHistory
from longrate.analysis.fitting.sample import spans
from longrate.analysis.fitting.statements import as_stated
from longrate.analysis.proposal.data import ProposalData
from longrate.api.histories import yearly
from longrate.api.history_requests import ProposalRequest
from longrate.api.reading import _series, _series_files
from longrate.core.arrays import Floats
from longrate.core.errors import LongrateError
from longrate.core.notes import Note, answer
from longrate.core.series import Series
from longrate.project.reading.cache import WorkbookCache
from longrate.report.document import Chart, Column, Table, Trace
from longrate.web.documents import chart_keys, table_keys
from longrate.web.exchange import Files, Keys, refusal
from longrate.web.history.settings import LABELS, DataKeys, as_own_field, in_own_words


def history_reading(keys: Keys, files: Files) -> Keys:
    """The files' countries, columns, real rate and growth. A refusal comes with all that was read first."""
    reply: Keys = {}
    try:
        with in_own_words():
            request = DataKeys(**keys)
            sample = ProposalRequest(**request.keywords()).sample
            series_files = _series_files(request.histories(files), dict(sample.reading), WorkbookCache())
            reply["countries"] = sorted(series_files.listed_countries)
            series = yearly(
                as_stated(_series(series_files, sample.country), sample.as_written, sample.read_as)
            )
            reply |= {"columns": list(series.columns), "table": table_keys(_columns(series))}
            data = ProposalData.of(series, sample, growth_is_stated=request.growth is not None)
            reply |= {"used": _used(data), "notes": [_note_keys(each) for each in data.notes()]}
            shown = [_real_rate(data.rates)] if data.rates else []
            if data.consumption:
                shown.append(_growth(data))
            reply["finding"] = " ".join(words for words, _ in shown)
            reply["charts"] = [chart_keys(chart) for _, chart in shown]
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


def _used(data: ProposalData) -> Keys:
    rates = data.rates
    of_rates = {**rates.history.settings, "short": rates.short, "long": rates.long} if rates else {}
    return {**of_rates, "consumption": data.consumption}


def _real_rate(rates: RateHistory) -> tuple[str, Chart]:
    words = f"The real rate is {rates.description}. It is known in {spans(rates.years)}."
    return words, _chart("The real rate", rates.history.years, rates.real)


def _growth(data: ProposalData) -> tuple[str, Chart]:
    years, growth = data.growth
    words = f"The growth of '{data.consumption}' is known in {spans(years[~np.isnan(growth)])}."
    return words, _chart("Growth of consumption per head", years, growth)


def _chart(title: str, years: Floats, continuous: Floats) -> Chart:
    known = years[~np.isnan(continuous)]
    in_range = (years >= known.min(initial=np.inf)) & (years <= known.max(initial=-np.inf))
    trace = Trace(title, years[in_range], np.expm1(continuous[in_range]))
    return Chart(title, "Year", "% a year", [trace], percent=True)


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
