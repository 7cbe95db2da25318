/* The equation of sf6eos and its solvers. docs/models/unified.md defines the symbols.
 *
 * States are reduced: tau = T/Tc - 1, t = T/Tc, theta = Tc/T, w = rho/rho_c and D = w - 1.
 * Pressures are in rho_c R Tc, energies in R Tc, and entropies and heat capacities in R. */
#include "sf6eos.h"

#include <math.h>
#include <stddef.h>

#define PI 3.14159265358979323846
#define BOLTZMANN 1.380649e-23
#define BAR 1e5
/* Beyond this exponent a term is below rounding. */
#define FADED 44.0
/* In a vapour more dilute than this, a power of the scaling function may reach zero, and stays so.
 */
#define DILUTE_D (-0.8)
/* A computed pressure may pass a limit by its rounding, and a typed or solved temperature too. */
#define LIMIT_SLACK (1 + 1e-9)
#define TYPED_ROUNDING 1e-14
#define SOLVED_ROUNDING 1e-11
/* Within this of a phase boundary the tables do not decide; the equation does. */
#define TABLE_MARGIN 1e-7
/* A bracket reaches this share of the dome's width into it. */
#define DOME_SLACK 1e-4
/* Within these of the saturation line, a pressure lies on it, and a density or an energy on its
 * edge. */
#define ON_LINE 1e-12
#define ON_EDGE 1e-10
/* Relative: where the iterations for a density, a temperature and a vapour pressure stop. */
#define DENSITY_TOLERANCE 5e-11
#define TAU_TOLERANCE 2e-12
#define PRESSURE_TOLERANCE 2e-11
/* The first tau on an isochore: of one phase, and clear of the critical point. */
#define ISOCHORE_START 0.01
#define SMALLEST_INPUT 1e-200
#define LARGEST_INPUT 1e12
#define MOST_STEPS 200
#define SERIES_ORDER 16
#define TABLE_ORDER 7

/* ---- The equation ---- */

/* The residual part a of F/(RT): a_w = w da/dw, a_t = theta da/dtheta, and so on.
 * The stiffness is (dp/drho)/(RT). */
typedef struct {
    double a, a_w, stiffness, a_t, a_tt, a_wt;
} Derivatives;

/* Chemical potential and pressure, each less a function of T, in a form that keeps its digits next
 * to the critical point. pressure + background is the excess over the critical pressure. */
typedef struct {
    double chemical, pressure, curvature, background;
} Potentials;

typedef struct {
    double energy, entropy, cv;
} Ideal;

/* A state of one phase or two, with the derivatives of p by tau and by ln w. */
typedef struct {
    double tau, w, quality, p, u, s, cv, p_tau, p_log_w;
    Derivatives residual;
} State;

static double polynomial(const double *coefficients, int count, double x)
{
    double total = 0;
    while (count--) total = total * x + coefficients[count];
    return total;
}

static double polynomial_of(sf6eos_rows rows, double x)
{
    return polynomial(rows.values, rows.count, x);
}

static double clamp(double x, double low, double high)
{
    return x < low ? low : x > high ? high : x;
}

/* The stiffness lacks the ideal gas's 1. */
static Derivatives sum_of_terms(sf6eos_rows terms, double w, double theta)
{
    const double log_w = log(w), log_theta = log(theta), powers[4] = {0, w, w * w, w * w * w};
    Derivatives sum = {0, 0, 0, 0, 0, 0};
    for (const double *c = terms.values; c < terms.values + 8 * terms.count; c += 8) {
        const double d = c[1], t = c[2], l = c[3], eta = c[4], b = c[6];
        const double damping = powers[(int)l], in_w = w - c[5], in_theta = theta - c[7];
        const double fading = damping + eta * in_w * in_w + b * in_theta * in_theta;
        if (fading > 2 * FADED) continue; /* twice, since a coefficient may be large */
        const double term = c[0] * exp(d * log_w + t * log_theta - fading);
        const double by_w = d - l * damping - 2 * eta * w * in_w;
        const double by_theta = t - 2 * b * theta * in_theta;
        sum.a += term;
        sum.a_w += term * by_w;
        sum.stiffness += term * (by_w * (by_w + 1) - l * l * damping - 2 * eta * w * (w + in_w));
        sum.a_t += term * by_theta;
        sum.a_tt += term * (by_theta * by_theta - t - 2 * b * theta * theta);
        sum.a_wt += term * by_w * by_theta;
    }
    return sum;
}

static double power_or_zero(double X, double exponent, double D)
{
    return X <= 0 && D < DILUTE_D ? 0 : exp(exponent * log(X));
}

typedef struct {
    double value, D, DD, tau, tau_tau, D_tau;
} Surface;

