# The hooks call the tools of the active environment, so they run the locked versions, as CI does.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(src/|pyproject\.toml$)
        pass_filenames: false
      - id: import-linter
        name: imports point down the layers
        entry: lint-imports
        language: system
        files: ^(src/|pyproject\.toml$)
        pass_filenames: false
      - id: lock
        name: the lock files fit pyproject.toml
        entry: .ci/lock
        language: system
        files: ^(requirements/|pyproject\.toml$)
        pass_filenames: false
      - id: citation
        name: CITATION.cff is valid
        entry: check-jsonschema --builtin-schema vendor.citation-file-format
        language: system
        files: ^CITATION\.cff$
