"""What a property test finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from rcpsp.model.answer import Answer, Finding, plain_or_none
from rcpsp.model.project import Project


@dataclass(frozen=True, kw_only=True)
class Failure:
    """A property that does not hold. ``correct`` is a checked schedule to set beside the answer.

    ``project`` is the one that the answer is for, which a relation may have made from the one under test.
    ``features`` are the unusual things that it still needs, each with its meaning.
    """

    solver: str
    property: str
    message: str
    project: Project | None = None
    answer: Answer | None = None
    findings: tuple[Finding, ...] = ()
    correct: tuple[int, ...] | None = None
    output: str = ""
    stderr: str = ""
    features: dict[str, str] = field(default_factory=dict)
    flaky: bool = False
    fully_shrunk: bool = True
    instance: str | None = None
    replay: str | None = None

    def to_dict(self) -> dict[str, Any]:
        starts = self.answer.starts if self.answer else None
        return {
            "solver": self.solver,
            "property": self.property,
            "activities": len(self.project.real_activities) if self.project else 0,
            "instance": self.instance,
            "message": self.message,
            "findings": [finding.to_dict() for finding in self.findings],
            "starts": None if starts is None else [plain_or_none(start) for start in starts],
            "correct_starts": None if self.correct is None else list(self.correct),
            "features": list(self.features),
            "flaky": self.flaky,
            "fully_shrunk": self.fully_shrunk,
            "output": self.output,
            "stderr": self.stderr,
            "replay": self.replay,
        }


class PropertyError(AssertionError):
    """Raised by a property. The arguments are those of its ``failure``."""

    def __init__(self, **details: Any) -> None:
        self.failure = Failure(**details)
        super().__init__(f"{self.failure.solver}: {self.failure.property}: {self.failure.message}")


@dataclass(frozen=True, kw_only=True)
class VerifyReport:
    """``examples`` counts different projects; ``checks`` how often each property was put to the test."""

    seed: int
    examples: int
    solvers: list[str]
    failures: list[Failure]
    checks: dict[str, int]
    seconds: float
    hit_rates: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.failures

    def to_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "seed": self.seed,
            "examples": self.examples,
            "solvers": self.solvers,
            "failures": [failure.to_dict() for failure in self.failures],
            "checks": self.checks,
            "hit_rates": self.hit_rates,
            "notes": self.notes,
            "seconds": round(self.seconds, 3),
        }
