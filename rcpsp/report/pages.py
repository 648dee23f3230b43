"""Self-contained HTML pages and SVG charts. Everything that reaches a template is escaped."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from itertools import islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

from rcpsp.audit.entry import Entry
from rcpsp.audit.outcome import AuditReport
from rcpsp.audit.rules_writer import rule_lines
from rcpsp.model.answer import plain
from rcpsp.model.errors import RcpspError, location
from rcpsp.model.project import Project
from rcpsp.report import chart
from rcpsp.report.audit_text import FIGURE_HEADINGS, FIGURES_TITLE, figure_cells
from rcpsp.report.entry_text import headline, remarks
from rcpsp.report.overview import Overview
from rcpsp.results.schedule_writer import schedule_table
from rcpsp.solvers.options import Result
from rcpsp.system.terminal import percent, printable

if TYPE_CHECKING:
    from rcpsp.testing.failure import VerifyReport

MOST_ROWS = 6_000
FEWEST_ROWS = 50
MOST_CHARTS = 40


def _shown(value: object) -> object:
    if isinstance(value, Markup):
        return value
    if value is None:
        return ""
    return plain(value) if isinstance(value, Fraction) else printable(value)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rcpsp.report"),
        autoescape=True,
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(draw=chart.draw, headline=headline, remarks=remarks, location=location)
    environment.filters["percent"] = percent
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def _write(path: Path | None, template: str, **values: Any) -> None:
    if path:
        path.write_text(render(template, **values), encoding="utf-8")


def _write_chart(
    path: Path | None, project: Project | None, starts: Any, findings: Any = (), modes: Any = None
) -> None:
    if path and (project is None or starts is None):
        raise RcpspError(f"{path}: there is no schedule to draw.")
    if path and project:
        _write(path, "chart.svg", chart=chart.draw(project, starts, findings, modes))


def write_entry(entry: Entry, html: Path | None, svg: Path | None) -> None:
    _write(html, "check.html", entry=entry)
    _write_chart(svg, entry.subject.project if entry.subject else None, entry.starts, entry.findings, entry.modes)


def write_result(project: Project, result: Result, html: Path | None, svg: Path | None) -> None:
    headings, rows = schedule_table(project, result.starts, result.modes) if result.starts is not None else ([], [])
    _write(html, "solve.html", project=project, result=result, headings=headings, rows=rows)
    _write_chart(svg, project, result.starts, modes=result.modes)


def audit_page(report: AuditReport) -> str:
    overview = Overview(report)
    share = max(MOST_ROWS // max(len(overview.groups), 1), FEWEST_ROWS)
    rows = {group: group.worst_first()[:share] for group in overview.groups}
    faulty = [[entry for _, entry in pairs if entry.findings and entry.starts is not None] for pairs in rows.values()]
    # Each family's first, then each one's second, so that a long one cannot take them all.
    in_turn = (entry for entries in zip_longest(*faulty) for entry in entries if entry)
    charted = {id(entry) for entry in islice(in_turn, MOST_CHARTS)}
    return render(
        "audit.html",
        report=report,
        overview=overview,
        rows=rows,
        has_chart=lambda entry: id(entry) in charted,
        rule_lines=rule_lines,
        figures_title=FIGURES_TITLE,
        figure_headings=FIGURE_HEADINGS,
        figure_cells=figure_cells,
    )


def verify_page(report: VerifyReport) -> str:
    from rcpsp.testing.summary import coverage_lines, failure_headline, failure_table  # it loads Hypothesis

    return render(
        "verify.html",
        report=report,
        failure_table=failure_table,
        headline=failure_headline,
        coverage_lines=coverage_lines,
    )
