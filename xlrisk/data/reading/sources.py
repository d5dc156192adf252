"""From a file's bytes to lines of cells: its container, its encoding and its separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from xlrisk.archives import COMPOUND_FILE, refuse_encrypted, unpack
from xlrisk.data.reading.cells import Line, spread_out
from xlrisk.data.reading.code_pages import WESTERN, code_pages
from xlrisk.data.reading.options import Account, Options, ask_for, some
from xlrisk.errors import NA, VALUE, RiskError
from xlrisk.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS
from xlrisk.parsing.cells import is_missing, is_number, is_word, is_written_date

# In order of preference. Spaces separate where there are several together, or else wherever there is one.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", "  ": "spaces", " ": "spaces"}
_SEPARATOR_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-3]\d)?")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def lines_of(data: bytes, options: Options, account: Account) -> tuple[list[Line], str | None]:
    """The lines that are not blank, and the separator if the file is text."""
    refuse_encrypted(data)
    if data.startswith(b"PK"):
        parts = unpack(data)
        texts = [name for name in parts if Path(name).suffix.lower() in (".csv", ".txt", ".tsv")]
        if len(texts) == 1 and "[Content_Types].xml" not in parts and len(parts[texts[0]]) <= MAX_FILE_BYTES:
            return split(decoded(parts[texts[0]], options, account), options, account)
        _require_sheets_of_bounded_size(parts)
    elif not data.startswith(COMPOUND_FILE):
        return split(decoded(data, options, account), options, account)
    lines = _sheet(data, options, account)
    if all(isinstance(line.cells[0], str) and not any(line.cells[1:]) for line in lines):
        # A spreadsheet that expects another separator puts each whole line in the first column.
        return split("\n".join(line.cells[0] for line in lines), options, account)
    return lines, None


def _require_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise RiskError(f"it is over the limit of {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")


def decoded(data: bytes, options: Options, account: Account) -> str:
    """The text of any table, in the encoding that is given, marked or likeliest."""
    encoding = options.encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2000].count(0) > len(data[:2000]) / 4:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding:
            raise ask_for(f"it cannot be read as {encoding}", "encoding", "NAME") from None
        text = data.decode("utf-8", "replace")
        # Unless it is UTF-8 with a stray byte or two.
        if len(text) - len(text.encode("ascii", "ignore")) <= 2 * text.count("\ufffd") + 2:
            encoding, *rivals = code_pages(data)
            for rival in rivals:
                account.warn(f"read as {encoding}; if names look garbled, give --encoding {rival}")
            text = data.decode(encoding, "replace")
        # Hungarian and Czech do have three accents in a row.
        if re.search(r"[^\0-\x7f]" * (3 if encoding in (None, WESTERN) else 5), text):
            account.warn("its encoding is unclear, so names may be garbled (--encoding)")
    text = text.translate(_INVISIBLE).rstrip("\0")
    if (
        "\0" in text
        or text.lstrip().startswith(("%PDF", "{", "[{"))
        or re.match(r"(?i)\s*<(!doc|html|\?xml|table)", text)
    ):
        raise RiskError("it is no table of text, .xlsx, .xls or .ods; save or export it as one", VALUE)
    account.note("Encoding", (encoding or "utf-8").removesuffix("-sig").replace("utf", "UTF"))
    return text


def _parsed(texts: list[str], separator: str) -> Iterator[Line]:
    if separator in ("", "  "):
        rows = (re.split(r"\s{2,}", text.strip()) if separator else [text] for text in texts)
        yield from (Line(at, [cell.strip().strip('"') for cell in row]) for at, row in enumerate(rows, 1))
        return
    ends = " " if separator == " " else ""
    source = (text.strip(ends) + "\n" for text in texts)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    for row in reader:
        yield Line(reader.line_num, [*map(str.strip, row)])


def _cells(text: str, separator: str) -> list[str]:
    """Of one line by itself."""
    if '"' in text or separator.isspace():
        return next(_parsed([text], separator), Line(0, [])).cells
    return list(map(str.strip, text.split(separator or "\n")))


def _merit(texts: list[str], separator: str) -> tuple[int, int]:
    """How many lines then hold a date and a number, and how many hold numbers and no stray piece of one."""
    dated = numeric = 0
    # Beside a stronger separator, a comma in a cell is just part of its text.
    stray = re.compile(r"\d[;\t|]|[;\t|]-?\d" + r"|\d,|,-?\d" * (separator not in ("\t", ";", "|")))
    for text in texts:
        cells = _cells(text[:2000], separator)[:12]
        if any(map(is_number, cells)):
            dated += len(cells) > 1 and any(is_written_date(cell) or _COMPACT_DATE.fullmatch(cell) for cell in cells)
            numeric += all(is_number(cell) or is_missing(cell) or not stray.search(cell) for cell in cells)
    return dated, numeric


def _separator(texts: list[str]) -> str:
    filled = spread_out(list(filter(str.strip, texts)), 100)
    marks, alone = [mark for mark in _SEPARATORS if mark in "\n".join(filled)], _merit(filled, "")[1]
    if len(marks) == 1 and not alone:
        return marks[0]
    merits = {mark: _merit(filled, mark) for mark in marks}
    best = max(
        merits,
        key=lambda mark: (merits[mark][0] if merits[mark][0] > min(len(filled) / 3, 4) else 0, merits[mark][1]),
        default="",
    )
    # In a file of one column a comma is a decimal mark, unless the title above it has one too.
    is_titled = bool(best.strip()) and any(best in text and is_word(text.strip('" ')) for text in filled[:1])
    return "" if not best or alone >= max(merits[best][1] + is_titled, 1) else best


def split(text: str, options: Options, account: Account) -> tuple[list[Line], str]:
    """The lines that hold something, as cells, and the separator that parts them."""
    _require_size(max(text.count("\n"), text.count("\r")), max(map(text.count, ",;\t|")))
    texts = re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")
    declared = re.fullmatch(r'(?i)"?sep=(.)"?[,;]*', texts[0])
    texts[0] = "" if declared else texts[0]
    if '""' in texts[0] and all(re.fullmatch(r'(?:"(?:[^"]|"")*+";*)?', text) for text in texts):
        # Saved again by a spreadsheet that took each whole line for one cell.
        texts = [text.rstrip(";")[1:-1].replace('""', '"') for text in texts]
    given = options.separator if options.separator is not None else declared and declared[1]
    try:
        separator = _separator(texts) if given is None else _SEPARATOR_WORDS.get(given, given)
        if len(separator) > 1 and separator not in _SEPARATORS:
            raise ask_for(f"the separator {separator!r} is not one character", "separator", "tab", '";"')
        lines = [line for line in _parsed(texts, separator) if any(line.cells)]
    except (csv.Error, ValueError) as error:
        raise (
            error if isinstance(error, RiskError) else RiskError(f"its lines cannot be split ({error})", VALUE)
        ) from None
    for line in lines if '"' in text else ():
        if "\n" in "".join(line.cells) and any(cell.count("\n") > 3 for cell in line.cells):
            raise RiskError(f"a quotation mark is never closed, before line {line.number}", VALUE)
    account.note("Separator", _SEPARATORS.get(separator, separator or "none, as there is one column"))
    return lines, separator


def _require_sheets_of_bounded_size(parts: dict[str, bytes]) -> None:
    """One far-off cell would make the reader set aside memory for the whole rectangle."""
    from openpyxl.utils import column_index_from_string

    for name, content in parts.items():
        if "worksheets/" in name:
            rows = max(map(int, re.findall(rb' r="[A-Z]{0,3}(\d{1,9})"', content)), default=0)
            letters = {found.decode() for found in re.findall(rb' r="([A-Z]{1,3})\d+"[^>]*[^/]>', content)}
            _require_size(rows, rows * max(map(column_index_from_string, letters), default=0))
    for table in parts.get("content.xml", b"").split(b"</table:table>"):
        rows = _filled_count(table, b"rows")
        _require_size(rows, rows * max(_filled_count(row, b"columns") for row in table.split(b"</table:table-row>")))


def _filled_count(markup: bytes, of: bytes) -> int:
    """The rows or columns of an .ods sheet up to its last value. One tag may stand for many."""
    last = markup.rfind(b"office:value-type")
    filled = markup[: markup.find(b">", last) + 1] if last >= 0 else b""
    repeats = re.findall(rb'number-%b-repeated="(\d{1,18})"' % of, filled)
    tags = re.findall(rb"<table:table-row[ />]" if of == b"rows" else rb"<table:(?:covered-)?table-cell", filled)
    return len(tags) + sum(map(int, repeats)) - len(repeats)


def _plain(cell: Any) -> Any:
    if isinstance(cell, bool) or not isinstance(cell, int | float | date):
        return str(cell).translate(_INVISIBLE).strip()
    return cell if isinstance(cell, date) else float(cell)


def _grid(sheet: Any) -> list[list[Any]]:
    rows, columns = (last + 1 for last in sheet.end or (0, 0))
    _require_size(rows, rows * columns)
    return sheet.to_python(skip_empty_area=False)


def _sheet(data: bytes, options: Options, account: Account) -> list[Line]:
    from python_calamine import CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = workbook.sheet_names
        wanted = [
            name
            for at, name in enumerate(names, 1)
            if options.sheet is None or str(options.sheet).casefold() in (name.casefold(), str(at))
        ]
        grids = {name: _grid(workbook.get_sheet_by_name(name)) for name in wanted}
    except (KeyboardInterrupt, SystemExit, RiskError):
        raise
    except BaseException as error:  # a panic in the compiled reader is no Exception
        raise RiskError(f"it is damaged, or no spreadsheet ({error})", VALUE) from None
    if not wanted:
        raise ask_for(f"it has no sheet {options.sheet!r}, only {some(names)}", "sheet", "NAME")
    sheets, sizes = {}, {}
    for name, grid in grids.items():
        lines = [Line(at, list(map(_plain, row))) for at, row in enumerate(grid, 1)]
        sheets[name] = [line for line in lines if any(cell != "" for cell in line.cells)]
        numeric = [line for line in sheets[name] if any(map(is_number, line.cells[:12]))]
        sizes[name] = (
            sum(any(map(is_written_date, line.cells[:12])) for line in numeric),
            len(numeric),
            len(sheets[name]),
        )
    best = max(sizes, key=lambda name: sizes[name])
    if not sheets[best]:
        raise RiskError("it is empty", NA)
    account.note("Sheet", best)
    if rivals := [name for name in sizes if name != best and 4 * sizes[name][0] > sizes[best][0]]:
        account.warn(f"only the sheet {best} was read, though there are series on {some(rivals)} too (--sheet)")
    return sheets[best]
