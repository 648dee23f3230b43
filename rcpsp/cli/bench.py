import re
import shlex
from functools import partial
from pathlib import Path
from typing import Any

import click

from rcpsp.cli import shared
from rcpsp.instances.project_files import FORMATS
from rcpsp.solvers.options import Options
from rcpsp.system.progress import progress_display


class _WithTrailingCommand(click.Command):
    """A command for which ``-- ./solver {instance}`` is one more --method, as in `verify`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if "--" in args:
            cut = args.index("--")
            args = [*args[:cut], "--method", shlex.join(args[cut + 1 :]) + " "]
        return super().parse_args(ctx, args)


@click.command("bench", cls=_WithTrailingCommand)
@click.argument("selectors", nargs=-1, required=True, metavar="SET... [-- COMMAND ...]")
@click.option(
    "--method",
    "methods",
    multiple=True,
    required=True,
    help="One of solve's, or '[NAME=]./solver {instance}'. Repeatable.",
)
@click.option("--out", type=shared.FOLDER, required=True, help="The campaign's folder.")
@shared.limits
@click.option("--max-schedules", "budgets", multiple=True, metavar="N[,N...]", help="Each budget is run. Repeatable.")
@click.option("--afresh", is_flag=True, help="Set aside the stored runs of these methods, and make them anew.")
@shared.submitter
@click.option("--seeds", type=shared.POSITIVE, default=1, show_default=True, help="How many runs of each.")
@click.option("--seed", type=click.IntRange(-(2**62), 2**62), default=0, show_default=True, help="The first of them.")
@click.option(
    "--timeout", type=shared.SECONDS, help="When a run counts as hung. By default about twice the time limit."
)
@click.option("--format", type=shared.choice(tuple(FORMATS)), help="Of {instance}.  [default: sm, mm or sch]")
@shared.reading
@shared.instances
@shared.bounds
@shared.jobs
@shared.scheduler
@shared.allow_unchecked
@shared.as_json
def command(
    selectors: tuple[str, ...],
    methods: tuple[str, ...],
    out: Path,
    budgets: tuple[str, ...],
    afresh: bool,
    author: str,
    reference: str,
    seeds: int,
    timeout: float | None,
    format: str | None,
    instances: tuple[str, ...],
    bounds: tuple[str, ...],
    jobs: int,
    scheduler: str | None,
    allow_unchecked: bool,
    as_json: bool,
    **flags: Any,
) -> int:
    """Run methods x instances x seeds, check every answer, and compare. The same command resumes, and
    methods, seeds and budgets can be added.

    A SET is a set (j30, j10.mm), name or pattern (j120*_1), or a file, folder or archive of instances.
    A command may have {instance}, {output}, {seed}, {time_limit}, {max_schedules} and {threads}.
    """
    from rcpsp.audit.options import AuditOptions
    from rcpsp.audit.outcome import exit_code
    from rcpsp.experiments.campaign import Plan, Workers, run_campaign, select_instances
    from rcpsp.report import experiments

    reading, limits = shared.take_rule(flags), Options(method="auto", **flags)
    plan = Plan(
        methods=methods,
        seeds=range(limits.seed, limits.seed + seeds),
        limits=limits,
        budgets=_budgets(budgets),
        timeout=timeout,
        format=format,
        reading=reading,
    )
    tasks = plan.tasks(select_instances(selectors, AuditOptions(instances=instances, bounds=bounds).resolver()))
    with progress_display() as progress:
        place = Workers(jobs=jobs, scheduler=scheduler, progress=progress)
        write = partial(experiments.write_campaign_files, author=author, reference=reference)
        campaign = run_campaign(tasks, out, place, then=write, afresh=afresh)
    if as_json:
        shared.print_json(experiments.campaign_document(campaign))
    else:
        experiments.show_campaign(campaign)
    return exit_code(campaign.summary, allow_unchecked=allow_unchecked)


def _budgets(given: tuple[str, ...]) -> list[int]:
    words = [word.strip() for text in given for word in text.split(",")]
    if not all(re.fullmatch(r"[1-9][0-9_]{0,17}(?<!_)", word) for word in words):
        raise click.BadParameter(
            "give whole numbers above 0, with no thousands separator: 1000,5000", param_hint="--max-schedules"
        )
    return [int(word.replace("_", "")) for word in words]
