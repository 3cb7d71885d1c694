"""Numbers and spectra that mislead a prime or a ball. Each returns what was found, and what is right."""

from fractions import Fraction

import numpy as np
import sympy as sp
from mishaps import GAUSSIAN_PRIME, PRIME, STAR, exact, first_site, path, spoil

import exactred as er
from exactred._arithmetic import differences, inertia, modular
from exactred._methods import krylov
from exactred._methods.spectra import energy_levels
from exactred._numbers import primes, roots

TINY = Fraction(1, 10**100)  # far below the precision at which any search starts


def _polynomial(*coefficients):
    return er.Polynomial([er.number(value) for value in coefficients])


def _spectrum(*energies):
    """The sampling of a state that sees exactly these energies."""
    return er.sampling(er.Model([sp.diag(*energies)]), [1] * len(energies), [1])


def a_sum_past_a_machine_word(patch):
    matrix = exact([[2**61 + 1]])
    return (matrix + matrix + matrix + matrix + matrix)[0, 0], 5 * (2**61 + 1)


def a_product_past_a_double(patch):
    matrix = exact([[2**30 + 1]])
    return (matrix @ matrix)[0, 0], (2**30 + 1) ** 2


def a_long_sum_of_residues(patch):
    residue = PRIME // 2
    row = np.full((1, 100_001), float(residue))
    return modular.multiply(row, row.T, PRIME)[0, 0] % PRIME, 100_001 * residue**2 % PRIME


def a_field_in_which_the_first_prime_ramifies(patch):
    """There the field's polynomial has a repeated root, and the place need not extend to its integers."""
    return next(primes.places(er.number(f"sqrt({PRIME})").field)).prime == PRIME, False


def a_number_too_near_zero_for_the_first_ball(patch):
    """√2 − 1 is positive, and its powers are differences of long integers."""
    return [er.number(f"(sqrt(2) - 1)^{power}").sign() for power in (200, 201)], [1, 1]


def a_common_factor_that_vanishes_at_the_first_prime(patch):
    """Both polynomials are multiples of prime·x + 1."""
    prime = GAUSSIAN_PRIME
    first = _polynomial("i", f"1 + {prime}*i", prime)
    second = _polynomial(2, 1 + 2 * prime, prime)
    return first.gcd(second).degree, 1


def a_norm_with_a_repeated_factor(patch):
    """The norm of x² − 2 from ℚ(√2) is its square, which hides both factors."""
    return len(_polynomial(-2, 0, 1).factors(er.number("sqrt(2)").field)), 2


def a_root_very_near_its_conjugate(patch):
    """The norm has the roots 1 ± √2·TINY, and only one is a root of the polynomial."""
    return len(_polynomial(f"-1 - sqrt(2)*{TINY}", 1).roots()), 1


def eigenvalues_too_close_for_the_first_balls(patch):
    energies = [sp.sqrt(2), sp.sqrt(2) + TINY, sp.sqrt(2) - TINY]
    found = [value.exact() for value in _spectrum(*energies).eigenvalues]
    return found, [er.number(energies[index]) for index in (2, 0, 1)]


def a_minimal_polynomial_that_is_short_at_the_first_prime(patch):
    """Every guess has the degree that the prime suggests, and none kills the state."""
    spoil(patch, krylov, "_candidate", lambda guess: _polynomial(-1, 0, 1))
    return er.sampling(er.Model([path([1, PRIME])]), first_site(3), [1]).dim, 3


def a_multiple_of_the_minimal_polynomial(patch):
    """x·(x² − 5) kills the state too."""
    spoil(patch, krylov, "_candidate", lambda guess: _polynomial(0, -5, 0, 1))
    return er.sampling(er.Model([STAR]), first_site(3), [1]).dim, 2


def cyclic_subspaces_that_meet_at_the_first_prime(patch):
    """At the two points the state goes to site 1, and to site 1 plus PRIME times site 2."""
    first, second = path([1, 0]), np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]])
    return er.cyclic_sum(er.Model([first, second]), first_site(3), [[1, 0], [1, PRIME]]).dim, 3


