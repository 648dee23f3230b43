"""`audit --review`: one question for each group of like files, with each answer saved at once."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

from rcpsp.audit.families import own_glob
from rcpsp.audit.outcome import AuditReport, FileFamily
from rcpsp.audit.rules_writer import ReviewAnswer, store_answer
from rcpsp.model.errors import location
from rcpsp.report.audit_text import group_lines
from rcpsp.report.groups import Group, wording
from rcpsp.report.overview import Overview
from rcpsp.results.rule import OptionError, Problem, named_columns
from rcpsp.system.terminal import counted, say

_ANSWERS = {
    "y": "yes",
    "p": "another problem",
    "c": "another column",
    "s": "another set",
    "x": "exclude",
    "o": "one by one",
    "n": "skip",
    "q": "quit",
}
_FOR_ALL = "YPX"
_PROBLEMS = {
    Problem.STANDARD: "the instance as it stands",
    Problem.RELAXED: "every standard schedule is allowed, and more: pre-emption, more capacity",
    Problem.RESTRICTED: "only standard schedules are allowed, and not all: set-up times, robustness",
    Problem.OTHER: "neither, or other instances; listed and not judged",
}
_MOST_LISTED, _LONGEST_LINE = 6, 160


class _Question(NamedTuple):
    """One question. ``globs`` are those of the files that no rule reads."""

    title: str
    lines: list[str]
    families: Sequence[FileFamily] = ()
    globs: Sequence[str] = ()


def review(path: Path, report: AuditReport, audit_only: Callable[[Sequence[str]], AuditReport]) -> int:
    """Ask about all that is not confirmed, and return the number of answers. ``audit_only`` reads some files anew."""
    questions, answers = _questions(report), 0
    if not questions:
        say("There is nothing to review: every family is confirmed.", err=True)
    while questions:
        question = questions.pop(0)
        answer = _ask(question, len(questions))
        if answer == "q":
            break
        if answer == "o":
            overview = Overview(report)
            questions[:0] = [_about(Group(family.files, [family]), overview) for family in question.families]
        elif answer != "n":
            if not (keys := _keys_for(answer.lower())):
                questions.insert(0, question)
                continue
            answered = [question]
            if answer.isupper():  # files that no rule reads can only be left out
                answered += [other for other in questions if other.families or answer == "X"]
                questions = [other for other in questions if not (other.families or answer == "X")]
            families, globs = (
                [it for one in answered for it in one.families],
                [it for one in answered for it in one.globs],
            )
            rejected = (
                _rejected_doubts(families) if keys.get("confirmed") and keys.get("problem") != Problem.OTHER else ()
            )
            store_answer(
                path, families, globs, ReviewAnswer(keys, answer in "cxX" or _is_a_new_set(keys, families), rejected)
            )
            answers += 1
            if not keys.get("confirmed", True):
                questions[:0] = _questions(audit_only([*(family.glob for family in families), *globs]))
    say(f"{counted(answers, 'answer')} saved in {path}.\n".strip(), err=True)
    return answers


def _is_a_new_set(keys: dict[str, Any], families: Sequence[FileFamily]) -> bool:
    """Return whether the answer changes the set, on which a schedule's reading and the drafter's doubts depend."""
    rules = [rule for family in families for rule in family.rules]
    is_for_all = len({bool(rule.set_name) for rule in rules}) == 1
    return "set" in keys and is_for_all and any(rule.lists_a_schedule or rule.unsure or rule.caveat for rule in rules)


def _rejected_doubts(families: Sequence[FileFamily]) -> list[str]:
    """Ask about each doubtful reading on its own, since the family's question was about its sure readings."""
    mixed = (family for family in families if not all(rule.unsure for rule in family.rules))
    rejected = []
    for doubt in dict.fromkeys(rule.unsure for family in mixed for rule in family.rules if rule.unsure):
        say(f"In doubt: {doubt}", err=True)
        if not click.confirm("Judge that too?", default=False, err=True):
            rejected.append(doubt)
    return rejected


def _questions(report: AuditReport) -> list[_Question]:
    overview = Overview(report)
    unconfirmed = [group for group in overview.groups if group.families and _is_open(group)]
    questions = [_about(group, overview) for group in sorted(unconfirmed, key=lambda it: not it.needs_an_answer)]
    return questions + _about_the_unread(report, overview)


