"""Copy files into a project, and list them at the end of its ledger."""

import io
import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from ruamel.yaml import YAML

from sf6eos.data.adding.collection import Find
from sf6eos.data.files import decodings, read_bytes, replacing
from sf6eos.data.yaml_files import Settings, read_yaml
from sf6eos.errors import InputError

_LONGEST_KEY = 40


def _key(find: Find) -> str:
    """Safe as a file name anywhere, whatever the record says: "Di Nicola 2010" is dinicola2010."""
    plain = unicodedata.normalize("NFKD", find.title).lower()
    return re.sub(r"[^a-z0-9_]", "", plain)[:_LONGEST_KEY] or "data"


def _endings() -> Iterator[str]:
    """As in a bibliography: 2009, 2009b, 2009c."""
    yield from ["", *"bcdefghijklmnopqrstuvwxyz"]
    yield from (f"_{number}" for number in count(27))


def _extended(ledger: Path, entries: dict[str, Settings]) -> bytes:
    """The new text is plain ASCII, so that it fits a ledger in any one-byte code page."""
    old = read_bytes(ledger)
    if b"\0" in old:
        old = decodings(old, ledger)[0].encode()
    writer, text = YAML(), io.StringIO()
    writer.width, writer.allow_unicode = 100, False
    writer.representer.add_representer(  # so that what is to be filled in stands out
        type(None), lambda dumper, _: dumper.represent_scalar("tag:yaml.org,2002:null", "null")
    )
    for key, entry in entries.items():
        text.write("\n")
        writer.dump({key: entry}, text)
    new = text.getvalue() if old.endswith(b"\n") else f"\n{text.getvalue()}"
    return old + (new.replace("\n", "\r\n") if b"\r\n" in old else new).encode()


def add_entries(ledger: Path, finds: list[Find]) -> dict[str, Find]:
    """Returns the finds by their new keys. No file is overwritten, and comments stay.

    Older papers come first, because a value that papers repeat counts in the first of them.
    """
    before, folder = read_yaml(ledger), ledger.parent
    entries: dict[str, Settings] = {}
    added: dict[str, Find] = {}
    copies: dict[Path, bytes] = {}
    for find in sorted(finds, key=lambda f: (f.year, f.title, f.entry.get("citation", ""))):
        source = find.member.path
        lies_here = source is not None and source.resolve().parent == folder.resolve()
        suffix = re.sub(r"[^.a-z0-9]", "", find.member.name.suffix.lower())
        for ending in _endings():
            key = _key(find) + ending
            file = source.resolve().name if source and lies_here else key + suffix
            if key not in before | entries and (lies_here or not os.path.lexists(folder / file)):
                break
        added[key] = replace(find, title=find.title + ending)
        entries[key] = {"file": file, "title": added[key].title} | find.entry
        if not lies_here:
            copies[folder / file] = find.content
    with replacing(ledger) as scratch:
        scratch.write_bytes(_extended(ledger, entries))
        try:
            is_whole = read_yaml(scratch) == before | entries
        except InputError as error:
            if "the limit" in str(error):
                raise InputError(str(error).replace(str(scratch), str(ledger))) from None
            is_whole = False
        if not is_whole:
            raise InputError(
                f"{ledger}: entries cannot be appended to it. Write it with one entry under the "
                "other, each beginning at the left margin"
            )
        for path, content in copies.items():
            with path.open("xb") as stream:
                stream.write(content)
    return added
