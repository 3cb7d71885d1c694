"""The sectors of total spin, for generators that commute with S² of some sites, of any sizes.

Those sites are the *spins*, and the others are *spectators*, such as a cavity. The generators keep each
eigenspace of S², which is a sector. It is spanned by its *top states*, those with Sz = S that S⁺ kills, and
by their images under the powers of S⁻. A uniform field, or a cavity that all spins see alike, allows no more.

Generators that commute with S⁺ and S⁻ too act alike on those 2S + 1 images. The top states alone are then the
sector, and the images are its copies.

The top states have a basis of valence bonds that do not cross (Rumer's). Write a state of a spin s as a
polynomial of degree 2s in x and y, where the power of y is the level. Then S⁺ is x·∂/∂y, which kills each x
and each singlet x_a·y_b − y_a·x_b, and so their products. The first basis state of such a product has the
coefficient 1, and differs from product to product. Those states are the pivots of an echelon basis.

Floating point brings the basis to that form, so `_is_top_basis` checks it exactly.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.matrices import require_dense
from ..._arithmetic.modular import ModularMap
from ..._arithmetic.sparse import SparseMatrix, direct_sum, matrix_sum, stacked
from ..._base.jobs import report
from ..._closure.closure import close
from ..._numbers.fields import join
from ..._numbers.integers import Array
from ..._numbers.numbers import rational
from ..._numbers.primes import places, residues
from ..._operators.sites import Kind
from .sector_basis import Split

_LARGEST_ENTRY = 2**31  # of a basis, above and below the line: a certificate's split needs short denominators


def _whole(matrix: Array) -> SparseMatrix:
    """A dense array of whole numbers, as an exact matrix."""
    rows, columns = np.nonzero(matrix)
    values = Coordinates.whole(matrix[rows, columns].astype(np.int64))
    return SparseMatrix.from_entries(matrix.shape, rows, columns, values)


class _Bonds(NamedTuple):
    """A product of singlets on the first few sites, times an x for each arm that has no partner yet."""

    amplitudes: dict[int, int]  # of the monomials, by the number of their basis state
    free_arms: tuple[int, ...]  # for each, the stride of its site


class SpinRotations:
    """For sites with these numbers of levels, the total spin of the `spins` or of all."""

    def __init__(self, levels: Sequence[int], spins: Sequence[int] | None = None) -> None:
        self._levels = levels
        self.spins = range(len(levels)) if spins is None else spins
        self.size = math.prod(levels)
        self._strides = [math.prod(levels[site + 1 :]) for site in range(len(levels))]
        self._arms = sum(levels[site] - 1 for site in self.spins)  # twice the largest total spin

    def _levels_at(self, site: int) -> Array:
        """One site's level in each basis state."""
        return np.arange(self.size) // self._strides[site] % self._levels[site]

    @cached_property
    def depths(self) -> Array:
        """For each basis state, how far its Sz lies below the largest."""
        return np.asarray(sum(map(self._levels_at, self.spins)))

    @cached_property
    def sizes(self) -> Array:
        """The number of top states at each depth, as far as there are any."""
        # The other states of a depth are the images, under S⁻, of all those one step higher.
        counts = np.diff(np.bincount(self.depths)[: self._arms // 2 + 1], prepend=0)
        return np.asarray(counts[counts > 0])

    @cached_property
    def copies(self) -> Array:
        """2S + 1 for each of those depths."""
        return self._arms + 1 - 2 * np.arange(len(self.sizes))

    def _ladder(self, step: int) -> SparseMatrix:
        """S⁺ for the step −1 in the level, or S⁻ for the step 1."""
        terms = []
        for site in self.spins:
            count = self._levels[site]
            new_levels = self._levels_at(site) + step
            states = np.flatnonzero((new_levels >= 0) & (new_levels < count))
            factors = new_levels[states] if step > 0 else count - 1 - new_levels[states]
            images = states + step * self._strides[site]
            shape = (self.size, self.size)
            terms.append(SparseMatrix.from_entries(shape, images, states, Coordinates.whole(factors)))
        return matrix_sum(terms)

    @cached_property
    def raising(self) -> SparseMatrix:
        """S⁺."""
        return self._ladder(-1)

    @cached_property
    def lowering(self) -> SparseMatrix:
        """S⁻."""
        return self._ladder(1)

    def commutes_with(self, matrices: Sequence[SparseMatrix]) -> bool:
        """Whether each matrix commutes with all rotations, exactly."""
        # Most other models fail the cheap test, which is for Sz.
        for matrix in matrices:
            if (self.depths[matrix.row_numbers()] != self.depths[matrix.indices]).any():
                return False
        for matrix in matrices:
            if any(matrix @ ladder != ladder @ matrix for ladder in (self.raising, self.lowering)):
                return False
        return True

    def square_commutes_with(self, matrices: Sequence[SparseMatrix]) -> bool:
        """Whether each matrix commutes with S², exactly."""
        twice_sz = self._arms - 2 * self.depths
        square = self.lowering @ self.raising * 4 + SparseMatrix.diagonal(twice_sz * (twice_sz + 2))  # 4·S²
        return all(matrix @ square == square @ matrix for matrix in matrices)

    def shares(self, components: Array, tops_only: bool) -> Array:
        """About how many dimensions each sector has in each component. `components` labels the basis states.

        Each state of a depth is shared out among the total spins that have a vector at that depth.
        """
        counts = np.zeros((components.max() + 1, self._arms + 1))
        np.add.at(counts, (components, self.depths), 1)
        counts /= counts.sum(axis=0)
        shares = []
        for top, (size, copies) in enumerate(zip(self.sizes.tolist(), self.copies.tolist())):
            shares.append(size * counts[:, top : top + (1 if tops_only else copies)].sum(axis=1))
        return np.concatenate(shares)

    def _bond_states(self, site: int, bonds: _Bonds) -> Iterator[_Bonds]:
        """All ways to go on from this site: some of its arms pair off with the nearest free ones."""
        if site == len(self._levels):
            yield bonds
            return
        stride = self._strides[site]
        amplitudes, free_arms = bonds
        if site not in self.spins:
            for level in range(self._levels[site]):
                shifted = {state + level * stride: amplitude for state, amplitude in amplitudes.items()}
                yield from self._bond_states(site + 1, _Bonds(shifted, free_arms))
            return
        for left in reversed(range(self._levels[site])):
            yield from self._bond_states(site + 1, _Bonds(amplitudes, free_arms + (stride,) * left))
            if not left or not free_arms:
                return
            # One more singlet: its y is on this site, or with a minus sign on the partner's.
            product: Counter[int] = Counter()
            for state, amplitude in amplitudes.items():
                product[state + stride] += amplitude
                product[state + free_arms[-1]] -= amplitude
            amplitudes = product
            free_arms = free_arms[:-1]

    def _echelon(self, products: Sequence[dict[int, int]], depth: int) -> tuple[SparseMatrix, Array] | None:
        """The echelon basis, as rows, of some polynomials that come by rising pivot, and those pivots.

        None if its entries are long.
        """
        states = np.flatnonzero(self.depths == depth)
        require_dense(len(products), len(states), "the states of one total spin")
        table = np.zeros((len(products), len(states)))
        for row, amplitudes in zip(table, products):
            row[np.searchsorted(states, list(amplitudes))] = list(amplitudes.values())
        pivots = (table != 0).argmax(axis=1)
        from scipy.linalg import solve_triangular  # slow to load

        echelon = np.rint(solve_triangular(table[:, pivots], table, unit_diagonal=True))
        if not np.abs(echelon).max() < _LARGEST_ENTRY:
            return None
        return _whole(echelon).merge_columns(states, self.size), states[pivots]

    def top_states(self) -> tuple[SparseMatrix, Array] | None:
        """An echelon basis of the top states by rising depth, as columns, and its pivots. It is a guess."""
        # A basis vector is its monomial times its weight, a product of binomial coefficients.
        weights = np.ones(self.size, dtype=np.int64)
        site_weights = [Kind("spin", self._levels[site]).weights for site in self.spins]
        if math.prod(math.lcm(*of_site.tolist()) for of_site in site_weights) >= _LARGEST_ENTRY:
            return None
        for site, of_site in zip(self.spins, site_weights):
            weights *= of_site[self._levels_at(site)]

        by_depth: list[list[dict[int, int]]] = [[] for _ in self.sizes]
        for amplitudes, free_arms in self._bond_states(0, _Bonds({0: 1}, ())):
            by_depth[(self._arms - len(free_arms)) // 2].append(amplitudes)
        bases = []
        pivot_lists = []
        for depth, products in enumerate(by_depth):
            report("total spin", depth, len(by_depth))
            found = self._echelon(products, depth)
            if found is None:
                return None
            bases.append(found[0])
            pivot_lists.append(found[1])
        pivots = np.concatenate(pivot_lists)
        return stacked(bases).T.divided_rows(weights) @ SparseMatrix.diagonal(weights[pivots]), pivots


def likely_spins(levels: Sequence[int], maps: Sequence[SparseMatrix]) -> list[int]:
    """A guess at the largest set of sites whose S² commutes with the maps.

    The largest total spin of a set is spanned by the vectors that depend on its levels only through their
    sum. So if the maps commute with S², they take a vector of that form on all sites to one on that set.
    """
    place = next(places(join(*(matrix.field for matrix in maps))))
    random = np.random.default_rng(0)
    depths = SpinRotations(levels).depths
    vector = residues(random.integers(place.prime, size=depths.max() + 1), place.prime)[depths, None]
    image = np.zeros(vector.shape)
    for matrix, weight in zip(maps, random.integers(place.prime, size=len(maps)).tolist()):
        image = (image + weight * ModularMap.of(matrix, place).on_columns(vector)) % place.prime

    def are_alike(first: int, second: int) -> bool:
        """Whether moving a level from the second site to the first changes nothing."""
        between = math.prod(levels[first + 1 : second])
        table = image.reshape(math.prod(levels[:first]), levels[first], between, levels[second], -1)
        return np.array_equal(table[:, 1:, :, :-1], table[:, :-1, :, 1:])

    classes: list[list[int]] = []
    for site in range(len(levels)):
        joined = next((sites for sites in classes if are_alike(sites[0], site)), None)
        if joined is None:
            classes.append([site])
        else:
            joined.append(site)
    return max(classes, key=len, default=[])


def _is_top_basis(spin: SpinRotations, tops: SparseMatrix, pivots: Array) -> bool:
    """Whether the columns are independent top states, and as many at each depth as there must be."""
    depths = np.repeat(np.arange(len(spin.sizes)), spin.sizes)
    if tops.rows(pivots) != SparseMatrix.identity(len(depths)):
        return False
    if (spin.depths[tops.row_numbers()] != depths[tops.indices]).any():
        return False
    return (spin.raising @ tops).is_zero


class SpinSplit(Split):
    """A sector for each total spin, the largest first.

    Only the first copies are held, in an echelon basis: the top states, or with `tops_only` false all states.
    The rest of the change of basis is far larger, and the blocks' shapes need none of it, so it is made on
    request.
    """

    def __init__(self, spin: SpinRotations, vectors: SparseMatrix, pivots: Array, tops_only: bool) -> None:
        copies = spin.copies if tops_only else np.ones_like(spin.copies)
        reader = SparseMatrix.identity(spin.size).rows(pivots)
        super().__init__(spin.sizes * spin.copies // copies, copies, reader, {})
        self._spin = spin
        self._vectors = vectors
        self._tops_only = tops_only

    @property
    def first_copies(self) -> SparseMatrix:
        return self._vectors

    @cached_property
    def basis(self) -> SparseMatrix:
        # Each vector may fill all the states of its Sz.
        widest = int(np.bincount(self._spin.depths).max())
        require_dense(self._spin.size, widest, "a basis by total spin", 100)
        lowering_on_rows = self._spin.lowering.T
        tops = self._vectors.T
        copies = []
        for sector, count in enumerate(self.copies.tolist()):
            copies.append(tops.rows(self.coordinates(np.array([sector]))))
            for step in range(1, count):
                # Dividing by the step keeps the entries short, and brings no new denominator.
                copies.append(copies[-1] @ lowering_on_rows * rational(1, step))
        return stacked(copies).T

    @cached_property
    def inverse(self) -> SparseMatrix:
        # Each basis vector has one Sz, so sorting the rows and the columns by it leaves square blocks.
        vectors = self.basis.T
        state_depths = self._spin.depths
        vector_depths = state_depths[vectors.indices[vectors.starts[:-1]]]
        blocks = []
        for depth in range(state_depths.max() + 1):
            report("total spin", depth, int(state_depths.max()))
            on_states = self.basis.rows(np.flatnonzero(state_depths == depth)).T
            block = on_states.rows(np.flatnonzero(vector_depths == depth)).to_dense().T
            blocks.append(SparseMatrix.from_dense(block.inverse()))
        by_vector = direct_sum(blocks).rows(np.argsort(np.argsort(vector_depths, kind="stable")))
        return by_vector.merge_columns(np.argsort(state_depths, kind="stable"), self._spin.size)

    def represent(self, matrix: SparseMatrix) -> SparseMatrix | None:
        # To act alike on the copies, which S⁺ and S⁻ take to one another, is to commute with those.
        commutes_with = self._spin.commutes_with if self._tops_only else self._spin.square_commutes_with
        return self.reduced(matrix) if commutes_with([matrix]) else None


def _with_lower_states(spin: SpinRotations, tops: SparseMatrix, pivots: Array) -> tuple[SparseMatrix, Array]:
    """As `top_states`, but each total spin's top states are followed by a basis for each lower Sz."""
    require_dense(spin.size, int(np.bincount(spin.depths).max()), "a basis by total spin", 100)
    lowering_on_rows = spin.lowering.T
    tops = tops.T
    bases = []
    pivot_lists = []
    edges = np.append(0, np.cumsum(spin.sizes))
    for top, copies in enumerate(spin.copies.tolist()):
        report("total spin", top, len(spin.sizes))
        bases.append(tops.rows(np.arange(edges[top], edges[top + 1])))
        pivot_lists.append(pivots[edges[top] : edges[top + 1]])
        for depth in range(top + 1, top + copies):
            states = np.flatnonzero(spin.depths == depth)
            lowered = (bases[-1] @ lowering_on_rows).columns(states).to_dense().T
            span = close([SparseMatrix.identity(len(states))], lowered)
            bases.append(span.basis().T.merge_columns(states, spin.size))
            pivot_lists.append(states[span.original_pivots])
    return stacked(bases).T, np.concatenate(pivot_lists)


def spin_split(spin: SpinRotations, tops_only: bool = True) -> SpinSplit | None:
    """The proved split by total spin. None if its basis has long entries, as for a few very large spins."""
    found = spin.top_states()
    if found is None or not _is_top_basis(spin, *found):
        return None
    vectors, pivots = found if tops_only else _with_lower_states(spin, *found)
    if vectors.values.denominator >= _LARGEST_ENTRY:
        return None
    return SpinSplit(spin, vectors, pivots, tops_only)
