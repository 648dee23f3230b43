"""An audit as a short note for the results' author: each cause, one example, and the command that repeats it."""

import shlex
from collections.abc import Iterator, Sequence

from rcpsp.audit.outcome import AuditReport
from rcpsp.model.errors import location
from rcpsp.report.causes import Cause
from rcpsp.report.entry_text import evidence_note
from rcpsp.report.groups import Group
from rcpsp.report.markdown import escaped, fenced
from rcpsp.report.overview import Overview

_MOST_GROUPS, _MOST_GAPS = 10, 5


def audit_note(report: AuditReport, command: Sequence[str]) -> str:
    """Return the note. ``command`` repeats the whole audit."""
    overview = Overview(report)
    blocks = ["# RCPSP audit", f"{escaped(overview.headline)}."]
    if report.partial:
        blocks.append(f"**This report is partial:** {report.partial}.")
    for title, groups in (("Confirmed wrong", overview.confirmed_wrong), ("Questions", overview.questions)):
        blocks += [f"## {title}"] if groups else []
        blocks += [block for group in groups[:_MOST_GROUPS] for block in _blocks(group, overview, command)]
        if len(groups) > _MOST_GROUPS:
            blocks.append(f"The command at the end lists {len(groups) - _MOST_GROUPS:,} more groups of files.")
    if gaps := [*overview.unread, *overview.reasons]:
        blocks += ["## Not checked", "\n".join(f"- {escaped(gap)}" for gap in gaps[:_MOST_GAPS])]
    blocks += ["## The whole audit", fenced([shlex.join([*command, "--all"])], "sh")]
    return "\n\n".join(blocks) + "\n"


def _blocks(group: Group, overview: Overview, command: Sequence[str]) -> Iterator[str]:
    yield f"### {escaped(group.name)}"
    if group.is_confirmed:
        yield f"The premise is that {escaped(group.premise)}."
    else:
        yield escaped(group.question)
        yield from (f'In {escaped(location(hint.path, hint.line))}: "{escaped(hint.words)}"' for hint in group.hints)
        yield from (f"In doubt: {escaped(overview.relative(doubt))}" for doubt in group.doubts)
    for cause in group.causes:
        file, entry, finding = cause.cases[0]
        said = "; ".join(overview.relative(part) for part in (finding, evidence_note(entry)) if part)
        example = f"{location(file.path, entry.line)} ({entry.label}): {said}"
        yield f"**{escaped(cause)}{'' if group.is_confirmed else ', if so'}.** For example, in {escaped(example)}."
        if entry.quote:
            yield fenced(f"{line:>5}  {content}" for line, content in entry.quote)
        yield fenced([shlex.join([*command, *_narrowing(group, cause), "--all"])], "sh")


def _narrowing(group: Group, cause: Cause) -> list[str]:
    """Return the flags that repeat this group alone, if its findings rest on no other file."""
    # A file with a rule of its own may have been drafted with the help of its like.
    stand_alone = all(it.is_confirmed or len(it.files) > 1 or "*" not in it.files[0].family for it in group.families)
    is_refuted_elsewhere = any("the schedule in " in case.finding.message for case in cause.cases)
    if is_refuted_elsewhere or not stand_alone or len(group.families) > _MOST_GROUPS:
        return []
    return [word for family in group.families for word in ("--only", family.glob)]
