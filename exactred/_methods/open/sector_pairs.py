"""The dimension of a closed model's observable space, from its operators between pairs of sectors.

An observable on one site breaks the symmetries of a lattice, so lumping cannot use them. But the commutator
with a term still keeps each ket and each bra in its sector. That serves twice.

1. The terms act alike on all copies of a sector. An observable has a matrix between each copy of a sector a
   and each copy of a sector b, and a linear relation among these matrices holds throughout the closure. So
   only independent ones are kept. For total spin, this is the Wigner-Eckart theorem. The relation may also
   multiply by *scalars*, which commute with the terms, such as the cosine of a momentum.
2. Let X be a member of the terms' Lie algebra. On the pair (a, b), the commutator with X has the eigenvalues
   λ − μ, where λ is one of X on a, and μ is one on b. Put pairs that might share such a *gap* in one *group*.
   The projector on a group is a polynomial in that commutator, so the groups grade the closure.

Gaps are told apart modulo a prime, without finding one. The *mean* of an algebraic number's conjugates is
additive, and an irreducible polynomial shows that of its roots. Gaps with different means are different.

`close` then proves the closure in these coordinates, where most grades are small and full. Nothing is assumed
of the Lie algebra: if it is small, many gaps coincide, and the groups are only larger.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import matmul
from typing import NamedTuple

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.components import component_labels
from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.matrices import ExactMatrix, require_dense, vstack
from ..._arithmetic.modular import ModularMap
from ..._arithmetic.sparse import SparseMatrix, direct_sum, stacked
from ..._base.deadlines import fresh_bounds, require_time
from ..._base.errors import LimitError
from ..._closure.closure import Closure, close, without_i
from ..._model.operators import as_radical
from ..._model.site_sums import Given
from ..._numbers.fields import RATIONALS
from ..._numbers.integers import Array
from ..._numbers.primes import places
from ..blocks.block_decomposition import BlockDecomposition
from ..blocks.commuting_blocks import CommutingBlocks, commute
from ..blocks.representations import FullRepresentation, SectorRepresentation
from ..blocks.sector_basis import Split, diagonal_block
from ..blocks.sector_blocks import SectorBlocks
from ..krylov import evaluate
from ..lie.lie_spaces import Nest
from ..lie.random_members import nested, random_nest
from .open_problem import OpenProblem

# Of the members that are tried. Each costs little, and two means may be equal by chance for one of them.
_DEPTHS = (3, 4, 5, 6)
# Of a family of conjugate blocks whose scalars are used. A pair's exact elimination grows as the sixth power.
_HIGHEST_DEGREE = 3
_LONGEST_DENOMINATOR = 64  # bits: a certificate allows no more in the basis
# A sector's maps may be dense where those on strings are sparse. This bounds them under the limit on memory.
_ENTRIES_PER_COORDINATE = 64
_MOST_STATES = 3**7  # the observables and the test of the basis are dense matrices on the whole space


@dataclass(frozen=True, eq=False)
class RepeatedSectors:
    """A rational basis of the whole space, made of copies[s] copies of each sector s of dimension sizes[s].

    Attributes:
        basis: The vectors as rows, sector by sector and copy by copy.
        pivots: For each vector of a first copy, a basis state at which it is ±1 and the copy's others are 0.
        maps: Each term on one copy of each sector. Row k is the image of vector k.
        scalars: The powers of a whole matrix there that commutes with the maps. On a sector that holds a few
            conjugate blocks it stands for an irrational number, and on any other it is 0.
    """

    sizes: Array
    copies: Array
    basis: SparseMatrix
    pivots: Array
    maps: Sequence[SparseMatrix]
    scalars: Sequence[SparseMatrix]

    def on_sector(self, matrix: SparseMatrix, sector: int) -> SparseMatrix:
        first = int(self.sizes[:sector].sum())
        return diagonal_block(matrix, first, first + int(self.sizes[sector]))

    def rows_of(self, sector: int) -> slice:
        """The run of all the sector's copies in the basis."""
        widths = self.sizes * self.copies
        first = int(widths[:sector].sum())
        return slice(first, first + int(widths[sector]))

    def is_basis_for(self, terms: Sequence[SparseMatrix]) -> bool:
        """Whether the vectors are a basis, the terms act as the maps say, and the scalars commute."""
        for term, matrix in zip(terms, self.maps):
            blocks = []
            for sector, copies in enumerate(self.copies.tolist()):
                blocks.append(self.on_sector(matrix, sector).repeated(copies))
            if self.basis @ term.T != direct_sum(blocks) @ self.basis:
                return False
            if any(scalar @ matrix != matrix @ scalar for scalar in self.scalars):
                return False
        place = next(places(RATIONALS))
        residues = self.basis.pattern(self.basis.values.numerators_at(place)).toarray()
        return modular.rank(residues, place.prime) == self.basis.shape[1]


