"""The runs that a rule reads in a table, each with its instance and its checked schedule."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from rcpsp.instances.resolver import KnownInstance
from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.answer import Answer, Note, Time, Topic, plain
from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.model.project import Project
from rcpsp.results.grounds import grounds_of, guessed
from rcpsp.results.lookup import Lookup
from rcpsp.results.placing import Placement
from rcpsp.results.reader import NO_CLAIMS, Claims, StatedRun, read
from rcpsp.results.result import ParsedResult, Quote, Reading
from rcpsp.results.rule import Rule, named_columns
from rcpsp.results.schedule import Schedule
from rcpsp.results.table import Origin, Table
from rcpsp.results.vocabulary import LIST_ROLES, Role

_PENALTY_FACTOR = 4
_LONGEST_QUOTE = 240
_MOST_REMEMBERED = 30_000
_LEFT_OUT = {"none": "no dummies", "source": "no sink", "sink": "no source"}


def results_of(
    table: Table, rule: Rule, lookup: Lookup, source: str, file_label: str | None, lines: Sequence[str]
) -> Iterator[ParsedResult]:
    """Yield the table's results. ``lines`` are those of its text, if it has any, for quoting."""
    read_as, grounds = described(table, rule), grounds_of(rule)
    in_table = table.origin is not Origin.LOG or len(table.rows) > 1
    # Long tables repeat their claims. The identity of these is cheap to hash, and the stored run keeps them alive.
    earlier: dict[tuple[str | None, int], tuple[StatedRun, ParsedResult]] = {}
    for run in read(table, rule):
        name = run.instance or file_label
        result = ParsedResult(
            source, run.line, name, run.series, rule, read_as, grounds, run.seconds, run.is_reference, run.is_statistic
        )
        result.in_table, result.problem, result.no_result = in_table, run.problem, run.claims.no_result
        is_plain = not (run.listing or run.problem or run.altered_by) and run.deadline is None
        if is_plain and (found := earlier.get((name, id(run.claims)))):
            _copy_inspection(found[1], result, lines)
        elif not (result.problem or result.no_result):
            try:
                _inspect(result, run, lookup.instance(name, rule.set_name, needs_project=bool(run.listing)), lines)
                result.no_result |= not lookup.given and _is_disowned(run, result)
            except (RcpspError, ValueError) as error:
                result.problem = str(error)
            if is_plain and len(earlier) < _MOST_REMEMBERED:
                earlier[name, id(run.claims)] = run, result
        yield result


def _copy_inspection(first: ParsedResult, result: ParsedResult, lines: Sequence[str]) -> None:
    result.instance, result.reading = first.instance, first.reading
    result.problem, result.no_result = first.problem, first.no_result
    if first.quote and result.line:
        result.quote = quoted(lines, {result.line})


def _inspect(result: ParsedResult, run: StatedRun, instance: KnownInstance, lines: Sequence[str]) -> None:
    result.instance, claims = instance, run.claims.answer
    if run.claims.may_be_thousands and _is_in_scale_as_thousands(claims.makespan or 0, instance):
        raise ValueError("its makespan may have a thousands separator. Write it without one.")
    if run.listing and instance.project:
        schedule = Schedule(Placement(run.listing, instance.project, result.rule), claims.makespan)
        result.reading = _checked(schedule, instance.project, run)
        result.quote = quoted(lines, {run.line, run.listing.lines[0], *schedule.faulty_lines()})
    else:
        result.reading = _claims_only(run.claims)
        if _may_be_wrong(claims, instance):
            result.quote = quoted(lines, {run.line})
        result.no_result = _is_a_penalty(run, instance)
    if run.altered_by and not (result.reading.seen.feasible or result.rule.problem):
        result.grounds = guessed(
            f"the column {excerpt(run.altered_by)} may alter the instances. If it does not, give --problem standard."
        )


def _is_in_scale_as_thousands(stated: Time, instance: KnownInstance) -> bool:
    lower, upper = instance.bounds.lower, instance.bounds.upper
    return stated < lower / 2 <= 1000 * stated <= 2 * (upper or lower)


@lru_cache(maxsize=1 << 14)
def _claims_only(claims: Claims) -> Reading:
    """Return one object for equal claims, by which an audit knows to assess them only once."""
    return Reading(claims.answer, doubts=claims.doubts)


def _may_be_wrong(claims: Answer, instance: KnownInstance) -> bool:
    """Say whether a row is worth quoting. To keep every line of a long table would take much memory."""
    bounds = instance.bounds
    if claims.makespan is None or claims.makespan < bounds.lower or (claims.lower_bound or 0) > bounds.lower:
        return True
    if claims.status is None:
        return bool(bounds.why_infeasible)
    if claims.status == "feasible" and bounds.upper is not None:
        return claims.makespan < bounds.upper
    return claims.makespan != instance.best_known


