"""Which set a file is about, when its rows only have numbers."""

from __future__ import annotations

import re

from rcpsp.inputs.sources import portable_path
from rcpsp.inputs.text import Text
from rcpsp.instances.psplib_names import find_set
from rcpsp.model.errors import InputError
from rcpsp.results.read_options import ReadOptions

_SIZE_TWICE = re.compile(r"\W*((?:3|6|9|12)[02])\W+\d\d?\W+\d\d?\W+\d.*\n\W*\1\W")
_TITLE = re.compile(r"^\W*(?:instance set|title|set|dataset)\s*[:;,\t]\s*([\w.]+)", re.I | re.M)


def named_set(text: Text, options: ReadOptions) -> str | None:
    """The set in the file's title or name, else the flag's, else that in the name of its folder or workbook."""
    path = portable_path(text.source)
    title = _TITLE.search(text.content, 0, 3000)
    return (title and find_set(title[1])) or find_set(path.name) or options.set_name or find_set(path.parent.name)


def begins_with_a_size(text: Text) -> bool:
    """As ``30 1 1 43`` does, in its first two lines."""
    return _SIZE_TWICE.match(text.content) is not None


def no_set_error(text: Text) -> InputError:
    """Ghent's files begin with the name of their set."""
    ghent = re.match(r"([A-Z]+\d+)[_-]", portable_path(text.source).name)
    remedy = f"Name it, as in --set {ghent[1] if ghent else 'j30'}"
    return text.error(None, "it numbers its instances and names no set", remedy)
