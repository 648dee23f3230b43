"""One result for a project that is given: `check`, and the output of a program under test."""

from dataclasses import replace

from rcpsp.golden.names import find_psplib_name, is_distinctive, rows_named
from rcpsp.inputs.sources import Source, file_name, suffix_of
from rcpsp.inputs.text import decode
from rcpsp.instances.project_files import instance_stem, is_instance
from rcpsp.instances.resolver import KnownInstance, Resolver
from rcpsp.model.answer import Note, Topic
from rcpsp.model.errors import excerpt
from rcpsp.results.families import draft_tables
from rcpsp.results.lookup import Lookup
from rcpsp.results.open_file import OpenFile
from rcpsp.results.opening import AuditedFile
from rcpsp.results.result import NOTHING_FOUND, ParsedResult
from rcpsp.results.rule import Rule
from rcpsp.results.rules_file import FileRules
from rcpsp.results.sources.files import PACKED, contents_of
from rcpsp.results.values import is_no_result


def only_result(source: Source, instance: KnownInstance, flags: Rule) -> ParsedResult:
    """Return the file's one result for the instance, which may have a ``problem``. Raises InputError."""

    def refused(problem: str, line: int | None = None) -> ParsedResult:
        return ParsedResult(source.name, line, instance=instance, problem=problem)

    data = source.read()
    text = None if suffix_of(source.name) in PACKED else decode(source.name, data)
    if text and instance.key and is_instance(text):
        return refused("it is an instance, not a result. Give the instance first, then the schedule.")
    if text and (word := text.content.strip()) and is_no_result(word):
        return replace(refused(f"it is a run without a result: it says only {excerpt(word)}."), no_result=True)
    lookup = Lookup(Resolver(), instance)
    file_rules = FileRules(replace(flags, set_name=flags.set_name or instance.set, confirmed=True), [], is_its_own=True)
    file = AuditedFile(source, file_name(source.name), is_named=True)
    contents = contents_of(source, data, lookup.is_name, flags.pattern)
    draft_tables([open_file := OpenFile(file, file_rules, contents, lookup)])
    outcomes = open_file.outcomes()
    found = [result for outcome in outcomes for result in outcome.results]
    found = [result for result in found if _is_about(result, instance)] or found
    schedules = [result for result in found if result.problem or not result.is_claims_only] or found
    if len(schedules) != 1:
        several = f"it holds {len(schedules)} results, not just one for {excerpt(instance.name)}. Use 'rcpsp audit'."
        unread = (skipped_part.why for outcome in outcomes for skipped_part in outcome.unread)
        return refused(several if found else next(unread, NOTHING_FOUND))
    result = replace(schedules[0], source=source.name, instance=instance)
    if instance.row and (other := _another_instance(result, instance)):
        return refused(f"it is a result for {other}, not {instance.name}. Check it against {other}.", result.line)
    if result.no_result and result.is_claims_only:
        result.problem = f"it is a run without a result. {NOTHING_FOUND[0].upper()}{NOTHING_FOUND[1:]}"
    for beside in (other.reading.claims for other in found if other.is_claims_only and len(found) == 2):
        own = result.reading.claims  # a workbook's summary sheet, or JSON with its schedule further down
        names = [name for name in ("makespan", "status", "lower_bound") if getattr(own, name) is None]
        result.reading = result.reading._replace(claims=replace(own, **{name: getattr(beside, name) for name in names}))
    if text and text.guessed_encoding:
        result.reading = result.reading._replace(
            notes=(*result.reading.notes, Note(Topic.ROUTINE, text.guessed_encoding))
        )
    return result


def _is_about(result: ParsedResult, instance: KnownInstance) -> bool:
    label = result.name or instance.name
    is_named_so = (find_psplib_name(label) or instance_stem(label)).casefold() == instance.name.casefold()
    return is_named_so or instance.row in rows_named(label)


def _another_instance(result: ParsedResult, instance: KnownInstance) -> str | None:
    rows = rows_named(result.name) if result.name and is_distinctive(result.name) else ()
    is_this = any(row.fingerprint == instance.key or row.instance == instance.name for row in rows)
    return rows[0].instance if rows and not is_this else None
