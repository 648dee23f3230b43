"""A campaign's methods among the published heuristics, by the mean deviation at a number of schedules."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rcpsp.audit.figures import mean_deviation
from rcpsp.experiments.figures import budget_of, grouped
from rcpsp.experiments.task import Run, is_sound
from rcpsp.golden.bounds import rows_of
from rcpsp.golden.catalogue import DATA

BUDGETS = (1000, 5000, 50_000)
REFERENCES = {"j30": "the optimum", "j60": "the critical path", "j120": "the critical path"}
CREDIT = (
    "The published figures are those of Kolisch and Hartmann's survey (2006) and of later papers up to 2018, "
    "taken from a secondary compilation, marcbara/brdeh-ils-rcpsp. Later methods are missing, "
    "so to beat every row is no record."
)


class MethodRow(NamedTuple):
    """One method's row. ``deviations`` are in percent, by budget."""

    name: str
    deviations: dict[int, float]
    is_ours: bool = False


class Ranking(NamedTuple):
    """The rows are sorted by the largest budget that the campaign has. ``notes`` say what was left out, and why."""

    set: str
    rows: list[MethodRow]
    budget: int | None
    notes: list[str]

    def rank(self, row: MethodRow, budget: int) -> int:
        """Return the row's place among the published ones."""
        published = (other.deviations.get(budget) for other in self.rows if not other.is_ours)
        return 1 + sum(value is not None and value < round(row.deviations[budget], 2) for value in published)


def _published(set_name: str) -> list[MethodRow]:
    deviations: defaultdict[str, dict[int, float]] = defaultdict(dict)
    with (DATA / "published_heuristics.csv").open(encoding="utf-8") as stream:
        for row in (row for row in csv.DictReader(stream) if row["set"] == set_name):
            name = f"{row['authors']} ({row['year']}), {row['approach']}"
            deviations[name][int(row["schedules"])] = float(row["deviation"])
    return [MethodRow(*pair) for pair in deviations.items()]


def rankings(runs: Sequence[Run]) -> Iterator[Ranking]:
    """Yield one for each set that the campaign has at a budget of the literature's. Only whole sets are ranked."""
    comparable = (run for run in runs if run["set"] in REFERENCES and budget_of(run) in BUDGETS)
    for set_name, on_the_set in grouped(comparable, lambda run: run["set"]).items():
        ours: defaultdict[str, dict[int, float]] = defaultdict(dict)
        notes = []
        reference = "best_known" if set_name == "j30" else "critical_path"
        for (method, budget), own in grouped(on_the_set, lambda run: (run["method"], budget_of(run))).items():
            if reason := _why_not_ranked(own, len(rows_of(set_name)), budget):
                notes.append(f"{method} is not ranked: {reason}.")
                continue
            ours[method][budget] = mean_deviation((run["makespan"], run[reference]) for run in own) or 0
            if any(run["schedules"] is None for run in own):
                notes.append(f"{method} does not state how many schedules it generates, so that is taken on trust.")
        largest = max((budget for deviations in ours.values() for budget in deviations), default=None)
        rows = [*_published(set_name), *(MethodRow(*pair, is_ours=True) for pair in ours.items())] if ours else []
        rows.sort(key=lambda row: row.deviations.get(largest or 0, float("inf")))
        yield Ranking(set_name, rows, largest, list(dict.fromkeys(notes)))


def _why_not_ranked(runs: Sequence[Run], size: int, budget: int) -> str | None:
    fewest = min(map(len, grouped(runs, lambda run: run["seed"]).values()))
    if fewest < size:
        return f"it has {fewest} of the set's {size} instances"
    if not all(map(is_sound, runs)):
        return "some of its runs are wrong, or have no schedule"
    return "it went over the limit of schedules" if any((run["schedules"] or 0) > budget for run in runs) else None
