"""The covariance of the unified fit's parameters."""

from dataclasses import replace

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.fitting.coexistence.critical_inputs import (
    INPUT_STEPS,
    CriticalInputs,
    with_moved_inputs,
)
from sf6eos.fitting.covariance import Information, WeightedFit, information, tallied_covariance
from sf6eos.fitting.equation.robust_fit import RobustFit
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.weighting import is_calculated, shared_fractions


def _lost_widths(known: Information, widths: Array) -> Array:
    """The errors that the prior shares with the B0 and the u0 that its terms were found for.

    Calculated values are classical and know nothing of these amplitudes, yet with fixed terms they
    seem to narrow their `widths`. Each column moves the whole prior along one amplitude by the
    width so lost. It shrinks only as measurements take that amplitude over.
    """
    own = known.modes[: len(widths)]
    seeming = own / np.maximum(1 - known.measured_shares, 1e-12) @ own.T  # without measurements
    lost = np.sqrt(np.maximum(widths**2 - seeming.diagonal(), 0.0))
    return known.modes @ own.T @ np.linalg.inv(seeming) * lost


def _own_covariance(
    fit: RobustFit, base: Array, form_error: Array, B0_std: float
) -> tuple[Array, Information]:
    """The factor of the unknowns, for given critical inputs, and their information's source."""
    linear = fit.descent.here.linear
    tally = fit.outcome.tally
    table = fit.descent.problem.observations
    design, basis = tally.decorrelated(fit.outcome.ballot.design), fit.outcome.basis
    weighted = WeightedFit(design, linear.residuals, tally.weights, tally.factor)
    shared = shared_fractions(table) * linear.stated_share
    columns = basis @ tallied_covariance(weighted, tally, fit.descent.voters, base, shared)
    modes, shares = information(weighted, ~is_calculated(table))
    known = Information(basis @ modes, shares)
    knowledge = fit.descent.knowledge
    u0_std = knowledge.gamma_plus_uncertainty / knowledge.gamma_plus
    lost = _lost_widths(known, np.array([B0_std, u0_std]))
    return np.linalg.qr(np.column_stack([columns, lost, form_error]).T).R.T, known


def _refitted(fit: RobustFit, inputs: Array, shift: Array) -> Array:
    """The unknowns after one linear solve with the critical inputs moved, and the weights held."""
    problem, here, tally = fit.descent.problem, fit.descent.here, fit.outcome.tally
    model = with_moved_inputs(here.model, inputs, shift)
    linear = problem.linearise_on(model, problem.states.place(model, here.linear.rho))
    known = fit.descent.knowledge
    descent = Descent(problem, replace(known, B0=known.B0 + shift[2]), fit.descent.limit)
    design, residuals = map(tally.decorrelated, (linear.design(model), linear.residuals))
    return descent.solve(model, design, residuals, tally.weights).values


def covariance(
    fit: RobustFit, inputs: CriticalInputs, base: Array, form_error: Array
) -> tuple[Array, Information, Array]:
    """The factor of (Tc, rho_c, unknowns), the source of their information, and the derivatives
    of the unknowns by the critical inputs."""
    own, known = _own_covariance(fit, base, form_error, inputs.B0_std)
    moved = [_refitted(fit, inputs.values, shift) for shift in np.diag(INPUT_STEPS)]
    following = (np.array(moved) - _refitted(fit, inputs.values, np.zeros(4))).T / INPUT_STEPS
    held = np.hstack([inputs.factor[:2], np.zeros((2, own.shape[1]))])
    factor = np.vstack([held, np.hstack([following @ inputs.factor, own])])
    if not (np.isfinite(factor).all() and np.isfinite(fit.descent.here.model.unknowns).all()):
        raise NotConvergedError("the unified fit ended with a covariance that is not finite")
    return factor, known, following
