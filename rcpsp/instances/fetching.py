"""Filling the user's cache with PSPLIB's instances.

Nothing of an archive reaches the disk as it came: each instance is recognised by its fingerprint and stored
under the name that the golden table gives it. So no path in an archive can lead anywhere.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

from rcpsp.inputs.sources import HiddenFileError, Source, is_archive, read_limited, unpack, walk
from rcpsp.inputs.text import BinaryFileError
from rcpsp.instances.golden.bounds import recognise
from rcpsp.instances.project_files import format_project, instance_stem, is_instance, parse_project
from rcpsp.instances.psplib_names import GROUPS, NAME, find_psplib_name, names_in_set, set_of
from rcpsp.model.errors import InputError
from rcpsp.model.project import Project
from rcpsp.system.storage import instance_cache, write_atomically

PSPLIB_SITE = "https://www.om-db.wi.tum.de/psplib/files/"
_TIMEOUT_SECONDS = 60
_REMEDY = "Try again, or download the archive yourself and run 'rcpsp data --from ARCHIVE'"


def cached_counts() -> dict[str, int]:
    return {name: len(_cached(name)) for name in GROUPS}


def fetch(sets: Sequence[str], origin: str | None) -> dict[str, int]:
    """Store the sets, which must be complete, or with none named, whatever ``origin`` has.

    ``origin`` is an archive or folder, an archive's URL, or a URL ending in / under which j30.sm.zip lies.
    """
    origin = origin or PSPLIB_SITE
    if urlsplit(origin).scheme not in ("http", "https"):
        return _store(origin, walk(origin), sets)
    if not origin.endswith("/") and urlsplit(origin).path:
        return _store(origin, _download(origin), sets)
    counts: dict[str, int] = {}
    for name in sets or GROUPS:
        url = f"{origin.rstrip('/')}/{name}.sm.zip"
        counts |= _store(url, _download(url), [name])
    return counts


def _download(url: str) -> Iterator[Source]:
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            data = read_limited(url, response)
            missing = response.length
    except HTTPError as error:
        error.close()
        raise InputError(url, None, f"the server answered {error.code} {error.reason}", _REMEDY) from None
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(url, None, f"the download failed ({getattr(error, 'reason', error)})", _REMEDY) from None
    if missing:
        raise InputError(url, None, f"the download was cut off after {len(data):,} bytes", _REMEDY)
    if data.lstrip().startswith(b"<"):
        raise InputError(url, None, "the server sent a web page, not an archive", _REMEDY)
    name = url if is_archive(url) else url + (".zip" if data.startswith(b"PK") else ".tar")
    return unpack(Source(name, lambda: data))


def _recognised(sources: Iterable[Source]) -> Iterator[tuple[str, Project]]:
    for source in sources:
        try:
            text = source.text()
        except (HiddenFileError, BinaryFileError):
            continue
        stem = instance_stem(source.name)
        claimed = find_psplib_name(source.path.name) if NAME.fullmatch(stem) and stem != source.path.name else None
        if not claimed and (not is_instance(text) or source.path.suffix.lower() in (".mm", ".sch")):
            continue
        project = parse_project(text)
        row = recognise(project)
        if claimed and (row is None or row.instance != claimed):
            cause = f"its content is not that of PSPLIB's {claimed}: the fingerprint differs"
            raise InputError(source.name, None, cause, "Get an unaltered copy; nothing was stored")
        if row:
            yield row.instance, project if project.has_source else project.with_dummies()


def _store(origin: str, sources: Iterable[Source], sets: Sequence[str]) -> dict[str, int]:
    found = dict(_recognised(sources))
    for name in sets:
        if missing := [instance for instance in names_in_set(name) if instance not in found]:
            cause = f"it lacks {len(missing)} instances of {name}, such as {missing[0]}"
            raise InputError(origin, None, cause, "Give the whole set's archive; nothing was stored")
    if not found:
        raise InputError(origin, None, "it holds none of PSPLIB's instances", "Give an archive such as j30.sm.zip")
    counts = {}
    for name in sets or [name for name in GROUPS if any(set_of(instance) == name for instance in found)]:
        members = _cached(name)
        members |= {f"{key}.sm": format_project(found[key], "sm").encode() for key in found if set_of(key) == name}
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, content in members.items():
                archive.writestr(member, content)
        write_atomically(_archive(name), stream.getvalue())
        counts[name] = len(members)
    return counts


def _archive(set_name: str) -> Path:
    return instance_cache() / f"{set_name}.zip"


def _cached(set_name: str) -> dict[str, bytes]:
    """A damaged archive counts as empty, so that fetching again mends it."""
    try:
        return {source.path.name: source.read() for source in walk(_archive(set_name))}
    except InputError:
        return {}
