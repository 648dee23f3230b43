from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from rcpsp.cli import shared
from rcpsp.instances.catalogue import PSPLIB
from rcpsp.instances.golden import paper
from rcpsp.instances.golden.bounds import GoldenRow, read_rows, set_summaries
from rcpsp.instances.golden.evidence import earned, evidence_of, figures_of, summary_of
from rcpsp.instances.library import Library
from rcpsp.instances.names import look_up
from rcpsp.report.progress import progress_display
from rcpsp.report.text import counted, say, say_capped, say_table

_SUMMARY = {
    "set": "set",
    "instances": "instances",
    "optimal": "closed",
    "proved": "proved here",
    "trusted": "trusted",
    "matched": "best known matched",
    "infeasible": "infeasible",
    "above_critical_path": "best over path, %",
    "kind": "kind",
    "date": "as of",
}


@click.command("tables")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--paper", "numeral", type=click.Choice(list(paper.TABLES), case_sensitive=False), help="Show a table of the paper."
)
@click.option("--schedule", is_flag=True, help="Print our best schedule of an instance of j30, j60, j90 or j120.")
@click.option("--certify", is_flag=True, help="Check our schedules, and make and check our certificates again.")
@click.option(
    "--out", type=shared.FOLDER, default="rcpsp-evidence", show_default=True, help="Where --certify resumes from."
)
@shared.instances
@shared.jobs
@shared.as_json
def command(
    names: tuple[str, ...], numeral: str | None, schedule: bool, certify: bool, as_json: bool, **where: Any
) -> int:
    """Look up the known bounds, or with no NAME, validate the golden tables.

    A NAME is an instance (j301_1, sm_j10/PSP1), a set (j60, MMLIB50), a pattern (j12016_*) or an instance file.
    """
    if not (names or numeral or schedule or certify):
        return _validate(as_json)
    found = [row for name in names for row in look_up(name)]
    if (schedule or certify) and not (found and all(map(earned, found))):
        raise click.UsageError(f"--{'certify' if certify else 'schedule'} needs instances of {', '.join(PSPLIB)}.")
    if certify:
        return _certify(found, as_json, **where)
    rows: list[dict[str, Any]] = [row.to_dict() | figures_of(row) for row in found]
    if schedule:
        rows = [{"instance": row.instance, "starts": list(evidence_of(row.set)[row.instance].starts)} for row in found]
    elif numeral:
        rows = read_rows(paper.TABLES[numeral])
    if as_json:
        shared.print_json({"rows": rows})
    elif schedule:
        for row in rows:
            say(f"instance: {row['instance']}")
            say(f"starts: {row['starts']}")
    else:
        say_table(list(rows[0]), [list(row.values()) for row in rows], indent="")
    return 0


def _certify(rows: list[GoldenRow], as_json: bool, instances: tuple[str, ...], out: Path, jobs: int) -> int:
    from rcpsp.experiments.recertifying import recertify

    with progress_display() as progress:
        outcomes = recertify(rows, Library(instances), out, jobs, progress)
    faults = [f"{outcome.instance}: {outcome.fault}" for outcome in outcomes if outcome.fault]
    proved = sum(outcome.is_optimal for outcome in outcomes)
    if as_json:
        shared.print_json({"ok": not faults, "proved": proved, "rows": [outcome._asdict() for outcome in outcomes]})
    elif faults:
        say(f"FAILED  {len(faults)} of {len(outcomes)} could not be confirmed. Please report it.", "red", bold=True)
        say_capped(faults, 50)
    else:
        checked = counted(len(outcomes), "instance")
        say(f"CERTIFIED  {checked}: each schedule and bound was checked; {proved} proved optimal", "green", bold=True)
    return 1 if faults else 0


def _validate(as_json: bool) -> int:
    from rcpsp.instances.golden.schemas import validate_tables

    faults = validate_tables()
    sets = [] if faults else [row | summary_of(row["set"]) for row in set_summaries()]
    if as_json:
        shared.print_json({"ok": not faults, "faults": [vars(fault) for fault in faults], "sets": sets})
    elif faults:
        say("The golden tables are damaged; reinstall rcpsp.", "red", bold=True)
        say_capped(faults, 50)
    else:
        say("The golden tables pass every check.", "green", bold=True)
        say_table(list(_SUMMARY.values()), [[row[key] for key in _SUMMARY] for row in sets])
    return 1 if faults else 0
