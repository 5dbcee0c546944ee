# `mkdocs serve` shows the manual; `mkdocs build` writes it to site/. It loads nothing from elsewhere.
site_name: longrate
strict: true
use_directory_urls: false
hooks: [docs/site_hooks.py]  # The home page, the API page and the menu.
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, CONTRIBUTING.md, src]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: mkdocs
  highlightjs: false  # It would come from a CDN. Pygments colours the code instead.
  nav_style: dark

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/keywords_extension.py]
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_"]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
