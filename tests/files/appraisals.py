"""Made-up appraisals from many sectors and languages, each with the lines that truly count.

A row is a name, its amounts, and how it counts: 1 as written, -1 taken off, or 0. The value is worked out
from those, and never from the sheet's totals. Where a row has a formula, # stands for its column.
"""

import csv
import io
from typing import NamedTuple

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from longrate.files.cells.sources import Upload

RATE, YEARS = 0.04, 12
T = np.arange(YEARS)


class Row(NamedTuple):
    name: str
    amounts: np.ndarray | None = None
    counts: int = 0
    formula: str = ""


def first(*amounts):
    return np.pad(np.array(amounts, float), (0, YEARS - len(amounts)))


def last(amount):
    return amount * (T == YEARS - 1)


def yearly(amount, growth=0.0, start=1, places=1):
    return np.round(amount * (1.0 + growth) ** (T - start) * (start <= T), places)


def every(years, amount):
    return amount * (T % years == years - 1)


def worth(rows):
    return sum(row.counts * row.amounts @ (1 + RATE) ** -T for row in rows if row.counts)


def cells(rows, corner, down):
    lines = [[corner, *range(2027, 2027 + YEARS)]]
    for row in rows:
        lines.append(
            [row.name, *([""] * YEARS if row.amounts is None else (row.amounts.round(6) + 0.0).tolist())]
        )
    return list(zip(*lines, strict=True)) if down else lines


def as_csv(rows, corner="Year", down=False):
    text = io.StringIO()
    csv.writer(text).writerows(cells(rows, corner, down))
    return Upload("appraisal.csv", text.getvalue().encode()), worth(rows)


