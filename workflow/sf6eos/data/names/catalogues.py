"""Which compounds the library `chemicals` knows by a name, a CAS number or a formula."""

import re
from functools import cache, partial
from typing import Any

from sf6eos.data.names.refrigerants import halocarbon_of, has_structure_of, is_refrigerant_number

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
    return _refrigerant(name) if is_refrigerant_number(name) else _searched(name)


def _refrigerant(name: str) -> Any:
    """The synonyms of `chemicals` are often wrong here, so the number itself decides."""
    from chemicals import simple_formula_parser

    named, atoms = _searched(name), halocarbon_of(name)
    if atoms is None:  # in the series from 700 on, the number is the molar mass
        series = re.fullmatch(r"(?i)r[- ]?7(\d{2,3})a?", name)
        return named if named and series and round(named.MW) == int(series[1]) else None

    def fits(entry: Any) -> bool:
        is_isomer = simple_formula_parser(entry.formula) == atoms
        return is_isomer and has_structure_of(name, entry.smiles, atoms)

    if named and fits(named):
        return named
    # Beyond two carbons, and for cis and trans, the letters are not read: only a name can tell.
    formula = "".join(f"{element}{count}" for element, count in atoms.items())
    found = list(filter(fits, entries_with_formula(formula))) if atoms["C"] <= 2 else []
    return found[0] if len(found) == 1 and "(" not in name else None


def is_common_name(name: str) -> bool:
    """Many synonyms are trade names, and so are ordinary words. So only those count that have a
    chemist's prefix, as 2-propanol and n-hexane do."""
    from chemicals.identifiers import get_pubchem_db

    entry = get_pubchem_db().search_name(name, autoload=False)
    has_prefix = bool(re.search(r"(?:\d|^(?:[nomp]|sec|tert))-[a-z]{4}", name))
    return bool(entry) and (has_prefix or name in (entry.common_name, entry.iupac_name))


def geometric_isomers(name: str) -> list[Any]:
    """Its cis and its trans form, if the name leaves that open."""
    from chemicals.identifiers import get_pubchem_db

    search = partial(get_pubchem_db().search_name, autoload=False)
    found = [search(f"{prefix}-{name.lower()}") for prefix in ("cis", "trans")]
    return found if all(found) and found[0].CAS != found[1].CAS else []


def _searched(name: str) -> Any:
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
