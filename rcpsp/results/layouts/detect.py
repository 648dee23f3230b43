"""The one step that decides which reader takes a text."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from rcpsp.inputs import limits
from rcpsp.inputs.sources import Source
from rcpsp.inputs.text import Text
from rcpsp.results.layouts import documents, ghent, minizinc, mip, nested_data, pattern, running_text, spreadsheet
from rcpsp.results.layouts.table_rows import Sift, read_grids
from rcpsp.results.layouts.table_text import grids_in
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Record, ResultFile

_Reader = Callable[[Text, ReadOptions], ResultFile | None]

# Excel's hint at the separator, and the fence of a Markdown code block.
_WRAPPING = re.compile(r'\A"?sep=."?$|^```\w*$', re.M)
_JSON_OPENING = re.compile(r'^(?:\[\s{0,80})?\{\s{0,80}"', re.M)


def texts_of(source: Source) -> list[Text]:
    """A file's text, a workbook's sheets, a Word document's tables or a notebook's outputs."""
    suffix = source.path.suffix.lower()
    if suffix in (".xlsx", ".xlsm"):
        return spreadsheet.sheets(source.name, source.read())
    if suffix == ".docx":
        return documents.word_tables(source.name, source.read())
    if suffix == ".ipynb":
        return documents.notebook_outputs(source.text())
    return [source.text()]


def read_results(text: Text, options: ReadOptions, sift: Sift | None = None) -> ResultFile:
    """The results in a text. It has no records if nothing in it looks like one."""
    if len(text.content) > limits.MAX_RESULT_LINES and text.content.count("\n") > limits.MAX_RESULT_LINES:
        raise text.error(None, f"it has more than {limits.MAX_RESULT_LINES:,} lines", "Split it")
    if options.pattern and (matched := pattern.read(text, options)):
        return matched
    if "```" in text.content or "sep=" in text.content[:10]:
        text = replace(text, content=_WRAPPING.sub("", text.content))
    if found := minizinc.last_solution(minizinc.from_stream(text)):
        solution, status = found
        records = _read(solution, options).records or [Record(line=1, no_result=status != "infeasible")]
        for record in records:
            record.claims = replace(record.claims, status=status or record.claims.status)
        return ResultFile("MiniZinc output, last solution", records)
    return _read(text, options, sift)


def _json_in_a_log(text: Text, options: ReadOptions) -> ResultFile | None:
    """JSON between log lines or comments. To one schedule, they may add claims and a name."""
    opening = _JSON_OPENING.search(text.content) if "{" in text.content else None
    if opening is None:
        return None
    begin, end = opening.start(), max(map(text.content.rfind, ("}\n", "]\n"))) + 1
    end = len(text.content) if text.content.rstrip()[-1] in "]}" else end
    before, after = text.content[:begin], text.content[end:]
    found = nested_data.read(replace(text, content="\n" * before.count("\n") + text.content[begin:end]), options)
    around = running_text.read(replace(text, content=f"{before}\n{after}"), options).records
    if found and not around and all(record.instance for record in found.records):
        return found
    if not found or len(found.records) != 1 or not found.records[0].listings or len(around) > 1:
        return None
    record = found.records[0].completed_by(around[0]) if around else found.records[0]
    return ResultFile(f"{found.layout} in a log", [record])


def _read(text: Text, options: ReadOptions, sift: Sift | None = None) -> ResultFile:
    def tables(text: Text, options: ReadOptions) -> ResultFile | None:
        return read_grids(text, grids_in(text, options), options, sift)

    # From the most distinctive to the least. Running text takes whatever is left.
    readers: dict[str | None, tuple[_Reader, ...]] = {
        None: (ghent.read, mip.read, nested_data.read, tables, _json_in_a_log),
        "ghent": (ghent.read,),
        "table": (nested_data.read, tables),
    }
    for reader in readers.get(options.layout, (mip.read, nested_data.read, _json_in_a_log)):
        if (found := reader(text, options)) is not None:
            return found
    if options.layout in ("ghent", "table"):
        remedy = "Check --layout, and name the columns, as in --columns instance,makespan"
        raise text.error(None, f"it does not have the layout '{options.layout}'", remedy)
    return running_text.read(text, options)
