"""A program that prints a workbook's sheets as CSV, within a cap on its memory.

Calamine lays out every cell up to the farthest one, and ends the process if it cannot. So it gets
a process of its own, which imports nothing of Subpair and so starts at once.

Each sheet is two lines of JSON: its name and whether it is visible, then its text and hidden rows.
"""

import csv
import io
import json
import re
import sys
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

_BYTES_A_CELL = 32
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>\s*<[^/]""")


_HIDDEN_ROW = re.compile(
    rb"""<(?:\w+:)?row\b(?=[^>]* hidden=["'](?:1|true)["'])[^>]* r=["'](\d{1,9})["']"""
)


def print_sheets(path: Path, most_bytes: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower cap is already set
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        print(json.dumps([about.name, about.visible == SheetVisibleEnum.Visible]), flush=True)
        cells, hidden = _survey(path, about.name)
        if cells * _BYTES_A_CELL > most_bytes:
            raise MemoryError  # only Linux enforces the cap above
        sheet, text = book.get_sheet_by_name(about.name), io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row]
            if row.count("") < len(row)
            else []  # an empty line, so that the rows below keep their numbers
            for row in (sheet.iter_rows() if sheet.height else ())
        )
        del sheet
        print(json.dumps([text.getvalue(), sorted(hidden)]), flush=True)


def _survey(path: Path, sheet: str) -> tuple[int, set[int]]:
    """Of an .xlsx file: the cells spanned, whatever extent it states, and the hidden rows."""
    hidden: set[int] = set()
    rows: list[int] = []
    letters: set[bytes] = set()
    with suppress(BadZipFile, LookupError, ElementTree.ParseError), ZipFile(path) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        about = {each.get("name"): each.attrib for each in book.iterfind(".//{*}sheet")}[sheet]
        link = {name.rpartition("}")[2]: value for name, value in about.items()}["id"]
        part = {each.get("Id"): each.attrib["Target"] for each in links}[link]
        with archive.open(part[1:] if part.startswith("/") else f"xl/{part}") as file:
            text = b""
            while more := file.read(2**20):
                if cells := _FILLED_CELL.findall(text := text[-200:] + more):
                    letters.update(column for column, _ in cells)
                    rows += int(cells[0][1]), int(cells[-1][1])
                if b"hidden=" in text:
                    hidden.update(map(int, _HIDDEN_ROW.findall(text)))
    if not rows:
        return 0, hidden
    columns = [sum((c - 64) * 26**at for at, c in enumerate(each[::-1])) for each in letters]
    return (max(rows) - min(rows) + 1) * (max(columns) - min(columns) + 1), hidden


if __name__ == "__main__":
    print_sheets(Path(sys.argv[1]), int(sys.argv[2]))
