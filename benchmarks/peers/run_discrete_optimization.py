"""The peer's side of the benchmarks: `audit`, `satisfy` or `decode`, a folder of j120, and Ghent's results."""

import json
import random
import sys
import time
from pathlib import Path

import numpy as np
from discrete_optimization.rcpsp.parser import parse_file
from discrete_optimization.rcpsp.solution import RcpspSolution, permutation_do_to_permutation_sgs_fast


def solutions(folder, results):
    for line in Path(results).read_text().splitlines():
        cells = line.split(";")
        if cells[0].isdigit() and len(cells) > 5:
            group, number = divmod(int(cells[0]) - 1, 10)
            problem = parse_file(f"{folder}/j120{group + 1}_{number + 1}.sm")
            schedule = {
                task: {"start_time": start, "end_time": start + problem.mode_details[task][1]["duration"]}
                for task, start in enumerate(map(int, cells[4:]), 1)
            }
            yield problem, RcpspSolution(problem, rcpsp_schedule=schedule)


def seconds_each(work, items):
    times = []
    for _ in range(3):
        began = time.perf_counter()
        for item in items:
            work(*item)
        times.append((time.perf_counter() - began) / len(items))
    return min(times)


def decoding(folder):
    problems = [parse_file(f"{folder}/j120{group}_1.sm") for group in range(1, 61)]
    lists = [(problem, random.sample(range(120), 120)) for problem in problems for _ in range(10)]
    arrays = [(problem, permutation_do_to_permutation_sgs_fast(problem, listed)) for problem, listed in lists]
    modes = np.zeros(122, dtype=np.int_)
    return {
        "decode": seconds_each(
            lambda problem, array: problem.func_sgs(permutation_task=array, modes_array=modes), arrays
        ),
        "evaluate": seconds_each(lambda problem, listed: problem.evaluate(RcpspSolution(problem, listed)), lists),
    }


job, *paths = sys.argv[1:]
if job == "audit":
    print(json.dumps({"feasible": sum(problem.satisfy(solution) for problem, solution in solutions(*paths))}))
elif job == "satisfy":
    print(json.dumps({"satisfy": seconds_each(lambda problem, found: problem.satisfy(found), list(solutions(*paths)))}))
else:
    print(json.dumps(decoding(*paths)))
