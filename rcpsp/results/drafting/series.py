"""Which columns tell a table's series apart: its methods, and its settings such as a budget."""

import re
from collections import Counter
from dataclasses import replace

from rcpsp.results.drafting.claims import free_columns
from rcpsp.results.drafting.sample import Sample, most
from rcpsp.results.rule import Rule
from rcpsp.results.table import Origin, text_of
from rcpsp.results.values import number_in
from rcpsp.results.vocabulary import Role, label_of, names_a_bound

_MOST_SETTINGS = 12


def with_series(sample: Sample, rule: Rule) -> Rule:
    """Return the rule with the columns of methods, and without the rows that say they are no makespans."""
    free = free_columns(sample, rule)
    keys = [
        at for at in free if sample.table.origin is Origin.NESTED and re.fullmatch(r"key( \d)?", sample.heading(at))
    ]
    keys = [at for at in keys if not len(set(sample.texts(at))) == len(sample.table.rows) > _MOST_SETTINGS]
    # Under the heading "heuristic" may stand a method's name, or its makespans.
    named = (at for at in (*sample.headed(Role.METHOD), *keys) if at in free and sample.texts(at))
    methods = [at for at in named if not most(number_in(text) is not None for text in set(sample.texts(at)))]
    skip = {sample.where(at): sorted(set(filter(names_a_bound, sample.texts(at)))) for at in methods}
    for column in sample.headed(Role.METRIC):
        skip[sample.where(column)] = sorted({metric for metric in sample.texts(column) if label_of(metric) is None})
    skipped = {where: words for where, words in skip.items() if words}
    return Rule(group_by=list(map(sample.where, methods)) or None, skip=skipped or None).overruled_by(rule)


def with_settings(sample: Sample, rule: Rule) -> Rule:
    """Return the rule with the columns that take a few values in turn for each instance. A seed only repeats a run."""
    if sample.flags.group_by or rule.row_per_activity or not rule.names_instances:
        return rule
    grouping = list(rule.group_by or ())
    labels = sample.labels(rule)
    for column in (at for at in free_columns(sample, rule) if at not in sample.headed(Role.RUN)):
        known = list(zip(labels, *(map(text_of, sample.cells(sample.column(it) or 0)) for it in grouping), strict=True))
        cells = list(map(text_of, sample.cells(column)))
        counts = Counter(cells).values()
        is_in_turn = 1 < len(counts) <= _MOST_SETTINGS and 2 * min(counts) > max(max(counts), 2)
        if is_in_turn and 2 * len(set(zip(known, cells, strict=True))) > 3 * len(set(known)):
            grouping.append(sample.where(column))
    return replace(rule, group_by=grouping or None)
