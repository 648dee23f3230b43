"""One fit of a listing to a project, checked: its schedule, its faults, and what it leaves unexplained."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rcpsp.judge.claims import Inspection, inspect
from rcpsp.judge.schedule_checker import chosen_modes, makespan
from rcpsp.model.answer import Answer, Finding, Time, plain
from rcpsp.model.errors import excerpt
from rcpsp.model.notes import Note, Topic
from rcpsp.model.project import Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.results.fit.fits import Fit
from rcpsp.results.fit.mode_inference import Inference, inferred_modes
from rcpsp.results.fit.numbering import Numbering
from rcpsp.results.grounds import BY_LABEL, Grounds, guessed
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import NO_CLAIMS, Record
from rcpsp.results.vocabulary import Label

_NO_FLAGS = ReadOptions()
_NOTHING_SEEN = Inspection()
_MOST_QUOTED = 6


@dataclass(kw_only=True, slots=True)
class Reading:
    """``flags`` are the options that would force this reading. ``doubts`` keep it from being verified."""

    claims: Answer
    seen: Inspection = _NOTHING_SEEN
    starts: tuple[Time | None, ...] | None = None
    modes: tuple[Time | None, ...] | None = None
    description: str = ""
    grounds: Grounds = BY_LABEL
    has_sign: bool = True
    """For a guess: whether anything says that this is meant as a schedule."""
    siblings_can_settle: bool = False
    unsettled: Grounds | None = None
    """Why its modes are open. Not even the user's word that it is a schedule settles that."""
    resembles_a_schedule: bool = True
    flags: ReadOptions = _NO_FLAGS
    notes: tuple[Note, ...] = ()
    doubts: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()
    """Where it begins, and where its first faulty activities stand."""

    @property
    def is_decoded(self) -> bool:
        return self.flags.layout == "order" and bool(self.seen.feasible)

    @property
    def is_flawless(self) -> bool:
        return bool(self.seen.feasible) and self.claims.makespan in (None, self.seen.makespan)


def checked_reading(original: Project, record: Record, fit: Fit, options: ReadOptions) -> Reading:
    listing, found = fit.listing, fit.numbering
    inference = _inference(fit, record.claims.makespan)
    modes: Sequence[Time | None] | None = None
    if inference:
        modes = inference.modes
    elif fit.modes:
        modes = fit.modes[0].modes
    answer = _decoded(fit, modes) if listing.layout == "order" else _with_dummies(fit, modes)
    seen = _inspected(answer, fit)
    if seen.makespan is not None and record.claims.makespan == seen.makespan - 1 and _begins_at_one(fit):
        return checked_reading(original, record, _from_zero(fit), options)
    parts = [listing.description, found.description]
    starts, chosen = answer.starts, answer.modes if original.modes else None
    if found.project is not original:
        parts.append("with two dummies")
        starts, chosen = starts and starts[1:-1], chosen and chosen[1:-1]
    reading = Reading(
        claims=record.claims,
        seen=seen,
        starts=starts,
        modes=chosen,
        description=", ".join(filter(None, parts)),
        flags=replace(options, layout=listing.layout, id_base=found.id_base, dummies=found.dummies),
        doubts=tuple(_unexplained(record, fit, seen.makespan)),
        lines=(listing.lines[0], *_faulty_lines(fit, seen)),
    )
    if original.modes:
        _account_for_modes(reading, fit, inference)
    stated = reading.claims.makespan
    if reading.is_decoded:
        reading.notes += (Note(Topic.ROUTINE, "the start times are ours, from the serial schedule generation scheme"),)
        if stated != seen.makespan and (stated or record.claims.status == "optimal"):
            said = "none" if stated is None else plain(stated)
            reading.doubts += (
                f"serial decoding gives {seen.makespan} where {said} is stated; its own decoder may differ",
            )
    elif stated is not None and seen.makespan is not None and _is_another_measure(record, stated, seen.makespan):
        reading.claims = replace(record.claims, makespan=None, status=None, lower_bound=None)
        reading.doubts += (f"{excerpt(record.column.name)} is {plain(stated)}, which was not taken as the makespan",)
    return reading


