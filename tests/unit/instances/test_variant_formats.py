"""`.mm`, MMLIB's dialect, `.sch`, and JSON with modes and lags."""

import json
from dataclasses import replace

import pytest

from rcpsp import InputError, InvalidProjectError, Lag, Mode, Project, RcpspError, read_project, solve, write_project
from rcpsp.instances.project_files import format_project
from tests.samples import EXAMPLES, HOUSE, write

FIT_OUT, SLAB = (read_project(EXAMPLES / name) for name in ("fit-out.json", "slab.json"))
BOTH = Project.from_modes(
    [[Mode(1, (2,), (3,)), Mode(4, (1,), (1,))]] * 2,
    capacities=[2],
    budgets=[4],
    lags=[Lag(0, 1, 0, by_modes=[[1, 5], [2, 3]]), Lag.at_most(0, 1, 4, to_finish=True)],
)
WRITTEN = {"mm": FIT_OUT.with_dummies(), "mmlib": FIT_OUT.with_dummies(), "sch": SLAB}


@pytest.mark.full
@pytest.mark.parametrize(("project", "format"), [*zip(WRITTEN.values(), WRITTEN, strict=True), (BOTH, "sch")])
def test_a_written_file_has_the_same_optimum_under_any_name_and_encoding(project, format):
    text = format_project(project, format)
    read = read_project(write("plain.txt", text))
    assert solve(read).makespan == solve(project).makespan
    assert read_project(write("other.txt", text.upper().replace("\n", "\r\n"), "utf-16")) == read


@pytest.mark.parametrize("format", WRITTEN)
def test_a_file_that_is_cut_short_anywhere_is_refused(format):
    lines = format_project(WRITTEN[format], format).strip("*\n").split("\n")
    for kept in range(1, len(lines)):
        with pytest.raises(InputError):
            read_project(write("cut.mm" if "mm" in format else "cut.sch", "\n".join(lines[:kept])))


@pytest.mark.parametrize("project", [FIT_OUT, SLAB, BOTH])
def test_json_keeps_everything_and_is_version_2_only_with_a_variant(project):
    write_project(project, "p.json")
    assert read_project("p.json") == project
    assert [json.loads(format_project(one, "json"))["version"] for one in (project, HOUSE)] == [2, 1]


def test_a_doubly_constrained_resource_has_a_capacity_and_a_budget():
    resources = [{"name": "power", "capacity": 3, "budget": 4}]
    activities = [{"modes": [{"duration": 1, "demands": {"power": 3}}, {"duration": 4, "demands": {"power": 1}}]}] * 2
    project = read_project(write("p.json", json.dumps({"resources": resources, "activities": activities})))
    assert (project.capacities, project.budgets, project.modes[0][0]) == ((3,), (4,), Mode(1, (3,), (3,)))
    assert solve(project).makespan == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lags": [{"from": 1, "to": 2, "min": 1}]}, "a known 'type'"),
        ({"lags": [{"from": 1, "to": 3, "type": "start-start", "min": 1}]}, "unknown name 3"),
        ({"lags": [{"from": 1, "to": 2, "type": "start-start"}]}, "has no 'min' or 'max'"),
        ({"activities": [{"duration": 1, "modes": [{"duration": 1}]}]}, "amounts of its own"),
        ({"activities": [{"modes": []}]}, "has no mode"),
        ({"activities": [{"duration": 1, "consumption": {"crew": 1}}]}, "which has no budget"),
    ],
)
def test_bad_json_is_refused_with_its_cause(change, message):
    document = {"resources": [{"name": "crew", "capacity": 1}], "activities": [{"duration": 1}] * 2} | change
    with pytest.raises(InputError, match=message):
        read_project(write("p.json", json.dumps(document)))


@pytest.mark.parametrize(("project", "name"), [(FIT_OUT, "p.sm"), (FIT_OUT, "p.dzn"), (SLAB, "p.rcp"), (SLAB, "p.mm")])
def test_a_format_that_cannot_hold_a_variant_refuses_it_by_name(project, name):
    with pytest.raises(RcpspError, match=f"cannot hold {project.variants[0]}"):
        write_project(project, name)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lags": [Lag(0, 9, 1)]}, "unknown activity"),
        ({"lags": [Lag(0, 1, 1.5)]}, "not whole"),
        ({"lags": [3]}, "not a Lag"),
        ({"lags": [Lag(0, 1, 0, by_modes=[[1]])]}, "one value for each two modes"),
        ({"modes": [[Mode(1, (2,))]] * 2}, "0 amounts consumed"),
        ({"modes": [[Mode(-1, (2,), (1,))]] * 2}, "not a whole number"),
        ({"modes": [[3]] * 2}, "not Modes"),
        ({"modes": []}, "0 rows of modes"),
        ({"durations": [9, 9]}, "use Project.from_modes"),
    ],
)
def test_a_project_that_makes_no_sense_is_refused(change, message):
    with pytest.raises(InvalidProjectError, match=message):
        replace(BOTH, **change)


def test_a_cycle_of_lags_is_valid_and_windows_follow_it():
    project = Project(durations=[2, 3], lags=[Lag(0, 1, 4), Lag.at_most(0, 1, 5)])
    windows = project.time_windows(10)
    assert (project.critical_path, windows.earliest_start, windows.latest_start) == (7, (0, 4), (3, 7))
