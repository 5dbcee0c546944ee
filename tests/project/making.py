"""A made-up scheme whose value can be worked by hand, and ways to save it."""

import csv
import tomllib
from pathlib import Path

import openpyxl
import xlsxwriter

YEARS = [2026, 2027, 2028, 2029]
CAPITAL, UPKEEP, AVOIDED = [900, 300, 0, 0], [0, 10, 25, 30], [0, 200, 700, 950]


def worth(*lines, rate=0.03):
    return sum(amount / (1 + rate) ** t for line in lines for t, amount in enumerate(line))


NPV = worth(AVOIDED) - worth(CAPITAL, UPKEEP)


def scheme():
    """Years run across row 3, and the lines that count are in rows 4, 5 and 7."""
    return [
        ["A made-up harbour wall"],
        [],
        ["£000", *YEARS],
        ["Capital cost", *CAPITAL],
        ["Maintenance", *UPKEEP],
        ["Total costs", *map(sum, zip(CAPITAL, UPKEEP, strict=True))],
        ["Damage avoided", *AVOIDED],
    ]


def write(name, sheets):
    """Rows as a CSV file or a workbook; or a workbook's rows by sheet."""
    if str(name).endswith(".csv"):
        with Path(name).open("w", newline="", encoding="utf-8") as file:
            return csv.writer(file).writerows(sheets)
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (sheets if isinstance(sheets, dict) else {"Wall": sheets}).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book.save(name)


def with_formulas(name, sheets):
    """A workbook from rows by sheet, in which a pair is a formula and its saved value."""
    with xlsxwriter.Workbook(name) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for down, row in enumerate(rows):
                for along, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(down, along, cell[0], None, cell[1])
                    else:
                        sheet.write(down, along, cell)


NET = [gain - capital - upkeep for gain, capital, upkeep in zip(AVOIDED, CAPITAL, UPKEEP, strict=True)]


def model(rate=0.07, label="NPV"):
    """A sheet whose B2 discounts every flow, the first by a year, at the rate in B1."""
    return [
        ["Discount rate", rate],
        [label, ("=NPV(B1,B8:E8)", worth([0, *NET], rate=rate))],
        [],
        ["Year", 1, 2, 3, 4],
        ["Capital cost", *CAPITAL],
        ["Maintenance", *UPKEEP],
        ["Damage avoided", *AVOIDED],
        ["Net", *((f"={x}7-{x}5-{x}6", net) for x, net in zip("BCDE", NET, strict=True))],
    ]


def two_models():
    """Sheets whose present values are not plainly those of options."""
    return {"Plan": model(), "Check": model(0.05, "NPV, second run")}


def turned(rows):
    width = max(map(len, rows))
    return [
        list(column) for column in zip(*([*row, *[None] * (width - len(row))] for row in rows), strict=True)
    ]


def keys(name="p.toml"):
    return tomllib.loads(Path(name).read_text("utf-8"))


def edit(old, new, name="p.toml"):
    text = Path(name).read_text("utf-8")
    assert old in text, text
    Path(name).write_text(text.replace(old, new), "utf-8")


def npvs(found):
    return {each["option"]: each["npv"] for each in found["results"]}
