"""The reader's second step: it lays a listing over a project's activities, as the rule numbers them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from rcpsp.inputs.limits import MAX_DIGITS
from rcpsp.inputs.text import parse_number
from rcpsp.model.answer import Finding, Time
from rcpsp.model.errors import excerpt
from rcpsp.model.project import Name, Project
from rcpsp.results.reader import Listing
from rcpsp.results.rule import Rule
from rcpsp.results.schedule_writer import inert
from rcpsp.results.vocabulary import is_summary

_WORD_AND_NUMBER = re.compile(r"[^\W\d_]+[ _#-]?(\d{1,9})")
_Times = Sequence[Time | None]


class Placement:
    """A listing placed on a project, which has two dummies added if only the listing has them."""

    def __init__(self, listing: Listing, project: Project, rule: Rule) -> None:
        self.listing, self.rule = listing, rule
        self.project = project.with_dummies(keep_names=True) if rule.adds_dummies else project
        count = self.project.num_activities
        begin = 1 if self.project.has_source and rule.dummies in ("none", "sink") else 0
        end = count - 1 if self.project.has_sink and rule.dummies in ("none", "source") else count
        self.expected = range(begin, end)

    @cached_property
    def indices(self) -> Sequence[int | None]:
        """The activity of each item, or None where the project has no such one."""
        ids, first, expected = self.listing.ids, self.rule.first_id, self.expected
        if ids is None:
            return [*expected[: self.listing.size], *[None] * (self.listing.size - len(expected))]
        if first is None:
            return _by_name(self.project.activity_names, ids)
        offset = first - expected.start
        known = range(offset, offset + self.project.num_activities)
        return [it - offset if isinstance(it, int) and it in known else None for it in _numbers(ids)]

    @cached_property
    def _unknown(self) -> list[Name]:
        """The ids that the project does not have. A row of totals is not among them."""
        if self.listing.ids is None:
            return list(range(len(self.expected) + 1, self.listing.size + 1))
        pairs = () if self.rule.among_log_lines else zip(self.listing.ids, self.indices, strict=True)
        return _numbers([id_ for id_, index in pairs if index is None and (id_.isdecimal() or not is_summary(id_))])

    @cached_property
    def missing(self) -> list[int]:
        absent = sorted(set(self.expected).difference(self.indices))
        last = self.project.num_activities - 1
        return [index for index in absent if not self.rule.omits_zeros or (index == last and self.project.has_sink)]

    @cached_property
    def misfit(self) -> int:
        """How many items are unknown, repeated or unexpected, and how many activities are missing."""
        known = [index for index in self.indices if index is not None]
        return len(self._unknown) + len(known) - len(set(known).intersection(self.expected)) + len(self.missing)

    @property
    def left_out(self) -> list[int]:
        """The dummies that the listing does not have, and need not. With ids, it may lack either one of them."""
        project = self.project
        dummies = {0} if project.has_source else set()
        dummies |= {project.num_activities - 1} if project.has_sink else set()
        is_either = self.listing.ids is not None and self.rule.dummies in ("source", "sink")
        return sorted(dummies.difference(self.indices, () if is_either else self.expected))

    def findings(self) -> Iterator[Finding]:
        """Yield the activities that are listed twice or are unknown. The checker finds the missing ones."""
        names = self.project.activity_names
        for index, times in Counter(self.indices).items() if self.misfit else ():
            if index is not None and times > 1:
                yield Finding("duplicate-activity", f"activity {names[index]} is listed {times} times", (names[index],))
        if self.listing.ids is not None:
            for id_ in dict.fromkeys(self._unknown):
                yield Finding("unknown-activity", f"the project has no activity {excerpt(id_)}", (id_,))
        elif self._unknown:
            message = f"there are {self.listing.size} times for {len(self.expected)} activities"
            yield Finding("unknown-activity", message, tuple(self._unknown))

    def in_order(self, listed: _Times | None) -> list[Time | None]:
        """Return a column in the order of the project. Of an activity that is listed twice, the first counts."""
        placed = dict(reversed(list(zip(self.indices, listed or (), strict=False))))
        zeros = self.expected if self.rule.omits_zeros and listed else ()
        return [placed.get(index, 0 if index in zeros else None) for index in range(self.project.num_activities)]

    @cached_property
    def modes(self) -> list[Time | None] | None:
        """The modes in the order of the project, from 1. Raises ValueError if their number fits no such order."""
        listed, project = self.listing.modes, self.project
        if listed is None:
            return None
        modes: list[Time | None] = []
        shift = 1 if self.rule.mode_base == 0 else 0
        for activity, mode in enumerate(self._apart(listed) if self.listing.has_modes_apart else self.in_order(listed)):
            # Many who count from 1 leave a dummy's mode at 0.
            is_void = mode is None or (activity not in project.real_activities and mode in (0, -1))
            modes.append(None if is_void or mode is None else mode + shift)
            shift -= len(project.modes_of(activity)) if self.rule.modes_run_on else 0
        return modes

    def _apart(self, listed: _Times) -> _Times:
        """Place a list that stands apart from the times. It may have the dummies or not, whatever they have."""
        count = self.project.num_activities
        for activities in (range(count), self.project.real_activities, self.expected):
            if len(activities) == len(listed):
                return list(map(dict(zip(activities, listed, strict=True)).get, range(count)))
        raise ValueError(f"it has {len(listed)} modes for {count} activities. Give one for each.")


def _numbers(ids: Sequence[str]) -> list[Name]:
    # Drafting places a listing in dozens of ways, and nearly all ids are plain.
    return [int(id_) if id_.isdecimal() and len(id_) <= MAX_DIGITS else _number(id_) for id_ in ids]


def _number(id_: str) -> Name:
    """Return the name as a number: where activities are numbered, "3.0" and "Task 3" are 3."""
    worded = _WORD_AND_NUMBER.fullmatch(id_)
    number = parse_number(worded[1] if worded else id_)
    return number if isinstance(number, int) else id_


def _by_name(names: Sequence[Name], ids: Sequence[str]) -> list[int | None]:
    """Match names as text, so 1.1 and 1.10 are two. Letter case and spacing count only if they tell names apart."""
    exact = {str(name): index for index, name in enumerate(names)}
    loose = {_loosely(name): index for name, index in exact.items()}
    # Written for a spreadsheet, a name may have an apostrophe before it.
    loose = loose | {_loosely(str(inert(name))): at for name, at in exact.items()} if len(loose) == len(exact) else {}
    numbered: dict[Name, int] = {name: index for index, name in enumerate(names) if isinstance(name, int)}
    return [exact.get(id_, loose.get(_loosely(id_), numbered.get(_number(id_)))) for id_ in ids]


def _loosely(name: str) -> str:
    return " ".join(name.split()).casefold()
