"""Readers of the libraries' own tables. Each gives a lower and an upper bound by instance name, or INFEASIBLE."""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import openpyxl

from rcpsp.golden.catalogue import InstanceSet
from rcpsp.golden.names import name_key
from rcpsp.inputs.sources import file_source
from rcpsp.model.project import MODES, TIME_LAGS


class Published(NamedTuple):
    """``name`` may be Ghent's number for the instance."""

    source: str
    name: str | int
    lower: int | None = None
    upper: int | None = None
    infeasible: bool = False


def _rows(path: Path, separator: str) -> list[list[str]]:
    lines = file_source(path).text().lines
    return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator) if row]


def _rounded_up(cell: str) -> int:
    return math.ceil(float(cell.replace(",", ".")) - 1e-4)


def psplib_column(path: Path, prefix: str, column: int) -> dict[str, int]:
    """Rows begin with the group and the number; `column` counts the figures after them."""
    pattern = r"^ *(\d+)[, \t]+(\d+)" + r"[, \t]+(\d+)" * (column + 1)
    rows = re.findall(pattern, file_source(path).text().content, re.M)
    return {f"{prefix}{row[0]}_{row[1]}": int(row[-1]) for row in rows}


def _psplib(path: Path, prefix: str, source: str, column: int, *, lower: bool, upper: bool) -> Iterator[Published]:
    for name, value in psplib_column(path, prefix, column).items():
        if value == 16384:
            yield Published(source, name, infeasible=True)
        else:
            yield Published(source, name, value if lower else None, value if upper else None)


def _ghent_table(path: Path) -> Iterator[Published]:
    for row in _rows(path, ";"):
        if row[0].isdecimal() and len(row) > 10:
            yield Published("ghent", row[1].rpartition(".")[0], int(row[4]), int(row[7]))


def _ghent_run(path: Path) -> Iterator[Published]:
    for row in _rows(path, ";"):
        if len(row) > 2 and row[1] in ("optimal", "heuristic", "lower bound") and row[2]:
            name, value = int(row[0]) if row[0].isdecimal() else row[0].rpartition(".")[0], _rounded_up(row[2])
            lower, upper = None if row[1] == "heuristic" else value, None if row[1] == "lower bound" else value
            yield Published("ghent-run", name, lower, upper)


def _ghent_sheet(path: Path) -> Iterator[Published]:
    folder = path.stem.partition("_")[2]
    for row in openpyxl.load_workbook(path, read_only=True, data_only=True).worksheets[0].values:
        cells = [cell for cell in row if cell is not None]
        if len(cells) > 2 and isinstance(cells[1], int):
            name = "/".join(filter(None, (folder, cells[0].removesuffix(".rcp"))))
            yield Published("ghent-sheet", name, cells[1], cells[2])


def _optalcp(path: Path, instance_set: InstanceSet) -> Iterator[Published]:
    """In multi-mode runs the objective is 1000 × the overspend + the makespan, so a bound of 1000 means infeasible.

    Only the row's own bound counts: the status "Optimum" also stands beside bounds below the objective.
    """
    is_penalised = instance_set.kind is MODES
    for label, _, _, objective, bound, *_ in _rows(path, ";")[1:]:
        match = re.search(r"(?:_Set(\d))?_((?:RG300_|[a-z]+\d+_)?\d+|[a-z]+\d+)$", label, re.I)
        if not is_penalised and f"_{instance_set.name}_" not in label:
            continue
        name = f"Set {match[1]}/{match[2]}" if match[1] else match[2]
        lower, upper = _rounded_up(bound), int(objective)
        if is_penalised and lower >= 1000:
            yield Published("optalcp", name, infeasible=True)
        else:
            yield Published("optalcp", name, lower, None if is_penalised and upper >= 1000 else upper)


def _pyjobshop(data: Path, instance_set: InstanceSet) -> Iterator[Published]:
    problem = "MMRCPSP" if instance_set.kind is MODES else "RCPSP"
    for kind, _, _, name, status, objective, bound, _ in _rows(data / "more-sets/tables/pyjobshop-results.csv", ","):
        if kind == problem and status in ("Optimal", "Feasible"):
            yield Published("pyjobshop", name.removesuffix(".txt"), _rounded_up(bound), _rounded_up(objective))


