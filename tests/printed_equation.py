"""A program that knows only the printed formulas and equation.json. It imports nothing of ours.

It works with 60 digits, so that plain differences serve as derivatives.
"""

import json
from decimal import Decimal, localcontext
from types import SimpleNamespace

STEP = Decimal("1e-18")


def power(x, exponent):
    return x**exponent if x > 0 else 0


class Printed:
    def __init__(self, text):
        self.record = json.loads(text, parse_float=Decimal, parse_int=Decimal)
        self.c = SimpleNamespace(**self.record["constants"])

    def S(self, D, tau):
        c = self.c
        m = power(abs(D) / c.B0, 1 / c.beta)
        X1, X2, X3 = (tau + x * m for x in (c.x1, c.x2, c.x3))
        pair = power(X1, 2 - c.alpha) - c.x1 / c.x2 * power(X2, 2 - c.alpha)
        return (
            c.B0**2 * (c.A * pair + c.C * power(m, 2 - c.alpha)) + D**2 * power(X3, c.gamma)
        ) / 2

    def F(self, T, rho):
        c = self.c
        w, theta, tau, y = rho / c.rho_c, c.Tc / T, T / c.Tc - 1, c.T_r / T
        D, q = w - 1, 1 + c.a_d * (w - 1)
        total = (rho / c.rho_r).ln() + c.c0 + c.c1 * y + c.c2 * y.ln()
        total += sum(
            k["m_i"] * (1 - (-k["e_i"] * y).exp()).ln() for k in self.record["ideal_terms"]
        )
        fade = (-c.mu * D**2 - getattr(c, "lambda") * tau**2).exp()
        total += c.Zc * w * theta * (c.u0 + c.u1 * D) * fade * q * self.S(D / q, tau)
        for k in (SimpleNamespace(**own) for own in self.record["regular_terms"]):
            bell = k.eta * (w - k.epsilon) ** 2 + k.b * (theta - k.g) ** 2
            total += k.n * w**k.d * theta**k.t * (-(k.l > 0) * w**k.l - bell).exp()
        return c.R_molar / c.M * T * total

    def state(self, T, rho):
        with localcontext(prec=60):
            F = {
                (i, j): self.F(T + i * STEP, rho + j * STEP) for i in (-1, 0, 1) for j in (-1, 0, 1)
            }
            by_T, by_rho = (F[1, 0] - F[-1, 0]) / (2 * STEP), (F[0, 1] - F[0, -1]) / (2 * STEP)
            cv = -T * (F[1, 0] - 2 * F[0, 0] + F[-1, 0]) / STEP**2
            p_T = rho**2 * (F[1, 1] - F[1, -1] - F[-1, 1] + F[-1, -1]) / (4 * STEP**2)
            p_rho = 2 * rho * by_rho + rho**2 * (F[0, 1] - 2 * F[0, 0] + F[0, -1]) / STEP**2
            cp = cv + T * p_T**2 / (rho**2 * p_rho)
            return {
                "rho_kg_m3": rho,
                "p_Pa": rho**2 * by_rho,
                "h_J_kg": F[0, 0] - T * by_T + rho * by_rho,
                "s_J_kgK": -by_T,
                "cv_J_kgK": cv,
                "cp_J_kgK": cp,
                "w_m_s": (p_rho * cp / cv).sqrt(),
                "g": F[0, 0] + rho * by_rho,
                "p_rho": p_rho,
            }

    def saturation(self, T, densities):
        """Both phases, by Newton's method on equal p and g."""
        for _ in range(4):
            liquid, vapour = phases = [self.state(T, rho) for rho in densities]
            volumes = [1 / rho for rho in densities]
            f_liquid, f_vapour = (
                own["g"] - own["p_Pa"] * v for own, v in zip(phases, volumes, strict=True)
            )
            p = (f_liquid - f_vapour) / (volumes[1] - volumes[0])
            densities = [own["rho_kg_m3"] + (p - own["p_Pa"]) / own["p_rho"] for own in phases]
        return {"saturated liquid": liquid, "saturated vapour": vapour}
