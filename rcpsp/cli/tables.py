from __future__ import annotations

from typing import Any

import click

from rcpsp.cli import shared
from rcpsp.instances.golden import paper
from rcpsp.instances.golden.bounds import own_schedules, read_rows, set_summaries
from rcpsp.instances.names import look_up
from rcpsp.report.text import say, say_capped, say_table


@click.command("tables")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--paper", "numeral", type=click.Choice(list(paper.TABLES), case_sensitive=False), help="Show a table of the paper."
)
@click.option("--schedule", is_flag=True, help="Print our optimal schedule of a j30 instance.")
@shared.as_json
def command(names: tuple[str, ...], numeral: str | None, schedule: bool, as_json: bool) -> int:
    """Look up the known bounds, or with no NAME, validate the golden tables.

    A NAME is an instance (j301_1, sm_j10/PSP1), a set (j60, MMLIB50), a pattern (j12016_*) or an instance file.
    """
    if not (names or numeral or schedule):
        return _validate(as_json)
    rows: list[dict[str, Any]] = [row.to_dict() for name in names for row in look_up(name)]
    if schedule:
        if not rows or any(row["set"] != "j30" for row in rows):
            raise click.UsageError("--schedule needs instances of j30.")
        rows = [{"instance": row["instance"], "starts": list(own_schedules()[row["instance"]])} for row in rows]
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


def _validate(as_json: bool) -> int:
    from rcpsp.instances.golden.schemas import validate_tables

    faults = validate_tables()
    sets = [] if faults else set_summaries()
    if as_json:
        shared.print_json({"ok": not faults, "faults": [vars(fault) for fault in faults], "sets": sets})
    elif faults:
        say("The golden tables are damaged; reinstall rcpsp.", "red", bold=True)
        say_capped(faults, 50)
    else:
        say("The golden tables pass every check.", "green", bold=True)
        say_table(
            ("set", "instances", "closed", "best known above critical path, %", "infeasible", "kind", "as of"),
            [list(row.values())[:-1] for row in sets],
        )
    return 1 if faults else 0
