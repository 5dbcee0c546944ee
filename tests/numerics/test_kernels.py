"""The engine's own arithmetic, against NumPy's and SciPy's."""

import errno
import importlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from numba.core import event
from scipy import stats

from longrate.numerics.simulation import dynamics, normals, selection, vector_math
from longrate.numerics.simulation.importance import ImportanceDensity
from longrate.numerics.simulation.jit import LANES, kernel
from longrate.numerics.simulation.process import square_root

exp, log = vector_math.exp, vector_math.log


@numba.njit
def exps_and_logs(powers, values):
    return np.array([exp(x) for x in powers]), np.array([log(x) for x in values])


def test_exp_and_log_are_good_to_single_precision():
    powers = np.linspace(-80, 80, 100_001, dtype=np.float32)
    values = np.concatenate(
        [np.geomspace(1e-30, 1e30, 50_000), 1 - np.geomspace(1e-7, 0.5, 5000)], dtype="f4"
    )
    ours, logs = exps_and_logs(powers, values)
    assert (np.abs(ours / np.exp(powers.astype(float)) - 1) < 3e-7 * (1 + np.abs(powers))).all()
    np.testing.assert_allclose(logs, np.log(values.astype(float)), rtol=4e-7)
    extremes = exps_and_logs(np.array([-np.inf, np.inf], "f4"), values)[0]
    assert 0 < extremes[0] < 1e-35 and 1e35 < extremes[1] < np.inf


def test_the_bits_are_those_of_numpys_sfc64():
    streams = normals.new_streams(np.random.default_rng(1), mirrored=True)
    theirs = np.random.SFC64()
    words = np.array([*(streams[word][0, 5] for word in "abc"), 0], np.uint64)
    theirs.state = {**theirs.state, "state": {"state": words}}
    normals.normals(streams, 1000, 2)
    assert streams["bits"][0, 5] == theirs.random_raw(1000)[-1]


def test_the_numbers_are_normal_and_independent():
    drawn = normals.normals(normals.new_streams(np.random.default_rng(2), mirrored=False), 10_000, 2).astype(
        float
    )
    flat, noise = drawn.ravel(), 4.5 / np.sqrt(drawn.size / 4)
    assert stats.kstest(flat[:1_000_000], "norm").pvalue > 0.001
    assert abs(flat.mean()) < noise and abs(flat.var() - 1) < noise
    for level in (3, 4):
        assert (
            stats.binomtest(int((abs(flat) > level).sum()), flat.size, 2 * stats.norm.sf(level)).pvalue
            > 0.001
        )
    half = LANES // 2
    pairs = [(drawn[:, 0], drawn[:, 1]), (drawn[1:], drawn[:-1]), (drawn[..., :half], drawn[..., half:])]
    for one, other in [*pairs, (drawn[..., 1:], drawn[..., :-1])]:
        for power in (1, 2):
            assert abs(np.corrcoef(one.ravel() ** power, other.ravel() ** power)[0, 1]) < noise


def test_mirrored_lanes_cancel_and_each_is_normal():
    streams = normals.new_streams(np.random.default_rng(6), mirrored=True)
    drawn = normals.normals(streams, 1000, 2).reshape(1000, 2, 4, -1).astype(float)
    assert not (drawn[:, :, 0] + drawn[:, :, 1]).any() and not (drawn[:, :, 2] + drawn[:, :, 3]).any()
    for first, second in drawn.transpose(2, 1, 0, 3).reshape(4, 2, -1):
        assert stats.kstest(np.append(first, second), "norm").pvalue > 0.001
        assert abs(np.corrcoef(first, second)[0, 1]) < 4.5 / np.sqrt(len(first))


def test_the_numbers_are_box_and_mullers():
    streams = normals.new_streams(np.random.default_rng(7), mirrored=False)
    for _ in range(50):
        first, second = normals.normals(streams, 1, 2)[0]
        words, angles = streams["words"].reshape(2, LANES) / 2.0**31
        exact = np.copysign(np.sqrt(-2 * np.log(abs(words) + 2.0**-32)), words) * np.exp(
            0.5j * np.pi * angles
        )
        assert (abs(first + 1j * second - exact) < 1e-6 * abs(exact) + 1e-7 / abs(exact)).all()


