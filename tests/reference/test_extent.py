"""The range follows the fluid and its data."""

import numpy as np
import pandas as pd
import pytest

from sf6eos.reference.description import describe
from sf6eos.reference.estimate import describe_estimate


def densities(T, p):
    return pd.DataFrame({"T_K": T, "p_Pa": p, "quantity": "density", "origin": "measured"})


def test_a_liquid_has_tables_at_room_temperature_down_to_where_it_freezes():
    assert describe("Toluene").range.T_min_K == 273
    assert 278 < describe("Benzene").range.T_min_K < 279


def test_the_range_holds_the_data_but_not_one_extreme_value():
    T, p = np.linspace(223, 400, 100), np.linspace(1e5, 98e6, 100)
    limits = describe("Toluene", {}, densities([*T, 20, 300], [*p, 1e5, 9e9])).range
    assert (limits.T_min_K, limits.p_max_Pa) == (220, 100e6)


def test_a_stated_bound_stays_as_it_is():
    wanted, data = {"T_min_K": 350, "p_max_MPa": None}, densities([250] * 9, 70e6)
    limits = describe("Toluene", wanted, data).range
    assert (limits.T_min_K, limits.p_max_Pa) == (350, 70e6)


@pytest.mark.parametrize(("name", "boiling_T"), [("Nitrogen", 77.355), ("Methane", 111.67)])
def test_a_liquefied_gas_has_its_normal_boiling_point(name, boiling_T):
    assert 0.97 * boiling_T < describe(name).range.T_min_K < boiling_T


def test_so_has_an_estimate():
    assert 155 < describe_estimate("silane", "auto", {}, {}).range.T_min_K < 161.25