def a_search_for_points_that_stalls_at_the_first_prime(patch):
    first, second = path([1, 0]), PRIME * np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]])
    return er.cyclic_sum(er.Model([first, second]), first_site(3)).dim, 3


def phases_that_nearly_collide(patch):
    return _spectrum(0, 2 + TINY).step("pi").rank, 2


def a_difference_that_fits_a_conjugate(patch):
    """√2 + 1 is a root of the second polynomial, but it is not the root that is asked about."""
    low, high = er.number("sqrt(2)").as_root(), er.number("1 - sqrt(2)").as_root()
    return differences.differ_by(low, high, er.number(1)), False


def a_forbidden_step_just_past_the_range(patch):
    return len(_spectrum(0, 2 - TINY).forbidden_steps(1, "pi")), 0


def frequencies_that_nearly_agree(patch):
    return len(_spectrum(0, 1, 2 + TINY).bohr_frequencies()), 3


def times_at_which_two_snapshots_agree(patch):
    return _spectrum(0, 1, 2).times([0, 1, "2*pi"]).rank, 2


def phases_that_are_nearly_roots_of_unity(patch):
    return _spectrum(0, 1, 2 + TINY).times([0, "pi", "3*pi"]).rank, 3


def floating_eigenvectors_that_are_wrong(patch):
    """In the given basis the diagonal is (0, 0, 1), whose signs say nothing of the eigenvalues."""
    spoil(patch, inertia, "_exact_copy", lambda vectors: er.ExactMatrix.identity(3))
    matrix = np.array([[2, 0, 0], [0, 3, 9], [0, 9, 3]])
    cut, count, *_ = next(
        inertia.cuts(er.SparseMatrix.from_dense(exact(matrix.tolist())), 0, er.Model([matrix]).metric)
    )
    return count, sum(energy < cut for energy in (-6, 2, 12))


def a_cyclic_subspace_that_is_small_at_the_first_prime(patch):
    """Modulo the prime the state is an eigenvector."""
    return er.cyclic_sum(er.Model(["Z0", "X0"]), "0", [[1, PRIME]]).dim, 2


def a_refinement_that_strays_to_another_root(patch):
    """The roots of x² − 7 are ±2.6, and Newton's method is made to end at the wrong one."""
    spoil(patch, roots, "_ball_near", lambda ball: -ball)
    ball = roots._refined_alone((-7, 0, 1), 1, 128)
    return ball is None or ball.real > 0, True


def a_start_that_repeats_an_eigenvector(patch):
    """The lowest level has two eigenvectors, and the second start is the first again."""
    spoil(patch, energy_levels, "small_integers", lambda start: exact([[1], [0], [0], [0]]))
    level = er.eigenstate(er.Model([path([0, 0, 1], [0, 0, 5, 6])]), [1], eigenspace=True)
    return level.vector().rank(), 2


def a_first_start_that_misses_part_of_a_level(patch):
    """The search starts from one basis state, which gives one of the two eigenvectors."""
    patch.setattr(
        energy_levels._EigenvectorSearch,
        "__init__",
        _after_one_start(energy_levels._EigenvectorSearch.__init__),
    )
    return er.eigenstate(er.Model([np.diag([0, 0, 1])]), [1], eigenspace=True).multiplicity, 2


def _after_one_start(initialise):
    def initialise_and_try(search, matrix):
        initialise(search, matrix)
        search.try_next_start(Fraction(10))

    return initialise_and_try


def a_start_that_the_last_polynomial_does_not_kill(patch):
    matrix = np.diag([0, 0, 1])
    level = er.eigenstate(er.Model([matrix]), [1], eigenspace=True)
    return (exact(matrix.tolist()) @ level.vector()).is_zero, True


def an_estimate_far_from_any_root(patch):
    """A few steps of Newton's method do not bring it near √2."""
    patch.setattr(roots, "_real_estimates", lambda coefficients: [-1.4, 1e30])
    return roots._real_balls([-2, 0, 1], 64) is None, True
