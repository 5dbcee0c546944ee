"""Timing and memory, always as a ratio to a named baseline measured in the same run."""

import os
import resource
import subprocess
import sys
import time
import tracemalloc


def best_times(*functions, repeat=7):
    """The fastest of `repeat` calls of each function, interleaved so that both meet the same machine."""
    times = [[] for _ in functions]
    for _ in range(repeat):
        for function, seen in zip(functions, times, strict=True):
            start = time.perf_counter()
            function()
            seen.append(time.perf_counter() - start)
    return [min(seen) for seen in times]


def processor_time(function):
    """That of the processes which one call runs, with all their threads."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    function()
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def least_processor_times(*functions, repeat):
    """The least processor time of each function. They take turns, so that all meet the same machine."""
    rounds = [[processor_time(function) for function in functions] for _ in range(repeat)]
    return [min(times) for times in zip(*rounds, strict=True)]


def python(*arguments, exit_code=0, **variables):
    """A function that runs a fresh interpreter with these arguments, and these environment variables."""
    command, environment = [sys.executable, *map(str, arguments)], os.environ | variables

    def run():
        done = subprocess.run(command, env=environment, check=False, capture_output=True)
        if done.returncode != exit_code:
            raise RuntimeError(f"{command} ended with {done.returncode}: {done.stderr.decode()}")
        return done

    return run


def peak_megabytes(*arguments):
    """The peak resident memory of a fresh interpreter run with these arguments."""
    watcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(python("-c", watcher, sys.executable, *arguments)().stdout)
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def allocated(function):
    """The most memory that one call holds at once, in bytes."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(what, value, unit="x"):
    print(f"{what}: {value:,.2f}{unit}", flush=True)


def processor_times(*runs, repeat=5):
    """The least processor time of a fresh interpreter with each of these lists of arguments, taken in turn.

    BLAS has one thread, since its others would count their waiting as work.
    """
    calls = [python(*arguments, OPENBLAS_NUM_THREADS="1") for arguments in runs]
    return least_processor_times(*calls, repeat=repeat)
