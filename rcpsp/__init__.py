"""Is this RCPSP result right?

The names in ``__all__``, and those of ``rcpsp.testing``, are the public interface. All else is internal.
"""

from rcpsp.api import audit_files, audit_records, load_results
from rcpsp.instances.project_files import read_project, write_project
from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.answer import Answer, Finding
from rcpsp.model.errors import InputError, InvalidProjectError, RcpspError, SolverError
from rcpsp.model.project import Project
from rcpsp.solvers.api import solve
from rcpsp.solvers.options import GeneticSettings, Result

__all__ = [
    "Answer",
    "Finding",
    "GeneticSettings",
    "InputError",
    "InvalidProjectError",
    "Project",
    "RcpspError",
    "Result",
    "SolverError",
    "audit_files",
    "audit_records",
    "check",
    "load_results",
    "makespan",
    "read_project",
    "solve",
    "write_project",
]
