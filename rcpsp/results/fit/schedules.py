"""From a record and a project to checked schedules, each with the grounds for reading it so."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rcpsp.judge.claims import weigh
from rcpsp.model.bounds import Bounds
from rcpsp.model.notes import Note, Topic
from rcpsp.model.project import Project
from rcpsp.results.fit.fits import Fit, as_finishes, best_of, fits_of
from rcpsp.results.fit.likeness import FEWEST_FOR_EVIDENCE
from rcpsp.results.fit.reading import Reading, checked_reading, unused_numbers
from rcpsp.results.fit.schedule_grounds import (
    BY_DURATIONS,
    BY_FEASIBILITY,
    Promise,
    doubt_about,
    evidence_for,
    has_sign,
)
from rcpsp.results.grounds import BY_FLAG, guessed, told
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Likelihood, Listing, Record

MOST_FIELDS = 8
"""How many other numbers may share a row with the start times."""

_GIVEN = told("it was given as the schedule")


@dataclass(frozen=True)
class _Choice:
    """``is_open``: other readings fit as well, so not even the user's word makes this one the schedule."""

    reading: Reading
    fit: Fit | None = None
    is_open: bool = False


class _Part(NamedTuple):
    """A row or a block, read as a schedule of its own."""

    listings: Sequence[Listing]
    choice: _Choice


