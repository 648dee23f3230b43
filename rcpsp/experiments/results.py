"""A campaign's runs as a validated table."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd
import pandera.pandas as pa

from rcpsp.audit.outcome import VERDICTS
from rcpsp.experiments.task import Run
from rcpsp.golden.schemas import strictly
from rcpsp.judge.claims import Inspection, weigh
from rcpsp.model.answer import Answer, exact_time
from rcpsp.model.bounds import Bounds
from rcpsp.results.schedule_writer import inert


def _optional(dtype: str, *checks: pa.Check) -> pa.Column:
    return pa.Column(dtype, list(checks), nullable=True)


RESULTS = pa.DataFrameSchema(
    {
        "method": pa.Column("string"),
        "instance": pa.Column("string"),
        "seed": pa.Column("int64"),
        "set": _optional("string"),
        "activities": pa.Column("int64", pa.Check.ge(0)),
        "verdict": pa.Column("string", pa.Check.isin(VERDICTS)),
        "feasible": _optional("boolean"),
        "status": pa.Column("string", pa.Check.isin(("optimal", "feasible", "infeasible", "unknown"))),
        "makespan": _optional("Float64"),
        "lower_bound": _optional("Float64"),
        "critical_path": pa.Column("Float64", pa.Check.ge(0)),
        "best_known": _optional("Float64"),
        "seconds": pa.Column("float64", pa.Check.ge(0)),
        "schedules": _optional("Int64", pa.Check.ge(0)),
        "backend": _optional("string"),
        "problem": _optional("string"),
        "time_limit": _optional("Float64", pa.Check.gt(0)),
        "max_schedules": _optional("Int64", pa.Check.gt(0)),
    },
    checks=[
        pa.Check(
            lambda table: (
                ~table["feasible"].fillna(False) | (table["makespan"] >= table["critical_path"]).fillna(False)
            ),
            name="a feasible schedule is no shorter than the critical path",
        ),
        pa.Check(
            lambda table: table["problem"].notna() == table["verdict"].isin(("wrong", "unchecked")),
            name="a problem is named exactly for wrong and unchecked runs",
        ),
    ],
    unique=["method", "instance", "seed", "max_schedules"],
    coerce=True,
    strict=True,
)


def summary(runs: Sequence[Run]) -> dict[str, int]:
    verdicts = Counter(run["verdict"] for run in runs)
    return {verdict: verdicts[verdict] for verdict in VERDICTS}


def with_shared_evidence(runs: Sequence[Run]) -> list[Run]:
    """Return the runs judged again, since one run's checked schedule refutes another's claim, as in an audit."""
    best: dict[str, Run] = {}
    for run in sorted((run for run in runs if run["feasible"]), key=lambda run: -run["makespan"]):
        best[run["instance"]] = run
    judged = []
    for run in runs:
        shortest = best.get(run["instance"])
        if shortest and run["verdict"] == "consistent":
            bound = run["lower_bound"] and exact_time(run["lower_bound"])
            claims = Answer(makespan=run["makespan"], status=run["status"], lower_bound=bound)
            bounds = Bounds(
                upper=shortest["makespan"], upper_source=f"by {shortest['method']}, seed {shortest['seed']}"
            )
            if findings := weigh(Inspection(), claims, bounds).findings:
                run = {**run, "verdict": "wrong", "findings": [finding.to_dict() for finding in findings]}
        judged.append(run)
    return judged


def results_table(runs: Sequence[Run]) -> pd.DataFrame:
    rows = [
        {name: run["settings"][name] for name in ("time_limit", "max_schedules")}
        | run
        | {"problem": run["error"] or "; ".join(finding["message"] for finding in run["findings"]) or None}
        for run in runs
    ]
    return strictly(RESULTS, pd.DataFrame(rows, columns=list(RESULTS.columns), dtype=object))


def results_csv(runs: Sequence[Run]) -> str:
    table = results_table(runs)
    texts = [str(name) for name, dtype in table.dtypes.items() if dtype == "string"]
    table[texts] = table[texts].map(inert)
    return table.to_csv(index=False, lineterminator="\n", float_format="%.15g")
