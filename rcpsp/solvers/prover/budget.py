"""What a search may still spend."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass


@dataclass
class Budget:
    """A deadline and the ``conflicts`` that are left. The clock only ever stops a search, and never steers it."""

    deadline: float = math.inf
    conflicts: float = math.inf

    @property
    def is_spent(self) -> bool:
        return self.conflicts <= 0 or time.perf_counter() >= self.deadline
