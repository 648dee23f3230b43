import pytest

from rcpsp.golden.evidence import summary_of
from rcpsp.golden.names import matching
from rcpsp.golden.schemas import JOINED_SCHEMAS, SCHEMAS, load_tables, validate_tables

BOUNDS, ONE, TWO, THREE = "psplib_bounds", "paper_table1", "paper_table2", "paper_table3"
DROP = {}
PACK1 = matching("pack.rcp/Pack001")[0].fingerprint
PSP1 = matching("sm_j10/PSP1")[0].fingerprint

# The check that must fail: (table, row from 0 or instance, the cells to overwrite).
CORRUPTIONS = {
    "every PSPLIB instance has a row": (BOUNDS, 700, DROP),
    "field_uniqueness": (BOUNDS, 1, {"instance": "j301_1"}),
    "the instance is of its set": (BOUNDS, 0, {"set": "j60"}),
    "greater_than(0)": (BOUNDS, 0, {"critical_path": 0}),
    "critical path <= lower bound": (BOUNDS, 0, {"critical_path": 44}),
    "lower bound <= upper bound": (BOUNDS, 1440, {"lower_bound": 106}),
    "optimal exactly when the bounds meet": (BOUNDS, 0, {"optimal": False}),
    "j30 is closed": (BOUNDS, 0, {"lower_bound": 42, "optimal": False}),
    "str_matches('^[0-9a-f]{32}$')": (BOUNDS, 0, {"fingerprint": "x"}),
    "each bound has a source": (BOUNDS, 0, {"upper_source": ""}),
    "only a variant can be infeasible": (BOUNDS, 0, {"infeasible": True}),
    "an upper bound only where there can be one": ("bounds", "sm_j10/PSP1", {"infeasible": True}),
    "every set has all its instances": ("bounds", "ubo10/psp2", DROP),
    "a name is in its set once": ("bounds", "sm_j10/PSP1", {"instance": "PSP2"}),
    "equal instances do not contradict each other": ("bounds", "sm_j10/PSP3", {"fingerprint": PSP1}),
    "fewest <= most activities": ("sets", 0, {"fewest_activities": 31}),
    "no two sets have one name or alias": ("sets", 1, {"aliases": "J30"}),
    "each instance has its evidence": ("evidence", 7, DROP),
    "a makespan comes with its schedule": ("evidence", 0, {"starts": ""}),
    "an infeasible instance has no schedule": ("evidence", 0, {"infeasible": True}),
    "our bound <= our makespan": ("evidence", 0, {"certified_bound": 44}),
    "a mode for each start, in multi-mode sets": ("evidence", "j10.mm/j102_2", {"modes": "1 1"}),
    "we call nothing infeasible that has a makespan": (
        "bounds",
        "ubo10/psp1",
        {"infeasible": False, "upper_bound": 900, "upper_source": "kobe"},
    ),
    "equal instances do not contradict our evidence": ("bounds", "pack_d.rcp/Pack_d001", {"fingerprint": PACK1}),
    "each activity has a start": ("evidence", 0, {"starts": "0 43"}),
    "the sink starts at the makespan": ("evidence", 0, {"makespan": 44}),
    "no schedule of ours is below a published bound": (BOUNDS, 0, {"lower_bound": 44, "upper_bound": 44}),
    "no bound of ours is above a published makespan": (BOUNDS, 0, {"lower_bound": 42, "upper_bound": 42}),
    "our bound is at least the critical path": ("evidence", 500, {"certified_bound": 1}),
    "we have proved j30": ("evidence", 0, {"certified_bound": 42}),
    "the rows are 1 to 48": (ONE, 47, DROP),
    "the instance is of the row's group": (ONE, 0, {"instance": "j302_1", "candidates": "j302_1"}),
    "the instance is the first candidate": (ONE, 1, {"instance": "j302_5"}),
    "ambiguous exactly with several candidates": (TWO, 0, {"ambiguous": True}),
    "the printed optimum is the optimum": (ONE, 0, {"optimum": "42"}),
    "the printed optimum lies between the critical path and the best known": (TWO, 0, {"optimum": "93"}),
    "the discrepancies are recorded": (ONE, 24, {"discrepancy": ""}),
    "the rows are those of Table II that a GA missed": (THREE, 4, DROP),
    **{
        f"{ga}: {check}": corruption
        for ga in ("ga_perm", "ga_float")
        for check, corruption in {
            "not below the lower bound": (ONE, 0, {ga: "42"}),
            "the mean gap is as printed": (TWO, 4, {ga: "112"}),
            "best <= median <= worst": (THREE, 0, {f"{ga}_median": "130"}),
            "the best run is not below the lower bound": (THREE, 0, {f"{ga}_best": "106"}),
        }.items()
    },
}


def test_the_tables_pass():
    assert validate_tables() == []


def test_the_published_summary_figures():
    figures = [(row["optimal"], row["above_critical_path"]) for row in map(summary_of, ("j30", "j60", "j90", "j120"))]
    assert figures == [(480, 13.37), (462, 10.37), (414, 9.42), (311, 28.91)]


@pytest.mark.matrix(every=4)
@pytest.mark.parametrize("check", CORRUPTIONS)
def test_each_check_fails_on_a_corrupted_table(check):
    tables, (name, row, cells) = load_tables(), CORRUPTIONS[check]
    if isinstance(row, str):
        (row,) = tables[name].index[tables[name]["set"] + "/" + tables[name]["instance"] == row]
    for column, value in cells.items():
        tables[name].loc[row, column] = value
    if cells is DROP:
        tables[name] = tables[name].drop(row)
    assert check in [fault.check for fault in validate_tables(tables)]


def test_every_table_wide_check_has_a_corruption():
    checks = {check.name for schema in (*SCHEMAS.values(), *JOINED_SCHEMAS.values()) for check in schema.checks}
    assert checks <= set(CORRUPTIONS)


def test_misprints_are_kept_as_printed_with_a_remark_beside_them():
    tables = load_tables()
    first, second = (tables[name].set_index("row") for name in (ONE, TWO))
    assert list(first.loc[25, ["ip2_presolve", "ip2_solve"]]) == ["1542.38", "0.66"]
    assert list(first.index[first["discrepancy"] != ""]) == [10, 25]
    assert list(second.index[second["discrepancy"].str.contains("printed as the optimum")]) == [
        5,
        9,
        13,
        25,
        29,
        41,
        45,
    ]
    assert list(second.loc[[10, 29], "ga_perm_seconds"]) == ["22s", "19570s"]


def test_looking_up(cli):
    assert cli("tables").code == 0
    assert cli("tables", "--json").json["ok"] is True
    assert "j905_7" in cli("tables", "J905_7.sm").out
    assert cli("tables", "j905_7", "--json").json["rows"][0]["upper_bound"] == 107
    assert [len(cli("tables", name, "--json").json["rows"]) for name in ("j120", "j301_*")] == [600, 10]
    assert "111.5" in cli("tables", "--paper", "III").out
    assert cli("tables", "j3065_1").code == 2
    assert [row["set"] for row in cli("tables", "j301_1", "--json").json["rows"]] == ["j30"]
    assert [row["infeasible"] for row in cli("tables", "J30.MM/j301_1", "--json").json["rows"]] == [True]
    assert len(cli("tables", "mmlib50", "--json").json["rows"]) == 540
