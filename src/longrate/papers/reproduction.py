"""The four papers, printed beside computed."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from longrate.core.errors import InputError, nearest
from longrate.core.notes import warning
from longrate.core.results import InputFile, Progress, Result
from longrate.papers.items import Findings
from longrate.report.document import Column, Document, Table

PAPERS = {"gollier": 2012, "two-trees": 2009, "farmer": 2017, "freeman": 2015}
_VERDICTS = ("agrees", "misprint", "differs", "needs data", "unexplained")
_COLUMNS = [Column(key, key.title()) for key in ("item", "printed", "computed", "verdict")]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Reproduction(Result):
    papers: Mapping[str, Findings]

    def _fields(self) -> Mapping[str, Any]:
        items = [
            {"paper": name, **asdict(item)} for name, found in self.papers.items() for item in found.items
        ]
        return {"items": items}

    def _rows(self) -> Table:
        items = self._fields()["items"]
        return Table("", [Column(key, key) for key in items[0]], [list(item.values()) for item in items])

    def document(self) -> Document:
        counts = {
            name: Counter[str](item.verdict for item in found.items) for name, found in self.papers.items()
        }
        total = sum(counts.values(), Counter[str]())
        summary = Table(
            "Summary",
            [
                Column("paper", "Paper"),
                *(Column(verdict, verdict.capitalize(), "whole") for verdict in _VERDICTS),
            ],
            [(_title(name), *(count[verdict] for verdict in _VERDICTS)) for name, count in counts.items()],
        )
        return Document(
            "The papers, reproduced",
            f"Of {total.total()} items, {total['agrees']} agree, {total['misprint']} are misprints, "
            f"{total['differs']} "
            f"differ for a stated reason, {total['needs data']} need data, "
            f"and {total['unexplained']} are unexplained.",
            [
                "Every value is computed in this run. It agrees if it rounds to the printed one.",
                "A formula is evaluated as printed, at the values named. "
                "Figures are redrawn from their captions.",
            ],
            [summary, *(table for name, found in self.papers.items() for table in _tables(name, found))],
            [
                replace(chart, title=f"{_title(name)}, {chart.title}")
                for name, found in self.papers.items()
                for chart in found.figures
            ],
        )


def _title(name: str) -> str:
    return f"{name.replace('-', ' ').capitalize()} {PAPERS[name]}"


def _tables(name: str, found: Findings) -> list[Table]:
    """The items, and their reasons apart, since many items share one."""
    reasons = {
        text: n for n, text in enumerate(dict.fromkeys(i.reason for i in found.items if i.reason), start=1)
    }
    rows = [
        (i.item, i.printed, i.computed, f"{i.verdict} [{reasons[i.reason]}]" if i.reason else i.verdict)
        for i in found.items
    ]
    why = [(f"[{n}]", text) for text, n in reasons.items()]
    return [
        Table(_title(name), _COLUMNS, rows),
        Table("Because", [Column("n", ""), Column("reason", "Reason")], why),
    ]


def reproduce(
    paper: str | None = None, *, data: str | os.PathLike[str] | None = None, progress: Progress | None = None
) -> Reproduction:
    """Compute the papers' tables, figures and quoted numbers, and set each beside the printed one.

    Parameters
    ----------
    paper
        "gollier", "two-trees", "farmer" or "freeman". By default, all four.
    data
        A folder with the public histories, for the items that need them.
    progress
        A function that is called with the share of papers done.

    Returns
    -------
    Result
        `to_frame()` has a row for each item: what was printed, what is computed, and the verdict.

    Examples
    --------
    >>> items = longrate.reproduce("farmer").to_frame()
    >>> items.loc[0, ["printed", "computed", "verdict"]].tolist()
    ['25%', '24.90%', 'agrees']
    """
    names = [
        name for name, year in PAPERS.items() if paper is None or paper.lower() in (name, f"{name}-{year}")
    ]
    if not names:
        raise InputError(f"There is no paper named '{paper}'. {nearest(str(paper), PAPERS)}")
    folder = None if data is None else Path(data)
    files = (
        sorted(path for part in ("history", "cashflows") for path in folder.glob(f"{part}/*.csv"))
        if folder
        else []
    )
    if folder and not files:
        raise InputError(
            f"{folder} has no CSV files under history/ or cashflows/. Give the folder that holds those two."
        )
    papers = {}
    for done, name in enumerate(names, start=1):
        papers[name] = import_module(f"longrate.papers.{name.replace('-', '_')}").findings(folder)
        if progress:
            progress(done / len(names))
    wrong = [item.item for found in papers.values() for item in found.items if item.verdict == "unexplained"]
    return Reproduction(
        papers=papers,
        note_records=tuple(warning("unexplained", f"No explanation is known for: {item}.") for item in wrong),
        inputs=tuple(InputFile.of(path.name, path.read_bytes(), path) for path in files),
    )
