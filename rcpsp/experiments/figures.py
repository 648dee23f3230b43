"""The figures and curves by which methods are compared. Wrong answers count for nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np

from rcpsp.audit.figures import mean_deviation
from rcpsp.experiments.task import Run, is_sound

Curves = dict[str, list[tuple[float, float]]]
_SHORTEST_TIME = 1e-4
_TIME_SLACK = (1.1, 0.25)
"""A factor and some seconds, for a program's start and its last step."""


class MethodFigures(NamedTuple):
    """A method's figures. ``best`` is the best known makespan, or if none is published, the campaign's."""

    method: str
    set: str
    runs: int
    with_schedule: int
    optimal: int
    at_best: int
    above_critical_path: float | None
    above_best: float | None
    mean_seconds: float
    max_schedules: int | None = None
    overrun: str | None = None


class PairedTest(NamedTuple):
    """A test of two methods on the instances that both solved, each with its mean over the seeds."""

    first: str
    second: str
    instances: int
    first_better: int
    second_better: int
    p_value: float | None


def grouped(runs: Iterable[Run], key: Callable[[Run], Any]) -> dict[Any, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def budget_of(run: Run) -> int | None:
    budget: int | None = run["settings"]["max_schedules"]
    return budget


def overrun_of(runs: Sequence[Run]) -> str | None:
    """Say how many of these runs went past a limit, and by how much."""
    said = []
    for limit, spent, name, slack in (
        ("time_limit", "seconds", "time", _TIME_SLACK),
        ("max_schedules", "schedules", "schedule", (1, 0)),
    ):
        pairs = [(run[spent], run["settings"][limit]) for run in runs if run[spent] and run["settings"][limit]]
        if factors := [used / allowed for used, allowed in pairs if used > slack[0] * allowed + slack[1]]:
            said.append(
                f"{len(factors):,} of {len(runs):,} runs went over the {name} limit, up to {max(factors):.3g}-fold"
            )
    return "; ".join(said) or None


def wilcoxon(differences: Sequence[float]) -> float | None:
    """Return the two-sided p-value of the signed-rank test, ties left out. None if all are ties."""
    from scipy import stats

    unequal = [round(difference, 9) for difference in differences if round(difference, 9)]
    return float(stats.wilcoxon(unequal).pvalue) if unequal else None


class CampaignFigures:
    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs = runs
        self._has_budgets = len(set(map(budget_of, runs))) > 1
        self._sound = grouped(filter(is_sound, runs), self.label)
        self._best = {
            name: group[0]["best_known"] or min(run["makespan"] for run in group)
            for name, group in grouped(filter(is_sound, runs), lambda run: run["instance"]).items()
        }

    def label(self, run: Run) -> str:
        """Return the run's method, with its budget where the campaign has several."""
        has_one = self._has_budgets and budget_of(run)
        return f"{run['method']} at {budget_of(run):,}" if has_one else str(run["method"])

    def _gap(self, run: Run, makespan: float) -> float:
        best = self._best[run["instance"]]
        return float(100 * (makespan - best) / max(best, 1))

    def figures(self) -> list[MethodFigures]:
        rows = []
        groups = grouped(self.runs, lambda run: (run["method"], run["set"] or "other", budget_of(run)))
        for (method, set_name, budget), runs in groups.items():
            sound = list(filter(is_sound, runs))
            rows.append(
                MethodFigures(
                    method=method,
                    set=set_name,
                    runs=len(runs),
                    with_schedule=len(sound),
                    optimal=sum(run["status"] == "optimal" for run in sound),
                    at_best=sum(self._gap(run, run["makespan"]) <= 0 for run in sound),
                    above_critical_path=mean_deviation((run["makespan"], run["critical_path"]) for run in sound),
                    above_best=mean_deviation((run["makespan"], self._best[run["instance"]]) for run in sound),
                    mean_seconds=round(fmean(run["seconds"] for run in runs), 3),
                    max_schedules=budget,
                    overrun=overrun_of(runs),
                )
            )
        return rows

    def paired_tests(self) -> list[PairedTest]:
        gaps = {
            method: {
                name: fmean(self._gap(run, run["makespan"]) for run in seeds)
                for name, seeds in grouped(runs, lambda run: run["instance"]).items()
            }
            for method, runs in self._sound.items()
        }
        tests = []
        for first, second in combinations(gaps, 2):
            if budget_of(self._sound[first][0]) != budget_of(self._sound[second][0]):
                continue
            differences = [gap - gaps[second][name] for name, gap in gaps[first].items() if name in gaps[second]]
            wins, losses = sum(value < -1e-9 for value in differences), sum(value > 1e-9 for value in differences)
            tests.append(PairedTest(first, second, len(differences), wins, losses, wilcoxon(differences)))
        return tests

    def solved_against_time(self) -> Curves:
        """Return how many runs had reached the best makespan by each time."""
        curves = {}
        for method, runs in self._sound.items():
            times = sorted(_history(run)[-1][0] for run in runs if self._gap(run, run["makespan"]) <= 0)
            curves[method] = [(time, float(count)) for count, time in enumerate(times, 1)]
        return curves

    def convergence(self) -> Curves:
        """Return the mean gap, from when every run of the method has a schedule."""
        curves = {}
        for method, runs in self._sound.items():
            histories = list(map(_history, runs))
            first = max(history[0][0] for history in histories)
            times = np.geomspace(first, max(first, *(run["seconds"] for run in runs)), 60)
            total = np.zeros(len(times))
            for run, history in zip(runs, histories, strict=True):
                reached = np.searchsorted([time for time, _ in history], times * (1 + 1e-9), side="right") - 1
                total += np.array([self._gap(run, makespan) for _, makespan in history])[reached]
            curves[method] = list(zip(times.tolist(), (total / len(runs)).tolist(), strict=True))
        return curves

    def time_against_size(self) -> Curves:
        return {
            method: [
                (size, max(median(run["seconds"] for run in group), _SHORTEST_TIME))
                for size, group in sorted(grouped(runs, lambda run: run["activities"]).items())
            ]
            for method, runs in grouped(self.runs, self.label).items()
        }


def _history(run: Run) -> list[tuple[float, float]]:
    """Return the run's pairs of seconds and makespan. If it recorded no convergence, only the end is known."""
    points = [(seconds, makespan) for seconds, _, makespan in run["convergence"]] or [(run["seconds"], run["makespan"])]
    return [(max(seconds, _SHORTEST_TIME), makespan) for seconds, makespan in points]
