"""The manual's examples run, its links lead somewhere, and its reference is whole.

The blocks of a page run in order, in one empty folder:

- `sh`: longrate commands. Each must succeed, or be an audit with findings, unless
  the block that follows is output that starts "Error: ".
- `python`: code, which shares its names with the page's earlier blocks.
- `output`: text that the last command or code must have printed.
- `csv`: a file, saved under the last file name in the paragraph above it. If that is a workbook's name,
  LibreOffice calculates the formulas and saves it as one.
- `toml`: a model, or a project that must run. A first line such as `# mine.toml` gives a project its name.
"""

import re
import shlex
import subprocess
import tomllib
from pathlib import Path
from typing import NamedTuple

import pytest

import longrate
from docs import make_pages
from longrate.cli.fit import FITS
from longrate.cli.main import _COMMANDS
from longrate.models.kinds import PART_KEYS
from tests.programs import program

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


class Block(NamedTuple):
    language: str
    text: str
    paragraph_above: str


def blocks(page):
    text = page.read_text("utf-8")
    return [
        Block(match[1], match[2], text[: match.start()].rstrip().rpartition("\n\n")[2])
        for match in re.finditer(r"(?ms)^```(sh|python|toml|csv|output)\n(.*?)^```", text)
    ]


def run_commands(cli, text, last_exit_code):
    """Runs each line, and returns all that the last one printed."""
    lines = text.splitlines()
    for line, exit_code in zip(lines, [0] * (len(lines) - 1) + [last_exit_code], strict=True):
        command, *arguments = shlex.split(line, comments=True)
        run = cli(*arguments)
        has_findings = arguments[0] == "audit" and run.code == 1
        assert (command, 0 if has_findings else run.code) == ("longrate", exit_code), f"{line}\n{run.err}"
    return run.out + run.err


def save_table(block):
    name = re.findall(r"`([\w-]+\.(?:csv|xlsx))`", block.paragraph_above)[-1]
    path = Path(name).with_suffix(".csv")
    path.write_text(block.text, "utf-8")
    if name.endswith(".xlsx"):
        profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
        as_typed = "--infilter=CSV:44,34,76,1,,1033,false,true"  # Commas, UTF-8, English, and 7% as a number.
        command = [program("soffice", "libreoffice"), profile, "--headless", as_typed]
        subprocess.run([*command, "--convert-to", "xlsx", path], check=True, capture_output=True)


def check_toml(text):
    if "[[options]]" in text:
        named = re.match(r"# (\S+\.toml)\n", text)
        path = Path(named[1] if named else "written.toml")
        path.write_text(text, "utf-8")
        assert longrate.appraise(path).results
    else:
        assert longrate.load_curve(tomllib.loads(text)).discount(0) == 1


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.stem)
def test_the_examples_run(cli, capsys, page):
    examples, names, printed = blocks(page), {}, ""
    for block, following in zip(examples, [*examples[1:], None], strict=True):
        if block.language == "sh":
            stops = following is not None and following.text.startswith("Error: ")
            printed = run_commands(cli, block.text, last_exit_code=2 if stops else 0)
        elif block.language == "python":
            exec(block.text, names)
            printed = capsys.readouterr().out
        elif block.language == "csv":
            save_table(block)
        elif block.language == "toml":
            check_toml(block.text)
        else:
            assert block.text in printed


def links(page):
    """The file and the anchor of each link that stays in the repository."""
    return [
        ((page.parent / file).resolve() if file else page, anchor)
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8", errors="ignore"))
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        assert anchor in ["", *anchors], target


def test_every_page_is_listed_in_the_readme_or_in_an_index_that_it_lists():
    readme, guide, reference = (
        {target for target, _ in links(ROOT / page)}
        for page in ("README.md", "docs/guide/index.md", "docs/reference-index.md")
    )
    assert {ROOT / "docs/guide/index.md", ROOT / "docs/reference-index.md"} <= readme
    assert set(PAGES) - readme - guide - reference == {ROOT / "README.md"}


def test_the_reference_names_everything_public(cli):
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert [name for name in longrate.__all__ if not re.search(rf"`{name}\b", reference)] == []
    assert all(getattr(longrate, name).__doc__ for name in longrate.__all__)
    kinds = [*(f"fit {kind}" for kind in FITS), *(f"make {kind}" for kind in PART_KEYS)]
    for command in (*_COMMANDS.keys() - {"fit", "make"}, *kinds):
        assert f"`{command}" in reference
        flags = re.findall(r"(?m)^. [ *]*(--[a-z-]+)", cli(*command.split(), "--help").out)
        assert flags and [flag for flag in flags if not re.search(rf"`{flag}[` ]", reference)] == []


def test_the_catalog_page_is_current():
    assert make_pages.catalog_table() in (ROOT / "docs" / "catalog.md").read_text("utf-8")


def test_the_citation_is_of_this_version():
    assert f"\nversion: {longrate.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_files_that_the_contributors_guide_names_exist():
    guide = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    paths = re.findall(r"`([\w.]+/[\w./]*)`", guide)
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []
