"""Folders and archives as people have them, whole or damaged."""

import gzip
import io
import tarfile
import zipfile

import numpy as np
import pytest

from sf6eos.data.adding.archives import members
from sf6eos.errors import InputError
from thermoml_text import paper

RECORDS = {f"r{i}.xml": paper([(300 + i, 100, 5.9)], f"A{i}, B.").encode() for i in range(3)}
TABLE = b"T_K,p_MPa,rho_kg_m3\n300,0.1,5.92\n"


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def tarred(files, compression=""):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, content in files.items():
            (entry := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return stream.getvalue()


def contents(path):
    return {member.name.name: member.read() for member in members(path)}


@pytest.mark.parametrize("ending", ["zip", "tar.gz", "tar.bz2", "tar.xz"])
def test_a_flipped_bit_gives_a_refusal_or_the_same_records(tmp_path, ending):
    whole = zipped(RECORDS) if ending == "zip" else tarred(RECORDS, ending.removeprefix("tar."))
    path, refused = tmp_path / f"a.{ending}", 0
    for bit in np.random.default_rng(0).choice(8 * len(whole), 600, replace=False):
        damaged = bytearray(whole)
        damaged[bit // 8] ^= 1 << bit % 8
        path.write_bytes(damaged)
        try:
            assert contents(path) == RECORDS, bit
        except InputError:
            refused += 1
    assert refused > 400


def with_bad_second_header():
    plain = bytearray(tarred(RECORDS))
    plain[plain.index(b"r1.xml")] ^= 1
    return gzip.compress(plain)


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(tarred(RECORDS), 0).replace(b">5.9<", b">5.8<", 1),
        with_bad_second_header(),
        gzip.compress(tarred(RECORDS)[: tarred(RECORDS).index(b"r2.xml")]),
    ],
    ids=["a changed value", "a bad header", "cut between two members"],
)
def test_a_damaged_archive_changes_nothing(tmp_path, cli, content):
    (tmp_path / "good.xml").write_text(paper([(250, 100, 7.2)]))
    cli("add", project := tmp_path / "project", tmp_path / "good.xml", "--fluid", "SF6")
    before = {path: path.read_bytes() for path in project.rglob("*.*")}
    (tmp_path / "a.tgz").write_bytes(content)
    assert "damaged" in cli("add", project, tmp_path / "a.tgz", status=2)
    assert {path: path.read_bytes() for path in project.rglob("*.*")} == before


def test_what_systems_leave_beside_a_file_is_passed_over(tmp_path):
    litter = {"__MACOSX/._run1.csv": b"\0", "~$run1.xlsx": b"\0", ".ipynb_checkpoints/a.csv": TABLE}
    (tmp_path / "mac.zip").write_bytes(zipped({"./run1.csv": TABLE} | litter))
    for name, content in ({"run1.csv": TABLE} | litter).items():
        (tmp_path / "folder" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "folder" / name).write_bytes(content)
    assert contents(tmp_path / "mac.zip") == contents(tmp_path / "folder") == {"run1.csv": TABLE}


def test_a_linked_folder_is_read_once(tmp_path):
    for name in ("mine", "elsewhere"):
        (tmp_path / name).mkdir()
    (tmp_path / "elsewhere" / "a.csv").write_bytes(TABLE)
    for link, target in (
        ("mine/a", "elsewhere"),
        ("mine/b", "elsewhere"),
        ("elsewhere/up", "mine"),
    ):
        (tmp_path / link).symlink_to(tmp_path / target)
    assert [member.read() for member in members(tmp_path / "mine")] == [TABLE]


def test_archives_are_read_inside_each_other_up_to_a_limit(tmp_path):
    inner = {"r0.xml.gz": gzip.compress(RECORDS["r0.xml"])}
    (path := tmp_path / "a.zip").write_bytes(zipped({"b.zip": zipped(inner)}))
    assert contents(path) == {"r0.xml": RECORDS["r0.xml"]}
    for _ in range(2):
        path.write_bytes(zipped({"c.zip": path.read_bytes()}))
    with pytest.raises(InputError, match="beyond the limit"):
        contents(path)


def test_the_output_ends_with_what_was_taken_and_a_json_twin_is_no_news(tmp_path, cli):
    other = paper([(300, 100, 1.8)], compound=("carbon dioxide", "CO2", "")).encode()
    files = RECORDS | {"r0.json": b"{}", "co2.xml": other, "co2.json": b"{}"}
    (tmp_path / "a.tgz").write_bytes(tarred(files, "gz"))
    lines = cli("add", tmp_path / "project", tmp_path / "a.tgz", "--fluid", "SF6").splitlines()
    assert [line[:15] for line in lines[:2]] == ["Skipped 1 file:", "Took 3 files wi"]
    assert len(lines) == 5


def test_a_first_name_may_begin_as_a_compressed_file_does(tmp_path):
    files = {"BZ2009.xml": RECORDS["r0.xml"]}
    (tmp_path / "papers.tar").write_bytes(tarred(files))
    assert contents(tmp_path / "papers.tar") == files
