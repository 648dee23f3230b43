"""A binary program in compressed sparse rows, which knows no back end."""

from __future__ import annotations

import math
import time
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from rcpsp.model.errors import SolverError

MAX_ENTRIES = 12_000_000
# Back ends work in floating point, with tolerances. Beyond this, one unit of a resource can vanish in them.
MAX_COEFFICIENT = 1_000_000


class OutOfTimeError(Exception):
    """The time limit passed while the model was being built."""


class LicenceError(SolverError):
    """The back end is not installed, or its licence does not admit the model."""


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A back end's answer. ``bound`` is on the objective without its offset; infinity means infeasible."""

    values: list[float] | None = None
    bound: float = -math.inf
    interrupted: bool = False
    presolve_seconds: float | None = None
    solve_seconds: float | None = None


class Model:
    """A program that minimises ``offset + costs · x`` over binary x, with ``lower ≤ row · x ≤ upper``."""

    def __init__(self, *, deadline: float = math.inf, drop_redundant: bool = False) -> None:
        self.costs: list[int] = []
        self.offset = 0
        self.row_starts = array("i", [0])
        self.columns = array("i")
        self.coefficients = array("d")
        self.lower = array("d")
        self.upper = array("d")
        self.contradictory = False
        self._deadline = deadline
        self._drop_redundant = drop_redundant

    def expect_entries(self, entries: int) -> None:
        """Refuse a model that would be too large, before anything is built, so that it costs no memory."""
        if entries > MAX_ENTRIES:
            raise SolverError(
                f"the time-indexed model would have up to {entries:,} entries, and the limit is "
                f"{MAX_ENTRIES:,}. Use another method, or a coarser unit of time."
            )

    def add_variables(self, count: int) -> range:
        self.costs += [0] * count
        return range(len(self.costs) - count, len(self.costs))

    def add_row(
        self, columns: Iterable[int], coefficients: Iterable[int], lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        self.check_time()
        factors = list(coefficients)
        if self._drop_redundant or not factors:
            most = sum(factor for factor in factors if factor > 0)
            if lower <= sum(factors) - most and most <= upper:
                return
            self.contradictory |= not factors
        self.columns.extend(columns)
        self.coefficients.extend(factors)
        self.row_starts.append(len(self.columns))
        self.lower.append(lower)
        self.upper.append(upper)

    def check_time(self) -> None:
        if time.perf_counter() > self._deadline:
            raise OutOfTimeError

    def rows(self) -> Iterator[tuple[array[int], array[float], float, float]]:
        for (first, end), lower, upper in zip(pairwise(self.row_starts), self.lower, self.upper, strict=True):
            yield self.columns[first:end], self.coefficients[first:end], lower, upper

    @property
    def integrality_tolerance(self) -> float:
        """A tolerance so small that rounding a solution moves no row by a whole unit."""
        # Near 1e-9, HiGHS cuts off feasible solutions and so reports false bounds.
        return min(1e-6, max(1e-7, 1e-3 / max(map(abs, self.coefficients), default=1)))
