"""From a family of like tables to its rules: the instance, then its set, then schedules, then makespans."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rcpsp.instances.catalogue import SETS, SetKind
from rcpsp.model.errors import excerpt
from rcpsp.results.drafting import claims, makespans, schedules
from rcpsp.results.drafting.attribution import instance_order
from rcpsp.results.drafting.candidates import Candidate, Runs
from rcpsp.results.drafting.doubts import with_doubts
from rcpsp.results.drafting.identity import IDENTITY, is_ghents, with_identity, with_series
from rcpsp.results.drafting.likeness import FEWEST_FOR_EVIDENCE
from rcpsp.results.drafting.listings import Way, ways_of
from rcpsp.results.drafting.sample import Draft, Member, Sample, half, most, spread
from rcpsp.results.drafting.sets import with_set
from rcpsp.results.grounds import BY_LABEL
from rcpsp.results.lookup import Lookup
from rcpsp.results.reader import by_run
from rcpsp.results.result import Aside
from rcpsp.results.rule import OptionError, Rule, named_columns
from rcpsp.results.table import Items, Origin, text_of
from rcpsp.results.values import number_in
from rcpsp.results.vocabulary import (
    LIST_ROLES,
    Label,
    Role,
    label_of,
    names_a_makespan,
    owner_words,
    qualified_role,
    role_of,
)

_MOST_TRIED = 7
_SEVERAL_INSTANCES = 3
_ATTRIBUTED = "it names no instance, and is feasible for this one alone, which chance cannot explain"


def drafted(members: Sequence[Member], lookup: Lookup, told: Rule, *, is_told: bool) -> Draft:
    """Return the rules for these like tables. Raises OptionError if the user names a column that they lack."""
    table = members[0].table
    sample = Sample.of(members, lookup, told, is_told=is_told)
    sample = replace(sample, told=_as_far_as_it_applies(sample))
    columns = [(role, where) for role, where in named_columns(sample.told.columns) if role not in LIST_ROLES]
    rule = replace(sample.told, columns=None, table=table.name, sheet=table.sheet).with_columns(*columns)
    rule = with_series(sample, with_identity(sample, rule))
    if not rule.columns_of(*IDENTITY) and table.origin is Origin.GRID:
        is_a_schedule = bool(sample.told.columns_of(*LIST_ROLES)) and not any(map(sample.lists, sample.columns))
        if is_a_schedule or not (
            any(map(names_a_makespan, table.headings))
            or any(map(role_of, table.headings))
            or rule.columns
            or rule.instance_order
        ):
            return Draft()  # it is read with the text around it
    sample = sample.without(rule.skip or {})
    if listed := _one_for_each_activity(sample, rule):
        gathering = replace(rule, row_per_activity=True).with_columns(*listed)
        by_runs = [member._replace(table=by_run(member.table, gathering)) for member in members]
        sample, rule = Sample.of(by_runs, lookup, sample.told, is_told=is_told), replace(rule, row_per_activity=True)
    is_named = any(sample.labels(rule)) or bool(rule.columns_of(*IDENTITY))
    if not is_named and len(members) == 1 and (order := rule.instance_order or instance_order(sample, table)):
        sample = replace(sample, file_labels=[label or None for label in spread(order)])
        doubt = f"it names no instance, and only keeps the precedences of {order[0]}. If so, give --for-instance {order[0]}."
        attributed = Rule(instance=order[0]) if len(set(order)) == 1 else Rule(instance_order=order)
        rule = (
            rule if rule.instance_order else replace(rule, caveat=doubt, evidence=_ATTRIBUTED).overruled_by(attributed)
        )
    if not lookup.given:
        rule = with_set(sample, rule, lambda other: _fits_schedules(sample, other))
    draft = Draft(list(_schedule_rules(sample, rule)))
    if not (is_ghents(sample) or _is_a_trace(sample, rule) or (draft.rules and rule.columns_of(Role.MAKESPAN))):
        makespans.add_figure_rules(draft, sample, rule, has_schedules=bool(draft.rules))
    draft.rules = [
        _without_guides(with_doubts(sample, it), told) for it in draft.rules if _is_worth_reading(sample, it)
    ]
    if not draft.rules and not draft.is_a_copy:
        draft.unread += _unread(sample, rule) if len(set(sample.labels(rule))) > len(members) else []
    return draft


def _as_far_as_it_applies(sample: Sample) -> Rule:
    """In a folder, --columns is for the tables that need it, and must not derail those with clear headings."""
    told, table = sample.told, sample.table
    if table.origin is Origin.PATTERN:
        return replace(
            told,
            columns=",".join(f"{name}={name}" for name in table.headings if name not in ("starts",) and "/" not in name)
            or None,
            times=told.times or ("start" if "starts" in "".join(table.headings) else None),
        )
    told = replace(told, pattern=None)
    wanted = [
        where for role, where in named_columns(told.columns) if role not in LIST_ROLES or table.origin is Origin.GRID
    ]
    missing = [where for where in wanted if sample.column(where) is None and ".." not in where and "[" not in where]
    if missing and sample.is_told and table.origin is Origin.GRID and table.headings:
        raise OptionError(f"it has no column {excerpt(missing[0])}. Check --columns.")
    is_clear = any(map(names_a_makespan, table.headings)) and any(
        sample.mostly(column, sample.lookup.is_name) for column in sample.columns
    )
    is_by_place = any(where.isdecimal() for where in wanted)
    is_a_copy = makespans.is_named_a_copy(sample)
    if missing or (
        not sample.is_told and (is_a_copy or (is_by_place and (is_clear or table.origin is not Origin.GRID)))
    ):
        return replace(told, columns=None)
    return told


def _one_for_each_activity(sample: Sample, rule: Rule) -> list[tuple[Role, str]]:
    """Return the columns of a schedule, if each row of the table is about one activity."""
    if (
        sample.table.origin in (Origin.LOG, Origin.PATTERN)
        or not rule.columns_of(*IDENTITY)
        or _is_a_trace(sample, rule)
    ):
        return []
    headed = {qualified_role(sample.table.heading(at))[0]: at for at in sample.columns[::-1] if sample.texts(at)}
    listed = {role: sample.where(at) for role, at in headed.items() if role in LIST_ROLES and not sample.lists(at)}
    listed |= {role: where for role, where in named_columns(sample.told.columns) if role in LIST_ROLES}
    labels = sample.labels(rule)
    is_tall = Role.ACTIVITY in listed and not listed.keys().isdisjoint({Role.START, Role.FINISH, Role.PERIOD})
    has_lists = any(sample.lists(at) for where in listed.values() if (at := sample.column(where)) is not None)
    return (
        [(role, where) for role, where in listed.items() if role]
        if is_tall and not has_lists and 2 * len(set(labels)) <= len(labels)
        else []
    )


def _runs(sample: Sample, rule: Rule, makespan: int | None) -> Runs:
    """Return a few of the rows that have lists and whose instance is at hand."""
    table, labels = sample.table, sample.labels(rule)
    longest = max(map(len, table.rows))
    rows = [
        at
        for at, row in enumerate(table.rows)
        if any(isinstance(cell, Items) for cell in row) or (table.origin is Origin.GRID and 2 * len(row) > longest)
    ]
    found = ((at, sample.instance(labels[at], rule, needs_project=True)) for at in spread(rows, _MOST_TRIED))
    projects = {at: instance.project for at, instance in found if instance and instance.project}
    stated = sample.cells(makespan) if makespan is not None else [None] * len(table.rows)
    few = replace(table, rows=[table.rows[at] for at in projects], lines=[table.lines[at] for at in projects])
    return Runs(few, list(projects.values()), [number_in(text_of(stated[at])) for at in projects])


def _ways(sample: Sample, rule: Rule, size: int | None) -> list[Way]:
    if not is_ghents(sample):
        return ways_of(sample, rule, size)
    kinds = {SETS[name].kind for name in (rule.set_name or "").split(", ") if name in SETS}
    columns = {Role.START: "5.."} | ({Role.MODE: "5.."} if kinds == {SetKind.MULTI_MODE} else {})
    return [Way(columns, "starts", is_labelled=True)] * (sample.table.width > 5)


def _fitting_ways(sample: Sample, rule: Rule, runs: Runs) -> list[Way]:
    """Return the ways for the runs whose projects have the size of the first."""
    size = runs.projects[0].num_activities
    rows = [at for at, project in enumerate(runs.projects) if project.num_activities == size]
    return _ways(replace(sample, table=runs.table, file_labels=[None] * len(runs.projects)).only(rows), rule, size)


def _fits_schedules(sample: Sample, rule: Rule) -> bool:
    """Say whether the table has schedules that are feasible, or have modes that exist, in the rule's set."""
    if not _ways(sample, rule, None):
        return False
    runs = _runs(sample, rule, None)
    found = runs.projects and schedules.best_of(_fitting_ways(sample, rule, runs), runs, sample.told)
    if not found or found[0].is_order:
        return False
    return found[0].mostly(
        lambda it: it.is_feasible or (it.project.modes and it.listing.modes and not it.placement.misfit)
    )


