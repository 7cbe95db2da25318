"""The ideal gas's heat capacity of an estimated fluid: from the ledger, looked up, or predicted."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
from chemicals import heat_capacity, similarity_variable, simple_formula_parser
from scipy.interpolate import PchipInterpolator
from scipy.optimize import nnls

from sf6eos.arrays import Array
from sf6eos.data.compounds import Compound, coolprop_compound, molar_mass
from sf6eos.errors import InputError
from sf6eos.models.ideal_gas import einstein_columns
from sf6eos.reference.description import coolprop_state, ideal_cp
from sf6eos.reference.estimation.constants import entry_of
from sf6eos.reference.estimation.look_alike import GAS_CONSTANT
from sf6eos.words import listed

# Relative and standard: assumed for a curve that was looked up, or that is drawn through values
# which state none.
ASSUMED_UNCERTAINTY = 0.01
# Fewer temperatures give no shape to extrapolate.
_FEWEST_TEMPERATURES = 3
# In K: the vibrations of molecules lie between these Einstein temperatures.
_VIBRATIONS = np.geomspace(100, 6000, 24)
# Translation alone gives this cp/R.
_LEAST_CP = 2.5
# Spreads the weight over neighbouring vibrations, where the values cannot tell them apart.
_RIDGE = 0.3
_CONTINUING_POINTS = 12
# A curve is followed at so many temperatures, up to this one in K. A prediction begins at the next.
_NODES, _HOTTEST_NODE, _COLDEST_PREDICTED = 80, 1500.0, 200.0
_ROUNDED = 0.99  # a table may round a monatomic gas's cp down by this factor
_CLOSELY = 1e-4  # the relative sigma with which a curve is followed
# Beyond the values, with no curve to follow, the uncertainty grows by this for each unit of ln T.
_EXTRAPOLATION_ERROR = 0.05
_LARGEST_MISS, _LARGEST_RELATIVE_MISS = 5.0, 0.02  # in sigma, and as a share; both must be passed
# Relative: the rms error of Lastovka and Shaw's prediction against the TRC correlations, at these
# moles of atoms per gram. It was made for hydrocarbons, and is poor for heavy atoms.
_ATOMS_PER_GRAM, _PREDICTION_ERRORS = (0.04, 0.08, 0.12, 0.2), (0.45, 0.27, 0.16, 0.1)
# It knows nothing of rings, which are stiffer than chains: it puts a small one up to 35 % too high.
_ERROR_FOR_A_RING = 0.2
_BONDS = {"C": 4, "Si": 4, "N": 3, "P": 3, "B": 3} | dict.fromkeys(("H", "F", "Cl", "Br", "I"), 1)


class IdealCp(NamedTuple):
    """`curve` gives cp/R at temperatures in K, and rests on values within `span`."""

    curve: Callable[[Array], Array]
    span: tuple[float, float]
    uncertainty: float
    source: str
    is_predicted: bool = False


def _tabulated_curves(cas: str) -> Iterator[tuple[Callable[[float], float], float, float, str]]:
    """Each as cp in J/(mol K) at one T, with the ends of its span and its name. The best first."""
    if cas in (table := heat_capacity.TRC_gas_data).index:
        row = table.loc[cas]
        of_trc = row[[f"a{i}" for i in range(8)]].tolist()
        yield lambda T: heat_capacity.TRCCp(T, *of_trc), row.Tmin, row.Tmax, "TRC_gas_data"
    if cas in (janaf := cast(dict[str, list[list[float]]], heat_capacity.Cp_dict_JANAF_gas)):
        T, cp = np.array(janaf[cas])[:, np.greater(janaf[cas][0], 0)]
        yield PchipInterpolator(T, cp), T[0], T[-1], "the JANAF tables"
    if shomate := cast(dict[str, Any], heat_capacity.WebBook_Shomate_gases).get(cas):
        yield shomate.calculate, shomate.Tmin, shomate.Tmax, "the WebBook's Shomate equation"
    if cas in (table := heat_capacity.Cp_data_Poling.dropna(subset=["a0", "Tmin"])).index:
        row = table.loc[cas]
        of_poling = row[[f"a{i}" for i in range(5)]].tolist()
        yield lambda T: heat_capacity.Poling(T, *of_poling), row.Tmin, row.Tmax, "Poling's table"


def looked_up_cp(name: str) -> IdealCp | None:
    """A curve that no gas can have is passed over for the next."""
    if compound := coolprop_compound(name):
        state, source = coolprop_state(name), f"CoolProp, for {compound.name}"
        return IdealCp(lambda T: ideal_cp(state, T), (0, np.inf), ASSUMED_UNCERTAINTY, source)
    entry = entry_of(name)
    for function, low, high, source in _tabulated_curves(entry.CASs) if entry else ():
        T = np.geomspace(low, min(high, max(_HOTTEST_NODE, 2 * low)), _NODES)
        cp = np.array([function(x) for x in T.tolist()], float) / GAS_CONSTANT
        if (cp > _ROUNDED * _LEAST_CP).all():
            # Smoothed, since a correlation may have a kink, which Einstein terms cannot.
            curve, span = _rising_curve(T, cp, _CLOSELY * cp), (float(low), float(high))
            return IdealCp(curve, span, ASSUMED_UNCERTAINTY, f"chemicals, from {source}")
    return None


def _may_have_a_ring(compound: Compound, atoms: dict[str, int]) -> bool:
    """By its structure; or, if only the formula is known, by the bonds that a chain would lack."""
    if not molar_mass(compound.name) and (entry := entry_of(compound.name)) and entry.smiles:
        return bool(re.search(r"\d", re.sub(r"\[.*?]", "", entry.smiles)))  # digits close rings
    return sum(count * (_BONDS.get(element, 2) - 2) for element, count in atoms.items()) >= 0


def predicted_cp(compound: Compound) -> IdealCp | None:
    """From the formula alone, by Lastovka and Shaw, Fluid Phase Equilib. 356 (2013) 338.

    It is held between the cp with no vibration excited and that with all of them.
    """
    if not (compound.formula and (mass := molar_mass(compound.formula))):
        return None
    atoms, grams = simple_formula_parser(compound.formula), 1e3 * mass
    count, per_gram = sum(atoms.values()), similarity_variable(atoms, grams)
    T = np.geomspace(_COLDEST_PREDICTED, _HOTTEST_NODE, _NODES)
    cp = np.array([heat_capacity.Lastovka_Shaw(x, per_gram, MW=grams) for x in T]) / GAS_CONSTANT
    cp = cp.clip(_LEAST_CP + (count > 1), max(3 * count - 1.5, _LEAST_CP))
    error = float(np.interp(per_gram, _ATOMS_PER_GRAM, _PREDICTION_ERRORS))
    error = max(error, _ERROR_FOR_A_RING * _may_have_a_ring(compound, atoms))
    source = "a prediction from the formula, by Lastovka and Shaw's method"
    return IdealCp(_rising_curve(T, cp, ASSUMED_UNCERTAINTY * cp), (0, np.inf), error, source, True)


def _rising_curve(T: Array, cp: Array, sigma: Array) -> Callable[[Array], Array]:
    """Vibrations with weights that are not negative, so that it extrapolates as a gas does."""
    design = einstein_columns(1 / T, _VIBRATIONS) / sigma[:, None]
    ridge = _RIDGE * np.eye(design.shape[1]) * np.sqrt(len(T)) / cp.max()
    target = np.concatenate([(cp - _LEAST_CP) / sigma, np.zeros(len(ridge))])
    weights = nnls(np.vstack([design, ridge]), target)[0]
    return lambda x: _LEAST_CP + einstein_columns(1 / x, _VIBRATIONS) @ weights


def _continuation(T: Array, cp: Array, other: IdealCp, wanted: Array) -> tuple[Array, Array]:
    """Points of the other curve beyond the values, scaled so that it meets them."""
    beyond = np.geomspace(wanted.min(), wanted.max(), _CONTINUING_POINTS)
    beyond = beyond[(beyond < T.min()) | (beyond > T.max())]
    order = np.argsort(T)
    ratio = np.polyval(np.polyfit(T, cp / other.curve(T), min(len(set(T)), 2) - 1), T[order])
    return beyond, other.curve(beyond) * np.interp(beyond, T[order], ratio)


def smoothed(cp: IdealCp, T: Array) -> Array:
    """cp/R at T, as a sum of vibrations, which a corrected prediction need not be."""
    values = cp.curve(T)
    return _rising_curve(T, values, _CLOSELY * values)(T) if cp.is_predicted else values


def _with_extrapolation(cp: IdealCp, wanted: Array) -> IdealCp:
    low, high = cp.span
    reach = max(np.log(low / wanted.min()) if low else 0, np.log(max(wanted.max() / high, 1)))
    return cp._replace(uncertainty=float(np.hypot(cp.uncertainty, _EXTRAPOLATION_ERROR * reach)))


def ideal_cp_of(
    name: str, compound: Compound, observations: pd.DataFrame, R: float, wanted: Array
) -> IdealCp:
    """For the temperatures `wanted`. R is the specific gas constant."""
    rows, other = observations[observations.quantity == "ideal_cp"], looked_up_cp(name)
    if rows.T_K.nunique() < _FEWEST_TEMPERATURES:
        other = other or predicted_cp(compound)
        if not other:
            raise InputError(
                f"{name} has no known formula, from which to predict its ideal gas's cp. Name the "
                "fluid by its formula, or put cp at three temperatures or more in a file with the "
                "headings T_K, cp_J_molK, and add to the ledger:\n"
                "  my_cp0: {file: cp0.csv, kind: ideal_gas, origin: calculated}"
            )
    if other and rows.empty:
        return _with_extrapolation(other, wanted)
    T, cp = rows.T_K.to_numpy(), rows.value.to_numpy() / R
    stated = (rows.uncertainty / rows.value).where(rows.uncertainty > 0)
    relative = stated.fillna(ASSUMED_UNCERTAINTY).to_numpy()
    source, span = f"the ledger: {listed(list(rows.dataset.unique()))}", (T.min(), T.max())
    more_T, more_cp = _continuation(T, cp, other, wanted) if other else np.empty((2, 0))
    sigma = np.concatenate([relative * cp, ASSUMED_UNCERTAINTY * more_cp])
    curve = _rising_curve(np.append(T, more_T), np.append(cp, more_cp), sigma)
    misses = np.abs(curve(T) / cp - 1)
    if ((misses > _LARGEST_MISS * relative) & (misses > _LARGEST_RELATIVE_MISS)).any():
        worst = rows.iloc[misses.argmax()]
        raise InputError(
            f"{worst.file}, row {worst.row}: no rising curve through the ideal gas's cp comes "
            f"within {100 * misses.max():.2g} % of this value; mend it, or exclude the row"
        )
    uncertainty = max(float(np.median(relative)), float(np.median(misses)))
    if other and more_T.size:
        source, span = f"{source}; beyond them, the shape of {other.source}", other.span
        uncertainty = max(uncertainty, other.uncertainty)
    return _with_extrapolation(IdealCp(curve, span, uncertainty, source), wanted)
