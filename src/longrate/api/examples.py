"""Example files."""

import os
from pathlib import Path

from longrate.catalog.examples import EXAMPLES, Example
from longrate.core.errors import InputError, nearest
from longrate.files.writing import write_file


def write_example(name: str = "flood-defence", path: str | os.PathLike[str] | None = None) -> Path:
    """Write a made-up example file to start from. An existing file is never replaced.

    Parameters
    ----------
    name
        "flood-defence" or "decommissioning" (cash flows), "history" (yields, prices and consumption),
        "damages" or "consumption" (simulated paths), "draws" (for a beta) or "model" (a model file).
        "flood-scheme" and "provision" are project files, and the files that go with each are written
        beside it.
    path
        The file to write, or a folder for it. By default, the example's own name in the current folder.

    Returns
    -------
    Path
        The file that holds the example.

    Examples
    --------
    >>> path = longrate.write_example("decommissioning")
    >>> print(path)
    decommissioning.csv
    """
    example = example_named(name)
    target = Path(example.filename if path is None else path)
    target = target / example.filename if target.is_dir() else target
    if target.suffix.lower() != (suffix := Path(example.filename).suffix):
        raise InputError(f"The example '{name}' is a {suffix} file. End its name in {suffix}.")
    contents = {target.with_name(filename): make() for filename, make in example.companions.items()}
    contents[target] = example.content()
    for file, content in contents.items():
        if file.exists() and file.read_bytes() != content:
            other = "name" if file == target else "folder"
            raise InputError(f"{file} exists, and may hold your work. Move it, or choose another {other}.")
    for file, content in contents.items():
        if not file.exists():
            write_file(file, content)
    return target


def example_named(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(f"There is no example named '{name}'. {nearest(name, EXAMPLES)}")
    return EXAMPLES[name]
