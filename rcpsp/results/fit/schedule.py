"""From a record and a project to one checked schedule, or to a question for the user."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from rcpsp.judge.claims import Inspection, inspect, weigh
from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.answer import Answer, Finding, Time, exact_time, plain
from rcpsp.model.bounds import Bounds
from rcpsp.model.errors import excerpt
from rcpsp.model.project import Project
from rcpsp.results.fit.best_fit import UnclearError, best_fits
from rcpsp.results.fit.numbering import Numbering
from rcpsp.results.record import Listing, ReadOptions, Record
from rcpsp.results.serial_decoder import decode_list


@dataclass(frozen=True, kw_only=True, slots=True)
class Reading:
    """``flags`` are the options that would force this reading. ``doubts`` keep it from being verified."""

    claims: Answer
    seen: Inspection = Inspection()  # noqa: RUF009 (frozen)
    starts: tuple[Time | None, ...] | None = None
    description: str = ""
    flags: ReadOptions = ReadOptions()  # noqa: RUF009
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def read_schedule(project: Project, record: Record, options: ReadOptions, bounds: Bounds) -> Reading:
    fits = best_fits(project, record, options)
    if not fits:
        return Reading(claims=record.claims)
    readings = [_reading(project, record.claims, listing, numbering, options) for listing, numbering in fits]
    if len(readings) == 1:
        return _best_explained(project, record, options, readings[0])
    judged = [weigh(reading.seen, reading.claims, bounds) for reading in readings]
    outcomes = [None if judgement.findings else (judgement.makespan,) for judgement in judged]
    rival = next((reading for reading, outcome in zip(readings, outcomes, strict=True) if outcome != outcomes[0]), None)
    if rival:
        raise UnclearError(_question(readings[0], rival))
    best = min(zip(judged, readings, strict=True), key=lambda pair: len(pair[0].findings))[1]
    return replace(best, notes=(*best.notes, "it can be read in other ways too, with the same verdict"))


def _best_explained(project: Project, record: Record, options: ReadOptions, reading: Reading) -> Reading:
    """A listing that is cut short can look like one without dummies, in which every id is off by one.
    It is wrong either way, so the reading with the fewest findings may explain it."""
    if not reading.seen.findings or reading.flags.dummies != "none" or options.dummies:
        return reading
    with suppress(UnclearError):
        for fit in best_fits(project, record, replace(options, dummies="both")):
            other = _reading(project, record.claims, *fit, options)
            if 0 < len(other.seen.findings) < len(reading.seen.findings):
                return other
    return reading


def _question(one: Reading, other: Reading) -> str:
    for field, flag in (("layout", "--layout"), ("id_base", "--id-base"), ("dummies", "--dummies")):
        first, second = getattr(one.flags, field), getattr(other.flags, field)
        if first != second:
            remedy = f"Say which with {flag} {first} or {flag} {second}."
            break
    else:
        remedy = "Name the columns with --columns, or keep one schedule and label it 'starts:'."
    both = (
        f"as {one.description}, or as {other.description}"
        if one.description != other.description
        else "as two schedules"
    )
    return f"it can be read {both}, and the verdicts differ. {remedy}"


def _reading(original: Project, claims: Answer, listing: Listing, found: Numbering, options: ReadOptions) -> Reading:
    project, is_order = found.project, listing.layout == "order"
    answer = _decoded(found) if is_order else _timed(listing, found)
    seen = _inspected(answer, listing, found)
    doubts = list(_unexplained(listing, found, seen.makespan))
    was_decoded = is_order and seen.feasible
    if was_decoded and claims.makespan != seen.makespan and (claims.makespan or claims.status == "optimal"):
        stated = "none" if claims.makespan is None else plain(claims.makespan)
        doubts.append(f"serial decoding gives {seen.makespan} where {stated} is stated; its own decoder may differ")
    has_added_dummies = project is not original
    parts = (listing.description, found.description, "with two dummies" * has_added_dummies)
    return Reading(
        claims=claims,
        seen=seen,
        starts=answer.starts[1:-1] if answer.starts and has_added_dummies else answer.starts,
        description=", ".join(filter(None, parts)),
        flags=replace(options, layout=listing.layout, id_base=found.id_base, dummies=found.dummies),
        notes=("the start times are ours, from the serial schedule generation scheme",) if was_decoded else (),
        doubts=tuple(doubts),
    )


def _inspected(answer: Answer, listing: Listing, found: Numbering) -> Inspection:
    """The faults of the listing and of its schedule. Nobody is blamed for the dummies that we supplied."""
    seen = inspect(found.project, answer)
    supplied = {found.project.activity_names[index] for index in found.left_out}
    own = [finding for finding in seen.findings if supplied.isdisjoint(finding.activities)]
    findings = (*_listing_findings(listing, found), *(own if answer.starts is not None else _undecodable(found)))
    return Inspection(not findings and seen.makespan is not None, seen.makespan, findings)


def _listing_findings(listing: Listing, found: Numbering) -> Iterator[Finding]:
    if not found.misfit:
        return
    names = found.project.activity_names
    for index, times in Counter(found.indices).items():
        if index is not None and times > 1:
            yield Finding("duplicate-activity", f"activity {names[index]} is listed {times} times", (names[index],))
    if listing.ids is None and len(found.indices) > len(found.expected):
        message = f"there are {len(found.indices)} times for {len(found.expected)} activities"
        yield Finding("unknown-activity", message, tuple(range(len(found.expected) + 1, len(found.indices) + 1)))
    elif listing.ids is not None and not listing.amid_chatter:
        for id_ in dict.fromkeys(id_ for id_, index in zip(listing.ids, found.indices, strict=True) if index is None):
            yield Finding("unknown-activity", f"the project has no activity {excerpt(id_)}", (id_,))


def _timed(listing: Listing, found: Numbering) -> Answer:
    """Dummies that the listing leaves out are supplied. Of an activity listed twice, the first counts."""
    project, count = found.project, found.project.num_activities

    def column(values: Sequence[Time | None] | None) -> list[Time | None]:
        if found.indices == range(count) and values is not None:
            return list(values)
        placed = dict(zip(reversed(found.indices), reversed(values or ()), strict=False))
        return [placed.get(index) for index in range(count)]

    starts = column(listing.starts)
    finishes = column(listing.finishes) if listing.finishes or listing.durations else None
    if finishes is not None:
        for index, length in enumerate(column(listing.durations)):
            start, finish = starts[index], finishes[index]
            if listing.starts is None and finish is not None:
                starts[index] = exact_time(finish - (project.durations[index] if length is None else length))
            elif start is not None and length not in (None, project.durations[index]):
                finishes[index] = start + length
    for index in found.left_out:
        starts[index] = 0 if index == 0 and project.has_source else makespan(project, starts)
    return Answer(starts=tuple(starts), finishes=None if finishes is None else tuple(finishes))


def _decoded(found: Numbering) -> Answer:
    if found.misfit or found.project.why_infeasible:
        return Answer()
    order = [*found.left_out, *(index for index in found.indices if index is not None)]
    return Answer(starts=tuple(decode_list(found.project, order)))


def _undecodable(found: Numbering) -> Iterator[Finding]:
    if found.project.why_infeasible:
        yield Finding("resource", f"no schedule exists: {found.project.why_infeasible}")
    for index in sorted(set(found.expected).difference(found.indices)):
        name = found.project.activity_names[index]
        yield Finding("missing-activity", f"activity {name} is not in the list", (name,))


def _unexplained(listing: Listing, found: Numbering, length: Time | None) -> Iterator[str]:
    size = len(found.indices)
    for number in dict.fromkeys(listing.lone_numbers):
        if isinstance(number, int) and number not in (size, size - 2, size + 2, length):
            yield f"the lone number {number} is neither the count of activities nor the makespan"
    if listing.logged is not None and length is not None and listing.logged < length:
        yield f"the log reaches the makespan {plain(listing.logged)}, which the schedule does not"
    if listing.ignored_lines:
        lines = ", ".join(map(str, list(dict.fromkeys(listing.ignored_lines))[:5]))
        yield f"numbers that are no part of the schedule were not read (line {lines})"
