from __future__ import annotations

import random
import tempfile
from pathlib import Path
from typing import Any

import click

from rcpsp.cli import shared
from rcpsp.report.progress import progress_display


@click.command("verify")
@click.option("--examples", type=shared.POSITIVE, default=250, show_default=True, help="How many projects to try.")
@click.option("--seed", type=int, help="Repeat an earlier run.")
@click.option("--max-activities", type=shared.POSITIVE, help="Real activities in any project.")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), default="rcpsp-failures")
@shared.jobs
@shared.as_json
def command(seed: int | None, as_json: bool, **options: Any) -> int:
    """Property-test the built-in solvers against each other, and validate the golden tables."""
    from hypothesis.configuration import set_hypothesis_home_dir

    from rcpsp.report.verify_text import show_verify
    from rcpsp.testing.self_test import self_test

    with tempfile.TemporaryDirectory() as scratch, progress_display() as progress:
        set_hypothesis_home_dir(scratch)
        report = self_test(seed=random.randrange(10**6) if seed is None else seed, progress=progress, **options)
    if as_json:
        shared.print_json(report.to_dict())
    else:
        show_verify(report)
    return 0 if report.ok else 1
