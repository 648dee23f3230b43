"""What a search is told, and what it reports."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rcpsp.model.answer import Answer, Status
from rcpsp.model.errors import SolverError

METHODS = ("auto", "ip1", "ip2", "ga-perm", "ga-float", "ga-hybrid", "cpsat", "prover")
BACKENDS = ("auto", "gurobi", "highs")


@dataclass(frozen=True, kw_only=True)
class GeneticSettings:
    """The settings of `ga-perm` and `ga-float`, with the paper's as defaults. One out of range raises ValueError.

    Attributes:
        population: The number of individuals.
        mutation_rate: The probability that a child is mutated.
        restart_after: Generations without improvement before a restart; 0 never restarts.
        write_back: Whether `ga-perm` replaces an individual by its precedence-feasible list.
    """

    population: int = 1000
    mutation_rate: float = 0.7
    restart_after: int = 500
    write_back: bool = True

    def __post_init__(self) -> None:
        if self.population < 3:
            raise ValueError(f"population is {self.population}, but a tournament needs 3")
        if not 0 <= self.mutation_rate <= 1:
            raise ValueError(f"mutation_rate is {self.mutation_rate}, not a probability")
        if self.restart_after < 0:
            raise ValueError(f"restart_after is {self.restart_after}, not 0 or more")


class Improvement(NamedTuple):
    """A point of the convergence curve."""

    seconds: float
    schedules: int
    makespan: int


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `solve`, validated."""

    method: str
    backend: str = "auto"
    time_limit: float | None = None
    max_schedules: int | None = None
    target: int | None = None
    seed: int = 0
    threads: int = 1
    plain: bool = False
    horizon: int | None = None
    genetic: GeneticSettings = field(default_factory=GeneticSettings)
    on_improvement: Callable[[Improvement], None] | None = None
    max_conflicts: int | None = None
    certify: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("method", METHODS), ("backend", BACKENDS)):
            if getattr(self, name) not in choices:
                raise ValueError(f"unknown {name} {getattr(self, name)!r}: use one of {', '.join(choices)}")
        for name in ("time_limit", "max_schedules", "max_conflicts", "threads"):
            if (value := getattr(self, name)) is not None and not value > 0:
                raise ValueError(f"{name} is {value}, but must be above 0")
        if self.certify and self.method not in ("auto", "prover"):
            raise SolverError(f"{self.method} gives no certificate. Use the method auto or prover.")

    @property
    def seconds(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit


@dataclass
class Budget:
    """A deadline and the ``conflicts`` that are left. The clock only ever stops a search, and never steers it."""

    deadline: float = math.inf
    conflicts: float = math.inf

    @property
    def is_spent(self) -> bool:
        return self.conflicts <= 0 or time.perf_counter() >= self.deadline


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one search found, before the checker has seen it. A bound past the project's horizon: no schedule."""

    starts: tuple[int, ...] | None = None
    lower_bound: int | None = None
    schedules: int = 0
    seconds: float = 0.0
    backend: str | None = None
    presolve_seconds: float | None = None
    solve_seconds: float | None = None
    convergence: tuple[Improvement, ...] = ()
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    certificate: str | None = field(default=None, repr=False)
    modes: tuple[int, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class Result(Outcome):
    """What `solve` returns. ``to_dict()`` gives it as `rcpsp solve --json` does, and ``answer`` as an `Answer`.

    Attributes:
        method: The method that was asked for.
        status: One of optimal, feasible, infeasible and unknown.
        makespan: That of ``starts`` and ``modes``, a schedule that has passed the checker.
        lower_bound: The method's own bound. A ``certificate`` proves it, and has passed its checker.
        schedules: The number of passes of a schedule generation scheme.
        seconds: The time of the search alone, without imports or compilation.
        backend: The exact solver that ran, if any, with its ``presolve_seconds`` and ``solve_seconds``.
        convergence: The seconds, schedules and makespan of each improvement.
        interrupted: Whether Ctrl-C ended the search.
        notes: Remarks, such as which limit was taken or why there is no schedule.
    """

    method: str
    status: Status
    makespan: int | None = None

    @property
    def answer(self) -> Answer:
        return Answer(
            starts=self.starts,
            modes=self.modes,
            makespan=self.makespan,
            status=self.status,
            lower_bound=self.lower_bound,
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "status": self.status,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "starts": None if self.starts is None else list(self.starts),
            "modes": None if self.modes is None else list(self.modes),
            "schedules": self.schedules,
            "seconds": round(self.seconds, 6),
            "backend": self.backend,
            "presolve_seconds": self.presolve_seconds,
            "solve_seconds": self.solve_seconds,
            "convergence": [[round(seconds, 6), *rest] for seconds, *rest in self.convergence],
            "interrupted": self.interrupted,
            "notes": list(self.notes),
        }
