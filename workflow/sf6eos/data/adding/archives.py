"""The files inside folders and archives. Nothing is ever unpacked to disk.

An archive is read to its very end, where its checksum lies. So its damage may come to light only
after its members, and nothing must be stored before they have all been taken.
"""

import bz2
import gzip
import io
import lzma
import os
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from sf6eos.data import limits
from sf6eos.data.files import read_bytes
from sf6eos.errors import InputError

_TAR_ENDINGS = (".tar", ".tgz", ".tbz2", ".txz", ".tar.gz", ".tar.bz2", ".tar.xz")
_COMPRESSED_ENDINGS = (".gz", ".bz2", ".xz")
_BY_FIRST_BYTES: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip,
    rb"BZh\d(?:1AY&SY|\x17)": bz2,
    rb"\xfd7zXZ": lzma,
}
# zipfile raises RuntimeError for a password or an unknown compression, and ValueError for names.
_DAMAGE = (
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error),
    *(EOFError, OSError, RuntimeError, ValueError),
)
_CHUNK = 1 << 20
# A zip file ends with this mark, its count of members 10 bytes on, and a comment of at most 64 KB.
_ZIP_END, _ZIP_COUNT_AT, _ZIP_TAIL, _ZIP_MANY = b"PK\x05\x06", 10, 66_000, 0xFFFF
Opener = Callable[[], IO[bytes] | None]


class DamagedArchiveError(InputError):
    """Unlike one unreadable record, this puts everything in the archive in doubt."""


class Member(NamedTuple):
    """A file, by the name to show. `read` works until the next member is taken.

    `path` is where it lies on disk, unless that is inside an archive.
    """

    name: Path
    read: Callable[[], bytes]
    path: Path | None = None


def _is_hidden(name: str) -> bool:
    """What systems and programs leave beside people's files."""
    parts = (part for part in name.replace("\\", "/").split("/") if part not in (".", ".."))
    return any(part.startswith((".", "~$")) or part == "__MACOSX" for part in parts)


@contextmanager
def _unpacking(name: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        cause = f"{name}: the archive is damaged or locked: {error}"
        raise DamagedArchiveError(f"{cause}. Nothing was added; fetch or pack it again") from None


def _bounded(opener: Opener, name: Path) -> bytes:
    with _unpacking(name):
        stream = opener()
        content = stream.read(limits.FILE_BYTES + 1) if stream else b""
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{name}: larger than the limit of {limits.FILE_BYTES / 1e6:g} MB")
    return content


def _decompressed(stream: IO[bytes]) -> IO[bytes]:
    start = stream.read(16)  # in a plain tar file, these begin the name of its first member
    module = next(
        (reader for mark, reader in _BY_FIRST_BYTES.items() if re.match(mark, start)), None
    )
    stream.seek(0)
    return module.open(stream) if module else stream


def _in_zip(stream: IO[bytes]) -> Iterator[tuple[str, Opener]]:
    stream.seek(max(stream.seek(0, os.SEEK_END) - _ZIP_TAIL, 0))
    tail = stream.read()
    with zipfile.ZipFile(stream) as zipped:
        (count,) = struct.unpack_from("<H", tail, tail.rfind(_ZIP_END) + _ZIP_COUNT_AT)
        if count not in (len(zipped.infolist()) % (_ZIP_MANY + 1), _ZIP_MANY):
            raise zipfile.BadZipFile("its list of files is incomplete")
        if wrong := zipped.testzip():
            raise zipfile.BadZipFile(f"{wrong} fails its checksum")
        files = (entry for entry in zipped.infolist() if not entry.is_dir())
        yield from ((entry.filename, partial(zipped.open, entry)) for entry in files)


def _in_tar(stream: IO[bytes]) -> Iterator[tuple[str, Opener]]:
    plain = _decompressed(stream)
    with tarfile.open(fileobj=plain, mode="r:") as tar:
        yield from (
            (member.name, partial(tar.extractfile, member)) for member in tar if member.isfile()
        )
    # tarfile takes a bad header for the end, after which there may only be zeros.
    rest = [bool(chunk.strip(b"\0")) for chunk in iter(partial(plain.read, _CHUNK), b"")]
    if any(rest) or not rest:
        raise tarfile.ReadError("it breaks off, or has a bad header")


def _members_of(file: Member, depth: int = 0) -> Iterator[Member]:
    """The file itself, or what it holds."""
    name, lower = file.name, file.name.name.lower()
    if not lower.endswith((".zip", *_TAR_ENDINGS, *_COMPRESSED_ENDINGS)):
        yield file
        return
    if depth == limits.NESTED_ARCHIVES:
        raise InputError(f"{name}: archives lie in each other beyond the limit of {depth}")
    with _unpacking(name), file.path.open("rb") if file.path else io.BytesIO(file.read()) as stream:
        if not lower.endswith((".zip", *_TAR_ENDINGS)):
            read = partial(_bounded, partial(_decompressed, stream), name)
            yield from _members_of(Member(name.with_suffix(""), read), depth + 1)
            return
        for inner, opener in _in_zip(stream) if lower.endswith(".zip") else _in_tar(stream):
            if not _is_hidden(inner):
                shown = Path(name.name if file.path else name, inner.lstrip("/"))
                yield from _members_of(Member(shown, partial(_bounded, opener, shown)), depth + 1)


def _files_below(path: Path) -> Iterator[Path]:
    """A folder that a link leads to is read too, but each only once."""
    seen = set()
    for folder, below, names in os.walk(path, followlinks=True):
        is_new = (real := Path(folder).resolve()) not in seen
        seen.add(real)
        below[:] = sorted(name for name in below if is_new and not _is_hidden(name))
        files = (Path(folder, name) for name in sorted(names) if is_new and not _is_hidden(name))
        yield from filter(Path.is_file, files)


def members(path: Path) -> Iterator[Member]:
    """A file itself, or each file of an archive or of a folder and those below it."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    for file in _files_below(path) if path.is_dir() else [path]:
        yield from _members_of(Member(file, partial(read_bytes, file), file))
