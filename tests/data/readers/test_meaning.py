"""A value keeps its unit, qualifier, row and phase. The numbers here are made up."""

import re
import zipfile

import openpyxl
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import read_dataset
from sf6eos.errors import InputError
from support import close, read


def first(folder, text, kind="single_phase", **entry):
    return read(folder, text, kind, **entry)[0].iloc[0]


def notes(reading):
    return " ".join(str(note) for note in reading.notes)


def advice(error):
    """The ledger keys that a refusal suggests, on its indented lines."""
    return yaml.safe_load("\n".join(re.findall(r"(?m)^  .*", str(error.value))))


@pytest.mark.parametrize(
    ("heading", "cell", "column", "expected"),
    [
        ("u(p)/mPa", "50", "p_std_Pa", 0.05),
        ("U(rho)/% (k=2)", "1", "uncertainty", 0.332),
        ("U(rho) (k = 3) / (kg/m3)", "0.3", "uncertainty", 0.1),
        ("u(rho)/% (2 sigma)", "1", "uncertainty", 0.332),
        ("rho uncertainty (95 %) / (kg/m3)", "0.2", "uncertainty", 0.1),
    ],
)
def test_the_qualifier_of_an_uncertainty(tmp_path, heading, cell, column, expected):
    row = first(tmp_path, f"T/K;p/MPa;rho/(kg/m3);{heading}\n300;1;66.4;{cell}\n")
    assert row[column] == close(expected)


@pytest.mark.parametrize(
    "heading", ["rho_expanded_uncertainty_%", "U / %", "Uc(rho)/%", "U_rel(rho)/%"]
)
def test_an_expanded_uncertainty_asks_for_its_factor_and_the_advice_works(tmp_path, heading):
    text = f"T/K,p/MPa,rho/(kg/m3),{heading}\n300,1,66.4,1\n"
    with pytest.raises(InputError, match="expanded") as error:
        read(tmp_path, text)
    assert first(tmp_path, text, **advice(error)).uncertainty == close(0.332)


def test_the_advice_for_a_missing_unit_works(tmp_path):
    text = "T/K,p,rho/(kg/m3)\n300,1,66.4\n"
    with pytest.raises(InputError, match="never guessed") as error:
        read(tmp_path, text)
    columns = {name: entry | {"unit": "MPa"} for name, entry in advice(error)["columns"].items()}
    assert first(tmp_path, text, columns=columns).p_Pa == 1e6


@pytest.mark.parametrize("unit", ["degC0", "kg0", "MPa"])
def test_nonsense_in_place_of_a_unit_is_refused(tmp_path, unit):
    with pytest.raises(InputError, match="not a known unit"):
        read(tmp_path, f"T/K,p/MPa,rho/({unit})\n300,1,66.4\n")


def test_a_file_of_one_isotherm_takes_its_temperature_from_the_ledger(tmp_path):
    text = "p/MPa,rho/(kg/m3)\n1,66.4\n"
    with pytest.raises(InputError, match="constants"):
        read(tmp_path, text)
    assert close(300) == first(tmp_path, text, constants={"temperature": "26.85 degC"}).T_K


def test_a_gauge_column_adds_the_ambient_pressure(tmp_path):
    text = "T/K,p (psig),rho/(kg/m3)\n293.15,80,42.6\n"
    table, reading = read(tmp_path, text)
    assert table.p_Pa[0] == close(652906, 1e-6)
    assert "gauge" in notes(reading)
    assert first(tmp_path, text, ambient_pressure="1 bar").p_Pa == close(651581, 1e-6)
    bare = text.replace(" (psig)", "")
    assert first(tmp_path, bare, columns={"p": {"unit": "psig"}}).p_Pa == table.p_Pa[0]
    with pytest.raises(InputError, match="not a known unit"):
        read(tmp_path, text.replace("(psig)", "(barg/"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("T/K,p/MPa,V/(cm3/mol)\n300,1,2195.6\n", 66.52),
        ("T/K,p/MPa,v/(m3/kg)\n300,1,0.015\n", 66.667),
        ("T/K,p/MPa,Z\n300,1,0.8818\n", 66.40),
        ("T/K,p/10^5 Pa,rho/(kg/m3)\n300,10,66.4\n", 66.4),
        ("Temperature (K),Pressure (MPa),Cp (kJ/kg-K)\n300,1,0.72807\n", 728.07),
        (
            "Temperature (K)\tPressure (MPa)\tCp (J/g*K)\tSound Spd. "
            "(m/s)\n300\t1\tundefined\t122\n",
            122,
        ),
    ],
)
def test_other_ways_to_state_a_value(tmp_path, text, expected):
    row = first(tmp_path, text)
    assert (row.p_Pa, row.value) == close((1e6, expected), 1e-4)


