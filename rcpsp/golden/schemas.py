"""pandera schemas for the golden tables: each table alone, then against the published bounds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from rcpsp.golden import paper, paper_schemas
from rcpsp.golden.bounds import CRITICAL_PATH, rows_of, table_of
from rcpsp.golden.catalogue import DATA, PSPLIB, SETS, SOURCES
from rcpsp.golden.paper_schemas import check, text_column
from rcpsp.model.project import MODES, SINGLE_MODE, Kind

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


def _bounds_schema(*more: pa.Check, has_twins: bool) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        {
            "instance": pa.Column(str, unique=not has_twins),
            "set": pa.Column(str),
            "critical_path": pa.Column(int, pa.Check.gt(0), coerce=True),
            "lower_bound": pa.Column(int, coerce=True),
            "upper_bound": pa.Column("Int64" if has_twins else int, coerce=True, nullable=has_twins),
            "optimal": pa.Column(bool),
            "lower_source": text_column(_SOURCES),
            "upper_source": text_column(_SOURCES),
            "fingerprint": text_column(r"^[0-9a-f]{32}$", unique=not has_twins),
            "infeasible": pa.Column(bool),
        },
        checks=[
            check("critical path <= lower bound", lambda t: t["critical_path"] <= t["lower_bound"]),
            check("lower bound <= upper bound", lambda t: ~(t["lower_bound"] > _upper(t))),
            check("optimal exactly when the bounds meet", lambda t: t["optimal"] == (t["lower_bound"] == _upper(t))),
            check(
                "each bound has a source",
                lambda t: (t["lower_source"] != "") & ((t["upper_source"] != "") == _upper(t).notna()),
            ),
            check("only a variant can be infeasible", lambda t: ~t["infeasible"] | t["set"].isin(_VARIANT_SETS)),
            check(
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
    check("every PSPLIB instance has a row", lambda t: set(t["instance"]) >= set(_ALL_INSTANCES)),
    check("the instance is of its set", lambda t: t["instance"].map(_ALL_INSTANCES) == t["set"]),
    check("j30 is closed", lambda t: t["optimal"] | (t["set"] != "j30")),
    has_twins=False,
)
_OTHER_BOUNDS = _bounds_schema(
    check("every set has all its instances", lambda t: t["set"].value_counts().to_dict() == _COUNTS),
    check("a name is in its set once", lambda t: ~t.duplicated(["set", "instance"])),
    check(
        "equal instances do not contradict each other",
        lambda t: ~(t["lower_bound"] > _upper(t).groupby(t["fingerprint"]).transform("min")),
    ),
    has_twins=True,
)

_SOURCES_TABLE = pa.DataFrameSchema(
    {
        "key": text_column(r"^[a-z-]+$", unique=True),
        "credit": text_column(r"\S"),
        "date": text_column(r"^(\d{4}(-\d\d)?|undated, .+)$"),
    },
    strict=True,
)
_CATALOGUE = pa.DataFrameSchema(
    {
        "name": text_column(r"^[\w.+]+$"),
        "kind": pa.Column(str, pa.Check.isin([kind.label for kind in Kind])),
        "prefix": text_column(r"^[A-Za-z]\w*$"),
        "suffix": text_column(r"^\.(sm|rcp|dzn|mm|sch)$"),
        **{name: pa.Column(int, pa.Check.gt(0)) for name in ("fewest_activities", "most_activities", "count")},
        "groups": pa.Column(int, pa.Check.ge(0)),
        **{name: pa.Column(str) for name in ("aliases", "hints")},
        **{name: pa.Column(bool) for name in ("has_bounds", "at_psplib", "at_ghent")},
        "credit": text_column(r"\S"),
    },
    checks=[
        check("fewest <= most activities", lambda t: t["fewest_activities"] <= t["most_activities"]),
        check(
            "no two sets have one name or alias",
            lambda t: (t["name"] + " " + t["aliases"]).str.lower().str.split().explode().is_unique,
        ),
    ],
    strict=True,
)


def _ours(table: pd.DataFrame) -> pd.Series[float]:
    return table["makespan"].astype(float)


def _shortest_among_equals(table: pd.DataFrame) -> pd.Series[float]:
    shortest = pd.concat([_ours(table), _upper(table)], axis=1).min(axis=1)
    return shortest.groupby(table["fingerprint"]).transform("min")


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
        "starts": text_column(r"^(\d+( \d+)+)?$"),
        "modes": text_column(r"^(\d( \d)+)?$"),
    },
    checks=[
        check(
            "each instance has its evidence",
            lambda t: list(t["instance"]) == [instance for name in SETS for instance in rows_of(name)],
        ),
        check("a makespan comes with its schedule", lambda t: _ours(t).isna() == (t["starts"] == "")),
        check("an infeasible instance has no schedule", lambda t: ~t["infeasible"] | _ours(t).isna()),
        check("our bound <= our makespan", lambda t: ~(t["certified_bound"] > _ours(t))),
        check("each activity has a start", _has_a_start_for_each_activity),
        check(
            "a mode for each start, in multi-mode sets",
            lambda t: t["modes"].str.count(" ") == t["starts"].str.count(" ") * t["set"].isin(_MULTI_MODE_SETS),
        ),
        check(
            "the sink starts at the makespan",
            lambda t: _ours(t).isna() | t["set"].str.endswith(".dzn") | (_last_start(t) == _ours(t)),
        ),
    ],
    strict=True,
)


def _last_start(table: pd.DataFrame) -> pd.Series[float]:
    return pd.to_numeric(table["starts"].str.rpartition(" ")[2], errors="coerce").astype(float)


SCHEMAS = {
    "sets": _CATALOGUE,
    "sources": _SOURCES_TABLE,
    "psplib_bounds": _PSPLIB_BOUNDS,
    OTHER_BOUNDS: _OTHER_BOUNDS,
    EVIDENCE: _EVIDENCE,
    **paper_schemas.SCHEMAS,
}

# Each is applied to a table joined with the known bounds; Table III is joined with Table II too.
JOINED_SCHEMAS = {
    EVIDENCE: pa.DataFrameSchema(
        checks=[
            check(
                "no schedule of ours is below a published bound",
                lambda t: _ours(t).isna() | (~t["infeasible_published"] & (_ours(t) >= t["lower_bound"])),
            ),
            check("no bound of ours is above a published makespan", lambda t: ~(t["certified_bound"] > _upper(t))),
            check("we call nothing infeasible that has a makespan", lambda t: ~t["infeasible"] | _upper(t).isna()),
            check("our bound is at least the critical path", lambda t: t["certified_bound"] >= t["critical_path"]),
            check(
                "equal instances do not contradict our evidence",
                lambda t: ~(t[["certified_bound", "lower_bound"]].max(axis=1) > _shortest_among_equals(t)),
            ),
            check("we have proved j30", lambda t: (t["certified_bound"] == _ours(t)) | (t["set"] != "j30")),
        ]
    ),
    **paper_schemas.JOINED_SCHEMAS,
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
        for failed, cases in errors.failure_cases.groupby("check", sort=False):
            rows = cases["index"].dropna().unique()[:5]
            where = ", ".join(str(table["instance"].get(row, row)) for row in rows if "instance" in table)
            faults.append(TableFault(name, str(failed), where or "the table as a whole"))
        return faults
    return []
