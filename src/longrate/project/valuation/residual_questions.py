"""Whether an asset's residual value is taken at the right time, and only once."""

import re
from collections.abc import Iterator
from dataclasses import replace

from longrate.analysis.appraisal.residuals import ending_of
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.terms import LineTerms
from longrate.core.cashflows import Option
from longrate.core.notes import Note, answer, question
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.core.timing import label_text
from longrate.files.vocabularies import any_of
from longrate.files.words import plain_letters


def residual_questions(result: Valuations) -> Iterator[Note]:
    for option in result.cash.options:
        if assets := list(result.by_option[option.name][0].flows.residuals):
            for asked in (*_on_ending(option, result), *_on_own_residuals(option, assets[0])):
                yield asked.within(option.name if len(result.by_option) > 1 else "")


def _on_ending(option: Option, result: Valuations) -> Iterator[Note]:
    """Empty years may be part of an option, or only fill a table that it shares with a longer one."""
    if result.basis.residual_at is not None:
        return
    delays = [result.terms.get((option.name, line.name), LineTerms()).delay for line in option.every_line]
    last_flow = ending_of(option, delays, replace(result.basis, residual_at="last-flow"))
    only_buys_assets = all(
        result.terms.get((option.name, line.name), LineTerms()).life or not line.amounts.any()
        for line in option.every_line
    )
    if last_flow == ending_of(option, delays, result.basis) or only_buys_assets:
        return
    stop, end = label_text(option.times[last_flow.row]), label_text(option.times[-1])
    fact = f"The flows stop at {stop}, but the table runs to {end}, when residual values are taken."
    answers = (
        answer("Each option lasts until its table ends", Setting("residual_at", "last-year")),
        answer("Each ends with its last flow", Setting("residual_at", "last-flow")),
    )
    yield question("residual-at", fact, answers)


def _on_own_residuals(option: Option, asset: str) -> Iterator[Note]:
    for line in option.lines:
        is_named_so = re.search(rf"\b{any_of('terms', 'residual_value')}", plain_letters(line.name))
        if is_named_so and line.signed.sum() > 0:
            fact = f"{quoted(asset)} gets a residual value from its life, and {quoted(line.name)} counts too."
            leave_out = answer("Leave out the file's own", Setting("role", "ignore", of_line=True))
            yield replace(question("residual", fact, [leave_out], line=line.name), option=option.name)