@dataclass(frozen=True)
class ScheduleReader:
    project: Project
    bounds: Bounds
    options: ReadOptions
    promise: Promise

    def read(self, record: Record) -> list[Reading]:
        """One reading, unless the record's rows or blocks are schedules each."""
        whole = self._choose(record)
        if not (whole.fit and whole.reading.grounds.hold) and (parts := self._schedules_among(record, whole)):
            if len(parts) > 1:
                return [self._as_told(record, part.choice) for part in parts]
            whole = self._choose(replace(record, listings=parts[0].listings))
        if not (whole.fit and whole.reading.grounds.hold and whole.fit.listing.layout != "order"):
            whole = self._among_others(record) or whole
        return [self._as_told(record, whole)]

    def _among_others(self, record: Record) -> _Choice | None:
        """The last that its values show to be a schedule. No word around it counts, as they may be about another."""
        for listings in reversed(record.others):
            if any(abs(len(listing) - self.project.num_activities) <= 3 for listing in listings):
                alone = Record(line=record.line, listings=listings, claims=record.claims, column=record.column)
                choice = replace(self, promise=Promise.NONE)._choose(alone)
                if choice.fit and choice.fit.listing.layout != "order" and choice.reading.grounds.hold:
                    return choice
        return None

    def _schedules_among(self, record: Record, whole: _Choice) -> list[_Part]:
        is_told = self.promise is Promise.TOLD or self.options.names_a_schedule
        parts = [
            _Part(listings, self._choose(Record(line=record.line, listings=listings)))
            for listings in record.parts
            if is_told or self._lasts_long_enough(listings)
        ]
        complete = [part for part in parts if part.choice.fit and not doubt_about(part.choice.fit)]
        if whole.fit and not whole.fit.numbering.misfit:
            if whole.fit.listing.layout == "rows":
                return []
            return [part for part in complete if part.choice.reading.grounds.hold]
        likely = [
            part for part in complete if part.choice.reading.grounds.hold or part.choice.reading.siblings_can_settle
        ]
        return likely or (complete if is_told else [])

    def _lasts_long_enough(self, listings: Sequence[Listing]) -> bool:
        """A cheap test, since a matrix has many rows."""
        latest = max((time for listing in listings for time in listing.starts or () if time is not None), default=0)
        return 4 * latest >= self.project.critical_path

    def _as_told(self, record: Record, choice: _Choice) -> Reading:
        """The user's word that this is a schedule counts, unless the reading explains only a part of it."""
        reading, fit = choice.reading, choice.fit
        if fit is None or choice.is_open:
            return reading
        if self.options.names_a_schedule:
            reading.grounds = BY_FLAG
        elif self.promise is Promise.TOLD and not reading.grounds.hold:
            _, ignored_lines = unused_numbers(record, fit)
            is_forced = (
                bool(ignored_lines)
                or fit.listing.likelihood is Likelihood.LAST_RESORT
                or (fit.durations_agree is False and len(fit.listing) > 4)
            )
            if fit.listing.named or reading.seen.feasible or not is_forced:
                reading.grounds = _GIVEN
        return reading

    def _choose(self, record: Record) -> _Choice:
        fits = fits_of(self.project, record.listings, self.options)
        choice = self._by_structure(record, best_of(fits, record.claims.makespan))
        if (choice.is_open or not choice.reading.is_flawless) and choice.reading.grounds != BY_DURATIONS:
            return self._by_feasibility(record, fits, choice)
        return choice

    def _weighed(self, record: Record, fit: Fit) -> _Choice:
        reading = checked_reading(self.project, record, fit, self.options)
        _, ignored_lines = unused_numbers(record, fit)
        has_rival_row = any(abs(len(record.loose_numbers[line]) - len(fit.listing)) <= 2 for line in ignored_lines)
        reading.grounds = evidence_for(fit, reading, self.promise, has_rival_row=has_rival_row and len(fit.listing) > 5)
        if reading.unsettled:
            reading.has_sign = reading.grounds.hold or has_sign(fit, self.promise)
            reading.grounds = reading.unsettled
            return _Choice(reading, fit, is_open=True)
        if reading.seen.findings:
            reading.resembles_a_schedule = fit.likeness.like_times
        if not reading.grounds.hold:
            reading.has_sign = has_sign(fit, self.promise)
            reading.siblings_can_settle = (
                not doubt_about(fit) and fit.likeness.has_the_span and not fit.likeness.is_a_time_window
            )
        return _Choice(reading, fit)

    def _by_structure(self, record: Record, fits: list[Fit]) -> _Choice:
        if not fits:
            return _Choice(self._unfitted(record))
        choices = [self._weighed(record, fit) for fit in fits]
        if len(choices) == 1:
            return self._best_explained(record, choices[0])
        judged = [weigh(choice.reading.seen, choice.reading.claims, self.bounds) for choice in choices]
        outcomes = [None if judgement.findings else (judgement.makespan,) for judgement in judged]
        rival = next(
            (choice for choice, outcome in zip(choices, outcomes, strict=True) if outcome != outcomes[0]), None
        )
        if rival:
            return _open_question(choices[0], rival)
        _, best = min(zip(judged, choices, strict=True), key=lambda pair: len(pair[0].findings))
        best.reading.notes += (Note(Topic.ROUTINE, "it can be read in other ways too, with the same verdict"),)
        return best

    def _unfitted(self, record: Record) -> Reading:
        listings = [
            listing for part in (record.listings, *record.parts) for listing in part if not listing.amid_chatter
        ]
        if max(map(len, listings), default=0) < 2:
            return Reading(claims=record.claims)
        grounds = guessed(
            f"its numbers form no schedule for the {self.project.num_activities} activities of the instance",
            "Check the instance, or give --layout or --columns",
        )
        is_labelled = any(listing.named or listing.promised for listing in listings)
        return Reading(claims=record.claims, grounds=grounds, has_sign=is_labelled or self.promise >= Promise.NAMED)

    def _best_explained(self, record: Record, choice: _Choice) -> _Choice:
        """A listing that is cut short can look like one without dummies, in which every id is off by one.
        It is wrong either way, so the reading with the fewest findings may explain it."""
        findings = choice.reading.seen.findings
        if not (findings and choice.fit and choice.reading.flags.dummies == "none") or self.options.dummies:
            return choice
        for fit in fits_of(self.project, [choice.fit.listing], replace(self.options, dummies="both")):
            other = self._weighed(record, fit)
            if 0 < len(other.reading.seen.findings) < len(findings):
                return other
        return choice

    def _by_feasibility(self, record: Record, fits: list[Fit], first: _Choice) -> _Choice:
        """Another reading that no label forbids, if it is feasible and chance cannot explain that."""
        finishes = [
            as_finishes(listing)
            for listing in record.listings
            if listing.starts and not (listing.finishes or listing.named or self.options.times)
        ]
        others = fits_of(self.project, finishes, self.options)
        is_large = len(self.project.real_activities) > FEWEST_FOR_EVIDENCE
        if is_large:
            others = [*fits, *others]
        else:
            others = [fit for fit in others if first.fit and fit.numbering == first.fit.numbering]
            others += [fit for fit in fits if fit.listing.named and fit.listing.layout == "rows"]
        feasible = []
        for fit, beside in [*((fit, record) for fit in others), *(self._windows(record) if is_large else ())]:
            if not fit.numbering.misfit and fit.listing.layout != "order" and fit.likeness.like_times:
                choice = self._weighed(beside, fit)
                if (
                    choice.reading.seen.feasible
                    and not choice.is_open
                    and (fit.modes or not (first.fit and first.fit.modes))
                ):
                    feasible.append(choice)
        for choice in sorted(feasible, key=lambda choice: not choice.reading.is_flawless):
            if choice.fit and choice.fit.likeness.beyond_chance(feasible=True):
                if first.is_open or choice.fit != first.fit:
                    choice.reading.grounds = BY_FEASIBILITY
                return choice
        if feasible and first.fit and not first.is_open and not first.reading.seen.feasible:
            return _open_question(first, feasible[0])
        return first

    def _windows(self, record: Record) -> Iterator[tuple[Fit, Record]]:
        for listing in record.listings:
            for size in (self.project.num_activities, len(self.project.real_activities)):
                for window, fields in windows_of(listing, size):
                    lone = {-index: [field] for index, field in enumerate(fields, 1)}  # on no line of their own
                    beside = replace(record, loose_numbers={**record.loose_numbers, **lone})
                    yield from ((fit, beside) for fit in fits_of(self.project, [window], self.options))


