"""What docs/architecture.md says about imports."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.samples import BRIDGE_FILE, EXAMPLES, ROOT

PACKAGE = ROOT / "rcpsp"
MODULES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
HEAVY = ("numba", "numpy", "pandas", "pandera", "hypothesis", "highspy", "gurobipy", "ortools", "scipy", "jinja2")


def imports(module):
    """Also those inside functions, but not those for the type checker alone."""
    tree = ast.parse(MODULES[module].read_text(encoding="utf-8"))
    tree.body = [node for node in tree.body if "TYPE_CHECKING" not in ast.dump(getattr(node, "test", ast.Pass()))]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from {alias.name for alias in node.names} & MODULES.keys()
        elif isinstance(node, ast.ImportFrom):
            yield from {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)} & MODULES.keys()


def reachable(module):
    found = {module}
    while more := {other for known in found for other in imports(known)} - found:
        found |= more
    return found


def test_there_is_no_import_cycle():
    assert len(list(TopologicalSorter({module: set(imports(module)) for module in MODULES}).static_order())) > 50


def test_the_checker_stands_alone():
    assert reachable("rcpsp.judge.schedule_checker") == {
        "rcpsp.judge.schedule_checker",
        *(
            f"rcpsp.model.{name}"
            for name in ("answer", "project", "packed_loads", "errors", "modes", "lags", "validation")
        ),
    }


def test_the_proof_checker_stands_alone():
    assert {name.split(".")[1] for name in reachable("rcpsp.judge.proof_checker") - {"rcpsp.judge.proof_checker"}} == {
        "model"
    }


BELOW_THE_AUDIT = {"model", "judge", "system", "inputs", "golden", "instances", "results", "adapters", "solvers"}
MAY_IMPORT = {
    "model": set(),
    "judge": {"model"},
    "system": {"model"},
    "inputs": {"model"},
    "golden": {"model", "inputs"},
    "instances": {"model", "inputs", "system", "golden"},
    "results": BELOW_THE_AUDIT - {"solvers", "adapters"},
    "adapters": BELOW_THE_AUDIT - {"solvers"},
    "audit": BELOW_THE_AUDIT,
    "testing": BELOW_THE_AUDIT | {"pytest_plugin"},
    "experiments": BELOW_THE_AUDIT | {"audit"},
}


@pytest.mark.parametrize("room", MAY_IMPORT)
def test_a_room_knows_only_those_before_it(room):
    used = {
        other.split(".")[1] for module in MODULES if module.startswith(f"rcpsp.{room}.") for other in imports(module)
    }
    assert used - {room} <= MAY_IMPORT[room]


def test_solvers_never_reach_the_golden_tables():
    used = {other for module in MODULES if module.startswith("rcpsp.solvers") for other in imports(module)}
    assert {name.split(".")[1] for name in used} == {"solvers", "model", "judge", "system"}


@pytest.mark.parametrize(
    "arguments", [["check", BRIDGE_FILE, EXAMPLES / "audit" / "bridge_right.sol"], ["audit", EXAMPLES / "audit"]]
)
def test_checking_loads_nothing_heavy(arguments):
    program = f"import sys, rcpsp.cli; rcpsp.cli.run(sys.argv[1:]); print([m for m in {HEAVY} if m in sys.modules])"
    printed = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True).stdout
    assert "verified" in printed.lower()
    assert printed.endswith("\n[]\n")


def within(modules, *packages):
    return {module for module in modules if f"{module}.".startswith(tuple(f"rcpsp.{it}." for it in packages))}


@pytest.mark.parametrize("module", ["rcpsp.results.reader", "rcpsp.results.placing"])
def test_the_reader_knows_no_drafter_checker_or_bound(module):
    bounds = (
        "golden.bounds",
        "golden.evidence",
        "instances.resolver",
        "results.bound_tables",
        "results.lookup",
        "audit",
    )
    assert all(within(MODULES, package) for package in ("results.drafting", "judge", *bounds))
    assert within(imports(module), *bounds) == set()
    assert within(reachable(module), "results.drafting", "judge") == set()


def test_sources_know_no_drafter_or_checker():
    sources = within(MODULES, "results.sources")
    assert len(sources) > 5
    assert within({it for module in sources for it in reachable(module)}, "results.drafting", "judge") == set()


def test_loading_the_pytest_plugin_imports_nothing_heavy():
    code = f"import sys, rcpsp.pytest_plugin; sys.exit(bool(set({HEAVY}) & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
