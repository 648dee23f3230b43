"""Checking and auditing, beside discrete-optimization."""

import compileall
import sys
import tempfile
import zipfile
from itertools import accumulate
from pathlib import Path

from common import RCPSP, data_folder, fastest, output_of, peak_megabytes, peer_command, process_seconds, report
from generated import large_project

import rcpsp
from rcpsp import check, write_project
from rcpsp.audit.auditor import audit_paths
from rcpsp.audit.options import AuditOptions


def against_the_peer(folder: Path) -> None:
    results = data_folder() / "ghent" / "J120_BKS.csv"
    zipfile.ZipFile(data_folder() / "psplib" / "j120.sm.zip").extractall(folder)
    entries = [entry for entry in audit_paths([results], AuditOptions(instances=(folder,))).entries if entry.starts]
    ours = fastest(lambda: [check(entry.subject.project, entry.starts) for entry in entries], 50) / len(entries)
    theirs = output_of(peer_command("discrete-optimization", "satisfy", folder, results))["satisfy"]
    report(
        "checking j120, times faster", theirs / ours, at_least=20, detail=f"{ours * 1e6:.0f} us, {theirs * 1e6:.0f} us"
    )

    audit = peer_command("discrete-optimization", "audit", folder, results)
    assert output_of(audit)["feasible"] == len(entries) == 483
    ours, theirs = process_seconds([*RCPSP, "audit", results, "--instances", folder], audit, repeats=4)
    report("auditing J120_BKS, times faster", theirs / ours, at_least=5, detail=f"{ours:.2f} s, {theirs:.2f} s")

    schedule = folder / "schedule.txt"
    schedule.write_text(str(list(entries[0].starts)))
    commands = [*RCPSP, "check", folder / "j1201_1.sm", schedule], [sys.executable, "-c", "import numpy"]
    ours, numpy = process_seconds(*commands, repeats=20)
    report("cold check over import numpy", ours / numpy, at_most=2, detail=f"{ours * 1e3:.0f} ms, {numpy * 1e3:.0f} ms")


def check_command(folder: Path, activities: int, unit: int = 1) -> list:
    project = large_project(activities, unit)
    instance, schedule = (folder / f"{activities}-{unit}.{suffix}" for suffix in ("sm", "sol"))
    write_project(project, instance)
    starts = accumulate(project.durations[:-1], initial=0)
    schedule.write_text("".join(f"{number} {start}\n" for number, start in enumerate(starts, 1)))
    return [*RCPSP, "check", instance, schedule]


def scaling(folder: Path) -> None:
    commands = [check_command(folder, *size) for size in ((10_000,), (100_000,), (100_000, 10**9))]
    small, large, long = process_seconds(*commands, repeats=4)
    report("100,000 activities over 10,000", large / small, at_most=15, detail=f"{large:.2f} s, {small:.2f} s")
    report("100,000 activities, MB", peak_megabytes(commands[1]), at_most=500)
    # The files grow, since every time has nine more digits.
    report("durations times 10^9 over plain", long / large, at_most=1.2, detail=f"{long:.2f} s")


if __name__ == "__main__":
    compileall.compile_dir(Path(rcpsp.__file__).parent, quiet=1)  # as pip does, and did for the peer
    with tempfile.TemporaryDirectory() as scratch:
        against_the_peer(Path(scratch))
        scaling(Path(scratch))
