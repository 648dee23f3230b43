"""Which set a file is about, when its rows only have numbers."""

from __future__ import annotations

import re

from rcpsp.inputs.sources import portable_path
from rcpsp.inputs.text import Text
from rcpsp.instances.catalogue import PSPLIB, set_in, sets_that_go_by
from rcpsp.instances.psplib_names import psplib_name
from rcpsp.model.errors import InputError
from rcpsp.results.read_options import ReadOptions

_SIZE_TWICE = re.compile(r"\W*((?:3|6|9|12)[02])\W+\d\d?\W+\d\d?\W+\d.*\n\W*\1\W")
_TITLE = re.compile(r"^\W*(?:instance set|title|set|dataset)\s*[:;,\t]\s*([\w.]+)", re.I | re.M)


def named_set(text: Text, options: ReadOptions) -> str | None:
    """The set in the file's title or name, else the flag's, else that in the name of its folder or workbook."""
    path = portable_path(text.source)
    title = _TITLE.search(text.content, 0, 3000)
    own, told = (title and set_in(title[1])) or set_in(path.name), options.set_name
    if own in PSPLIB and told in [found.name for found in sets_that_go_by(own or "")]:
        return told  # j30 is a multi-mode set too
    return own or told or set_in(path.parent.name)


def name_in_set(set_word: str, group: int, number: int) -> str:
    """A bare name, unless the word is a set's own: j10 and j10.mm give j101_1 and j10.mm/j101_1."""
    grouped = [found for found in sets_that_go_by(set_word) if found.groups]
    if not grouped or grouped[0].owns_its_names:
        return psplib_name(set_word, group, number) or f"{set_word}{group}_{number}"
    return f"{grouped[0].name}/{grouped[0].prefix}{group}_{number}"


def begins_with_a_size(text: Text) -> bool:
    """As ``30 1 1 43`` does, in its first two lines."""
    return _SIZE_TWICE.match(text.content) is not None


def no_set_error(text: Text) -> InputError:
    """Ghent's files begin with the name of their set."""
    ghent = re.match(r"([A-Z]+\d+)[_-]", portable_path(text.source).name)
    remedy = f"Name it, as in --set {ghent[1] if ghent else 'j30'}"
    return text.error(None, "it numbers its instances and names no set", remedy)
