import io
import zipfile

import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from sf6eos.data import limits
from sf6eos.errors import InputError
from support import close, read

EXPECTED = [[230.0, 5.5e6, 1840.25], [230.0, 0.1e6, 7.85], [300.5, 1.25e6, 84.125]]
CLEAN = "T_K,p_MPa,rho_kg_m3\n230,5.5,1840.25\n230,0.1,7.85\n300.5,1.25,84.125\n"
RUSSIAN = (
    "Таблица 1\r\nТ, К;Р, МПа;Плотность, кг/м3\r\n230;5,5;1840,25\r\n230;0,1;7,85\r\n"
    "300,5;1,25;84,125\r\n"
)
SAVED_AS = {
    "bom": ("\ufeff" + CLEAN, "utf-8"),
    "utf-16": (CLEAN.replace(",", "\t"), "utf-16"),
    "utf-16 without a mark": (CLEAN, "utf-16-be"),
    "old mac": (CLEAN.replace("\n", "\r"), "ascii"),
    "cp1251": (RUSSIAN, "cp1251"),
    "cyrillic with rho": (RUSSIAN.replace("Плотность, кг/м3", "ρ, кг/м³"), "utf-8"),
    "cp1252": (
        "t, °C;p (bar);Dichte [g/cm³]\n-43,15;55;1,84025\n-43,15;1;0,00785\n27,35;12,5;0,084125\n",
        "cp1252",
    ),
    "unquoted commas in headings": (CLEAN.replace("T_K,p_MPa", "T, K,p, MPa"), "utf-8"),
    "quoted decimal commas": (
        '"T/K","p/MPa","rho/(kg/m3)"\n"230","5,5","1840,25"\n230,"0,1","7,85"\n"300,5","1,25","84,125"\n',
        "utf-8",
    ),
    "title, comments, units row, extras": (
        'Run 7, "dry" gas\n'
        '\n# by hand\nNo,RHO,note,p,T\n,kg/m3,,kPa,K\n1,1840.25,"a, b",5500,230\n,,,,\n'
        "\n2,7.85,,100,230\n3,84.125,x,1250,300.5\nEnd of table\n",
        "utf-8",
    ),
    "commented header": (
        "# T_K p_MPa rho_kg_m3\n2.3e2 5.5 1840.25\n230 0.1 7.85\n300.5 1.25 84.125\n",
        "utf-8",
    ),
    "pasted": (
        "t/°C p/MPa ρ/(kg·m⁻³)\n−43.15 5.500 00 1 840.25\n−43.15 0.100 00 7.85\n27.35 1.250 00 "
        "84.125\n",
        "utf-8",
    ),
    "pasted with thin spaces": (
        "T / K p / kPa ρ / (kg m−3)\n230 5\u2009500 1\u2009840.25\n230 100 7.85\n300.5 "
        "1\u2009250 84.125\n",
        "utf-8",
    ),
    "pasted with units below": (
        "T p ρ\nK MPa kg m-3\n230 5.5 1840.25\n230 0.1 7.85\nT p ρ\nK MPa kg m-3\n300.5 1.25 "
        "84.125\n",
        "utf-8",
    ),
    "isotherm once, csv": (CLEAN.replace("\n230,0.1", "\n,0.1"), "utf-8"),
    "isotherm once, aligned": (
        "T/K     p/MPa   rho/(kg/m3)\n230     5.5     1 840.25\n        0.1     7.85\n300.5   "
        "1.25    84.125\n",
        "utf-8",
    ),
    "isotherm once, pasted": (
        "T/K p/MPa rho/(kg/m3)\n230 0.55E1 1 840.25\n0.1 7.85\n300.5 1.25 84.125\n",
        "utf-8",
    ),
    "isotherm lines": (
        "p/MPa rho/(kg/m3)\nT = 230 K\n5.5 1840.25\n0.1 7.85\n\nT = 300.5 K\n1.25 84.125\n",
        "utf-8",
    ),
    "isotherm rows": (
        "T_K;p_MPa;rho_kg_m3\n230;;\n;5.5;1840.25\n;0.1;7.85\nt = 27,35 °C;;\n;1.25;84.125\n",
        "utf-8",
    ),
    "markdown": (
        "| T/K | p/MPa | ρ/(kg/m³) |\n|---|---|---|\n"
        + "".join(f"|{line.replace(',', '|')}|\n" for line in CLEAN.split()[1:]),
        "utf-8",
    ),
    "empty cells": (
        "T_K,p_MPa,rho_kg_m3,w_m_s\n230,5.5,1840.25,-\n230,0.1,7.85,NaN\n300.5,1.25,84.125\n",
        "utf-8",
    ),
}


