"""What an official schedule orders, beside its rates."""

from typing import NamedTuple

from longrate.core.curve import Curve


class ScheduleRules(NamedTuple):
    cut_at: float | None = None  # The year after which effects are to be reported, and not discounted.
    health_growth: float | None = None  # A year, in the real value of health effects.
    is_for_health: bool = False  # Its rates are low because they allow for that growth.


_BY_NAME = {
    # HM Treasury (October 2026): the guidance on discounting, 3.8-3.10, and the Green Book, 8.58.
    "uk-2026": ScheduleRules(cut_at=125, health_growth=0.02),
    "uk-2003-health": ScheduleRules(is_for_health=True),
}


def rules_of(curve: Curve) -> ScheduleRules:
    return _BY_NAME.get(curve.name, ScheduleRules())
