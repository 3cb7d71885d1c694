"""Lists of sites, and sums of strings, as they are written in the names and formulas of symmetries."""

import itertools
from collections import Counter
from collections.abc import Sequence

from ..._base.text import plural
from ..._model.pauli import PauliSum
from ..._operators.lattice import SPINS
from ..._operators.sites import Sites
from ..._operators.strings import PauliString

_LISTED = 8  # items: a longer list is cut short
_ARROWS = {"": "", "up": "↑", "down": "↓"}


def listing(items: Sequence[object], separator: str = ", ") -> str:
    """All of a short list, and the first few and the last of a long one."""
    shown = items if len(items) <= _LISTED else [*items[: _LISTED - 4], "...", items[-1]]
    return separator.join(map(str, shown))


def site_name(site: int, space: Sites) -> str:
    """Such as "2" or, for one of an electron's fermions, "1↑"."""
    number, spin = space.places[site]
    return f"{number}{_ARROWS[spin]}"


def _among_electrons(sites: Sequence[int], space: Sites) -> list[str]:
    """A number for each whole site, and one with an arrow for half an electron. A lone arrow is for all."""
    for spin in SPINS:
        of_spin = [site for site, place in enumerate(space.places) if place[1] == spin]
        if len(of_spin) > 1 and list(sites) == of_spin:
            return [_ARROWS[spin]]
    counts = Counter(space.places[site][0] for site in sites)
    names = []
    for site in sites:
        number = space.places[site][0]
        names.append(str(number) if counts[number] == 2 else site_name(site, space))
    return list(dict.fromkeys(names))


def sites_text(sites: Sequence[int], space: Sites | None = None) -> str:
    """Such as "site 2", "sites 1 to 9" or "sites 0, 2, 4", from ascending sites."""
    if space and space.electrons:
        names = _among_electrons(sites, space)
        noun = "spin" if names[0] in _ARROWS.values() else plural("site", len(names))
        return f"{noun} {listing(names)}"
    if len(sites) > 2 and sites[-1] - sites[0] == len(sites) - 1:
        return f"sites {sites[0]} to {sites[-1]}"
    return f"{plural('site', len(sites))} {listing(sites)}"


def subscript(sites: Sequence[int], space: Sites | None = None) -> str:
    """Ascending sites as the end of a symbol: "[0,2,4]", "[0,2,..,8]", "[0,4..9]" or "[0↑,1]"."""
    if space and space.electrons:
        return "[" + ",".join(_among_electrons(sites, space)) + "]"
    steps = {b - a for a, b in itertools.pairwise(sites)}
    if len(sites) > 4 and len(steps) == 1 and steps != {1}:
        return f"[{sites[0]},{sites[1]},..,{sites[-1]}]"
    runs: list[list[int]] = []  # of consecutive sites
    for site in sites:
        if runs and site == runs[-1][-1] + 1:
            runs[-1].append(site)
        else:
            runs.append([site])
    parts = []
    for run in runs:
        if len(run) > 2:
            parts.append(f"{run[0]}..{run[-1]}")
        else:
            parts.extend(map(str, run))
    return "[" + ",".join(parts) + "]"


def in_reading_order(operator: PauliSum) -> PauliSum:
    """The same sum, with short strings first, and then by their sites and letters."""

    def key(string: PauliString) -> tuple[int, list[int], list[tuple[int, str]]]:
        letters = string.letters()
        return len(letters), [site for site, _ in letters], letters

    return PauliSum(
        {string: operator.terms[string] for string in sorted(operator.terms, key=key)}, operator.sites
    )
