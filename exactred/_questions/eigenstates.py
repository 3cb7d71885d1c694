"""Eigenstates of a model at one point of parameter space."""

from concurrent.futures import Executor
from fractions import Fraction
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from .._adapters.scalars import is_scalar
from .._arithmetic.matrices import ExactMatrix, hstack
from .._arithmetic.polynomials import Polynomial
from .._base.deadlines import require_time
from .._base.errors import InputError, LimitError
from .._base.jobs import Progress, job
from .._base.notes import collected_notes
from .._base.text import shorten
from .._base.warning import warn
from .._certificates.certificate import Certificate
from .._certificates.claims import energy_certificate, level_certificate
from .._floating import dynamics
from .._floating.isometries import isometry_of, orthonormal_columns
from .._methods.orbits.finite_orbits import holding_orbit
from .._methods.orbits.orbit_methods import find_space
from .._methods.orbits.orbit_spaces import ClosureSpace, Space
from .._methods.problem import pose
from .._methods.spectra.energy_levels import EnergyLevel
from .._methods.spectra.orbit_levels import OrbitLevel
from .._methods.spectra.spin_levels import SpinLevel, has_spin_levels
from .._model.model import Model
from .._model.operators import Operator, as_matrix
from .._model.points import match_parameters
from .._model.site_sums import Given
from .._numbers.enclosures import Enclosure
from .._numbers.integers import Array
from .._numbers.numbers import ZERO, Number, square_root
from .._operators.strings import PauliString
from .._systems.given_models import Reading, as_model
from .._systems.observable_sums import operator_at
from .._systems.operator_lists import for_each_operator
from .cutoffs import (
    TopWeight,
    if_affordable,
    orbit_touches,
    spread_support,
    support_touches,
    warn_of_weights,
    weights_in,
    weights_text,
)
from .doubts import warn_if_rounded
from .orbits import Orbit
from .reduction import ReducedModel
from .results import Result, Subject
from .sectors import Sector
from .top_levels import WatchedBoson

_LOW_DEGREE = 16  # up to here the exact eigenvector takes no time
_CLEAR_GAP = 1e-4  # of the largest energy: across it, floating eigenvectors are right to 11 digits


