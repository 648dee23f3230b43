"""What the files that could be instances hold. Many are copies of each other, and few are ever wanted as projects."""

import hashlib
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakValueDictionary

from rcpsp.golden.bounds import fingerprint
from rcpsp.inputs.sources import Source, file_name
from rcpsp.inputs.text import Text, decode
from rcpsp.instances.project_files import is_instance, parse_project
from rcpsp.model.errors import InputError
from rcpsp.model.project import Project

# A file's name and a digest of its bytes. The name can decide the format, and names the project.
_Key = tuple[str, bytes]
_IN_USE: WeakValueDictionary[_Key, Project] = WeakValueDictionary()


class Outline(NamedTuple):
    """Enough of a project to choose among files. Thousands of whole projects would fill the memory."""

    fingerprint: str
    activities: int


class OutlineCache:
    """A cache that reads each file once to outline it, and parses equal files once."""

    def __init__(self) -> None:
        self._keys: dict[Source, _Key] = {}
        self._outlines: dict[_Key, Outline | InputError | None] = {}

    def outline(self, source: Source) -> Outline | None:
        """Return the file's outline, or None if it is not meant as an instance.

        Raises InputError for one that cannot be used.
        """
        if source not in self._keys:
            data = source.read()
            key = self._keys[source] = (file_name(source.name), hashlib.sha256(data).digest())
            if key not in self._outlines:
                self._outlines[key] = _outline(key[0], data)
        found = self._outlines[self._keys[source]]
        if isinstance(found, InputError):
            raise type(found)(source.name, found.line, found.cause, found.remedy)
        return found

    def sound_outline(self, source: Source) -> Outline | None:
        """Return the file's outline, or None if it is no instance or cannot be used."""
        try:
            return self.outline(source)
        except InputError:
            return None

    def project(self, source: Source) -> Project:
        """Return the project in a file that has an outline."""
        key = self._keys[source]
        project = _IN_USE[key] = _IN_USE.get(key) or _parsed(key[0], source.text().content)
        return project


def _outline(name: str, data: bytes) -> Outline | InputError | None:
    try:
        text = decode(name, data)
        if not is_instance(text):
            return None
        project = _parsed(name, text.content)
    except InputError as error:
        return type(error)(name, error.line, error.cause, error.remedy)  # without the frames, which hold the text
    return Outline(fingerprint(project), project.num_activities)


@lru_cache(maxsize=8)
def _parsed(name: str, content: str) -> Project:
    """Parse a file, and keep the last few: a project is mostly wanted just after it was outlined."""
    return parse_project(Text(name, content))
