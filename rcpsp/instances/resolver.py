"""The one way from a name, a label or a file's content to an instance, with all that is known of it."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from rcpsp.golden import names
from rcpsp.golden.bounds import GoldenRow, fingerprint, recognise
from rcpsp.golden.catalogue import PSPLIB, SETS, set_called, sets_that_go_by
from rcpsp.golden.evidence import best_bounds
from rcpsp.inputs.sources import file_name, portable_path
from rcpsp.instances.library import Library, Namesake
from rcpsp.instances.project_files import instance_stem, parse_project, read_project
from rcpsp.model.answer import Note, Topic
from rcpsp.model.bounds import Bounds, own_bounds
from rcpsp.model.errors import InputError, RcpspError, excerpt
from rcpsp.model.project import SINGLE_MODE, Project

_VARIANT_SUFFIX = re.compile(r"\.(?:mm|sch)(?![a-z0-9])", re.I)
_WORD = re.compile(r"[^_\-. ]+")


class MissingInstanceError(RcpspError):
    """No place has an instance of that name."""


class UserRow(NamedTuple):
    name: str
    set: str
    bounds: Bounds


@dataclass(frozen=True, kw_only=True)
class KnownInstance:
    """An instance with its bounds. ``key`` is equal for equal instances.

    ``published`` has the bounds of the libraries' tables and the user's. An instance ``is_counted`` if it was found
    by its place in a folder, which one missing file would shift.
    """

    name: str
    key: str
    set: str | None = None
    project: Project | None = None
    published: Bounds | None = None
    critical_path: int | None = None
    notes: tuple[Note, ...] = ()
    row: GoldenRow | None = None
    namesake: Namesake | None = None
    is_counted: bool = False

    @classmethod
    def of_row(cls, row: GoldenRow, project: Project | None) -> KnownInstance:
        return cls(
            name=row.instance,
            key=row.fingerprint,
            set=row.set,
            project=project,
            published=row.bounds,
            row=row,
            critical_path=row.critical_path,
        )

    @property
    def label(self) -> str:
        """The instance's name, with its set where that is needed."""
        return self.row.label if self.row else self.name

    @property
    def has_variants(self) -> bool:
        if self.row:
            return SETS[self.row.set].kind is not SINGLE_MODE
        return bool(self.project and self.project.variants)

    @property
    def best_known(self) -> int | None:
        return self.published.upper if self.published else None

    @cached_property
    def trusted(self) -> Bounds | None:
        """The bounds that tables give: the published ones, and our stored evidence where that is better."""
        return self.published.merged(best_bounds(self.row)) if self.published and self.row else self.published

    @cached_property
    def bounds(self) -> Bounds:
        if self.project is None:
            return self.trusted or Bounds()
        own = own_bounds(self.project)
        return own if self.trusted is None or own.why_infeasible else self.trusted.merged(own)


