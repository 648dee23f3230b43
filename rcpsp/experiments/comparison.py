"""Whether a change has made a solver worse: two campaigns, paired by instance and budget."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any, NamedTuple

from rcpsp.experiments.result_files import ComparedRun, RunLimits
from rcpsp.model.errors import RcpspError

CONFIDENCE = 0.99
"""Of all the intervals together. Only the upper half of the rest is a false alarm."""
_MOST_CHANGED = 5
_Runs = dict[str, list[ComparedRun]]


class Change(NamedTuple):
    """An instance's mean makespans, and the change in points above its critical path."""

    instance: str
    old: float
    new: float
    points: float


@dataclass(frozen=True, kw_only=True)
class Pairing:
    """One method at one budget. Deviations are percent above the critical path, and a positive change is a loss.

    Each instance counts once, with its mean over the seeds, since seeds of one instance are not independent.
    """

    method: str
    budget: str
    instances: int
    old_deviation: float | None
    new_deviation: float | None
    change: float | None
    interval: tuple[float, float] | None
    wins: int
    losses: int
    changed_most: list[Change]
    lost_schedules: list[str]
    lost_proofs: list[str]
    not_run: int
    is_worse: bool

    @property
    def why_undecided(self) -> str | None:
        if self.lost_schedules:
            return f"it has no schedule for {len(self.lost_schedules)} of the instances that had one"
        return None if self.interval else "fewer than two instances have a schedule in both"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Two campaigns compared. It is true if it is ``ok``; ``wrong`` lists the new one's wrong answers."""

    pairings: list[Pairing]
    wrong: list[str]
    tolerance: float
    notes: list[str]

    def exit_code(self) -> int:
        if self.wrong or any(pairing.is_worse for pairing in self.pairings):
            return 1
        return 2 if any(pairing.why_undecided for pairing in self.pairings) else 0

    @property
    def ok(self) -> bool:
        return self.exit_code() == 0

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        """Return the verdict in one line."""
        if self.wrong:
            return f"WRONG  {len(self.wrong):,} of the new answers, such as {self.wrong[0]}"
        for it in (pairing for pairing in self.pairings if pairing.is_worse):
            if it.change is None or it.interval is None or it.interval[0] <= self.tolerance:
                return f"WORSE  {it.method} with {it.budget}: {it.why_undecided}"
            return (
                f"WORSE  {it.method} with {it.budget}: {it.change:+.2f} points, {it.wins} wins and {it.losses} losses"
            )
        for it in (pairing for pairing in self.pairings if pairing.why_undecided):
            return f"UNDECIDED  {it.method} with {it.budget}: {it.why_undecided}"
        return f"PASSED  no method is significantly worse by more than {self.tolerance:g} points"

    def to_dict(self) -> dict[str, Any]:
        pairings = [
            vars(it) | {"changed_most": [change._asdict() for change in it.changed_most], "undecided": it.why_undecided}
            for it in self.pairings
        ]
        return {"ok": self.ok, **vars(self), "pairings": pairings, "confidence": CONFIDENCE}


def compared(
    old: Sequence[ComparedRun], new: Sequence[ComparedRun], tolerance: float, method: str | None = None
) -> Comparison:
    """Pair the methods by name, or the only ones whatever their names. Raises RcpspError if nothing pairs."""
    if not tolerance >= 0:
        raise RcpspError(f"the tolerance is {tolerance}. Give percentage points, 0 or more.")
    before, after = _by_method_and_budget(old), _by_method_and_budget(it for it in new if method in (None, it.method))
    old_names, new_names = ({name for name, _ in side} for side in (before, after))
    pairs, notes = {}, []
    for name, budget in after:
        old_name = min(old_names) if len(old_names) == len(new_names) == 1 else name
        is_its_only = sum(other == name for other, _ in after) == 1
        keys = [
            key
            for key in before
            if key[0] == old_name and (key[1] == budget or (is_its_only and None in (key[1], budget)))
        ]
        if len(keys) != 1:
            notes.append(f"{name} with {budget or 'an unknown budget'} has no counterpart, and was not compared")
            continue
        if keys[0][1] != budget or budget is None:
            notes.append("a file does not say its budget, which is taken to be the same")
        pairs[name, str(budget or keys[0][1] or "an unknown budget")] = before[keys[0]], after[name, budget]
    wrong = _wrong(old, [it for it in new if method in (None, it.method)])
    if not (pairs or wrong):
        had = (", ".join(f"{name} with {budget}" for name, budget in side) or "no runs" for side in (before, after))
        raise RcpspError(
            "the campaigns have no method and budget in common: {} against {}. Run both alike.".format(*had)
        )
    alpha = (1 - CONFIDENCE) / max(len(pairs), 1)
    pairings = [_pairing(*key, *runs, alpha, tolerance) for key, runs in pairs.items()]
    notes += [f"{it.method} was not run on {it.not_run:,} of the old instances" for it in pairings if it.not_run]
    return Comparison(pairings=pairings, wrong=wrong, tolerance=tolerance, notes=list(dict.fromkeys(notes)))


