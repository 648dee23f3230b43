"""The examples in the README and the guides run, and print what they show. `...` stands for any text."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from rcpsp import read_project
from tests.samples import EXAMPLES, ROOT, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)
        )
    ]


@pytest.fixture(autouse=True)
def _examples():
    shutil.copytree(EXAMPLES, "examples")


@pytest.mark.matrix(every=5)
@pytest.mark.parametrize("block", blocks("console"))
def test_commands(cli, block):
    for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
        line, _, shown = step.partition("\n")
        program, *arguments = shlex.split(line)
        if program == "rcpsp":
            run = cli(*arguments)
            assert run.code != 2, run.err
            pattern = ".*".join(re.escape(part.strip()) for part in shown.split("..."))
            if arguments[0] == "verify":  # which resource a counterexample uses depends on Hypothesis's version
                pattern = re.sub(r"\d+", r"\\d+", pattern)
            assert re.fullmatch(pattern, run.out.strip(), re.S), run.out
        elif shutil.which(program):
            subprocess.run([program, *arguments], check=True)
        else:
            pytest.skip(f"needs {program}")


@pytest.mark.parametrize("block", blocks("python"))
def test_python(block):
    assert "assert" in block or "def test_" in block
    names = {}
    exec(block, names)
    for name, function in list(names.items()):
        if name.startswith("test_"):
            function()


@pytest.mark.parametrize("block", blocks("json"))
def test_projects(block):
    assert read_project(write("p.json", block)).critical_path > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    links = re.findall(r"\]\(([^)#]+)[)#]", page.read_text(encoding="utf-8"))
    assert [link for link in links if not Path(page.parent, link).exists()] == []
