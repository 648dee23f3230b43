"""Small inputs that a release once got wrong, with the right answers of the README beside them."""

import pytest

from tests.samples import BRIDGE_FILE, kinds, write

# The exit code; the results that are verified, consistent, wrong and unchecked; those without a result; unread parts.
TABLES = {
    "status-in-column-two": (0, 0, 6, 0, 0, 0, 0),
    "labelled-but-wild": (1, 0, 7, 3, 0, 0, 0),
    "jobs-column": (0, 0, 3, 0, 0, 0, 0),
    "stacked-tables": (0, 0, 96, 0, 0, 0, 0),
    "crash-as-claim": (0, 0, 1, 0, 0, 2, 0),
    "status-only": (2, 0, 0, 0, 0, 0, 1),
    "lfs-pointer": (2, 0, 0, 0, 0, 0, 2),
    "abridged-notebook": (2, 0, 10, 0, 0, 0, 1),
}
# All that is wrong, and the number of results.
WRONG = {
    "one-value-hides-a-column": ([("j1201_1", 1, "below-lower-bound")], 40),
    "runs-called-failures": ([("j301_3", 38, "below-lower-bound")] * 2, 240),
    "side-summary": ([("j307_1", 20, "below-lower-bound")], 2),
    "bound-without-makespan": ([("j301_2", None, "false-lower-bound")], 2),
    "status-column-ignored": ([("j301_3", 49, "false-optimal")], 40),
    "strict-xlsx": ([("j301_3", 38, "below-lower-bound")], 20),
}


@pytest.fixture
def faults(data):
    if not (data.parent / "faults").is_dir():
        pytest.skip("there is no folder faults/ beside RCPSP_TEST_DATA")
    return data.parent / "faults"


@pytest.fixture
def audit(cli, faults):
    return lambda folder, *flags: cli("audit", faults / folder, *flags, "--jobs", 1, "--json")


@pytest.fixture
def check(cli, data, faults):
    def call(instance, file, *flags):
        places = {"pat3": "sets/single-mode/patterson.zip"}.get(instance, "psplib/j30.sm.zip")
        instance = BRIDGE_FILE if instance == "bridge" else instance
        return cli("check", instance, faults / file, "--instances", data / places, *flags, "--json").json

    return call


def wrong(run):
    return [(it["instance"], it["makespan"], *kinds(it)) for it in run.json["entries"] if it["verdict"] == "wrong"]


def of_file(run, name):
    return [entry for entry in run.json["entries"] if entry["source"].endswith(name)]


@pytest.mark.parametrize("folder", TABLES)
def test_a_table_gives_its_counts(audit, folder):
    run = audit(f"tables/{folder}")
    keys = ("verified", "consistent", "wrong", "unchecked", "no_result", "unread")
    assert (run.code, *(run.json["summary"][key] for key in keys)) == TABLES[folder]


@pytest.mark.parametrize("folder", WRONG)
def test_a_table_gives_its_findings(audit, folder):
    run = audit(f"tables/{folder}")
    assert (run.code, wrong(run), len(run.json["entries"])) == (1, *WRONG[folder])


def test_rows_that_are_all_too_low_are_wrong_or_suspected(audit):
    run = audit("tables/too-wrong-to-see")
    assert [bool(it["findings"] or it["suspicion"]) for it in of_file(run, "solution.txt")] == [True] * 40
    assert run.code != 0


def test_a_comment_above_a_table_changes_nothing(audit, cli, faults):
    name = "deterministic_makespan.csv"
    write(f"r/{name}", (faults / "tables/comment-above" / name).read_text(encoding="utf-8").partition("\n")[2])
    runs = audit("tables/comment-above"), cli("audit", "r", "--json")
    with_it, without = ([(it["instance"], it["verdict"]) for it in of_file(run, name)] for run in runs)
    assert ([run.code for run in runs], with_it) == ([1, 1], without)


