"""Each public function documents its parameters and result, and every public example runs as written."""

import doctest
import inspect
import re

import matplotlib
import pytest
import uvicorn

import longrate

PUBLIC = {name: getattr(longrate, name) for name in longrate.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if not inspect.isclass(value)]


def sections(function):
    """The text under each numpydoc heading."""
    _, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function) or "")
    return {heading: text.strip() for heading, text in zip(parts[::2], parts[1::2], strict=True)}


def described(section):
    """The names that have an indented description. An entry may be `a`, `a, b : int` or `**a`."""
    entries = re.findall(r"(?m)^([^\s:][^:\n]*).*\n +\S", section)
    return {name for entry in entries for name in re.findall(r"\w+", entry)}


def examples():
    """Those of the public names, and of the methods that the public classes define or inherit."""
    owners = {owner for value in PUBLIC.values() for owner in getattr(value, "__mro__", [value])}
    ours = [owner for owner in owners if owner.__module__.startswith("longrate.")]
    found = [
        test for owner in ours for test in doctest.DocTestFinder().find(owner, globs={"longrate": longrate})
    ]
    return sorted(test for test in found if test.examples)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_its_parameters_and_result_and_has_an_example(name):
    signature, section = inspect.signature(PUBLIC[name]), sections(PUBLIC[name])
    assert described(section.get("Parameters", "")) == set(signature.parameters)
    assert section.get("Returns") or signature.return_annotation in (None, "None")
    code = "".join(line.source for line in doctest.DocTestParser().get_examples(section.get("Examples", "")))
    assert f"longrate.{name}(" in code


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_an_example_runs_and_prints_what_it_shows(example, tmp_path, monkeypatch):
    async def stop_once_listening(server):
        assert server.started

    monkeypatch.setattr(uvicorn.Server, "main_loop", stop_once_listening)  # In place of Ctrl-C.
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    assert not any(line.options.get(doctest.SKIP) for line in example.examples)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.append).failed, "".join(report)
