"""The tables of best known bounds, and recognising their instances by content. A table is loaded when it is needed."""

import csv
import hashlib
from functools import cache, lru_cache
from typing import Any, NamedTuple

from rcpsp.golden.catalogue import DATA, PSPLIB, SETS, SOURCES, InstanceSet
from rcpsp.model.bounds import Bounds
from rcpsp.model.project import TIME_LAGS, Project

CRITICAL_PATH = "critical path"


class GoldenRow(NamedTuple):
    """A published instance with its published bounds. A source is one or more keys of `SOURCES`, joined by +.

    An instance without a published makespan has no upper bound. If it is infeasible, ``lower_source`` says who says so.
    """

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
    def bounds(self) -> Bounds:
        """The published bounds, with their credit."""
        if self.infeasible:
            return Bounds(why_infeasible=f"it is infeasible {_credit(self.lower_source)}", is_infeasible_on_trust=True)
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
    """Return the latest date of the sources."""
    dates = {SOURCES[key].date for source in sources for key in source.split("+") if key in SOURCES}
    return max(dates, key=lambda date: (date[0].isdigit(), date), default=None)


@cache
def date_of_set(set_name: str) -> str | None:
    rows = rows_of(set_name).values() if set_name in SETS else ()
    return _date(*{source for row in rows for source in (row.lower_source, row.upper_source)})


@lru_cache(maxsize=1)  # a file is outlined, and then at once held against its row
def fingerprint(project: Project) -> str:
    """Return a digest of the content. The order of activities counts; the format and, without lags, dummies do not."""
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
    """Return a set's rows by instance name, in numeric order."""
    return {name: row for name, row in _table(table_of(SETS[set_name])).items() if row.set == set_name}


@cache
def _by_fingerprint(set_name: str) -> dict[str, list[GoldenRow]]:
    rows: dict[str, list[GoldenRow]] = {}
    for row in rows_of(set_name).values():
        rows.setdefault(row.fingerprint, []).append(row)
    return rows


def recognise(project: Project) -> GoldenRow | None:
    """Return the published instance that this project is, whatever it is called; of equal ones, that of its name."""
    kind, size = project.kind, len(project.real_activities)
    sets = [name for name, found in SETS.items() if found.kind is kind and found.sizes[0] <= size <= found.sizes[1]]
    digest = fingerprint(project) if sets else ""
    rows: list[GoldenRow] = []
    for name in sets:
        rows += _by_fingerprint(name).get(digest, ())
        if rows and name in PSPLIB:  # no other set has these
            break
    named = (row for row in rows if row.instance.rpartition("/")[2].casefold() == project.name.casefold())
    return next(named, rows[0] if rows else None)
