"""`longrate store`."""

from pathlib import Path

from longrate.analysis.fitting.simulation import Simulation
from longrate.cli.file_options import Files, Strict
from longrate.core.notes import UnsettledError
from longrate.core.text import printable
from longrate.files.cells.sources import require_found
from longrate.models.stored import Method


def store(
    *files: Files,
    method: Method = "particles",
    paths: int | None = None,
    target_error: str = "1%",
    seed: int = 0,
    again: bool = False,
    strict: Strict = True,
) -> None:
    """Simulate a model's curve once and keep it in its file, so that using the model takes no wait.

    Only [simulated] tables change, and each old file is kept as NAME.toml.bak.

    Parameters
    ----------
    files
        Model files or project files. Their parts are stored too, and so are the model files that they name.
    method
        particles is far more precise; rejection is the procedure of Freeman et al.
    paths
        A fixed number of paths, in place of a target. rejection keeps 300,000 by default.
    target_error
        With particles, the largest standard error of any year's factor.
    seed
        The seed of the random numbers.
    again
        Also replace stored curves that still match their parameters.
    strict
        Stop if a model holds an open question, which is the default. --no-strict stores it all the same.
    """
    simulation = Simulation(method=method, paths=paths, target_error=target_error, seed=seed)
    require_found(files)
    from longrate.project.storage import simulations

    found = simulations.unstored([Path(name) for name in files], again=again)
    asked = [x for file in found for model in file.models.values() for x in model._cautions() if x.unsettled]
    if strict and asked:
        raise UnsettledError(asked)
    said: list[str] = []
    try:
        for file in found:
            models = simulations.store(file, simulation.run)
            said.append(f"Stored in {file.path}; the old file is {file.path.name}.bak.")
            said += [f"  {note.text}" for model in models for note in model._notes(model.curve())]  # type: ignore[arg-type]
        said = said or [
            "Nothing to store: every curve is exact, or stored already. --again replaces those stored."
        ]
    finally:  # Not sooner, which would end the display of progress.
        for line in said:
            print(printable(line))
