"""Tables laid out for people."""

import pytest

from tests.files.making import lines, net, notes, provisional, read, refusal, text, warnings, workbook

RIGHT = [-100, 30, 85]
ROWS = [[2026, 100, 0], [2027, 10, 40], [2028, 5, 90]]
DOWN = [["Year", "Cost", "Benefit"], *ROWS]
BODY = "2026,100,0\n2027,10,40\n2028,5,90\n"
ACROSS = "Cost,100,10,5\nBenefit,0,40,90\n"


@pytest.mark.parametrize(
    "table",
    [
        f"Base year,2026\nDiscount rate,3.5%\nPeriod,60\n\nYear,Cost,Benefit\n{BODY}",
        f"Date,2025-11-30\nYear,Cost,Benefit\n{BODY}\nDiscount rate,3.5%\n1,From the tender\n",
        f"Year,Cost,Benefit\n,£000,£000\n{BODY}",
        f",Capital,Flood\nYear,cost,benefit\n{BODY}",
        f",Cost,Benefit\n{BODY}",
        "Benefit,Cost,Year\n0,100,2026\n90,5,2028\n\n40,10,2027\n",
        ",Year,Cost,Benefit\n0,2026,100,0\n1,2027,10,40\n2,2028,5,90\n",
        "No.,Year,Calendar year,Cost,Benefit\n1,0,2026,100,0\n2,1,2027,10,40\n3,2,2028,5,90\n",
        "Year,t,Cost,Benefit,Notes\n2026,0,100,0,Build\n2027,1,10,40,\n2028,2,5,90,7\n",
        "Year,Price year,Cost,Benefit\n2026,2025,100,0\n2027,2025,10,40\n2028,2025,5,90\n",
        "Year,Phase,Cost,Benefit\n2026,Build,100,0\n2027,Run,10,40\n2028,Run,5,90\n",
        "Year,Cost,,Benefit\n2026,100,,0\n2027,10,,40\n2028,5,,90\n",
        "Year,Cost,Benefit,,,\n2026,100,0,,Discount rate,0.035\n2027,10,40,,Life,60\n2028,5,90\n",
        "Year,Cost,Benefit,\n2026,100,0,check this\n2027,10,40\n2028,5,90\n",
        "Year,Cost,Benefit\nConstruction\n2026,100,0\nOperation\n2027,10,40\n2028,5,90\n",
        ",Costs,,Benefits\nYear,Land,Works,Homes\n2026,60,40,0\n2027,0,10,40\n2028,0,5,90\n",
        f"Year,2026,2027,2028\n{ACROSS}",
        f",Year,,\nItem,2026,2027,2028\n{ACROSS}",
        f"Year,0,1,2\nFinancial year,2026/27,2027/28,2028/29\n{ACROSS}",
        f"Financial year,2026-27,2027-28,2028-29\nYear,0,1,2\n{ACROSS}",
        f",2026,2027,2028\n,0,1,2\n{ACROSS}",
        f",2026,2027,2028\n,£m,£m,£m\n{ACROSS}",
        f"Start year,2026\nRate,0.035\n\nItem,FY2026,FY2027,FY2028\n{ACROSS}\nNPV,9.3\n",
        "Item,Total,PV,2026,2027,2028\nCost,115,114.3,100,10,5\nBenefit,130,122.7,0,40,90\n",
        "Type,Item,2026,2027,2028\nCost,Land,60,0,0\n,Works,40,10,5\nBenefit,Homes,0,40,90\n",
        "Costs,,2026,2027,2028\n,Land,60,0,0\n,Works,40,10,5\nBenefits\n,Homes,0,40,90\n",
        ",,2026,2027,2028\nCosts,Land,60,0,0\n,Works,40,10,5\nBenefits,Homes,0,40,90\n",
        "Costs,2026,2027,2028\nLand,60,0,0\nWorks,40,10,5\nBenefits,2026,2027,2028\nHomes,0,40,90\n",
        "Costs\nItem,2026,2027,2028\nWorks,100,10,5\n\nBenefits\nItem,2027,2028\nHomes,40,90\n",
        "Costs\nYear,Works\n2026,100\n2027,10\n2028,5\nTotal,115\n\nBenefits\nYear,Homes\n2027,40\n2028,90\n",
        f",2026,2027,2028\n{ACROSS}\nDiscounted\n,2026,2027,2028\nCost,100,9.7,4.7\nBenefit,0,38.6,84\n",
        "Year,Type,Amount\n2026,Cost,100\n2027,Cost,10\n,Benefit,\n2027,benefit,40\n2028,Benefit,85\n",
        "Item,Year,Amount\nCost,2026,100\n,2027,10\n,2028,5\nBenefit,2027,40\n,2028,90\n",
        "Site,Year,Cost,Benefit\nNorth,2026,60,0\nSouth,2026,40,0\nNorth,2027,10,40\nSouth,2028,5,90\n",
        "Year  Capital cost  Benefit\n2026  100  0\n2027   10  40\n2028    5  90\n",
        "Year Cost Benefit\n2026 100 0\n2027 10 40\n2028 5 90\n",
        "| Year | Cost | Benefit |\n|---|---|---|\n| 2026 | 100 | 0 |\n| 2027 | 10 | 40 |\n| 2028 "
        "| 5 | 90 |\n",
        "2026,-100\n2027,30\n2028,85\n",
    ],
)
def test_one_project_in_many_layouts(table):
    flows = read(table)
    assert len(flows.options) == 1 and flows.options[0].times == [2026, 2027, 2028]
    assert net(flows) == RIGHT
    assert not warnings(flows)


