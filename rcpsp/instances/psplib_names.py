"""How PSPLIB names its 2,040 single-mode instances: j3010_2 is set j30, group 10, number 2."""

from __future__ import annotations

import re

GROUPS = {"j30": 48, "j60": 48, "j90": 48, "j120": 60}
PER_GROUP = 10

# Multi-mode instances have the same names with .mm, and are other projects.
NAME = re.compile(r"(?<![a-z0-9])(j0?(?:30|60|90)|j120)_?(\d{1,2})[_-](\d{1,2})(?![0-9]|\.mm\b)", re.I | re.ASCII)
_SERIAL = re.compile(r"(?:.*[/\\])?(j(?:30|60|90|120))_(\d{1,3})(?:\.(?!mm|bas)[a-z]+)?", re.I | re.ASCII)
_SET = re.compile(r"(?<![a-z0-9])j(?:30|60|90|120)(?![0-9])", re.I)


def psplib_name(set_name: str, group: int, number: int) -> str | None:
    exists = 1 <= group <= GROUPS.get(set_name, 0) and 1 <= number <= PER_GROUP
    return f"{set_name}{group}_{number}" if exists else None


def names_in_set(set_name: str) -> list[str]:
    """In numeric order, which is the order of Ghent's ids."""
    groups = range(1, GROUPS[set_name] + 1)
    return [f"{set_name}{group}_{number}" for group in groups for number in range(1, PER_GROUP + 1)]


def find_psplib_name(text: str) -> str | None:
    """The last PSPLIB name in a label or path, in its usual spelling."""
    matches = NAME.findall(text) if "j" in text or "J" in text else ()
    return psplib_name(_set_name(matches[-1][0]), int(matches[-1][1]), int(matches[-1][2])) if matches else None


def name_by_serial(label: str) -> str | None:
    """Ghent numbers a set's instances right through: J30_62 is j307_2."""
    match = _SERIAL.fullmatch(label) if len(label) < 300 else None
    if match is None:
        return None
    group, number = divmod(int(match[2]) - 1, PER_GROUP)
    return psplib_name(match[1].lower(), group + 1, number + 1)


def find_set(text: str) -> str | None:
    """The one PSPLIB set that the text names, if it names just one."""
    sets = {name.lower() for name in _SET.findall(text)}
    return sets.pop() if len(sets) == 1 else None


def set_of(name: str) -> str | None:
    match = NAME.fullmatch(name)
    return _set_name(match[1]) if match else None


def _set_name(written: str) -> str:
    return f"j{int(written[1:])}"
