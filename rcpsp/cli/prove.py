from pathlib import Path
from typing import Any

import click

from rcpsp.cli import shared
from rcpsp.instances.resolver import Resolver
from rcpsp.report.proof_text import show_proof
from rcpsp.results.certificate_files import write_certificate
from rcpsp.solvers.proving import prove
from rcpsp.system.terminal import say

_EXIT_CODES = {"refuted": 1, "unknown": 2}


@click.command("prove")
@click.argument("instance")
@click.option("--bound", type=click.IntRange(min=0), help="Prove that no schedule ends before this.")
@click.option("--output", type=shared.OUTPUT, help="Write the certificate; compressed if it ends in .gz, .bz2 or .xz.")
@click.option("--time-limit", type=shared.SECONDS, help="For the search; 60 by default, inf for none.")
@shared.max_conflicts
@shared.instances
@shared.as_json
def command(instance: str, instances: tuple[str, ...], output: Path | None, as_json: bool, **limits: Any) -> int:
    """Prove a lower bound on the makespan, with a certificate that anybody can check.

    Without --bound, it proves the best that it can, or that the project is infeasible.
    """
    shared.require_different(instance, output)
    project = Resolver(instances).load(instance)
    proof = prove(project, **limits)
    written = output if proof.certificate else None
    if written and proof.certificate:
        write_certificate(written, proof.certificate)
    if as_json:
        shared.print_json({"instance": project.name, **proof.to_dict(), "certificate": written and str(written)})
    else:
        show_proof(project, proof, limits["bound"], written)
    for note in proof.notes:
        say(f"Note: {note}", err=True)
    if proof.status == "unknown":
        remedy = "Lower the bound" if proof.notes else "Allow more time or conflicts, or lower the bound"
        say(f"Error: the bound was neither proved nor refuted. {remedy}.", "red", err=True)
    return _EXIT_CODES.get(proof.status, 0)
