"""`rcpsp verify` passes, and each of its properties fails when a fault is put into what it guards."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import rcpsp
from rcpsp import read_project
from rcpsp.golden import schemas
from rcpsp.golden.catalogue import DATA
from rcpsp.instances.formats import rcp
from rcpsp.instances.project_files import FORMATS
from rcpsp.judge import proof_checker
from rcpsp.judge import schedule_checker as checker
from rcpsp.solvers import bounds, steps
from rcpsp.solvers.ga import hybrid, steady_state
from rcpsp.solvers.ga import search as ga_search
from rcpsp.solvers.ip import search as ip_search
from rcpsp.solvers.options import METHODS
from rcpsp.solvers.variants import mode_choice
from rcpsp.testing.builtin import breeding, cross_check, properties
from rcpsp.testing.strategies.transforms import changed
from tests.own_faults import plant
from tests.samples import BRIDGE


@pytest.fixture(autouse=True)
def _forget_results():
    properties.results.cache_clear()
    yield
    properties.results.cache_clear()


@pytest.mark.full
def test_it_passes_and_reports_what_it_did(cli):
    run = cli("verify", "--examples", 16, "--seed", 1, "--jobs", 2, "--json")
    assert (run.code, run.json["ok"], run.json["examples"], run.json["failures"]) == (0, True, 16, [])
    assert set(run.json["checks"]) == {
        *properties.PROPERTIES,
        *breeding.PROPERTIES,
        *cross_check.PROPERTIES,
        *properties.VARIANT_PROPERTIES,
        "golden-tables",
    }
    assert set(METHODS) == set(run.json["solvers"])
    assert run.json["hit_rates"]["ga-perm"] > 2 * run.json["hit_rates"]["random sampling"]
    assert ": 4 projects, seed 1" in cli("verify", "--examples", 4, "--seed", 1, "--max-activities", 5).out


def test_the_plain_ips_get_no_help_from_a_ga(monkeypatch):
    monkeypatch.setattr(ga_search, "search", None)
    for name, options in properties.exact_solvers().items():
        if name.startswith(("ip1/", "ip2/")):
            assert properties.solve_or_interrupt(BRIDGE, options).makespan == 8


def with_less_capacity(formulate):
    def faulty(model, project, windows):
        tighter = [
            max(capacity - 1, *needs) for capacity, *needs in zip(project.capacities, *project.demands, strict=True)
        ]
        return formulate(model, changed(project, capacities=tighter), windows)

    return faulty


def without_resources(formulate):
    return lambda model, project, windows: formulate(model, changed(project, capacities=(), demands=None), windows)


def late(search):
    def faulty(project, options):
        outcome = search(project, options)
        return (
            replace(outcome, starts=tuple(start + 1 for start in outcome.starts))
            if options.method == "ga-perm"
            else outcome
        )

    return faulty


def through_a_double(search):
    def faulty(project, options):
        outcome = search(project, options)
        return replace(outcome, lower_bound=int(project.critical_path * (1 + 1e-9)))

    return faulty


def only_first_modes(patch):
    """Without a first schedule from all the modes, which would contradict the bound before any property could."""
    patch.setattr(mode_choice, "_is_beaten", lambda number, modes: number > min(modes))
    patch.setattr(steps, "choose_modes", lambda _: None)


FAULTS = {
    "feasible": lambda patch: patch.setitem(ip_search._FORMULATIONS, "ip2", without_resources(ip_search.ip2.formulate)),
    "exact-methods-agree": lambda patch: patch.setitem(
        ip_search._FORMULATIONS, "ip1", with_less_capacity(ip_search.ip1.formulate)
    ),
    "optimal-on-tiny-projects": lambda patch: patch.setattr(ga_search, "search", late(ga_search.search)),
    "operators-keep-genotypes-valid": lambda patch: patch.setattr(
        properties, "steady_state", Mutilated(steady_state, "swap_mutation", 1)
    ),
    "decoders-agree-on-active-schedules": lambda patch: patch.setattr(properties, "decode", lambda *_: 0),
    "hybrid-operators-keep-precedence": lambda patch: patch.setattr(
        properties, "hybrid", Mutilated(hybrid, "shift_mutation", 3)
    ),
    "tightening-loses-no-schedule": lambda patch: patch.setattr(
        bounds, "_order_pairs", lambda pairs, *rest: rest[-1].extend(pairs) or []
    ),
    "formats-round-trip": lambda patch: patch.setitem(
        FORMATS, "rcp", FORMATS["rcp"]._replace(write=lambda p: rcp.write(changed(p, successors=None)))
    ),
    "variants-match-brute-force": only_first_modes,
    "checker-names-the-planted-fault": lambda patch: patch.setattr(checker, "_precedence", lambda *_: ()),
    "certificates-prove-the-optimum-and-no-more": lambda patch: patch.setattr(
        proof_checker._Windows, "take", lambda *_: True
    ),
    "extremes-are-answered-honestly-or-refused": lambda patch: patch.setattr(
        ga_search, "search", through_a_double(ga_search.search)
    ),
}


class Mutilated:
    """A module's operators, but one of them wipes the child, which is that argument."""

    def __init__(self, module, name, child):
        self._module = module
        setattr(self, name, lambda *arguments: arguments[child].fill(0))

    def __getattr__(self, name):
        return getattr(self._module, name)


