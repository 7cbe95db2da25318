"""Where the export is compared with the tables, and how close it should be. Needs no CoolProp."""

OUTSIDE, INSIDE = "outside the critical region", "critical region"
SATURATED, NEAR_TC = "saturation up to 0.99 Tc", "saturation above 0.99 Tc"
# In percent: mean deviations outside the critical region, and the largest of the vapour pressure.
MEAN_LIMITS = {"density": 0.03, "cp": 0.3, "speed_of_sound": 0.3}
VAPOUR_PRESSURE_LIMIT = 0.15
TRANSPORT = ("viscosity", "conductivity")
# In percent: the mean deviation of a transport model from CoolProp's own, at equal T and density.
TRANSPORT_LIMIT = 1.0


def failure_sentence(problem: str) -> str:
    return (
        f"The export to CoolProp failed, and export/coolprop.json holds only the cause: {problem}."
    )
