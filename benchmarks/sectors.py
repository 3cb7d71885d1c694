"""The largest algebras and blocks: found, and found, written and checked. The sites are shuffled."""

import math
import random

import numpy as np
from scipy.sparse.csgraph import connected_components

import exactred as er


def _model(name, n):
    places = random.Random(n).sample(range(n), n)

    def field(letter):
        return " + ".join(f"{letter}{site}" for site in range(n))

    def bonds(letters, count):
        pairs = ((places[k], places[(k + 1) % n]) for k in range(count))
        return " + ".join(f"{each}{a} {each}{b}" for a, b in pairs for each in letters)

    if name == "dipole chain":
        triples = zip(places, places[1:], places[2:])
        moves = [f"Sp{a} Sm{b}^2 Sp{c} + Sm{a} Sp{b}^2 Sm{c}" for a, b, c in triples]
        return er.Model(moves + [f"Sz{site}" for site in range(n)], sites=f"spin-1*{n}")
    terms = {
        "mixed-field chain": [bonds("Z", n - 1), field("X"), field("Z")],
        "Ising ring": [field("X"), bonds("Z", n)],
        "Heisenberg chain": [bonds("XYZ", n - 1)],
    }
    return er.Model(terms[name])


def _reflection_sectors(n):
    return [(2**n + sign * 2 ** ((n + 1) // 2)) // 2 for sign in (1, -1)]


def _algebra_dim(name, n):
    if name == "Ising ring":
        # For odd n and each parity, each of (n − 1)/2 pairs of momenta is a two-level system, or is frozen.
        return 2 * (2**2 + 1) ** (n // 2) if n % 2 else None
    if name == "Heisenberg chain":
        return math.comb(n, n // 2)  # an energy for each multiplet
    return sum(size**2 for size in _reflection_sectors(n))


def algebra_found(name, n):
    return lambda: er.algebra(_model(name, n)).dim, _algebra_dim(name, n)


def algebra_checked(name, n):
    """Found, written, checked by `er.verify`, and tied to the model."""

    def run():
        model = _model(name, n)
        found = er.algebra(model)
        verdict = er.verify(found.certificate(), model)
        return found.dim if verdict.valid else str(verdict)

    return run, _algebra_dim(name, n)


def mixed_field_blocks(n):
    def run():
        return [block.size for block in er.decompose(_model("mixed-field chain", n)).blocks]

    return run, _reflection_sectors(n)


_DIPOLE = {8: [1969, 35], 12: [66921, 462]}  # the number of blocks, and the size of the largest


def dipole_blocks(n):
    def run():
        found = er.decompose(_model("dipole chain", n))
        return [found.centre_dim, found.blocks[0].size]

    return run, _DIPOLE.get(n)


def scipy_components(n):
    """The components alone, of a floating matrix built beforehand. They are not shown to be blocks."""
    matrix = sum(abs(term.to_scipy()) for term in _model("dipole chain", n).terms.values())

    def run():
        count, labels = connected_components(matrix, directed=False)
        return [count, int(np.bincount(labels).max())]

    return run, _DIPOLE.get(n)


def _exchange(a, b):
    return " + ".join(f"S{axis}{a} S{axis}{b}" for axis in "xyz")


def ring_in_a_field(n, spin):
    """The number of joint eigenspaces of a Heisenberg ring and its magnetisation."""
    places = random.Random(n).sample(range(n), n)
    ring = " + ".join(_exchange(places[k - 1], places[k]) for k in range(n))
    field = " + ".join(f"Sz{site}" for site in range(n))

    def run():
        return er.decompose(er.Model([ring, field], sites=f"spin-{spin}*{n}")).centre_dim

    return run, {(10, "1/2"): 557, (4, "3/2"): 117}.get((n, spin))


def heisenberg_bonds(n):
    """With a term for each bond, the blocks are the permutations' representations with two rows."""
    places = random.Random(n).sample(range(n), n)
    bonds = [_exchange(places[k - 1], places[k]) for k in range(1, n)]

    def run():
        return sorted(block.size for block in er.decompose(er.Model(bonds, sites=f"qubit*{n}")).blocks)

    return run, sorted(math.comb(n, k) * (n + 1 - 2 * k) // (n + 1 - k) for k in range(n // 2 + 1))


def bonds_in_a_field(n):
    """The field tells the 2S + 1 copies of each of those blocks apart."""
    places = random.Random(n).sample(range(n), n)
    terms = [_exchange(places[k - 1], places[k]) for k in range(1, n)]
    terms.append(" + ".join(f"Sz{site}" for site in range(n)))
    return lambda: er.decompose(er.Model(terms, sites=f"qubit*{n}")).centre_dim, (n + 2) ** 2 // 4


def chain_with_a_phonon(n, levels):
    """A boson modulates the first bond, so there is a block for each total spin."""
    places = random.Random(n).sample(range(n), n)
    bonds = [_exchange(places[k - 1], places[k]) for k in range(1, n)]
    terms = [" + ".join(bonds), f"(a{n} + adag{n}) ({bonds[0]})", f"n{n}"]
    return lambda: er.decompose(er.Model(terms, sites=f"qubit*{n},boson-{levels}")).centre_dim, n // 2 + 1


def two_spin_symmetries(spin):
    """All maps within each total spin are conserved."""

    def run():
        return er.symmetries(er.models.heisenberg(2, spin=spin), 2).explained_dim

    return run, sum((2 * total + 1) ** 2 for total in range(2 * spin + 1))


def ring_commutant_basis(n):
    def run():
        return len(er.commutant(er.models.heisenberg(n, periodic=True)).basis())

    return run, {5: 200}.get(n)


SUITE = [
    (ring_in_a_field, 10, "1/2"),
    (ring_in_a_field, 4, "3/2"),
    (heisenberg_bonds, 14),
    (bonds_in_a_field, 12),
    (chain_with_a_phonon, 10, 4),
    (two_spin_symmetries, 3),
    (ring_commutant_basis, 5),
    (algebra_checked, "Ising ring", 13),
    (algebra_checked, "mixed-field chain", 18),
    (mixed_field_blocks, 16),
    (algebra_found, "Ising ring", 13),
    (dipole_blocks, 12),
    (scipy_components, 12),
    (algebra_found, "Heisenberg chain", 12),
]
