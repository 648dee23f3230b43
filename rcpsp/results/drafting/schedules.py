"""Which candidate is the schedule, and what shows it. One ordered table of evidence chooses; a tie is a question."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from rcpsp.results.drafting import candidates as tried
from rcpsp.results.drafting.candidates import Candidate, SampledRuns, TriedSchedule
from rcpsp.results.drafting.likeness import FEWEST_FOR_EVIDENCE
from rcpsp.results.drafting.listings import Way
from rcpsp.results.drafting.sample import Sample
from rcpsp.results.grounds import AS_GIVEN, BY_FLAG, BY_LABEL, OTHER_WAYS
from rcpsp.results.rule import Rule
from rcpsp.results.vocabulary import Role

_NAMES_A_SCHEDULE = re.compile(
    r"(?<![a-z])(?:sol|soln|solutions?|schedules?|starts|start_?times)(?![a-z])|\.opt$", re.I
)
_NAMES_RESULTS = re.compile(r"result|solution|schedule|output|(?<![a-z])(?:sols?|out|runs?)(?![a-z])", re.I)
_FEWEST_FOR_A_SPAN = 6
_MANY_LISTS = 30


def _begins_at_zero(trial: TriedSchedule) -> bool:
    pairs = zip(trial.starts, trial.project.durations, strict=True)
    return min((start for start, duration in pairs if duration and start is not None), default=0) == 0


def _ends_as_stated(trial: TriedSchedule) -> bool:
    """Return whether the times fit the stated makespan: only a sink starts then, and no activity later."""
    times = [time for time in trial.starts if time is not None]
    if trial.listing.is_order:
        return True
    if trial.stated is None:
        return not trial.has_sink or trial.starts[-1] == max(times, default=0)
    return trial.has_sink == (trial.stated in times[-1:]) and min(times, default=0) == 0


# Of the candidates that are left, each line keeps those with the highest value.
_EVIDENCE: Sequence[Callable[[Candidate], Any]] = (
    lambda it: it.way.is_labelled,
    lambda it: it.mostly(lambda trial: trial.durations_agree and 10 * trial.placement.misfit <= trial.listing.size),
    lambda it: it.is_proven,
    lambda it: (-it.misfit[0], -it.misfit[1]),
    lambda it: Role.ACTIVITY in it.way.columns,
    lambda it: Role.MODE in it.way.columns,
    lambda it: (
        it.is_order or it.mostly(lambda trial: trial.listing.size < _FEWEST_FOR_A_SPAN or trial.likeness.has_the_span)
    ),
    lambda it: not it.is_order and it.mostly(lambda trial: trial.likeness.beyond_chance(feasible=False)),
    lambda it: Role.INDICATOR not in it.way.columns or it.mostly(_begins_at_zero),
    lambda it: -it.way.rarity - (it.rule.dummies in ("source", "sink")) - it.way.takes_finishes,
    lambda it: it.mostly(_ends_as_stated),
)


class Choice(NamedTuple):
    """The chosen reading. There is a ``question`` if another candidate does as well and gives other verdicts."""

    candidate: Candidate
    question: str | None = None
    has_equals: bool = False


def best_of(ways: Sequence[Way], runs: SampledRuns, flags: Rule) -> Choice | None:
    """Return the candidate that the evidence chooses, if there is any."""
    candidates = [candidate for way in ways for candidate in tried.candidates_of(way, runs, flags)]
    left = [candidate for candidate in candidates if not candidate.way.takes_finishes or candidate.is_proven]
    for evidence in _EVIDENCE:
        if len(left) > 1:
            values = list(map(evidence, left))
            left = [candidate for candidate, value in zip(left, values, strict=True) if value == max(values)]
    if not left:
        return None
    best = _best_explained(_from_period_one(left[0]), flags)
    rivals = [*left[1:], *_near_rivals(best, candidates, flags)]
    if rival := next((other for other in rivals if _outcomes(other) != _outcomes(left[0])), None):
        return Choice(max(best, rival, key=lambda it: _outcomes(it).count(None)), _question(best, rival))
    return Choice(best, has_equals=any(other.trials[0].starts != left[0].trials[0].starts for other in left[1:]))


def _outcomes(candidate: Candidate) -> list[object]:
    return [trial.outcome for trial in candidate.trials]


def _near_rivals(best: Candidate, candidates: Sequence[Candidate], flags: Rule) -> list[Candidate]:
    """Return the readings that would clear a wrong schedule, where the project is too small to rule out chance."""
    if best.mostly(lambda trial: trial.is_feasible):
        return []
    rivals = [it for it in tried.mode_counts(best, flags) if tried.unknown_modes(it) == tried.unknown_modes(best)]
    rivals = rivals if Role.MODE in best.way.columns else []
    for other in candidates:
        is_its_finishes = other.way.columns.get(Role.FINISH) == best.way.columns.get(Role.START, "")
        if is_its_finishes and Role.INDICATOR not in other.way.columns and other.rule.dummies == best.rule.dummies:
            rivals += [other] * (len(other.way.columns) == len(best.way.columns) and other.id_base == best.id_base)
    return [rival for rival in rivals if rival.mostly(lambda trial: trial.is_feasible)]


def _from_period_one(candidate: Candidate) -> Candidate:
    """Return the reading with periods from 1, if it fits better. Some count them so, also for the makespan."""

    def begins_at_one(trial: TriedSchedule) -> bool:
        starts = [start for start in trial.listing.starts or () if start is not None]
        is_shifted = len(starts) > 4 and min(starts) == 1 and trial.starts[0] in (1, None) and trial.stated is not None
        return is_shifted and trial.stated == (trial.seen.makespan or 0) - 1

    if candidate.rule.omits_zeros or Role.INDICATOR in candidate.way.columns or not candidate.mostly(begins_at_one):
        return candidate
    return replace(candidate, rule=replace(candidate.rule, first_period=1)).with_columns({})


def _best_explained(candidate: Candidate, flags: Rule) -> Candidate:
    """Return the best reading. A listing that is cut short can look like one without dummies, each id off by one.

    It is wrong either way, so the numbering with the fewest findings may explain it.
    """
    if candidate.rule.dummies != "none" or flags.dummies or any(trial.is_feasible for trial in candidate.trials):
        return candidate
    with suppress(ValueError):
        others = (it for it in tried.renumbered(candidate, flags) if it.rule.dummies == "both")
        return min(candidate, *others, key=lambda it: sum(len(trial.seen.findings) or 999 for trial in it.trials))
    return candidate


def _question(one: Candidate, other: Candidate) -> str:
    remedy = "Name the columns with --columns, or keep one schedule and label it 'starts:'"
    for flag, mine, theirs in (
        ("--times", *("start" if Role.START in it.way.columns else "finish" for it in (one, other))),
        ("--dummies", one.rule.dummies, other.rule.dummies),
        ("--id-base", one.id_base, other.id_base),
        ("--mode-base", one.rule.mode_base, other.rule.mode_base),
        ("--layout", one.way.layout, other.way.layout),
    ):
        if mine != theirs and None not in (mine, theirs):
            remedy = f"Say which with {flag} {mine} or {flag} {theirs}"
    return f"it can be read in two ways, and the verdicts differ. {remedy}."


def names_a_schedule(flags: Rule) -> bool:
    """Say whether the user has said that there is a schedule, and not only how one would be numbered."""
    return flags.lists_a_schedule or bool(flags.times) or flags.layout in ("starts", "pairs", "rows", "order")


def is_named_a_schedule(sample: Sample) -> bool:
    return _NAMES_A_SCHEDULE.search(sample.file_name) is not None


def lies_among_results(sample: Sample) -> bool:
    return _NAMES_RESULTS.search(sample.path) is not None


def judged(sample: Sample, choice: Choice, *, has_status: bool) -> Rule | None:
    """Return the candidate's rule with its evidence or its doubt, or None if nothing says that it is a schedule."""
    candidate, question, has_equals = choice
    way, rule = candidate.way, candidate.rule
    is_called_one = way.is_promised or is_named_a_schedule(sample)
    doubt = _doubt(candidate)
    evidence = None if doubt else _evidence(sample, candidate, is_called_one or has_status)
    if names_a_schedule(sample.flags):
        evidence = BY_FLAG
    elif sample.lookup.given and not evidence:
        # Among a solver's statistics, some row has the right length by chance.
        is_one_of_many = sum(bool(sample.lists(column)) for column in sample.columns) > _MANY_LISTS
        is_far_fetched = (way.rarity > 1 and candidate.misfit[0]) or (is_one_of_many and not way.is_labelled)
        is_forced = is_far_fetched and not candidate.mostly(lambda trial: trial.is_feasible)
        if candidate.mostly(lambda trial: trial.likeness.is_its_data and trial.stated and not trial.is_feasible):
            return None
        evidence = None if is_forced else AS_GIVEN
    if evidence:
        evidence += OTHER_WAYS * has_equals
        return replace(rule, unsure=question) if question else replace(rule, evidence=evidence)
    is_like_one = not (doubt or candidate.is_order) and candidate.mostly(
        lambda trial: trial.likeness.like_times and not trial.likeness.is_a_time_window
    )
    is_partial_state = bool(doubt and sample.headed(Role.STEP))
    if (way.is_labelled or is_called_one or is_like_one or sample.lookup.given) and not is_partial_state:
        doubt = doubt or "nothing shows that its numbers are a schedule"
        return replace(rule, unsure=question or f"{doubt}. If it is the schedule, give --layout {way.layout}.")
    return None


