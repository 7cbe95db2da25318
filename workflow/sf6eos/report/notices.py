"""What every page says first about the data behind it."""

import math

import pandas as pd

from sf6eos.fluid import FluidRange
from sf6eos.words import counted, listed


def stand_in_notice(datasets: pd.DataFrame) -> str:
    """Empty if nothing calculated is fitted."""
    sets = datasets.query("role == 'fit' and origin == 'calculated'")
    if sets.empty:
        return ""
    if len(like := sets.reindex(columns=["like"]).like.replace("", None).dropna()):
        return (
            f"Where nothing was measured, this fit rests on an estimate from {like.iloc[0]}, by "
            "corresponding states, which may be several percent off. The uncertainties allow for "
            "that."
        )
    sets = sets.fillna({"stands_in_for": ""})
    replaced = [text for text in sets.stands_in_for if text]
    others = [
        "the reference equation's values" if row.kind == "reference" else row.title
        for row in sets.itertuples()
        if not row.stands_in_for
    ]
    parts = [f"calculated stand-ins for {listed(replaced)}"] if replaced else []
    parts += [f"calculated stand-ins ({listed(others)})"] if others else []
    return (
        f"Where nothing was measured, this fit rests on {', and on '.join(parts)}. "
        "Agreement with them is not agreement with experiment."
    )


def range_notice(beyond: pd.DataFrame, limits: FluidRange) -> str:
    """On the values that lie outside the range, with the config's line that would hold them."""
    said = f"{counted(len(beyond), 'value')} outside the range went unused."
    coldest = limits.coldest_allowed_K
    is_solid = (coldest > beyond.T_K) | (
        beyond.p_Pa > limits.melting_pressure(beyond.T_K.to_numpy())
    )
    if (fluid := beyond[~is_solid]).empty:
        where = "where the fluid may be solid"
        if limits.triple_T_K <= beyond.T_K.max() < coldest:
            where = f"below {coldest:g} K, where the prior ends"
        return f"{said} They lie {where}, so no range holds them."
    T_min = min(limits.T_min_K, max(math.floor(fluid.T_K.min()), math.ceil(coldest * 1e3) / 1e3))
    T_max = max(limits.T_max_K, math.ceil(fluid.T_K.max()))
    p_max = max(limits.p_max_Pa / 1e6, math.ceil(fluid.p_Pa.fillna(0).max() / 1e6))
    held = f"the {len(fluid):,} that are not solid" if is_solid.any() else "them"
    return (
        f"{said} In the config, range: {{T_min_K: {T_min:.8g}, T_max_K: {T_max:g}, "
        f"p_max_MPa: {p_max:g}}} would hold {held}."
    )