def states(observations):
    return observations[["T_K", "p_Pa", "value"]].to_numpy().tolist()


@pytest.mark.parametrize("name", SAVED_AS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, name):
    content, encoding = SAVED_AS[name]
    assert states(read(tmp_path, content, encoding=encoding)[0]) == EXPECTED


@given(
    values=st.lists(st.decimals("20", "1800", places=4), min_size=1, max_size=5),
    delimiter=st.sampled_from(["\t", ";", "   ", " | "]),
    mark=st.sampled_from(".,"),
    group=st.sampled_from(["", " ", "\u202f", "\xa0"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    order=st.permutations(range(3)),
)
def test_any_mix_of_conventions(
    tmp_path_factory, values, delimiter, mark, group, end, encoding, order
):
    rows = [["T/K", "p (bar)", "ρ / (kg·m⁻³)"]]
    rows += [
        [f"330{mark}25", "40", f"{v:,}".translate({ord(","): group, ord("."): mark})]
        for v in values
    ]
    text = end.join(delimiter.join(row[i] for i in order) for row in rows)
    observations, _ = read(tmp_path_factory.getbasetemp(), text, encoding=encoding)
    assert states(observations) == [[330.25, 4e6, float(value)] for value in values]


@given(
    st.binary(max_size=200)
    | st.text('T_Kp,;\t\n"0123.-MPa rho/kgm=#', max_size=80).map(lambda t: (CLEAN + t).encode())
)
def test_any_bytes_are_read_or_refused_by_name(tmp_path_factory, content):
    try:
        observations, _ = read(tmp_path_factory.getbasetemp(), content)
    except InputError as error:
        assert "data.txt" in str(error)
    else:
        assert states(observations)[:3] == EXPECTED


def test_a_much_hotter_isotherm_is_not_taken_for_a_pressure(tmp_path):
    observations, _ = read(tmp_path, "T/K p/MPa rho/(kg/m3)\n230 0.1 7.85\n600 20 600\n")
    assert states(observations)[1] == [600, 20e6, 600]


def test_pasted_isotherms_in_celsius(tmp_path):
    header = "t/°C p/MPa rho/(kg/m3)\n26.85 0.5 31.0\n1.0 66.5\n2.0 162.5\n"
    assert (
        list(read(tmp_path, header + "56.85 1.0 58.1\n3.0 227.5\n")[0].T_K) == [300] * 3 + [330] * 2
    )
    with pytest.raises(InputError, match="row 5: ambiguous spaces"):
        read(tmp_path, header + "5.0 1 411.2\n")


def test_rows_are_the_lines_of_the_file_and_what_is_passed_over_is_noted(tmp_path):
    observations, reading = read(tmp_path, SAVED_AS["title, comments, units row, extras"][0])
    assert list(observations.row) == [6, 9, 10]
    assert sorted(row for row, _ in reading.notes) == [1, 3, 4, 4, 11]


def workbook(suffix, sheets):
    stream = io.BytesIO()
    book = xlwt.Workbook() if suffix == "xls" else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if suffix == "xls" else book.create_sheet(name)
        for i, row in enumerate(rows, 2):
            for j, value in enumerate(row, 1):
                sheet.write(i, j, value) if suffix == "xls" else sheet.cell(i + 1, j + 1, value)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("suffix", ["xls", "xlsx"])
def test_workbooks(tmp_path, suffix):
    rows = [["T/K", "p/Pa", "ρ, кг/м³"], *EXPECTED[:2], ["300,5", 1.25e6, 84.125]]
    observations, _ = read(tmp_path, workbook(suffix, {"notes": [["hello"]], "data": rows}))
    assert (states(observations), list(observations.row)) == (EXPECTED, [4, 5, 6])
    both = workbook(suffix, {"first": rows, "second": rows[:2]})
    assert states(read(tmp_path, both, sheet="second")[0]) == EXPECTED[:1]
    with pytest.raises(InputError, match="sheet: first"):
        read(tmp_path, both)
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path, both[:700])


@pytest.mark.parametrize(
    ("heading", "cell", "quantity", "value"),
    [
        ("ρ′ / (kg·m⁻³)", "1500", "liquid_density", 1500),
        ("ρ″ / (kg·m⁻³)", "100", "vapour_density", 100),
        ("rho'' [g/cm3]", "0.1", "vapour_density", 100),
        ("Saturated liquid density (mol/dm3)", "10", "liquid_density", 1460.554192),
        ("RHO_VAP_KG_M3", "100", "vapour_density", 100),
        ("p_s/torr", "7600", "vapour_pressure", 1013250),
        ("Vapor pressure, psia", "100", "vapour_pressure", 689475.729316836),
        ("Р, кгс/см2", "10", "vapour_pressure", 980665),
        ("Р, мм рт. ст.", "7600", "vapour_pressure", 1013250.144354),
    ],
)
def test_saturation_headings(tmp_path, heading, cell, quantity, value):
    row = read(tmp_path, f"T/K;{heading}\n270;{cell}\n", "saturation")[0].iloc[0]
    assert (row.quantity, row.value) == (quantity, close(value, 1e-12))


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [
        ("cv_J_kgK", "600", 600),
        ("Cp / (kJ kg-1 K-1)", "0.7", 700),
        ("c_v, J/mol K", "146.0554192", 1000),
        ("w, м/с", "130", 130),
    ],
)
def test_caloric_headings(tmp_path, heading, cell, value):
    assert read(tmp_path, f"T/K;p/MPa;{heading}\n300;1;{cell}\n")[0].value[0] == close(value)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("u(ρ)/(kg/m3)", "0.02"),
        ("u_rho_percent", "0.025"),
        ("σ(rho), %", "0.025"),
        ("100 u_r(ρ)", "0.025"),
        ("u_r(rho)", "0.00025"),
        ("rho_std_kg_m3", "0.02"),
        ("U(ρ) / (g/cm3) (k=2)", "0.00004"),
        ("uncertainty, %", "0.025 %"),
        ("± kg/m3", "0.02"),
        ("u(ρ)/ρ, %", "0.025"),
    ],
)
def test_an_uncertainty_column_wins_over_the_ledger(tmp_path, heading, cell):
    content = f"T/K;p/MPa;rho/(kg/m3);{heading}\n300;1.2;80;{cell}\n300;1.2;80;\n"
    assert list(read(tmp_path, content, uncertainty={"density": "1 %"})[0].uncertainty) == close(
        [0.02, 0.8]
    )


