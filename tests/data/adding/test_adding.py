"""`sf6eos add`, and what the pipeline makes of archived records."""

import io
import tarfile
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sf6eos.cli.project_folder import lay_out
from sf6eos.data.adding.archives import members
from sf6eos.data.adding.collection import Collection
from sf6eos.data.adding.ledger_editing import add_entries
from sf6eos.data.compounds import identify
from sf6eos.data.ledger import Dataset, read_ledger
from sf6eos.data.observations import ingest
from sf6eos.errors import InputError
from support import read
from thermoml_text import paper, record

GAS = [(300, 1000, 66.3), (310, 1000, 63.1)]
R1234YF = ("2,3,3,3-tetrafluoro-1-propene", "C3H2F4", "FXRLMCRCYDHQFW-UHFFFAOYSA-N")
R1234ZE = ("trans-1,3,3,3-tetrafluoropropene", "C3H2F4", "CDOOAUSHHFGWSA-OWOJBTEDSA-N")
EXO = ("exo-tetrahydrodicyclopentadiene", "C10H16", "LPSXSORODABQKT-FIRGSJFUSA-N")
TRANS_DECALIN = ("trans-decalin", "C10H18", "NNBZCPXTIHJBJL-MGCOHNPYSA-N")
FILES = {
    "10.1/a.xml": paper(GAS, "Di Alpha, A.[Ann]", doi="10.1/a"),
    "10.1/a.json": "{}",
    "10.1/b.xml": paper([(320, 1000, 60.3)], "Di Alpha, A.[Ann]", doi="10.1/b"),
    "10.2/other.xml": paper(GAS, compound=R1234YF),
    "10.2/cut.xml": paper(GAS, doi="10.2/cut")[:-30],
    "10.2/impossible.xml": paper([(30, 1000, 66.3)], doi="10.2/impossible"),
}


@pytest.fixture
def folder(tmp_path):
    lay_out(tmp_path / "project")
    return tmp_path / "project"


def packed(path, files):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in files.items():
                archive.writestr(name, text)
    elif path.suffix == ".tgz":
        with tarfile.open(path, "w:gz") as archive:
            for name, text in files.items():
                entry = tarfile.TarInfo(name)
                entry.size = len(text.encode())
                archive.addfile(entry, io.BytesIO(text.encode()))
    else:
        for name, text in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_text(text, encoding="utf-8")
    return path


def archived(folder):
    entries = read_ledger(folder / "raw_data" / "datasets.yaml")
    return {entry.title: entry for entry in entries if entry.is_archived}


@pytest.mark.parametrize("name", ["papers", "papers.zip", "papers.tgz"])
def test_the_fluids_records_are_taken_once_and_the_rest_is_listed(tmp_path, folder, cli, name):
    ledger, source = folder / "raw_data" / "datasets.yaml", packed(tmp_path / name, FILES)
    before = ledger.read_text()
    printed = cli("add", folder, source)
    found = archived(folder)
    assert [entry.name for entry in found.values()] == ["dialpha2009", "dialpha2009b"]
    assert found["Di Alpha 2009"].path.read_text() == FILES["10.1/a.xml"]
    assert "doi:10.1/b" in found["Di Alpha 2009b"].citation
    assert ledger.read_text().startswith(before)
    for expected in ("Di Alpha 2009: 2 values", "not about SF6", "cut.xml (not well-formed"):
        assert expected in printed
    assert "no usable value of pure SF6" in printed
    once = ledger.read_text()
    saved_again = {"x.xml": FILES["10.1/a.xml"].replace("\n", "<!-- -->\r\n")}
    again = cli("add", folder, source, packed(tmp_path / "more", saved_again))
    assert "Skipped 3 files: already in the ledger" in again
    assert ledger.read_text() == once


def test_an_isomer_is_another_fluid(tmp_path, cli):
    files = {
        f"{year}.xml": paper([(300, 100, 4.66)], year=year, compound=compound)
        for year, compound in ((2010, R1234YF), (2011, R1234ZE))
    }
    cli("add", tmp_path / "yf", packed(tmp_path / "papers", files), "--fluid", "R1234yf")
    assert list(archived(tmp_path / "yf")) == ["Alpha 2010"]


