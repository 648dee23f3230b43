from pathlib import Path

import click

from rcpsp.cli import shared


@click.command("compare")
@click.argument("old")
@click.argument("new")
@click.option("--tolerance", type=float, default=0.0, show_default=True, help="A loss of so many points is accepted.")
@click.option("--method", help="Compare only this method of NEW.")
@click.option("--markdown", type=shared.OUTPUT, help="Write the comparison for a pull request.")
@shared.as_json
def command(old: str, new: str, tolerance: float, method: str | None, markdown: Path | None, as_json: bool) -> int:
    """Say whether the campaign NEW is worse than OLD. Each is a folder of 'bench', or its results.csv.

    Exit 1 if NEW has a wrong answer or is significantly worse, and 2 if they cannot be compared.
    """
    from rcpsp.api import compare
    from rcpsp.report.comparison_text import comparison_markdown, show_comparison

    for compared in (old, new):
        shared.require_different(compared, markdown)
    comparison = compare(old, new, tolerance=tolerance, method=method)
    if as_json:
        shared.print_json(comparison.to_dict())
    else:
        show_comparison(comparison)
    if markdown:
        shared.write(markdown, comparison_markdown(comparison))
    return comparison.exit_code()