def _inference(fit: Fit, stated: Time | None) -> Inference | None:
    if not fit.as_run.modes or fit.listing.layout == "order":
        return None
    starts, finishes = fit.times
    return inferred_modes(fit.numbering.project, starts, finishes, stated)


def _account_for_modes(reading: Reading, fit: Fit, inference: Inference | None) -> None:
    listing, project = fit.listing, fit.numbering.project
    reading.flags = replace(reading.flags, shape=listing.description if listing.needs_modes else None)
    if inference is None:
        first, *others = fit.modes
        reading.flags = replace(reading.flags, mode_base=first.base)
        if first.base == 0:
            reading.description += ", modes from 0"
        if first.run_on:
            reading.description += ", modes numbered through the project"
        if reading.seen.findings and listing.layout == "order":
            reading.unsettled = guessed(
                "its modes may follow the activity list, and not the activities", "Give start times"
            )
        elif reading.seen.findings and others and _inspected(_with_dummies(fit, others[0].modes), fit).feasible:
            reading.unsettled = guessed(
                "it is feasible only if its modes count from 0", "Give --mode-base 0 or --mode-base 1"
            )
        return
    if listing.mode_list:
        reason = f"it has {len(listing.mode_list)} modes for {project.num_activities} activities"
        reading.unsettled = guessed(reason, "Give one for each, with both dummies or neither")
    elif listing.starts is None and not listing.durations:
        reading.unsettled = guessed("it has finishes alone, and their starts depend on the modes", "Give the modes too")
    elif not inference.is_settled:
        reading.unsettled = guessed(
            "it gives no modes, and no quick search shows whether any fit", "Give the modes too"
        )
    elif reading.seen.feasible:
        reading.notes += (Note(Topic.ROUTINE, "it gives no modes; these times are feasible in modes that we inferred"),)
    else:
        choices = f"{inference.choices:,}" if inference.choices < 10**9 else "many"
        note = f"it gives no modes, and none of the {choices} choices that fit its times is feasible"
        reading.notes += (Note(Topic.INSTANCE, note),)
    is_end_open = fit.times.finishes is None and not (fit.numbering.has_sink and all(project.successors[:-1]))
    if is_end_open and reading.claims != NO_CLAIMS and (reading.claims.makespan or 0) != reading.seen.makespan:
        is_too_short = reading.claims.makespan is not None and reading.claims.makespan < makespan(
            project.in_modes([None] * project.num_activities), fit.times.starts
        )
        if not is_too_short:
            reading.claims = NO_CLAIMS
            reading.doubts += ("without modes, finishes or a sink, it is open where it ends",)


def _is_another_measure(record: Record, stated: Time, length: Time) -> bool:
    """An objective may be a cost, and a "value" anything."""
    if stated == length or record.column.label >= Label.MAKESPAN:
        return False
    is_near = length / 2 <= stated <= 2 * length + 1 and isinstance(stated, int)
    return record.column.label < Label.OPTIMUM or not is_near


def _begins_at_one(fit: Fit) -> bool:
    """Some number the periods from 1, and count them for the makespan."""
    starts = fit.listing.starts
    if not starts or None in starts or fit.listing.omits_zeros or fit.listing.origin_unknown:
        return False
    return min(starts) == 1 and fit.times.starts[0] in (1, None) and len(starts) > 4  # type: ignore[type-var]


def _from_zero(fit: Fit) -> Fit:
    listing = fit.listing
    starts, finishes = (
        times and [None if time is None else time - 1 for time in times] for times in (listing.starts, listing.finishes)
    )
    description = f"{listing.description}, periods from 1"
    return replace(fit, listing=replace(listing, starts=starts, finishes=finishes, description=description))


