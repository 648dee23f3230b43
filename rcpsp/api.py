"""The public functions that stand over several packages. They import what they need when called."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from rcpsp.audit.outcome import AuditReport, Entry
    from rcpsp.model.project import Project

_Paths = str | Path | Sequence[str | Path]


def _several(paths: _Paths) -> tuple[str | Path, ...]:
    return (paths,) if isinstance(paths, str | Path) else tuple(paths)


def audit_files(
    paths: _Paths,
    *,
    instances: _Paths = (),
    bounds: _Paths = (),
    set: str | None = None,
    prove: float | None = None,
    out: str | Path = "rcpsp-evidence",
    layout: str | None = None,
    columns: str | None = None,
    id_base: int | None = None,
    dummies: str | None = None,
    times: str | None = None,
    pattern: str | None = None,
    for_instance: str | None = None,
    rules: str | Path | None = None,
    exclude: str | Sequence[str] = (),
    trust_nothing: bool = False,
    mode_base: int | None = None,
    problem: str | None = None,
    rules_only: bool = False,
    draft: str | Path | None = None,
) -> AuditReport:
    """As `rcpsp audit`, whose flags the arguments are."""
    from rcpsp.audit.auditor import audit_paths
    from rcpsp.audit.options import AuditOptions
    from rcpsp.audit.rules_writer import add_drafts
    from rcpsp.results.rule import Rule

    reading = Rule(
        layout=layout,
        columns=columns,
        id_base=id_base,
        mode_base=mode_base,
        dummies=dummies,
        times=times,
        set_name=set,
        pattern=pattern,
        instance=for_instance,
        problem=problem,
    )
    options = AuditOptions(
        instances=_several(instances),
        bounds=_several(bounds),
        reading=reading,
        rules=rules,
        rules_only=rules_only,
        exclude=tuple(map(str, _several(exclude))),
        prove=prove,
        trust_nothing=trust_nothing,
        out=out,
    )
    report = audit_paths(_several(paths), options)
    if draft is not None:
        Path(draft).parent.mkdir(parents=True, exist_ok=True)
        add_drafts(Path(draft), report.families)
    return report


def audit_records(
    records: pd.DataFrame | Iterable[Mapping[str, object]],
    *,
    instances: _Paths = (),
    bounds: _Paths = (),
    set: str | None = None,
    columns: str | None = None,
    for_instance: str | None = None,
    trust_nothing: bool = False,
    prove: float | None = None,
    out: str | Path = "rcpsp-evidence",
) -> AuditReport:
    """Audit a DataFrame's rows, or dictionaries, as those of a table. An entry's line is its row, from 1."""
    from rcpsp.audit.auditor import audit_in_memory
    from rcpsp.audit.options import AuditOptions
    from rcpsp.results.rule import Rule
    from rcpsp.results.sources.notations import rows_of

    reading = Rule(columns=columns, set_name=set, instance=for_instance)
    options = AuditOptions(
        instances=_several(instances),
        bounds=_several(bounds),
        reading=reading,
        prove=prove,
        trust_nothing=trust_nothing,
        out=out,
    )
    return audit_in_memory(rows_of(records), options)


def check_file(
    project: Project,
    schedule: str | Path,
    *,
    certificate: str | Path | None = None,
    trust_nothing: bool = False,
    prove: float | None = None,
    out: str | Path = "rcpsp-evidence",
) -> Entry:
    """As `rcpsp check`. ``certificate`` is its text, or its file."""
    from rcpsp.audit.one_schedule import check_source
    from rcpsp.audit.options import AuditOptions
    from rcpsp.inputs.sources import file_source

    options = AuditOptions(certificate=certificate, trust_nothing=trust_nothing, prove=prove, out=out)
    return check_source(project, file_source(schedule), options)


def load_results(folder: str | Path) -> pd.DataFrame:
    """The runs that a campaign of `rcpsp bench` has finished so far, one a row, validated with pandera."""
    from rcpsp.experiments.results import results_table, with_shared_evidence
    from rcpsp.experiments.store import load_runs

    return results_table(with_shared_evidence(load_runs(Path(folder))))
