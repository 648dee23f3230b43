"""The rules for a table's schedules, each with the claims that belong to it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rcpsp.golden.catalogue import SETS
from rcpsp.model.project import MODES
from rcpsp.results.drafting import claims, schedules
from rcpsp.results.drafting.candidates import Candidate, SampledRuns, TriedSchedule
from rcpsp.results.drafting.identity import is_ghents
from rcpsp.results.drafting.likeness import FEWEST_FOR_EVIDENCE
from rcpsp.results.drafting.listings import Way, ways_of
from rcpsp.results.drafting.number_columns import NumberColumn, number_columns
from rcpsp.results.drafting.sample import Sample, half, spread
from rcpsp.results.grounds import BY_LABEL
from rcpsp.results.rule import Rule, named_columns
from rcpsp.results.table import Items, text_of
from rcpsp.results.values import number_in
from rcpsp.results.vocabulary import Label, Role, is_statistic, label_of, names_a_makespan, owner_words, qualified_role

_MOST_TRIED = 7
_GHENTS_FIELDS = 4


def schedule_rules(sample: Sample, rule: Rule) -> list[Rule]:
    """Return a rule for the schedule, and one for each other list that is shown to be a schedule too."""
    if not (ways := _ways(sample, rule, None)):
        return []
    stated = _ScheduleClaims(sample, rule)
    runs = _runs(sample, rule, next(iter(stated.makespans), None))
    ways = _fitting_ways(sample, rule, runs) if runs.projects else ways
    found: dict[Candidate, Rule] = {}
    while runs.projects and (choice := schedules.best_of(ways, runs, sample.flags)):
        judged = schedules.judged(
            sample, choice, has_status=any(claim.role is Role.STATUS for claim in stated.claim_columns)
        )
        if judged is None or (found and not (judged.evidence and _is_another(choice.candidate, next(iter(found))))):
            break
        found[choice.candidate] = replace(judged, evidence=judged.evidence and (rule.evidence or judged.evidence))
        ways = [way for way in ways if not _overlap(way, choice.candidate.way)]
    if found:
        return [_joined(stated.of(candidate, list(found)), judged) for candidate, judged in found.items()]
    unfitted = (way for way in sorted(ways, key=_by_promise) if _is_meant_as_one(sample, rule, way, runs))
    return [_joined(stated.of_any(), _unfitted_rule(way, runs)) for way in list(unfitted)[:1]]


def fits_schedules(sample: Sample, rule: Rule) -> bool:
    """Say whether the table has schedules that are feasible, or have modes that exist, in the rule's set."""
    runs = _runs(sample, rule, None) if _ways(sample, rule, None) else None
    choice = (
        schedules.best_of(_fitting_ways(sample, rule, runs), runs, sample.flags) if runs and runs.projects else None
    )
    if choice is None or choice.candidate.is_order:
        return False
    return choice.candidate.mostly(
        lambda it: it.is_feasible or (it.project.modes and it.listing.modes and not it.placement.misfit)
    )


def _joined(with_claims: Rule, schedule: Rule) -> Rule:
    return with_claims.overruled_by(replace(schedule, columns=None)).with_columns(*named_columns(schedule.columns))


def _runs(sample: Sample, rule: Rule, makespan: int | None) -> SampledRuns:
    """Return a few of the rows that have lists, and whose instance is at hand."""
    rows, labels = sample.table.rows, sample.labels(rule)
    longest = max(map(len, rows))
    listed = [
        at for at, row in enumerate(rows) if Items in map(type, row) or (sample.is_grid and 2 * len(row) > longest)
    ]
    found = ((at, sample.instance(labels[at], rule, needs_project=True)) for at in spread(listed, _MOST_TRIED))
    projects = {at: instance.project for at, instance in found if instance and instance.project}
    few = sample.only(list(projects))
    stated = [None] * len(projects) if makespan is None else [number_in(text_of(it)) for it in few.cells(makespan)]
    return SampledRuns(few.table, list(projects.values()), stated)


