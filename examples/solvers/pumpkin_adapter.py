"""rcpsp verify --format json -- python pumpkin_adapter.py {instance}

Every task goes to Pumpkin's cumulative constraint as it is. Version 0.5.0 can hang on a task of
duration 0 that has a demand, and `rcpsp verify` finds that. `--without zero-duration-demand` gets past it.
"""

import json
import sys
from pathlib import Path

from pumpkin_solver import Model, constraints, optimisation

project = json.loads(Path(sys.argv[1]).read_text())
activities, model = project["activities"], Model()
durations = [activity["duration"] for activity in activities]
horizon = sum(durations) + 1  # Pumpkin aborts on a cumulative whose tasks are all fixed, or use nothing
starts = {activity["name"]: model.new_integer_variable(0, horizon) for activity in activities}
end, tag = model.new_integer_variable(0, horizon), model.new_constraint_tag()

try:
    for activity in activities:
        finish = starts[activity["name"]].offset(activity["duration"])
        for later in (end, *(starts[successor] for successor in activity["successors"])):
            model.add_constraint(constraints.BinaryLessThanEqual(finish, later, tag))
    for resource in project["resources"]:
        demands = [activity["demands"].get(str(resource["name"]), 0) for activity in activities]
        if not any(demands):
            continue
        model.add_constraint(
            constraints.Cumulative(list(starts.values()), durations, demands, resource["capacity"], tag)
        )
except RuntimeError:  # Pumpkin's way to say that the constraints so far contradict each other
    print("status: unsatisfiable")
    sys.exit()

match model.optimise(end):
    case optimisation.OptimisationResult.Optimal(solution):
        print("status: optimal")
        print("starts:", [solution.int_value(start) for start in starts.values()])
    case optimisation.OptimisationResult.Unsatisfiable():
        print("status: unsatisfiable")
