from __future__ import annotations

import re
from decimal import Decimal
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
from rcpsp.model.errors import excerpt
from rcpsp.report.progress import progress_display
from rcpsp.report.text import counted, percent, say, say_capped, say_table

_MEAN_COLOURS = {"impossible": "red", "below-best-known": "yellow", "plausible": "green"}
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
@click.option("--mean", metavar="PERCENT", help="Judge a published mean of a set, above the critical path.")
@click.option("--certify", is_flag=True, help="Check our schedules, and make and check our certificates again.")
@click.option(
    "--out", type=shared.FOLDER, default="rcpsp-evidence", show_default=True, help="Where --certify resumes from."
)
@shared.instances
@shared.jobs
@shared.as_json
def command(
    names: tuple[str, ...],
    numeral: str | None,
    mean: str | None,
    schedule: bool,
    certify: bool,
    as_json: bool,
    **where: Any,
) -> int:
    """Look up the known bounds, or with no NAME, validate the golden tables.

    A NAME is an instance (j301_1, sm_j10/PSP1), a set (j60, MMLIB50), a pattern (j12016_*) or an instance file.
    """
    if mean is not None:
        return _judge_mean(names, mean, as_json)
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


def _judge_mean(names: tuple[str, ...], written: str, as_json: bool) -> int:
    from rcpsp.audit.figures import judge_mean

    number = re.fullmatch(r"\s*(-?\d{1,9}(?:[.,]\d{1,20})?)\s*%?", written)
    if not number:
        raise click.UsageError(f"--mean is {excerpt(written)}. Give a percentage, such as 31.5.")
    rows = look_up(names[0]) if len(names) == 1 else ()
    if all(row.infeasible for row in rows):
        raise click.UsageError("--mean needs one set that has schedules, as in 'rcpsp tables j120 --mean 31.5'.")
    stated = Decimal(number[1].replace(",", "."))
    judged = judge_mean(rows, stated)
    if as_json:
        shared.print_json({"set": names[0], "mean": float(stated), **judged._asdict()})
    else:
        opening = f"{judged.verdict.upper().replace('-', ' ')}  {stated}% above the critical path on {names[0]}"
        say(opening, _MEAN_COLOURS[judged.verdict], bold=True)
        say(
            f"  The lower bounds of its {counted(judged.instances, 'instance')} average {percent(judged.lower_bounds)}."
        )
        if judged.best_known is not None:
            say(f"  The best known makespans average {percent(judged.best_known)}.")
        if judged.verdict != "plausible":
            say("  Check that the mean is of all these instances, and not measured from the optima or best known.")
    return 1 if judged.verdict == "impossible" else 0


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
