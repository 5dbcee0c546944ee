"""MkDocs hooks that make the site from pages written to be read in the repository.

The README is the home page and its links are the menu, so there is no second list of pages to keep.
"""

import re
from pathlib import Path

from mkdocs.structure.files import File

import longrate

ROOT = Path(__file__).parents[1]
OUTSIDE_DOCS = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md", "CHANGELOG.md": "changelog.md"}


def on_config(config):
    """A menu for each folder, with its pages in the order of the README's table."""
    table = (ROOT / "README.md").read_text("utf-8").partition("## Manual")[2]
    menus = {}
    for page in dict.fromkeys(re.findall(r"\]\(docs/([^)#]+\.md)", table)):
        folder = page.rpartition("/")[0] or "manual"
        menus.setdefault(folder.replace("-", " ").capitalize(), []).append(page)
    config.nav = [
        {"Home": "index.md"},
        *({title: pages} for title, pages in menus.items()),
        "api.md",
        "changelog.md",
        "contributing.md",
    ]


def on_files(files, config):
    pages = {page: (ROOT / source).read_text("utf-8") for source, page in OUTSIDE_DOCS.items()}
    pages["api.md"] = "\n\n".join(["# Python API", *(f"::: longrate.{name}" for name in longrate.__all__)])
    for page, text in pages.items():
        files.append(File.generated(config, page, content=text.replace("](docs/", "](")))


def on_page_markdown(markdown, **_):
    for source, page in OUTSIDE_DOCS.items():
        markdown = re.sub(rf"\]\((?:\.\./)?((?:\.\./)*){re.escape(source)}", rf"](\1{page}", markdown)
    return markdown
