"""Why some labels give no sector: with a witness, or with the values that exist.

A sector is refused if it is empty. It is also refused if two sums do not commute, and the labels do not
account for that. A vector with Sz = 0 and Sx = 0 has Sy = 0 too, so those two labels alone ask for much less
than they seem to. Permutations and flips need not commute, as a reflection is a good label at momentum 0.
"""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._arithmetic.sparse_rows import RowSpan
from ..._base.deadlines import require_time
from ..._base.errors import InputError, LimitError
from ..._base.limits import limits, memory_limit
from ..._base.text import shorten
from ..._model.model import Model
from ..._model.operators import as_matrix
from ..._model.site_sums import Symbolic
from ..._numbers.numbers import Number
from ..explaining.block_labels import simple_eigenvalues
from ..explaining.label_wording import gathered, value_text
from ..symmetries.product_expansion import LetterProduct, expand_model
from .conditions import (
    Condition,
    OperatorCondition,
    PhaseCondition,
    SpinCondition,
    commutator,
    commutator_text,
    pauli_string,
    symbolic_operator,
)
from .joint_eigenspaces import JointEigenspace, is_charge, sites_of
from .state_classes import charge_values, one_site_states

# The search for a better message must not take much longer than the answer would have.
_EXPLAINING_SECONDS = 10
_EXPLAINING_MEMORY = 2**29
_LARGEST_MATRIX = 2**14  # rows, of an operator whose eigenvalues or commutator only a matrix can give
_LISTED_WIDTH = 200  # characters


def _listing(conditions: Sequence[Condition]) -> str:
    return shorten(", ".join(map(str, conditions)), _LISTED_WIDTH)


def require_compatible(model: Model, conditions: Sequence[Condition]) -> None:
    """Refuse two sums that do not commute, unless the labels say that their commutator is 0."""
    sums: list[tuple[Condition, Symbolic]] = []
    for condition in conditions:
        if not isinstance(condition, OperatorCondition) or condition.need_not_commute:
            continue
        if isinstance(condition.given, Symbolic) and pauli_string(condition) is None:
            sums.append((condition, condition.given))
    singlets = [spin for spin in conditions if isinstance(spin, SpinCondition) and spin.spin == 0]
    for (first, left), (second, right) in itertools.combinations(sums, 2):
        if left.is_diagonal and right.is_diagonal:
            continue
        if any(spin.has_axis(first) and spin.has_axis(second) for spin in singlets):
            continue
        difference = left @ right - right @ left
        if not difference.is_zero and not _is_known_to_vanish(model, difference, conditions):
            raise InputError(
                f"the labels {shorten(first.heading)!r} and {shorten(second.heading)!r} do not commute: their"
                f" commutator {commutator_text(difference)}. Leave one of them out."
            )


def _is_known_to_vanish(model: Model, operator: Symbolic, conditions: Sequence[Condition]) -> bool:
    """Whether it is a combination of the labels' operators, each less its eigenvalue."""
    expansion = expand_model(model)
    if expansion is None:
        return False
    span: RowSpan[LetterProduct] = RowSpan()
    for condition in conditions:
        known = symbolic_operator(condition) if isinstance(condition, OperatorCondition) else None
        if known is not None:
            span.add(expansion.expand(known - condition.eigenvalue))
    return expansion.expand(operator) in span


def _eigenvalues(model: Model, condition: OperatorCondition) -> list[Number] | None:
    """All that the operator has, or None if those are not easily listed."""
    operator = condition.given
    sites = sites_of(model)
    if isinstance(operator, Symbolic) and sites is not None and is_charge(operator):
        return list(charge_values(sites, operator))
    if isinstance(operator, Symbolic) and pauli_string(condition):
        (coefficient,) = operator.terms.values()
        return [coefficient, -coefficient]
    if model.dim > _LARGEST_MATRIX:
        return None
    return simple_eigenvalues(as_matrix(model._scaled.operator(operator)))


def alternatives(model: Model, condition: Condition) -> Sequence[Condition] | None:
    """The same label with each value that it may have, or None if those are not known."""
    if isinstance(condition, PhaseCondition):
        order = condition.symmetry.order
        return [replace(condition, turn=Fraction(power, order)) for power in range(order)]
    if isinstance(condition, SpinCondition):
        sites = sites_of(model)
        assert sites is not None
        spins = {abs(value.to_fraction()) for value in charge_values(sites, condition.axes[2])}
        return [replace(condition, spin=spin) for spin in spins]
    assert isinstance(condition, OperatorCondition)
    values = _eigenvalues(model, condition)
    return None if values is None else [replace(condition, wanted=value) for value in values]


