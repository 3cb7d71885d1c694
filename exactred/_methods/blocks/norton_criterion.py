"""Norton's irreducibility criterion modulo a prime, for several representations and all their copies at once.

Take a member of the algebra, here called the element, and an irreducible polynomial f such that f(element)
has nullity deg f on a representation. If one vector of that kernel generates the representation, and one
vector of the transposed kernel generates its dual, then the representation is irreducible.

Why: f(element) is singular on any invariant subspace or on the quotient by it, and a kernel of dimension
deg f cannot be shared. So a proper subspace would hold the vector, or its annihilator the covector.

`meataxe` proposes the element and the vectors at random. Then `by_powers` or `by_spinning` applies members of
the algebra to them, and `prove_simple` checks the outcome. It trusts only that these are such images.
A small representation costs more in calls than in arithmetic, so a whole batch goes through each step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ..._arithmetic import modular
from ..._arithmetic.modular import ModularMap, multiply
from ..._closure.spinning import replay, spin_words
from ..._numbers.integers import Array
from ..._numbers.primes import residues
from ..krylov import krylov_rows
from .isotypic_components import IsotypicComponent, Recipe

_POWERS_AT_ONCE = 32  # enough for BLAS to be efficient, and few enough to hold
_LARGEST_MULTIPLIED_OUT = (
    400  # up to this size, a dense product costs less than the calls for five sparse ones
)


class _FactoredMap(ModularMap):
    """A product of matrices, applied factor by factor so that sparse generators stay sparse."""

    def __init__(self, factors: list[ModularMap], prime: int) -> None:
        self.factors = factors
        self.prime = prime
        self.matrix = None

    def transposed(self) -> "_FactoredMap":
        return _FactoredMap([factor.transposed() for factor in reversed(self.factors)], self.prime)

    def on_columns(self, vectors: Array) -> Array:
        for factor in reversed(self.factors):
            vectors = factor.on_columns(vectors)
        return vectors

    def on_rows(self, vectors: Array) -> Array:
        return self.on_columns(np.ascontiguousarray(vectors.T)).T


def _sum_of_products(products: list[list[ModularMap]], prime: int) -> _FactoredMap:
    """A sum as one product of block matrices: ABC + DE = [A D]·diag(B, E)·[C; 1].

    On a few vectors a call costs as much as its arithmetic, and this takes fewer calls.
    """
    if len(products) == 1:
        return _FactoredMap(products[0], prime)
    identity = scipy.sparse.eye_array(products[0][0].shape[0], format="csr")
    length = max(2, *map(len, products))
    layers = []
    for position in range(length):
        blocks = []
        for factors in products:
            block = factors[position].matrix if position < len(factors) else identity
            blocks.append(scipy.sparse.csr_array(block, dtype=float))
        if position == 0:
            layer = scipy.sparse.hstack(blocks, format="csr")
        elif position == length - 1:
            layer = scipy.sparse.vstack(blocks, format="csr")
        else:
            layer = scipy.sparse.block_diag(blocks, format="csr")
        layers.append(ModularMap(layer, prime))
    return _FactoredMap(layers, prime)


def _forms(forms: list[list[int]], generators: Sequence[ModularMap]) -> list[ModularMap]:
    """The matrix of each form."""
    if not all(isinstance(generator.matrix, np.ndarray) for generator in generators):
        return [modular.affine_combination(form, generators) for form in forms]
    prime = generators[0].prime
    size = generators[0].shape[0]
    terms = np.array([np.eye(size), *(generator.matrix for generator in generators)])
    matrices = multiply(residues(np.array(forms, float), prime), terms.reshape(len(terms), -1), prime)
    return [ModularMap(matrix, prime) for matrix in matrices.reshape(-1, size, size)]


def algebra_member(recipe: Recipe, generators: Sequence[ModularMap]) -> ModularMap:
    """The member of the generators' algebra that the recipe describes."""
    prime = generators[0].prime
    products = [_forms(forms, generators) for forms in recipe]
    is_dense = all(isinstance(factors[0].matrix, np.ndarray) for factors in products)
    if not is_dense and generators[0].shape[0] > _LARGEST_MULTIPLIED_OUT:
        return _sum_of_products(products, prime)
    # Dense or small factors are cheaper multiplied out, once.
    terms = []
    for *factors, last in products:
        product = last.matrix if isinstance(last.matrix, np.ndarray) else last.matrix.toarray()
        for factor in reversed(factors):
            product = factor.on_columns(product)
        terms.append(product)
    return ModularMap(terms[0] if len(terms) == 1 else residues(np.sum(terms, axis=0), prime), prime)


