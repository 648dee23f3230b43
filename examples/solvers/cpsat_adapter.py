"""OR-Tools CP-SAT, as a Python function: `python cpsat_adapter.py`, or `pytest cpsat_adapter.py`."""

from ortools.sat.python import cp_model

from rcpsp.testing import verify


def solve(project):
    model, horizon = cp_model.CpModel(), sum(project.durations)
    starts = [model.new_int_var(0, horizon, "") for _ in project.durations]
    end = model.new_int_var(0, horizon, "")
    for start, duration, successors in zip(starts, project.durations, project.successors, strict=True):
        for later in (end, *(starts[successor] for successor in successors)):
            model.add(start + duration <= later)
    timed = [activity for activity, duration in enumerate(project.durations) if duration]
    intervals = [model.new_fixed_size_interval_var(starts[j], project.durations[j], "") for j in timed]
    for resource, capacity in enumerate(project.capacities):
        model.add_cumulative(intervals, [project.demands[j][resource] for j in timed], capacity)
    model.minimize(end)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return {"status": "infeasible"}
    return {
        "starts": [solver.value(start) for start in starts],
        "makespan": solver.value(end),
        "lower_bound": solver.best_objective_bound,
        "status": "optimal" if status == cp_model.OPTIMAL else "feasible",
    }


def test_cpsat():
    print(verify(solve, also=["infeasible"]).checks)


if __name__ == "__main__":
    test_cpsat()
