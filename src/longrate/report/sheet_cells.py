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
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name

Cell = tuple[str | float, str, str]
"""A text or a number; its style; and the formula that it comes from, if any."""

_SHEET, _STRINGS = "xl/worksheets/sheet{}.xml", "xl/sharedStrings.xml"
_NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_SPELT_OUT = re.compile(r"_(?=x[0-9a-fA-F]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass
class SheetCells:
    rows: defaultdict[int, dict[int, Cell]] = field(default_factory=lambda: defaultdict(dict))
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
    letters = [*map(xl_col_to_name, range(1 + max(map(max, cells.rows.values()))))]
    yield re.sub("<dimension .*?/>", f'<dimension ref="A1:{letters[-1]}{max(cells.rows) + 1}"/>', before)
    yield "<sheetData>"
    for row in sorted({*cells.rows, *cells.heights}):
        number, height = str(row + 1), cells.heights.get(row)
        pieces = [f'<row r="{number}" ht="{height}" customHeight="1">' if height else f'<row r="{number}">']
        for column, (value, style, formula) in sorted(cells.rows.get(row, {}).items()):
            start = f'<c r="{letters[column]}{number}"{looks[style]}'
            if formula:
                kind, saved = (' t="str"', _text(value)) if isinstance(value, str) else ("", value)
                pieces.append(f"{start}{kind}><f>{escape(formula, False)}</f><v>{saved}</v></c>")
            elif isinstance(value, str):
                pieces.append(f'{start} t="s"><v>{strings[value]}</v></c>')
            else:
                pieces.append(f"{start}><v>{value:.16G}</v></c>")
        yield "".join(pieces) + "</row>"
    yield "</sheetData>" + after


def _text(text: str) -> str:
    """What XML cannot hold is spelt as _x001B_, so a text that looks like that has its _ spelt out too."""
    return escape(_SPELT_OUT.sub(lambda match: f"_x{ord(match[0]):04X}_", text), False)
