"""What an audit is told."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rcpsp.instances.known import KnownInstances
from rcpsp.instances.library import Library
from rcpsp.results.bound_tables import read_bounds
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.rules import Rule, Rules, read_rules

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, kw_only=True)
class AuditOptions:
    instances: tuple[str | Path, ...] = ()
    bounds: tuple[str | Path, ...] = ()
    reading: ReadOptions = field(default_factory=ReadOptions)
    rules: str | Path | None = None
    exclude: tuple[str, ...] = ()
    prove: float | None = None
    trust_nothing: bool = False
    certificate: str | Path | None = None
    out: str | Path = "rcpsp-evidence"
    jobs: int = 1

    @property
    def runs_our_solvers(self) -> bool:
        return bool(self.prove) or self.trust_nothing

    def all_rules(self) -> Rules:
        written = read_rules(self.rules) if self.rules else ()
        return Rules(self.reading, (*written, *(Rule(glob, {}, exclude=True) for glob in self.exclude)))

    def known_instances(self, audited: Sequence[str | Path] = (), rules: Rules | None = None) -> KnownInstances:
        sets = {self.reading.set_name, *(rule.flags.get("set_name") for rule in (rules.rules if rules else ()))}
        return KnownInstances(Library(self.instances, audited), read_bounds(self.bounds), set(filter(None, sets)))
