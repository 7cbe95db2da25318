"""What a refrigerant's number says of its molecule, by the rules of ASHRAE's Standard 34."""

import re
from collections import Counter
from itertools import product

# Ring or ether, the digits, the isomer's letters, and bromine or iodine with its count.
_NUMBER = re.compile(r"r[- ]?([ce]?)-?(\d[\d-]*)([a-z]{0,3}?)(?:([bi])(\d))?(?:\([ez]\))?")
_WEIGHTS = {"H": 1, "F": 19, "Cl": 35.5, "Br": 80, "I": 127}
Atoms = Counter[str]


def is_refrigerant_number(name: str) -> bool:
    return bool(_NUMBER.fullmatch(name.lower()))


def is_blend(name: str) -> bool:
    return bool(re.fullmatch(r"(?i)R[- ]?[45]\d\d[a-z]?", name))


def halocarbon_of(name: str) -> Atoms | None:
    """The digits count double bonds, C - 1, H + 1 and F; chlorine takes the places left.

    None for the other series, which are mere lists, and for a number that no molecule can have.
    """
    if not (match := _NUMBER.fullmatch(name.lower())):
        return None
    kind, digits, _, halogen, count = match.groups()
    digits = digits.replace("-", "").zfill(4)
    bonds, carbons, hydrogens, fluorines = map(int, digits[-4:])
    if bonds > 2:  # as in R-3-1-10, where the fluorines take two digits
        bonds, carbons, hydrogens, fluorines = 0, bonds, carbons, int(digits[2:])
    elif not bonds and carbons > 3:
        return None
    atoms = Counter({"C": carbons + 1, "H": hydrogens - 1, "F": fluorines, "O": int(kind == "e")})
    atoms["I" if halogen == "i" else "Br"] = int(count or 0)
    places = 2 * (carbons + 2 - bonds - (kind == "c"))
    atoms["Cl"] = places - sum(atoms[element] for element in _WEIGHTS)
    return +atoms if min(atoms.values()) >= 0 else None


def _imbalances(atoms: Atoms) -> list[float]:
    """Of all ways to share the atoms between two carbons: the differences in weight, in order."""
    counts = [atoms[element] for element in _WEIGHTS]
    shares = (
        shares
        for shares in product(*(range(n + 1) for n in counts))
        if 2 * sum(shares) == sum(counts)
    )
    weights = list(_WEIGHTS.values())
    return sorted(
        {
            abs(sum(w * (2 * k - n) for w, k, n in zip(weights, share, counts, strict=True)))
            for share in shares
        }
    )


def has_structure_of(name: str, smiles: str, atoms: Atoms) -> bool:
    """For two carbons, no letter means the most symmetrical isomer, and a, b, c the next ones."""
    if atoms["C"] != 2 or atoms["O"]:
        return True
    # A halogen belongs to the carbon that it follows, or else to the first.
    carbon, seen, branches, excess = 0, 0, [], 0.0
    for token in re.findall(r"Cl|Br|[CFI()]", smiles):
        if token == "C":
            carbon, seen = seen, seen + 1
        elif token == "(":
            branches.append(carbon)
        elif token == ")":
            carbon = branches.pop()
        else:
            excess += (_WEIGHTS[token] - _WEIGHTS["H"]) * (1 - 2 * carbon)
    match = _NUMBER.fullmatch(name.lower())
    by_letter = dict(zip(("", "a", "b", "c"), _imbalances(atoms), strict=False))
    return match is not None and by_letter.get(match[3]) == abs(excess)
