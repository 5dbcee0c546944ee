"""MkDocs hooks that make the site from pages written to be read in the repository.

The README is the home page. The menu comes from the lists of pages in the guide's and the reference's index
pages, so there is no second list to keep.
"""

import re
from pathlib import Path

from mkdocs.structure.files import File

import longrate

ROOT = Path(__file__).parents[1]
OUTSIDE_DOCS = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md", "CHANGELOG.md": "changelog.md"}


def listed_pages(text):
    """The pages whose links open a numbered item or a table's row, in order."""
    return re.findall(r"(?m)^(?:\d+\.|\|) \[[^]]+\]\(([^)#]+\.md)\)", text)


def guide_menu():
    chapters = listed_pages((ROOT / "docs/guide/index.md").read_text("utf-8"))
    return ["guide/index.md", *(f"guide/{chapter}" for chapter in chapters)]


def reference_menu():
    """The index, and a submenu for each of its headings."""
    menu = ["reference-index.md"]
    for section in (ROOT / "docs/reference-index.md").read_text("utf-8").split("\n## ")[1:]:
        heading, _, table = section.partition("\n")
        menu.append({heading: listed_pages(table)})
    return [*menu, "api.md"]


def on_config(config):
    config.nav = [
        {"Home": "index.md"},
        {"Guide": guide_menu()},
        {"Reference": reference_menu()},
        {"Development": ["changelog.md", "contributing.md", "architecture.md", "benchmarks.md"]},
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
