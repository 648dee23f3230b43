import io
import json
import struct
import time
import zipfile

import openpyxl
import pytest
import python_calamine

from rcpsp.inputs import limits
from rcpsp.inputs.text import BinaryFileError, Text
from rcpsp.model.errors import InputError
from rcpsp.results.sources.cells import Sheet
from rcpsp.results.sources.documents import html_tables, latex_tables, notebook_outputs, word_tables
from rcpsp.results.sources.workbooks import sheets


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def xlsx(cells, merged=(), edits=()):
    book = openpyxl.Workbook()
    for place, value in cells.items():
        book.active[place] = value
    for area in merged:
        book.active.merge_cells(area)
    book.create_sheet("empty")
    book.save(data := io.BytesIO())
    archive = zipfile.ZipFile(data)
    members = {
        name: archive.read(name).replace(b" />", b"/>").replace(b"<v></v>", b"<v/>") for name in archive.namelist()
    }
    for old, new in edits:
        assert any(old in content for content in members.values())
        members = {name: content.replace(old, new) for name, content in members.items()}
    return zipped(members)


def ods(rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<table:table table:name="runs">{rows}</table:table>'
    return zipped({"content.xml": f"<office:document-content {spaces}>{table}</office:document-content>"})


def xls(*records):
    """A compound file of a header, a table of sectors, a directory and a workbook of eight sectors."""

    def stream(kind, *records):
        records = [(0x809, struct.pack("<HH12x", 0x600, kind)), *records, (0x0A, b"")]
        return b"".join(struct.pack("<HH", code, len(body)) + body for code, body in records)

    def entry(name, kind, child, start, size):
        return struct.pack(
            "<64sHBB3i36xiQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, start, size
        )

    book = stream(5, (0x85, struct.pack("<IHH4s", 40, 0, 4, b"runs"))) + stream(16, *records)
    header = struct.pack(
        "<8s16x5H6x10i", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return (
        header.ljust(512, b"\xff") + sectors.ljust(512, b"\xff") + directory.ljust(512, b"\0") + book.ljust(4096, b"\0")
    )


def test_a_workbook_gives_text_cells_without_margins_or_empty_sheets():
    data = xlsx({"B2": " best\n makespan ", "E2": True, "B4": 43.0, "C4": 0.5, "D4": "007"})
    assert sheets("a", data) == [Sheet("Sheet", [["best makespan", "", "", "True"], ["43", "0.5", "007"]], [2, 4])]


def test_strict_ooxml_is_read():
    edits = [
        (b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"),
        (
            b"schemas.openxmlformats.org/officeDocument/2006/relationships",
            b"purl.oclc.org/ooxml/officeDocument/relationships",
        ),
    ]
    assert sheets("a", xlsx({"A1": 43}, edits=edits))[0].rows == [["43"]]


def test_a_merged_cell_stands_in_each_row_of_its_first_column():
    data = xlsx({"B1": "j30", "D1": 1, "D2": 2}, merged=["B1:C2", "A1:A2", "H1:H2"])
    assert sheets("a", data)[0].rows == [["j30", "", "1"], ["j30", "", "2"]]


def test_errors_and_uncomputed_formulas_are_not_empty():
    edits = [
        (b"<f>2</f><v/>", b"<f>2</f><v>2</v>"),
        (b"><f>3</f>", b' t="str"><f>3</f>'),
        (b"<f>4</f><v/>", b'<f t="shared" si="0"/>'),
    ]
    data = xlsx({"A1": "#DIV/0!", "B1": "=1<2", "C1": "=2", "D1": "=3", "E1": "=4"}, edits=edits)
    assert sheets("a", data)[0].rows == [["#DIV/0!", "=1<2", "2", "", "=?"]]


def test_xls_gives_its_errors_and_merged_cells():
    data = xls(
        (0x203, struct.pack("<3Hd", 0, 0, 0, 43)),
        (0x205, struct.pack("<3H2B", 0, 1, 0, 1, 0)),
        (0x205, struct.pack("<3H2B", 1, 1, 0, 7, 1)),
        (0x006, struct.pack("<7H6xHBH", 1, 2, 0, 2, 42, 0, 0xFFFF, 3, 0x1E, 1)),
        (0x0E5, struct.pack("<5H", 1, 0, 1, 0, 0)),
    )
    assert sheets("a", data) == [Sheet("runs", [["43", "True"], ["43", "#DIV/0!", "#N/A"]], [1, 2])]


def test_ods_gives_stored_values_errors_formulas_and_merged_cells():
    data = ods("""<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>
        <table:table-row><table:table-cell/>
        <table:table-cell table:number-rows-spanned="2"><text:p>set<text:s/>j30</text:p></table:table-cell>
        <table:table-cell office:value="43.5" table:number-columns-repeated="2"><text:p>44</text:p></table:table-cell>
        <table:table-cell office:boolean-value="true"/></table:table-row>
        <table:table-row><table:table-cell/><table:covered-table-cell/><table:table-cell table:formula="of:=1+2"/>
        <table:table-cell office:value="0"><text:p>#DIV/0!</text:p></table:table-cell></table:table-row>
        <table:table-row table:number-rows-repeated="1048000">
        <table:table-cell table:number-columns-repeated="16384"/></table:table-row>""")
    rows = [["set j30", "43.5", "43.5", "True"], ["set j30", "=1+2", "#DIV/0!"]]
    assert sheets("a", data) == [Sheet("runs", rows, [3, 4])]


def test_a_workbook_that_would_exhaust_memory_is_refused(monkeypatch):
    repeated = """<table:table-row table:number-rows-repeated="1000000">
        <table:table-cell office:value="1" table:number-columns-repeated="1000"/></table:table-row>"""
    for data in (xlsx({"A1": 1, "CA1000000": 2}), xlsx({"A1": 1, "XFD1048576": 2}), ods(repeated)):
        with pytest.raises(InputError, match="spans more than"):
            sheets("a", data)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to over"):
        sheets("a", xlsx({"A1": 1}))


def test_a_damaged_workbook_is_refused():
    for data in (b"", xlsx({"A1": 1})[:-40], xls()[:600], ods("<"), zipped({"a": "b"})):
        with pytest.raises(InputError, match="this workbook is damaged"):
            sheets("a", data)


def test_a_panic_of_the_library_is_a_damaged_workbook(monkeypatch):
    class Panicking:
        def from_filelike(self, _):
            raise BaseException("index out of bounds")

    monkeypatch.setattr(python_calamine, "CalamineWorkbook", Panicking())
    with pytest.raises(InputError, match="this workbook is damaged"):
        sheets("a", xls())


def test_latex_tables_lose_their_decorations_and_keep_their_spans():
    content = r"""% \begin{tabular}
    \begin{tabular*}{\textwidth}[t]{@{}l>{\bf}rr}\toprule
    {\bf Set} & \multicolumn{2}{c}{R\&D} & \begin{tabular}{c}best\\makespan\end{tabular} \\[2pt] \cmidrule(lr){2-3}
    \multirow{2}{*}{j30} & j301\_1 &
      \textbf{43}$^\ast$ \\
    & j301\_2 & $47 \pm 1$ \\ % 48
    & mean & 5\%
    \end{tabular*}"""
    rows = [
        ["Set", "R&D", "", "best makespan"],
        ["j30", "j301_1", "43*"],
        ["j30", "j301_2", "47 ± 1"],
        ["", "mean", "5%"],
    ]
    assert latex_tables(Text("a", content)) == [Sheet("table 1", rows, [3, 5, 6, 8])]


def test_html_tables_keep_their_spans_and_lines():
    content = """<script>"<table>"</script><!-- <table> --><TABLE>
    <tr><th colspan='2'>a &amp; b</th><th>best<br>makespan</th></tr>

    <tr><td rowspan=2>j30<td><b>1</b><td>43<td rowspan="3">x
    <tr><td>2<!-- <td> -->
    <tr><td>j60<td><table><tr><td>inner<td>1</table></TABLE>"""
    rows = [["a & b", "", "best makespan"], ["j30", "1", "43", "x"], ["j30", "2", "", "x"], ["j60", "", "", "x"]]
    expected = [Sheet("table 1", rows, [2, 4, 5, 6]), Sheet("table 2", [["inner", "1"]], [6])]
    assert html_tables(Text("a", content)) == expected


@pytest.mark.full
@pytest.mark.parametrize(("read", "opening"), [(html_tables, "<table>"), (latex_tables, r"\begin{tabular}{")])
def test_an_unclosed_table_is_refused_only_among_results(read, opening):
    assert read(Text("a", opening * 50_000)) == []
    with pytest.raises(InputError, match="never closed") as refusal:
        read(Text("a", "j301_1\n" + opening * 50_000))
    assert refusal.value.line == 2


@pytest.mark.matrix(every=3)
@pytest.mark.parametrize("piece", ["<td ", "<a ", "<!--", "<br ", "&#1", "{", "\\\\[", r"\color[", r"\multirow{2}{"])
def test_unclosed_brackets_are_read_quickly(piece):
    began = time.process_time()
    html_tables(Text("a", f"<table><tr><td>{piece * 50_000}</table>"))
    latex_tables(Text("a", rf"\begin{{tabular}}{piece * 50_000}\end{{tabular}}"))
    assert time.process_time() - began < 10


def test_spans_cannot_make_a_huge_table():
    with pytest.raises(InputError, match="spans more than"):
        html_tables(Text("a", "<table><tr>" + "<td colspan=999 rowspan=9999>" * 999 + "<tr>" * 9999 + "</table>"))


def test_word_tables_keep_their_spans():
    def cell(text, properties=""):
        runs = "".join(f"<w:r><w:t>{letter}</w:t></w:r>" for letter in text)
        return f"<w:tc><w:tcPr>{properties}</w:tcPr><w:p><w:delText>9</w:delText>{runs}</w:p></w:tc>"

    rows = [
        cell("set", '<w:gridSpan w:val="2"/>') + cell("makespan"),
        cell("j30", '<w:vMerge w:val="restart"/>') + cell("1") + cell("43"),
        cell("", "<w:vMerge/>") + cell("") + cell("47"),
        '<w:trPr><w:gridBefore w:val="2"/></w:trPr>' + cell("45"),
    ]
    data = zipped({"word/document.xml": f"<w:tbl>{''.join(f'<w:tr>{row}</w:tr>' for row in rows)}</w:tbl>"})
    expected = [["set", "", "makespan"], ["j30", "1", "43"], ["j30", "", "47"], ["", "", "45"]]
    assert word_tables("a", data) == [Sheet("table 1", expected, [1, 2, 3, 4])]
    with pytest.raises(BinaryFileError):
        word_tables("a", data[:50])


def test_a_notebook_gives_what_its_cells_printed():
    cells = [
        {"source": "makespan = 1"},
        {"outputs": [{"name": "stderr", "text": "warning"}]},
        {"outputs": [{"text": ["\x1b[1mj301_1", " 43\n"]}, {"data": {"text/plain": "47"}}]},
    ]
    assert notebook_outputs(Text("a", json.dumps({"cells": cells}))) == [("cell 3", "j301_1 43\n47\n")]
    with pytest.raises(InputError, match="notebook is damaged"):
        notebook_outputs(Text("a", "[]"))
