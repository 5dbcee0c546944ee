"""The keys of a project, in groups: those of a line, of an option, for taking flows and for valuing them."""

import math
import re
from datetime import date
from numbers import Real
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, SkipValidation, model_validator

from longrate.analysis.appraisal.terms import ALLOWANCES, Past, ResidualAt, Timing
from longrate.core.arrays import finite_number
from longrate.core.compounding import Compounding, as_rate
from longrate.core.errors import nearest
from longrate.core.record import Number, Positive, Record, non_default_fields
from longrate.core.settings import Setting
from longrate.files.flow_lines import Counts
from longrate.files.hints import Names, ReadingKeys
from longrate.files.words import name_key
from longrate.models.distributions import Distribution
from longrate.models.uncertain import UncertainScale
from longrate.project.scales import changes_as_factors, product

FOR_TABLES = ("sheet", "part", "columns", "time", "time_cells", "name_cells")
"""Keys that say where a table is. The formulas behind a `cell` say that themselves."""

OPTION_WORDS = ("description", "unmonetised")
"""The keys of an option that hold the analyst's own words."""
NAMING_AN_OPTION = ("baseline", "preferred")
"""The keys of a project whose value is an option's name."""

Name = Annotated[str, Field(min_length=1)]
Treatment = Counts | Literal["credit"]
"""How a line counts: its role, or as a credit against costs."""
DeflatorKind = Literal["levels", "rates", "spot", "factors"]


class Labelled(NamedTuple):
    """A source that goes by another name than its file's."""

    name: str
    source: Any


def _prices(value: Any) -> Any:
    text = str(value).strip().lower()
    if value is None or text in ("nominal", "real"):
        return None if value is None else text
    if not re.fullmatch(r"[12]\d{3}(/\d\d)?", text):
        raise ValueError(f'must be a year such as 2022, or "nominal", not {value!r:.40}')
    return int(text[:4])


def _price(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"[£$€]? ?[-\d., ]+[£$€]?(/t\w*)?", value):
        raise ValueError(f"must be a bare number such as 260, or the name of a file, not {value!r:.40}")
    return finite_number(value, "a price") if isinstance(value, Real) else value


def _uplift(value: Any) -> Any:
    if isinstance(value, str) and value[:1].isalpha():
        if value not in ALLOWANCES:
            raise ValueError(f"'{value}' is no allowance. {nearest(value, ALLOWANCES)}")
    elif value is not None and as_rate(value, "an uplift") < -1:
        raise ValueError("an uplift cannot be below -100%")
    return value


class LineKeys(Record):
    role: Counts | None = None
    credit: bool = False  # A cost line that is money in, as a residual value is.
    unit: Name | None = None
    beta: Any = None  # A number; or by year, a file or another line's name.
    curve: Any = None
    growth: Any = None  # Real growth a year, from the base.
    prices: Annotated[Any, AfterValidator(_prices)] = None
    cap: Any = None  # The most that it rises with prices in a year.
    floor: Any = None  # The least.
    price: Annotated[Any, AfterValidator(_price)] = None  # A number or a file. The line is then a quantity.
    price_column: Name | None = None  # Of a price file that has several.
    uplift: Annotated[Any, AfterValidator(_uplift)] = None
    includes_uplift: bool | None = None  # The answer, if its name suggests that it does.
    scale: Annotated[UncertainScale | None, BeforeValidator(changes_as_factors)] = None
    driver: Name | None = None
    delay: Annotated[Number, Field(ge=-1000, le=1000)] | None = None
    life: Positive | None = None  # The years that its asset lasts.
    public: bool | None = None  # It falls on the public sector.
    weight: Positive | None = None  # Distributional.
    category: str | None = None  # Its group in the summary table.
    was: Names = ()  # Its earlier names, by which sensitivities still know it.
    assumed: bool | None = None  # True: the role is a guess that is still open. False: the user chose it.

    @property
    def affects_value(self) -> bool:
        """Whether it has any key beyond those for reading the line."""
        return bool(non_default_fields(self).keys() - {"role", "credit", "unit", "was", "assumed"})

    @property
    def reading(self) -> tuple[object, ...]:
        """The keys that bear on how the line is read. The unit of a priced line is that of its price."""
        has_price = self.price is not None
        return self.role, self.credit, self.assumed, has_price, None if has_price else self.unit

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        if isinstance(self.scale, Distribution) and not math.isfinite(self.scale.expectation):
            raise ValueError("this scale has no finite mean. Choose other parameters")
        return self

    @model_validator(mode="after")
    def _check_credit(self) -> Self:
        if self.credit and self.role != "cost":
            raise ValueError('credit goes only with role = "cost". Remove it')
        return self

    def overridden_by(self, other: "LineKeys") -> "LineKeys":
        """These keys, except where `other` gives its own. A role that it gives is the user's choice."""
        fresh = {"assumed": False, "credit": False} if other.role else {}
        return LineKeys(**{**non_default_fields(self), **fresh, **non_default_fields(other)})

    def combined_with(self, own: "LineKeys") -> "LineKeys":
        """A sensitivity's keys for a line that has its `own`: the scales multiply, and the delays add."""
        keys = non_default_fields(self)
        if self.scale is not None and own.scale is not None:
            keys["scale"] = product(own.scale, self.scale)
        if self.delay is not None and own.delay is not None:
            keys["delay"] = own.delay + self.delay
        return LineKeys(**keys)


