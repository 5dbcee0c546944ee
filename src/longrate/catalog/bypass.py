"""A made-up appraisal of a bypass, with the old UK factors and two mistakes, for an audit to find."""

import io
from datetime import datetime

import numpy as np

_YEARS = 60
_LEFT_OUT = 5  # The last years, which the present value's range does not reach.
_TYPED_YEAR, _TYPED_BENEFIT = 14, 2400.0


def workbook() -> bytes:
    from xlsxwriter import Workbook
    from xlsxwriter.utility import xl_col_to_name

    t = np.arange(_YEARS)
    construction = np.select([t == 0, t == 1, t == 30], [31_000.0, 24_000.0, 9_000.0], 0.0)
    maintenance = np.where(t > 1, 350.0, 0.0)
    benefits = np.where(t > 1, 2600 * 1.012 ** (t - 2), 0.0)
    benefits[_TYPED_YEAR:] *= _TYPED_BENEFIT / benefits[_TYPED_YEAR]
    rates = np.where(t <= 30, 0.035, 0.03)
    factors = 1 / np.cumprod(np.where(t > 0, 1 + rates, 1))
    net = benefits - construction - maintenance
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})  # So that the checksum never changes.
        bold, amount, share, factor = (
            book.add_format(look)
            for look in (
                {"bold": True},
                {"num_format": "#,##0"},
                {"num_format": "0.0%"},
                {"num_format": "0.0000"},
            )
        )
        sheet = book.add_worksheet("Appraisal")
        sheet.write_column(0, 0, ["A bypass (made up)", "£000, at 2026 prices"], bold)
        names = [
            "Traffic growth",
            "Year",
            "Construction",
            "Maintenance",
            "Time savings",
            "Net benefit",
            "Discount rate",
            "Discount factor",
            "Discounted net benefit",
        ]
        sheet.write_column(2, 0, names)
        sheet.write(2, 1, 0.012, share)
        for year in t.tolist():
            here, before = xl_col_to_name(year + 1), xl_col_to_name(year)
            sheet.write(f"{here}4", 2026 + year, bold)
            sheet.write_column(f"{here}5", [construction[year], maintenance[year], benefits[year]], amount)
            if year > 2 and year != _TYPED_YEAR:
                sheet.write_formula(f"{here}7", f"={before}7*(1+$B$3)", amount, benefits[year])
            sheet.write_formula(f"{here}8", f"={here}7-{here}5-{here}6", amount, net[year])
            sheet.write(f"{here}9", rates[year], share)
            if year:
                sheet.write_formula(f"{here}10", f"={before}10/(1+{here}9)", factor, factors[year])
            else:
                sheet.write(f"{here}10", 1, factor)
            sheet.write_formula(f"{here}11", f"={here}8*{here}10", amount, net[year] * factors[year])
        sheet.write("A13", "Net present value", bold)
        total = net[:-_LEFT_OUT] @ factors[:-_LEFT_OUT]
        sheet.write_formula("B13", f"=SUM(B11:{xl_col_to_name(_YEARS - _LEFT_OUT)}11)", amount, total)
        sheet.set_column(0, 0, 26)
        sheet.freeze_panes(4, 1)
    return content.getvalue()
