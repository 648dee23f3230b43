"""The table of best known bounds, and recognising its instances by content."""

from __future__ import annotations

import csv
import hashlib
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from rcpsp.instances.project_files import instance_stem, read_project
from rcpsp.instances.psplib_names import GROUPS, find_psplib_name
from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.model.project import Project

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the tables inside the package; a checkout has them beside it.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


class GoldenRow(NamedTuple):
    instance: str
    set: str
    critical_path: int
    lower_bound: int
    upper_bound: int
    optimal: bool
    lower_source: str
    upper_source: str
    fingerprint: str


def fingerprint(project: Project) -> str:
    """A digest of the content, the same with or without dummies and in every format. Order counts."""
    real = project.real_activities
    rows = [
        (project.durations[j], project.demands[j], [k - real.start for k in project.successors[j] if k < real.stop])
        for j in real
    ]
    return hashlib.sha256(repr((project.capacities, rows)).encode()).hexdigest()[:32]


def read_rows(table: str) -> list[dict[str, str]]:
    with (DATA / f"{table}.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@cache
def golden_rows() -> dict[str, GoldenRow]:
    """By instance name, in numeric order."""
    with (DATA / "psplib_bounds.csv").open(encoding="utf-8", newline="") as stream:
        _, *rows = csv.reader(stream)
    return {
        name: GoldenRow(name, set_name, int(path), int(lower), int(upper), optimal == "True", *rest)
        for name, set_name, path, lower, upper, optimal, *rest in rows
    }


@cache
def _by_fingerprint() -> dict[str, GoldenRow]:
    return {row.fingerprint: row for row in golden_rows().values()}


def recognise(project: Project) -> GoldenRow | None:
    """The PSPLIB instance that this project is, whatever it is called."""
    return _by_fingerprint().get(fingerprint(project)) if len(project.real_activities) in (30, 60, 90, 120) else None


@cache
def own_schedules() -> dict[str, tuple[int, ...]]:
    """An optimal schedule, dummies included, for each j30 instance."""
    return {row["instance"]: tuple(map(int, row["starts"].split())) for row in read_rows("j30_schedules")}


def matching(pattern: str) -> list[GoldenRow]:
    """The rows of an instance, a set such as j60, or a pattern such as j12016_*."""
    wanted = (
        pattern.lower() if set("*?[") & set(pattern) else find_psplib_name(pattern) or instance_stem(pattern).lower()
    )
    return [row for row in golden_rows().values() if row.set == wanted or fnmatchcase(row.instance, wanted)]


def look_up(name: str) -> list[GoldenRow]:
    """As `matching`, but a file goes by its content."""
    rows = list(filter(None, [recognise(read_project(name))])) if Path(name).is_file() else matching(name)
    if not rows:
        raise RcpspError(
            f"{excerpt(name)} is none of PSPLIB's instances. Give a name such as j301_1, or a set: {', '.join(GROUPS)}."
        )
    return rows


def set_summaries() -> list[dict[str, Any]]:
    return [
        {
            "set": name,
            "instances": len(rows),
            "optimal": sum(row.optimal for row in rows),
            "above_critical_path": round(
                sum(100 * (row.upper_bound / row.critical_path - 1) for row in rows) / len(rows), 2
            ),
        }
        for name in GROUPS
        for rows in [matching(name)]
    ]
