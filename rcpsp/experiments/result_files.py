"""The runs of a campaign, or of its results.csv, as a comparison needs them."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rcpsp.audit.outcome import VERDICTS
from rcpsp.experiments.results import results_csv, with_shared_evidence
from rcpsp.experiments.store import load_runs
from rcpsp.experiments.task import Run
from rcpsp.inputs.sources import file_source
from rcpsp.inputs.text import Text, parse_number
from rcpsp.model.errors import excerpt
from rcpsp.results.values import truth_of

_NEEDED = ("method", "instance", "verdict", "feasible", "status", "makespan", "critical_path")
_REMEDY = "Give the results.csv that 'rcpsp bench' wrote, or its folder"


class RunLimits(NamedTuple):
    time_limit: float | None
    max_schedules: float | None

    def __str__(self) -> str:
        limits = (
            self.time_limit and f"{self.time_limit:g} s",
            self.max_schedules and f"{self.max_schedules:,.0f} schedules",
        )
        return " and ".join(limit for limit in limits if limit) or "no limit"


class ComparedRun(NamedTuple):
    """One run. It has a ``makespan`` only with a checked schedule and no finding. Early files have no ``budget``."""

    method: str
    instance: str
    budget: RunLimits | None
    critical_path: float
    makespan: float | None
    is_optimal: bool
    problem: str | None
    """What is wrong with it, if anything is."""


def compared_runs(source: Sequence[Run] | str | Path) -> list[ComparedRun]:
    """Read runs, a campaign's folder or a results.csv. Raises InputError."""
    if isinstance(source, str | Path):
        folder = Path(source)
        if not folder.is_dir():
            return list(_runs_in(file_source(source).text()))
        source = with_shared_evidence(load_runs(folder))
    return list(_runs_in(Text("results.csv", results_csv(source))))


def _runs_in(text: Text) -> Iterator[ComparedRun]:
    first = next((at for at, line in enumerate(text.lines) if "critical_path" in line.lower()), 0)
    separator = max(",;\t|", key=text.lines[first].count)
    rows = csv.reader(io.StringIO("\n".join(text.lines[first:])), delimiter=separator, skipinitialspace=True)
    try:
        headings = [heading.strip().lower() for heading in next(rows, [])]
        if missing := [name for name in _NEEDED if name not in headings]:
            raise ValueError(f"it has no column {missing[0]!r}")
        for row in filter(lambda row: "".join(row).strip(), rows):
            yield _compared_run(dict.fromkeys(headings, "") | dict(zip(headings, map(str.strip, row), strict=False)))
    except (ValueError, csv.Error) as error:
        raise text.error(first + max(rows.line_num, 1), str(error), _REMEDY) from None


def _compared_run(cells: dict[str, str]) -> ComparedRun:
    def number(name: str, *, is_needed: bool = False) -> float | None:
        value = parse_number(cells[name])
        if (value is None and (cells[name] or is_needed)) or (is_needed and (value or 0) < 0):
            raise ValueError(f"the {name} is {excerpt(cells[name])}")
        return None if value is None else float(value)

    verdict, is_feasible = cells["verdict"].lower(), truth_of(cells["feasible"])
    if verdict not in VERDICTS or (cells["feasible"] and is_feasible is None):
        raise ValueError(f"{excerpt(cells['verdict'])} and {excerpt(cells['feasible'])} are no verdict and feasibility")
    if blank := [name for name in ("method", "instance") if not cells[name]]:
        raise ValueError(f"the {blank[0]} is blank")
    is_sound = bool(is_feasible) and verdict != "wrong"
    return ComparedRun(
        method=cells["method"].removeprefix("'"),
        instance=cells["instance"].removeprefix("'"),
        budget=RunLimits(number("time_limit"), number("max_schedules"))
        if {"time_limit", "max_schedules"} <= cells.keys()
        else None,
        critical_path=number("critical_path", is_needed=True) or 0,
        makespan=number("makespan", is_needed=True) if is_sound else None,
        is_optimal=is_sound and cells["status"].lower() == "optimal",
        problem=(cells.get("problem") or "it is wrong") if verdict == "wrong" else None,
    )
