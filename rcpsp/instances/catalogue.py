"""The benchmark sets that we know, and the libraries whose bounds we quote."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property, lru_cache
from operator import add
from typing import NamedTuple

from rcpsp.model.project import Project


class SetKind(StrEnum):
    SINGLE_MODE = "single-mode"
    MULTI_MODE = "multi-mode"
    TIME_LAGS = "time lags"


def kind_of(project: Project) -> SetKind:
    if project.modes:
        return SetKind.MULTI_MODE
    return SetKind.TIME_LAGS if project.variants else SetKind.SINGLE_MODE


class Source(NamedTuple):
    """``date`` is that of its newest figure, or else of the copy that we had."""

    credit: str
    date: str


SOURCES = {
    "psplib": Source("PSPLIB", "2026-04"),
    "ghent": Source("Ghent", "2024-09"),
    "psplib-opt": Source("PSPLIB", "1996-02"),
    "psplib-hrs": Source("PSPLIB", "2015"),
    "ghent-sheet": Source("Ghent", "2024"),
    "ghent-run": Source("a submission to Ghent", "2021"),
    "optalcp": Source("OptalCP's benchmarks", "2023-09"),
    "kobe": Source("kobe-scheduling", "undated, copied 2026-12"),
    "chuffed": Source("runs of Chuffed", "undated, copied 2026-12"),
}


class Download(NamedTuple):
    """What PSPLIB's site calls a set."""

    set: str
    mode: str


@dataclass(frozen=True, kw_only=True)
class InstanceSet:
    """A benchmark set. Its instances are named ``prefix`` and a number; with ``groups``, a group, ``_`` and a number.

    ``aliases`` mean this set wherever they stand. ``hints`` only tell it from others whose instances have the same
    names. ``sizes`` are the fewest and the most real activities.
    """

    name: str
    kind: SetKind
    prefix: str
    suffix: str
    sizes: tuple[int, int]
    count: int
    credit: str
    groups: int = 0
    aliases: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    has_bounds: bool = True
    download: Download | None = None

    @property
    def owns_its_names(self) -> bool:
        """PSPLIB's four single-mode sets: a bare j301_1 is theirs, unless something says otherwise."""
        return self.suffix == ".sm"

    @cached_property
    def own_words(self) -> tuple[str, ...]:
        """Without j30 and the like, which several sets go by."""
        return self.aliases if self.owns_its_names else (self.name, *self.aliases)


_KOLISCH = "Kolisch and Sprecher"
_GHENT = "Ghent University's OR&S group"
_PROGEN_MAX = "the ProGen/max sets of TU Clausthal"
_KONE = "Koné, Artigues, Lopez and Mongeau"


def _psplib(size: int, groups: int) -> InstanceSet:
    name = f"j{size}"
    return InstanceSet(
        name=name,
        kind=SetKind.SINGLE_MODE,
        prefix=name,
        suffix=".sm",
        sizes=(size, size),
        count=10 * groups,
        credit=_KOLISCH,
        groups=groups,
        aliases=(f"{name}.sm",),
        hints=(name,),
        download=Download(name, "sm"),
    )


def _psplib_modes(prefix: str, count: int, sizes: tuple[int, int] = (16, 16)) -> InstanceSet:
    return InstanceSet(
        name=f"{prefix}.mm",
        kind=SetKind.MULTI_MODE,
        prefix=prefix,
        suffix=".mm",
        sizes=sizes,
        count=count,
        credit=_KOLISCH,
        groups=64,
        aliases=(f"{prefix}opt.mm", f"{prefix}hrs.mm", f"mm_{prefix}"),
        hints=(prefix,),
        download=Download(prefix, "mm"),
    )


def _mmlib(size: int) -> InstanceSet:
    return InstanceSet(
        name=f"MMLIB{size}",
        kind=SetKind.MULTI_MODE,
        prefix=f"J{size}",
        suffix=".mm",
        sizes=(size, size),
        count=540,
        credit="Van Peteghem and Vanhoucke",
        groups=108,
        aliases=(f"MM{size}",),
        hints=(f"j{size}",),
    )


def _time_lags(name: str, size: int, count: int, *hints: str) -> InstanceSet:
    return InstanceSet(
        name=name,
        kind=SetKind.TIME_LAGS,
        prefix="psp",
        suffix=".sch",
        sizes=(size, size),
        count=count,
        credit=_PROGEN_MAX,
        hints=hints,
    )


def _single_mode(name: str, prefix: str, sizes: tuple[int, int], count: int, credit: str = _GHENT) -> InstanceSet:
    return InstanceSet(
        name=name, kind=SetKind.SINGLE_MODE, prefix=prefix, suffix=".rcp", sizes=sizes, count=count, credit=credit
    )