@pytest.mark.parametrize(
    ("table", "kind", "asked_about"),
    [
        (f"Jaar,Kosten,Baten\n{BODY}", "role", ("Baten",)),  # Dutch is not known.
        ("Year,Item,Amount\n2026,Build cost,100\n2027,Fees,30\n2028,Sale,85\n", "role", ("Fees",)),
        ("Year,Cost,,Year,Benefit\n2026,100,,2027,40\n2027,10,,2028,90\n2028,5\n", "options", ()),
    ],
)
def test_the_same_project_in_layouts_that_leave_one_question(table, kind, asked_about):
    flows = provisional(table)
    assert len(flows.options) == 1 and flows.options[0].times == [2026, 2027, 2028]
    assert net(flows) == RIGHT
    assert [(each.kind, each.lines) for each in flows.unsettled] == [(kind, asked_about)]


def test_amounts_that_grow_past_1500_are_not_years():
    years, damage = range(2026, 2046), range(1440, 1620, 9)
    rows = [["Item", *years], ["Works cost", *[5] * 20], [], ["Flood damage", *damage], ["Fees", *[1] * 20]]
    (option,) = provisional("\n".join(",".join(map(str, row)) for row in rows)).options
    assert option.times == list(years) and option.lines[1].amounts.tolist() == list(damage)


@pytest.mark.parametrize("head", ["Item,0,1,2", "Year,0,1,2", ",Year 0,Year 1,Year 2", "Period,0,1,2"])
def test_years_from_the_base_across(head):
    flows = read(f"{head}\n{ACROSS}")
    assert flows.options[0].times == [0, 1, 2] and net(flows) == RIGHT


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (",cost,benefit\n0,100,0\n1,10,40\n2,5,90\n", "no column of years"),
        ("cost,benefit\n2000,2100\n2001,2200\n2002,2300\n", "no column of years"),
        ("Week,cost\n1,100\n2,10\n3,5\n", "no years or dates were found under 'Week'"),
        ("Year,cost\n", "no years or dates"),
        ("Year,Cost\n2026,1\n2O27,2\n2028,3\n", "line 3, column Year: '2O27' is not a year"),
        ("Year,Cost\n2026,1\n,2\n2028,3\n", "line 3, column Year: amounts have no year"),
        ("Year,Cost\nInitial,9\n2026,1\n2027,2\n", "'Initial' is not a year"),
        ("Year,Cost\n2026,1\n2027,2\nLater,3\n", "'Later' is not a year"),
        (",2026,2027,Thereafter\nCost,1,2,30\n", "'Thereafter' is not a year"),
        ("Year,Cost\n2026,1\n#REF!,2\n", "holds an error, #REF!"),
        ("Year,Cost\n2026,1\n227,2\n2028,3\n", "'227' stands among calendar years"),
        ("Year,Cost\n2026,5\n2027,6\n4053,11\n", "'4053' stands among calendar years"),
        ("Start year,End year,Cost\n2030,2026,5\n2031,2060,3\n", "periods of several years"),
        ("Year,Cost\n2026,5\n2027,6\nYear 3,1\n", "'Year 3' stands among calendar years"),
        ("Year,Cost,Benefit,Phase\n2026,5,0,a\n2026,6,1,b\n2027,1,9,c\n", "2026 appears twice"),
        (",2026,2027,2027\nCost,1,2,3\n", "2027 appears twice, in columns C and D"),
        ("Item,Year,Amount\nA,2026,1\nB,2026,2\nA,2026,3\n", "2026 appears twice for 'A', on lines 2 and 4"),
        ("Year,Cost,Benefit\n2026,1,200,0\n2027,300,100\n", "Quote any number that holds a comma"),
        ("Year,Cost,Benefit\n2026,1,tbc\n2027,3,tbc\n", "'tbc' is not a number"),
        ("Year,Cost,Benefit\n2026,1,tbc\n2027,3,see note\n", "'tbc' is not a number"),
        ("Year,Cost,Carbon\n2026,1,1.2m\n2027,3,1.4m\n", "'1.2m' is not a number"),
        (",2026,2027\nCost,1,2\nBenefit,tbc,tbc\n", "'tbc' is not a number"),
        ('Year,Note,Cost\n2026,"open,1\n2027,,2\n', "line 2: a quote is not closed"),
        ("Year Cost Benefit\n2026 100 0\n2027 40\n2028 5 90\n", "line 3"),
    ],
)
def test_what_cannot_be_placed_is_refused(table, message):
    assert message in refusal(table)


