"""A way to read a schedule with one numbering of its activities, tried on a few runs of the family."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from rcpsp.model.answer import Time
from rcpsp.model.project import TIME_LAGS, Project
from rcpsp.results.drafting.likeness import FEWEST_FOR_EVIDENCE, Likeness
from rcpsp.results.drafting.listings import Way
from rcpsp.results.drafting.sample import half, most
from rcpsp.results.placing import Placement
from rcpsp.results.reader import Listing, read
from rcpsp.results.rule import DUMMIES, Rule
from rcpsp.results.schedule import Schedule
from rcpsp.results.table import Table
from rcpsp.results.vocabulary import Role


@dataclass(frozen=True)
class SampledRuns:
    """A few rows of a table, each with its project and its stated makespan."""

    table: Table
    projects: Sequence[Project]
    stated: Sequence[Time | None]

    def listings(self, rule: Rule) -> list[Listing | None]:
        return [run.listing for run in read(self.table, rule)]


class TriedSchedule(Schedule):
    """One run as a candidate reads it."""

    @cached_property
    def likeness(self) -> Likeness:
        return Likeness(self.as_run, self.starts)

    @cached_property
    def is_feasible(self) -> bool:
        with suppress(ValueError):
            return not self.placement.misfit and bool(self.seen.feasible)
        return False

    @cached_property
    def outcome(self) -> Time | None:
        """The makespan, if the schedule is right."""
        return self.seen.makespan if self.is_feasible and self.stated in (None, self.seen.makespan) else None

    @property
    def has_sink(self) -> bool:
        return self.project.has_sink and self.project.num_activities - 1 in self.placement.expected

    @cached_property
    def durations_agree(self) -> bool | None:
        """Whether most lengths are the instance's. None if the listing has none."""
        project = self.project
        agree = [
            any(length == mode.duration for mode in project.modes_of(activity))
            for activity, length in enumerate(self.lengths or ())
            if length is not None and project.durations[activity]
        ]
        return most(agree) if agree else None

    @cached_property
    def unknown_modes(self) -> int:
        """How many activities have no such mode, or not of the length that the listing gives."""
        project, lengths = self.project, self.lengths or [None] * self.project.num_activities
        durations = ([mode.duration for mode in project.modes_of(j)] for j in range(project.num_activities))
        return sum(
            not (isinstance(mode, int) and 0 < mode <= len(known) and length in (None, known[mode - 1]))
            for mode, length, known in zip(self.placement.modes or (), lengths, durations, strict=False)
            if mode is not None
        )


@dataclass(frozen=True, eq=False)
class Candidate:
    """One reading of a schedule. ``rule`` has only what concerns that; ``id_base`` is in the user's terms."""

    way: Way
    rule: Rule
    id_base: int | None
    runs: SampledRuns
    listings: Sequence[Listing | None]

    @cached_property
    def trials(self) -> list[TriedSchedule]:
        runs = zip(self.listings, self.runs.projects, self.runs.stated, strict=True)
        return [
            TriedSchedule(Placement(listing, project, self.rule), stated)
            for listing, project, stated in runs
            if listing
        ]

    def mostly(self, test: Callable[[TriedSchedule], object]) -> bool:
        """Say whether at least half of the runs pass. One that the candidate cannot read does not."""

        def passes(trial: TriedSchedule) -> bool:
            with suppress(ValueError):
                return bool(test(trial))
            return False

        return half(map(passes, self.trials))

    @property
    def is_order(self) -> bool:
        return self.way.layout == "order"

    @cached_property
    def misfit(self) -> tuple[int, int]:
        """How many runs do not list each activity once, and by how much."""
        misfits = [trial.placement.misfit for trial in self.trials]
        return sum(map(bool, misfits)) + self.listings.count(None), sum(misfits)

    @cached_property
    def is_proven(self) -> bool:
        """Whether it is feasible, and chance cannot explain that."""
        if self.is_order or not self.mostly(lambda it: not it.placement.misfit):
            return False
        return self.mostly(
            lambda it: it.likeness.like_times and it.likeness.beyond_chance(feasible=True) and it.is_feasible
        )

    def with_columns(self, columns: dict[Role, str]) -> Candidate:
        way = self.way._replace(columns=self.way.columns | columns)
        rule = replace(self.rule, columns=None).with_columns(*way.columns.items())
        return replace(self, way=way, rule=rule, listings=self.runs.listings(rule))


def candidates_of(way: Way, runs: SampledRuns, flags: Rule) -> Iterator[Candidate]:
    """Yield the way with each numbering that fits exactly, or else with the likeliest one."""
    if not any(project.modes for project in runs.projects) and Role.INDICATOR in way.columns:
        way = way._replace(columns={role: where for role, where in way.columns.items() if role is not Role.MODE})
    rule = way.details.with_columns(*way.columns.items())
    listings = runs.listings(rule)
    first = next((at for at, listing in enumerate(listings) if listing), None)
    if first is None or not (way.is_labelled or rule.omits_zeros or any(map(_could_cover, listings, runs.projects))):
        return
    numbered = [
        Candidate(way, rule.overruled_by(numbering), base, runs, listings)
        for numbering, base in _numberings(runs.projects[first], way, flags)
    ]
    least = min((candidate.misfit[0] for candidate in numbered), default=0)
    fitting = [candidate for candidate in numbered if candidate.misfit[0] == least < len(listings)]
    # Leaving out a single dummy is believed only of a listing that is otherwise complete.
    usual = [
        it for it in numbered if (flags.dummies or it.rule.dummies in ("both", "none")) and not it.rule.adds_dummies
    ]
    distinct = {tuple(candidate.trials[0].placement.indices): candidate for candidate in reversed(fitting)}
    for candidate in list(distinct.values())[::-1] or sorted(usual, key=lambda it: it.misfit)[:1]:
        if candidate.mostly(lambda trial: _is_plausible(trial, way)):
            yield _with_modes(_with_spare(candidate, flags), flags)


