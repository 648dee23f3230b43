"""PSPLIB's single-mode format, `.sm`."""

from rcpsp.inputs.text import Text
from rcpsp.instances.formats import mm
from rcpsp.instances.formats import psplib_sections as psplib
from rcpsp.instances.formats.building import build, check_size, successor_indices
from rcpsp.model.project import Project


def read(text: Text) -> Project:
    """Read a PSPLIB file, which may be a multi-mode one, since that has the same headings."""
    count = psplib.header_value(text, r"jobs\s*\(incl[^:\n]*", "jobs (incl. supersource/sink)")
    resources = psplib.header_value(text, r"-\s*renewable", "- renewable")
    _, nonrenewable = psplib.optional_value(text, r"-\s*nonrenewable")
    _, doubly = psplib.optional_value(text, r"-\s*doubly constrained")
    check_size(text, None, count, resources + nonrenewable + doubly)
    sections = psplib.sections_of(text)
    psplib.refuse_extensions(text, sections)

    arcs = psplib.rows_by_job(text, sections, psplib.ARCS, count)
    successors, has_modes = [], bool(nonrenewable or doubly)
    for line, row in arcs:
        if len(row) < 3 or len(row) - 3 != row[2] or not row[1]:
            cause = f"the row of job {row[0]} does not have a mode and as many successors as it announces"
            raise text.error(line, cause, "Write the job, the numbers of modes and of successors, then each successor")
        successors.append(successor_indices(text, line, row[0], row[3:], count))
        has_modes = has_modes or row[1] > 1
    if has_modes:
        return mm.from_sections(text, sections, arcs, successors, mm.ResourceCounts(resources, nonrenewable, doubly))

    requests = psplib.rows_by_job(text, sections, psplib.REQUESTS, count)
    for line, row in requests:
        if len(row) != 3 + resources or row[1] != 1:
            cause = f"the row of job {row[0]} is not its number, mode 1, a duration and {resources} demands"
            raise text.error(line, cause, "Correct the row, or the number of renewable resources")

    return build(
        text,
        [line for line, _ in arcs],
        durations=[row[2] for _, row in requests],
        demands=[row[3:] for _, row in requests],
        successors=successors,
        capacities=psplib.availabilities(text, sections, resources),
    )
