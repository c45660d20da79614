"""A text file or a workbook as rows of cells."""

import csv
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from distributions.errors import Fault, InputError
from reliability.io.cells import Notation, Rows, trimmed
from reliability.io.delimiters import find_delimiter
from reliability.io.files import DataFile, read_file
from reliability.io.text import decode
from reliability.io.workbooks import read_sheet

# A file is read into memory whole. This is enough for months of a measured record.
MAX_BYTES = 1_000_000_000
# The first bytes of a ZIP archive, which an XLSX file is, and of an Excel file in the format from before 2007.
XLSX_SIGNATURE = b"PK\x03\x04"
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
# A comment starts with # or %, then a space or a statement such as "speed: 5". A name such as #12 is not a comment.
_COMMENT = re.compile(r'\s*"?[#%]([\s#%"]|$|[\w ]+[:=])')
# Between spaces, a cell is a text in quotes, or a word together with a unit in brackets that follows it.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:\s[(\[][^)\]]*[)\]])?')


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, each with its number in the file. `notes` holds the comment lines."""

    origin: DataFile
    rows: Rows
    notes: list[str]
    notation: Notation
    delimiter: str = ""

    def number(self, cell: str) -> float:
        """A cell's value in the notation of this file."""
        return self.notation.number(cell)


def _all_cells(rows: Rows) -> Iterator[str]:
    for _, cells in rows:
        yield from cells


def _spaced_rows(lines: list[str]) -> Rows:
    rows = []
    for number, line in enumerate(lines, 1):
        rows.append((number, [word.strip('"') for word in _SPACED_CELL.findall(line)]))
    return rows


def _delimited_rows(lines: list[str], delimiter: str, name: str) -> Rows:
    rows: Rows = []
    try:
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
        first_line = 1
        for cells in reader:
            # A quote that is never closed takes the following rows into its cell, with their delimiters.
            if any(cell.count("\n") > 1 and cell.count(delimiter) > 2 for cell in cells):
                raise csv.Error
            rows.append((first_line, trimmed(cells)))
            first_line = reader.line_num + 1
    except csv.Error:
        raise InputError([Fault(f"row {len(rows) + 1}", "has a quote that is never closed")], name) from None
    return rows


def text_grid(text: str, origin: DataFile) -> Grid:
    """The grid of a text with plain line ends."""
    lines = text.split("\n")
    notes = []
    # A line that holds no data is made blank and not removed, so that the others keep their numbers.
    for position, line in enumerate(lines):
        if _COMMENT.match(line):
            notes.append(line.strip())
            lines[position] = ""
    stated = re.fullmatch(r"sep=(.)", lines[0], re.I)
    if stated:
        delimiter = stated[1]
        lines[0] = ""
    else:
        delimiter = find_delimiter(lines)
    rows = _spaced_rows(lines) if delimiter == " " else _delimited_rows(lines, delimiter, origin.name)
    rows = [row for row in rows if row[1]]
    return Grid(origin, rows, notes, Notation.of(_all_cells(rows), delimiter), delimiter)


def _workbook_grid(content: bytes, origin: DataFile, sheet: str | None) -> Grid:
    rows = []
    notes = []
    for number, cells in read_sheet(content, origin.name, sheet):
        if _COMMENT.match(cells[0]):
            notes.append(" ".join(cells))
        else:
            rows.append((number, cells))
    # The numbers of a sheet have become text with a decimal point, as in a file with commas between its cells.
    return Grid(origin, rows, notes, Notation.of(_all_cells(rows), ","))


def split_sheet(name: object) -> tuple[object, str | None]:
    """The name of a file, and that of the sheet which follows a #.

    >>> split_sheet("book.xlsx#Deck")
    ('book.xlsx', 'Deck')
    """
    if isinstance(name, str | os.PathLike):
        match = re.fullmatch(r"(.*\.xls[xm])#(.+)", str(name), re.I)
        if match:
            return match[1], match[2]
    return name, None


def grid_of(content: bytes, origin: DataFile, sheet: str | None = None) -> Grid:
    """The grid of a file's content. The content decides between text and a workbook, whatever the suffix is."""
    if content.startswith(_OLD_EXCEL_SIGNATURE):
        raise InputError("is an old or encrypted Excel file; save it as XLSX or CSV", origin.name)
    if content.startswith(XLSX_SIGNATURE):
        grid = _workbook_grid(content, origin, sheet)
    else:
        grid = text_grid(decode(content, origin.name), origin)
    if not grid.rows:
        raise InputError("is empty", origin.name)
    return grid


def read_grid(name: object) -> Grid:
    """The grid of the file, or of the sheet, with this name."""
    file, sheet = split_sheet(name)
    content, origin = read_file(file, MAX_BYTES)
    return grid_of(content, origin, sheet)


def usual_width(rows: Rows) -> int:
    """The most common number of cells in a row."""
    return Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
