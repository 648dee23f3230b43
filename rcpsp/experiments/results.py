"""A campaign's runs as a validated table, and as a submission to Ghent."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import pandas as pd
import pandera.pandas as pa

from rcpsp.audit.outcome import VERDICTS
from rcpsp.experiments.task import Run
from rcpsp.instances.catalogue import SETS
from rcpsp.instances.golden.schemas import strictly
from rcpsp.instances.names import numbered_rows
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
    """As in an audit, one run's checked schedule refutes another run's claim."""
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


def is_sound(run: Run) -> bool:
    """It has a checked schedule, and no finding."""
    return bool(run["feasible"]) and run["verdict"] != "wrong"


def ghent_files(runs: Sequence[Run], author: str = "", reference: str = "") -> dict[str, str]:
    """By file name: for each method and published set, its best schedule for each instance. Times are in ms."""
    groups: defaultdict[tuple[str, str], dict[str, Run]] = defaultdict(dict)
    for run in sorted(filter(is_sound, runs), key=lambda run: (-run["makespan"], run["status"] == "optimal")):
        if run["set"] in SETS and SETS[run["set"]].has_bounds:
            groups[run["method"], run["set"]][run["instance"].removeprefix(f"{run['set']}/")] = run
    files: dict[str, str] = {}
    for (method, set_name), best in sorted(groups.items()):
        some = max(best.values(), key=lambda run: run["settings"]["max_schedules"] or 0)
        limits = ", ".join(
            f"{name} {some['settings'][name]}" for name in ("time_limit", "max_schedules") if some["settings"][name]
        )
        header = {
            "Author(s)": author,
            "Reference": reference or method,
            "Date": "",
            "Hardware / software": f"{some['hardware']['processor']}, rcpsp {some['versions'].get('rcpsp', '')}",
            "Stop criteria(s)": limits,
            "Submission date": "",
        }
        lines = [f"# {name};{inert(' '.join(value.replace(';', ',').split()))}" for name, value in header.items()]
        lines.append("ID;Type;Value;Time;Solution")
        for serial, row in enumerate(numbered_rows(set_name), 1):
            if row.instance in best:
                lines.append(_ghent_line(serial, best[row.instance]))
        name = f"{set_name.upper().replace('.', '')}_{re.sub(r'[^A-Za-z0-9-]+', '_', method).strip('_')[-60:]}"
        if f"{name}.csv" in files:
            name += f"_{len(files)}"
        files[f"{name}.csv"] = "\n".join(lines) + "\n"
    return files


def _ghent_line(serial: int, run: Run) -> str:
    """The dummies have start times there, but no modes."""
    starts, modes = run["starts"], run.get("modes") or []
    if len(starts) <= run["activities"]:
        starts = [0, *starts, run["makespan"]]
    if len(modes) > run["activities"]:
        modes = modes[1:-1]
    kind = "optimal" if run["status"] == "optimal" else "heuristic"
    return ";".join(map(str, (serial, kind, run["makespan"], round(1000 * run["seconds"]), *modes, *starts)))
