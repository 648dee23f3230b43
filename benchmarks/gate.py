"""How often `rcpsp compare` fails a solver that has not changed, and one that has lost 0.3 points.

It stores 24 runs of ga-hybrid on each of 120 instances of j120, and deals them out into two campaigns, again and again.
The loss is one more period on runs that are drawn at random, as many as make 0.3 points on average.
"""

from collections import defaultdict
from random import Random
from statistics import fmean

from common import HERE, data_folder, report

import rcpsp
from rcpsp.experiments.comparison import compared
from rcpsp.experiments.result_files import compared_runs

STORED_SEEDS, TRIALS, LOSS = 24, 2000, 0.3
BUDGETS = (1000, 5000)


def shares_that_fail(runs_of: dict, seeds: int, random: Random) -> tuple[float, float]:
    chance = LOSS / fmean(100 / runs[0].critical_path for runs in runs_of.values())
    alarms = catches = 0
    for _ in range(TRIALS):
        dealt = [random.sample(runs, 2 * seeds) for runs in runs_of.values()]
        old, new = ([run for runs in dealt for run in runs[half::2]] for half in (0, 1))
        worse = [
            run._replace(makespan=run.makespan + 1, is_optimal=False) if random.random() < chance else run
            for run in new
        ]
        alarms += not compared(old, new, 0)
        catches += not compared(old, worse, 0)
    return alarms / TRIALS, catches / TRIALS


if __name__ == "__main__":
    folder = HERE / "results" / "gate"
    sets, places = ["j120*_3", "j120*_4"], data_folder() / "psplib"
    rcpsp.bench("ga-hybrid", sets, seeds=STORED_SEEDS, max_schedules=BUDGETS, instances=places, out=folder, jobs=2)
    by_budget = defaultdict(lambda: defaultdict(list))
    for outcome in compared_runs(folder):
        by_budget[outcome.budget][outcome.instance].append(outcome)
    for budget, runs_of in by_budget.items():
        for seeds in (1, 3, 5):
            alarms, catches = shares_that_fail(runs_of, seeds, Random(0))
            report(f"{budget}, {seeds} seeds: false alarms in 100", 100 * alarms, at_most=1)
            report(f"{budget}, {seeds} seeds: losses caught in 100", 100 * catches, at_least=90)
