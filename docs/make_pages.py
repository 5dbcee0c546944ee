"""Remakes the manual's charts and generated tables: python docs/make_pages.py DATA."""

import re
import sys
from pathlib import Path

import longrate
from longrate.report.charts import image
from longrate.report.document import Chart
from longrate.report.traces import spot_trace

DOCS = Path(__file__).parent


def markdown(header, rows):
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def catalog_table():
    keys = ("description", "status", "source", "confirmed")
    rows = [
        (f"`{e['name']}`", *(e[key] for key in keys)) for e in longrate.list_catalog().to_dict()["curves"]
    ]
    return markdown(["Name", "What it is", "Status", "Source", "Confirmed"], rows)


def reproduction_tables(result):
    summary = result.document().tables[0]
    misprints = [
        [item[key] for key in ("paper", "item", "printed", "computed", "reason")]
        for item in result.to_dict()["items"]
        if item["verdict"] == "misprint"
    ]
    return "\n\n".join(
        [
            markdown([column.title for column in summary.columns], summary.rows),
            "### Misprints",
            markdown(["Paper", "Item", "Printed", "Computed", "Why"], misprints),
        ]
    )


def charts():
    def named(*names, beta=None):
        return {name: longrate.load_curve(name, beta) for name in names}

    def by_beta(name):
        return {f"Beta {beta}": longrate.load_curve(name, beta) for beta in (0, 0.5, 1, 2)}

    coin = {"distribution": "discrete", "values": [0.01, 0.07], "probabilities": [0.5, 0.5]}
    trees = longrate.load_model("two-trees-2009")
    phases = named("gollier-recession", "gollier-climate", "gollier-expansion", beta=1.32)
    return {
        "curves": (
            "Schedules and models",
            named("uk-2026", "uk-2003", "weitzman-2001", "farmer-uk", "gollier-climate", "freeman-aadl"),
        ),
        "uncertain-rate": (
            "An uncertain rate",
            {"1% or 7%": longrate.UncertainRate(rate=coin).curve(), **named("weitzman-2001")},
        ),
        "ornstein-uhlenbeck": ("Mean-reverting rates", named("farmer-uk", "farmer-us", "ou-us-history")),
        "drifting-trend": ("A drifting trend", named("bauer-rudebusch-us", "ou-us-history")),
        "random-walk-growth": ("gollier-uncertain-trend", by_beta("gollier-uncertain-trend")),
        "mean-reverting-growth": ("Beta 1.32 over the cycle", phases),
        "disasters": ("gollier-disasters", by_beta("gollier-disasters")),
        "two-trees": (
            "two-trees-2009",
            {f"Risky share {z}": trees.replace(risky_share=z).curve() for z in (0.05, 0.3, 0.6, 0.9)},
        ),
        "fisher": (
            "The five estimators",
            named(*(f"freeman-{n}" for n in ("aadl", "dols", "fmls", "ccr", "johansen"))),
        ),
        "comparison-models": (
            "The models that Freeman et al. compare",
            named(
                "newell-pizer-mean-reverting", "newell-pizer-random-walk", "groom-state-space", "freeman-aadl"
            ),
        ),
    }


def fill(page, text):
    path = DOCS / page
    filled = re.sub(
        r"(?s)(?<=<!-- generated -->\n).*(?=<!-- end -->)", lambda _: text + "\n", path.read_text("utf-8")
    )
    path.write_text(filled, "utf-8")


if __name__ == "__main__":
    fill("catalog.md", catalog_table())
    fill("reproduce.md", reproduction_tables(longrate.reproduce(data=sys.argv[1])))
    for name, (title, curves) in charts().items():
        traces = [spot_trace(curve, 400, label=label) for label, curve in curves.items()]
        chart = Chart(title, "Years ahead", "Real spot rate (% a year)", traces, percent=True)
        (DOCS / "images" / f"{name}.svg").write_bytes(image(chart, "svg"))
