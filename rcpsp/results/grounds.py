"""Why we believe that a file says what we read in it. Only a reading that is told or shown gets a verdict."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple


class Basis(StrEnum):
    TOLD = "told"
    SHOWN = "shown"
    GUESSED = "guessed"


class Grounds(NamedTuple):
    """For a guess, ``why`` says what is in doubt and ``remedy`` how to settle it."""

    basis: Basis
    why: str
    remedy: str = ""

    @property
    def hold(self) -> bool:
        return self.basis is not Basis.GUESSED

    @property
    def reason(self) -> str:
        return f"{self.why}. {self.remedy}."

    def __str__(self) -> str:
        return f"{self.basis}: {self.why}" if self.hold else str(self.basis)


def told(why: str) -> Grounds:
    return Grounds(Basis.TOLD, why)


def shown(why: str) -> Grounds:
    return Grounds(Basis.SHOWN, why)


def guessed(doubt: str, remedy: str) -> Grounds:
    return Grounds(Basis.GUESSED, doubt, remedy)


BY_FLAG = told("a flag or a rule")
BY_LABEL = shown("its labels")
