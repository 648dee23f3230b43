"""What shows that a fit is what the file means, and what speaks against it."""

from __future__ import annotations

from enum import IntEnum

from rcpsp.results.fit.fits import Fit
from rcpsp.results.fit.reading import Reading
from rcpsp.results.grounds import BY_LABEL, Grounds, guessed, shown
from rcpsp.results.record import Likelihood

BY_DURATIONS = shown("finishes that match the durations")
BY_FEASIBILITY = shown("it is feasible, which chance cannot explain")


class Promise(IntEnum):
    """How firmly something outside the file says that it holds a schedule."""

    NONE = 0
    HINTED = 1  # a word such as "results" in its path
    NAMED = 2  # its own name says "solution" or "schedule"
    TOLD = 3  # `check` or `verify`


def evidence_for(fit: Fit, reading: Reading, promise: Promise, *, has_rival_row: bool) -> Grounds:
    """From the file alone, whatever the user has said. A rival row is one as long, which the fit leaves unexplained."""
    listing = fit.listing
    remedy = f"If it is the schedule, give --layout {listing.layout}"
    if doubt := doubt_about(fit):
        return guessed(doubt, remedy)
    if listing.named:
        return BY_LABEL
    if has_rival_row and not reading.is_flawless and not fit.likeness.beyond_chance(feasible=False):
        return guessed("it leaves another row of as many numbers unexplained", remedy)
    if listing.layout == "order":
        grounds = _for_activity_list(fit, reading, promise)
    else:
        grounds = _for_times(fit, reading, promise)
    return grounds or guessed(f"nothing shows that its numbers are {reading.description}", remedy)


def doubt_about(fit: Fit) -> str | None:
    """What says that it is a part of a schedule, or a schedule of another project, whatever its labels."""
    listing, found = fit.listing, fit.numbering
    size = len(found.expected)
    if listing.has_several_modes and not found.project.modes:
        return "it has several modes, so it may be for a multi-mode instance of this name"
    if fit.durations_agree is False:
        return "most of its durations are not this instance's, so it may be for another or count time otherwise"
    if found.misfit and (listing.ids is None or listing.origin_unknown or found.misfit > max(2, size // 10)):
        return f"it lists {len(listing)} values for {size} activities, so it may be an excerpt or a partial state"
    if listing.durations and not any(fit.times.starts):
        return "all its starts are 0, so it may be an instance that is still to be scheduled"
    return None


def _for_activity_list(fit: Fit, reading: Reading, promise: Promise) -> Grounds | None:
    if fit.numbering.misfit:
        return None
    if reading.claims.makespan is not None or fit.listing.promised or promise >= Promise.NAMED:
        return shown("a full set of ids, given as a result")
    return None


def _for_times(fit: Fit, reading: Reading, promise: Promise) -> Grounds | None:
    listing, likeness, seen = fit.listing, fit.likeness, reading.seen
    stated = reading.claims.makespan
    is_called_one = listing.promised or promise >= Promise.NAMED or reading.claims.status is not None
    if likeness.like_times and stated is not None and stated == seen.makespan:
        return shown("a stated makespan that matches")
    # Tables of earliest or latest times have ids and matching finishes too.
    if seen.findings and likeness.is_a_time_window:
        is_solvers_output = is_called_one or promise or (listing.ids is not None and stated is None)
        is_among_columns = listing.ids is not None and listing.likelihood is Likelihood.UNUSUAL
        if not is_solvers_output or is_among_columns or not listing.starts or not _are_earliest_starts(fit):
            return None
    if fit.durations_agree and listing.finishes and listing.starts and likeness.has_the_span:
        return BY_DURATIONS
    if likeness.like_times and listing.ids is not None:
        return shown(
            "nearly all ids, with values that behave like times" if fit.numbering.misfit else "a full set of ids"
        )
    if likeness.beyond_chance(feasible=bool(seen.feasible)):
        return BY_FEASIBILITY if seen.feasible else shown("it keeps the precedences better than chance can explain")
    has_every_id = listing.ids is not None and not fit.numbering.misfit and not listing.amid_chatter
    if is_called_one and (likeness.like_times or (has_every_id and promise >= Promise.NAMED)):
        return None if likeness.is_its_data else shown("it is called a solution, and has a time for each activity")
    return None


def _are_earliest_starts(fit: Fit) -> bool:
    """What a solver gives that forgets the resources."""
    earliest = fit.numbering.project.time_windows().earliest_start
    return all(start in (None, time) for start, time in zip(fit.times.starts, earliest, strict=True))


def has_sign(fit: Fit, promise: Promise) -> bool:
    """Whether a guess is worth the user's attention."""
    listing = fit.listing
    if listing.named or listing.promised or promise >= Promise.NAMED:
        return True
    if listing.layout == "order" or doubt_about(fit):
        return False
    return fit.likeness.like_times and not fit.likeness.is_a_time_window
