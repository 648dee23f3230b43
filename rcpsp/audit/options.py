"""What an audit is told."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rcpsp.golden.names import given_sets
from rcpsp.instances.resolver import Resolver
from rcpsp.results.bound_tables import read_bounds
from rcpsp.results.rule import Rule
from rcpsp.results.rules_file import RuleEntry, Rules, read_rules


@dataclass(frozen=True, kw_only=True)
class AuditOptions:
    instances: tuple[str | Path, ...] = ()
    bounds: tuple[str | Path, ...] = ()
    reading: Rule = field(default_factory=Rule)
    rules: str | Path | None = None
    rules_only: bool = False
    exclude: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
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
        return Rules(
            self.reading, (*written, *(RuleEntry(glob, exclude=True) for glob in self.exclude)), not self.rules_only
        )

    def resolver(self, audited: Sequence[str | Path] = (), rules: Rules | None = None) -> Resolver:
        sets = {self.reading.set_name, *(entry.rule.set_name for entry in (rules.entries if rules else ()))}
        sets_given = {name for names in sets if names for name in given_sets(names)}
        return Resolver(self.instances, audited, read_bounds(self.bounds), sets_given)
