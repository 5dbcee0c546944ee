"""Outside programs. Where one is missing its tests skip, except in CI, where they must run."""

import os
import shutil

import pytest


def program(*names):
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(
        f"needs {names[0]}, which is not on the PATH"
    )
