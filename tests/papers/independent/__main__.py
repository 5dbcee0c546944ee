"""Remakes the values that `longrate reproduce` is held to, without importing longrate.

    python -m tests.papers.independent DATA [PART...]

All five parts take about twelve minutes. Each writes one file in src/longrate/papers/expected/.
"""

import sys
from importlib import import_module
from pathlib import Path

from tests.papers.independent.recording import FOLDER, text

data, *parts = sys.argv[1:]
for part in parts or sorted(path.stem for path in FOLDER.glob("*.toml")):
    module = import_module(f"tests.papers.independent.{part}")
    (FOLDER / f"{part}.toml").write_text(text(module, Path(data)), "utf-8")
assert "longrate" not in sys.modules
