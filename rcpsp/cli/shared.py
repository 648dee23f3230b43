"""Options that mean the same in several commands."""

import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import click

from rcpsp.results.rule import DUMMIES, LAYOUTS, PATTERN_GROUPS, Rule
from rcpsp.solvers.options import BACKENDS

Command = TypeVar("Command", bound=Callable[..., Any])

JSON_VERSION = 1
POSITIVE = click.IntRange(min=1)


class _Seconds(click.types.FloatParamType):
    name = "seconds"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        seconds: float = super().convert(value, param, ctx)
        if math.isnan(seconds) or seconds <= 0:
            self.fail(f"{value} is not a time above 0.", param, ctx)
        return seconds


class _OutputFile(click.Path):
    """An output path, which is checked before the work and not after it."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(str(super().convert(value, param, ctx)))
        path.parent.mkdir(parents=True, exist_ok=True)
        return path


SECONDS = _Seconds()
FOLDER = click.Path(file_okay=False, path_type=Path)
OUTPUT = _OutputFile(dir_okay=False, writable=True)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def choice(values: tuple[str, ...]) -> click.Choice[str]:
    return click.Choice(values, case_sensitive=False)


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document, and nothing else.")
instances = click.option(
    "--instances", multiple=True, metavar="PATH", help="A folder or archive of instances. Repeatable."
)
html = click.option("--html", type=OUTPUT, help="Write a self-contained page.")
svg = click.option("--svg", type=OUTPUT, help="Write the chart alone.")
junit = click.option("--junit", type=OUTPUT, help="Write JUnit XML.")
jobs = click.option("--jobs", type=POSITIVE, default=1, help="How many cores to use.")

scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
bounds = click.option("--bounds", multiple=True, metavar="FILE", help="Bounds for other sets. Repeatable.")
allow_unchecked = click.option(
    "--allow-unchecked", is_flag=True, help="Exit 0 even if some results could not be judged."
)
backend = click.option("--backend", type=choice(BACKENDS), default="auto", help="The MIP solver for the IPs.")
max_conflicts = click.option("--max-conflicts", type=POSITIVE, help="A budget for the prover, which repeats exactly.")
threads = click.option("--threads", type=click.IntRange(1, 1024), default=1, help="For one search.")

max_schedules = click.option("--max-schedules", type=POSITIVE, help="How many schedules a GA may generate.")
submitter = together(
    click.option("--author", default="", help="For the files for Ghent's SolutionsUpdate."),
    click.option("--reference", default="", help="The paper, for those files."),
)
limits = together(
    backend,
    click.option("--time-limit", type=SECONDS, help="For one search; inf for none."),
    threads,
    click.option("--plain", is_flag=True, help="The IPs as in the paper: horizon (4), and no help."),
)
reading = together(
    click.option("--layout", type=choice(LAYOUTS), help="How the numbers are laid out."),
    click.option("--columns", metavar="ROLES", help="As in activity,start,finish or makespan=3."),
    click.option("--id-base", type=click.IntRange(0, 1), help="Whether activity ids count from 0 or 1."),
    click.option("--mode-base", type=click.IntRange(0, 1), help="Whether modes count from 0 or 1."),
    click.option("--dummies", type=choice(DUMMIES), help="Which dummies a schedule lists."),
    click.option("--times", type=choice(("start", "finish")), help="What unlabelled times are."),
)
pattern = click.option(
    "--pattern", metavar="REGEX", help=f"Each match is a result. Groups: {', '.join(PATTERN_GROUPS)}."
)
judging = together(
    instances,
    click.option("--set", "set_name", metavar="NAME", help="The set, where numbers or names leave it open."),
    bounds,
    click.option("--prove", type=SECONDS, help="Try to settle open claims, this long for each instance."),
    click.option("--trust-nothing", is_flag=True, help="Believe no table: prove each bound that a verdict needs."),
    click.option(
        "--out", default="rcpsp-evidence", metavar="DIR", help="Where --prove saves schedules and certificates."
    ),
    reading,
    pattern,
)


def take_rule(flags: dict[str, Any]) -> Rule:
    """Remove the reading flags from a command's keyword arguments."""
    return Rule(**{name: flags.pop(name) for name in list(flags) if name in Rule.__dataclass_fields__})


def as_typed(option: click.Parameter, value: object) -> Iterator[str]:
    """Yield the words that give the option this value."""
    for one in value if isinstance(value, tuple) else (value,):
        if one is not None and one is not False:
            yield from [option.opts[0]] if one is True else [option.opts[0], str(one)]


def print_json(document: dict[str, Any]) -> None:
    click.echo(json.dumps({"version": JSON_VERSION, **document}, allow_nan=False))


def write(path: Path, content: str) -> None:
    path.write_text(content, encoding="utf-8", errors="backslashreplace")


def require_different(instance: str, *outputs: Path | None) -> None:
    """Refuse an output that would replace the instance, or another output."""
    taken = [Path(instance).resolve()] if Path(instance).is_file() else []
    for path in filter(None, outputs):
        if path.resolve() in taken and (path.is_file() or not path.exists()):
            raise click.UsageError(f"{path} is named twice, and would be overwritten. Give each file its own name.")
        taken.append(path.resolve())