class AsRead(Record):
    """What was read from the sheet when the project was saved. Any other role is the user's choice."""

    cost: Names = ()
    credit: Names = ()
    benefit: Names = ()
    damage: Names = ()
    payment: Names = ()
    ignore: Names = ()
    unit: str | None = None
    in_doubt: Names = ()  # The kinds of doubt that the option's `assumed` stands for. With none, any.

    @property
    def by_treatment(self) -> dict[str, tuple[str, ...]]:
        return {
            treatment: names
            for treatment, names in non_default_fields(self).items()
            if treatment not in ("unit", "in_doubt")
        }

    @property
    def names(self) -> list[str]:
        return [name for names in self.by_treatment.values() for name in names]

    @property
    def treatments(self) -> dict[str, str]:
        """By each line's `name_key`."""
        return {name_key(name): treatment for treatment, names in self.by_treatment.items() for name in names}


class WhenSaved(Record):
    """What an option's table held when the project was saved, so that a later run can say what changed."""

    years: tuple[str, str]
    unit: str = ""
    prices: str = ""
    totals: dict[str, float]  # Each line's, in the sheet's order.


class OptionKeys(ReadingKeys):
    """One source of lines. With no name, it gives every option that is found in it."""

    name: Name | None = None
    file: Any
    cell: Name | None = None  # The workbook's own present value, whose flows are the option.
    part: str | None = None  # Which of several options in the file or on the sheet; by default, `name`.
    unit: Name | None = None
    description: str | None = None
    unmonetised: str | None = None  # Its effects that have no price, in words.
    lines: dict[str, LineKeys] = Field(default_factory=dict)
    assumed: bool = False
    as_read: AsRead | None = None
    when_saved: WhenSaved | None = None

    @model_validator(mode="after")
    def _check_cell(self) -> Self:
        if self.cell is not None:
            refuse_beside_cell(self)
        return self

    @property
    def saved_lines(self) -> list[str]:
        """The lines that its sheet had, as far as they are recorded."""
        if self.when_saved:
            return list(self.when_saved.totals)
        return self.as_read.names if self.as_read else []

    def assumes(self, kind: str) -> bool:
        """Whether its mark `assumed` stands for this kind of doubt."""
        kinds = self.as_read.in_doubt if self.as_read else ()
        return self.assumed and (kind in kinds or not kinds)

    def confirming(self, kind: str) -> "OptionKeys":
        if self.as_read is None or not self.as_read.in_doubt:
            return self.model_copy(update={"assumed": False})
        rest = tuple(each for each in self.as_read.in_doubt if each != kind)
        as_read = self.as_read.model_copy(update={"in_doubt": rest})
        return self.model_copy(update={"assumed": self.assumed and bool(rest), "as_read": as_read})

    def with_cell_confirmed(self) -> "OptionKeys":
        """Without its mark `assumed`, unless that may also stand for a unit which its file does not state."""
        if self.as_read is not None and self.as_read.in_doubt:
            return self.confirming("cell")
        is_unit_stated = self.unit is None or (self.as_read is not None and self.as_read.unit == self.unit)
        return self.model_copy(update={"assumed": False}) if is_unit_stated else self


