"""The instance that a result is about, with all that is known of it."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rcpsp.inputs.sources import file_name
from rcpsp.instances.catalogue import PSPLIB, SETS, SetKind
from rcpsp.instances.golden.bounds import GoldenRow, fingerprint, recognise
from rcpsp.instances.library import Library, Rival
from rcpsp.instances.names import is_distinctive, name_in, rows_named, siblings_named, usual_row
from rcpsp.instances.project_files import instance_stem, parse_project
from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.model.bounds import Bounds, own_bounds
from rcpsp.model.errors import InputError, RcpspError
from rcpsp.model.notes import Note, Topic
from rcpsp.model.project import Project

_VARIANT_SUFFIX = re.compile(r"\.(?:mm|sch)(?![a-z0-9])", re.I)
_WORD = re.compile(r"[^_\-. ]+")


class UserRow(NamedTuple):
    name: str
    set: str
    bounds: Bounds


@dataclass(frozen=True, kw_only=True)
class KnownInstance:
    """``key`` is equal for equal instances. ``published`` holds the bounds of tables, if any has the instance."""

    name: str
    key: str
    set: str | None = None
    project: Project | None = None
    published: Bounds | None = None
    critical_path: int | None = None
    notes: tuple[Note, ...] = ()
    row: GoldenRow | None = None
    rival: Rival | None = None
    is_counted: bool = False
    """Whether it was found by its place in a folder, which one missing file would shift."""

    @property
    def label(self) -> str:
        """The instance's name, with its set where that is needed."""
        return self.row.label if self.row else self.name

    @property
    def has_variants(self) -> bool:
        if self.row:
            return SETS[self.row.set].kind is not SetKind.SINGLE_MODE
        return bool(self.project and self.project.variants)

    @property
    def best_known(self) -> int | None:
        return self.published.upper if self.published else None

    @cached_property
    def bounds(self) -> Bounds:
        if self.project is None:
            return self.published or Bounds()
        own = own_bounds(self.project)
        return own if self.published is None or own.why_infeasible else self.published.merged(own)


def _golden_subject(row: GoldenRow, project: Project | None) -> KnownInstance:
    return KnownInstance(
        name=row.instance,
        key=row.fingerprint,
        set=row.set,
        project=project,
        published=row.bounds,
        row=row,
        critical_path=row.critical_path,
    )