def test_own_results_beside_published_ones_are_judged(audit):
    entries = [it for it in audit("tables/own-results-as-copy").json["entries"] if it["verdict"] == "wrong"]
    assert [("below-lower-bound" in kinds(it), "'mk'" in it["read_as"]) for it in entries] == [(True, True)] * 15


@pytest.mark.parametrize("flags", [[], ["--set", "pack_d.rcp"]])
def test_a_sibling_set_is_told_apart(audit, data, flags):
    places = [it for name in ("pack", "pack_d") for it in ("--instances", data / f"sets/single-mode/{name}.rcp.zip")]
    run = audit("tables/sibling-set", *places, *flags)
    assert [(it["set"], it["verdict"]) for it in run.json["entries"]] == [("pack_d.rcp", "consistent")] * 3


def test_a_quick_run_claims_an_optimum_only_by_a_rule(audit):
    assert wrong(audit("tables/implicit-optimal")) == []
    run = audit("tables/implicit-optimal", "--rules", write("rules.toml", '["*.csv"]\noptimal_within = 600'))
    assert wrong(run) == [("j301_3", 49, "false-optimal")]


def test_names_without_a_file_cost_no_other_row(audit, data):
    run = audit("tables/unknown-name-poisons-file", "--instances", data / "sets/multi-mode/j10.mm.zip")
    assert (run.code, [(it["set"], it["verdict"]) for it in run.json["entries"]]) == (
        0,
        [("j10.mm", "consistent")] * 141,
    )


def test_lfs_pointers_are_called_so(audit):
    assert ["Git LFS pointer" in it["reason"] for it in audit("tables/lfs-pointer").json["unread"]] == [True, True]


def test_a_table_of_statuses_is_said_to_have_no_makespans(audit):
    assert "no makespans" in audit("tables/status-only").json["unread"][0]["reason"]


def test_yaml_merge_keys_and_infinities(audit):
    run = audit("tables/yaml")
    assert [it["instance"] for it in of_file(run, "y_merge.yaml")] == ["j301_1", "j301_2", "j301_3"]
    assert ("j301_2", 48, "false-optimal") in wrong(run)
    assert {it["verdict"] for it in of_file(run, "y_inf.yaml")} == {"consistent"}
    assert [it["instance"] for it in run.json["no_result"]] == ["j301_2", "j301_3"]


@pytest.mark.parametrize(
    ("folder", "instances"),
    [
        ("one-start-far-off", "psplib/j120.sm.zip"),
        ("nan-in-a-row", "psplib/j30.sm.zip"),
        ("nan-under-a-label", "psplib/j30.sm.zip"),
        ("missing-job", "sets/multi-mode/j10.mm.zip"),
    ],
)
def test_a_damaged_schedule_does_not_vanish(audit, data, folder, instances):
    summary = audit(f"schedules/{folder}", "--instances", data / instances).json["summary"]
    assert (summary["verified"], summary["consistent"], summary["wrong"] + summary["unchecked"]) == (2, 0, 1)


@pytest.mark.parametrize("file", ["source_late.txt", "job30_late.txt"])
def test_no_number_is_dropped_to_make_a_schedule_fit(check, file):
    assert check("j302_2", f"schedules/ends-dropped/{file}")["verdict"] == "wrong"


def test_a_makespan_above_a_markdown_table_is_a_claim(audit, data):
    (entry,) = audit("schedules/markdown-makespan", "--instances", data / "psplib/j30.sm.zip").json["entries"]
    assert (entry["claims"]["makespan"], entry["makespan"], "wrong-makespan" in kinds(entry)) == (25, 51, True)


def test_names_that_look_like_numbers_stay_text(check, faults):
    assert (
        check(faults / "schedules/numeric-names/wbs.json", "schedules/numeric-names/wbs.csv")["verdict"] == "verified"
    )


def test_gurobis_json_is_as_wrong_as_its_sol(check):
    as_json, as_sol = (check("j301_1", f"solver-files/gurobi-json/j301_1.{suffix}") for suffix in ("json", "sol"))
    assert (as_json["verdict"], as_json["findings"]) == ("wrong", as_sol["findings"])


