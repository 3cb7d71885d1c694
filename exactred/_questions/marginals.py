"""The density matrix of a few sites, with all others traced out.

Its entry (j, k) is the expectation value of the matrix unit |k⟩⟨j| on those sites. That serves every reduced
model, however large the full space is. Where the full vectors can be listed, summing over them is quicker.

The sites are the Kronecker factors in the order in which they were listed. Fermions count as modes: the
listed ones are moved in front of the others, with a sign for each exchange of two occupied modes. So for the
sites [3, 7], the matrix gives ⟨cdag3 c7⟩ as its trace with cdag0 c1 on two fermions.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import scipy.sparse

from .._arithmetic.coordinates import Coordinates
from .._arithmetic.matrices import require_dense
from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError
from .._base.jobs import report
from .._base.text import brief, whole_number
from .._model.bosons import product_indices, product_sites
from .._model.model import Model
from .._model.site_sums import Given, SiteSum
from .._numbers.integers import Array
from .._operators.lattice import SPINS
from .._operators.letters import ANNIHILATION, CREATION, local_product
from .._operators.local import Letter, LocalMatrix
from .._operators.sites import Sites


def _site_number(site: Any, model: Model, count: int) -> int:
    """From a wire's name if the model has named wires, and otherwise from the number itself."""
    if model.wires and site in model.wires:
        return model.wires.index(site)
    if model.wires:
        raise InputError(f"there is no site {brief(site)}: the model's wires are {brief(list(model.wires))}")
    number = whole_number(site, "a site")
    if number >= count:
        raise InputError(f"there is no site {brief(number)}: the model's sites are 0 to {count - 1}")
    return number


def _named_sites(name: Any, model: Model, sites: Sites) -> list[int]:
    """An electron is both its fermions, unless it is named with a spin, as in (0, "up")."""
    if not sites.electrons or (model.wires and name in model.wires):
        return [_site_number(name, model, len(sites))]
    if model.wires and (name, "up") in model.wires:
        return [model.wires.index((name, spin)) for spin in SPINS]
    if isinstance(name, tuple) and len(name) == 2 and name[1] in SPINS:
        return sites.numbered(whole_number(name[0], "a site"), name[1])
    return sites.numbered(whole_number(name, "a site"))