def _schedule_rules(sample: Sample, rule: Rule) -> Iterator[Rule]:
    """Yield a rule for the schedule with its claims, and one for each other list that is shown to be a schedule."""
    ghent = (
        [
            (Role.STATUS, "2"),
            (Role.REFERENCE if makespans.is_named_a_copy(sample) and not sample.is_told else Role.MAKESPAN, "3"),
        ]
        if is_ghents(sample)
        else []
    )
    rule = rule.with_columns(*((role, where) for role, where in ghent if not rule.columns_of(role)))
    if not (ways := _ways(sample, rule, None)):
        yield from [replace(rule, evidence=BY_LABEL)] * bool(ghent)
        return
    sides = [] if ghent else claims.sides_of(sample, rule)
    figures = [] if ghent else makespans.candidates_of(sample, rule, sides)
    stated = _stated_makespans(sample, rule, figures)
    runs = _runs(sample, rule, stated[0] if stated else None)
    ways = _fitting_ways(sample, rule, runs) if runs.projects else ways
    has_status = any(side.role is Role.STATUS for side in sides)
    found: list[tuple[Candidate, Rule]] = []
    while runs.projects and (best := schedules.best_of(ways, runs, sample.told)):
        judged = schedules.judged(sample, best, has_status=has_status)
        is_another = (
            judged
            and judged.evidence
            and not best[0].is_order
            and (best[0].way.is_labelled or _is_like(best[0], found))
        )
        if judged is None or (found and not is_another):
            break
        found.append((best[0], judged))
        ways = [way for way in ways if not _overlap(way, best[0].way)]
    for candidate, judged in found:
        with_claims = _with_claims(sample, rule, candidate, [it for it, _ in found], stated, figures, sides)
        schedule = replace(judged, columns=None, evidence=judged.evidence and (rule.evidence or judged.evidence))
        yield with_claims.overruled_by(schedule).with_columns(*named_columns(judged.columns))
    if not found and (way := _unfitted(sample, rule, ways, runs)):
        with_claims = rule.with_columns(*[(Role.MAKESPAN, sample.where(at)) for at in stated[:1] if not ghent])
        size = runs.projects[0].num_activities if runs.projects else None
        doubt = f"its numbers form no schedule for the {size} activities of the instance. Check the instance, or give --layout or --columns."
        yield replace(with_claims, unsure=size and doubt or None, evidence=BY_LABEL).with_columns(
            *claims.sides_for(sample, None, [], sides), *way.columns.items()
        )


