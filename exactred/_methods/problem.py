"""A model together with the states that a question is about.

Every question about the states of a closed model starts with `pose`, which reads them once. Users give states
in the orthonormal basis. The methods work in the model's scaled basis, which keeps square roots out of the
entries. A `Problem` holds the states in both, and the factors between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from .._base.errors import InputError, located
from .._base.notes import collected_notes, note
from .._float_rules.float_record import FloatRecord
from .._model.model import Model, require_model
from .._model.reading import OperatorReader
from .._model.state_input import read_state
from .._model.states import LevelRequest, State
from .spectra.energy_levels import EnergyLevel
from .spectra.spin_levels import SpinLevel, has_spin_levels


@dataclass(frozen=True)
class Problem:
    """A model and its states, as they were read.

    Attributes:
        model: The model, in a scaled basis that may have been chosen to suit the states.
        given: The states as the user means them, in the orthonormal basis.
        floats: How the floats of the model and the states became exact numbers.
        notes: What was assumed in reading the model and the states.
    """

    model: Model
    given: Sequence[State]
    floats: FloatRecord
    notes: tuple[str, ...] = ()

    @cached_property
    def _scaled(self) -> list[tuple[State, Fraction]]:
        """The pairs of `states` and `squares`."""
        pairs: list[tuple[State, Fraction]] = []
        for state in self.given:
            pairs += state.scaled_parts(self.model._scaled.metric)
        return pairs

    @cached_property
    def states(self) -> list[State]:
        """One vector each, in the model's scaled basis. An eigenspace counts as its basis."""
        return [state for state, _ in self._scaled]

    @property
    def squares(self) -> list[Fraction]:
        """Each given vector is the square root of its number here times its vector in `states`."""
        return [square for _, square in self._scaled]

    def single_given(self) -> State:
        """The one state, in the orthonormal basis."""
        self.single()
        return self.given[0].parts()[0]

    def single(self) -> State:
        """The one state, in the scaled basis. Raises InputError if there are several."""
        if len(self.states) != 1:
            raise InputError(f"this needs one state, and {len(self.states)} were given")
        return self.states[0]


def _read_state(value: Any, model: Model, reader: OperatorReader, floats: str | None) -> State:
    """Read one state. A request for an eigenstate of the model, such as its ground state, is worked out."""
    if isinstance(value, EnergyLevel):
        # An eigenstate that is handed in brings along what was assumed in finding it.
        for sentence in getattr(value, "notes", ()):
            note(sentence)
    state = read_state(value, model.dim, reader)
    if isinstance(state, LevelRequest):
        kind = SpinLevel if has_spin_levels(model) else EnergyLevel
        return kind(model, state.at, state.level, whole=state.whole, floats=floats)
    return state


def _scaled_to_suit(model: Model, states: Sequence[State]) -> Model:
    """The same model, in a scaled basis that suits these states too."""
    vectors: list[State] = []
    for state in states:
        # The model's own eigenstates were found in its present basis, and need no other.
        if not (isinstance(state, EnergyLevel) and state.belongs_to(model)):
            vectors += state.parts()
    return model._scaled_for(vectors)


def pose(
    model: Model,
    states: Sequence[Any],
    floats: str | None = None,
    *,
    allow_zero: bool = False,
    keep_basis: bool = False,
) -> Problem:
    """Read the states, or take the model's own if there are none.

    The problem's model may have another scaled basis, which suits the states, unless `keep_basis` forbids it.
    """
    reader = require_model(model)._reader(floats)
    record = model.floats
    states = [state for state in states if state is not None] or model.states
    if not states:
        raise InputError(
            "no state is given. Give one, such as '+' or '0', or put state = ... in the model file."
        )
    given: list[State] = []
    notes = list(model.notes)
    for index, value in enumerate(states):
        reader.where = "the state" if len(states) == 1 else f"state {index}"
        with located(reader.where), collected_notes() as assumed:
            state = _read_state(value, model, reader, floats)
        notes += assumed
        if not state.support_size and not allow_zero:
            raise InputError(f"{reader.where} is zero. Give at least one non-zero amplitude.")
        # A level's position within an orbit says nothing here, so it counts as its vectors.
        is_within_orbit = isinstance(state, EnergyLevel) and not state.is_of_whole_space
        given += state.parts() if is_within_orbit else [state]
        record += state.floats
    if not keep_basis:
        model = _scaled_to_suit(model, given)
    return Problem(model, given, record + reader.record, tuple(dict.fromkeys(notes)))
