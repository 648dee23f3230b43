"""`prove` and `check-proof` on the terminal."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from rcpsp.model.errors import location
from rcpsp.model.project import Project
from rcpsp.results.certificate_files import ProofCheck
from rcpsp.system.terminal import counted, say

if TYPE_CHECKING:
    from rcpsp.solvers.proving import Proof


def _claim(project: Project, bound: int | None) -> str:
    return f"{project.name}: " + ("no schedule exists" if bound is None else f"no schedule ends before {bound}")


def show_proof(project: Project, proof: Proof, asked: int | None, written: Path | None) -> None:
    if proof.status == "refuted":
        say(f"REFUTED  {project.name}: a schedule ends at {proof.makespan}, before {asked}", "red", bold=True)
        say(f"  starts: {' '.join(map(str, proof.starts or ()))}")
        if proof.modes:
            say(f"  modes: {' '.join(map(str, proof.modes))}")
    elif proof.certificate is None:
        say(
            f"UNDECIDED  {project.name}: {asked} is open; no schedule ends before {proof.lower_bound}",
            "yellow",
            bold=True,
        )
    else:
        say(f"PROVED  {_claim(project, proof.lower_bound)}", "green", bold=True)
        if proof.makespan is not None:
            say(
                f"  a checked schedule ends at {proof.makespan}"
                + (", which is optimal" if proof.status == "optimal" else "")
            )
        kept = f"is in {written}" if written else "was not kept; --output keeps it"
        say(f"  the certificate of {counted(proof.certificate.count(chr(10)), 'line')} was checked, and {kept}")


def show_proof_check(project: Project, source: str, checked: ProofCheck) -> None:
    if checked.valid:
        say(f"VALID  {_claim(project, checked.lower_bound)}", "green", bold=True)
    else:
        say(f"INVALID  {location(source, checked.line)}: {checked.message}", "red", bold=True)