/* q S(D/q, tau), with q = 1 + a_d D. */
static Surface singular_energy(const sf6eos_fluid *f, double tau, double D)
{
    const double q = 1 + f->a_d * D, Q = 2 - f->alpha, gamma = Q - 2 * f->beta;
    /* The floor keeps 0/0 away from the critical isochore. */
    const double magnitude = fmax(fabs(D / q), 1e-30);
    D = copysign(magnitude, D);
    const double log_m = log(magnitude / f->B0) / f->beta, m = exp(log_m);
    const double m_D = m / (f->beta * D), m_DD = m_D * (1 / f->beta - 1) / D;
    const double X1 = tau + f->x1 * m, X2 = tau + f->x2 * m, X3 = tau + f->x3 * m;

    /* The bracket H(tau, m), built up from its second derivatives. */
    const double scale = f->B0 * f->B0 / 2 * Q * (Q - 1);
    const double p1 = scale * f->A * power_or_zero(X1, -f->alpha, D);
    const double p2 = -scale * f->A * f->x1 / f->x2 * power_or_zero(X2, -f->alpha, D);
    const double p0 = scale * f->C * exp(-f->alpha * log_m);
    const double q1 = p1 * X1, q2 = p2 * X2, q0 = p0 * m;
    const double H = (q1 * X1 + q2 * X2 + q0 * m) / (Q * (Q - 1));
    const double H_m = (f->x1 * q1 + f->x2 * q2 + q0) / (Q - 1);
    const double H_mm = f->x1 * f->x1 * p1 + f->x2 * f->x2 * p2 + p0;

    /* Y = X3^gamma / 2, and its derivatives by X3. */
    const double Y_2 = gamma * (gamma - 1) / 2 * power_or_zero(X3, gamma - 2, D);
    const double Y_1 = Y_2 * X3 / (gamma - 1), Y = Y_1 * X3 / gamma, square = D * D;
    const double S = H + square * Y, S_m = H_m + f->x3 * square * Y_1;
    const double S_mm = H_mm + f->x3 * f->x3 * square * Y_2;
    const double S_DD = (S_mm * m_D + 4 * f->x3 * D * Y_1) * m_D + S_m * m_DD + 2 * Y;
    const double S_tau = (q1 + q2) / (Q - 1) + square * Y_1;
    const double S_D_tau = (f->x1 * p1 + f->x2 * p2 + f->x3 * square * Y_2) * m_D + 2 * D * Y_1;
    const Surface mixed = {q * S,
                           f->a_d * S + (S_m * m_D + 2 * D * Y) / q,
                           S_DD / (q * q * q),
                           q * S_tau,
                           q * (p1 + p2 + square * Y_2),
                           f->a_d * S_tau + S_D_tau / q};
    return mixed;
}

static Derivatives scaling_term(const sf6eos_fluid *f, double tau, double w)
{
    const double D = w - 1, t = 1 + tau, fading = f->mu * D * D + f->lambda * tau * tau;
    Derivatives term = {0, 0, 0, 0, 0, 0};
    if (fading >= FADED) return term;
    const Surface S = singular_energy(f, tau, D);
    const double rate_D = -2 * f->mu * D, rate_tau = -2 * f->lambda * tau;

    /* U is the factor of the density, with all that is common, and V is S with its fading in T. */
    const double common = f->Zc * w / t * exp(-fading);
    const double U = (f->u0 + f->u1 * D) * common, U_1 = f->u1 * common, U_D = U_1 + rate_D * U;
    const double U_DD = rate_D * (U_D + U_1) - 2 * f->mu * U;
    const double V_tau = S.tau + rate_tau * S.value, V_D_tau = S.D_tau + rate_tau * S.D;
    const double V_tau_tau = S.tau_tau + rate_tau * (S.tau + V_tau) - 2 * f->lambda * S.value;
    const double by_D = w * (U_D * S.value + U * S.D), by_tau = t * U * V_tau;
    term.a = U * S.value;
    term.a_w = term.a + by_D;
    term.stiffness = 2 * (term.a_w + by_D) + w * w * (U_DD * S.value + 2 * U_D * S.D + U * S.DD);
    term.a_t = term.a - by_tau;
    term.a_tt = t * t * U * V_tau_tau;
    term.a_wt = term.a_w - by_tau - t * w * (U_D * V_tau + U * V_D_tau);
    return term;
}

/* Of the regular terms. Row k of the series has the powers of tau that go with D^(k + 2). */
static Potentials series_potentials(const sf6eos_fluid *f, double tau, double w)
{
    const double D = w - 1;
    double energy = 0, slope = 0, curvature = 0;
    for (int k = f->series.count + 1; k >= 2; k--) {
        const double c = polynomial(f->series.values + SERIES_ORDER * (k - 2), SERIES_ORDER, tau);
        energy = energy * D + c;
        slope = slope * D + k * c;
        curvature = curvature * D + k * (k - 1) * c;
    }
    const Potentials found = {slope * D, (w * slope - energy * D) * D, curvature,
                              polynomial_of(f->background, tau)};
    return found;
}

static double pressure_unit(const sf6eos_fluid *f)
{
    return f->rho_c_kg_m3 * f->gas_constant_J_kgK * f->Tc_K;
}

static Derivatives residual(const sf6eos_fluid *f, double tau, double w)
{
    const double t = 1 + tau;
    const Derivatives scaling = scaling_term(f, tau, w);
    Derivatives sum = sum_of_terms(f->terms, w, 1 / t);
    sum.stiffness += 1;
    if (fabs(tau) <= f->series_tau && fabs(w - 1) < f->series_D) {
        const Potentials series = series_potentials(f, tau, w);
        const double p = f->pc_Pa / pressure_unit(f) + (series.pressure + series.background);
        sum.a_w = p / (w * t) - 1;
        sum.stiffness = series.curvature * w / t;
    }
    sum.a += scaling.a;
    sum.a_w += scaling.a_w;
    sum.stiffness += scaling.stiffness;
    sum.a_t += scaling.a_t;
    sum.a_tt += scaling.a_tt;
    sum.a_wt += scaling.a_wt;
    return sum;
}

/* u/(RT), s/R at the critical density, and cv/R. */
static Ideal ideal_gas(const sf6eos_fluid *f, double tau)
{
    const double y = f->ideal_T / (f->Tc_K * (1 + tau));
    Ideal gas = {f->ideal_logarithmic + f->ideal_linear * y,
                 f->ideal_entropy - f->ideal_logarithmic * log(y), f->ideal_logarithmic};
    for (int i = 0; i < f->modes.count; i++) {
        const double weight = f->modes.values[2 * i], x = f->modes.values[2 * i + 1] * y;
        const double excited = exp(-x), ground = 1 - excited,
                     energy = weight * x * excited / ground;
        gas.energy += energy;
        gas.entropy += energy - weight * log(ground);
        gas.cv += energy * x / ground;
    }
    return gas;
}

