"""A placed listing as a whole schedule, with what it leaves out supplied, and what the checker sees in it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from rcpsp.judge.claims import Inspection, inspect
from rcpsp.judge.schedule_checker import chosen_modes, makespan
from rcpsp.model.answer import Answer, Finding, Time
from rcpsp.model.project import Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.results.mode_inference import Inference, inferred_modes
from rcpsp.results.placing import Placement

_MOST_QUOTED = 6


class Schedule:
    """A listed schedule and its ``stated`` makespan. Its properties raise ValueError if it cannot be judged."""

    def __init__(self, placement: Placement, stated: Time | None) -> None:
        self.placement, self.listing, self.project = placement, placement.listing, placement.project
        self.stated = stated

    @cached_property
    def as_run(self) -> Project:
        """The project in the modes that are listed, or with all its modes if none are."""
        project, modes = self.project, self.placement.modes
        return project.in_modes(chosen_modes(project, modes)) if project.modes and modes else project

    @cached_property
    def lengths(self) -> list[Time | None] | None:
        """How long the listing says that each activity takes."""
        listing = self.listing
        if listing.starts and listing.finishes:
            pairs = zip(listing.starts, listing.finishes, strict=False)
            return self.placement.in_order([None if a is None or b is None else b - a for a, b in pairs])
        return self.placement.in_order(listing.durations) if listing.durations else None

    @cached_property
    def starts(self) -> list[Time | None]:
        """The starts that the schedule lists or implies, in the order of the project."""
        if self.listing.starts:
            return self.placement.in_order(self.listing.starts)
        finishes = self.placement.in_order(self.listing.finishes)
        lengths = self.lengths or self.as_run.durations
        return [None if end is None or p is None else end - p for end, p in zip(finishes, lengths, strict=True)]

    @cached_property
    def finishes(self) -> list[Time | None] | None:
        if self.listing.finishes:
            return self.placement.in_order(self.listing.finishes)
        pairs = zip(self.starts, self.lengths or (), strict=False)
        return [None if start is None or length is None else start + length for start, length in pairs] or None

    @cached_property
    def inference(self) -> Inference | None:
        """The modes that fit its times, if it lists none and the project has several."""
        if not self.as_run.modes:
            return None
        if self.listing.starts is None and not self.listing.durations:
            raise ValueError("it gives no starts, and they depend on the modes. Give the modes too.")
        inference = inferred_modes(self.project, self.starts, self.finishes, self.stated)
        if not inference.is_settled:
            raise ValueError("it gives no modes, and no quick search shows whether any fit. Give the modes too.")
        return inference

    @cached_property
    def answer(self) -> Answer:
        project, placement = self.project, self.placement
        listed = self.inference.modes if self.inference else placement.modes
        modes = None if listed is None else tuple(listed)
        if self.listing.is_order:
            if placement.misfit or self.as_run.why_infeasible:
                return Answer()
            order = [*placement.left_out, *(index for index in placement.indices if index is not None)]
            return Answer(starts=tuple(decode_list(self.as_run, order)), modes=modes)
        starts = list(self.starts)
        for index in placement.left_out:
            in_modes = project.in_modes(chosen_modes(project, modes)) if project.modes else project
            starts[index] = 0 if index == 0 and project.has_source else sink_start(in_modes, starts)
        return Answer(starts=tuple(starts), finishes=tuple(self.finishes) if self.finishes else None, modes=modes)

    @cached_property
    def seen(self) -> Inspection:
        """The faults of the listing and of its schedule. Nobody is blamed for the dummies that we supplied."""
        seen = inspect(self.project, self.answer)
        supplied = {self.project.activity_names[index] for index in self.placement.left_out}
        own = (it for it in seen.findings if it.kind == "time-lag" or supplied.isdisjoint(it.activities))
        findings = (*self.placement.findings(), *(self._why_undecodable() if self.answer.starts is None else own))
        return Inspection(not findings and seen.makespan is not None, seen.makespan, findings)

    def _why_undecodable(self) -> Iterator[Finding]:
        if self.as_run.why_infeasible:
            yield Finding("resource", f"no schedule exists: {self.as_run.why_infeasible}")
        for index in self.placement.missing:
            name = self.project.activity_names[index]
            yield Finding("missing-activity", f"activity {name} is not in the list", (name,))

    def faulty_lines(self) -> list[int]:
        """Return where its first faulty activities stand."""
        faulty = {name for finding in self.seen.findings[:3] for name in finding.activities}
        pairs = zip(self.listing.lines, self.placement.indices, strict=False) if faulty else ()
        lines = (line for line, index in pairs if index is None or self.project.activity_names[index] in faulty)
        return list(dict.fromkeys(lines))[:_MOST_QUOTED]


def sink_start(project: Project, starts: Sequence[Time | None]) -> Time:
    """Return when a sink that ``starts`` leaves out can start."""
    sink = project.num_activities - 1
    lags = [arc for arc in project.arcs if arc.after == sink != arc.before] if project.lags else []
    return max([makespan(project, starts), *(start + gap for i, _, gap in lags if (start := starts[i]) is not None)])