def quoted(lines: Sequence[str], numbers: set[int]) -> Quote:
    return tuple((line, lines[line - 1][:_LONGEST_QUOTE]) for line in sorted(numbers) if 0 < line <= len(lines))


def _is_disowned(run: StatedRun, result: ParsedResult) -> bool:
    """Say whether it is a row of zeros for "none found", or "infeasible" is true of a deadline or of its schedule."""
    claims, starts = run.claims.answer, run.listing.starts if run.listing else None
    if starts and not any(time and time > 0 for time in starts) and claims.status not in ("optimal", "feasible"):
        return result.reached is None and (bool(claims.status) or claims.makespan == 0)
    if claims.status != "infeasible" or result.instance is None:
        return False
    upper = result.instance.bounds.upper
    is_a_deadline = run.deadline is not None and upper is not None and run.deadline < upper
    return is_a_deadline or result.reading.seen.feasible is False


def _is_a_penalty(run: StatedRun, instance: KnownInstance) -> bool:
    """Return whether a huge figure is a penalty, as many methods report for a schedule that overspends a budget."""
    stated = run.claims.answer.makespan
    if stated is None or not instance.bounds.why_infeasible or not instance.has_variants:
        return False
    return stated > _PENALTY_FACTOR * (instance.critical_path or stated)


def _checked(schedule: Schedule, project: Project, run: StatedRun) -> Reading:
    seen, claims = schedule.seen, run.claims.answer
    starts, modes = schedule.answer.starts, schedule.answer.modes if project.modes else None
    if schedule.project is not project:
        starts, modes = starts and starts[1:-1], modes and modes[1:-1]
    notes, doubts = [], list(run.claims.doubts)
    is_decoded = schedule.listing.is_order and bool(seen.feasible)
    if schedule.listing.is_order and project.modes and seen.findings:
        raise ValueError("its modes may follow the activity list, and not the activities. Give start times.")
    if is_decoded:
        notes.append(Note(Topic.ROUTINE, "the start times are ours, from the serial schedule generation scheme"))
        if claims.makespan != seen.makespan and (claims.makespan or claims.status == "optimal"):
            said = "none" if claims.makespan is None else plain(claims.makespan)
            doubts.append(f"serial decoding gives {seen.makespan} where {said} is stated; its own decoder may differ")
    if schedule.inference and seen.feasible:
        notes.append(Note(Topic.ROUTINE, "it gives no modes; these times are feasible in modes that we inferred"))
    elif schedule.inference:
        choices = f"{schedule.inference.choices:,}" if schedule.inference.choices < 10**9 else "many"
        text = f"it gives no modes, and none of the {choices} choices that fit its times is feasible"
        notes.append(Note(Topic.INSTANCE, text))
    if claims != NO_CLAIMS and claims.makespan != seen.makespan and _is_end_open(schedule):
        claims = NO_CLAIMS
        doubts.append("without modes, finishes or a sink, it is open where it ends")
    size = schedule.listing.size
    for heading, number in run.other_numbers:
        is_surpassed = heading.startswith("trace") and number > (seen.makespan or 0)
        if isinstance(number, int) and number not in (size - 2, size, size + 2, seen.makespan) and not is_surpassed:
            doubts.append(f"the number {number} ({heading}) is not the schedule's, and was not taken as the makespan")
    return Reading(claims, seen, starts, modes, is_decoded, tuple(notes), tuple(doubts))


def _is_end_open(schedule: Schedule) -> bool:
    """Say whether other modes, which it does not list, could end at the makespan that it states."""
    project = schedule.project
    has_sink = project.has_sink and project.num_activities - 1 in schedule.placement.expected
    if not schedule.inference or schedule.finishes or (has_sink and all(project.successors[:-1])):
        return False
    shortest = makespan(project.in_modes([None] * project.num_activities), schedule.starts)
    return schedule.stated is None or schedule.stated >= shortest


def described(table: Table, rule: Rule) -> str:
    """Return the rule in a few words."""
    roles = [role for role, _ in named_columns(rule.columns) if role in LIST_ROLES - {Role.INDICATOR}]
    if Role.ORDER in roles:
        schedule = "an activity list"
    elif roles:
        schedule = f"({', '.join(roles)}) for each activity"
    else:
        makespans = ", ".join(map(excerpt, rule.columns_of(Role.MAKESPAN, Role.REFERENCE)[:3]))
        schedule = f"makespans under {makespans}" if makespans else "claims"
    details = (
        schedule,
        rule.first_id is not None and f"ids from {rule.first_id}",
        _LEFT_OUT.get(rule.dummies or "") if roles else None,
        rule.adds_dummies and "with two dummies",
        rule.first_period and "periods from 1",
        rule.mode_base == 0 and "modes from 0",
        rule.modes_run_on and "modes numbered through the project",
    )
    return f"{table.origin}: {', '.join(detail for detail in details if isinstance(detail, str))}"