def _could_cover(listing: Listing | None, project: Project) -> bool:
    return listing is not None and 2 * listing.size >= len(project.real_activities)


def renumbered(candidate: Candidate, flags: Rule) -> list[Candidate]:
    """Return the candidate with each other numbering that the user allows."""
    bare = replace(candidate.rule, dummies=None, first_id=None, adds_dummies=None)
    numberings = _numberings(candidate.trials[0].project, candidate.way, flags)
    return [replace(candidate, rule=bare.overruled_by(numbering), id_base=base) for numbering, base in numberings]


def _numberings(project: Project, way: Way, flags: Rule) -> Iterator[tuple[Rule, int | None]]:
    names, has_ids = project.activity_names, not way.columns.keys().isdisjoint({Role.ACTIVITY, Role.ORDER})
    is_counted = names in (tuple(range(1, len(names) + 1)), tuple(range(len(names))))
    has_dummies = project.has_source or project.has_sink
    choices = [Rule(dummies=dummies) for dummies in ([flags.dummies] if flags.dummies else DUMMIES)]
    if not has_dummies:
        choices = [Rule(dummies="both"), Rule(dummies="both", adds_dummies=True)][
            : 1 + (flags.dummies in (None, "both"))
        ]
    for choice in choices:
        if not has_ids or flags.first_id is not None:
            yield replace(choice, first_id=flags.first_id if has_ids else None), None
            continue
        if not is_counted and not choice.adds_dummies and flags.id_base is None:
            yield choice, None
            if any(isinstance(name, int) for name in names) or way.details.among_log_lines:
                continue  # numbers are this project's names, not positions
        skipped = int(project.has_source and choice.dummies in ("none", "sink"))
        # The first id that is listed, and the base. Without dummies, the real activities may be counted alone.
        firsts = [(1 + skipped, 1), (skipped, 0)]
        if choice.dummies == "none" and skipped:
            firsts = [(2, 1), (1, 1 if flags.id_base is None else flags.id_base), (0, 0)]
        for first, base in sorted(firsts, key=lambda pair: names[:1] == (0,) and pair[0] != skipped):
            if flags.id_base in (None, base) and not way.details.among_log_lines:
                yield replace(choice, first_id=first), base


def _is_plausible(trial: TriedSchedule, way: Way) -> bool:
    """Return whether enough activities are there, so that stray numbers in a log do not become a schedule."""
    placement, size = trial.placement, trial.listing.size
    if way.layout == "order":
        can_be_decoded = TIME_LAGS not in trial.project.variants and not trial.as_run.modes
        return can_be_decoded and (not placement.misfit or (way.is_promised and 2 * placement.misfit <= size))
    if way.is_far_fetched:
        return not placement.misfit and trial.likeness.beyond_chance(feasible=True)
    times = trial.listing.starts or ()
    if (
        not way.is_labelled
        and len(times) > FEWEST_FOR_EVIDENCE
        and len(set(times))
        == max(filter(None, times), default=0) - min(filter(None, times), default=0) + 1 + (0 in times)
        == len(times)
    ):
        return False  # they are ids
    known = len(set(placement.indices) - {None})
    covers_half = 2 * known >= max(len(placement.expected), 1)
    if not placement.misfit or way.details.among_log_lines:
        return not placement.misfit or covers_half
    if trial.listing.ids is None:
        return covers_half and 2 * known >= size
    return 2 * known > size and (covers_half or way.is_labelled or known > 2)


def _with_spare(candidate: Candidate, flags: Rule) -> Candidate:
    """Return it with the unlabelled lists that match the durations, or that are modes."""
    for role in (Role.FINISH, Role.DURATION, Role.MODE):
        if role is Role.MODE and not candidate.trials[0].project.modes:
            continue
        for listed in candidate.way.spare:
            columns = candidate.way.columns
            if role in columns or listed.where in columns.values() or Role.START not in columns:
                continue
            if role is Role.DURATION and Role.FINISH in columns:
                continue
            other = candidate.with_columns({role: listed.where})
            if role is Role.MODE:
                fits = _with_modes(other, flags).mostly(
                    lambda it: (
                        3 * it.unknown_modes <= it.listing.size and any(it.listing.modes or ()) | (flags.mode_base == 0)
                    )
                )
            else:
                fits = other.mostly(lambda trial: trial.durations_agree and trial.listing.size > 2)
            candidate = other if fits else candidate
    return candidate


def _with_modes(candidate: Candidate, flags: Rule) -> Candidate:
    """Return it with the count of modes that fits best. Whether the schedule is then feasible has no say."""
    if Role.MODE not in candidate.way.columns:
        return candidate
    return min(mode_counts(candidate, flags), key=unknown_modes)


def mode_counts(candidate: Candidate, flags: Rule) -> list[Candidate]:
    bases = (1, 0) if flags.mode_base is None else (flags.mode_base,)
    counts = product((None, True) if candidate.trials[0].project.modes else (None,), bases)
    return [replace(candidate, rule=replace(candidate.rule, mode_base=base, modes_run_on=on)) for on, base in counts]


def unknown_modes(candidate: Candidate) -> int:
    """Modes that run on through the project are rare, and must fit twice as well."""
    with suppress(ValueError):
        unknown = sum(trial.unknown_modes for trial in candidate.trials)
        return 2 * unknown + 1 if candidate.rule.modes_run_on else unknown
    return 0