def polynomials_on(element: ModularMap, coefficients: Array, rows: Array) -> Array:
    """Several polynomials in the element, applied to the same rows.

    Each row of `coefficients` is a polynomial, constant first. Axes: polynomial, vector, coordinate.
    """
    shape = rows.shape
    total = None
    # The polynomials share the Krylov vectors, which are computed once, a chunk at a time.
    for start in range(0, coefficients.shape[1], _POWERS_AT_ONCE):
        chunk = coefficients[:, start : start + _POWERS_AT_ONCE]
        powers = krylov_rows(element, rows, chunk.shape[1] + 1).reshape(-1, rows.size)
        rows = powers[-1].reshape(shape)
        total = multiply(chunk, powers[:-1], element.prime, total)
    assert total is not None
    return total.reshape(-1, *shape)


def polynomial_at(monic: Sequence[int], matrix: Array, prime: int) -> Array:
    """A monic polynomial, listed constant first, at a dense matrix, by Horner's rule."""
    identity = np.eye(len(matrix))
    value = residues(matrix + monic[-2] * identity, prime)
    for coefficient in reversed(monic[:-2]):
        value = residues(multiply(value, matrix, prime) + coefficient * identity, prime)
    return value


class NortonCandidate(NamedTuple):
    """Kernel vectors of f(element) that may generate the copies of one irreducible representation."""

    factor: list[int]  # f, constant first
    seeds: Array  # one for each copy. If deg f > 1, then element·seeds[0] follows them
    covectors: Array  # in the transposed kernel, one for each copy


class NortonBases(NamedTuple):
    """A candidate, and the images of its vectors under some members of the algebra, here called words.

    The same words are applied to each seed, and the first is the identity.
    """

    candidate: NortonCandidate
    images: Array  # axes: word, seed, coordinate
    coimages: Array  # as rows, the images of the covectors under the transposes of any members


def by_spinning(
    candidate: NortonCandidate, generators: Sequence[ModularMap], transposes: Sequence[ModularMap]
) -> NortonBases:
    """All that the first seed generates, and all that the covectors do. This misses nothing."""
    prime = generators[0].prime
    steps, _ = spin_words(generators, candidate.seeds[:1], prime)
    coimages = spin_words(transposes, candidate.covectors, prime, keep=True)[1]
    return NortonBases(candidate, replay(steps, generators, candidate.seeds[None]), coimages)


def by_powers(
    candidates: Sequence[NortonCandidate], lengths: Sequence[int], element: ModularMap, mixer: ModularMap
) -> list[NortonBases]:
    """A guess at the same, with no elimination, for copies of these lengths.

    The element mostly has distinct eigenvalues on a copy. Another member of the algebra, the `mixer`, then
    takes a seed to a vector w with a part in each eigenspace, and the Krylov vectors of w span the copy.
    """
    seeds = np.concatenate([candidate.seeds for candidate in candidates])
    covectors = np.concatenate([candidate.covectors for candidate in candidates])
    longest = max(lengths)
    powers = krylov_rows(element, mixer.on_rows(seeds), longest).reshape(longest, *seeds.shape)
    copowers = krylov_rows(element.transposed(), mixer.transposed().on_rows(covectors), longest)
    copowers = copowers.reshape(longest, *covectors.shape)

    found = []
    for candidate, length in zip(candidates, lengths):
        images = powers[:length, : len(candidate.seeds)]
        powers = powers[:, len(candidate.seeds) :]
        copies = len(candidate.covectors)
        coimages = copowers[:length, :copies]
        copowers = copowers[:, copies:]
        # The seed is a polynomial of degree length − deg f applied to w, so it can replace that power.
        images[length - len(candidate.factor) + 1] = images[0]
        images[0] = candidate.seeds
        found.append(NortonBases(candidate, images, coimages.reshape(length * copies, -1)))
    return found


