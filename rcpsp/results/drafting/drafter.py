"""From a family of like tables to its rules: the instance, then its set, then schedules, then makespans."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

from rcpsp.model.errors import excerpt
from rcpsp.results.drafting.attribution import instance_order
from rcpsp.results.drafting.claims import free_columns
from rcpsp.results.drafting.copies import is_named_a_copy
from rcpsp.results.drafting.doubts import with_doubts
from rcpsp.results.drafting.identity import is_ghents, with_identity
from rcpsp.results.drafting.makespan_rules import add_makespan_rules
from rcpsp.results.drafting.sample import Draft, Member, Sample, spread
from rcpsp.results.drafting.schedule_rules import fits_schedules, schedule_rules
from rcpsp.results.drafting.series import with_series, with_settings
from rcpsp.results.drafting.sets import with_set
from rcpsp.results.grounds import BY_LABEL
from rcpsp.results.lookup import Lookup
from rcpsp.results.reader import by_run
from rcpsp.results.result import Skipped
from rcpsp.results.rule import OptionError, Rule, named_columns
from rcpsp.results.table import Origin, Table
from rcpsp.results.values import number_in
from rcpsp.results.vocabulary import (
    LIST_ROLES,
    TIME_ROLES,
    Label,
    Role,
    label_of,
    names_a_makespan,
    qualified_role,
    role_of,
)

_SEVERAL_INSTANCES = 3
_ATTRIBUTED = "it names no instance, and is feasible for this one alone, which chance cannot explain"
_NO_MAKESPANS = (
    "it has instances and numbers, but no makespans. If a column holds them, give --columns makespan=HEADING."
)


def drafted(members: Sequence[Member], lookup: Lookup, flags: Rule, *, is_singled_out: bool) -> Draft:
    """Return the rules for these like tables. Raises OptionError if the user names a column that they lack."""
    table = members[0].table
    sample = Sample.of(members, lookup, flags, is_singled_out=is_singled_out)
    sample = replace(sample, flags=_as_far_as_it_applies(sample))
    rule = replace(sample.flags, table=table.name, sheet=table.sheet).without(*LIST_ROLES)
    rule = with_series(sample, with_identity(sample, rule))
    if _is_running_text(sample, rule):
        return Draft()
    sample = sample.without(rule.skip or {})
    if listed := _columns_of_activities(sample, rule):
        runs = ((Role.RUN, sample.where(at)) for at in sample.headed(Role.RUN) if at in free_columns(sample, rule))
        rule = replace(rule, row_per_activity=True).with_columns(*runs)
        by_runs = [member._replace(table=by_run(member.table, rule.with_columns(*listed))) for member in members]
        sample = Sample.of(by_runs, lookup, sample.flags, is_singled_out=is_singled_out)
    if not (rule.names_instances or any(sample.file_labels)) and len(members) == 1:
        sample, rule = _attributed(sample, rule, table)
    if not lookup.given:
        rule = with_set(sample, rule, lambda other: fits_schedules(sample, other))
    draft = _with_results(sample, rule)
    finished = (with_doubts(sample, with_settings(sample, it)) for it in draft.rules if _is_worth_reading(sample, it))
    is_confirmed = bool(flags.confirmed)
    draft.rules = [replace(it, layout=None, id_base=None, times=None, confirmed=is_confirmed) for it in finished]
    if not (draft.rules or draft.is_a_copy) and _pairs_instances_with_numbers(sample, rule, len(members)):
        draft.unread.append(Skipped(table.name, _NO_MAKESPANS, table.lines[0]))
    return draft


def _as_far_as_it_applies(sample: Sample) -> Rule:
    """Return the rule without --columns for a folder's tables that have clear headings of their own."""
    flags, headings = sample.flags, sample.table.headings
    if sample.table.origin is Origin.PATTERN:
        columns = ",".join(f"{group}={group}" for group in headings if not group.startswith("starts"))
        return replace(flags, columns=columns or None, times=flags.times or ("start" if "starts" in headings else None))
    wanted = (flags if sample.is_grid else flags.without(*LIST_ROLES)).columns_of(*Role)
    missing = [where for where in wanted if sample.column(where) is None and ".." not in where and "[" not in where]
    if missing and sample.is_singled_out and sample.is_grid and headings:
        raise OptionError(f"it has no column {excerpt(missing[0])}. Check --columns.")
    has_names = any(sample.mostly(column, sample.lookup.is_name) for column in sample.columns)
    is_clear = not sample.is_grid or (has_names and any(map(names_a_makespan, headings)))
    is_for_others = is_named_a_copy(sample) or (is_clear and any(map(str.isdecimal, wanted)))
    return replace(
        flags, pattern=None, columns=None if missing or (is_for_others and not sample.is_singled_out) else flags.columns
    )


