"""Solve all of j30 with our own solvers, and write data/j30_schedules.csv. An interrupted run resumes.

    python scripts/solve_j30.py INSTANCES CAMPAIGN_FOLDER [SECONDS]

The solvers are told nothing of the published optima.
"""

import os
import sys
from pathlib import Path

from rcpsp.audit.options import AuditOptions
from rcpsp.experiments.campaign import Place, Plan, run_campaign, select_instances
from rcpsp.report.progress import progress_display
from rcpsp.solvers.options import Options

instances, folder, *seconds = sys.argv[1:]
plan = Plan(methods=["auto"], seeds=[0], limits=Options(method="auto", time_limit=float(seconds[0] if seconds else 60)))
with progress_display() as progress:
    tasks = plan.tasks(select_instances(["j30"], AuditOptions(instances=(instances,)).subjects()))
    runs = run_campaign(tasks, Path(folder), Place(jobs=os.cpu_count() or 1, progress=progress))
rows = [
    f"{run['instance']},{run['makespan']},{run['status'] == 'optimal'},{' '.join(map(str, run['starts']))}\n"
    for run in runs
]
(Path(__file__).parent.parent / "data" / "j30_schedules.csv").write_text(
    "instance,makespan,proved,starts\n" + "".join(rows), newline="\n"
)
