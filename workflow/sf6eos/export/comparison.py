"""The exported fluid, as CoolProp evaluates it, against our own equation."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from CoolProp import CoolProp

from sf6eos.data.quantities import COLUMN_OF_PROPERTY, COLUMN_OF_SATURATED
from sf6eos.export.regions import INSIDE, NEAR_TC, OUTSIDE, SATURATED, TRANSPORT
from sf6eos.properties.equation import Equation

_NEAR_TC, _TWO_PHASE_SHARE = 0.99, 0.2
# Within this share of the vapour pressure, two equations may be in different phases.
_BESIDE_THE_LINE = 2e-3
# Relative, in T and in density: a state that comes back further off has failed.
_SAME_STATE = 1e-5


def random_states(eos: Equation, count: int, seed: int = 1) -> pd.DataFrame:
    """Of the fluid: even in T, and by turns in p and in ln p. One in five has two phases."""
    limits, point, random = eos.fluid.range, eos.critical, np.random.default_rng(seed)
    mixed = round(_TWO_PHASE_SHARE * count)
    T = random.uniform(limits.coldest_liquid_K, limits.T_max_K, 2 * count)
    p = np.exp(random.uniform(np.log(0.002 * point.p_Pa), np.log(limits.p_max_Pa), len(T)))
    p[::2] = random.uniform(0, limits.p_max_Pa, count)
    is_off_the_line = ~(np.abs(p / eos.saturation(T=T).p_Pa - 1) < _BESIDE_THE_LINE)
    single = eos.state(T=T, p=p)[is_off_the_line].dropna(subset="rho_kg_m3").head(count - mixed)
    T = random.uniform(limits.coldest_liquid_K, point.T_K, mixed)
    return pd.concat([single, eos.state(T=T, quality=random.random(mixed))], ignore_index=True)


def _comes_back(state: Any, T: float, p: float, quality: float) -> bool:
    """From (T, p) or (T, quality), and again from its own (p, h) and (p, s)."""
    try:
        given = (CoolProp.PT_INPUTS, p) if np.isnan(quality) else (CoolProp.QT_INPUTS, quality)
        state.update(*given, T)
        p, h, s, first = state.p(), state.hmass(), state.smass(), np.array([T, state.rhomass()])
        for inputs in ((CoolProp.HmassP_INPUTS, h, p), (CoolProp.PSmass_INPUTS, p, s)):
            state.update(*inputs)
            if not np.abs([state.T(), state.rhomass()] / first - 1).max() < _SAME_STATE:
                return False
    except ValueError:
        return False
    return True


def failed_round_trips(name: str, states: pd.DataFrame) -> pd.DataFrame:
    """`name` is that of a fluid which CoolProp has loaded."""
    state = CoolProp.AbstractState("HEOS", name)
    rows = states[["T_K", "p_Pa", "quality"]].itertuples(index=False)
    return states[[not _comes_back(state, *row) for row in rows]]


def _values(state: Any, pair: int, inputs: Any, outputs: list[str]) -> Any:
    keys = [CoolProp.get_parameter_index(name) for name in outputs]
    found = np.full((len(inputs), len(keys)), np.nan)
    for row, given in zip(found, inputs, strict=True):
        with suppress(ValueError):
            state.update(pair, *given)
            row[:] = [state.keyed_output(key) for key in keys]
    return found.T


def transport_deviations(
    name: str, coolprop_name: str, eos: Equation, states: pd.DataFrame
) -> pd.DataFrame:
    """As `deviations`, from CoolProp's own fluid at equal T and density, where it has one."""
    rows = states[states.quality.isna() & ~eos.critical.is_near(states.T_K, states.rho_kg_m3)]
    inputs, frames = rows[["rho_kg_m3", "T_K"]].to_numpy(), []
    pair = [CoolProp.AbstractState("HEOS", fluid) for fluid in (name, coolprop_name)]
    for quantity in TRANSPORT:
        (exported,), (theirs,) = (
            _values(x, CoolProp.DmassT_INPUTS, inputs, [quantity]) for x in pair
        )
        found = {
            "quantity": quantity,
            "region": OUTSIDE,
            "deviation": 100 * (1 - theirs / exported),
        }
        frames.append(rows[["T_K", "p_Pa"]].assign(**found)[np.isfinite(theirs)])
    return pd.concat(frames)


def deviations(name: str, eos: Equation, states: pd.DataFrame) -> pd.DataFrame:
    """100 (export - ours)/export, one row a state and a quantity; null where CoolProp fails."""
    state, point, frames = CoolProp.AbstractState("HEOS", name), eos.critical, []

    def add(rows: pd.DataFrame, quantity: str, region: Any, ours: Any, theirs: Any) -> None:
        found = {"quantity": quantity, "region": region, "deviation": 100 * (1 - ours / theirs)}
        frames.append(rows[["T_K", "p_Pa"]].assign(**found))

    tau, D = np.meshgrid(np.linspace(-0.049, 0.049, 20), np.linspace(-0.49, 0.49, 12))
    near = eos.state(T=point.T_K * (1 + tau), rho=point.rho_kg_m3 * (1 + D))
    rows = pd.concat([states, near]).query("phase != 'two_phase'")
    region = np.where(point.is_near(rows.T_K, rows.rho_kg_m3), INSIDE, OUTSIDE)
    inputs, outputs = rows[["p_Pa", "T_K"]].to_numpy(), ["Dmass", "Cvmass", "Cpmass", "A"]
    found = _values(state, CoolProp.PT_INPUTS, inputs, outputs)
    for (quantity, column), theirs in zip(COLUMN_OF_PROPERTY.items(), found, strict=True):
        add(rows, quantity, region, rows[column], theirs)
    far = np.linspace(eos.fluid.range.coldest_liquid_K, _NEAR_TC * point.T_K, 80)
    rows = eos.saturation(T=[*far, *point.T_K * (1 - np.geomspace(0.009, 1e-4, 12))])
    region = np.where(rows.index < len(far), SATURATED, NEAR_TC)
    (p, liquid), (_, vapour) = (
        _values(state, CoolProp.QT_INPUTS, [(x, T) for T in rows.T_K], ["P", "Dmass"])
        for x in (0, 1)
    )
    for (quantity, column), theirs in zip(
        COLUMN_OF_SATURATED.items(), (p, liquid, vapour), strict=True
    ):
        add(rows, quantity, region, rows[column], theirs)
    return pd.concat(frames, ignore_index=True)