def test_a_general_uncertainty_in_the_ledger_covers_the_saturated_quantities(tmp_path):
    stated = {"density": "1 %", "vapour_density": "3 kg/m3", "pressure": "1 kPa"}
    content = "T_K,p_MPa,rho_liq_kg_m3,rho_vap_kg_m3\n300,2.4,1300,240\n"
    observations, _ = read(tmp_path, content, "saturation", uncertainty=stated)
    assert list(observations.uncertainty) == close([1000, 13, 3])


@pytest.mark.parametrize("suffix", ["xls", "xlsx"])
def test_a_cell_that_shows_a_percentage_means_it(tmp_path, suffix):
    book, stream = xlwt.Workbook() if suffix == "xls" else openpyxl.Workbook(), io.BytesIO()
    sheet = book.add_sheet("data") if suffix == "xls" else book.active
    for i, row in enumerate([["T_K", "p_MPa", "rho_kg_m3", "u(rho)/%"], [300, 1, 60, 0.00015]]):
        for j, value in enumerate(row):
            form = "0.000%" if j == 3 else "General"
            if suffix == "xls":
                sheet.write(i, j, value, xlwt.easyxf(num_format_str=form))
            else:
                sheet.cell(i + 1, j + 1, value).number_format = form
    book.save(stream)
    assert read(tmp_path, stream.getvalue())[0].uncertainty[0] == close(60 * 0.00015)


