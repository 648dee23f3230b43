"""Which published instances a name can mean. Many names are in several sets."""

import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cache, lru_cache

from rcpsp.golden.bounds import GoldenRow, golden_rows, rows_of
from rcpsp.golden.catalogue import PSPLIB, SETS, is_mentioned, set_called, sets_that_go_by
from rcpsp.inputs.sources import file_name
from rcpsp.model.errors import excerpt
from rcpsp.model.project import MODES, SINGLE_MODE, TIME_LAGS

Rows = tuple[GoldenRow, ...]
PER_GROUP = 10
# j3010_2 is set j30, group 10, number 2. Multi-mode instances have the same names with .mm, and are other projects.
PSPLIB_NAME = re.compile(
    r"(?<![a-z0-9])(j0?(?:30|60|90)|j120)_?(\d{1,2})[_-](\d{1,2})(?![0-9]|\.mm\b)", re.I | re.ASCII
)


def _prefixes(*, grouped: bool) -> str:
    prefixes = {found.prefix.lower().rstrip("_") for found in SETS.values() if bool(found.groups) == grouped}
    return "|".join(sorted(prefixes, key=lambda prefix: (-len(prefix), prefix)))


_GROUPED = rf"(?:{_prefixes(grouped=True)})_?\d{{1,3}}[_-]\d{{1,2}}"
_NUMBERED = rf"(?:(?:{_prefixes(grouped=False)})(?:(?<=\d)_|(?<!\d)_?)\d{{1,4}}(?:_x\d)?)"
ANY_NAME = re.compile(rf"(?<![a-z0-9])(?:{_GROUPED}|{_NUMBERED})(?![0-9])", re.I | re.ASCII)
_SERIAL = re.compile(r"(?:.*[/\\])?([a-z][\w.]*?)_(\d{1,4})(?:\.(?!bas)[a-z]+)?", re.I | re.ASCII)
_SUFFIX = re.compile(r"\.(sm|mm|sch|rcp)(?![a-z0-9])", re.I)
_KIND_OF_SUFFIX = {"mm": MODES, "sch": TIME_LAGS}
_KIND_WORDS = {
    MODES: re.compile(r"multi[-_ ]?mode|mmlib|(?<![a-z])(?:mm?[-_]?rcpsp|mm(?![a-z]))", re.I),
    TIME_LAGS: re.compile(r"rcpsp[-_/ ]?max|time[-_ ]?lag|\.sch\b", re.I),
    SINGLE_MODE: re.compile(r"single[-_ ]?mode", re.I),
}
_DISTINCTIVE = re.compile(
    r"(?<![a-z0-9])(?:[jc]\d+_\d|psp_?\d|rg300_\d|jall\d+_\d|rcpspdc\d)|\d\.(?:mm|rcp|sch)\b", re.I
)
_LONGEST_LABEL = 400


def find_psplib_name(text: str) -> str | None:
    """Return the last name of a single-mode PSPLIB instance in a label or path, in its usual spelling."""
    matches = PSPLIB_NAME.findall(text) if "j" in text or "J" in text else ()
    if not matches:
        return None
    size, group, number = (int(part.lstrip("jJ")) for part in matches[-1])
    exists = 1 <= group <= PSPLIB[f"j{size}"].groups and 1 <= number <= PER_GROUP
    return f"j{size}{group}_{number}" if exists else None


def name_key(name: str) -> str:
    """Return one key for all spellings of one name: j30_1_1 is j301_1, and Pack001 is pack1."""
    name = name.rpartition("/")[2].lower().replace("-", "_")
    return re.sub(r"(?<=[a-z])_?0*(?=\d+$)|_(?=\d+_\d+$)", "", name)


@cache
def _by_key(set_name: str) -> dict[str, list[GoldenRow]]:
    rows: dict[str, list[GoldenRow]] = {}
    for row in rows_of(set_name).values():
        rows.setdefault(row.instance if set_name in PSPLIB else name_key(row.instance), []).append(row)
    return rows


@cache
def numbered_rows(set_name: str) -> list[GoldenRow]:
    """Return the rows in the order of Ghent's ids, which leave out PSPLIB's infeasible instances."""
    counts_all = SETS[set_name].kind is not MODES
    return [row for row in rows_of(set_name).values() if counts_all or not row.infeasible]


