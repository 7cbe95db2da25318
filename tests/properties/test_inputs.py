"""No unit, qualifier, index or phase of an input is dropped, in the library or the commands."""

import io
import json

import numpy as np
import pandas as pd
import pint
import pytest

from sf6eos.errors import InputError
from support import close

Q = pint.get_application_registry().Quantity


def answer(cli, *arguments):
    found = json.loads(cli(*arguments, "--format", "json"))
    return found[0] if isinstance(found, list) else found


def test_quantities_are_converted(eos):
    assert eos.state(T=Q(20, "degC"), p=Q(6, "bar")).rho_kg_m3[0] == close(38.857, 1e-4)
    assert eos.at(T=Q(293.15, "K"), p=Q(6, "bar")).p_Pa == 6e5
    assert list(eos.state(T=300, p=[Q(1, "bar"), Q(1, "MPa")]).p_Pa) == [1e5, 1e6]
    with pytest.raises(InputError):
        eos.state(T=300, p=Q(6, "m"))


def test_an_unknown_object_with_units_is_refused(eos):
    class Tagged(np.ndarray):
        units = "furlong"

    with pytest.raises(InputError, match="unit"):
        eos.state(T=300, p=np.array([6.0]).view(Tagged))


@pytest.mark.parametrize("index", [[2, 0, 1], pd.date_range("2020-01-01", periods=3), list("aab")])
def test_results_keep_the_index(eos, index):
    frame = pd.DataFrame({"T": [310.0, 290, 300], "p": [1e5, 2e5, 3e5]}, index)
    for result in (
        eos.state(T=frame["T"], p=frame.p),
        eos.saturation(T=frame["T"]),
        eos.virial(frame["T"]),
    ):
        assert result.T_K.equals(frame["T"])


def test_series_of_different_indexes_are_refused(eos):
    with pytest.raises(InputError, match="index"):
        eos.state(T=pd.Series([300, 310]), p=pd.Series([1e5, 2e5], [1, 0]))


class Labelled(np.ndarray):
    """As much of an xarray array as the library looks at."""

    @classmethod
    def of(cls, values, **labels):
        own = np.array(values, float).view(cls)
        own.dims, own.indexes = tuple(labels), {dim: pd.Index(x) for dim, x in labels.items()}
        return own


def test_labels_in_another_order_are_refused_for_every_labelled_type(eos):
    T, p = (
        pd.DataFrame({"a": [300, 310], "b": [320, 330]}),
        pd.DataFrame({"a": [1e5] * 2, "b": 1e6}),
    )
    assert eos.state(T=T, p=p).p_Pa.tolist() == [1e5, 1e6] * 2
    along_x = Labelled.of([300, 310], x=["a", "b"])
    assert len(eos.state(T=along_x, p=p.iloc[0])) == 2
    for one, other in [
        (T, p[["b", "a"]]),
        (T, p[::-1]),
        (T, p.a),  # NumPy would lay the Series along the columns
        (along_x, Labelled.of([1e5, 1e6], x=["b", "a"])),
        (along_x, Labelled.of([1e5, 1e6], y=["a", "b"])),
        (along_x, p.iloc[0][::-1]),
    ]:
        with pytest.raises(InputError, match="do not belong together"):
            eos.state(T=one, p=other)


@pytest.mark.parametrize("dtype", [object, "Float64"])
def test_a_missing_value_gives_a_null_row(eos, dtype):
    states = eos.state(T=pd.Series([300, pd.NA], dtype=dtype), p=1e5)
    assert states.rho_kg_m3.isna().tolist() == [False, True]


def test_a_quality_that_rounding_took_past_an_end(eos):
    ends, states = eos.saturation(T=280).iloc[0], eos.state(T=280, quality=[-1e-16, 1 + 2e-16])
    assert states.rho_kg_m3.tolist() == [ends.liquid_rho_kg_m3, ends.vapour_rho_kg_m3]
    assert eos.at(T=280, quality=1 + 2e-16).rho_kg_m3 == close(ends.vapour_rho_kg_m3)