class KeptSites:
    """The sites that a user has asked for, read and checked. `dim` is the size of their density matrix."""

    def __init__(self, model: Model, given: Any) -> None:
        listed_basis = model._known.basis
        if model.nodes and not (listed_basis and listed_basis.sites):
            raise InputError(
                "this model's basis states are not products over sites, so it has no marginal. Ask for the"
                " expectation values of operators."
            )
        self._model = model
        self._sites = product_sites(model) if listed_basis else model._known.sites_for(model.dim)
        is_several = isinstance(given, Iterable) and not isinstance(given, str)
        names = list(given) if is_several else [given]
        self.numbers: list[int] = []
        for name in names:
            self.numbers += _named_sites(name, model, self._sites)
        if not names or len(set(self.numbers)) < len(self.numbers):
            raise InputError("a marginal needs a list of distinct sites, such as [0, 1]")
        self._shape = [self._sites.levels[site] for site in self.numbers]
        self.dim = math.prod(self._shape)
        require_dense(self.dim, self.dim, "the density matrix of these sites", 64)

    def _is_fermion(self, site: int) -> bool:
        return self._sites.kinds[site].family == "fermion"

    # ---- From listed basis states

    def _split(self, positions: Array) -> tuple[Array, Array, Array]:
        """For some basis states: the index on the kept sites, a label of the rest, and the fermions' sign."""
        sites = self._sites
        indices = product_indices(self._model)[positions] if self._model._known.basis else positions
        kept = np.zeros(len(indices), dtype=np.int64)
        rest = indices
        exchanges = np.zeros(len(indices), dtype=np.int64)
        for site in self.numbers:
            levels = sites.levels_at(site, indices)
            kept = kept * sites.levels[site] + levels
            rest = rest - levels.astype(indices.dtype) * sites.strides[site]
            if self._is_fermion(site):
                # It passes the occupied modes before it that have not been moved yet.
                for earlier in filter(self._is_fermion, range(site)):
                    exchanges += levels * sites.levels_at(earlier, rest)
        return kept, np.unique(rest, return_inverse=True)[1], 1 - 2 * (exchanges % 2)

    def of_vectors(self, columns: Array) -> Array:
        """The marginal of each column, which is a vector of the full space."""
        used = np.flatnonzero(columns.any(axis=1))
        kept, rest, signs = self._split(used)
        marginals = np.zeros((columns.shape[1], self.dim, self.dim), dtype=complex)
        for index, amplitudes in enumerate(columns[used].T):
            table = scipy.sparse.csr_array((amplitudes * signs, (kept, rest)), (self.dim, rest.max() + 1))
            marginals[index] = (table @ table.conj().T).toarray()
        return marginals

    def of_entries(self, rows: Array, columns: Array, values: Array) -> Array:
        """The marginals of density matrices, each a row of `values`, with entries at these positions."""
        require_dense(len(values) * self.dim, self.dim, "the density matrices", 32)
        count = len(rows)
        kept, rest, signs = self._split(np.concatenate([rows, columns]))
        # The trace over the other sites takes the entries that are diagonal in them.
        traced = np.flatnonzero(rest[:count] == rest[count:])
        targets = kept[traced] * self.dim + kept[count + traced]
        weights = signs[traced] * signs[count + traced]
        summing = scipy.sparse.csr_array((weights, (targets, traced)), (self.dim**2, count))
        return np.asarray(summing @ values.T, dtype=complex).T.reshape(len(values), self.dim, self.dim)

    # ---- From expectation values

    def _listed_unit(self, row: int, column: int) -> Given:
        """|row⟩⟨column| as a matrix, for a model in a listed basis."""
        dim = self._model.dim
        kept, rest, signs = self._split(np.arange(dim))
        rows = np.flatnonzero(kept == row)
        columns = np.flatnonzero(kept == column)
        _, in_rows, in_columns = np.intersect1d(rest[rows], rest[columns], return_indices=True)
        rows = rows[in_rows]
        columns = columns[in_columns]
        values = Coordinates.whole(signs[rows] * signs[columns])
        return SparseMatrix.from_entries((dim, dim), rows, columns, values)

    def _unit(self, row: int, column: int) -> Given:
        """|row⟩⟨column| on the kept sites, and the identity on the others."""
        if self._model._known.basis:
            return self._listed_unit(row, column)
        created: list[tuple[int, Letter]] = []
        middle: list[tuple[int, Letter]] = []
        removed: list[tuple[int, Letter]] = []
        row_levels = np.unravel_index(row, self._shape)
        column_levels = np.unravel_index(column, self._shape)
        for site, to_level, from_level in zip(self.numbers, row_levels, column_levels):
            if not self._is_fermion(site):
                middle.append((site, LocalMatrix.unit(int(to_level), int(from_level))))
                continue
            # The fermions are taken out, the modes must then be empty, and the new ones are put in.
            middle.append((site, LocalMatrix.unit(0, 0)))
            if to_level:
                created.append((site, CREATION))
            if from_level:
                removed.insert(0, (site, ANNIHILATION))
        return SiteSum(local_product([*created, *middle, *removed], self._sites), self._sites)

    def units(self, *, is_hermitian: bool = True) -> list[Given]:
        """The operators whose expectation values are the entries, row by row.

        For a Hermitian state, only those on and above the diagonal are listed.
        """
        positions = list(itertools.product(range(self.dim), repeat=2))
        if is_hermitian:
            positions = [(row, column) for row, column in positions if row <= column]
        units: list[Given] = []
        for row, column in positions:
            report("matrix units", len(units), len(positions))
            units.append(self._unit(column, row))
        return units

    def of_expectations(self, values: Sequence[Array]) -> Array:
        """The marginals of some states, from the value of each of the `units` in each of them."""
        entries = np.array(values, dtype=complex).T
        if len(values) == self.dim**2:
            return entries.reshape(len(entries), self.dim, self.dim)
        require_dense(len(entries) * self.dim, self.dim, "the density matrices", 32)
        marginals = np.zeros((len(entries), self.dim, self.dim), dtype=complex)
        rows, columns = np.triu_indices(self.dim)
        marginals[:, columns, rows] = entries.conj()
        marginals[:, rows, columns] = entries
        return marginals
