"""The kinds of model, and the step from a model file's mapping to one of them."""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from pkgutil import resolve_name
from typing import Any

from longrate.core.errors import InputError, nearest
from longrate.core.record import check_format
from longrate.models.base import FORMAT, Model

# Named, not imported, so that a run loads only the models it uses.
KINDS = {
    "flat": "schedules:Flat",
    "steps": "schedules:Steps",
    "table": "schedules:Tabulated",
    "uncertain-rate": "uncertain_rate:UncertainRate",
    "ornstein-uhlenbeck": "ornstein_uhlenbeck:OrnsteinUhlenbeck",
    "random-walk-growth": "random_walk_growth:RandomWalkGrowth",
    "mean-reverting-growth": "mean_reverting_growth:MeanRevertingGrowth",
    "disasters": "disasters:Disasters",
    "two-trees": "two_trees:TwoTrees",
    "drifting-trend": "drifting_trend:DriftingTrend",
    "fisher": "fisher:Fisher",
    "newell-pizer": "newell_pizer:NewellPizer",
    "state-space": "state_space:StateSpace",
    "regime-switching": "regime_switching:RegimeSwitching",
    "mixture": "mixture:Mixture",
    "splice": "splice:Splice",
    "shift": "shift:Shift",
    "converted": "converted:Converted",
    "smith-wilson": "smith_wilson:SmithWilson",
    "solvency-ii": "solvency_ii:SolvencyII",
}
PART_KEYS = {
    "mixture": ("parts",),
    "splice": ("near", "far"),
    "shift": ("part",),
    "converted": ("part", "inflation"),
    "smith-wilson": ("part",),
    "solvency-ii": ("part",),
}
"""The kinds that are made of other models, and the keys that hold those."""
MOST_PARTS = 200
TOO_MANY = f"There are more than {MOST_PARTS} parts, with those inside others, which is the limit. Use fewer."


def model_from(mapping: Mapping[str, Any]) -> Model:
    """The model that a model file's keys describe."""
    keys = {str(key): value for key, value in mapping.items()}
    version, kind = keys.pop("format", FORMAT), keys.pop("model", None)
    check_format(version, FORMAT)
    if kind is None:
        raise InputError(f"The key 'model' is missing. Set it to one of: {', '.join(KINDS)}.")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"model: '{kind}' is not a kind of model. {nearest(str(kind), KINDS)}")
    return resolve_name(f"longrate.models.{KINDS[kind]}")(**keys)


def with_parts(kind: object, keys: Mapping[str, Any], change: Callable[[Any, str], Any]) -> dict[str, Any]:
    """A model's keys, with `change(part, its place)` for each of its parts, if its kind has any."""
    changed = dict(keys)
    for key in (key for key in PART_KEYS.get(str(kind), ()) if key in keys):
        if key != "parts":
            changed[key] = change(keys[key], key)
        elif isinstance(keys[key], Iterable) and not isinstance(keys[key], str | Mapping | Model):
            if len(parts := list(islice(keys[key], MOST_PARTS + 1))) > MOST_PARTS:
                raise InputError(TOO_MANY)
            changed[key] = tuple(change(part, f"parts[{n}]") for n, part in enumerate(parts, start=1))
        else:
            raise InputError('parts: give a list of curves, such as ["uk-2026", "2%"].')
    return changed
