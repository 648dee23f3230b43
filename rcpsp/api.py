"""The public functions that stand over several packages. They import what they need when called."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rcpsp.inputs.sources import file_source, several
from rcpsp.model.errors import RcpspError

if TYPE_CHECKING:
    from collections.abc import Callable

    import pandas as pd

    from rcpsp.adapters.program import Program
    from rcpsp.audit.entry import Entry
    from rcpsp.audit.outcome import AuditReport
    from rcpsp.experiments.campaign import Campaign
    from rcpsp.experiments.comparison import Comparison
    from rcpsp.model.project import Project

    _Solver = str | Program | Callable[..., object]

_Paths = str | Path | Sequence[str | Path]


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
    """Judge every schedule and result table in files, folders and archives, as `rcpsp audit` does.

    Args:
        paths: What to audit.
        instances: Folders or archives of instances.
        bounds: Tables of further bounds.
        set: The benchmark set, where names or numbers leave it open.
        prove: Seconds for each instance in which to settle open claims.
        out: Where ``prove`` saves schedules and certificates.
        layout: How a schedule's numbers are laid out.
        columns: The columns' roles, as in ``activity,start,finish``.
        id_base: Whether activity ids count from 0 or 1.
        dummies: Which dummies a schedule lists: both, none, source or sink.
        times: What unlabelled times are: start or finish.
        pattern: A regular expression, each match of which is a result.
        for_instance: The instance of results that name none.
        rules: A TOML file of rules.
        exclude: Globs of files to leave out.
        trust_nothing: Believe no table, and prove each bound that a verdict needs.
        mode_base: Whether modes count from 0 or 1.
        problem: What the files are about: standard, relaxed, restricted or other.
        rules_only: Judge only what a complete rule reads.
        draft: A file to which the drafted rules are added.

    Returns:
        A report with ``summary``, ``exit_code()``, ``to_dict()`` and ``entries``, each as `check_file` returns it.

    Raises:
        RcpspError: A path, an argument or the rules cannot be used. An unreadable result is only ``unchecked``.
    """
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
        instances=several(instances),
        bounds=several(bounds),
        reading=reading,
        rules=rules,
        rules_only=rules_only,
        exclude=tuple(map(str, several(exclude))),
        prove=prove,
        trust_nothing=trust_nothing,
        out=out,
    )
    report = audit_paths(several(paths), options)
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
    """Audit a DataFrame's rows, or dictionaries, as those of a table.

    An entry's ``line`` is its place among the ``records``, from 1. The result and the errors are those of
    `audit_files`, and so are ``instances``, ``bounds``, ``set``, ``columns``, ``for_instance``,
    ``trust_nothing``, ``prove`` and ``out``.
    """
    from rcpsp.audit.auditor import audit_in_memory
    from rcpsp.audit.options import AuditOptions
    from rcpsp.results.rule import Rule
    from rcpsp.results.sources.notations import rows_of

    reading = Rule(columns=columns, set_name=set, instance=for_instance)
    options = AuditOptions(
        instances=several(instances),
        bounds=several(bounds),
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
    """Judge one result file against a project, as `rcpsp check` does.

    Args:
        project: The instance.
        schedule: The file.
        certificate: A proof for the file's claims, as text or as a path.
        trust_nothing: Believe no table, and prove each bound that the verdict needs.
        prove: Seconds in which to settle open claims.
        out: Where ``prove`` saves schedules and certificates.

    Returns:
        An entry with ``verdict``, ``findings`` and ``to_dict()``. It is ``unchecked`` if the file cannot be read.

    Raises:
        InputError: The certificate is none.
    """
    from rcpsp.audit.one_schedule import check_source
    from rcpsp.audit.options import AuditOptions

    options = AuditOptions(certificate=certificate, trust_nothing=trust_nothing, prove=prove, out=out)
    return check_source(project, file_source(schedule), options)


def load_results(folder: str | Path) -> pd.DataFrame:
    """Return the runs in a campaign's ``folder`` so far, as a DataFrame with a row each, validated with pandera.

    Raises:
        RcpspError: The folder holds no campaign, or a damaged one.
    """
    from rcpsp.experiments.results import results_table, with_shared_evidence
    from rcpsp.experiments.store import load_runs

    return results_table(with_shared_evidence(load_runs(Path(folder))))


def bench(
    solvers: _Solver | Sequence[_Solver] | Mapping[str, _Solver],
    sets: _Paths,
    *,
    out: str | Path | None = None,
    seeds: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    max_schedules: int | Sequence[int] = (),
    timeout: float | None = None,
    format: str | None = None,
    instances: _Paths = (),
    bounds: _Paths = (),
    jobs: int = 1,
    afresh: bool = False,
    author: str = "",
    reference: str = "",
) -> Campaign:
    """Run a campaign of solvers × instances × seeds, as `rcpsp bench` does.

    Args:
        solvers: Functions and programs as `verify` takes them, or the names of our methods; a mapping names them.
            A function also gets ``seed``, ``time_limit`` and ``max_schedules``, if it has such parameters.
        sets: Sets, names, patterns or files of instances.
        out: The campaign's folder. Without one, nothing is stored or resumed.
        seeds: How many runs on each instance.
        seed: The first seed.
        time_limit: Seconds for one run.
        max_schedules: One budget of schedules, or several.
        timeout: Seconds after which a run counts as hung.
        format: The instance format that a user's solver reads.
        instances: Folders or archives of instances.
        bounds: Tables of further bounds.
        jobs: How many cores to use.
        afresh: Replace the runs of a solver that has changed.
        author: For the SolutionsUpdate files.
        reference: For those files too.

    Returns:
        A campaign with ``runs``, ``summary``, ``reused``, ``folder`` and ``results()``.

    Raises:
        RcpspError: There is nothing to run, or the folder has another build's runs.
    """
    from tempfile import TemporaryDirectory

    from rcpsp.audit.options import AuditOptions
    from rcpsp.experiments.campaign import Plan, Workers, run_campaign, select_instances
    from rcpsp.report.experiments import write_campaign_files
    from rcpsp.solvers.options import Options

    plan = Plan(
        methods=solvers if isinstance(solvers, Sequence | Mapping) and not isinstance(solvers, str) else [solvers],
        seeds=range(seed, seed + seeds),
        limits=Options(method="auto", time_limit=time_limit),
        budgets=[max_schedules] if isinstance(max_schedules, int) else max_schedules,
        timeout=timeout,
        format=format,
    )
    known = AuditOptions(instances=several(instances), bounds=several(bounds)).resolver()
    if not (tasks := plan.tasks(select_instances(list(map(str, several(sets))), known))) or jobs < 1:
        raise RcpspError("there is nothing to run. Give a solver, a set, and 1 or more seeds and jobs.")
    if out is None:
        with TemporaryDirectory(prefix="rcpsp-") as scratch:
            return run_campaign(tasks, Path(scratch), Workers(jobs=jobs))
    return run_campaign(
        tasks, Path(out), Workers(jobs=jobs), then=lambda it: write_campaign_files(it, author, reference), afresh=afresh
    )


def compare(
    old: Campaign | str | Path, new: Campaign | str | Path, *, tolerance: float = 0.0, method: str | None = None
) -> Comparison:
    """Test whether a campaign is worse than another, as `rcpsp compare` does.

    Args:
        old: The baseline: a campaign, its folder or its results.csv.
        new: Likewise.
        tolerance: The percentage points by which ``new`` may be worse.
        method: The one method of ``new`` to compare.

    Returns:
        A comparison that is true if ``ok``, with ``pairings``, ``wrong``, ``exit_code()`` and ``to_dict()``.

    Raises:
        RcpspError: A file cannot be read, or the two have nothing in common.
    """
    from rcpsp.experiments.comparison import compared
    from rcpsp.experiments.result_files import compared_runs

    before, after = (compared_runs(it if isinstance(it, str | Path) else it.runs) for it in (old, new))
    return compared(before, after, tolerance, method)
