# ruff: noqa: E501 (each sample reads best on one line)
"""Only a reading that is told or shown gets a verdict."""

import json

import pytest

from rcpsp import write_project
from rcpsp.instances.project_files import format_project
from tests.samples import BRIDGE, OPTIMAL, OVERLOADED, decoded, kinds, pairs, random_project, spaced, write

SITE = random_project(30, 0)
GOOD = decoded(SITE)
FINISHES = [start + duration for start, duration in zip(GOOD, SITE.durations, strict=True)]
EARLIEST = list(SITE.time_windows().earliest_start)
# Every precedence holds, and some activities start as early as they can whatever the resources.
CROWDED = [min(start, early + 3) if early < 9 else start for start, early in zip(GOOD, EARLIEST, strict=True)]


def outcomes(report):
    return [(entry["verdict"], entry["makespan"]) for entry in report["entries"]]


def state(depth):
    placed = {job + 1: {"start": OPTIMAL[job], "end": OPTIMAL[job] + BRIDGE.durations[job]} for job in range(depth)}
    return json.dumps({"file": "bridge.rcp", "step": depth, "placed": placed, "partial_makespan": depth})


NO_RESULTS = {
    "an instance with a longer first line": ("bridge.in", format_project(BRIDGE, "rcp").replace("8 2", "8 2 15", 1)),
    "an instance under another suffix": ("sitea.dat", format_project(SITE, "sm")),
    "code": ("j301_1.txt", "#include <stdio.h>\nint makespan = 7;\nstatic int f(void) {\n  return makespan;\n}\n"),
    "settings": ("j301_1.json", '{"population": 40, "target_makespan": 12, "objective": "makespan"}'),
    "settings in text": ("j301_1.txt", "population = 40\nmakespan limit = 12\ninitial makespan: 9\n"),
    "partial states": ("bridge.jsonl", "\n".join(map(state, (2, 4, 6)))),
    "durations": ("sitea.txt", pairs(SITE.durations)),
    "earliest starts": ("sitea.txt", spaced(EARLIEST)),
    "latest starts": ("sitea.txt", pairs(SITE.time_windows().latest_start)),
    "time windows under headings": ("sitea.csv", "job,ES\n" + pairs(EARLIEST, separator=",")),
    "arcs": ("sitea.txt", "".join(f"{j + 1} {k + 1}\n" for j, after in enumerate(SITE.successors) for k in after)),
    "a counter": ("sitea.txt", spaced(range(0, 320, 10))),
    "a trace": ("j301_1.csv", "generation,makespan\n" + pairs([30, 29, 20, 20], separator=",")),
    "a table of counts": ("wins.csv", "rate,rounds,wins\n0.1,40,3\n0.2,40,8\n"),
    "a flow shop": ("shop.txt", "3 2\n1 5 2 7\n1 3 2 4\n1 6 2 2\n"),
    "prose": ("README.md", "On j301_1 a makespan of 20 would be a sensation.\n"),
}


@pytest.mark.parametrize("kind", NO_RESULTS)
def test_what_is_no_result_is_passed_over(audited, kind):
    report = audited(dict([NO_RESULTS[kind]]))
    assert (report["entries"], len(report["passed_over"])) == ([], 1)


def by_start(starts):
    return "".join(f"{t}: {spaced(j for j, s in enumerate(starts, 1) if s == t)}\n" for t in sorted(set(starts)))


@pytest.mark.parametrize(
    ("text", "grounds"),
    [
        ("job,start\n" + pairs(GOOD, separator=","), "its labels"),
        (pairs(GOOD), "a full set of ids"),
        (by_start(GOOD), "a full set of ids"),
        ("".join(f"{s} {f}\n" for s, f in zip(GOOD, FINISHES, strict=True)), "finishes that match"),
        (f"makespan {GOOD[-1]}\n{spaced(GOOD)}", "a stated makespan"),
        (spaced(GOOD), "chance cannot explain"),
        (spaced(FINISHES), "chance cannot explain"),
        (f"3,0.25,{GOOD[-1]},{spaced(GOOD, ',')}", "chance cannot explain"),
        (f"sitea.rcp;{spaced(range(31), ';')}\nStart:;{spaced(GOOD[:-1], ';')}\n{GOOD[-1]};{spaced(FINISHES[:-1], ';')}", "labels"),
        (f"makespan: {GOOD[-1]}\nstarts: {[start + 1 for start in GOOD]}", "its labels"),
    ],
)  # fmt: skip
def test_each_kind_of_grounds_is_shown(audited, text, grounds):
    report = audited({"sitea.txt": text})
    assert outcomes(report) == [("verified", GOOD[-1])]
    assert report["entries"][0]["grounds"].startswith("shown: ")
    assert grounds in report["entries"][0]["grounds"]