def test_stability_is_that_of_the_roots():
    for coefficients in np.random.default_rng(3).uniform([-3, -3, -1.2], [3, 1.5, 1.2], (3000, 3)):
        stable = np.abs(np.roots([1, *-coefficients])).max() < 1
        assert dynamics._stable.py_func(*coefficients) == stable


def test_resampling_keeps_the_expected_weight_of_every_path():
    random = np.random.default_rng(4)
    ledger, recent = random.uniform(0.2, 2, (4, LANES)), random.uniform(0.2, 2, LANES).astype("f4")
    ledger[selection.WEIGHT, [0, 1, 40, -1]] = 0
    totals, offsets = np.zeros(LANES), (np.arange(4000) + 0.5) / 4000
    for offset in offsets:
        after = ledger.copy()
        parents = selection.resample(after, recent, 0.1, 0.5, 0.7, offset)
        np.add.at(totals, parents, after[selection.WEIGHT, parents])
    np.testing.assert_allclose(totals / len(offsets), ledger[selection.WEIGHT], rtol=0.01)


def test_weights_undo_the_tilt():
    density = ImportanceDensity(np.array([1.5, -1.0]), np.array([[0.7, 0], [0.4, 1.2]]))
    draws, weights = density.tilt(np.random.default_rng(5).standard_normal((3001, 2, LANES), np.float32))
    z = draws.transpose(1, 0, 2).reshape(2, -1)
    assert z[0].mean() > 1
    np.testing.assert_allclose([weights.mean(), *(z @ weights / len(weights))], [1, 0, 0], atol=0.02)
    np.testing.assert_allclose((z * weights) @ z.T / len(weights), np.eye(2), atol=0.03)


@pytest.mark.parametrize("rank", [0, 1, 2, 4])
def test_square_roots_of_singular_covariances(rank):
    loadings = np.random.default_rng(rank).normal(size=(4, rank)) * [[1e-4], [1], [0], [30]]
    root = square_root(loadings @ loadings.T)
    np.testing.assert_allclose(root @ root.T, loadings @ loadings.T, rtol=1e-8)


def test_a_kernel_runs_where_there_is_no_folder_for_a_cache():
    homeless = eval("lambda x: x + 1")  # With no source file, numba finds no place for a cache.
    assert kernel(homeless)(1) == 2


KERNEL_SOURCE = """
from longrate.numerics.simulation.jit import kernel

@kernel
def add_one(values):
    values[0] += 1
"""


@pytest.fixture
def new_run(tmp_path, monkeypatch):
    """A function that loads a kernel as a new process would, calls it, and says whether it was compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "made_up_kernel.py"
    source.write_text(KERNEL_SOURCE)
    monkeypatch.syspath_prepend(tmp_path)

    def run():
        add_one, values = importlib.import_module(source.stem).add_one, np.zeros((4, 1))
        with event.install_recorder("numba:compile") as compilations, ThreadPoolExecutor(4) as pool:
            list(pool.map(add_one, values))
            add_one(values[0])
        del sys.modules[source.stem]
        assert values.ravel().tolist() == [2, 1, 1, 1]
        return bool(compilations.buffer)

    return run


DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbled": lambda content: np.random.default_rng(0).bytes(len(content)),
    "a block of zeros": lambda content: content[:200] + bytes(2000) + content[2200:],
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc", "*.crc"])
def test_a_damaged_cache_is_compiled_and_stored_again(new_run, tmp_path, files, damage):
    assert new_run() and not new_run()
    [path] = tmp_path.rglob(files)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert new_run() and not new_run()


def refuse_to_write(source, target):
    """In place of `os.replace`: numba writes each file under another name, and then moves it."""
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_kernel_runs_where_a_damaged_cache_cannot_be_replaced(new_run, tmp_path, monkeypatch):
    new_run()
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr(os, "replace", refuse_to_write)
    assert new_run() and new_run()


def test_a_kernel_runs_where_its_code_cannot_be_stored(new_run, monkeypatch):
    importlib.import_module("made_up_kernel")  # This makes an empty cache, while that can still be written.
    monkeypatch.setattr(os, "replace", refuse_to_write)
    assert new_run() and new_run()
