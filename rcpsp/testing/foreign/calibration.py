"""First contact with a program: can we read it at all, and in which layout does it write?"""

from __future__ import annotations

from pathlib import Path

from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.results.foreign_solver import ProgramSolver, Reply
from rcpsp.results.read_options import DUMMIES, ReadOptions
from rcpsp.testing.foreign.counterexample_files import save_project


def _chain(durations: list[int]) -> Project:
    return Project(
        durations=durations,
        successors=[[after] if after < len(durations) else [] for after in range(1, len(durations) + 1)],
        demands=[[1] * 4] * len(durations),
        capacities=[2] * 4,
    ).with_dummies()


def calibrate(
    solver: ProgramSolver, seconds: float | None, max_activities: int | None, out: Path | None
) -> dict[Project, Reply]:
    """Fix the solver's reading, since the answers to tiny projects often fit several. Returns the replies.

    A chain has only one sensible schedule, so here, unlike in an audit, the right reading can be recognised.
    """
    replies = {}
    for project in dict.fromkeys([_chain([7, 9, 8, 6][:max_activities]), _chain([7])]):
        reply, written = solver.run(project, seconds)
        replies[project] = read = _read_somehow(solver, project, reply, written)
        if read.flags and read.answer.starts and not read.findings:
            solver.reading = read.flags
        if not read.breakdown:
            return replies
    kept = f"\nThat project is saved as {save_project(project, out, 'simplest', solver.format)}." if out else ""
    tail = "\n".join(f"  {line}" for line in (read.stderr.strip() or read.output.strip()).split("\n")[-10:])
    raise RcpspError(
        f"{solver.name} gives no usable answer even for the simplest project: {read.message.rstrip('.')}.\n"
        f"{_advice(solver, read)}{kept}" + (f"\nIt wrote:\n{tail}" if tail.strip() else "")
    )


def _read_somehow(solver: ProgramSolver, project: Project, reply: Reply, written: bytes) -> Reply:
    read = solver.read(project, reply, written)
    if read.breakdown != "unreadable" or reply.breakdown or solver.reading != ReadOptions():
        return read
    readings = [*(ReadOptions(dummies=dummies) for dummies in DUMMIES), ReadOptions(layout="order")]
    others = (solver.read(project, reply, written, reading) for reading in readings)
    sound = [other for other in others if other.answer.starts and not other.findings and other.answer.starts[1] == 0]
    return sound[0] if sound else read


def _advice(solver: ProgramSolver, reply: Reply) -> str:
    given = (
        "as the file {instance}" if solver.uses("instance") else "on standard input, since no argument is {instance},"
    )
    advice = {
        "timeout": "If it is only slow to start, raise --timeout.",
        "crash": "It must exit with 0.",
        "unreadable": "It should print the start times, such as '0 0 7', or write them to the file {output}.",
    }
    remedy = advice[reply.breakdown or ""]
    return f"It got the project {given} in the format {solver.format}; --format chooses another. {remedy}"