@pytest.mark.full
@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_found_and_shrunk(cli, monkeypatch, name):
    FAULTS[name](monkeypatch)
    run = cli("verify", "--examples", 100, "--seed", 1, "--max-activities", 5, "--json")
    (failure,) = run.json["failures"]
    assert (run.code, failure["property"]) == (1, name)
    assert len(read_project(failure["instance"]).real_activities) == failure["activities"] <= 3


@pytest.mark.full
@pytest.mark.parametrize("seed", [5, 7, 9])
@pytest.mark.parametrize("end", ["first", "last"])
def test_a_window_one_period_short_is_found_without_help_from_the_tiny_projects(cli, monkeypatch, end, seed):
    sound = bounds.Conflicts._avoid_compulsory_parts

    def overshoot(self, first, last, horizon):
        times, step = (first, 1) if end == "first" else (last, -1)
        before = times.copy()
        sound(self, first, last, horizon)
        times[:] = [time + step * (time != old) for time, old in zip(times, before, strict=True)]

    monkeypatch.setattr(bounds.Conflicts, "_avoid_compulsory_parts", overshoot)
    run = cli("verify", "--examples", 1, "--seed", seed, "--max-activities", 10, "--json")
    (failure,) = run.json["failures"]
    assert (run.code, failure["property"]) == (1, "tightening-loses-no-schedule")
    assert len(read_project(failure["instance"]).real_activities) == 7  # the fewest that this strategy draws


def test_a_damaged_table_is_a_failure(cli, monkeypatch):
    tables = schemas.load_tables()
    tables["psplib_bounds"].loc[0, "lower_bound"] = 99
    monkeypatch.setattr(schemas, "load_tables", lambda: tables)
    for command in (["verify", "--examples", 1, "--max-activities", 5], ["tables"]):
        run = cli(*command)
        assert run.code == 1
        assert "'lower bound <= upper bound' fails (j301_1)" in run.out


@pytest.mark.full
@pytest.mark.parametrize("name", ["dead swap mutation", "narrowed window one short", "ip2's window one short"])
def test_a_fault_in_a_copy_of_our_source_is_caught(tmp_path, name):
    """`benchmarks/own_faults.py` does the same for every fault and ten seeds."""
    shutil.copytree(
        Path(rcpsp.__file__).parent, tmp_path / "rcpsp", ignore=shutil.ignore_patterns("__pycache__", "data")
    )
    shutil.copytree(DATA, tmp_path / "rcpsp" / "data")
    plant(name, tmp_path / "rcpsp")
    command = [sys.executable, "-m", "rcpsp", "verify", "--seed", "0", "--examples", "32", "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 1, done.stderr
    assert json.loads(done.stdout)["failures"]


def test_a_failure_is_kept_in_the_example_database_and_met_at_once_by_another_seed(cli, monkeypatch):
    FAULTS["checker-names-the-planted-fault"](monkeypatch)
    first, second = (
        cli("verify", "--examples", 8, "--seed", seed, "--max-activities", 5, "--json").json for seed in (1, 2)
    )
    assert first["failures"] == second["failures"] != []
    assert "checker-names-the-planted-fault" not in second["checks"]
    assert [path.name for path in Path().iterdir()] == ["rcpsp-failures"]