def _is_running_text(sample: Sample, rule: Rule) -> bool:
    """Say whether rows that name no instance are better read with the text around them, as one schedule is."""
    if not sample.is_grid or rule.names_instances or rule.instance_order:
        return False
    if sample.flags.lists_a_schedule:
        return not any(map(sample.lists, sample.columns))
    return not (rule.columns or any(role_of(heading) or names_a_makespan(heading) for heading in sample.table.headings))


def _columns_of_activities(sample: Sample, rule: Rule) -> list[tuple[Role, str]]:
    """Return the columns of a schedule, if each row of the table is about one activity."""
    labels = sample.labels(rule)
    if sample.is_log or not rule.names_instances or 2 * len(set(labels)) > len(labels) or _is_a_trace(sample, rule):
        return []
    roles = ((qualified_role(sample.heading(at))[0], at) for at in sample.columns[::-1] if not sample.lists(at))
    listed = {role: sample.where(at) for role, at in roles if role and role in LIST_ROLES}
    listed |= {role: where for role, where in named_columns(sample.flags.columns) if role in LIST_ROLES}
    has_lists = any(map(sample.lists, sample.columns_of(sample.flags, *LIST_ROLES)))
    return list(listed.items()) if Role.ACTIVITY in listed and TIME_ROLES & listed.keys() and not has_lists else []


def _attributed(sample: Sample, rule: Rule, table: Table) -> tuple[Sample, Rule]:
    """Return both with the instances that the user lists, or that the schedules themselves give away."""
    order = rule.instance_order or instance_order(sample, table)
    if order and not rule.instance_order:
        first = next(filter(None, order))
        caveat = (
            f"it names no instance, and is not feasible for one. If it is for {first}, give --for-instance {first}."
        )
        named = Rule(instance=first) if len(set(order)) == 1 else Rule(instance_order=order)
        rule = replace(rule, caveat=caveat, evidence=_ATTRIBUTED).overruled_by(named)
    labels = spread([*order[: len(table.rows)], *[""] * (len(table.rows) - len(order))])
    return replace(sample, file_labels=[label or None for label in spread(labels)]) if order else sample, rule


def _with_results(sample: Sample, rule: Rule) -> Draft:
    if is_ghents(sample):
        value = Role.REFERENCE if is_named_a_copy(sample) and not sample.is_singled_out else Role.MAKESPAN
        rule = rule.with_columns(*(it for it in ((Role.STATUS, "2"), (value, "3")) if not rule.columns_of(it[0])))
        return Draft(schedule_rules(sample, rule) or [replace(rule, evidence=BY_LABEL)])
    draft = Draft(schedule_rules(sample, rule))
    if not (draft.rules if rule.columns_of(Role.MAKESPAN) else _is_a_trace(sample, rule)):
        add_makespan_rules(draft, sample, rule)
    return draft


def _is_a_trace(sample: Sample, rule: Rule) -> bool:
    """Say whether the rows are the steps of one search, which are no claims."""
    has_steps = any(len(set(sample.texts(column))) > 1 for column in sample.headed(Role.STEP))
    is_plainly_a_table = rule.names_instances and any(map(names_a_makespan, sample.table.headings))
    return has_steps and not is_plainly_a_table and 2 * len(set(sample.labels(rule))) <= len(sample.table.rows)


def _is_worth_reading(sample: Sample, rule: Rule) -> bool:
    """Return whether to report the table. Numbers about no instance that we know need a label for that."""
    labels = list(filter(None, sample.labels(rule)))
    is_labelled = rule.lists_a_schedule or Label.MAKESPAN in map(label_of, rule.columns_of(Role.MAKESPAN))
    is_asked_for = (
        sample.flags.columns or rule.columns_of(Role.NUMBER) or (sample.is_singled_out and rule.names_instances)
    )
    is_known = any(sample.file_labels) or any(map(sample.lookup.is_name, labels))
    return bool(is_labelled or is_asked_for or is_known or any(sample.instance(it, rule) for it in labels[:9]))


def _pairs_instances_with_numbers(sample: Sample, rule: Rule, tables: int) -> bool:
    """Return whether the table has numbers beside instances, and so may hold results whatever its headings."""
    labels = sorted(set(filter(None, sample.labels(rule)))) if rule.names_instances else []
    known = sum(bool(sample.instance(label, rule)) for label in spread(labels, 20)) if len(labels) > tables else 0
    kinds = int if sample.is_log else Real  # any log has some fractions
    numeric = (
        sample.lists(at) or sample.mostly(at, lambda it: isinstance(number_in(it), kinds))
        for at in free_columns(sample, rule)
    )
    return known >= _SEVERAL_INSTANCES and any(numeric)
