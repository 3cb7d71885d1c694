"""tr(O·U·D·U†) for a closed model, block by block, where the start D is any operator. Nothing here is proved.

Within a block, the Hamiltonian's terms link only some basis states, such as those of one magnetisation. We
call each such set a *part*, and the piece of a matrix between two parts a *tile*. U is found on each part
alone, and only the tiles of D that face a tile of O count. So the work is the cube of a part's size, where
the operators on it have the square of that size as their dimension.

For a constant Hamiltonian, the value is a sum of lines D_ab·O_ba·exp(i(E_b − E_a)t) over pairs of levels.
"""

import functools
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._arithmetic.components import component_labels, members_by_label
from .._arithmetic.matrices import require_dense
from .._base.errors import FloatRangeError
from .._base.jobs import report
from .._model.points import is_drive
from .._numbers.integers import Array
from .closed_blocks import ClosedBlock
from .dynamics import combine, evolve

_SMALLEST_PART = 32  # smaller sets are joined, since a call to LAPACK costs as much as a matrix of this size
_BYTES_PER_ENTRY = 128  # of a tile: it, its eigenvectors, and the products between them
_TIMES_AT_ONCE = 1024
# Rough costs, which only choose between methods.
_SECONDS_PER_CUBE = 2e-9
_SECONDS_PER_PART = 1e-3


class LineTable(NamedTuple):
    """The lines between two parts: weights[a, b] has the frequency right[b] − left[a].

    `scale` is the size of the numbers that made the energies, to which their rounding is proportional.
    """

    observable: int
    left: Array
    right: Array
    weights: Array
    scale: float


def _joined_parts(terms: Sequence[Any]) -> list[Array]:
    """The members of each part."""
    links = functools.reduce(operator.add, map(abs, terms)).tocoo()
    parts = []
    waiting: list[Array] = []
    size = 0
    for members in members_by_label(component_labels(links.shape[0], links.row, links.col)):
        if len(members) >= _SMALLEST_PART:
            parts.append(members)
            continue
        waiting.append(members)
        size += len(members)
        if size >= _SMALLEST_PART:
            parts.append(np.concatenate(waiting))
            waiting = []
            size = 0
    return [*parts, np.concatenate(waiting)] if waiting else parts


class _Tiles:
    """A sparse matrix, cut along the parts. `entries` is keyed by a tile's left and right parts."""

    def __init__(self, matrix: Any, parts: Sequence[Array]) -> None:
        self._sizes = [len(members) for members in parts]
        part_of = np.empty(matrix.shape[0], dtype=np.int64)
        position = np.empty(matrix.shape[0], dtype=np.int64)
        for number, members in enumerate(parts):
            part_of[members] = number
            position[members] = np.arange(len(members))
        listed = matrix.tocoo()
        self._rows = position[listed.row]
        self._columns = position[listed.col]
        self._values = listed.data if listed.data.imag.any() else listed.data.real
        keys, labels = np.unique(part_of[listed.row] * len(parts) + part_of[listed.col], return_inverse=True)
        pairs = (divmod(key, len(parts)) for key in keys.tolist())
        self.entries = dict(zip(pairs, members_by_label(labels)))

    def dense(self, left: int, right: int) -> Array:
        """One tile."""
        tile = np.zeros((self._sizes[left], self._sizes[right]), dtype=self._values.dtype)
        chosen = self.entries.get((left, right), np.zeros(0, dtype=np.int64))
        tile[self._rows[chosen], self._columns[chosen]] = self._values[chosen]
        return tile