def _factors_on(element: ModularMap, factors: Sequence[list[int]], rows: Array, owners: Array) -> Array:
    """f(element) applied to each row, where f is factors[owner] for that row's owner."""
    coefficients = np.zeros((len(factors), max(map(len, factors))))
    for padded, factor in zip(coefficients, factors):
        padded[: len(factor)] = factor
    *lower, highest = coefficients[owners].T[:, :, None]
    value = highest * rows  # the factors are monic, so this needs no reducing
    for coefficient in reversed(lower):
        value = residues(element.on_rows(value) + coefficient * rows, element.prime)
    return np.asarray(value)


def _are_in_kernels(element: ModularMap, factors: Sequence[list[int]], vectors: Sequence[Array]) -> bool:
    """Whether each f(element) kills the rows that go with it."""
    owners = np.repeat(np.arange(len(factors)), [len(rows) for rows in vectors])
    return not _factors_on(element, factors, np.concatenate(vectors), owners).any()


class _Batch:
    """The bases of several candidates, one below the other.

    Attributes:
        images: Axes: word, seed, coordinate. It is zero where a word's candidate has no such seed.
        owners: For each word, the number of its candidate.
        is_copy: For each word and seed, whether that image is a basis vector of a copy.
    """

    def __init__(self, batch: Sequence[NortonBases], prime: int) -> None:
        self.prime = prime
        self.factors = [bases.candidate.factor for bases in batch]
        lengths = [len(bases.images) for bases in batch]
        self.owners = np.repeat(np.arange(len(batch)), lengths)
        edges = np.cumsum([0, *lengths]).tolist()
        self.runs = list(map(slice, edges, edges[1:]))

        most_seeds = max(len(bases.candidate.seeds) for bases in batch)
        self.images = np.zeros((edges[-1], most_seeds, batch[0].images.shape[2]))
        for run, bases in zip(self.runs, batch):
            self.images[run, : len(bases.candidate.seeds)] = bases.images
        self.copies = np.array([len(bases.candidate.covectors) for bases in batch])
        self.is_copy = np.arange(most_seeds) < self.copies[self.owners, None]
        self.coimages = np.concatenate([bases.coimages for bases in batch])

    def on_first_copies(self, rows: Array, dual: Array) -> Array:
        """For a row for each word, its coordinates in the first copy of that word's candidate."""
        return np.asarray(multiply(rows, dual[:, 0].T, self.prime) * (self.owners[:, None] == self.owners))


def _dual_basis(batch: _Batch) -> Array | None:
    """The basis that is dual to the copies, laid out as they are. None unless the covectors generate one."""
    pairing = multiply(batch.coimages, batch.images[batch.is_copy].T, batch.prime)
    # Each candidate's covectors must do so for its own copies.
    owners = np.repeat(batch.owners, batch.copies[batch.owners])
    if pairing[owners[:, None] != owners].any():
        return None
    solved = modular.solve(pairing, batch.coimages, batch.prime)
    if solved is None:
        return None
    dual = np.zeros(batch.images.shape)
    dual[batch.is_copy] = solved
    return dual