def _inspected(answer: Answer, fit: Fit) -> Inspection:
    """The faults of the listing and of its schedule. Nobody is blamed for the dummies that we supplied."""
    found = fit.numbering
    seen = inspect(found.project, answer)
    supplied = {found.project.activity_names[index] for index in found.left_out}
    own = [
        finding for finding in seen.findings if finding.kind == "time-lag" or supplied.isdisjoint(finding.activities)
    ]
    findings = (*_listing_findings(fit), *(own if answer.starts is not None else _undecodable(found)))
    return Inspection(not findings and seen.makespan is not None, seen.makespan, findings)


def _listing_findings(fit: Fit) -> Iterator[Finding]:
    listing, found = fit.listing, fit.numbering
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


def _with_dummies(fit: Fit, modes: Sequence[Time | None] | None) -> Answer:
    """Dummies that the listing leaves out are supplied."""
    project, (listed, finishes) = fit.numbering.project, fit.times
    starts = list(listed)
    if fit.numbering.left_out:
        project = project.in_modes(chosen_modes(project, modes)) if project.modes else project
    for index in fit.numbering.left_out:
        starts[index] = 0 if index == 0 and project.has_source else sink_start(project, starts)
    return Answer(starts=tuple(starts), finishes=_tupled(finishes), modes=_tupled(modes))


def _tupled(values: Sequence[Time | None] | None) -> tuple[Time | None, ...] | None:
    return None if values is None else tuple(values)


def sink_start(project: Project, starts: Sequence[Time | None]) -> Time:
    """When a sink that ``starts`` leaves out can start."""
    sink = project.num_activities - 1
    lags = [arc for arc in project.arcs if arc.after == sink != arc.before] if project.lags else []
    return max([makespan(project, starts), *(start + gap for i, _, gap in lags if (start := starts[i]) is not None)])


def _decoded(fit: Fit, modes: Sequence[Time | None] | None) -> Answer:
    found = fit.numbering
    if found.misfit or fit.as_run.why_infeasible:
        return Answer()
    order = [*found.left_out, *(index for index in found.indices if index is not None)]
    return Answer(starts=tuple(decode_list(fit.as_run, order)), modes=_tupled(modes))


def _undecodable(found: Numbering) -> Iterator[Finding]:
    if found.project.why_infeasible:
        yield Finding("resource", f"no schedule exists: {found.project.why_infeasible}")
    for index in sorted(set(found.expected).difference(found.indices)):
        name = found.project.activity_names[index]
        yield Finding("missing-activity", f"activity {name} is not in the list", (name,))


def _faulty_lines(fit: Fit, seen: Inspection) -> list[int]:
    lines, names = fit.listing.lines, fit.numbering.project.activity_names
    if not seen.findings:
        return []
    if len(lines) != len(fit.listing):
        return list(lines[:_MOST_QUOTED])
    faulty = {name for finding in seen.findings[:3] for name in finding.activities}
    pairs = zip(lines, fit.numbering.indices, strict=True)
    return [line for line, index in pairs if index is None or names[index] in faulty][:_MOST_QUOTED]


def unused_numbers(record: Record, fit: Fit) -> tuple[list[Time], list[int]]:
    """The numbers that stand alone beside the schedule, and the lines with several that it leaves out."""
    used = set(fit.listing.lines) if record.loose_numbers else set()
    left = {line: numbers for line, numbers in record.loose_numbers.items() if line not in used}
    lone = [numbers[0] for numbers in left.values() if len(numbers) == 1]
    return lone, [line for line, numbers in left.items() if len(numbers) > 1]


def _unexplained(record: Record, fit: Fit, length: Time | None) -> Iterator[str]:
    size = len(fit.listing)
    lone, ignored = unused_numbers(record, fit)
    strangers = [n for n in lone if isinstance(n, int) and n not in (size, size - 2, size + 2, length)]
    for number in list(dict.fromkeys(strangers))[:3]:
        yield f"the lone number {number} is neither the count of activities nor the makespan"
    if record.logged is not None and length is not None and record.logged < length:
        yield f"the log reaches the makespan {plain(record.logged)}, which the schedule does not"
    if ignored:
        yield f"numbers that are no part of the schedule were not read (line {', '.join(map(str, ignored[:5]))})"