@cache
def _sets_with(letters: str, digits: str) -> list[str]:
    return [name for name, found in SETS.items() if f"{letters}{digits}".startswith(found.prefix.lower().rstrip("_"))]


def name_in(label: str) -> str | None:
    """Return the last name of a published instance's shape in a label's last part."""
    names = ANY_NAME.findall(file_name(label)) if len(label) < _LONGEST_LABEL else []
    return names[-1] if names else None


@lru_cache(maxsize=1 << 15)
def rows_named(label: str) -> Rows:
    """Return the rows that fit a label's name or number, its suffix, and any set or folder that it mentions."""
    name = name_in(label) or find_psplib_name(file_name(label))
    rows = _with_name(name) if name else ()
    if not rows and len(label) < _LONGEST_LABEL and (serial := _SERIAL.fullmatch(label)):
        rows = _with_number(serial[1], int(serial[2]))
    if rows and (suffix := _SUFFIX.search(file_name(label))):
        ending = suffix[1].lower()
        kind = _KIND_OF_SUFFIX.get(ending, SINGLE_MODE)
        rows = tuple(row for row in rows if SETS[row.set].kind is kind and (ending != "sm" or row.set in PSPLIB))
    rest = label.replace(name, " ") if name else ""
    if len(rows) > 1 and rest.endswith("/ ") and (found := set_called(rest)):  # SET/NAME
        rows = tuple(row for row in rows if row.set == found.name) or rows
    return narrowed(rows, rest) if len(rows) > 1 and rest.strip() else rows


def _with_name(name: str) -> Rows:
    key = find_psplib_name(name) or name_key(name)
    letters, digits = re.findall(r"([a-z_]*)(\d{0,3})", key)[0]
    return tuple(row for set_name in _sets_with(letters, digits) for row in _by_key(set_name).get(key, ()))


def _with_number(word: str, serial: int) -> Rows:
    """Return the rows of this number, as Ghent counts right through a set: J30_62 is j307_2."""
    sets = sets_that_go_by(word) if len(word) > 2 or word.isalpha() else []  # m1_2 is more likely a machine
    members = (numbered_rows(found.name) for found in sets if found.has_bounds)
    return tuple(rows[serial - 1] for rows in members if 0 < serial <= len(rows))


def narrowed(rows: Sequence[GoldenRow], text: str) -> Rows:
    """Return the rows that the text speaks of, as far as it speaks of any."""
    kept = _narrowed(tuple(dict.fromkeys(row.collection for row in rows)), text)
    return tuple(row for row in rows if row.collection in kept)


@lru_cache(maxsize=4096)
def _narrowed(collections: tuple[str, ...], text: str) -> list[str]:
    kept = list(collections)
    for speaks_of in _WAYS_TO_MENTION:
        kept = [collection for collection in kept if speaks_of(collection, text)] or kept
    return kept


def _names_the_set(collection: str, text: str) -> bool:
    return is_mentioned(SETS[collection.partition("/")[0]].own_words, text)


def _names_the_kind(collection: str, text: str) -> bool:
    return _KIND_WORDS[SETS[collection.partition("/")[0]].kind].search(text) is not None


def _hints_at_the_set(collection: str, text: str) -> bool:
    return is_mentioned(SETS[collection.partition("/")[0]].hints, text)


def _names_the_folder(collection: str, text: str) -> bool:
    return "/" in collection and is_mentioned((collection.partition("/")[2],), text)


_WAYS_TO_MENTION: tuple[Callable[[str, str], bool], ...] = (
    _names_the_set,
    _names_the_kind,
    _hints_at_the_set,
    _names_the_folder,
)


def is_spoken_of(row: GoldenRow, text: str) -> bool:
    return any(speaks_of(row.collection, text) for speaks_of in _WAYS_TO_MENTION)


def siblings_named(label: str) -> Rows:
    """Return the rows with this number in sets of a longer prefix: a copy of Pack_d001 is often called Pack001."""
    return _siblings(rows_named(label))


def _siblings(rows: Sequence[GoldenRow]) -> Rows:
    siblings = (
        sibling
        for row in rows
        for name in _sets_extending(row.set)
        for sibling in _by_key(name).get(name_key(SETS[name].prefix + row.instance[len(SETS[row.set].prefix) :]), ())
    )
    return tuple(dict.fromkeys(siblings))


