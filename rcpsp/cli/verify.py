from __future__ import annotations

import os
import random
import shlex
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from rcpsp.cli import shared
from rcpsp.instances.project_files import FORMATS
from rcpsp.model.errors import RcpspError
from rcpsp.system.progress import Progress, progress_display
from rcpsp.system.terminal import say

if TYPE_CHECKING:
    from rcpsp.testing.failure import VerifyReport

_FOR_BOTH = ("examples", "seed", "max_activities", "out", "jobs", "as_json", "html", "junit", "program")
_NOT_FOR_REPLAY = ("examples", "seed", "budget", "jobs", "as_json", "html", "junit", "program", "replay")


@click.command("verify", context_settings={"allow_interspersed_args": False})
@click.argument("program", nargs=-1, metavar="[-- COMMAND ...]")
@click.option("--examples", type=shared.POSITIVE, help="How many projects to try.  [default: 300; built-in: 200]")
@click.option("--seed", type=int, help="Repeat an earlier run. Random by default, and 0 where CI is set.")
@click.option("--max-activities", type=shared.POSITIVE, help="Real activities in any project, at most.")
@click.option("--min-activities", type=shared.POSITIVE, help="And at least.")
@click.option("--like", metavar="SET", help="Every project has the dimensions of j30, j10.mm, sm_j10 or such a set.")
@click.option(
    "--format", type=shared.choice(tuple(FORMATS)), help="Of the instance.  [default: by --instance-as, or sm, mm, sch]"
)
@click.option("--instance-as", multiple=True, metavar="PATH", help="For a program that reads a fixed path. Repeatable.")
@click.option("--answer-from", multiple=True, metavar="GLOB", help="The file it writes, stdout or stderr. Repeatable.")
@click.option("--copy", multiple=True, metavar="PATH", help="A file or folder that it needs beside it. Repeatable.")
@click.option("--ignore-exit-code", is_flag=True, help="Judge its answer whatever code it exits with.")
@click.option("--claims-only", is_flag=True, help="It states a makespan and no schedule.")
@click.option("--exact", is_flag=True, help="Every answer is claimed optimal.")
@click.option("--deterministic", is_flag=True, help="The same project must get the same answer twice.")
@click.option("--active", is_flag=True, help="No activity could start earlier on its own.")
@click.option("--max-gap", type=click.FloatRange(min=0), metavar="PERCENT", help="Above the optimum, at most.")
@click.option("--without", multiple=True, metavar="FEATURE", help="Leave out a feature, as a failure suggests.")
@click.option("--also", multiple=True, metavar="FEATURE", help="Add one, such as modes, time-lags or no-dummies.")
@click.option("--timeout", type=shared.SECONDS, default=10.0, show_default=True, help="For each call.")
@click.option("--budget", type=shared.SECONDS, help="For the whole run. The most telling projects come first.")
@click.option("--max-skipped", type=click.FloatRange(0, 100), metavar="PERCENT", help="Exit 2 if more get no answer.")
@click.option("--keep-going", is_flag=True, help="Report each distinct failure, not only the first.")
@click.option("--shrink-seconds", type=click.FloatRange(min=0), default=20.0, show_default=True)
@click.option(
    "--out",
    type=shared.FOLDER,
    default="rcpsp-failures",
    show_default=True,
    help="Failures are saved here, and tried first next time.",
)
@click.option("--replay", multiple=True, metavar="FILE", help="Try only this instance. Repeatable.")
@shared.reading
@shared.pattern
@shared.jobs
@shared.as_json
@shared.html
@shared.junit
@click.pass_context
def command(
    context: click.Context,
    /,
    program: tuple[str, ...],
    as_json: bool,
    html: Path | None,
    junit: Path | None,
    **flags: Any,
) -> int:
    """Property-test a solver, or with no COMMAND, the built-in solvers and the golden tables.

    {instance} in the command becomes a file's path. The answer is its stdout, or the file {output}, in any
    layout that 'check' reads. Lines such as 'makespan: 43' and 'status: optimal' are claims.
    """
    from rcpsp.testing.summary import show_verify

    if flags["seed"] is None:
        flags["seed"] = 0 if os.environ.get("CI") else random.randrange(10**6)
    with progress_display() as progress:
        report = _program(context, program, flags, progress) if program else _built_in(context, flags, progress)
    if as_json:
        shared.print_json(report.to_dict())
    else:
        show_verify(report)
    if html:
        from rcpsp.report.pages import verify_page

        shared.write(html, verify_page(report))
    if junit:
        from rcpsp.report.junit import verify_xml

        shared.write(junit, verify_xml(report))
    if report.failures:
        return 1
    return 0 if report.ok else 2


def _given(context: click.Context, ignored: tuple[str, ...]) -> list[click.Parameter]:
    return [
        parameter
        for parameter in context.command.params
        if parameter.name not in ignored
        and context.get_parameter_source(parameter.name or "") == ParameterSource.COMMANDLINE
    ]


def _built_in(context: click.Context, flags: dict[str, Any], progress: Progress) -> VerifyReport:
    from rcpsp.testing.builtin.self_test import DEFAULT_EXAMPLES, self_test

    if needless := _given(context, _FOR_BOTH):
        raise click.UsageError(f"{needless[0].opts[0]} needs a solver: rcpsp verify [OPTIONS] -- ./solver {{instance}}")
    flags["examples"] = flags["examples"] or DEFAULT_EXAMPLES
    return self_test(progress=progress, **{name: value for name, value in flags.items() if name in _FOR_BOTH})


def _program(
    context: click.Context, program: tuple[str, ...], flags: dict[str, Any], progress: Progress
) -> VerifyReport:
    from rcpsp.adapters.program import Program
    from rcpsp.system.working_folder import WorkingFolder
    from rcpsp.testing.external.verification import Callbacks, VerifyOptions, verify_solver
    from rcpsp.testing.user_api import set_up

    folder = WorkingFolder(**{name: flags.pop(name) for name in WorkingFolder.__dataclass_fields__})
    for name in ("without", "also"):
        flags[name] = [feature.strip().lower() for given in flags[name] for feature in given.split(",")]
    flags["examples"] = flags["examples"] or VerifyOptions.examples
    format = flags["format"] or folder.format_among(FORMATS)
    described = Program(program, format, shared.take_rule(flags), folder, flags.pop("ignore_exit_code"))
    try:
        solver, options = set_up(described, **flags)
    except ValueError as error:
        raise RcpspError(str(error)) from None
    callbacks = Callbacks(
        replay_command=partial(_replay_command, context), progress=progress, announce=partial(say, err=True)
    )
    return verify_solver(solver, options, callbacks)


def _replay_command(context: click.Context, paths: list[str]) -> str:
    words = ["rcpsp", "verify"]
    for parameter in _given(context, _NOT_FOR_REPLAY):
        words += shared.as_typed(parameter, context.params[parameter.name or ""])
    for path in paths:
        words += ["--replay", path]
    return shlex.join([*words, "--", *context.params["program"]])
