import re
import shlex

import pytest

from rcpsp import write_project
from tests.samples import BRIDGE, random_project, write


@pytest.fixture
def audit(cli):
    return lambda *arguments: cli("audit", *arguments, "--json")


@pytest.fixture
def projects():
    """The bridge and six projects of benchmark size, in the folder i."""
    made = {"bridge": BRIDGE} | {f"site{letter}": random_project(30, seed) for seed, letter in enumerate("abcdef")}
    for name, project in made.items():
        write_project(project, write(f"i/{name}.rcp", ""))
    return made


@pytest.fixture
def audited(audit, projects):
    """The JSON report on a folder with these files."""

    def call(files, *flags):
        for name, content in files.items():
            write(f"r/{name}", content)
        return audit("r", "--instances", "i", *flags).json

    return call


@pytest.fixture
def hint():
    """The first flag that a reason offers, with its value."""
    return lambda reason: shlex.split(re.search(r"--(?!instances)[\w-]+ ('[^']*'|\S*[^\s.;,])", reason)[0])
