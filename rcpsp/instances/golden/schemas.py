"""pandera schemas for the golden tables: each table alone, and the paper's against the known bounds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from rcpsp.instances.catalogue import PSPLIB, SETS, SOURCES, SetKind
from rcpsp.instances.golden import paper
from rcpsp.instances.golden.bounds import CRITICAL_PATH, DATA, GoldenRow, table_of

_GAS = tuple(paper.PRINTED_GAPS)
_ALL_INSTANCES = {
    f"{name}{group}_{number}": name
    for name, found in PSPLIB.items()
    for group in range(1, found.groups + 1)
    for number in range(1, 11)
}
_SOURCE = "|".join(SOURCES)
_SOURCES = rf"^(({_SOURCE})(\+({_SOURCE}))*|{CRITICAL_PATH}|)$"
OTHER_BOUNDS = "bounds"
"""All tables of data/bounds/ together."""
EVIDENCE = "evidence"
"""And those of data/evidence/."""


@dataclass(frozen=True)
class TableFault:
    table: str
    check: str
    detail: str

    def __str__(self) -> str:
        return f"{self.table}: '{self.check}' fails ({self.detail})"


def _rule(name: str, test: Callable[[pd.DataFrame], Any]) -> pa.Check:
    return pa.Check(test, name=name, error=name, ignore_na=False)


def _text(pattern: str, **options: Any) -> pa.Column:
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


def _bounds_schema(*more: pa.Check, has_twins: bool) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        {
            "instance": pa.Column(str, unique=not has_twins),
            "set": pa.Column(str),
            "critical_path": pa.Column(int, pa.Check.gt(0), coerce=True),
            "lower_bound": pa.Column(int, coerce=True),
            "upper_bound": pa.Column("Int64" if has_twins else int, coerce=True, nullable=has_twins),
            "optimal": pa.Column(bool),
            "lower_source": _text(_SOURCES),
            "upper_source": _text(_SOURCES),
            "fingerprint": _text(r"^[0-9a-f]{32}$", unique=not has_twins),
            "infeasible": pa.Column(bool),
        },
        checks=[
            _rule("critical path <= lower bound", lambda t: t["critical_path"] <= t["lower_bound"]),
            _rule("lower bound <= upper bound", lambda t: ~(t["lower_bound"] > _upper(t))),
            _rule("optimal exactly when the bounds meet", lambda t: t["optimal"] == (t["lower_bound"] == _upper(t))),
            _rule(
                "each bound has a source",
                lambda t: (t["lower_source"] != "") & ((t["upper_source"] != "") == _upper(t).notna()),
            ),
            _rule("only a variant can be infeasible", lambda t: ~t["infeasible"] | t["set"].isin(_VARIANT_SETS)),
            _rule(
                "an upper bound only where there can be one",
                lambda t: _upper(t).isna() | (~t["infeasible"] & t["set"].isin(_SETS_WITH_BOUNDS)),
            ),
            *more,
        ],
        strict=True,
        ordered=True,
    )


def _upper(table: pd.DataFrame) -> pd.Series[float]:
    return table["upper_bound"].astype(float)


_VARIANT_SETS = [name for name, found in SETS.items() if found.kind is not SetKind.SINGLE_MODE]
_SETS_WITH_BOUNDS = [name for name, found in SETS.items() if found.has_bounds]
_COUNTS = {name: found.count for name, found in SETS.items() if name not in PSPLIB}
_PSPLIB_BOUNDS = _bounds_schema(
    _rule("every PSPLIB instance has a row", lambda t: set(t["instance"]) >= set(_ALL_INSTANCES)),
    _rule("the instance is of its set", lambda t: t["instance"].map(_ALL_INSTANCES) == t["set"]),
    _rule("j30 is closed", lambda t: t["optimal"] | (t["set"] != "j30")),
    has_twins=False,
)
_OTHER_BOUNDS = _bounds_schema(
    _rule("every set has all its instances", lambda t: t["set"].value_counts().to_dict() == _COUNTS),
    _rule("a name is in its set once", lambda t: ~t.duplicated(["set", "instance"])),
    _rule(
        "equal instances do not contradict each other",
        lambda t: ~(t["lower_bound"] > _upper(t).groupby(t["fingerprint"]).transform("min")),
    ),
    has_twins=True,
)


def _runs_schema(set_name: str, *more: pa.Check) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        {
            "row": pa.Column(int, coerce=True),
            "instance": pa.Column(str),
            "ambiguous": pa.Column(bool),
            "candidates": pa.Column(str),
            "optimum": _text(r"^\d+\*?$"),
            **{column: _text(r"^(\d+(\.\d+)?|x|)$") for column in paper.IP_COLUMNS},
            **{ga: _text(r"^\d+$") for ga in _GAS},
            **{f"{ga}_seconds": _text(r"^\d+(\.\d+)?s?$") for ga in _GAS},
            "discrepancy": pa.Column(str),
        },
        checks=[
            _rule("the rows are 1 to 48", lambda t: list(t["row"]) == list(range(1, 49))),
            _rule(
                "the instance is of the row's group",
                lambda t: t["instance"].str.split("_").str[0] == set_name + t["row"].astype(str),
            ),
            _rule("the instance is the first candidate", lambda t: t["candidates"].str.split().str[0] == t["instance"]),
            _rule(
                "ambiguous exactly with several candidates",
                lambda t: t["candidates"].str.contains(" ") == t["ambiguous"],
            ),
            *more,
        ],
        strict=True,
    )


def _for_each_ga(name: str, test: Callable[[pd.DataFrame, str], Any]) -> list[pa.Check]:
    def rule(ga: str) -> pa.Check:
        return _rule(f"{ga}: {name}", lambda table: test(table, ga))

    return [rule(ga) for ga in _GAS]


def _is_ordered(table: pd.DataFrame, ga: str) -> pd.Series[bool]:
    return _number(table[f"{ga}_median"]).between(_number(table[f"{ga}_best"]), _number(table[f"{ga}_worst"]))


def _against_bounds(numeral: str, *more: pa.Check) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        checks=[
            *_for_each_ga("not below the lower bound", lambda t, ga: _number(t[ga]) >= t["lower_bound"]),
            _rule(
                "the printed optimum lies between the critical path and the best known",
                lambda t: _number(t["optimum"]).between(t["critical_path"], t["upper_bound"]),
            ),
            _rule(
                "the discrepancies are recorded", lambda t: pd.Series(_discrepancies_are_recorded(t, numeral), t.index)
            ),
            *more,
        ]
    )


SCHEMAS = {
    "psplib_bounds": _PSPLIB_BOUNDS,
    OTHER_BOUNDS: _OTHER_BOUNDS,
    EVIDENCE: pa.DataFrameSchema(
        {
            "instance": pa.Column(str),
            "makespan": pa.Column(int, coerce=True),
            "certified_bound": pa.Column(int, coerce=True),
            "conflicts": pa.Column(int, pa.Check.gt(0), coerce=True),
            "starts": _text(r"^\d+( \d+)+$"),
        },
        checks=[
            _rule("the instances are PSPLIB's", lambda t: list(t["instance"]) == list(_ALL_INSTANCES)),
            _rule(
                "each activity has a start",
                lambda t: t["starts"].str.count(" ") - 1 == t["instance"].map(_ALL_INSTANCES).str[1:].astype(float),
            ),
            _rule(
                "the sink starts at the makespan",
                lambda t: t["starts"].str.split().str[-1] == t["makespan"].astype(str),
            ),
        ],
        strict=True,
    ),
    "paper_table1": _runs_schema("j30"),
    "paper_table2": _runs_schema("j90", *_for_each_ga("the mean gap is as printed", _gap_is_as_printed)),
    "paper_table3": pa.DataFrameSchema(
        {
            "row": pa.Column(int, coerce=True, unique=True),
            "instance": pa.Column(str),
            **{column: _text(r"^\d+(\.5)?$") for column in paper.SPREAD_COLUMNS},
        },
        checks=_for_each_ga("best <= median <= worst", _is_ordered),
        strict=True,
    ),
}

# Each is applied to a table joined with the known bounds; Table III is joined with Table II too.
JOINED_SCHEMAS = {
    EVIDENCE: pa.DataFrameSchema(
        checks=[
            _rule("no schedule of ours is below a published bound", lambda t: t["makespan"] >= t["lower_bound"]),
            _rule(
                "no bound of ours is above a published makespan, or our own",
                lambda t: t["certified_bound"] <= t[["upper_bound", "makespan"]].min(axis=1),
            ),
            _rule("our bound is at least the critical path", lambda t: t["certified_bound"] >= t["critical_path"]),
            _rule("we have proved j30", lambda t: (t["certified_bound"] == t["makespan"]) | (t["set"] != "j30")),
        ]
    ),
    "paper_table1": _against_bounds(
        "I", _rule("the printed optimum is the optimum", lambda t: _number(t["optimum"]) == t["upper_bound"])
    ),
    "paper_table2": _against_bounds("II"),
    "paper_table3": pa.DataFrameSchema(
        checks=[
            _rule(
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


def load_tables() -> dict[str, pd.DataFrame]:
    """The tables by name. The paper's cells stay text, as printed."""
    printed = dict.fromkeys((*paper.RUN_COLUMNS, *paper.SPREAD_COLUMNS, "discrepancy"), str)

    def read(name: str, missing: dict[str, list[str]] | None = None) -> pd.DataFrame:
        return pd.read_csv(DATA / f"{name}.csv", dtype=printed, keep_default_na=False, na_values=missing)

    parts = {
        OTHER_BOUNDS: [read(table_of(SETS[name]), {"upper_bound": [""]}) for name in _COUNTS],
        EVIDENCE: [read(f"{EVIDENCE}/{name}") for name in PSPLIB],
    }
    return {name: pd.concat(parts[name], ignore_index=True) if name in parts else read(name) for name in SCHEMAS}


