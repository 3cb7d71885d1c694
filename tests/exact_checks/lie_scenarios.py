"""Lie algebras and symmetries whose searches go wrong. Each returns what was found, and what is right."""

from types import SimpleNamespace

import numpy as np
from mishaps import GAUSSIAN_PRIME, PRIME, REFUSED, exact, or_refused, path, spoil

import exactred as er
from exactred._methods.explaining import block_spectra, commutant_bases, shared_eigenvalues
from exactred._methods.lie import matrix_commutators, simple_ideals
from exactred._methods.symmetries import conserved_sums, flips

X = path([1])
Z = np.diag([1, -1])


def strings_that_the_first_prime_never_reaches(patch):
    """Three strings in a row generate so(4). The search modulo the prime sees the first alone."""
    model = er.Model(["Z0", f"{PRIME} X0 X1", f"{PRIME} Z1"])
    return er.lie_algebra(model, method="sums").dim, 6


def _blocks_or_closure(model):
    try:
        return er.lie_algebra(model, method="blocks")
    except er.InputError:
        return er.lie_algebra(model, method="closure")


def an_irreducible_algebra_that_is_not_full(patch):
    """A spin 1 is one block of size 3, and its algebra is su(2)."""
    return _blocks_or_closure(er.Model(["Sx0", "Sz0"], sites=["spin-1"])).dim, 3


def a_block_that_falls_apart_at_the_first_prime(patch):
    """Modulo the prime the spin 1 is diagonal, and blocks of size 1 have no gaps to compare."""
    return _blocks_or_closure(er.Model(["Sz0", f"{PRIME} Sx0"], sites=["spin-1"])).dim, 3


def generators_without_traces(patch):
    """X and Z generate su(2), with no phase."""
    return er.lie_algebra(er.Model([X, Z]), method="blocks").dim, 3


def commutators_that_are_dependent_at_the_first_prime(patch):
    """The identity in the second generator gives u(2), but the first prime does not see it."""
    model = er.Model([Z, X + PRIME * np.eye(2, dtype=int)])
    return len(er.lie_algebra(model, method="blocks").words), 4


def generators_that_give_a_subalgebra_at_the_first_prime(patch):
    """Modulo the prime they generate so(5), under which su(5) splits into 10 + 14, like so(5) ⊕ g2."""
    hops = []
    for site in range(4):
        hop = np.zeros((6, 6), dtype=complex)
        hop[site, site + 1] = 1j
        hops.append(hop + hop.conj().T)
    hops[0] += GAUSSIAN_PRIME * np.diag([1, -1, 0, 0, 0, 0])
    return er.lie_algebra(er.Model(hops)).type, "su(5)"


def an_ideal_that_is_central_at_the_first_prime(patch):
    """The MeatAxe's result loses one of the two ideals, which then passes for part of the centre."""
    spoil(
        patch, simple_ideals, "decompose_modulo", lambda found: type(found)(found.components[1:], found.probe)
    )
    model = er.Model(["Z0", "X0", "Z1", "X1"])
    return er.lie_algebra(model, method="closure").summands, [("su", 2, 2)]


def two_simple_algebras_of_one_dimension(patch):
    """so(7) and sp(3) both have 21 dimensions. An odd power of Sz keeps the form of a spin 5/2."""
    model = er.Model(["Sx0", "Sz0", "Sz0^3"], sites=["spin-5/2"])
    return er.lie_algebra(model).type, "sp(3)"


def an_ideal_with_a_wrong_name(patch):
    spoil(patch, simple_ideals, "_name", lambda name: type(name)("su", 3))
    model = er.Model(["Z0", "X0", "Z1"])
    return or_refused(lambda: er.lie_algebra(model, method="closure").type, "do not add up"), REFUSED


def a_basis_that_is_dependent_at_the_first_prime(patch):
    columns = er.SparseMatrix.from_dense(exact([[1, 1], [0, PRIME]]))
    return len(matrix_commutators._determining_rows(columns)), 2


def symmetries_that_are_dependent_at_the_first_prime(patch):
    members = [er.SparseMatrix.from_dense(exact([[1, 0], [0, corner]])) for corner in (1, 1 + PRIME)]
    return commutant_bases._independent(members, [0, 3]), [0, 1]


def a_wrong_solution_for_a_conserved_sum(patch):
    """One weight of the total Sz is doubled."""

    def doubled(solutions):
        first = min(solutions[0])
        return [solutions[0] | {first: 2 * solutions[0][first]}]

    spoil(patch, conserved_sums, "real_kernel", doubled)
    return or_refused(lambda: er.symmetries(er.models.xxz(3)).conserved, "does not commute"), REFUSED


def a_wrong_solution_for_a_flip(patch):
    spoil(patch, flips, "dependencies", lambda solutions: [1])
    return or_refused(lambda: er.symmetries(er.models.ising(3)).conserved, "changes the sign"), REFUSED


def _labels_of_two_levels(energies, charges):
    """Two blocks of size 1, and the values that a diagonal symmetry takes on each."""
    blocks = [
        SimpleNamespace(factor=er.Polynomial([er.number(-energy), er.number(1)])) for energy in energies
    ]
    separator = er.SparseMatrix.diagonal(np.array(energies))
    symmetry = block_spectra.Spectral(
        er.SparseMatrix.diagonal(np.array(charges)), list(map(er.number, charges))
    )
    return block_spectra.values_on_blocks(separator, blocks, symmetry), [{0}, {1}]


def blocks_that_meet_at_the_first_prime(patch):
    return _labels_of_two_levels([1, 1 + PRIME], [1, 2])


def quantum_numbers_that_meet_at_the_first_prime(patch):
    return _labels_of_two_levels([1, 2], [1, 1 + PRIME])


def a_familiar_sum_that_is_not_conserved(patch):
    """The total Sz is the first sum that is tried. Here only the staggered Sz is conserved."""
    found = er.symmetries(er.Model(["X0 X1 - Y0 Y1", "Z0"]))
    return [name for name in found.conserved if name.endswith("Sz")], ["staggered Sz"]


def a_total_spin_that_the_state_has_but_the_model_does_not_keep(patch):
    return "S" in er.orbit(er.models.xxz(3), "000").labels(), False


def a_floating_phase_that_is_wrong(patch):
    """The translation keeps the state, so its momentum is 0."""
    patch.setattr(shared_eigenvalues, "cmath", SimpleNamespace(phase=lambda value: np.pi))
    orbit = er.orbit(er.models.ising(4), "+")
    return or_refused(orbit.labels, ""), REFUSED


def a_form_that_only_a_dependent_string_breaks(patch):
    """Y0 Y1 Y2 is a form of the single letters. With X0 X1 the algebra is su(4) ⊕ su(2), which has none."""
    model = er.Model(["X0", "Z0", "X1", "Z1", "X2", "Z2", "X0 X1"])
    return er.lie_algebra(model).obstruction.kind, "subalgebra"


def spins_that_time_reversal_does_not_suit(patch):
    """Each spin 1 has all of su(3), which preserves no form."""
    model = er.Model(["Sx0", "Sz0 + Sz0^2", "Sx1", "Sz1 + Sz1^2"], sites=["spin-1"] * 2)
    return er.lie_algebra(model).obstruction.kind, "subalgebra"
