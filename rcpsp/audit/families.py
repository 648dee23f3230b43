"""The rules of an audit by family of files, and as the entries of a rules file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rcpsp.audit.outcome import Family, FileReport
from rcpsp.inputs.sources import file_source
from rcpsp.results.result import FileResults
from rcpsp.results.rule import Rule
from rcpsp.results.rules_file import keys_of, matches, read_rules
from rcpsp.system.storage import write_atomically

_LONGEST_SAMPLE = 150


class ReadFile(NamedTuple):
    """``glob`` matches the files of like names. There is an outcome for each sheet that has results."""

    path: str
    glob: str
    outcomes: list[FileResults]

    @property
    def rules(self) -> list[Rule]:
        return [rule for outcome in self.outcomes for rule in outcome.rules if outcome.results]


def families_of(read: Sequence[ReadFile], reports: Sequence[FileReport]) -> list[Family]:
    """Return a family for each glob whose files share their rules, and one for each file that has its own.

    The latter come later, and so overrule the glob.
    """
    report_of = {report.source: report for report in reports}
    by_glob: defaultdict[str, defaultdict[str, list[ReadFile]]] = defaultdict(lambda: defaultdict(list))
    for file in (file for file in read if file.rules):
        by_glob[file.glob][repr(file.rules)].append(file)
    ruled = {file.path for file in read if file.rules}
    without_rules = [file.path for file in read if file.path not in ruled and not file.outcomes[0].unread]
    shared, single = [], []
    for glob, by_rules in by_glob.items():
        usual, *others = sorted(by_rules.values(), key=len, reverse=True)
        prefix = glob.partition("*")[0].partition("?")[0].casefold()
        strangers = (it.path for it in read if it.glob != glob) if len(usual) > 1 else ()
        near = (path for paths in (strangers, without_rules) for path in paths if path.casefold().startswith(prefix))
        if len(usual) > 1 and not any(matches(_anchored(glob), (path, path)) for path in near):
            shared.append((glob, usual))
        else:
            others.append(usual)
        single += [(file.path.replace("[", "?").replace("]", "?"), [file]) for files in others for file in files]
    return [
        Family(
            glob=_anchored(glob),
            rules=files[0].rules,
            files=[report_of[it.source] for file in files for it in file.outcomes if it.source in report_of],
            sample=next(outcome.sample for outcome in files[0].outcomes if outcome.rules),
        )
        for glob, files in (*shared, *single)
    ]


def _anchored(glob: str) -> str:
    """A glob without a folder would match at any depth."""
    return glob if "/" in glob and not glob.startswith("*/") else f"/{glob}"


def add_drafts(path: Path, families: Sequence[Family]) -> None:
    """Appends the families that the file has no rules for yet. Raises InputError if it is no rules file."""
    entries = read_rules(path, may_be_empty=True) if path.exists() else ()
    text = file_source(path).text().content if path.exists() else ""
    settled = [entry.glob for entry in entries if entry.exclude or entry.rule.table]
    for family in families:
        is_settled = all(any(matches(glob, (file.path, file.source)) for glob in settled) for file in family.files)
        if not is_settled and family.glob not in (entry.glob for entry in entries):
            text += "\n" * bool(text) + "".join(f"{line}\n" for line in _draft_lines(family))
    write_atomically(path, text.encode(errors="backslashreplace"))


def _draft_lines(family: Family) -> Iterator[str]:
    import tomlkit

    first, more = family.files[0].path, len(family.files) - 1
    comments = [f"{first}, and {more:,} more like it:" if more else f"{first}:"]
    comments += [f"{line:>6}  {content[:_LONGEST_SAMPLE]}" for line, content in family.sample]
    comments += dict.fromkeys(f"Evidence: {rule.evidence}." if rule.evidence else "Unsure." for rule in family.rules)
    yield from ("# " + "".join(it if it.isprintable() else " " for it in comment).rstrip() for comment in comments)
    glob = tomlkit.string(family.glob).as_string()
    for rule in family.rules:
        yield f"[[{glob}]]" if len(family.rules) > 1 else f"[{glob}]"
        for key, value in keys_of(replace(rule, confirmed=False)).items():
            item = tomlkit.inline_table() if isinstance(value, dict) else tomlkit.item(value)
            if isinstance(item, dict):
                item.update(value)
            yield f"{key} = {item.as_string()}"
