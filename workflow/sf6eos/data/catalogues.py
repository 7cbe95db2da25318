"""Which compounds the library `chemicals` knows by a name, a CAS number or a formula."""

import re
from functools import cache
from typing import Any

# These predict a constant from the molecule's structure. That would be a guess.
# MELTING passes on a melting point, which may be such a prediction.
_PREDICTING_METHODS = {"JOBACK", "WILSON_JASPERSON", "FEDORS", "MELTING"}


def tabulated_values(cas: str, function: str) -> dict[str, float]:
    """By source, the best first: what a function of `chemicals`, such as Tc, does not predict."""
    import chemicals  # slow to import

    methods = getattr(chemicals, f"{function}_methods")(cas)
    chosen = (method for method in methods if method not in _PREDICTING_METHODS)
    return {method: getattr(chemicals, function)(cas, method=method) for method in chosen}


def _names(entry: Any) -> list[str]:
    return [entry.common_name, entry.iupac_name, entry.CASs, entry.InChI_key, *entry.synonyms]


@cache
def entry_named(name: str) -> Any:
    """By a name, a CAS number or an InChIKey; None if there is none."""
    from chemicals.identifiers import search_chemical  # slow to import

    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    is_key = re.fullmatch(r"[A-Z]{14}-[A-Z]{10}-[A-Z]", name)
    try:
        entry = search_chemical(f"InChIKey={name}" if is_key else name)
    except ValueError:
        return None
    # The search also takes a number for an element, and any word for a structure.
    return entry if plain(name) and plain(name) in map(plain, _names(entry)) else None


@cache
def entries_with_formula(formula: str) -> list[Any]:
    """The isomers for which a critical temperature is tabulated."""
    from chemicals import serialize_formula
    from chemicals.identifiers import get_pubchem_db

    database, wanted = get_pubchem_db(), serialize_formula(formula)
    database.finish_loading()
    isomers = (entry for entry in database.CAS_index.values() if entry.formula == wanted)
    return [entry for entry in isomers if tabulated_values(entry.CASs, "Tc")]
