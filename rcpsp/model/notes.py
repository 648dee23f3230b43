"""Remarks on a result that are no findings."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple


class Topic(Enum):
    """A report says one note of each topic, and counts the others. It leaves routine ones to the details."""

    ROUTINE = auto()
    INSTANCE = auto()
    BOUNDS = auto()
    OTHER_SCHEDULE = auto()
    PROOF = auto()


class Note(NamedTuple):
    topic: Topic
    text: str
