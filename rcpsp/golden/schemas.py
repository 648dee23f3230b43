"""pandera schemas for the golden tables: each table alone, then our evidence and the paper's against the bounds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from rcpsp.golden import paper
from rcpsp.golden.bounds import CRITICAL_PATH, GoldenRow, rows_of, table_of
from rcpsp.golden.catalogue import DATA, PSPLIB, SETS, SOURCES
from rcpsp.model.project import MODES, SINGLE_MODE, Kind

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
"""All tables of data/evidence/ together."""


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


_VARIANT_SETS = [name for name, found in SETS.items() if found.kind is not SINGLE_MODE]
_MULTI_MODE_SETS = [name for name, found in SETS.items() if found.kind is MODES]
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

_SOURCES_TABLE = pa.DataFrameSchema(
    {"key": _text(r"^[a-z-]+$", unique=True), "credit": _text(r"\S"), "date": _text(r"^(\d{4}(-\d\d)?|undated, .+)$")},
    strict=True,
)
_CATALOGUE = pa.DataFrameSchema(
    {
        "name": _text(r"^[\w.+]+$"),
        "kind": pa.Column(str, pa.Check.isin([kind.label for kind in Kind])),
        "prefix": _text(r"^[A-Za-z]\w*$"),
        "suffix": _text(r"^\.(sm|rcp|dzn|mm|sch)$"),
        **{name: pa.Column(int, pa.Check.gt(0)) for name in ("fewest_activities", "most_activities", "count")},
        "groups": pa.Column(int, pa.Check.ge(0)),
        **{name: pa.Column(str) for name in ("aliases", "hints")},
        **{name: pa.Column(bool) for name in ("has_bounds", "at_psplib", "at_ghent")},
        "credit": _text(r"\S"),
    },
    checks=[
        _rule("fewest <= most activities", lambda t: t["fewest_activities"] <= t["most_activities"]),
        _rule(
            "no two sets have one name or alias",
            lambda t: (t["name"] + " " + t["aliases"]).str.lower().str.split().explode().is_unique,
        ),
    ],
    strict=True,
)


def _ours(table: pd.DataFrame) -> pd.Series[float]:
    return table["makespan"].astype(float)


def _has_a_start_for_each_activity(table: pd.DataFrame) -> pd.Series[bool]:
    """Return whether each schedule has its set's size. Only the .dzn files lack the two dummies."""
    sets = table["set"].map(SETS)
    real = table["starts"].str.count(" ") + 1 - 2 * sets.map(lambda found: found.suffix != ".dzn")
    fewest, most = sets.map(lambda found: found.sizes[0]), sets.map(lambda found: found.sizes[1])
    return _ours(table).isna() | real.between(fewest, most)


_EVIDENCE = pa.DataFrameSchema(
    {
        "set": pa.Column(str),
        "instance": pa.Column(str),
        "makespan": pa.Column("Int64", coerce=True, nullable=True),
        "certified_bound": pa.Column(int, coerce=True),
        "infeasible": pa.Column(bool),
        "conflicts": pa.Column(int, pa.Check.gt(0), coerce=True),
        "derived": pa.Column(bool),
        "starts": _text(r"^(\d+( \d+)+)?$"),
        "modes": _text(r"^(\d( \d)+)?$"),
    },
    checks=[
        _rule(
            "each instance has its evidence",
            lambda t: list(t["instance"]) == [instance for name in SETS for instance in rows_of(name)],
        ),
        _rule("a makespan comes with its schedule", lambda t: _ours(t).isna() == (t["starts"] == "")),
        _rule("an infeasible instance has no schedule", lambda t: ~t["infeasible"] | _ours(t).isna()),
        _rule("our bound <= our makespan", lambda t: ~(t["certified_bound"] > _ours(t))),
        _rule("each activity has a start", _has_a_start_for_each_activity),
        _rule(
            "a mode for each start, in multi-mode sets",
            lambda t: t["modes"].str.count(" ") == t["starts"].str.count(" ") * t["set"].isin(_MULTI_MODE_SETS),
        ),
        _rule(
            "the sink starts at the makespan",
            lambda t: _ours(t).isna() | t["set"].str.endswith(".dzn") | (_last_start(t) == _ours(t)),
        ),
    ],
    strict=True,
)