static State one_phase(double tau, double w, Derivatives r, Ideal gas)
{
    const double t = 1 + tau;
    const State state = {tau,
                         w,
                         NAN,
                         w * t * (1 + r.a_w),
                         t * (gas.energy + r.a_t),
                         gas.entropy - log(w) + r.a_t - r.a,
                         gas.cv - r.a_tt,
                         w * (1 + r.a_w - r.a_wt),
                         w * t * r.stiffness,
                         r};
    return state;
}

static State state_at(const sf6eos_fluid *f, double tau, double w)
{
    return one_phase(tau, w, residual(f, tau, w), ideal_gas(f, tau));
}

/* ---- Two phases ---- */

typedef struct {
    State liquid, vapour;
    double log_pressure; /* ln(p/pc) */
} Coexistence;

/* The distance is from the critical point. */
static double look_up(const sf6eos_table *table, double distance)
{
    distance = fmax(distance, 1e-18);
    const double position =
        (log(distance) + table->stretch * distance - table->origin) / table->width;
    const int panel = (int)clamp(position, 0, table->panels.count - 1);
    return polynomial(table->panels.values + TABLE_ORDER * panel, TABLE_ORDER,
                      position - panel - 0.5);
}

static Potentials potentials(const sf6eos_fluid *f, double tau, double w, Derivatives r)
{
    const double t = 1 + tau;
    Potentials found = {t * (log(w) + r.a + r.a_w), t * w * (1 + r.a_w), t * r.stiffness / w, 0};
    if (-tau <= f->series_tau) {
        const Derivatives scaling = scaling_term(f, tau, w);
        found = series_potentials(f, tau, w);
        found.chemical += t * (scaling.a + scaling.a_w);
        found.pressure += t * w * scaling.a_w;
        found.curvature += t * scaling.stiffness / w;
    }
    return found;
}

/* Equal pressures and chemical potentials, by Newton's method from the table. Needs tau <= 0. */
static int saturate(const sf6eos_fluid *f, double tau, Coexistence *phases)
{
    const double Zc = f->pc_Pa / pressure_unit(f);
    if (tau == 0) {
        phases->liquid = phases->vapour = state_at(f, 0, 1);
        phases->log_pressure = 0;
        return SF6EOS_OK;
    }
    double liquid = look_up(&f->liquid, -tau), vapour = look_up(&f->vapour, -tau);
    for (int count = 0; count < MOST_STEPS; count++) {
        const Derivatives of_liquid = residual(f, tau, liquid),
                          of_vapour = residual(f, tau, vapour);
        const Potentials l = potentials(f, tau, liquid, of_liquid);
        const Potentials v = potentials(f, tau, vapour, of_vapour);
        const double chemical = l.chemical - v.chemical, pressure = l.pressure - v.pressure;
        const double width = liquid - vapour;
        const double liquid_step = (vapour * chemical - pressure) / (width * l.curvature * liquid);
        const double vapour_step = (liquid * chemical - pressure) / (width * v.curvature * vapour);
        if (fabs(liquid_step) <= DENSITY_TOLERANCE && fabs(vapour_step) <= DENSITY_TOLERANCE) {
            const Ideal gas = ideal_gas(f, tau);
            phases->liquid = one_phase(tau, liquid, of_liquid, gas);
            phases->vapour = one_phase(tau, vapour, of_vapour, gas);
            /* The vapour's pressure is the precise one: the liquid's is a small difference. */
            phases->log_pressure = -tau <= f->series_tau ? log1p((v.pressure + v.background) / Zc)
                                                         : log(v.pressure / Zc);
            return width > 0 && l.curvature > 0 && v.curvature > 0 ? SF6EOS_OK
                                                                   : SF6EOS_NOT_CONVERGED;
        }
        const double limit = 0.15 * log(liquid / vapour);
        liquid *= exp(clamp(liquid_step, -limit, limit));
        vapour *= exp(clamp(vapour_step, -limit, limit));
    }
    return SF6EOS_NOT_CONVERGED;
}

/* Clapeyron's dp/dtau. */
static double boiling_slope(const Coexistence *phases)
{
    return (phases->vapour.s - phases->liquid.s) / (1 / phases->vapour.w - 1 / phases->liquid.w);
}

/* Needs p <= pc, in Pa. */
static int saturate_at_pressure(const sf6eos_fluid *f, double p, Coexistence *phases)
{
    const double ratio = p / f->pc_Pa;
    const double target = ratio > 0.5 ? log1p((p - f->pc_Pa) / f->pc_Pa) : log(ratio);
    double tau = target < 0 ? -look_up(&f->boiling, target / f->boiling_scale) : 0;
    for (int count = 0; count < MOST_STEPS && !saturate(f, tau, phases); count++) {
        const double error = phases->log_pressure - target;
        if (fabs(error) <= PRESSURE_TOLERANCE) return SF6EOS_OK;
        tau -= error * phases->vapour.p / boiling_slope(phases);
        if (!(tau < 0 && tau > -1)) break;
    }
    return SF6EOS_NOT_CONVERGED;
}

/* Heating also moves each phase along the coexistence curve, which adds to its cv. */
static double cv_along_the_curve(const State *phase, double slope)
{
    const double excess = phase->p_tau - slope;
    return phase->cv + (1 + phase->tau) * excess * excess / (phase->w * phase->p_log_w);
}

