"""What a property test finds."""

import builtins
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from rcpsp.model.answer import Answer, Finding, plain_or_none
from rcpsp.model.project import Project


class Workaround(NamedTuple):
    """An option of `verify`, by its name in Python, with which a run gets past a failure. True is a plain switch."""

    option: str
    value: str | int | float
    reason: str

    @property
    def flag(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        return flag if self.value is True else f"{flag} {self.value}"

    @property
    def argument(self) -> str:
        return f"{self.option}={[self.value] if self.option == 'without' else self.value!r}"


@dataclass(frozen=True, kw_only=True)
class Failure:
    """A ``property`` that does not hold for a ``solver``, with a ``message``.

    Attributes:
        project: The one that the ``answer`` is for, which a relation may have made from the one under test.
        findings: What is wrong with that answer. ``output`` and ``stderr`` are what the solver wrote.
        correct: The starts of a checked schedule to set beside it, in ``correct_modes``.
        features: What the project needs to fail, each with its meaning. ``is_unusual`` if PSPLIB has none such.
        flaky: Whether the project sometimes passes.
        fully_shrunk: Whether no smaller failing project was left to try.
        instance: The file in which it is saved, which the command ``replay`` tries again.
        ways_past: Options with which a run avoids it.
        relevant: The indices of the activities that are no padding, if any are.
        occurrences: How many projects of the run failed alike.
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
    ways_past: tuple[Workaround, ...] = ()
    is_unusual: bool = False
    relevant: tuple[int, ...] | None = None
    occurrences: int = 1
    correct_modes: tuple[int, ...] | None = None

    @builtins.property
    def symptom(self) -> tuple[str, str, str]:
        """What two failures share if they look like one fault."""
        detail: str = self.findings[0].kind if self.findings else ""
        if self.property == "crash":
            errors = re.findall(r"\w+(?:Error|Exception)\b", self.stderr)
            detail = re.sub(r"\d+|\(.*", "", self.message) + "".join(errors[-1:])
        return self.solver, self.property, detail

    def to_dict(self) -> dict[str, Any]:
        starts, modes = (self.answer.starts, self.answer.modes) if self.answer else (None, None)
        names = self.project.activity_names if self.project else ()
        return {
            "solver": self.solver,
            "property": self.property,
            "activities": len(self.project.real_activities) if self.project else 0,
            "instance": self.instance,
            "message": self.message,
            "findings": [finding.to_dict() for finding in self.findings],
            "starts": None if starts is None else [plain_or_none(start) for start in starts],
            "correct_starts": None if self.correct is None else list(self.correct),
            "modes": None if modes is None else [plain_or_none(mode) for mode in modes],
            "correct_modes": None if self.correct_modes is None else list(self.correct_modes),
            "features": list(self.features),
            "flaky": self.flaky,
            "fully_shrunk": self.fully_shrunk,
            "output": self.output,
            "stderr": self.stderr,
            "replay": self.replay,
            "ways_past": [way.flag for way in self.ways_past],
            "unusual": self.is_unusual,
            "relevant_activities": None if self.relevant is None else [names[index] for index in self.relevant],
            "occurrences": self.occurrences,
        }


def by_name(*properties: Callable[..., Any]) -> dict[str, Any]:
    """Return the properties by the names that users see, which are their functions'."""
    return {function.__name__.replace("_", "-"): function for function in properties}


class PropertyError(AssertionError):
    """Raised by a property. The arguments are those of its ``failure``."""

    def __init__(self, **details: Any) -> None:
        self.failure = Failure(**details)
        super().__init__(f"{self.failure.solver}: {self.failure.property}: {self.failure.message}")


def require(holds: object, solver: str, property: str, message: str, **details: Any) -> None:
    """Raise PropertyError unless the property holds."""
    if not holds:
        raise PropertyError(solver=solver, property=property, message=message, **details)


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """What was covered by the projects whose answers were judged.

    Features and claims have the number of projects, which may be 0.
    """

    activities: tuple[int, int]
    resources: tuple[int, int]
    hard_projects: int
    features: dict[str, int]
    claims: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class VerifyReport:
    """The outcome of a verification of ``solvers`` with a ``seed``, in ``seconds``. It is ``ok`` if it is a pass.

    Attributes:
        examples: The number of different projects, whose sizes and features ``coverage`` has.
        failures: The properties that fail.
        checks: How often each property was put to the test.
        hit_rates: How often each of our GAs reached the optimum.
        notes: Remarks on the run.
        skipped: The number of skipped projects, by the reason.
        unread: Answers that could not be read, which is nobody's fault.
        undecided: Why a run without failures is no pass.
    """

    seed: int
    examples: int
    solvers: list[str]
    failures: list[Failure]
    checks: dict[str, int]
    seconds: float
    hit_rates: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)
    unread: list[Failure] = field(default_factory=list)
    undecided: str | None = None
    coverage: Coverage | None = None

    @property
    def ok(self) -> bool:
        return not (self.failures or self.undecided)

    def to_dict(self) -> dict[str, Any]:
        failures = {name: [failure.to_dict() for failure in getattr(self, name)] for name in ("failures", "unread")}
        coverage = None if self.coverage is None else asdict(self.coverage)
        return {"ok": self.ok, **vars(self), **failures, "coverage": coverage, "seconds": round(self.seconds, 3)}
