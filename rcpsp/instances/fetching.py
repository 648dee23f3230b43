"""Filling the user's cache with published instances.

Nothing of an archive reaches the disk as it came: each instance is recognised by its fingerprint and stored
under the name that the golden table gives it. So no path in an archive can lead anywhere.
"""

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

from rcpsp.golden.bounds import GoldenRow, fingerprint, recognise, rows_of
from rcpsp.golden.catalogue import PSPLIB, SETS
from rcpsp.golden.names import is_distinctive, name_in, narrowed, rows_named
from rcpsp.inputs.sources import HiddenFileError, Source, is_archive, read_limited, unpack, walk
from rcpsp.inputs.text import BinaryFileError
from rcpsp.instances.project_files import format_project, instance_stem, is_instance, parse_project
from rcpsp.model.errors import InputError, RcpspError
from rcpsp.model.project import Project
from rcpsp.system.storage import instance_cache, write_atomically

PSPLIB_SITE = "https://www.om-db.wi.tum.de/psplib/"
# Its present address, and the one before it.
_PATHS = ("download_dataset.php?set={set}&mode={mode}&format=zip", "files/{set}.{mode}.zip")
_TIMEOUT_SECONDS = 60
_REMEDY = "Try again, or download the archive yourself and run 'rcpsp data --from ARCHIVE'"


def cached_counts() -> dict[str, int]:
    """Return the number of cached instances of PSPLIB's single-mode sets, and of the others that are there."""
    return {name: len(_cached(name)) for name in SETS if name in PSPLIB or _archive(name).exists()}


def fetch(sets: Sequence[str], origin: str | None) -> dict[str, int]:
    """Store the sets, which must be complete, or with none named, whatever ``origin`` has.

    ``origin`` is an archive or folder, an archive's URL, or a URL ending in / under which j30.sm.zip lies, or
    a copy of PSPLIB's site.
    """
    if origin and urlsplit(origin).scheme not in ("http", "https"):
        return _store(origin, walk(origin), sets)
    if origin and not origin.endswith("/") and urlsplit(origin).path:
        return _store(origin, _download(origin), sets)
    counts: dict[str, int] = {}
    for name in sets or PSPLIB:
        counts |= _from_first_of(_addresses(name, origin), name)
    return counts


def _addresses(set_name: str, mirror: str | None) -> list[str]:
    found = SETS[set_name]
    on_a_site = [path.format(set=found.prefix, mode=found.suffix[1:]) for path in _PATHS if found.at_psplib]
    if mirror:
        paths = [f"{found.prefix}{found.suffix}.zip" if found.at_psplib else f"{set_name}.zip", *on_a_site]
        return [f"{mirror.rstrip('/')}/{path}" for path in paths]
    if not found.at_psplib:
        raise RcpspError(
            f"PSPLIB's site does not have {set_name}. Get its archive, and run 'rcpsp data --from ARCHIVE'."
        )
    return [PSPLIB_SITE + path for path in on_a_site]


def _from_first_of(urls: Sequence[str], set_name: str) -> dict[str, int]:
    errors = []
    for url in urls:
        try:
            return _store(url, _download(url), [set_name])
        except InputError as error:
            errors.append(error)
    first = errors[0]
    others = "".join(f"; nor from {error.source}: {error.cause}" for error in errors[1:])
    raise InputError(first.source, first.line, first.cause + others, first.remedy)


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
    name = url if is_archive(url) and "?" not in url else url + (".zip" if data.startswith(b"PK") else ".tar")
    return unpack(Source(name, lambda: data))


def _recognised(sources: Iterable[Source]) -> Iterator[tuple[GoldenRow, Project]]:
    for source in sources:
        try:
            text = source.text()
        except (HiddenFileError, BinaryFileError):
            continue
        name, stem = source.path.name, instance_stem(source.name)
        claimed = rows_named(name) if stem != name and name_in(stem) == stem and is_distinctive(name) else ()
        if not claimed and not is_instance(text):
            continue
        project = parse_project(text)
        digest = fingerprint(project)
        rows = [row for row in claimed if row.fingerprint == digest]
        if claimed and not rows:
            owner = f"PSPLIB's {claimed[0].instance}" if claimed[0].set in PSPLIB else f"any published {stem}"
            cause = f"its content is not that of {owner}: the fingerprint differs"
            raise InputError(source.name, None, cause, "Get an unaltered copy; nothing was stored")
        rows = rows or [row for row in rows_named(name) if row.fingerprint == digest]
        for row in narrowed(rows, source.name) or filter(None, [recognise(project)]):
            needs_dummies = SETS[row.set].suffix != ".dzn" and not project.has_source
            yield row, project.with_dummies() if needs_dummies else project


def _store(origin: str, sources: Iterable[Source], sets: Sequence[str]) -> dict[str, int]:
    found = dict(_recognised(sources))
    for name in sets:
        if missing := [row.instance for row in rows_of(name).values() if row not in found]:
            cause = f"it lacks {len(missing)} instances of {name}, such as {missing[0]}"
            raise InputError(origin, None, cause, "Give the whole set's archive; nothing was stored")
    if not found:
        raise InputError(origin, None, "it holds no instance of a known set", "Give an archive such as j30.sm.zip")
    counts = {}
    for name in sets or dict.fromkeys(row.set for row in found):
        members, suffix = _cached(name), SETS[name].suffix
        for row in (row for row in found if row.set == name):
            members[row.instance + suffix] = format_project(found[row], suffix[1:]).encode()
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
    """Return a set's cached files. A damaged archive counts as empty, so that fetching again mends it."""
    try:
        sources = walk(_archive(set_name))
        return {source.name.rpartition(".zip")[2][1:]: source.read() for source in sources}
    except InputError:
        return {}
