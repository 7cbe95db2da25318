"""`sf6eos add` on an archive the size of NIST's, made of copies of the records in a smaller one.

python benchmarks/archive_reading.py ARCHIVE [FLUID]

Each copy has a DOI of its own, so that none is skipped as a repeat, and a JSON twin as in NIST's.
"""

import io
import re
import sys
import tarfile
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

from measure import python_cost
from sf6eos.data.adding.archives import members

RECORDS = 12_000


def write_copies(source: Path, target: Path) -> None:
    records = [member.read() for member in members(source) if member.name.suffix == ".xml"]
    with tarfile.open(target, "w:gz", compresslevel=1) as archive:
        for number, record in enumerate(islice(cycle(records), RECORDS)):
            content = re.sub(b"</sDOI>", b".%d</sDOI>" % number, record, count=1)
            for suffix in ("xml", "json"):  # a twin is never read, so only its size matters
                entry = tarfile.TarInfo(f"{number}.{suffix}")
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))


def main(source: Path, fluid: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        archive, project = Path(scratch, "copies.tgz"), Path(scratch, "project")
        write_copies(source, archive)
        start = time.perf_counter()
        size = sum(len(member.read()) for member in members(archive))
        unpacking = time.perf_counter() - start
        cost = python_cost(["-m", "sf6eos", "add", str(project), str(archive), "--fluid", fluid])
        taken = len(list(project.glob("raw_data/*.xml")))
    print(
        f"{RECORDS} records, {size / 1e9:.1f} GB with their twins, {taken} taken for {fluid}: "
        f"{cost.seconds:.0f} s ({cost.seconds / unpacking:.1f} times unpacking them), "
        f"{cost.megabytes:.0f} MB"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2] if sys.argv[2:] else "R1234yf")
