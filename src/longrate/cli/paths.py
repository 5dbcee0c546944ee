"""`longrate paths`."""

import os
import re
from typing import Any

from longrate.api.paths import PathsRequest, discount_paths
from longrate.cli.arguments import NO_CURVE_FLAGS, CurveFlags, Repeated
from longrate.cli.flag_groups import flags_of
from longrate.cli.output import TERMINAL, Output
from longrate.core.errors import InputError

PathsFlags: Any = flags_of(
    PathsRequest, without=("years", "emission_years"), types={"emission_year": tuple[float, ...]}
)
_NO_FLAGS = PathsFlags()


def paths(
    *,
    consumption: str,
    damages: Repeated = (),
    rule: Repeated = (),
    flags: PathsFlags = _NO_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """Discount simulated damages along their own consumption paths.

    Parameters
    ----------
    consumption
        Paths of consumption per head: a wide or long table (CSV, a workbook or Parquet), or .npz.
    damages
        The same paths' damages. It may be the same file, and may have the columns sector and
        emission_year. Or repeat it, as energy=FILE, 2030=FILE or 2030:energy=FILE.
    rule
        epa-2023-1.5, epa-2023-2 or epa-2023-2.5 (by default all three); ramsey:0.5%,1.5 for any impatience
        and risk aversion, or ramsey:0.5%,1.5,annual if impatience compounds yearly; or any curve. Repeatable.
    """
    keywords = flags.keywords() | curve_flags.keywords()
    output.emit(discount_paths(_labelled(damages) or None, consumption, rule or None, **keywords))


def _labelled(items: tuple[str, ...]) -> dict[Any, str]:
    """Each file by its emission year and its sector, either of which may be None."""
    files: dict[Any, str] = {}
    for item in items:
        match = re.fullmatch(r"(?:(\d+(?:\.\d+)?)(?::|(?==)))?([^=]*)=(.+)", item)
        if match and not os.path.exists(item):  # noqa: PTH110
            year, sector, file = match.groups()
        else:
            year, sector, file = None, None, item
        if (key := (float(year) if year else None, sector or None)) in files:
            raise InputError(
                f"--damages has both {files[key]} and {file} for the same damages. Say which is which, as "
                "energy=FILE, 2030=FILE or 2030:energy=FILE."
            )
        files[key] = file
    return files
