"""Filler that brings a small project up to a size. It runs wholly before or after the rest, so it hides little."""

from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from rcpsp.model.lags import Arc
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.transforms import PSPLIB_FAN


class Padding(NamedTuple):
    """Chains of activities of duration 1. One chain keeps a project easy to enumerate; three give it many orders."""

    chains: int
    in_front: bool

    def applied(self, project: Editable, size: int | None) -> Editable:
        """Return the padded project.

        The filler's modes are equal and use no budget; each chain has its own resources.
        """
        count = (size or 0) - len(project)
        if count <= 0:
            return project
        chains, nothing = min(self.chains, count), (0,) * len(project.budgets)
        needs = (
            tuple(min(capacity, 1) if r % chains == j % chains else 0 for r, capacity in enumerate(project.capacities))
            for j in range(count)
        )
        filler = replace(
            project,
            modes=tuple((Mode(1, demands, nothing),) for demands in needs),
            arcs=tuple(Arc(j, j + chains, int(project.has_lags)) for j in range(count - chains)),
        ).with_usual_modes(project.kind)
        return filler.followed_by(project) if self.in_front else project.followed_by(filler)

    def around(self, project: Project, size: int | None) -> Project:
        is_short = size is not None and len(project.real_activities) < size
        return self.applied(Editable.of(project), size).project() if is_short else project


PADDINGS = (Padding(PSPLIB_FAN, True), Padding(1, True), Padding(PSPLIB_FAN, False), Padding(1, False))


class Unpadded(NamedTuple):
    """A project without its padding. ``kept`` are the indices, among the real activities, of those that stay."""

    project: Project
    padding: Padding | None
    kept: range


def unpadded(project: Project, size: int | None) -> Unpadded:
    inner = Editable.of(project)
    count = len(inner)
    best = Unpadded(project, None, range(count))
    if size != count:
        return best
    for padding in PADDINGS:
        durations = inner.durations if padding.in_front else inner.durations[::-1]
        most = min(len(list(takewhile(lambda duration: duration == 1, durations))), count - 1)
        for filler in range(most, count - len(best.kept), -1):
            kept = range(filler, count) if padding.in_front else range(count - filler)
            small = inner.part(kept).project()
            if padding.around(small, size) == project:
                best = Unpadded(small, padding, kept)
                break
    return best
