"""Which columns beside a makespan hold its status, its lower bound and its run time."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from rcpsp.inputs.text import parse_number
from rcpsp.results.drafting.sample import Sample
from rcpsp.results.rule import Rule, skipped_columns
from rcpsp.results.table import Origin
from rcpsp.results.values import is_no_result, number_in, status_of, truth_of
from rcpsp.results.vocabulary import Label, Role, is_statistic, label_of, owner_words, qualified_role, role_of, words_of

_YES_OR_NO = (Role.OPTIMAL, Role.FEASIBLE, Role.TIMED_OUT)
_CLAIM_ROLES = (*_YES_OR_NO, Role.STATUS, Role.FAULTS, Role.LOWER_BOUND, Role.HORIZON, Role.TIME)
_OF_ONE_RESULT = (Role.STATUS, Role.OPTIMAL, Role.LOWER_BOUND)
_ALTERATION = re.compile(r"(?:capacity|duration|noise).?(?:factor|scale|multiplier|level)$|pre-?empt|^gamma$", re.I)


class ClaimColumn(NamedTuple):
    """A column of claims. ``owner`` has the words that say whose it is, such as "cp" of ``cp_status``."""

    role: Role
    column: int
    owner: frozenset[str]


def free_columns(sample: Sample, rule: Rule) -> list[int]:
    """Return the columns to which neither the rule nor a dash of the user's gives a role."""
    named = [*rule.columns_of(*Role), *(rule.group_by or ()), *(rule.skip or ())]
    taken = set(map(sample.column, named)) | skipped_columns(
        sample.flags.columns if sample.table.origin is Origin.GRID else None
    )
    return [column for column in sample.columns if column not in taken]


def claim_columns_of(sample: Sample, rule: Rule) -> list[ClaimColumn]:
    """Return the columns of claims. A plainly headed status is first, and so overrules a remark such as "ok"."""
    columns = sorted(free_columns(sample, rule), key=lambda at: role_of(sample.heading(at)) is not Role.STATUS)
    claim_columns = (_claim_in(sample, rule, column) for column in columns if sample.texts(column))
    return [claim for claim in claim_columns if claim and not rule.columns_of(claim.role)]


def _claim_in(sample: Sample, rule: Rule, column: int) -> ClaimColumn | None:
    """Return the claim that a column makes: by its heading, unless the cells have the wrong type, or by its words."""
    heading, texts = sample.table.heading(column), sample.texts(column)
    role, owner = qualified_role(heading)
    if _ALTERATION.search(heading) and not rule.problem:
        return ClaimColumn(Role.ALTERED, column, frozenset())
    if role in _YES_OR_NO and not sample.mostly(column, lambda cell: truth_of(cell) is not None or status_of(cell)):
        return None
    if role is Role.FAULTS and "viol" not in heading.lower() and any(map(parse_number, texts)):
        return None  # an "error" in numbers is a gap
    if role is Role.LOWER_BOUND and not sample.mostly(
        column, lambda it: parse_number(it) is not None or is_no_result(it)
    ):
        return None
    if role is Role.HORIZON and _has_one_run_each(sample, rule):
        return None
    if role in _CLAIM_ROLES and not (role in (Role.TIME, Role.LOWER_BOUND) and label_of(heading) is not None):
        return ClaimColumn(role, column, owner)
    own = {word.casefold() for word in rule.statuses or ()}
    words = [text for text in texts if text != "0"]
    statuses = [word for word in words if (status_of(word) and truth_of(word) is None) or word.casefold() in own]
    is_status = role is None and 2 * len(statuses) > len(words) and all(number_in(word) is None for word in words[:50])
    return ClaimColumn(Role.STATUS, column, frozenset()) if is_status and "makespan" not in words_of(heading) else None


def _has_one_run_each(sample: Sample, rule: Rule) -> bool:
    """Return whether each instance has one run. A horizon is then the model's, and no deadline that a search tries."""
    labels = sample.labels(rule)
    return 1 < len(labels) == len(set(labels))


def claims_for(
    sample: Sample, column: int | None, results: Sequence[int], claim_columns: Sequence[ClaimColumn]
) -> list[tuple[Role, str]]:
    """Return the claims of one of the table's columns of results. One that could be another's too is nobody's."""
    own = [claim for claim in claim_columns if column is None or _owner(sample, claim, results) in (column, -1)]
    own.sort(key=lambda claim: len(claim.owner))
    roles = [claim.role for claim in own]
    may_repeat = (Role.STATUS, Role.ALTERED)
    kept = [claim for at, claim in enumerate(own) if claim.role in may_repeat or claim.role not in roles[:at]]
    named = [(claim.role, sample.where(claim.column)) for claim in kept]
    heading = sample.table.heading(column) if column is not None else ""
    # In a table, "optimum" also heads unproved values.
    says_optimal = {"optimal", "makespan"} <= set(words_of(heading)) and sample.table.origin is Origin.LOG
    is_hedged = not {"not", "no", "near", "sub"}.isdisjoint(words_of(heading))
    return named + [(Role.OPTIMAL, heading)] * (says_optimal and not is_hedged and Role.STATUS not in roles)


def _owner(sample: Sample, claim: ClaimColumn, results: Sequence[int]) -> int | None:
    """Return the column that the claim belongs to, -1 for all, or None if that is not clear."""
    heading = sample.table.heading
    own = [column for column in results if not is_statistic(heading(column))]
    if claim.role is Role.ALTERED or (sample.table.origin is not Origin.GRID and are_alternatives(sample, own)):
        return -1
    if claim.owner and (same := [column for column in own if owner_words(heading(column)) == claim.owner]):
        return same[0]
    if claim.owner and len(own) > 1:
        return None
    firmest = max((label_of(heading(column)) or Label.UNKNOWN for column in own), default=None)
    own = [column for column in own if (label_of(heading(column)) or Label.UNKNOWN) == firmest]
    if len(own) > 1 and len(set(map(heading, own))) == 1 and heading(own[0]):  # the headings repeat in blocks
        return ([column for column in own if column < claim.column] or own[:1])[-1]
    plain = [column for column in own if not owner_words(heading(column))]
    if len(own) == 1 or len(plain) == 1:
        return (plain or own)[0]
    return None if claim.role in _OF_ONE_RESULT else -1


def are_alternatives(sample: Sample, columns: Sequence[int]) -> bool:
    """Say whether no row has two of these labels, as when a program words its result by its status."""
    rows = zip(*map(sample.cells, columns), strict=True)
    return len(columns) > 1 and all(sum(cell is not None for cell in row) <= 1 for row in rows)


def unowned(sample: Sample, results: Sequence[int], claim_columns: Sequence[ClaimColumn]) -> list[ClaimColumn]:
    """Return the plain statuses and bounds that no one result can be held to."""
    plain = (claim for claim in claim_columns if claim.role in _OF_ONE_RESULT and not claim.owner)
    return [claim for claim in plain if len(results) > 1 and _owner(sample, claim, results) is None]
