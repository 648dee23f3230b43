"""The spellings of PSPLIB's single-mode names: j3010_2 is set j30, group 10, number 2."""

from __future__ import annotations

import re

from rcpsp.instances.catalogue import PSPLIB

PER_GROUP = 10

# Multi-mode instances have the same names with .mm, and are other projects.
NAME = re.compile(r"(?<![a-z0-9])(j0?(?:30|60|90)|j120)_?(\d{1,2})[_-](\d{1,2})(?![0-9]|\.mm\b)", re.I | re.ASCII)


def psplib_name(set_name: str, group: int, number: int) -> str | None:
    exists = set_name in PSPLIB and 1 <= group <= PSPLIB[set_name].groups and 1 <= number <= PER_GROUP
    return f"{set_name}{group}_{number}" if exists else None


def find_psplib_name(text: str) -> str | None:
    """The last PSPLIB name in a label or path, in its usual spelling."""
    matches = NAME.findall(text) if "j" in text or "J" in text else ()
    return psplib_name(_set_name(matches[-1][0]), int(matches[-1][1]), int(matches[-1][2])) if matches else None


def _set_name(written: str) -> str:
    return f"j{int(written[1:])}"
