"""The files inside folders and archives. Nothing is ever unpacked to disk."""

import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from sf6eos.data import limits
from sf6eos.data.files import read_bytes
from sf6eos.errors import InputError

_TAR_ENDINGS = (".tgz", ".tar", ".tar.gz", ".tar.bz2", ".tar.xz")
# RuntimeError is what zipfile raises for a password, or an unknown compression.
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


class Member(NamedTuple):
    """A file, by the name to show. `read` works until the next member is taken.

    `path` is where it lies on disk, unless that is inside an archive.
    """

    name: Path
    read: Callable[[], bytes]
    path: Path | None = None


def _bounded(opener: Callable[[], IO[bytes] | None], name: Path) -> bytes:
    try:
        stream = opener()
        content = stream.read(limits.FILE_BYTES + 1) if stream else b""
    except _DAMAGE as error:
        raise InputError(f"{name}: cannot be unpacked: {error}") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{name}: larger than the limit of {limits.FILE_BYTES / 1e6:g} MB")
    return content


def _packed(path: Path) -> Iterator[tuple[str, Callable[[], IO[bytes] | None]]]:
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:
            files = (entry for entry in zipped.infolist() if not entry.is_dir())
            yield from ((entry.filename, partial(zipped.open, entry)) for entry in files)
    else:
        with tarfile.open(path) as tar:
            yield from ((own.name, partial(tar.extractfile, own)) for own in tar if own.isfile())


def _members_of_file(path: Path) -> Iterator[Member]:
    if not path.name.lower().endswith((".zip", *_TAR_ENDINGS)):
        yield Member(path, partial(read_bytes, path), path)
        return
    try:
        for inner, opener in _packed(path):
            name = Path(path.name, inner.lstrip("/"))
            yield Member(name, partial(_bounded, opener, name))
    except _DAMAGE as error:
        raise InputError(f"{path}: the archive is damaged: {error}") from None


def members(path: Path) -> Iterator[Member]:
    """A file itself, or each regular file of an archive or of a folder and those below it."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if not path.is_dir():
        yield from _members_of_file(path)
        return
    for folder, below, names in os.walk(path):
        below.sort()
        for file in filter(Path.is_file, (Path(folder, name) for name in sorted(names))):
            yield from _members_of_file(file)
