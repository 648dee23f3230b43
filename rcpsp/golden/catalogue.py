"""The benchmark sets that we know and the libraries whose bounds we quote, from data/sets.csv and data/sources.csv."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from operator import add
from pathlib import Path
from typing import NamedTuple

from rcpsp.model.project import Kind

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the tables inside the package; a checkout has them beside it.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def read_rows(table: str) -> list[dict[str, str]]:
    with (DATA / f"{table}.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


class Publisher(NamedTuple):
    """A publisher of bounds. ``date`` is that of its newest figure, or else of the copy that we had."""

    credit: str
    date: str


@dataclass(frozen=True, kw_only=True)
class InstanceSet:
    """A benchmark set. Its instances are named ``prefix`` and a number; with ``groups``, a group, ``_`` and a number.

    ``aliases`` mean this set wherever they stand. ``hints`` only tell it from others whose instances have the same
    names. ``sizes`` are the fewest and the most real activities. PSPLIB's site offers the sets ``at_psplib``, and
    Ghent's SolutionsUpdate takes results for those ``at_ghent``.
    """

    name: str
    kind: Kind
    prefix: str
    suffix: str
    sizes: tuple[int, int]
    count: int
    groups: int
    aliases: tuple[str, ...]
    hints: tuple[str, ...]
    has_bounds: bool
    at_psplib: bool
    at_ghent: bool
    credit: str

    @classmethod
    def of(cls, row: dict[str, str]) -> InstanceSet:
        return cls(
            name=row["name"],
            kind=next(kind for kind in Kind if kind.label == row["kind"]),
            prefix=row["prefix"],
            suffix=row["suffix"],
            sizes=(int(row["fewest_activities"]), int(row["most_activities"])),
            count=int(row["count"]),
            groups=int(row["groups"]),
            aliases=tuple(row["aliases"].split()),
            hints=tuple(row["hints"].split()),
            has_bounds=row["has_bounds"] == "True",
            at_psplib=row["at_psplib"] == "True",
            at_ghent=row["at_ghent"] == "True",
            credit=row["credit"],
        )

    @property
    def owns_its_names(self) -> bool:
        """Whether it is a single-mode set of PSPLIB: a bare j301_1 is of those, unless something says otherwise."""
        return self.suffix == ".sm"

    @cached_property
    def own_words(self) -> tuple[str, ...]:
        """The words that show this set in a path. Several sets go by j30, and a single letter could be anything."""
        return self.aliases if self.owns_its_names or len(self.name) == 1 else (self.name, *self.aliases)


SOURCES = {row["key"]: Publisher(row["credit"], row["date"]) for row in read_rows("sources")}
SETS = {row["name"]: InstanceSet.of(row) for row in read_rows("sets")}
PSPLIB = {name: instance_set for name, instance_set in SETS.items() if instance_set.owns_its_names}


@lru_cache(maxsize=1024)
def _squeezed(word: str) -> str:
    return re.sub(r"[\W_]", "", word.lower().removesuffix(".zip").replace("+", "plus"))


@cache
def _by_word() -> dict[str, InstanceSet]:
    return {_squeezed(word): found for found in SETS.values() for word in (found.name, *found.aliases)}


def set_called(word: str) -> InstanceSet | None:
    """Return the set of this name or alias, in any letter case. J30MM is j30.mm, and j30 is the single-mode set."""
    return _by_word().get(_squeezed(word))


@cache
def sets_that_go_by(word: str) -> list[InstanceSet]:
    """Return the sets that a word can mean: j10 is both j10.mm and sm_j10."""
    return [found for found in SETS.values() if found is set_called(word) or word.lower() in found.hints]


@cache
def _pattern(words: tuple[str, ...]) -> re.Pattern[str]:
    """Return a pattern for the words in which separators are free, also between letters and digits."""
    spellings = (r"[\W_]?".join(re.findall(r"[a-z]+|\d+", word.lower())) for word in words)
    endings = (r"(?![0-9])" if word[-1].isdigit() else r"(?![a-z0-9])" for word in words)
    return re.compile(rf"(?<![a-z0-9])(?:{'|'.join(map(add, spellings, endings)) or '(?!)'})", re.I)


def is_mentioned(words: tuple[str, ...], text: str) -> bool:
    # Compiling a pattern for each set costs more than most audits, and few texts come near any.
    bare = re.sub(r"[\W_]", "", text.lower())
    return any(_squeezed(word) in bare for word in words) and _pattern(words).search(text) is not None


@lru_cache(maxsize=1024)
def set_in(text: str) -> str | None:
    """Return the one set that a file's name or title gives away. Short names such as CV could be anything."""
    distinctive = (found for found in SETS.values() if any(map(str.isdigit, found.name)) and found.has_bounds)
    named = [found.name for found in distinctive if is_mentioned(found.own_words, text)]
    named = named or [name for name in PSPLIB if re.search(rf"(?<![a-z0-9]){name}(?![0-9])", text, re.I)]
    return named[0] if len(named) == 1 else None
