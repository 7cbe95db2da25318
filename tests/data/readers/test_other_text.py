"""Structure is strict, prose is shown, and a few marks are refused. The numbers are made up."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sf6eos.errors import InputError
from support import close, read

HEADER = "T/K,p/MPa,rho/(kg/m3)\n"
TRUE = [(300.0, 1e6, 65.25), (300.0, 2e6, 160.5), (310.0, 1e6, 62.25), (310.0, 2e6, 148.5)]


def states(folder, text, *about, **entry):
    rows = read(folder, text, *about, **entry)[0]
    return sorted(map(tuple, rows[rows.excluded.isna()][["T_K", "p_Pa", "value"]].values.tolist()))


LAYOUTS = {
    "a remark after an isotherm's line": (
        "p/MPa rho/(kg/m3)\n# T = 300 K\n1 65.25\n2 160.5\n# T = 310 K, second filling\n"
        "1 62.25\n2 148.5\n"
    ),
    "isobars on lines": (
        "T/K  rho/(kg/m3)\np = 1 MPa\n300  65.25\n310  62.25\np = 20 bar\n300  160.5\n310  148.5\n"
    ),
    "isobars in first rows": (
        "p/MPa,T/K,rho/(kg/m3)\n1,300,65.25\n,310,62.25\n2,300,160.5\n,310,148.5\n"
    ),
    "a matrix": "rho / (kg/m3)\nT/K,1 MPa,2 MPa\n300,65.25,160.5\n310,62.25,148.5\n",
    "a matrix of bare numbers": (
        "Density in kg/m3\n,p/MPa\nT/K,1,2\n300,65.25,160.5\n310,62.25,148.5\n"
    ),
    "a matrix by spaces": (
        "rho / (kg/m3)\np/MPa \\ T/K   300   310\n1   65.25   62.25\n2   160.5   148.5\n"
    ),
    "three rows of headings by spaces": (
        "                         Mass\nTemperature   Pressure   Density\n"
        "(K)           (MPa)      (kg/m3)\n"
        + "".join(f"{T}         {p / 1e6}        {rho}\n" for T, p, rho in TRUE)
    ),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_the_same_states(tmp_path, text):
    assert states(tmp_path, text) == TRUE


@pytest.mark.parametrize(
    "text",
    [
        "rho = 65 kg/m3\nT/K  p/MPa\n300  1\n310  1.05\n"
        "rho = 160 kg/m3\nT/K  p/MPa\n300  2\n310  2.1\n",
        "rho/(kg m-3)\tT90/K\tp/MPa\n65\t300\t1\n\t310\t1.05\n160\t300\t2\n\t310\t2.1\n",
    ],
)
def test_an_isochore_s_density_is_given_once(tmp_path, text):
    expected = [(300, 1e6, 65), (300, 2e6, 160), (310, 1.05e6, 65), (310, 2.1e6, 160)]
    assert states(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "kind", "value", "uncertainty"),
    [
        (HEADER + "300,1,65.05 ± 0.3\n", "single_phase", 65.05, 0.3),
        (HEADER + "300,1,65.05(3)\n", "single_phase", 65.05, 0.03),
        ("T/K;p/MPa;rho/(kg/m3)\n300;1;65,05(13)\n", "single_phase", 65.05, 0.13),
        ("T/K  p/MPa  rho/(kg/m3)\n300  1  65.05 ± 0.3\n", "single_phase", 65.05, 0.3),
        ("T/K,p/MPa,rho/kgm-3\n300,1,65\n", "single_phase", 65, None),
        ("T/K,p/MPa,rho (kg/m<SUP>3</SUP>)\n300,1,65\n", "single_phase", 65, None),
        ("T/K,p/MPa,Cp,m/(J/mol/K)\n300,1,100\n", "single_phase", 100 / 0.1460554, None),
        ("T/K,cp0/R\n300,11.7\n", "ideal_gas", 11.7 * 8.314463 / 0.1460554, None),
        ("T/K,p/MPa,viscosity (mpa.s)\n300,4,0.12\n", "viscosity", 0.00012, None),
    ],
)
def test_cells_and_headings_as_papers_print_them(tmp_path, text, kind, value, uncertainty):
    (row,) = read(tmp_path, text, kind)[0].itertuples()
    assert row.value == close(value, 1e-6)  # the digits of R and M above
    assert row.uncertainty == (
        close(uncertainty) if uncertainty else pytest.approx(float("nan"), nan_ok=True)
    )


def test_a_relative_pressure_and_a_column_of_states(tmp_path):
    text = "T/K,p (bar rel.),rho (kg/m3),State\n300,9,65,gas\n"
    (row,) = read(tmp_path, text)[0].itertuples()
    assert (row.p_Pa, row.phase) == (1001325, "gas")


def test_a_word_above_a_heading_holds(tmp_path):
    text = "Gas;Relative;\nTemperature;Pressure;Density\nK;bar;kg/m3\n300;9;65\n"
    assert states(tmp_path, text) == [(300, 1001325, 65)]


def test_a_factor_above_a_heading_is_not_passed_over(tmp_path):
    text = "\t\t\t10^3\nT\tp\trho\tu(rho)\nK\tMPa\tg/cm3\tg/cm3\n300\t1\t0.065\t0.02\n"
    with pytest.raises(InputError, match=r"(?s)'10\^3' is not understood.*columns: \{4: \{unit"):
        read(tmp_path, text)
    rows, _ = read(tmp_path, text, columns={4: {"unit": "10^-3 g/cm3"}})
    assert rows.uncertainty[0] == close(0.02)


@pytest.mark.parametrize(
    ("text", "cause", "entry", "expected"),
    [
        (
            "# all in barg\nT/K,p/bar,rho/(kg/m3)\n300,9,65\n",
            r"(?s)row 1: .* gauge or absolute.*columns: \{2: \{unit",
            {"columns": {2: {"unit": "barg"}}},
            [(300, 1001325, 65)],
        ),
        (
            "T_f,p,rho\n°C,MPa,kg/m3\n40.0,1,61\n",
            r"(?s)row 2, column 1 .*'°C' is not understood.*columns: \{1: \{unit",
            {"columns": {1: {"unit": "°C"}}},
            [(313.15, 1e6, 61)],
        ),
        (
            "x_N2," + HEADER + "0,300,1,65\n0.1,300,1,60\n",
            r"(?s)column 1 .* mixture.*columns: \{1: ignore",
            {"columns": {1: "ignore"}, "exclude": [{"rows": [3], "reason": "a mixture"}]},
            [(300, 1e6, 65)],
        ),
        (
            HEADER + "300,1,65\nc = 0.5 mol/l\n310,1,62\n",
            r"(?s)row 3: .* between the rows.*exclude: \[\{rows: \[3\]",
            {"exclude": [{"rows": [3], "reason": "only a remark"}]},
            [(300, 1e6, 65), (310, 1e6, 62)],
        ),
        (
            "Measured near 300 K\np/MPa,rho/(kg/m3)\n1,65\n",
            r"(?s)row 3.* temperature is missing.*constants: \{temperature",
            {"constants": {"temperature": "300 K"}},
            [(300, 1e6, 65)],
        ),
    ],
)
def test_a_refusal_names_the_key_that_settles_it(tmp_path, text, cause, entry, expected):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
    assert states(tmp_path, text, **entry) == expected


def test_a_second_temperature_is_not_passed_over(tmp_path):
    text = "T (K),rho_liq (kg/m3),T (K).1,rho_vap (kg/m3)\n280,1507,278,121\n"
    with pytest.raises(InputError, match=r"column 3 .*holds temperature too"):
        read(tmp_path, text, "saturation")


def test_a_row_that_was_pasted_again_is_noted(tmp_path):
    rows, reading = read(tmp_path, HEADER + "300,1,65\n" * 10)
    assert len(rows) == 10
    assert reading.losses == {"rows_repeated": 9}
    assert "9 rows with the same values" in reading.notes[0][1]


PLAIN = [
    "Table 3. Densities of SF6 (purity 99.99 %)",
    "Sample B",
    "second filling",
    "Run 7",
    "六氟化硫的密度",
    "measured by Müller on 3 May 2019",
    "read with a Bourdon gauge",
    "u(T) = 0.01 K",
    "some 5 % of the runs failed",
    "the bath held water + ethanol",
    "no two-phase mixture was seen",
    "pressures in megapascals",
    "filled in atmosphere of argon",
    "samples S12 + S13",
    "more SF6 added",
    "uncertainties in units of the last digit",
    "distilled under reduced pressure",
    "densities and density differences",
    "relative density deviations are plotted elsewhere",
    "densities and excess volumes",
]
# These could change a number too, but no list can know them all. So they are shown.
PLAIN += [
    "pressures in bar",
    "temperatures in °C",
    "densities in mol/m3",
    "rho x 10^-1",
    "SF6 (1) + nitrogen (2)",
    "a mixture with air",
    "1,2-ethanediol+water",
    "pressures in units of 100 kPa",
    "0.5 mol/kg NaCl",
    "Excess densities",
    "densities are relative to water",
    "listed is rho*1000",
    "subtract 0.1 MPa from the pressures",
    "Sample bottle X200",
]
MARKED = [
    "all pressures are gauge",
    "pressures relative to the atmosphere",
    "pressures corrected to 20 °C",
    "temperatures on IPTS-68",
    "x(N2) = 0.25",
    "with 20 mol % nitrogen",
    "with 5 % nitrogen",
    "SF6:N2 = 80:20",
    "water/ethanol 70/30",
]


@st.composite
def tables(draw):
    """The lines of TRUE in some layout, and its delimiter."""
    between = draw(st.sampled_from([",", ";", "\t", "   "]))
    order = draw(st.permutations(range(3)))
    once = draw(st.sampled_from([None, 0, 1]))
    is_on_a_line = once is not None and draw(st.booleans())
    names, units = ["T", "p", "rho"], ["K", "MPa", "kg/m3"]
    if once is not None:
        order = [once] * (not is_on_a_line) + [i for i in order if i != once]
    if draw(st.booleans()):
        lines = [between.join(own[i] for i in order) for own in (names, units)]
    else:
        lines = [between.join(f"{names[i]}/({units[i]})" for i in order)]
    last = None
    for T, p, rho in sorted(TRUE, key=lambda state: state[once or 0]):
        cells = [f"{T:.2f}", f"{p / 1e6:.1f}", f"{rho}"]
        if once is not None and cells[once] == last:
            cells[once] = " " * len(last) * (between == "   ")
        elif once is not None:
            last = cells[once]
            lines += [f"{names[once]} = {last} {units[once]}"] * is_on_a_line
        lines.append(between.join(cells[i] for i in order))
    return lines, between


@st.composite
def tables_with(draw, remark):
    """The remark is a title or a footnote, or ends a row or the line of a block."""
    lines, between = draw(tables())
    headings = 2 if "MPa" not in lines[0] and "K" not in lines[0] else 1
    place = draw(st.sampled_from([0, *range(headings, len(lines) + 1)]))
    if headings <= place < len(lines):
        sign = ", " if "=" in lines[place] else "  # " if between == "   " else between
        lines[place] += sign + (f'"{remark}"' if sign == "," else remark)
    else:
        lines.insert(place, draw(st.sampled_from(["", "# "])) + remark)
    return "\n".join(lines) + "\n"


# A remark that is drawn may never be tried, so each has layouts of its own.
FOR_EACH_REMARK = settings(max_examples=8)


@pytest.mark.parametrize("remark", PLAIN)
@FOR_EACH_REMARK
@given(st.data())
def test_prose_changes_nothing_and_is_shown(tmp_path_factory, remark, data):
    folder, text = tmp_path_factory.mktemp("table"), data.draw(tables_with(remark))
    assert states(folder, text) == TRUE
    notes = " ".join(note for _, note in read(folder, text)[1].notes)
    assert remark in notes or "(no heading) is not used" in notes


@pytest.mark.parametrize("remark", MARKED)
@FOR_EACH_REMARK
@given(st.data())
def test_a_mark_in_any_place_is_refused(tmp_path_factory, remark, data):
    text = data.draw(tables_with(remark))
    row = text[: text.index(remark)].count("\n") + 1
    with pytest.raises(InputError, match=rf"row {row}[:,]"):
        read(tmp_path_factory.mktemp("table"), text)


def test_a_coverage_factor_in_prose_matters_only_to_uncertainties(tmp_path):
    title = "Expanded uncertainties, k = 2\n"
    assert states(tmp_path, f"{title}{HEADER}300,1,65\n") == [(300, 1e6, 65)]
    text = f"{title}{HEADER.strip()},u(rho)/%\n300,1,65,0.2\n"
    with pytest.raises(InputError, match="coverage_factor: 2"):
        read(tmp_path, text)
    assert read(tmp_path, text, coverage_factor=2)[0].uncertainty[0] == close(0.065)


ISOTHERMS = "p/MPa rho/(kg/m3)\n# T = 300 K\n1 65.25\n2 160.5\n{}\n1 62.25\n2 148.5\n"


@pytest.mark.parametrize("line", ["T = 310.00 ± 0.02 K", "T = (310 ± 0.02) K", "T = 310.00(2) K"])
def test_a_block_s_value_may_carry_its_uncertainty(tmp_path, line):
    rows = read(tmp_path, ISOTHERMS.format(line))[0]
    assert rows.T_K.tolist() == [300, 300, 310, 310]
    assert rows.T_std_K.fillna(0).tolist() == close([0, 0, 0.02, 0.02])


@pytest.mark.parametrize(
    "line",
    [
        "# second filling, 310 K ± 0.01 K",
        "# at 310 K within 0.01 K",
        "# Temp 310",
        "# 310",
        "# second filling: 310.15",
        "# now 37 degrees",
        "# Run 2 of 12.03.2024, 14:30",
        "resumed in March",
        "nitrogen",
    ],
)
def test_any_other_line_between_the_rows_is_refused(tmp_path, line):
    with pytest.raises(InputError, match=r"row 5: .* stands between the rows"):
        read(tmp_path, ISOTHERMS.format(line))


def test_a_row_that_was_made_a_comment_is_dropped_aloud(tmp_path):
    rows, reading = read(tmp_path, ISOTHERMS.format("# 1.5 108.0"))
    assert (rows.T_K.tolist(), reading.losses["values_dropped"]) == ([300] * 4, 1)


@pytest.mark.parametrize("label", ["Mean", "Average:", "Total", "Mittelwert"])
def test_a_row_of_means_is_no_data(tmp_path, label):
    text = f"Run,{HEADER}1,300,1,65.25\n2,300,2,160.5\n{label},300,1.5,112.9\n"
    assert states(tmp_path, text) == TRUE[:2]


@pytest.mark.parametrize(
    "text",
    [
        "p/MPa rho/(kg/m3)\nT = 300 K\n1 65.25\n1 62.25  # at 310 K\n",
        "p/MPa,rho/(kg/m3),remark\nT = 300 K\n1,65.25,\n1,62.25,T = 310 K\n",
    ],
)
def test_a_row_s_remark_may_not_contradict_its_block(tmp_path, text):
    with pytest.raises(InputError, match=r"row \d, column 3 .* repeat a state"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("nitrogen %", (0, 10)),
        ("N2", (0, 0.2)),
        ("m/(mol/kg)", (0, 0.5)),
        ("c (mol/L)", (0, 0.5)),
        ("NaCl (g/kg)", (0, 35)),
        ("w_ethanol", (0, 0.1)),
        ("sample", ("pure", "10 % nitrogen")),
    ],
)
def test_a_column_of_compositions_is_refused(tmp_path, heading, cells):
    text = f"{heading},{HEADER}{cells[0]},300,1,65\n{cells[1]},300,1,60\n"
    with pytest.raises(InputError, match=r"column 1 .*(repeat a state|mixture|not a known unit)"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "# Densities of SF6 + nitrogen mixtures\n# J. Made-Up Data 5 (2005) 12\n"
        + HEADER
        + "300,1,65\n",
        "Pure component, from a paper on mixtures\n" + HEADER + "300,1,65\n",
        "# SF6 (1) + N2 (2)\nx1," + HEADER + "1,300,1,65\n",
        "# SF6\n# nitrogen\n" + HEADER + "300,1,65\n",
    ],
)
def test_a_pure_fluid_from_a_paper_on_mixtures_passes(tmp_path, text):
    assert states(tmp_path, text) == [(300, 1e6, 65)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "SF6\n300,1,65\nnitrogen\n300,1,11\n", "row 4: 'nitrogen' stands between"),
        ("sample," + HEADER + "SF6,300,1,65\nnitrogen,300,1,11\n", "column 1 .* repeat a state"),
        ("# of 2005\n" + HEADER + "300,1,65\nmixture\n300,1,60\n", "row 4: .* stands between"),
    ],
)
def test_rows_of_another_sample_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_samples_may_be_named_like_formulas(tmp_path):
    text = "sample," + HEADER + "S12,300,1,65\nH3,310,1,62\nCF17,320,1,60\n"
    assert len(states(tmp_path, text)) == 3


def by_a_number(numbers, step, is_last=False):
    """Two states, at each of which the density rises by `step` from one number to the next."""
    lines = [("S", HEADER.strip())] + [
        (number, f"{T},1,{rho * (1 + step * i):.4f}")
        for T, rho in ((300, 65), (310, 62))
        for i, number in enumerate(numbers)
    ]
    return "".join("{1},{0}\n".format(*own) if is_last else "{},{}\n".format(*own) for own in lines)


@pytest.mark.parametrize("is_last", [False, True])
@pytest.mark.parametrize(
    ("numbers", "step"), [((0, 35), 0.02), ((0, 0.1, 0.2), -0.001), ("AB", 5e-4)]
)
def test_a_column_that_tells_the_rows_of_a_state_apart_is_asked_about(
    tmp_path, numbers, step, is_last
):
    text = by_a_number(numbers, step, is_last)
    with pytest.raises(InputError, match=r"(?s)\(S\): rows repeat a state.*ignore"):
        read(tmp_path, text)
    assert len(states(tmp_path, text, columns={"S": "ignore"})) == 2 * len(numbers)


@pytest.mark.parametrize(
    "text",
    [
        by_a_number((1, 2), 0),
        by_a_number((7, 7), 0.02),
        "m,T/K,rho/(kg/m3),cv/(J/kg/K)\n6.5,330,65,680\n16.5,330,165,720\n",
    ],
    ids=["equal values", "equal labels", "by density"],
)
def test_repeated_states_with_a_harmless_number_pass(tmp_path, text):
    assert len(read(tmp_path, text)[1].records) == text.count("\n") - 1


@pytest.mark.parametrize(
    "heading", ["dev/%", "RSD %", "humidity (%)", "rho_calc (mol/L)", "P2", "Error code"]
)
def test_other_shares_are_spare_columns(tmp_path, heading):
    text = f"{HEADER.strip()},{heading}\n300,1,65,0.1\n310,1,62,0.4\n"
    assert states(tmp_path, text) == [(300, 1e6, 65), (310, 1e6, 62)]


@pytest.mark.parametrize("word", ["Partial", "10-3", "kilo", "Drop in", "Ideal", "Sample B"])
def test_an_unknown_word_over_a_used_heading_is_refused(tmp_path, word):
    with pytest.raises(InputError, match=r"row 1, column 2 .* is not understood"):
        read(tmp_path, f",{word},\nT,p,rho\nK,MPa,kg/m3\n300,1,65\n")


@pytest.mark.parametrize(
    ("title", "heading", "value"),
    [
        ("Excess densities", "rho/(kg/m3)", 65),
        ("Residual isobaric heat capacities", "cp/(J/kg/K)", 700),
        ("Speeds of sound relative to argon", "w/(m/s)", 130),
        ("Apparent molar volumes", "Vm/(cm3/mol)", 2200),
    ],
)
def test_a_title_that_derives_another_quantity_is_kept_for_warnings(
    tmp_path, title, heading, value
):
    reading = read(tmp_path, f"# {title}\nT/K,p/MPa,{heading}\n300,1,{value}\n")[1]
    assert (reading.title, reading.losses["lines_of_text"]) == (title, 1)


BY_SPACES = "T  p  rho\nK  MPa  kg/m3\n300  1  65.25\n{}\n310  1  62.25\n"


@pytest.mark.parametrize("line", ["K  bar  kg/m3", "MPa  K  g/cm3", "same  bar  same"])
def test_other_units_between_the_rows_are_refused(tmp_path, line):
    with pytest.raises(InputError, match=r"row 4: .* stands between the rows"):
        states(tmp_path, BY_SPACES.format(line))


def test_a_remark_under_the_headings_is_shown_whole(tmp_path):
    text = "T/K  p/MPa  rho/(kg/m3)\npressures in kilopascals\n300  1  65\n"
    assert "pressures in kilopascals" in read(tmp_path, text)[1].notes[0][1]


def test_a_word_in_its_place_over_a_heading_by_spaces_is_refused(tmp_path):
    with pytest.raises(InputError, match="'Ideal' is not understood"):
        read(tmp_path, "              Ideal\nT/K   p/MPa   cv/(J/kg/K)\n300   1       600\n")


def test_a_word_over_a_spare_column_is_noted(tmp_path):
    reading = read(tmp_path, ",,,Sample B\nT,p,rho,note\nK,MPa,kg/m3,\n300,1,65,\n")[1]
    assert "'Sample B' at column 4 is passed over" in reading.notes[0][1]
