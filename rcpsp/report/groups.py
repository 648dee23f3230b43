"""Files that are read alike, as a report shows them and a review asks about them: together."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from rcpsp.audit.entry import Assessment, Entry
from rcpsp.audit.outcome import AuditReport, FileFamily, FileReport, Hint
from rcpsp.model.errors import excerpt, location
from rcpsp.report.causes import Cause, causes_of
from rcpsp.results.rule import Problem, Rule
from rcpsp.results.vocabulary import LIST_ROLES, Role

WORST_FIRST = ("wrong", "unchecked", "consistent", "verified")
_PARTICULARS = re.compile(r"'[^']*'|\S*[\d/]\S*")
_PROBLEMS = {
    Problem.STANDARD: "standard RCPSP",
    Problem.RELAXED: "a relaxed RCPSP",
    Problem.RESTRICTED: "a restricted RCPSP",
    Problem.OTHER: "another problem",
}
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Group:
    """Files that are reported together. ``families`` are empty if no rule reads the files."""

    files: list[FileReport]
    families: list[FileFamily]

    @cached_property
    def name(self) -> str:
        if len(self.files) == 1:
            return self.files[0].path
        by_glob = defaultdict(list)
        for file in self.files:
            by_glob[file.family].append(file.path)
        globs = {family.glob.removeprefix("/") for family in self.families}
        # A glob would also name the like files that are read in another way.
        names = [
            name
            for glob, paths in by_glob.items()
            for name in ([glob] if len(paths) > 1 and (not globs or any(map(glob.startswith, globs))) else paths)
        ]
        return f"{_some(names, 2)} ({len(self.files):,} files)"

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter({key: sum(file.counts[key] for file in self.files) for key in (*WORST_FIRST, "no_result")})

    @cached_property
    def rules(self) -> list[Rule]:
        return self.families[0].rules if self.families else []

    @cached_property
    def _assessments(self) -> list[Assessment]:
        return [it for file in self.files for it in file.assessments]

    @property
    def is_confirmed(self) -> bool:
        return bool(self.families) and self.families[0].is_confirmed

    @property
    def problem(self) -> Problem:
        return Problem(next((rule.problem for rule in self.rules if rule.problem), Problem.STANDARD))

    @cached_property
    def suspicions(self) -> int:
        return sum(1 for file in self.files if file.counts["unchecked"] for entry in file.entries if entry.suspicion)

    @property
    def needs_an_answer(self) -> bool:
        """Whether a finding, or any verdict at all, depends on what the user says."""
        is_open = self.counts["wrong"] or self.suspicions or any(rule.unsure for rule in self.rules)
        return bool(is_open) and not self.is_confirmed

    @property
    def worst(self) -> str:
        return next((verdict for verdict in WORST_FIRST if self.counts[verdict]), "no_result")

    @property
    def is_judged(self) -> bool:
        return self.counts["unchecked"] == 0 or any(self.counts[it] for it in ("wrong", "consistent", "verified"))

    @property
    def tally(self) -> str:
        counts = {
            "wrong" if self.is_confirmed else "in question": self.counts["wrong"],
            "suspected": self.suspicions,
            "not judged" if self.problem is Problem.OTHER else "unchecked": self.counts["unchecked"] - self.suspicions,
            "consistent": self.counts["consistent"],
            "verified": self.counts["verified"],
            "without a result": self.counts["no_result"],
        }
        return ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)

    @property
    def how_read(self) -> str | None:
        """The commonest way, with its grounds."""
        read = Counter(file.read_as for file in self.files if file.read_as)
        grounds = dict.fromkeys(grounds for file in self.files for grounds in file.grounds)
        if not read:
            return None
        problem = [f"as {_PROBLEMS[self.problem]}"] if self.is_confirmed else []
        return "; ".join([read.most_common(1)[0][0].replace(" (UTF-8)", ""), *problem, *sorted(grounds)[::-1][:2]])

    @cached_property
    def causes(self) -> list[Cause]:
        return causes_of((file, entry) for file in self.files if file.counts["wrong"] for entry in file.entries)

    @cached_property
    def premise(self) -> str:
        """What must hold for its verdicts to be right."""
        sets = sorted({it.subject.set for it in self._assessments if it.subject and it.subject.set})
        sets = sets or sorted({rule.set_name for rule in self.rules if rule.set_name})
        about = _PROBLEMS[self.problem] + (f" on {_some(sets, 4)}" if sets else "")
        rules = [rule for rule in self.rules if not rule.unsure] or self.rules
        if any(rule.lists_a_schedule for rule in rules):
            return f"these are schedules of {about}"
        wheres = dict.fromkeys(where for rule in rules for where in rule.columns_of(Role.MAKESPAN))
        columns = [f"column {where}" if where.isdecimal() else excerpt(where) for where in wheres]
        if not columns:
            return f"these are claims about {about}"
        return f"{_some(columns, _MOST_NAMED)} {'is the makespan' if len(columns) == 1 else 'are makespans'} of {about}"

    @property
    def question(self) -> str:
        if self.causes:
            return f"{' and '.join(cause.statement for cause in self.causes[:2])}, if {self.premise}. Is that so?"
        return f"Is it so that {self.premise}?"

    @property
    def doubts(self) -> list[str]:
        """Why the drafter is unsure, or holds its findings back."""
        held_back = (it.reason for it in self._assessments if it.suspicion)
        doubts = (*(rule.unsure for rule in self.rules), *held_back)
        return list({wording(doubt): doubt for doubt in doubts if doubt}.values())[:2]

    @property
    def hints(self) -> Sequence[Hint]:
        return self.families[0].hints if self.families else ()

    def worst_first(self) -> list[tuple[FileReport, Entry]]:
        pairs = ((file, entry) for file in self.files for entry in file.entries)
        return sorted(pairs, key=lambda pair: (WORST_FIRST.index(pair[1].verdict), not pair[1].suspicion))

    def where(self, file: FileReport, entry: Entry) -> str:
        """Return the place of a result within the group."""
        place = location(file.path, entry.line) if len(self.files) > 1 else f"line {entry.line or 1}"
        about = ", ".join(filter(None, (entry.label, entry.series)))
        return f"{place} ({about})" if about else place


def groups_of(report: AuditReport) -> list[Group]:
    """Return the groups with findings first, then those with suspicions, and the larger ones before the smaller."""
    families: defaultdict[Hashable, list[FileFamily]] = defaultdict(list)
    for family in report.families:
        families[_likeness(family)].append(family)
    groups = [Group([file for family in like for file in family.files], like) for like in families.values()]
    ruled = {file.source for group in groups for file in group.files}
    others = defaultdict(list)
    for file in (file for file in report.files if file.source not in ruled):
        others[file.family].append(file)
    groups += [Group(files, []) for files in others.values()]
    return sorted(groups, key=lambda it: (-it.counts["wrong"], -it.suspicions, -it.counts.total()))


def _likeness(family: FileFamily) -> Hashable:
    """Return what families must share for one answer to hold for them all."""
    roles = (Role.MAKESPAN, *LIST_ROLES)
    readings = frozenset((*rule.columns_of(*roles), wording(rule.unsure), rule.problem) for rule in family.rules)
    return readings, family.is_confirmed, family.counts["wrong"] > 0


@lru_cache(maxsize=4096)
def wording(message: str | None) -> str:
    """Return the message without its names and numbers."""
    return _PARTICULARS.sub("", message or "")


def _some(names: Sequence[str], most: int) -> str:
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))
