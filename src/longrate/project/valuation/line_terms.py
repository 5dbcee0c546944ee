"""Each line's terms: its price, uplift, scale, delay, growth and the like, from the project's keys for it."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from longrate.analysis.appraisal.terms import ALLOWANCES, LineTerms
from longrate.core.cashflows import CashFlows, Line, Option, Prices, matching, plain_name
from longrate.core.compounding import as_rate, as_small_rate, percent
from longrate.core.errors import InputError, about
from longrate.core.notes import Answer, Note, answer, note, question, warning
from longrate.core.results import InputFile
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.files.units import Money, measure_in, unit_named
from longrate.files.vocabularies import any_of
from longrate.files.words import name_key, plain_letters
from longrate.models.distributions import Distribution, Normal
from longrate.project.keys import LineKeys
from longrate.project.reading.cache import WorkbookCache

Place = tuple[str, str]
"""An option's name, and a line's."""

_terms_word = partial(any_of, "terms")
_MULTIPLE = rf"\b[kM]t(CO|\b)|(?i:{_terms_word('multiples_within')})|000"
_MILLIONS = r"\bMt(CO|\b)|(?i:million)"
_OF_MONEY = ("price", "prices", "cap", "floor", "uplift", "life", "weight", "public")
_MOST_COLUMNS = 5
_SCALE_NAMES = {1.0: "", 1e3: "thousand", 1e6: "million", 1e9: "billion"}
_ALLOWANCE = rf"{_terms_word('allowances')}|\b{_terms_word('optimism_bias_abbreviations')}\b"
_INCLUDES = rf"\b{_terms_word('including')}\b.*({_ALLOWANCE})|\b{_terms_word('uplifted', gap='.')}"


@dataclass
class ProjectTerms:
    """The terms and the prices of a project's lines, with the files of prices that were read for them."""

    terms: dict[Place, LineTerms] = field(default_factory=dict)
    prices: dict[Place, Prices | None] = field(default_factory=dict)  # None where nothing says.
    inputs: list[InputFile] = field(default_factory=list)


def terms_of(
    flows: CashFlows, line_keys: dict[Place, LineKeys], workbooks: WorkbookCache, notes: list[Note]
) -> ProjectTerms:
    result = ProjectTerms()
    options_asked: dict[Note, list[str]] = {}  # The options that each question is about.
    for option in flows.options:
        for line in option.outputs:
            keys = line_keys.get((option.name, line.name), LineKeys())
            with about("lines", line.name):
                result.terms[option.name, line.name] = _output_terms(keys, line)
        for line in option.lines:
            place = option.name, line.name
            result.prices[place] = line.prices
            if place not in line_keys:
                continue
            keys = line_keys[place]
            line_notes: list[Note] = []
            with about("lines", line.name):
                price = _price(keys, line, workbooks, line_notes)
                result.terms[place] = _terms(keys, price, option, line, flows.unit, line_notes)
            result.prices[place] = keys.prices or price.prices or line.prices
            result.inputs += price.inputs
            for line_note in line_notes:
                if line_note.unsettled:
                    options_asked.setdefault(line_note, []).append(option.name)
                else:
                    notes.append(line_note)
    _spell_categories_alike(result.terms)
    notes += (for_options(asked, options, flows) for asked, options in options_asked.items())
    return result


def _spell_categories_alike(terms: dict[Place, LineTerms]) -> None:
    """Categories that differ only in case are one, and are spelt as the first is."""
    spellings: dict[tuple[str, ...], str] = {}
    for place, each in terms.items():
        if each.category:
            terms[place] = replace(
                each, category=spellings.setdefault(plain_name(each.category), each.category)
            )


def line_key(line: str, key: str, value: str | float | bool) -> Setting:
    return Setting(key, value, of_line=True, line=line)


def for_options(asked: Note, options: Sequence[str], flows: CashFlows) -> Note:
    """A question about some lines, whose answers leave lines of the same names in other options alone."""
    lines = {setting.line for each in asked.answers for setting in each.edit}
    having = {option.name for option in flows.options if any(line.name in lines for line in option.lines)}
    if having <= set(options):
        return asked
    answers = tuple(
        replace(each, edit=tuple(replace(setting, options=tuple(options)) for setting in each.edit))
        for each in asked.answers
    )
    return replace(asked, answers=answers, option=options[0]).within(listed(options))


