"""Made-up appraisals of known value, dressed at random as analysts lay them out."""

import csv
import io
import random
from dataclasses import dataclass, field
from itertools import accumulate, count, pairwise

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

RATE = 0.035
ENGLISH = {
    "costs": "Capital cost|Capex|Opex|Construction|Maintenance|Operating costs|Land acquisition|Contingency|"
    "Optimism bias|Renewals|Design and supervision|Staff costs|Equipment|Civil works|Project management|"
    "Lifecycle replacement|O&M|Decommissioning|Enabling works|Site surveys|IT systems|Training|Repairs|"
    "Initial investment|Running costs|Risk allowance|Consultancy|Vehicles|Environmental mitigation|Security",
    "benefits": "Revenue|Time savings|Damage avoided|Fare income|Energy savings|Health benefits|"
    "Residual value|Carbon savings|Accident reduction|Rental income|Electricity sales|Avoided maintenance|"
    "User benefits|Productivity gains|Efficiency savings|Amenity benefits|Operating cost savings|"
    "Toll revenue|QALY gains|Land value uplift|Reduced admissions|Wider economic benefits|Capital receipts",
    "open costs": "Insurance|Rent|Fuel|Electricity|Business rates|Licences|Fees|Utilities|Compensation|Other",
    "open benefits": "Carbon|Air quality|Tourism|Reliability|Recreation|Biodiversity|Grant|Fares|"
    "Journey time",
    "year": "Year|Year|Financial year|Period",
    "cost heading": "Costs|Costs|COSTS|Costs:|Expenditure|Project costs|Cash outflows",
    "benefit heading": "Benefits|Benefits|BENEFITS|Benefits:|Savings|Income|Monetised benefits|Cash inflows",
    "cost total": "Total costs|Total cost|Total expenditure|Subtotal|Total",
    "benefit total": "Total benefits|Total income|Subtotal|Total",
    "net": "Net benefit|Net cash flow|Net|Benefits less costs|Net position|Surplus/(deficit)",
    "cumulative": "Cumulative|Cumulative net benefit|Running total|Cumulative cash flow",
    "factor": "Discount factor|Discount factor (3.5%)|DF",
    "present": "Present value|PV|Discounted cash flow|NPV|Discounted net benefit",
    "title": "Riverside scheme: economic appraisal|Table 4.2 Cash flows|Cost-benefit analysis|"
    "Business case v3",
    "note": "Source: project team estimates|Note: figures may not sum due to rounding|* Provisional|"
    "Prepared by Finance, 12 March 2025|1. Excludes VAT",
    "options": "Option A|Option B|Option C",
    "units": ("£", "£000|£'000|£k|£ thousands", "£m|£ million"),
}
FRENCH = {
    "costs": "Investissement|Travaux|Entretien|Coûts d'exploitation|Études|Foncier|Maintenance|"
    "Gros entretien",
    "benefits": "Recettes|Gains de temps|Dommages évités|Économies d'énergie|Valeur résiduelle|Ventes",
    "open costs": "Assurances|Loyers|Énergie",
    "open benefits": "Sécurité|Confort|Subventions",
    "year": "Année|Exercice",
    "cost heading": "Coûts|Dépenses",
    "benefit heading": "Avantages|Bénéfices",
    "cost total": "Total des coûts|Total dépenses|Sous-total",
    "benefit total": "Total des avantages|Sous-total",
    "net": "Flux net|Solde|Bénéfice net",
    "cumulative": "Cumul|Flux cumulé",
    "factor": "Facteur d'actualisation|Coefficient d'actualisation",
    "present": "Flux actualisé|Valeur actualisée",
    "title": "Bilan socio-économique|Tableau 3 : échéancier",
    "note": "Source : maître d'ouvrage|Montants hors taxes",
    "options": "Variante 1|Variante 2|Variante 3",
    "units": ("€", "k€|milliers d'euros", "M€|millions d'euros"),
}
GERMAN = {
    "costs": "Investition|Baukosten|Instandhaltung|Betriebskosten|Planung|Grunderwerb|Wartung|Personal",
    "benefits": "Erlöse|Einsparungen|Vermiedene Schäden|Restwert|Reisezeitnutzen|Mieteinnahmen",
    "open costs": "Versicherung|Pacht|Strom",
    "open benefits": "Zuschuss|Verkehrssicherheit|Klimaschutz",
    "year": "Jahr",
    "cost heading": "Kosten|Ausgaben|Auszahlungen",
    "benefit heading": "Nutzen|Einnahmen|Einzahlungen",
    "cost total": "Summe Kosten|Gesamtkosten|Zwischensumme",
    "benefit total": "Summe Nutzen|Gesamtnutzen|Zwischensumme",
    "net": "Saldo|Nettonutzen|Überschuss",
    "cumulative": "Kumuliert|Saldo kumuliert",
    "factor": "Abzinsungsfaktor|Diskontfaktor",
    "present": "Barwert",
    "title": "Wirtschaftlichkeitsuntersuchung|Anlage 2: Zahlungsreihe",
    "note": "Quelle: eigene Berechnung|Stand: März 2025",
    "options": "Variante 1|Variante 2|Variante 3",
    "units": ("EUR", "T€|Tsd. €|TEUR", "Mio. €"),
}
SUBSECTIONS = {"cost": ("One-off", "Recurring"), "benefit": ("Cash-releasing", "Societal")}
TIME_LABELS = {
    "calendar": lambda year, t: year,
    "fiscal": lambda year, t: f"{year}/{(year + 1) % 100:02}",
    "hyphenated": lambda year, t: f"{year}-{(year + 1) % 100:02}",
    "FY": lambda year, t: f"FY{year}",
    "count": lambda year, t: t,
    "Year n": lambda year, t: f"Year {t}",
    "date": lambda year, t: f"{year}-01-01",
}


