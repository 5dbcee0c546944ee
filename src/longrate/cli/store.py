"""`longrate store`."""

from pathlib import Path
from typing import Any

from longrate.analysis.fitting.simulation import Simulation
from longrate.cli.flag_groups import Files, Strict, flags_of
from longrate.core.notes import UnsettledError
from longrate.core.text import printable
from longrate.files.cells.sources import require_found

SimulationFlags: Any = flags_of(Simulation, without=("start_rate", "years", "progress"))
_NO_FLAGS = SimulationFlags()


def store(
    *files: Files, flags: SimulationFlags = _NO_FLAGS, again: bool = False, strict: Strict = True
) -> None:
    """Simulate a model's curve once and keep it in its file, so that using the model takes no wait.

    Only [simulated] tables change, and each old file is kept as NAME.toml.bak.

    Parameters
    ----------
    files
        Model files or project files. Their parts are stored too, and so are the model files that they name.
    again
        Also replace stored curves that still match their parameters.
    strict
        Stop if a model holds an open question, which is the default. --no-strict stores it all the same.
    """
    simulation = Simulation(**flags.keywords())
    require_found(files)
    from longrate.project.storage import simulations

    to_store = simulations.unstored([Path(name) for name in files], again=again)
    cautions = [note for file in to_store for model in file.models.values() for note in model._cautions()]
    questions = [note for note in cautions if note.unsettled]
    if strict and questions:
        raise UnsettledError(questions)
    lines: list[str] = []
    try:
        for file in to_store:
            models = simulations.store(file, simulation.simulate)
            lines.append(f"Stored in {file.path}; the old file is {file.path.name}.bak.")
            lines += [f"  {note.text}" for model in models for note in model._notes(model.curve())]  # type: ignore[arg-type]
        if not lines:
            lines.append(
                "Nothing to store: every curve is exact, or stored already. --again replaces those stored."
            )
    finally:  # Printing any sooner would end the display of progress.
        for line in lines:
            print(printable(line))
