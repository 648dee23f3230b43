"""Projects of our own making, and small helpers, for all tests."""

import io
import os
import tarfile
import zipfile
from pathlib import Path
from random import Random

from hypothesis import settings

from rcpsp import Project, read_project
from rcpsp.model.serial_decoder import decode_list

ROOT = Path(__file__).parent.parent
STRIDE = 1 if os.environ.get("RCPSP_EVERY_INSTANCE") else 40
EXAMPLES = ROOT / "examples"
BRIDGE_FILE = EXAMPLES / "audit" / "bridge.rcp"
BRIDGE = read_project(BRIDGE_FILE)
HOUSE = read_project(EXAMPLES / "house.json")

# For BRIDGE, whose critical path is 6, whose work bound is 7 and whose optimum is 8.
OPTIMAL = [0, 2, 0, 0, 5, 4, 7, 8]
LATE = [0, 2, 0, 0, 5, 4, 8, 9]
OVERLOADED = [0, 2, 0, 0, 5, 3, 6, 7]


def write(name, content, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def pairs(starts, first=1, separator=" "):
    return "".join(f"{number}{separator}{start}\n" for number, start in enumerate(starts, first))


def kinds(entry):
    return [finding["kind"] for finding in entry["findings"]]


def random_project(activities, seed=0, *, resources=4, longest=10, capacity=15):
    """Shaped like PSPLIB's, and about as hard."""
    random = Random(seed)
    return Project(
        durations=[random.randint(1, longest) for _ in range(activities)],
        successors=[
            [after for after in (j + random.randint(1, 30) for _ in range(2)) if after < activities]
            for j in range(activities)
        ],
        demands=[[random.randint(0, 2 * capacity // 3) for _ in range(resources)] for _ in range(activities)],
        capacities=[capacity] * resources,
    ).with_dummies()


def zipped(files, compression=zipfile.ZIP_STORED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


def decoded(project, seed=0):
    """A feasible schedule, as a heuristic would make it."""
    order = list(range(project.num_activities))
    Random(seed).shuffle(order)
    return decode_list(project, order)


def spaced(values, separator=" "):
    return separator.join(map(str, values))


# For properties that run every solver on each example.
SOME = settings(max_examples=settings().max_examples // 3)
FEW = settings(max_examples=settings().max_examples // 20)
