from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from rcpsp.audit.auditor import AuditInterrupted, audit_paths
from rcpsp.audit.families import add_drafts
from rcpsp.audit.options import AuditOptions
from rcpsp.cli import shared
from rcpsp.report.audit_json import audit_json
from rcpsp.report.audit_text import show_audit, warn_about
from rcpsp.report.progress import progress_display
from rcpsp.results.rule import Problem


@click.command("audit")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@shared.judging
@click.option("--for-instance", "instance", metavar="NAME", help="The instance of results that name none.")
@click.option("--rules", metavar="FILE", help="TOML that gives reading flags for each glob of files.")
@click.option("--rules-only", is_flag=True, help="Draft nothing: read only by the complete rules of --rules.")
@click.option("--draft", type=shared.OUTPUT, help="Add the rules by which everything was read to this file.")
@click.option("--problem", type=shared.choice(tuple(map(str, Problem))), help="The problem that all files are about.")
@click.option("--exclude", multiple=True, metavar="GLOB", help="Leave these files out. Repeatable.")
@click.option("--all", "in_full", is_flag=True, help="List every file and series, not only the first.")
@shared.allow_unchecked
@shared.as_json
@shared.html
@shared.junit
@shared.jobs
def command(
    paths: tuple[str, ...],
    allow_unchecked: bool,
    in_full: bool,
    as_json: bool,
    draft: Path | None,
    html: Path | None,
    junit: Path | None,
    **flags: Any,
) -> int:
    """Audit schedules and result tables, in files, folders and archives."""
    options = AuditOptions(reading=shared.take_rule(flags), **flags)
    try:
        with progress_display() as progress:
            report = audit_paths(paths, options, progress)
    except AuditInterrupted as interruption:
        report = interruption.report
    if as_json:
        for piece in audit_json(report, {"version": shared.JSON_VERSION}):
            click.echo(piece, nl=False, color=True)  # JSON has no colours for click to search for and strip
        click.echo()
    else:
        show_audit(report, in_full=in_full)
    warn_about(report, allow_unchecked=allow_unchecked)
    if draft and not report.partial:
        add_drafts(draft, report.families)
    if html:
        from rcpsp.report import pages

        shared.write(html, pages.audit_page(report))
    if junit:
        from rcpsp.report.junit import audit_xml

        shared.write(junit, audit_xml(report, allow_unchecked=allow_unchecked))
    if report.partial:
        raise click.Abort
    return report.exit_code(allow_unchecked=allow_unchecked)
