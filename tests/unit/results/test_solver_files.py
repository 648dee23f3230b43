# ruff: noqa: E501 (each sample reads best on one line)
"""MIP solutions, MiniZinc's stream, notebooks, YAML and nested runs, each with a right and a wrong schedule."""

import json
from itertools import product

import pytest

from tests.samples import BRIDGE, BRIDGE_FILE, LATE, OPTIMAL, OVERLOADED, kinds, pairs, write

PERIODS = range(11)
VARIABLES = {
    "starts": lambda s: {(j,): start for j, start in enumerate(s, 1)},
    "starts from 0": lambda s: {(j,): start for j, start in enumerate(s)},
    "pulse at the start": lambda s: {(j, t): int(t == s[j]) for j in range(8) for t in PERIODS},
    "pulse at the finish": lambda s: {(j + 1, t): int(t == s[j] + BRIDGE.durations[j]) for j in range(8) for t in PERIODS},
    "period first": lambda s: {(t, j + 1): int(t == s[j]) for j in range(8) for t in PERIODS},
    "one mode": lambda s: {(j + 1, 1, t): int(t == s[j]) for j in range(8) for t in PERIODS},
    "started by": lambda s: {(j, t): int(t >= s[j]) for j in range(8) for t in PERIODS},
    "started before": lambda s: {(j, t): int(t > s[j]) for j in range(8) for t in PERIODS},
}  # fmt: skip


def listed(template, values, separator="_", zeros=True):
    family = "start" if len(next(iter(values))) == 1 else "x"
    return "".join(
        template.format(family=family, index=separator.join(map(str, indices)), value=value, row=row)
        for row, (indices, value) in enumerate(values.items())
        if value or zeros
    )


SOLVERS = {
    "gurobi": lambda v, z: f"# Solution for model m\n# Objective value = {z}\n" + listed("{family}[{index}] {value}\n", v, ","),
    "scip": lambda v, z: f"solution status: solution limit reached\nobjective value:    {z}\n"
    + listed("{family}_{index}      {value} \t(obj:0)\n", v, zeros=False),
    "cbc": lambda v, z: f"Stopped on time - objective value {z}.00000000\n"
    + listed("  {row} {family}_{index}     {value}     0\n", v, zeros=False),
    "cplex": lambda v, z: f'<?xml version = "1.0"?>\n<CPLEXSolution version="1.2">\n <header\n   objectiveValue="{z}"/>\n <variables>\n'
    + listed('  <variable name="{family}#{index}" index="{row}" value="{value}"/>\n', v, "#") + " </variables>\n</CPLEXSolution>\n",
    "highs": lambda v, z: f"Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective {z}\n# Columns {len(v)}\n"
    + listed("{family}({index}) {value}\n", v, ",") + "# Rows 2\nx(1,1) 5\nx(1,2) 6\n",
}  # fmt: skip


def both_verdicts(cli, name, writer):
    good, bad = (cli("check", BRIDGE_FILE, write(name, writer(s)), "--json").json for s in (OPTIMAL, OVERLOADED))
    assert (good["verdict"], good["makespan"], good["claims"]["makespan"]) == ("verified", 8, 8), good
    assert kinds(bad) == ["resource"] * 3, bad


@pytest.mark.parametrize(("solver", "variables"), list(product(SOLVERS, VARIABLES)))
def test_mip_solutions(cli, solver, variables):
    both_verdicts(cli, "m.sol", lambda s: SOLVERS[solver](VARIABLES[variables](s), s[-1]))


@pytest.mark.parametrize("opening", ["Optimal - objective value 9", "solution status: optimal solution found\nobjective value: 9", "Model status\nOptimal\n# Primal solution values\nObjective 9"])  # fmt: skip
def test_a_mip_solvers_optimal_is_a_claim(cli, opening):
    text = f"{opening}\n" + listed("{family}_{index} {value}\n", VARIABLES["starts"](LATE))
    assert cli("check", BRIDGE_FILE, write("m.sol", text), "--json").json["claims"]["status"] == "optimal"


def stream(*messages):
    return "".join(json.dumps(message) + "\n" for message in messages)


def solution(starts):
    return {"type": "solution", "output": {"json": {"s": starts, "_objective": starts[-1]}}}


OTHERS = {
    "m.jsonl": lambda s: stream(solution(LATE), solution(s), {"type": "statistics", "statistics": {"nodes": 3}}),
    "n.ipynb": lambda s: json.dumps(
        {"cells": [{"source": ["makespan = 1"], "outputs": [{"name": "stdout", "text": [f"Makespan: {s[-1]}\n", pairs(s)]}]}]}
    ),
    "y.yaml": lambda s: f"makespan: {s[-1]}\ntasks:\n" + "".join(f"  - id: {j}\n    start: {t}\n" for j, t in enumerate(s)),
    "y.txt": lambda s: f"makespan: {s[-1]}\nstarts:\n" + "".join(f"- {t}\n" for t in s),
    "p.txt": lambda s: str({"makespan": s[-1], "schedule": {j: {"start": t} for j, t in enumerate(s, 1)}}),
    "t.txt": lambda s: f"makespan {s[-1]}\n" + "".join(f"t={t}: start jobs {[j + 1 for j in range(8) if s[j] == t]}\n" for t in sorted(set(s))),
    "r.json": lambda s: json.dumps(
        {"settings": {"value": 3}, "history": [{"params": {"objective": 1}, "objective": s[-1], "log": f"starts = {s}"}]}
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", OTHERS)
def test_other_containers(cli, name):
    both_verdicts(cli, name, OTHERS[name])


def test_the_streams_status_is_a_claim(cli):
    text = stream(solution(OPTIMAL), {"type": "status", "status": "OPTIMAL_SOLUTION"})
    assert cli("check", BRIDGE_FILE, write("m", text), "--json").json["claims"]["status"] == "optimal"
    assert "line 3" in cli("check", BRIDGE_FILE, write("m", text + '{"type": "sol')).err


def test_yaml_runs_nothing_and_does_not_explode(cli):
    bomb = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(30))
    assert "aliases" in cli("check", BRIDGE_FILE, write("b.yaml", bomb)).err
    assert cli("check", BRIDGE_FILE, write("b.yaml", "starts: !!python/object/apply:os.abort []")).code == 2