def validate_tables(tables: Mapping[str, pd.DataFrame] | None = None) -> list[TableFault]:
    """Every failed check. Tables are compared with each other only once each is sound alone."""
    tables = tables or load_tables()
    faults = [fault for name, schema in SCHEMAS.items() for fault in _faults(name, schema, tables[name])]
    if faults:
        return faults
    for name, schema in JOINED_SCHEMAS.items():
        table = tables[name]
        if name == "paper_table3":
            table = table.merge(tables["paper_table2"], on=["row", "instance"], how="outer").fillna(
                dict.fromkeys(paper.RUN_COLUMNS, "")
            )
        faults += _faults(name, schema, table.merge(tables["psplib_bounds"], on="instance", how="left"))
    return faults


def strictly(schema: pa.DataFrameSchema, table: pd.DataFrame) -> pd.DataFrame:
    """Environment variables can switch pandera off, and then every table would pass."""
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        return schema.validate(table, lazy=True)


def _faults(name: str, schema: pa.DataFrameSchema, table: pd.DataFrame) -> list[TableFault]:
    try:
        strictly(schema, table)
    except SchemaErrors as errors:
        faults = []
        for check, cases in errors.failure_cases.groupby("check", sort=False):
            rows = cases["index"].dropna().unique()[:5]
            where = ", ".join(str(table["instance"].get(row, row)) for row in rows if "instance" in table)
            faults.append(TableFault(name, str(check), where or "the table as a whole"))
        return faults
    return []