def test_the_triple_point_in_celsius_is_not_solid(eos):
    assert eos.saturation(T=-49.595 + 273.15).phase[0] == "two_phase"


@pytest.mark.parametrize(
    ("text", "pascal"),
    [
        *[("5mPa", 5e-3), ("5mpa", 5e6), ("5MPA", 5e6), ("1at", 98066.5), ("1kg/cm2", 98066.5)],
        *[("2bar(a)", 2e5), ("2MPa abs", 2e6), ("1kbar", 1e8), ("2MN/m2", 2e6), ("5barg", 601325)],
    ],
)
def test_pressures_on_the_command_line(cli, text, pascal):
    assert answer(cli, "state", "--T", "720°R", "--p", text)["p_Pa"] == close(pascal)


def test_other_units_and_pairs_on_the_command_line(cli):
    assert answer(cli, "state", "--T", "300K", "--rho", "1.4Mg/m3")["rho_kg_m3"] == close(1400)
    assert answer(cli, "state", "--p", "1MPa", "--h", "1Btu/lb")["h_J_kg"] == close(2326, 1e-6)
    assert answer(cli, "state", "--p", "1MPa", "--quality", "30%")["quality"] == 0.3
    molar = answer(
        cli, "state", "--rho", "1mol/L", "--u", "0kJ/mol", "--basis", "molar", "--transport"
    )
    assert (molar["rho_mol_m3"], molar["viscosity_Pa_s"] > 0) == (close(1000), True)


@pytest.mark.parametrize("flags", [[], ["--gauge"]])
def test_a_gauge_unit_needs_no_flag(cli, flags):
    assert "46.09 kg/m3" in cli("fill", "--T", "68degF", "--p", "87psig", *flags)


@pytest.mark.parametrize(
    ("p", "flag"), [("6bara", "--gauge"), ("87psia", "--gauge"), ("6barg", "--absolute")]
)
def test_a_unit_that_contradicts_the_flag_is_refused(cli, p, flag):
    assert "but the flag says" in cli("fill", "--T", "20degC", "--p", p, flag, status=2)


def test_a_cold_breaker_is_not_taken_for_a_vessel_of_liquid(cli):
    cold = ("fill", "--T", "-30degC", "--gauge", "--volume", "250L", "--p")
    assert "condensed" in cli(*cold, "0.40MPa", status=2)
    assert "say --full" in cli(*cold, "0.8MPa", status=2)


def from_file(cli, folder, text):
    (folder / "states.csv").write_text(text, encoding="utf-8")
    return pd.read_csv(
        io.StringIO(cli("state", "--input", folder / "states.csv", "--format", "csv")), comment="#"
    )


def test_a_gap_in_a_log_stays_a_gap_and_other_columns_pass_through(cli, tmp_path):
    table = from_file(cli, tmp_path, "time,T_degC,p_bar\n00:00,20,6.5\n01:00,,6.2\n02:00,5,6.1\n")
    assert list(table.time) == ["00:00", "01:00", "02:00"]
    assert list(table.rho_kg_m3.isna()) == [False, True, False]


def test_a_stated_phase_is_honoured_on_the_saturation_line(cli, tmp_path):
    table = from_file(cli, tmp_path, "T (K),p (MPa),Phase\n300,2.4683,vapor\n300,2.4681,liquid\n")
    assert list(table.rho_kg_m3) == close([238.4, 1319], 1e-3)


def test_a_file_of_other_pairs(cli, tmp_path):
    assert from_file(cli, tmp_path, "T/K,quality\n280,0.5\n").phase[0] == "two_phase"
    assert from_file(cli, tmp_path, "rho/(kg/m3),u/(kJ/kg)\n50,0\n").phase[0] == "gas"


def test_the_advice_for_missing_units_works(cli, tmp_path):
    (tmp_path / "bare.csv").write_text("T,p\n300,10\n")
    assert '"T (K)"' in cli("state", "--input", tmp_path / "bare.csv", status=2)
    assert from_file(cli, tmp_path, "T (K),p (bar)\n300,10\n").p_Pa[0] == 1e6
