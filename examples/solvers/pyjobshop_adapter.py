"""rcpsp verify --format json -- python pyjobshop_adapter.py {instance}"""

import json
import sys
from pathlib import Path

from pyjobshop import Model

project = json.loads(Path(sys.argv[1]).read_text())
model = Model()
resources = {str(resource["name"]): model.add_renewable(resource["capacity"]) for resource in project["resources"]}
tasks = {activity["name"]: model.add_task() for activity in project["activities"]}
for activity in project["activities"]:
    task, demands = tasks[activity["name"]], activity["demands"]
    model.add_mode(task, [resources[name] for name in demands], activity["duration"], list(demands.values()))
    for successor in activity["successors"]:
        model.add_end_before_start(task, tasks[successor])

result = model.solve(display=False, num_workers=1)
print("status:", result.status.value)
if result.best.tasks:
    print("makespan:", result.objective)
    print("starts:", [task.start for task in result.best.tasks])
