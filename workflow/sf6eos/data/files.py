"""Reading, decoding, hashing and safely replacing files."""

import hashlib
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sf6eos.data import limits
from sf6eos.errors import InputError

PARTIAL_SUFFIX = ".partial"
# Müller read as Russian has a word of two alphabets, and Russian read as Western is all accents.
_GARBLED = re.compile("[A-Za-z][А-я]|[А-я][A-Za-z]|[À-ÿ]{3}")
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251"]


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
    """The texts that a file may hold, the likeliest first. A table's header chooses among them."""
    from charset_normalizer import from_bytes

    # A table of numbers and symbols is no prose, so no degree of disorder rules an encoding out.
    matches = from_bytes(content, cp_isolation=_ENCODINGS, threshold=math.inf)
    ranked = sorted(
        matches,
        key=lambda m: ("utf_8" not in m.could_be_from_charset, bool(_GARBLED.search(str(m)))),
    )
    texts = [str(match).rstrip("\0\x1a") for match in ranked]
    if not (texts := [text for text in texts if "\0" not in text]):
        raise InputError(f"{path}: not a text file, a workbook or ThermoML")
    return texts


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
