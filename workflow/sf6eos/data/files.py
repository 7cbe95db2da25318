"""Reading, decoding, hashing and safely replacing files."""

import codecs
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sf6eos.data import limits
from sf6eos.errors import InputError

PARTIAL_SUFFIX = ".partial"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    limit = limit or limits.FILE_BYTES
    try:
        with path.open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > limit
            content = b"" if too_large else stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large or len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit / 1e6:g} MB")
    return content


def decodings(content: bytes, path: Path) -> list[str]:
    """The text of a file. Windows-1252 and 1251 carry no mark, so both readings are returned."""
    declared = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:1000]
    if declared is None and start.count(0) > len(start) // 4:
        declared = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        texts = [content.decode(declared or "utf-8")]
    except UnicodeDecodeError as error:
        if declared:
            raise InputError(f"{path}: damaged {declared} text at byte {error.start}") from None
        damaged = content.decode("utf-8", errors="replace")
        if sum(sign > "\x7f" for sign in damaged[:20000]) > 3 * damaged[:20000].count("\ufffd"):
            return [damaged]  # UTF-8 with a stray byte, which is refused if it sits in a number
        texts = [content.decode(name, errors="replace") for name in ("cp1252", "cp1251")]
        # Western text has single accented letters; Russian text read as Western has runs of them.
        if b"\xff\xff\xff" in bytes(0xFF if byte >= 0xC0 else 0 for byte in content[:20000]):
            texts.reverse()
    if "\0" in texts[0].rstrip("\0"):
        raise InputError(f"{path}: not a text file, a workbook or ThermoML")
    return [text.rstrip("\0\x1a") for text in texts]


def sha256(path: str | Path) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block completes."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}{PARTIAL_SUFFIX}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