def _by_method_and_budget(runs: Iterable[ComparedRun]) -> dict[tuple[str, RunLimits | None], _Runs]:
    groups: dict[tuple[str, RunLimits | None], _Runs] = {}
    for run in runs:
        groups.setdefault((run.method, run.budget), defaultdict(list))[run.instance].append(run)
    return groups


def _wrong(old: Sequence[ComparedRun], new: Sequence[ComparedRun]) -> list[str]:
    """Return the new campaign's wrong answers. An old schedule refutes a new claim to a longer optimum."""
    paths, shortest = {it.instance: it.critical_path for it in old}, defaultdict[str, float](lambda: math.inf)
    for run in (it for it in old if it.makespan is not None):
        shortest[run.instance] = min(shortest[run.instance], run.makespan or 0)
    wrong = []
    for it in new:
        if paths.get(it.instance, it.critical_path) != it.critical_path:
            raise RcpspError(f"{it.instance} is another instance in each campaign. Run both on the same files.")
        is_beaten = it.is_optimal and (it.makespan or 0) > shortest[it.instance]
        if it.problem or is_beaten:
            refuted = f"{it.makespan or 0:g} is said to be optimal, but the old campaign has {shortest[it.instance]:g}"
            wrong.append(f"{it.method} on {it.instance}: {it.problem or refuted}")
    return wrong


def _pairing(method: str, budget: str, old: _Runs, new: _Runs, alpha: float, tolerance: float) -> Pairing:
    from scipy import stats

    common = [name for name in new if name in old]
    before, after = (
        {name: lengths for name in common if (lengths := [it.makespan for it in side[name] if it.makespan is not None])}
        for side in (old, new)
    )
    paths = {name: max(new[name][0].critical_path, 1) for name in common}
    means = [(name, fmean(before[name]), fmean(after[name])) for name in before if name in after]
    changes = [Change(name, a, b, round(100 * (b - a) / paths[name], 9)) for name, a, b in means]
    points, interval = [change.points for change in changes], None
    if len(points) > 1:
        margin = float(stats.t.ppf(1 - alpha / 2, len(points) - 1)) * stdev(points) / math.sqrt(len(points))
        interval = fmean(points) - margin, fmean(points) + margin
    lost, gained = [name for name in before if name not in after], sum(name not in before for name in after)
    loses_schedules = (
        bool(lost) and stats.binomtest(len(lost), len(lost) + gained, alternative="greater").pvalue < alpha / 2
    )

    def deviation(lengths: dict[str, list[float]]) -> float | None:
        return fmean(100 * fmean(lengths[name]) / paths[name] - 100 for name, _, _ in means) if means else None

    return Pairing(
        method=method,
        budget=budget,
        instances=len(points),
        old_deviation=deviation(before),
        new_deviation=deviation(after),
        change=fmean(points) if points else None,
        interval=interval,
        wins=sum(point < 0 for point in points),
        losses=sum(point > 0 for point in points),
        changed_most=sorted((it for it in changes if it.points), key=lambda it: -abs(it.points))[:_MOST_CHANGED],
        lost_schedules=lost,
        lost_proofs=[
            name for name in common if any(it.is_optimal for it in old[name]) > any(it.is_optimal for it in new[name])
        ],
        not_run=len(old) - len(common),
        is_worse=bool(loses_schedules) or (interval is not None and interval[0] > tolerance),
    )
