from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from rcpsp.audit.auditor import audit_paths
from rcpsp.audit.options import AuditOptions
from rcpsp.cli import shared
from rcpsp.report.audit_text import show_audit, warn_about
from rcpsp.report.progress import progress_display


@click.command("audit")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@shared.judging
@shared.allow_unchecked
@shared.as_json
@shared.html
@shared.junit
@shared.jobs
def command(
    paths: tuple[str, ...], allow_unchecked: bool, as_json: bool, html: Path | None, junit: Path | None, **flags: Any
) -> int:
    """Audit schedules and result tables, in files, folders and archives."""
    options = AuditOptions(reading=shared.take_read_options(flags), **flags)
    with progress_display() as progress:
        report = audit_paths(paths, options, progress)
    if as_json:
        shared.print_json(report.to_dict())
    else:
        show_audit(report)
    warn_about(report, allow_unchecked=allow_unchecked)
    if html:
        from rcpsp.report import pages

        shared.write(html, pages.audit_page(report))
    if junit:
        from rcpsp.report.junit import audit_xml

        shared.write(junit, audit_xml(report, allow_unchecked=allow_unchecked))
    return report.exit_code(allow_unchecked=allow_unchecked)
