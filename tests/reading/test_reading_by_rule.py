"""Reading by rule: a draft says everything, and neither a wrong value nor a harmless edit changes how a file is read.

Every layout is a test of its own. Its random choices come from its name and a drawn seed, so that the few examples of
a quick run differ from layout to layout. Where a layout comes in two sizes, a quick run gives the large one to one
property and the small one to the others; HYPOTHESIS_PROFILE=deep gives both to all.
"""

import re
import shutil
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import Phase, example, given, note, settings
from hypothesis import strategies as st

from rcpsp import check, write_project
from rcpsp.golden.names import matching
from tests.reading.layouts import (
    DAMAGE,
    FAR_OFF,
    GRIDS,
    SCHEDULES,
    WRITTEN_TABLES,
    as_json,
    infeasible,
    is_json,
    solved,
)
from tests.samples import write

OPTIMA = {row.instance: row.upper_bound for row in matching("j30")}
MULTI_MODE_MAKESPANS = {row.instance: row.upper_bound or row.critical_path for row in matching("j30.mm")}
BY_RULE = ("--rules", "rules.toml", "--rules-only")
IN_TWO_SIZES = [name.removesuffix(", small") for name in SCHEDULES if name.endswith(", small")]
seeds = given(seed=st.integers(0, 2**32))
a_few = settings(max_examples=max(settings.default.max_examples // 100, 1), phases=[Phase.explicit, Phase.generate])


def every_layout(turn, *, packed=True):
    spared = {f"{name}, {'small' if at % 3 == turn else 'large'}" for at, name in enumerate(IN_TWO_SIZES)}
    is_quick = settings.default.derandomize
    layouts = [
        *(("schedule", name) for name in SCHEDULES if not (is_quick and name in spared)),
        *(("table", name) for name, (_, content) in WRITTEN_TABLES.items() if packed or isinstance(content, str)),
        *(("grid", name) for name in GRIDS),
    ]
    return pytest.mark.parametrize(("kind", "name"), layouts)


@pytest.fixture
def audited(cli):
    """The report on a folder with only these files."""

    def call(files, *flags):
        shutil.rmtree("r", ignore_errors=True)
        if "--draft" in flags:
            Path("rules.toml").unlink(missing_ok=True)
        for name, content in files.items():
            write(f"r/{name}", content)
        places = ("--instances", "i") if Path("i").exists() else ()
        return cli("audit", "r", *places, *flags, "--jobs", 1, "--json").json

    return call


def outcomes(report):
    """Each result, run without a result and unread part, with its file's name."""
    found = [(it["source"], it["instance"], it["verdict"]) for it in report["entries"]]
    found += [(it["source"], it["instance"], "no result") for it in report["no_result"]]
    return Counter(found + [(it["source"], None, "unread") for it in report["unread"]])


def verdicts(report):
    """The same without the files' names, and with what was found."""
    found = [
        (it["instance"], it["verdict"], it["makespan"], *sorted(finding["kind"] for finding in it["findings"]))
        for it in report["entries"]
    ]
    return Counter(found + [(it["instance"],) for it in report["no_result"]] + [()] * len(report["unread"]))


def schedule_files(layout, cases):
    for case in cases:
        write_project(case.project, write(f"i/{case.name}.{'mm' if case.modes else 'rcp'}", ""))
    return {case.name + layout.suffix: layout.text(case) for case in cases}


def grid_rows(random):
    """Four sound results."""
    names = random.sample(sorted(OPTIMA), 4)
    rows = [[name, OPTIMA[name] + random.randint(0, 6), "feasible", random.randint(1, 900) / 10] for name in names]
    return [["instance", "makespan", "status", "time"], *rows]


def files_with_a_wrong_result(kind, name, random):
    if kind == "table":
        return dict([WRITTEN_TABLES[name]])
    if kind == "grid":
        rows = grid_rows(random)
        rows[random.randint(1, 4)][1] -= 7
        return {name: GRIDS[name](rows)}
    cases, wrong = solved(SCHEDULES[name].size), random.randrange(4)
    return schedule_files(SCHEDULES[name], [infeasible(it) if at == wrong else it for at, it in enumerate(cases)])


@pytest.mark.matrix(every=6)
@every_layout(0)
@a_few
@seeds
def test_an_audit_by_its_own_draft_gives_the_same_entries(audited, kind, name, seed):
    files = files_with_a_wrong_result(kind, name, Random(f"{name} {seed}"))
    drafted = audited(files, "--draft", "rules.toml")
    note(f"{files}\n{Path('rules.toml').read_text(encoding='utf-8')}")
    assert drafted["summary"]["wrong"] == 1
    again = audited(files, *BY_RULE)
    for key in ("entries", "no_result", "unread"):
        assert again[key] == drafted[key]


def assert_only_one_changes(before, after, file, instance):
    note(f"before: {before}\nafter: {after}")
    assert after.total() == before.total()
    changed = list((before - after).elements())
    assert len(changed) <= 1
    assert all(source.startswith(f"r/{file}") and name == instance for source, name, _ in changed)


def may_be_verified(name, case, at, damage, entry):
    """A far-off start is feasible only if nothing must follow it, not even a listed sink. A blank may be a zero."""
    if damage == "":
        later = [start + (j == at) for j, start in enumerate(case.starts)]
        is_a_step = "started" in name and not check(case.project, later)
        return SCHEDULES[name].suffix == ".sol" and (case.starts[at] == 0 or is_a_step)
    is_last = set(case.project.successors[at]) <= {len(case.starts) - 1}
    return damage == str(FAR_OFF) and is_last and entry["makespan"] > FAR_OFF


def damage_a_schedule(audited, name, random):
    layout = SCHEDULES[name]
    cases = solved(layout.size)
    files = schedule_files(layout, cases)
    before = outcomes(audited(files, "--draft", "rules.toml"))
    assert [verdict for _, _, verdict in before.elements()] == ["verified"] * 4
    for flags in (BY_RULE, ()):
        case, damage = random.choice(cases), random.choice(DAMAGE)
        file, at = case.name + layout.suffix, random.randrange(1, len(case.starts) - 1)
        text = layout.text(case, at, damage)
        note(f"{flags} {file}, with {damage!r} for activity {at + 1}:\n{text}")
        report = audited(files | {file: text}, *flags)
        assert_only_one_changes(before, outcomes(report), file, case.name)
        for entry in (it for it in report["entries"] if it["source"] == f"r/{file}"):
            assert entry["verdict"] in ("wrong", "unchecked") or may_be_verified(name, case, at, damage, entry)
    # Any other number: an id, a finish, a mode, a count or a claim.
    number = random.choice(list(re.finditer(r"(?<![\w.])\d+(\.\d+)?", files[file])))
    text = replaced(files[file], number, random.choice(DAMAGE))
    note(f"by rule, {file}:\n{text}")
    assert_only_one_changes(before, outcomes(audited(files | {file: text}, *BY_RULE)), file, case.name)


def replaced(text, match, damage):
    is_in_quotes = text.count('"', 0, match.start()) % 2
    return (
        text[: match.start()]
        + (as_json(damage) if is_json(text) and not is_in_quotes else damage)
        + text[match.end() :]
    )


def damage_a_written_table(audited, name, random):
    """These have only two sound rows, so four runs each have a copy."""
    file, text = WRITTEN_TABLES[name]
    files = {f"run{at}/{file}": text for at in range(1, 5)}
    before = outcomes(audited(files, "--draft", "rules.toml"))
    for flags in (BY_RULE, ()):
        file = random.choice(sorted(files))
        damaged = replaced(text, re.search(r"46([.,]0\b)?", text), random.choice(DAMAGE))
        note(f"{flags} {file}:\n{damaged}")
        assert_only_one_changes(before, outcomes(audited(files | {file: damaged}, *flags)), file, "j301_2")


def damage_a_grid(audited, name, random):
    rows = grid_rows(random)
    before = outcomes(audited({name: GRIDS[name](rows)}, "--draft", "rules.toml"))
    assert [verdict for _, _, verdict in before.elements()] == ["consistent"] * 4
    for flags in (BY_RULE, ()):
        for column in range(4):
            damaged, at, damage = [list(row) for row in rows], random.randint(1, 4), random.choice(DAMAGE)
            damaged[at][column] = int(damage) if damage[-1:].isdecimal() else damage
            note(f"{flags} {damaged}")
            after = outcomes(audited({name: GRIDS[name](damaged)}, *flags))
            assert_only_one_changes(before, after, name, rows[at][0])


def test_a_word_in_the_very_middle_of_a_column_does_not_make_two_schedules_of_it(audited):
    layout = SCHEDULES["column under a count, small"]
    cases = solved(layout.size)
    files = schedule_files(layout, cases) | {"bridgeb.txt": layout.text(cases[1], 3, "soon")}
    assert [entry["verdict"] == "verified" for entry in audited(files)["entries"]] == [True, False, True, True]


@pytest.mark.matrix(every=13)
@every_layout(1, packed=False)  # those are damaged as grids
@a_few
@seeds
def test_a_damaged_value_changes_only_its_own_verdict(audited, kind, name, seed):
    damage = {"schedule": damage_a_schedule, "table": damage_a_written_table, "grid": damage_a_grid}[kind]
    damage(audited, name, Random(f"{name} {seed}"))


@pytest.mark.parametrize(
    ("name", "at", "damage"),
    [
        ("json pairs, large", 7, "soon"),
        ("json objects under unknown keys, large", 29, "soon"),
        ("json objects in a log, small", 2, "soon"),
        ("r vector, small", 1, "soon"),
        ("p.txt", 3, "nan"),
        ("scip, large", 13, "soon"),
    ],
)
def test_damage_that_a_quick_run_may_not_draw(audited, name, at, damage):
    layout = SCHEDULES[name]
    cases = solved(layout.size)
    for case in cases:
        report = audited(schedule_files(layout, cases) | {case.name + layout.suffix: layout.text(case, at, damage)})
        assert sorted(it[2] for it in outcomes(report).elements()) in (
            ["unchecked", *["verified"] * 3],
            [*["verified"] * 3, "wrong"],
        )


def commented(name, content):
    """The file under a comment, if its format has any."""
    if isinstance(content, bytes) or content.startswith(("{", "[", "<?", "sep=")):
        return content
    comment = {".tex": "% {}", ".html": "<!-- {} -->"}.get(Path(name).suffix, "# {}")
    return f"{comment.format('written on a Monday by run 7')}\n{content}"


def with_rows_shuffled(text, random):
    """Only the lines that are alike but for their numbers trade places."""
    lines = text.splitlines()
    shapes = [re.sub(r"[\d.]+", "0", line) for line in lines]
    places = [at for at, shape in enumerate(shapes) if shape == Counter(shapes).most_common(1)[0][0]]
    moved = dict(zip(places, random.sample(places, len(places)), strict=True))
    return "".join(lines[moved.get(at, at)] + "\n" for at in range(len(lines)))


# Each of their lines names its activity.
IN_ANY_ORDER = re.compile(
    r"(pairs|pairs from 0|pairs with (colons|arrows)|with \w+|sentences|keyed|spans|subscripts|intervals|csv|CSV"
    r"|csv of finishes|markdown|submission form|java objects|json lines of activities|MIP|gurobi), .*"
)


@pytest.mark.matrix(every=18)
@every_layout(2)
@a_few
@seeds
def test_order_comments_further_columns_and_file_names_change_no_verdict(audited, kind, name, seed):
    random = Random(f"{name} {seed}")
    stem, other = random.sample(["out", "data", "final", "aaa", "tmp2", "new_copy", "Untitled"], 2)
    if kind == "grid":
        (headings, *rows), suffix = grid_rows(random), Path(name).suffix
        random.choice(rows)[1] -= 7
        files = {stem + suffix: GRIDS[name]([headings, *rows])}
        extra = random.choice(sorted(set(OTHER_COLUMNS) - set(headings)))
        wider = [[*headings, extra], *([*row, random.randint(1, 120)] for row in rows)]
        order = random.sample(range(4), 4)
        edits = [[headings, *random.sample(rows, 4)], [[row[at] for at in order] for row in (headings, *rows)], wider]
        variants = [{stem + suffix: GRIDS[name](edited)} for edited in edits]
        variants.append({other + suffix: files[stem + suffix]})
    else:
        plain = files_with_a_wrong_result(kind, name, random)
        files, renamed = (
            {f"{Path(file).stem}_{word}{Path(file).suffix}": content for file, content in plain.items()}
            for word in (stem, other)
        )
        variants = [renamed]
        if kind == "schedule" and IN_ANY_ORDER.fullmatch(name):
            variants.append({file: with_rows_shuffled(text, random) for file, text in files.items()})
    variants.append({file: commented(file, content) for file, content in files.items()})
    report = audited(files)
    note(f"before: {files}")
    assert report["summary"]["wrong"] == 1
    for variant in (it for it in variants if it != files):
        note(f"after: {variant}")
        assert verdicts(audited(variant)) == verdicts(report)


_COUNTS = st.integers(0, 130) | st.integers(0, 10**6)
_WORDS = ["", "ok", "rerun", "looks fine", "ask Kim", "a, b", "seed 4", "see 12", "best so far", "n/a"]
OTHER_COLUMNS = {
    **dict.fromkeys(("id", "seed", "nodes", "step", "iteration", "run", "threads", "resources", "memory"), _COUNTS),
    "jobs": st.sampled_from([30, 32]) | _COUNTS,
    "time": _COUNTS | st.integers(0, 10**5).map(lambda it: it / 100),
    "gap": st.integers(0, 400).map(lambda it: it / 10),
    "status": st.sampled_from(["optimal", "feasible", "timeout"]),
    "method": st.sampled_from(["GA", "tabu", "cp"]),
    **dict.fromkeys(("note", "comment"), st.sampled_from(_WORDS)),
}


@st.composite
def tables(draw):
    others = draw(st.lists(st.sampled_from(sorted(OTHER_COLUMNS)), unique=True, max_size=5))
    headings = draw(st.permutations(["instance", "makespan", *others]))
    names = draw(st.lists(st.sampled_from(sorted(OPTIMA)), min_size=1, max_size=3))
    records = []
    for name in draw(st.lists(st.sampled_from(names) | st.sampled_from(sorted(OPTIMA)), min_size=1, max_size=14)):
        makespan = draw(st.integers(OPTIMA[name] - 2, OPTIMA[name] + 4) | st.integers(1, 400))
        records.append({"instance": name, "makespan": makespan} | {it: draw(OTHER_COLUMNS[it]) for it in others})
    return headings, records


def rows_of(headings, *rows):
    return headings, [dict(zip(headings, row, strict=True)) for row in rows]


def count_near(records, makespans):
    tolerance = 0.1 if len(records) > 1 else 0
    return sum(abs(record["makespan"] / makespans[record["instance"]] - 1) <= tolerance for record in records)


def right_verdict(record):
    excess = record["makespan"] - OPTIMA[record["instance"]]
    return "wrong" if excess < 0 or (excess > 0 and record.get("status") == "optimal") else "consistent"


@pytest.mark.matrix(every=5)
@pytest.mark.parametrize("name", GRIDS)
@settings(max_examples=settings.default.max_examples // 8, phases=[Phase.explicit, Phase.generate])
@given(table=tables())
@example(table=rows_of(["note", "time", "makespan", "instance"], ["", 39, 1, "j301_1"]))
@example(table=rows_of(["makespan", "instance", "load"], [71, "j3013_9", 78]))
@example(table=rows_of(["instance", "makespan", "threads"], ["j301_1", 43, 44], ["j301_2", 47, 48], ["j301_3", 47, 48]))
@example(table=rows_of(["instance", "makespan"], ["j3038_1", 46]))  # the optimum of j30.mm's j3038_1
@example(table=rows_of(["comment", "instance", "makespan", "status"], ["ok", "j301_1", 50, "optimal"]))
@example(table=rows_of(["instance", "makespan", "iteration"], *(["j301_3", 60 - 5 * n, 9 - n] for n in range(4))))
@example(
    table=rows_of(["run", "instance", "note", "makespan"], *([50 + n, f"j301_{n}", "a, b", 45] for n in (1, 2, 3)))
)
def test_a_table_of_instances_and_makespans_is_judged_rightly_in_every_row(audited, name, table):
    headings, records = table
    files = {name: GRIDS[name]([headings, *([record[it] for it in headings] for record in records)])}
    report = audited(files)
    if any("j30.mm" in (entry["reason"] or "") for entry in report["entries"]):
        # j30.mm has the same names. Only values that fit it better may raise that question, and --set answers it.
        assert count_near(records, MULTI_MODE_MAKESPANS) > count_near(records, OPTIMA)
        assert [bool(it["suspicion"]) for it in report["entries"]] == [right_verdict(it) == "wrong" for it in records]
        report = audited(files, "--set", "j30")
    found = [(entry["instance"], entry["makespan"], entry["verdict"]) for entry in report["entries"]]
    assert found == [(record["instance"], record["makespan"], right_verdict(record)) for record in records]
    assert (report["unread"], report["no_result"]) == ([], [])
