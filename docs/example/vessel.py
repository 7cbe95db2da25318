"""A rigid, insulated vessel of 50 L holds 30 kg at 300 K, part of it liquid. Vapour leaves at
50 g/s. The balances of mass and energy give rho and u, and those give the state."""

from scipy.integrate import solve_ivp

import sf6eos

eos, volume, outflow = sf6eos.load(), 0.05, 0.05


def contents(mass, energy):
    return eos.at(rho=mass / volume, u=energy / mass)


def change(time, y):
    state = contents(*y)
    leaving = eos.at(T=state.T_K, quality=1) if state.phase == "two_phase" else state
    return [-outflow, -outflow * leaving.h_J_kg]


start = [30, 30 * eos.at(T=300, rho=30 / volume).u_J_kg]
end = contents(*solve_ivp(change, (0, 300), start, rtol=1e-8).y[:, -1])
print(f"After five minutes half is gone, and the rest is {end.phase} at {end.T_K:.1f} K.")
