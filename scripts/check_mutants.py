"""After `mutmut run`: fail unless tests/surviving_mutants.txt explains every mutant that was not killed."""

import re
import subprocess
import sys
from pathlib import Path


def mutmut(*arguments: str) -> list[str]:
    return subprocess.run(["mutmut", *arguments], check=True, capture_output=True, text=True).stdout.splitlines()


lines = (Path(__file__).parent.parent / "tests" / "surviving_mutants.txt").read_text().splitlines()
patterns = [line.partition("  # ")[0] for line in lines if not line.startswith("#")]
survivors = [line.split(":")[0].strip() for line in mutmut("results") if not line.endswith("timeout")]
unexplained = 0
for name in survivors:
    mutated = "\n".join(line for line in mutmut("show", name) if line.startswith("+ "))
    if not any(re.search(pattern, mutated) for pattern in patterns):
        unexplained += 1
        print(name, mutated, sep="\n")
print(f"{len(survivors)} mutants survive, {unexplained} of them unexplained")
sys.exit(unexplained > 0)
