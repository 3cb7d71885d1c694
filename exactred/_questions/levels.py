"""The lowest levels of a reduced model at one point, in floating point."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._numbers.integers import Array
from .._systems.operator_lists import operator_list
from .cutoffs import TopWeight, weights_text
from .marginals import KeptSites
from .quantum_numbers import short_label_text
from .results import NOT_WORKED_OUT, Result, Subject
from .top_levels import WatchedBoson

if TYPE_CHECKING:
    from .subspace_models import SubspaceModel

_SHOWN_ENERGIES = 12
_ROUNDING = 1e-13  # of the largest energy that is shown: a smaller one is printed as 0


class Levels(Result):
    """The lowest levels of a reduced model, with repeats. They are floating point, and not proved.

    `ReducedModel.levels` returns it. Everything has one entry for each level, by rising energy. The vectors
    of a repeated level are any orthonormal ones, so a value that differs between them has a meaning only as a
    mean over the whole level.
    """

    _brief = ("count", "is_floating")
    _point: dict[str, Any]  # the value of each parameter, which `levels` sets

    def __init__(self, reduced: "SubspaceModel", energies: Array, columns: Array) -> None:
        """`columns` has the eigenvectors in the model's coordinates."""
        self._reduced = reduced
        self._energies = energies
        self._vectors = columns.T
        self._weights = [self._weight_on(boson) for boson in self._bosons]

    def _weight_on(self, boson: WatchedBoson) -> TopWeight:
        """The most that any of the levels has at this boson's cut-off."""
        return TopWeight.of(boson, lambda projector: self._reduced._measured(projector, self._vectors).max())

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: Any) -> Any:
        """One of the `energies`, or a slice of them."""
        return self.energies[index]

    @property
    def count(self) -> int:
        """The number of levels."""
        return len(self._energies)

    @property
    def energies(self) -> Array:
        """The energies in rising order. A level is listed once for each of its states."""
        return self._energies.copy()

    @property
    def vectors(self) -> Array:
        """Orthonormal eigenvectors, one a row, in the coordinates of `evolve`. `lift` takes them."""
        return self._vectors.copy()

    @property
    def dim(self) -> int:
        """The dimension of the reduced model."""
        return int(self._vectors.shape[1])

    @property
    def is_floating(self) -> bool:
        """Always True: nothing here is proved."""
        return True

    def expectation(self, operator: Any) -> Any:
        """An operator's expectation value in each level.

        Args:
            operator: Any operator on the full model's space, or a list or a dict of them.

        Returns:
            One value for each level, real for a Hermitian operator. For a list there is a row for each
            operator, and for a dict an entry.

        Raises:
            InputError: The operator cannot be read, or does not fit the model.

        Examples:
            >>> pair = er.reduce(er.Model.parse("X0 X1 + Y0 Y1"), "01")
            >>> pair.levels(count=2).expectation("X0 X1").round(6).tolist()
            [-1.0, 1.0]
        """
        listed = operator_list(operator)
        return listed.stacked([self._expectation(given) for given in listed.operators])

    def _expectation(self, operator: Any) -> Any:
        reduced = self._reduced
        found = reduced._observable_sum(operator)
        if found is None:
            return reduced._measured(reduced._operator(operator), self._vectors)
        pairs = zip(found.floating_coefficients(self._point, np.zeros(1)), found.operators.values())
        return sum(coefficient * reduced._measured(plain, self._vectors) for coefficient, plain in pairs)

    def marginal(self, sites: Any) -> Array:
        """The density matrix of some sites in each level.

        Args:
            sites: As for `ReducedModel.marginal`.

        Returns:
            An array of shape (levels, D, D), where D is the product of the sites' dimensions.

        Raises:
            InputError: There is no such site, or one is listed twice.

        Examples:
            >>> pair = er.reduce(er.Model.parse("X0 X1 + Y0 Y1"), "01")
            >>> pair.levels().marginal([0])[0].real.round(6).tolist()
            [[0.5, 0.0], [0.0, 0.5]]
        """
        return self._reduced._marginals_of(KeptSites(self._reduced._model, sites), self._vectors)

    def top_weights(self) -> dict[int, Array]:
        """For each boson's site, the weight on its top level in each of these levels.

        Where a term adds k bosons at once, the top k levels count.
        """
        weights = {}
        for boson in self._bosons:
            weights[boson.number] = np.clip(self._reduced._measured(boson.top, self._vectors), 0, 1)
        return weights

    @property
    def _subject(self) -> Subject:
        return self._reduced._subject

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, guessed or left out in reading the model and the question's other input."""
        return self._reduced.notes

    def _touches(self, boson: WatchedBoson) -> bool:
        return self._reduced._touches(boson)

    def _summary_weights(self) -> list[TopWeight]:
        return self._weights

    def _cutoff_sentence(self, sites: str) -> str:
        return weights_text(self._weights, "one of these states")

    def _figures(self) -> dict[str, Any]:
        return {"energies": self._energies.tolist(), "dim": self._known_dim, "is_floating": True}

    @property
    def _known_dim(self) -> int | None:
        return self.dim

    def _energy_texts(self) -> list[str]:
        shown = self._energies[:_SHOWN_ENERGIES]
        shown = np.where(np.abs(shown) < _ROUNDING * np.abs(shown).max(), 0, shown)
        return [f"{energy:.12g}" for energy in shown]

    def _figure_rows(self) -> dict[str, str]:
        lines = self._energy_texts()
        if self.count > len(lines):
            lines.append(f"... {self.count} in all")
        rows = {"energies": "\n".join(lines)}
        space = getattr(self._reduced, "orbit", None)
        if space is not None and space.method == "sector" and space.labels():
            rows["labels"] = short_label_text(space.labels())
        if self.count != self._known_dim:
            lowest = "the lowest level" if self.count == 1 else f"the lowest {self.count} levels"
            rows["count"] = f"{lowest}; for more, give count=, or --count"
        return rows | {
            "dim": str(self._known_dim or NOT_WORKED_OUT),
            "is_floating": "yes: these are floating point, and not proved",
        }

    def _formula(self) -> str:
        return rf"E_0 \approx \text{{{self._energy_texts()[0]}}}"

    def __repr__(self) -> str:
        return f"<Levels count={self.count} lowest={self._energy_texts()[0]}, floating point>"


class LevelsOnClasses(Levels):
    """Levels of an orbit whose closure is put off, found on the larger span of the classes.

    Each is a single state in which a start has a part. That part lies in the orbit, and so the state does.
    To users it is a `Levels`.
    """

    def __init__(
        self, classes: "SubspaceModel", energies: Array, columns: Array, orbit: "SubspaceModel", values: Any
    ) -> None:
        super().__init__(classes, energies, columns)
        self._orbit = orbit
        self._values = values

    @cached_property
    def _in_the_orbit(self) -> Levels:
        """The same levels in the coordinates that users see, which need the closure."""
        return self._orbit._levels_in_own_space(self._values, self.count)

    @property
    def vectors(self) -> Array:
        return self._in_the_orbit.vectors

    @property
    def dim(self) -> int:
        return self._orbit._isometry.dim

    @property
    def _known_dim(self) -> None:
        return None