def test_a_heading_of_three_rows_and_a_remark_with_a_number(tmp_path):
    text = (
        "\t\tLiquid\tVapor\t\nTemperature\tPressure\tDensity\tDensity\tremark\n"
        "(K)\t(MPa)\t(kg/m³)\t(kg/m³)\t\n250\t0.622\t1705.3\t50.867\trun 2 of 3\n"
    )
    assert list(read(tmp_path, text, "saturation")[0].value) == [6.22e5, 1705.3, 50.867]


def test_columns_by_number_and_in_either_spelling(tmp_path):
    text, unit = "T/K,a\n250,0.622\n", {"unit": "MPa"}
    row = first(tmp_path, text, "saturation", columns={2: unit | {"quantity": "vapor_pressure"}})
    assert (row.quantity, row.value) == ("vapour_pressure", 6.22e5)
    with pytest.raises(InputError, match="liquid_density"):
        read(tmp_path, text, "saturation", columns={"a": unit | {"quantity": "steam"}})


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("virial", "T_K,B_cm3_mol\n300,-273\n", {"second_virial": -273e-6}),
        (
            "critical_point",
            "T_K,p_MPa,rho_kg_m3\n318.7,3.75,742\n",
            {"critical_temperature": 318.7, "critical_pressure": 3.75e6, "critical_density": 742},
        ),
        (
            "saturation",
            "T_K,cp_liq_J_kgK,w_vap_m_s\n280,1088,102\n",
            {"liquid_cp": 1088, "vapour_speed_of_sound": 102},
        ),
    ],
)
def test_further_kinds(tmp_path, kind, text, expected):
    table = read(tmp_path, text, kind)[0]
    assert dict(zip(table.quantity, table.value, strict=True)) == close(expected)


@pytest.mark.parametrize(("scale", "shift"), [("IPTS-68", -0.026), ("IPTS-48", -0.026)])
def test_an_old_temperature_scale_is_converted_and_the_original_kept(tmp_path, scale, shift):
    """Both old scales put water's boiling point at 100 °C, and ITS-90 at 99.974."""
    row = first(tmp_path, "t/°C,p/MPa,rho/(kg/m3)\n100,1,49\n", temperature_scale=scale)
    assert close(373.15 + shift, 0, 1e-3) == row.T_K
    assert row.T_original_K == close(373.15)


def test_a_temperature_is_carried_down_only_along_isotherms(tmp_path):
    head = "T/K,p/MPa,rho/(kg/m3)\n"
    table, reading = read(tmp_path, head + "300,1,66\n,2,160\n310,1,63\n,2,147\n")
    assert list(table.T_K) == [300, 300, 310, 310]
    assert "carried down" in notes(reading)
    with pytest.raises(InputError, match="row 4"):
        read(tmp_path, head + "300,1,66\n305,1,65\n,1,63\n315,1,62\n320,1,60\n")


def from_workbook(folder, change):
    book = openpyxl.Workbook()
    for row in (["T_K", "p_MPa", "rho_kg_m3"], [300, 1, 66.4], [310, 1, 63.2]):
        book.active.append(row)
    change(book)
    book.save(folder / "book.xlsx")
    return read_dataset(Dataset("mine", folder / "book.xlsx", "single_phase"), None)[0]


def test_workbooks(tmp_path):
    assert list(from_workbook(tmp_path, lambda book: book.active.merge_cells("B2:B3")).p_Pa) == [
        1e6,
        1e6,
    ]
    with pytest.raises(InputError, match=r"row 3.*formula"):
        from_workbook(tmp_path, lambda book: book.active.cell(3, 1, "=A2+10"))

    def hide(book):
        book.create_sheet("new").append(["T_K", "p_MPa", "rho_kg_m3"])
        book.worksheets[0].sheet_state, book.active = "hidden", 1

    with pytest.raises(InputError, match="hidden"):
        from_workbook(tmp_path, hide)