class Resolver:
    """A resolver that looks in the given ``places``, then among the ``audited`` files, then in the defaults.

    ``given_sets`` are the sets that the user has named.
    """

    def __init__(
        self,
        places: Sequence[str | Path] = (),
        audited: Sequence[str | Path] = (),
        user_bounds: Mapping[str, UserRow] | None = None,
        given_sets: Container[str] = (),
    ) -> None:
        self.library, self.user_bounds, self._given_sets = Library(places, audited), user_bounds or {}, given_sets
        self._in_names: dict[str, str | None] = {}
        self._resolved: dict[tuple[str, bool, str | None], KnownInstance | RcpspError | None] = {}

    def load(self, instance: str | Path, sets: str | None = None) -> Project:
        """Return the project of a command's INSTANCE: a file, or else a name, which may begin with its set."""
        name, path = str(instance), portable_path(str(instance))
        rows, folder = (
            names.rows_in_given_sets(names.rows_named(name), sets),
            path.parts[0] if path.parent.name else None,
        )
        if Path(name).exists() or (folder and not (sets_that_go_by(folder) and rows)):
            return read_project(instance)
        if folder and not any(SETS[row.set] in sets_that_go_by(folder) for row in rows):
            raise MissingInstanceError(f"the set {folder} has no instance {excerpt(path.name)}. Check the name.")
        rows = names.rows_in_given_sets(rows, folder)
        row = names.usual_row(rows)
        # Unlike a result's label, a name that the user types may mean whichever instance of that name is at hand.
        project = self._project_of(row, name) if row else self.library.find(name)
        if project is None and row and row.set in PSPLIB and not (folder or sets):
            project = self.library.find(f"{row.instance}.dzn")
        if project is None:
            raise self.missing(name, rows)
        return project

    def load_row(self, row: GoldenRow) -> Project:
        """Return the published instance. Raises RcpspError if it is missing, or its file has other content."""
        project = self._project_of(row, row.label)
        if project is None:
            raise self.missing(row.label, [row])
        if fingerprint(project) != row.fingerprint:
            owner = "PSPLIB's" if row.set in PSPLIB else "the published"
            raise RcpspError(f"the file named {row.label} is not {owner} instance. Give that with --instances.")
        return project

    def of_project(self, project: Project) -> KnownInstance:
        """Return the instance that a project is. Published bounds go by content alone."""
        if row := recognise(project):
            return self._with_user_bounds(KnownInstance.of_row(row, project), project.name)
        instance = KnownInstance(
            name=project.name, key=fingerprint(project), project=project, critical_path=project.critical_path
        )
        if names.name_in(project.name) == project.name and (rows := names.rows_named(project.name)):
            owner = "PSPLIB's" if rows[0].set in PSPLIB else "the published one"
            note = f"the instance file is named {project.name} but is not {owner}, so no published bounds apply"
            instance = replace(instance, notes=(Note(Topic.INSTANCE, note),))
            if rows[0].set in PSPLIB:
                return instance
        return self._with_user_bounds(instance)

    def of_label(self, label: str, sets: str | None = None, *, needs_project: bool) -> KnownInstance:
        """Return the instance that a result's label means. Raises RcpspError if it is unknown or ambiguous."""
        collections = {row.collection for row in names.rows_in_given_sets(names.rows_named(label), sets)}
        collection = collections.pop() if sets and len(collections) == 1 else None
        instance = self._cached(label, needs_project, collection)
        if instance is None or (needs_project and instance.project is None):
            rows = _rows_of(label, collection)
            error = self.missing(instance.label if instance else label, rows)
            raise error if rows else RcpspError(f"{error} For a table, --bounds will do.")
        return instance

    def missing(self, label: str, rows: Sequence[GoldenRow]) -> MissingInstanceError:
        """Return the error for an instance that was not found. ``rows`` are what the label could mean."""
        row = names.usual_row(rows)
        if rows and not row:
            return MissingInstanceError(names.in_several_sets(label, rows))
        fetch = f"Run 'rcpsp data {row.set}', or give" if row and SETS[row.set].at_psplib else "Give"
        message = f"the instance {excerpt(label)} was not found. {fetch} --instances with its folder or archive."
        return MissingInstanceError(f"{message} Note: {self.library.damage}" if self.library.damage else message)

    def label_in(self, source: str) -> str | None:
        """Return the instance's label in a file's name, or else in a folder's above it."""
        *above, name = source.replace("\\", "/").split("/")[-4:]
        in_folder = (self._label_in_name(folder) for folder in above[-1:])
        return self._label_in_name(name) or next(in_folder, None) or names.find_psplib_name("/".join(above[:-1]))

    def _label_in_name(self, name: str) -> str | None:
        if name not in self._in_names:
            labels = (label for label in _parts(name) if self.may_know(label) and self._is_resolved(label))
            published = names.name_in(name) or ""
            suffix = _VARIANT_SUFFIX.match(name.partition(published)[2]) if published else None
            published += suffix[0] if suffix else ""
            sure = published if suffix else names.find_psplib_name(name)
            self._in_names[name] = sure or next(labels, published if names.is_distinctive(published) else None)
        return self._in_names[name]

    def may_know(self, label: str) -> bool:
        """Return whether some file or some row of the user's has this name, without reading any."""
        name = file_name(label).casefold()
        return name in self._keys or name.rpartition(".")[0] in self._keys

    @cached_property
    def _keys(self) -> set[str]:
        return {*self.library.keys, *self.user_bounds}

    def _is_resolved(self, label: str) -> bool:
        """Return whether the label means an instance. Every file's name is tried, so this seldom parses one."""
        rows = names.rows_named(label)
        if names.usual_row(rows) or self.library.has(label, is_given=bool(rows)):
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
                self._resolved[key] = self._with_namesake(self._resolve(label, needs_project, collection))
            except RcpspError as error:
                self._resolved[key] = error
        found = self._resolved[key]
        if isinstance(found, RcpspError):
            raise found.with_traceback(None)
        return found

    def _with_namesake(self, instance: KnownInstance | None) -> KnownInstance | None:
        namesake = instance and instance.row and self.library.namesake(instance.row)
        return replace(instance, namesake=namesake) if instance and namesake else instance

    def _resolve(self, label: str, needs_project: bool, collection: str | None = None) -> KnownInstance | None:
        stem, rows = instance_stem(label), _rows_of(label, collection)
        alias = self.user_bounds.get(stem.casefold())
        row = names.usual_row(rows)
        if row and (row.set in PSPLIB or not alias or self._given_sets):
            project = self._project_of(row, label, is_needed=needs_project)
            if project is not None and fingerprint(project) != row.fingerprint:
                return self.of_project(project)
            return self._with_user_bounds(KnownInstance.of_row(row, project))
        if collection and not rows:  # a stray among the names of one set
            return None
        # What the cache happens to hold does not say which of several sets is meant.
        project = self.library.find(label, is_given=bool(rows) and not alias)
        if project := project or (self.library.find(alias.name) if alias else None):
            return self.of_project(project)
        if alias:
            return self._with_user_bounds(KnownInstance(name=alias.name, key=alias.name.casefold()))
        return self._behind_prefix(stem, needs_project) or self._counted(stem)

    def _project_of(self, row: GoldenRow, label: str, *, is_needed: bool = True) -> Project | None:
        """Return the project in the file of that name, which may be somebody's own, or else a renamed copy."""
        try:
            project = self.library.find_row(row, label)
        except InputError as error:
            if is_needed or not error.source.lower().endswith(".json"):
                raise
            return None  # their own JSON of it, which a table's row can do without
        return project or (self.library.find_renamed(row) if is_needed else None)

    def _counted(self, stem: str) -> KnownInstance | None:
        """Return the instance by its place in a set that the user names: ``DC1_7`` is the seventh in the folder DC1."""
        set_name, _, serial = stem.rpartition("_")
        if set_name not in self._given_sets or not serial.isdecimal():
            return None
        members = self.library.folder_of_set(set_name)
        if not 0 < int(serial[:9]) <= len(members):
            return None
        return replace(self.of_project(parse_project(members[int(serial) - 1].text())), is_counted=True)

    def _behind_prefix(self, stem: str, needs_project: bool) -> KnownInstance | None:
        """Return pat1 for ``rcpsp_patterson_pat1``, if that lies under "patterson": other sets have a pat1 too."""
        words = stem.casefold().split("_")[:10]
        for count in range(1, len(words)):
            name, prefix = "_".join(words[count:]), [word for word in words[:count] if word != "rcpsp"]
            if project := self.library.find(name, within=prefix):
                return self.of_project(project)
            row = self.user_bounds.get(name)
            if row and all(word in f"{row.set} {name}".casefold() for word in prefix):
                return self._resolve(row.name, needs_project)
        return None

    def _with_user_bounds(self, instance: KnownInstance, other_name: str = "") -> KnownInstance:
        row = self.user_bounds.get(instance.name.casefold()) or self.user_bounds.get(other_name.casefold())
        if row is None:
            return instance
        merged = instance.published.merged(row.bounds) if instance.published else row.bounds
        extended = replace(instance, set=instance.set or row.set, published=merged)
        if extended.bounds.upper is not None and extended.bounds.lower > extended.bounds.upper:
            note = f"the bounds {row.bounds.lower_source} contradict what is known of the instance, and were not used"
            return replace(instance, notes=(*instance.notes, Note(Topic.BOUNDS, note)))
        return extended