def _last_start(table: pd.DataFrame) -> pd.Series[float]:
    return pd.to_numeric(table["starts"].str.rpartition(" ")[2], errors="coerce").astype(float)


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
    "sets": _CATALOGUE,
    "sources": _SOURCES_TABLE,
    "psplib_bounds": _PSPLIB_BOUNDS,
    OTHER_BOUNDS: _OTHER_BOUNDS,
    EVIDENCE: _EVIDENCE,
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
            _rule(
                "no schedule of ours is below a published bound",
                lambda t: _ours(t).isna() | (~t["infeasible_published"] & (_ours(t) >= t["lower_bound"])),
            ),
            _rule("no bound of ours is above a published makespan", lambda t: ~(t["certified_bound"] > _upper(t))),
            _rule("we call nothing infeasible that has a makespan", lambda t: ~t["infeasible"] | _upper(t).isna()),
            _rule("our bound is at least the critical path", lambda t: t["certified_bound"] >= t["critical_path"]),
            _rule(
                "equal instances do not contradict our evidence",
                lambda t: (
                    ~(
                        t[["certified_bound", "lower_bound"]].max(axis=1)
                        > pd.concat([_ours(t), _upper(t)], axis=1)
                        .min(axis=1)
                        .groupby(t["fingerprint"])
                        .transform("min")
                    )
                ),
            ),
            _rule("we have proved j30", lambda t: (t["certified_bound"] == _ours(t)) | (t["set"] != "j30")),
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
    """Return the tables by name. The paper's cells stay text, as printed."""
    printed = dict.fromkeys((*paper.RUN_COLUMNS, *paper.SPREAD_COLUMNS, "discrepancy", "starts", "modes"), str)

    def read(name: str, missing: dict[str, list[str]] | None = None) -> pd.DataFrame:
        return pd.read_csv(DATA / f"{name}.csv", dtype=printed, keep_default_na=False, na_values=missing)

    parts = {
        OTHER_BOUNDS: [read(table_of(SETS[name]), {"upper_bound": [""]}) for name in _COUNTS],
        EVIDENCE: [read(f"{EVIDENCE}/{name}", {"makespan": [""]}).assign(set=name) for name in SETS],
    }
    return {name: pd.concat(parts[name], ignore_index=True) if name in parts else read(name) for name in SCHEMAS}


def validate_tables(tables: Mapping[str, pd.DataFrame] | None = None) -> list[TableFault]:
    """Return every failed check. Tables are compared with each other only once each is sound alone."""
    tables = tables or load_tables()
    faults = [fault for name, schema in SCHEMAS.items() for fault in _faults(name, schema, tables[name])]
    if faults:
        return faults
    bounds = pd.concat([tables["psplib_bounds"], tables[OTHER_BOUNDS]])
    for name, schema in JOINED_SCHEMAS.items():
        table = tables[name]
        if name == "paper_table3":
            table = table.merge(tables["paper_table2"], on=["row", "instance"], how="outer").fillna(
                dict.fromkeys(paper.RUN_COLUMNS, "")
            )
        if name == EVIDENCE:
            table = table.merge(bounds, on=["set", "instance"], suffixes=("", "_published"))
        else:
            table = table.merge(tables["psplib_bounds"], on="instance", how="left")
        faults += _faults(name, schema, table)
    return faults


def strictly(schema: pa.DataFrameSchema, table: pd.DataFrame) -> pd.DataFrame:
    """Validate a table, even if environment variables have switched pandera off."""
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
