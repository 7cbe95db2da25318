/* The equation of state of sf6eos, in C99. This file and sf6eos.c are the same for every fluid;
 * fluid.h declares one fit. All values are calculated, in SI units, and have no uncertainties.
 * Nothing is allocated, printed or kept between calls, so many threads may call at once. */
#ifndef SF6EOS_H
#define SF6EOS_H

#ifdef __cplusplus
extern "C" {
#endif

/* The two inputs, in this order. Adding SF6EOS_NO_TRANSPORT leaves the last four numbers of the
 * result NaN, which saves their time. */
enum {
    SF6EOS_T_RHO, SF6EOS_T_P, SF6EOS_P_H, SF6EOS_P_S, SF6EOS_RHO_U, SF6EOS_T_QUALITY,
    SF6EOS_P_QUALITY, SF6EOS_NO_TRANSPORT = 64
};

/* The status: 0, or why there is no state. */
enum {
    SF6EOS_OK, SF6EOS_BAD_INPUT, SF6EOS_OUT_OF_RANGE, SF6EOS_SOLID, SF6EOS_ON_SATURATION_LINE,
    SF6EOS_NOT_CONVERGED
};

enum {
    SF6EOS_NO_PHASE = -1, SF6EOS_GAS, SF6EOS_LIQUID, SF6EOS_LIQUID_OR_SOLID, SF6EOS_SUPERCRITICAL,
    SF6EOS_TWO_PHASE
};

/* Named as the columns of the tables. What does not exist at the state is NaN. */
typedef struct {
    double T_K, p_Pa, rho_kg_m3, quality, u_J_kg, h_J_kg, s_J_kgK, cv_J_kgK, cp_J_kgK, w_m_s, Z;
    double kappa_T_1_Pa, alpha_p_1_K, mu_JT_K_Pa, dp_drho_T, dp_dT_rho;
    double viscosity_Pa_s, conductivity_W_mK, Prandtl, permittivity;
    double correlation_length_m, diffusivity_m2_s;
    int phase;
} sf6eos_result;

/* The types below hold a fit, and only fluid.c fills them. A program may read `name`, `fit`, `zero`
 * and the critical point; the rest may change between versions. */

typedef struct {
    int count; /* of rows */
    const double *values;
} sf6eos_rows;

/* Polynomials of degree 6 in panels of ln(x) + stretch x. */
typedef struct {
    double origin, width, stretch;
    sf6eos_rows panels;
} sf6eos_table;

typedef struct {
    double viscosity_T_max, viscosity_p_max, viscosity_T, viscosity_rho;
    sf6eos_rows viscosity_terms, dilute_viscosity, friction;
    double conductivity_T_max, conductivity_p_max, conductivity_T, conductivity_rho;
    sf6eos_rows numerator, denominator, dense, dense_by_T;
    double Gamma, gamma, nu, R0, xi0, qD, far_T;
    double permittivity_T;
    sf6eos_rows polarisation;
} sf6eos_transport;

typedef struct {
    const char *name, *fit, *zero;
    double Tc_K, rho_c_kg_m3, pc_Pa, gas_constant_J_kgK, molar_mass_kg_mol;
    double energy_zero, entropy_zero;
    /* The ideal gas; its modes have a weight and a temperature. */
    double ideal_T, ideal_entropy, ideal_linear, ideal_logarithmic;
    sf6eos_rows modes;
    /* The scaling term, and the regular terms: n, d, t, l, eta, epsilon, b and g. */
    double alpha, beta, x1, x2, x3, A, C, B0, u0, u1, a_d, Zc, mu, lambda;
    sf6eos_rows terms;
    /* Their Taylor series at the critical point, and how far it is used. */
    double series_tau, series_D;
    sf6eos_rows background, series;
    /* The range. Below may_freeze_T + may_freeze_slope p, a liquid may be solid. */
    double T_min, T_max, p_max, triple_T, triple_p, lowest_boiling_p;
    double may_freeze_T, may_freeze_slope;
    double melting_amplitude, melting_exponent, sublimation_amplitude, sublimation_exponent;
    sf6eos_rows melting_line;
    /* Tables that start the iterations. */
    sf6eos_table liquid, vapour, log_pressure, boiling;
    double boiling_scale, tangent, densest_tau;
    sf6eos_rows densest, highest_p, light_starts, dense_starts;
    const sf6eos_transport *transport;
} sf6eos_fluid;

/* Returns the status. Unless that is 0, every number of the result is NaN. */
int sf6eos_state(
    const sf6eos_fluid *fluid, int inputs, double first, double second, sf6eos_result *result);

/* A sentence for a status. */
const char *sf6eos_message(int status);

#ifdef __cplusplus
}
#endif
#endif
