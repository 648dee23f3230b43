"""Which columns of a table say what instance a row is about."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rcpsp.golden.catalogue import PSPLIB, set_in, sets_that_go_by
from rcpsp.golden.names import PER_GROUP
from rcpsp.inputs.text import parse_number
from rcpsp.results.drafting.sample import Sample
from rcpsp.results.reader import SET_OF_SIZE
from rcpsp.results.rule import Rule
from rcpsp.results.table import Origin
from rcpsp.results.vocabulary import Role, squeezed

_TITLE = re.compile(r"^\W*(?:instance set|title|set|dataset)\s*[:;,\t]\s*([\w.]+)", re.I | re.M)
_GHENT_TYPES = ("optimal", "heuristic", "lowerbound")
_FIRST_COLUMNS = 12


def with_identity(sample: Sample, rule: Rule) -> Rule:
    """Return the rule with the columns that name the instance, if the table has any."""
    if not (rule.names_instances or rule.instance_order):
        columns = _ghent_number(sample) or _identity_columns(sample)
        rule = rule.with_columns(
            *((role, sample.where(at)) for role, at in columns.items() if not rule.columns_of(role))
        )
    if rule.columns_of(Role.NUMBER) and not rule.columns_of(Role.SET):
        return replace(rule, set_name=_named_set(sample))
    return rule


def is_ghents(sample: Sample) -> bool:
    """Say whether it has the layout of Ghent's results: ``ID;Type;Value;Time;start times``."""
    table = sample.table
    if table.origin is not Origin.GRID or table.width < 3 or sample.flags.layout not in (None, "ghent", "starts"):
        return False
    if table.headings:
        return sample.flags.layout == "ghent" or list(map(squeezed, table.headings[:3])) == ["id", "type", "value"]
    is_typed = sample.mostly(1, lambda cell: squeezed(cell) in _GHENT_TYPES)
    return sample.flags.layout == "ghent" or (
        is_typed and (sample.mostly(0, _is_whole) or table.width > _FIRST_COLUMNS)
    )


def _ghent_number(sample: Sample) -> dict[Role, int]:
    return {Role.NUMBER: 0} if is_ghents(sample) and sample.mostly(0, _is_whole) else {}


def _named_set(sample: Sample) -> str | None:
    """Return the set that a file names. The flag is for those that name none, unless it is meant for this file."""
    *_, folder, name, sheet = f"/{sample.path}".split("/")
    title, flags = _TITLE.search(sample.head), sample.flags.set_name
    own = set_in(sheet) or (title and set_in(title[1])) or set_in(name)
    is_its_kin = own in PSPLIB and flags in [found.name for found in sets_that_go_by(own or "")]
    return flags if flags and (sample.is_singled_out or is_its_kin) else own or flags or set_in(folder)


def _identity_columns(sample: Sample) -> dict[Role, int]:
    table, first = sample.table, sample.columns[: _FIRST_COLUMNS if sample.is_grid else None]
    labelled = sample.headed(Role.INSTANCE, Role.NAME)
    named = [column for column in sample.columns if sample.mostly(column, sample.lookup.is_name)]
    named.sort(key=lambda at: (len(set(sample.texts(at))) < 2, at not in labelled, -len(sample.texts(at))))
    of_set = _set_in([column for column in first if sample.mostly(column, _is_a_set)])
    if named:
        return {**(of_set if table.origin is not Origin.LOG else {}), Role.INSTANCE: named[0]}
    whole = [column for column in first if sample.mostly(column, _is_whole)]
    small = [
        column for column in whole if sample.mostly(column, lambda cell: parse_number(cell) in range(1, PER_GROUP + 1))
    ]
    sizes = [column for column in first if sample.mostly(column, lambda cell: cell.lower() in SET_OF_SIZE)]
    for group in sample.headed(Role.GROUP):
        numbers = [column for column in (*sample.headed(Role.NUMBER), *labelled) if column in whole]
        if numbers or (group + 1 in small and table.origin is Origin.GRID):
            sets = [
                column for column in (*sample.headed(Role.SET), *sizes) if column < group or column in of_set.values()
            ]
            return {**_set_in(sets), Role.GROUP: group, Role.NUMBER: [*numbers, group + 1][0]}
    if any(sample.file_labels) and sample.flags.layout != "table":
        is_one = all(len(set(sample.texts(column))) <= len(set(sample.file_labels)) for column in labelled)
        if is_one:  # a key such as "problem" may hold anything
            return {}
    # A single number under "instances" is their count.
    labelled = [column for column in labelled if column not in whole or len(set(sample.texts(column))) > 1]
    if labelled := [column for column in labelled if sample.mostly(column, re.compile(r"\w").search)]:
        column = max(labelled, key=lambda column: len(set(sample.texts(column))))
        return {
            **of_set,
            Role.NUMBER if column in whole and not of_set and _named_set(sample) else Role.INSTANCE: column,
        }
    return {} if table.headings else _without_headings(sample, whole, small, sizes, of_set)


def _without_headings(
    sample: Sample, whole: list[int], small: list[int], sizes: list[int], of_set: dict[Role, int]
) -> dict[Role, int]:
    """Return the roles of bare columns: size, group and number; or the last two; or a set and a number."""
    is_declared = sample.flags.layout == "table"
    group = 1 if 0 in sizes and {1, 2} <= set(whole) else 0
    pairs = set(zip(sample.texts(group), sample.texts(group + 1), strict=False))
    has_pairs = group in whole and group + 1 in small and sample.table.width > group + 2
    repeat_their_group = len({first for first, _ in pairs}) < len(pairs)
    if has_pairs and (is_declared or (repeat_their_group and (group or _named_set(sample)))):
        return {Role.SET: 0, Role.GROUP: 1, Role.NUMBER: 2} if group else {Role.GROUP: 0, Role.NUMBER: 1}
    if of_set and of_set[Role.SET] + 1 in whole:
        return {**of_set, Role.NUMBER: of_set[Role.SET] + 1}
    return {Role.INSTANCE: 0} if is_declared and 0 not in whole else {}


def _set_in(columns: Sequence[int]) -> dict[Role, int]:
    return {Role.SET: columns[0]} if columns else {}


def _is_a_set(cell: str) -> bool:
    return cell[:1].isalpha() and 2 < len(cell) < 20 and bool(sets_that_go_by(cell))


def _is_whole(cell: str) -> bool:
    return isinstance(parse_number(cell), int)
