"""The `longrate` command. Each subcommand is imported only when it runs."""

import atexit
import gc
import inspect
import os
import re
import sys
from collections.abc import Sequence

from cyclopts import App, CycloptsError, Parameter

from longrate.cli.invocation import ARGUMENTS, command_line
from longrate.cli.patterns import expanded
from longrate.cli.waiting import shown_working
from longrate.core.errors import InputError, LongrateError, nearest
from longrate.core.notes import UnsettledError
from longrate.core.settings import worded
from longrate.core.text import printable
from longrate.flags import as_flag
from longrate.version import __version__

_COMMANDS = {
    "value": ("value:value", "Present values of a cash-flow file, under one curve or many."),
    "audit": ("audit:audit", "Check the discounting inside workbooks, and restate it on a new schedule."),
    "compare": ("compare:compare", "Why a value moved between two valuations, cause by cause."),
    "curve": ("curves:curve", "Discount factors, spot rates and forward rates."),
    "list": ("curves:list_", "The catalog of curves, with sources and status."),
    "read": ("read:read", "How a file is understood, and what is set aside."),
    "fit": ("fit:app", "A model from history."),
    "make": ("make:app", "A curve from other curves: mixed, spliced, shifted, converted or extended."),
    "store": ("store:store", "Simulate a model once, and keep the curve in its file."),
    "steps": ("curves:steps", "A curve as a few bands, as governments publish them."),
    "backtest": ("backtests:backtest", "Score models of the real rate on what later happened."),
    "propose": (
        "backtests:propose",
        "From a country's rates and growth to a stepped table, with its derivation.",
    ),
    "paths": ("paths:paths", "Discount simulated damages along their own consumption paths."),
    "beta": ("beta:beta", "A project's consumption beta."),
    "reproduce": ("reproduce:reproduce", "The papers' tables and figures, printed beside computed."),
    "example": ("example:example", "Write a made-up example file to start from."),
    "serve": ("serve:serve", "Open longrate as a page in your browser."),
}


def build_app() -> App:
    app = App(
        name="longrate",
        help="What is a payment decades or centuries away worth today, and how sure can we be?",
        version=__version__,
        help_format="plaintext",
        default_parameter=Parameter(negative=(), json_list=False, json_dict=False),
    )
    for name, (target, summary) in _COMMANDS.items():
        app.command(f"longrate.cli.{target}", name=name, help=summary)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 1 for a failed check, 2 for bad input, 130 if stopped."""
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # Looking for them slows every start.
    gc.set_threshold(100_000)  # Searching for garbage, among imports and at exit, is a sixth of a short run.
    atexit.register(gc.freeze)
    try:
        with worded(as_flag):
            return _run_until_settled(sys.argv[1:] if arguments is None else arguments)
    except (LongrateError, CycloptsError) as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 130


def _run_until_settled(first: Sequence[str]) -> int:
    """At a terminal, one question is asked at a time, since its answer may settle others or raise them."""
    arguments = first
    while True:
        try:
            code = _run(arguments)
        except UnsettledError as error:
            from longrate.cli.questions import ask, can_ask, refusal_text

            new_arguments = ask(error.unsettled[0], arguments) if can_ask() else None
            if new_arguments is None:
                print(refusal_text(error, arguments), file=sys.stderr)
                return 2
            arguments = new_arguments
        else:
            if arguments is not first:
                print(printable(f"To run this again with your answers: {command_line()}"), file=sys.stderr)
            return code


def _run(arguments: Sequence[str]) -> int:
    ARGUMENTS.set(tuple(arguments))
    # With a true minus sign, neither a negative rate nor a lone dash can be taken for a flag.
    tokens = [re.sub(r"^-(?=([\d.]+%)?$)", "\N{MINUS SIGN}", token) for token in arguments]
    if tokens and tokens[0] not in _COMMANDS and not tokens[0].startswith("-"):  # Or all are imported.
        raise InputError(f"There is no command '{tokens[0]}'. {nearest(tokens[0], _COMMANDS)}")
    with shown_working():
        command, bound, _ = build_app().parse_args(tokens, exit_on_error=False, print_error=False)
        kinds = [parameter.kind for parameter in bound.signature.parameters.values()]
        takes_many_files = inspect.Parameter.VAR_POSITIONAL in kinds
        return command(*(expanded(bound.args) if takes_many_files else bound.args), **bound.kwargs) or 0