class Eigenstate(Result, EnergyLevel):
    """An exact eigenstate, or a whole eigenspace. It can be used wherever a state can.

    `er.eigenstate` returns it. `expectation(operator)` is an exact expectation value in it.
    """

    _brief = ("level", "energy", "multiplicity")

    @property
    def enclosure(self) -> Enclosure:
        """A proved interval around the energy. `energy.enclosure` gives narrower ones."""
        return self.energy.enclosure()

    @property
    def minimal_polynomial(self) -> Polynomial:
        """The energy's minimal polynomial."""
        return self.energy.minimal_polynomial

    @property
    def ambient_dim(self) -> int:
        """The dimension of the model's whole space. It is `math.inf` if a boson has no cut-off."""
        return self.model._ambient_dim  # type: ignore[no-any-return]

    @property
    def orbit_dim(self) -> int | None:
        """The dimension of the space that `within=` gave, or None if there was none."""
        return None

    def to_numpy(self) -> Array:
        """The normalised floating vector; for an eigenspace, orthonormal columns."""
        columns = orthonormal_columns(self.scaled_vectors(), self.model._scaled.metric.weights)
        return columns[:, 0] if self.multiplicity == 1 else columns

    def _form(self, operator: Operator | None) -> ExactMatrix:
        """V†·operator·V for the exact basis V of the eigenspace, or else V†V. All is in the scaled basis."""
        vectors = self.scaled_vectors()
        bras = vectors.scaled_rows(self.model._scaled.metric.weights).adjoint()
        return bras @ (vectors if operator is None else as_matrix(operator).apply(vectors))

    def expectation(self, operator: Any, *, floats: str | None = None) -> Any:
        """The exact expectation value of an operator, in the normalised state.

        Args:
            operator: Any operator on the model's space, or a list or a dict of them.
            floats: The rule for floats in it. The default is the model's.

        Returns:
            The value as a `Number`, or a list or a dict of values. For an eigenspace it is the one that all
            its states share.

        Raises:
            InputError: The operator cannot be read, or its value differs between the states of an eigenspace.
            LimitError: The exact eigenvector does not fit within the memory limit.

        Examples:
            >>> ring = er.Model([" + ".join(f"{p}{j} {p}{(j + 1) % 4}" for j in range(4) for p in "XYZ")])
            >>> er.eigenstate(ring, [1]).expectation("Z0 Z1")
            -2/3
        """
        if isinstance(operator, PauliString):
            return super().expectation(operator)  # as the methods ask of every state: not normalised
        return for_each_operator(operator, lambda given: self._expectation(given, floats))

    def _expectation(self, operator: Any, floats: str | None) -> Number:
        """The operator, compressed to the eigenspace, must be a multiple of the identity."""
        operator = operator_at(operator, self.model, self.at)
        inverse_gram = self._form(None).inverse()
        compressed = ExactMatrix.zeros(self.multiplicity, self.multiplicity)
        for radicand, part in self.model._scaled.parts(self.model.operator(operator, floats=floats)).items():
            compressed += inverse_gram @ self._form(part) * square_root(Fraction(radicand))
        mean = sum(compressed.diagonal(), ZERO) / self.multiplicity
        if compressed != ExactMatrix.identity(self.multiplicity) * mean:
            raise InputError(
                f"this operator's value differs between the {self.multiplicity} states of the eigenspace. Its"
                f" mean over them is {shorten(str(mean))}. Single out one state with within=, or add a term"
                " that splits the level."
            )
        return mean

    def _nearest_vectors(self, hamiltonian: Any) -> Array:
        """Floating eigenvectors for this level. They may mix with a level that lies within rounding of it."""
        energies, vectors = np.linalg.eigh(dynamics.dense(hamiltonian))
        nearest = np.argsort(np.abs(energies - float(self.energy)))
        return np.asarray(vectors[:, nearest[: self.multiplicity]])

    def _find_weights(self) -> list[TopWeight]:
        vectors = self._nearest_vectors(self.model.hamiltonian(self.at).to_scipy())
        return weights_in((np.abs(vectors) ** 2).mean(axis=1), self._bosons)

    @cached_property
    def _weights(self) -> list[TopWeight] | None:
        return if_affordable(self._find_weights) if self._bosons else []

    def _summary_weights(self) -> list[TopWeight] | None:
        return self._weights

    def top_weights(self) -> dict[int, float]:
        """The floating weight on each boson's top level, by site. For an eigenspace it is the mean.

        Where a term adds k bosons at once, the top k levels count.

        Examples:
            >>> pair = er.Model.parse("-(adag0 a1 + adag1 a0)", sites="boson-3*2")
            >>> round(er.eigenstate(pair, within="2,0").top_weights()[0], 6)
            0.25
        """
        weights = self._find_weights() if self._weights is None else self._weights
        return {weight.boson.number: weight.on_top for weight in weights}

    def _touches(self, boson: WatchedBoson) -> bool:
        # The eigenvectors are polynomials in H applied to the seeds, so they stay where H can take those.
        seeds = self._levels[self._level].seeds
        support = (seeds.values.parts != 0).any(axis=(0, 2))
        links = self.matrix.pattern(np.ones(len(self.matrix.indices)))
        return support_touches(spread_support(support, links), boson)

    def _cutoff_sentence(self, sites: str) -> str:
        if self._weights:
            return weights_text(self._weights, "the eigenstate")
        return f"the cut-off of {sites} may decide this; the weight on the top level was not worked out"

    @property
    def _subject(self) -> Subject:
        return self.model

    def _figures(self) -> dict[str, Any]:
        return {
            "level": self.level,
            "multiplicity": self.multiplicity,
            "energy": self.energy,
            "enclosure": self.enclosure,
            "minimal_polynomial": self.minimal_polynomial,
            "at": self.at,
            "floats": self.model.floats + self.floats,
        }

    def certificate(self) -> Certificate:
        """A proof of the level's position and multiplicity.

        For a level within an orbit it proves the orbit's dimension too, and states the energy.
        """
        return level_certificate(self)


class SpinEigenstate(Eigenstate, SpinLevel):
    """An eigenstate of interchangeable qubits, which was found on one copy of each total spin."""


