"""Paths and draws find their header under whatever stands above it."""

import pytest

from longrate.files.paths import read_paths
from longrate.files.reader import read_columns
from tests.files.making import text

TITLES = ["", "Made up\n", "Made up\n\n", "Seed,42\n\n"]
ABOVE = pytest.mark.parametrize("above", [*TITLES, "Model,Made up\nRun,3\n"])


@ABOVE
@pytest.mark.parametrize(
    "table",
    [
        "path,year,damages\na,2030,1\na,2031,2\na,2032,3\nb,2030,4\nb,2031,5\nb,2032,6\n",
        "path,2030,2031,2032\na,1,2,3\nb,4,5,6\n",
        ",2030,2031,2032\n0,1,2,3\n1,4,5,6\n",
    ],
)
def test_paths(above, table):
    [[paths]] = read_paths(text(above + table), "damages")
    assert paths.years.tolist() == [2030, 2031, 2032]
    assert paths.values.tolist() == [[1, 2, 3], [4, 5, 6]]


@ABOVE
@pytest.mark.parametrize("table", ["path,weight\na,1\nb,3\n", "weight,path\n1,a\n3,b\n"])
def test_weights(above, table):
    [[weights]] = read_paths(text(above + table), "weights")
    assert weights.values.tolist() == [[1], [3]]


@pytest.mark.parametrize("above", TITLES)
@pytest.mark.parametrize(
    "table",
    ["run,growth\na,2\nb,7\nc,5\n", "run,growth\n-,%\na,2\nb,7\nc,5\n", ",growth\n0,2\n1,7\n2,5\n"],
    ids=["named rows", "a row of units", "a pandas index"],
)
def test_draws(above, table):
    columns = read_columns(text(above + table)).columns
    assert {name: values.tolist() for name, values in columns.items()} == {"growth": [2, 7, 5]}
