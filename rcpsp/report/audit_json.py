"""An audit as JSON, in pieces, since the whole document of a long table takes more memory than the audit."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Any

from rcpsp.audit.entry import Assessment, Entry
from rcpsp.audit.outcome import AuditReport

_ENTRIES_IN_A_PIECE = 100
_MOST_REMEMBERED = 30_000
# Within a string every quote is escaped, so this finds only keys.
_OWN_VALUE = re.compile(r'"(?:source|line|series|seconds)": null')
_encoded = json.JSONEncoder(allow_nan=False).encode


def audit_json(report: AuditReport, opening: dict[str, Any]) -> Iterator[str]:
    """Yield the text that ``json.dumps`` gives for the keys of ``opening`` and then those of ``report.to_dict()``."""
    yield _encoded({**opening, "entries": []}).removesuffix("]}")
    texts, separator = _texts(report.entries), ""
    while piece := ", ".join(islice(texts, _ENTRIES_IN_A_PIECE)):
        yield separator + piece
        separator = ", "
    yield "], " + _encoded(report.without_entries()).removeprefix("{")


def _texts(entries: Sequence[Entry]) -> Iterator[str]:
    """Yield each entry's text. What several of them share is encoded once."""
    remembered: dict[int, list[str]] = {}
    quoted = cache(_encoded)
    for entry in entries:
        if (shared := remembered.get(id(entry.assessment))) is None:
            shared = _shared_text(entry.assessment)
            if len(remembered) < _MOST_REMEMBERED:
                remembered[id(entry.assessment)] = shared
        first, second, third, fourth, last = shared
        yield (
            f'{first}"source": {quoted(entry.source)}'
            f'{second}"line": {"null" if entry.line is None else entry.line}'
            f'{third}"series": {quoted(entry.series)}'
            f'{fourth}"seconds": {"null" if entry.seconds is None else entry.seconds}{last}'
        )


def _shared_text(assessment: Assessment) -> list[str]:
    """Return the text that stands around an entry's own keys."""
    return _OWN_VALUE.split(_encoded(Entry("", None, assessment).to_dict() | {"source": None}))
