import click

from rcpsp.cli import shared
from rcpsp.golden.catalogue import PSPLIB, SETS, set_called
from rcpsp.system.storage import instance_cache
from rcpsp.system.terminal import say, say_table


@click.command("data")
@click.argument("names", nargs=-1, metavar="[SET]...")
@click.option(
    "--from", "origin", metavar="ARCHIVE|URL", help="A local archive or folder, or a URL, in place of PSPLIB's site."
)
@shared.as_json
def command(names: tuple[str, ...], origin: str | None, as_json: bool) -> int:
    """Put benchmark sets into your cache, or with no arguments, show what is there.

    A SET is one that 'rcpsp tables' lists; all means j30, j60, j90 and j120. Only PSPLIB's can be downloaded.
    An archive or URL may be given without --from.
    """
    from rcpsp.instances.fetching import cached_counts, fetch

    sets, origins = list[str](), [origin] if origin else []
    for name in names:
        if name.lower() == "all":
            sets += PSPLIB
        elif (found := set_called(name)) and not name.lower().endswith(".zip"):
            sets.append(found.name)
        else:
            origins.append(name)
    if len(origins) > 1 and sets:
        raise click.UsageError("The sets are those that 'rcpsp tables' lists, and they come from one archive or URL.")
    if sets and not origins:
        fetch(sets, None)
    for source in origins:
        fetch(sets, source)
    counts = cached_counts()
    if as_json:
        shared.print_json({"cache": str(instance_cache()), "sets": counts})
    else:
        say(f"Instances in {instance_cache()}")
        say_table(("set", "cached", "of"), [(name, count, SETS[name].count) for name, count in counts.items()])
        if not any(counts.values()):
            say("Run 'rcpsp data j30' to download a set, or 'rcpsp data --from ARCHIVE'.")
    return 0