def _collected(path: Path, source: str) -> Iterator[Published]:
    """The last cell is 26, unsat, none or 84..104. After a time-out it is only a makespan."""
    for row in _rows(path, ",")[1:]:
        name, value = row[0].rpartition(".")[0], row[-1]
        if value == "unsat":
            yield Published(source, name, infeasible=True)
        elif value != "none":
            lower, upper = int(value.split("..")[0]), int(value.split("..")[-1])
            yield Published(source, name, None if "timeout" in row else lower, upper)


def published_for(instance_set: InstanceSet, data: Path) -> Iterator[Published]:
    """From every table under ``data`` that speaks of the set. Some list other sets' instances too."""
    name, prefix, more = instance_set.name, instance_set.prefix, data / "more-sets" / "tables"
    if not instance_set.has_bounds:
        return
    if instance_set.owns_its_names:
        tables = {"opt": (0, True, True)} if name == "j30" else {"lb": (1, True, False), "hrs": (0, False, True)}
        for table, (column, lower, upper) in tables.items():
            yield from _psplib(
                data / "psplib" / f"{name}{table}.sm", prefix, "psplib", column, lower=lower, upper=upper
            )
        for path in (data / "ghent").glob(f"{name.upper()}_[0-9].csv"):
            yield from _ghent_table(path)
        for path in (data / "outputs/tables/CPO-4W.csv", more / "Optal-4W-2FDS.csv", more / "cpo-4w-2fds.csv"):
            yield from _optalcp(path, instance_set)
    elif name == "MMLIB+":
        for path in sorted(more.glob("MMLIB+-*.csv")):
            yield from _optalcp(path, instance_set)
    elif instance_set.kind is TIME_LAGS:
        folder = data / "sets" / "time-lags" / "tables" / name
        yield from _collected(folder / "optimum.csv", "kobe")
        yield from _collected(folder / "chuffed-box-min_lb.csv", "chuffed")
    elif instance_set.kind is MODES:
        yield from _multi_mode(instance_set, data / "sets")
    else:
        yield from _single_mode(instance_set, data)
    if instance_set.owns_its_names or name in ("RG300", "MMLIB50", "MMLIB100"):
        yield from _pyjobshop(data, instance_set)


def _multi_mode(instance_set: InstanceSet, sets: Path) -> Iterator[Published]:
    name, prefix = instance_set.name, instance_set.prefix
    if name.startswith("MMLIB"):
        folder, short = sets / "mmlib" / "tables", name.replace("LIB", "")
        yield from _ghent_table(folder / "ghent" / f"{short}_0.csv")
        submissions, runs = folder.glob(f"ghent/{short}_[A-Za-z]*.csv"), folder.glob(f"optalcp/{name}-*.csv")
    else:
        folder = sets / "multi-mode" / "tables"
        for path in folder.glob(f"{prefix}opt.mm"):
            yield from _psplib(path, prefix, "psplib-opt", 0, lower=True, upper=True)
        for path in folder.glob(f"{prefix}hrs.mm"):
            yield from _psplib(path, prefix, "psplib-hrs", 0, lower=False, upper=True)
            for label, lower, upper in _rows(folder / "optalcp" / "fds-paper.csv", ";"):
                yield Published("optalcp", label.removesuffix(".mm"), int(lower), int(upper))
        submissions, runs = folder.glob(f"ghent/{prefix.upper()}MM_*.csv"), folder.glob("optalcp/PSPLIB-*.csv")
    for path in sorted(submissions):
        yield from _ghent_run(path)
    for path in sorted(runs):
        yield from _optalcp(path, instance_set)


def _single_mode(instance_set: InstanceSet, data: Path) -> Iterator[Published]:
    name, folder = instance_set.name, data / "sets" / "single-mode" / "tables"
    for path in sorted([*(data / "ghent").glob(f"{name}_0.csv"), *folder.glob(f"ghent/{name}-*.csv")]):
        yield from _ghent_table(path)
    for path in sorted([*folder.glob(f"ghent-excel/{name}.xlsx"), *folder.glob(f"ghent-excel/{name}_*.xlsx")]):
        yield from _ghent_sheet(path)
    for path in folder.glob(f"ghent/{name}_BKS.csv"):
        yield from _ghent_run(path)
    for path in folder.glob(f"{name}/optimum.csv"):
        yield from _collected(path, "kobe")
    yield from _optalcp(data / "outputs" / "tables" / "CPO-4W.csv", instance_set)


def key_of(name: str) -> tuple[str, str]:
    return name.rpartition("/")[0], name_key(name)
