"""What a line's name says. Each name is parsed once, with the words of `vocabularies/*/lines.toml`."""

import re
from functools import cached_property, lru_cache

from longrate.files.flow_lines import Reason
from longrate.files.line_names import Side, has_unknown_head, is_partly_foreign, kinds_in, side_named
from longrate.files.vocabularies import any_of, pooled
from longrate.files.words import (
    FILLERS,
    is_net,
    is_total,
    phrases,
    plain_letters,
    role_of,
    subject,
    without_brackets,
    words,
)

MONEY_WORDS = {
    "cost",
    "spending",
    "benefit",
    "income",
    "harm",
    "loss",
    "worth",
    "either",
    "payment",
    "payout",
}
"""The kinds of word that name money, and not things. See `vocabularies/README.md`."""
LESS_WORDS = {"avoided", "saving", "lower", "lowering"}


@lru_cache(maxsize=65536)
def label_of(name: str) -> "Label":
    return Label(name)


class Label:
    def __init__(self, name: str) -> None:
        self.name, self.words = name, words(name)
        self.text = " ".join(self.words)
        self.stated = role_of(name)  # The side that it states outright.
        self.subject = subject(name)
        self.is_total, self.is_net = is_total(name), is_net(name)
        self.is_result = self.is_net or self.says("result", "difference")  # As "EBITDA" and "Margin" are.

    def says(self, *keys: str) -> bool:
        """Whether it holds an entry of some lists of `[lines]`."""
        return bool(phrases(*keys).search(self.text))

    @cached_property
    def side(self) -> Side:
        """The side that it states or implies."""
        return side_named(self.name)

    @cached_property
    def kinds(self) -> set[str]:
        return kinds_in(self.name)

    @cached_property
    def bare_text(self) -> str:
        """Its words outside brackets. VAN is French for net present value, but a van is a vehicle."""
        capitals = rf"\b{any_of('lines', 'present_value_in_capitals').replace('?:', '').upper()}\b"
        text = " ".join(words(re.sub(capitals, "NPV", without_brackets(self.name))))
        return re.sub(rf"\b[a-z]({any_of('rows', 'summary_endings')})\b", r"\1", text)  # An ENPV is an NPV.

    @cached_property
    def is_general(self) -> bool:
        """Whether it is as wide as "Costs", and not one line among others, as "Land" or "Cost 3" is."""
        marks = re.findall(r"\d+|\b[^\W\d]\b", without_brackets(self.name).lower().replace("_", " "))
        return not self.subject and set(marks) <= {"m", "k", "000"}

    @cached_property
    def topic(self) -> frozenset[str]:
        """Its subject, less any word about time: that of "Fuel to date" is fuel."""
        return self.subject - pooled("lines", "about_time")

    @cached_property
    def working(self) -> Reason | None:
        """Why a line of this name is not a flow, if it is not."""
        for reason, pattern in _working_patterns():
            if pattern.search(self.bare_text):
                return reason
        return self.transformed

    @cached_property
    def transformed(self) -> Reason | None:
        """Whether it says present value or running total, in brackets or out of them."""
        reasons = (reason for reason, pattern in _working_patterns()[-2:] if pattern.search(self.text))
        return next(reasons, None)

    @cached_property
    def may_name_betas(self) -> bool:
        """Whether it is like "Beta", "Climate beta" or "Beta of damages", and not like "Beta testing"."""
        first, *rest = self.bare_text.split() or [""]
        betas = pooled("lines", "beta")
        return (rest or [first])[-1] in betas or (first in betas and rest[0] in pooled("lines", "after_head"))

    @cached_property
    def may_say_discounted(self) -> bool:
        """Whether it is like "Fares at 5%" or "PV fares". PV may be photovoltaic, so the numbers decide."""
        at_a_rate = rf"(?:@|\b{any_of('lines', 'at')}\b) ?\d[\d.,]* ?%"
        is_suggested = self.says("present_value_or_solar") or re.search(at_a_rate, plain_letters(self.name))
        return bool(is_suggested) and not self.says("not_present_value")

    @cached_property
    def names_a_case(self) -> bool:
        """Whether it is one of two cases, as "Fuel without project" is, or the difference between them."""
        return "baseline" in self.kinds or self.says("increment")

    @cached_property
    def is_count(self) -> bool:
        """Whether it names nothing but things that are counted, as "Visitors" and "Homes protected" do."""
        rest = phrases("counted", "counted_if_qualified").sub("", self.bare_text).split()
        qualifiers = [word for word in rest if word not in FILLERS]
        named = self.says("counted") or (self.says("counted_if_qualified") and bool(qualifiers))
        return named and all(x in pooled("lines", "qualifiers") or _is_participle(x) for x in qualifiers)

    @cached_property
    def has_participle(self) -> bool:
        return any(map(_is_participle, self.words[1:]))

    @cached_property
    def may_be_count(self) -> bool:
        """Whether its side comes from words that fit a count too: "Deaths averted", "Nurses"."""
        if self.kinds & {"cost", "benefit", "worth", "saving"}:
            return False
        if self.bare_text.rpartition(" ")[2] in pooled("lines", "countable"):
            return True
        return self.side == "benefit" and not self.kinds & MONEY_WORDS

    @cached_property
    def names_money(self) -> bool:
        """Whether it names a flow of money, and not a thing, a price or a balance."""
        level = self.bare_text.rpartition(" ")[2] in pooled("lines", "level")
        return bool(self.kinds & MONEY_WORDS) and not (level or self.has_unknown_head)

    @cached_property
    def has_odd_unit(self) -> bool:
        """Whether brackets hold what may be a unit that we do not know: "(koz)", "(litres)", "(WTE)"."""
        inside = re.findall(r"[(\[]\s*([^\W\d_]{1,4}\d?|[a-z]+s)\s*[)\]]", self.name)
        return any(len(word) > 1 and kinds_in(word) == {""} and subject(word) for word in inside)

    @cached_property
    def has_unknown_head(self) -> bool:
        return has_unknown_head(self.name)

    @cached_property
    def is_partly_foreign(self) -> bool:
        return is_partly_foreign(self.name)


def _is_participle(word: str) -> bool:
    return word.endswith(tuple(pooled("lines", "participle_endings")))


@lru_cache(maxsize=1)
def _working_patterns() -> list[tuple[Reason, re.Pattern[str]]]:
    def listed(*keys: str) -> str:
        return rf"\b{any_of('lines', *keys)}\b"

    not_negated = "".join(f"(?<!{word} )" for word in sorted(pooled("lines", "negation")))
    patterns = {
        Reason.FACTOR: f"{listed('factor')}|^{listed('factor_alone')}$",
        Reason.NOT_MONEY: (
            f"{listed('rate')}(?! {listed('money_in', 'money_out')})|{listed('ratio')}"
            f"|{listed('ratio_last')}$|^{listed('ratio_alone')}$"
        ),
        Reason.QUANTITY: (
            f"^{listed('quantity_alone')}$|^{listed('quantity_first')}|{listed('unit_price')}"
            f"|{listed('per')} (?!{listed('period')})"
        ),
        Reason.STOCK: listed("stock"),
        Reason.PART: f"^{listed('of_which', 'including_part', 'memo')}",
        Reason.PRESENT_VALUE: (
            f"{not_negated}{listed('present_value')}"
            rf"|^{listed('present_value_or_solar')}( {listed('at')})?( \d+)*$"
        ),
        Reason.RUNNING_TOTAL: listed("running_total"),
    }
    return [(reason, re.compile(pattern)) for reason, pattern in patterns.items()]