def test_a_damaged_cell_address_is_refused(tmp_path):
    from_workbook(tmp_path, lambda book: None)
    with (
        zipfile.ZipFile(tmp_path / "book.xlsx") as old,
        zipfile.ZipFile(tmp_path / "bad.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="C3"', b'r="farOff3"'))
    with pytest.raises(InputError, match="damaged"):
        read_dataset(Dataset("mine", tmp_path / "bad.xlsx", "single_phase"), None)


def test_an_open_document_sheet(tmp_path):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{text}</table:table-cell>'

    rows = (["T_K", "p_MPa", "rho_kg_m3"], [300, 1, 66.4])
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    names = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    sheet = (
        f'<office:spreadsheet><table:table table:name="a">{body}</table:table></office:spreadsheet>'
    )
    with zipfile.ZipFile(tmp_path / "sheet.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            "<office:document-content "
            f"{names}><office:body>{sheet}</office:body></office:document-content>",
        )
    assert list(
        read_dataset(Dataset("mine", tmp_path / "sheet.ods", "single_phase"), None)[0].value
    ) == [66.4]


# A known table in SI units, and ways to write each column: a symbol, a unit, and the number to
# write.
TRUTH = [
    (300.0, 1e6, 66.5, 0.05),
    (300.0, 2e6, 162.25, 0.1),
    (320.0, 1e6, 60.5, 0.04),
    (320.0, 5e6, 1175.5, 1.5),
]
M = 0.1460554192
SPELLINGS = [
    (
        ["T", "Temperature", "t"],
        {
            "K": lambda T: T,
            "°C": lambda T: T - 273.15,
            "degF": lambda T: 1.8 * T - 459.67,
            "mK": lambda T: 1e3 * T,
        },
    ),
    (
        ["p", "P", "Pressure"],
        {
            "MPa": lambda p: p / 1e6,
            "kPa": lambda p: p / 1e3,
            "bar(a)": lambda p: p / 1e5,
            "barg": lambda p: (p - 101325) / 1e5,
            "MPa gauge": lambda p: (p - 101325) / 1e6,
            "mbar": lambda p: p / 100,
        },
    ),
    (
        ["rho", "ρ", "Density"],
        {
            "kg/m3": lambda d: d,
            "g/cm³": lambda d: d / 1e3,
            "Mg/m3": lambda d: d / 1e3,
            "mg/cm3": lambda d: d,
            "mol/L": lambda d: d / M / 1e3,
        },
    ),
]
COVERAGES = {"u(rho)": 1, "U(rho) (k=2)": 2, "U(rho) k=3": 3, "U(rho)": 2, "u(rho) 2σ": 2}
FORMS = ["{} ({})", "{} [{}]", "{} / {}", "{}, {}", "{}_{}"]


@settings(max_examples=300)
@given(st.data())
def test_a_known_table_reads_back_or_is_refused(tmp_path_factory, data):
    def one_of(choices):
        return data.draw(st.sampled_from(list(choices)))

    coverage = one_of(COVERAGES)
    columns = [(one_of(symbols), *one_of(units.items())) for symbols, units in SPELLINGS]
    columns.append((coverage, "kg/m3", lambda u: u * COVERAGES[coverage]))
    order, form, delimiter = (
        data.draw(st.permutations(range(4))),
        one_of(FORMS),
        one_of([",", ";", "\t", "   "]),
    )
    rows = [[f"{columns[i][2](row[i]):.12g}" for i in order] for row in TRUTH]
    if delimiter != "," and one_of([False, True]):
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if delimiter.strip() and one_of([False, True]):
        rows[1][order.index(0)] = rows[3][order.index(0)] = ""
    heads = one_of(
        [
            [[form.format(*columns[i][:2]) for i in order]],
            [[columns[i][k] for i in order] for k in (0, 1)],
        ]
    )
    lines = [
        delimiter.join(f'"{c}"' if delimiter == "," and "," in c else c for c in row)
        for row in heads + rows
    ]
    text = one_of(["", "Table 3. Results of 2 runs\n\n"]) + one_of(["\n", "\r\n"]).join(lines)
    try:
        table, reading = read(
            tmp_path_factory.mktemp("table"), text, encoding=one_of(["utf-8", "utf-16"])
        )
    except InputError:
        return
    assert table[["T_K", "p_Pa", "value"]].to_numpy().ravel() == close(
        [x for row in TRUTH for x in row[:3]]
    ), text
    if not (table.uncertainty.isna().all() and re.search("not used", notes(reading))):
        assert list(table.uncertainty) == close([row[3] for row in TRUTH]), text
