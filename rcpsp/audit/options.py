"""What an audit is told."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from rcpsp.instances.known import KnownInstances
from rcpsp.instances.library import Library
from rcpsp.results.bound_tables import read_bounds
from rcpsp.results.record import ReadOptions

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, kw_only=True)
class AuditOptions:
    instances: tuple[str | Path, ...] = ()
    bounds: tuple[str | Path, ...] = ()
    reading: ReadOptions = field(default_factory=ReadOptions)
    prove: float | None = None
    out: str | Path = "rcpsp-evidence"
    jobs: int = 1

    def known_instances(self) -> KnownInstances:
        return KnownInstances(Library(self.instances), read_bounds(self.bounds))
