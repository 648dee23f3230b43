"""The paper's Tables I–III as printed, and what is odd about them, computed from the data."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from rcpsp.golden.bounds import GoldenRow

TABLES = {"I": "paper_table1", "II": "paper_table2", "III": "paper_table3"}
IP_COLUMNS = ("ip1_presolve", "ip1_solve", "ip2_presolve", "ip2_solve")
RUN_COLUMNS = ("optimum", *IP_COLUMNS, "ga_perm", "ga_perm_seconds", "ga_float", "ga_float_seconds")
SPREAD_COLUMNS = tuple(f"{ga}_{figure}" for ga in ("ga_perm", "ga_float") for figure in ("best", "median", "worst"))
# The mean gaps, in percent, that the text gives for the rows of Table II that each GA missed.
PRINTED_GAPS = {"ga_perm": "7.16", "ga_float": "8.8"}


def printed_number(cell: str) -> float | None:
    """Return a cell's value without its star or stray unit. None for a run that did not finish."""
    return None if cell in ("", "x") else float(cell.rstrip("*s"))


def missed_gaps(rows: Iterable[Mapping[Any, Any]], ga: str) -> list[float]:
    """Return the GA's gaps in percent, for the rows in which it is above the printed optimum."""
    gaps = (100 * (int(row[ga]) / int(row["optimum"].rstrip("*")) - 1) for row in rows)
    return [gap for gap in gaps if gap > 0]


def discrepancies(table: str, row: Mapping[str, str], known: GoldenRow) -> Iterator[str]:
    """Yield what is amiss in a row of Table I or II."""
    optimum = int(row["optimum"].rstrip("*"))
    if optimum < known.lower_bound:
        now = f"the optimum is {known.upper_bound}" if known.optimal else f"it is at least {known.lower_bound}"
        yield f"{optimum} is printed as the optimum but was a lower bound: {now}"
    elif not known.optimal:
        yield f"{optimum} is printed as the optimum but is only a bound: the instance is still open"
    elif known.upper_bound is not None and optimum > known.upper_bound:
        yield f"{optimum} is printed as the optimum, which is {known.upper_bound}"
    if row["optimum"].endswith("*"):
        yield "the starred value is a best known makespan, where the other rows have lower bounds"
    for ga in PRINTED_GAPS:
        if table == "I" and int(row[ga]) > optimum:
            yield f"{ga} has {row[ga]} for {optimum}, though the text says that the GA reached every j30 optimum"
    for ip in ("ip1", "ip2"):
        presolve, solve = (printed_number(row[f"{ip}_{phase}"]) for phase in ("presolve", "solve"))
        if presolve and solve and presolve > 100 * solve:
            yield f"{ip}'s presolve and solve times look swapped"
    if not any(row[column] for column in IP_COLUMNS):
        yield "the IP cells are blank, where the text promises an x"
    for column in RUN_COLUMNS:
        if row[column].endswith("s"):
            yield f"{column} has a stray unit"