@pytest.mark.parametrize(
    ("instance", "file", "makespan"),
    [
        ("bridge", "omitted-zeros/docplex_print_solution.txt", 8),
        ("bridge", "omitted-zeros/gurobi_printAttr.txt", 8),
        ("bridge", "minizinc-sections/stream.txt", 8),
        ("j3013_1", "minizinc-several/rows.txt", 62),
        ("j301_1", "highs-gap/gap.sol", 44),
    ],
)
def test_a_solvers_feasible_schedule_is_not_accused(check, instance, file, makespan):
    entry = check(instance, f"solver-files/{file}")
    assert (entry["feasible"], entry["makespan"], entry["findings"]) == (True, makespan, []), entry["reason"]


def test_cbc_without_a_solution_has_no_schedule(check):
    timeout = check("j3013_1", "solver-files/cbc-no-solution/timeout.sol")
    assert (timeout["findings"], timeout["feasible"], "without a result" in timeout["reason"]) == ([], None, True)
    assert kinds(check("j301_1", "solver-files/cbc-no-solution/infeasible.sol")) == ["false-infeasible"]


@pytest.mark.parametrize(
    ("instance", "file"), [("pat3", "cbc_gap_pat3.sol"), ("j301_1", "cpo_print.txt"), ("j301_1", "minizinc_json.txt")]
)
def test_a_solvers_objective_is_a_claim(check, instance, file):
    assert "wrong-makespan" in kinds(check(instance, f"solver-files/dropped-claims/{file}"))


@pytest.mark.parametrize("file", ["plain.txt", "stream.txt"])
def test_all_solutions_without_an_objective_claim_no_optimum(check, file):
    entry = check("bridge", f"solver-files/minizinc-all-solutions/{file}", "--prove", 5)
    assert (entry["verdict"], entry["claims"]["status"]) == ("verified", None)


@pytest.mark.matrix(every=2)
@pytest.mark.parametrize(
    "file",
    [
        "cplex_pool_s.sol",
        "docplex_s.json",
        "highs_improving_s.sol",
        "highs_opt1_s.sol",
        "scip_log.txt",
        "scip_f_bridge.txt",
    ],
)
def test_other_mip_files_are_read_or_said_to_be_unread(audit, check, faults, file):
    instance, makespan = ("bridge", 8) if "bridge" in file else ("j301_1", 43)
    entry = check(instance, f"solver-files/mip-unread/{file}")
    if entry["verdict"] == "unchecked":
        write(f"r/{instance}.sol", (faults / "solver-files/mip-unread" / file).read_bytes())
        summary = audit(write("r/t.csv", "instance,makespan\nj301_2,47").parent.resolve()).json["summary"]
        assert summary["unread"] + summary["unchecked"] == 1
    else:
        assert (entry["feasible"], entry["makespan"], entry["findings"]) == (True, makespan, [])


@pytest.mark.matrix(every=3)
@pytest.mark.parametrize("folder", ["variant-only-in-readme", "variant-companion-file", "declared-capacity-ignored"])
def test_another_problem_is_asked_about_and_not_accused(audit, data, folder):
    asked = audit(f"other-problems/{folder}", "--instances", data / "psplib").json
    assert asked["summary"]["wrong"] > asked["summary"]["confirmed_wrong"] == 0
    assert bool(asked["families"][0]["hints"]) == folder.startswith("variant")
    assert audit(f"other-problems/{folder}", "--instances", data / "psplib", "--problem", "relaxed").code == 0


@pytest.mark.parametrize(
    ("folder", "runs"), [("budgets-pooled", [400] * 2), ("methods-merged", [40] * 3), ("reference-as-result", [40] * 2)]
)
def test_the_series_of_a_table(audit, folder, runs):
    assert [series["runs"] for series in audit(f"figures/{folder}").json["series"]] == runs