@pytest.mark.parametrize("layout", [spaced, pairs, lambda starts: f"start times: {starts}"])
def test_a_solver_that_is_wrong_on_every_instance_is_called_wrong(audited, projects, layout):
    sites = {name: project for name, project in projects.items() if name != "bridge"}
    files = {f"out/{name}.txt": layout(list(site.time_windows().earliest_start)) for name, site in sites.items()}
    assert [set(kinds(entry)) for entry in audited(files)["entries"]] == [{"resource"}] * 6


def test_a_bad_id_does_not_make_the_row_of_ids_be_ignored(audited):
    (entry,) = audited({"bridge.sol": "Plan:\n1 3 4 2 6 5 7 44\n0 0 0 2 4 5 7 8\n"})["entries"]
    assert kinds(entry) == ["unknown-activity", "missing-activity"]


def test_feasibility_never_overrides_a_label(audited):
    assert outcomes(audited({"sitea.txt": f"starts: {FINISHES}"}))[0][0] == "wrong"
    assert outcomes(audited({"sitea.txt": f"starts: {decoded(random_project(30, 1))}"}))[0][0] == "wrong"


@pytest.mark.parametrize(
    ("name", "text", "suspicion"),
    [
        ("bridge.txt", spaced(OVERLOADED), "resource"),
        ("sitea.txt", "job,start\n" + pairs(GOOD[:12], separator=","), "missing-activity"),
        ("sitea.txt", "job,start,end\n" + "".join(f"{j},{s},{s + 11}\n" for j, s in enumerate(GOOD)), "wrong-duration"),
        ("sitea.txt", "job mode start\n" + "".join(f"{j + 1} {j % 3 + 1} {s}\n" for j, s in enumerate(EARLIEST)), "unknown-mode"),
        ("t.csv", "name,makespan\nj301_1,0.25\nj301_2,1.5\n", "below-lower-bound"),
        ("t.csv", "j301_1,12\nj301_2,9\n", "below-lower-bound"),
        ("j301_1.log", "best fitness: 17\n", "below-lower-bound"),
        ("t.json", '{"j301_1": 17, "j301_2": 12}', "below-lower-bound"),
        ("preemptive/t.csv", "instance,makespan\nj301_1,41\n", "below-lower-bound"),
        ("t.csv", "instance,makespan\nj301_1,26\nj3055_1,30\nj3060_2,31\n", "below-lower-bound"),
        ("run.txt", f"starts: {CROWDED}", "resource"),
    ],
)  # fmt: skip
def test_a_guess_is_a_suspicion_and_its_hint_works(audited, hint, name, text, suspicion):
    entry = audited({name: text})["entries"][0]
    assert (entry["verdict"], entry["findings"], entry["grounds"]) == ("unchecked", [], "guessed")
    assert entry["suspicion"].startswith(suspicion)
    settled = audited({}, *hint(entry["reason"]))["entries"][0]
    assert (settled["verdict"], kinds(settled)[0]) == ("wrong", suspicion)


def test_on_a_small_project_chance_could_explain_feasibility(audited):
    assert outcomes(audited({"bridge.txt": spaced(OPTIMAL)})) == [("unchecked", None)]
    assert audited({"bridge.txt": "", "run.txt": f"starts: {OPTIMAL}"})["entries"][0]["instance"] is None


def test_an_unnamed_schedule_is_given_to_the_one_instance_that_it_fits(audited, projects):
    rows = [f"{run},0.5,{spaced(decoded(projects[name], run), ',')}\n" for run, name in enumerate(["sitec", "sitee"])]
    entries = audited({"found.csv": "".join(rows)})["entries"]
    assert [(entry["instance"], entry["feasible"]) for entry in entries] == [("sitec", True), ("sitee", True)]
    assert "names no instance" in entries[0]["grounds"]


def test_siblings_that_check_out_show_what_a_garbled_one_is(audited, projects):
    garbled = [0, *GOOD[:0:-1]]
    assert audited({"sitea.txt": spaced(garbled)})["entries"] == []
    report = audited({f"{name}.txt": spaced(decoded(projects[name])) for name in ("siteb", "sitec")})
    assert [verdict for verdict, _ in outcomes(report)] == ["wrong", "verified", "verified"]
    assert report["entries"][0]["grounds"] == report["entries"][1]["grounds"]


