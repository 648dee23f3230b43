"""The instance files at hand: in the given places, then in RCPSP_INSTANCES, then in the user's cache."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import groupby, islice, product
from operator import eq
from pathlib import Path
from typing import NamedTuple

from rcpsp.golden.bounds import GoldenRow
from rcpsp.golden.catalogue import PSPLIB, SETS
from rcpsp.golden.names import (
    PSPLIB_NAME,
    find_psplib_name,
    narrowed,
    rows_named,
    siblings_named,
)
from rcpsp.inputs.sources import Source, file_name, is_archive, portable_path, suffix_of, walk
from rcpsp.inputs.text import BinaryFileError
from rcpsp.instances.contents import OutlineCache
from rcpsp.instances.project_files import INSTANCE_SUFFIXES, instance_stem, is_instance
from rcpsp.model.errors import InputError
from rcpsp.model.project import SINGLE_MODE, Project
from rcpsp.system.storage import instance_cache

_INSTANCE_FILE = re.compile(rf"({'|'.join(map(re.escape, INSTANCE_SUFFIXES))}|\.txt)(\.gz|\.bz2|\.xz)?$", re.I)
_SIZE = re.compile(rb"(?:\A|jobs *\(incl[^:]*:|n_tasks *=)\s*(\d{1,7})\b(?!\0)", re.I)
_OF_SINGLE_MODE = (".sm", ".rcp", ".dzn")
_OF_VARIANTS = (".mm", ".sch")
_MOST_OF_ONE_SIZE = 1500
_MOST_OF_ONE_NAME = 100


class Namesake(NamedTuple):
    """An audited file with the name of a published instance, and other content. It may be no project of ours."""

    source: str
    project: Project | None


class InstanceLocation:
    """A folder, archive or file. It is listed when first asked, and a file is parsed when it is wanted."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._files: dict[tuple[GoldenRow, str | None], _Files] = {}

    @cached_property
    def sources(self) -> list[Source]:
        return list(walk(self.path)) if self.path.exists() else []

    @cached_property
    def by_name(self) -> dict[str, list[Source]]:
        index = defaultdict(list)
        for source in self.sources:
            if _INSTANCE_FILE.search(source.name):
                index[_key(source.name)].append(source)
        return dict(index)

    @cached_property
    def announced(self) -> dict[Source, int]:
        """The number of activities that each single-mode file gives in its first lines."""
        sizes = {}
        for source in (source for sources in self.by_name.values() for source in sources):
            if suffix_of(source.name) in _OF_SINGLE_MODE:
                with suppress(InputError):
                    if size := _SIZE.search(source.read(), 0, 1000):
                        sizes[source] = int(size[1])
        return sizes

    @cached_property
    def unpublished(self) -> list[Source]:
        """The files that do not have the name of a published instance."""
        return [source for source in self.sources if not rows_named(file_name(source.name))]

    def named(self, label: str) -> list[Source]:
        """Return the files of this name, and of the kind that its suffix or a name of PSPLIB's implies."""
        sources = self.by_name.get(_key(label), [])
        if suffix_of(label) in _OF_VARIANTS:
            return [source for source in sources if suffix_of(source.name) == suffix_of(label)]
        if PSPLIB_NAME.fullmatch(instance_stem(label)):
            return [source for source in sources if suffix_of(source.name) not in _OF_VARIANTS]
        return sources

    def files_for(self, row: GoldenRow, key: str | None = None) -> _Files:
        """Return the files of the row's name and kind."""
        if (row, key) not in self._files:
            self._files[row, key] = _files_for(row, self.by_name.get(key or _key(row.instance), ()))
        return self._files[row, key]


def _key(name: str) -> str:
    stem = instance_stem(name)
    return (PSPLIB_NAME.fullmatch(stem) and find_psplib_name(stem)) or stem.casefold()


