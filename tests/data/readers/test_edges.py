"""Tables as handbooks print them and spreadsheets spoil them. The numbers are made up."""

import io
import zipfile

import openpyxl
import pytest

from sf6eos.data.readers.workbooks import load_sheets
from sf6eos.errors import InputError
from support import close, read


@pytest.mark.parametrize(
    "text",
    [
        "T (K)\tvf (m3/kg)\tvg (m3/kg)\n280\t0.000625\t0.008\n",
        "T (K)\trhof (kg/m3)\trho_g (kg/m3)\n280\t1600\t125\n",
        "T (K)\tρ_f (kg/m3)\tρ_g (kg/m3)\n280\t1600\t125\n",
    ],
)
def test_f_marks_the_liquid(tmp_path, text):
    values = read(tmp_path, text, "saturation")[0].set_index("quantity").value
    assert values.to_dict() == close({"liquid_density": 1600, "vapour_density": 125})


@pytest.mark.parametrize("heading", ["urho (kg/m3)", "u(ρ) (kg/m3)", "urhol (kg/m3)", "uρ (kg/m3)"])
def test_an_uncertainty_that_names_no_side_is_of_the_density_before_it(tmp_path, heading):
    text = f"T (K)\trhol (kg/m3)\t{heading}\n280\t1500\t0.4\n"
    assert read(tmp_path, text, "saturation")[0].uncertainty.tolist() == [0.4]


def test_each_side_keeps_its_own_uncertainty(tmp_path):
    text = "T_K,uT_K,rhol_kg_m3,urho_kg_m3,rhov_kg_m3,urho_kg_m3\n280,0.01,1500,0.4,130,0.1\n"
    values = read(tmp_path, text, "saturation")[0]
    assert (values.uncertainty.tolist(), values.T_std_K[0]) == ([0.4, 0.1], 0.01)


def test_neighbouring_units_stay_apart(tmp_path):
    text = (
        "t ps ρ′ ρ″ h′ h″\n°C bar kg·m-3 kg·m-3 kJ·kg-1 kJ·kg-1\n"
        "0 12.5 1560 104 200 290\n10 16.5 1480 140 211 291\n"
    )
    values = read(tmp_path, text, "saturation")[0].value
    assert values.tolist() == close([12.5e5, 1560, 104, 16.5e5, 1480, 140])


@pytest.mark.parametrize("cell", ["#DIV/0!", "#VALUE!", "#NAME?", "#ЗНАЧ!", "#WERT!"])
@pytest.mark.parametrize("mark", [",", "  "])
def test_an_error_cell_that_starts_a_row_is_refused(tmp_path, cell, mark):
    text = f"T_K,p_MPa,rho_kg_m3\n{cell},1.25,1700\n300,0.5,31\n".replace(",", mark)
    with pytest.raises(InputError, match=r"row 2, column 1 \(T_K\)"):
        read(tmp_path, text)


def test_hidden_rows_and_columns_are_read_with_a_note(tmp_path):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "A & B"
    for row in (["T_K", "p_MPa", "rho_kg_m3"], [300, 1, 65], [300, 1.5, 111], [300, 2, 160]):
        book.active.append(row)
    for part in (
        *map(book.active.row_dimensions.__getitem__, (3, 4)),
        book.active.column_dimensions["B"],
    ):
        part.hidden = True
    book.save(stream)
    values, reading = read(tmp_path, stream.getvalue())
    assert len(values) == 3
    assert [note.partition("same: ")[2] for _, note in reading.notes] == [
        "column 2",
        "row 3 and row 4",
    ]


def test_hidden_rows_of_an_open_document_sheet():
    rows = '<table:table-row table:number-rows-repeated="2"/>'
    rows += '<table:table-row table:visibility="filter"/>'
    names = 'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"'
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f'<table:table {names} table:name="S">{rows}</table:table>')
    assert load_sheets(stream.getvalue(), "book.ods", None)[0].hidden["row"] == [3]
