"""The prover's log as a certificate, without the steps that the contradiction does not need."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from rcpsp.solvers.prover.engine import trim
from rcpsp.solvers.prover.problem import ProverInput
from rcpsp.solvers.prover.state import (
    BUDGET,
    BY_ARC,
    BY_NOGOOD,
    BY_PAIR,
    CHOICE,
    END,
    HORIZON,
    LAG,
    RULES,
    STEPS,
    TOO_WIDE,
    Constraints,
    Modes,
    State,
)

_DROP_EVERY = 500


class _Words(dict[int, str]):
    """A cache that spells each literal and hint once."""

    def __init__(self, spell: Callable[[int], str]) -> None:
        super().__init__()
        self._spell = spell

    def __missing__(self, code: int) -> str:
        self[code] = word = self._spell(code)
        return word


def lines_of(
    network: Constraints, state: State, modes: Modes | None, problem: ProverInput, derived: int
) -> Iterator[str]:
    """Yield the lines, in the project's own unit of time and numbers of resources; ``derived`` is the next.

    The prover's start t stands for all starts from t units to just before t + 1. Its steps hold for those.
    """
    width, unit, resources = 1 << network.shift, problem.unit, problem.resources
    count = problem.project.num_activities

    def bound(literal: int) -> str:
        view, value = divmod(literal, width)
        if modes is not None and view >= 2 * count:
            return _mode(modes, view // 2 - count, "=" if view % 2 else "!=")
        return f"{view // 2 + 1}<={(width - 1 - value) * unit - 1}" if view % 2 else f"{view // 2 + 1}>={value * unit}"

    def hint(reason: int) -> str:
        index, kind = divmod(reason, 4)
        if kind == BY_NOGOOD:
            return f"s{index}"
        if modes is not None:
            return _mode_hint(modes, problem, index, width, assumes_mode=not kind)
        if kind == BY_ARC:
            return _ordered("a", *network.arcs[index, :2].tolist())
        if kind == BY_PAIR:
            pair, side = divmod(index, 2)
            return _ordered("p", int(network.pairs[pair, side]), int(network.pairs[pair, 1 - side]))
        use, time = divmod(index, width)
        if use >= len(network.uses):
            too_much = use - len(network.uses)
            begin, end = (0, time) if too_much // width % 2 else (time, state.tally[HORIZON])
            return f"{bound(too_much)}/w{derived},{begin},{end}"
        activity, resource, _ = network.uses[use].tolist()
        return f"o{resources[resource] + 1},{(time + 1) * unit - 1},{activity + 1}"

    bounds, hints = _Words(bound).__getitem__, _Words(hint).__getitem__
    firsts, last_use = np.zeros((2, state.tally[STEPS]), dtype=np.int64)
    trim(state.log, firsts, last_use)
    log, needed = state.log.data, np.flatnonzero(last_use)
    done_after = defaultdict(list)
    unwanted: list[str] = []
    for step, at, last in zip(needed.tolist(), firsts[needed].tolist(), last_use[needed].tolist(), strict=True):
        middle = at + 2 + log[at]
        reasons = " ".join(filter(None, map(hints, log[middle : middle + log[at + 1]])))
        if log[at]:
            yield f"step s{step} {' '.join(map(bounds, log[at + 2 : middle]))} : {reasons}"
            done_after[last].append(f"s{step}")
        else:
            yield f"fact {reasons}"
        unwanted += done_after.pop(step, ())
        if len(unwanted) >= _DROP_EVERY:
            yield f"drop {' '.join(unwanted)}"
            unwanted = []


def _mode(modes: Modes, mode: int, relation: str) -> str:
    activity = modes.activity[mode]
    return f"{activity + 1}{relation}{mode - modes.first[activity] + 1}"


def _mode_hint(modes: Modes, problem: ProverInput, index: int, width: int, *, assumes_mode: bool) -> str:
    """Return the hint for a reason of `mode_rules`. It is empty where the checker needs none."""
    (index, rule), count = divmod(index, RULES), len(modes.activity) + 1
    if rule in (CHOICE, END):
        mode, hint = index - 1, ""
    elif rule == LAG:
        i, j = modes.arcs[index // count, :2]
        mode, hint = index % count - 1, f"a{i + 1},{j + 1}"
    elif rule == BUDGET:
        column, mode = divmod(index, count - 1)
        hint = f"b{','.join(map(str, problem.budget_sums[column - modes.resources - 1]))}"
    elif rule == TOO_WIDE:
        mode = index % count - 1
        hint = f"x{index // count},{modes.activity[mode] + 1}"
    else:
        index, time = divmod(index, width)
        mode = index % count - 1
        hint = f"o{index // count},{(time + 1) * problem.unit - 1},{modes.activity[mode] + 1}"
    return f"{_mode(modes, mode, '=')}/{hint}" if mode >= 0 and assumes_mode else hint


def _ordered(rule: str, leader: int, follower: int) -> str:
    """Return the hint for an ordered pair. Among mirrored starts, the leader is the later one."""
    first, second = (follower, leader) if leader % 2 else (leader, follower)
    return f"{rule}{first // 2 + 1},{second // 2 + 1}"
