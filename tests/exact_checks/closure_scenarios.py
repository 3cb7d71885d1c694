"""Closures and frames whose searches go wrong. Each scenario returns what was found, and what is right."""

import math

import igraph
import numpy as np
from mishaps import PRIME, PRIMES, REFUSED, STAR, exact, first_site, or_refused, path, spoil

import exactred as er
from exactred._arithmetic.matrices import ExactMatrix, hstack
from exactred._arithmetic.sparse import SparseMatrix
from exactred._closure import (
    candidates,
    closure,
    lower_bound,
    lumping,
    multimodular,
    proportions,
    single_maps,
    subspace,
)
from exactred._frames import lattice_frames
from exactred._groups import automorphisms
from exactred._methods.orbits import waiting_spaces
from exactred._numbers.primes import primes


def _path_orbit(couplings):
    """The orbit of one end of a path is the whole path."""
    size = len(couplings) + 1
    return er.orbit(er.Model([path(couplings, list(range(size)))]), first_site(size)).dim, size


def a_lift_that_is_invariant_but_misses_the_state(patch):
    """The first prime takes the amplitude PRIME + 2 for 2."""
    found = er.orbit(er.Model([np.diag([1, 1, 2])]), [1, PRIME + 2, 1])
    return found.basis().tolist(), [[1, 0], [PRIME + 2, 0], [0, 1]]


def a_coupling_that_vanishes_at_the_first_prime(patch):
    return _path_orbit([1, PRIME])


def the_same_with_few_equations(patch):
    """So many vectors and so few equations that the map is applied to the equations."""
    return _path_orbit([1] * 40 + [PRIME])


def a_spoiled_lift_of_a_large_basis(patch):
    """The state (1, 0, 0) is still in the spoiled space, so only the test of invariance can notice."""

    def off_by_the_prime(guess):
        guess.parts[0, -1, -1] += PRIME
        return guess

    patch.setattr(subspace, "_LARGE", 0)
    spoil(patch, multimodular, "reconstruct", off_by_the_prime)
    return er.orbit(er.Model([STAR]), first_site(3)).basis().tolist(), [[1, 0], [0, 1], [0, 2]]


def a_large_basis_and_a_coupling_that_many_primes_divide(patch):
    """The residual is past 2⁵³, so it is tested modulo primes, of which the first five see nothing."""
    patch.setattr(subspace, "_LARGE", 0)
    matrix = np.zeros((4, 4), dtype=object)
    matrix[:3, :3] = STAR.tolist()
    matrix[2, 3] = matrix[3, 2] = math.prod(PRIMES[:5])
    return er.orbit(er.Model([matrix]), first_site(4)).dim, 4


def a_residual_that_doubles_round_away(patch):
    """The map takes (1, 1, 2) to (a, a, 2a + PRIME), and a is so large that a double loses the PRIME."""
    patch.setattr(subspace, "_LARGE", 0)
    large = 2**100
    matrix = er.SparseMatrix.from_dense(exact([[large, 0, 0], [0, large, 0], [PRIME, 0, large]]))
    return closure.close([matrix], exact([[1], [3], [2]])).dim, 2


def coordinates_that_are_forced_only_at_the_first_prime(patch):
    """Modulo the prime the image of site 0 is site 1 alone. Exactly, it is one vector on sites 1 and 2."""
    patch.setattr(lower_bound, "_FEWEST_FORCED", 0)
    patch.setattr(lower_bound, "_SPARSE", 0)
    star = np.array([[0, 1, PRIME], [1, 0, 0], [PRIME, 0, 0]])
    return er.orbit(er.Model([star]), first_site(3)).dim, 2


def a_state_whose_rational_components_reach_further(patch):
    """A multiple of the identity moves nothing, but the state's three components span three dimensions."""
    state = [1, "2^(1/3)", "4^(1/3)", 1]
    return er.orbit(er.Model([np.diag([1, 1, 1, 2])]), state).dim, 2


def a_padic_solution_on_the_wrong_pivots(patch):
    """The first prime misses the first pivot. A basis on its pivots is right, but is no echelon form."""
    patch.setattr(closure, "has_small_complement", lambda *arguments: True)
    patch.setattr(closure, "_SHORT_LIFT", 0)
    found = er.orbit(er.Model([np.diag([1, 1, 2])]), [PRIME, 1, 1])
    return found.basis()[0, 0], 1


def a_spoiled_lift_of_determinants(patch):
    """The start stays in the spoiled space, since its entry at the second pivot is 0."""

    def off_by_one(guess):
        numerators, scale = guess
        return numerators + exact([[0], [1]]), scale

    patch.setattr(closure, "_SHORT_LIFT", 0)
    spoil(patch, candidates, "_by_cramers_rule", off_by_one)
    star = er.SparseMatrix.from_dense(exact([[0, 0, 0], ["sqrt(2) + 1", 0, 0], ["sqrt(3)", 0, 0]]))
    found = closure.close([star], exact([[1], [0], [0]]))
    return found.contains(exact([[0], ["sqrt(2) + 1"], ["sqrt(3)"]])), True


def words_that_are_dependent_at_the_first_prime(patch):
    return len(er.orbit(er.Model([path([1, PRIME], [0, 1, 2])]), first_site(3)).words), 3


def a_recurrence_that_is_shorter_than_the_space(patch):
    for threshold in ("_FEWEST_FORCED", "_SPARSE", "_NARROWEST_PROBED", "_FORCED_SHARE"):
        patch.setattr(lower_bound, threshold, 0)
    return er.orbit(er.Model([STAR]), first_site(3)).dim, 2


