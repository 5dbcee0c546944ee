"""What the page offers: curves under plain names, examples, and the labels of its fields."""

import json
from functools import cache

from longrate import catalog
from longrate.analysis.appraisal.terms import ALLOWANCES
from longrate.catalog.examples import EXAMPLES
from longrate.web.exchange import LARGEST_FILES, fixed
from longrate.web.wording import FIELDS, VALUES

TITLES = {
    "australia-2026": "Australia 2026",
    "bauer-rudebusch-us": "Bauer and Rudebusch's US trend",
    "canada-2025": "Canada 2025",
    "denmark-2013": "Denmark 2013",
    "eu-2021": "European Union 2021",
    "farmer-uk": "Farmer's UK bond rates",
    "farmer-us": "Farmer's US bond rates",
    "france-2005": "France 2005",
    "france-2021": "France 2021",
    "freeman-aadl": "Freeman's preferred US curve",
    "freeman-ccr": "Freeman's US curve (canonical regression)",
    "freeman-dols": "Freeman's US curve (dynamic least squares)",
    "freeman-fmls": "Freeman's US curve (modified least squares)",
    "freeman-johansen": "Freeman's US curve (Johansen)",
    "gollier-climate": "Gollier's climate curve",
    "gollier-disasters": "Gollier's rare disasters",
    "gollier-expansion": "Gollier's expansion",
    "gollier-recession": "Gollier's recession",
    "gollier-uncertain-trend": "Gollier's uncertain trend",
    "groom-state-space": "Groom's drifting persistence",
    "ireland-2019": "Ireland 2019",
    "japan-2025": "Japan 2025",
    "korea-2026": "South Korea 2026",
    "netherlands-2021": "Netherlands 2021",
    "new-zealand-2024": "New Zealand 2024",
    "newell-pizer-mean-reverting": "Newell and Pizer's mean reversion",
    "newell-pizer-random-walk": "Newell and Pizer's random walk",
    "nordhaus-2007": "Nordhaus 2007",
    "norway-2012": "Norway 2012",
    "ou-uk-history": "UK interest rate history",
    "ou-us-history": "US interest rate history",
    "stern-2006": "Stern Review",
    "two-trees-2009": "Two trees",
    "uk-2003": "UK Green Book 2003",
    "uk-2003-health": "UK Green Book 2003 (health)",
    "uk-2003-reduced": "UK Green Book 2003 (reduced)",
    "uk-2026": "UK Green Book 2026",
    "us-2003-high": "US federal 7%",
    "us-2003-low": "US federal 3%",
    "us-2023": "US federal 2023",
    "us-iwg-2010-low": "US carbon 2010 (low)",
    "weitzman-2001": "Weitzman's gamma discounting",
}
"""A curve that is not listed goes by its name in the catalog."""


@cache
def _choices() -> str:
    curves = []
    for name in catalog.names():
        heading = catalog.heading(name)
        curves.append(
            {
                "name": name,
                "title": TITLES.get(name, name),
                "status": heading["status"],
                "description": heading["description"],
            }
        )
    cash_flow_examples = {
        name: example.description
        for name, example in EXAMPLES.items()
        if example.command.startswith(("value", "compare", "audit"))
    }
    return json.dumps(
        {
            "examples": cash_flow_examples,
            "curves": curves,
            "standard_set": catalog.STANDARD_SET,
            "allowances": ALLOWANCES,
            "fields": FIELDS,
            "values": VALUES,
            "largest_files": LARGEST_FILES,
        }
    )


ROUTES = [fixed("/choices.json", _choices, "application/json")]
