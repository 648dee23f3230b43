"""Filler that brings a small project up to a size. It runs wholly before or after the rest, so it hides little."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from rcpsp.model.lags import Arc
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.testing.generate.drafts import Draft
from rcpsp.testing.generate.transforms import PSPLIB_FAN, changed, core, joined, renumbered


class Padding(NamedTuple):
    """Chains of activities of duration 1. One chain keeps a project easy to enumerate; three give it many orders."""

    chains: int
    in_front: bool

    def applied(self, project: Project, size: int) -> Project:
        """Takes and gives a project without dummies."""
        count = size - project.num_activities
        if count <= 0:
            return project
        chains = min(self.chains, count)
        filler = changed(
            project,
            durations=[1] * count,
            successors=[[j + chains] if j + chains < count else [] for j in range(count)],
            demands=_filler_demands(project.capacities, chains, count),
        )
        return joined(filler, project, in_series=True) if self.in_front else joined(project, filler, in_series=True)

    def around(self, project: Project, size: int | None) -> Project:
        """Takes and gives a project with dummies."""
        if size is None or len(project.real_activities) >= size:
            return project
        if project.variants:
            return self.after_or_before(Draft.of(project), size).project()
        return self.applied(core(project), size).with_dummies()

    def after_or_before(self, draft: Draft, size: int) -> Draft:
        """The filler's modes are all the same, and use no budget."""
        count = size - len(draft.modes)
        if count <= 0:
            return draft
        chains = min(self.chains, count)
        needs = _filler_demands(draft.capacities, chains, count)
        filler = replace(
            draft,
            modes=tuple((Mode(1, demands, (0,) * len(draft.budgets)),) for demands in needs),
            arcs=tuple(Arc(j, j + chains, 1 if draft.has_lags else 0) for j in range(count - chains)),
        ).with_usual_modes()
        return filler.followed_by(draft) if self.in_front else draft.followed_by(filler)


def _filler_demands(capacities: Sequence[int], chains: int, count: int) -> list[tuple[int, ...]]:
    """Each chain has resources of its own, so none waits for another."""
    return [
        tuple(min(capacity, 1) if r % chains == j % chains else 0 for r, capacity in enumerate(capacities))
        for j in range(count)
    ]


PADDINGS = (Padding(PSPLIB_FAN, True), Padding(1, True), Padding(PSPLIB_FAN, False), Padding(1, False))


class Unpadded(NamedTuple):
    """``kept`` are the indices, among the real activities, of those that are no filler."""

    project: Project
    padding: Padding | None
    kept: range


def unpadded(project: Project, size: int | None) -> Unpadded:
    inner = core(project)
    count = inner.num_activities
    best = Unpadded(project, None, range(count))
    if size != count:
        return best
    for padding in PADDINGS:
        durations = inner.durations if padding.in_front else inner.durations[::-1]
        most = min(len(list(takewhile(lambda duration: duration == 1, durations))), count - 1)
        for filler in range(most, count - len(best.kept), -1):
            kept = range(filler, count) if padding.in_front else range(count - filler)
            small = (
                Draft.of(project).part(kept).project() if project.variants else renumbered(inner, kept).with_dummies()
            )
            if padding.around(small, size) == project:
                best = Unpadded(small, padding, kept)
                break
    return best
