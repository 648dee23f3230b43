from __future__ import annotations

import click

from rcpsp.cli import shared
from rcpsp.instances.psplib_names import GROUPS, names_in_set
from rcpsp.report.text import say, say_table
from rcpsp.system.storage import instance_cache


@click.command("data")
@click.argument("names", nargs=-1, metavar="[SET]...")
@click.option(
    "--from", "origin", metavar="ARCHIVE|URL", help="A local archive or folder, or a URL, in place of PSPLIB's site."
)
@shared.as_json
def command(names: tuple[str, ...], origin: str | None, as_json: bool) -> int:
    """Put PSPLIB's sets into your cache, or with no arguments, show what is there.

    A SET is j30, j60, j90, j120 or all. An archive or URL may be given without --from.
    """
    from rcpsp.instances.fetching import cached_counts, fetch

    sets = [name for name in GROUPS if {name, "all"} & set(map(str.lower, names))]
    origins = [name for name in (*names, origin) if name and name.lower() not in (*GROUPS, "all")]
    if len(origins) > 1 and sets:
        raise click.UsageError(f"The sets are {', '.join(GROUPS)}, and they come from one archive or URL.")
    if sets and not origins:
        fetch(sets, None)
    for source in origins:
        fetch(sets, source)
    counts = cached_counts()
    if as_json:
        shared.print_json({"cache": str(instance_cache()), "sets": counts})
    else:
        say(f"Instances in {instance_cache()}")
        say_table(("set", "cached", "of"), [(name, count, len(names_in_set(name))) for name, count in counts.items()])
        if not any(counts.values()):
            say("Run 'rcpsp data j30' to download a set, or 'rcpsp data --from ARCHIVE'.")
    return 0