def _is_like(candidate: Candidate, found: Sequence[tuple[Candidate, Rule]]) -> bool:
    """Say whether unlabelled numbers are a further schedule, and not some table that is printed beside one."""
    first = found[0][0] if found else candidate
    is_alike = candidate.way.columns.keys() == first.way.columns.keys() and not first.way.is_labelled
    return (
        is_alike
        and not candidate.misfit[0]
        and Role.INDICATOR not in first.way.columns
        and candidate.mostly(lambda it: it.likeness.like_times and not it.likeness.is_a_time_window)
    )


def _overlap(one: Way, other: Way) -> bool:
    """Say whether two ways read some of the same numbers as times."""

    def parts(way: Way) -> set[str]:
        return {re.sub(r"\[[\d.]+\]$", "", where) for role, where in way.columns.items() if role is not Role.MODE}

    def block(where: str) -> str:
        return re.sub(r"/[^/]*$| wrapped$| row \d$", "", where)

    are_rows = all(re.search(r" row \d$", where) for where in parts(one) | parts(other))
    are_loose = all(
        len(way.columns.keys() - {Role.MODE}) < 3 and way.layout != "pairs" and way.is_labelled for way in (one, other)
    )
    return (
        not parts(one).isdisjoint(parts(other))
        if are_rows or are_loose
        else not set(map(block, parts(one))).isdisjoint(map(block, parts(other)))
    )