def _ways(sample: Sample, rule: Rule, size: int | None) -> list[Way]:
    if not is_ghents(sample):
        return ways_of(sample, rule, size)
    kinds = {SETS[name].kind for name in (rule.set_name or "").split(", ") if name in SETS}
    roles = (Role.START, Role.MODE) if kinds == {MODES} else (Role.START,)
    way = Way(dict.fromkeys(roles, f"{_GHENTS_FIELDS + 1}.."), "starts", is_labelled=True)
    return [way] if sample.table.width > _GHENTS_FIELDS + 1 else []


def _fitting_ways(sample: Sample, rule: Rule, runs: SampledRuns) -> list[Way]:
    """Return the ways for the runs whose projects have the size of the first."""
    size = runs.projects[0].num_activities
    rows = [at for at, project in enumerate(runs.projects) if project.num_activities == size]
    return _ways(replace(sample, table=runs.table).only(rows), rule, size)


def _is_another(candidate: Candidate, first: Candidate) -> bool:
    """Say whether it is a further schedule, and not some table that is printed beside the first."""
    way = candidate.way
    if candidate.is_order or Role.INDICATOR in way.columns or way.is_labelled:
        return way.is_labelled
    is_alike = way.columns.keys() == first.way.columns.keys() and not first.way.is_labelled and not candidate.misfit[0]
    return is_alike and candidate.mostly(lambda it: it.likeness.like_times and not it.likeness.is_a_time_window)


def _overlap(one: Way, other: Way) -> bool:
    """Say whether two ways read some of the same numbers. Only a block's rows can be read apart."""
    mine, theirs = (
        {re.sub(r"\[[\d.]+\]$", "", where) for role, where in way.columns.items() if role is not Role.MODE}
        for way in (one, other)
    )
    if "pairs" in (one.layout, other.layout) or any(re.search(r"/\d+$| wrapped$", where) for where in mine | theirs):
        mine, theirs = ({re.sub(r"/[^/]*$| wrapped$| row \d$", "", it) for it in lists} for lists in (mine, theirs))
    return not mine.isdisjoint(theirs)


def _by_promise(way: Way) -> tuple[bool, int, int]:
    return not way.is_labelled, -len(way.columns), way.rarity


def _is_meant_as_one(sample: Sample, rule: Rule, way: Way, runs: SampledRuns) -> bool:
    """Say whether lists that fit no project of ours are meant as a schedule, so that the user must hear of them."""
    column = sample.column(way.times)
    lists = [it.values for it in (sample.lists(column) if column is not None else ())]
    lists = [values for values in lists if half(number_in(it) is not None or it == "-1" for it in values)]
    longest = max(map(len, lists), default=sample.table.width if ".." in way.times else 0)
    if longest < 2 or way.takes_finishes or way.details.among_log_lines or (runs.projects and sample.headed(Role.STEP)):
        return False
    if way.is_labelled:
        return bool(runs.projects) or (longest > 2 and (any(sample.labels(rule)) or Role.START in way.columns))
    is_called_one = way.is_promised or schedules.is_named_a_schedule(sample) or sample.lookup.given
    if is_called_one and way.layout != "order" and not any(map(names_a_makespan, sample.table.headings)):
        return True
    lacks_its_instance = not runs.projects and any(sample.labels(rule)) and longest > FEWEST_FOR_EVIDENCE
    are_like_times = way.layout == "order" or half("0" in it and 5 * len(set(it)) > len(it) for it in lists)
    return lacks_its_instance and are_like_times and way.rarity < 2 and schedules.lies_among_results(sample)


def _unfitted_rule(way: Way, runs: SampledRuns) -> Rule:
    """Return a rule for schedules whose instance is not at hand, so that each result says so itself."""
    rule = Rule(evidence=BY_LABEL).with_columns(*way.columns.items())
    if not runs.projects:
        return rule
    doubt = f"its numbers form no schedule for the {runs.projects[0].num_activities} activities of the instance"
    return replace(rule, unsure=f"{doubt}. Check the instance, or give --layout or --columns.")


