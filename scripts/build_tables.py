"""Rebuild the bound table and the paper's tables in data/ from the published files.

    python scripts/build_tables.py PUBLISHED PAPER_TEXT

PUBLISHED holds psplib/ (the four archives, j30opt.sm, *hrs.sm and *lb.sm) and ghent/ (J60_1.csv, J90_3.csv and
J120_0.csv). PAPER_TEXT is the paper as text, with tabs between the cells of its tables.
"""

import argparse
import csv
import re
from pathlib import Path

from rcpsp.inputs.sources import file_source, walk
from rcpsp.instances.golden import paper
from rcpsp.instances.golden.bounds import GoldenRow, fingerprint
from rcpsp.instances.project_files import parse_project
from rcpsp.instances.psplib_names import GROUPS, names_in_set

GHENT_TABLES = {"j60": "J60_1.csv", "j90": "J90_3.csv", "j120": "J120_0.csv"}


def psplib_column(path: Path, set_name: str, column: int) -> dict[str, int]:
    """Rows begin with the group and the number; `column` counts the figures after them."""
    pattern = r"^ *(\d+)[ \t]+(\d+)" + r"[ \t]+(\d+)" * (column + 1)
    rows = re.findall(pattern, file_source(path).text().content, re.M)
    return {f"{set_name}{row[0]}_{row[1]}": int(row[-1]) for row in rows}


def ghent_column(path: Path, column: int) -> dict[str, int]:
    rows = (line.split(";") for line in file_source(path).text().lines if re.match(r"\d+;j\d", line))
    return {row[1].removesuffix(".sm"): int(row[column]) for row in rows}


def best_of(choose, name: str, libraries: dict[str, dict[str, int]]) -> tuple[int, str]:
    values = {library: figures[name] for library, figures in libraries.items() if name in figures}
    best = choose(values.values())
    return best, "+".join(library for library, value in values.items() if value == best)


def bound_rows(published: Path, set_name: str) -> list[GoldenRow]:
    folder = published / "psplib"
    if set_name in GHENT_TABLES:
        ghent = published / "ghent" / GHENT_TABLES[set_name]
        lower = {"psplib": psplib_column(folder / f"{set_name}lb.sm", set_name, 1), "ghent": ghent_column(ghent, 4)}
        upper = {"psplib": psplib_column(folder / f"{set_name}hrs.sm", set_name, 0), "ghent": ghent_column(ghent, 7)}
    else:
        lower = upper = {"psplib": psplib_column(folder / f"{set_name}opt.sm", set_name, 0)}
    projects = {p.name: p for p in (parse_project(source.text()) for source in walk(folder / f"{set_name}.sm.zip"))}
    rows = []
    for name in names_in_set(set_name):
        (low, low_source), (high, high_source) = best_of(max, name, lower), best_of(min, name, upper)
        path = projects[name].critical_path
        low_source = "critical path" if low == path else low_source
        digest = fingerprint(projects[name])
        rows.append(GoldenRow(name, set_name, path, low, high, low == high, low_source, high_source, digest))
    return rows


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

    known = {row.instance: row for set_name in GROUPS for row in bound_rows(arguments.published, set_name)}
    write(arguments.out / "psplib_bounds.csv", [row._asdict() for row in known.values()])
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
