"""Filler that brings a small project up to a size. It runs wholly before or after the rest, so it hides little."""

from __future__ import annotations

from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from rcpsp.model.lags import Arc
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.testing.generate.drafts import Draft
from rcpsp.testing.generate.features import PSPLIB_FAN
from rcpsp.testing.generate.transforms import changed, core, joined, renumbered


class Padding(NamedTuple):
    """Chains of activities of duration 1. One chain keeps a project easy to enumerate; three give it many orders."""

    chains: int
    in_front: bool

    def applied(self, project: Project, size: int) -> Project:
        """Takes and gives a project without dummies."""
        count = size - project.num_activities
        if count <= 0:
            return project
        amounts = [min(capacity, 1) for capacity in project.capacities]
        chains = min(self.chains, count)
        filler = changed(
            project,
            durations=[1] * count,
            successors=[[j + chains] if j + chains < count else [] for j in range(count)],
            demands=[[need * (r % chains == j % chains) for r, need in enumerate(amounts)] for j in range(count)],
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
        chains, amounts = min(self.chains, count), [min(capacity, 1) for capacity in draft.capacities]
        needs = [tuple(n * (r % chains == j % chains) for r, n in enumerate(amounts)) for j in range(count)]
        filler = replace(
            draft,
            modes=tuple((Mode(1, demands, (0,) * len(draft.budgets)),) for demands in needs),
            arcs=tuple(Arc(j, j + chains, int(draft.has_lags)) for j in range(count - chains)),
        ).with_usual_modes()
        return filler.followed_by(draft) if self.in_front else draft.followed_by(filler)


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
    for padding in PADDINGS if size == count else ():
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