class _CutBlock:
    """A block with its parts. `facing` lists (observable, left, right) for each tile that counts."""

    def __init__(self, block: ClosedBlock) -> None:
        self.terms = block.terms
        self.parts = _joined_parts(list(block.terms.values()))
        self.start = _Tiles(functools.reduce(operator.matmul, block.fixed) * float(block.copies), self.parts)
        self.observables = [_Tiles(matrix, self.parts) for matrix in block.averaged]
        self.facing = []
        self.sizes: dict[int, int] = {}  # of the parts that are needed
        for number, observable in enumerate(self.observables):
            for left, right in self.start.entries:
                if (right, left) in observable.entries:
                    self.facing.append((number, left, right))
                    self.sizes[left] = len(self.parts[left])
                    self.sizes[right] = len(self.parts[right])
        widest = max(self.sizes.values(), default=0)
        require_dense(
            sum(self.sizes.values()) // 4 + widest, widest, "a block's eigenvectors", _BYTES_PER_ENTRY
        )

    def lines(self, values: Mapping[str, Any]) -> Iterator[LineTable]:
        hamiltonian = _Tiles(combine(self.terms, values), self.parts)
        scale = sum(abs(values.get(name, 1)) * abs(term).max() for name, term in self.terms.items())
        levels: dict[int, tuple[Array, Array]] = {}
        for part in self.sizes:
            report("diagonalising a block", len(levels), len(self.sizes))
            levels[part] = np.linalg.eigh(hamiltonian.dense(part, part))
        for number, left, right in self.facing:
            left_energies, left_vectors = levels[left]
            right_energies, right_vectors = levels[right]
            start = left_vectors.conj().T @ self.start.dense(left, right) @ right_vectors
            observable = right_vectors.conj().T @ self.observables[number].dense(right, left) @ left_vectors
            largest = max(scale, np.abs(left_energies).max(), np.abs(right_energies).max())
            yield LineTable(number, left_energies, right_energies, start * observable.T, largest)

    def _unitaries(self, values: Mapping[str, Any], times: Array, max_step: float) -> dict[int, Array]:
        """U on each needed part, at each time. The parts are stacked, so that one integration gives all."""
        members = np.concatenate([self.parts[part] for part in self.sizes])
        width = max(self.sizes.values())
        require_dense(len(members) * (len(times) + 32), width, "the evolution of a block", 48)
        identities = np.vstack([np.eye(size, width) for size in self.sizes.values()])
        on_columns = scipy.sparse.eye_array(width)
        terms = {}
        for name, term in self.terms.items():
            terms[name] = scipy.sparse.kron(term[members][:, members], on_columns, format="csr")
        stacked = evolve(terms, values, identities.ravel(), times, max_step)
        pieces = np.split(
            stacked.reshape(len(times), -1, width), np.cumsum(list(self.sizes.values())), axis=1
        )
        return {part: piece[:, :, :size] for (part, size), piece in zip(self.sizes.items(), pieces)}

    def driven(self, values: Mapping[str, Any], times: Array, max_step: float) -> Array:
        """A row for each observable, if some values are functions of time."""
        unitaries = self._unitaries(values, times, max_step)
        rows = np.zeros((len(self.observables), len(times)), dtype=complex)
        for number, left, right in self.facing:
            evolved = unitaries[left] @ self.start.dense(left, right) @ unitaries[right].conj().swapaxes(1, 2)
            rows[number] += np.einsum("tab,ba->t", evolved, self.observables[number].dense(right, left))
        return rows


class BlockEvolution:
    """The values of some observables along the evolution of one start.

    Raises:
        LimitError: A part is too large to diagonalise.
    """

    def __init__(self, blocks: Sequence[ClosedBlock], observable_count: int) -> None:
        self._blocks = [block for block in map(_CutBlock, blocks) if block.facing]
        self._observable_count = observable_count

    @property
    def seconds(self) -> float:
        """About how long one evolution takes."""
        total = 0.0
        for block in self._blocks:
            total += sum(_SECONDS_PER_PART + _SECONDS_PER_CUBE * size**3 for size in block.sizes.values())
        return total

    def lines(self, values: Mapping[str, Any]) -> Iterator[LineTable]:
        """All lines, for constant coefficients of the terms."""
        for done, block in enumerate(self._blocks):
            report("blocks", done, len(self._blocks))
            yield from block.lines(values)

    def expectations(self, values: Mapping[str, Any], times: Array, max_step: float) -> Array:
        """A complex row for each observable, with its value at each time."""
        require_dense(self._observable_count, len(times), "the expectation values", 48)
        rows = np.zeros((self._observable_count, len(times)), dtype=complex)
        if not len(times):
            return rows
        if any(map(is_drive, values.values())):
            for block in self._blocks:
                rows += block.driven(values, times, max_step)
            return rows
        for number, left, right, weights, _ in self.lines(values):
            for first in range(0, len(times), _TIMES_AT_ONCE):
                run = slice(first, first + _TIMES_AT_ONCE)
                with np.errstate(over="ignore", invalid="ignore"):
                    left_phases = np.exp(-1j * np.outer(times[run], left))
                    right_phases = np.exp(1j * np.outer(times[run], right))
                rows[number, run] += (left_phases @ weights * right_phases).sum(axis=1)
        if not np.isfinite(rows).all():
            raise FloatRangeError
        return rows
