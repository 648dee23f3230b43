"""What comes back from somebody's solver, be it a program or a Python function."""

from dataclasses import dataclass
from typing import Literal, Protocol

from rcpsp.judge.claims import Inspection, inspect
from rcpsp.model.answer import Answer, Finding
from rcpsp.model.project import Project
from rcpsp.results.reader import NO_CLAIMS
from rcpsp.results.rule import Rule

Breakdown = Literal["crash", "timeout", "unreadable"]
GAVE_UP = Answer(status="unknown")


@dataclass(frozen=True, kw_only=True)
class Reply:
    """Either an answer, or a ``breakdown`` with a message.

    ``findings`` are those that reading it brought up, such as an activity listed twice.
    """

    answer: Answer = NO_CLAIMS
    findings: tuple[Finding, ...] = ()
    breakdown: Breakdown | None = None
    message: str = ""
    output: str = ""
    stderr: str = ""
    read_as: str = ""
    reading: Rule | None = None
    """How its schedule was listed."""
    claims_apart: Answer | None = None
    """What it states beside an activity list that we decode to another makespan. Its own decoder may differ."""
    schedules: int | None = None
    """How many schedules it says that it has generated."""
    is_silent: bool = False
    """It ended well, and wrote nothing."""
    blames_its_set_up: bool = False
    """It raised an error of a kind that no project's numbers cause."""
    is_out_of_memory: bool = False
    may_hold_an_answer: bool = False
    """It wrote something, and then exited with a code other than 0."""

    def inspection(self, project: Project) -> Inspection:
        seen = inspect(project, self.answer)
        return Inspection(False, seen.makespan, self.findings) if self.findings else seen


def timed_out(seconds: float | None) -> Reply:
    return Reply(breakdown="timeout", message=f"it gave no answer within {seconds:g} s")


class Solver(Protocol):
    name: str
    in_python: str
    """How a call of `verify` names it."""
    answers_in_text: bool
    """Its answers are read by drafting, so one that cannot be read is not held against it."""

    def __call__(self, project: Project, seconds: float | None) -> Reply: ...

    def contained(self, project: Project, seconds: float) -> Reply:
        """Answer a project that may take the solver hours. The call ends in time, whatever the solver does."""
