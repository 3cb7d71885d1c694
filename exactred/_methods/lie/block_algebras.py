"""A Lie algebra that is as large as the model's blocks allow: su(q) on each block, and some phases.

From above: commutators are traceless on every block. So the algebra lies in the sum of the su(q), plus the
span of the generators' traces.

From below: call a difference of two eigenvalues within one block a *gap*. If some member's gaps are all
distinct, over all blocks, then commutators with that member separate each off-diagonal entry of a generator.
Those entries connect a block, since it is irreducible, so they generate all its traceless matrices. Gaps that
are distinct modulo a prime are distinct, so one such member modulo one prime proves that the bounds meet. No
basis is formed.

Traces that are independent modulo a prime are independent. Only others need an exact central element.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.components import linked_coordinates
from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense, vstack
from ..._arithmetic.modular import ModularMap, multiply
from ..._arithmetic.sparse import SparseMatrix
from ..._base.jobs import report
from ..._closure.spinning import spin_words
from ..._model.model import Model
from ..._model.operators import Operator
from ..._numbers.integers import Array
from ..._numbers.primes import Place, places, residues
from ..blocks.isotypic_components import IsotypicComponent, IsotypicDecomposition
from ..blocks.meataxe import decompose_modulo
from ..blocks.representations import Representation
from ..blocks.whole_space_blocks import WholeSpaceBlocks
from ..krylov import krylov_rank, krylov_rows, minimal_polynomial, small_integers
from ..words import Word
from .lie_spaces import FullBlocksWitness, LieSpace, Nest, TracesWitness, commutator_words
from .lie_types import Summand, total_dim
from .random_members import commutator, nested, on_component, random_nest

_DEPTHS = (3, 8)  # of the members that are tried. A plain sum of generators often has a mirrored spectrum
_SMALL = 32  # an algebra up to this dimension is found faster by a closure than by decomposing the space
_SMALL_MODULE = 128  # up to this size exact traces are quick to check, and a certificate keeps version 2


def _residues(series: Any, length: int) -> Array:
    """The first `length` coefficients of a polynomial modulo a prime, padded with zeros."""
    values = [int(value) for value in series.coeffs()]
    return np.array(values + [0] * (length - len(values)), dtype=np.int64)


def _exponential(series: Any, length: int) -> Any:
    """The first `length` terms of exp(series), for a series modulo a prime without a constant term."""
    result = modular.polynomial([1], series.modulus())
    known = 1
    while known < length:
        # Newton's step, g ← g·(1 + series − log g), doubles the terms that are right. log g is ∫ g′/g.
        known = min(2 * known, length)
        slope = result.derivative().mul_low(result.inverse_series_trunc(known), known - 1)
        result = result.mul_low(1 + series.truncate(known) - slope.integral(), known)
    return result


def _power_sums(polynomial: Any, length: int) -> Array:
    """Σ λᵏ over the roots of a monic p, for k below `length`. They are the series of p′/p in 1/x."""
    numerator = polynomial.derivative().reverse(polynomial.degree() - 1)
    return _residues(numerator.mul_low(polynomial.reverse().inverse_series_trunc(length), length), length)


def has_distinct_gaps(characteristics: Sequence[Any], prime: int) -> bool:
    """True if all differences of two roots of one of these polynomials are distinct, over all of them.

    No root is computed. With S(t) = Σ exp(λt) over the roots, S(t)·S(−t) sums exp(gap·t). That gives the
    gaps' power sums, and so the polynomial that has them as roots. This divides by numbers up to the count of
    the gaps, so the answer is False if the prime is not larger.
    """
    count = sum(polynomial.degree() * (polynomial.degree() - 1) for polynomial in characteristics)
    if count >= prime - 1:
        return False
    length = count + 1
    factorials = np.array(list(itertools.accumulate(range(1, length), lambda a, b: a * b % prime, initial=1)))
    inverse_factorials = np.array([pow(value, -1, prime) for value in factorials.tolist()])
    signs = 1 - 2 * (np.arange(length) % 2)

    # Coefficient k of `total` is Σ gapᵏ / k!. A root less itself adds only to the unused constant term.
    total = modular.polynomial([], prime)
    for polynomial in characteristics:
        series = _power_sums(polynomial, length) * inverse_factorials % prime
        total += modular.polynomial(series, prime).mul_low(modular.polynomial(series * signs, prime), length)

    # Coefficient k of log Π (1 − gap·t) is −Σ gapᵏ / k. Reversed, that product has the gaps as its roots.
    logarithm = -_residues(total, length)[1:] * factorials[:-1] % prime
    gaps = _exponential(modular.polynomial([0, *logarithm], prime), length).reverse(count)
    has_repeated_root = gaps.gcd(gaps.derivative()).degree() > 0
    return not has_repeated_root


def _is_cyclic(matrix: Array, prime: int) -> bool:
    """Whether the images of the first basis vector span the module. The checker gets its polynomial so."""
    images = krylov_rows(ModularMap(matrix.T, prime), np.eye(1, len(matrix)), len(matrix))
    return modular.rank(images, prime) == len(matrix)


def regular_member(maps: Sequence[ModularMap], components: Sequence[IsotypicComponent]) -> Nest | None:
    """A member with distinct gaps on these simple modules, if one is found."""
    prime = maps[0].prime
    # The member is built on each simple module, which is far smaller than the whole space.
    modules = []
    for component in components:
        if component.size > 1:
            modules.append([ModularMap(on_component(action, component).T, prime) for action in maps])
    for depth in _DEPTHS:
        report("comparing gaps", depth)
        nest = random_nest(maps, depth)
        matrices = [nested(nest, generators).T for generators in modules]
        polynomials = [modular.characteristic_polynomial(matrix, prime) for matrix in matrices]
        if has_distinct_gaps(polynomials, prime) and all(_is_cyclic(matrix, prime) for matrix in matrices):
            return nest
    return None


def _generate_few(pair: Sequence[ModularMap]) -> bool:
    """Whether the commutators of two maps seem to span fewer than _SMALL dimensions."""
    prime = pair[0].prime
    size = pair[0].shape[0]
    # A member M is judged by a few random numbers leftᵀ·M·right, in place of all its entries.
    left, right = np.random.RandomState(0).randint(-prime // 2, prime // 2, (2, size, _SMALL)).astype(float)
    samples = modular.Echelon(_SMALL, prime)

    def is_new(member: Array) -> bool:
        return bool(samples.add(multiply(left.T, multiply(member, right, prime), prime).diagonal()[None]))

    waiting = list(filter(is_new, (generator.on_columns(np.eye(size)) for generator in pair)))
    while waiting and not samples.is_full:
        member = waiting.pop(0)
        waiting += filter(is_new, (commutator(generator, member) for generator in pair))
    return not samples.is_full


def looks_small(module: Representation) -> bool:
    """A quick guess that the Lie algebra is small: two random members generate few dimensions.

    It only chooses a method, so a wrong guess costs time and nothing else.
    """
    place = next(module_places(module))
    maps = reduced_maps(module, place)
    pair = [modular.affine_combination([0, *weights], maps) for weights in random_nest(maps, 1)[:2]]
    # The largest set of linked coordinates is cheaper, and the algebra is at least as large as it is there.
    labels = linked_coordinates(module.maps)
    largest = np.flatnonzero(labels == np.bincount(labels).argmax())
    if len(largest) < module.size:
        on_largest = [ModularMap(generator.matrix[largest][:, largest], place.prime) for generator in pair]
        if not _generate_few(on_largest):
            return False
    return _generate_few(pair)


def reduced_maps(module: Representation, place: Place) -> list[ModularMap]:
    """The generators modulo a prime. Their denominators are divided out, so they keep their true scale."""
    return [ModularMap(matrix.pattern(matrix.values.at(place)), place.prime) for matrix in module.maps]


def module_places(module: Representation) -> Iterator[Place]:
    """The places at which `reduced_maps` is defined: those whose prime divides no denominator."""
    return places(module.field, math.prod({matrix.values.denominator for matrix in module.maps}))


def _non_scalar(model: Model) -> list[int]:
    """The numbers of the generators that are not multiples of 1."""
    return [k for k, generator in enumerate(model._scaled.operators.values()) if not generator.is_scalar]


def _trace_rank(maps: Sequence[ModularMap], components: Sequence[IsotypicComponent]) -> int:
    """The rank of the maps' traces on the simple modules, which bounds that on the blocks from below."""
    traces = np.zeros((len(maps), len(components)))
    for row, generator in zip(traces, maps):
        row[:] = [on_component(generator, component).trace() for component in components]
    return modular.rank(residues(traces, maps[0].prime), maps[0].prime)