def test_a_spreadsheet_error_is_not_taken_for_an_empty_cell(tmp_path):
    rows = [["T_K", "p_Pa", "rho_kg_m3"], EXPECTED[0], ["#DIV/0!", 1.25e6, 84.125]]
    with pytest.raises(InputError, match=r"row 5, column 2 .*#DIV/0!"):
        read(tmp_path, workbook("xlsx", {"data": rows}))


@pytest.mark.parametrize(("title", "encoding"), [("Müller", "cp1252"), ("Функе", "cp1251")])
def test_a_title_keeps_its_letters(tmp_path, title, encoding):
    assert read(tmp_path, f"{title}\n{CLEAN}", encoding=encoding)[1].title == title


def test_a_stray_byte_never_changes_a_number(tmp_path):
    assert states(read(tmp_path, b"# \xff\n" + CLEAN.encode())[0]) == EXPECTED
    with pytest.raises(InputError, match="row 2, column"):
        read(tmp_path, b"# \xff\n" + SAVED_AS["pasted"][0].encode())


def test_meniscus_as_h_or_y_and_T_or_distance(tmp_path):
    cell = {
        "diameter": "10 mm",
        "dead_volume_fraction": 0,
        "density_offset": 0,
        "reference_Tc": "318.71 K",
    }
    for content in (
        "T_K,y\n318.7,-0.02\n",
        "Tc - T / mK,h/mm\n10,-0.1\n",
        "Tc_minus_T_K,2h/d\n0.01,-0.02\n",
    ):
        row = read(tmp_path, content, "meniscus", cell=cell)[0].iloc[0]
        assert (row.T_K, row.below_Tc_K, row.value) == close((318.7, 0.01, -0.02))


HEADER = "T_K,p_MPa,rho_kg_m3\n"
SATURATED = "T_K,rho_liq_kg_m3,rho_vap_kg_m3\n"


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [
        (
            CLEAN.replace("7.85", "7.8S"),
            "single_phase",
            r"row 3, column 3 \(rho_kg_m3\): '7.8S' is not a number",
        ),
        (CLEAN.replace("7.85", "-7.85"), "single_phase", r"row 3, column 3 .*positive"),
        (CLEAN.replace("300.5", "27.35"), "single_phase", r"row 4, column 1 .*Celsius"),
        (CLEAN.replace("300.5", "NaN"), "single_phase", r"row 4, column 1 .*missing"),
        (CLEAN.replace("84.125", "0.084125"), "single_phase", r"row 4, column 3 .*units"),
        (CLEAN.replace("1.25", "1,25"), "single_phase", r"row 4: 4 cells under 3 headings"),
        (CLEAN.replace("84.125", "1e999"), "single_phase", r"row 4, column 3 .*too large"),
        (CLEAN.replace("7.85", '"7.85'), "single_phase", r"row 3: a quote is never closed"),
        (
            CLEAN + "T_K,p_bar,rho_kg_m3\n300,10,65\n",
            "single_phase",
            r"row 5: .* give each table a file",
        ),
        (HEADER + '230,5.5,"1,840"\n', "single_phase", r"row 2, column 3 .*ambiguous"),
        ("T_K;p_MPa;rho_kg_m3\n230;5,5;1.840\n", "single_phase", r"row 2, column 3 .*ambiguous"),
        ("T_K p_kPa rho_kg_m3\n330 4 500 600.5\n", "single_phase", r"row 2: ambiguous spaces"),
        ("T_K p_MPa rho_kg_m3\n330 600.5\n", "single_phase", r"row 2: 2 entries under 3 headings"),
        (
            "p_MPa rho_kg_m3\nT = 300 K\n1 65\nnow about 310 K\n1 62\n",
            "single_phase",
            r"row 4: 'now about 310 K' stands between the rows",
        ),
        (
            "T_K,p,rho_kg_m3\n300,1,65\n",
            "single_phase",
            r'(?s)column 2 .*never guessed.*columns:\n    "p": {quantity: pressure, unit:',
        ),
        (
            "T_K,T_degC,p_MPa,rho_kg_m3\n300,27,1,65\n",
            "single_phase",
            r"column 1 holds temperature too",
        ),
        (HEADER.strip() + ",U(ρ)/%\n300,1,65,0.1\n", "single_phase", r"coverage_factor: 2"),
        ("300,1,65\n", "single_phase", r"no header"),
        (SATURATED + "300,250,1300\n", "saturation", r"row 2, column 2 .*swapped"),
        (SATURATED + "300,,1300\n", "saturation", r"row 2, column 3 .*swapped"),
        (SATURATED + "300,1300,250\n,1400,200\n", "saturation", r"row 3, column 1 .*missing"),
        ("T_K,p_MPa,rho_kg_m3\n300,2.4,1300\n", "saturation", r"liquid_density or vapour_density"),
        ("T_K,h_mm\n318,1\n", "meniscus", r"diameter"),
    ],
)
def test_refusals_name_the_place_and_the_cause(tmp_path, content, kind, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, kind)


