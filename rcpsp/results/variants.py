"""Other problems use PSPLIB's names too, and may rightly beat its bounds. A file's path often says so."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rcpsp.model.errors import excerpt
from rcpsp.results.columns import figures_of
from rcpsp.results.grounds import guessed
from rcpsp.results.result import Result

_SAME_INSTANCES = re.compile(
    r"pre-?empt|multi[-_ ]?skill|stochastic|fuzzy|overtime"
    r"|(?<![a-z])(?:(?:ms|s|p|f)[-_]?rcpsp|rcpsp[-_ ]?(?:t|oc)(?![a-z]))",
    re.I,
)
_OTHER_INSTANCES = re.compile(
    r"multi[-_ ]?(?:mode|project)|mmlib|rcmpsp|\.mm\b|(?<![a-z])(?:mm?[-_]?rcpsp|rcpsp[-_ ]?max)", re.I
)


def doubt_variants(results: Sequence[Result], path: str) -> None:
    """Makespans that rise and fall with our instances show that they are not about other ones."""
    variant = _SAME_INSTANCES.search(path) or _OTHER_INSTANCES.search(path)
    if variant is None:
        return
    if variant.re is _OTHER_INSTANCES and "project" not in variant[0].lower():
        results = [result for result in results if not (result.instance and result.instance.has_variants)]
    if variant.re is _OTHER_INSTANCES and (figures := figures_of(results)).are_many and figures.follow_the_instances:
        return
    doubt = f"its path says {excerpt(variant[0])}, so it may be about another problem with these instances' names"
    for result in results:
        set_name = (result.instance and result.instance.set) or "j30"
        result.caveat = result.caveat or guessed(doubt, f"If it is the plain problem, give --set {set_name}")
