"""What the headings of quantum numbers stand for, in words.

A *legend* maps headings to phrases, as in {"R": "the reflection (0 3)(1 2) of the sites"}. Each phrase is
made from the symmetry that has the heading as its symbol. A heading that is built from others, such as
"arg C/π" or "T^2 R", brings their entries with it. One that is an operator written out, such as "X0 Z1",
needs no entry.
"""

import re
from collections.abc import Iterable, Mapping

from ..._operators.sites import QUBIT
from ..symmetries.symmetry_kinds import Flip, Move, Symmetry
from ..symmetries.visible_symmetries import Visible

_LISTED_HEADINGS = 10  # lines of a legend that is printed unasked
_MOMENTUM = re.compile(r"k([0-9]*)/π")
_ANGLE = re.compile(r"arg (.+)/π")
_WITH_SITES = re.compile(r"([^\[]+)(?:\[([0-9.,↑↓]+)\])?")  # such as N, or N[0,2]
_EXPONENT = re.compile(r"\^-?[0-9]+$")
# These headings mean the same in every model. A sector may have one that is no symbol of a listed symmetry.
_TOTALS = {
    "S": "the total spin",
    "Sx": "the total Sx",
    "Sy": "the total Sy",
    "Sz": "the total Sz",
    "N": "the particle number",
    "ΠX": "the product of X",
    "ΠY": "the product of Y",
    "ΠZ": "the product of Z",
}


def _total_meaning(heading: str) -> str | None:
    """For a heading such as S, N[0,2] or ΠX."""
    parts = _WITH_SITES.fullmatch(heading)
    if parts is None or parts[1] not in _TOTALS:
        return None
    total = _TOTALS[parts[1]]
    if parts[2] in ("↑", "↓"):
        return f"{total} of spin {parts[2]}"
    if parts[2]:
        return f"{total} on sites {parts[2].replace(',', ', ')}"
    return f"{total} on all qubits" if heading.startswith("Π") else total


def _meaning(symmetry: Symmetry) -> str:
    """Its name, with its formula where that says more."""
    name = symmetry.name.removeprefix("the ")
    formula = symmetry.formula
    if isinstance(symmetry, Move) and symmetry.name.startswith("spin flip"):
        return f"the {name}, {formula}"
    if isinstance(symmetry, Move):
        cycles = formula.removeprefix("the rotation of the ring ")
        moved = "basis states" if symmetry.sites is None else "sites"
        return f"the {symmetry.kind} {cycles} of the {moved}"
    if isinstance(symmetry, Flip) and (total := _total_meaning(symmetry.symbol)):
        return total.replace("all qubits", "all sites") if set(symmetry.sites.kinds) == {QUBIT} else total
    # "Σ Sz" adds nothing to "total Sz", nor "Σ n over sites 0, 2" to "particle number on sites 0, 2".
    is_plain_sum = formula.removeprefix("Σ ") in name or re.fullmatch(
        r"Σ (n|Sz)( over (sites|spin) .*)?", formula
    )
    if is_plain_sum or name.startswith("projector"):
        return f"the {name}"
    return f"the {name}, {formula}"


def _factors(heading: str, known: dict[str, Symmetry]) -> list[str]:
    """The symbols of the symmetries in a product such as "C1^3 C2^2 ΠX". Any other heading has none."""
    symbols = [_EXPONENT.sub("", word) for word in heading.split(" ")]
    if not any(isinstance(known.get(symbol), Move | Flip) for symbol in symbols):
        return []
    return symbols


def _entries(heading: str, known: dict[str, Symmetry]) -> dict[str, str]:
    """The entry of one heading, and then those of the headings that it is built from."""
    if heading in known:
        symmetry = known[heading]
        is_written_out = heading == symmetry.formula and not heading.startswith("Π")
        return {} if is_written_out else {heading: _meaning(symmetry)}
    if (momentum := _MOMENTUM.fullmatch(heading)) and "T" + momentum[1] in known:
        return {heading: f"the momentum under {_meaning(known['T' + momentum[1]])}"}
    if angle := _ANGLE.fullmatch(heading):
        return {heading: f"the angle of the eigenvalue of {angle[1]}, over π"} | _entries(angle[1], known)
    if total := _total_meaning(heading):
        return {heading: total}

    of_factors: dict[str, str] = {}
    for symbol in _factors(heading, known):
        if symbol != heading:
            of_factors |= _entries(symbol, known)
    if not of_factors:
        return {}
    words = heading.split(" ")
    if len(words) == 1:
        symbol, _, exponent = heading.rpartition("^")
        return {heading: f"{symbol}, applied {exponent} times"} | of_factors
    product = f"the product of {', '.join(words[:-1])} and {words[-1]}"
    return {heading: f"{product} (the last acts first)"} | of_factors


def legend(headings: Iterable[str], symmetries: Iterable[Symmetry]) -> dict[str, str]:
    """What each heading stands for. Where two symmetries have one symbol, the first is meant."""
    known: dict[str, Symmetry] = {}
    for symmetry in symmetries:
        known.setdefault(symmetry.symbol, symmetry)
    entries: dict[str, str] = {}
    for heading in headings:
        entries |= _entries(heading, known)
    return entries


def legend_lines(meanings: Mapping[str, str], most: int | None = _LISTED_HEADINGS) -> list[str]:
    """A line for each of the first headings, such as "S: the total spin"."""
    lines = [f"{heading}: {meaning}" for heading, meaning in meanings.items()][:most]
    if len(meanings) > len(lines):
        lines.append(f"... {len(meanings)} in all")
    return lines


def headed_symmetries(found: Visible) -> list[Symmetry]:
    """All that can give a heading, once `settle_headings` has been called."""
    return [*found.conserved, *found.moves, *found.flips]
