"""The rules for a table's columns of makespans: by the user's word, then by their headings, then by their values."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import and_

from rcpsp.results.drafting import claims
from rcpsp.results.drafting.copies import is_a_copy
from rcpsp.results.drafting.number_columns import NumberColumn, number_columns
from rcpsp.results.drafting.sample import Draft, Sample
from rcpsp.results.grounds import BY_FLAG, BY_LABEL
from rcpsp.results.result import Skipped
from rcpsp.results.rule import Rule
from rcpsp.results.values import status_of
from rcpsp.results.vocabulary import Label, Role, is_statistic, owner_words

_NEARLY_ALL = 0.9
_FEWEST_OF_A_REFERENCE = 3
"""Any solver meets one or two optima, so only more of them suggest that a column quotes the published values."""


def add_makespan_rules(draft: Draft, sample: Sample, rule: Rule) -> None:
    """Add rules for the columns of makespans that the draft's schedules do not have."""
    base, claim_columns = rule.without(Role.MAKESPAN), claims.claim_columns_of(sample, rule)
    taken = {column for other in draft.rules for column in sample.columns_of(other, *Role)}
    columns = [it for it in number_columns(sample, base, claim_columns) if it.column not in taken]
    chosen = dict.fromkeys(sample.columns_of(rule, Role.MAKESPAN), replace(base, evidence=BY_FLAG))
    if not chosen:
        chosen = _chosen(draft, sample, base, columns)
        read = [it for it in columns if it.column in chosen or it.label is Label.PUBLISHED]
        if not (sample.is_singled_out or draft.rules) and is_a_copy(sample, read, claim_columns):
            draft.is_a_copy = True
            return
    if not (chosen or draft.rules) and (rule.columns_of(Role.LOWER_BOUND) or _has_bare_claims(sample, claim_columns)):
        draft.rules.append(
            replace(base, evidence=BY_LABEL).with_columns(*claims.claims_for(sample, None, [], claim_columns))
        )
    references = _references([it for it in columns if it.column in chosen])
    results = [column for column in chosen if column not in references]
    results += [column for other in draft.rules for column in sample.columns_of(other, Role.MAKESPAN)]
    # Columns that share all else share a rule.
    alike: defaultdict[str, list[int]] = defaultdict(list)
    for column, own in chosen.items():
        chosen[column] = _with_nearest_instance(sample, own, column).with_columns(
            *claims.claims_for(sample, column, results, claim_columns)
        )
        alike[repr(chosen[column])].append(column)
    are_several = len(set(map(sample.heading, (*chosen, *results)))) > 1
    for first, *others in alike.values():
        heading = sample.heading(first)
        is_a_name = not others and (are_several or (owner_words(heading) and not heading.startswith("value")))
        series = " ".join(filter(None, (rule.series, heading if is_a_name else None))) or None
        roles = ((Role.REFERENCE if at in references else Role.MAKESPAN, sample.where(at)) for at in (first, *others))
        draft.rules.append(replace(chosen[first], series=series).with_columns(*roles))
    if claims.unowned(sample, results, claim_columns):
        draft.skipped.append(
            Skipped("a status or a lower bound", "it is not clear which of the makespans it belongs to")
        )


def _has_bare_claims(sample: Sample, claim_columns: Sequence[claims.ClaimColumn]) -> bool:
    """Say whether a table without makespans has lower bounds, or only says "infeasible" and "unknown"."""
    statuses = {
        status_of(text) for claim in claim_columns if claim.role is Role.STATUS for text in sample.texts(claim.column)
    }
    has_bounds = any(claim.role is Role.LOWER_BOUND and not claim.owner for claim in claim_columns)
    return has_bounds or (bool(statuses) and statuses <= {"infeasible", "unknown"})


