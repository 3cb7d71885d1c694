"""Block decompositions whose searches go wrong. Each scenario returns what was found, and what is right."""

import numpy as np
from mishaps import PRIME, STAR, exact, path, spoil
from oracles import shapes
from scipy.linalg import block_diag

import exactred as er
from exactred._arithmetic import modular
from exactred._closure import multimodular
from exactred._methods.blocks import (
    block_decomposition,
    block_subspaces,
    central_element,
    colour_refinement,
    commuting_blocks,
    intertwiners,
    meataxe,
    norton_criterion,
    sector_search,
    spin_sectors,
)

X = np.array([[0, 1], [1, 0]])
Y = np.array([[0, -1j], [1j, 0]])


def _shapes(matrices, method):
    return shapes(er.decompose(er.Model(matrices), method=method))


def _zeros(array):
    return 0 * array


# The MeatAxe, modulo one prime: the lower bound.


def _maps(*matrices):
    return [modular.ModularMap(np.array(matrix, dtype=float), PRIME) for matrix in matrices]


def _is_called_simple(matrices, seeds, covectors):
    """Norton's test for the kernel of the first matrix, on modules that are not simple, or not alike."""
    generators = _maps(*matrices)
    transposes = [generator.transposed() for generator in generators]
    candidate = norton_criterion.NortonCandidate([0, 1], np.array(seeds, float), np.array(covectors, float))
    bases = norton_criterion.by_spinning(candidate, generators, transposes)
    return norton_criterion.prove_simple([bases], [], generators[0], generators) is not None, False


def a_kernel_that_meets_two_simple_modules(patch):
    return _is_called_simple([np.zeros((2, 2)), np.diag([1, 2])], [[1, 1]], [[1, 1]])


def two_modules_that_pass_for_copies(patch):
    return _is_called_simple([np.zeros((2, 2)), np.diag([1, 2])], np.eye(2), np.eye(2))


def a_module_that_its_seed_generates_but_that_has_a_submodule(patch):
    generators = _maps(np.diag([0, 1]), [[0, 0], [1, 0]])
    candidate = norton_criterion.NortonCandidate([0, 1], np.eye(1, 2), np.eye(1, 2))
    proposed = norton_criterion.by_powers([candidate], [2], *generators)
    return norton_criterion.prove_simple(proposed, [], generators[0], generators) is not None, False


def vectors_that_are_not_in_the_kernel(patch):
    return _is_called_simple([np.diag([0, 1])], [[1, 1]], [[1, 1]])


def copies_of_one_module_that_are_found_apart(patch):
    """The identity generates one dimension, and no search may claim more."""

    def first_copy(candidates):
        return [one._replace(seeds=one.seeds[:1], covectors=one.covectors[:1]) for one in candidates]

    spoil(patch, meataxe._Round, "candidates", first_copy)
    found = meataxe.decompose_modulo(_maps(np.eye(2)))
    return found is not None and found.algebra_dim > 1, False


# Exact intertwiners: the upper bound.


def a_block_that_splits_at_the_first_prime(patch):
    return _shapes([np.diag([0, 1, 2]), path([1, PRIME])], "blocks"), [(3, 1)]


def the_same_with_a_lift_that_commutes_for_another_reason(patch):
    spoil(patch, multimodular, "reconstruct", lambda guess: guess.like(_zeros(guess.parts)))
    return a_block_that_splits_at_the_first_prime(patch)


def the_same_with_a_symmetry_that_is_drawn_as_zero(patch):
    spoil(patch, intertwiners, "random_matrix", _zeros)
    return a_block_that_splits_at_the_first_prime(patch)


def sectors_that_agree_at_the_first_prime_and_a_link_that_is_drawn_as_zero(patch):
    spoil(patch, intertwiners, "random_matrix", _zeros)
    return _shapes([np.diag([0, 1, 0, 1]), block_diag(X, (1 + PRIME) * X)], "sectors"), [(2, 1), (2, 1)]


# Sectors.


def components_that_get_the_same_colours(patch):
    spoil(patch, colour_refinement.ColourRefiner, "path", lambda colourings: [])
    return _shapes([np.diag([0, 1, 0, 1]), block_diag(X, 2 * X)], "sectors"), [(2, 1), (2, 1)]


def a_reflection_that_is_no_symmetry(patch):
    symmetric = er.SparseMatrix.from_dense(exact(path([1, 1], [0, 1, 0]).tolist()))
    patch.setattr(sector_search, "_SMALLEST_SPLIT", 2)
    spoil(patch, sector_search, "signed_group", lambda group: colour_refinement.signed_group([symmetric]))
    return _shapes([np.diag([0, 1, 0]), path([1, 1], [0, 0, 1])], "sectors"), [(3, 1)]


def a_seed_that_does_not_generate_its_sector(patch):
    return _shapes([np.diag([0, 1, 1]), STAR], "sectors"), [(1, 1), (2, 1)]


def two_sectors_that_are_one_block_in_other_phases(patch):
    return _shapes([np.diag([0, 1, 0, 1]), block_diag(X, Y)], "sectors"), [(2, 2)]


def a_sector_whose_block_occurs_inside_another(patch):
    """In a rotated basis the first sector is 5·X, and one state that is left alone."""
    star = np.array([[0, 3, 4], [3, 0, 0], [4, 0, 0]])
    return _shapes([np.diag([0, 1, 1, 0, 1]), block_diag(star, 5 * X)], "sectors"), [(1, 1), (2, 2)]


# Total spin.

BONDS = [f"X{k} X{k + 1} + Y{k} Y{k + 1} + Z{k} Z{k + 1}" for k in range(3)]


