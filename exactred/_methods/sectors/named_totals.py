"""The operators that names such as Sz, N, ΠX or Sz[0..3] mean in any model, conserved or not.

`Visible` gives a heading only to what is conserved, and only to one basis of it. These serve for the rest: to
refuse Sz in a transverse field with its commutator, or to take S for electrons in a field along z.
"""

import re

from ..._base.errors import InputError
from ..._base.notes import note
from ..._model.pauli import PauliSum
from ..._model.site_sums import SiteSum, Symbolic
from ..._operators import terms
from ..._operators.letters import local_product
from ..._operators.sites import QUBIT, Sites
from ..._text.symbols import electron_operator

TOTAL = re.compile(r"(S|Sx|Sy|Sz|N|ΠX|ΠY|ΠZ)(?:\[([0-9.,↑↓]{1,4000})\])?")  # a name, and any list of sites
PAIRED_FERMIONS = "for the spin, the fermions were taken in pairs of neighbours, each with up before down"
_RUN = re.compile(r"([0-9]{1,9})(?:\.\.([0-9]{1,9}))?")
_EVENLY_SPACED = re.compile(r"([0-9]{1,9}),([0-9]{1,9}),\.\.,([0-9]{1,9})")
_SPINS = {"↑": "up", "↓": "down"}
# By a name's first letter: the families of the sites that it covers, unless it lists some.
_FAMILIES = {"S": ("qubit", "spin", "fermion"), "N": ("boson", "fermion"), "Π": ("qubit",)}


def _listed_sites(text: str, count: int) -> list[int]:
    """From a subscript such as "0,4..9" or "0,2,..,8", on a model with that many sites."""
    runs = []
    if spaced := _EVENLY_SPACED.fullmatch(text):
        first, second, last = map(int, spaced.groups())
        runs.append(range(first, last + 1, max(second - first, 1)))
    else:
        for piece in text.split(","):
            run = _RUN.fullmatch(piece)
            runs.append(range(int(run[1]), int(run[2] or run[1]) + 1) if run else range(0))
    if not all(run and run[-1] < count for run in runs):
        raise InputError(f"list some of the sites from 0 to {count - 1}, as in [0,2] or [0..3]")
    return sorted(set().union(*runs))


def _electron_sites(text: str, sites: Sites) -> list[int]:
    """The same where an electron is one site. "1↑" is one of its fermions, and "↑" that of every electron."""
    if text in _SPINS:
        return [site for site, (_, spin) in enumerate(sites.places) if spin == _SPINS[text]]
    chosen = set()
    for piece in [text] if _EVENLY_SPACED.fullmatch(text) else text.split(","):
        spin = _SPINS.get(piece[-1:], "")
        for number in _listed_sites(piece.rstrip("↑↓"), max(sites.places)[0] + 1):
            chosen.update(sites.numbered(number, spin))
    return sorted(chosen)


def _spin_summands(axis: str, chosen: list[int], sites: Sites) -> list[terms.Terms]:
    """One component of each spin. There are none unless the fermions come in pairs of neighbours."""
    fermions = [site for site in chosen if sites.kinds[site].family == "fermion"]
    ups = fermions[::2]
    if [up + 1 for up in ups] != fermions[1::2]:
        return []
    if not sites.electrons.issuperset(ups):
        note(PAIRED_FERMIONS)
    summands = [local_product([(site, axis)], sites) for site in chosen if site not in fermions]
    return summands + [electron_operator(axis, None, up, sites) for up in ups]


def named_total(name: str, subscript: str | None, sites: Sites) -> Symbolic | None:
    """The operator for any name of `TOTAL` but S. It is None if no site has such an operator."""
    if subscript is None:
        chosen = [site for site, kind in enumerate(sites.kinds) if kind.family in _FAMILIES[name[0]]]
    else:
        chosen = (
            _electron_sites(subscript, sites) if sites.electrons else _listed_sites(subscript, len(sites))
        )
    if name.startswith("S"):
        summands = _spin_summands(name, chosen, sites)
    elif name == "N":
        summands = [local_product([(site, "n")], sites) for site in chosen]
    else:
        summands = [local_product([(site, name[1]) for site in chosen], sites)]
    if not chosen or not summands:
        return None
    total = terms.total(summands)
    return PauliSum(total, len(sites)) if set(sites.kinds) == {QUBIT} else SiteSum(total, sites)
