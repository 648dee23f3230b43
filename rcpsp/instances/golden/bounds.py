"""The tables of best known bounds, and recognising their instances by content. A table is loaded when it is needed."""

from __future__ import annotations

import csv
import hashlib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from rcpsp.instances.catalogue import PSPLIB, SETS, SOURCES, InstanceSet, kind_of
from rcpsp.model.bounds import Bounds
from rcpsp.model.project import TIME_LAGS, Project

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the tables inside the package; a checkout has them beside it.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
CRITICAL_PATH = "critical path"


class GoldenRow(NamedTuple):
    """A source is one or more keys of `SOURCES`, joined by +. Where none is published there is no upper
    bound. Nor has an infeasible instance one; its ``lower_source`` says that it is infeasible."""

    instance: str
    set: str
    critical_path: int
    lower_bound: int
    upper_bound: int | None
    optimal: bool
    lower_source: str
    upper_source: str
    fingerprint: str
    infeasible: bool = False

    @property
    def label(self) -> str:
        """The name that means this instance and no other."""
        return self.instance if self.set in PSPLIB else f"{self.set}/{self.instance}"

    @property
    def collection(self) -> str:
        """The row's set, and in RG30 its folder: the group within which its name is unique."""
        return f"{self.set}/{self.instance}".rpartition("/")[0]

    @property
    def bounds(self) -> Bounds | None:
        if self.infeasible:
            return Bounds(why_infeasible=f"it is infeasible {_credit(self.lower_source)}", is_infeasible_on_trust=True)
        if not SETS[self.set].has_bounds:
            return None
        lower_source, upper_source = _credit(self.lower_source), _credit(self.upper_source)
        return Bounds(
            lower=self.lower_bound, lower_source=lower_source, upper=self.upper_bound, upper_source=upper_source
        )

    def to_dict(self) -> dict[str, Any]:
        return {**self._asdict(), "lower_date": _date(self.lower_source), "upper_date": _date(self.upper_source)}


@cache
def _credit(source: str) -> str:
    if not source:
        return ""
    if source == CRITICAL_PATH:
        return "the critical path, according to our table"
    return f"according to {' and '.join(dict.fromkeys(SOURCES[key].credit for key in source.split('+')))}"


def _date(*sources: str) -> str | None:
    """The latest."""
    dates = {SOURCES[key].date for source in sources for key in source.split("+") if key in SOURCES}
    return max(dates, key=lambda date: (date[0].isdigit(), date), default=None)


@cache
def date_of_set(set_name: str) -> str | None:
    rows = rows_of(set_name).values() if set_name in SETS else ()
    return _date(*{source for row in rows for source in (row.lower_source, row.upper_source)})


def fingerprint(project: Project) -> str:
    """A digest of the content, the same in every format; and but for time lags, with or without dummies.
    Order counts."""
    real = project.real_activities
    rows = [
        (project.durations[j], project.demands[j], [k - real.start for k in project.successors[j] if k < real.stop])
        for j in real
    ]
    content: tuple[object, ...] = (project.capacities, rows)
    if project.modes:
        content += (project.budgets, [list(map(tuple, project.modes[j])) for j in real])
    if TIME_LAGS in project.variants:
        content += (project.source_at_zero, project.successors, list(map(tuple, project.lags)))
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]


def read_rows(table: str) -> list[dict[str, str]]:
    with (DATA / f"{table}.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def table_of(instance_set: InstanceSet) -> str:
    return "psplib_bounds" if instance_set.owns_its_names else f"bounds/{instance_set.name}"


@cache
def _table(name: str) -> dict[str, GoldenRow]:
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as stream:
        _, *rows = csv.reader(stream)
    return {
        instance: GoldenRow(
            instance,
            set_name,
            int(path),
            int(lower),
            int(upper) if upper else None,
            optimal == "True",
            lower_source,
            upper_source,
            digest,
            infeasible == "True",
        )
        for instance, set_name, path, lower, upper, optimal, lower_source, upper_source, digest, infeasible in rows
    }


def golden_rows() -> dict[str, GoldenRow]:
    """Return the rows of PSPLIB's single-mode sets, by instance name, in numeric order."""
    return _table(table_of(PSPLIB["j30"]))


@cache
def rows_of(set_name: str) -> dict[str, GoldenRow]:
    """By instance name, in numeric order."""
    return {name: row for name, row in _table(table_of(SETS[set_name])).items() if row.set == set_name}


@cache
def _by_fingerprint(set_name: str) -> dict[str, list[GoldenRow]]:
    rows: dict[str, list[GoldenRow]] = {}
    for row in rows_of(set_name).values():
        rows.setdefault(row.fingerprint, []).append(row)
    return rows


def recognise(project: Project) -> GoldenRow | None:
    """The published instance that this project is, whatever it is called. Of equal ones, one with its name."""
    kind, size = kind_of(project), len(project.real_activities)
    sets = [name for name, found in SETS.items() if found.kind is kind and found.sizes[0] <= size <= found.sizes[1]]
    digest = fingerprint(project) if sets else ""
    rows: list[GoldenRow] = []
    for name in sets:
        rows += _by_fingerprint(name).get(digest, ())
        if rows and name in PSPLIB:  # no other set has these
            break
    named = (row for row in rows if row.instance.rpartition("/")[2].casefold() == project.name.casefold())
    return next(named, rows[0] if rows else None)


def set_summaries() -> list[dict[str, Any]]:
    summaries = []
    for name, instance_set in SETS.items():
        rows = rows_of(name).values()
        above = [100 * (row.upper_bound / row.critical_path - 1) for row in rows if row.upper_bound]
        summaries.append(
            {
                "set": name,
                "instances": len(rows),
                "optimal": sum(row.optimal for row in rows),
                "above_critical_path": round(sum(above) / len(above), 2) if above else None,
                "infeasible": sum(row.infeasible for row in rows),
                "kind": str(instance_set.kind),
                "date": date_of_set(name),
                "credit": instance_set.credit,
            }
        )
    return summaries
