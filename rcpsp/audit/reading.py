"""From a record and a project to one checked schedule, or to a question for the user."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rcpsp.answer import Answer, Finding, Time, exact_time, plain
from rcpsp.audit.judge import Bounds, Inspection, inspect, weigh
from rcpsp.audit.numbering import Numbering, numberings
from rcpsp.audit.serial import decode_list
from rcpsp.checker import makespan
from rcpsp.errors import RcpspError, excerpt
from rcpsp.formats.results.record import Listing, ReadOptions, Record
from rcpsp.project import Project

_Fit = tuple[Listing, Numbering]


class UnclearError(RcpspError):
    """The numbers are no schedule of this project, or could be several."""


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
    fits = _best_fits(project, record, options)
    if not fits:
        return Reading(claims=record.claims)
    readings = [_reading(project, record.claims, listing, numbering, options) for listing, numbering in fits]
    if len(readings) == 1:
        return readings[0]
    judged = [weigh(reading.seen, reading.claims, bounds) for reading in readings]
    outcomes = [None if judgement.findings else (judgement.makespan,) for judgement in judged]
    rival = next((reading for reading, outcome in zip(readings, outcomes, strict=True) if outcome != outcomes[0]), None)
    if rival:
        raise UnclearError(_question(readings[0], rival))
    best = min(zip(judged, readings, strict=True), key=lambda pair: len(pair[0].findings))[1]
    return replace(best, notes=(*best.notes, "it can be read in other ways too, with the same verdict"))


def _best_fits(project: Project, record: Record, options: ReadOptions) -> list[_Fit]:
    listings = list(_allowed(record.listings, options))
    fits = [(listing, found) for listing in listings for found in numberings(project, listing, options)]
    plausible = [fit for fit in fits if _is_plausible(*fit)]
    if not plausible:
        sizes = [len(listing) for listing in record.listings if not listing.amid_chatter]
        if max(sizes, default=0) > 1:
            raise UnclearError(
                f"its numbers form no schedule for the {project.num_activities} activities of the instance. "
                "Check the instance, or give --layout or --columns."
            )
        return []
    if len(plausible) == 1:
        return plausible
    scores = [
        (found.misfit, _unlike_durations(listing, found), listing.rank + (found.dummies in ("source", "sink")))
        for listing, found in plausible
    ]
    best = [fit for fit, score in zip(plausible, scores, strict=True) if score == min(scores)]
    return _settled_by_makespan(best, record.claims.makespan)


def _allowed(listings: Sequence[Listing], options: ReadOptions) -> Iterator[Listing]:
    for listing in listings:
        if options.layout == "order" and listing.layout == "starts" and listing.starts and not listing.named:
            ids = [start if isinstance(start, int) else str(start) for start in listing.starts]
            yield replace(listing, layout="order", description="an activity list", ids=ids, starts=None)
        elif options.layout in (None, "table", "ghent", listing.layout):
            if options.times == "finish" and listing.starts and not listing.finishes:
                description = listing.description.replace("start", "finish")
                yield replace(listing, starts=None, finishes=listing.starts, description=description)
            else:
                yield listing


def _is_plausible(listing: Listing, found: Numbering) -> bool:
    """Stray numbers in a log must not become a schedule with most of its activities missing."""
    known = len({index for index in found.indices if index is not None})
    if listing.ids is None or listing.amid_chatter:
        return (
            2 * known >= len(found.expected)
            and 2 * known >= len(found.indices) * (not listing.amid_chatter)
            and known > 0
        )
    return 2 * known > len(found.indices) and (listing.named or known > 2 or 2 * known >= len(found.expected))


def _unlike_durations(listing: Listing, found: Numbering) -> bool:
    """Whether columns taken for durations or finishes mostly disagree with the instance, so are something else."""
    lengths = listing.durations
    if listing.starts and listing.finishes:
        pairs = zip(listing.starts, listing.finishes, strict=True)
        lengths = [None if start is None or finish is None else finish - start for start, finish in pairs]
    if lengths is None:
        return False
    durations = found.project.durations
    differ = [
        length != durations[index]
        for index, length in zip(found.indices, lengths, strict=True)
        if index is not None and durations[index]
    ]
    return 2 * sum(differ) >= len(differ) > 0


def _settled_by_makespan(fits: list[_Fit], stated: Time | None) -> list[_Fit]:
    """Only a sink starts at the makespan. So a stated makespan shows whether a list of times ends in one,
    and whether a permutation that ends in the sink's place is times at all."""
    timed = [fit for fit in fits if fit[0].starts]
    if stated is None or not timed:
        return fits
    times = [time for time in timed[0][0].starts or () if time is not None]
    if orders := [fit for fit in fits if fit[0].layout == "order"]:
        could_be_times = min(times) == 0 and (max(times) == stated or not orders[0][1].has_sink)
        return fits if could_be_times else orders
    return [fit for fit in timed if fit[1].has_sink == (stated in times)] or fits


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
    project = found.project
    listed = tuple(_listing_findings(listing, found))
    left_out = (
        set(range(project.num_activities)).difference(found.expected, found.indices)
        if len(found.expected) < project.num_activities
        else set()
    )
    notes: list[str] = []
    doubts: list[str] = []
    if listing.layout == "order":
        answer, listed = _decoded(project, found, left_out, listed)
    else:
        answer = _timed(project, listing, found, left_out)
    seen = inspect(project, answer) if answer.starts is not None else Inspection(False)
    supplied = {project.activity_names[index] for index in left_out}
    findings = (
        *listed,
        *(
            finding
            for finding in seen.findings
            if finding.kind == "resource" or supplied.isdisjoint(finding.activities)
        ),
    )
    seen = Inspection(not findings and seen.makespan is not None, seen.makespan, findings)

    if listing.layout == "order" and seen.feasible:
        notes.append("the start times are ours, from the serial schedule generation scheme")
        if claims.makespan not in (None, seen.makespan) or (claims.makespan is None and claims.status == "optimal"):
            stated = "no makespan is stated" if claims.makespan is None else f"{plain(claims.makespan)} is stated"
            doubts.append(f"serial decoding gives {seen.makespan} where {stated}; its author's decoder may differ")
    doubts += _unexplained(listing, found, seen.makespan)
    starts = answer.starts if project is original or answer.starts is None else answer.starts[1:-1]
    return Reading(
        claims=claims,
        seen=seen,
        starts=starts,
        description=", ".join(
            part
            for part in (listing.description, found.description, "" if project is original else "with two dummies")
            if part
        ),
        flags=replace(options, layout=listing.layout, id_base=found.id_base, dummies=found.dummies),
        notes=tuple(notes),
        doubts=tuple(doubts),
    )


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


def _timed(project: Project, listing: Listing, found: Numbering, left_out: set[int]) -> Answer:
    """Dummies that the listing leaves out are supplied. Of an activity listed twice, the first counts."""
    count = project.num_activities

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
    for index in left_out:
        starts[index] = 0 if index == 0 and project.has_source else makespan(project, starts)
    return Answer(starts=tuple(starts), finishes=None if finishes is None else tuple(finishes))


def _decoded(
    project: Project, found: Numbering, left_out: set[int], listed: tuple[Finding, ...]
) -> tuple[Answer, tuple[Finding, ...]]:
    if project.why_infeasible:
        return Answer(), (*listed, Finding("resource", f"no schedule exists: {project.why_infeasible}"))
    if found.misfit:
        absent = [project.activity_names[index] for index in sorted(set(found.expected).difference(found.indices))]
        return Answer(), (
            *listed,
            *(Finding("missing-activity", f"activity {name} is not in the list", (name,)) for name in absent),
        )
    order = [*sorted(left_out), *(index for index in found.indices if index is not None)]
    return Answer(starts=tuple(decode_list(project, order))), listed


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