class _Reduction(NamedTuple):
    """What is found at a place where the simple modules are the true blocks."""

    place: Place
    member: Nest | None  # with distinct gaps
    trace_rank: int


class _BlockCommutator(ModularMap):
    """[H, ·] on rows that hold one square matrix for each simple module, side by side."""

    def __init__(self, blocks: Sequence[Array], prime: int) -> None:
        self.blocks = blocks
        self.prime = prime

    def on_rows(self, vectors: Array) -> Array:
        images = []
        start = 0
        for block in self.blocks:
            size = len(block)
            squares = vectors[:, start : start + block.size].reshape(-1, size, size)
            # Stacked, all squares X take one product for X·block, and one for the transpose of block·X.
            right = multiply(squares.reshape(-1, size), block, self.prime).reshape(squares.shape)
            left = multiply(squares.transpose(0, 2, 1).reshape(-1, size), block.T, self.prime)
            images.append((left.reshape(squares.shape).transpose(0, 2, 1) - right).reshape(len(vectors), -1))
            start += block.size
        return residues(np.concatenate(images, axis=1), self.prime)


class LieBlocks(LieSpace):
    """su(q) on each block, and the phases that the generators' traces span. Only `full_blocks` makes one."""

    def __init__(
        self,
        blocks: WholeSpaceBlocks,
        by_closure: Callable[[Model], LieSpace],
        reduction: _Reduction,
    ) -> None:
        """`by_closure` finds the same algebra by a closure, and is called only if a basis is asked for."""
        self._blocks = blocks
        self._module = blocks.representation
        self._by_closure = by_closure
        self._block_count = sum(count for _, count in blocks.counts)
        self._known = reduction
        self._non_scalar = _non_scalar(blocks.model)
        self._simple = [("su", size, count) for (size, _), count in blocks.counts]
        self._generators = [self._module.maps[k] for k in self._non_scalar]
        self._has_free_phases = reduction.trace_rank == len(self._generators)
        phase_count = len(self._generators) if self._has_free_phases else self._phases.rank()
        super().__init__(blocks.model, "blocks", total_dim(self._simple) + phase_count)

    @cached_property
    def _phases(self) -> ExactMatrix:
        return self._traces(self._generators)

    @cached_property
    def _separator(self) -> SparseMatrix:
        """A central element with its own eigenvalue on each block."""
        if self._block_count == 1:
            return SparseMatrix.identity(self._module.size)
        return self._blocks.separation[0]

    def _traces(self, matrices: Sequence[SparseMatrix]) -> ExactMatrix:
        """A column for each matrix M, whose entry j is tr(M·Sʲ) for the separator S.

        That is M's traces on the blocks, mixed by the Vandermonde matrix of S's distinct eigenvalues. So the
        columns have the same dependencies as those traces, and no projector on a block is needed. The
        powers of S are costly, and end as soon as the columns are independent, which no later row can undo.
        """
        size = self._module.size
        # Row k of `pairing` is the flattened transpose of matrix k, so it takes a flattened P to tr(M·P).
        flat = hstack([ExactMatrix(matrix.values.like(matrix.values.parts[:, None])) for matrix in matrices])
        values = flat.values.like(flat.values.parts[:, 0])
        owners = np.repeat(np.arange(len(matrices)), [len(matrix.indices) for matrix in matrices])
        transposed = np.concatenate(
            [matrix.indices.astype(np.int64) * size + matrix.row_numbers() for matrix in matrices]
        )
        pairing = SparseMatrix.from_entries((len(matrices), size**2), owners, transposed, values)

        power = SparseMatrix.identity(size)
        rows: list[ExactMatrix] = []
        while True:
            report("traces", len(rows), self._block_count)
            rows.append(pairing.apply(power.to_dense().reshape(-1, 1)).T)
            traces = vstack(rows)
            if len(rows) == self._block_count or traces.rank() == len(matrices):
                return traces
            power = power @ self._separator

    def _summands(self) -> list[Summand]:
        return [*self._simple, ("u", 1, self.dim - total_dim(self._simple))]

    def contains(self, operator: Operator) -> bool:
        # A member lies in the blocks, and its traces there are a combination of the generators' traces.
        matrix = self._module.represent(operator)
        if matrix is None or not self._blocks.contains(operator):
            return False
        return self._traces([*self._generators, matrix]).rank() == self._phases.rank()

    @cached_property
    def basis(self) -> Sequence[Any]:
        return self._by_closure(self.model).basis

    def _decomposition(self, place: Place) -> tuple[list[ModularMap], IsotypicDecomposition] | None:
        """The generators and their simple modules at a place, or None unless those are the true blocks."""
        maps = reduced_maps(self._module, place)
        found = decompose_modulo(maps)
        if found is None or found.algebra_dim != self._blocks.algebra_dim:
            return None
        return maps, found

    def words(self) -> list[Word]:
        # The dimension is known, so that many commutators that are independent modulo a prime are a basis.
        require_dense(self.dim, self.dim, "the Lie algebra's words", 64)
        for maps, found in filter(None, map(self._decomposition, module_places(self._module))):
            prime = maps[0].prime
            commutators = []
            flattened = []
            for generator in maps:
                squares = [on_component(generator, component) for component in found.components]
                commutators.append(_BlockCommutator(squares, prime))
                flattened.append(np.concatenate([square.ravel() for square in squares]))
            starts = np.array([flattened[k] for k in self._non_scalar])
            steps = spin_words(commutators, starts, prime)[0]
            if len(steps) == self.dim:
                return commutator_words(steps, self.model)
        raise AssertionError

    def _probe(self) -> ExactMatrix:
        """A vector with a component in every block, so that the separator's powers are independent on it."""
        for seed in itertools.count():
            probe = small_integers(seed, self._module.size, 1, 1000)
            if minimal_polynomial(self._separator, probe).degree == self._block_count:
                return probe
        raise AssertionError

    def _reduction(self, place: Place) -> _Reduction | None:
        """None unless the simple modules at the place are the true blocks."""
        if place == self._known.place:
            return self._known
        reduced = self._decomposition(place)
        if reduced is None:
            return None
        maps, found = reduced
        trace_rank = _trace_rank([maps[k] for k in self._non_scalar], found.components)
        return _Reduction(place, regular_member(maps, found.components), trace_rank)

    def _member_with_free_phases(self, place: Place) -> Nest | None:
        """A member with distinct gaps, if the generators' traces are independent at the place too."""
        reduction = self._reduction(place)
        if reduction is None or reduction.trace_rank < len(self._generators):
            return None
        return reduction.member

    def witness(self) -> FullBlocksWitness:
        if self._has_free_phases and self._module.size > _SMALL_MODULE:
            return FullBlocksWitness(self._blocks.witness(), self._member_with_free_phases, None)

        # The echelon form writes each generator's traces in terms of those of the pivots.
        relations, pivots = self._phases.rref()
        traces = relations.T.scattered(np.array(self._non_scalar), len(self._module.maps))
        leading = [self._non_scalar[pivot] for pivot in pivots]
        probe = self._probe()

        def member_at(place: Place) -> Nest | None:
            # The checker proves all lower bounds at one place, so each rank must survive there.
            reduction = self._reduction(place)
            if krylov_rank(self._separator, [(probe, self._block_count)], place) != self._block_count:
                return None
            leading_traces = self._phases.columns(pivots).values.at(place)
            if reduction is None or modular.rank(leading_traces, place.prime) != len(pivots):
                return None
            return reduction.member

        exact_traces = TracesWitness(self._separator, probe.values.parts[0, :, 0], leading, traces)
        return FullBlocksWitness(self._blocks.witness(), member_at, exact_traces)


def full_blocks(module: Representation, by_closure: Callable[[Model], LieSpace]) -> LieBlocks | None:
    """The Lie algebra, if it is proved to hold su(q) on every block. None proves nothing."""
    blocks = None
    for place in module_places(module):
        maps = reduced_maps(module, place)
        found = decompose_modulo(maps)
        if found is None:
            continue
        member = regular_member(maps, found.components)
        if member is None:
            return None
        # Proving the blocks is the costly step, so it waits until a member has been found.
        if blocks is None:
            blocks = WholeSpaceBlocks(module)
        # With the true dimension, the simple modules are the reductions of the true blocks.
        if found.algebra_dim == blocks.algebra_dim:
            trace_rank = _trace_rank([maps[k] for k in _non_scalar(module.model)], found.components)
            return LieBlocks(blocks, by_closure, _Reduction(place, member, trace_rank))
    raise AssertionError
