"""The sectors of a finite group of signed permutations, over ℚ.

The generators commute with the group. So the image of any member of the group's algebra is invariant, and a
group element takes that image to a copy of it. The central idempotents give the isotypic components over ℚ,
such as a momentum together with its conjugates. Where the group's representation has dimension above 1, a
smaller idempotent cuts its component into copies.

The idempotents are found once, in the regular representation. They are then applied orbit by orbit of basis
states, so each new basis vector lies in one orbit, and the change of basis is sparse.

The idempotents come from floating point, and need not be right: `symmetric_split` inverts the change of basis
exactly, and `sector_search` checks exactly that the generators keep it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.matrices import ExactMatrix, hstack
from ..._arithmetic.sparse import SparseMatrix, direct_sum
from ..._base.jobs import report
from ..._numbers.integers import Array
from ..._numbers.primes import primes, residues
from .colour_refinement import SignedGroup, after
from .sector_basis import SparseSplit, Split, Tiles, signed_rows


class RightIdeal(NamedTuple):
    """What defines one sector. A member of the group's algebra is given by a coefficient for each element."""

    generator: Array  # the member whose image is the sector's first copy
    dim: int  # of the ideal that it generates
    translates: list[int]  # the elements that take it to each of its independent copies
    central: Array | None  # a central member with several eigenvalues on it, if there is one


class _GroupAlgebra:
    """The algebra over ℚ of the group with this multiplication table, whose identity is element 0."""

    def __init__(self, table: Array) -> None:
        self.table = table
        self.order = len(table)
        self.inverses = table.argmin(axis=1)
        # Entry [g, h] is g·h·g⁻¹. A conjugacy class is named by its first element.
        conjugates = table[table, self.inverses[:, None]]
        self.classes = conjugates.min(axis=0)

    def matrix(self, member: Array) -> Array:
        """The matrix of multiplication by the member from the left."""
        return np.asarray(member[self.table[:, self.inverses]])

    def _rational_classes(self) -> Array:
        """The class of each element, where elements that generate one cyclic group count as conjugate."""
        # Row k has the power k + 1 of each element, up to the group's exponent.
        powers = [np.arange(self.order)]
        while powers[-1].any():
            powers.append(self.table[powers[-1], powers[0]])
        exponent = len(powers)
        is_coprime = np.gcd(np.arange(1, exponent + 1), exponent) == 1
        return np.asarray(self.classes[np.array(powers)[is_coprime]].min(axis=0))

    def central_idempotents(self) -> Iterator[Array]:
        """The primitive central idempotents over ℚ, each times the order, which makes it whole."""
        # A random combination of sums over rational classes is symmetric, and has a different whole
        # eigenvalue on each component. So rounding finds its eigenspaces.
        weights = np.random.RandomState(0).randint(2**20, size=self.order)[self._rational_classes()]
        values, vectors = np.linalg.eigh(self.matrix(weights).astype(float))
        for value in np.unique(np.rint(values)):
            eigenspace = vectors[:, np.rint(values) == value]
            # The idempotent is the projection of the identity element onto that eigenspace.
            yield np.rint(self.order * eigenspace @ eigenspace[0]).astype(np.int64)

    def halved(self, member: Array) -> Array:
        """From a multiple of an idempotent, one of a smaller one: the part that some involutions fix."""
        for involution in np.flatnonzero(self.table.diagonal() == 0).tolist():
            from_left = member[self.table[involution]]
            from_right = member[self.table[:, involution]]
            # If g commutes with the idempotent e, then (1 + g)·e / 2 is an idempotent too.
            fixed_part = member + from_left
            if np.array_equal(from_left, from_right) and fixed_part.any():
                member = fixed_part // np.gcd.reduce(fixed_part)
        return member

    def translates(self, member: Array, dim: int) -> list[int] | None:
        """Elements whose translates of the member's right ideal are independent, and fill this dimension."""
        prime = next(primes())
        ideal = modular.eliminate(residues(self.matrix(member).T, prime), prime)[0]
        span = modular.Echelon(self.order, prime)
        chosen = []
        for element in range(self.order):
            moved = ideal[:, self.table[self.inverses[element]]]
            # A translate that overlaps the earlier ones at all is no use as a copy.
            if modular.rank(span.remainders(moved), prime) == len(ideal):
                span.add(moved)
                chosen.append(element)
            if span.rank == dim:
                return chosen
        return None

    def splitting(self, idempotent: Array) -> Array | None:
        """The class sum that has the most eigenvalues on a central idempotent's image, if it has several."""
        best = None
        most_eigenvalues = 1
        for name in np.unique(self.classes).tolist():
            class_sum = (self.classes == name).astype(np.int64)
            # It has as many eigenvalues as independent powers. Dividing keeps those near 1 in size.
            action = self.matrix(class_sum) / class_sum.sum()
            powers = [idempotent / idempotent[0]]
            while np.linalg.matrix_rank(np.array(powers), 1e-9) == len(powers):
                powers.append(action @ powers[-1])
            if len(powers) - 1 > most_eigenvalues:
                best = class_sum
                most_eigenvalues = len(powers) - 1
        return best