def _doubt(candidate: Candidate) -> str | None:
    """Return what says that the runs are parts of schedules, or schedules of other projects, whatever their labels."""

    def is_partial(trial: TriedSchedule) -> bool:
        is_counted = trial.listing.ids is None or Role.INDICATOR in candidate.way.columns
        return trial.placement.misfit > (0 if is_counted else max(2, len(trial.placement.expected) // 10))

    def rarely(test: Callable[[TriedSchedule], object]) -> bool:
        return not candidate.mostly(test)

    if rarely(lambda it: it.project.modes or len(set(it.listing.modes or ()) - {None, 0}) < 2):
        return "it has several modes, so it may be for a multi-mode instance of this name"
    if rarely(lambda it: it.durations_agree is not False):
        return "most of its durations are not this instance's, so it may be for another or count time otherwise"
    if rarely(lambda it: not is_partial(it)):
        sizes = (
            f"{candidate.trials[0].listing.size} values for {len(candidate.trials[0].placement.expected)} activities"
        )
        return f"it lists {sizes}, so it may be an excerpt or a partial state"
    if rarely(lambda it: not it.listing.durations or any(it.starts)):
        return "all its starts are 0, so it may be an instance that is still to be scheduled"
    return None


def _evidence(sample: Sample, candidate: Candidate, is_called_one: bool) -> str | None:
    """Return what shows, in most runs, that the numbers are a schedule, be it right or wrong."""
    mostly, way = candidate.mostly, candidate.way
    has_ids = Role.ACTIVITY in way.columns
    if way.is_labelled:
        return BY_LABEL
    if candidate.is_order:
        return "a full set of ids, given as a result" if is_called_one or mostly(lambda it: it.stated) else None
    if mostly(lambda it: it.likeness.like_times and it.stated is not None and it.stated == it.seen.makespan):
        return "a stated makespan that matches"
    # Tables of earliest or latest times have ids and matching finishes too.
    if mostly(lambda it: it.likeness.is_a_time_window and not it.is_feasible):
        is_output = is_called_one or lies_among_results(sample) or (has_ids and not mostly(lambda it: it.stated))
        if not is_output or way.rarity > 1 or not mostly(_are_earliest_starts):
            return None
    if mostly(lambda it: it.durations_agree and it.listing.finishes and it.likeness.has_the_span):
        return "finishes that match the durations"
    if has_ids and mostly(lambda it: it.likeness.like_times):
        return "a full set of ids"
    if candidate.is_proven:
        return "it is feasible, which chance cannot explain"
    if mostly(lambda it: it.likeness.beyond_chance(feasible=False)):
        return "it keeps the precedences better than chance can explain"
    has_every_id = has_ids and mostly(lambda it: not it.placement.misfit) and not way.details.among_log_lines
    if is_called_one and (has_every_id or mostly(lambda it: it.likeness.like_times)):
        is_its_data = mostly(lambda it: it.likeness.is_its_data)
        return None if is_its_data else "it is called a solution, and has a time for each activity"
    is_small = all(len(trial.project.real_activities) <= FEWEST_FOR_EVIDENCE for trial in candidate.trials)
    are_several = is_small and sum(trial.is_feasible and trial.likeness.like_times for trial in candidate.trials) > 1
    return "several of the same shape are feasible" if are_several else None


def _are_earliest_starts(trial: TriedSchedule) -> bool:
    """Return whether these are the earliest starts, which a solver gives that forgets the resources."""
    earliest = trial.project.time_windows().earliest_start
    return trial.listing.starts is not None and all(
        it in (None, time) for it, time in zip(trial.starts, earliest, strict=True)
    )
