"""From named operators and matrices to sums of strings.

On a site with two levels, every operator is expanded in I, X, Y and Z at once. Level 0 is up and is empty, so
Sm, adag and cdag all take level 0 to level 1. By Jordan and Wigner, a fermion's c and cdag also have Z on
every earlier fermion. On a large site an operator stays a letter of a local word.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.radicals import RadicalMatrix
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError
from .._base.limits import require_memory, require_sites
from .._numbers import integers
from .._numbers.numbers import IMAGINARY, ONE, POWERS_OF_I, Number, rational
from .local import Letter, LocalMatrix
from .normal_order import normal_ordered
from .sites import OPERATORS, Sites
from .strings import IDENTITY, PauliString, SiteString, index_mask, multiply_letters, words_of
from .terms import Terms, add_term, multiply

PAULIS = frozenset("IXYZ")
CREATION = "cdag"
ANNIHILATION = "c"
BOSONIC = ("adag", "a")
MAJORANAS = ("(cdag + c)", "i(cdag - c)")

ODD_TERM = (
    "this term has an odd number of c and cdag, so it would change the fermions' parity."
    " A Hamiltonian's terms have them in pairs, as in cdag0 c1."
)
UNDECLARED_BOSONS = (
    'bosons need their sites declared, as in sites="boson*2", or --sites boson*2. With a cut-off at 10 levels'
    ' it is "boson-10*2".'
)
QUADRATURES = (
    "quadratures depend on the value of ħ, which they do not record. Convert them with OpenFermion's"
    " get_boson_operator."
)

_HALF = rational(1, 2)
# Each operator of a qubit, as the coefficient of each Pauli matrix.
_PLAIN: dict[str, dict[str, Number]] = {letter: {letter: ONE} for letter in PAULIS} | {
    "Sx": {"X": _HALF},
    "Sy": {"Y": _HALF},
    "Sz": {"Z": _HALF},
    "Sp": {"X": _HALF, "Y": _HALF * IMAGINARY},
    "Sm": {"X": _HALF, "Y": -_HALF * IMAGINARY},
    "|0><0|": {"I": _HALF, "Z": _HALF},
    "|1><1|": {"I": _HALF, "Z": -_HALF},
    "|+><+|": {"I": _HALF, "X": _HALF},
    "|-><-|": {"I": _HALF, "X": -_HALF},
    "|r><r|": {"I": _HALF, "Y": _HALF},
    "|l><l|": {"I": _HALF, "Y": -_HALF},
}
# By Jordan and Wigner, these also have Z on every earlier site. |1⟩ is the occupied state.
_FERMIONIC: dict[str, dict[str, Number]] = {
    CREATION: _PLAIN["Sm"],
    ANNIHILATION: _PLAIN["Sp"],
    MAJORANAS[0]: {"X": ONE},
    MAJORANAS[1]: {"Y": ONE},
}
# A boson with two levels is a qubit under other names.
_ON_TWO_LEVELS = _PLAIN | {"n": _PLAIN["|1><1|"], "a": _PLAIN["Sp"], "adag": _PLAIN["Sm"]}
_UNITS = {(0, 0): "|0><0|", (1, 1): "|1><1|", (0, 1): "Sp", (1, 0): "Sm"}


def _on_two_levels(site: int, letter: Letter, fermions: int) -> Terms:
    """One letter as a Pauli sum. `fermions` is the mask of the sites that get Jordan and Wigner's Z."""
    require_sites(site + 1)
    if isinstance(letter, LocalMatrix):
        total: Terms = {}
        for row, column, value in letter.entries:
            for string, weight in _on_two_levels(site, _UNITS[row, column], fermions).items():
                add_term(total, string, weight * value)
        return total
    earlier = fermions & ((1 << site) - 1) if letter in _FERMIONIC else 0
    expansion = _FERMIONIC.get(letter) or _ON_TWO_LEVELS[letter]
    strings = ((PauliString.single(pauli, site), weight) for pauli, weight in expansion.items())
    return {PauliString(string.x, string.z | earlier): weight for string, weight in strings}


def letter_product(factors: Sequence[tuple[int, str]], weight: Number = ONE) -> Terms:
    """The weight times the ordered product of these pairs (site, letter), on qubits."""
    if all(letter in PAULIS for _, letter in factors):
        phase, string = multiply_letters(factors)
        return {string: weight * POWERS_OF_I[phase]} if weight else {}
    every_site = -1  # as a mask: with no kinds declared, c and cdag take all sites for fermions
    return reduce(multiply, (_on_two_levels(*factor, every_site) for factor in factors), {IDENTITY: weight})


def require_operator(name: str, site: int, sites: Sites) -> None:
    """Refuse a named operator on a kind of site that does not have it."""
    kind = sites.kind(site)
    # Projectors and Majorana operators come from other libraries, and go where their namesakes do.
    if name in MAJORANAS:
        plain = CREATION
    elif name.startswith("|"):
        plain = "Z"
    else:
        plain = name
    if name != "I" and plain not in OPERATORS[kind.family]:
        owners = " or ".join(f"a {family}" for family, names in OPERATORS.items() if plain in names)
        available = " ".join(OPERATORS[kind.family]) or f"written like |0><1|_{site}"
        raise InputError(
            f"{name} is an operator of {owners}, but site {site} is a {kind.name}, whose operators are"
            f" {available}."
        )