@pytest.mark.parametrize(
    ("fluid", "compound", "is_taken"),
    [
        (EXO[0], EXO, True),
        ("endo-tetrahydrodicyclopentadiene", EXO, False),
        ("cis-decalin", TRANS_DECALIN, False),
        ("trans-decalin", TRANS_DECALIN, True),
    ],
)
def test_a_key_without_its_stereo_layer_leaves_it_to_the_name(tmp_path, fluid, compound, is_taken):
    (tmp_path / "a.xml").write_text(paper([(300, 100, 930)], compound=compound))
    collection = Collection(identify(fluid))
    collection.consider(*members(tmp_path / "a.xml"))
    assert len(collection.finds) == is_taken


def test_a_liquid_that_is_open_to_the_air_is_at_one_atmosphere(tmp_path):
    text = record("Mass density, kg/m3", [(230, 1815)], ("Liquid", "Air at 1 atmosphere"))
    (row,) = read(tmp_path, text, "thermoml")[0].itertuples()
    assert (row.quantity, row.p_Pa, row.value) == ("density", 101325, 1815)


def test_what_was_left_out_is_counted_on_the_terminal(tmp_path, folder, cli):
    text = "T/K,p/MPa,rho/(kg/m3),bottle\n300,1,66.3,A\n# 305,1,64.7,A\n310,1,63.1,B\n"
    (tmp_path / "mine.csv").write_text(text)
    printed = cli("add", folder, tmp_path / "mine.csv", "--kind", "single_phase")
    assert "1 value was dropped (mine) and 1 column was not used (mine)" in printed


@pytest.mark.parametrize(
    ("name", "title", "is_taken"),
    [
        ("propene, 2,3,3,3-tetrafluoro-", "Densities of HFO-1234yf.", True),
        ("propene, 1,3,3,3-tetrafluoro-", "Densities of HFO-1234ze(E)", False),
        ("R1234ze(E)", "A rival of R1234yf", False),
    ],
)
def test_without_a_key_the_title_tells_isomers_apart(tmp_path, name, title, is_taken):
    text = paper([(300, 100, 4.66)], compound=(name, "C3H2F4", ""))
    (tmp_path / "a.xml").write_text(
        text.replace("<Citation>", f"<Citation><sTitle>{title}</sTitle>")
    )
    collection = Collection("R1234yf")
    collection.consider(*members(tmp_path / "a.xml"))
    assert len(collection.finds) == is_taken
    assert all("isomer" in reason for reason in collection.skipped)


def test_nothing_is_written_outside_the_project(tmp_path, folder, cli):
    source = packed(tmp_path / "papers.tgz", {"../../out.xml": paper(GAS, "../../Beta, B.")})
    (folder / "raw_data" / "beta2009.xml").symlink_to(tmp_path / "linked.xml")
    cli("add", folder, source)
    assert {path.name for path in tmp_path.iterdir()} == {"project", "papers.tgz"}
    assert [entry.path.name for entry in archived(folder).values()] == ["beta2009b.xml"]
    (folder / "config" / "config.yaml").write_text("ledger: ../elsewhere.yaml\n")
    assert "lies outside" in cli("add", folder, source, status=2)


@given(
    author=st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), max_size=60),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]),
    ending=st.sampled_from(["", "\n", "\r\n"]),
)
def test_any_name_goes_into_a_ledger_as_people_save_it(tmp_path_factory, author, encoding, ending):
    scratch = packed(tmp_path_factory.mktemp("add"), {"in/a.xml": paper(GAS, f"{author}x, A.")})
    ledger, collection = scratch / "datasets.yaml", Collection("SF6")
    ledger.write_bytes(
        f"gw: {{kind: reference, origin: calculated}}  # мой{ending}".encode(encoding)
    )
    collection.consider(next(members(scratch / "in")))
    (find,) = add_entries(ledger, collection.finds).values()
    _, entry = read_ledger(ledger)
    assert (entry.title, entry.path.parent) == (find.title, scratch)
    assert "# мой" in ledger.read_text(encoding.replace("utf-16", "utf-8"))


