import re
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from rcpsp.cli import shared
from rcpsp.golden import paper
from rcpsp.golden.bounds import GoldenRow, rows_of
from rcpsp.golden.catalogue import SETS, read_rows
from rcpsp.golden.evidence import evidence_for, is_record_bound, is_record_schedule, summary_of
from rcpsp.instances.resolver import Resolver, look_up
from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.system.progress import progress_display
from rcpsp.system.storage import write_atomically
from rcpsp.system.terminal import counted, percent, say, say_capped, say_table

_MEAN_COLOURS = {"impossible": "red", "below-best-known": "yellow", "plausible": "green"}
_SUMMARY = {
    "set": "set",
    "instances": "instances",
    "proved": "proved optimal",
    "proved_infeasible": "proved infeasible",
    "trusted": "trusted",
    "open": "open",
    "matched": "best known matched",
    "above_critical_path": "best over path, %",
    "kind": "kind",
    "date": "as of",
}
_RECORD_COLUMNS = ("set", "instance", "lower_bound", "upper_bound", "certified_bound", "our_makespan")


@click.command("tables")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--paper", "numeral", type=click.Choice(list(paper.TABLES), case_sensitive=False), help="Show a table of the paper."
)
@click.option("--schedule", is_flag=True, help="Print our best schedule of an instance.")
@click.option("--mean", metavar="PERCENT", help="Judge a published mean of a set, above the critical path.")
@click.option("--certify", is_flag=True, help="Check our schedules, and make and check our certificates again.")
@click.option("--keep", is_flag=True, help="With --certify, also save the certificates.")
@click.option("--records", is_flag=True, help="List where our evidence beats the published tables.")
@click.option(
    "--out",
    type=shared.FOLDER,
    default="rcpsp-evidence",
    show_default=True,
    help="Where --certify resumes from, and --records writes its files for SolutionsUpdate.",
)
@shared.submitter
@shared.instances
@shared.jobs
@shared.as_json
def command(
    names: tuple[str, ...],
    numeral: str | None,
    mean: str | None,
    schedule: bool,
    certify: bool,
    keep: bool,
    records: bool,
    out: Path,
    author: str,
    reference: str,
    instances: tuple[str, ...],
    jobs: int,
    as_json: bool,
) -> int:
    """Look up the known bounds, or with no NAME, validate the golden tables.

    A NAME is an instance (j301_1, sm_j10/PSP1), a set (j60, MMLIB50), a pattern (j12016_*) or an instance file.
    """
    if keep and not certify:
        raise click.UsageError("--keep needs --certify.")
    if mean is not None:
        return _judge_mean(names, mean, as_json)
    if not (names or numeral or schedule or certify or records):
        return _validate(as_json)
    found = [row for name in names for row in look_up(name)]
    if records:
        found = found or [row for name in SETS for row in rows_of(name).values()]
        found = [row for row in found if is_record_bound(row) or is_record_schedule(row)]
    elif (schedule or certify) and not found:
        raise click.UsageError(f"--{'certify' if certify else 'schedule'} needs a set or an instance, such as j301_1.")
    if certify:
        return _certify(found, Resolver(instances), out, jobs, keep, as_json)
    if schedule:
        _print_schedules(found, as_json)
    elif records:
        _list_records(found, out, author, reference, as_json)
    else:
        rows = read_rows(paper.TABLES[numeral]) if numeral else list(map(_figures, found))
        if as_json:
            shared.print_json({"rows": rows})
        else:
            say_table(list(rows[0]), [list(row.values()) for row in rows], indent="")
    return 0


def _figures(row: GoldenRow) -> dict[str, Any]:
    ours = evidence_for(row)
    return row.to_dict() | {
        "our_makespan": ours.makespan,
        "certified_bound": ours.lower_bound,
        "certified_infeasible": ours.infeasible,
        "conflicts": ours.conflicts,
    }


