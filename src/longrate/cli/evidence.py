"""`longrate backtest` and `propose`. Their flags are their functions' keywords, as for the fits."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from longrate.api import backtests, proposals
from longrate.cli.arguments import Repeated, by_name, number, years
from longrate.cli.file_options import flags_of
from longrate.cli.keywords import command_of
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.project.curve_specs import CommandSpec, CurveKeys, keys_for

_Tables = flags_of(CurveKeys, "Curves from files", without="seed")
_AS_TEXT: dict[str, Any] = {
    "models": (Repeated, ()),
    "curves": (Repeated, ()),
    "edges": (str | None, None),
    "weights": (str | None, None),
    "horizons": (str, ",".join(map(str, backtests.HORIZONS))),
}


def _typed(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, taking as text the keywords that no type can read from a flag."""

    @wraps(function)
    def call(files: Any, *, tables: Any = None, **keywords: Any) -> Any:
        for name in keywords.keys() & {"horizons", "edges"}:
            keywords[name] = [year if year % 1 else int(year) for year in years(keywords[name], f"--{name}")]
        if "weights" in keywords:
            given = by_name(
                keywords["weights"].split(","), "--weights", "drifting-trend=2,ornstein-uhlenbeck=1"
            )
            keywords["weights"] = {
                kind: x if "%" in x else number(x, "--weights") for kind, x in given.items()
            }
        keys = tables.keywords() if tables else {}
        if keys and not keywords.get("curves"):
            raise InputError(f"{Setting(min(keys))} has no effect, since --curve is not given. Leave it out.")
        if keys:
            said = keys_for(specs := keywords.get("curves", ()), keys)
            keywords["curves"] = [CommandSpec(text, said) for text in specs]
        return function(files, **keywords)

    *named, rest = inspect.signature(function).parameters.values()
    for i, each in enumerate(named):
        kind, default = _AS_TEXT.get(each.name, (each.annotation, each.default))
        named[i] = each.replace(annotation=kind, default=default)
    tables = inspect.Parameter(
        "tables", inspect.Parameter.KEYWORD_ONLY, default=_Tables(), annotation=_Tables
    )
    call.__signature__ = inspect.Signature([*named, tables, rest])  # type: ignore[attr-defined]
    return call


backtest = command_of(_typed(backtests.backtest), cannot_write=(".xlsx", ".toml"))
propose = command_of(_typed(proposals.propose), cannot_write=())
