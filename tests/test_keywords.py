"""A request's record gives both a function's keywords and its command's flags."""

import inspect

import pandas as pd
import pytest

import longrate
from longrate.api.curves import StepsRequest
from longrate.api.history_requests import BacktestRequest, ProposalRequest
from longrate.api.paths import PathsRequest
from longrate.cli.fit import FITS
from longrate.core.settings import Setting
from longrate.flags import as_flag

COMMANDS = {
    **{f"fit {kind}": pair for kind, pair in FITS.items()},
    "backtest": (longrate.backtest, BacktestRequest),
    "propose": (longrate.propose, ProposalRequest),
    "steps": (longrate.steps, StepsRequest),
    "paths": (longrate.discount_paths, PathsRequest),
}
PYTHON_ONLY = {"progress", "command"}


@pytest.mark.parametrize("command", COMMANDS)
def test_each_field_is_a_keyword_and_a_flag_with_help(command, cli):
    function, request = COMMANDS[command]
    parameters = inspect.signature(function).parameters
    assert {name: parameters[name].default for name in request.model_fields} == {
        name: field.default for name, field in request.model_fields.items()
    }
    help_text = cli(*command.split(), "--help").out
    for_arrays = {"years", "emission_years"} if command == "paths" else set()
    for name in request.model_fields.keys() - PYTHON_ONLY - for_arrays:
        first_word = function.__doc__.partition(f"\n{name}\n")[2].split()[0]
        (line,) = (
            line for line in help_text.splitlines() if line[2:].split()[:1] == [as_flag(Setting(name))]
        )
        assert first_word in line


def test_every_fit_has_a_command():
    assert {fit.__name__ for fit, _ in FITS.values()} == {x for x in longrate.__all__ if x.startswith("fit_")}


def test_the_help_gives_a_default_as_it_would_be_typed(cli):
    help_text = " ".join(cli("propose", "--help").out.replace("│", "").split())
    assert "[default: 0.5%]" in help_text and "[default: 10,30,50]" in help_text


def test_one_beta_for_all_lines_is_refused_as_betas():
    flows = pd.DataFrame({"year": [0, 1], "Carbon": [1, 2]})
    with pytest.raises(longrate.InputError, match="use `beta=`"):
        longrate.appraise(flows, "gollier-climate", betas=1.3)
