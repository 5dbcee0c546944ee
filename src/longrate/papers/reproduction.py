"""The four papers, printed beside computed."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from importlib import import_module
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from longrate.core.errors import InputError, nearest
from longrate.core.notes import Note, warning
from longrate.core.progress import Progress, stage
from longrate.core.results import InputFile, Result
from longrate.papers.expectations import checksums
from longrate.papers.items import Findings
from longrate.report.document import Column, Document, Table

PAPERS = {"gollier": 2012, "two-trees": 2009, "farmer": 2017, "freeman": 2015}
_VERDICTS = ("agrees", "misprint", "differs", "needs data", "unexplained")
_COLUMNS = [
    Column(key, key.replace("_", " ").capitalize())
    for key in ("item", "printed", "computed", "verdict", "held_to")
]
_MOST_NAMED = 5


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Reproduction(Result):
    """The papers' printed numbers beside ours, from `reproduce`."""

    papers: Mapping[str, Findings]

    @property
    def unexplained(self) -> list[str]:
        return [
            item.item
            for findings in self.papers.values()
            for item in findings.items
            if item.verdict == "unexplained"
        ]

    def _fields(self) -> Mapping[str, Any]:
        items = [
            {"paper": name, **asdict(item)}
            for name, findings in self.papers.items()
            for item in findings.items
        ]
        return {"items": items}

    def _rows(self) -> Table:
        items = self._fields()["items"]
        return Table("", [Column(key, key) for key in items[0]], [list(item.values()) for item in items])

    def document(self) -> Document:
        counts = {
            name: Counter[str](item.verdict for item in findings.items)
            for name, findings in self.papers.items()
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
        answer = (
            f"Of {total.total()} items, {total['agrees']} agree, {total['misprint']} are misprints, "
            f"{total['differs']} differ for a stated reason, {total['needs data']} need data, "
            f"and {total['unexplained']} are unexplained."
        )
        if self.unexplained:
            answer = f"The reproduction fails. {answer}"
        return Document(
            "The papers, reproduced",
            answer,
            [
                "Values are computed in this run, or from the catalog's stored simulations. One agrees if it "
                "rounds to the printed value. Where there is a reason why it may not, it is held to a value "
                "calculated without longrate. Whatever misses is unexplained.",
                "A formula is evaluated as printed, at the values named. "
                "Figures are redrawn from their captions.",
            ],
            [
                summary,
                *(table for name, findings in self.papers.items() for table in _tables(name, findings)),
            ],
            [
                replace(chart, title=f"{_title(name)}, {chart.title}")
                for name, findings in self.papers.items()
                for chart in findings.figures
            ],
        )


def _title(name: str) -> str:
    return f"{name.replace('-', ' ').capitalize()} {PAPERS[name]}"


def _tables(name: str, findings: Findings) -> list[Table]:
    """The items, and apart from them their reasons and methods, since many items share one."""
    reasons, methods = (
        dict.fromkeys(filter(None, (getattr(item, key) for item in findings.items)))
        for key in ("reason", "checked_by")
    )
    marks = {text: f"[{n}]" for n, text in enumerate(reasons, start=1)}
    marks |= {text: f"[{letter}]" for letter, text in zip(ascii_lowercase, methods, strict=False)}

    def marked(text: str, footnote: str) -> str:
        return f"{text} {marks[footnote]}" if footnote else text

    rows = [
        (
            item.item,
            item.printed,
            item.computed,
            marked(item.verdict, item.reason),
            marked(item.held_to, item.checked_by),
        )
        for item in findings.items
    ]
    return [
        Table(_title(name), _COLUMNS, rows),
        Table(
            "Because",
            [Column("n", ""), Column("reason", "Reason")],
            [(marks[text], text) for text in reasons],
        ),
        Table(
            "Checked by",
            [Column("n", ""), Column("method", "Method")],
            [(marks[text], text) for text in methods],
        ),
    ]


def _failure_notes(wrong: Sequence[str], other_data: Sequence[str]) -> Iterator[Note]:
    if not wrong:
        return
    names = "; ".join(wrong[:_MOST_NAMED])
    if len(wrong) > _MOST_NAMED:
        names += f"; and {len(wrong) - _MOST_NAMED} more"
    yield warning("unexplained", f"These miss what they are held to: {names}.")
    if other_data:
        yield warning(
            "other-data",
            f"The independent values were calculated on other copies of {', '.join(other_data)}, which may "
            "be the cause. The manual's page on the papers says how to calculate them on yours.",
        )


def _data_files(folder: Path) -> list[Path]:
    files = sorted(path for part in ("history", "cashflows") for path in folder.glob(f"{part}/*.csv"))
    if not files:
        raise InputError(
            f"{folder} has no CSV files under history/ or cashflows/. Give the folder that holds those two."
        )
    return files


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
        `to_frame()` has a row for each item: what was printed, what is computed, the verdict, and
        what it is held to. `unexplained` names the items that miss that.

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
    files = _data_files(folder) if folder else []
    papers = {}
    with stage("Reproducing", progress) as report:
        for done, name in enumerate(names, start=1):
            papers[name] = import_module(f"longrate.papers.{name.replace('-', '_')}").findings(folder)
            report(done / len(names))
    inputs = {
        f"{path.parent.name}/{path.name}": InputFile.of(path.name, path.read_bytes(), path) for path in files
    }
    others = [
        name for name, sha256 in checksums().items() if name in inputs and inputs[name].sha256 != sha256
    ]
    result = Reproduction(papers=papers, inputs=tuple(inputs.values()))
    return replace(result, note_records=tuple(_failure_notes(result.unexplained, sorted(others))))
