"""What a solver says about a project, and what can be wrong with it."""

from dataclasses import dataclass, fields
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from rcpsp.model.errors import excerpt
from rcpsp.model.project import Name

Time: TypeAlias = int | Fraction
Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
FindingKind: TypeAlias = Literal[
    "precedence", "resource", "time-lag", "nonrenewable", "missing-activity", "duplicate-activity", "unknown-activity",
    "unknown-mode", "negative-start", "fractional-start", "wrong-duration", "wrong-makespan", "below-lower-bound",
    "false-optimal", "false-lower-bound", "false-infeasible",
]  # fmt: skip

# MIP solvers accept a value this close to an integer as that integer (Gurobi's IntFeasTol).
INTEGRALITY_TOLERANCE = Fraction(1, 100_000)


def exact_time(value: Any) -> Time:
    """Return any real number as an exact one. 12.0 and 11.9999999 are 12; 11.5 stays a fraction."""
    if type(value) is int:
        return value
    try:
        if isinstance(value, bool | str):
            raise TypeError
        # Through the printed form, so that 0.1 is one tenth and numpy's integers cannot overflow.
        number = Fraction(value if isinstance(value, Fraction | Decimal) else str(value))
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{excerpt(value)} is not a finite number") from None
    nearest = round(number)
    return nearest if abs(number - nearest) <= INTEGRALITY_TOLERANCE else number


def plain(time: Time) -> int | float:
    """Return a time as JSON and messages show it."""
    return int(time) if time.denominator == 1 else float(time)


@dataclass(frozen=True, kw_only=True, slots=True)
class Answer:
    """A solver's schedule, if any, and its claims ``makespan``, ``status`` and ``lower_bound``. None means not stated.

    ``starts`` and ``finishes`` follow the project's order of activities, and so do ``modes``, which count from 1.
    The status is optimal, feasible, infeasible or unknown. Any other, or a value that is no number, raises ValueError.
    """

    starts: tuple[Time | None, ...] | None = None
    finishes: tuple[Time | None, ...] | None = None
    makespan: Time | None = None
    status: Status | None = None
    lower_bound: Time | None = None
    modes: tuple[Time | None, ...] | None = None

    def __post_init__(self) -> None:
        if self.status is not None and self.status not in get_args(Status):
            raise ValueError(f"status {excerpt(self.status)} is none of {', '.join(get_args(Status))}")
        for name in ("starts", "finishes", "modes"):
            if (times := getattr(self, name)) is not None:
                times = tuple(times)
                if set(map(type, times)) != {int}:
                    times = tuple(None if time is None else exact_time(time) for time in times)
                object.__setattr__(self, name, times)
        for name in ("makespan", "lower_bound"):
            if (time := getattr(self, name)) is not None:
                object.__setattr__(self, name, exact_time(time))


@dataclass(frozen=True, slots=True)
class Finding:
    """One broken constraint or false claim, of a ``kind`` and with a ``message``.

    ``activities`` and ``resource`` are names. ``amount`` says by how much, and [``start``, ``end``) when.
    """

    kind: FindingKind
    message: str
    activities: tuple[Name, ...] = ()
    resource: Name | None = None
    start: Time | None = None
    end: Time | None = None
    amount: Time | None = None

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        values["activities"] = list(self.activities) or None
        return {
            key: plain(value) if isinstance(value, Fraction) else value
            for key, value in values.items()
            if value is not None
        }


class Topic(Enum):
    """A report says one note of each topic, and counts the others. It leaves routine ones to the details."""

    ROUTINE = auto()
    INSTANCE = auto()
    BOUNDS = auto()
    OTHER_SCHEDULE = auto()
    PROOF = auto()


class Note(NamedTuple):
    """A remark on a result that is no finding."""

    topic: Topic
    text: str


def plain_or_none(time: Time | None) -> int | float | None:
    return None if time is None else plain(time)
