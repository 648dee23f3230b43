"""What says that a family's results may be about other instances than they name, or another problem."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rcpsp.golden.names import rows_named
from rcpsp.instances.resolver import KnownInstance
from rcpsp.model.errors import excerpt
from rcpsp.results.drafting.claims import free_columns
from rcpsp.results.drafting.sample import Sample, half, spread
from rcpsp.results.drafting.sets import FOLLOWS, MANY_INSTANCES, log_correlation
from rcpsp.results.grounds import BY_FLAG
from rcpsp.results.inspection import results_of
from rcpsp.results.result import ParsedResult
from rcpsp.results.rule import Rule
from rcpsp.results.table import Items
from rcpsp.results.values import number_in
from rcpsp.results.vocabulary import Role, names_a_bound

_SAME_INSTANCES = re.compile(
    r"pre-?empt|multi[-_ ]?skill|stochastic|fuzzy|overtime"
    r"|(?<![a-z])(?:(?:ms|s|p|f)[-_]?rcpsp|rcpsp[-_ ]?(?:t|oc)(?![a-z]))",
    re.I,
)
_OTHER_INSTANCES = re.compile(
    r"multi[-_ ]?(?:mode|project)|mmlib|rcmpsp|\.mm\b|(?<![a-z])(?:mm?[-_]?rcpsp|rcpsp[-_ ]?max)", re.I
)
_ANALYSIS = re.compile(
    r"critical|\bcpm\b|slack|earliest|theoretical|(?:without|ignor\w*|no) resource|unconstrained|temprano", re.I
)
_LIKE_PSPLIB = re.compile(r"(?<![a-z0-9])j\d{3,5}_\d{1,2}(?!\d)", re.I)
_MOST_FIGURES, _MOST_SCHEDULES = 200, 8


def with_doubts(sample: Sample, rule: Rule) -> Rule:
    """Return the rule with a doubt about every result, or a caveat about its findings. The user's word ends both."""
    if sample.lookup.given or sample.flags.problem:
        return replace(rule, caveat=None)
    few = sample.only(
        spread(range(len(sample.table.rows)), _MOST_SCHEDULES if rule.lists_a_schedule else _MOST_FIGURES)
    )
    order = [label or "" for label in few.labels(rule)]
    trying = replace(rule, instance_order=order, row_per_activity=None, rows=None, skip=None)
    results = [it for it in results_of(few.table, trying, sample.lookup, "", None, ()) if not it.no_result]
    known = [(result, result.instance) for result in results if result.instance]
    unsure, caveat = rule.unsure, rule.caveat
    if not sample.flags.set_name:
        unsure = unsure or _namesake_doubt(known)
        caveat = caveat or _variant(sample.path, known) or _strays(results, rule)
    if rule.evidence != BY_FLAG:
        unsure = unsure or _own_durations(few, rule)
        caveat = caveat or _analysis(sample, known)
    return replace(rule, unsure=unsure, caveat=caveat, evidence=None if unsure else rule.evidence)


_Known = list[tuple[ParsedResult, KnownInstance]]


def _namesake_doubt(known: _Known) -> str | None:
    """Return a doubt if a file has the instance's name and other content, unless feasible schedules dispel it."""
    instance = next((instance for _, instance in known if instance.namesake), None)
    is_shown = half(result.reading.seen.feasible and not result.reading.is_decoded for result, _ in known)
    if instance is None or instance.namesake is None or is_shown:
        return None
    doubt = f"{instance.namesake.source} has the name of {instance.set}'s {instance.name} and other content"
    return f"{doubt}. For that one, give --set {instance.set}; for their own, put it first in --instances."


def _variant(path: str, known: _Known) -> str | None:
    """Return a doubt if the path names another problem, which may use PSPLIB's names and rightly beat its bounds."""
    variant = _SAME_INSTANCES.search(path) or _OTHER_INSTANCES.search(path)
    if variant is None or not known:
        return None
    if variant.re is _OTHER_INSTANCES:
        are_variants = "project" not in variant[0].lower() and all(instance.has_variants for _, instance in known)
        pairs = [(it.reading.claims.makespan or 0, instance.best_known or 0) for it, instance in known]
        # Makespans that rise and fall with our instances show that they are not about other ones.
        if are_variants or (len(set(pairs)) >= MANY_INSTANCES and log_correlation(pairs) >= FOLLOWS):
            return None
    doubt = f"its path says {excerpt(variant[0])}, so it may be about another problem with these instances' names"
    return f"{doubt}. If it is the plain problem, give --set {known[0][1].set or 'j30'}."


def _strays(results: list[ParsedResult], rule: Rule) -> str | None:
    """Return a doubt if some names like j301_1 are in no set that we know, so that the others may not be either."""
    names = {result.name for result in results if result.name}
    like_psplibs = (name for name in names if _LIKE_PSPLIB.search(name))
    strays = [
        name for name in like_psplibs if not any(row.set in (rule.set_name or row.set) for row in rows_named(name))
    ]
    if len(strays) < max(2, len(names) / 20):
        return None
    doubt = f"names such as {min(strays)} are in no set that we know, so the others may not be either"
    return f"{doubt}. If they are, give --set j30, or the set that they are of."


def _own_durations(sample: Sample, rule: Rule) -> str | None:
    """Return a doubt if the file lists other durations than the instance's, as studies of uncertainty do."""
    if rule.columns_of(Role.DURATION):  # the checker sees those
        return None
    for column in (at for at in free_columns(sample, rule) if "duration" in sample.heading(at).lower()):
        rows = zip(sample.cells(column), sample.labels(rule), strict=True)
        listed = [(cell.values, label) for cell, label in rows if isinstance(cell, Items) and len(cell.values) > 2][
            :_MOST_SCHEDULES
        ]
        if listed and not half(
            _are_its_durations(sample.instance(label, rule, needs_project=True), it) for it, label in listed
        ):
            return "it lists durations that may not be the instance's. If they are, give --problem standard."
    return None


def _are_its_durations(instance: KnownInstance | None, listed: Sequence[str]) -> bool:
    if instance is None or instance.project is None:
        return False
    project, durations = instance.project, list(map(number_in, listed))
    activities = range(project.num_activities) if len(durations) == project.num_activities else project.real_activities
    return len(durations) == len(activities) and all(
        any(mode.duration == duration for mode in project.modes_of(activity))
        for activity, duration in zip(activities, durations, strict=True)
    )


def _analysis(sample: Sample, known: _Known) -> str | None:
    """Return a doubt if a file speaks of the critical path and ends there. Among many instances, that is usual."""
    is_about_one = len(set(sample.file_labels)) == len(sample.file_labels) or len(sample.file_labels) < 3
    speaks_of_it = names_a_bound(sample.path.partition("/")[2]) or (is_about_one and _ANALYSIS.search(sample.head))
    lengths = ((it.reading.seen.makespan or it.reading.claims.makespan, instance) for it, instance in known)
    if not speaks_of_it or not known or any(length != instance.critical_path for length, instance in lengths):
        return None
    doubt = "it speaks of the critical path and ends there, so it may ignore the resources on purpose"
    return f"{doubt}. If it is a result, give --problem standard."
