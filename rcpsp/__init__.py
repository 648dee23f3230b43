"""Is this RCPSP result right?

The names in ``__all__``, and those of ``rcpsp.testing``, are the public interface. All else is internal.
"""

from rcpsp.answer import Answer, Finding
from rcpsp.api import audit_files, load_results
from rcpsp.checker import check, makespan
from rcpsp.errors import InputError, InvalidProjectError, RcpspError, SolverError
from rcpsp.formats.instances import read_project, write_project
from rcpsp.project import Project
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
    "check",
    "load_results",
    "makespan",
    "read_project",
    "solve",
    "write_project",
]