static State mixture(const sf6eos_fluid *f, const Coexistence *phases, double quality)
{
    const State *liquid = &phases->liquid, *vapour = &phases->vapour;
    const double slope = boiling_slope(phases), cv = cv_along_the_curve(liquid, slope);
    const State mixed = {liquid->tau,
                         1 / (1 / liquid->w + quality * (1 / vapour->w - 1 / liquid->w)),
                         quality,
                         f->pc_Pa / pressure_unit(f) * exp(phases->log_pressure),
                         liquid->u + quality * (vapour->u - liquid->u),
                         liquid->s + quality * (vapour->s - liquid->s),
                         cv + quality * (cv_along_the_curve(vapour, slope) - cv),
                         slope,
                         0,
                         liquid->residual};
    return mixed;
}

static int is_mixed(const State *state)
{
    return state->quality > 0 && state->quality < 1 && state->tau < 0;
}

/* At a temperature and a mean density, be it of one phase or of two. */
static int stable_state(const sf6eos_fluid *f, double tau, double w, State *state)
{
    if (tau < 0 && (w > 1 ? w < look_up(&f->liquid, -tau) * (1 + TABLE_MARGIN)
                          : w > look_up(&f->vapour, -tau) * (1 - TABLE_MARGIN))) {
        Coexistence phases;
        if (saturate(f, tau, &phases)) return SF6EOS_NOT_CONVERGED;
        const double liquid = phases.liquid.w, vapour = phases.vapour.w;
        if (w < liquid * (1 - ON_EDGE) && w > vapour * (1 + ON_EDGE)) {
            *state = mixture(f, &phases, (1 / w - 1 / liquid) / (1 / vapour - 1 / liquid));
            return SF6EOS_OK;
        }
    }
    *state = state_at(f, tau, w);
    return SF6EOS_OK;
}

/* ---- The range ---- */

static double reduced(const sf6eos_fluid *f, double T) { return (T - f->Tc_K) / f->Tc_K; }

/* With a temperature that only rounding keeps off an end of the range put onto it. */
static double snapped(const sf6eos_fluid *f, double T, double slack)
{
    const double edges[3] = {f->T_min, f->triple_T, f->T_max};
    for (int i = 0; i < 3; i++)
        if (fabs(T - edges[i]) <= slack * edges[i]) T = edges[i];
    return T;
}

/* Between evenly spaced values, for a share from 0 to 1. */
static double interpolated(const double *values, int count, double share)
{
    const double position = clamp(share, 0, 1) * (count - 1);
    const int node = (int)fmin(position, count - 2);
    return values[node] + (values[node + 1] - values[node]) * (position - node);
}

/* A w slightly above that of every fluid state of the isotherm. */
static double densest(const sf6eos_fluid *f, double tau)
{
    const double share = (f->Tc_K * (1 + tau) - f->T_min) / (f->T_max - f->T_min);
    return interpolated(f->densest.values, f->densest.count, share);
}

static double melting_temperature(const sf6eos_fluid *f, double p)
{
    if (f->melting_exponent != 0) {
        const double rise = fmax(p - f->triple_p, 0) / f->melting_amplitude;
        return f->triple_T * pow(1 + rise, 1 / f->melting_exponent);
    }
    if (!f->melting_line.count) return f->triple_T;
    const double *row = f->melting_line.values, *last = row + 2 * (f->melting_line.count - 2);
    while (row < last && row[3] < p) row += 2;
    return row[0] + (row[2] - row[0]) * clamp((p - row[1]) / (row[3] - row[1]), 0, 1);
}

/* The lowest in range at which the isobar is fluid. */
static double lowest_temperature(const sf6eos_fluid *f, double p)
{
    double T = melting_temperature(f, p);
    if (f->sublimation_exponent != 0 && p < f->triple_p)
        T *= pow(1 + log(p / f->triple_p) / f->sublimation_amplitude, 1 / f->sublimation_exponent);
    return fmax(T, f->T_min);
}

static int is_solid(const sf6eos_fluid *f, double T, double p, int is_dense)
{
    const int is_cold = T < f->triple_T;
    if (is_cold && is_dense) return 1;
    return T < f->Tc_K && (is_dense || is_cold) &&
           T < lowest_temperature(f, p) * (1 - SOLVED_ROUNDING);
}

/* The status of a state that was found by its density. */
static int judged(const sf6eos_fluid *f, double T, const State *state)
{
    const double p = state->p * pressure_unit(f);
    if (is_mixed(state)) return T < f->triple_T ? SF6EOS_SOLID : SF6EOS_OK;
    if (!(p <= f->p_max * LIMIT_SLACK)) return SF6EOS_OUT_OF_RANGE;
    return is_solid(f, T, p, state->w > 1) ? SF6EOS_SOLID : SF6EOS_OK;
}

/* The status beyond the densest fluid state of an isotherm. */
static int too_dense(const sf6eos_fluid *f, double T)
{
    return T < melting_temperature(f, f->p_max) ? SF6EOS_SOLID : SF6EOS_OUT_OF_RANGE;
}

/* ---- Roots ---- */

/* What a search looks for, and the state that it tried last. */
typedef struct {
    const sf6eos_fluid *fluid;
    double p, target;
    int is_dense, is_entropy, has_state;
    State state;
} Search;

/* A rising function of x. An infinite value only says on which side the root lies. */
typedef double Trial(Search *search, double x, double *slope);
enum { FOUND, BELOW, ABOVE, LOST };