def local_product(factors: Sequence[tuple[int, Letter]], sites: Sites, weight: Number = ONE) -> Terms:
    """As `letter_product`, on sites of any kind. Jordan and Wigner's strings run over the fermions alone."""
    product: Terms = {IDENTITY: weight} if weight else {}
    for site, letter in factors:
        if isinstance(letter, str):
            require_operator(letter, site, sites)
        elif sites.kind(site).is_unbounded:
            raise sites.refusal(f"a matrix or an |j><k| on site {site}")
        if sites.kind(site).level_count == 2:
            product = multiply(product, _on_two_levels(site, letter, sites.fermions))
        elif letter != "I":
            product = multiply(product, {SiteString(0, 0, ((site, (letter,)),)): ONE})
    return product


def matrix_product(matrix: RadicalMatrix, where: Sequence[int], sites: Sites) -> Terms:
    """A matrix whose Kronecker factors are the sites `where`, as a sum of strings.

    It is cut into blocks of the size of the last site. Each block is a letter there, and its position is a
    product of units |j⟩⟨k| on the other sites.
    """
    *outer, last = where
    size = sites.kinds[last].levels
    outer_levels = [sites.kinds[site].levels for site in outer]
    blocks: dict[tuple[int, int], list[tuple[int, int, Number]]] = {}
    for row, column, value in matrix.entries():
        blocks.setdefault((row // size, column // size), []).append((row % size, column % size, value))
    total: Terms = {}
    for (block_row, block_column), entries in blocks.items():
        factors = []
        if outer:
            rows = np.unravel_index(block_row, outer_levels)
            columns = np.unravel_index(block_column, outer_levels)
            for site, j, k in zip(outer, rows, columns):
                factors.append((site, LocalMatrix.unit(int(j), int(k))))
        factors.append((last, LocalMatrix(tuple(entries))))
        for string, value in local_product(factors, sites).items():
            add_term(total, string, value)
    return total


def pauli_coefficients(matrix: SparseMatrix) -> Terms:
    """A matrix of size 2ⁿ as a sum of Pauli strings.

    The strings with the X mask f have their entries at (r, r ⊕ f), where Z^z·X^f has (−1)^|r ∧ z|. So for
    each f that occurs, the coefficients of all z are the Walsh-Hadamard transform of those entries, over 2ⁿ.
    """
    dim = matrix.shape[0]
    sites = dim.bit_length() - 1
    rows = matrix.row_numbers()
    flips, flip_of_entry = np.unique(rows ^ matrix.indices, return_inverse=True)
    # The transform adds up `dim` entries, and the type of the integers has to hold that.
    parts = integers.holding(matrix.values.parts, integers.bound(matrix.values.parts) * dim)
    require_memory(8 * len(parts) * len(flips) * dim, f"the Pauli strings of a matrix of size {dim}")
    table = np.zeros((len(parts), len(flips), dim), dtype=parts.dtype)
    table[:, flip_of_entry, rows] = parts
    for bit in range(sites):
        # A view, which pairs the indices that differ in this bit. Each pair becomes its sum and difference.
        pairs = table.reshape(-1, 2, 1 << bit)
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    slots, masks = np.nonzero((table != 0).any(axis=0))
    values = Coordinates(matrix.field, table[:, slots, masks], matrix.values.denominator * dim).numbers()
    strings: Terms = {}
    for flip, mask, value in zip(flips[slots].tolist(), masks.tolist(), values):
        string = PauliString(index_mask(flip, sites), index_mask(mask, sites))
        strings[string] = value * POWERS_OF_I[(flip & mask).bit_count() % 4]  # as ZX = i·Y
    return strings


def terms_on(terms: Terms, source: Sites | int, sites: Sites) -> Terms:
    """A sum on the sites `source`, or on that many qubits, as a sum on `sites`. Later sites are left idle.

    The strings stay as they are, so this only checks that they mean the same there.
    """
    if isinstance(source, Sites):
        if source.names != sites.names[: len(source)]:
            raise InputError(f"it is an operator on the sites {source}, and not on {sites}")
        return terms
    if source:
        sites.kind(source - 1)  # which refuses a site past the last
    for string in terms:
        if string.support & ~sites.two_level:
            for site, letter in string.letters():
                if sites.kinds[site].level_count != 2:
                    require_operator(letter, site, sites)
    return terms


def terms_with_cutoff(terms: Terms, source: Sites, sites: Sites) -> Terms:
    """A sum on `source` as one on `sites`, which are the same but for a cut-off on each unbounded site.

    It is put in normal order first. Then each product lowers before it raises, and passes no level above
    those that it joins. So the new matrix is exactly a corner of the infinite one.
    """
    total: Terms = {}
    for string, value in normal_ordered(terms, set(source.unbounded)).items():
        # A site that is left with two levels has Pauli matrices in place of words.
        kept = []
        letters: list[tuple[int, Letter]] = []
        for site, word in words_of(string):
            if sites.kinds[site].levels == 2:
                letters += [(site, letter) for letter in word]
            else:
                kept.append((site, word))
        rest = SiteString(string.x, string.z, tuple(kept)) if kept else PauliString(string.x, string.z)
        for product, coefficient in multiply({rest: value}, local_product(letters, sites)).items():
            add_term(total, product, coefficient)
    return total


def is_odd(terms: Terms, sites: Sites) -> bool:
    """Whether some term has an odd number of fermions' operators. Each of those flips its own site."""
    return any((string.x & sites.fermions).bit_count() % 2 for string in terms)
