"""A result's document as JSON, for the page to draw. Every number in a table is text by now."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from longrate.core.formatting import money_places, show
from longrate.core.results import Result
from longrate.core.text import printable
from longrate.files.checked import Excerpt
from longrate.report.document import Chart, Section, Table, Trace, shortened
from longrate.report.provisional import flagged, other_notes
from longrate.web.exchange import Keys
from longrate.web.wording import without_editing

_MOST_NOTES = 100


def document_keys(result: Result, charts: Sequence[Chart] | None = None) -> Keys:
    """A result's document as JSON keys. Any `charts` take the place of the document's own."""
    document, notes = result.document(), other_notes(result)
    return {
        "title": document.title,
        "answer": printable(document.answer),
        "unsettled": _first([without_editing(each.text) for each in result.unsettled]),
        "warnings": _first([each.text for each in notes if each.level == "warning"]),
        "notes": _first([without_editing(each.text) for each in notes if each.level == "note"]),
        "conventions": [*document.conventions, *document.defaults],
        "sections": [_section_keys(each) for each in document.sections],
        "tables": [table_keys(each) for each in document.tables],
        "appendix": [table_keys(each) for each in (*document.overview, *document.appendix)],
        "charts": [
            chart_keys(each) | {"title": flagged(each.title, result)} for each in charts or document.charts
        ],
    }


def _section_keys(section: Section) -> Keys:
    entries = [
        {
            "heading": printable(entry.heading),
            "text": printable(entry.text),
            "excerpts": [_excerpt_keys(each) for each in entry.excerpts],
        }
        for entry in section.entries
    ]
    return {"title": section.title, "entries": entries}


def _excerpt_keys(excerpt: Excerpt) -> Keys:
    names = excerpt.column_names
    columns = [
        {"name": name, "follows_gap": _follows_gap(number, excerpt.columns)}
        for name, number in zip(names, excerpt.columns, strict=True)
    ]
    rows = []
    for number, row in zip(excerpt.rows, excerpt.cells, strict=True):
        cells = [cell._asdict() | {"name": f"{name}{number}"} for name, cell in zip(names, row, strict=True)]
        rows.append({"name": str(number), "follows_gap": _follows_gap(number, excerpt.rows), "cells": cells})
    return {"left_out": excerpt.left_out, "sheet": excerpt.sheet, "columns": columns, "rows": rows}


def _follows_gap(number: int, shown: Sequence[int]) -> bool:
    return number != shown[0] and number - 1 not in shown


def table_keys(table: Table) -> Keys:
    table = shortened(table)
    columns = [{"title": each.title, "numeric": each.kind != "text"} for each in table.columns]
    return {"title": table.title, "caption": table.caption, "columns": columns, "rows": table.texts()}


def chart_keys(chart: Chart) -> Keys:
    """As `Chart`, with percentages scaled, and null for a number that is not finite."""
    scale = 100 if chart.percent else 1
    sizes = (abs(y) for each in chart.traces for y in _numbers(each.y, 1) or () if y)
    places = money_places([max(sizes, default=0)])

    def trace_keys(trace: Trace) -> Keys:
        keys = {key: _numbers(getattr(trace, key), scale) for key in ("y", "low", "high")}
        if (x := np.asarray(trace.x)).dtype.kind != "U":
            return vars(trace) | keys | {"x": _numbers(x, 1)}
        texts = [show(y, "rate" if chart.percent else "money", places) for y in _numbers(trace.y, 1) or ()]
        return vars(trace) | keys | {"x": x.tolist(), "texts": texts}

    start = None if chart.bars_from is None else scale * chart.bars_from
    return vars(chart) | {"traces": list(map(trace_keys, chart.traces)), "bars_from": start}


def _numbers(values: Any, scale: float) -> list[float | None] | None:
    if values is None:
        return None
    return [scale * x if abs(x) < 1e200 else None for x in np.asarray(values, float).tolist()]


def _first(texts: list[str]) -> list[str]:
    texts = list(dict.fromkeys(texts))
    lines = [printable(text) for text in texts[:_MOST_NOTES]]
    if len(texts) > _MOST_NOTES:
        lines.append(f"And {len(texts) - _MOST_NOTES:,} more.")
    return lines


def renamed(keys: Any, names: Mapping[str, str]) -> Any:
    """Replace each of `names` by its title, wherever it stands as a word in a text among some keys."""
    word = re.compile(rf"(?<![\w./'-])({'|'.join(map(re.escape, names))})(?![\w/-]|\.\w)")

    def title_for(match: re.Match[str]) -> str:
        words = names[match[0]]
        return words if match.start() else words[0].upper() + words[1:]

    def changed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: changed(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return list(map(changed, value))
        return word.sub(title_for, value) if isinstance(value, str) else value

    return changed(keys)