def test_a_ledger_that_cannot_be_extended_stays_as_it_is(tmp_path, folder, cli):
    ledger, text = (
        folder / "raw_data" / "datasets.yaml",
        "{a: {kind: reference, origin: calculated}}",
    )
    ledger.write_text(text)
    assert "cannot be appended" in cli("add", folder, packed(tmp_path / "in", FILES), status=2)
    assert (ledger.read_text(), list(folder.glob("raw_data/*.xml"))) == (text, [])


def test_a_plain_table_needs_its_kind_and_is_refused_with_its_row(tmp_path, folder, cli):
    table = tmp_path / "My table.csv"
    table.write_text("T_K,p_MPa\n300,2.46\n30,2.0\n")
    assert "--kind" in cli("add", folder, table, status=2)
    assert f"{table}, row 3" in cli("add", folder, table, "--kind", "saturation", status=2)
    table.write_text("T_K,p_MPa\n300,2.46\n")
    for _ in range(2):
        cli("add", folder, table, "--kind", "saturation")
    entries = read_ledger(folder / "raw_data" / "datasets.yaml")
    mine = [(e.name, e.kind, e.path.name) for e in entries if e.title == "My table"]
    assert (mine, entries[-1].title) == ([("mytable", "saturation", "mytable.csv")], "My table")


def test_mistakes_have_one_message(tmp_path, folder, cli):
    source = packed(tmp_path / "papers.tgz", {"a.xml": paper(GAS, compound=R1234YF)})
    assert "no file holds a usable value of SF6" in cli("add", folder, source, status=2)
    assert "is no project" in cli("add", tmp_path / "typo", source, status=2)
    assert "no such file" in cli("run", folder, "--data", tmp_path / "typo.tgz", status=2)
    source.write_bytes(source.read_bytes()[:60])
    assert "damaged" in cli("add", folder, source, status=2)


def ingested(folder, files, **entries):
    packed(folder, files)
    datasets = [Dataset(n, folder / n, "thermoml", **entries.get(n, {})) for n in files]
    return ingest(datasets, "SF6")


def test_what_cannot_be_right_in_a_record_is_set_aside_and_listed(tmp_path):
    wrong = [(300, 1000, 66300), (300, 1000, "6S"), (-3, 1000, 66)]
    found = ingested(tmp_path, {"a": paper([*GAS, *wrong]), "b": FILES["10.2/cut.xml"]})
    assert list(found.observations.value) == [66.3, 63.1]
    assert found.notes.note.str.startswith("set aside").all()
    assert found.notes[["dataset", "row"]].to_numpy().tolist() == [
        *(["a", row] for row in (4, 5, 6)),
        ["b", 0],
    ]
    assert list(found.datasets["values"]) == [2, 0]


def test_a_mistake_in_the_ledger_is_still_refused(tmp_path):
    for text, message in ((FILES["10.2/other.xml"], "not for SF6"), ("T_K\n1\n", "well-formed")):
        with pytest.raises(InputError, match=message):
            ingested(tmp_path, {"a": text})


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ({}, ["", "", "", "a", ""]),
        ({"b": {"trusted": True}}, ["b", "", "b", "", ""]),
        ({"a": {"role": "compare"}}, [""] * 5),
    ],
)
def test_a_value_that_papers_repeat_counts_once(tmp_path, entries, expected):
    files = {"a": paper([*GAS, GAS[0]]), "b": paper([GAS[0], (320, 1000, 60.3)])}
    assert list(ingested(tmp_path, files, **entries).observations.repeat_of.fillna("")) == expected


def test_a_name_that_only_the_records_know_leads_to_its_cas_number(tmp_path, cli):
    compound = "propan-1,3-diol", "C3H8O2", "YPFDHNVEDLHUCE-UHFFFAOYSA-N"
    (tmp_path / "a.xml").write_text(paper([(298.15, 100, 1050.3)], compound=compound))
    for _ in range(2):
        cli("add", tmp_path / "diol", tmp_path / "a.xml", "--fluid", compound[0])
    assert "504-63-2" in (tmp_path / "diol" / "config" / "config.yaml").read_text()
