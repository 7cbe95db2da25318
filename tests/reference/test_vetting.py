"""What CoolProp says of a fluid is checked before it is believed."""

from pathlib import Path

import numpy as np
import pytest

from sf6eos.cli.project_folder import lay_out
from sf6eos.data.compounds import coolprop_compound, coolprop_names, identify
from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import ingest
from sf6eos.errors import InputError
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.reference.description import describe
from sf6eos.reference.values import reference_values
from sf6eos.settings.config import Config, read_config
from support import close, read


@pytest.mark.slow
def test_every_pure_fluid_accepts_the_config_that_is_laid_out_for_it(tmp_path):
    assert len(coolprop_names()) > 120
    for name in coolprop_names():
        lay_out(tmp_path / name, name)
        config = read_config(tmp_path / name)
        fluid = describe(config.fluid, dict(config.range))
        limits, point = fluid.range, fluid.reference
        assert limits.triple_T_K <= limits.coldest_liquid_K < 0.9 * point.T_K, name
        assert 0.01 < fluid.gamma_plus < 0.25, name
        assert limits.solid_pressure(np.array(0.95 * point.T_K)) > point.p_Pa, name


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        *[("CF4", "R14"), ("Kr", "Krypton"), ("C2H4", "Ethylene"), ("CH3OH", "Methanol")],
        *[("THF", "Tetrahydrofuran"), ("C12", "n-Dodecane"), ("NC4H10", "n-Butane")],
        ("2,3,3,3-tetrafluoropropene", "R1234yf"),
    ],
)
def test_a_fluid_is_found_by_any_name_or_its_formula(name, meant):
    assert coolprop_compound(name).name == meant
    assert identify(name).molar_mass == close(coolprop_compound(meant).molar_mass, 1e-3)


def test_a_name_that_looks_like_a_formula_gives_its_own_molar_mass(tmp_path):
    values = read(tmp_path, "T_K,p_MPa,rho_mol_L\n300,1,12.2\n", fluid="THF")[0]
    assert values.value[0] == close(879.7, 1e-4)


def test_isomers_are_listed(tmp_path):
    with pytest.raises(InputError, match=r"R1234yf; R1234ze\(E\); R1234ze\(Z\)"):
        lay_out(tmp_path, "C3H2F4")


def test_the_published_critical_point_lies_within_the_uncertainty():
    fluid = describe("R114")
    assert "418.83 K" in fluid.remarks[0]
    prior = ingest([Dataset("", Path(), "reference", "calculated")], fluid, reference_values(fluid))
    inputs = fit_as_configured(prior.observations, prior.datasets, Config()).critical_inputs
    std = np.linalg.norm(inputs.factor[0])
    assert abs(inputs.values[0] - 418.83) < 2 * std < 6


def test_a_lower_limit_is_no_triple_point():
    triple = {name: describe(name).range.triple_T_K for name in ("R114", "R1234ze(Z)", "Xenon")}
    assert triple == {"R114": 180.63, "R1234ze(Z)": 0, "Xenon": 161.4}
    with pytest.raises(InputError, match=r"at least 273\.15, where the prior ends"):
        describe("R114", {"T_min_K": 250})


@pytest.mark.parametrize(
    ("name", "has_line", "may_be_solid"),
    [
        ("Xenon", False, True),
        ("Hydrogen", False, True),
        ("CO2", True, False),
        ("R32", False, False),
    ],
)
def test_without_a_melting_line_a_cold_compressed_liquid_may_be_solid(name, has_line, may_be_solid):
    limits = describe(name).range
    assert bool(limits.melting) == has_line
    assert limits.may_be_solid(limits.T_min_K, limits.p_max_Pa) == may_be_solid


def test_a_melting_line_that_falls_leaves_no_solid():
    limits = describe("Water").range
    assert not limits.may_be_solid(274.0, limits.p_max_Pa)
    assert limits.solid_pressure(np.array(274.0)) > limits.p_max_Pa
