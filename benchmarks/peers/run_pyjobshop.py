"""The peer's side: PyJobShop on CP-SAT, one thread and one second for each `.sm` file given."""

import json
import math
import sys
from pathlib import Path

import pyjobshop

makespans = {}
for path in map(Path, sys.argv[1:]):
    data = pyjobshop.read(path, instance_format="psplib")
    objective = pyjobshop.solve(data, solver="ortools", time_limit=1, num_workers=1, display=False).objective
    makespans[path.stem] = objective if math.isfinite(objective) else None
print(json.dumps(makespans))