@dataclass(eq=False)
class Row:
    """A line, or a heading if it has no amounts. `formula` has a {} for the same year of each of `parts`."""

    name: str
    amounts: list[float] = field(default_factory=list)
    formula: str = ""
    parts: tuple["Row", ...] = ()
    money: bool = True
    smaller: bool = False  # It is written in the unit a thousand times smaller than the table's.

    def shown(self, t):
        """The amount in a year, or with None in all of them."""
        return round((sum(self.amounts) if t is None else self.amounts[t]) * (1000 if self.smaller else 1), 9)


@dataclass
class Dressed:
    name: str
    content: bytes
    values: list[float]  # Each option's present value in the first year, in single pounds or euros.
    style: dict[str, object]
    base: str | None  # The date of the valuation, where the times are dates. No file states it.


def dressed(seed):
    return Dresser(seed).file()


class Dresser:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.words = draw.choices([ENGLISH, FRENCH, GERMAN], [8, 1, 1])[0]
        self.years, self.start = draw.choice([4, 5, 6, 10, 15, 25, 30, 60]), draw.randint(2024, 2032)
        self.power, self.places = draw.randrange(3), draw.choice([0, 0, 1, 2])
        self.unit = draw.choice(self.words["units"][self.power].split("|"))
        self.style = style = {
            "format": draw.choice(["csv", "xlsx"]),
            "across": draw.random() < 0.6,
            "options": draw.choice([1, 1, 1, 2, 3]),
            "signs": draw.choice(["positive", "positive", "negative", "brackets"]),
            "sides": draw.choice(["names", "names", "headings", "headings", "type column"]),
            "times": draw.choice(["calendar"] * 4 + list(TIME_LABELS)),
            "unit in": draw.choice(["title", "own line", "names", "corner", "footnote", "format", "nowhere"]),
            "delimiter": draw.choice(",,;\t") if self.words is ENGLISH else ";",
        }
        chances = {"totals": 0.5, "net": 0.5, "cumulative": 0.2, "present": 0.25, "all years": 0.25}
        chances |= {"formulas": 0.6, "title": 0.6, "notes": 0.4, "gaps": 0.5, "grouped": 0.4, "margin": 0.3}
        chances |= {"benefits first": 0.2, "numbered": 0.1, "starred": 0.1, "totals lead": 0.1}
        chances |= {"mixed units": 0.25, "subsections": 0.25, "year count": 0.15, "comments": 0.15}
        chances |= {"assumptions": 0.15, "cover": 0.2, "sheet a side": 0.15, "indented": 0.2}
        style |= {key: draw.random() < chance for key, chance in chances.items()}
        style["zero"] = draw.choice([0, 0, None, "-"])
        arrangements = ["stacked", "side by side"]
        if style["format"] == "xlsx":
            arrangements += ["sheets"] * 3
        style["arranged"] = draw.choice(arrangements)
        if style["unit in"] == "format" and (style["format"] == "csv" or self.words is not ENGLISH):
            style["unit in"] = "title"
        if style["unit in"] == "nowhere":
            self.power = 0
        if style["sides"] == "type column" and not style["across"]:
            style["sides"] = "headings"
        self.phrases = {
            key: draw.choice(text.split("|")) for key, text in self.words.items() if key != "units"
        }
        self.names = {side: self.line_names(side) for side in ("costs", "benefits")}

    def line_names(self, side):
        """A name that shows no side is rarer where nothing else shows it."""
        bare = self.style["sides"] == "names" and self.style["signs"] == "positive"
        names = self.random.sample(self.words[side].split("|"), self.random.randint(1, 4))
        if self.random.random() < (0.1 if bare else 0.4):
            names.insert(self.random.randint(0, len(names)), self.phrases[f"open {side}"])
        return names

    def amounts(self, first_cost):
        draw, n = self.random, self.years
        size, built = draw.uniform(20, 900) * (100 if self.power == 0 else 1), draw.randint(1, 3)
        growth, every = draw.uniform(1.005, 1.04), draw.randint(2, max(2, n // 3))

        def outlay(t):
            size = 8 * draw.uniform(0.5, 1.5)
            return size if t < built else 0

        shapes = [
            outlay,
            lambda t: 1 if t >= built else 0,
            lambda t: growth**t if t >= built else 0,
            lambda t: draw.uniform(0.7, 1.3),
            lambda t: 3 if t % every == every - 1 else 0,
            lambda t: 5 if t == n - 1 else 0,
        ]
        shape = shapes[0] if first_cost else draw.choices(shapes, [1, 4, 4, 4, 1, 1])[0]
        return [round(size * shape(t), self.places) for t in range(n)]

    def option(self):
        """Its rows, each with its side's heading, and its value."""
        style = self.style
        costs = [self.amounts(n == 0) for n in range(len(self.names["costs"]))]
        benefits = [self.amounts(False) for _ in self.names["benefits"]]
        net = [sum(x[t] for x in benefits) - sum(x[t] for x in costs) for t in range(self.years)]
        value = 1000**self.power * sum(amount / (1 + RATE) ** t for t, amount in enumerate(net))

        sign = 1 if style["signs"] == "positive" else -1
        sides = [("cost", [[sign * x for x in line] for line in costs]), ("benefit", benefits)]
        if style["benefits first"]:
            sides.reverse()
        rows, terms, numbers = [], {}, count(1)
        for side, amounts in sides:
            lines = self.lines(side, amounts, numbers)
            total = self.total(side, lines)
            terms[side] = [total] if total else lines
            rows += self.section(side, lines, total)
        if style["net"]:
            rows += [(row, "") for row in self.workings(self.net_row(net, terms))]
        return rows, value

    def lines(self, side, amounts, numbers):
        """A row for each line of one side. `numbers` counts on from the other side."""
        style, rows = self.style, []
        for name, line in zip(self.names[f"{side}s"], amounts, strict=True):
            number = next(numbers)
            if style["numbered"]:
                name = f"{number}. {name}"
            if style["starred"] and number == 2:
                name += "*"
            rows.append(Row(name, line))
        if style["mixed units"] and style["unit in"] == "names" and self.power and not style["formulas"]:
            rows[-1].smaller = True
        return rows

    def total(self, side, lines):
        if not self.style["totals"] or len(lines) == 1:
            return None
        name = self.phrases[f"{side} total"]
        if self.style["sides"] != "headings" and " " not in name:
            name = self.words[f"{side} total"].split("|")[0]
        summed = [sum(each) for each in zip(*(line.amounts for line in lines), strict=True)]
        return Row(name, summed, "SUM({}:{})", (lines[0], lines[-1]))

    def section(self, side, lines, total):
        """The rows of one side, each with the heading or the type that it stands under."""
        style, heading, rows = self.style, self.phrases[f"{side} heading"], []
        group = lines
        if total:
            group = [total, *lines] if style["totals lead"] else [*lines, total]
        if style["sides"] == "headings" and style["across"]:
            rows.append((Row(heading), ""))
            if style["subsections"] and self.words is ENGLISH and len(lines) > 2 and not style["totals"]:
                first, second = SUBSECTIONS[side]
                group = [Row(first), *lines[:2], Row(second), *lines[2:]]
        for row in group:
            is_untyped = row is total and style["sides"] != "headings"
            rows.append((row, "" if is_untyped else heading))
        if style["gaps"] and style["across"]:
            rows.append((Row(""), ""))
        return rows

    def net_row(self, net, terms):
        cost_term = "-{}" if self.style["signs"] == "positive" else "+{}"
        formula = "+".join("{}" for _ in terms["benefit"]) + cost_term * len(terms["cost"])
        return Row(self.phrases["net"], net, formula, (*terms["benefit"], *terms["cost"]))

    def workings(self, net):
        yield net
        if self.style["cumulative"]:
            yield Row(self.phrases["cumulative"], list(accumulate(net.amounts)), "SUM({first}:{})", (net,))
        if self.style["present"]:
            factors = Row(self.phrases["factor"], [(1 + RATE) ** -t for t in range(self.years)], money=False)
            discounted = [x * factor for x, factor in zip(net.amounts, factors.amounts, strict=True)]
            yield factors
            yield Row(self.phrases["present"], discounted, "{}*{}", (net, factors))

    def table(self, rows):
        """The cells of one option, as lists. An amount is its row and its year."""
        style, header = self.style, self.header()
        cells, headings = [header, *(self.cells_of(row) for row, _ in rows)], [heading for _, heading in rows]
        if style["year count"] and style["times"] in ("calendar", "fiscal") and self.words is ENGLISH:
            cells.insert(1, ["Appraisal year", *range(self.years)])
            headings.insert(0, "")
        cells = [line + [None] * (len(header) - len(line)) for line in cells]
        if not style["across"]:
            return self.turned(cells, headings)
        if style["comments"]:
            cells[0].append("Notes")
            for n, line in enumerate(cells[1:], 1):
                line.append("See annex 2" if n % 3 == 2 and line[1] else None)
        if style["sides"] == "type column":
            for line, heading in zip(cells, ["Type", *headings], strict=True):
                line.insert(1, heading.rstrip(":"))
        return cells

    def header(self):
        style, label, corner = self.style, TIME_LABELS[self.style["times"]], self.phrases["year"]
        if style["unit in"] == "corner":
            corner = self.unit if style["across"] and style["times"] != "count" else f"{corner} ({self.unit})"
        header = [corner, *(label(self.start + t, t) for t in range(self.years))]
        if style["all years"]:
            header.append("Total")
        return header

    def cells_of(self, row):
        style, name = self.style, row.name
        if not row.amounts:
            return [name]
        if style["indented"] and not row.formula:
            name = f"  {name}"
        if style["unit in"] == "names" and row.money:
            unit = self.words["units"][self.power - 1].split("|")[0] if row.smaller else self.unit
            name += f" ({unit})"
        cells = [name, *((row, t) for t in range(self.years))]
        is_running_total = "first" in row.formula
        if style["all years"] and row.money and not is_running_total:
            cells.append((row, None))
        return cells

    def turned(self, cells, headings):
        """A table with its years running down, and any heading over the first of its columns."""
        table = [list(x) for x in zip(*cells, strict=True)]
        if self.style["sides"] == "headings":
            over = [x if x != before else None for before, x in pairwise([None, *headings])]
            table.insert(0, [None, *over])
        return table

    def sheets(self):
        style, phrases = self.style, self.phrases
        options = [self.option() for _ in range(style["options"])]
        tables = self.arranged([rows for rows, _ in options])
        above, below, margin = self.above(), self.below(), [None] if style["margin"] else []
        sheets = {name: [margin + x for x in above + table + below] for name, table in tables.items()}
        if style["cover"] and style["format"] == "xlsx":
            sheets = {"Cover": [[phrases["title"]], ["Version", 3], [phrases["note"]]], **sheets}
        return sheets, [value for _, value in options]

    def arranged(self, options):
        """The cells of each sheet, from the rows of each option."""
        style = self.style
        if len(options) == 1:
            by_side = style["format"] == "xlsx" and style["sheet a side"] and style["sides"] == "type column"
            return self.sheet_a_side(options[0]) if by_side else {"Sheet1": self.table(options[0])}
        tables = dict(zip(self.words["options"].split("|"), map(self.table, options), strict=False))
        if style["arranged"] == "stacked":
            return {"Sheet1": [line for name, x in tables.items() for line in ([name], *x, [])]}
        if style["arranged"] == "side by side":
            titled = [[[name] + [None] * (len(x[0]) - 1), *x] for name, x in tables.items()]
            return {"Sheet1": [[c for part in x for c in (*part, None)] for x in zip(*titled, strict=True)]}
        return tables

    def sheet_a_side(self, rows):
        self.style["sides"], tables = "names", {}
        for key in ("cost heading", "benefit heading"):
            of_side = [(row, heading) for row, heading in rows if heading == self.phrases[key]]
            tables[self.words[key].split("|")[0]] = self.table(of_side)
        return tables

    def above(self):
        style, rows = self.style, []
        if style["unit in"] == "title":
            rows.append([f"{self.phrases['title']} ({self.unit})"])
        elif style["title"]:
            rows.append([self.phrases["title"]])
        if style["unit in"] == "own line":
            rows.append([self.unit_phrase()])
        if style["assumptions"] and self.words is ENGLISH:
            rows += [
                ["Discount rate", "3.5%"],
                ["Price base", self.start],
                ["Appraisal period", self.years],
                [],
            ]
        if rows and style["gaps"]:
            rows.append([])
        return rows

    def below(self):
        rows = []
        if self.style["unit in"] == "footnote":
            rows.append([self.unit_phrase()])
        if self.style["notes"]:
            rows.append([self.phrases["note"]])
        return [[], *rows] if rows else []

    def unit_phrase(self):
        if self.words is ENGLISH:
            return f"All figures in {self.unit}"
        return f"en {self.unit}" if self.words is FRENCH else f"in {self.unit}"

    def file(self):
        sheets, values = self.sheets()
        content = self.as_csv(sheets["Sheet1"]) if self.style["format"] == "csv" else self.as_xlsx(sheets)
        base = f"{self.start}-01-01" if self.style["times"] == "date" else None
        return Dressed(f"appraisal.{self.style['format']}", content, values, self.style, base)

    def written(self, row, t):
        amount = row.shown(t)
        if not amount:
            return self.style["zero"]
        grouping = "," if self.style["grouped"] else ""
        text = f"{abs(amount):{grouping}.{self.places if row.money else 4}f}"
        if self.words is not ENGLISH:
            text = text.translate({ord(","): " " if self.words is FRENCH else ".", ord("."): ","})
        if amount > 0:
            return text
        return f"({text})" if self.style["signs"] == "brackets" else f"-{text}"

    def as_csv(self, cells):
        text, width = io.StringIO(), max(map(len, cells))
        csv.writer(text, delimiter=self.style["delimiter"]).writerows(
            [self.written(*x) if isinstance(x, tuple) else x for x in line] + [None] * (width - len(line))
            for line in cells
        )
        return text.getvalue().encode(self.random.choice(["utf-8", "utf-8-sig", "cp1252"]))

    def as_xlsx(self, sheets):
        content, style = io.BytesIO(), self.style
        code = ["#,##0", "#,##0.0", "#,##0.00"][self.places]
        if style["unit in"] == "format":
            code = "£" + code + ["", '"k"', '"m"'][self.power]
        if style["signs"] == "brackets":
            code += f";({code})"
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            money = book.add_format({"num_format": code})
            for name, lines in sheets.items():
                sheet = book.add_worksheet(name)
                cells = {
                    xl_rowcol_to_cell(r, c): x for r, line in enumerate(lines) for c, x in enumerate(line)
                }
                at = {x: cell for cell, x in cells.items() if isinstance(x, tuple)}
                for cell, x in cells.items():
                    if not isinstance(x, tuple):
                        sheet.write(cell, x)
                        continue
                    row, t = x
                    amount = row.shown(t)
                    if style["formulas"] and t is None:
                        sheet.write_formula(
                            cell, f"=SUM({at[row, 0]}:{at[row, self.years - 1]})", money, amount
                        )
                    elif style["formulas"] and row.formula:
                        formula = row.formula.format(
                            *(at[x, t] for x in row.parts), first=at[row.parts[0], 0]
                        )
                        sheet.write_formula(cell, f"={formula}", money, amount)
                    elif amount or style["zero"] is not None:
                        sheet.write(cell, amount, money if row.money else None)
        return content.getvalue()
