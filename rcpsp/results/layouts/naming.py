"""Which set a file is about, when its rows only have numbers."""

from __future__ import annotations

import re

from rcpsp.inputs.sources import portable_path
from rcpsp.inputs.text import Text
from rcpsp.instances.psplib_names import GROUPS, find_set
from rcpsp.results.record import ReadOptions


def set_for(text: Text, options: ReadOptions) -> str:
    """The set in the file's name or title, else the flag's, else that of a folder named after one."""
    path = portable_path(text.source)
    title = re.search(r"^\W*(?:instance set|title|set|dataset)\s*[:;,\t]\s*([\w.]+)", text.content[:3000], re.I | re.M)
    folder = path.parent.name.lower().removesuffix(".sm")
    found = (title and find_set(title[1])) or find_set(path.name) or options.set_name
    if not found and folder not in GROUPS:
        raise text.error(None, "it numbers its instances and names no set", "Name it, as in --set j30")
    return found or folder
