"""The cells of a workbook as XML.

XlsxWriter makes everything else: styles, widths, merged ranges, charts and the package. Its own way with a
cell takes several times as long as all of an appraisal.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import count
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name

_SHEET, _STRINGS = "xl/worksheets/sheet{}.xml", "xl/sharedStrings.xml"
_NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_SPELT_OUT = re.compile(r"_(?=x[0-9a-fA-F]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Run(NamedTuple):
    """Some cells of one column, in one style: all texts, all numbers, or the values of `formulas`."""

    rows: Sequence[int]  # Rising.
    values: Sequence[Any]
    style: str
    formulas: Sequence[str] = ()


@dataclass
class SheetCells:
    """Where a column's runs overlap, the later one stands."""

    columns: defaultdict[int, list[Run]] = field(default_factory=lambda: defaultdict(list))
    heights: dict[int, float] = field(default_factory=dict)


def with_cells(workbook: bytes, sheets: Sequence[SheetCells], styles: Sequence[str]) -> bytes:
    """A workbook with its sheets' cells replaced.

    Its last sheet has a text in each of `styles`, which shows the number that XlsxWriter gave to each.
    """
    content, strings = io.BytesIO(), defaultdict[str, int](count().__next__)
    with ZipFile(io.BytesIO(workbook)) as old, ZipFile(content, "w", ZIP_DEFLATED, compresslevel=2) as new:
        parts = {_SHEET.format(number): sheet for number, sheet in enumerate(sheets, 1)}
        samples = re.findall(r'<c r="\w+"( s="\d+"|)', old.read(_SHEET.format(len(sheets))).decode())
        looks = dict(zip(styles, samples, strict=True))
        for name in sorted(old.namelist(), key=_STRINGS.__eq__):  # The strings are known only at the end.
            with io.TextIOWrapper(new.open(name, "w"), "utf-8", newline="") as part:
                if name in parts:
                    part.writelines(_sheet(old.read(name).decode(), parts[name], looks, strings))
                elif name == _STRINGS:
                    items = "".join(f'<si><t xml:space="preserve">{_text(x)}</t></si>' for x in strings)
                    part.write(
                        f'<?xml version="1.0" encoding="UTF-8"?>\n<sst xmlns="{_NAMESPACE}">{items}</sst>'
                    )
                else:
                    part.write(old.read(name).decode())
    return content.getvalue()


def _sheet(
    xml: str, cells: SheetCells, looks: Mapping[str, str], strings: Mapping[str, int]
) -> Iterator[str]:
    before, after = re.split("<sheetData/>|<sheetData>.*</sheetData>", xml, flags=re.DOTALL)
    last = max(run.rows[-1] for runs in cells.columns.values() for run in runs)
    numbers = [str(row + 1) for row in range(max([last, *cells.heights]) + 1)]

    def column(index: int) -> list[str]:
        name, found = xl_col_to_name(index), [""] * len(numbers)
        for run in cells.columns[index]:
            look = looks[run.style]
            for row, content in zip(run.rows, _contents(run, strings), strict=True):
                found[row] = f'<c r="{name}{numbers[row]}"{look}{content}</c>'
        return found

    corner = f"{xl_col_to_name(max(cells.columns))}{last + 1}"
    yield re.sub("<dimension .*?/>", f'<dimension ref="A1:{corner}"/>', before) + "<sheetData>"
    for row, content in enumerate(map("".join, zip(*map(column, sorted(cells.columns)), strict=True))):
        size = f' ht="{cells.heights[row]}" customHeight="1"' if row in cells.heights else ""
        if content or size:
            yield f'<row r="{numbers[row]}"{size}>{content}</row>'
    yield "</sheetData>" + after


def _contents(run: Run, strings: Mapping[str, int]) -> list[str]:
    """Each cell's XML, from after its style to before its closing tag."""
    if run.formulas:
        return [
            f' t="str"><f>{escape(formula, False)}</f><v>{_text(value)}</v>'
            if isinstance(value, str)
            else f"><f>{escape(formula, False)}</f><v>{value}</v>"
            for formula, value in zip(run.formulas, run.values, strict=True)
        ]
    if isinstance(run.values[0], str):
        return [f' t="s"><v>{strings[text]}</v>' for text in run.values]
    return [f"><v>{number:.16G}</v>" for number in run.values]


def _text(text: str) -> str:
    """What XML cannot hold is spelt as _x001B_, so a text that looks like that has its _ spelt out too."""
    return escape(_SPELT_OUT.sub(lambda match: f"_x{ord(match[0]):04X}_", text), False)
