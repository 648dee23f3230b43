"""Reading and writing a project in any instance format."""

import copy
import logging
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from rcpsp.inputs.sources import file_name, file_source, portable_path, suffix_of
from rcpsp.inputs.text import Text
from rcpsp.instances.formats import dzn, json_project, mm, rcp, sch, sm
from rcpsp.instances.formats.building import words
from rcpsp.model.errors import InputError, UnsupportedError, excerpt
from rcpsp.model.project import MODES, TIME_LAGS, Project


class Format(NamedTuple):
    """A file format. ``holds`` are the variants that it can state."""

    read: Callable[[Text], Project]
    write: Callable[[Project], str]
    holds: tuple[str, ...] = ()


FORMATS = {
    "sm": Format(sm.read, mm.write),
    "rcp": Format(rcp.read, rcp.write),
    "dzn": Format(dzn.read, dzn.write),
    "json": Format(json_project.read, json_project.write, (MODES, TIME_LAGS)),
    "mm": Format(sm.read, mm.write, (MODES,)),
    "sch": Format(sch.read, sch.write, (MODES, TIME_LAGS)),
    "mmlib": Format(sm.read, mm.write_mmlib, (MODES,)),
}


def suffix_for(format: str) -> str:
    return ".mm" if format == "mmlib" else f".{format}"


INSTANCE_SUFFIXES = tuple(dict.fromkeys(map(suffix_for, FORMATS)))

_SM_WORDS = re.compile(r"jobs\s*\(incl|file with basedata|precedence relations")
_DZN_WORDS = re.compile(r"\b(?:n_res|n_tasks|rc)\s*=")
_LAG_TYPE = re.compile(r'"type"\s*:\s*"[^"]*"')
_RCP_COUNTS = re.compile(r"\s*(?:#.*\n\s*)*\d+[ \t;,]+\d+")
_SCH_START = re.compile(r"\s*(?:#.*\n\s*)*[\d \t;,]+\n\s*0[ \t;,]+1[ \t;,][\d \t;,]+\[")


def instance_stem(name: str) -> str:
    """Return a file's name without its folders and its instance or compression suffixes."""
    return re.sub(r"(\.(sm|rcp|dzn|json|mm|sch|txt))?(\.(gz|bz2|xz))?$", "", file_name(name), flags=re.I)


def sniff_format(text: Text) -> str | None:
    """Return the format by the content, so that a misnamed file is still read."""
    head = text.content[:10_000].lower()
    if head.lstrip().startswith("{"):
        return "json"
    # A plain search for a word first, which is many times as fast.
    if any(word in head for word in ("(incl", "basedata", "precedence")) and _SM_WORDS.search(head):
        return "sm"
    if "=" in head and any(word in head for word in ("n_res", "n_tasks", "rc")) and _DZN_WORDS.search(head):
        return "dzn"
    if not _RCP_COUNTS.match(head):
        return None
    return "sch" if _SCH_START.match(head) or suffix_of(text.source) == ".sch" else "rcp"


def is_instance(text: Text) -> bool:
    """Return whether a file among others is meant as an instance, sound or not. Results share its suffixes."""
    found = sniff_format(text)
    suffix = re.sub(r"\.(gz|bz2|xz)$", "", text.source.lower()).rpartition(".")[2]
    if found == "json":
        head = _LAG_TYPE.sub("", text.content[:100_000].lower())
        has_times = any(f'"{word}' in head for word in ("start", "finish", "end", "makespan"))
        return not has_times and '"activities"' in head and '"duration"' in head
    if suffix in ("rcp", "sch") or found == suffix or (found, suffix) == ("sm", "mm"):
        return True
    if found == "rcp" and not _has_as_many_capacities(text):
        return False
    try:
        project = found and parse_project(text)
    except InputError:
        return False
    # A few numbers can be a Patterson file by accident.
    return isinstance(project, Project) and project.num_activities > 2 and project.num_resources > 0


def _has_as_many_capacities(text: Text) -> bool:
    """Return whether the second row fits the first. Most files that are no Patterson file show it there."""
    rows = [words(line) for line in text.content[:2000].split("\n")[:12] if line.strip()[:1] not in ("", "#")]
    return len(rows) > 2 and len(rows[0]) > 1 and (len(rows[0]) > 2 or rows[0][1] == str(len(rows[1])))


def parse_project(text: Text) -> Project:
    if not text.content.strip():
        raise text.error(1, "the file is empty", "Give an instance file")
    name = sniff_format(text) or portable_path(text.source).suffix[1:].lower()
    if name not in FORMATS:
        cause = f"this is no instance that can be read: it begins {excerpt(text.content.strip(), 40)}"
        raise text.error(
            1, cause, "Give a PSPLIB .sm or .mm, Patterson .rcp, ProGen/max .sch, MiniZinc .dzn or JSON project"
        )
    project = FORMATS[name].read(text)
    if text.guessed_encoding and not f"{project.name}{project.activity_names}{project.resource_names}".isascii():
        logging.getLogger("rcpsp").warning("Note: %s: %s.", text.source, text.guessed_encoding)
    if not project.name:
        project = copy.copy(project)  # not dataclasses.replace, which would validate it all again
        vars(project)["name"] = instance_stem(text.source)
    return project


def read_project(path: str | Path) -> Project:
    """Return the project in the `.sm`, `.mm`, `.rcp`, `.sch`, `.dzn` or JSON file at ``path``.

    Raises:
        InputError: The file is no such instance. The error has the line, the cause and a remedy.
    """
    return parse_project(file_source(path).text())


def usual_format(variants: Collection[str]) -> str:
    """Return the format that the field's solvers of such projects read."""
    return next(name for name in ("sm", "mm", "sch") if set(variants) <= set(FORMATS[name].holds))


def formats_for(variants: Collection[str]) -> list[str]:
    return [name for name, format in FORMATS.items() if set(variants) <= set(format.holds)]


def format_project(project: Project, format: str) -> str:
    if format not in FORMATS:
        raise ValueError(f"unknown format {format!r}: use one of {', '.join(FORMATS)}")
    if lacking := [variant for variant in project.variants if variant not in FORMATS[format].holds]:
        able = ", ".join(formats_for(project.variants))
        raise UnsupportedError(f"the format {format} cannot hold {' or '.join(lacking)}. Use {able}.")
    return FORMATS[format].write(project)


def write_project(project: Project, path: str | Path) -> None:
    """Write the ``project`` in the format that the suffix of ``path`` names.

    Only JSON keeps names. The other formats count from 1, and `.sch` from 0.

    Raises:
        RcpspError: The suffix names no format, or one that cannot hold the project's modes or lags.
    """
    suffix = Path(path).suffix[1:].lower()
    if f".{suffix}" not in INSTANCE_SUFFIXES:
        raise InputError(str(path), None, "the suffix names no format", f"End it in {', '.join(INSTANCE_SUFFIXES)}")
    Path(path).write_text(format_project(project, suffix), encoding="utf-8", newline="\n")
