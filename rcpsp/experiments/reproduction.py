"""The paper's experiment, with the paper's settings, beside the paper's figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

from rcpsp.experiments.campaign import Workers, default_timeout, run_campaign
from rcpsp.experiments.figures import grouped
from rcpsp.experiments.presets import Preset
from rcpsp.experiments.task import Run, Task, is_sound
from rcpsp.golden import paper
from rcpsp.golden.bounds import golden_rows
from rcpsp.golden.catalogue import read_rows
from rcpsp.golden.evidence import evidence_of
from rcpsp.instances.resolver import Resolver
from rcpsp.model.errors import RcpspError
from rcpsp.solvers.options import Options

IPS, GAS = ("ip1", "ip2"), ("ga-perm", "ga-float")


class Conclusion(NamedTuple):
    """A conclusion of the paper. ``agrees`` is None if the tables that were run do not bear on it."""

    claim: str
    agrees: bool | None
    evidence: str


def _tasks(numeral: str, preset: Preset, limits: Options, resolver: Resolver, rows: Sequence[int]) -> Iterator[Task]:
    """Yield the paper's runs: plain IPs, and GAs with its settings and its stop at the known optimum."""
    is_spread = numeral == "III"
    limits = replace(
        limits,
        plain=True,
        time_limit=None if is_spread else preset.time_limit,
        max_schedules=preset.max_schedules if is_spread else None,
    )
    for row in read_rows(paper.TABLES[numeral]):
        if rows and int(row["row"]) not in rows:
            continue
        subject, known = resolver.of_label(row["instance"], needs_project=True), golden_rows()[row["instance"]]
        if subject.key != known.fingerprint:
            raise RcpspError(f"the file named {known.instance} is not PSPLIB's instance. Check --instances.")
        for method in GAS if is_spread else IPS + GAS:
            for seed in range(preset.runs if is_spread else 1):
                target = known.lower_bound if known.optimal and method in GAS else None
                options = replace(limits, method=method, seed=limits.seed + seed, target=target)
                yield Task(method=method, subject=subject, options=options, timeout=default_timeout(options))


def reproduce(
    preset: Preset,
    limits: Options,
    resolver: Resolver,
    folder: Path,
    place: Workers,
    numerals: Sequence[str],
    rows: Sequence[int],
) -> Reproduction:
    """Run each table as a campaign of its own, in a subfolder."""
    tasks = {
        numeral: list(_tasks(numeral, preset, limits, resolver, rows))
        for numeral in paper.TABLES
        if numeral in numerals
    }
    if not any(tasks.values()):
        raise RcpspError("these tables have none of these rows.")
    runs = {
        numeral: run_campaign(
            planned, folder / paper.TABLES[numeral].removeprefix("paper_"), place, f"Table {numeral}"
        ).runs[-len(planned) :]
        for numeral, planned in tasks.items()
        if planned
    }
    return Reproduction(preset, runs)


