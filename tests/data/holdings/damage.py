"""Seeded harm to a file's bytes, its cells, or the parts of a workbook."""

import io
import re
import zipfile
from datetime import datetime

PIECES = [
    *(bytes([sign]) for sign in b',;\t"\n\r0-%(.\0\xff'),
    b"",
    b"1e999",
    b"Total",
    b"1.234",
    b"PK",
    b";;;",
    b"Cash",
]
CELLS = [
    *("", " ", "-", "0", "-0", "0,0", "1e308", "-1e308", "1e999", "1e-320", "1e29", "9" * 400, "0." + "0" * 50 + "1"),
    *("inf", "-inf", "Infinity", "NaN", "nan", "#N/A", "#DIV/0!", "TRUE", "=1+1", "5%", "1/2", "²", "١٢٣", "1_000"),
    *("Total", "Cash", "EUR", "GBX", "$", "Future", "Option", "Bond", "Lot 1", "Short", "ISIN", "Quantity"),
    *("2025-03-14", "0001-01-01", "31/02/2025", "12:30", "a\nb", '"', "x" * 3000, "\x1b[2J", "😀", "ß", "<b>&"),
    *(0.0, 1e308, -1e308, 5e-324, 1e29, 1e-29, datetime(2025, 3, 14)),
]
_MARKUP = [b"", b"0", b"-1", b"NaN", b"INF", b"1e999", b"x", b"999", b"99999999999", b"A0", b"XFD1048576", b"&#0;"]


def to_bytes(data, draw):
    data = bytearray(data)
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(len(data) + 1)
        piece = draw.choice([draw.choice(PIECES), draw.randbytes(2), data[draw.randrange(at + 1) :][:30]])
        data[at : at + draw.choice([0, 1, len(piece), len(piece), 40])] = piece
    return bytes(data)


def to_cells(grid, draw):
    grid = [list(row) for row in grid if row]
    for _ in range(draw.randint(1, 3)):
        row, odd, kind = draw.choice(grid), draw.choice(CELLS), draw.random()
        at = draw.randrange(len(row) + 1)
        if kind < 0.6:
            row[at : at + 1] = [odd]
        elif kind < 0.7:
            row[at : at + draw.randint(0, 1)] = [odd] * draw.randint(0, 1)
        elif kind < 0.85:
            for other in grid[draw.randint(0, 1) :]:
                other[at : at + 1] = [odd]
        else:
            grid.insert(draw.randrange(len(grid) + 1), list(row))
    return grid


def to_parts(data, draw):
    """One value or text in the XML of a sound zip file."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        chosen = draw.choice([name for name in old.namelist() if re.search("sheet1|content|workbook|Strings", name)])
        for name in old.namelist():
            part = old.read(name)
            if name == chosen:
                place = draw.choice(list(re.finditer(rb'(?<==")(?!urn|http)[^"]*|(?<=>)[^<]+', part)))
                part = part[: place.start()] + draw.choice(_MARKUP) + part[place.end() :]
            new.writestr(name, part)
    return file.getvalue()
