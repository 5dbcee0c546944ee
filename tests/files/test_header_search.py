"""Paths and draws find their header under whatever stands above it."""

import pytest

from longrate import InputError
from longrate.files.paths import read_paths
from longrate.files.reader import read_columns
from tests.files.making import text

ABOVE = pytest.mark.parametrize(
    "above", ["", "Made up\n", "Made up\n\n", "Seed,42\n\n", "Model,Made up\nRun,3\n"]
)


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


@ABOVE
@pytest.mark.parametrize(
    "table",
    [
        "run,growth,rate\na,2,1\nb,7,3\nc,5,8\n",
        "run,growth,rate\n-,%,%\na,2,1\nb,7,3\nc,5,8\n",
        ",growth,rate\n0,2,1\n1,7,3\n2,5,8\n",
    ],
    ids=["named rows", "a row of units", "a pandas index"],
)
def test_draws(above, table):
    assert draws(above + table) == {"growth": [2, 7, 5], "rate": [1, 3, 8]}


def test_a_pandas_index_beside_one_column_is_no_second_column_of_draws():
    assert draws(",growth\n0,2\n1,7\n2,5\n") == {"growth": [2, 7, 5]}


def test_a_header_that_comes_again_hides_no_rows():
    with pytest.raises(InputError, match="line 3"):
        read_paths(text("path,year,damages\na,2030,\npath,year,damages\nb,2030,4\nb,2031,5\n"), "damages")
    with pytest.raises(InputError, match="line 3"):
        draws("growth,rate\n2,\ngrowth,rate\n7,3\n5,8\n1,4\n")


def draws(table):
    return {name: values.tolist() for name, values in read_columns(text(table)).columns.items()}