@dataclass(frozen=True)
class Reproduction:
    preset: Preset
    runs: dict[str, list[Run]]

    @property
    def all_runs(self) -> list[Run]:
        return [run for runs in self.runs.values() for run in runs]

    @property
    def hardware(self) -> list[dict[str, Any]]:
        return list({str(run["hardware"]): run["hardware"] for run in self.all_runs}.values())

    @property
    def backends(self) -> list[str]:
        return sorted({run["backend"] for run in self.all_runs if run["backend"]})

    def rows(self, numeral: str) -> list[dict[str, Any]]:
        """Return the rows, with ``ours`` beside ``printed``. An IP's times are None unless it proved the optimum."""
        by_instance, rows = grouped(self.runs.get(numeral, ()), lambda run: run["instance"]), []
        for printed in read_rows(paper.TABLES[numeral]):
            if runs := by_instance.get(printed["instance"]):
                columns = paper.SPREAD_COLUMNS if numeral == "III" else paper.RUN_COLUMNS
                ours = _spread(runs) if numeral == "III" else _single_runs(runs)
                row = {"row": int(printed["row"]), "instance": printed["instance"]}
                rows.append({**row, "printed": {column: printed[column] for column in columns}, "ours": ours})
        return rows

    def median_excess(self) -> dict[str, float]:
        """Return the mean percentage by which our medians for Table III exceed the paper's."""
        excess = {}
        for ga in paper.PRINTED_GAPS:
            pairs = [(row["ours"][f"{ga}_median"], row["printed"][f"{ga}_median"]) for row in self.rows("III")]
            if values := [100 * (ours / float(printed) - 1) for ours, printed in pairs if ours]:
                excess[ga] = round(fmean(values), 2)
        return excess

    def conclusions(self) -> list[Conclusion]:
        judges = {
            "Formulation 1 is faster than formulation 2": self._first_is_faster,
            "Both formulations solve the same instances": self._same_instances,
            "The permutation GA beats the floating-point GA": self._permutation_wins,
            "The GAs reach every j30 optimum": self._j30_optima,
            "IP fails more often at 90 activities than at 30": self._harder_at_90,
        }
        return [
            Conclusion(claim, *(judge() or (None, "the runs made do not bear on it")))
            for claim, judge in judges.items()
        ]

    def _proved(self, method: str, numerals: Sequence[str] = ("I", "II")) -> dict[str, float]:
        runs = (run for numeral in numerals for run in self.runs.get(numeral, ()))
        return {run["instance"]: run["seconds"] for run in runs if run["method"] == method and _is_proved(run)}

    def _first_is_faster(self) -> tuple[bool, str] | None:
        """Compare two methods' times. A run that proved nothing is the slower, or giving up would pay."""
        first, second = map(self._proved, IPS)
        either = first.keys() | second.keys()
        if not either:
            return None
        faster = {name for name in either if first.get(name, inf) < second.get(name, inf)}
        both = first.keys() & second.keys()
        evidence = (
            f"ip1 was faster on {len(faster)} of the {len(either)} instances that either proved, "
            f"and on {len(faster & both)} of the {len(both)} that both did"
        )
        return 2 * len(faster) > len(either), evidence

    def _same_instances(self) -> tuple[bool, str] | None:
        first, second = (set(self._proved(ip)) for ip in IPS)
        evidence = (
            f"both proved {len(first & second)}, ip1 alone {len(first - second)}, ip2 alone {len(second - first)}"
        )
        return (first == second, evidence) if first | second else None

    def _permutation_wins(self) -> tuple[bool, str] | None:
        numeral, suffix = ("III", "_median") if "III" in self.runs else ("II", "")
        pairs = [(row["ours"][f"ga_perm{suffix}"], row["ours"][f"ga_float{suffix}"]) for row in self.rows(numeral)]
        differences = [first - second for first, second in pairs if first and second]
        wins, losses = sum(value < 0 for value in differences), sum(value > 0 for value in differences)
        evidence = f"in Table {numeral} it was better on {wins} and worse on {losses} of {len(differences)} instances"
        return (wins > losses, evidence) if differences else None

    def _j30_optima(self) -> tuple[bool, str] | None:
        rows = [row["ours"] for row in self.rows("I")]
        by_perm, by_float = (sum(row[ga] == row["optimum"] for row in rows) for ga in ("ga_perm", "ga_float"))
        evidence = f"ga-perm reached {by_perm} and ga-float {by_float} of {len(rows)}"
        return (by_perm == by_float == len(rows), evidence) if rows else None

    def _harder_at_90(self) -> tuple[bool, str] | None:
        runs_at_30, runs_at_90 = (len(IPS) * len(self.rows(numeral)) for numeral in ("I", "II"))
        if not (runs_at_30 and runs_at_90):
            return None
        open_at_30 = runs_at_30 - sum(len(self._proved(ip, ["I"])) for ip in IPS)
        open_at_90 = runs_at_90 - sum(len(self._proved(ip, ["II"])) for ip in IPS)
        evidence = f"{open_at_30} of {runs_at_30} IP runs ended unproved at 30, and {open_at_90} of {runs_at_90} at 90"
        return open_at_90 / runs_at_90 > open_at_30 / runs_at_30, evidence

    def to_dict(self) -> dict[str, Any]:
        return {
            "settings": self.preset._asdict(),
            "hardware": self.hardware,
            "backends": self.backends,
            "tables": {numeral: self.rows(numeral) for numeral in self.runs},
            "median_excess": self.median_excess(),
            "conclusions": [conclusion._asdict() for conclusion in self.conclusions()],
            "discrepancies": list(printed_discrepancies()),
            "table2_optima": printed_optima(),
        }


def _is_proved(run: Run) -> bool:
    return is_sound(run) and run["status"] == "optimal"


def _single_runs(runs: Sequence[Run]) -> dict[str, Any]:
    known = golden_rows()[runs[0]["instance"]]
    ours: dict[str, Any] = {"optimum": known.upper_bound if known.optimal else None}
    for run in runs:
        name = run["method"].replace("-", "_")
        if run["method"] in IPS:
            presolve = run["presolve_seconds"] if _is_proved(run) else None
            ours |= {f"{name}_presolve": presolve, f"{name}_solve": run["solve_seconds"] if _is_proved(run) else None}
        else:  # as in the paper, the time at which the best was found
            found = run["convergence"][-1][0] if is_sound(run) else None
            ours |= {name: run["makespan"] if is_sound(run) else None, f"{name}_seconds": found}
    return ours


def _spread(runs: Sequence[Run]) -> dict[str, Any]:
    ours = {}
    for method, group in grouped(runs, lambda run: run["method"].replace("-", "_")).items():
        makespans = [run["makespan"] for run in group if is_sound(run)]
        for name, figure in (("best", min), ("median", median), ("worst", max)):
            ours[f"{method}_{name}"] = figure(makespans) if makespans else None
    return ours


def printed_discrepancies() -> Iterator[str]:
    """Yield the tables' discrepancies, computed afresh from the printed cells and today's bounds."""
    for numeral in ("I", "II"):
        rows_by_remark: dict[str, list[str]] = {}
        for row in read_rows(paper.TABLES[numeral]):
            for remark in paper.discrepancies(numeral, row, golden_rows()[row["instance"]]):
                rows_by_remark.setdefault(remark, []).append(row["row"])
        for remark, rows in rows_by_remark.items():
            yield f"Table {numeral}, {'rows' if len(rows) > 1 else 'row'} {', '.join(rows)}: {remark}"
    for ga, printed in paper.PRINTED_GAPS.items():
        gaps = paper.missed_gaps(read_rows(paper.TABLES["II"]), ga)
        yield f"The text's {printed}% for {ga} is its mean gap over {len(gaps)} misses in Table II: {fmean(gaps):.2f}%"


def printed_optima() -> dict[str, list[int]]:
    """Return the rows of Table II, by what our own schedules and certified bounds say of the printed optimum."""
    rows: dict[str, list[int]] = {"proved": [], "refuted": [], "open": []}
    for row in read_rows(paper.TABLES["II"]):
        ours, printed = evidence_of("j90")[row["instance"]], int(row["optimum"].rstrip("*"))
        if ours.certified_bound == printed == ours.makespan:
            rows["proved"].append(int(row["row"]))
        elif ours.certified_bound <= printed <= (ours.makespan or printed):
            rows["open"].append(int(row["row"]))
        else:
            rows["refuted"].append(int(row["row"]))
    return rows