def _values_text(conditions: Sequence[Condition]) -> str:
    values = {condition.value for condition in conditions}
    if all(not isinstance(value, Number) or value.is_real for value in values):
        return shorten(value_text(gathered(values)), _LISTED_WIDTH)
    return shorten("{" + ", ".join(sorted(map(str, values))) + "}", _LISTED_WIDTH)


def _unitaries_witness(model: Model, first: PhaseCondition, second: PhaseCondition) -> str | None:
    """A basis state on which the order of two unitaries matters."""
    sites = sites_of(model)
    states = np.arange(model.dim) if sites is None else one_site_states(sites)
    one_way = first.symmetry.on_basis(second.symmetry.on_basis(states)[0])[0]
    other_way = second.symmetry.on_basis(first.symmetry.on_basis(states)[0])[0]
    differing = np.flatnonzero(one_way != other_way)
    if not len(differing):
        return None

    def ket(indices: np.ndarray) -> str:
        index = int(indices[differing[0]])
        if sites is None:
            return f"|{index}⟩"
        separator = "," if max(sites.levels) > 10 else ""
        return f"|{shorten(separator.join(map(str, sites.levels_of(index))))}⟩"

    return f"in one order they take {ket(states)} to {ket(one_way)}, and in the other to {ket(other_way)}"


def _witness(model: Model, first: Condition, second: Condition) -> str | None:
    """What shows that their operators do not commute, if that is so and is easily seen."""
    are_symbolic = symbolic_operator(first) is not None and symbolic_operator(second) is not None
    if not are_symbolic and isinstance(first, PhaseCondition) and isinstance(second, PhaseCondition):
        witness = _unitaries_witness(model, first, second)
        if witness is not None:
            return witness
    if not are_symbolic and model.dim > _LARGEST_MATRIX:
        return None
    difference = commutator(first.operator, second.operator)
    return None if difference.is_zero else f"their commutator {commutator_text(difference)}"


class _Explanation:
    """Gathers sentences on an empty sector, so that those that were found in time can be used."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.clash = ""  # on two labels that do not commute
        self.values = ""  # on the values that exist

    def _exists(self, conditions: Sequence[Condition]) -> bool:
        return JointEigenspace(self._model, conditions).dim > 0

    def _find_values(self, condition: Condition, others: Sequence[Condition]) -> bool:
        """Look for the values of one label that go with the others, and say whether there are any."""
        candidates = alternatives(self._model, condition) or ()
        existing = [other for other in candidates if self._exists([*others, other])]
        if existing:
            beside = f"With {_listing(others)}, the" if others else "The"
            noun, verb = ("only value", "is") if len(existing) == 1 else ("values", "are")
            self.values = f"{beside} {noun} of {shorten(condition.heading)} {verb} {_values_text(existing)}."
        return bool(existing)

    def _find_clash(self, conditions: Sequence[Condition]) -> None:
        """Look for two labels that do not commute, and that share no vector with these values."""
        for first, second in itertools.combinations(conditions, 2):
            witness = _witness(self._model, first, second)
            if witness is not None and not self._exists([first, second]):
                headings = f"{shorten(first.heading)!r} and {shorten(second.heading)!r}"
                self.clash = f"The labels {headings} do not commute: {witness}."
                return

    def search(self, conditions: Sequence[Condition]) -> None:
        for condition in conditions:
            candidates = alternatives(self._model, condition)
            if candidates is not None and all(other.value != condition.value for other in candidates):
                # This value never occurs. Say so now, in case the others leave no time to say more.
                self.values = f"The values of {shorten(condition.heading)} lie in {_values_text(candidates)}."
                others = [other for other in conditions if other is not condition]
                _ = self._find_values(condition, others) or self._find_values(condition, [])
                return
        self._find_clash(conditions)
        # Blame the last label that another value would mend. If there is none, try with fewer labels.
        for count in range(len(conditions), 0, -1):
            first_ones = conditions[:count]
            for condition in reversed(first_ones):
                others = [other for other in first_ones if other is not condition]
                if self._exists(others) and self._find_values(condition, others):
                    return


def empty_sector(model: Model, conditions: Sequence[Condition]) -> InputError:
    """The refusal of labels that no vector has."""
    explanation = _Explanation(model)
    memory = min(memory_limit(), _EXPLAINING_MEMORY)
    with suppress(LimitError), limits(seconds=_EXPLAINING_SECONDS, memory=memory):
        if not model._uncut:  # its levels were chosen for these values, and would hide others
            explanation.search(conditions)
    require_time()  # the user's own limit on time still ends the job
    sentences = [f"the sector is empty: no state has {_listing(conditions)}.", explanation.clash]
    return InputError(" ".join(filter(None, [*sentences, explanation.values])))