def _stated_makespans(sample: Sample, rule: Rule, figures: Sequence[makespans.Candidate]) -> list[int]:
    """Return the columns that could be the makespan of a schedule, the most firmly labelled first."""
    told = [
        column
        for where in rule.columns_of(Role.MAKESPAN, Role.REFERENCE)
        if (column := sample.column(where)) is not None
    ]
    labelled = [
        it
        for it in figures
        if it.label >= Label.OPTIMUM
        and (it.label is not Label.OPTIMUM or "makespan" in it.heading.lower() or len(figures) == 1)
    ]
    bare = [it for it in figures if it.label is Label.LOOSE and it.heading in ("", "value 1")]
    ranked = (
        sorted(
            labelled,
            key=lambda it: (-it.label, len(owner_words(it.heading)), -it.column * (sample.table.origin is Origin.LOG)),
        )
        or bare[: len(bare) == 1]
    )
    return told or [it.column for it in ranked if not makespans.is_statistic(it.heading)]


def _with_claims(
    sample: Sample,
    rule: Rule,
    candidate: Candidate,
    all_found: Sequence[Candidate],
    stated: list[int],
    figures: Sequence[makespans.Candidate],
    sides: Sequence[claims.Side],
) -> Rule:
    """Return the rule with the claims that belong to this schedule."""
    heading = sample.table.heading
    where = candidate.way.columns.get(Role.START) or next(iter(candidate.way.columns.values()))
    owner = qualified_role(where)[1] if candidate.way.is_labelled and "/" not in where else frozenset()
    own = [column for column in stated if owner and owner_words(heading(column)) == owner]
    if len(all_found) > 1:
        rule = replace(rule, series=" ".join(filter(None, (rule.series, where))))
        matching = [it for it in all_found if it.mostly(lambda trial: trial.stated == trial.seen.makespan)]
        if not own and candidate is not (matching or all_found)[-1]:
            return rule
    if rule.columns_of(Role.MAKESPAN, Role.REFERENCE):
        return rule.with_columns(*claims.sides_for(sample, None, [], sides))
    # Further labels are for the runs that lack the first.
    columns = own[:1] or [at for at in stated if at == stated[0] or claims.are_alternatives(sample, [stated[0], at])]
    if (
        columns
        and label_of(heading(columns[0])) is not Label.MAKESPAN
        and not candidate.is_order
        and not candidate.mostly(_is_near)
    ):
        return rule.with_columns((Role.MAYBE_MAKESPAN, sample.where(columns[0])))  # an objective may be a cost
    others = [it.column for it in figures if it.label is Label.LOOSE or re.search(r" alone \d$", it.heading)]
    others += [at for at in sample.columns if re.search(r" alone \d$", heading(at))]
    traces = [at for at in sample.columns if heading(at).startswith("trace ") and names_a_makespan(heading(at)[6:])]
    maybe = [
        at
        for at in dict.fromkeys((*others, *traces))
        if not columns and sample.table.origin is Origin.LOG and not _is_within(heading(at), where)
    ]
    first = columns[0] if columns else None
    return rule.with_columns(
        *((Role.MAKESPAN, sample.where(column)) for column in columns),
        *((Role.MAYBE_MAKESPAN, sample.where(column)) for column in maybe),
        *claims.sides_for(sample, first, stated if own else columns[:1], sides),
    )


def _is_within(heading: str, where: str) -> bool:
    return " alone " in heading and where == f"{heading.partition(' alone ')[0]} wrapped"


def _is_near(trial: schedules.Trial) -> bool:
    stated, length = trial.stated, trial.seen.makespan
    return stated is None or length is None or (isinstance(stated, int) and length / 2 <= stated <= 2 * length + 1)


