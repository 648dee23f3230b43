"""A project as flat arrays, and the scratch space in which one thread decodes it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rcpsp.model.errors import SolverError
from rcpsp.model.project import Project
from rcpsp.solvers.ga.kernels.machine import LANES
from rcpsp.solvers.jit import Array

# Not plain ints, for which numba would compile and cache the decoder once more.
FORWARD: Any = np.int64(0)
BACKWARD: Any = np.int64(1)
# The three ways to keep a resource profile. They give identical schedules.
BYTE_LANES, PERIODS, EVENTS = 0, 1, 2
# Arc lists are padded to whole groups, so that the loop over them has a length the processor can predict.
ARC_GROUP = 3

_MAX_PROFILE_CELLS = 2**25
_LONG_DURATION = 8
_MAX_NUMBER = 2**62


class Network(NamedTuple):
    """The arc arrays have a row for each direction. Index n, one past the last activity, is the padding."""

    durations: Array
    demands: Array
    capacities: Array
    first_arc: Array
    heads: Array
    in_degree: Array
    openers: Array
    profile_kind: int
    profile_length: int


class Scratch(NamedTuple):
    free_bytes: Array
    free: Array
    event_times: Array
    ready: Array
    waiting: Array
    rank: Array
    eligible: Array


def profile_kinds(project: Project) -> list[int]:
    """Return the kinds of profile that can hold this project, the fastest first."""
    total = sum(project.durations)
    if total * max(project.num_resources, 1) > _MAX_PROFILE_CELLS:
        return [EVENTS]
    kinds = [PERIODS, EVENTS] if total <= _LONG_DURATION * project.num_activities else [EVENTS, PERIODS]
    fits = max(project.durations, default=0) <= LANES and max(project.capacities, default=0) <= 255
    return [BYTE_LANES, *kinds] if fits else kinds


def build_network(project: Project, profile_kind: int | None = None) -> Network:
    """Return a feasible project as flat arrays, without the demands of activities that take no time."""
    count, total = project.num_activities, sum(project.durations)
    if max(total, *project.capacities, 0) >= _MAX_NUMBER:
        raise SolverError("the durations or capacities are too large for 64-bit arithmetic. Use coarser units.")
    kind = profile_kinds(project)[0] if profile_kind is None else profile_kind
    nothing = (0,) * project.num_resources
    demands = [row if duration else nothing for row, duration in zip(project.demands, project.durations, strict=True)]
    arcs = [_padded(project.successors), _padded(project.predecessors)]
    heads = np.full((2, max(len(heads) for _, heads in arcs)), count, dtype=np.uint32)
    for direction, (_, row) in enumerate(arcs):
        heads[direction, : len(row)] = row
    # Those that wait for nothing. The shorter row is filled up with repeats.
    openers = [[j for j, arcs in enumerate(side) if not arcs] for side in (project.predecessors, project.successors)]
    return Network(
        durations=np.array(project.durations, dtype=np.int64),
        demands=np.array(demands, dtype=np.int64).reshape(count, project.num_resources),
        capacities=np.array(project.capacities, dtype=np.int64),
        first_arc=np.array([first for first, _ in arcs], dtype=np.uint32),
        heads=heads,
        in_degree=np.array([[*map(len, side), -1] for side in (project.predecessors, project.successors)], np.int32),
        openers=np.array([np.resize(side, max(map(len, openers))) for side in openers], dtype=np.uint32),
        profile_kind=kind,
        profile_length=count + 2 if kind == EVENTS else total + 2 * LANES,
    )


def _padded(neighbours: Sequence[Sequence[int]]) -> tuple[list[int], list[int]]:
    first, heads = [0], []
    for row in neighbours:
        heads += [*row, *[len(neighbours)] * (-len(row) % ARC_GROUP if row else ARC_GROUP)]
        first.append(len(heads))
    return first, heads


def new_scratch(network: Network) -> Scratch:
    """Return scratch space whose profile holds the full capacities, as it does between any two decodings."""
    count, length, lanes = len(network.durations), network.profile_length, network.profile_kind == BYTE_LANES
    return Scratch(
        free_bytes=np.repeat(network.capacities.astype(np.uint8), length if lanes else 0),
        free=np.tile(network.capacities, (0 if lanes else length, 1)),
        event_times=np.zeros(count + 2, dtype=np.int64),
        ready=np.zeros(count + 1, dtype=np.int64),
        waiting=np.zeros(count + 1, dtype=np.int32),
        rank=np.zeros(count + 1, dtype=np.uint32),
        eligible=np.zeros(count // 64 + 2, dtype=np.int64),
    )
