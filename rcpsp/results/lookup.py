"""From the words of a file to instances."""

import re
from functools import lru_cache

from rcpsp.golden.names import find_psplib_name, is_published_name
from rcpsp.inputs.sources import file_name
from rcpsp.instances.project_files import instance_stem
from rcpsp.instances.resolver import KnownInstance, Resolver
from rcpsp.model.errors import RcpspError

_INSTANCE_FILE = re.compile(r"[^\s=:]\.(sm|rcp|dzn|mm|sch)$", re.I)
_ONE_WORD = re.compile(r"(?:[A-Za-z]:)?[^=:,;\[\](){}]{1,400}")
_UNNAMED = (
    "neither the file nor its name says which known instance it is for. "
    "Name it after its instance and give --instances, or give --for-instance NAME."
)


class Lookup:
    """A lookup of instances. With a ``given`` one, as in `check`, every result is taken to be about it."""

    def __init__(self, resolver: Resolver, given: KnownInstance | None = None) -> None:
        self.resolver, self.given = resolver, given
        self.is_name = lru_cache(maxsize=1 << 16)(self._is_name)
        self._found = lru_cache(maxsize=1 << 16)(self._find)

    def _is_name(self, text: str) -> bool:
        """Say whether a cell or a word is the name of an instance, be it at hand or not."""
        name = file_name(text)
        if not _ONE_WORD.fullmatch(text) or " " in name or not re.search(r"[^\W\d_]", text):
            return False
        if find_psplib_name(text) or _INSTANCE_FILE.search(name) or is_published_name(text):
            return True
        if self.given:
            return instance_stem(name) == self.given.name != "instance"
        return self.resolver.may_know(text) and self.resolver.label_in(name) in (name, instance_stem(name))

    def label_in(self, source: str) -> str | None:
        """Return the instance that a file's name or folder gives."""
        return self.given.name if self.given else self.resolver.label_in(source)

    def instance(self, label: str | None, sets: str | None, *, needs_project: bool) -> KnownInstance:
        """Return the label's instance. Raises RcpspError if it is unknown, or ``sets`` leaves several."""
        found = self.given or self._found(label, sets, needs_project)
        if isinstance(found, str):
            raise RcpspError(found)
        return found

    def _find(self, label: str | None, sets: str | None, needs_project: bool) -> KnownInstance | str:
        if label is None:
            return _UNNAMED
        try:
            return self.resolver.of_label(label, sets, needs_project=needs_project)
        except RcpspError as error:
            return str(error)
