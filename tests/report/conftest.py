"""A spreadsheet program, to recalculate workbooks."""

import pytest

from tests.programs import program


@pytest.fixture(scope="session")
def libreoffice():
    return program("soffice", "libreoffice")
