"""Only the front ends know how a setting is spelt."""

import ast
import re
from pathlib import Path

import longrate

SOURCE = Path(longrate.__file__).parent
FRONT_ENDS = ("cli", "web", "flags.py", "examples.py")  # The examples come with a command to try.


def test_nothing_below_the_front_ends_names_a_flag():
    paths = [
        path for path in SOURCE.rglob("*.py") if not set(path.relative_to(SOURCE).parts) & set(FRONT_ENDS)
    ]
    texts = [
        (path.name, node.value)
        for path in paths
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    assert len(paths) > 100 and [each for each in texts if re.search(r"(?<![\w-])--[a-z]", each[1])] == []
