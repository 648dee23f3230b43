"""Improving a multi-mode schedule by changing one to three modes at a time, within the budgets."""

import operator
import time
from collections.abc import Sequence
from random import Random

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.project import Project
from rcpsp.solvers.ga import search as genetic
from rcpsp.solvers.options import Options, Outcome

_TRIES_PER_PAIR = 2
_SCHEDULES_PER_ACTIVITY = 30


def load() -> None:
    genetic.load_decoder()
    genetic.search(Project(durations=[1]), Options(method="ga-hybrid", max_schedules=1))


def improved(project: Project, best: Outcome, seed: int, until: float) -> Outcome:
    """Return a schedule from the hybrid GA in the modes of ``best``, after changes of mode. There must be no lags."""
    modes = best.modes or ()
    single = project.in_modes(modes)
    schedules = _SCHEDULES_PER_ACTIVITY * project.num_activities
    seconds = max((until - time.perf_counter()) / 2, 1e-9)
    hybrid = Options(method="ga-hybrid", time_limit=seconds, max_schedules=schedules, seed=seed)
    found = genetic.search(single, hybrid)
    if found.interrupted or found.starts is None:
        return Outcome(starts=found.starts, modes=modes, schedules=found.schedules, interrupted=True)
    starts, length, tries = found.starts, makespan(single, found.starts), 0
    random, patience = Random(seed), _TRIES_PER_PAIR * project.num_activities**2
    last_try = patience
    while tries < last_try and length > project.critical_path and time.perf_counter() < until:
        tries += 1
        if (other := _neighbour(project, modes, random)) is None:
            continue
        single = project.in_modes(other)
        urgency = [
            start + random.randint(0, duration) for start, duration in zip(starts, single.durations, strict=True)
        ]
        decoded = genetic.left_justified(single, urgency if random.random() < 0.5 else starts)
        if (ends := makespan(single, decoded)) <= length:
            last_try = tries + patience if ends < length else last_try
            modes, starts, length = other, decoded, ends
    return Outcome(starts=starts, modes=modes, schedules=found.schedules + tries)


def _neighbour(project: Project, modes: Sequence[int], random: Random) -> tuple[int, ...] | None:
    """Return the modes with one changed; where that breaks a budget, with up to two more."""
    changed = list(modes)
    used = list(
        map(sum, zip(*(row[n - 1].consumption for row, n in zip(project.modes, modes, strict=True)), strict=True))
    )
    for _ in range(3):
        j = random.randrange(len(modes))
        row, number = project.modes[j], random.randint(1, len(project.modes[j]))
        if not row[number - 1].fits(project.capacities):
            continue
        amounts = zip(used, row[changed[j] - 1].consumption, row[number - 1].consumption, strict=True)
        used, changed[j] = [total - old + new for total, old, new in amounts], number
        if all(map(operator.le, used, project.budgets)):
            return tuple(changed)
    return None
