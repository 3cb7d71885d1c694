"""The blocks of a model whose terms commute: each has size 1, and is a joint eigenspace.

Diagonal terms show their joint eigenspaces at once. Otherwise a random combination of the terms, here called
the element, is diagonalised exactly. Its eigenspaces are the joint ones if its eigenvalues are all simple, or
if every term is a function of it. One of the two is proved, or another combination is drawn. The proof takes
a few eigenvalues at a time, in the sectors that hold them: a polynomial's integers grow with its degree.

No eigenvalue is ever written down. If an irreducible polynomial p has p(element)·v = 0, and v is not 0, then
v and its images under the element span one eigenvector for each root of p. A sum of such v, for distinct p,
does the same for their product. So "eigenvectors" below are such vectors, with entries in the model's field,
and sectors share an eigenvalue exactly if they share its polynomial.

The *lead* is the first term that is not a multiple of the identity, and has weight 1 in the element. Attempts
are numbered by their `seed`. Each draws its integers from a wider range than the last, such as ±1000·2^seed,
so that a coincidence grows ever less likely. A `run` is the slice of coordinates that one sector takes up.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense
from ..._arithmetic.polynomials import Polynomial
from ..._arithmetic.sparse import SparseMatrix, direct_sum, matrix_sum
from ..._base.deadlines import ALGEBRA_DIM, at_least
from ..._base.jobs import spread
from ..._base.sequences import require_items
from ..._closure.grading import eigenspaces
from ..._model.operators import Operator
from ..._numbers.fields import Field
from ..._numbers.numbers import ONE, ZERO
from ..._numbers.primes import Place, places
from ..krylov import evaluate, krylov_rank, krylov_vectors, minimal_polynomial, small_integers
from ..witnesses import CommutingWitness, DiagonalWitness, EigenvectorGroup, Independent, Ratios
from .block_decomposition import Family, MatrixBlocks, multiplicities
from .representations import Representation
from .sector_basis import diagonal_block

# Up to this many eigenvalues a certificate's ratios hold on all of them, which checkers of version 1 ask for.
_FEW_EIGENVALUES = 128
_CENTRAL_WEIGHTS = 1000  # weights up to here seldom give two joint eigenspaces one eigenvalue


class DiagonalBlocks(MatrixBlocks):
    """Each distinct list of diagonal values is a block of size 1."""

    def __init__(self, representation: Representation) -> None:
        labels = eigenspaces(representation.maps, representation.size)
        self._block_of = np.unique(labels, return_inverse=True)[1]
        # Python's integers, as the copies of a total spin pass 2⁶³.
        self._multiplicities = np.zeros(self._block_of.max() + 1, dtype=object)
        for run, copies in representation.sectors:
            counts = np.bincount(self._block_of[run], minlength=len(self._multiplicities))
            self._multiplicities += counts.astype(object) * copies
        super().__init__(representation, (((1, multiplicity), 1) for multiplicity in self._multiplicities))

    def _separate(self) -> tuple[SparseMatrix, list[Family]]:
        require_items(len(self._multiplicities), "blocks")
        families = [Family.single((1, count), block) for block, count in enumerate(self._multiplicities)]
        return SparseMatrix.diagonal(self._block_of), families

    def contains(self, operator: Operator) -> bool:
        matrix = self.representation.represent(operator)
        if matrix is None or not matrix.is_diagonal:
            return False
        # The algebra is all that is constant on each block, so a member splits none of them.
        labels = eigenspaces([*self.representation.maps, matrix], self.representation.size)
        return len(np.unique(labels)) == len(self._multiplicities)

    def witness(self) -> DiagonalWitness:
        return DiagonalWitness(self.representation.by_total_spin)


def commute(maps: Sequence[SparseMatrix]) -> bool:
    """Whether the maps commute with each other, exactly."""
    is_diagonal = [matrix.is_diagonal for matrix in maps]
    pairs = []
    for first, second in itertools.combinations(range(len(maps)), 2):
        if not (is_diagonal[first] and is_diagonal[second]):
            pairs.append((maps[first], maps[second]))
    # Most models do not commute, and one random vector shows that without a product of matrices.
    vector = small_integers(0, maps[0].shape[0], 1)
    if any(a.apply(b.apply(vector)) != b.apply(a.apply(vector)) for a, b in pairs):
        return False
    return all(a @ b == b @ a for a, b in pairs)


def central_combination(maps: Sequence[SparseMatrix]) -> SparseMatrix | None:
    """A random combination of those maps that commute with all the others, exactly. None if there is none."""
    weights = np.random.default_rng(0).integers(1, _CENTRAL_WEIGHTS, len(maps)).tolist()
    terms = [matrix * weight for matrix, weight in zip(maps, weights)]
    total = matrix_sum(terms)
    vector = small_integers(0, total.shape[0], 1)
    image = total.apply(vector)
    likely = [term for term in terms if term.apply(image) == total.apply(term.apply(vector))]
    if not likely:
        return None
    central = matrix_sum(likely)
    return central if all(central @ matrix == matrix @ central for matrix in maps) else None


class _Eigenvectors(NamedTuple):
    """In one sector: each column of `vectors` gives an eigenvector for each root of each of the `factors`."""

    factors: list[Polynomial]
    product: Polynomial  # of the factors
    vectors: ExactMatrix


def _product(factors: Iterable[Polynomial]) -> Polynomial:
    return math.prod(factors, start=Polynomial([ONE]))


def _is_eigenbasis(element: SparseMatrix, found: Sequence[_Eigenvectors], place: Place) -> bool:
    """Whether each polynomial kills its vectors exactly, and their Krylov vectors together are a basis."""
    chains = []
    count = 0
    for _, polynomial, vectors in found:
        if not evaluate(polynomial, element, vectors).is_zero:
            return False
        chains.append((vectors, polynomial.degree))
        count += vectors.shape[1] * polynomial.degree
    # Vectors that are independent modulo a prime are independent.
    return count == element.shape[0] == krylov_rank(element, chains, place)


def _eigenvectors(element: SparseMatrix, field: Field, seed: int, place: Place) -> list[_Eigenvectors] | None:
    """A proved basis of eigenvectors of one sector. None if a random vector or the prime was unlucky."""
    size = element.shape[0]
    start = small_integers(seed, size, 1, 1000 << seed)
    minimal = minimal_polynomial(element, start)
    factors = minimal.factors(field)
    if minimal.degree == size:
        return [_Eigenvectors(factors, minimal, start)]  # all eigenvalues are simple

    # The start may have missed an eigenvalue, so these multiplicities are a guess until the check below.
    by_multiplicity: dict[int, list[Polynomial]] = {}
    for factor, multiplicity in zip(factors, multiplicities(element.to_dense(), factors, field)):
        by_multiplicity.setdefault(multiplicity, []).append(factor)
    found = []
    for multiplicity, members in by_multiplicity.items():
        # The other factors remove all other eigenvalues from some random vectors.
        random = small_integers(seed, size, multiplicity, 1000 << seed)
        product = _product(members)
        found.append(_Eigenvectors(members, product, evaluate(minimal // product, element, random)))
    return found if _is_eigenbasis(element, found, place) else None


class _Holder(NamedTuple):
    """Where a factor occurs: a sector, and a position in that sector's list of `_Eigenvectors`."""

    sector: int
    position: int


