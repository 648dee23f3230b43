"""What an audit knows of one instance: what is proved, and what tables add on trust."""

from dataclasses import dataclass, field
from functools import lru_cache

from rcpsp.audit.entry import Evidence
from rcpsp.instances.resolver import KnownInstance
from rcpsp.model.bounds import Bounds, own_bounds
from rcpsp.model.project import Project

PROVED_HERE = "proved here"


@dataclass
class Knowledge:
    """What is known of one instance.

    ``proved`` rests on the project, checked schedules and checked certificates alone.
    """

    instance: KnownInstance
    project: Project | None
    published: Bounds | None
    proved: Bounds = field(default_factory=Bounds)
    evidence: Evidence | None = None
    certificate_file: str | None = None
    note: str | None = None

    def __post_init__(self) -> None:
        if self.project is not None:
            self.proved = own_bounds(self.project)

    @property
    def believed(self) -> Bounds:
        return _believed(self.proved, self.published)

    def add_schedule(self, evidence: Evidence) -> None:
        """Add a schedule that has passed the checker."""
        if self.evidence is None or evidence.makespan < self.evidence.makespan:
            self.evidence = evidence
            self.proved = Bounds(upper=evidence.makespan, upper_source=evidence.origin).merged(self.proved)

    def add_bound(self, lower: int) -> None:
        """Add a lower bound whose certificate has passed the checker."""
        self.proved = self.proved.merged(Bounds(lower=lower, lower_source=PROVED_HERE))

    def add_infeasibility(self) -> None:
        """Add that there is no schedule, by a certificate that has passed the checker."""
        self.proved = self.proved.merged(Bounds(why_infeasible=PROVED_HERE))


@lru_cache(maxsize=4096)
def _believed(proved: Bounds, published: Bounds | None) -> Bounds:
    """Return the proved and the published bounds together. A table that contradicts a proof counts for nothing."""
    if published is None or proved.why_infeasible:
        return proved
    both = proved.merged(published)
    return proved if both.upper is not None and both.upper < both.lower else both
