"""A sparse rational change of basis that makes the generators block diagonal, with repeated blocks.

The space is cut into *sectors*, which are invariant subspaces. Some are copies of one another, on which each
generator has the very same matrix. So one copy of each sector carries all that the generators do.

Three spaces are in play, and a `Split` converts between them:

    the full space         in the model's own basis
    all copies             the same space in the new basis: sector by sector, and copy by copy
    the representation     one copy of each sector, in order

Invariant: `basis` is invertible, and generator·basis = basis·(its blocks on all copies), exactly.
`sector_search` or `spin_sectors` establishes that, and `Split.represent` checks it for other matrices.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ..._arithmetic.coordinates import Coordinates
from ..._arithmetic.matrices import ExactMatrix
from ..._arithmetic.sparse import SparseMatrix, direct_sum
from ..._numbers.integers import Array, ranges

# A block-diagonal matrix, as small matrices, each with the number of times that it is repeated.
Tiles = Sequence[tuple[ExactMatrix, int]]


def signed_rows(order: Array, signs: Array) -> SparseMatrix:
    """The square matrix that takes a vector to its coordinates in this order, with these signs."""
    entries = Coordinates.whole(signs.astype(np.int64)[:, None])
    return SparseMatrix.from_table(len(order), order[:, None], entries)


def diagonal_block(matrix: SparseMatrix, first: int, stop: int) -> SparseMatrix:
    """One block of a block-diagonal matrix, in a time that depends on that block alone."""
    # Its rows have no entries in other columns, so it is one run of the stored entries.
    starts = matrix.starts[first : stop + 1]
    run = slice(starts[0], starts[-1])
    values = matrix.values.like(matrix.values.parts[:, run])
    size = stop - first
    return SparseMatrix((size, size), starts - starts[0], matrix.indices[run] - first, values)


class Split(ABC):
    """The space as copies[s] copies of each sector s, which has dimension sizes[s]."""

    def __init__(
        self, sizes: Array, copies: Array, reader: SparseMatrix, symmetries: Mapping[int, Tiles]
    ) -> None:
        self.sizes = sizes
        self.copies = copies
        # A cheap stand-in for `inverse`, from the full space to the representation, with one entry a row.
        # If v lies in the first copy of sector s, then the rows of s in reader·v are the coordinates of v.
        # The other rows may hold anything.
        self.reader = reader
        # For some sectors, a matrix that commutes with the generators and has several eigenvalues over ℂ.
        # Modulo a suitable prime, its eigenspaces cut the sector into smaller pieces for the MeatAxe.
        self.symmetries = symmetries

    @property
    @abstractmethod
    def basis(self) -> SparseMatrix:
        """The change from all copies to the full space."""

    @property
    @abstractmethod
    def inverse(self) -> SparseMatrix:
        """The change back."""

    @property
    @abstractmethod
    def first_copies(self) -> SparseMatrix:
        """The columns of `basis` that span the first copy of each sector."""

    @abstractmethod
    def represent(self, matrix: SparseMatrix) -> SparseMatrix | None:
        """`reduced` for any matrix. None unless it keeps each copy and acts alike on them, exactly."""

    @cached_property
    def edges(self) -> Array:
        """Where each sector begins in the representation, and where the last one ends."""
        return np.append(0, np.cumsum(self.sizes))

    @cached_property
    def column_edges(self) -> Array:
        """Where each sector's copies begin among the columns of `basis`, and where the last ones end."""
        return np.append(0, np.cumsum(self.sizes * self.copies))

    @cached_property
    def labels(self) -> Array:
        """The sector of each coordinate of the representation."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def basis_columns(self, chosen: Array) -> SparseMatrix:
        """These columns of `basis`."""
        positions = np.full(self.basis.shape[1], -1)  # a column that is sent to −1 is dropped
        positions[chosen] = np.arange(len(chosen))
        return self.basis.merge_columns(positions, len(chosen))

    def coordinates(self, sectors: Array) -> Array:
        """The positions of these sectors' coordinates in the representation."""
        return ranges(self.edges[sectors], self.sizes[sectors])

    def on_sector(self, matrix: SparseMatrix, sector: int) -> SparseMatrix:
        """A block-diagonal matrix of the representation, on one sector."""
        return diagonal_block(matrix, int(self.edges[sector]), int(self.edges[sector + 1]))

    def on_sectors(self, matrix: SparseMatrix, sectors: Array) -> SparseMatrix:
        """A block-diagonal matrix of the representation, on the sum of these sectors, which may repeat."""
        rows = matrix.rows(self.coordinates(sectors))
        # Each block's columns move as far as its rows did.
        sizes = self.sizes[sectors]
        new_edges = np.cumsum(sizes) - sizes
        shift_of_row = np.repeat(new_edges - self.edges[sectors], sizes)
        columns = rows.indices + shift_of_row[rows.row_numbers()]
        return SparseMatrix((rows.shape[0], rows.shape[0]), rows.starts, columns, rows.values)

    def on_all_copies(self, matrix: SparseMatrix) -> SparseMatrix:
        """A block-diagonal matrix of the representation, with each sector's block on each of its copies."""
        return self.on_sectors(matrix, np.repeat(np.arange(len(self.sizes)), self.copies))

    def reduced(self, matrix: SparseMatrix) -> SparseMatrix:
        """A matrix of the full space on the representation, if it is known to act alike on all copies."""
        product = self.reader @ matrix @ self.first_copies
        # Entries between two sectors come only from the reader, which does not vanish on other sectors.
        rows = product.row_numbers()
        is_kept = self.labels[rows] == self.labels[product.indices]
        if is_kept.all():
            return product
        starts = np.append(0, np.cumsum(np.bincount(rows[is_kept], minlength=product.shape[0])))
        values = product.values.like(product.values.parts[:, is_kept]).simplified()
        return SparseMatrix(product.shape, starts, product.indices[is_kept], values)