def test_the_ledger_supplies_what_a_heading_lacks(tmp_path):
    columns = {"Bad": {"quantity": "temperature", "unit": "K"}, "p": {"unit": "MPa"}, "w": "ignore"}
    content = CLEAN.replace("T_K,p_MPa,rho_kg_m3", "Bad,p,rho_kg_m3,w")
    assert states(read(tmp_path, content, columns=columns)[0]) == EXPECTED
    with pytest.raises(InputError, match="describes a column 'Bad'"):
        read(tmp_path, CLEAN, columns=columns)


def test_excluded_rows_keep_their_reason_and_may_be_unreadable(tmp_path):
    exclude = [{"rows": [2, 3], "reason": "leak"}]
    observations, reading = read(tmp_path, CLEAN.replace("7.85", "???"), exclude=exclude)
    assert list(observations.excluded.fillna("")) == ["leak", ""]
    assert reading.notes == [(3, "excluded, and unreadable: leak")]
    with pytest.raises(InputError, match="excludes row 9"):
        read(tmp_path, CLEAN, exclude=[{"rows": [9], "reason": "leak"}])


@pytest.mark.parametrize(
    ("limit", "is_workbook"),
    [
        ("FILE_BYTES", False),
        ("FILE_ROWS", False),
        ("LINE_CHARACTERS", False),
        ("FILE_ROWS", True),
        ("WORKBOOK_UNPACKED_BYTES", True),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, is_workbook):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="limit of"):
        read(tmp_path, workbook("xlsx", {"data": EXPECTED}) if is_workbook else CLEAN)


def test_a_far_off_cell_is_refused_before_the_sheet_is_loaded(tmp_path):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook("xlsx", {"data": EXPECTED}))) as source,
        zipfile.ZipFile(stream, "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'r="D5"', b'r="XFD1048576"'))
    with pytest.raises(InputError, match="1048576 rows by 16384 columns"):
        read(tmp_path, stream.getvalue())


@pytest.mark.parametrize(
    "heading", ["cp_J_molK", "cp0_J_molK", "Cp° / J/(mol K)", "ideal gas heat capacity (J/mol/K)"]
)
def test_heat_capacities_of_the_ideal_gas(tmp_path, heading):
    content = f"T_K,{heading}\n300,97.0\n400,116.0\n"
    values = read(tmp_path, content, "ideal_gas", uncertainty={"cp": "1 %"})[0]
    assert values.quantity.tolist() == ["ideal_cp"] * 2
    assert values.value.tolist() == close([97.0 / 0.146055, 116.0 / 0.146055], 1e-5)
    assert values.uncertainty.tolist() == close((values.value / 100).tolist())
