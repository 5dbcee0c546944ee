"""What an official schedule orders, beside its rates."""

from typing import NamedTuple

from longrate.core.curve import Curve


class ScheduleRules(NamedTuple):
    cut_at: float | None = None  # The year after which effects are to be reported, and not discounted.
    health_growth: float | None = None  # A year, in the real value of health effects.
    is_for_health: bool = False  # Its rates are low because they allow for that growth.
    leaves_out_past: bool = False  # Past costs and benefits are not to be carried forward.


_UK_2026 = "HM Treasury, Discounting: Green Book supplementary guidance, October 2026"


SUCCESSORS = {"uk-2003": "uk-2026", "uk-2003-health": "uk-2026", "france-2005": "france-2021"}
"""For a schedule that has been replaced, the one that took its place, where the catalog has it."""


def rules_of(curve: Curve) -> ScheduleRules:
    """A schedule is known by its source, since the page or a user's copy may give it another name."""
    if (curve.source or "").startswith(_UK_2026):  # Its 3.8-3.10, and the Green Book's 6.58 and 8.58.
        return ScheduleRules(cut_at=125, health_growth=0.02, leaves_out_past=True)
    # Three schedules share this one's source, so a copy is known by the name that its source records.
    is_copy = "Copied from uk-2003-health," in (curve.source or "")
    return ScheduleRules(is_for_health=curve.name == "uk-2003-health" or is_copy)