def _acts_as(generator: ModularMap, matrix: Array, images: Array) -> bool:
    """Whether the generator has this matrix on each seed's images. Row k of it is the image of word k."""
    actual = generator.on_rows(images.reshape(-1, images.shape[2])).reshape(len(images), -1)
    return not multiply(-matrix, images.reshape(len(images), -1), generator.prime, actual).any()


def _act_alike(batch: _Batch, dual: Array, generators: Sequence[ModularMap]) -> bool:
    """Whether each generator keeps each copy, with the matrix that it has on the first.

    It must keep the span of the dual too, whose annihilator is then an invariant complement.
    """
    if len(batch.runs) == 1 and batch.images.shape[:2] == (batch.images.shape[2], 1):
        return True  # one copy is the whole space
    for generator in generators:
        matrix = batch.on_first_copies(generator.on_rows(batch.images[:, 0]), dual)
        if not _acts_as(generator, matrix, batch.images):
            return False
        if not _acts_as(generator.transposed(), matrix.T, dual):
            return False
    return True


def _has_least_nullity(batch: _Batch, dual: Array, element: ModularMap) -> bool:
    """Whether each f(element), which is singular on its first copy, has nullity just deg f there."""
    nullity = sum(len(factor) - 1 for factor in batch.factors)
    if nullity == len(batch.owners):
        return True  # no copy has room for more
    images = _factors_on(element, batch.factors, batch.images[:, 0], batch.owners)
    rank = modular.rank(batch.on_first_copies(images, dual), batch.prime)
    return rank + nullity == len(images)


def _scalars(batch: _Batch, dual: Array) -> Array | None:
    """On each first copy, the map that takes its seed to element·seed, if that commutes with the generators.

    The words give a second basis from element·seed, on which the generators act alike. So the change to it
    commutes with them, provided that it stays within the copy. For a linear f the identity serves.
    """
    is_linear = np.array([len(factor) == 2 for factor in batch.factors])
    if is_linear.all():
        return np.eye(len(batch.owners))
    seed_numbers = np.where(is_linear, 0, batch.copies)[batch.owners]
    second = batch.images[np.arange(len(seed_numbers)), seed_numbers]
    scalars = batch.on_first_copies(second, dual)
    return None if multiply(-scalars, batch.images[:, 0], batch.prime, second).any() else scalars


def prove_simple(
    proposed: Sequence[NortonBases], recipe: Recipe, element: ModularMap, generators: Sequence[ModularMap]
) -> list[IsotypicComponent] | None:
    """The component that each candidate generates, if they all pass and are independent."""
    candidates = [bases.candidate for bases in proposed]
    if any(
        len(coimages) != len(images) * len(candidate.covectors) for candidate, images, coimages in proposed
    ):
        return None
    batch = _Batch(proposed, element.prime)
    if not _are_in_kernels(element, batch.factors, [candidate.seeds for candidate in candidates]):
        return None
    transposed = element.transposed()
    if not _are_in_kernels(transposed, batch.factors, [candidate.covectors for candidate in candidates]):
        return None

    # The seeds generate the copies by construction. This is the other half of the criterion.
    dual = _dual_basis(batch)
    if dual is None or not _act_alike(batch, dual, generators):
        return None
    scalars = _scalars(batch, dual)
    if scalars is None or not _has_least_nullity(batch, dual, element):
        return None

    components = []
    for (factor, _, covectors), run in zip(candidates, batch.runs):
        basis = batch.images[run, : len(covectors)].transpose(1, 0, 2).copy()
        # A certificate states the criterion for the first copy alone, so it needs a covector that sees it.
        sees_first = multiply(covectors, basis[0].T, batch.prime).any(axis=1)
        its_dual = dual[run, : len(covectors)].transpose(1, 0, 2).copy()
        covector = covectors[sees_first.argmax()]
        components.append(
            IsotypicComponent(recipe, factor, covector, basis, its_dual, scalars[run, run].copy())
        )
    return components
