"""Submissions to Ghent's SolutionsUpdate: of a campaign's best schedules, or of the records in our own evidence."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from rcpsp.experiments.task import Run, is_sound
from rcpsp.golden.bounds import GoldenRow
from rcpsp.golden.catalogue import SETS
from rcpsp.golden.evidence import evidence_for, is_record_bound, is_record_schedule
from rcpsp.golden.names import numbered_rows
from rcpsp.results.schedule_writer import inert


class _Submitted(NamedTuple):
    """One result. In its ``solution``, the dummies have start times but no modes."""

    instance: str
    type: Literal["optimal", "heuristic", "lower bound"]
    value: int
    milliseconds: int = 0
    solution: Sequence[int] = ()


def _submission(
    set_name: str, lines: Iterable[_Submitted], author: str, reference: str, machine: str, limits: str
) -> str:
    header = {
        "Author(s)": author,
        "Reference": reference,
        "Date": "",
        "Hardware / software": machine,
        "Stop criteria(s)": limits,
        "Submission date": "",
    }
    text = [f"# {name};{inert(' '.join(value.replace(';', ',').split()))}" for name, value in header.items()]
    text.append("ID;Type;Value;Time;Solution")
    ids = {row.instance: serial for serial, row in enumerate(numbered_rows(set_name), 1)}
    for line in sorted((line for line in lines if line.instance in ids), key=lambda line: ids[line.instance]):
        figures = (ids[line.instance], line.type, line.value, line.milliseconds, ";".join(map(str, line.solution)))
        text.append(";".join(map(str, figures)))
    return "\n".join(text) + "\n"


def _file_stem(set_name: str, method: str) -> str:
    return f"{set_name.upper().replace('.', '')}_{re.sub(r'[^A-Za-z0-9-]+', '_', method).strip('_')[-60:]}"


def campaign_submissions(runs: Sequence[Run], author: str, reference: str) -> dict[str, str]:
    """Return, by file name, each method's best schedule for each instance of each published set."""
    groups: defaultdict[tuple[str, str], dict[str, Run]] = defaultdict(dict)
    for run in sorted(filter(is_sound, runs), key=lambda run: (-run["makespan"], run["status"] == "optimal")):
        if run["set"] in SETS and SETS[run["set"]].has_bounds:
            groups[run["method"], run["set"]][run["instance"].removeprefix(f"{run['set']}/")] = run
    files: dict[str, str] = {}
    for (method, set_name), best in sorted(groups.items()):
        some = max(best.values(), key=lambda run: run["settings"]["max_schedules"] or 0)
        limits = ", ".join(
            f"{name} {some['settings'][name]}" for name in ("time_limit", "max_schedules") if some["settings"][name]
        )
        machine = f"{some['hardware']['processor']}, rcpsp {some['versions'].get('rcpsp', '')}"
        name = _file_stem(set_name, method)
        if f"{name}.csv" in files:
            name += f"_{len(files)}"
        lines = map(_line_of_run, best, best.values())
        files[f"{name}.csv"] = _submission(set_name, lines, author, reference or method, machine, limits)
    return files


def _line_of_run(instance: str, run: Run) -> _Submitted:
    starts, modes = run["starts"], run.get("modes") or []
    if len(starts) <= run["activities"]:
        starts = [0, *starts, run["makespan"]]
    if len(modes) > run["activities"]:
        modes = modes[1:-1]
    line = _Submitted(instance, "heuristic", run["makespan"], round(1000 * run["seconds"]), [*modes, *starts])
    return line._replace(type="optimal") if run["status"] == "optimal" else line


def record_submissions(rows: Iterable[GoldenRow], author: str, reference: str) -> dict[str, str]:
    """Return, by file name, our schedules and bounds that beat the tables of Ghent's sets. Times were not kept."""
    by_set: defaultdict[str, list[_Submitted]] = defaultdict(list)
    for row in (row for row in rows if SETS[row.set].at_ghent):
        ours = evidence_for(row)
        solution = list(map(int, [*ours.modes.split()[1:-1], *ours.starts.split()]))
        if ours.makespan == ours.certified_bound:
            by_set[row.set].append(_Submitted(row.instance, "optimal", ours.certified_bound, solution=solution))
            continue
        if is_record_schedule(row):
            by_set[row.set].append(_Submitted(row.instance, "heuristic", ours.makespan or 0, solution=solution))
        if is_record_bound(row):
            by_set[row.set].append(_Submitted(row.instance, "lower bound", ours.certified_bound))
    limits = "budgets of conflicts; 'rcpsp tables --certify' makes and checks each certificate again"
    return {
        f"{_file_stem(name, 'records')}.csv": _submission(name, lines, author, reference or "rcpsp", "rcpsp", limits)
        for name, lines in by_set.items()
    }
