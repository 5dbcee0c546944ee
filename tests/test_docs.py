"""The manual's examples run, its links lead somewhere, and its reference is whole."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

import longrate
from docs import make_pages
from longrate.cli.fit import FITS
from longrate.cli.main import _COMMANDS
from longrate.models.kinds import PART_KEYS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|toml|csv|output)\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.stem)
def test_the_examples_run(cli, page):
    names, printed = {}, ""
    for language, text in blocks(page):
        if language == "sh":
            for line in text.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                run = cli(*arguments)
                assert (program, run.code) == ("longrate", 0), f"{line}\n{run.err}"
                printed = run.out
        elif language == "csv":
            Path("example.csv").write_text(text, "utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "toml" and "[[options]]" in text:
            named = re.match(r"# (\S+\.toml)\n", text)  # So that the commands after it can use it.
            path = Path(named[1] if named else "written.toml")
            path.write_text(text, "utf-8")
            assert not longrate.appraise(path).unsettled
        elif language == "toml":
            assert longrate.load_curve(tomllib.loads(text)).discount(0) == 1
        else:
            assert text in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8", errors="ignore"))
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
    assert page == PAGES[0] or page.relative_to(ROOT).as_posix() in PAGES[0].read_text("utf-8")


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
