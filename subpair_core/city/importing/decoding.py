"""From a file's bytes to text, whatever it was packed and encoded with."""

import codecs
import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from subpair_core.city.importing.options import MOST_TEXT_BYTES, Source, require_small_enough
from subpair_core.errors import SubpairError

ZIP_START = b"PK\x03\x04"

_SAMPLE_BYTES = 2**20
_PIECE_CHARACTERS = 2**25
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
# No real table packs this well; a file that does was made to fill a disk.
_MOST_PACKING = 900


def _as_western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("subpair_western", _as_western)


def find_encoding(sample: bytes) -> str:
    """UTF-8 also stands for Windows-1252: `decode` reads bytes that are not UTF-8 as that."""
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    if sample[:400].count(0) > len(sample[:400]) / 4:
        return "utf-16-le" if sample[1:400:2].count(0) > sample[:400:2].count(0) else "utf-16-be"
    strange = sample.decode("utf-8", "replace")
    # Western accents stand alone among plain letters; other scripts come in runs.
    if 2 * len("".join(re.findall("\ufffd[^ -~\r\n]+", strange))) <= strange.count("\ufffd") + 2:
        return "utf-8"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", sample[:50_000]))
    best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "utf-8"


def doubts_about_encoding(source: Source) -> list[str]:
    """A warning if the file's code page had to be guessed."""
    sample = source.start(_SAMPLE_BYTES)
    if b"\0" in sample or (encoding := find_encoding(sample)).startswith("utf"):
        return []
    return [
        f"{source.label} was read in the code page {encoding}, a guess. If names look wrong, "
        "import it again with its encoding."
    ]


def decode(content: bytes, encoding: str | None = None) -> str:
    return content.decode(
        _known(encoding) or find_encoding(content[:_SAMPLE_BYTES]), "subpair_western"
    )


@contextmanager
def reading(source: Source) -> Iterator[None]:
    """Turn the ways in which a file can be damaged into a message."""
    try:
        yield
    except (
        EOFError,
        zlib.error,
        gzip.BadGzipFile,
        zipfile.BadZipFile,
        RuntimeError,
        UnicodeError,
    ) as error:
        raise SubpairError(f"{source.label} is damaged or cut short ({error}).") from None


def text_pieces(
    source: Source, encoding: str | None, size: int = _PIECE_CHARACTERS
) -> Iterator[tuple[str, float]]:
    """The file's text with plain line ends; with each piece, the share that is read."""
    with reading(source), ExitStack() as stack:
        raw = stack.enter_context(source.path.open("rb"))
        packed = source.path.stat().st_size
        stream = _unpacked(source, raw, stack)
        encoding = _known(encoding) or find_encoding(stream.read(_SAMPLE_BYTES))
        stream.seek(0)
        text = io.TextIOWrapper(stream, encoding, "subpair_western")
        while piece := text.read(size):
            require_small_enough(source.label, stream.tell(), MOST_TEXT_BYTES)
            if stream.tell() > max(_MOST_PACKING * raw.tell(), 2**26):
                raise SubpairError(
                    f"{source.label} unpacks to over {_MOST_PACKING} times its size."
                )
            yield piece.replace("\0", "").replace("\ufeff", ""), raw.tell() / packed


def is_workbook(source: Source) -> bool:
    if source.start().startswith(b"\xd0\xcf\x11\xe0"):
        return True
    if not source.start().startswith(ZIP_START):
        return False
    with reading(source), zipfile.ZipFile(source.path) as archive:
        if not any(name.startswith(("xl/", "content.xml")) for name in archive.namelist()):
            return False
        require_small_enough(source.label, sum(each.file_size for each in archive.infolist()))
    return True


def workbook_text(source: Source, merit: Callable[[list[str]], int]) -> str:
    """As CSV, the sheet that has the row of most `merit` near its top."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with source.path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
            sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    except CalamineError as error:
        raise SubpairError(f"{source.label} is not a readable workbook ({error}).") from None

    def rank(rows: list[Any]) -> tuple[int, int]:
        return max((merit(list(map(str, row))) for row in rows[:50]), default=0), len(rows)

    text = io.StringIO()
    for row in max(sheets, key=rank, default=[]):
        cells = (
            int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row
        )
        csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


def members(archive: zipfile.ZipFile, *suffixes: str) -> list[zipfile.ZipInfo]:
    """The files with these endings, without the shadow copies that macOS adds."""
    return [
        each
        for each in archive.infolist()
        if each.filename.lower().endswith(suffixes)
        and not re.search(r"(^|/)(\._|__MACOSX)", each.filename)
    ]


def _unpacked(source: Source, raw: IO[bytes], stack: ExitStack) -> Any:
    if source.start().startswith(b"\x1f\x8b"):
        return stack.enter_context(gzip.open(raw))
    if not source.start().startswith(ZIP_START):
        return raw
    archive = stack.enter_context(zipfile.ZipFile(raw))
    tables = members(archive, ".csv", ".tsv", ".txt")
    if len(tables) != 1:
        raise SubpairError(
            f"{source.label} holds {len(tables)} CSV files; a zip file must hold one."
        )
    require_small_enough(source.label, tables[0].file_size, MOST_TEXT_BYTES)
    return stack.enter_context(archive.open(tables[0]))


def _known(encoding: str | None) -> str | None:
    try:
        b"a".decode(encoding or "utf-8", "ignore")
    except LookupError:
        raise SubpairError(f"Unknown encoding {encoding!r}; try utf-8 or cp1250.") from None
    return encoding