def windows_of(listing: Listing, size: int) -> Iterator[tuple[Listing, Sequence[int]]]:
    """A row's runs of ``size`` numbers, each with the other fields. One extra number is more likely a fault,
    unless it is the count or the makespan."""
    values, extra = listing.starts, len(listing) - size
    if not values or listing.ids is not None or listing.named or listing.finishes or not 0 < extra <= MOST_FIELDS:
        return
    for first in range(extra + 1):
        starts = values[first : first + size]
        fields = [value for value in (*values[:first], *values[first + size :]) if isinstance(value, int)]
        latest = max(filter(None, starts), default=0)
        if extra > 1 or not fields or fields[0] == size or fields[0] >= latest:
            description = f"start times from field {first + 1} of {len(values)}"
            # Unless the makespan is among them, a large one may be meant as that. Small ones are counters and seeds.
            claims = [] if latest in fields else [field for field in fields if 2 * field > latest]
            yield replace(listing, starts=starts, description=description), claims


def _open_question(one: _Choice, other: _Choice) -> _Choice:
    first, second = one.reading, other.reading
    remedy = "Name the columns with --columns, or keep one schedule and label it 'starts:'"
    for flag, mine, theirs in (
        ("--times", _times(one), _times(other)),
        ("--dummies", first.flags.dummies, second.flags.dummies),
        ("--id-base", first.flags.id_base, second.flags.id_base),
        ("--layout", first.flags.layout, second.flags.layout),
    ):
        if mine != theirs:
            remedy = f"Say which with {flag} {mine} or {flag} {theirs}"
    both = f"as {first.description}, or as {second.description}"
    if first.description == second.description:
        both = "as two schedules"
    worse = max(one, other, key=lambda choice: len(choice.reading.seen.findings))
    worse.reading.has_sign = first.has_sign or second.has_sign
    worse.reading.siblings_can_settle = False
    worse.reading.grounds = guessed(f"it can be read {both}, and the verdicts differ", remedy)
    return replace(worse, is_open=True)


def _times(choice: _Choice) -> str:
    return "finish" if choice.fit and choice.fit.listing.starts is None else "start"
