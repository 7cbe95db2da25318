"""An estimate keeps the liquid's cp of a handbook, unless that was measured.

The estimate was stretched onto that value. But its modes move cp by ten percent and more for a
slight gain in the curvature of a few vapour pressures, so one row holds it.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sf6eos.data.quantities import named
from sf6eos.data.readers.reference_values import ASSUMED_UNCERTAINTY
from sf6eos.fitting.conditions.stability import solver_of
from sf6eos.fitting.decisions import Decision
from sf6eos.fitting.equation.start import Start
from sf6eos.fitting.residuals.problem import Linearisation
from sf6eos.fitting.vote.weighting import in_prior
from sf6eos.models.helmholtz import response_functions
from sf6eos.models.ideal_gas import ZERO_T

# Above this share of Tc, a "liquid" cp says little of the cold liquid's.
HOTTEST_CP = 0.8
_OF_CP = named(lambda q: "cp" in (q.name, q.of, q.like))


def keeping_the_liquid_cp(start: Start, decisions: list[Decision]) -> Start:
    """`start` stands at the fit of the prior alone. The row is linearised about that."""
    prior, table = start.descent.first.model, start.descent.problem.observations
    known = prior.fluid.estimate.get("constants", {}).get("liquid_cp_J_molK")
    measured = table[~in_prior(table) & (start.reasons == "")]
    hottest = min(HOTTEST_CP * prior.Tc, prior.fluid.range.T_max_K)
    is_cold_liquid = prior.fluid.range.coldest_liquid_K <= ZERO_T < hottest
    is_measured = (measured.quantity.isin(_OF_CP) & (hottest > measured.T_K)).any()
    if not (start.prior and known and is_cold_liquid and len(measured)) or is_measured:
        return start
    T = np.array([ZERO_T])
    w = solver_of(prior).dome(tau := T / prior.Tc - 1)[0]
    derivatives = prior.residual(tau, w)
    cp, gradient = response_functions(derivatives, prior.ideal(T).cv)["cp"]
    weights = gradient.T / (ASSUMED_UNCERTAINTY["cp"] * cp)
    target = weights @ derivatives[:, 0]
    row = Linearisation(T, prior.rho_c * w, sparse.csc_array(weights), target, np.empty(0))
    row.of_the_fluid = np.arange(len(T))
    reason = f"none was measured, and the estimate was stretched onto a value ({known[1]})"
    decisions.append(Decision(f"liquid's cp at {ZERO_T} K", "held near the estimate's", reason))
    knowledge = start.descent.knowledge
    return start.knowing(replace(knowledge, holds=(*knowledge.holds, row)))