def _without_bounds(
    name: str, prefix: str, sizes: tuple[int, int], count: int, credit: str, *aliases: str
) -> InstanceSet:
    stem, _, suffix = name.partition(".")
    return InstanceSet(
        name=name,
        kind=SetKind.SINGLE_MODE,
        prefix=prefix,
        suffix=f".{suffix}",
        sizes=sizes,
        count=count,
        credit=credit,
        groups=48 if prefix == "j30" else 0,
        aliases=aliases,
        hints=(stem,),
        has_bounds=False,
    )


SETS = {
    instance_set.name: instance_set
    for instance_set in (
        *(_psplib(size, 48) for size in (30, 60, 90)),
        _psplib(120, 60),
        _single_mode("patterson", "pat", (5, 49), 110, "Patterson"),
        _single_mode("RG30", "Pat", (30, 30), 1800),
        _single_mode("RG300", "RG300_", (300, 300), 480),
        _single_mode("CV", "cv", (20, 30), 623),
        _single_mode("sD", "sD", (50, 50), 390),
        _single_mode("DC1", "mv", (10, 50), 1800),
        _without_bounds("pack.rcp", "Pack", (15, 33), 56, "Carlier and Néron", "Pack"),
        _without_bounds("pack.dzn", "pack", (15, 33), 55, "Carlier and Néron"),
        _without_bounds("pack_d.rcp", "Pack_d", (15, 33), 55, _KONE, "Pack_d"),
        _without_bounds("pack_d.dzn", "pack", (15, 33), 55, _KONE),
        _without_bounds("bl.dzn", "Bl", (20, 25), 40, "Baptiste and Le Pape", "BL"),
        _without_bounds("ksd15_d.dzn", "j30", (15, 15), 480, _KONE, "KSD15_d"),
        _without_bounds("la_x.dzn", "la", (100, 900), 80, "the MiniZinc benchmarks", "la_x"),
        *(
            _psplib_modes(f"j{size}", count, (size, size))
            for size, count in {10: 536, 12: 547, 14: 551, 16: 550, 18: 552, 20: 554, 30: 640}.items()
        ),
        *(
            _psplib_modes(*pair)
            for pair in {"c15": 551, "c21": 552, "m1": 640, "m2": 481, "m4": 555, "m5": 558}.items()
        ),
        _psplib_modes("n0", 470, (10, 20)),
        *(_psplib_modes(*pair) for pair in {"n1": 637, "n3": 600, "r1": 553, "r3": 557, "r4": 552, "r5": 546}.items()),
        _mmlib(50),
        _mmlib(100),
        *(_time_lags(f"sm_j{size}", size, 270, f"j{size}") for size in (10, 20, 30)),
        *(_time_lags(f"ubo{size}", size, 90) for size in (10, 20, 50, 100, 200)),
    )
}
PSPLIB = {name: instance_set for name, instance_set in SETS.items() if instance_set.owns_its_names}


@lru_cache(maxsize=1024)
def _squeezed(word: str) -> str:
    return re.sub(r"[\W_]", "", word.lower().removesuffix(".zip"))


@cache
def _by_word() -> dict[str, InstanceSet]:
    return {_squeezed(word): found for found in SETS.values() for word in (found.name, *found.aliases)}


def set_called(word: str) -> InstanceSet | None:
    """By its name or an alias, in any letter case. J30MM is j30.mm, and j30 is the single-mode set."""
    return _by_word().get(_squeezed(word))


@cache
def sets_that_go_by(word: str) -> list[InstanceSet]:
    """j10 is both j10.mm and sm_j10."""
    return [found for found in SETS.values() if found is set_called(word) or word.lower() in found.hints]


@cache
def _pattern(words: tuple[str, ...]) -> re.Pattern[str]:
    """Separators are free, also between a name's letters and its digits."""
    spellings = (r"[\W_]?".join(re.findall(r"[a-z]+|\d+", word.lower())) for word in words)
    endings = (r"(?![0-9])" if word[-1].isdigit() else r"(?![a-z0-9])" for word in words)
    return re.compile(rf"(?<![a-z0-9])(?:{'|'.join(map(add, spellings, endings)) or '(?!)'})", re.I)


def is_mentioned(words: tuple[str, ...], text: str) -> bool:
    # Compiling a pattern for each set costs more than most audits, and few texts come near any.
    bare = re.sub(r"[\W_]", "", text.lower())
    return any(_squeezed(word) in bare for word in words) and _pattern(words).search(text) is not None


@lru_cache(maxsize=1024)
def set_in(text: str) -> str | None:
    """The one set that a file's name or title gives away. Short names such as CV could be anything."""
    distinctive = (found for found in SETS.values() if any(map(str.isdigit, found.name)) and found.has_bounds)
    named = [found.name for found in distinctive if is_mentioned(found.own_words, text)]
    named = named or [name for name in PSPLIB if re.search(rf"(?<![a-z0-9]){name}(?![0-9])", text, re.I)]
    return named[0] if len(named) == 1 else None
