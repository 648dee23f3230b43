"""Whether a table is a copy of a published one, and not its author's result."""

import re
from collections.abc import Sequence

from rcpsp.results.drafting.claims import ClaimColumn
from rcpsp.results.drafting.number_columns import NumberColumn
from rcpsp.results.drafting.sample import Sample
from rcpsp.results.vocabulary import Label, Role, names_a_bound, words_of

_LIBRARYS_NAME = re.compile(r"(?:j|\b[cmnr])\d+_?(?:opt|hrs|lb)\b|^J\d+_(?:\d|BKS)\.csv", re.I)
_REFERENCE_NAME = re.compile(r"(?<![a-z])(?:opt|optim[au]\w*|bks|known|bounds|ref|reference|baseline)(?![a-z])", re.I)
# The share of a table's values that are today's published ones. Bounds improve over the years, and optima do not.
_PUBLISHED_IN_A_COPY, _PUBLISHED_IN_AN_OLD_COPY = 0.95, 0.25


def is_named_a_copy(sample: Sample) -> bool:
    return _LIBRARYS_NAME.search(sample.file_name) is not None


def is_a_copy(sample: Sample, columns: Sequence[NumberColumn], claim_columns: Sequence[ClaimColumn]) -> bool:
    """Return whether a table's name or headings call it a copy, and its values are the published ones.

    One impossible value makes it a result.
    """
    is_named_so = (
        is_named_a_copy(sample) or bool(_REFERENCE_NAME.search(sample.file_name)) or names_a_bound(sample.file_name)
    )
    columns = [it for it in columns if not (is_named_so and it.label < Label.OBJECTIVE and it.are_like_lower_bounds)]
    is_headed = all(
        it.label in (Label.OPTIMUM, Label.PUBLISHED) and "makespan" not in words_of(it.heading) for it in columns
    )
    has_runs = any(claim.role in (Role.TIME, Role.STATUS, Role.OPTIMAL) for claim in claim_columns)
    if not columns or not (is_named_so or (is_headed and not has_runs)) or any(len(it.pairs) < 2 for it in columns):
        return False
    least = 1 if has_runs else _PUBLISHED_IN_A_COPY
    if is_named_a_copy(sample) and "opt" not in sample.file_name.lower():
        least = _PUBLISHED_IN_AN_OLD_COPY
    return all(it.label is Label.PUBLISHED or (it.published >= least and not it.impossible) for it in columns)