class _Price(NamedTuple):
    """What a quantity is multiplied by."""

    value: Any  # A number, a path by year, or None for a line that is money already.
    money: Money | None
    prices: Prices | None = None
    inputs: Sequence[InputFile] = ()


def _price(keys: LineKeys, line: Line, workbooks: WorkbookCache, notes: list[Note]) -> _Price:
    stated_money = unit_named(keys.unit) if keys.unit else None
    if keys.price is None or isinstance(keys.price, float):
        if keys.price_column and keys.price is None:
            raise InputError("price_column picks from a file of prices. Give that as the price.").about(
                "price_column"
            )
        return _Price(keys.price, stated_money)
    from longrate.project.valuation.price_files import price_columns, price_path_in

    with about("price"):
        columns = price_columns(keys.price, workbooks)
    column = _price_column(keys, columns, line, notes)
    with about("price"):
        file = price_path_in(keys.price, column, workbooks)
    if file.money and not keys.unit and re.search(_MULTIPLE, line.name):
        fact = f"{quoted(line.name)} seems to be in thousands or millions, yet each 1 gets the whole price."
        answers = _multiples(line.name, file.money)
        advice = "Otherwise give the line the {} of its quantity times its price."
        notes.append(question("unit", fact, answers, advice, Setting("unit", of_line=True), line=line.name))
    if file.gaps:
        name = file.values.name
        fact = f"{name} has no price for {listed(file.gaps, 3)}, which lie on straight lines between."
        notes.append(note("price", fact, place=name))
    return _Price(file.values, stated_money or file.money, file.prices, file.inputs)


def _price_column(keys: LineKeys, columns: Sequence[str], line: Line, notes: list[Note]) -> str:
    if keys.price_column is not None:
        with about("price_column"):
            return _column_named(keys.price_column, columns)
    likeliest, *others = sorted(columns, key=lambda name: not _has_word(name, _terms_word("central")))
    if others:
        fact = f"The price file of {quoted(line.name)} has several columns. {quoted(likeliest)} is taken."
        answers = [answer(x, line_key(line.name, "price_column", x)) for x in (likeliest, *others)]
        advice = "For any other, give the line its {}." if len(answers) > _MOST_COLUMNS else ""
        key = Setting("price_column", of_line=True)
        notes.append(question("price-column", fact, answers[:_MOST_COLUMNS], advice, key, line=line.name))
    return likeliest


def _column_named(name: str, columns: Sequence[str]) -> str:
    """A part of a heading will do, such as "High" for "High (£/t)", if no other heading has it."""
    alike = [column for column in columns if _has_word(column, re.escape(plain_letters(name)))]
    return alike[0] if len(alike) == 1 else matching(name, columns, "column of prices")[0]


def _has_word(heading: str, pattern: str) -> bool:
    return bool(re.search(rf"(?<![^\W_]){pattern}(?![^\W_])", plain_letters(heading)))


def _output_terms(keys: LineKeys, line: Line) -> LineTerms:
    for key in _OF_MONEY:
        if (given := getattr(keys, key)) is not None and given is not False:
            raise InputError(
                f"{quoted(line.name)} is an output, and no money, so it takes no {key}. Remove that, or make "
                "the line a cost or a benefit."
            ).about(key)
    return replace(_sized(keys, line), unit=keys.unit or measure_in(line.name))


def _terms(
    keys: LineKeys, price: _Price, option: Option, line: Line, unit: str, notes: list[Note]
) -> LineTerms:
    if isinstance(keys.scale, Distribution):
        notes += _scale_warnings(keys.scale, line.name)
    if keys.life and (line.role != "cost" or line.credit) and not line.as_written:
        message = (
            f"{quoted(line.name)} is not a cost, so it buys no asset. Remove its life, or make it a cost."
        )
        raise InputError(message).about("life")
    floor, cap = _yearly_rate(keys.floor, "floor"), _yearly_rate(keys.cap, "cap")
    if floor is not None and cap is not None and cap < floor:
        raise InputError(
            f"The cap of {quoted(line.name)}, {percent(cap)}, is below its floor, {percent(floor)}. The cap "
            "is the most that it rises in a year, and the floor the least. Correct one of them."
        ).about("cap")
    return replace(
        _sized(keys, line),
        cap=cap,
        floor=floor,
        price=price.value,
        price_scale=1.0 if price.value is None else _price_scale(price.money, unit, line.name, notes),
        uplift=None if keys.uplift is None else _uplift(keys, option, line, notes),
        life=keys.life,
        weight=keys.weight,
        public=bool(keys.public),
        category=" ".join((keys.category or "").split()),
    )


