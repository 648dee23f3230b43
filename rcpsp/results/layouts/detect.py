"""The one step that decides which reader takes a file."""

from __future__ import annotations

import re
from dataclasses import replace

from rcpsp.inputs import limits
from rcpsp.inputs.sources import Source
from rcpsp.inputs.text import Text
from rcpsp.results.layouts import ghent, json_results, minizinc, running_text, spreadsheet, tables
from rcpsp.results.record import ReadOptions, Record, ResultFile

# From the most distinctive to the least. Running text takes whatever is left.
_READERS = {None: (json_results, ghent, tables), "ghent": (ghent,), "table": (json_results, tables)}
# Excel's hint at the separator, and the fence of a Markdown code block.
_WRAPPING = re.compile(r'\A"?sep=."?$|^```\w*$', re.M)
_JSON_OPENING = re.compile(r'^(?:\[\s{0,80})?\{\s{0,80}"', re.M)


def texts_of(source: Source) -> list[Text]:
    if source.name.lower().endswith((".xlsx", ".xlsm")):
        return spreadsheet.sheets(source.name, source.read())
    return [source.text()]


def read_results(text: Text, options: ReadOptions) -> ResultFile:
    """The results in a text. It has no records if nothing in it looks like one."""
    if text.content.count("\n") > limits.MAX_RESULT_LINES:
        raise text.error(None, f"it has more than {limits.MAX_RESULT_LINES:,} lines", "Split it")
    text = replace(text, content=_WRAPPING.sub("", text.content))
    if found := minizinc.last_solution(text):
        solution, status = found
        records = _read(solution, options).records or [Record(line=1, no_result=status != "infeasible")]
        records = [
            replace(record, claims=replace(record.claims, status=status or record.claims.status)) for record in records
        ]
        return ResultFile("MiniZinc output, last solution", records)
    return _read(text, options)


def _read(text: Text, options: ReadOptions) -> ResultFile:
    for reader in _READERS.get(options.layout, (json_results,)):
        if (found := reader.read(text, options)) is not None:
            return found  # type: ignore[no-any-return]
    if options.layout in ("ghent", "table"):
        raise text.error(None, f"it does not have the layout '{options.layout}'", "Check --layout")
    return _json_in_a_log(text, options) or running_text.read(text, options)


def _json_in_a_log(text: Text, options: ReadOptions) -> ResultFile | None:
    """One schedule as JSON between log lines, which may add claims and a name to it."""
    opening = _JSON_OPENING.search(text.content)
    if opening is None:
        return None
    begin, end = opening.start(), max(map(text.content.rfind, ("}\n", "]\n"))) + 1
    end = len(text.content) if text.content.rstrip()[-1] in "]}" else end
    before, after = text.content[:begin], text.content[end:]
    found = json_results.read(replace(text, content="\n" * before.count("\n") + text.content[begin:end]), options)
    around = running_text.read(replace(text, content=f"{before}\n{after}"), options).records
    if not found or len(found.records) != 1 or not found.records[0].listings or len(around) > 1:
        return None
    record = found.records[0].completed_by(around[0]) if around else found.records[0]
    return ResultFile(f"{found.layout} in a log", [record])