def test_amounts_below_the_table_get_a_warning():
    assert "'Residual value'" in warnings(provisional(f"Year,Cost,Benefit\n{BODY}\nResidual value,,30\n"))


def test_a_named_time_column():
    table = "Stage,Cost\n0,5\n1,6\n"
    assert read(table, time="stage").options[0].times == [0, 1]
    assert "Did you mean 'Stage'?" in refusal(table, time="Stag")


def test_a_single_payment():
    (option,) = read("year,amount\n2226,1e6\n").options
    assert option.times == [2226] and option.lines[0].amounts.tolist() == [1e6]


@pytest.mark.parametrize(
    "table",
    [
        "Option,Year,Cost\nOption A,0,1\nOption A,1,2\nOption B,0,3\nOption B,1,4\n",
        "Year,Option,Item,Amount\n0,Option A,Cost,1\n0,Option B,Cost,3\n1,Option A,Cost,2\n"
        "1,Option B,Cost,4\n",
        "Year,Option A,Option B\n0,-1,-3\n1,-2,-4\n",
        "Year,Option A cost,Option B cost\n0,1,3\n1,2,4\n",
        ",Option A,,Option B,\nYear,Cost,Benefit,Cost,Benefit\n0,1,0,3,0\n1,2,0,4,0\n",
        "Option,Item,2026,2027\nOption A,Capex,1,0\n,Opex,0,2\nOption B,Capex,3,0\n,Opex,0,4\n",
        ",2026,2027\nOption A\nCosts\nWorks,1,2\nOption B\nCosts\nWorks,3,4\n",
        "Option A\nYear,Cost\n0,1\n1,2\n\nOption B\nYear,Cost\n0,3\n1,4\n",
        "Option A,2026,2027\nCost,1,2\n\nOption B,2026,2027\nCost,3,4\n",
        "Option A,,,Option B\nYear,Cost,,Year,Cost\n0,1,,0,3\n1,2,,1,4\n",
    ],
)
def test_options_on_one_sheet(table):
    flows = read(table)
    assert [option.name for option in flows.options] == ["Option A", "Option B"]
    assert (net(flows, 0), net(flows, 1)) == ([-1, -2], [-3, -4])


def test_tables_with_the_same_lines_are_never_added_together():
    flows = provisional("Wall\nYear,Cost\n0,1\n1,2\n\nBarrier\nYear,Cost\n0,3\n1,4\n")
    assert [option.name for option in flows.options] == ["Wall", "Barrier"] and warnings(flows)


def test_a_table_continued_under_a_second_header():
    flows = read(",2026,2027\nCost,1,2\n\n,2028,2029\nCost,3,4\n")
    assert lines(flows) == {"Cost": [-1, -2, -3, -4]}


def test_sheets_are_options():
    sheets = {
        "Cover": [["Harbour wall"], ["Date", "2026-01-31"], ["Version", 3]],
        "Assumptions": [["Year", "Carbon price"], [2026, 250], [2027, 260]],
        "Wall": DOWN,
        "Barrier": [["Year", "Cost"], [2027, 7]],
        "Old": DOWN,
        "Summary": [["Option", "NPV"], ["Wall", 9.3]],
    }
    book = workbook(sheets, lambda book: setattr(book["Old"], "sheet_state", "hidden"))
    flows = read(book)
    assert [option.name for option in flows.options] == ["Wall", "Barrier"]
    assert all(f"sheet '{name}'" in notes(flows) for name in ("Cover", "Assumptions", "Old", "Summary"))
    assert [option.name for option in read(book, sheet="old").options] == ["Old"]
    assert "Did you mean 'Barrier'?" in refusal(book, sheet="Barier")


def test_a_bad_sheet_is_never_passed_over():
    assert "sheet B, cell B2" in refusal(workbook({"A": DOWN, "B": [["Year", "Cost"], [2026, "#REF!"]]}))


def test_a_sheet_of_costs_and_a_sheet_of_benefits():
    costs, benefits = (
        [["Year", "Works"], [2026, 100], [2027, 10]],
        [["Year", "Homes"], [2027, 40], [2028, 85]],
    )
    flows = read(workbook({"Costs": costs, "Benefits": benefits}))
    assert len(flows.options) == 1 and net(flows) == RIGHT


