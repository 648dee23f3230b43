from pathlib import Path
from typing import Any

import click

from rcpsp.cli import shared
from rcpsp.experiments.presets import PRESETS
from rcpsp.golden.paper import TABLES
from rcpsp.solvers.options import Options
from rcpsp.system.progress import progress_display


@click.command("reproduce")
@click.option(
    "--preset",
    type=shared.choice(tuple(PRESETS)),
    default="quick",
    show_default=True,
    help="1 s, 30 s or the paper's 8 hours a run.",
)
@click.option("--time-limit", type=shared.SECONDS, help="For a run of Table I or II, in place of the preset's.")
@click.option("--runs", type=shared.POSITIVE, help="For Table III, in place of the preset's.")
@click.option("--max-schedules", type=shared.POSITIVE, help="For Table III, in place of the preset's.")
@click.option(
    "--table", "numerals", type=shared.choice(tuple(TABLES)), multiple=True, help="Only this table. Repeatable."
)
@click.option("--row", "rows", type=click.IntRange(1, 48), multiple=True, help="Only this row. Repeatable.")
@click.option("--out", type=shared.FOLDER, help="The folder of the runs.  [default: rcpsp-reproduce/PRESET]")
@click.option("--seed", type=click.IntRange(-(2**62), 2**62), default=0, show_default=True)
@shared.backend
@shared.threads
@shared.instances
@shared.jobs
@shared.scheduler
@shared.as_json
@shared.html
def command(
    preset: str,
    numerals: tuple[str, ...],
    rows: tuple[int, ...],
    out: Path | None,
    instances: tuple[str, ...],
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    html: Path | None,
    **flags: Any,
) -> int:
    """Rerun the paper's Tables I-III, and test its conclusions. The same command resumes.

    A disagreement with the paper is a result, and does not change the exit code.
    """
    from rcpsp.audit.options import AuditOptions
    from rcpsp.audit.outcome import exit_code
    from rcpsp.experiments.campaign import Workers
    from rcpsp.experiments.reproduction import reproduce
    from rcpsp.experiments.results import summary
    from rcpsp.report import experiments

    overrides = {name: flags.pop(name) for name in PRESETS[preset]._fields}
    chosen = PRESETS[preset]._replace(**{name: value for name, value in overrides.items() if value})
    resolver = AuditOptions(instances=instances).resolver()
    folder = out or Path("rcpsp-reproduce", preset)
    with progress_display() as progress:
        place = Workers(jobs=jobs, scheduler=scheduler, progress=progress)
        rerun = reproduce(
            chosen, Options(method="auto", **flags), resolver, folder, place, numerals or list(TABLES), rows
        )
    counts = summary(rerun.all_runs)
    if as_json:
        shared.print_json({"summary": counts, **rerun.to_dict()})
    else:
        experiments.show_reproduction(rerun)
    if html:
        shared.write(html, experiments.reproduction_page(rerun))
    return exit_code(counts)