def look_up(name: str) -> list[GoldenRow]:
    """Return the rows of a set, name or pattern, or that of an instance file's content. Raises RcpspError for none."""
    is_file = Path(name).is_file() and not set_called(name)
    rows = list(filter(None, [recognise(read_project(name))])) if is_file else names.matching(name)
    if not rows:
        raise RcpspError(
            f"{excerpt(name)} is no published instance. Give a name such as j301_1 or sm_j10/PSP1, "
            "or a set that 'rcpsp tables' lists."
        )
    return rows


def _rows_of(label: str, collection: str | None) -> list[GoldenRow]:
    rows = [row for row in names.rows_named(label) if collection in (None, row.collection)]
    return rows or [row for row in names.siblings_named(label) if row.collection == collection]


def _parts(name: str) -> Iterator[str]:
    """Yield runs of whole words, longest first: ``sol_pat1_best.txt`` has pat1, but ``RG300_1_5`` has no RG300_1."""
    words = list(_WORD.finditer(name))[:10]
    starts = [word.start() for word in words]
    ends = [word.end() for word in words]
    may_end = [*(not word[0].isdecimal() for word in words[1:]), True]
    for length in range(len(words), 0, -1):
        for last in range(length - 1, len(words)):
            if may_end[last]:
                yield name[starts[last - length + 1] : ends[last]]
