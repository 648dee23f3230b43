"""Which columns hold the author's makespans: by the user's word, then by their headings, then by their values."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from rcpsp.instances.known import KnownInstance
from rcpsp.model.answer import Time
from rcpsp.model.errors import excerpt
from rcpsp.results.drafting import claims
from rcpsp.results.drafting.sample import Draft, Sample, most, spread
from rcpsp.results.drafting.sets import MANY_INSTANCES, log_correlation
from rcpsp.results.grounds import BY_FLAG, BY_LABEL
from rcpsp.results.result import Aside
from rcpsp.results.rule import Rule
from rcpsp.results.table import Origin, text_of
from rcpsp.results.values import is_no_result, is_placeholder, number_in, status_of
from rcpsp.results.vocabulary import Label, Role, is_statistic, label_of, names_a_bound, owner_words, words_of

_LIBRARYS_NAME = re.compile(r"(?:j|\b[cmnr])\d+_?(?:opt|hrs|lb)\b|^J\d+_(?:\d|BKS)\.csv", re.I)
_REFERENCE_NAME = re.compile(r"(?<![a-z])(?:opt|optim[au]\w*|bks|known|bounds|ref|reference|baseline)(?![a-z])", re.I)
_MOST_WEIGHED = 500
_MOST_RUNS = 30
_FEW = 0.1
_CLOSE = 1.15


class Candidate:
    """A column of numbers, with the instance beside each."""

    def __init__(self, sample: Sample, column: int, label: Label, instances: Sequence[KnownInstance | None]) -> None:
        self.column, self.label, self.heading = column, label, sample.table.heading(column)
        self.name = excerpt(self.heading or f"column {column + 1}")
        self._cells, self._instances = sample.cells(column), instances

    @cached_property
    def pairs(self) -> list[tuple[Time, KnownInstance]]:
        values = zip(map(number_in, map(text_of, self._cells)), self._instances, strict=True)
        return [(value, it) for value, it in values if it and value and value > 0 and not is_placeholder(value)]

    def share(self, test: Callable[[Time, KnownInstance], bool]) -> float:
        pairs = spread(self.pairs, _MOST_WEIGHED)
        return sum(test(*pair) for pair in pairs) / max(len(pairs), 1)

    def share_within(self, factor: int) -> float:
        return self.share(lambda value, instance: _is_in_scale(value, instance, factor))

    @cached_property
    def are_many(self) -> bool:
        return len({instance.key for _, instance in self.pairs}) >= MANY_INSTANCES

    @cached_property
    def has_impossible(self) -> bool:
        return any(value < instance.bounds.lower for value, instance in self.pairs)

    @cached_property
    def published(self) -> float:
        return self.share(lambda value, instance: value == instance.best_known)

    @cached_property
    def are_run_times(self) -> bool:
        return self.share(lambda value, it: not isinstance(value, int) and 2 * value < _lower(it)) > 0.5

    def correlation(self, known: Callable[[KnownInstance], int | None]) -> float:
        """Return that of the values that are in scale, so that one wild value has no say."""
        pairs = spread(self.pairs, _MOST_WEIGHED)
        return log_correlation((value, known(it) or 1) for value, it in pairs if _is_in_scale(value, it, 3))

    @cached_property
    def could_be_makespans(self) -> bool:
        """They are in scale, and rise and fall with the best known ones, or as from a solver that forgets resources."""
        is_constant = len({it.key for _, it in self.pairs}) > 2 and len({value for value, _ in self.pairs}) == 1
        if self.share_within(2) < (0.5 if self.label is Label.LOOSE else 0.8) or is_constant or self.are_run_times:
            return False
        correlations = (self.correlation(known) for known in (_typical, lambda it: it.critical_path))
        return not self.are_many or self.published >= 0.5 or any(correlation >= 0.5 for correlation in correlations)

    @cached_property
    def mirror_the_best_known(self) -> bool:
        """Closely, and often below the critical path, which no lower bound that anybody reports is."""
        is_often_below = self.share(lambda value, it: value < (it.critical_path or 0)) > 0.1
        return self.are_many and is_often_below and self.correlation(_typical) >= 0.9

    @cached_property
    def are_like_lower_bounds(self) -> bool:
        """Never above the best known, and below it more often than an exact method's slips would be."""
        if self.share(lambda value, it: value >= _typical(it) + 1) or self.mirror_the_best_known:
            return False
        below = [(value, it) for value, it in self.pairs if value < _typical(it)]
        return len(below) > max(1, len(self.pairs) // 20) or any(value == it.critical_path for value, it in below)

    @cached_property
    def evidence(self) -> str | None:
        """What shows that they are makespans."""
        if self.label >= Label.OPTIMUM:
            return None if self.wrong_type else BY_LABEL
        if not self.pairs:
            return BY_LABEL if self.label is Label.LOOSE and self.heading else None
        if not self.could_be_makespans or self.are_like_lower_bounds:
            return None
        if self.are_many:
            is_shown = self.share(lambda value, it: value < _lower(it)) <= 0.5 or self.mirror_the_best_known
            return "values that rise and fall with the known makespans" if is_shown else None
        is_close = self.share(lambda value, it: _lower(it) <= value <= _CLOSE * _typical(it)) >= 0.5
        return (
            "values close to the known makespans"
            if is_close or (self.label is Label.LOOSE and not self.has_impossible)
            else None
        )

    @cached_property
    def wrong_type(self) -> str | None:
        """Why its heading is not believed."""
        if self.are_run_times:
            return "holds small fractions, so it may be run times or gaps"
        if self.label is not Label.MAKESPAN and self.pairs and self.share_within(4) < 0.5:
            return "is far from any makespan of these instances, so it may be another measure"
        return None

    @property
    def caveat(self) -> str | None:
        """Why a finding against them could only be a suspicion."""
        if self.label is not Label.OBJECTIVE or is_statistic(self.heading):
            return None
        has_fractions = self.share(lambda value, _: not isinstance(value, int)) > _FEW
        return (
            f"{self.name} has many fractions, so it may be another objective. If it is the makespan, give --problem standard."
            if has_fractions
            else None
        )

    @property
    def doubt(self) -> str | None:
        """Why they may not be makespans, if they are worth a question at all."""
        if self.label >= Label.OPTIMUM:
            return f"{self.name} {self.wrong_type}"
        if self.could_be_makespans and self.are_like_lower_bounds:
            return f"{self.name} is never above the best known makespan, so it may be a lower bound"
        is_worth_it = (self.could_be_makespans and self.are_many) or (
            self.label is Label.LOOSE and not self.are_run_times
        )
        return f"nothing shows that {self.name} is a makespan" if is_worth_it else None


def _is_in_scale(value: Time, instance: KnownInstance, factor: int) -> bool:
    return _lower(instance) <= factor * value and value <= factor * (instance.bounds.upper or 2 * _typical(instance))


def _lower(instance: KnownInstance) -> int:
    return instance.bounds.lower or instance.critical_path or 0  # an infeasible instance has no bounds


def _typical(instance: KnownInstance) -> int:
    return instance.best_known or _lower(instance)


def candidates_of(sample: Sample, rule: Rule, sides: Sequence[claims.Side]) -> list[Candidate]:
    """Return the columns of numbers whose headings do not say that they are something else."""
    instances = [sample.instance(label, rule) for label in sample.labels(rule)]
    table, taken = sample.table, {side.column for side in sides}
    columns = [at for at in claims.free_columns(sample, rule) if at not in taken and _has_figures(sample, at)]
    is_shifted = (
        table.origin is Origin.GRID
        and bool(table.headings)
        and most(len(row) > len(table.headings) for row in table.rows)
    )
    is_named = bool(rule.columns_of(Role.INSTANCE, Role.NAME, Role.NUMBER))
    candidates = []
    for column in columns:
        label = label_of(table.heading(column)) or Label.PUBLISHED
        if (not table.heading(column) and len(columns) <= 2) or (is_shifted and label > Label.LOOSE):
            label = Label.LOOSE
        if is_named or label >= Label.OBJECTIVE or table.name in ("lines", "/"):
            candidates.append(Candidate(sample, column, label, instances))
    return candidates


def _has_figures(sample: Sample, column: int) -> bool:
    heading, label = sample.table.heading(column), label_of(sample.table.heading(column))
    if label is None or (column == 0 and not heading and bool(sample.table.headings)):  # a data frame's index
        return False
    if label is Label.MAKESPAN:
        return not any(items.block or len(items.values) > _MOST_RUNS for items in sample.lists(column))
    is_numeric = sample.mostly(
        column, lambda it: number_in(it) is not None or is_no_result(it) or status_of(it) == "infeasible"
    )
    if label >= Label.OPTIMUM:
        return is_numeric or not (sample.texts(column) or sample.lists(column))
    return is_numeric and any((number_in(text) or 0) > 1 for text in sample.texts(column))


def add_figure_rules(draft: Draft, sample: Sample, rule: Rule, *, has_schedules: bool) -> None:
    """Adds a rule for the columns of makespans that the rule and the draft do not have yet."""
    told = [sample.column(where) for where in rule.columns_of(Role.MAKESPAN)]
    base = replace(rule, columns=None).with_columns(
        *((r, w) for r in Role if r is not Role.MAKESPAN for w in rule.columns_of(r))
    )
    sides = claims.sides_of(sample, rule)
    taken = {sample.column(where) for other in draft.rules for where in other.columns_of(*Role)}
    candidates = [it for it in candidates_of(sample, base, sides) if it.column not in taken]
    if told:
        chosen = {column: replace(base, evidence=BY_FLAG) for column in told if column is not None}
    else:
        chosen = _chosen(draft, sample, base, candidates, has_schedules)
    if not told and not sample.is_told and _is_a_copy(sample, candidates, list(chosen), sides):
        draft.is_a_copy = True
        return
    if not chosen and not has_schedules and (rule.columns_of(Role.LOWER_BOUND) or _has_bare_claims(sample, sides)):
        draft.rules.append(replace(base, evidence=BY_LABEL).with_columns(*claims.sides_for(sample, None, [], sides)))
    references = _references([it for it in candidates if it.column in chosen])
    results = [column for column in chosen if column not in references]
    results += [
        column
        for other in draft.rules
        for where in other.columns_of(Role.MAKESPAN)
        if (column := sample.column(where)) is not None
    ]
    alike: defaultdict[str, list[tuple[Rule, int]]] = defaultdict(list)
    for column, drafted in chosen.items():
        drafted = _with_nearest_instance(sample, drafted, column).with_columns(
            *claims.sides_for(sample, column, results, sides)
        )
        alike[repr(drafted)].append((drafted, column))
    for members in alike.values():
        drafted, heading = members[0][0], sample.table.heading(members[0][1])
        is_telling = len(set(map(sample.table.heading, (*chosen, *results)))) > 1 or (
            owner_words(heading) and not heading.startswith("value")
        )
        series = " ".join(filter(None, (rule.series, heading if len(members) == 1 and is_telling else None)))
        roles = ((Role.REFERENCE if at in references else Role.MAKESPAN, sample.where(at)) for _, at in members)
        draft.rules.append(replace(drafted, series=series or None).with_columns(*roles))
    if claims.unowned(sample, results, sides):
        draft.asides.append(Aside("a status or a lower bound", "it is not clear which of the makespans it belongs to"))


def _has_bare_claims(sample: Sample, sides: Sequence[claims.Side]) -> bool:
    """Say whether a table without makespans has lower bounds, or only says "infeasible" and "unknown"."""
    statuses = {status_of(text) for side in sides if side.role is Role.STATUS for text in sample.texts(side.column)}
    has_bounds = any(side.role is Role.LOWER_BOUND and not side.owner for side in sides)
    return has_bounds or (bool(statuses) and statuses <= {"infeasible", "unknown"})


def _chosen(
    draft: Draft, sample: Sample, rule: Rule, candidates: list[Candidate], has_schedules: bool
) -> dict[int, Rule]:
    """Return each column to be read with the rule's evidence or doubt, and note the others in the draft."""
    open_ones = []
    for candidate in candidates:
        if why := _why_set_aside(sample, rule, candidate, candidates, has_schedules):
            is_chatter = sample.table.origin is not Origin.GRID and candidate.label <= Label.LOOSE
            draft.asides += [Aside(candidate.name, why)] * (not is_chatter)
        else:
            open_ones.append(candidate)
    has_result = has_schedules or any(it.evidence and it.label is not Label.OPTIMUM for it in open_ones)
    has_other_numbers = any(heading.startswith("numbers") for heading in sample.table.headings)
    chosen = {}
    for candidate in open_ones:
        remedy = f"If it is the makespan, give {sample.flag(Role.MAKESPAN, candidate.column)}."
        if candidate.evidence and not (candidate.label <= Label.LOOSE and has_other_numbers):
            chosen[candidate.column] = replace(
                rule, evidence=candidate.evidence, caveat=rule.caveat or candidate.caveat
            )
        elif candidate.label >= Label.OBJECTIVE or (candidate.doubt and not has_result):
            chosen[candidate.column] = replace(rule, unsure=f"{candidate.doubt}. {remedy}")
        elif candidate.could_be_makespans and candidate.are_many and not candidate.are_like_lower_bounds:
            draft.unread.append(Aside(candidate.name, f"{candidate.doubt}. {remedy}"))
        elif sample.table.origin is Origin.GRID:
            draft.asides.append(Aside(candidate.name, "its values are not like these instances' makespans"))
    published = [it.column for it in candidates if it.label is Label.PUBLISHED and it.pairs and sample.is_told]
    return chosen or dict.fromkeys([] if has_schedules else published, replace(rule, evidence=BY_LABEL))


def _why_set_aside(
    sample: Sample, rule: Rule, candidate: Candidate, candidates: Sequence[Candidate], has_schedules: bool
) -> str | None:
    """Only headings, and where a column stands, set it aside."""
    label, heading, is_log = candidate.label, candidate.heading, sample.table.origin is Origin.LOG
    rivals = [it for it in candidates if it is not candidate and it.label not in (Label.OPTIMUM, Label.PUBLISHED)]
    labelled = [it for it in rivals if it.label >= Label.OBJECTIVE and not is_statistic(it.heading)]
    rows = [
        (mine, any(sample.cells(it.column)[row] is not None for it in labelled))
        for row, mine in enumerate(sample.cells(candidate.column))
    ]
    is_accompanied = any(mine is not None and other for mine, other in rows)
    if label is Label.PUBLISHED or (
        label is Label.OPTIMUM and (has_schedules or is_accompanied or any(it.evidence for it in rivals if not is_log))
    ):
        return "it is a reference, not the author's result"
    if is_log and len(rows) > 3 and is_accompanied and all(mine is None for mine, _ in rows[:-1]):
        return "it stands only at the end, as a summary does"
    if is_log and (
        has_schedules
        or is_statistic(heading)
        or (
            is_accompanied
            and any(it.label > label and owner_words(it.heading) == owner_words(heading) for it in labelled)
        )
    ):
        return "another line gives the makespan"
    is_beside_a_plain_one = any(it.published < 0.9 or not it.pairs for it in labelled) and is_accompanied
    is_named = bool(rule.columns_of(Role.INSTANCE, Role.NAME, Role.NUMBER))
    if label is Label.UNKNOWN and (
        has_schedules or (not candidate.are_many and (is_beside_a_plain_one or not is_named))
    ):
        return "nothing says that it is a makespan"
    if label is Label.LOOSE and (has_schedules or (is_beside_a_plain_one and not candidate.are_many)):
        return "nothing says that it is a makespan"
    return None


def _references(chosen: Sequence[Candidate]) -> set[int]:
    """A plain "makespan" with the published values, beside a method's name, is judged and is nobody's series."""
    methods = [it for it in chosen if owner_words(it.heading) and not is_statistic(it.heading)]
    plain = (it for it in chosen if it.heading and not owner_words(it.heading) and it.published >= 0.9)
    return {it.column for it in plain if any(method.published < it.published for method in methods)}


def _with_nearest_instance(sample: Sample, rule: Rule, column: int) -> Rule:
    """A table in two halves has two columns of instances."""
    named = [at for at in range(column) if sample.mostly(at, sample.lookup.is_name)]
    headings = list(map(sample.table.heading, named))
    if len(named) < 2 or len(set(headings)) > 1 or not rule.columns_of(Role.INSTANCE):
        return rule
    others = ((role, where) for role in Role if role is not Role.INSTANCE for where in rule.columns_of(role))
    return replace(rule, columns=None).with_columns((Role.INSTANCE, sample.where(named[-1])), *others)


def is_named_a_copy(sample: Sample) -> bool:
    return _LIBRARYS_NAME.search(sample.path.split("/")[-2]) is not None


def _is_a_copy(sample: Sample, candidates: list[Candidate], chosen: list[int], sides: Sequence[claims.Side]) -> bool:
    """Its name or headings say so, and its values are the published ones. One wrong value makes it a result."""
    name = sample.path.split("/")[-2]
    columns = [it for it in candidates if it.column in chosen or it.label is Label.PUBLISHED]
    is_named_so = is_named_a_copy(sample) or bool(_REFERENCE_NAME.search(name)) or names_a_bound(name)
    columns = [it for it in columns if not (is_named_so and it.are_like_lower_bounds and it.label < Label.OBJECTIVE)]
    if not columns or any(len(it.pairs) < 2 for it in columns):
        return False
    if all(it.label is Label.PUBLISHED for it in columns):
        return True
    if any(it.has_impossible for it in columns):
        return False
    if is_named_a_copy(sample):  # the libraries' own files may be old
        return all(it.published >= 0.25 for it in columns)
    is_headed = all(
        it.label in (Label.OPTIMUM, Label.PUBLISHED) and "makespan" not in words_of(it.heading) for it in columns
    )
    has_runs = any(side.role in (Role.TIME, Role.STATUS, Role.OPTIMAL) for side in sides)
    return (
        (is_named_so or is_headed)
        and all(it.published >= (1 if has_runs else 0.95) for it in columns)
        and (is_named_so or not has_runs)
    )
