"""From a file's bytes to text, whatever it was packed and encoded with."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import IO, Any

from subpair_core.errors import SubpairError
from subpair_core.importing.options import MAX_TEXT_BYTES, Source, require_small_enough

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
_MAX_PACKING = 900
_MAX_PACKING_IN_MEMORY = 200
_HARMLESS_BYTES = 2**26
_ASCII = bytes(range(128))


def _as_western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("subpair_western", _as_western)


def marked_encoding(sample: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zeros of UTF-16, leave no doubt about."""
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    if sample[:400].count(0) > len(sample[:400]) / 4:
        return "utf-16-le" if sample[1:400:2].count(0) > sample[:400:2].count(0) else "utf-16-be"
    return None


def is_utf8(content: bytes) -> bool:
    """Whether it is, but for a few stray or cut characters."""
    text = content.decode("utf-8", "replace").removesuffix("\ufffd")
    bad = text.count("\ufffd") - content.count("\ufffd".encode())
    return 5 * bad <= len(text) - len(text.encode("ascii", "ignore"))


def find_encoding(sample: bytes) -> str:
    """UTF-8 also stands for Windows-1252: `decode` reads bytes that are not UTF-8 as that."""
    if (marked := marked_encoding(sample)) or is_utf8(sample):
        return marked or "utf-8"
    words = list(islice((w for w in re.findall(rb"[@-\xff]+", sample) if not w.isascii()), 5000))
    # Western accents are a few among a word's letters; in other scripts half its bytes are high.
    high = [len(word.translate(None, _ASCII)) for word in words]
    foreign = sum(n for n, word in zip(high, words, strict=True) if n > 1 and 2 * n >= len(word))
    if foreign < 4 or 2 * foreign <= sum(high):
        return "utf-8"
    text = b" ".join(words[:-1] if sample.endswith(words[-1]) and words[1:] else words)
    # A few names are too little for statistics, but Shift-JIS has lead bytes of its own.
    with suppress(UnicodeError):
        leads = [each.encode("cp932")[0] for each in text.decode("cp932") if not each.isascii()]
        if sum(lead <= 0x98 for lead in leads) >= 0.7 * len(leads):
            return "cp932"
    from charset_normalizer import from_bytes

    best = from_bytes(text, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "utf-8"


def doubts_about(content: bytes, label: str) -> list[str]:
    """A sentence if the code page of this text has to be guessed."""
    sample = content[:_SAMPLE_BYTES]
    if marked_encoding(sample) or is_utf8(sample):
        return []
    return [
        f"{label} was read in the code page {find_encoding(sample).replace('utf-8', 'cp1252')}, a "
        "guess. If names look wrong, import it again with its encoding."
    ]


def doubts_about_encoding(source: Source) -> list[str]:
    """The same for a text file, if the guess is a script other than the Latin one."""
    sample = source.start(_SAMPLE_BYTES)
    if b"\0" in sample or find_encoding(sample).startswith("utf"):
        return []
    return doubts_about(sample, source.label)


def first_bytes(source: Source) -> bytes:
    """The start of a text file, unpacked."""
    with reading(source), ExitStack() as stack:
        raw = stack.enter_context(source.path.open("rb"))
        return bytes(_unpacked(source, raw, stack).read(_SAMPLE_BYTES))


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
            require_small_enough(source.label, stream.tell(), MAX_TEXT_BYTES)
            if stream.tell() > max(_MAX_PACKING * raw.tell(), _HARMLESS_BYTES):
                raise SubpairError(f"{source.label} unpacks to over {_MAX_PACKING} times its size.")
            yield piece.replace("\0", "").replace("\ufeff", ""), raw.tell() / packed


@contextmanager
def archive_of(source: Source) -> Iterator[zipfile.ZipFile]:
    with reading(source), zipfile.ZipFile(source.path) as archive:
        # Python unpacks the other methods without a bound on the memory that one read takes.
        methods = {each.compress_type for each in archive.infolist()}
        if methods - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise SubpairError(f"{source.label} is packed in an unusual way; unzip it first.")
        if any(each.header_offset < 0 for each in archive.infolist()):
            raise zipfile.BadZipFile("its start is missing")
        yield archive


def unpacked_size(source: Source, parts: Sequence[zipfile.ZipInfo]) -> int:
    """The size of parts that are to be read whole. Refuses them if they are too large for that."""
    size = sum(part.file_size for part in parts)
    require_small_enough(source.label, size)
    if size > max(_MAX_PACKING_IN_MEMORY * source.path.stat().st_size, _HARMLESS_BYTES):
        raise SubpairError(
            f"{source.label} unpacks to over {_MAX_PACKING_IN_MEMORY} times its size."
        )
    return size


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
    archive = stack.enter_context(archive_of(source))
    tables = members(archive, ".csv", ".tsv", ".txt")
    if len(tables) != 1:
        raise SubpairError(
            f"{source.label} holds {len(tables)} CSV files; a zip file must hold one."
        )
    require_small_enough(source.label, tables[0].file_size, MAX_TEXT_BYTES)
    # Through `raw`, whose position tells the share that is read.
    return stack.enter_context(stack.enter_context(zipfile.ZipFile(raw)).open(tables[0]))


def _known(encoding: str | None) -> str | None:
    try:
        b"a".decode(encoding or "utf-8", "ignore")
    except (LookupError, ValueError):
        raise SubpairError(f"Unknown encoding {encoding!r}; try utf-8 or cp1250.") from None
    return encoding
