"""Branch and bound for the heaviest set of activities that can run together, with its tree as a proof."""

from typing import NamedTuple

from rcpsp.solvers.jit import Array, compiled, inlined

BY_SUM = -1
"""In a tree, an activity is a branch, this closes a case by its sum, and ``BY_SUM - 1 - k`` does so by knapsack k."""
MOST_FOUND = 12


class Packing(NamedTuple):
    """What does not change. The first columns are resources, and the last is their sum."""

    together: Array  # by two activities: whether no precedence or resource keeps them apart
    needs: Array  # by activity and column
    sizes: Array  # by column
    knapsacks: Array  # the columns that are small enough for a table


class Workspace(NamedTuple):
    """Scratch arrays, of which all but the last three have a row for each depth."""

    others: Array  # the activities that could join, the heaviest first
    bounds: Array  # the most that those from each place on could add
    closers: Array  # what gives that bound
    frames: Array  # the number of others, the place among them, and the weight so far
    room: Array
    table: Array
    tree: Array
    found: Array  # a ring of the latest sets, as flags by activity


@inlined
def _bound_others(packing: Packing, work: Workspace, weights: Array, depth: int, spare: int) -> None:
    count = work.frames[depth, 0]
    work.bounds[depth, count], work.closers[depth, count] = 0, BY_SUM
    for at in range(count - 1, -1, -1):
        work.bounds[depth, at] = work.bounds[depth, at + 1] + weights[work.others[depth, at]]
        work.closers[depth, at] = BY_SUM
    for column in packing.knapsacks:
        if work.bounds[depth, 0] <= spare:
            return
        size = work.room[depth, column]
        for load in range(size + 1):
            work.table[load] = 0
        for at in range(count - 1, -1, -1):
            activity = work.others[depth, at]
            need, weight = packing.needs[activity, column], weights[activity]
            for load in range(size, need - 1, -1):
                work.table[load] = max(work.table[load], work.table[load - need] + weight)
            if work.table[size] < work.bounds[depth, at] and work.bounds[depth, at] > spare:
                work.bounds[depth, at], work.closers[depth, at] = work.table[size], BY_SUM - 1 - column


@compiled
def branch(packing: Packing, work: Workspace, weights: Array, count: int, limit: int, effort: int) -> tuple[int, ...]:
    """Search among the first ``count`` of ``others[0]`` for ever heavier sets above the limit.

    Return the highest weight or the limit, the number of sets found, and the length of the tree, which is -1 if the
    search gave up. Its effort is counted in activities looked at. It gives up early once it has found enough.
    """
    depth = length = found = 0
    work.frames[0, 0], work.frames[0, 1], work.frames[0, 2] = count, 0, 0
    for column in range(len(packing.sizes)):
        work.room[0, column] = packing.sizes[column]
    _bound_others(packing, work, weights, 0, limit)
    while depth >= 0:
        if effort < 0 or length == len(work.tree):
            return limit, found, -1
        count, at, weight = work.frames[depth, 0], work.frames[depth, 1], work.frames[depth, 2]
        if count == 0 and weight > limit:
            for activity in range(len(weights)):
                work.found[found % MOST_FOUND, activity] = 0
            for level in range(depth):
                work.found[found % MOST_FOUND, work.others[level, work.frames[level, 1] - 1]] = 1
            limit, found, effort = weight, found + 1, min(effort, 20_000) if found else min(effort, 100_000)
        length += 1
        if at == count or weight + work.bounds[depth, at] <= limit:
            work.tree[length - 1], depth = work.closers[depth, at], depth - 1
            continue
        work.tree[length - 1] = activity = work.others[depth, at]
        work.frames[depth, 1], kept = at + 1, 0
        for column in range(len(packing.sizes)):
            work.room[depth + 1, column] = work.room[depth, column] - packing.needs[activity, column]
        for place in range(at + 1, count):
            other = work.others[depth, place]
            fits = packing.together[activity, other] != 0
            for column in range(len(packing.sizes) - 1):
                fits = fits and packing.needs[other, column] <= work.room[depth + 1, column]
            if fits:
                work.others[depth + 1, kept], kept = other, kept + 1
        depth, effort = depth + 1, effort - 1 - kept - (count - at) // 8
        work.frames[depth, 0], work.frames[depth, 1], work.frames[depth, 2] = kept, 0, weight + weights[activity]
        _bound_others(packing, work, weights, depth, limit - work.frames[depth, 2])
    return limit, found, length


@compiled
def fill(packing: Packing, work: Workspace, orders: Array, taken: Array) -> None:
    """For each order of activities, flag in ``taken`` the set that takes each one that still fits."""
    for row in range(len(orders)):
        count = 0
        for column in range(len(packing.sizes)):
            work.room[0, column] = packing.sizes[column]
        for activity in orders[row]:
            fits = True
            for column in range(len(packing.sizes) - 1):
                fits = fits and packing.needs[activity, column] <= work.room[0, column]
            for at in range(count if fits else 0):
                fits = fits and packing.together[activity, work.others[0, at]] != 0
            if fits:
                work.others[0, count], taken[row, activity], count = activity, 1, count + 1
                for column in range(len(packing.sizes)):
                    work.room[0, column] -= packing.needs[activity, column]