def as_workbook(sheets, corner="Year"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, line in enumerate(cells(rows, corner, False)):
                sheet.write_row(at, 0, line)
                for column in range(1, YEARS + 1):
                    if at and (formula := rows[at - 1].formula):
                        sheet.write_formula(
                            at, column, formula.replace("#", xl_col_to_name(column)), None, line[column]
                        )
    return Upload("appraisal.xlsx", content.getvalue()), sum(map(worth, sheets.values()))


def copper_mine():
    ore, price = yearly(820, -0.02, 2, 0), yearly(8.4, 0.01, 0, 2)
    sales, mining, plant = np.round(ore * price, 1), yearly(2100, 0.015, 2), yearly(1340, 0.01, 2)
    royalty, build, close = np.round(0.04 * sales, 1), first(9000, 7400), last(1800)
    margin = sales - mining - plant - royalty
    return as_csv(
        [
            Row("Copper shipped", ore),
            Row("Realised price", price),
            Row("Gross revenue", sales, 1),
            Row("Mining", mining, -1),
            Row("Processing", plant, -1),
            Row("Royalty", royalty, -1),
            Row("EBITDA", margin),
            Row("Development capital", build, -1),
            Row("Closure", close, -1),
            Row("Pre-tax cash flow", margin - build - close),
        ]
    )


def hotel_with_profit_and_loss():
    rooms, food, wages, power = yearly(2400, 0.03), yearly(910, 0.025), yearly(1320, 0.035), yearly(265, 0.02)
    wear, build = yearly(600), first(6600)
    ebitda = rooms + food - wages - power
    tax = np.round(0.25 * (ebitda - wear), 1)
    return as_csv(
        [
            Row("Rooms", rooms, 1),
            Row("Food and beverage", food, 1),
            Row("Turnover", rooms + food),
            Row("Payroll", wages, -1),
            Row("Utilities", power, -1),
            Row("EBITDA", ebitda),
            Row("Depreciation", wear),
            Row("EBIT", ebitda - wear),
            Row("Tax", tax, -1),
            Row("Net income", ebitda - wear - tax),
            Row("Capex", build, -1),
            Row("Free cash flow", ebitda - tax - build),
        ]
    )


def factory_with_add_back():
    sales, goods, wear, build = yearly(5200, 0.04), -yearly(3100, 0.045), -yearly(500), -first(5500)
    tax, stock = -np.round(0.21 * (sales + goods + wear), 1), first(-300, -45, -20) + last(365)
    profit = sales + goods + wear + tax
    rows = [
        Row("Sales", sales, 1),
        Row("COGS", goods, 1),
        Row("Depreciation", wear),
        Row("Tax", tax, 1),
        Row("NOPAT", profit, 0, "SUM(#2:#5)"),
        Row("Add back depreciation", -wear, 0, "-#4"),
        Row("Change in working capital", stock, 1),
        Row("Capital expenditure", build, 1),
        Row("FCFF", profit - wear + stock + build, 0, "SUM(#6:#9)"),
    ]
    return as_workbook({"Model": rows})


def italian_aqueduct():
    works, care, staff, tariffs, rest = (
        first(4200, 3100),
        yearly(140, 0.01, 2),
        yearly(215, 0, 2),
        yearly(1130, 0.02, 2),
        last(2400),
    )
    out, back = works + care + staff, tariffs + rest
    return as_csv(
        [
            Row("Opere civili", works, -1),
            Row("Manutenzione", care, -1),
            Row("Personale", staff, -1),
            Row("Totale uscite", out),
            Row("Tariffe", tariffs, 1),
            Row("Valore residuo", rest, 1),
            Row("Totale entrate", back),
            Row("Flusso di cassa", back - out),
        ],
        "Year",
    )


def polish_heating():
    build, fuel, service, heat = first(12000, 3500), yearly(2100), yearly(450), yearly(4900)
    return as_csv(
        [
            Row("Przychody", heat, 1),
            Row("Nakłady", build, -1),
            Row("Paliwo", fuel, -1),
            Row("Serwis", service, -1),
            Row("Przepływy", heat - build - fuel - service),
        ],
        down=True,
    )


def swedish_wind():
    output, build, running, sales = (
        yearly(61000, -0.004, 1, 0),
        -first(310000),
        -yearly(8200, 0.02),
        yearly(44500, 0.01),
    )
    net = build + running + sales
    return as_csv(
        [
            Row("Elproduktion", output),
            Row("Grundinvestering", build, 1),
            Row("Drift och underhåll", running, 1),
            Row("Intäkter", sales, 1),
            Row("Kassaflöde", net),
            Row("Ackumulerat", net.cumsum()),
        ]
    )


def dutch_dike():
    build, care, saved, nature = (
        first(30, 42, 11),
        yearly(0.9, 0, 3),
        yearly(9.6, 0.02, 3),
        yearly(0.7, 0.01, 3),
    )
    rows = [
        Row("Aanleg", build, -1),
        Row("Beheer en onderhoud", care, -1),
        Row("Totaal kosten", build + care, 0, "#2+#3"),
        Row("Vermeden schade", saved, 1),
        Row("Natuur", nature, 1),
        Row("Totaal baten", saved + nature, 0, "#5+#6"),
        Row("Saldo", saved + nature - build - care, 0, "#7-#4"),
    ]
    return as_workbook({"MKBA": rows})


def portuguese_road_with_present_values():
    build, care, time, crashes = (
        first(880, 1240),
        yearly(36, 0.01, 2),
        yearly(260, 0.03, 2),
        yearly(71, 0.02, 2),
    )
    net, factors = time + crashes - build - care, np.round(1.06**-T, 4)
    return as_csv(
        [
            Row("Obras", build, -1),
            Row("Conservação", care, -1),
            Row("Tempo de viagem", time, 1),
            Row("Sinistralidade", crashes, 1),
            Row("Fluxo líquido", net),
            Row("Fator", factors),
            Row("Fluxo atualizado", np.round(net * factors, 1)),
        ]
    )


def finnish_without_totals():
    return as_csv(
        [
            Row("Investointi", first(900), -1),
            Row("Huolto", yearly(40), -1),
            Row("Säästöt", yearly(190, 0.02), 1),
        ]
    )


def vaccination_with_counts():
    doses, cost, cold, saved = yearly(48000, 0.01, 0, 0), yearly(610, 0.01, 0), first(350), yearly(820, 0.02)
    return as_csv(
        [
            Row("Children vaccinated", doses),
            Row("Cases averted", np.round(doses * 0.07)),
            Row("Vaccine and delivery", cost, -1),
            Row("Cold chain", cold, -1),
            Row("Treatment costs avoided", saved, 1),
            Row("Net benefit", saved - cost - cold),
        ]
    )


def vaccination_without_totals():
    return as_csv(
        [
            Row("Programme costs", yearly(610, 0.01, 0), -1),
            Row("Treatment savings", yearly(820, 0.02), 1),
            Row("Hospital admissions avoided", yearly(1450, 0.01, 1, 0)),
        ]
    )


def irrigation_with_and_without():
    new, old, new_cost, old_cost, build = (
        yearly(940, 0.02),
        yearly(510, 0.005, 0),
        yearly(330, 0.01),
        yearly(240, 0, 0),
        first(1500, 400),
    )
    return as_csv(
        [
            Row("Crop revenue with project", new, 1),
            Row("Farm costs with project", new_cost, -1),
            Row("Net income with project", new - new_cost),
            Row("Crop revenue without project", old, -1),
            Row("Farm costs without project", old_cost, 1),
            Row("Net income without project", old - old_cost),
            Row("Investment", build, -1),
            Row("Incremental net benefit", new - new_cost - old + old_cost - build),
        ]
    )


def boiler_against_baseline():
    old, new, build = yearly(182, 0.03), yearly(97, 0.025), first(540)
    return as_csv(
        [
            Row("Energy cost, existing boiler", old),
            Row("Energy cost, heat pump", new),
            Row("Energy savings", old - new, 1),
            Row("Installation", build, -1),
        ]
    )


def two_cases_and_no_difference():
    return as_csv(
        [
            Row("Fuel cost (baseline)", yearly(182, 0.03), 1),
            Row("Fuel cost (electric fleet)", yearly(97, 0.025), -1),
            Row("Capital cost", first(540), -1),
        ]
    )


def offices_with_memo_rows():
    rent, voids, running, buy, sell = (
        yearly(1250, 0.025),
        yearly(88, 0.025),
        yearly(305, 0.02),
        first(14200),
        last(17100),
    )
    net = rent - voids - running - buy + sell
    return as_csv(
        [
            Row("Gross rent", rent, 1),
            Row("Voids", voids, -1),
            Row("Outgoings", running, -1),
            Row("Net operating income", rent - voids - running),
            Row("Purchase price", buy, -1),
            Row("Exit value", sell, 1),
            Row("Net cash flow", net),
            Row(""),
            Row("Lettable area", yearly(5400)),
            Row("Book value", yearly(14200, -0.02, 0)),
        ]
    )


def operating_result_and_capital_outside():
    fees, staff, build = yearly(760, 0.02), yearly(420, 0.03), first(1900, 300)
    return as_csv(
        [
            Row("Tuition fees", fees, 1),
            Row("Teaching", staff, -1),
            Row("Operating surplus", fees - staff),
            Row("Construction", build, -1),
        ]
    )


def net_cost_of_a_depot():
    build, running, rent, sale = first(3300, 900), yearly(210, 0.02, 2), yearly(65, 0.01, 2), last(1200)
    return as_csv(
        [
            Row("Building works", build, -1),
            Row("Running costs", running, -1),
            Row("Sublet", rent, 1),
            Row("Disposal", sale, 1),
            Row("Net cost", build + running - rent - sale),
        ]
    )


def ledger_with_net():
    build, staff, fares, ads = (
        first(2100, 600),
        yearly(180, 0.02, 2),
        -yearly(540, 0.03, 2),
        -yearly(32, 0, 2),
    )
    return as_csv(
        [
            Row("Capital expenditure", build, -1),
            Row("Staff costs", staff, -1),
            Row("Fare income", fares, -1),
            Row("Advertising income", ads, -1),
            Row("Net expenditure", build + staff + fares + ads),
        ]
    )


def project_then_equity():
    build, sales, running = -first(8000), yearly(1650, 0.02), -yearly(410, 0.02)
    loan, service = first(5600), -yearly(710)
    project = build + sales + running
    return as_csv(
        [
            Row("Capex", build, 1),
            Row("Revenue", sales, 1),
            Row("Opex", running, 1),
            Row("Project cash flow", project),
            Row("Senior facility", loan),
            Row("Repayments and interest", service),
            Row("Equity cash flow", project + loan + service),
        ]
    )


def summary_on_top():
    build, care, tolls, time = first(700, 950), yearly(28, 0.01, 2), yearly(170, 0.03, 2), yearly(95, 0.02, 2)
    return as_csv(
        [
            Row("Net benefit", tolls + time - build - care),
            Row("Total benefits", tolls + time),
            Row("Total costs", build + care),
            Row(""),
            Row("Bridge", build, -1),
            Row("Inspections", care, -1),
            Row("Tolls", tolls, 1),
            Row("Journey time", time, 1),
        ]
    )


def rounded_millions():
    build, care, users, carbon = (
        first(41.26, 63.71, 12.38),
        yearly(1.84, 0.013, 3, 4),
        yearly(17.33, 0.027, 3, 4),
        yearly(2.16, 0.04, 3, 4),
    )
    parts = [
        Row(name, x.round(1), sign)
        for name, x, sign in [
            ("Tunnel", build, -1),
            ("Ventilation", care, -1),
            ("Users", users, 1),
            ("Carbon", carbon, 1),
        ]
    ]
    return as_csv([*parts, Row("Net", (users + carbon - build - care).round(1))])


def solar_with_quantities():
    energy, tariff = yearly(9100, -0.005, 1, 0), yearly(0.071, 0.02, 1, 4)
    sales, build, care, inverters = energy * tariff, first(5200), yearly(74, 0.02), every(10, 380)
    rows = [
        Row("Generation", energy),
        Row("Tariff", tariff),
        Row("PPA income", sales, 1, "#2*#3"),
        Row("EPC", build, -1),
        Row("O&M", care, -1),
        Row("Inverters", inverters, -1),
        Row("Cash flow", sales - build - care - inverters, 0, "#4-SUM(#5:#7)"),
    ]
    return as_workbook({"Solar": rows})


def software_with_headcount():
    return as_csv(
        [
            Row("Licence costs", yearly(120, 0, 0), -1),
            Row("Implementation", first(480, 150), -1),
            Row("Staff savings", yearly(310, 0.02), 1),
            Row("Posts released", yearly(7)),
        ],
        down=True,
    )


def mixed_signs():
    build, running, tax, sales, stock = (
        -first(2600),
        yearly(380, 0.02),
        yearly(96, 0.03),
        yearly(1010, 0.03),
        first(-140, -30) + last(170),
    )
    return as_csv(
        [
            Row("Investment", build, 1),
            Row("Revenue", sales, 1),
            Row("Operating costs", running, -1),
            Row("Tax", tax, -1),
            Row("Working capital", stock, 1),
            Row("Net cash flow", build + sales - running - tax + stock),
        ]
    )


def stale_total():
    build, care, staff, gains = first(1500, 700), yearly(60, 0.02), yearly(85, 0.03), yearly(520, 0.02)
    return as_csv(
        [
            Row("Construction", build, -1),
            Row("Maintenance", care, -1),
            Row("Staff costs", staff, -1),
            Row("User benefits", gains, 1),
            Row("Net benefit", gains - build - care),
        ]
    )


def turkish_subtotals():
    land, plant, power, labour, a, b = (
        first(400),
        first(2600, 1300),
        yearly(150, 0, 2),
        yearly(320, 0, 2),
        yearly(900, 0, 2),
        yearly(350, 0, 2),
    )
    return as_csv(
        [
            Row("Arazi", land, -1),
            Row("Makine", plant, -1),
            Row("Yatırım toplamı", land + plant),
            Row("Enerji", power, -1),
            Row("İşçilik", labour, -1),
            Row("Gider toplamı", power + labour),
            Row("Yurtiçi satış", a, 1),
            Row("İhracat", b, 1),
            Row("Gelir toplamı", a + b),
            Row("Nakit akışı", a + b - land - plant - power - labour),
        ]
    )


def danish_net_cost():
    build, running, saved = first(5200, 800), yearly(260, 0.01), yearly(140, 0.02)
    return as_csv(
        [
            Row("Anlæg", build, -1),
            Row("Drift", running, -1),
            Row("Besparelser", saved, 1),
            Row("Nettoudgift", build + running - saved),
        ]
    )


def german_contracts():
    build, lease, service, heat = first(1850), yearly(24), yearly(61, 0.02), yearly(335, 0.015)
    return as_csv(
        [
            Row("Anschaffung BHKW", build, -1),
            Row("Pachtvertrag", lease, -1),
            Row("Serviceauftrag", service, -1),
            Row("Wärmeverkauf", heat, 1),
            Row("Volllaststunden", yearly(5500)),
            Row("Cashflow", heat - build - lease - service),
        ],
        "Jahr",
    )


def french_tram():
    works, stock, running, time, air = (
        first(120, 160, 40),
        first(0, 0, 55),
        yearly(11.5, 0.01, 3),
        yearly(48, 0.02, 3),
        yearly(3.2, 0.03, 3),
    )
    return as_csv(
        [
            Row("Coûts"),
            Row("Infrastructure", works, -1),
            Row("Rames", stock, -1),
            Row("Exploitation", running, -1),
            Row("Avantages"),
            Row("Temps", time, 1),
            Row("Pollution", air, 1),
            Row(""),
            Row("Bilan annuel", time + air - works - stock - running),
            Row("Voyages par jour", yearly(41000, 0.02, 3, 0)),
        ],
        "Année",
    )


def spanish_port():
    build, running, dues, tonnes = (
        -first(64, 31),
        -yearly(4.1, 0.02, 2),
        yearly(19.5, 0.03, 2),
        yearly(2300, 0.03, 2, 0),
    )
    return as_csv(
        [
            Row("Tráfico", tonnes),
            Row("Inversión", build, 1),
            Row("Gastos de explotación", running, 1),
            Row("Tasas portuarias", dues, 1),
        ],
        "Año",
    )


def sheets_for_each_part():
    return as_workbook(
        {
            "Capex": [Row("Treatment works", first(3100, 2200), -1), Row("Mains", first(0, 900), -1)],
            "Opex": [Row("Chemicals", yearly(75, 0.01, 2), -1), Row("Power", yearly(130, 0.02, 2), -1)],
            "Revenue": [Row("Water charges", yearly(1020, 0.015, 2), 1)],
        }
    )


def forestry():
    plant, tend, thin, fell, grant = first(310, 45), yearly(12), every(5, 140), last(2900), first(150)
    net = thin + fell + grant - plant - tend
    return as_csv(
        [
            Row("Establishment", plant, -1),
            Row("Tending", tend, -1),
            Row("Thinnings", thin, 1),
            Row("Clearfell", fell, 1),
            Row("Planting grant", grant, 1),
            Row("Standing volume", yearly(14, 0.3, 1, 0)),
            Row("Net", net),
            Row("Cumulative", net.cumsum()),
        ],
        down=True,
    )


def costs_only():
    buy, fuel, tyres, resale = first(420), yearly(58, 0.02), every(3, 9), -last(60)
    return as_csv(
        [
            Row("Vehicles", buy, -1),
            Row("Diesel", fuel, -1),
            Row("Tyres", tyres, -1),
            Row("Resale", resale, -1),
            Row("Total cost", buy + fuel + tyres + resale),
            Row("Mileage", yearly(180000)),
        ]
    )


def real_and_nominal_net():
    build, care, sales = first(2000), yearly(90), yearly(410, 0.01)
    net, index = sales - build - care, np.round(1.025**T, 4)
    return as_csv(
        [
            Row("Capital cost", build, -1),
            Row("Maintenance", care, -1),
            Row("Revenue", sales, 1),
            Row("Net cash flow (real)", net),
            Row("Inflation index", index),
            Row("Net cash flow (nominal)", np.round(net * index, 1)),
        ]
    )


def sunk_costs_under_the_net():
    build, care, gains = first(900, 350), yearly(44, 0.01, 2), yearly(255, 0.02, 2)
    return as_csv(
        [
            Row("Remaining works", build, -1),
            Row("Maintenance", care, -1),
            Row("Flood damage avoided", gains, 1),
            Row("Net benefit", gains - build - care),
            Row(""),
            Row("Memo items:"),
            Row("Sunk design costs", first(210)),
            Row("Properties protected", yearly(640, 0, 2)),
        ]
    )


def cost_savings_as_negative_costs():
    build, staff, licences = first(760, 140), -yearly(230, 0.02), yearly(45)
    return as_csv(
        [
            Row("Implementation costs", build, -1),
            Row("Licence costs", licences, -1),
            Row("Staff costs", staff, -1),
            Row("Total incremental cost", build + licences + staff),
        ]
    )


def many_lines_in_japanese():
    ins = [Row(f"収入{n}", yearly(90 + 37 * n, 0.004 * n), 1) for n in range(1, 7)]
    outs = [
        Row("設備", first(4100, 1700), -1),
        *(Row(f"費用{n}", yearly(11 + 9 * n, 0.003 * (n % 3)), -1) for n in range(1, 12)),
    ]
    return as_csv([*ins, *outs, Row("収支", sum(row.counts * row.amounts for row in ins + outs))])


def bank_balance_under_the_net():
    build, running, sales = -first(1200), -yearly(140, 0.02), yearly(395, 0.03)
    net = build + running + sales
    closing = 1500 + net.cumsum()
    return as_csv(
        [
            Row("Equipment", build, 1),
            Row("Running costs", running, 1),
            Row("Sales", sales, 1),
            Row("Net cash flow", net),
            Row("Cash at start", closing - net),
            Row("Cash at end", closing),
        ]
    )


APPRAISALS = [
    copper_mine,
    hotel_with_profit_and_loss,
    factory_with_add_back,
    italian_aqueduct,
    polish_heating,
    swedish_wind,
    dutch_dike,
    portuguese_road_with_present_values,
    finnish_without_totals,
    vaccination_with_counts,
    vaccination_without_totals,
    irrigation_with_and_without,
    boiler_against_baseline,
    two_cases_and_no_difference,
    offices_with_memo_rows,
    operating_result_and_capital_outside,
    net_cost_of_a_depot,
    ledger_with_net,
    project_then_equity,
    summary_on_top,
    rounded_millions,
    solar_with_quantities,
    software_with_headcount,
    mixed_signs,
    stale_total,
    turkish_subtotals,
    danish_net_cost,
    german_contracts,
    french_tram,
    spanish_port,
    sheets_for_each_part,
    forestry,
    costs_only,
    real_and_nominal_net,
    sunk_costs_under_the_net,
    cost_savings_as_negative_costs,
    many_lines_in_japanese,
    bank_balance_under_the_net,
]
