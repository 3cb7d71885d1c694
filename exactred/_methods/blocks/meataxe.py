"""The MeatAxe: a representation modulo a prime, as a direct sum of isotypic components.

Each round draws a random member of the algebra, called the element, and factors its minimal polynomial.
Most irreducible factors f belong to just one irreducible representation, and then the kernel of f(element)
has one vector, up to scalars, in each copy of it. Those vectors generate the whole isotypic component.

The search only proposes. A component is kept once `norton_criterion` has proved it, and the search ends when
the components fill the space and a trace has shown that no two are isomorphic. So a result is always right
modulo this prime. Whether ℂ has the same blocks is a question for `intertwiners`.
"""

import itertools
import random
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.modular import ModularMap, multiply
from ..._base.deadlines import at_least
from ..._base.jobs import report
from ..._closure.recurrences import recurrence
from ..._numbers.integers import Array
from ..._numbers.primes import residues
from ..krylov import krylov_rows
from .isotypic_components import IsotypicComponent, IsotypicDecomposition, Recipe
from .norton_criterion import (
    NortonBases,
    NortonCandidate,
    algebra_member,
    by_powers,
    by_spinning,
    polynomials_on,
    prove_simple,
)

# A round that makes no progress is a stall.
_PATIENCE = 24  # stalls in a row, after which the representation is taken not to be semisimple
_EARLY = 4  # the most stalls for which a large block is tried with linear factors alone
_DEGREE_PER_EARLY_ROUND = 128  # a round costs about as much as generating a space of this size in vain
_FACTOR_DEGREE = 8  # the highest that is tried at first; it doubles with each stall after the early ones
_ENTRIES_AT_ONCE = 2**24  # of kernel vectors: 128 MiB
_WORDS_AT_ONCE = 512  # in a batch of candidates, each counted as the longest; the arithmetic is cubic in it
_SMALL_SPACE = 128  # up to this dimension, the calls of NumPy cost more than their arithmetic
PROBE_LENGTHS = (4, 8, 16, 64, 256)  # short products tell most components apart, and keep a certificate short
_SHORT_POLYNOMIAL = 64  # one below this degree takes a few milliseconds to find and to factor
_SMALL = 8  # times the dimension of the space: an algebra up to this size is quick to enumerate


def _minimal_polynomial(element: ModularMap, vector: Array, covector: Array, longest: int) -> Any:
    """By Wiedemann's method, the polynomial on a space of dimension `longest`, or by bad luck a divisor."""
    if vector.size > _SMALL_SPACE:
        return recurrence(element, vector.T, covector, longest).polynomial()
    # Here it is quicker to take all the terms that could be needed, than to see when there are enough.
    terms = multiply(krylov_rows(element, vector, 2 * longest), covector.T, element.prime)
    return modular.shortest_recurrence(terms[:, 0], element.prime)


class _Kernels(NamedTuple):
    """For one factor f, random vectors in the kernel of f(element), and covectors in its transpose's."""

    factor: Any
    vectors: Array
    covectors: Array
    moments: Array  # probe·elementᵏ·mixer·vectors[0], for each k below the minimal polynomial's degree


