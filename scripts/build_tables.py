"""Rebuild the bound tables and the paper's tables in data/ from the published files.

    python scripts/build_tables.py PUBLISHED PAPER_TEXT

PUBLISHED holds psplib/, ghent/, sets/, more-sets/ and outputs/, with the files that published_bounds.py names.
PAPER_TEXT is the paper as text, with tabs between the cells of its tables.
"""

import argparse
import csv
import re
from itertools import groupby
from pathlib import Path

from published_bounds import Published, key_of, psplib_column, published_for

from rcpsp.golden import paper
from rcpsp.golden.bounds import CRITICAL_PATH, GoldenRow, fingerprint, table_of
from rcpsp.golden.catalogue import PSPLIB, SETS, InstanceSet
from rcpsp.inputs.sources import file_source, natural_key, walk
from rcpsp.instances.project_files import parse_project
from rcpsp.model.project import Project

RUNS = ("optalcp", "pyjobshop", "chuffed")


def instances_of(instance_set: InstanceSet, published: Path) -> dict[str, Project]:
    """In numeric order, by their paths in the set's archive."""
    archive = published / "psplib" / f"{instance_set.name}.sm.zip"
    archive = archive if instance_set.owns_its_names else next(published.glob(f"*sets/**/{instance_set.name}.zip"))
    projects = {}
    for source in walk(archive):
        project, folder = parse_project(source.text()), source.path.parent.name
        projects[f"{folder}/{project.name}" if folder.startswith("Set ") else project.name] = project
    return {name: projects[name] for name in sorted(projects, key=natural_key)}


def best_of(choose, figures: list[tuple[int | None, str]]) -> tuple[int | None, str]:
    """The best figure, and all that have it. A solver's run is credited only where no library has the figure."""
    best = choose((value for value, _ in figures if value is not None), default=None)
    sources = list(dict.fromkeys(source for value, source in figures if value == best and best is not None))
    return best, "+".join([source for source in sources if source not in RUNS] or sources)


def bound_row(name: str, set_name: str, project: Project, figures: list[Published]) -> GoldenRow:
    path, digest = project.critical_path, fingerprint(project)
    low, low_source = best_of(max, [(figure.lower, figure.source) for figure in figures])
    high, high_source = best_of(min, [(figure.upper, figure.source) for figure in figures])
    if deniers := "+".join(dict.fromkeys(figure.source for figure in figures if figure.infeasible)):
        if high is not None:
            raise SystemExit(f"{set_name}/{name}: {deniers} calls it infeasible, and {high_source} has {high}")
        return GoldenRow(name, set_name, path, path, None, False, deniers, "", digest, infeasible=True)
    if low and high and low > high:
        raise SystemExit(f"{set_name}/{name}: the bound {low} ({low_source}) is above {high} ({high_source})")
    if low is None or low <= path:
        low, low_source = path, CRITICAL_PATH
    return GoldenRow(name, set_name, path, low, high, low == high, low_source, high_source, digest)


def bound_rows(published: Path, instance_set: InstanceSet) -> list[GoldenRow]:
    projects, everything = instances_of(instance_set, published), list(published_for(instance_set, published))
    infeasible = {key_of(figure.name) for figure in everything if figure.infeasible}
    numbered = [name for name in projects if key_of(name) not in infeasible]
    figures: dict[tuple[str, str], list[Published]] = {key_of(name): [] for name in projects}
    for figure in everything:
        name = numbered[figure.name - 1] if isinstance(figure.name, int) else figure.name
        figures.get(key_of(name), []).append(figure)
    return [bound_row(name, instance_set.name, project, figures[key_of(name)]) for name, project in projects.items()]


def printed_rows(text: str, numeral: str) -> list[list[str]]:
    after_title = text.split(f"TABLE {numeral}\n")[1]
    return [line.split("\t") for line in re.search(r"(^\d+\t.*\n)+", after_title, re.M)[0].splitlines()]


def run_rows(text: str, numeral: str, published: Path, known: dict[str, GoldenRow]) -> list[dict]:
    """The paper names only the group. Its instance is inferred: one whose published value is the printed one."""
    set_name, folder = {"I": "j30", "II": "j90"}[numeral], published / "psplib"
    rows = []
    for group, *cells in printed_rows(text, numeral):
        printed = dict(zip(paper.RUN_COLUMNS, cells, strict=True))
        table, column = ("opt", 0) if numeral == "I" else ("hrs", 0) if cells[0].endswith("*") else ("lb", 1)
        values = psplib_column(folder / f"{set_name}{table}.sm", set_name, column)
        candidates = [
            name
            for name, value in values.items()
            if name.startswith(f"{set_name}{group}_") and value == paper.printed_number(cells[0])
        ]
        rows.append(
            {
                "row": group,
                "instance": candidates[0],
                "ambiguous": len(candidates) > 1,
                "candidates": " ".join(candidates),
                **printed,
                "discrepancy": "; ".join(paper.discrepancies(numeral, printed, known[candidates[0]])),
            }
        )
    return rows


def write(path: Path, rows: list[dict]) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("published", type=Path)
    parser.add_argument("paper_text", type=Path)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent.parent / "data")
    arguments = parser.parse_args()

    rows_of = {name: bound_rows(arguments.published, instance_set) for name, instance_set in SETS.items()}
    known = {row.instance: row for name in PSPLIB for row in rows_of[name]}
    for table, names in groupby(SETS, key=lambda name: table_of(SETS[name])):
        write(arguments.out / f"{table}.csv", [row._asdict() for name in names for row in rows_of[name]])
    text = file_source(arguments.paper_text).text().content
    tables = {numeral: run_rows(text, numeral, arguments.published, known) for numeral in ("I", "II")}
    tables["III"] = [
        {"row": row, "instance": tables["II"][int(row) - 1]["instance"]}
        | dict(zip(paper.SPREAD_COLUMNS, cells, strict=True))
        for row, *cells in printed_rows(text, "III")
    ]
    for numeral, rows in tables.items():
        write(arguments.out / f"{paper.TABLES[numeral]}.csv", rows)


if __name__ == "__main__":
    main()
