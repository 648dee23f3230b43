"""Why we believe that a file says what we read in it. Only a reading that is told or shown gets a verdict."""

from enum import StrEnum
from typing import NamedTuple

from rcpsp.results.rule import Rule

BY_FLAG = "a flag or a rule"
AS_GIVEN = "it was given as the schedule"
OTHER_WAYS = "; it can be read in other ways too, with the same verdict"
BY_LABEL = "its labels"


class Basis(StrEnum):
    TOLD = "told"
    SHOWN = "shown"
    GUESSED = "guessed"


class Grounds(NamedTuple):
    """Why a reading is believed. For a guess, ``why`` says what is in doubt and how to settle it."""

    basis: Basis
    why: str

    @property
    def hold(self) -> bool:
        return self.basis is not Basis.GUESSED

    def __str__(self) -> str:
        return f"{self.basis}: {self.why}" if self.hold else str(self.basis)


def guessed(doubt: str) -> Grounds:
    return Grounds(Basis.GUESSED, doubt)


def grounds_of(rule: Rule) -> Grounds:
    if rule.unsure:
        return guessed(rule.unsure)
    evidence = rule.evidence or BY_FLAG
    return Grounds(Basis.TOLD if evidence.startswith((BY_FLAG, AS_GIVEN)) else Basis.SHOWN, evidence)