/* Newton's method inside a bracket, whose ends are tried only if a step asks for them. */
static int find_root(Trial *trial, Search *search, double x, double low, double high,
                     double relative, double absolute)
{
    double at_low = NAN, at_high = NAN, last_step = INFINITY;
    x = clamp(x, low, high);
    for (int count = 0; count < MOST_STEPS; count++) {
        double slope = 1;
        const double value = trial(search, x, &slope), step = -value / slope;
        const double tolerance = relative * fabs(x) + absolute;
        if (isnan(value)) return LOST;
        if (value == 0 || (slope > 0 && fabs(step) <= tolerance)) return FOUND;
        if (value > 0) {
            high = x;
            at_high = value;
        } else {
            low = x;
            at_low = value;
        }
        if (high - low <= tolerance) {
            if (isfinite(at_low) && isfinite(at_high)) return FOUND;
            return isfinite(at_low) || (isnan(at_high) && at_low < 0) ? ABOVE : BELOW;
        }
        double next = slope > 0 ? x + step : x - copysign(INFINITY, value);
        const int is_closed = !isnan(at_low) && !isnan(at_high);
        if (next <= low && isnan(at_low) && isfinite(value))
            next = low;
        else if (next >= high && isnan(at_high) && isfinite(value))
            next = high;
        else if (!(next > low && next < high) || (is_closed && fabs(step) > last_step / 2))
            next = (low + high) / 2;
        last_step = fabs(next - x);
        x = next;
    }
    return LOST;
}

/* In Pa: the vapour pressure below Tc, and its tangent above. It parts the light from the dense. */
static double dividing_pressure(const sf6eos_fluid *f, double tau)
{
    return f->pc_Pa * (tau < 0 ? exp(look_up(&f->log_pressure, -tau)) : 1 + f->tangent * tau);
}

static double bilinear(sf6eos_rows table, double x, double y)
{
    const double position = clamp(x, 0, 1) * (table.count - 1);
    const int row = (int)fmin(position, table.count - 2);
    const double near = interpolated(table.values + row * table.count, table.count, y);
    const double far = interpolated(table.values + (row + 1) * table.count, table.count, y);
    return near + (far - near) * (position - row);
}

/* The tables hold Z on the light side and w on the dense one, crowded at the dividing line. */
static double density_start(const sf6eos_fluid *f, double tau, double p, double dividing,
                            int is_dense)
{
    const double x = (1 + copysign(sqrt(tau / reduced(f, tau < 0 ? f->T_min : f->T_max)), tau)) / 2;
    if (tau < 0 ? !is_dense : p <= dividing) {
        const double Z = bilinear(f->light_starts, x, sqrt(fabs(1 - p / dividing)));
        return p / (pressure_unit(f) * (1 + tau) * Z);
    }
    const double span = interpolated(f->highest_p.values, f->highest_p.count, x) - dividing;
    return bilinear(f->dense_starts, x, sqrt(sqrt(fabs((p - dividing) / span))));
}

static double pressure_excess(Search *search, double w, double *slope)
{
    const double tau = search->state.tau;
    const Derivatives r = search->state.residual =
        residual(search->fluid, tau, search->state.w = w);
    *slope = r.stiffness;
    return w * (1 + r.a_w) - search->p / (pressure_unit(search->fluid) * (1 + tau));
}

/* At the search's pressure. Below Tc, on the side that it names. */
static int solve_density(Search *search, double tau, double start)
{
    const sf6eos_fluid *f = search->fluid;
    double low = SMALLEST_INPUT * 1e-20, high = densest(f, tau);
    if (tau < 0) {
        const double edge = look_up(search->is_dense ? &f->liquid : &f->vapour, -tau);
        const double slack = DOME_SLACK * fmin(fabs(edge - 1), edge);
        if (search->is_dense)
            low = edge - slack;
        else
            high = edge + slack;
    }
    search->state.tau = tau;
    const int outcome = find_root(pressure_excess, search, start, low, high, DENSITY_TOLERANCE, 0);
    search->state = one_phase(tau, search->state.w, search->state.residual, ideal_gas(f, tau));
    return outcome;
}

static double sought(const Search *search, const State *state)
{
    return search->is_entropy ? state->s : state->u + state->p / state->w;
}

static double excess_on_the_isobar(Search *search, double tau, double *slope)
{
    const State *state = &search->state;
    const double move = search->has_state ? (state->tau - tau) * state->p_tau / state->p_log_w : 1;
    /* After a small move, the last state is a better start than the table. */
    const double start =
        fabs(move) < 0.01 ? state->w * (1 + move)
                          : density_start(search->fluid, tau, search->p,
                                          dividing_pressure(search->fluid, tau), search->is_dense);
    /* Next to Tc, rounding may put the pressure across the dome's edge. `polish` mends that. */
    if (solve_density(search, tau, start) == LOST) return NAN;
    search->has_state = 1;
    const double t = 1 + tau;
    const double cp = state->cv + t * state->p_tau * state->p_tau / (state->w * state->p_log_w);
    *slope = search->is_entropy ? cp / t : cp;
    return sought(search, state) - search->target;
}

/* Next to the critical point, T and p hardly fix the density, but both inputs together do. */
static int polish(Search *search)
{
    State *x = &search->state;
    for (int count = 0; count < MOST_STEPS; count++) {
        const double t = 1 + x->tau, p_gap = search->p / pressure_unit(search->fluid) - x->p;
        const double gap = search->target - sought(search, x);
        const double by_tau = search->is_entropy ? x->cv / t : x->cv + x->p_tau / x->w;
        const double by_log_w = (search->is_entropy ? -x->p_tau : x->p_log_w - t * x->p_tau) / x->w;
        const double determinant = x->p_tau * by_log_w - x->p_log_w * by_tau;
        const double tau_step = (p_gap * by_log_w - x->p_log_w * gap) / determinant;
        const double w_step = (x->p_tau * gap - p_gap * by_tau) / determinant;
        if (!(fabs(tau_step) < 0.01 && fabs(w_step) < 0.1)) break;
        if (fabs(w_step) <= 2 * DENSITY_TOLERANCE && fabs(tau_step) <= SOLVED_ROUNDING)
            return SF6EOS_OK;
        *x = state_at(search->fluid, x->tau + tau_step, x->w * exp(w_step));
    }
    return SF6EOS_NOT_CONVERGED;
}

