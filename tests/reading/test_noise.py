"""True results among generated files that are no results: the findings stay exactly the same."""

import json
import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rcpsp import audit_files, write_project
from rcpsp.instances.project_files import format_project
from tests.samples import decoded, pairs, random_project, spaced, write


def rows(lines, random, heading):
    separator = random.choice([" ", ",", "\t", ";"])
    top = [heading.split()] if random.random() < 0.5 else []
    return "".join(spaced(line, separator) + "\n" for line in [*top, *lines])


def arcs(project, random):
    first = random.randint(0, 1)
    return rows(
        [(j + first, k + first) for j, after in enumerate(project.successors) for k in after], random, "from to"
    )


def adjacency(project, random):
    return "".join(f"{j + 1}: {spaced(k + 1 for k in after)}\n" for j, after in enumerate(project.successors))


def features(project, random):
    windows, count = project.time_windows(random.choice([None, project.critical_path])), project.num_activities
    depth = [0] * count
    for j in project.topological_order:
        depth[j] = max((depth[i] + 1 for i in project.predecessors[j]), default=0)
    columns = {
        "duration": project.durations,
        "demand": [needs[0] for needs in project.demands],
        "degree": list(map(len, project.successors)),
        "level": depth,
        "LS": windows.latest_start,
        "LF": windows.latest_finish,
        "EF": windows.earliest_finish,
        "slack": [late - early for early, late in zip(windows.earliest_start, windows.latest_start, strict=True)],
        "score": [random.randint(0, 60) for _ in range(count)],
        "key": [round(random.random(), 3) for _ in range(count)],
    }
    chosen = random.sample(sorted(columns), random.randint(1, 4))
    if random.random() < 0.3:
        return rows([columns[name] for name in chosen], random, "")
    return rows(
        list(zip(range(1, count + 1), *map(columns.get, chosen), strict=True)), random, spaced(["job", *chosen])
    )


def trace(project, random):
    steps = random.choice([project.num_activities, random.randint(3, 70)])
    values = sorted((random.randint(1, 90) for _ in range(steps)), reverse=True)
    return random.choice(
        [
            rows(list(enumerate(values)), random, "iteration makespan"),
            "".join(f"generation {step}: best makespan = {value}\n" for step, value in enumerate(values)),
            "".join(json.dumps({"step": step, "makespan": value}) + "\n" for step, value in enumerate(values)),
            spaced(values, "\n"),
        ]
    )


def settings(project, random):
    keys = ["population", "seed", "time_limit", "max_generations", "target_makespan", "horizon", "elite", "tenure"]
    chosen = {key: random.randint(0, 100) for key in random.sample(keys, 4)}
    return random.choice([json.dumps(chosen), "".join(f"{key} = {value}\n" for key, value in chosen.items())])


def instance(project, random):
    text = format_project(project, random.choice(["sm", "rcp", "dzn", "json"]))
    return text.replace("\n", " 7\n", random.randint(0, 1))


def findings(folder):
    entries = audit_files(folder / "theirs", instances=folder / "instances").entries
    return [(Path(entry.source).name, entry.line, entry.findings) for entry in entries if entry.findings]


MAKERS = [arcs, adjacency, features, trace, settings, instance]


@pytest.mark.full
@given(st.integers(0, 10**6), st.lists(st.sampled_from(MAKERS), min_size=6, max_size=12))
def test_files_that_are_no_results_change_no_finding(seed, makers):
    random = Random(seed)
    projects = {name: random_project(30, random.randrange(999)) for name in ("alpha", "beta", "gamma")}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, project in projects.items():
            write_project(project, write(folder / "instances" / f"{name}.rcp", ""))
        broken = decoded(projects["beta"])
        broken[-2] = 0
        write(folder / "theirs/results/alpha.txt", pairs(decoded(projects["alpha"])))
        write(folder / "theirs/results/beta.txt", pairs([*broken[:-1], broken[-1] - 1]))
        write(folder / "theirs/table.csv", "instance,makespan\ngamma,2\nj301_1,43\n")
        expected = findings(folder)
        assert [name for name, _, _ in expected] == ["beta.txt", "table.csv"]
        for number, make in enumerate(makers):
            name = random.choice(list(projects))
            place, suffix = random.choice(["results", "data", "."]), random.choice([".txt", ".csv", ".log", ".dat"])
            write(folder / "theirs" / place / f"{name}_x{number}{suffix}", make(projects[name], random))
        assert findings(folder) == expected