class _ScheduleClaims:
    """The columns that state something about a schedule. ``makespans`` has the most firmly labelled first."""

    def __init__(self, sample: Sample, rule: Rule) -> None:
        self._sample, self._rule = sample, rule
        self._is_flagged = bool(rule.columns_of(Role.MAKESPAN, Role.REFERENCE))
        self.claim_columns = [] if is_ghents(sample) else claims.claim_columns_of(sample, rule)
        self._numbers = [] if self._is_flagged else number_columns(sample, rule, self.claim_columns)
        self.makespans = sample.columns_of(rule, Role.MAKESPAN, Role.REFERENCE) or self._by_heading(self._numbers)

    def _by_heading(self, numbers: Sequence[NumberColumn]) -> list[int]:
        """Return the columns of a claim. Of equal labels in a log the last counts, and a bare number only if alone."""
        labelled = [
            it
            for it in numbers
            if it.label >= Label.OBJECTIVE and not (is_statistic(it.heading) or it.are_small_fractions)
        ]
        labelled += [
            it
            for it in numbers
            if it.label is Label.OPTIMUM and ("makespan" in it.heading.lower() or len(numbers) == 1)
        ]
        labelled = labelled[::-1] if self._sample.is_log else labelled
        labelled.sort(key=lambda it: (-it.label, len(owner_words(it.heading))))
        bare = [it for it in numbers if it.label is Label.LOOSE and it.heading in ("", "value 1")]
        return [it.column for it in labelled or (bare if len(bare) == 1 else ())]

    def of_any(self) -> Rule:
        return self._with(self.makespans[:1], self.makespans[:1])

    def of(self, candidate: Candidate, all_found: Sequence[Candidate]) -> Rule:
        """Return the rule with the claims that belong to this one of the table's schedules."""
        sample, where = self._sample, candidate.way.times
        owner = qualified_role(where)[1] if candidate.way.is_labelled and "/" not in where else None
        own = [column for column in self.makespans if owner and owner_words(sample.heading(column)) == owner]
        matching = [
            it for it in all_found if len(all_found) > 1 and it.mostly(lambda run: run.stated == run.seen.makespan)
        ]
        # Further labels are for the runs that lack the first.
        usual = [
            at
            for at in self.makespans
            if at == self.makespans[0] or claims.are_alternatives(sample, [self.makespans[0], at])
        ]
        if own:
            rule = self._with(own[:1], self.makespans)
        elif candidate is not (matching or all_found)[-1]:
            rule = self._rule
        elif usual and not self._is_a_makespan(usual[0], candidate):
            rule = self._rule.with_columns((Role.MAYBE_MAKESPAN, sample.where(usual[0])))
        else:
            rule = self._with(usual, usual[:1]).with_columns(*(() if usual else self._unexplained(where)))
        return replace(rule, series=" ".join(filter(None, (rule.series, where)))) if len(all_found) > 1 else rule

    def _with(self, columns: Sequence[int], results: Sequence[int]) -> Rule:
        makespans = [(Role.MAKESPAN, self._sample.where(column)) for column in columns if not self._is_flagged]
        return self._rule.with_columns(
            *makespans, *claims.claims_for(self._sample, next(iter(columns), None), results, self.claim_columns)
        )

    def _is_a_makespan(self, column: int, candidate: Candidate) -> bool:
        """Return whether a column states the makespan. An objective may be a cost, and a bare number anything."""
        is_labelled = self._is_flagged or label_of(self._sample.heading(column)) is Label.MAKESPAN
        return is_labelled or candidate.is_order or candidate.mostly(_ends_near_the_stated)

    def _unexplained(self, schedule: str) -> list[tuple[Role, str]]:
        """Return the numbers of a log that might be meant as the makespan, and so keep it from being verified."""
        sample, loose = self._sample, {it.column for it in self._numbers if it.label is Label.LOOSE}
        return [
            (Role.MAYBE_MAKESPAN, heading)
            for column, heading in enumerate(sample.table.headings if sample.is_log else ())
            if column in loose
            or (" alone " in heading and not schedule.endswith("wrapped"))
            or (heading.startswith("trace ") and names_a_makespan(heading.removeprefix("trace ")))
        ]


def _ends_near_the_stated(trial: TriedSchedule) -> bool:
    stated, length = trial.stated, trial.seen.makespan
    return stated is None or length is None or (isinstance(stated, int) and length / 2 <= stated <= 2 * length + 1)
