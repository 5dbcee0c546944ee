"""Fixtures that every test may use."""

import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from longrate.cli.main import main
from tests.programs import program

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

PUBLIC_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of public data, which its publishers' terms keep out of this repository."""
    if not PUBLIC_DATA.is_dir():
        pytest.skip("needs the publishers' data in ../shared/data, which is not part of the repository")
    return PUBLIC_DATA


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """A spreadsheet program's command. One profile serves every call, since making it is the slow part."""
    profile = tmp_path_factory.mktemp("profile").as_uri()
    return [program("soffice", "libreoffice"), f"-env:UserInstallation={profile}", "--headless"]


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        """The one message of a refusal."""
        assert (self.code, self.out) == (2, ""), self.out + self.err
        assert self.err.startswith("Error: ") and self.err.count("\n") == 1, self.err
        return self.err

    @property
    def questions(self):
        """The message of a run that stopped at its open questions."""
        assert (self.code, self.out) == (2, ""), self.out + self.err
        assert re.match(r"Error: [\d,]+ questions? (is|are) open", self.err), self.err
        return self.err

    @property
    def likeliest(self):
        """The arguments of the command that such a message offers to paste."""
        (command,) = re.findall(r"^  longrate (.*)$", self.questions, re.MULTILINE)
        return shlex.split(command)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        return Run(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run