def right_ideals(table: Array) -> list[RightIdeal]:
    """Right ideals whose translates add up to the algebra of the group with this multiplication table."""
    algebra = _GroupAlgebra(table)
    ideals = []
    for idempotent in algebra.central_idempotents():
        # The coefficient of the identity, times the order, is the trace: the dimension of the component.
        dim = int(idempotent[0])
        if dim == 1:
            ideals.append(RightIdeal(idempotent, 1, [0], None))  # a sign, which nothing can split
            continue
        smaller = algebra.halved(idempotent)
        translates = algebra.translates(smaller, dim)
        central = algebra.splitting(idempotent)
        if translates is None:
            ideals.append(RightIdeal(idempotent, dim, [0], central))  # the component stays whole
        else:
            ideals.append(RightIdeal(smaller, dim // len(translates), translates, central))
    return ideals


class _OrbitType:
    """Orbits of basis states whose first members have one stabiliser, so that the group acts alike on them.

    One small change of basis therefore serves them all.
    """

    def __init__(self, group: SignedGroup, firsts: Array, ideals: Sequence[RightIdeal]) -> None:
        # One element from each coset of the stabiliser lists every orbit in the same way.
        cosets = np.sort(np.unique(np.abs(group.elements[:, firsts[0]]), return_index=True)[1])
        self.members = group.elements[np.ix_(cosets, firsts)].T  # a row of signed coordinates for each orbit
        self.count, self.size = self.members.shape

        # Each element as a signed permutation of the positions within the first orbit.
        orbit = self.members[0]
        position_of = np.zeros(group.elements.shape[1], dtype=np.int64)
        position_of[np.abs(orbit) - 1] = np.sign(orbit) * np.arange(1, self.size + 1)
        self._action = np.array([after(after(orbit, element), position_of) for element in group.elements])

        self.owners: list[tuple[int, int]] = []  # the sector and the copy of each column of `change`
        self.pivots: list[int] = []  # for each column, where its coefficient is read off in the first copy
        self.central: dict[int, ExactMatrix] = {}  # each ideal's central member, on its first copy
        columns = []
        for sector, ideal in enumerate(ideals):
            image = self._matrix(ideal.generator)
            if image.is_zero:
                continue  # orbits with a large stabiliser miss most sectors
            rows, pivots = image.T.rref()
            vectors = rows.T
            for copy, element in enumerate(ideal.translates):
                is_element = np.arange(len(self._action)) == element
                columns.append(self._matrix(is_element) @ vectors if element else vectors)
                self.owners += [(sector, copy)] * len(pivots)
                self.pivots += pivots
            if ideal.central is not None:
                self.central[sector] = self._matrix(ideal.central).rows(pivots) @ vectors
        self.change = hstack(columns)  # the sectors' basis vectors within one orbit

    def _matrix(self, member: Array) -> ExactMatrix:
        """The matrix of a member of the group's algebra, on one orbit."""
        used = np.flatnonzero(member)
        images = self._action[used]
        total = np.zeros((self.size, self.size), dtype=np.int64)
        np.add.at(total, (np.abs(images) - 1, np.arange(self.size)), np.sign(images) * member[used, None])
        return ExactMatrix.whole(total)


def _firsts_by_stabiliser(group: SignedGroup) -> list[Array]:
    """The first member of each orbit, grouped by the elements that fix it, and with which sign."""
    firsts = np.flatnonzero(np.abs(group.elements).min(axis=0) == group.elements[0])
    images = group.elements[:, firsts]
    # A column for each orbit: ±1 at the elements that fix its first member, and 0 at the others.
    stabilisers = (np.sign(images) * (np.abs(images) == firsts + 1)).astype(np.int8)
    types = np.unique(stabilisers, axis=1, return_inverse=True)[1].ravel()
    return [firsts[types == number] for number in range(types.max() + 1)]


def _on_all_orbits(matrices: Sequence[ExactMatrix], types: Sequence[_OrbitType]) -> SparseMatrix:
    """The block-diagonal matrix that has each type's matrix once for each of its orbits."""
    blocks = []
    for matrix, orbit_type in zip(matrices, types):
        blocks.append(SparseMatrix.from_dense(matrix).repeated(orbit_type.count))
    return direct_sum(blocks)


def _central_tiles(sector: int, types: Sequence[_OrbitType]) -> Tiles:
    """The central member of a sector's ideal, on that sector."""
    return [(orbits.central[sector], orbits.count) for orbits in types if sector in orbits.central]


def symmetric_split(group: SignedGroup) -> Split | None:
    """The space, split by the group's representations. None if the sectors do not fill it."""
    ideals = right_ideals(group.table)
    types: list[_OrbitType] = []
    bases = []
    inverses = []
    readers = []
    for firsts in _firsts_by_stabiliser(group):
        report("sectors", len(types))
        orbit_type = _OrbitType(group, firsts, ideals)
        identity = ExactMatrix.identity(orbit_type.size)
        inverse = orbit_type.change.solve(identity)
        if inverse is None:
            return None
        types.append(orbit_type)
        bases.append(orbit_type.change.T)
        inverses.append(inverse)
        readers.append(identity.rows(orbit_type.pivots))

    # The change of basis has three steps: gather the coordinates orbit by orbit, change the basis within
    # each orbit, and sort the new vectors by sector and copy.
    members = np.concatenate([orbit_type.members.ravel() for orbit_type in types])
    gather = signed_rows(np.abs(members).astype(np.int64) - 1, np.sign(members))
    owners = np.concatenate([np.tile(orbit_type.owners, (orbit_type.count, 1)) for orbit_type in types])
    sector_of, copy_of = owners.T
    order = np.lexsort((copy_of, sector_of))

    # An ideal that no orbit meets gives no sector.
    present, sizes = np.unique(sector_of[copy_of == 0], return_counts=True)
    symmetries = {}
    for index, sector in enumerate(present.tolist()):
        if ideals[sector].central is not None:
            symmetries[index] = _central_tiles(sector, types)
    return SparseSplit(
        sizes,
        np.array([len(ideals[sector].translates) for sector in present]),
        basis=(_on_all_orbits(bases, types).rows(order) @ gather).T,
        inverse=_on_all_orbits(inverses, types).rows(order) @ gather,
        reader=_on_all_orbits(readers, types).rows(order[copy_of[order] == 0]) @ gather,
        symmetries=symmetries,
    )
