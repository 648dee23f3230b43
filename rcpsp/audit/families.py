"""The files of an audit by family: those that one glob matches, and the same rules read."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rcpsp.audit.hints import hints_above
from rcpsp.audit.outcome import FileFamily, FileReport, Hint
from rcpsp.results.result import ParsedFile
from rcpsp.results.rule import Rule
from rcpsp.results.rules_file import matches


class ReadFile(NamedTuple):
    """A file as it was read.

    ``glob`` matches the files of like names. There is an outcome for each sheet that has results.
    """

    path: str
    glob: str
    outcomes: list[ParsedFile]

    @property
    def rules(self) -> list[Rule]:
        return [rule for outcome in self.outcomes for rule in outcome.rules if outcome.results]


def families_of(read: Sequence[ReadFile], reports: Sequence[FileReport], hints: Sequence[Hint]) -> list[FileFamily]:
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
        single += [(own_glob(file.path), [file]) for files in others for file in files]
    return [
        FileFamily(
            glob=_anchored(glob),
            rules=files[0].rules,
            files=[report_of[it.source] for file in files for it in file.outcomes if it.source in report_of],
            sample=next(outcome.sample for outcome in files[0].outcomes if outcome.rules),
            hints=hints_above(files[0].path, hints),
        )
        for glob, files in (*shared, *single)
    ]


def own_glob(path: str) -> str:
    """Return the glob of this one file."""
    return _anchored(path.replace("[", "?").replace("]", "?"))


def _anchored(glob: str) -> str:
    """Return the glob tied to the top folder, since one without a folder would match at any depth."""
    return glob if "/" in glob and not glob.startswith("*/") else f"/{glob}"