static double excess_on_the_isochore(Search *search, double tau, double *slope)
{
    const sf6eos_fluid *f = search->fluid;
    const double w = search->state.w;
    if (w > densest(f, tau)) return tau < f->densest_tau ? -INFINITY : INFINITY;
    if (stable_state(f, tau, w, &search->state)) return NAN;
    search->state.w = w;
    *slope = search->state.cv;
    return search->state.u - search->target;
}

/* ---- The pairs of inputs. Each sets the state, and the result's T and p. ---- */

static int by_density(const sf6eos_fluid *f, double T, double rho, State *state, sf6eos_result *r)
{
    const double tau = reduced(f, T), w = rho / f->rho_c_kg_m3;
    if (w > densest(f, tau)) return too_dense(f, T);
    if (stable_state(f, tau, w, state)) return SF6EOS_NOT_CONVERGED;
    r->p_Pa = tau == 0 && w == 1 ? f->pc_Pa : state->p * pressure_unit(f);
    r->T_K = T;
    return judged(f, T, state);
}

static int by_pressure(Search *search, double T, sf6eos_result *r)
{
    const sf6eos_fluid *f = search->fluid;
    const double tau = reduced(f, T), p = search->p, dividing = dividing_pressure(f, tau);
    double excess = p / dividing - 1;
    if (tau < 0 && T >= f->triple_T && fabs(excess) < TABLE_MARGIN) {
        Coexistence phases;
        if (saturate(f, tau, &phases)) return SF6EOS_NOT_CONVERGED;
        excess = log(p / f->pc_Pa) - phases.log_pressure;
        if (fabs(excess) <= ON_LINE) return SF6EOS_ON_SATURATION_LINE;
    }
    search->is_dense = excess > 0;
    if (is_solid(f, T, p, search->is_dense)) return SF6EOS_SOLID;
    r->T_K = T;
    r->p_Pa = p;
    if (tau == 0 && p == f->pc_Pa) return stable_state(f, 0, 1, &search->state);
    const double start = density_start(f, tau, p, dividing, search->is_dense);
    return solve_density(search, tau, start) == FOUND ? SF6EOS_OK : SF6EOS_NOT_CONVERGED;
}

static int by_flash(Search *search, sf6eos_result *r)
{
    const sf6eos_fluid *f = search->fluid;
    const double p = r->p_Pa = search->p, coldest = lowest_temperature(f, p);
    double low = reduced(f, coldest), high = reduced(f, f->T_max), start = fmax(low, 0) + 0.05;
    search->is_dense = p >= f->pc_Pa;
    if (p < f->pc_Pa && p >= f->lowest_boiling_p) {
        Coexistence phases;
        if (saturate_at_pressure(f, p, &phases)) return SF6EOS_NOT_CONVERGED;
        phases.liquid.p = phases.vapour.p;
        const double liquid = sought(search, &phases.liquid),
                     vapour = sought(search, &phases.vapour);
        const double quality = (search->target - liquid) / (vapour - liquid),
                     tau = phases.liquid.tau;
        if (search->target - liquid > ON_EDGE && vapour - search->target > ON_EDGE) {
            search->state = mixture(f, &phases, quality);
            r->T_K = f->Tc_K + f->Tc_K * tau;
            return SF6EOS_OK;
        }
        search->is_dense = quality < 0.5;
        search->state = search->is_dense ? phases.liquid : phases.vapour;
        if (search->is_dense)
            high = fmax(tau, low);
        else
            low = tau;
        /* cv stands for cp, which diverges at the critical point. */
        const double gap = search->target - sought(search, &search->state);
        start = tau + gap / (search->state.cv + 1) * (search->is_entropy ? 1 + tau : 1);
    }
    const int outcome =
        find_root(excess_on_the_isobar, search, start, low, high, TAU_TOLERANCE, 1e-15);
    if (outcome == LOST) return SF6EOS_NOT_CONVERGED;
    const int status = polish(search);
    const double T = f->Tc_K + f->Tc_K * search->state.tau;
    /* A root that only rounding puts beyond an end still counts. */
    if (outcome != FOUND &&
        (status || T < coldest * (1 - SOLVED_ROUNDING) || T > f->T_max * (1 + SOLVED_ROUNDING)))
        return outcome == BELOW && coldest > f->T_min ? SF6EOS_SOLID : SF6EOS_OUT_OF_RANGE;
    r->T_K = clamp(T, f->T_min, f->T_max);
    return status;
}

static int by_energy(Search *search, double rho, sf6eos_result *r)
{
    const sf6eos_fluid *f = search->fluid;
    const double w = search->state.w = rho / f->rho_c_kg_m3;
    const double low = reduced(f, f->T_min * (1 - SOLVED_ROUNDING / 2));
    const double high = reduced(f, f->T_max * (1 + SOLVED_ROUNDING / 2));
    const double start = w > densest(f, ISOCHORE_START) ? f->densest_tau : ISOCHORE_START;
    if (w > densest(f, start)) return too_dense(f, f->T_min);
    const int outcome =
        find_root(excess_on_the_isochore, search, start, low, high, TAU_TOLERANCE, 1e-15);
    const State *state = &search->state;
    const double T = r->T_K = snapped(f, f->Tc_K + f->Tc_K * state->tau, SOLVED_ROUNDING);
    if (outcome == LOST) return SF6EOS_NOT_CONVERGED;
    r->p_Pa = state->p * pressure_unit(f);
    if (outcome == FOUND) return judged(f, T, state);
    return outcome == BELOW && judged(f, T, state) == SF6EOS_SOLID ? SF6EOS_SOLID
                                                                   : SF6EOS_OUT_OF_RANGE;
}

