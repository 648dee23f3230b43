import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from rcpsp.audit.auditor import AuditInterrupted, audit_paths
from rcpsp.audit.options import AuditOptions
from rcpsp.audit.outcome import AuditReport
from rcpsp.audit.rules_writer import add_drafts
from rcpsp.cli import shared
from rcpsp.report.audit_json import audit_json
from rcpsp.report.audit_text import show_audit, warn_about
from rcpsp.results.rule import Problem
from rcpsp.results.rules_file import read_rules
from rcpsp.system.progress import progress_display

_ONLY_SHOWN = ("paths", "in_full", "as_json", "draft", "review", "markdown", "html", "junit", "jobs", "out")


@click.command("audit")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@shared.judging
@click.option("--for-instance", "instance", metavar="NAME", help="The instance of results that name none.")
@click.option("--rules", metavar="FILE", help="TOML that gives reading flags for each glob of files.")
@click.option("--rules-only", is_flag=True, help="Draft nothing: read only by the complete rules of --rules.")
@click.option("--draft", type=shared.OUTPUT, help="Add the rules by which everything was read to this file.")
@click.option("--review", type=shared.OUTPUT, help="Ask about each unconfirmed family, and keep the answers here.")
@click.option("--problem", type=shared.choice(tuple(map(str, Problem))), help="The problem that all files are about.")
@click.option("--exclude", multiple=True, metavar="GLOB", help="Leave these files out. Repeatable.")
@click.option("--only", multiple=True, metavar="GLOB", help="Read only these files. Repeatable.")
@click.option("--all", "in_full", is_flag=True, help="List every file and series, not only the first.")
@shared.allow_unchecked
@shared.as_json
@shared.html
@click.option("--markdown", type=shared.OUTPUT, help="Write a short note for the results' author.")
@shared.junit
@shared.jobs
def command(
    paths: tuple[str, ...],
    allow_unchecked: bool,
    in_full: bool,
    as_json: bool,
    draft: Path | None,
    review: Path | None,
    markdown: Path | None,
    html: Path | None,
    junit: Path | None,
    **flags: Any,
) -> int:
    """Audit schedules and result tables, in files, folders and archives."""
    options = AuditOptions(reading=shared.take_rule(flags), **flags)
    report = _reviewed(paths, options, review) if review else _audited(paths, options)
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
    if markdown:
        from rcpsp.report.audit_note import audit_note

        shared.write(markdown, audit_note(report, _repetition(paths, review if review and review.exists() else None)))
    if junit:
        from rcpsp.report.junit import audit_xml

        shared.write(junit, audit_xml(report, allow_unchecked=allow_unchecked))
    if report.partial:
        raise click.Abort
    return report.exit_code(allow_unchecked=allow_unchecked)


def _audited(paths: Sequence[str], options: AuditOptions) -> AuditReport:
    try:
        with progress_display() as progress:
            return audit_paths(paths, options, progress)
    except AuditInterrupted as interruption:
        return interruption.report


def _reviewed(paths: Sequence[str], options: AuditOptions, answers: Path) -> AuditReport:
    from rcpsp.cli.review import review

    if not _has_a_terminal():
        raise click.UsageError(
            f"--review asks on a terminal, and there is none. Write the rules with --draft {answers}, "
            f"set confirmed = true in those that are right, and give --rules {answers}."
        )
    if options.rules and Path(options.rules).resolve() != answers.resolve():
        raise click.UsageError("--review reads and extends its own rules file. Leave out --rules.")

    def by_the_answers(only: Sequence[str] = options.only) -> AuditReport:
        has_rules = answers.exists() and read_rules(answers, may_be_empty=True)
        return _audited(paths, replace(options, rules=answers if has_rules else None, only=tuple(only)))

    report = by_the_answers()
    return by_the_answers() if not report.partial and review(answers, report, by_the_answers) else report


def _has_a_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _repetition(paths: Sequence[str], answers: Path | None) -> list[str]:
    """Return the command that gives the same verdicts."""
    context = click.get_current_context()
    words = ["rcpsp", "audit", *paths]
    for option in context.command.params:
        value = answers if answers and option.name == "rules" else context.params[option.name or ""]
        if option.name not in _ONLY_SHOWN:
            words += shared.as_typed(option, value)
    return words
