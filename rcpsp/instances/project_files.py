"""Reading and writing a project in any instance format."""

from __future__ import annotations

import copy
import re
from pathlib import Path

from rcpsp.inputs.sources import file_name, file_source, portable_path
from rcpsp.inputs.text import Text
from rcpsp.instances.formats import dzn, json_project, rcp, sm
from rcpsp.instances.formats.building import words
from rcpsp.model.errors import InputError, excerpt
from rcpsp.model.project import Project

FORMATS = {"sm": sm, "rcp": rcp, "dzn": dzn, "json": json_project}
# .mm and .sch are listed so that they are found, and then refused by name.
INSTANCE_SUFFIXES = (".sm", ".rcp", ".dzn", ".json", ".mm", ".sch")

_SM_WORDS = re.compile(r"jobs\s*\(incl|file with basedata|precedence relations")
_DZN_WORDS = re.compile(r"\b(?:n_res|n_tasks|rc)\s*=")
_RCP_COUNTS = re.compile(r"\s*(?:#.*\n\s*)*\d+[ \t;,]+\d+")


def instance_stem(name: str) -> str:
    """A file's name without its folders and its instance or compression suffixes."""
    return re.sub(r"(\.(sm|rcp|dzn|json|mm|sch|txt))?(\.(gz|bz2|xz))?$", "", file_name(name), flags=re.I)


def sniff_format(text: Text) -> str | None:
    """The content decides, so that a misnamed file is still read."""
    head = text.content[:10_000].lower()
    if head.lstrip().startswith("{"):
        return "json"
    # A plain search for a word first, which is many times as fast.
    if any(word in head for word in ("(incl", "basedata", "precedence")) and _SM_WORDS.search(head):
        return "sm"
    if "=" in head and any(word in head for word in ("n_res", "n_tasks", "rc")) and _DZN_WORDS.search(head):
        return "dzn"
    return "rcp" if _RCP_COUNTS.match(head) else None


def is_instance(text: Text) -> bool:
    """Whether a file among others is meant as an instance, be it sound or not. Results share its suffixes."""
    found = sniff_format(text)
    suffix = re.sub(r"\.(gz|bz2|xz)$", "", text.source.lower()).rpartition(".")[2]
    if found == "json":
        head = text.content[:100_000].lower()
        has_times = any(f'"{word}' in head for word in ("start", "finish", "end", "makespan"))
        return not has_times and '"activities"' in head and '"duration"' in head
    if suffix in ("rcp", "mm", "sch") or found == suffix:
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
    """Most files that begin with two numbers are no Patterson file, and need not be parsed to see that."""
    rows = [words(line) for line in text.content[:2000].split("\n")[:12] if line.strip()[:1] not in ("", "#")]
    return len(rows) > 2 and len(rows[0]) > 1 and (len(rows[0]) > 2 or rows[0][1] == str(len(rows[1])))


def parse_project(text: Text) -> Project:
    if not text.content.strip():
        raise text.error(1, "the file is empty", "Give an instance file")
    name = sniff_format(text) or portable_path(text.source).suffix[1:].lower()
    if name not in FORMATS:
        cause = f"this is no instance that can be read: it begins {excerpt(text.content.strip(), 40)}"
        raise text.error(1, cause, "Give a PSPLIB .sm, Patterson .rcp, MiniZinc .dzn or JSON project")
    project: Project = FORMATS[name].read(text)
    if not project.name:
        project = copy.copy(project)  # not dataclasses.replace, which would validate it all again
        vars(project)["name"] = instance_stem(text.source)
    return project


def read_project(path: str | Path) -> Project:
    """Read a `.sm`, `.rcp`, `.dzn` or JSON instance. Raises InputError with the line and the cause."""
    return parse_project(file_source(path).text())


def format_project(project: Project, format: str) -> str:
    if format not in FORMATS:
        raise ValueError(f"unknown format {format!r}: use one of {', '.join(FORMATS)}")
    return str(FORMATS[format].write(project))


def write_project(project: Project, path: str | Path) -> None:
    """Write in the format that the suffix names. Only JSON keeps names; the others count from 1."""
    suffix = Path(path).suffix[1:].lower()
    if suffix not in FORMATS:
        raise InputError(str(path), None, "the suffix names no format", f"End it in .{', .'.join(FORMATS)}")
    Path(path).write_text(format_project(project, suffix), encoding="utf-8", newline="\n")
