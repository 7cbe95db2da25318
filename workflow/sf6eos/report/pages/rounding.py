"""Numbers as a printed table shows them."""

import math

# An uncertainty that starts with a lower digit than this keeps two digits, and otherwise one.
_ONE_DIGIT_FROM = 3


def significant(value: float, digits: int) -> str:
    """Without an exponent; empty for a null."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞"
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return _fixed(value, decimals)


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}".replace("-", "−")


def with_uncertainty(value: float, std: float, digits: int = 5) -> str:
    """As 1845.03(18): the standard uncertainty in units of the last digit shown.

    Without an uncertainty the value gets `digits` significant digits.
    """
    if not (math.isfinite(value) and math.isfinite(std) and std > 0):
        return significant(value, digits)
    power = math.floor(math.log10(std))
    decimals = -power + (std / 10**power < _ONE_DIGIT_FROM)
    in_last_digits = round(std, decimals) * 10 ** max(decimals, 0)
    return f"{_fixed(value, decimals)}({in_last_digits:.0f})"