class Library:
    """An index of instance files. Those in the ``audited`` folders and archives come after the given ones."""

    def __init__(self, places: Sequence[str | Path] = (), audited: Sequence[str | Path] = ()) -> None:
        for place in places:
            if not Path(place).exists():
                raise InputError(str(place), None, "there is no such folder or archive", "Check the path")
        self.audited = {place: InstanceLocation(Path(place)) for place in audited}
        self._given = [*(InstanceLocation(Path(place)) for place in places), *self.audited.values()]
        self._contents = OutlineCache()
        self._renamed: dict[tuple[InstanceLocation, tuple[int, int]], dict[str, Source]] = {}
        self._held: dict[tuple[GoldenRow, bool], bool] = {}
        self._of_size: dict[int, list[Project]] = {}
        self._sets: dict[str, list[Source]] = {}

    @cached_property
    def _defaults(self) -> list[InstanceLocation]:
        listed = os.environ.get("RCPSP_INSTANCES", "").split(os.pathsep)
        return [*(InstanceLocation(Path(place)) for place in listed if place), InstanceLocation(instance_cache())]

    def _places(self) -> Iterator[InstanceLocation]:
        yield from self._given
        yield from self._defaults

    def find(self, label: str, *, within: Sequence[str] = (), is_given: bool = False) -> Project | None:
        """Return the first place's instance of that name, with all of ``within`` in its path."""
        for place in self._given if is_given else self._places():
            sources = [each for each in place.named(label) if all(word in each.name.casefold() for word in within)]
            if project := self._only_project(label, sources):
                return project
        return None

    def has(self, label: str, *, is_given: bool = False) -> bool:
        """Return whether `find` would meet an instance, sound or not. Few files need parsing to tell that."""
        for place in self._given if is_given else self._places():
            for source in place.named(label)[:_MOST_OF_ONE_NAME]:
                with suppress(InputError):
                    if is_instance(source.text()):
                        return True
        return False

    def find_row(self, row: GoldenRow, label: str) -> Project | None:
        """Return the instance of that name, but none from another set. It may still be somebody's own."""
        keys = dict.fromkeys([_key(label or row.instance), _key(row.instance)])
        others = _in_other_sets(row)
        if row in siblings_named(label):
            others |= {other.fingerprint for other in rows_named(label)} - {row.fingerprint}
        for key, place in product(keys, self._places()):
            likely, unlikely = place.files_for(row, key)
            # Sets that we do not know have a PSP1 or a pat1 too.
            if row.set not in PSPLIB and len(likely) > 1 and (source := self._with_content(row, likely)):
                return self._contents.project(source)
            if project := self._only_project(label, likely, others):
                return project
            if source := self._with_content(row, unlikely):
                return self._contents.project(source)
        return None

    def _with_content(self, row: GoldenRow, sources: Iterable[Source]) -> Source | None:
        for source in islice(sources, _MOST_OF_ONE_NAME):
            if (outline := self._contents.sound_outline(source)) and outline.fingerprint == row.fingerprint:
                return source
        return None

    def _only_project(self, label: str, sources: Sequence[Source], unwanted: Container[str] = ()) -> Project | None:
        """Return the project in the files whose path ends most like the label. They must agree in content.

        ``unwanted`` are fingerprints.
        """
        outlines = {}
        for alike in _by_likeness(label, sources[:_MOST_OF_ONE_NAME]):
            for source in alike:
                with suppress(BinaryFileError):
                    if outline := self._contents.outline(source):
                        outlines[source] = outline
            if outlines:
                break
        wanted = [source for source, outline in outlines.items() if outline.fingerprint not in unwanted]
        for source in wanted[1:]:
            if outlines[source].fingerprint != outlines[wanted[0]].fingerprint:
                cause = f"it and {wanted[0].name} are different instances of the same name"
                remedy = "Give --set, or --instances with the folder of the right one"
                raise InputError(source.name, None, cause, remedy)
        # One instance in several formats: the one with dummies numbers its activities as most solvers do.
        return self._contents.project(max(wanted, key=lambda source: outlines[source].activities)) if wanted else None

    def holds(self, row: GoldenRow, *, audited: bool) -> bool:
        """Return whether this very instance is among the audited files, or else among those that were given."""
        if (row, audited) not in self._held:
            places = [place for place in self._given if (place in self.audited.values()) == audited]
            sources = (source for place in places for files in place.files_for(row) for source in files)
            self._held[row, audited] = self._with_content(row, sources) is not None
        return self._held[row, audited]

    def has_file_for(self, row: GoldenRow) -> bool:
        """Return whether some file has the row's name and suffix, without reading any."""
        sources = (source for place in self._places() for source in place.files_for(row).likely)
        return any(suffix_of(source.name) == SETS[row.set].suffix for source in sources)

    @cached_property
    def keys(self) -> set[str]:
        """The names, in lower case, of all files that could be instances."""
        return {key for place in self._places() for key in place.by_name}

    def namesake(self, row: GoldenRow) -> Namesake | None:
        """Return an audited file of that name, if none of those is this instance, and it is no other published one."""
        namesakes = []
        for source in (source for place in self.audited.values() for source in place.files_for(row).likely):
            try:
                if outline := self._contents.outline(source):
                    if outline.fingerprint == row.fingerprint:
                        return None
                    if outline.fingerprint not in _in_other_sets(row):
                        namesakes.append(source)
            except InputError:
                if suffix_of(source.name) != ".json":  # many keep their instances in JSON of their own
                    namesakes.append(source)
        if not namesakes:
            return None
        first = namesakes[0]
        return Namesake(first.name, self._contents.project(first) if self._contents.sound_outline(first) else None)

    @cached_property
    def sizes(self) -> set[int]:
        return {size for place in self._places() for size in place.announced.values()}

    def of_size(self, activities: int) -> list[Project]:
        """Return the first so many different instances with that many activities."""
        if activities not in self._of_size:
            projects: dict[str, Project] = {}
            sizes = (pair for place in self._places() for pair in place.announced.items())
            for source in islice((source for source, size in sizes if size == activities), _MOST_OF_ONE_SIZE):
                outline = self._contents.sound_outline(source)
                if outline and outline.activities == activities and outline.fingerprint not in projects:
                    projects[outline.fingerprint] = self._contents.project(source)
            self._of_size[activities] = list(projects.values())
        return self._of_size[activities]

    def folder_of_set(self, set_name: str) -> list[Source]:
        if set_name not in self._sets:
            self._sets[set_name] = self._first_folder_named(set_name)
        return self._sets[set_name]

    def _first_folder_named(self, set_name: str) -> list[Source]:
        """Return the instance files, in natural order, of the first folder or archive that is named after the set."""
        folder = re.compile(rf"(?:^|[/\\]){re.escape(set_name)}(?:\.[\w.]+)?[/\\]", re.I)
        for place in self._places():
            members = [
                source
                for source in place.sources
                if suffix_of(source.name) in _OF_SINGLE_MODE and folder.search(source.name)
            ]
            if members:
                return members
        return []

    def find_renamed(self, row: GoldenRow) -> Project | None:
        """Return the published instance from a file of another name."""
        for place in self._places():
            if source := self._by_fingerprint(place, SETS[row.set].sizes).get(row.fingerprint):
                return self._contents.project(source)
        return None

    def _by_fingerprint(self, place: InstanceLocation, sizes: tuple[int, int]) -> dict[str, Source]:
        """Return the files of unpublished names by fingerprint. One that announces another size is not parsed."""
        if (place, sizes) not in self._renamed:
            least, most = sizes
            self._renamed[place, sizes] = {
                outline.fingerprint: source
                for source in place.unpublished
                if least <= place.announced.get(source, least) <= most + 2
                and (outline := self._contents.sound_outline(source))
            }
        return self._renamed[place, sizes]

    def names(self) -> list[str]:
        """Return the names of the instance files in the places that were given."""
        return [instance_stem(sources[0].name) for place in self._given for sources in place.by_name.values()]

    @cached_property
    def damage(self) -> InputError | None:
        """The error of an archive that could not be listed, which may be why an instance is missing."""
        for source in (source for place in self._places() for source in place.sources if is_archive(source.name)):
            try:
                source.read()
            except InputError as error:
                return error
        return None


