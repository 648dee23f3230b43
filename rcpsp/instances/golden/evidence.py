"""What we have earned ourselves for PSPLIB's single-mode sets: a schedule of each instance, and a certified bound."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from rcpsp.instances.catalogue import PSPLIB
from rcpsp.instances.golden.bounds import GoldenRow, read_rows, rows_of


class Earned(NamedTuple):
    """Within ``conflicts``, the prover certifies the bound again. ``starts`` has both dummies."""

    makespan: int
    certified_bound: int
    conflicts: int
    starts: tuple[int, ...]


@cache
def evidence_of(set_name: str) -> dict[str, Earned]:
    """Empty for the other sets."""
    return {
        row["instance"]: Earned(
            int(row["makespan"]),
            int(row["certified_bound"]),
            int(row["conflicts"]),
            tuple(map(int, row["starts"].split())),
        )
        for row in (read_rows(f"evidence/{set_name}") if set_name in PSPLIB else ())
    }


def earned(row: GoldenRow) -> Earned | None:
    return evidence_of(row.set).get(row.instance)


def figures_of(row: GoldenRow) -> dict[str, int | None]:
    ours = earned(row)
    return {"our_makespan": ours and ours.makespan, "certified_bound": ours and ours.certified_bound}


def summary_of(set_name: str) -> dict[str, int]:
    """Optima that we have ``proved``, those that are only ``trusted``, and best known makespans ``matched``."""
    rows = rows_of(set_name).values()
    ours = [(row, found) for row in rows if (found := earned(row))]
    proved = {row.instance for row, found in ours if found.makespan == found.certified_bound}
    return {
        "proved": len(proved),
        "trusted": sum(row.optimal and row.instance not in proved for row in rows),
        "matched": sum(found.makespan <= (row.upper_bound or 0) for row, found in ours),
    }