def test_each_of_several_lists_is_judged(audited):
    assert outcomes(audited({"sitea.txt": f"{GOOD}\n{CROWDED}\n"})) == [("verified", GOOD[-1]), ("wrong", GOOD[-1])]


@pytest.mark.parametrize(
    "text", [f"makespan: 0\nstarts: {[0] * 8}", f"starts: {[-1] * 8}", f"status: infeasible\nstarts: {OVERLOADED}"]
)
def test_a_schedule_that_its_author_disowns_is_no_result(audited, text):
    report = audited({"bridge.txt": text})
    assert (report["entries"], report["summary"]["no_result"]) == ([], 1)


def test_an_objective_far_from_the_makespan_is_another_measure(audited):
    (entry,) = audited({"bridge.txt": f"objective: 1520\nstarts: {OPTIMAL}"})["entries"]
    assert (entry["verdict"], "not taken as the makespan" in entry["on_trust"][0]) == ("consistent", True)


def test_a_repositorys_own_instance_of_a_published_name_is_not_taken_for_it(audit, data, hint):
    write_project(BRIDGE, write("r/data/j301_1.sm", ""))
    write("r/t.csv", "instance,makespan\nj301_1,8\n")
    (entry,) = audit("r", "--instances", data / "psplib").json["entries"]
    assert (entry["verdict"], hint(entry["reason"])) == ("unchecked", ["--set", "j30"])
    assert audit("r", "--instances", "r/data", "--instances", data / "psplib").code == 0


def test_ghents_numbers_count_through_a_folder(audit):
    write_project(SITE, write("r/AB7/x2.rcp", ""))
    write_project(BRIDGE, write("r/AB7/x10.rcp", ""))
    write("r/AB7_BKS.csv", f"2;heuristic;8;1;{spaced(OPTIMAL, ';')}\n")
    assert "--set" in audit("r").json["entries"][0]["reason"]
    assert [(entry["instance"], entry["verdict"]) for entry in audit("r", "--set", "AB7").json["entries"]] == [
        ("x10", "verified")
    ]


def test_a_row_that_numbers_the_columns_is_no_activity(audited):
    text = "1 2 3\n" + "".join(f"{j + 1} {GOOD[j]} {FINISHES[j]}\n" for j in range(32))
    assert audited({"sitea.txt": text})["entries"][0]["feasible"]


@pytest.mark.parametrize("order", [[*range(31)][::-1], [31, *range(1, 31)]])
def test_rows_of_ids_starts_and_finishes_under_a_label_that_says_nothing(audited, order):
    rows = [spaced([values[j] for j in order], ",") for values in (range(32), GOOD, FINISHES)]
    text = f"sitea.rcp,{rows[0]},\nBestTime:,{rows[1]},\n{GOOD[-1]},{rows[2]},\n"
    assert outcomes(audited({"log.txt": text})) == [("verified", GOOD[-1])]


@pytest.mark.parametrize(
    "line",
    [
        "Tâche {j} : début = {s}, fin = {f}",
        "start({j},{s})",
        "Activity {j} runs from {s} to {f}",
        "At {s} we begin no. {j}",
    ],
)
def test_a_schedule_in_words_that_are_not_known_is_shown_by_its_values(audited, line):
    lines = [line.format(j=j + 1, s=start, f=start + SITE.durations[j]) for j, start in enumerate(CROWDED)]
    (entry,) = audited({"sitea.txt": "\n".join([f"Makespan: {GOOD[-1]}", *lines])})["entries"]
    assert set(kinds(entry)) == {"resource"}


@pytest.mark.parametrize(
    "log",
    [
        "Root relaxation: objective 3.8e+01, 30 iterations\nBest objective 4.3e+01, best bound 4.3e+01",
        "Continuous objective value is 38 - 0.02 seconds\nObjective value: 43",
        "Makespan (critical path): 38\nMakespan: 43",
        "makespan: 49 (optimal 43)",
        "status: UNKNOWN\nobjective: 38",
        "makespan: 38\nvalid: false",
        "encoding with makespan 42\ns UNSATISFIABLE",
        "Critical path method\nProject duration: 38",
    ],
)
def test_a_solvers_log_is_not_accused_of_what_it_does_not_claim(audited, log):
    assert audited({"j301_1.log": log})["summary"]["wrong"] == 0