def _sized(keys: LineKeys, line: Line) -> LineTerms:
    """The terms that apply to quantities as well as to money."""
    return LineTerms(
        scale=1.0 if keys.scale is None else keys.scale,
        driver=name_key(keys.driver or line.name),
        delay=keys.delay or 0.0,
        growth=_yearly_rate(keys.growth, "growth"),
    )


def _yearly_rate(given: Any, key: str) -> float | None:
    if given is None:
        return None
    with about(key):
        if (rate := as_small_rate(given, key)) <= -1:
            raise InputError(f"{key} must be above -100%.")
    return rate


def _multiples(line: str, price: Money) -> list[Answer]:
    """The units that a quantity in thousands, millions or ones would have at its price."""
    sizes = {"Thousands": 1e3, "Millions": 1e6}
    if re.search(_MILLIONS, line):
        sizes = dict(reversed(sizes.items()))
    units = {label: _SCALE_NAMES.get(size * price.scale) for label, size in {**sizes, "Ones": 1.0}.items()}
    return [
        answer(label, line_key(line, "unit", f"{price.currency} {name}".strip() or "ones"))
        for label, name in units.items()
        if name is not None
    ]


def _scale_warnings(scale: Distribution, line: str) -> Iterator[Note]:
    if not scale.has_variance:
        fact = f"The scale of {quoted(line)} has no finite variance, so the mean of its draws is unreliable."
        yield replace(warning("scale", fact, "Read the median and the chances instead."), line=line)
    if isinstance(scale, Normal) and scale.support == (-math.inf, math.inf) and scale.mean > 0:
        below = math.erfc(scale.mean / scale.sd / math.sqrt(2)) / 2
        if below > 0.01:
            fact = f"The scale of {quoted(line)} is below zero in {below:.1%} of draws, reversing its sign."
            yield replace(warning("scale", fact, "If it cannot, give the distribution low = 0."), line=line)


def _price_scale(money: Money | None, unit: str, line: str, notes: list[Note]) -> float:
    """A price is usually in ones, while the other lines may be in thousands or millions."""
    common = unit_named(unit) if unit else None
    if money and common and len({money.currency, common.currency} - {""}) > 1:
        message = (
            f"The price of {quoted(line)} is in {money.text}, and the other lines in {unit}. Convert it."
        )
        raise InputError(message).about("price")
    if not money and common and common.scale > 1:
        fact = f"The price of {quoted(line)} is taken to be in {unit}, like the other lines."
        answers = (answer(f"In {x}", line_key(line, "unit", x)) for x in (common.currency or "ones", unit))
        notes.append(question("unit", fact, answers, line=line))
    if money is None:
        return 1.0
    return money.scale / common.scale if common else money.scale


def _uplift(keys: LineKeys, option: Option, line: Line, notes: list[Note]) -> float:
    rate = ALLOWANCES.get(str(keys.uplift))
    if rate is None:
        rate = as_rate(keys.uplift, "uplift")
    else:
        fact = (
            f"{keys.uplift} is {percent(rate)}: HM Treasury's upper bound, to be lowered as risks are "
            "managed."
        )
        notes.append(note("uplift", fact))
    why = _sign_of_an_uplift(option, line)
    if rate and why and keys.includes_uplift is None:
        fact = f"{quoted(line.name)} gets an uplift of {percent(rate)}, though {why}."
        answers = (
            answer("It has its uplift already", line_key(line.name, "includes_uplift", True)),
            answer("Add the uplift", line_key(line.name, "includes_uplift", False)),
        )
        notes.append(question("uplift", fact, answers, line=line.name))
    return 0.0 if keys.includes_uplift else rate


def _sign_of_an_uplift(option: Option, line: Line) -> str | None:
    """Why a line may have had its uplift already, if anything suggests that."""
    for other in option.lines:
        if re.match(_terms_word("optimism_bias"), other.name.lower()) and other.amounts.any():
            return f"the option has the line {quoted(other.name)}"
    if re.search(_INCLUDES, plain_letters(line.name)):
        return "its name says that it includes one"
    return None
