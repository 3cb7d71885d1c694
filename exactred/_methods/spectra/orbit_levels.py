"""Energy levels within an orbit.

The orbit is invariant under H, so an eigenvector of H's restriction to it is an eigenvector of H. The search
of energy_levels.py runs on that small matrix, and the level's position counts the orbit's energies alone.
Nothing of the full space's size is made until a vector is asked for.
"""

import itertools
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..._arithmetic.inertia import Skewed
from ..._arithmetic.matrices import ExactMatrix, hstack, require_dense
from ..._arithmetic.metrics import ListedMetric, Metric
from ..._arithmetic.orthogonal import orthonormalizer
from ..._arithmetic.polynomials import ascending
from ..._arithmetic.radicals import RadicalMatrix
from ..._arithmetic.sparse import SparseMatrix
from ..._base.errors import LimitError
from ..._model.model import Model
from ..._model.states import State, vector_state
from ..._numbers.integers import Array
from ..._numbers.roots import Root
from ..orbits.orbit_methods import find_space
from ..orbits.orbit_spaces import ClosureSpace, Space
from ..witnesses import ChainsWitness, Independent
from .eigenvalues import Eigenvalue
from .energy_levels import EnergyLevel, cyclic_parts

# Each amplitude has as many coordinates as the energy's degree, and each is about as long as that again.
_BYTES_PER_SQUARED_DEGREE = 16
_INTERVAL_DIGITS = 12  # after the point, in the interval that a certificate states


class OrbitLevel(EnergyLevel):
    """A level of H(at) restricted to an orbit. `matrix` acts on coordinates in the orbit's basis."""

    is_of_whole_space = False

    def __init__(self, space: Space, at: Any, level: int, *, whole: bool, floats: str | None) -> None:
        self._space = space
        super().__init__(space.problem.model, at, level, whole=whole, floats=floats)
        self.floats = space.problem.floats + self.floats

    @property
    def _size(self) -> int:
        return self._space.dim

    def _operator(self) -> tuple[SparseMatrix, Metric | Skewed]:
        """H on the orbit's basis, and the inner product for which it is self-adjoint there."""
        space = self._space
        hamiltonian = self.model._scaled_hamiltonian(self._point)
        weights = space.orthogonal_weights()
        if weights is not None:
            return space.carried(hamiltonian)[0], ListedMetric(weights)
        # The basis is not known to be orthogonal, so the inner product is its whole Gram matrix.
        gram = space.overlap(None)
        return SparseMatrix.from_dense(space.restrict(hamiltonian)), Skewed(gram, orthonormalizer(gram))

    @property
    def count_below(self) -> int:
        """How many of the orbit's eigenvalues lie below this one, with their multiplicities."""
        return sum(level.seeds.shape[1] for level in self._levels[: self._level])

    @cached_property
    def _lifted(self) -> tuple[Array, ExactMatrix]:
        """Indices of the scaled basis, and the eigenvectors' amplitudes there."""
        space = self._space
        degree = self.root.degree
        members = space.support()
        rows = (self.dim if members is None else len(members)) * self.multiplicity
        try:
            require_dense(rows, degree, "the exact eigenvector", _BYTES_PER_SQUARED_DEGREE * (degree + 2))
        except LimitError as error:
            cure = "Or take the floating vector, to_numpy(), or er.reduce(model, within).levels(at)."
            raise LimitError(f"{error} {cure}") from None
        indices = np.arange(self.dim) if members is None else members
        return indices, space.amplitudes(hstack(self._vectors))

    def scaled_vectors(self) -> ExactMatrix:
        indices, amplitudes = self._lifted
        return amplitudes.scattered(indices, self.dim)

    def parts(self) -> list[State]:
        return list(self._parts)

    @cached_property
    def _parts(self) -> list[State]:
        """The eigenvectors as states in the orthonormal basis, listed on the orbit's support alone."""
        indices, amplitudes = self._lifted
        metric = self.model._scaled.metric
        columns: list[Any] = [amplitudes.columns([k]) for k in range(self.multiplicity)]
        if not metric.is_trivial:
            # An amplitude gains the root of its weight. Dividing by that of the vector's first amplitude
            # leaves that one free of roots.
            weights = metric.at(indices)
            leading = weights[amplitudes.values.nonzero.argmax(axis=0)]
            columns = [
                RadicalMatrix.of(column).times_roots(weights, leading[k : k + 1])
                for k, column in enumerate(columns)
            ]
        return [vector_state(self.dim, indices, column) for column in columns]

    @property
    def support_size(self) -> int:
        return max(part.support_size for part in self._parts)

    def scaled_parts(self, metric: Metric) -> list[tuple[State, Fraction]]:
        # The shortcut of `EnergyLevel` needs `_vectors` in the model's basis, and these are in the orbit's.
        return State.scaled_parts(self, metric)

    def chains_witness(self) -> ChainsWitness:
        """The proof of the energy, of its position in the orbit, and of its multiplicity there."""
        space = self._space
        if not isinstance(space, ClosureSpace):
            space = find_space(space.problem, "closure")
        assert isinstance(space, ClosureSpace)
        hamiltonian = self.model._scaled_hamiltonian(self._point)
        polynomials, seeds = zip(*cyclic_parts(SparseMatrix.from_dense(space.restrict(hamiltonian))))
        chains = []
        for polynomial, seed in zip(polynomials, seeds):
            chains.append((space.closure.class_basis.apply(seed), polynomial.degree))

        # An interval with decimal ends, which a referee can read, that holds no other energy.
        roots: set[Root] = set()
        for factor in polynomials[0].factors(polynomials[0].field):
            roots.update(factor.roots())
        in_order = ascending(roots)
        position = in_order.index(self.root)
        near = in_order[max(position - 1, 0) : position + 2]
        for digits in itertools.count(_INTERVAL_DIGITS, _INTERVAL_DIGITS):
            scale = 10**digits
            middles = {
                root: round(Eigenvalue(root).enclosure(4 * digits + 8).middle * scale) for root in near
            }
            middle = middles.pop(self.root)
            if all(abs(other - middle) > 2 for other in middles.values()):
                break
        return ChainsWitness(
            orbit=space.witness(),
            polynomials=polynomials,
            seeds=hstack(seeds),
            independent=Independent.chains(space.quotient(hamiltonian), chains),
            interval=(middle - 1, middle + 1, scale),
            factor=self._levels[self._level].factor,
            polynomial=self.root.coefficients,
        )

    def belongs_to(self, model: Model) -> bool:
        """Its position is one among the orbit's levels, so to any model it is only a vector."""
        return False