/* At a quality of 0 or 1, and at the critical point, the one phase has all its properties. */
static int by_quality(const sf6eos_fluid *f, int is_T, double given, double quality, State *state,
                      sf6eos_result *r)
{
    Coexistence phases;
    if (quality < 0 || quality > 1 || given > (is_T ? f->Tc_K : f->pc_Pa))
        return SF6EOS_OUT_OF_RANGE;
    if (given < (is_T ? f->triple_T : f->lowest_boiling_p))
        return is_T || given < f->triple_p ? SF6EOS_SOLID : SF6EOS_OUT_OF_RANGE;
    if (is_T ? saturate(f, reduced(f, given), &phases) : saturate_at_pressure(f, given, &phases))
        return SF6EOS_NOT_CONVERGED;
    *state = quality < 0.5 ? phases.liquid : phases.vapour;
    state->quality = quality;
    if (is_mixed(state)) *state = mixture(f, &phases, quality);
    r->T_K = is_T ? given : f->Tc_K + f->Tc_K * state->tau;
    r->p_Pa = is_T ? f->pc_Pa * exp(phases.log_pressure) : given;
    return SF6EOS_OK;
}

/* ---- Properties ---- */

static void put_properties(const sf6eos_fluid *f, const State *state, sf6eos_result *r)
{
    const double R = f->gas_constant_J_kgK, T = r->T_K, rho = f->rho_c_kg_m3 * state->w;
    const Derivatives *a = &state->residual;
    r->rho_kg_m3 = rho;
    r->quality = state->quality;
    r->u_J_kg = R * f->Tc_K * state->u + f->energy_zero;
    r->h_J_kg = r->u_J_kg + r->p_Pa / rho;
    r->s_J_kgK = R * state->s + f->entropy_zero;
    r->cv_J_kgK = R * state->cv;
    r->Z = r->p_Pa / (rho * R * T);
    r->dp_dT_rho = f->rho_c_kg_m3 * R * state->p_tau;
    r->mu_JT_K_Pa = 1 / r->dp_dT_rho;
    r->dp_drho_T = 0;
    if (!isnan(state->quality))
        r->phase = SF6EOS_TWO_PHASE;
    else if (state->tau >= 0 || state->w <= 1)
        r->phase = r->p_Pa >= f->pc_Pa ? SF6EOS_SUPERCRITICAL : SF6EOS_GAS;
    else
        r->phase = T < f->may_freeze_T + f->may_freeze_slope * r->p_Pa ? SF6EOS_LIQUID_OR_SOLID
                                                                       : SF6EOS_LIQUID;
    if (is_mixed(state)) return;
    if (state->tau == 0 && state->w == 1) {
        r->cv_J_kgK = r->cp_J_kgK = r->kappa_T_1_Pa = r->alpha_p_1_K = INFINITY;
        r->w_m_s = 0;
        return;
    }
    const double thermal = 1 + a->a_w - a->a_wt,
                 adiabatic = a->stiffness * state->cv + thermal * thermal;
    /* Below this density in kg/m3, the stiffness less 1 has no digits left. */
    const double excess_stiffness = rho < 1e-5 ? 2 * a->a_w : a->stiffness - 1;
    r->cp_J_kgK = R * adiabatic / a->stiffness;
    r->w_m_s = sqrt(R * T * adiabatic / state->cv);
    r->dp_drho_T = R * T * a->stiffness;
    r->kappa_T_1_Pa = 1 / (rho * r->dp_drho_T);
    r->alpha_p_1_K = thermal / (T * a->stiffness);
    r->mu_JT_K_Pa = (a->a_w - a->a_wt - excess_stiffness) / (rho * R * adiabatic);
}

static double whole_power(double x, double exponent)
{
    double product = 1;
    for (int count = (int)exponent; count > 0; count--) product *= x;
    return product;
}

/* Friction theory, on the pressures of the equation that it was fitted with. A row of `friction`
 * has the pressure's index, its power, the power of y, and three coefficients. */
static double viscosity(const sf6eos_transport *c, double R, double T, double rho)
{
    const double y = c->viscosity_T / T, ideal = rho * R * T / BAR;
    const Derivatives a = sum_of_terms(c->viscosity_terms, rho / c->viscosity_rho, y);
    const double repulsive = ideal * (1 + a.a_w - a.a_wt), first = expm1(y), second = expm1(y * y);
    const double pressures[4] = {ideal, repulsive, repulsive - ideal, ideal * a.a_wt};
    double total = polynomial_of(c->dilute_viscosity, sqrt(sqrt(T)));
    for (const double *row = c->friction.values; row < c->friction.values + 6 * c->friction.count;
         row += 6)
        total += (row[3] + row[4] * first + row[5] * second) * whole_power(y, row[2]) *
                 whole_power(pressures[(int)row[0]], row[1]);
    return total;
}

/* From the part of drho/dp that exceeds its value far above Tc. */
static double correlation_length(const sf6eos_fluid *f, const sf6eos_result *r)
{
    const sf6eos_transport *c = f->transport;
    const double w = r->rho_kg_m3 / f->rho_c_kg_m3;
    if (isinf(r->cp_J_kgK)) return INFINITY;
    const double far = residual(f, reduced(f, c->far_T), w).stiffness;
    const double excess = 1 / r->dp_drho_T - 1 / (f->gas_constant_J_kgK * r->T_K * far);
    if (!(far > 0 && excess > 0)) return 0;
    return c->xi0 * pow(f->pc_Pa * w / f->rho_c_kg_m3 * excess / c->Gamma, c->nu / c->gamma);
}