class SectorPair(NamedTuple):
    """Two sectors, and the independent matrices that the observables have between their copies.

    `starts` has a column for each observable, in which the `kept` matrices follow one another, row by row.
    """

    ket: int
    bra: int
    kept: int
    starts: ExactMatrix


class GapGroups(NamedTuple):
    """A group for each pair, and the proof that two groups have no gap in common.

    `factors` has, for each sector, the irreducible factors of the member's characteristic polynomial.
    """

    prime: int
    member: Nest
    factors: list[list[list[int]]]
    labels: Array


@dataclass(frozen=True, eq=False)
class PairClosure:
    """A closure that is isomorphic to the observable space. Its hint holds the numbers of the groups."""

    problem: OpenProblem
    sectors: RepeatedSectors
    groups: GapGroups
    closure: Closure

    is_dual = True
    method = "pairs of sectors"

    @property
    def dim(self) -> int:
        return self.closure.dim


class _FamilyPart(NamedTuple):
    """What one family of blocks has in a sector. Its `basis`, as rows, is the identity at the `pivots`."""

    basis: ExactMatrix
    pivots: list[int]
    degree: int  # the number of blocks in the family

    def restricted(self, matrix: SparseMatrix) -> SparseMatrix:
        """A matrix on the sector that preserves this part, with the image of each basis vector as a row."""
        return SparseMatrix.from_dense(matrix.rows(np.array(self.pivots)).apply(self.basis.T).T)


def _parts(blocks: BlockDecomposition, split: Split, sector: int) -> list[_FamilyPart]:
    """The kernels, on a sector of the split, of the factors of the separator's minimal polynomial."""
    size = int(split.sizes[sector])
    identity = ExactMatrix.identity(size)
    separator, families = blocks.separation
    factors = [family.factor for family in families if sector in blocks.family_sectors[family]]
    if len(factors) == 1:
        return [_FamilyPart(identity, list(range(size)), factors[0].degree)]
    parts = []
    for factor in factors:
        kernel = evaluate(factor, split.on_sector(separator, sector), identity).kernel()
        parts.append(_FamilyPart(*kernel.T.rref(), factor.degree))
    return parts


def _finest_sectors(blocks: BlockDecomposition, split: Split) -> RepeatedSectors:
    """The sectors of the blocks' split, each cut further so that it holds one family of blocks."""
    vectors = split.basis.T
    sizes = []
    copies = []
    bases = []
    pivots = []
    maps: list[list[SparseMatrix]] = [[] for _ in blocks.representation.maps]
    scalars = []
    degrees = [1]
    for sector, count in enumerate(split.copies.tolist()):
        of_sector = vectors.rows(np.arange(split.column_edges[sector], split.column_edges[sector + 1]))
        for part in _parts(blocks, split, sector):
            sizes.append(len(part.pivots))
            copies.append(count)
            bases.append(SparseMatrix.from_dense(part.basis).repeated(count) @ of_sector)
            pivots.append(split.reader.indices[split.edges[sector] + np.array(part.pivots)])
            for listed, matrix in zip(maps, blocks.representation.maps):
                listed.append(part.restricted(split.on_sector(matrix, sector)))
            if 1 < part.degree <= _HIGHEST_DEGREE:
                scalars.append(_numerators(part.restricted(split.on_sector(blocks.separation[0], sector))))
                degrees.append(part.degree)
            else:
                scalars.append(SparseMatrix.identity(len(part.pivots)) * 0)
    powers = itertools.accumulate(itertools.repeat(direct_sum(scalars), max(degrees) - 1), matmul)
    return RepeatedSectors(
        np.array(sizes),
        np.array(copies),
        stacked(bases),
        np.concatenate(pivots),
        [direct_sum(listed) for listed in maps],
        list(powers),
    )


def _numerators(matrix: SparseMatrix) -> SparseMatrix:
    """A rational matrix times the least common denominator of its entries."""
    return matrix.with_values(Coordinates.whole(matrix.values.simplified().parts[0]))


