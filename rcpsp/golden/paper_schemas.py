"""pandera schemas for the paper's Tables I–III: each alone, then joined with the published bounds."""

from __future__ import annotations

from collections.abc import Callable
from statistics import fmean
from typing import Any

import pandas as pd
import pandera.pandas as pa

from rcpsp.golden import paper
from rcpsp.golden.bounds import GoldenRow

_GAS = tuple(paper.PRINTED_GAPS)


def check(name: str, test: Callable[[pd.DataFrame], Any]) -> pa.Check:
    return pa.Check(test, name=name, error=name, ignore_na=False)


def text_column(pattern: str, **options: Any) -> pa.Column:
    return pa.Column(str, pa.Check.str_matches(pattern), **options)


def _number(cells: pd.Series[str]) -> pd.Series[float]:
    return cells.map(paper.printed_number).astype(float)


def _misses(table: pd.DataFrame, ga: str) -> pd.Series[bool]:
    return _number(table[ga]) > _number(table["optimum"])


def _gap_is_as_printed(table: pd.DataFrame, ga: str) -> bool:
    printed, gaps = paper.PRINTED_GAPS[ga], paper.missed_gaps(table.to_dict("records"), ga)
    return f"{fmean(gaps):.{len(printed.partition('.')[2])}f}" == printed


def _discrepancies_are_recorded(table: pd.DataFrame, numeral: str) -> list[bool]:
    rows: list[dict[Any, Any]] = table.to_dict("records")
    known = [GoldenRow(*(row[field] for field in GoldenRow._fields)) for row in rows]
    found = ("; ".join(paper.discrepancies(numeral, *pair)) for pair in zip(rows, known, strict=True))
    return [row["discrepancy"] == text for row, text in zip(rows, found, strict=True)]


def _runs_schema(set_name: str, *more: pa.Check) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        {
            "row": pa.Column(int, coerce=True),
            "instance": pa.Column(str),
            "ambiguous": pa.Column(bool),
            "candidates": pa.Column(str),
            "optimum": text_column(r"^\d+\*?$"),
            **{column: text_column(r"^(\d+(\.\d+)?|x|)$") for column in paper.IP_COLUMNS},
            **{ga: text_column(r"^\d+$") for ga in _GAS},
            **{f"{ga}_seconds": text_column(r"^\d+(\.\d+)?s?$") for ga in _GAS},
            "discrepancy": pa.Column(str),
        },
        checks=[
            check("the rows are 1 to 48", lambda t: list(t["row"]) == list(range(1, 49))),
            check(
                "the instance is of the row's group",
                lambda t: t["instance"].str.split("_").str[0] == set_name + t["row"].astype(str),
            ),
            check("the instance is the first candidate", lambda t: t["candidates"].str.split().str[0] == t["instance"]),
            check(
                "ambiguous exactly with several candidates",
                lambda t: t["candidates"].str.contains(" ") == t["ambiguous"],
            ),
            *more,
        ],
        strict=True,
    )


def _for_each_ga(name: str, test: Callable[[pd.DataFrame, str], Any]) -> list[pa.Check]:
    def rule(ga: str) -> pa.Check:
        return check(f"{ga}: {name}", lambda table: test(table, ga))

    return [rule(ga) for ga in _GAS]


def _is_ordered(table: pd.DataFrame, ga: str) -> pd.Series[bool]:
    return _number(table[f"{ga}_median"]).between(_number(table[f"{ga}_best"]), _number(table[f"{ga}_worst"]))


def _against_bounds(numeral: str, *more: pa.Check) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        checks=[
            *_for_each_ga("not below the lower bound", lambda t, ga: _number(t[ga]) >= t["lower_bound"]),
            check(
                "the printed optimum lies between the critical path and the best known",
                lambda t: _number(t["optimum"]).between(t["critical_path"], t["upper_bound"]),
            ),
            check(
                "the discrepancies are recorded", lambda t: pd.Series(_discrepancies_are_recorded(t, numeral), t.index)
            ),
            *more,
        ]
    )


SCHEMAS = {
    "paper_table1": _runs_schema("j30"),
    "paper_table2": _runs_schema("j90", *_for_each_ga("the mean gap is as printed", _gap_is_as_printed)),
    "paper_table3": pa.DataFrameSchema(
        {
            "row": pa.Column(int, coerce=True, unique=True),
            "instance": pa.Column(str),
            **{column: text_column(r"^\d+(\.5)?$") for column in paper.SPREAD_COLUMNS},
        },
        checks=_for_each_ga("best <= median <= worst", _is_ordered),
        strict=True,
    ),
}
JOINED_SCHEMAS = {
    "paper_table1": _against_bounds(
        "I", check("the printed optimum is the optimum", lambda t: _number(t["optimum"]) == t["upper_bound"])
    ),
    "paper_table2": _against_bounds("II"),
    "paper_table3": pa.DataFrameSchema(
        checks=[
            check(
                "the rows are those of Table II that a GA missed",
                lambda t: t["ga_perm_best"].notna() == (_misses(t, "ga_perm") | _misses(t, "ga_float")),
            ),
            *_for_each_ga(
                "the best run is not below the lower bound",
                lambda t, ga: ~(_number(t[f"{ga}_best"].fillna("")) < t["lower_bound"]),
            ),
        ]
    ),
}
