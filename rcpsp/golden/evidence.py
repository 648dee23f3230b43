"""Our own evidence for each published instance: our best schedule, and the bound that we have certified."""

from collections import Counter
from functools import cache
from typing import Any, Literal, NamedTuple

from rcpsp.golden.bounds import GoldenRow, date_of_set, rows_of
from rcpsp.golden.catalogue import SETS, read_rows
from rcpsp.model.answer import Answer
from rcpsp.model.bounds import Bounds
from rcpsp.model.project import Project

Standing = Literal["proved", "proved_infeasible", "trusted", "open"]


class StoredEvidence(NamedTuple):
    """One instance's schedule and bound, for the project as its set's own file has it.

    The prover certifies the bound again within ``conflicts``, with a derived resource if ``derived``.
    The bound of an ``infeasible`` project lies past its horizon. Without a ``makespan``, we have no schedule.
    """

    makespan: int | None
    certified_bound: int
    infeasible: bool
    conflicts: int
    derived: bool
    starts: str
    modes: str

    @property
    def lower_bound(self) -> int | None:
        return None if self.infeasible else self.certified_bound

    @property
    def schedule(self) -> Answer:
        """The starts and modes as numbers. They are kept as text, since most lookups want only the figures."""
        starts, modes = (tuple(map(int, text.split())) or None for text in (self.starts, self.modes))
        return Answer(starts=starts, modes=modes)

    def schedule_for(self, project: Project) -> Answer:
        """Return the schedule with the dummies that this copy of the project has."""
        stored = self.schedule
        starts, modes = stored.starts, stored.modes
        if starts is None or len(starts) == project.num_activities:
            return stored
        real = slice(1, -1) if len(starts) > len(project.real_activities) else slice(None)
        return Answer(
            starts=(*[0] * project.has_source, *starts[real], *[self.makespan] * project.has_sink),
            modes=modes and (*[1] * project.has_source, *modes[real], *[1] * project.has_sink),
        )


@cache
def evidence_of(set_name: str) -> dict[str, StoredEvidence]:
    return {
        row["instance"]: StoredEvidence(
            makespan=int(row["makespan"]) if row["makespan"] else None,
            certified_bound=int(row["certified_bound"]),
            infeasible=row["infeasible"] == "True",
            conflicts=int(row["conflicts"]),
            derived=row["derived"] == "True",
            starts=row["starts"],
            modes=row["modes"],
        )
        for row in read_rows(f"evidence/{set_name}")
    }


def evidence_for(row: GoldenRow) -> StoredEvidence:
    return evidence_of(row.set)[row.instance]


def schedule_origin(row: GoldenRow) -> str:
    return f"the schedule from 'rcpsp tables {row.label} --schedule'"


def best_bounds(row: GoldenRow) -> Bounds:
    """Return the published bounds, with ours where they are better. A closed instance loads no evidence."""
    published = row.bounds
    if row.optimal or row.infeasible:
        return published
    ours, certified = evidence_for(row), f"certified by rcpsp, as 'rcpsp tables --certify {row.label}' repeats"
    if ours.infeasible:
        return Bounds(why_infeasible=f"it is infeasible, {certified}", is_infeasible_on_trust=True)
    reached = f"by {schedule_origin(row)}"
    return published.merged(
        Bounds(lower=ours.certified_bound, lower_source=certified, upper=ours.makespan, upper_source=reached)
    )


def standing(row: GoldenRow) -> Standing:
    """Return whether our evidence alone settles the instance, or needs somebody's word for that, or nothing does."""
    ours, best = evidence_for(row), best_bounds(row)
    if ours.infeasible:
        return "proved_infeasible"
    if ours.makespan == ours.certified_bound:
        return "proved"
    return "trusted" if row.infeasible or best.lower == best.upper else "open"


def is_record_bound(row: GoldenRow) -> bool:
    """Return whether our bound beats the published one. Where no makespan is published, there is nothing to beat."""
    return row.upper_bound is not None and evidence_for(row).certified_bound > row.lower_bound


def is_record_schedule(row: GoldenRow) -> bool:
    ours = evidence_for(row).makespan
    return ours is not None and row.upper_bound is not None and ours < row.upper_bound


def summary_of(set_name: str) -> dict[str, Any]:
    """Return a set's figures: what is published, each `standing`, and the best known makespans ``matched``."""
    instance_set, rows = SETS[set_name], rows_of(set_name).values()
    above = [100 * (row.upper_bound / row.critical_path - 1) for row in rows if row.upper_bound]
    standings = Counter(map(standing, rows))
    makespans = [(evidence_for(row).makespan, row.upper_bound) for row in rows]
    return {
        "set": set_name,
        "instances": len(rows),
        "optimal": sum(row.optimal for row in rows),
        "above_critical_path": round(sum(above) / len(above), 2) if above else None,
        "infeasible": sum(row.infeasible for row in rows),
        "kind": instance_set.kind.label,
        "date": date_of_set(set_name),
        "credit": instance_set.credit,
        **{name: standings[name] for name in ("proved", "proved_infeasible", "trusted", "open")},
        "matched": sum(ours <= published for ours, published in makespans if ours and published),
    }
