"""Is this RCPSP result right?

The names in ``__all__``, and those of ``rcpsp.testing``, are the public interface. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rcpsp.api import audit_files, audit_records, bench, check_file, compare, load_results
from rcpsp.instances.project_files import read_project, write_project
from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.answer import Answer, Finding
from rcpsp.model.errors import InputError, InvalidProjectError, RcpspError, SolverError
from rcpsp.model.lags import Lag
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project

if TYPE_CHECKING:
    from rcpsp.results.certificate_files import ProofCheck, check_proof
    from rcpsp.solvers.api import solve
    from rcpsp.solvers.options import GeneticSettings, Result
    from rcpsp.solvers.proving import Proof, prove

# Imported on first use, since checking a schedule needs none of them and should start quickly.
_MODULE_OF = {
    "ProofCheck": "results.certificate_files",
    "check_proof": "results.certificate_files",
    "solve": "solvers.api",
    "GeneticSettings": "solvers.options",
    "Result": "solvers.options",
    "Proof": "solvers.proving",
    "prove": "solvers.proving",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'rcpsp' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"rcpsp.{_MODULE_OF[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *_MODULE_OF})


__all__ = [
    "Answer",
    "Finding",
    "GeneticSettings",
    "InputError",
    "InvalidProjectError",
    "Lag",
    "Mode",
    "Project",
    "Proof",
    "ProofCheck",
    "RcpspError",
    "Result",
    "SolverError",
    "audit_files",
    "audit_records",
    "bench",
    "check",
    "check_file",
    "check_proof",
    "compare",
    "load_results",
    "makespan",
    "prove",
    "read_project",
    "solve",
    "write_project",
]
