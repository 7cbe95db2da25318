"""The names in the artifacts `influence` and `sensitivity`, for their writers and readers."""

# The kinds of row in `sensitivity`, and the names of the information that no set gives.
DIRECTION, INFORMATION, UNCERTAINTY = "direction", "information", "uncertainty"
UNTOLD = "the conditions on the equation's shape and amplitudes"
IDEAL_GAS = "the ideal gas's cp"
COORDINATE = "along_"


def coordinate_names(count: int) -> list[str]:
    return [f"{COORDINATE}{index}" for index in range(count)]