def _chosen(draft: Draft, sample: Sample, rule: Rule, columns: Sequence[NumberColumn]) -> dict[int, Rule]:
    """Return each column to be read, with the rule's evidence or doubt, and note the others in the draft."""
    has_schedules = bool(draft.rules)
    reasons = {it: _why_set_aside(sample, rule, it, columns, has_schedules=has_schedules) for it in columns}
    has_result = has_schedules or any(
        it.evidence for it in columns if not reasons[it] and it.label is not Label.OPTIMUM
    )
    has_other_numbers = any(heading.startswith("numbers") for heading in sample.table.headings)
    chosen = {}
    for numbers, reason in reasons.items():
        remedy = f"If it is the makespan, give {sample.columns_flag(Role.MAKESPAN, numbers.column)}."
        if not reason and numbers.evidence and (numbers.label > Label.LOOSE or not has_other_numbers):
            chosen[numbers.column] = replace(rule, evidence=numbers.evidence, caveat=rule.caveat or numbers.caveat)
        elif not reason and numbers.doubt and (numbers.label >= Label.OBJECTIVE or not has_result):
            chosen[numbers.column] = replace(rule, unsure=f"{numbers.doubt}. {remedy}")
        elif not reason and numbers.are_many and numbers.could_be_makespans and not numbers.are_like_lower_bounds:
            draft.unread.append(Skipped(numbers.name, f"{numbers.doubt}. {remedy}"))
        elif sample.is_grid or numbers.label not in (Label.UNKNOWN, Label.LOOSE):  # a log has many other numbers
            draft.skipped.append(Skipped(numbers.name, reason or "its values are not like these instances' makespans"))
    if chosen or has_schedules or not sample.is_singled_out:
        return chosen
    return {it.column: replace(rule, evidence=BY_LABEL) for it in columns if it.label is Label.PUBLISHED and it.pairs}


def _why_set_aside(
    sample: Sample, rule: Rule, numbers: NumberColumn, columns: Sequence[NumberColumn], *, has_schedules: bool
) -> str | None:
    """Return why a column is set aside. The cause is its heading or what stands beside it, never its own values."""
    label, heading = numbers.label, numbers.heading
    others = [it for it in columns if it is not numbers and any(map(and_, it.is_present, numbers.is_present))]
    labelled = [it for it in others if it.label >= Label.OBJECTIVE and not is_statistic(it.heading)]
    methods = (it for it in others if it.label in (Label.UNKNOWN, Label.LOOSE) and not sample.is_log and it.evidence)
    if label is Label.PUBLISHED or (label is Label.OPTIMUM and (has_schedules or labelled or any(methods))):
        return "it is a reference, not the author's result"
    if sample.is_log:
        if labelled and len(numbers.is_present) > 3 and not any(numbers.is_present[:-1]):
            return "it stands only at the end, as a summary does"
        is_outranked = any(it.label > label and owner_words(it.heading) == owner_words(heading) for it in labelled)
        if has_schedules or is_outranked or is_statistic(heading):
            return "another line gives the makespan"
    if label > Label.LOOSE:
        return None
    # Among a few rows, any number could be near the makespans by chance.
    has_own_makespans = any(it.published < _NEARLY_ALL or it.instances < _FEWEST_OF_A_REFERENCE for it in labelled)
    is_unlikely = has_own_makespans or (label is Label.UNKNOWN and not rule.names_instances)
    return "nothing says that it is a makespan" if has_schedules or (is_unlikely and not numbers.are_many) else None


def _references(chosen: Sequence[NumberColumn]) -> set[int]:
    """Return the plain "makespan" columns with published values beside a method's. They are nobody's series."""
    methods = [it for it in chosen if it.evidence and owner_words(it.heading) and not is_statistic(it.heading)]
    plain = (it for it in chosen if methods and it.heading and not owner_words(it.heading))
    return {
        it.column for it in plain if it.published >= _NEARLY_ALL and it.published > min(m.published for m in methods)
    }


def _with_nearest_instance(sample: Sample, rule: Rule, column: int) -> Rule:
    """Return the rule with the nearest column of instances, since a table in two halves has two."""
    headings = {sample.heading(at) for at in sample.columns_of(rule, Role.INSTANCE)}
    named = [at for at in range(column) if sample.heading(at) in headings and sample.mostly(at, sample.lookup.is_name)]
    return (
        rule.without(Role.INSTANCE).with_columns((Role.INSTANCE, sample.where(named[-1]))) if len(named) > 1 else rule
    )