/* Olchowy and Sengers's simplified crossover; xi is the correlation length. */
static double critical_enhancement(const sf6eos_fluid *f, const sf6eos_result *r, double eta)
{
    const sf6eos_transport *c = f->transport;
    const double T = r->T_K, rho = r->rho_kg_m3, w = rho / f->rho_c_kg_m3;
    const double xi = r->correlation_length_m;
    if (xi == 0 || isinf(xi)) return xi;
    const double x = c->qD * xi, ratio = r->cv_J_kgK / r->cp_J_kgK;
    const double crossover =
        (1 - ratio) * atan(x) + ratio * x + expm1(-1 / (1 / x + x * x / (3 * w * w)));
    return rho * r->cp_J_kgK * c->R0 * BOLTZMANN * T / (3 * PI * PI * eta * xi) * crossover;
}

/* Published correlations, and not fits of ours. */
static void put_transport(const sf6eos_fluid *f, sf6eos_result *r)
{
    const sf6eos_transport *c = f->transport;
    const double T = r->T_K, rho = r->rho_kg_m3, w = rho / c->conductivity_rho;
    const double eta = viscosity(c, f->gas_constant_J_kgK, T, rho);
    r->correlation_length_m = correlation_length(f, r);
    if (T <= c->viscosity_T_max && r->p_Pa <= c->viscosity_p_max * LIMIT_SLACK)
        r->viscosity_Pa_s = eta;
    if (T <= c->conductivity_T_max && r->p_Pa <= c->conductivity_p_max * LIMIT_SLACK) {
        const double dense =
            polynomial_of(c->dense, w) + T / c->conductivity_T * polynomial_of(c->dense_by_T, w);
        r->conductivity_W_mK = polynomial_of(c->numerator, T) / polynomial_of(c->denominator, T) +
                               w * dense + critical_enhancement(f, r, eta);
    }
    r->Prandtl =
        isinf(r->cp_J_kgK) ? INFINITY : r->viscosity_Pa_s * r->cp_J_kgK / r->conductivity_W_mK;
    r->diffusivity_m2_s = isinf(r->cp_J_kgK) ? 0 : r->conductivity_W_mK / (rho * r->cp_J_kgK);
    const double log_x = log(rho / f->molar_mass_kg_mol / 1e6), cold = c->permittivity_T / T - 1;
    double polarisation = 0;
    for (int i = 0; i < c->polarisation.count; i++) {
        const double *row = c->polarisation.values + 3 * i;
        polarisation += (row[1] + row[2] * cold) * exp(row[0] * log_x);
    }
    r->permittivity = (1 + 2 * polarisation) / (1 - polarisation);
}

/* ---- The interface ---- */

static int solve(Search *search, int pair, double first, double second, sf6eos_result *r)
{
    const sf6eos_fluid *f = search->fluid;
    const double R = f->gas_constant_J_kgK;
    const int has_T = pair == SF6EOS_T_RHO || pair == SF6EOS_T_P || pair == SF6EOS_T_QUALITY;
    const int has_p = pair == SF6EOS_T_P || !(has_T || pair == SF6EOS_RHO_U);
    const double T = has_T ? snapped(f, first, TYPED_ROUNDING) : f->Tc_K;
    const double rho = pair == SF6EOS_T_RHO ? second : pair == SF6EOS_RHO_U ? first : 1;
    search->p = !has_p ? f->pc_Pa : has_T ? second : first;
    if (T < f->T_min || T > f->T_max || rho <= SMALLEST_INPUT || search->p <= SMALLEST_INPUT ||
        search->p > f->p_max * LIMIT_SLACK || fabs(first) > LARGEST_INPUT ||
        fabs(second) > LARGEST_INPUT)
        return SF6EOS_OUT_OF_RANGE;
    search->is_entropy = pair == SF6EOS_P_S;
    search->target = search->is_entropy ? (second - f->entropy_zero) / R
                                        : (second - f->energy_zero) / (R * f->Tc_K);
    switch (pair) {
    case SF6EOS_T_RHO: return by_density(f, T, rho, &search->state, r);
    case SF6EOS_T_P: return by_pressure(search, T, r);
    case SF6EOS_P_H:
    case SF6EOS_P_S: return by_flash(search, r);
    case SF6EOS_RHO_U: return by_energy(search, rho, r);
    default: return by_quality(f, has_T, has_T ? T : first, second, &search->state, r);
    }
}

int sf6eos_state(const sf6eos_fluid *fluid, int inputs, double first, double second,
                 sf6eos_result *result)
{
    const sf6eos_result nothing = {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN,
                                   NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN,
                                   NAN, NAN, NAN, NAN, NAN, NAN, SF6EOS_NO_PHASE};
    const int pair = inputs & ~SF6EOS_NO_TRANSPORT;
    if (!result) return SF6EOS_BAD_INPUT;
    *result = nothing;
    if (!fluid || pair < 0 || pair > SF6EOS_P_QUALITY || !isfinite(first) || !isfinite(second))
        return SF6EOS_BAD_INPUT;
    Search search = {fluid, 0, 0, 0, 0, 0, {0, 0, NAN, 0, 0, 0, 0, 0, 0, {0, 0, 0, 0, 0, 0}}};
    const int status = solve(&search, pair, first, second, result);
    if (status) {
        *result = nothing;
        return status;
    }
    put_properties(fluid, &search.state, result);
    if (fluid->transport && pair == inputs && !is_mixed(&search.state))
        put_transport(fluid, result);
    return SF6EOS_OK;
}

const char *sf6eos_message(int status)
{
    switch (status) {
    case SF6EOS_OK: return "The state was found.";
    case SF6EOS_BAD_INPUT: return "An input is NaN, infinite or null, or the pair is not known.";
    case SF6EOS_OUT_OF_RANGE: return "No such state lies within the range of the fit.";
    case SF6EOS_SOLID: return "The state is solid.";
    case SF6EOS_ON_SATURATION_LINE: return "On the saturation line, T and p do not fix the state.";
    case SF6EOS_NOT_CONVERGED: return "The solver failed. That is a fault of sf6eos.";
    default: return "There is no such status.";
    }
}
