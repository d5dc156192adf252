"""Seeded exports of known positions, in many forms that mean the same."""

import csv
import io
from dataclasses import dataclass
from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, table, text

SHARES = [
    ("Eni", "ENI", "IT0003132476", "EUR"),
    ("SAP SE", "SAP", "DE0007164600", "EUR"),
    ("Apple, Inc.", "AAPL", "US0378331005", "USD"),
    ("Microsoft", "MSFT", "US5949181045", "USD"),
    ("Nestlé", "NESN", "CH0038863350", "CHF"),
    ("Société Générale", "GLE", "FR0000130809", "EUR"),
    ("TotalEnergies", "TTE", "FR0000120271", "EUR"),
    ("Münchener Rück", "MUV2", "DE0008430026", "EUR"),
    ('Toyota "A"', "7203", "JP3633400001", "JPY"),
    ("BP", "BP.", "GB0007980591", "GBX"),
    ("iShares Core MSCI World", "SWDA", "IE00B4L5Y983", "EUR"),
]
BOND = ("BTP 4.4% 2033", "", "IT0005518128", "EUR")
ROLES = ("name", "ticker", "isin", "quantity", "price", "value", "currency", "type", "cost", "gain", "sector", "day")
# The titles of the roles, then the words for a share, a bond, cash and the total.
WORDS = [
    "Name|Symbol|ISIN|Quantity|Last Price|Market Value|Currency|Type|Avg Cost|Gain|Sector|Updated|"
    "Stock|Bond|Cash|Total",
    "Titolo|Simbolo|ISIN|Quantità|Prezzo|Controvalore|Valuta|Tipo|Prezzo di carico|Utile|Settore|Aggiornato|Azione|"
    "Obbligazione|Liquidità|Totale",
    "Bezeichnung|Kürzel|ISIN|Stück|Akt. Kurs|Kurswert|Währung|Gattung|Einstandskurs|Gewinn|Branche|Stand|Aktie|Anleihe|"
    "Guthaben|Summe",
    "Libellé|Mnémo|Code ISIN|Quantité|Cours|Valorisation|Devise|Type|PRU|Gain|Secteur|MAJ|"
    "Action|Obligation|Espèces|Total",
]
# The thousands' mark and the decimal one.
MARKS = [("", "."), (",", "."), ("", ","), (".", ","), ("'", "."), ("\xa0", ",")]
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "iso8859-15"]


class Held(NamedTuple):
    id: str | None
    quantity: float
    price: float | None
    currency: str
    type: str


class Figure(NamedTuple):
    number: float
    decimals: int


@dataclass
class Export:
    """`rows` has the titles, then a row for each of `held`; `above` and `below` are lines that hold no position."""

    roles: list[str]
    rows: list[list]
    held: list[Held]
    above: list[list]
    below: list[list]

    @property
    def grid(self):
        return [*self.above, *self.rows, *self.below]


def export(draw):
    *titles, share, bond, cash, total = draw.choice(WORDS).split("|")
    names = draw.sample(ROLES[:3], draw.randint(1, 3))
    roles = [*names, "quantity", "currency", *(role for role in ROLES[4:6] + ROLES[7:] if draw.random() < 0.6)]
    draw.shuffle(roles)
    roles += draw.sample(roles, draw.random() < 0.15)
    one_currency, places = draw.random() < 0.4, draw.choice([2, 2, 3, 4])
    securities = [one for one in SHARES if one[3] == "EUR" or not one_currency]
    securities = draw.sample(securities, draw.randint(1, len(securities)))
    securities += [BOND] * ("type" in roles and names != ["ticker"] and draw.random() < 0.4)
    found = []
    for name, ticker, isin, currency in securities:
        decimals, is_bond = draw.choice([0, 0, 0, 3, 4]), not ticker
        quantity = round(10 ** draw.uniform(0, 5), decimals) * draw.choice([1, 1, 1, -1])
        price = round(draw.uniform(90, 110) if is_bond else 10 ** draw.uniform(0, 3.5), places)
        value = round(quantity * price / (100 if is_bond else 1), 2)
        figures = Figure(quantity, decimals), Figure(price, places), Figure(value, 2)
        others = Figure(round(price * 0.8, places), places), Figure(round(value * 0.2137, 2), 2), "Energy", "14.03.2025"
        cells = name, ticker, isin, *figures, currency, bond if is_bond else share, *others
        cells = dict(zip(ROLES, cells, strict=True))
        label = next(cells[role] for role in ("isin", "ticker", "name") if role in roles and cells[role])
        kind = "bond" if is_bond else "equity"
        found.append((cells, Held(label, quantity, price if "price" in roles else None, currency, kind)))
    if "name" in roles and draw.random() < 0.5:
        money = Figure(round(draw.uniform(-1000, 50_000), 2), 2)
        cells = {"name": cash, "currency": "EUR", "type": cash, "value" if "value" in roles else "quantity": money}
        found.append((cells, Held(None, money.number, None, "EUR", "cash")))
    draw.shuffle(found)
    lines = [dict(zip(ROLES, titles, strict=True)), *(cells for cells, _ in found)]
    above = draw.choice([[], [], [["Portfolio 14/03/2025"], []], [["Account", "12345678"], ["Owner", "A B"], []]])
    below = draw.choice([[], [], [[], ["Prices are delayed by 15 minutes."]]])
    if one_currency and "value" in roles and draw.random() < 0.7:
        whole = Figure(round(sum(cells["value"].number for cells, _ in found), 2), 2)
        below = [[{names[0]: total, "value": whole}.get(role, "") for role in roles], *below]
    rows = [[cells.get(role, "") for role in roles] for cells in lines]
    return Export(roles, rows, [held for _, held in found], above, below)


def as_text(grid, draw):
    (thousands, point), minus = draw.choice(MARKS), draw.choice(["-{}", "-{}", "({})", "{}-"])

    def spelt(cell):
        if not isinstance(cell, Figure):
            return cell
        digits = f"{abs(cell.number):,.{cell.decimals}f}".translate({ord(","): thousands, ord("."): point})
        return minus.format(digits) if cell.number < 0 else digits

    file, quoting = io.StringIO(), draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    form = {"delimiter": draw.choice(",;;\t|"), "lineterminator": draw.choice(["\n", "\r\n", "\r"]), "quoting": quoting}
    csv.writer(file, **form).writerows(map(spelt, row) for row in grid)
    return file.getvalue()


def as_workbook(grid, suffix):
    grid, file = [[cell.number if isinstance(cell, Figure) else cell for cell in row] for row in grid], io.BytesIO()
    if suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in grid:
            book.active.append(row)
    elif suffix == ".xls":
        sheet = (book := xlwt.Workbook()).add_sheet("Positions")
        for at, row in enumerate(grid):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell)
    else:
        (book := opendocument.OpenDocumentSpreadsheet()).spreadsheet.addElement(sheet := table.Table(name="Positions"))
        for row in grid:
            sheet.addElement(line := table.TableRow())
            for cell in row:
                kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
                line.addElement(written := table.TableCell(**kind))
                written.addElement(text.P(text=str(cell)))
    book.save(file)
    return file.getvalue()


def as_file(grid, draw):
    if draw.random() < 0.1:
        return as_workbook(grid, draw.choice([".xlsx", ".xls", ".ods"]))
    return as_text(grid, draw).encode(draw.choice(ENCODINGS))