def _lump_everything(patch):
    """As if every coordinate had got the same hash."""

    def one_class(partition):
        size = len(partition.labels)
        return lumping.Partition(np.zeros(size, dtype=int), np.ones(size, dtype=np.int8), np.array([0]))

    spoil(patch, lumping, "_partition_by", one_class)


def a_lumping_that_the_state_breaks(patch):
    """All rows have the same sum, so the maps do preserve the one class."""
    _lump_everything(patch)
    return er.orbit(er.Model(["X0"]), [1, 2]).dim, 2


def a_lumping_that_a_map_breaks(patch):
    _lump_everything(patch)
    return er.orbit(er.models.ising(4), "+").dim, 4


def a_lumping_that_a_large_map_breaks(patch):
    _lump_everything(patch)
    return er.orbit(er.models.ising(9), "+").dim, 16


def _propose(patch, images):
    """Make the graph library propose a permutation of the sites."""
    patch.setattr(igraph.Graph, "automorphism_group", lambda graph, color: [images])
    patch.setattr(igraph.Graph, "count_automorphisms", lambda graph, color: 2)
    patch.setattr(automorphisms, "_twins", lambda colours, terms: [0, 1, 2])


def a_proposed_permutation_that_moves_a_term(patch):
    _propose(patch, [1, 0, 2])
    model = er.models.ising(3, periodic=False)
    return or_refused(lambda: list(map(tuple, er.symmetries(model).permutations)), "no symmetry"), REFUSED


def a_proposed_permutation_that_moves_the_state(patch):
    """Each swap keeps the operators. Only that of sites 0 and 1 keeps the state's factors."""
    _propose(patch, [0, 2, 1])
    operators = [er.pauli("X0 + X1 + X2")]
    return or_refused(
        lambda: lattice_frames.pauli_site_group(operators, "aab").generators, "no symmetry"
    ), REFUSED


def a_symmetry_of_the_model_that_moves_a_listed_state(patch):
    """Too few amplitudes are sampled to show it. The assertion that would stop the run later is lifted."""

    def columns_that_fit(frame, problem):
        return hstack([column for column in map(frame.coordinates, problem.states) if column is not None])

    patch.setattr(waiting_spaces, "start_columns", columns_that_fit)
    patch.setattr(lattice_frames, "_FEW_STATES", 0)
    patch.setattr(lattice_frames, "_SAMPLE", 1)
    states = [1] * 16, [1, 2] + [1] * 14
    model = er.models.ising(4)
    return er.orbit(model, *states).dim, er.orbit(model, *states, method="direct").dim


def a_permutation_of_fermions_that_changes_the_sign_of_a_term(patch):
    """One bond has the other sign, so a translation keeps the terms only up to their signs."""
    patch.setattr(lattice_frames, "_FEW_STATES", 1)
    hops = [f"(cdag{site} c{(site + 1) % 6} + cdag{(site + 1) % 6} c{site})" for site in range(6)]
    model = er.Model([" + ".join(hops[1:]) + " - " + hops[0]], sites="fermion*6")
    return er.orbit(model, "101010").dim, er.orbit(model, "101010", method="direct").dim


def a_single_map_whose_recurrence_is_short_at_the_first_prime(patch):
    """The last link of the chain vanishes there."""
    for name in ("_FEWEST_CLASSES", "_SPARSE", "_FORCED_SHARE"):
        patch.setattr(single_maps, name, 0)
    links = np.diag([1, 2, 3, 4, next(primes())], 1)
    return er.orbit(er.Model([links + links.T]), [1, 0, 0, 0, 0, 0]).dim, 6


def _proportional_dim(matrix, starts):
    maps = [SparseMatrix.from_dense(ExactMatrix.whole(np.array(matrix)))]
    found = proportions.proportional_closure(closure.Closure.whole(maps, ExactMatrix.whole(np.array(starts))))
    return None if found is None else len(found.leaders)


def a_closure_with_an_equation_in_three_coordinates(patch):
    """The third coordinate is the sum of the others, and no two are proportional."""
    return _proportional_dim([[1, 0, 0], [0, 2, 0], [1, 2, 0]], [[1], [1], [2]]), None


def a_second_start_with_other_proportions(patch):
    return _proportional_dim([[1, 0], [0, 1]], [[1, 1], [2, 3]]), None


def proportions_that_a_map_breaks(patch):
    """The recurrence is short at the first prime, and the guess is wrong."""
    start = ExactMatrix.whole(np.array([[1], [2]]))
    patch.setattr(proportions, "_spread_vectors", lambda classes: (start, start))
    return _proportional_dim([[1, 0], [0, 1 + next(primes())]], [[1], [2]]), None


def sites_that_look_alike_but_decay_at_other_rates(patch):
    """Z0 and Z1 decay at different rates, so the space holds each, and the identity."""
    system = er.Lindbladian(None, {"g": ["Sm0", "2 Sm1"]})
    return er.observables(system, "Z0 + Z1").dim, 3


def sites_that_only_the_state_tells_apart(patch):
    """|10⟩⟨10| decays into one other state, and the mean of |10⟩⟨10| and |01⟩⟨01| is not in that space."""
    system = er.Lindbladian(None, {"g": ["Sm0", "Sm1"]})
    basis = er.orbit(system, "01").basis()
    return any(member.to_numpy()[2, 2] for member in basis), False
