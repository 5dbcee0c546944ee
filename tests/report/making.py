"""Made-up appraisals, built without a file."""

import numpy as np

import longrate
from longrate.core.cashflows import CashFlows, Line, Option


def cash_flows(options, *, times=(0.0, 10.0), burden=None, **more):
    """`options` maps each name to its lines, as (name, role, amounts)."""
    built = (
        Option(
            name,
            times,
            tuple(Line(n, role, np.array(x, float), as_written=bool(burden)) for n, role, x in lines),
        )
        for name, lines in options.items()
    )
    return CashFlows(tuple(built), burden=burden, **more)


def with_damages(curves="10%", **keywords):
    options = {
        "Nothing": [("Floods", "damage", [0, 1000])],
        "Wall": [("Works", "cost", [100, 0]), ("Floods", "damage", [0, -300]), ("Rent", "benefit", [0, 50])],
    }
    return longrate.appraise(cash_flows(options), curves, **keywords)


def only_damages(curves="10%", role="damage", burden="damages", **keywords):
    sizes = {"Nothing": 1000, "Wall": 300, "Bank": 400}
    options = {name: [("Floods", role, [0, size])] for name, size in sizes.items()}
    return longrate.appraise(cash_flows(options, burden=burden), curves, **keywords)
