"""The equation and its data as a LaTeX document."""

import re
import unicodedata

import jinja2
import pandas as pd
from pylatexenc.latexencode import unicode_to_latex

from sf6eos.export import publication
from sf6eos.locations import resource
from sf6eos.properties.equation import Equation
from sf6eos.properties.rows import std_column
from sf6eos.version import __version__
from sf6eos.words import plus_minus

_ESCAPES = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {sign: f"{{{sign}}}" for sign in "[]*"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_GREEK = ("alpha", "beta", "gamma", "lambda", "mu", "rho")
_SUBSCRIPTED = re.compile(r"([A-Za-z]+?)_?(\d|(?<=[TZ])c|(?<=_)\w+)")


def _as_text(value: object) -> str:
    """Whatever it holds, LaTeX prints it and runs none of it."""
    signs = (
        sign if sign.isprintable() else " " for sign in unicodedata.normalize("NFC", str(value))
    )
    return "".join(_ESCAPES.get(sign, sign) for sign in signs)


def _as_symbol(name: str) -> str:
    letter, index = found.groups() if (found := _SUBSCRIPTED.fullmatch(name)) else (name, "")
    return (
        "$"
        + ("\\" if letter in _GREEK else "")
        + letter
        + (f"_\\mathrm{{{index}}}" if index else "")
        + "$"
    )


def _as_number(value: float, digits: int = 0) -> str:
    """With every digit, unless `digits` says how many."""
    if pd.isna(value):
        return ""
    mantissa, _, power = (f"{value:.{digits}g}" if digits else repr(value)).partition("e")
    return f"${mantissa.removesuffix('.0')}" + (f"\\times10^{{{int(power)}}}$" if power else "$")


def _stand_in(sign: str) -> str:
    """For a sign that pdfLaTeX lacks. Only one that no standard font has is shown by its code."""
    code, plain = f"U+{ord(sign):04X}", unicodedata.normalize("NFKC", sign)
    command = unicode_to_latex(sign, unknown_char_warning=False)
    if command.lower().startswith("{\\cyr"):
        return f"\\cyrillic{command}{{{code}}}"
    if command.startswith("\\ensuremath") or (command.isalpha() and command.isascii()):
        return command
    return _as_text(plain) if plain.isascii() else code


def _critical_point(eos: Equation) -> list[str]:
    """Tc, rho_c and pc, each with its standard uncertainty."""
    point = eos.saturation(T=eos.critical.T_K, uncertainty=True).iloc[0]
    sizes = {"T_K": 1, "liquid_rho_kg_m3": 1, "p_Pa": 1e6}
    return [
        plus_minus(point[name] / size, point[std_column(name)] / size).replace("±", "\\pm")
        for name, size in sizes.items()
    ]


def equation_tex(eos: Equation, sets: pd.DataFrame, datasets: pd.DataFrame) -> str:
    """`sets` is the result of `set_table`."""
    environment = jinja2.Environment(
        "<%",
        "%>",
        "<<",
        ">>",
        "<#",
        "#>",
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"text": _as_text, "symbol": _as_symbol, "number": _as_number}
    template = environment.from_string(resource("equation.tex").read_text(encoding="utf-8"))
    tables = {
        "constants": publication.constants(eos),
        "ideal_terms": publication.ideal_terms(eos),
        "regular_terms": publication.regular_terms(eos),
        "checks": publication.check_values(eos),
        "sets": sets,
        "sources": datasets[
            datasets.dataset.isin(sets.dataset) & (datasets.citation.fillna("") != "")
        ],
    }
    values: dict[str, object] = {name: table.to_dict("records") for name, table in tables.items()}
    values |= {"version": __version__, "eos": eos, "fluid": eos.fluid}
    values["critical_point"] = _critical_point(eos)
    signs = sorted({sign for sign in template.render(values, stand_ins=[]) if not sign.isascii()})
    return template.render(
        values, stand_ins=[(sign, f"{ord(sign):04X}", _stand_in(sign)) for sign in signs]
    )
