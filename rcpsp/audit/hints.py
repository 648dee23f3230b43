"""The words of a README that name a variant of the problem. They are quoted, and change no verdict."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from rcpsp.audit.outcome import Hint
from rcpsp.model.errors import InputError
from rcpsp.results.opening import AuditedFile

_README = re.compile(r"(?:^|/)read[-_ ]?me[^/]*$", re.I)
_VARIANT = re.compile(
    r"(?<!non-)(?<!non)(?<!no )(?<!without )pre-?empt|multi[- ]?(?:skill|project)|stochastic|robust|fuzzy|uncertain"
    r"|overtime|set-?up times?|transfer times?|optional (?:activit|task|job)|alternative (?:sub-?graph|activit)"
    r"|relaxed (?:preced|capac|resource)|flexible (?:resource|project)|time[- ](?:dependent|varying)|disruption"
    r"|logical constraint|net present value|(?<![a-z])(?:(?:ms|s|p|f)-?rcpsp|rcpsp[-/](?:t|oc|st)\b)",
    re.I,
)
_MOST_CHARACTERS, _MOST_HINTS, _CONTEXT = 50_000, 2, 70


def hints_in(files: Iterable[AuditedFile]) -> list[Hint]:
    """Return the first such words of each README."""
    hints = []
    for file in (file for file in files if _README.search(file.path)):
        with suppress(InputError):
            hints += list(_hints(file.path, file.source.text().content[:_MOST_CHARACTERS]))[:_MOST_HINTS]
    return hints


def _hints(path: str, text: str) -> Iterator[Hint]:
    for line, content in enumerate(text.split("\n"), 1):
        if word := _VARIANT.search(content):
            begin, end = max(word.start() - _CONTEXT, 0), word.end() + _CONTEXT
            yield Hint(
                path, line, "..." * (begin > 0) + content[begin:end].strip("#*- \t") + "..." * (end < len(content))
            )


def hints_above(path: str, hints: Sequence[Hint]) -> list[Hint]:
    """Return those from the file's own folder and the folders around it, the nearest first."""
    above = (hint for hint in hints if path.startswith(hint.path[: hint.path.rfind("/") + 1]))
    return sorted(above, key=lambda hint: -hint.path.count("/"))[:_MOST_HINTS]
