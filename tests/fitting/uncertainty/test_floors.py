"""The two floors, on made-up measurements of SF6."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sf6eos.fitting.uncertainty.floors import floor_table
from sf6eos.properties.equation import Equation
from support import close, measured


def percent(eos, T, p):
    state = eos.at(T=T, p=p, uncertainty=True)
    return 100 * state.rho_std_kg_m3 / state.rho_kg_m3


@pytest.fixture(scope="module")
def with_sets(shipped, fit):
    def fitted(*sets):
        result, tables = fit(pd.concat([shipped.observations, *sets]))
        return Equation(result.model, result.factor, floors=tables["floors"])

    return fitted


@pytest.fixture(scope="module")
def residuals(shipped, fit):
    return fit(shipped.observations)[1]["residuals"]


def test_good_measurements_narrow_the_band_where_they_lie_and_only_there(eos, densities, with_sets):
    rows = densities(*np.meshgrid([283, 303, 323, 353], np.linspace(5e6, 4e7, 10)))
    better = with_sets(measured(rows, relative=1e-4))
    assert percent(better, 303, 3.8e7) < 0.02 < 0.1 < percent(eos, 303, 3.8e7)
    for far in ((450, 1e8), (300, 1.2e8), (450, 4e7)):
        assert percent(better, *far) > 0.95 * percent(eos, *far)


def test_a_table_that_states_no_uncertainty_is_not_taken_as_excellent(eos, liquid, with_sets):
    other = with_sets(measured(liquid, 1.003, 0).assign(uncertainty=np.nan))
    old, new = (own.at(T=280, p=1e7, uncertainty=True) for own in (eos, other))
    assert abs(new.rho_kg_m3 - old.rho_kg_m3) < 2 * new.rho_std_kg_m3
    assert new.rho_std_kg_m3 > old.rho_std_kg_m3


@pytest.mark.parametrize(
    ("offsets", "laboratories", "expected"),
    [([0.005], "a", 0.4), ([0.005, 0, 0], "abc", 0), ([0.005, 0.005, 0.005, 0, 0], "aaabc", 0)],
)
def test_a_set_that_is_alone_widens_and_one_among_good_ones_does_not(
    eos, residuals, offsets, laboratories, expected
):
    rows = residuals.query("dataset == 'standin_pvt' and 250 <= T_K <= 290 and observed > 1300")
    rows = rows.assign(origin="measured", used=False, source_uncertainty=np.nan)
    sets = [
        rows.assign(
            laboratory=name,
            observed=rows.predicted * (1 + offset),
            stated_uncertainty=0.003 * rows.predicted,
        )
        for offset, name in zip(offsets, laboratories, strict=True)
    ]
    floored = eos.with_floors(floor_table(eos, pd.concat([residuals, *sets], ignore_index=True)))
    assert percent(floored, 270, 6e6) == close(expected or percent(eos, 270, 6e6), 0.01)
    assert percent(floored, 400, 6e6) == close(percent(eos, 400, 6e6), 0.01)


@pytest.mark.parametrize(("share", "is_dimer"), [(0.65, True), (0.99, False)])
def test_a_handbook_s_enthalpy_of_vaporization_shows_dimers(eos, residuals, share, is_dimer):
    heats = [[250.0, share * eos.saturation(T=250).h_vaporisation_J_kg[0]]]
    fluid = replace(eos.fluid, estimate={"heats_of_vaporization": heats})
    other = Equation(replace(eos.model, fluid=fluid), eos.covariance_factor)
    line = other.with_floors(floor_table(other, residuals)).saturation(T=285, uncertainty=True)
    sizes = [
        (line.h_vaporisation_std_J_kg / line.h_vaporisation_J_kg)[0],
        (line.vapour_rho_std_kg_m3 / line.vapour_rho_kg_m3)[0],
    ]
    assert sizes == (close([0.35, 0.335], 0.02) if is_dimer else close([0, 0], 0, 1e-3))
    assert (line.liquid_rho_std_kg_m3 / line.liquid_rho_kg_m3)[0] < 1e-3


def test_a_cv_just_inside_the_dome_is_predicted_as_it_was_fitted(residuals):
    rows = residuals.query("dataset == 'standin_wide_range' and quantity == 'cv' and T_K < 300")
    assert (rows.predicted / rows.observed - 1).abs().max() < 0.01
