"""Example files."""

import os
from pathlib import Path

from longrate.catalog.examples import EXAMPLES, Example
from longrate.core.errors import InputError, nearest
from longrate.files.writing import write_file


def write_example(name: str = "flood-defence", path: str | os.PathLike[str] | None = None) -> Path:
    """Write a made-up example to start from, and return its path. An existing file is never replaced."""
    example = example_named(name)
    target = Path(example.filename if path is None else path)
    target = target / example.filename if target.is_dir() else target
    if target.suffix.lower() != (suffix := Path(example.filename).suffix):
        raise InputError(f"The example '{name}' is a {suffix} file. End its name in {suffix}.")
    content = example.content()
    if not target.exists():
        write_file(target, content)
    elif target.read_bytes() != content:
        raise InputError(f"{target} exists, and may hold your work. Move it, or give --out another name.")
    return target


def example_named(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(f"There is no example named '{name}'. {nearest(name, EXAMPLES)}")
    return EXAMPLES[name]
