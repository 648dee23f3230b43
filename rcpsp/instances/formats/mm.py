"""The modes of PSPLIB's `.mm` and of MMLIB's dialect. ProGen/max's `.sch` lists its modes in the same way."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rcpsp.inputs.text import Text
from rcpsp.instances.formats import psplib_sections as psplib
from rcpsp.instances.formats.building import INCOMPLETE, build
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project


class ResourceCounts(NamedTuple):
    """How many columns each kind of resource has, in this order. The one figure that a file gives for a doubly
    constrained resource is both its capacity and its budget."""

    renewable: int
    nonrenewable: int
    doubly: int

    def split(self, amounts: Sequence[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Return the amounts of the capacities, and those of the budgets."""
        doubly = amounts[self.renewable + self.nonrenewable :]
        return (*amounts[: self.renewable], *doubly), tuple(amounts[self.renewable :])

    def resources(self, limits: Sequence[int]) -> dict[str, Any]:
        capacities, budgets = self.split(limits)
        doubly = [f"D{number}" for number in range(1, self.doubly + 1)]
        return {
            "capacities": capacities,
            "budgets": budgets,
            "resource_names": [*range(1, self.renewable + 1), *doubly],
            "budget_names": [*(f"N{number}" for number in range(1, self.nonrenewable + 1)), *doubly],
        }


def modes_in(text: Text, rows: psplib.Rows, counts: dict[int, int], kinds: ResourceCounts) -> list[list[Mode]]:
    """Read each job's modes, of which ``counts`` has the number. A job's later modes may omit its number."""
    modes: dict[int, list[Mode]] = {job: [] for job in counts}
    width, job = 2 + sum(kinds), None
    for line, row in rows:
        if len(row) == width + 1:
            job, *row = row
        if len(row) != width or job not in modes:
            cause = f"the row is not a known job, a mode, a duration and {sum(kinds)} amounts"
            raise text.error(line, cause, "Correct the row, or the numbers of resources")
        assert job is not None
        if row[0] != len(modes[job]) + 1 or row[0] > counts[job]:
            cause = f"job {job} has {counts[job]} modes, and mode {row[0]} follows {len(modes[job])} of them"
            raise text.error(line, cause, "List each of a job's modes once, from 1")
        modes[job].append(Mode(row[1], *kinds.split(row[2:])))
    for job, listed in modes.items():
        if len(listed) < counts[job]:
            cause = f"only {len(listed)} of the {counts[job]} modes of job {job} are listed"
            raise text.error(rows[-1][0] if rows else text.last_line, cause, INCOMPLETE)
    return list(modes.values())


def from_sections(
    text: Text, sections: dict[str, psplib.Rows], arcs: psplib.Rows, successors: list[list[int]], kinds: ResourceCounts
) -> Project:
    modes = modes_in(text, psplib.section(text, sections, psplib.REQUESTS), {row[0]: row[1] for _, row in arcs}, kinds)
    limits = psplib.availabilities(text, sections, sum(kinds))
    return build(text, [line for line, _ in arcs], modes=modes, successors=successors, **kinds.resources(limits))


def as_columns(project: Project) -> tuple[ResourceCounts, list[list[list[int]]], list[int]]:
    """Return the kinds, a row for each mode of each activity, and the limits.

    A doubly constrained resource keeps its kind only where one column can hold it. Otherwise it becomes two resources,
    which constrain the same.
    """
    modes = [project.modes_of(activity) for activity in range(project.num_activities)]
    doubly = 0
    while doubly < min(len(project.capacities), len(project.budgets)):
        last = -1 - doubly
        has_one_name = project.resource_names[last] == project.budget_names[last]
        is_one = has_one_name and project.capacities[last] == project.budgets[last]
        if not is_one or any(mode.demands[last] != mode.consumption[last] for row in modes for mode in row):
            break
        doubly += 1
    kinds = ResourceCounts(len(project.capacities) - doubly, len(project.budgets) - doubly, doubly)
    rows = [[[mode.duration, *mode.demands[: kinds.renewable], *mode.consumption] for mode in row] for row in modes]
    return kinds, rows, [*project.capacities[: kinds.renewable], *project.budgets]


def write(project: Project) -> str:
    kinds, rows, limits = as_columns(project)
    titles = [f"{kind} {number}" for kind, count in zip("RND", kinds, strict=True) for number in range(1, count + 1)]
    return psplib.written(project, titles, rows, limits)


def write_mmlib(project: Project) -> str:
    """Write MMLIB's dialect, which has tabs and none of PSPLIB's lines about the project."""
    kinds, rows, limits = as_columns(project)
    titles = [(kind, number) for kind, count in zip("RND", kinds, strict=True) for number in range(1, count + 1)]
    stars = "*" * 72
    lines = [
        f"jobs  (incl. supersource/sink ):\t{project.num_activities}",
        "RESOURCES",
        f"- renewable                 : {kinds.renewable} R",
        f"- nonrenewable              : {kinds.nonrenewable} N",
        f"- doubly constrained        : {kinds.doubly} D",
        stars,
        f"{psplib.ARCS}:",
        "jobnr.    #modes  #successors   successors",
    ]
    for job, (after, modes) in enumerate(zip(project.successors, rows, strict=True), 1):
        lines.append(f"{job}\t{len(modes)}\t{len(after)}\t\t" + "".join(f"{j + 1} " for j in after))
    heading = "".join(f"{kind}{number}\t" for kind, number in titles)
    lines += [stars, psplib.REQUESTS, f"jobnr.\tmode\tdur\t{heading}", "-" * 72]
    for job, modes in enumerate(rows, 1):
        for mode, numbers in enumerate(modes, 1):
            lines.append("".join(f"{cell}\t" for cell in (job if mode == 1 else "", mode, *numbers)))
    lines += [stars, "", " RESOURCE AVAILABILITIES ", "".join(f"\t{kind} {number}" for kind, number in titles)]
    lines += ["".join(f"\t{limit}" for limit in limits), "", stars]
    return "\n".join(lines) + "\n"