def _is_open(group: Group) -> bool:
    return not group.is_confirmed or (group.counts["unchecked"] > 0 and group.problem is not Problem.OTHER)


def _about(group: Group, overview: Overview) -> _Question:
    first = group.families[0]
    lines = [f"{line:>6}  {content[:_LONGEST_LINE]}" for line, content in first.sample]
    if len(group.families) > 1:
        each = (Group(family.files, [family]) for family in group.families[:_MOST_LISTED])
        left_out = len(group.families) - _MOST_LISTED
        lines = [*(f"- {it.name}: {it.tally}" for it in each), *[f"- and {left_out:,} more"] * (left_out > 0), *lines]
    lines += [f"columns: {columns}" for columns in dict.fromkeys(rule.columns for rule in first.rules)][:_MOST_LISTED]
    if not group.needs_an_answer:
        lines += [group.question, *(f'{location(it.path, it.line)} says: "{it.words}"' for it in group.hints)]
    lines += group_lines(group, overview)
    unchecked = (it.reason for file in group.files for it in file.assessments if it.reason and not it.grounds)
    lines += [f"Could not be checked: {overview.relative(reason)}" for reason in [next(unchecked, None)] if reason]
    return _Question(f"{group.name}: {group.tally}", lines, group.families)


def _about_the_unread(report: AuditReport, overview: Overview) -> list[_Question]:
    """Return a question for each reason for which no rule reads some files."""
    ruled = {file.container for family in report.families for file in family.files}
    failed = (file for group in overview.groups if not group.families for file in group.files if file.entries)
    reasons = {file.container: file.entries[0].reason or "" for file in failed}
    reasons |= {part.container: f"{part.part}: {part.reason}" for part in report.unread}
    alike = defaultdict(list)
    for path, reason in reasons.items():
        if path not in ruled:
            alike[wording(reason)].append(path)
    return [
        _Question(
            f"{counted(len(paths), 'file')} may hold results, and cannot be read",
            [*(f"- {path}" for path in paths[:_MOST_LISTED]), overview.relative(reasons[paths[0]])],
            globs=list(map(own_glob, paths)),
        )
        for paths in alike.values()
    ]


def _ask(question: _Question, left: int) -> str:
    say(err=True)
    say(f"{question.title}  [{left:,} more to come]", bold=True, err=True)
    for line in question.lines:
        say(f"  {line}", err=True)
    offered = {"y": question.families, "o": len(question.families) > 1}
    letters = [letter for letter in _ANSWERS if offered.get(letter, True)]
    capitals = [letter for letter in _FOR_ALL if letter.lower() in letters and left]
    say("  ".join(f"[{letter}] {_ANSWERS[letter]}" for letter in letters), "cyan", err=True)
    if capitals:
        say(f"A capital {', '.join(capitals)} answers all that are left too.", "cyan", err=True)
    return str(click.prompt("Answer", type=click.Choice([*letters, *capitals]), show_choices=False, err=True))


def _keys_for(answer: str) -> dict[str, Any]:
    if answer == "p":
        for problem, meaning in _PROBLEMS.items():
            say(f"  {problem}: {meaning}", err=True)
        return {
            "problem": click.prompt("Problem", type=click.Choice(list(map(str, Problem))), err=True),
            "confirmed": True,
        }
    if answer == "c":
        prompt = "The makespan's heading or number, or all roles as in instance=file, makespan=3 (nothing goes back)"
        columns = click.prompt(prompt, default="", show_default=False, value_proc=_columns, err=True)
        return {"columns": columns, "confirmed": False} if columns else {}
    if answer == "s":
        name = click.prompt("Set, such as j30 or j10.mm (nothing goes back)", default="", show_default=False, err=True)
        return {"set": name.strip(), "confirmed": False} if name.strip() else {}
    return {"exclude": True} if answer == "x" else {"confirmed": True}


def _columns(typed: str) -> str:
    columns = typed.strip() if "=" in typed or "," in typed or not typed.strip() else f"makespan={typed.strip()}"
    try:
        named_columns(columns)
    except OptionError as error:
        raise click.BadParameter(str(error)) from None
    return columns