def test_files_are_options_with_unique_names():
    files = [text("year,cost\n0,1\n", name) for name in ("wall.csv", "wall.txt", "barrier.csv")]
    assert [option.name for option in read(files).options] == ["wall", "wall (2)", "barrier"]
    assert [option.name for option in read({"Mine": files[0], "Yours": files[1]}).options] == [
        "Mine",
        "Yours",
    ]


def test_merged_cells():
    rows = [
        ["Year", "Costs", None, "Benefits"],
        [None, "Land", "Works", "Homes"],
        [2026, 60, 40, 0],
        [2027, 0, 9, 7],
    ]

    def merge(book):
        book.active.merge_cells("A1:A2")
        book.active.merge_cells("B1:C1")

    assert lines(read(workbook(rows, merge))) == {"Land": [-60, 0], "Works": [-40, -9], "Homes": [0, 7]}


def test_an_amount_merged_over_years_is_not_guessed():
    book = workbook([[None, 2026, 2027, 2028], ["Cost", 9, None, 1]], lambda b: b.active.merge_cells("B2:C2"))
    assert "cell B2 is merged" in refusal(book)


def test_a_year_merged_over_its_items():
    rows = [["Year", "Item", "Amount"], [2026, "Cost", 9], [None, "Benefit", 1], [2027, "Benefit", 5]]
    assert net(read(workbook(rows, lambda book: book.active.merge_cells("A2:A3")))) == [-8, 5]


def test_hidden_rows_count_with_a_warning():
    def hide(book):
        book.active.row_dimensions[3].hidden = True
        book.active.column_dimensions["C"].hidden = True

    flows = provisional(workbook(DOWN, hide))
    assert net(flows) == RIGHT and "counted: 'Benefit', row 3" in warnings(flows)


def test_blanks_and_missing_years():
    table = "Year,Cost,Benefit\n2026,10,\n2027,,4\n2030,40,1\n"
    flows = read(table)
    assert "'Cost' in 2027" in notes(flows) and "'Benefit' in" not in notes(flows)
    assert "2028 to 2029" in notes(flows)
    filled = read("Year,Cost\n2026,10\n2027,\n2030,50\n", interpolate=True)
    assert filled.options[0].times == [2026, 2027, 2028, 2029, 2030]
    assert net(filled) == [-10, -20, -30, -40, -50]


def test_each_item_is_interpolated_over_its_own_years():
    flows = provisional("Item,Year,Amount\nCost,0,9\nFees,1,2\nFees,3,4\nRent,2,1\n", interpolate=True)
    assert lines(flows) == {"Cost": [-9, 0, 0, 0], "Fees": [0, 2, 3, 4], "Rent": [0, 0, 1, 0]}


def test_interpolating_dates():
    assert net(read("Date,Fee\n2026-03-31,1\n2028-03-31,3\n", interpolate=True)) == [1, 2, 3]
    assert "whole years apart" in refusal("Date,Fee\n2026-03-31,1\n2028-06-30,3\n", interpolate=True)


@pytest.mark.parametrize("name", ["Time", "Variable", "Economy", "Alternative", "Reference", "Land", "Area"])
def test_a_line_named_like_a_label(name):
    flows = provisional(f"Year,{name},Cost\n0,1500,7\n1,1800,2\n2,2100,4\n")
    assert flows.options[0].times == [0, 1, 2] and net(flows) == [1493, 1798, 2096]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Year,Low,Central,High\n0,1,5,9\n1,2,4,8\n", "alternative cases"),
        ("Year,Quantity,Price,Revenue\n0,2,5,10\n1,3,4,12\n", "The same doubt holds for 'Price'"),
        ("Year,Discounted fares,Cost\n0,2,5\n1,3,4\n", "'Discounted fares'"),
        ("Year,Discount,Cost\n0,200,5\n1,300,4\n", "'Discount'"),
        ("Year,Cost\n2026,1\n2027,2\nAverage 2028-2060,3\n", "'Average 2028-2060'"),
    ],
)
def test_what_may_mislead_gets_a_warning(table, words):
    assert words in warnings(provisional(table))


def test_a_heading_that_names_both_sides():
    assert net(provisional(",2026,2027\nIncome and expenditure:\nRent,5,6\nMaintenance,1,1\n")) == [4, 5]


def test_names_on_the_right_or_nowhere():
    assert lines(provisional("2027,2026,Item\n2,1,Cost\n9,5,Benefit\n")) == {
        "Cost": [-1, -2],
        "Benefit": [5, 9],
    }
    assert {x.kind for x in provisional("2026,1,5\n2027,2,9\n").unsettled} == {"role"}