@cache
def _sets_extending(set_name: str) -> list[str]:
    """Return the sets of a longer prefix. A further digit makes another size instead: j120 is no kind of j12."""
    own = SETS[set_name]
    longer = re.compile(rf"{re.escape(own.prefix)}\D", re.I)
    return [name for name, other in SETS.items() if other.kind is own.kind and longer.match(other.prefix)]


def given_sets(sets_given: str) -> list[str]:
    """Return the sets that the user names, with commas between them."""
    return [part.strip() for part in sets_given.split(",") if part.strip()]


def rows_in_given_sets(rows: Sequence[GoldenRow], sets_given: str | None) -> Sequence[GoldenRow]:
    """Return the rows of the set that the user names (j10.mm, j10, RG30/Set 2), or of the first that has the name.

    Failing that, its siblings there. Any other name stays what it is, unless a set is the user's own.
    """
    if sets_given is None:
        return rows
    wanted = [name.partition("/")[::2] for name in given_sets(sets_given)]
    found = [(kept, folder) for word, folder in wanted if (kept := narrowed(_of_set(rows, word), folder))]
    for kept, folder in found:
        if not folder or is_spoken_of(kept[0], folder):
            return kept
    if found:
        return found[0][0]
    for word, _ in wanted:
        if siblings := _of_set(_siblings(rows), word):
            return siblings
    are_published = wanted and all(sets_that_go_by(word) for word, _ in wanted)
    return rows if are_published else [row for row in rows if row.set in PSPLIB]


def _of_set(rows: Sequence[GoldenRow], word: str) -> Rows:
    exact = tuple(row for row in rows if SETS[row.set] is set_called(word))
    return exact or tuple(row for row in rows if SETS[row.set] in sets_that_go_by(word))


def family_of(label: str) -> tuple[str, str]:
    """Return one key for labels that differ only in their numbers, such as runs/PSP1.SCH and runs/PSP2.SCH."""
    name = name_in(label)
    first = rows_named(label)[0]
    # RG30's numbers run on through its folders.
    rest = label.replace(name, "") if name else f"{label.rpartition('_')[0]} {first.instance.rpartition('/')[0]}"
    return SETS[first.set].prefix.lower(), rest.lower()


def is_distinctive(label: str) -> bool:
    """Return whether the label would hardly be the name of anything but a published instance, as cv1 or r11_1 might."""
    return bool(rows_named(label)) and (name_in(label) is None or _DISTINCTIVE.search(label) is not None)


def is_published_name(text: str) -> bool:
    """Return whether a cell or key names a published instance. It is quick for the many that are no names at all."""
    if ANY_NAME.fullmatch(text):
        return bool(rows_named(text))
    return bool(_DISTINCTIVE.search(text) or _SERIAL.fullmatch(text)) and is_distinctive(text)


def usual_row(rows: Sequence[GoldenRow]) -> GoldenRow | None:
    """Return the only row, or the single-mode one of PSPLIB."""
    return rows[0] if len(rows) == 1 or (rows and rows[0].set in PSPLIB) else None


def in_several_sets(label: str, rows: Sequence[GoldenRow]) -> str:
    """Return the message for an ambiguous name."""
    collections = [row.collection for row in rows]
    remedy = f"Name the set, as in --set {shlex.quote(collections[0])} or {rows[0].label}"
    return f"the name {excerpt(label)} is in {', '.join(collections)}. {remedy}."


def matching(pattern: str) -> list[GoldenRow]:
    """Return the rows of a set such as j10.mm, of an instance, or of a pattern such as j12016_* or sm_j10/PSP1?."""
    if found := set_called(pattern):
        return list(rows_of(found.name).values())
    if not set("*?[") & set(pattern):
        named = rows_named(pattern)
        return [usual] if (usual := usual_row(named)) else list(named) or list(_of_pattern(f"{pattern}/*"))
    return list(_of_pattern(pattern))


def _of_pattern(pattern: str) -> Iterator[GoldenRow]:
    word, _, rest = pattern.lower().partition("/")
    found = set_called(word) if rest else None
    rows, wanted = (rows_of(found.name), rest) if found else (golden_rows(), pattern.lower())
    return (row for row in rows.values() if fnmatchcase(row.instance.lower(), wanted))
