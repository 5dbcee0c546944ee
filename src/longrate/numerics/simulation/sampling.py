"""Plain paths of a process, for questions that its curve does not answer."""

import math

import numpy as np

from longrate.core.errors import ModelError
from longrate.numerics.simulation.importance import affine
from longrate.numerics.simulation.jit import LANES
from longrate.numerics.simulation.normals import new_streams, normals
from longrate.numerics.simulation.process import Process
from longrate.numerics.simulation.vector_math import Singles

_MOST_TRIES = 200  # For each path that is wanted.
_FEWEST = 200


def sample_paths(process: Process, count: int, random: np.random.Generator) -> Singles:
    """`count` paths that were not discarded, with a row for each year. If few are kept, they repeat."""
    streams, constants = new_streams(random, mirrored=False), np.array(process.constants, np.float32)
    groups, kept = math.ceil(count / LANES), []
    for _ in range(_MOST_TRIES):
        state = affine(process.centre, process.loadings, normals(streams, groups, process.loadings.shape[1]))
        rates = np.empty((groups, process.years, LANES), np.float32)
        process.advance(state.reshape(groups, -1).view(process.layout)[:, 0], constants, streams, rates)
        paths = rates.transpose(1, 0, 2).reshape(process.years, -1)
        kept.append(paths[:, np.isfinite(paths).all(axis=0)])
        if sum(each.shape[1] for each in kept) >= count:
            break
    paths = np.hstack(kept)
    if paths.shape[1] < _FEWEST:
        raise ModelError("Almost no path is kept: the rest leave the bounds or explode.")
    return paths[:, np.arange(count) % paths.shape[1]]
