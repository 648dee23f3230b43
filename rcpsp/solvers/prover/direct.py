"""The proofs that need no search, in exact integers of any size: the critical path, a resource's work, a clique."""

import operator
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rcpsp.model.lags import Arc
from rcpsp.model.project import Project
from rcpsp.solvers.bounds import Conflicts, heads_and_tails, squeezes
from rcpsp.solvers.prover.budget_sums import budget_sums, spare

_HINTS_PER_LINE = 1000
_MOST_CLIQUES = 5


class DirectBound(NamedTuple):
    """A bound that needs no search.

    ``rule`` and ``members`` stand around the interval in which the work does not fit. That begins at ``head``, and ends
    ``tail`` before the horizon. The critical path has no rule.
    """

    bound: int
    rule: str = ""
    members: str = ""
    head: int = 0
    tail: int = 0

    def lines(self, project: Project, bound: int) -> Iterator[str]:
        """Yield the lines of a certificate for this bound or a lower one."""
        yield from window_facts(project, with_latest=bool(self.rule))
        if self.rule:
            horizon = min(bound - 1, project.horizon)
            yield f"fact {self.rule}{self.head},{max(horizon - self.tail, 0)}{self.members}"


def window_facts(project: Project, *, with_latest: bool = True) -> Iterator[str]:
    """Yield the lines that follow the arcs forward for the earliest starts, and back for the latest."""
    heads, tails = heads_and_tails(project)
    arcs = _longest_paths(project.arcs, heads, [0] * len(heads))
    if with_latest:
        backwards = [Arc(j, i, gap) for i, j, gap in project.arcs]
        to_the_end = list(map(operator.add, tails, project.durations))
        arcs += [Arc(i, j, gap) for j, i, gap in _longest_paths(backwards, to_the_end, project.durations)]
    hints = [f"a{i + 1},{j + 1}" for i, j, _ in arcs]
    for first in range(0, len(hints), _HINTS_PER_LINE):
        yield f"fact {' '.join(hints[first : first + _HINTS_PER_LINE])}"


def _longest_paths(arcs: Sequence[Arc], times: Sequence[int], given: Sequence[int]) -> list[Arc]:
    """Return one arc for each activity, in an order that raises the given times to these in one pass."""
    tight: list[list[Arc]] = [[] for _ in times]
    for arc in arcs:
        if times[arc.before] + arc.gap == times[arc.after]:
            tight[arc.before].append(arc)
    is_reached = list(map(operator.eq, times, given))
    queue, tree = [j for j, reached in enumerate(is_reached) if reached], []
    for activity in queue:
        for arc in tight[activity]:
            if not is_reached[arc.after]:
                is_reached[arc.after] = True
                queue.append(arc.after)
                tree.append(arc)
    return tree


def best_direct_bound(project: Project) -> DirectBound:
    """Return the best of these bounds, for a project that has no short reason to be infeasible."""
    heads, tails = heads_and_tails(project)
    best = DirectBound(project.critical_path)
    for rule, members, needs, capacity in _loads(project):
        work = {j: need * project.durations[j] for j, need in needs.items()}
        for bound, head, tail in squeezes(work, capacity, heads, tails):
            if bound > best.bound:
                best = DirectBound(bound, rule, members, head, tail)
        for bound, tail, head in squeezes(work, capacity, tails, heads):
            if bound > best.bound:
                best = DirectBound(bound, rule, members, head, tail)
    return best


def infeasibility(project: Project) -> str | None:
    """Return the line for a cycle of lags, a demand above its capacity, or a sum of budgets that no modes keep."""
    if cycle := project.positive_cycle:
        return f"fact l{','.join(str(arc.before + 1) for arc in cycle)}"
    hints = []
    for j in range(project.num_activities):
        modes = project.modes_of(j)
        for number, mode in enumerate(modes, 1):
            if not mode.fits(project.capacities):
                resource = list(map(operator.gt, mode.demands, project.capacities)).index(True)
                too_wide = f"x{resource + 1},{j + 1}"
                hints.append(f"{j + 1}={number}/{too_wide}" if project.modes else too_wide)
        if not any(mode.fits(project.capacities) for mode in modes):
            return f"fact {' '.join(hints)}"
    exceeded = next((row for row in budget_sums(project) if spare(project, row) < 0), None)
    return None if exceeded is None else " ".join(["fact", *hints, f"b{','.join(map(str, exceeded))}"])


def _loads(project: Project) -> Iterator[tuple[str, str, dict[int, int], int]]:
    for resource, capacity in enumerate(project.capacities):
        needs = {j: row[resource] for j, row in enumerate(project.demands) if row[resource] and project.durations[j]}
        yield f"w{resource + 1},", "", needs, capacity
    # Without arcs, since the checker knows only those cliques that the resources make.
    unordered = Project(durations=project.durations, demands=project.demands, capacities=project.capacities)
    for clique in Conflicts(unordered).cliques[:_MOST_CLIQUES]:
        yield "c", "".join(f",{j + 1}" for j in clique), dict.fromkeys(clique, 1), 1
