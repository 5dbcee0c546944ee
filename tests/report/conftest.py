"""A spreadsheet program, to recalculate workbooks."""

import pytest

from tests.programs import program


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """The command. One profile serves every call, since making it is the slow part."""
    profile = tmp_path_factory.mktemp("profile").as_uri()
    return [program("soffice", "libreoffice"), f"-env:UserInstallation={profile}", "--headless"]