class KnownInstances:
    """Resolves the labels that results carry. Each label is looked up once."""

    def __init__(self, library: Library, user_bounds: Mapping[str, UserRow], told_sets: Container[str] = ()) -> None:
        self._told_sets = told_sets
        self._in_names: dict[str, str | None] = {}
        self.library = library
        self.user_bounds = user_bounds
        self._resolved: dict[tuple[str, bool, str | None], KnownInstance | RcpspError | None] = {}

    def of_project(self, project: Project) -> KnownInstance:
        """Published bounds go by content alone."""
        if row := recognise(project):
            return self._with_user_bounds(_golden_subject(row, project), project.name)
        subject = KnownInstance(
            name=project.name, key=fingerprint(project), project=project, critical_path=project.critical_path
        )
        if name_in(project.name) == project.name and (rows := rows_named(project.name)):
            owner = "PSPLIB's" if rows[0].set in PSPLIB else "the published one"
            note = f"the instance file is named {project.name} but is not {owner}, so no published bounds apply"
            subject = replace(subject, notes=(Note(Topic.INSTANCE, note),))
            if rows[0].set in PSPLIB:
                return subject
        return self._with_user_bounds(subject)

    def of_label(self, label: str, *, needs_project: bool, collection: str | None = None) -> KnownInstance:
        """``collection`` is the set that the label is of, if that has been settled."""
        subject = self._cached(label, needs_project, collection)
        if subject is None or (needs_project and subject.project is None):
            rows = _rows_of(label, collection)
            error = self.library.missing(subject.label if subject else label, rows)
            raise error if rows else RcpspError(f"{error} For a table, --bounds will do.")
        return subject

    def label_in(self, source: str) -> str | None:
        """The instance in a file's name, or else in a folder's above it."""
        *above, name = source.replace("\\", "/").split("/")[-4:]
        in_folder = (self._label_in_name(folder) for folder in above[-1:])
        return self._label_in_name(name) or next(in_folder, None) or find_psplib_name("/".join(above[:-1]))

    def _label_in_name(self, name: str) -> str | None:
        if name not in self._in_names:
            labels = (label for label in _parts(name) if self.may_know(label) and self._is_resolved(label))
            published = name_in(name) or ""
            suffix = _VARIANT_SUFFIX.match(name.partition(published)[2]) if published else None
            published += suffix[0] if suffix else ""
            sure = published if suffix else find_psplib_name(name)
            self._in_names[name] = sure or next(labels, published if is_distinctive(published) else None)
        return self._in_names[name]

    def may_know(self, label: str) -> bool:
        """A quick look, which reads no file."""
        name = file_name(label).casefold()
        return name in self._keys or name.rpartition(".")[0] in self._keys

    @cached_property
    def _keys(self) -> set[str]:
        return {*self.library.keys, *self.user_bounds}

    def _is_resolved(self, label: str) -> bool:
        """It is asked for the name of every file, so the usual answers come without parsing an instance."""
        rows = rows_named(label)
        row = usual_row(rows)
        if row.bounds if row else self.library.has(label, is_given=bool(rows)):
            return True
        try:
            return self._cached(label, needs_project=False, collection=None) is not None
        except RcpspError:  # an instance that cannot be used, of which the result's reader will tell
            return True

    def _cached(self, label: str, needs_project: bool, collection: str | None) -> KnownInstance | None:
        key = (label, needs_project, collection)
        other = self._resolved.get((label, not needs_project, collection))
        if isinstance(other, KnownInstance) and other.project is not None:
            return other
        if key not in self._resolved:
            try:
                self._resolved[key] = self._with_rival(self._resolve(label, needs_project, collection))
            except RcpspError as error:
                self._resolved[key] = error
        found = self._resolved[key]
        if isinstance(found, RcpspError):
            raise found.with_traceback(None)
        return found

    def _with_rival(self, subject: KnownInstance | None) -> KnownInstance | None:
        rival = subject and subject.row and self.library.rival(subject.row)
        return replace(subject, rival=rival) if subject and rival else subject

    def _resolve(self, label: str, needs_project: bool, collection: str | None = None) -> KnownInstance | None:
        stem, rows = instance_stem(label), _rows_of(label, collection)
        alias = self.user_bounds.get(stem.casefold())
        row = usual_row(rows)
        if row and (row.set in PSPLIB or not alias or self._told_sets):
            return self._published(row, label, needs_project)
        if collection and not rows:  # a stray among the names of one set
            return None
        # What the cache happens to hold does not say which of several sets is meant.
        project = self.library.find(label, is_given=bool(rows) and not alias)
        if project := project or (self.library.find(alias.name) if alias else None):
            return self.of_project(project)
        if alias:
            return self._with_user_bounds(KnownInstance(name=alias.name, key=alias.name.casefold()))
        return self._behind_prefix(stem, needs_project) or self._counted(stem)

    def _published(self, row: GoldenRow, label: str, needs_project: bool) -> KnownInstance | None:
        try:
            project = self.library.find_row(row, label)
        except InputError as error:
            if needs_project or not error.source.lower().endswith(".json"):
                raise
            project = None  # their own JSON of it, which a table's row can do without
        project = project or (self.library.find_renamed(row) if needs_project else None)
        if project is not None and fingerprint(project) != row.fingerprint:
            return self.of_project(project)
        subject = self._with_user_bounds(_golden_subject(row, project))
        return subject if project or subject.published else None

    def _counted(self, stem: str) -> KnownInstance | None:
        """``DC1_7`` is the seventh instance in the folder DC1."""
        set_name, _, serial = stem.rpartition("_")
        if set_name not in self._told_sets or not serial.isdecimal():
            return None
        members = self.library.folder_of_set(set_name)
        if not 0 < int(serial[:9]) <= len(members):
            return None
        return replace(self.of_project(parse_project(members[int(serial) - 1].text())), is_counted=True)

    def _behind_prefix(self, stem: str, needs_project: bool) -> KnownInstance | None:
        """``rcpsp_patterson_pat1`` is pat1 only if that lies under "patterson": other sets have a pat1 too."""
        words = stem.casefold().split("_")[:10]
        for count in range(1, len(words)):
            name, prefix = "_".join(words[count:]), [word for word in words[:count] if word != "rcpsp"]
            if project := self.library.find(name, within=prefix):
                return self.of_project(project)
            row = self.user_bounds.get(name)
            if row and all(word in f"{row.set} {name}".casefold() for word in prefix):
                return self._resolve(row.name, needs_project)
        return None

    def _with_user_bounds(self, subject: KnownInstance, other_name: str = "") -> KnownInstance:
        row = self.user_bounds.get(subject.name.casefold()) or self.user_bounds.get(other_name.casefold())
        if row is None:
            return subject
        merged = subject.published.merged(row.bounds) if subject.published else row.bounds
        extended = replace(subject, set=subject.set or row.set, published=merged)
        if extended.bounds.upper is not None and extended.bounds.lower > extended.bounds.upper:
            note = f"the bounds {row.bounds.lower_source} contradict what is known of the instance, and were not used"
            return replace(subject, notes=(*subject.notes, Note(Topic.BOUNDS, note)))
        return extended


def _rows_of(label: str, collection: str | None) -> list[GoldenRow]:
    rows = [row for row in rows_named(label) if collection in (None, row.collection)]
    return rows or [row for row in siblings_named(label) if row.collection == collection]


def _parts(name: str) -> Iterator[str]:
    """Runs of whole words, longest first: ``sol_pat1_best.txt`` has pat1, but ``RG300_1_5`` has no RG300_1."""
    words = list(_WORD.finditer(name))[:10]
    starts = [word.start() for word in words]
    ends = [word.end() for word in words]
    may_end = [*(not word[0].isdecimal() for word in words[1:]), True]
    for length in range(len(words), 0, -1):
        for last in range(length - 1, len(words)):
            if may_end[last]:
                yield name[starts[last - length + 1] : ends[last]]
