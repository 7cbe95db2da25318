"""The covariance of the unified fit's parameters."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.fitting.coexistence.critical_inputs import (
    INPUT_STEPS,
    CriticalInputs,
    with_moved_inputs,
)
from sf6eos.fitting.equation.boiling_offsets import boiling_offsets
from sf6eos.fitting.equation.robust_fit import RobustFit
from sf6eos.fitting.estimate_modes import rescaling_slopes
from sf6eos.fitting.vote.covariance import Information, WeightedFit, information, mixed_covariance
from sf6eos.fitting.vote.weighting import shared_fractions
from sf6eos.models.ideal_gas import CORRECTIONS
from sf6eos.storage.sensitivity import IDEAL_GAS


def _lost_widths(known: Information, widths: Array) -> Array:
    """The errors that the prior shares with the B0 and the u0 that its terms were found for.

    Calculated values are classical and know nothing of these amplitudes, yet with fixed terms they
    seem to narrow their `widths`. Each column moves the whole prior along one amplitude by the
    width so lost. It shrinks only as measurements take that amplitude over.
    """
    of_knowledge = known.modes[: len(widths)]
    seeming = (
        of_knowledge / np.maximum(1 - known.measured_shares, 1e-12) @ of_knowledge.T
    )  # without measurements
    lost = np.sqrt(np.maximum(widths**2 - seeming.diagonal(), 0.0))
    return known.modes @ of_knowledge.T @ np.linalg.inv(seeming) * lost


_OWN_PARTS = (
    "the scatter of the values, the prior's among them",
    IDEAL_GAS,
    "errors that a set's values share",
    "the amplitudes B0 and Gamma+, which no data fix",
    "the form of the equation",
)


class Covariance(NamedTuple):
    """`factor` is that of (Tc, rho_c, unknowns), and `following` has the derivatives of the
    unknowns by the critical inputs. `parts` are factors of the unknowns, with those inputs held."""

    factor: Array
    information: Information
    following: Array
    parts: dict[str, Array]


def _split_off(whole: Array, part: Array) -> Array:
    """A factor of what is left of one covariance without another. `whole` is square."""
    axes, shares, _ = np.linalg.svd(np.linalg.solve(whole, part), full_matrices=False)
    return np.asarray(whole - whole @ axes * (1 - np.sqrt(1 - shares.clip(max=1) ** 2)) @ axes.T)


def _own_covariance(
    fit: RobustFit, base: Array, form_error: Array, B0_std: float
) -> tuple[dict[str, Array], Information]:
    """The factors of the unknowns, for given critical inputs, and their information's source."""
    linear = fit.descent.here.linear
    estimates = fit.mixed_fit.estimates
    table = fit.descent.problem.observations
    design, basis = estimates.decorrelated(fit.mixed_fit.mixed_model.design), fit.mixed_fit.basis
    weighted = WeightedFit(design, linear.residuals, estimates.weights, estimates.factor)
    shared = shared_fractions(table) * linear.stated_share
    columns = mixed_covariance(weighted, estimates, fit.descent.grouping, base, shared)
    for rows, offset in boiling_offsets(fit):
        shift = np.zeros(len(table))
        shift[rows] = offset
        response = weighted.response(rows, estimates.decorrelated(shift)[rows])
        columns = np.column_stack([columns, response])
    modes, shares = information(weighted, (table.origin == "measured").to_numpy())
    known = Information(basis @ modes, shares)
    knowledge = fit.descent.knowledge
    u0_std = knowledge.gamma_plus_uncertainty / knowledge.gamma_plus
    lost = _lost_widths(known, np.array([B0_std, u0_std]))
    scatter, shared = np.hsplit(columns, [basis.shape[1]])
    of_ideal_gas = estimates.factor @ fit.mixed_fit.factor[-len(CORRECTIONS) :].T  # of its prior
    parts = [basis @ part for part in (_split_off(scatter, of_ideal_gas), of_ideal_gas, shared)]
    return dict(zip(_OWN_PARTS, (*parts, lost, form_error), strict=True)), known


def _following(fit: RobustFit, inputs: CriticalInputs) -> Array:
    """The derivatives of the unknowns by the critical inputs.

    Only the residuals move. The design, the sigmas and the weights stay as at the minimum: where
    a prior has large residuals, their change would give slopes that no refit shows.
    """
    descent, estimates, basis = fit.descent, fit.mixed_fit.estimates, fit.mixed_fit.basis
    here, known, changes = descent.here, descent.knowledge, []
    rows, of_known = known.design(here.model) @ basis, known.residuals(here.model)
    for shift in np.diag(INPUT_STEPS):
        there = descent.moved(with_moved_inputs(here.model, inputs.values, shift))
        of_data = there.linear.residuals * there.linear.sigma / here.linear.sigma
        # These rows stand at reduced states, so they move with the critical point.
        alike = replace(there.model, Tc=here.model.Tc, rho_c=here.model.rho_c)
        moved = (
            replace(known, B0=known.B0 + shift[2]).residuals(alike) if shift[2:].any() else of_known
        )
        changes.append((of_data - here.linear.residuals, moved - of_known))
    of_data, of_rows = (np.array(part).T / INPUT_STEPS for part in zip(*changes, strict=True))
    table, linear = descent.problem.observations, here.linear
    of_data[:, 0] += rescaling_slopes(table, linear.sigma, linear.uncertainty) / here.model.Tc
    gradient = fit.mixed_fit.mixed_model.design.T @ estimates.weighted(of_data) + rows.T @ of_rows
    return np.asarray(basis @ np.linalg.solve(estimates.curvature, gradient))


def covariance(
    fit: RobustFit, inputs: CriticalInputs, base: Array, form_error: Array
) -> Covariance:
    parts, known = _own_covariance(fit, base, form_error, inputs.B0_std)
    combined = np.linalg.qr(np.hstack(list(parts.values())).T).R.T
    following = _following(fit, inputs)
    held = np.hstack([inputs.factor[:2], np.zeros((2, combined.shape[1]))])
    factor = np.vstack([held, np.hstack([following @ inputs.factor, combined])])
    if not (np.isfinite(factor).all() and np.isfinite(fit.descent.here.model.unknowns).all()):
        raise NotConvergedError("the unified fit ended with a covariance that is not finite")
    return Covariance(factor, known, following, parts)
