"""How a listing's ids or positions can map onto a project's activities.

The choice rests on which ids there are, never on whether the schedule then is feasible.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rcpsp.model.project import Name, Project
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Listing
from rcpsp.results.schedule_writer import inert

_DUMMIES = {"both": (True, True), "none": (False, False), "source": (True, False), "sink": (False, True)}
_SHOWN = {"both": "", "none": "no dummies", "source": "no sink", "sink": "no source"}


@dataclass(frozen=True, kw_only=True)
class Numbering:
    """``indices`` has the activity of each item of the listing, or None where the project has no such one.

    ``project`` has dummies added if the listing has them and the instance has not.
    """

    project: Project
    indices: Sequence[int | None]
    expected: range
    dummies: str
    id_base: int | None = None
    misfit: int = 0

    @property
    def has_sink(self) -> bool:
        return self.project.has_sink and self.project.num_activities - 1 in self.expected

    @property
    def left_out(self) -> list[int]:
        """The dummies that the listing does not have, and need not."""
        ends = {0, self.project.num_activities - 1} if self.project.durations else ()
        return sorted(index for index in ends if index not in self.expected and index not in self.indices)

    @property
    def description(self) -> str:
        base = "" if self.id_base is None else f"ids from {self.id_base}"
        return ", ".join(filter(None, (base, _SHOWN[self.dummies])))


def numberings(project: Project, listing: Listing, options: ReadOptions) -> list[Numbering]:
    """Those that fit exactly. If none does, the one that fits best, which will make the listing wrong."""
    size = len(listing)
    if listing.ids is None and size == project.num_activities and options.dummies in (None, "both"):
        return [Numbering(project=project, indices=range(size), expected=range(size), dummies="both")]
    candidates = list(_candidates(project, listing, options))
    exact = {tuple(found.indices): found for found in reversed(candidates) if not found.misfit}
    if exact:
        return _without_needless_doubt(list(exact.values())[::-1], listing)
    # Leaving out a single dummy is believed only of a listing that is otherwise complete.
    likely = [
        found
        for found in candidates
        if found.project is project and (options.dummies or found.dummies in ("both", "none"))
    ]
    return sorted(likely, key=lambda found: found.misfit)[:1]


def _candidates(project: Project, listing: Listing, options: ReadOptions) -> Iterator[Numbering]:
    if not (project.has_source or project.has_sink):
        yield from _for_dummies(project, listing, options, "both")
        if len(listing) == project.num_activities + 2 and options.dummies in (None, "both"):
            yield from _for_dummies(project.with_dummies(keep_names=True), listing, options, "both", added=True)
        return
    for dummies in [options.dummies] if options.dummies else _DUMMIES:
        yield from _for_dummies(project, listing, options, dummies)


def _for_dummies(
    project: Project, listing: Listing, options: ReadOptions, dummies: str, *, added: bool = False
) -> Iterator[Numbering]:
    source, sink = _DUMMIES[dummies]
    count, size = project.num_activities, len(listing)
    begin = 1 if project.has_source and not source else 0
    end = count - 1 if project.has_sink and not sink else count
    expected = range(begin, end)

    def numbering(indices: Sequence[int | None], id_base: int | None) -> Numbering:
        known = [index for index in indices if index is not None and index in expected]
        strays = sum(index is not None for index in indices) if listing.amid_chatter else len(indices)
        misfit = len(expected) + strays - 2 * len(set(known))
        if listing.omits_zeros:
            misfit = strays - len(set(known))
            if project.has_sink and sink and count - 1 not in known:  # no sink starts at 0
                misfit += 1
        return Numbering(
            project=project, indices=indices, expected=expected, dummies=dummies, id_base=id_base, misfit=misfit
        )

    if listing.ids is None:
        yield numbering([*expected[:size], *[None] * (size - len(expected))], None)
        return
    names = project.activity_names
    counted = names in (tuple(range(1, count + 1)), tuple(range(count)))
    if not counted and not added and options.id_base is None:
        yield numbering(_by_name(names, listing.ids), None)
        if any(isinstance(name, int) for name in names):
            return  # numbers are this project's names, not positions
    if listing.amid_chatter:
        return
    # (the id of the first activity, what the user would call the base). Real activities may also count from 0.
    firsts = [(1, 1), (0, 0)]
    if dummies == "none" and project.has_source:
        firsts = [(1, 1), (0, 0), (0, 1), (-1, 0)] if options.id_base is not None else [(1, 1), (0, 1), (-1, 0)]
    if names[:1] == (0,):
        firsts.sort(key=lambda pair: pair[0] != 0)
    for first, base in firsts:
        if options.id_base in (None, base):
            ids = listing.ids
            yield numbering(
                [id_ - first if isinstance(id_, int) and 0 <= id_ - first < count else None for id_ in ids], base
            )


def _by_name(names: Sequence[Name], ids: Sequence[Name]) -> list[int | None]:
    exact = {str(name): index for index, name in enumerate(names)}
    folded = {name.casefold(): index for name, index in exact.items()}
    loose = folded if len(folded) == len(exact) else {}
    # Written for a spreadsheet, a name may have an apostrophe before it, or other white space in it.
    loose |= {" ".join(str(inert(name)).split()).casefold(): index for name, index in exact.items()} if loose else {}
    return [exact.get(str(id_), loose.get(" ".join(str(id_).split()).casefold())) for id_ in ids]


def _without_needless_doubt(exact: list[Numbering], listing: Listing) -> list[Numbering]:
    """Ids 1 to n+1 are the instance's own, without the sink. They could also count from 0, without the
    source; that doubt arises when the last of them starts after all others, as a sink does."""
    times = listing.starts or listing.finishes
    if len(exact) < 2 or listing.ids is None or times is None or None in times or listing.amid_chatter:
        return exact
    _, last = max(zip(exact[0].indices, times, strict=True))
    return exact if last == max(times) else exact[:1]  # type: ignore[type-var]