def refuse_beside_cell(keys: ReadingKeys) -> None:
    for key in FOR_TABLES:
        if getattr(keys, key, None):
            raise ValueError(
                f"{Setting(key)} says where a table is, but {Setting('cell')} takes the flows that the "
                "workbook's formulas use. Give one or the other"
            )


class FlowKeys(Record):
    """How cash flows are taken, once they are found.

    Parameters
    ----------
    unit
        The unit of amounts for which the file states none, such as £000.
    interpolate
        Fill in missing years on straight lines; or, as its opposite, they have no flows.
    hold
        Fill in missing years with the amounts of the year before them.
    leave_out
        A sheet that is not an option; repeatable.
    tables_first
        Read a workbook's tables, and follow the formulas of its present value only if none can be read.
    differs_from
        The name or place of a total in the file that the reading need not give; repeatable.
    answers
        The key of an answer, as its question gives it; repeatable.
    strict
        Give no result while a question is open, which is the default. Its opposite gives a provisional one.
    """

    unit: Name | None = None
    interpolate: bool | None = None
    hold: bool = False
    leave_out: Names = ()
    tables_first: bool | None = None  # None leaves it to `Project.reads_tables_first`.
    differs_from: Names = ()
    answers: Names = ()
    strict: bool = True


class ValueKeys(Record):
    """How cash flows are valued.

    Parameters
    ----------
    base
        The year or date that values refer to. By default, the earliest in the file.
    origin
        The year or date from which the curve counts. By default, the base.
    baseline
        The option that the others are measured against.
    inflation
        A yearly rate such as 2%, or a file of yearly or spot rates. It converts amounts between prices.
    deflator
        A file with a price index by year, for the same purpose. Inflation continues it at either end.
    deflator_kind
        Whether that file holds an index's levels, yearly or spot inflation, or factors to multiply by.
    prices
        The prices of the lines that do not say: nominal, real (those of the results), or a year.
    price_year
        The year in whose prices results are stated. By default, the base's.
    timing
        When in its year a flow falls: 0, 0.5 or 1 year after its label. By default, at the start.
    past
        Whether flows before the base are left out as sunk, which is the default, or carried forward.
    draws
        How many times a project's uncertain scales are drawn, from 100 to 1,000,000. By default, 10,000.
    year_start
        The month and day on which a year's label starts, such as 04-01 for a fiscal year from 1 April.
    extend
        Continue a curve's last forward rate past its horizon; or, as its opposite, leave out later flows.
    rank_by
        What ranks the options: their present values, or for options of unequal length their annual values.
    residual_at
        When residual values are taken: in the last year of an option's table, or with its last flow.
    preferred
        The option that you recommend. Without it, no output recommends one.
    judgement
        Your reasons, in your own words.
    compounding
        How the rates in the results compound; annual by default. A rate given as a curve is always annual.
    """

    base: SkipValidation[str | float | date | None] = None
    origin: SkipValidation[str | float | date | None] = None
    baseline: str | None = None
    inflation: SkipValidation[str | float | None] = None
    deflator: SkipValidation[str | None] = None
    deflator_kind: DeflatorKind | None = None
    prices: Annotated[SkipValidation[str | int | None], AfterValidator(_prices)] = None
    price_year: Annotated[int | None, Field(ge=1000, lt=3000)] = None
    timing: Timing | None = None
    past: Past | None = None
    draws: Annotated[int | None, Field(ge=100, le=1_000_000)] = None
    year_start: str | None = None
    extend: bool | None = None
    rank_by: Literal["npv", "annual-value"] | None = None
    residual_at: ResidualAt | None = None
    preferred: str | None = None
    judgement: str | None = None
    compounding: Compounding = "annual"