class _Round:
    """A random member of the algebra, the `element`, and a random form, the `mixer`."""

    def __init__(self, recipe: Recipe, form: Recipe, generators: Sequence[ModularMap]) -> None:
        self.recipe = recipe
        self.element = algebra_member(recipe, generators)
        self.mixer = algebra_member(form, generators)
        self.prime = self.element.prime

    def kernels(self, minimal: Any, factors: list[Any], vectors: Array, covectors: Array) -> list[_Kernels]:
        """The kernels of those factors of the minimal polynomial that can pass Norton's criterion."""
        element = self.element
        transposed = element.transposed()
        # The polynomial minimal / f takes any vector of the complement into the kernel of f(element).
        cofactors = np.array([modular.coefficients(minimal // f, minimal.degree()) for f in factors])
        kernels = polynomials_on(element, cofactors, vectors)
        cokernels = polynomials_on(transposed, cofactors, covectors)

        # A kernel that passes is a line over the scalars, and within it all members of the algebra commute.
        mixed = self.mixer.on_rows(kernels[:, 0])
        commutators = element.on_rows(mixed) - self.mixer.on_rows(element.on_rows(kernels[:, 0]))
        amplitudes = residues(commutators * cokernels[:, 0], self.prime).sum(axis=1) % self.prime
        passing = np.flatnonzero(amplitudes == 0).tolist()
        if not passing:
            return []
        moments = multiply(mixed, krylov_rows(transposed, covectors[:1], minimal.degree()).T, self.prime)
        return [_Kernels(factors[k], kernels[k], cokernels[k], moments[k]) for k in passing]

    def next_batch(self, minimal: Any, waiting: Sequence[_Kernels]) -> dict[int, int]:
        """The positions of kernels that seem to lie in different components, each with a copy's length."""
        lengths: dict[int, int] = {}
        uncovered = minimal
        for position, (factor, _, _, moments) in enumerate(waiting):
            if not (uncovered % factor).is_zero():
                continue
            # The moments' generating function, in lowest terms, has the element's polynomial on that copy
            # as its denominator.
            series = modular.polynomial(moments[::-1].tolist(), self.prime)
            on_copy = minimal // minimal.gcd((minimal * series).right_shift(len(moments)))
            length = max(on_copy.degree(), factor.degree())
            if lengths and (len(lengths) + 1) * max(length, *lengths.values()) > _WORDS_AT_ONCE:
                break
            lengths[position] = length
            uncovered //= uncovered.gcd(on_copy)
        return lengths

    def candidates(self, batch: Sequence[_Kernels]) -> list[NortonCandidate]:
        """Each with as many vectors as are independent over its scalars, which may be none."""
        vectors = np.stack([kernels.vectors for kernels in batch])
        count, width, size = vectors.shape
        degrees = np.array([kernels.factor.degree() for kernels in batch])
        multiples = krylov_rows(self.element, vectors.reshape(-1, size), degrees.max())
        multiples = multiples.reshape(-1, count * width, size).transpose(1, 0, 2)

        # The kernels of different factors are independent, so one elimination serves them all.
        is_needed = np.arange(degrees.max()) < np.repeat(degrees, width)[:, None]
        independent_rows = modular.eliminate(multiples[is_needed], self.prime)[2]
        owners = np.repeat(np.arange(count), degrees * width)
        copies = np.bincount(owners[independent_rows], minlength=count) // degrees

        # The vectors are random, so the first few are independent. `prove_simple` sees to it if not.
        found = []
        for number, (kernels, wanted) in enumerate(zip(batch, copies.tolist())):
            factor = [int(coefficient) for coefficient in kernels.factor.coeffs()]
            seeds = kernels.vectors[:wanted]
            if len(factor) > 2:
                seeds = np.concatenate([seeds, multiples[number * width, 1:2]])
            found.append(NortonCandidate(factor, seeds, kernels.covectors[:wanted]))
        return found


class _ComponentSearch:
    """Splits off one isotypic component after another.

    Invariant: the rows of `basis` span the components found so far, and `dual` is a dual basis whose kernel
    is an invariant complement. Random vectors are taken from that complement.
    """

    def __init__(self, generators: Sequence[ModularMap], seed: int) -> None:
        self.generators = generators
        self.prime = generators[0].prime
        self.size = generators[0].shape[0]
        # Recipes have their own stream, so that all sectors see the same elements. A representation then
        # mostly comes out with the same matrices in each sector, and needs no isomorphism.
        self._for_recipes = random.Random(seed)
        self._for_vectors = np.random.default_rng(seed)
        self.components: list[IsotypicComponent] = []
        self.basis = np.zeros((0, self.size))
        self.dual = np.zeros((0, self.size))
        # Random vectors in a round; a component with this many copies or more must wait.
        self.width = 3 if self.size > _SMALL_SPACE else 7

    @property
    def remaining(self) -> int:
        """The dimension of the complement."""
        return int(self.size) - len(self.basis)

    def _random_form(self) -> list[int]:
        return [self._for_recipes.randrange(self.prime) for _ in range(len(self.generators) + 1)]

    def random_recipe(self, *lengths: int) -> Recipe:
        """A sum of products of random forms, with this many factors in each product."""
        recipe = []
        for length in lengths:
            recipe.append([self._random_form() for _ in range(length)])
        return recipe

    def random_rows(self) -> Array:
        """`width` random vectors of the whole space."""
        return np.rint((self._for_vectors.random((self.width, self.size)) - 0.5) * self.prime)

    def _remainder(self, rows: Array, basis: Array, dual: Array) -> Array:
        """The rows without their parts along the basis."""
        if not len(basis):
            return rows
        return multiply(-multiply(rows, dual.T, self.prime), basis, self.prime, rows)

    def round(self, stalls: int) -> bool:
        """Try one random element, after this many stalls. Returns whether that made progress."""
        # Short words may lie in a subalgebra with repeated eigenvalues, so they lengthen with the stalls.
        drawn = _Round(self.random_recipe(3 + stalls // 2, 2), self.random_recipe(1), self.generators)
        vectors = self._remainder(self.random_rows(), self.basis, self.dual)
        covectors = self._remainder(self.random_rows(), self.dual, self.basis)
        minimal = _minimal_polynomial(drawn.element, vectors[:1], covectors[:1], self.remaining)

        # A factor helps only if its degree is that of its component's field of scalars, which is mostly 1.
        # Trying a wrong one on a large block costs more than waiting a few rounds for a linear one.
        has_large_block = 2 * minimal.degree() > self.remaining
        is_early = has_large_block and stalls < min(minimal.degree() // _DEGREE_PER_EARLY_ROUND, _EARLY)
        highest_degree = 1 if is_early else _FACTOR_DEGREE << max(stalls - _EARLY, 0)
        most_factors = _ENTRIES_AT_ONCE // vectors.size + 1
        factors = modular.simple_factors(minimal, highest_degree)[:most_factors]
        if not factors:
            return False

        # One copy of each component takes up the polynomial's degree, which leaves room for only so many.
        most_copies = max(self.remaining - minimal.degree(), 0) + 1
        waiting = drawn.kernels(minimal, factors, vectors[:most_copies], covectors[:most_copies])
        found_before = len(self.components)
        crowded = self._try_kernels(drawn, minimal, waiting, most_copies)
        gained = len(self.components) - found_before
        # More vectors make every round dearer, so they wait until few other components are left.
        if crowded > gained and not is_early:
            self.width = min(2 * self.width - 1, self.remaining + 1)
            return True
        return gained > 0

    def _try_kernels(self, drawn: _Round, minimal: Any, waiting: list[_Kernels], most_copies: int) -> int:
        """Keep the components that these generate. Returns how many had too many copies for the vectors."""
        crowded = 0
        first_new = len(self.basis)
        while waiting:
            lengths = drawn.next_batch(minimal, waiting)
            candidates = []
            kept_lengths = []
            for candidate, length in zip(drawn.candidates([waiting[k] for k in lengths]), lengths.values()):
                # If all the random vectors are independent, there may be further copies that they miss.
                if len(candidate.covectors) == self.width < most_copies:
                    crowded += 1
                elif len(candidate.covectors):
                    candidates.append(candidate)
                    kept_lengths.append(length)
            if candidates:
                self._try_candidates(drawn, candidates, kept_lengths)
            report("decomposing", len(self.basis), self.size)

            # Most of the other kernels lie in the components that were just found.
            waiting = [kernels for position, kernels in enumerate(waiting) if position not in lengths]
            if waiting:
                is_new = self._are_new(np.stack([kernels.vectors[0] for kernels in waiting]), first_new)
                waiting = list(itertools.compress(waiting, is_new))
        return crowded

    def _are_new(self, rows: Array, first_new: int) -> Array:
        """For each row, whether it is outside the span of the basis vectors from this one on."""
        return np.asarray(self._remainder(rows, self.basis[first_new:], self.dual[first_new:]).any(axis=1))

    def _try_candidates(self, drawn: _Round, candidates: list[NortonCandidate], lengths: list[int]) -> None:
        """All at once by the element's powers. If that fails, one at a time by spinning."""
        if self._keep_if_simple(drawn, by_powers(candidates, lengths, drawn.element, drawn.mixer)):
            return
        first_new = len(self.basis)
        transposes = [generator.transposed() for generator in self.generators]
        for candidate in candidates:
            # Two of the candidates may lie in one component.
            if self._are_new(candidate.seeds[:1], first_new)[0]:
                self._keep_if_simple(drawn, [by_spinning(candidate, self.generators, transposes)])

    def _keep_if_simple(self, drawn: _Round, proposed: Sequence[NortonBases]) -> bool:
        if sum(len(bases.coimages) for bases in proposed) > self.remaining:
            return False
        components = prove_simple(proposed, drawn.recipe, drawn.element, self.generators)
        if components is None:
            return False
        # A job that runs out of time can still report this much of the algebra.
        at_least(max(component.degree * component.size**2 for component in components))
        self.components += components
        bases = [component.basis.reshape(-1, self.size) for component in components]
        duals = [component.dual.reshape(-1, self.size) for component in components]
        self.basis = np.concatenate([self.basis, *bases])
        self.dual = np.concatenate([self.dual, *duals])
        return True

    def separating_probe(self) -> Recipe | None:
        """A member of the algebra whose trace proves that no two components are isomorphic."""
        # Representations of different dimensions need no telling apart.
        lengths = Counter(component.basis.shape[1] for component in self.components)
        rivals = [component for component in self.components if lengths[component.basis.shape[1]] > 1]
        for length in PROBE_LENGTHS:
            recipe = self.random_recipe(length)
            if not rivals or _traces_differ(algebra_member(recipe, self.generators), rivals):
                return recipe
        return None


def _traces_differ(probe: ModularMap, components: Sequence[IsotypicComponent]) -> bool:
    """Whether no two of the components have copies of one dimension on which the probe has one trace."""
    signatures = set()
    for component in components:
        products = residues(probe.on_rows(component.basis[0]) * component.dual[0], probe.prime)
        trace = int(products.sum() % probe.prime)
        signatures.add((component.basis.shape[1], trace))
    return len(signatures) == len(components)


def decompose_modulo(generators: Sequence[ModularMap]) -> IsotypicDecomposition | None:
    """The proved decomposition modulo the generators' prime.

    None if the search fails, as it does at the finitely many primes where the space is not semisimple.
    """
    search = _ComponentSearch(generators, seed=generators[0].prime)
    stalls = 0
    while search.remaining:
        stalls = 0 if search.round(stalls) else stalls + 1
        if stalls > _PATIENCE:
            return None
    probe = search.separating_probe()
    if probe is None:
        return None
    return IsotypicDecomposition(search.components, probe)


def looks_small(generators: Sequence[ModularMap]) -> bool:
    """A quick guess that the algebra's dimension is at most a few times that of the space. It proves nothing.

    A random element has a polynomial of degree q for each block of size q, whose factors' squared degrees
    add up to about q²/2.
    """
    search = _ComponentSearch(generators, seed=0)
    element = algebra_member(search.random_recipe(3, 2), generators)
    rows = search.random_rows()
    longest = max(search.size // 2, _SHORT_POLYNOMIAL)
    found = recurrence(element, rows[:1].T, rows[1:2], longest)
    # Blocks whose sizes add up to half the space are taken to be large, without finishing the polynomial.
    if found.length >= longest:
        return False
    _, factors = found.polynomial().factor()
    estimate = sum(factor.degree() ** 2 for factor, _ in factors)
    return bool(estimate <= _SMALL * search.size)
