import sys
from pathlib import Path
from typing import Any

import click

from rcpsp.audit.one_schedule import check_source
from rcpsp.audit.options import AuditOptions
from rcpsp.audit.verdicts import unchecked
from rcpsp.cli import shared
from rcpsp.inputs.sources import Source, file_source, read_limited
from rcpsp.instances.resolver import Resolver
from rcpsp.model.errors import RcpspError, location
from rcpsp.report.entry_text import show_entry, suspicion_note
from rcpsp.system.terminal import say


@click.command("check")
@click.argument("instance")
@click.argument("schedule")
@shared.judging
@click.option("--certificate", metavar="FILE", help="A proof for the schedule's claims.")
@shared.as_json
@shared.html
@shared.svg
def command(instance: str, schedule: str, as_json: bool, html: Path | None, svg: Path | None, **flags: Any) -> int:
    """Check one schedule, and explain the verdict.

    INSTANCE is a file, or a name such as j301_1 or sm_j10/PSP1. SCHEDULE is a file, or - for standard input.
    """
    options = AuditOptions(reading=shared.take_rule(flags), **flags)
    source = Source("-", lambda: read_limited("-", sys.stdin.buffer)) if schedule == "-" else file_source(schedule)
    try:
        entry = check_source(Resolver(options.instances).load(instance, options.reading.set_name), source, options)
    except RcpspError as error:
        if as_json:
            shared.print_json(unchecked(schedule, None, str(error), instance).to_dict())
        raise
    if as_json:
        shared.print_json(entry.to_dict())
    if entry.verdict == "unchecked":
        raise RcpspError(f"{location(entry.source, entry.line)}: {entry.reason}{suspicion_note(entry)}")
    if not as_json:
        show_entry(entry)
    elif entry.table_error:
        say(entry.table_error, "red", err=True)
    if html or svg:
        from rcpsp.report import pages

        pages.write_entry(entry, html, svg)
    return 1 if entry.verdict == "wrong" else 0
