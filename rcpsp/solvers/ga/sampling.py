"""Random activity lists, decoded: the baseline that a GA must beat. It shares only the decoder with them."""

import numpy as np

from rcpsp.model.project import Project
from rcpsp.solvers.ga.kernels.decoder import decode
from rcpsp.solvers.ga.kernels.network import FORWARD, Network, Scratch, build_network, new_scratch
from rcpsp.solvers.jit import Array, compiled


def sampled_makespans(project: Project, count: int, seed: int) -> Array:
    network, size = build_network(project), project.num_activities
    lists = np.tile(np.arange(size, dtype=np.uint32), (count, 1))
    np.random.default_rng(seed).permuted(lists, axis=1, out=lists)
    makespans = np.zeros(count, np.int64)
    _decode_each(network, new_scratch(network), lists, np.zeros(size, np.uint32), np.zeros(size, np.int64), makespans)
    return makespans


@compiled
def _decode_each(
    network: Network, scratch: Scratch, lists: Array, order: Array, starts: Array, makespans: Array
) -> None:
    for row in range(len(makespans)):
        makespans[row] = decode(network, scratch, FORWARD, lists[row], order, starts)