def a_term_that_keeps_sz_but_not_the_total_spin(patch):
    """It joins the spins 0, 1 and 2 that have one parity under the flip of all sites."""
    patch.setattr(sector_search, "likely_spins", lambda levels, maps: range(4))
    terms = [*BONDS, "Z0 Z1"]
    return _shapes(terms, "sectors"), _shapes(terms, "blocks")


def a_term_that_does_not_commute_with_the_total_spin(patch):
    patch.setattr(sector_search, "likely_spins", lambda levels, maps: range(4))
    patch.setattr(sector_search, "_SPIN_OVERHEAD", -1e9)
    terms = [*BONDS, "Z0"]
    return _shapes(terms, "sectors"), _shapes(terms, "blocks")


def top_states_that_are_rounded_wrongly(patch):
    spoil(patch, spin_sectors.SpinRotations, "top_states", lambda found: (found[0] * 0, found[1]))
    return _shapes(BONDS, "sectors"), [(1, 5), (2, 1), (3, 3)]


# Commuting generators.


def generators_that_commute_on_the_probe(patch):
    spoil(patch, commuting_blocks, "small_integers", _zeros)
    return _shapes([X, np.diag([0, 1])], "blocks"), [(2, 1)]


def a_generator_that_is_central_on_the_probe(patch):
    """The sum of the two would pass for a symmetry of both."""
    spoil(patch, commuting_blocks, "small_integers", _zeros)
    maps = er.Model([X, np.diag([0, 1])])._scaled.matrices()
    return commuting_blocks.central_combination(maps) is None, True


def wrong_multiplicities(patch):
    spoil(patch, commuting_blocks, "multiplicities", lambda counts: [2, 2])
    return _shapes([np.ones((4, 4), dtype=int)], "blocks"), [(1, 1), (1, 3)]


def a_start_that_misses_an_eigenvalue(patch):
    spoil(
        patch,
        commuting_blocks,
        "minimal_polynomial",
        lambda minimal: er.Polynomial([er.number(0), er.number(1)]),
    )
    spoil(patch, commuting_blocks, "multiplicities", lambda counts: [3])
    return _shapes([np.ones((3, 3), dtype=int)], "blocks"), [(1, 1), (1, 2)]


def a_combination_that_does_not_separate(patch):
    """The first draw is the probe, and the second gives the second generator the weight 0."""
    spoil(patch, commuting_blocks, "small_integers", _zeros, times=2)
    return _shapes(["X0", "X1"], "blocks"), [(1, 1)] * 4


def the_same_with_a_denominator_that_is_zero(patch):
    spoil(patch, commuting_blocks, "krylov_vectors", lambda powers: list(map(_zeros, powers)))
    return a_combination_that_does_not_separate(patch)


def eigenvalues_that_meet_at_the_first_prime(patch):
    matrix = exact(np.diag([1, 1, 1 + PRIME]).tolist())
    factors = [er.Polynomial([er.number(-root), er.number(1)]) for root in (1, 1 + PRIME)]
    return block_decomposition.multiplicities(matrix, factors, matrix.field), [2, 1]


# Projectors, subspaces and the commutant's basis.


def a_spoiled_lift_of_the_central_element(patch):
    """The centre is diagonal. The spoiled element has the same residues and the same eigenvalues."""

    def joining_the_blocks(guess):
        guess.parts[0, 0, 2] += PRIME
        return guess

    terms = list(er.Model([np.diag([0, 1, 2]), path([1, 0])]).terms.values())
    proved = intertwiners.prove_unsplit(terms)
    spoil(patch, multimodular, "reconstruct", joining_the_blocks)
    centre = central_element.separate(proved, terms[0].field)
    return centre.matrices[0].is_diagonal, True


def a_central_element_with_one_value_on_two_sectors(patch):
    matrices = [block_diag(X, 2 * X), block_diag(X + np.diag([1, 0]), X + np.diag([2, 0]))]
    structure = er.decompose(er.Model(matrices), method="sectors")
    spoil(patch, central_element, "random_matrix", _zeros, times=2)
    return len(structure.families), 2


def starts_that_miss_a_copy_of_their_block(patch):
    """The block has three copies of size 2, so it takes two starts. At first they are the same."""
    structure = er.decompose(
        er.Model([np.kron(np.eye(3, dtype=int), term) for term in (X, np.diag([0, 1]))]), method="blocks"
    )
    spoil(patch, block_subspaces, "hstack", lambda starts: starts.columns([0] * starts.shape[1]), times=3)
    return [projector.rank() for projector in structure.projectors()], [6]


def a_random_vector_that_generates_two_copies(patch):
    structure = er.decompose(er.Model(["X0 I1", "Z0"]), method="blocks")
    return structure.irreducible_subspace(0).shape[1], 2


def a_lift_of_part_of_the_commutant(patch):
    spoil(patch, multimodular, "reconstruct", lambda guess: guess.like(guess.parts[:, :, :1]))
    return len(block_subspaces.commutant_matrices(er.Model([np.diag([0, 1, 2]), path([1, 0])]), 2)), 2


def a_spoiled_lift_of_the_commutant(patch):
    def off_by_the_prime(guess):
        guess.parts[0, 4, 0] += PRIME
        return guess

    spoil(patch, multimodular, "reconstruct", off_by_the_prime)
    basis = block_subspaces.commutant_matrices(er.Model([np.diag([0, 1, 2]), path([1, 0])]), 2)
    return [matrix.diagonal() for matrix in basis], [[1, 1, 0], [0, 0, 1]]