class OrbitEigenstate(Eigenstate, OrbitLevel):
    """An eigenstate whose level and multiplicity are counted within an orbit."""

    @property
    def orbit_dim(self) -> int:
        """The dimension of the space that `within=` gave."""
        return self._space.dim

    def to_numpy(self) -> Array:
        """The normalised floating vector of the full space; for an eigenspace, orthonormal columns.

        For an energy of high degree it does not come from `vector()`, and may differ from it by a phase.
        """
        if self.root.degree > _LOW_DEGREE:
            isometry = isometry_of(self._space)
            energies, vectors = np.linalg.eigh(
                dynamics.dense(isometry.project(self.model._scaled_hamiltonian(self.at)))
            )
            start = self.count_below
            stop = self.count_below + self.multiplicity
            gaps = np.diff(energies, prepend=-np.inf, append=np.inf)[[start, stop]]
            if gaps.min() > _CLEAR_GAP * np.abs(energies).max():
                columns = isometry.lift(vectors[:, start:stop])
                return columns[:, 0] if self.multiplicity == 1 else columns
        return super().to_numpy()

    def _form(self, operator: Operator | None) -> ExactMatrix:
        """From the coordinates in the orbit's basis, so that no vector of the full space is made."""
        coordinates = hstack(self._vectors)
        return coordinates.adjoint() @ self._space.overlap(operator) @ coordinates

    def _find_weights(self) -> list[TopWeight]:
        isometry = isometry_of(self._space)
        vectors = self._nearest_vectors(isometry.project(self.model._scaled_hamiltonian(self.at)))

        def measure(projector: Given) -> float:
            images = isometry.project_given(projector, self.model._scaled) @ vectors
            return float(np.vdot(vectors, images).real) / self.multiplicity

        return [TopWeight.of(boson, measure) for boson in self._bosons]

    def _touches(self, boson: WatchedBoson) -> bool:
        return orbit_touches(self._space, boson)

    @property
    def _subject(self) -> Subject:
        return self._space.problem

    def _figures(self) -> dict[str, Any]:
        return super()._figures() | self._attributes("orbit_dim", "ambient_dim")

    def certificate(self) -> Certificate:
        """A proof of the orbit's dimension, and of the level's energy, position and multiplicity within it.

        An orbit of a pure Pauli model may be known without its vectors. If they cannot be written out, this
        is the orbit's certificate, and a warning says that it holds nothing of the energy.
        """
        space = self._space
        if isinstance(space, ClosureSpace):
            return energy_certificate(self, space.problem, space.dim)
        of_orbit = Orbit(space).certificate()
        try:
            return energy_certificate(self, space.problem, space.dim)
        except (InputError, LimitError):
            require_time()
        warn(
            "this certificate proves the orbit's dimension alone, as the energy's needs the orbit's vectors",
            UserWarning,
        )
        return of_orbit


def _orbit_space(model: Model, within: Any, floats: str | None) -> Space:
    """From an orbit, a sector, a reduced model, a state, or a tuple of states."""
    found = getattr(within, "orbit", within) if isinstance(within, Result) else within
    if isinstance(found, Sector):
        return found._of(model)
    if isinstance(found, Orbit):
        its_model = found._space.problem.model._uncut or found._space.problem.model
        if its_model is not model and its_model != model:
            raise InputError("within= is the orbit of another model. Give a state, or this model's orbit.")
        return found._space
    is_one = not isinstance(within, tuple) or (len(within) == model._dim and all(map(is_scalar, within)))
    states = [within] if is_one else within
    return find_space(pose(holding_orbit(model, states, floats), states, floats))


def eigenstate(
    model: Any,
    at: Any = None,
    level: int = 0,
    *,
    within: Any = None,
    eigenspace: bool = False,
    floats: str | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[Reading],
) -> Eigenstate:
    """The exact eigenstate of H(at) with the `level`-th lowest distinct energy.

    Args:
        model: A `Model`, text, one operator, or a list or a dict of terms. A `ReducedModel` stands for
            its full model, within its orbit.
        at: An exact value for each parameter.
        level: How many distinct energies lie below; 0 is the ground state.
        within: A state, a tuple of states, an orbit or a sector. Only the levels in that orbit or sector
            count, and no matrix of the full space's size is made.
        eigenspace: Ask for all of a degenerate level.
        floats: The rule for floats.
        progress: True for a bar, or a function of (stage, done, total).
        executor: Where independent primes are sent.
        **reading: How to read a model that is given as text or operators, such as `sites=`.

    Returns:
        A state with `energy`, `level` and `multiplicity`. Its vector is computed only when it is used.

    Raises:
        InputError: There is no such level, or it is degenerate and `eigenspace` is not set.
        LimitError: The space, or the orbit, is too large for a dense matrix.

    Warns:
        CutoffWarning: The state has much weight at a boson's cut-off.

    Examples:
        >>> er.eigenstate(er.Model.parse("X0 + Z0")).energy
        -sqrt(2)
        >>> er.eigenstate(er.Model.parse("X0 X1 + Y0 Y1 + Z0 Z1"), within="00").energy
        1
    """
    if isinstance(model, ReducedModel) and within is None:
        within = model
        model = model._full_model
    model = as_model(model, reading, floats)
    with job(progress, executor), collected_notes() as notes:
        if within is None:
            model._require_finite("er.eigenstate with no within=")
            kind = SpinEigenstate if has_spin_levels(model) else Eigenstate
            found = kind(model, at, level, whole=eigenspace, floats=floats)
        else:
            # A mistake in the point should not wait for the orbit.
            match_parameters(at, model.parameters)
            space = _orbit_space(model, within, floats)
            found = OrbitEigenstate(space, at, level, whole=eigenspace, floats=floats)
    warn_if_rounded(model.floats + found.floats, "the level and its multiplicity", at_point=True)
    if found.touches_cutoff:
        warn_of_weights(found._weights or [], "the eigenstate")
    return found._noting(notes)