def _in_other_sets(row: GoldenRow) -> set[str]:
    return {other.fingerprint for other in rows_named(file_name(row.instance))} - {row.fingerprint}


class _Files(NamedTuple):
    """The files of one name. The path of an ``unlikely`` one speaks of another set."""

    likely: list[Source]
    unlikely: list[Source]


def _files_for(row: GoldenRow, sources: Iterable[Source]) -> _Files:
    instance_set = SETS[row.set]
    kin = [other for other in rows_named(file_name(row.instance)) if SETS[other.set].kind is instance_set.kind]
    other_kinds = _OF_VARIANTS if instance_set.kind is SINGLE_MODE else _OF_SINGLE_MODE + _OF_VARIANTS
    likely, unlikely = list[Source](), list[Source]()
    # The set's own format comes first, since another may differ in its dummies.
    for source in sorted(sources, key=lambda source: suffix_of(source.name) != instance_set.suffix):
        suffix = suffix_of(source.name)
        if suffix in other_kinds and suffix != instance_set.suffix:
            continue
        is_elsewhere = len(kin) > 1 and row not in narrowed(kin, source.name.removesuffix(file_name(source.name)))
        (unlikely if is_elsewhere else likely).append(source)
    return _Files(likely, unlikely)


def _by_likeness(label: str, sources: Sequence[Source]) -> Iterator[Iterator[Source]]:
    """Return the files in groups, beginning with those whose path ends most like the label."""
    name, *folders = _ending(label) or [""]

    def likeness(source: Source) -> list[bool]:
        own_name, *own_folders = _ending(source.name)
        return [suffix_of(own_name) not in _OF_VARIANTS or own_name == name, *map(eq, folders, own_folders)]

    return (alike for _, alike in groupby(sorted(sources, key=likeness, reverse=True), likeness))


@lru_cache(maxsize=1024)
def _ending(path: str) -> list[str]:
    """Return the parts of a path, from the last to the first."""
    return [part.casefold() for part in reversed(portable_path(path).parts)]
