"""Made-up appraisals of known value, dressed at random as analysts lay them out."""

import csv
import io
import random
from dataclasses import dataclass, field
from itertools import accumulate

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
        return round((sum(self.amounts) if t is None else self.amounts[t]) * 1000**self.smaller, 9)


@dataclass
class Dressed:
    name: str
    content: bytes
    values: list[float]  # Each option's present value in the first year, in single pounds or euros.
    style: dict[str, object]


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
        style["arranged"] = draw.choice(
            ["stacked", "side by side", *["sheets"] * 3 * (style["format"] == "xlsx")]
        )
        if style["unit in"] == "format" and (style["format"] == "csv" or self.words is not ENGLISH):
            style["unit in"] = "title"
        if style["unit in"] == "nowhere":
            self.power = 0
        if style["sides"] == "type column" and not style["across"]:
            style["sides"] = "headings"
        self.said = {key: draw.choice(text.split("|")) for key, text in self.words.items() if key != "units"}
        self.names = {side: self.line_names(side) for side in ("costs", "benefits")}

    def line_names(self, side):
        """A name that shows no side is rarer where nothing else shows it."""
        bare = self.style["sides"] == "names" and self.style["signs"] == "positive"
        names = self.random.sample(self.words[side].split("|"), self.random.randint(1, 4))
        if self.random.random() < (0.1 if bare else 0.4):
            names.insert(self.random.randint(0, len(names)), self.said[f"open {side}"])
        return names

    def amounts(self, first_cost):
        draw, n = self.random, self.years
        size, built = draw.uniform(20, 900) * (100 if self.power == 0 else 1), draw.randint(1, 3)
        growth, every = draw.uniform(1.005, 1.04), draw.randint(2, max(2, n // 3))
        shapes = [
            lambda t: 8 * draw.uniform(0.5, 1.5) * (t < built),
            lambda t: t >= built,
            lambda t: growth**t * (t >= built),
            lambda t: draw.uniform(0.7, 1.3),
            lambda t: 3 * (t % every == every - 1),
            lambda t: 5 * (t == n - 1),
        ]
        shape = shapes[0] if first_cost else draw.choices(shapes, [1, 4, 4, 4, 1, 1])[0]
        return [round(size * shape(t), self.places) for t in range(n)]

    def option(self):
        """Its rows, each with its side's heading, and its value."""
        style, said = self.style, self.said
        costs = [self.amounts(n == 0) for n in range(len(self.names["costs"]))]
        benefits = [self.amounts(False) for _ in self.names["benefits"]]
        net = [sum(x[t] for x in benefits) - sum(x[t] for x in costs) for t in range(self.years)]
        value = 1000**self.power * sum(amount / (1 + RATE) ** t for t, amount in enumerate(net))

        sign = 1 if style["signs"] == "positive" else -1
        sides = [("cost", [[sign * x for x in line] for line in costs]), ("benefit", benefits)]
        rows, terms, count = [], {}, 0
        for side, lines in sides[:: -1 if style["benefits first"] else 1]:
            group = []
            for name, amounts in zip(self.names[f"{side}s"], lines, strict=True):
                count += 1
                name = f"{count}. " * style["numbered"] + name + "*" * (style["starred"] and count == 2)
                group.append(Row(name, amounts))
            if style["mixed units"] and style["unit in"] == "names" and self.power and not style["formulas"]:
                group[-1].smaller = True
            terms[side], heading = list(group), said[f"{side} heading"]
            if style["totals"] and len(group) > 1:
                name = said[f"{side} total"]
                if style["sides"] != "headings" and " " not in name:
                    name = self.words[f"{side} total"].split("|")[0]
                summed = [sum(each) for each in zip(*lines, strict=True)]
                terms[side] = [Row(name, summed, "SUM({}:{})", (group[0], group[-1]))]
                group = terms[side] + group if style["totals lead"] else group + terms[side]
            if style["sides"] == "headings" and style["across"]:
                rows.append((Row(heading), ""))
                if style["subsections"] and self.words is ENGLISH and len(lines) > 2 and not style["totals"]:
                    first, second = SUBSECTIONS[side]
                    group = [Row(first), *group[:2], Row(second), *group[2:]]
            rows += [(row, heading * (style["sides"] == "headings" or not row.formula)) for row in group]
            rows += [(Row(""), "")] * (style["gaps"] and style["across"])
        if style["net"]:
            formula = "+".join(["{}"] * len(terms["benefit"])) + "+-"[sign > 0].join(
                ["", *["{}"] * len(terms["cost"])]
            )
            rows += [
                (row, "")
                for row in self.workings(Row(said["net"], net, formula, (*terms["benefit"], *terms["cost"])))
            ]
        return rows, value

    def workings(self, net):
        yield net
        if self.style["cumulative"]:
            yield Row(self.said["cumulative"], list(accumulate(net.amounts)), "SUM({first}:{})", (net,))
        if self.style["present"]:
            factors = Row(self.said["factor"], [(1 + RATE) ** -t for t in range(self.years)], money=False)
            discounted = [x * factor for x, factor in zip(net.amounts, factors.amounts, strict=True)]
            yield factors
            yield Row(self.said["present"], discounted, "{}*{}", (net, factors))

    def table(self, rows):
        """The cells of one option, as lists. An amount is its row and its year."""
        style, label = self.style, TIME_LABELS[self.style["times"]]
        corner = self.said["year"]
        if style["unit in"] == "corner":
            corner = self.unit if style["across"] and style["times"] != "count" else f"{corner} ({self.unit})"
        cells = [
            [corner, *(label(self.start + t, t) for t in range(self.years)), *["Total"] * style["all years"]]
        ]
        for row, _ in rows:
            unit = self.words["units"][self.power - 1].split("|")[0] if row.smaller else self.unit
            unit = f" ({unit})" * bool(style["unit in"] == "names" and row.amounts and row.money)
            whole = style["all years"] and row.amounts and row.money and "first" not in row.formula
            amounts = [(row, t) for t in range(len(row.amounts))] + [(row, None)] * bool(whole)
            indent = "  " * bool(style["indented"] and row.amounts and not row.formula)
            cells.append([indent + row.name + unit, *amounts])
        cells = [line + [None] * (len(cells[0]) - len(line)) for line in cells]
        headings = [heading for _, heading in rows]
        if style["year count"] and style["times"] in ("calendar", "fiscal") and self.words is ENGLISH:
            cells.insert(1, ["Appraisal year", *range(self.years), *[None] * style["all years"]])
            headings.insert(0, "")
        if style["comments"] and style["across"]:
            for n, line in enumerate(cells):
                line.append("Notes" if n == 0 else "See annex 2" if n % 3 == 2 and line[1] else None)
        if style["sides"] == "type column":
            for line, heading in zip(cells, ["Type", *headings], strict=True):
                line.insert(1, heading.rstrip(":"))
        if style["across"]:
            return cells
        over = [x if x != before else None for x, before in zip(headings, [None, *headings], strict=False)]
        return [[None, *over]] * (style["sides"] == "headings") + [list(x) for x in zip(*cells, strict=True)]

    def sheets(self):
        style, said = self.style, self.said
        options = [self.option() for _ in range(style["options"])]
        tables = dict(
            zip(self.words["options"].split("|"), (self.table(rows) for rows, _ in options), strict=False)
        )
        by_side = style["format"] == "xlsx" and style["sheet a side"] and style["sides"] == "type column"
        if len(tables) == 1 and by_side:
            sides = {
                self.words[f"{x} heading"].split("|")[0]: said[f"{x} heading"] for x in ("cost", "benefit")
            }
            style["sides"] = "names"
            tables = {
                name: self.table([x for x in options[0][0] if x[1] == side]) for name, side in sides.items()
            }
        elif len(tables) == 1:
            tables = {"Sheet1": tables.popitem()[1]}
        elif style["arranged"] == "stacked":
            tables = {"Sheet1": [line for name, x in tables.items() for line in ([name], *x, [])]}
        elif style["arranged"] == "side by side":
            titled = [[[name] + [None] * (len(x[0]) - 1), *x] for name, x in tables.items()]
            tables = {"Sheet1": [[c for part in x for c in (*part, None)] for x in zip(*titled, strict=True)]}
        above = (
            [[f"{said['title']} ({self.unit})"]]
            if style["unit in"] == "title"
            else [[said["title"]]] * style["title"]
        )
        phrase = (
            f"All figures in {self.unit}"
            if self.words is ENGLISH
            else f"{'en' if self.words is FRENCH else 'in'} {self.unit}"
        )
        above += [[phrase]] * (style["unit in"] == "own line")
        if style["assumptions"] and self.words is ENGLISH:
            above += [
                ["Discount rate", "3.5%"],
                ["Price base", self.start],
                ["Appraisal period", self.years],
                [],
            ]
        below = [[phrase]] * (style["unit in"] == "footnote") + [[said["note"]]] * style["notes"]
        above, below = above + [[]] * bool(above and style["gaps"]), [[]] * bool(below) + below
        sheets = {
            name: [[None] * style["margin"] + x for x in above + table + below]
            for name, table in tables.items()
        }
        if style["cover"] and style["format"] == "xlsx":
            sheets = {"Cover": [[said["title"]], ["Version", 3], [said["note"]]], **sheets}
        return sheets, [value for _, value in options]

    def file(self):
        sheets, values = self.sheets()
        content = self.as_csv(sheets["Sheet1"]) if self.style["format"] == "csv" else self.as_xlsx(sheets)
        return Dressed(f"appraisal.{self.style['format']}", content, values, self.style)

    def written(self, row, t):
        amount = row.shown(t)
        if not amount:
            return self.style["zero"]
        text = f"{abs(amount):{',' * self.style['grouped']}.{self.places if row.money else 4}f}"
        if self.words is not ENGLISH:
            text = text.translate({ord(","): " " if self.words is FRENCH else ".", ord("."): ","})
        return text if amount > 0 else f"({text})" if self.style["signs"] == "brackets" else f"-{text}"

    def as_csv(self, cells):
        text, width = io.StringIO(), max(map(len, cells))
        csv.writer(text, delimiter=self.style["delimiter"]).writerows(
            [self.written(*x) if isinstance(x, tuple) else x for x in line] + [None] * (width - len(line))
            for line in cells
        )
        return text.getvalue().encode(self.random.choice(["utf-8", "utf-8-sig", "cp1252"]))

    def as_xlsx(self, sheets):
        content, style = io.BytesIO(), self.style
        shown = "#,##0" + "." * bool(self.places) + "0" * self.places
        if style["unit in"] == "format":
            shown = "£" + shown + ["", '"k"', '"m"'][self.power]
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            money = book.add_format({"num_format": shown + f";({shown})" * (style["signs"] == "brackets")})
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
