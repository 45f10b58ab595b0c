"""A program that prints a workbook's sheets as CSV, within a cap on its memory.

Calamine lays out every cell up to the farthest one, and ends the process if it cannot. So it gets
a process of its own, which imports nothing of Subpair and so starts at once.

Each sheet is two lines of JSON: its name and whether it is visible, then its text.
"""

import csv
import io
import json
import sys
from contextlib import suppress
from pathlib import Path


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
        sheet, text = book.get_sheet_by_name(about.name), io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row]
            for row in (sheet.iter_rows() if sheet.height else ())
            if row.count("") < len(row)
        )
        del sheet
        print(json.dumps(text.getvalue()), flush=True)


if __name__ == "__main__":
    print_sheets(Path(sys.argv[1]), int(sys.argv[2]))
