"""Two projects, run so that they can be set side by side."""

import re

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.movement.causes import movements
from longrate.analysis.movement.result import Movements
from longrate.core.errors import InputError
from longrate.core.notes import Note, assumption
from longrate.core.settings import Setting
from longrate.files.units import unit_named, without_prices


def compared(old: Valuations, new: Valuations) -> Movements:
    for side, name in ((old, "old"), (new, "new")):
        if side.lead is None:
            raise InputError(
                f"The {name} valuation names no curve, so it has no one value. Give its project "
                f"{Setting('curves')}, or give {Setting(f'{name}_curve', 'uk-2026')}."
            )
    return movements(old, new, _gist, _on_units(old.unit, new.unit))


def _gist(name: str) -> str:
    """Next year's "Works (2025 prices)" is the same line as this year's "Works (2024 prices)"."""
    return " ".join(re.findall(r"\w+", without_prices(name))) or name


def _on_units(old: str, new: str) -> list[Note]:
    if old and new and not unit_named(old).agrees_with(unit_named(new)):
        raise InputError(
            f"The two valuations are in different units: the old in {old}, and the new in {new}. Restate "
            "the amounts of one in the other's unit."
        )
    if bool(old) == bool(new):
        return []
    fact = f"The {'new' if old else 'old'} valuation states no unit, and is taken to be in {old or new} too."
    return [assumption("unit", fact, "If it is, give it {}.", Setting("unit", old or new))]