class SparseSplit(Split):
    """A split whose change of basis is sparse both ways, and is held."""

    def __init__(
        self,
        sizes: Array,
        copies: Array,
        basis: SparseMatrix,
        inverse: SparseMatrix,
        reader: SparseMatrix,
        symmetries: Mapping[int, Tiles],
    ) -> None:
        super().__init__(sizes, copies, reader, symmetries)
        self._basis = basis
        self._inverse = inverse

    @property
    def basis(self) -> SparseMatrix:
        return self._basis

    @property
    def inverse(self) -> SparseMatrix:
        return self._inverse

    @cached_property
    def first_copies(self) -> SparseMatrix:
        return self.basis_columns(ranges(self.column_edges[:-1], self.sizes))

    def represent(self, matrix: SparseMatrix) -> SparseMatrix | None:
        reduced = self.reduced(matrix)
        if matrix @ self.basis != self.basis @ self.on_all_copies(reduced):
            return None
        return reduced


class RefinedSplit(Split):
    """An outer split, with some sectors split further. Their parts come after all that stay whole."""

    def __init__(self, outer: Split, inner: Mapping[int, Split]) -> None:
        self._outer = outer
        self._inner = inner
        self._whole = np.delete(np.arange(len(outer.sizes)), list(inner))
        self._listed = np.append(self._whole, list(inner))  # the outer sectors, in their new order
        sizes = [outer.sizes[self._whole]]
        copies = [outer.copies[self._whole]]
        symmetries: dict[int, Tiles] = {}
        first_part = len(self._whole)
        for sector, split in inner.items():
            sizes.append(split.sizes)
            copies.append(split.copies * outer.copies[sector])
            for part, tiles in split.symmetries.items():
                symmetries[first_part + part] = tiles
            first_part += len(split.sizes)
        readers = self._beside_whole([split.reader for split in inner.values()])
        reader = readers @ outer.reader.rows(outer.coordinates(self._listed))
        super().__init__(np.concatenate(sizes), np.concatenate(copies), reader, symmetries)

    def _beside_whole(self, blocks: Sequence[SparseMatrix]) -> SparseMatrix:
        """The identity on one copy of the sectors that stay whole, and then these blocks."""
        return direct_sum([SparseMatrix.identity(int(self._outer.sizes[self._whole].sum())), *blocks])

    def _after(self, inner_rows: Sequence[SparseMatrix], outer_rows: SparseMatrix) -> SparseMatrix:
        """From a matrix with a row for each vector of the outer basis, one with a row for each of this."""
        outer = self._outer
        widths = outer.sizes * outer.copies
        # The change is the identity on the whole sectors, and an inner one for each outer copy of its sector.
        blocks = [SparseMatrix.identity(int(widths[self._whole].sum()))]
        sector_of_row = [np.full(blocks[0].shape[0], -1)]  # −1 keeps the whole sectors in front
        first_part = 0
        for (sector, split), rows in zip(self._inner.items(), inner_rows):
            repeats = int(outer.copies[sector])
            blocks.append(rows.repeated(repeats))
            parts = np.repeat(first_part + np.arange(len(split.sizes)), split.sizes * split.copies)
            sector_of_row.append(np.tile(parts, repeats))
            first_part += len(split.sizes)
        # Repeating scatters a part's copies over the outer copies, so bring them together again.
        order = np.argsort(np.concatenate(sector_of_row), kind="stable")
        listed_rows = ranges(outer.column_edges[self._listed], widths[self._listed])
        return direct_sum(blocks).rows(order) @ outer_rows.rows(listed_rows)

    @cached_property
    def basis(self) -> SparseMatrix:
        return self._after([split.basis.T for split in self._inner.values()], self._outer.basis.T).T

    @cached_property
    def inverse(self) -> SparseMatrix:
        return self._after([split.inverse for split in self._inner.values()], self._outer.inverse)

    @cached_property
    def first_copies(self) -> SparseMatrix:
        inner_rows = self._beside_whole([split.first_copies.T for split in self._inner.values()])
        return (inner_rows @ self._outer.first_copies.T.rows(self._outer.coordinates(self._listed))).T

    def from_outer(self, matrix: SparseMatrix, parts: Sequence[SparseMatrix]) -> SparseMatrix:
        """A matrix here, from that on the outer representation and those on the inner ones."""
        return direct_sum([self._outer.on_sectors(matrix, self._whole), *parts])

    def represent(self, matrix: SparseMatrix) -> SparseMatrix | None:
        on_outer = self._outer.represent(matrix)
        if on_outer is None:
            return None
        parts = []
        for sector, split in self._inner.items():
            part = split.represent(self._outer.on_sector(on_outer, sector))
            if part is None:
                return None
            parts.append(part)
        return self.from_outer(on_outer, parts)