def _unfitted(sample: Sample, rule: Rule, ways: Sequence[Way], runs: Runs) -> Way | None:
    """Return the lists that are meant as a schedule, though they fit no project that we have."""
    if runs.projects and sample.headed(Role.STEP):
        return None  # the states of a search
    for way in sorted(ways, key=lambda way: (not way.is_labelled, -len(way.columns), way.rarity)):
        where = way.columns.get(Role.START) or way.columns.get(Role.FINISH) or way.columns[Role.ORDER]
        lists = [] if (column := sample.column(where)) is None else sample.lists(column)
        lists = [items for items in lists if most(number_in(value) is not None for value in items.values)]
        longest = max((len(items.values) for items in lists), default=sample.table.width if ".." in where else 0)
        is_called_one = way.is_promised or schedules.is_named_a_schedule(sample) or bool(sample.lookup.given)
        is_like_times = way.layout == "order" or half(
            "0" in items.values and len(set(items.values)) > len(items.values) // 5 for items in lists
        )
        lacks_its_instance = (
            not runs.projects and any(sample.file_labels) and longest > FEWEST_FOR_EVIDENCE and is_like_times
        )
        if (
            (
                way.is_labelled
                and longest > (1 if runs.projects else 2)
                and (any(sample.labels(rule)) or Role.START in way.columns)
            )
            or (
                is_called_one
                and longest > 1
                and way.layout != "order"
                and not way.details.among_log_lines
                and not way.is_labelled
                and _has_no_claims(sample)
            )
            or (
                lacks_its_instance
                and way.rarity < 2
                and Role.FINISH not in way.columns
                and schedules.lies_among_results(sample)
            )
        ):
            return way
    return None


def _has_no_claims(sample: Sample) -> bool:
    return not any(map(names_a_makespan, sample.table.headings))


def _is_a_trace(sample: Sample, rule: Rule) -> bool:
    """Say whether the rows are the steps of one search, which are no claims."""
    steps = [column for column in sample.headed(Role.STEP) if len(set(sample.texts(column))) > 1]
    is_one_search = not rule.columns_of(*IDENTITY) or not any(map(names_a_makespan, sample.table.headings))
    return (
        bool(steps)
        and is_one_search
        and 2 * len(set(sample.labels(rule))) <= len(sample.table.rows)
        and not rule.columns_of(Role.MAKESPAN)
    )


def _is_worth_reading(sample: Sample, rule: Rule) -> bool:
    """Numbers that are about no instance that we know need a label to be worth the user's attention."""
    labels = sample.labels(rule)
    if (
        sample.is_told
        and rule.columns_of(*IDENTITY)
        or any(sample.lookup.is_name(label) for label in labels if label)
        or any(sample.file_labels)
    ):
        return True
    is_labelled = any(label_of(where) is Label.MAKESPAN for where in rule.columns_of(Role.MAKESPAN))
    is_numbered = bool(rule.columns_of(Role.GROUP, Role.NUMBER))
    return (
        is_labelled
        or is_numbered
        or bool(sample.told.columns)
        or bool(rule.columns_of(*LIST_ROLES))
        or any(sample.instance(label, rule) for label in labels[:9])
    )


def _unread(sample: Sample, rule: Rule) -> list[Aside]:
    """A table that pairs several known instances with numbers may hold results, whatever its headings."""
    labels = [label for label in sample.labels(rule) if label] if rule.columns_of(*IDENTITY) else []
    known = {label for label in spread(labels, 50) if sample.instance(label, rule)}
    numeric = [
        at
        for at in claims.free_columns(sample, rule)
        if most(number_in(it) is not None for it in sample.texts(at)[:50]) or sample.lists(at)
    ]
    if len(known) < _SEVERAL_INSTANCES or not numeric:
        return []
    reason = "it has instances and numbers, but no makespans were found. If a column holds them, give --columns makespan=HEADING."
    return [Aside(sample.table.name, reason, sample.table.lines[0])]


def _without_guides(rule: Rule, told: Rule) -> Rule:
    """Return the rule without what only guided drafting. It is confirmed if the user has said what the problem is."""
    return replace(rule, layout=None, id_base=None, times=None, confirmed=bool(told.confirmed or told.problem))