class _Eigenspaces(NamedTuple):
    """Some eigenspaces of the `element`: those of the roots of `minimal`, which the `vectors` generate."""

    element: SparseMatrix
    minimal: Polynomial
    vectors: ExactMatrix


class _Diagonalisation:
    """The element, with a proved basis of eigenvectors in each sector."""

    def __init__(
        self, representation: Representation, element: SparseMatrix, found: Sequence[list[_Eigenvectors]]
    ) -> None:
        self.element = element
        self._representation = representation
        self._found = found
        self._holders: dict[Polynomial, list[_Holder]] = {}
        for sector, eigenvectors in enumerate(found):
            for position, (factors, _, _) in enumerate(eigenvectors):
                for factor in factors:
                    self._holders.setdefault(factor, []).append(_Holder(sector, position))
        # Distinct irreducible polynomials share no root, so this counts the distinct eigenvalues.
        self.degree = sum(factor.degree for factor in self._holders)

    def _count(self, holder: _Holder) -> int:
        """The multiplicity, within its sector, of each eigenvalue that is held there."""
        return self._found[holder.sector][holder.position].vectors.shape[1]

    def family_sectors(self) -> dict[Family, list[int]]:
        """A family for each factor, with the sectors in which it occurs."""
        families = {}
        for factor, holders in self._holders.items():
            multiplicity = 0
            for holder in holders:
                _, copies = self._representation.sectors[holder.sector]
                multiplicity += copies * self._count(holder)
            families[Family((1, multiplicity), factor)] = [holder.sector for holder in holders]
        return families

    @cached_property
    def factors_by_holders(self) -> dict[tuple[_Holder, ...], list[Polynomial]]:
        """The sets of factors that have just the same holders."""
        by_holders: dict[tuple[_Holder, ...], list[Polynomial]] = {}
        for factor, found_in in self._holders.items():
            by_holders.setdefault(tuple(found_in), []).append(factor)
        return by_holders

    def is_simple(self, holders: Sequence[_Holder]) -> bool:
        """Whether the eigenvalues that are held just there are simple."""
        return sum(map(self._count, holders)) == 1

    def on_holders(self, matrix: SparseMatrix, holders: Sequence[_Holder]) -> SparseMatrix:
        """A member of the algebra on the direct sum of these holders' sectors."""
        runs = [self._representation.sectors[holder.sector][0] for holder in holders]
        return direct_sum([diagonal_block(matrix, run.start, run.stop) for run in runs])

    def _parts(self, holder: _Holder, divisor: Polynomial) -> ExactMatrix:
        """The parts of some eigenvectors for a divisor of their polynomial, within their sector."""
        _, product, vectors = self._found[holder.sector][holder.position]
        return evaluate(product // divisor, self.on_holders(self.element, [holder]), vectors)

    def held_by(self, holders: tuple[_Holder, ...]) -> _Eigenspaces:
        """The eigenspaces of one of `factors_by_holders`, in the direct sum of the holders' sectors."""
        polynomial = _product(self.factors_by_holders[holders])
        parts = [SparseMatrix.from_dense(self._parts(holder, polynomial)) for holder in holders]
        return _Eigenspaces(self.on_holders(self.element, holders), polynomial, direct_sum(parts).to_dense())

    @cached_property
    def groups(self) -> list[EigenvectorGroup]:
        """The eigenvectors in the whole representation, with a group for each of `factors_by_holders`."""
        size = self._representation.size
        columns = sum(map(self._count, itertools.chain(*self.factors_by_holders)))
        require_dense(size, columns, "eigenvectors")

        groups = []
        for holders, factors in self.factors_by_holders.items():
            polynomial = _product(factors)
            parts = []
            for holder in holders:
                run, _ = self._representation.sectors[holder.sector]
                parts.append(self._parts(holder, polynomial).scattered(np.arange(run.start, run.stop), size))
            groups.append(EigenvectorGroup(polynomial, hstack(parts)))
        return groups


def _diagonalise(
    representation: Representation, element: SparseMatrix, seed: int, place: Place
) -> _Diagonalisation | None:
    """None if any sector was unlucky."""
    tasks = []
    for run, _ in representation.sectors:
        tasks.append((diagonal_block(element, run.start, run.stop), representation.field, seed, place))
    found = []
    for eigenvectors in spread(_eigenvectors, tasks, heavy=False):
        if eigenvectors is None:
            return None
        found.append(eigenvectors)
    return _Diagonalisation(representation, element, found)


def _guess_ratios(
    spaces: _Eigenspaces, matrices: Sequence[SparseMatrix], right: ExactMatrix, seed: int
) -> Ratios:
    """The ratios of polynomials in the element E that the matrices are, if they are functions of it at all.

    Take a random u, and the random vector v = `right` of the eigenspaces. The series Σ u·E^k·M·v / x^(k+1)
    is N_M(x) / minimal(x). If M = f(E), then N_M is f·N_1 at each eigenvalue. The ratio N_M / N_1 has far
    shorter coefficients than the polynomial f.
    """
    element, minimal, _ = spaces
    left = small_integers(seed + 2, 1, element.shape[0], 1000 << seed)

    # A row for each power k, and a column for the identity and then for each matrix.
    left_powers = hstack(krylov_vectors(element.T, left.T, minimal.degree)).T
    moments = left_powers @ hstack([right, *(matrix.apply(right) for matrix in matrices)])

    # N is the polynomial part of minimal(x) times the series. If minimal = Σ c_i·x^i, then its coefficient of
    # x^j is Σ c_(j+k+1)·moment_k over k: a product with a Hankel matrix.
    padded = [*minimal.coefficients[1:], *[ZERO] * minimal.degree]
    positions = np.add.outer(np.arange(minimal.degree), np.arange(minimal.degree))
    column = ExactMatrix.of([[coefficient] for coefficient in padded])
    hankel = column.rows(positions.ravel()).reshape(minimal.degree, -1)
    denominator, *numerators = map(Polynomial, (hankel @ moments).T.tolist())
    return Ratios(denominator, numerators)


def _ratios_hold(spaces: _Eigenspaces, matrices: Sequence[SparseMatrix], ratios: Ratios) -> bool:
    """Whether each matrix is exactly its numerator over the denominator, both taken at the element."""
    element, minimal, vectors = spaces
    if ratios.denominator.gcd(minimal).degree:
        return False  # the denominator is not invertible
    # Both sides commute with the element, so they are equal if they agree on vectors that generate the space.
    times_denominator = evaluate(ratios.denominator, element, vectors)
    return all(
        matrix.apply(times_denominator) == evaluate(numerator, element, vectors)
        for matrix, numerator in zip(matrices, ratios.numerators)
    )


def _are_functions(diagonalisation: _Diagonalisation, matrices: Sequence[SparseMatrix], seed: int) -> bool:
    """Whether matrices that commute with the element are shown to be a number on each of its eigenspaces."""
    for holders in diagonalisation.factors_by_holders:
        if diagonalisation.is_simple(holders):
            continue
        restricted = [diagonalisation.on_holders(matrix, holders) for matrix in matrices]
        in_doubt = [matrix for matrix in restricted if not matrix.is_scalar]
        if not in_doubt:
            continue
        spaces = diagonalisation.held_by(holders)
        right = spaces.vectors @ small_integers(seed + 1, spaces.vectors.shape[1], 1, 1000 << seed)
        if not _ratios_hold(spaces, in_doubt, _guess_ratios(spaces, in_doubt, right, seed)):
            return False
    return True


def _random_weights(count: int, lead: int, others: Sequence[int], size: int, seed: int) -> list[int]:
    """1 for the lead, 0 for scalar generators, and for the others whole numbers that grow with the seed.

    A space of a larger `size` has more eigenvalues that could meet by chance, so its weights vary more.
    """
    largest = max(8, size) << (2 * seed)
    drawn = small_integers(seed, count, 1, largest).values.parts.ravel().tolist()
    weights = [0] * count
    weights[lead] = 1
    for index in others:
        weights[index] = drawn[index]
    return weights


class CommutingBlocks(MatrixBlocks):
    """The joint eigenspaces of commuting generators, as the eigenspaces of one combination of them."""

    def __init__(self, representation: Representation) -> None:
        largest = max(run.stop - run.start for run, _ in representation.sectors)
        require_dense(largest, largest, "a characteristic polynomial", entry_bytes=100)
        maps = representation.maps
        # The lead has weight 1, so it is a function of the element once all the others are.
        self._lead, *others = (index for index, matrix in enumerate(maps) if not matrix.is_scalar)
        self._other_maps = [maps[index] for index in others]

        for seed, place in enumerate(places(representation.field)):
            self._weights = _random_weights(len(maps), self._lead, others, representation.size, seed)
            element = matrix_sum([matrix * weight for matrix, weight in zip(maps, self._weights)])
            diagonalisation = _diagonalise(representation, element, seed, place)
            if diagonalisation is None:
                continue
            self._diagonalisation = diagonalisation
            at_least(diagonalisation.degree, ALGEBRA_DIM)
            # Two joint eigenspaces may have met by chance, and then this check fails.
            if _are_functions(diagonalisation, self._other_maps, seed):
                break
        shapes = [(family.shape, family.factor.degree) for family in self.family_sectors]
        super().__init__(representation, shapes)

    @cached_property
    def family_sectors(self) -> dict[Family, list[int]]:
        return self._diagonalisation.family_sectors()

    def _separate(self) -> tuple[SparseMatrix, list[Family]]:
        return self._diagonalisation.element, list(self.family_sectors)

    def _ratios(self) -> Ratios | None:
        """A certificate states each generator as one ratio on the whole representation, if it needs any.

        Whatever commutes with the element is a number on its simple eigenspaces. So a ratio need not hold on
        those, and is far shorter if it does not.
        """
        diagonalisation = self._diagonalisation
        size = self.representation.size
        if not self._other_maps or diagonalisation.degree == size:
            return None
        groups = diagonalisation.groups
        whole = _product(group.polynomial for group in groups)
        holds_everywhere = diagonalisation.degree <= _FEW_EIGENVALUES
        if not holds_everywhere:
            groups = [group for group in groups if group.vectors.shape[1] > 1]
        minimal = _product(group.polynomial for group in groups)
        spaces = _Eigenspaces(diagonalisation.element, minimal, hstack([group.vectors for group in groups]))
        for seed in itertools.count():
            if holds_everywhere:
                right = small_integers(seed + 1, size, 1, 1000 << seed)
            else:
                right = spaces.vectors @ small_integers(seed + 1, spaces.vectors.shape[1], 1, 1000 << seed)
            ratios = _guess_ratios(spaces, self._other_maps, right, seed)
            # The generators are proved to be functions, so only a denominator that vanishes spoils a guess.
            if not ratios.denominator.gcd(whole).degree:
                return replace(ratios, holds_everywhere=holds_everywhere)
        raise AssertionError

    def witness(self) -> CommutingWitness:
        ratios = self._ratios()
        element = self._diagonalisation.element
        groups = self._diagonalisation.groups
        # If the vectors still give a basis after the denominator has acted, then that is invertible.
        denominator = Polynomial([ONE]) if ratios is None else ratios.denominator
        chains = []
        for group in groups:
            _, remainder = divmod(denominator, group.polynomial)  # the polynomial kills the vectors
            chains.append((evaluate(remainder, element, group.vectors), group.polynomial.degree))
        # Take the sum of one vector from each group. It has as many independent images under the element's
        # powers as the groups' polynomials have roots in all, only if no two of those roots are equal.
        firsts = hstack([vectors.columns([0]) for vectors, _ in chains])
        sum_of_firsts = firsts @ ExactMatrix.of([[ONE]] * len(chains))
        return CommutingWitness(
            self.representation.by_total_spin,
            self._weights,
            self._lead,
            groups,
            ratios,
            basis=Independent.chains(element, chains),
            distinct_roots=Independent.chains(element, [(sum_of_firsts, self._diagonalisation.degree)]),
            split=self.representation.split,
        )
