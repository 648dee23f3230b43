from __future__ import annotations

import click

from rcpsp.cli import shared
from rcpsp.golden import paper
from rcpsp.golden.bounds import GoldenRow, look_up, read_rows, set_summaries
from rcpsp.report.text import say, say_capped, say_table


@click.command("tables")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--paper", "numeral", type=click.Choice(list(paper.TABLES), case_sensitive=False), help="Show a table of the paper."
)
@shared.as_json
def command(names: tuple[str, ...], numeral: str | None, as_json: bool) -> int:
    """Look up the known bounds, or with no NAME, validate the golden tables.

    A NAME is an instance (j301_1), a set (j60), a pattern (j12016_*) or an instance file.
    """
    if names or numeral:
        rows = (
            read_rows(paper.TABLES[numeral]) if numeral else [row._asdict() for name in names for row in look_up(name)]
        )
        if as_json:
            shared.print_json({"rows": rows})
        else:
            say_table(list(rows[0]) if numeral else GoldenRow._fields, [list(row.values()) for row in rows], indent="")
        return 0

    from rcpsp.golden.schemas import validate_tables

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
            ("set", "instances", "closed", "best known above critical path, %"), [list(row.values()) for row in sets]
        )
    return 1 if faults else 0
