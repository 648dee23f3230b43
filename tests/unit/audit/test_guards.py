"""Files that a plain reading would accuse falsely, each beside its twin that deserves its verdict."""

import json

import pytest

from rcpsp import Mode, Project, write_project
from tests.samples import decoded, kinds, pairs, write

ROW = [Mode(2, (2,), (4,)), Mode(3, (1,), (3,)), Mode(5, (1,), (1,))]
WITH_MODES = Project.from_modes([ROW] * 3, successors=[[2], [], []], capacities=[3], budgets=[10]).with_dummies()


def verdicts(report):
    return [entry["verdict"] for entry in report["entries"]]


def test_names_that_no_set_has_put_their_neighbours_in_doubt(audited):
    table = "instance,makespan\nj301_1,40\nj301_2,47\n"
    assert verdicts(audited({"t.csv": table})) == ["wrong", "consistent"]
    first, *_ = audited({"t.csv": table + "j3099_1,50\nj3099_2,51\n"})["entries"]
    assert first["verdict"] == "unchecked"
    assert "names such as j3099_1 are in no set" in first["reason"]


@pytest.mark.parametrize(("change", "verdict"), [(0, "wrong"), (1, "unchecked")])
def test_a_run_with_other_durations_is_not_held_to_the_instances_bounds(audited, projects, change, verdict):
    durations = [max(duration - change, 0) for duration in projects["sitea"].durations]
    run = {"instance": "sitea", "makespan": projects["sitea"].critical_path - 1, "sampled_durations": durations}
    assert verdicts(audited({"run.json": json.dumps(run)})) == [verdict]


@pytest.mark.parametrize(("last", "more"), [(",90,3", []), (",45,1.5", []), (",61,7", ["unchecked"])])
def test_a_last_row_without_a_name_is_dropped_only_if_it_is_a_total_or_a_mean(audited, last, more):
    report = audited({"t.csv": f"instance,makespan,time\nj301_1,43,1\nj301_2,47,2\n{last}\n"})
    assert verdicts(report) == ["consistent", "consistent", *more]


def test_a_file_that_is_numbered_unlike_its_family_gets_its_own_rule(audited, projects):
    files = {f"{name}.sol": pairs(decoded(projects[name])) for name in ("sitea", "siteb", "sitec", "sited")}
    files["sitee.sol"] = pairs(decoded(projects["sitee"]), first=0)
    assert verdicts(audited(files)) == ["verified"] * 5


def test_a_huge_makespan_of_an_infeasible_instance_is_a_penalty(audited):
    table = "instance,makespan\nj301_1.mm,{}\nj3010_1.mm,60\n"
    assert verdicts(audited({"t.csv": table.format(45)})) == ["wrong", "consistent"]
    report = audited({"t.csv": table.format(500)})
    assert (verdicts(report), report["summary"]["no_result"]) == (["consistent"], 1)


@pytest.mark.parametrize(("stated", "findings"), [(6, []), (3, ["wrong-makespan", "below-lower-bound"])])
def test_a_makespan_that_unlisted_modes_could_give_is_not_called_wrong(cli, stated, findings):
    write_project(WITH_MODES, "p.mm")
    entry = cli("check", "p.mm", write("s.txt", f"starts: 0 0 2\nmakespan: {stated}"), "--json").json
    assert (entry["verdict"], kinds(entry)) == ("wrong" if findings else "consistent", findings)


def test_modes_may_stand_in_a_table_of_their_own(cli):
    write_project(WITH_MODES, "p.mm")
    modes = [{"job": job, "mode": 1} for job in range(1, 6)]
    entry = cli("check", "p.mm", write("s.json", json.dumps({"chosen": modes, "starts": [0, 0, 5, 3, 8]})), "--json")
    assert kinds(entry.json) == ["nonrenewable"]
