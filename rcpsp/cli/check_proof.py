from pathlib import Path

import click

from rcpsp.cli import shared
from rcpsp.instances.resolver import Resolver
from rcpsp.model.errors import RcpspError
from rcpsp.report.proof_text import show_proof_check
from rcpsp.results.certificate_files import ProofCheck, check_proof


@click.command("check-proof")
@click.argument("instance")
@click.argument("certificate", metavar="FILE")
@shared.instances
@shared.as_json
def command(instance: str, certificate: str, instances: tuple[str, ...], as_json: bool) -> int:
    """Check a certificate of a lower bound, step by step."""
    try:
        project = Resolver(instances).load(instance)
        checked = check_proof(project, Path(certificate))
    except RcpspError as error:
        if as_json:
            shared.print_json(ProofCheck(valid=False, line=getattr(error, "line", None), message=str(error)).to_dict())
        raise
    if as_json:
        shared.print_json(checked.to_dict())
    else:
        show_proof_check(project, certificate, checked)
    return 0 if checked.valid else 1
