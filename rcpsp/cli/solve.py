import json
from pathlib import Path
from typing import Any

import click

from rcpsp.cli import shared
from rcpsp.instances.resolver import Resolver
from rcpsp.report.solve_text import convergence_display, show_result
from rcpsp.results.certificate_files import write_certificate
from rcpsp.results.schedule_writer import format_schedule
from rcpsp.solvers.api import solve
from rcpsp.solvers.options import METHODS, GeneticSettings
from rcpsp.system.terminal import say


@click.command("solve")
@click.argument("instance")
@click.option("--method", type=shared.choice(METHODS), default="auto", show_default=True)
@shared.limits
@shared.max_schedules
@shared.max_conflicts
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--target", type=click.IntRange(min=0), help="Stop at a makespan this short.")
@click.option("--horizon", type=click.IntRange(min=0), help="As --plain, but with this horizon.")
@click.option(
    "--population", type=click.IntRange(min=3), default=GeneticSettings().population, help="For the paper's GAs."
)
@click.option("--output", type=shared.OUTPUT, help="Write the schedule: as JSON, CSV or text, by its suffix.")
@click.option("--certificate", type=shared.OUTPUT, help="Write a checked proof of the lower bound.")
@shared.instances
@shared.as_json
@shared.html
@shared.svg
def command(
    instance: str,
    instances: tuple[str, ...],
    population: int,
    output: Path | None,
    certificate: Path | None,
    as_json: bool,
    html: Path | None,
    svg: Path | None,
    **options: Any,
) -> int:
    """Find a short schedule, and prove it optimal where time allows.

    INSTANCE is a file or a PSPLIB name such as j301_1. Ctrl-C gives the best so far.
    """
    shared.require_different(instance, output, certificate, html, svg)
    project = Resolver(instances).load(instance)
    with convergence_display() as listener:
        result = solve(
            project,
            genetic=GeneticSettings(population=population),
            on_improvement=listener,
            certify=bool(certificate),
            **options,
        )
    for note in result.notes:
        say(f"Note: {note}", err=True)
    document = {"instance": project.name, **result.to_dict()}
    if as_json:
        shared.print_json(document)
    else:
        show_result(project, result)
    if output and output.suffix.lower() == ".json":
        shared.write(output, json.dumps({"version": shared.JSON_VERSION, **document}) + "\n")
    elif output and output.suffix.lower() == ".csv":
        shared.write(output, format_schedule(project, result.starts, ",", modes=result.modes))
    elif output:
        claims = {name: document[name] for name in ("instance", "status", "makespan", "lower_bound")}
        shared.write(output, format_schedule(project, result.starts, modes=result.modes, **claims))
    if certificate and result.certificate:
        write_certificate(certificate, result.certificate)
    if html or svg:
        from rcpsp.report import pages

        pages.write_result(project, result, html, svg)
    for path in filter(None, (output, certificate, html, svg)):
        say(f"Wrote {path}", err=True)
    return 2 if result.status == "unknown" else 0
