"""Faults for our own solvers, as edits of the source. `benchmarks/own_faults.py` runs `rcpsp verify` on each."""

STEADY, HYBRID = (f"solvers/ga/{name}.py" for name in ("steady_state", "hybrid"))
_CROSSING = "_cross(population, mother, father, child)\n"
_BREEDING = "_breed(network, population, direction)\n"

# Each is a list of (file, old text, new text).
FAULTS = {
    "random sampling in all three GAs": [
        (STEADY, _CROSSING, "_randomise(population, child)\n"),
        (HYBRID, _BREEDING, "random_permutation(population.generator, population.listed)\n"),
        (HYBRID, "\n_LONGEST_RUN =", "\nfrom rcpsp.solvers.ga.steady_state import random_permutation\n_LONGEST_RUN ="),
    ],
    "random sampling in ga-float": [
        (
            STEADY,
            "discrete_crossover(generator, priorities[mother], priorities[father], priorities[child])",
            "random_priorities(generator, priorities[child])",
        )
    ],
    "biased sampling in ga-hybrid": [(HYBRID, _BREEDING, "_seed(population, direction, _SEEDING_NOISE)\n")],
    "no selection": [
        (STEADY, "if makespans[first] > makespans[worst]", "if False"),
        (STEADY, "if makespans[second] > makespans[worst]", "if False"),
    ],
    "reversed selection": [
        (STEADY, "makespans[first] > makespans[worst]", "makespans[first] < makespans[worst]"),
        (STEADY, "makespans[second] > makespans[worst]", "makespans[second] < makespans[worst]"),
    ],
    "reversed choice of a parent in ga-hybrid": [(HYBRID, "direction, rival, mother)", "direction, mother, rival)")],
    "dead discrete crossover": [(STEADY, "child[gene] = one if coins & 1 else other", "child[gene] = one")],
    "dead slice crossover": [(STEADY, "begin, end = min(one, other), max(one, other) + 1", "begin, end = 0, count")],
    "dead window crossover": [(HYBRID, "mothers_times[activity] < begin", "True")],
    "dead swap mutation": [(STEADY, "    child[one], child[other] = child[other], child[one]\n", "")],
    "best lost from the hybrid's population": [
        (HYBRID, "return rival if makespan - makespans[rival] <= allowance else -1", "return rival")
    ],
    "best lost from the answer": [
        (
            "solvers/ga/search.py",
            "            self.schedules += made\n",
            "            self.schedules += made\n            self.best = self._starts.tolist()\n",
        )
    ],
    "invalid cut": [
        (
            "solvers/bounds.py",
            "cuts.append(clique)",
            "cuts.append(sorted({*clique, max(self.project.real_activities)}))",
        )
    ],
    "narrowed window one short": [
        (
            "solvers/bounds.py",
            "last[activity] = period - durations[activity]",
            "last[activity] = period - durations[activity] - 1",
        )
    ],
    "narrowed window opens one late": [
        ("solvers/bounds.py", "first[activity] = period + 1", "first[activity] = period + 2")
    ],
    "ip2's window one short": [
        (
            "solvers/ip/ip2.py",
            "for t in range(first[j] + 1, windows.latest_finish[j] + 1):",
            "for t in range(first[j] + 1, windows.latest_finish[j]):",
        )
    ],
    "unsound explanation": [
        ("solvers/prover/learning.py", "if room < 0 or other == activity", "if room <= 0 or other == activity")
    ],
}


def plant(name, package):
    """In a copy of the package."""
    for file, old, new in FAULTS[name]:
        source = (package / file).read_text(encoding="utf-8")
        assert source.count(old) == 1, f"{name}: {file} has changed, so this fault needs a new edit"
        (package / file).write_text(source.replace(old, new), encoding="utf-8")