def _print_schedules(rows: list[GoldenRow], as_json: bool) -> None:
    schedules = {row.label: evidence_for(row).schedule for row in rows if evidence_for(row).makespan is not None}
    if not schedules:
        raise RcpspError("we have no schedule of that. Look it up without --schedule to see whether it is infeasible.")
    printed = [
        {"instance": label, "starts": list(it.starts or ())} | ({"modes": list(it.modes)} if it.modes else {})
        for label, it in schedules.items()
    ]
    if as_json:
        shared.print_json({"rows": printed})
    else:
        for key, value in (item for schedule in printed for item in schedule.items()):
            say(f"{key}: {value}")


def _list_records(rows: list[GoldenRow], out: Path, author: str, reference: str, as_json: bool) -> None:
    from rcpsp.experiments.solutions_update import record_submissions

    files = {out / name: text for name, text in record_submissions(rows, author, reference).items()}
    for path, text in files.items():
        write_atomically(path, text.encode(errors="backslashreplace"))
    records = list(map(_figures, rows))
    if as_json:
        shared.print_json({"rows": records, "submissions": list(map(str, files))})
        return
    say(f"Our evidence beats our copies of the published tables on {counted(len(rows), 'instance')}.", bold=True)
    if rows:
        say_table(_RECORD_COLUMNS, [[record[key] for key in _RECORD_COLUMNS] for record in records])
        say("Those copies have a date, so others may have got there first. Add --certify to check each again.")
    for path in files:
        say(f"For SolutionsUpdate: {path}")


def _judge_mean(names: tuple[str, ...], written: str, as_json: bool) -> int:
    from rcpsp.audit.figures import judge_mean

    number = re.fullmatch(r"\s*(-?\d{1,9}(?:[.,]\d{1,20})?)\s*%?", written)
    if not number:
        raise click.UsageError(f"--mean is {excerpt(written)}. Give a percentage, such as 31.5.")
    rows = look_up(names[0]) if len(names) == 1 else ()
    if all(row.infeasible or evidence_for(row).infeasible for row in rows):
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


def _certify(rows: list[GoldenRow], resolver: Resolver, out: Path, jobs: int, keep: bool, as_json: bool) -> int:
    from rcpsp.experiments.recertifying import recertify

    if not rows:
        raise RcpspError("there is no record among these, so nothing was checked. Leave out --records.")
    with progress_display() as progress:
        outcomes = recertify(rows, resolver, out, jobs, progress, keep)
    faults = [f"{outcome.instance}: {outcome.fault}" for outcome in outcomes if outcome.fault]
    proved = sum(outcome.is_optimal for outcome in outcomes)
    if as_json:
        shared.print_json({"ok": not faults, "proved": proved, "rows": [outcome._asdict() for outcome in outcomes]})
    elif faults:
        say(f"FAILED  {len(faults)} of {len(outcomes)} could not be confirmed. Please report it.", "red", bold=True)
        say_capped(faults, 50)
    else:
        checked, infeasible = counted(len(outcomes), "instance"), sum(outcome.infeasible for outcome in outcomes)
        settled = f"{proved} proved optimal" + (f", {infeasible} infeasible" if infeasible else "")
        say(f"CERTIFIED  {checked}: each schedule and bound was checked; {settled}", "green", bold=True)
    return 1 if faults else 0


def _validate(as_json: bool) -> int:
    from rcpsp.golden.schemas import validate_tables

    faults = validate_tables()
    sets = [] if faults else list(map(summary_of, SETS))
    if as_json:
        shared.print_json({"ok": not faults, "faults": [vars(fault) for fault in faults], "sets": sets})
    elif faults:
        say("The golden tables are damaged; reinstall rcpsp.", "red", bold=True)
        say_capped(faults, 50)
    else:
        say("The golden tables pass every check.", "green", bold=True)
        say_table(list(_SUMMARY.values()), [[row[key] for key in _SUMMARY] for row in sets])
        say("Proved rests on our own checked schedule and certificate; trusted needs somebody's table as well.")
    return 1 if faults else 0