def _first_independent(blocks: Array, lefts: Sequence[ExactMatrix], rights: Sequence[ExactMatrix]) -> Array:
    """The items of `blocks` that are no combination of earlier ones, times scalars on the left and the right.

    Its axes are the item, the row, the observable and the column. Each list of scalars begins with 1, and
    spans an algebra. So the multiples of an item that is not kept add nothing to the span either.
    """
    count, height, observables, width = blocks.shape
    by_rows = ExactMatrix.whole(blocks.transpose(1, 0, 2, 3).reshape(height, -1))
    multiples = []
    for left, right in itertools.product(lefts, rights):
        product = ((left @ by_rows).reshape(-1, width) @ right.T).values.parts[0]
        multiples.append(product.reshape(height, count, observables * width).transpose(1, 0, 2))
    # Each item is followed by its multiples.
    vectors = np.stack(multiples, axis=1).reshape(count * len(multiples), -1)
    pivots = np.array(ExactMatrix.whole(vectors.T).rref()[1])
    return np.asarray(blocks[pivots[pivots % len(multiples) == 0] // len(multiples)])


def _pairs(sectors: RepeatedSectors, forms: Sequence[SparseMatrix]) -> list[SectorPair]:
    """The pairs on which some observable is not zero. `forms` has each one's entries in the basis."""
    tables = np.stack([form.to_dense().values.parts[0] for form in forms])
    scalars = []
    for sector, size in enumerate(sectors.sizes.tolist()):
        powers = [sectors.on_sector(power, sector) for power in sectors.scalars]
        scalars.append([ExactMatrix.identity(size), *(p.to_dense() for p in powers if not p.is_zero)])
    pairs = []
    for ket, bra in itertools.product(range(len(sectors.sizes)), repeat=2):
        height = sectors.sizes[ket]
        width = sectors.sizes[bra]
        entries = tables[:, sectors.rows_of(ket), sectors.rows_of(bra)]
        by_copies = entries.reshape(len(forms), sectors.copies[ket], height, sectors.copies[bra], width)
        blocks = by_copies.transpose(1, 3, 2, 0, 4).reshape(-1, height, len(forms), width)
        blocks = blocks[(blocks != 0).any(axis=(1, 2, 3))]
        if len(blocks) > 1:
            blocks = _first_independent(blocks, scalars[ket], scalars[bra])
        if len(blocks):
            starts = blocks.transpose(0, 1, 3, 2).reshape(-1, len(forms))
            pairs.append(SectorPair(ket, bra, len(blocks), ExactMatrix.whole(starts)))
    return pairs


def _gap_groups(sectors: RepeatedSectors, pairs: Sequence[SectorPair], depth: int) -> GapGroups:
    """The finest groups that a random member with commutators nested this deep can prove."""
    place = next(places(RATIONALS))
    prime = place.prime
    maps = [ModularMap.of(_numerators(matrix), place) for matrix in sectors.maps]
    nest = random_nest(maps, depth)
    member = nested(nest, maps)

    factors = []
    means = []
    for start, stop in itertools.pairwise([0, *np.cumsum(sectors.sizes).tolist()]):
        _, factored = modular.characteristic_polynomial(member[start:stop, start:stop], prime).factor()
        listed = []
        for factor, power in factored:
            listed += [list(map(int, factor.coeffs()))] * power
        factors.append(sorted(listed))
        means.append({-factor[-2] * pow(len(factor) - 1, -1, prime) % prime for factor in listed})

    # Each pair is joined to the first that has a gap of the same mean.
    first_with_mean: dict[int, int] = {}
    joined = []
    for number, pair in enumerate(pairs):
        for left, right in itertools.product(means[pair.ket], means[pair.bra]):
            joined.append((number, first_with_mean.setdefault((left - right) % prime, number)))
    sources, targets = np.array(joined).T
    return GapGroups(prime, nest, factors, component_labels(len(pairs), sources, targets))


def _commutator(sectors: RepeatedSectors, matrix: SparseMatrix, pairs: Sequence[SectorPair]) -> SparseMatrix:
    """The commutator with one of the sectors' maps, on the matrices that are kept."""
    on_sectors = [sectors.on_sector(matrix, sector) for sector in range(len(sectors.sizes))]
    blocks = []
    for pair in pairs:
        ket = on_sectors[pair.ket]
        bra = on_sectors[pair.bra]
        block = ket.kron(SparseMatrix.identity(bra.shape[0])) - SparseMatrix.identity(ket.shape[0]).kron(bra)
        blocks.append(block.repeated(pair.kept))
    return direct_sum(blocks)


def _rational_matrices(problem: OpenProblem, operators: Iterable[Given | None]) -> list[SparseMatrix] | None:
    """The operators in the scaled basis, each imaginary one divided by i. None unless they are rational."""
    matrices = []
    for operator in operators:
        if operator is None:
            return None
        scaled = problem.layout.scaled(as_radical(operator))
        values = without_i(scaled.coefficients.values) if (scaled.radicands == 1).all() else None
        if values is None:
            return None
        matrices.append(scaled.coefficients.with_values(values))
    return matrices


def _sectors_of(problem: OpenProblem, most: int) -> RepeatedSectors | None:
    """The sectors of a closed model with real terms, if there are several and none is too large."""
    system = problem.system
    if system._jump_operators or system._uncut or system.dim > _MOST_STATES:
        return None
    terms = _rational_matrices(problem, [term.hamiltonian for term in system._terms.values()])
    if terms is None:
        return None
    full = FullRepresentation(system.model)
    if full.field != RATIONALS or len(full.maps) != len(terms):
        return None
    representation = SectorRepresentation(full)
    largest = int(representation.split.sizes.max())
    if largest == full.size or largest**2 > most:
        return None
    maps = representation.maps
    is_commuting = commute(maps) and not all(matrix.is_diagonal for matrix in maps)
    blocks = CommutingBlocks(representation) if is_commuting else SectorBlocks(representation)
    sectors = _finest_sectors(blocks, representation.split)
    if sectors.basis.values.denominator.bit_length() > _LONGEST_DENOMINATOR:
        return None
    # The model chose its scaled basis without the observables, so it may not be the problem's.
    return sectors if sectors.is_basis_for(terms) else None


class SectorPairs:
    """The observables of a problem, on pairs of sectors. `widths` has the number of coordinates of each."""

    def __init__(
        self, problem: OpenProblem, sectors: RepeatedSectors, observables: Sequence[SparseMatrix]
    ) -> None:
        self._problem = problem
        self._sectors = sectors
        basis = _numerators(sectors.basis)
        bras = basis @ SparseMatrix.diagonal(problem.layout.metric.at(np.arange(basis.shape[0])))
        self._pairs = _pairs(sectors, [bras @ _numerators(matrix) @ basis.T for matrix in observables])
        self.widths = np.array([pair.starts.shape[0] for pair in self._pairs])

    @classmethod
    def of(cls, problem: OpenProblem, most: int) -> "SectorPairs | None":
        """None if the problem is not of this kind, or would have more than `most` coordinates."""
        try:
            with fresh_bounds():  # those on the algebra's dimension were not asked for
                sectors = _sectors_of(problem, most)
            if sectors is None:
                return None
            require_dense(len(problem.measured) * problem.system.dim, problem.system.dim)
        except LimitError:
            require_time()
            return None  # strings may still fit
        observables = _rational_matrices(problem, problem.measured.values())
        if observables is None:
            return None
        found = cls(problem, sectors, observables)
        is_small = found.widths.sum() <= most and found._entry_count() <= _ENTRIES_PER_COORDINATE * most
        return found if is_small else None

    def _entry_count(self) -> int:
        """At most how many entries the commutators have."""
        sectors = self._sectors
        labels = np.repeat(np.arange(len(sectors.sizes)), sectors.sizes)
        row_lengths = sum(np.diff(matrix.starts) for matrix in sectors.maps)
        mean_lengths = np.bincount(labels, row_lengths) / sectors.sizes
        return int(self.widths @ [mean_lengths[pair.ket] + mean_lengths[pair.bra] for pair in self._pairs])

    def closure(self, what: str) -> PairClosure:
        """The proved closure. `what` names its dimension, as for `close`."""
        sectors = self._sectors
        tried = [_gap_groups(sectors, self._pairs, depth) for depth in _DEPTHS]
        groups = min(tried, key=lambda groups: (np.bincount(groups.labels, self.widths) ** 3).sum())
        maps = [_commutator(sectors, _numerators(matrix), self._pairs) for matrix in sectors.maps]
        grading = SparseMatrix.diagonal(np.repeat(groups.labels, self.widths).astype(np.int64))
        starts = vstack([pair.starts for pair in self._pairs])
        return PairClosure(self._problem, sectors, groups, close(maps, starts, [grading], what=what))
