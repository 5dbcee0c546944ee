"""An option as a whole, once it is settled how each of its lines counts."""

from collections.abc import Sequence
from dataclasses import replace

from longrate.core.cashflows import Line, Option
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.files.extract.flows import Amounts, table_signs
from longrate.files.flow_lines import OptionLayout
from longrate.files.layout import Layout
from longrate.files.reader.flows.merged_tables import joined_times
from longrate.files.reader.flows.option_layouts import named_apart
from longrate.files.reader.flows.price_years import is_fiscal, prices_of


def one_option(name: str, parts: Sequence[OptionLayout]) -> OptionLayout:
    """The lines of all the parts, in their order and named apart."""
    lines = named_apart([line for part in parts for line in part.lines])
    if len(parts) == 1:
        return replace(parts[0], name=name, lines=lines)
    if any(part.present_value for part in parts):
        raise InputError(
            f"Several entries are named '{name}', but a present value keeps its own times and cannot be "
            f"added to other lines. Name them apart, or give the {Setting('cell')} that adds them up."
        )
    return OptionLayout(name, joined_times([part.times for part in parts], name), lines)


def cash_option(name: str, amounts: Amounts, as_written: bool) -> Option:
    """The amounts, each line with its table's signs and the prices that its headings state."""
    years: dict[Layout, int | None] = {}
    lines = [
        Line(line.name, line.role, values, line.credit, as_written, prices_of(line, years), signs)
        for line, values, signs in zip(amounts.lines, amounts.values, table_signs(amounts), strict=True)
        if line.role != "ignore"
    ]
    money = tuple(line for line in lines if line.role != "output")
    outputs = tuple(replace(line, prices=None) for line in lines[len(money) :])
    table = amounts.lines[0].parts[0][0]
    return Option(name, amounts.times, money, is_fiscal(table), table.period_ends, outputs)
