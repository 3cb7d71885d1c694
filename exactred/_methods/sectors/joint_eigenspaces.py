"""The joint eigenspace of some conditions: its dimension, a frame that holds it, and its basis there.

Each kind of condition is imposed in the cheapest way.

1. Sums of diagonal one-site operators, the *charges*, choose basis states, which are listed without a look at
   any other. Other diagonal operators strike out some of those.
2. Unitaries that permute the basis states join them into classes. The classes' vectors are the frame.
3. What is left, such as a total spin, gives linear equations on the frame. Their kernel is the sector.

The operators need not commute: a reflection and a translation do not, and yet they share the states of
momentum 0. Two frames need no basis states, and so serve any number of qubits: one for Pauli strings alone,
and one for spins that are as long as they can be. The dimension is found without a frame where that is
possible.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._arithmetic.binary import BinarySpan, null_space, set_bits
from ..._arithmetic.sparse import SparseMatrix, stacked
from ..._base.deadlines import require_time
from ..._base.errors import LimitError
from ..._base.limits import require_memory
from ..._base.text import count_text, shorten
from ..._closure.lumping import Partition
from ..._closure.subspace import GradedPart, Subspace
from ..._frames.basis_frames import Frame
from ..._frames.class_frames import ClassFrame, entries_in_rows
from ..._frames.occupation_frames import OccupationFrame, interchangeable_sites
from ..._frames.stabilizer_frames import StabilizerFrame
from ..._groups.site_classes import SiteClasses
from ..._model.model import Model
from ..._model.operators import Operator
from ..._model.pauli import PauliSum, index_type
from ..._model.site_sums import Symbolic
from ..._model.states import Signed, StabilizerState, signed_product, syndromes
from ..._numbers.integers import Array
from ..._numbers.numbers import Number, rational
from ..._operators.sites import QUBIT, Sites
from ..._operators.strings import PauliString, words_of
from ..symmetries.symmetry_kinds import Flip, MonomialMatrix, root_powers
from .conditions import (
    Condition,
    OperatorCondition,
    PhaseCondition,
    SpinCondition,
    is_known_to_commute,
    pauli_string,
    symbolic_operator,
)
from .graded_kernels import graded_kernel
from .state_classes import ChargeSector, classes_under

# Up to here, the basis states are listed even for Pauli strings alone, as classes give sparse vectors.
_MOST_LISTED_FOR_STRINGS = 2**20
_FEW_FOR_EACH = 64  # or if they are only this many for each vector of the sector
_MOST_LISTED_FOR_SPINS = 2**6  # past this, occupation numbers are quicker than a kernel
_ROWS_AT_ONCE = 2**16
_BYTES_PER_STATE = 16  # in a list of basis states, with the copies that are made on the way


def sites_of(model: Model) -> Sites | None:
    """The sites whose product is the model's space, if there are any."""
    if model._unbounded:
        return model._sites
    qubits = None if model.nodes and not model.is_pauli else model.qubits
    sites = model._sites or (Sites([QUBIT] * qubits) if qubits else None)
    return sites if sites is not None and sites.dim == model.dim else None


def is_charge(operator: object) -> bool:
    """Whether it is a sum of diagonal operators, each on one site."""
    if not isinstance(operator, Symbolic) or not operator.is_diagonal:
        return False
    return all(string.support.bit_count() + len(words_of(string)) <= 1 for string in operator.terms)


def _less(operator: Operator, value: Number) -> Operator:
    """The operator minus that multiple of the identity."""
    if isinstance(operator, SparseMatrix):
        return operator - SparseMatrix.identity(operator.shape[0]) * value
    return operator - value


def _zeros_of(diagonal: Operator, states: Array) -> Array:
    """Those of the states at which a diagonal operator is 0."""
    kept = np.ones(len(states), dtype=bool)
    for start in range(0, len(states), _ROWS_AT_ONCE):
        kept[start + entries_in_rows(diagonal, states[start : start + _ROWS_AT_ONCE]).rows] = False
    return states[kept]


def _independent_checks(checks: Sequence[Signed], sites: int) -> list[Signed] | None:
    """Independent signed strings that fix the same vectors as these. None if those fix only 0."""
    strings = [string for _, string in checks]
    if any(syndromes(strings, checks)):
        return None
    span = BinarySpan(string.vector(sites) for string in strings)
    independent = [checks[index] for index in span.chosen]
    for sign, string in checks:
        factors = set_bits(span.combination(string.vector(sites)) or 0)
        if signed_product(independent[index] for index in factors)[0] != sign:
            return None
    return independent


def _commuting_strings(checks: Sequence[Signed], sites: int) -> list[PauliString]:
    """Generators of the strings that commute with all checks."""
    exchanged = [PauliString(string.z, string.x).vector(sites) for _, string in checks]
    return [PauliString.from_vector(vector, sites) for vector in null_space(exchanged, 2 * sites)]


def _frame_of_checks(checks: Sequence[Signed], sites: int) -> StabilizerFrame:
    """The vectors that independent checks fix: the orbit of one, under the strings that commute with them."""
    require_memory(_BYTES_PER_STATE << (sites - len(checks)), "a basis of this sector")
    complete = list(checks)
    span = BinarySpan(string.vector(sites) for _, string in checks)
    while len(complete) < sites:
        candidates = _commuting_strings(complete, sites)
        complete.append((1, next(string for string in candidates if span.add(string.vector(sites)))))
    return StabilizerFrame(_commuting_strings(checks, sites), StabilizerState(complete, sites))


def _cure_for_kernel(condition: Condition) -> str:
    cure = f"Or add labels such as a momentum, as the basis for {shorten(condition.heading)} is dense."
    if isinstance(condition, SpinCondition):
        cure += f" With Sz = {condition.value} in its place, a sector is sparse, and holds larger spins too."
    return cure


class _Steps(NamedTuple):
    """The conditions, by the step that imposes them. `diagonals` are operators that must be 0."""

    charges: list[tuple[Symbolic, Number]]
    diagonals: list[Operator]
    unitaries: list[tuple[MonomialMatrix, Fraction]]
    others: list[Condition]


class JointEigenspace:
    """All vectors that meet the conditions. Nothing is worked out until it is asked for."""

    def __init__(self, model: Model, conditions: Sequence[Condition]) -> None:
        self.model = model
        self.conditions = list(conditions)
        self._sites = sites_of(model)
        for spin in conditions:
            if isinstance(spin, SpinCondition) and spin.spin == 0:
                # A singlet has Sz = 0, which leaves fewer basis states, and says all that Sx or Sy would.
                self.conditions = [
                    other for other in self.conditions if not spin.has_axis(other) or other.eigenvalue
                ]
                self.conditions.append(OperatorCondition("Sz", spin.axes[2], rational(0)))

    # ---- Sorting the conditions

    @cached_property
    def _with_implied(self) -> list[Condition]:
        """The conditions, and spin flips that follow from them. Each of those halves a kernel's size.

        Reversing spins of lengths s₁, s₂, ... multiplies a state of total spin S with Sz = 0 by (−1)^(Σs −
        S).
        """
        conditions = list(self.conditions)
        for spin in self.conditions:
            if not isinstance(spin, SpinCondition) or self._sites is None or self._sites.fermions:
                continue
            is_zero = (spin.has_axis(other, 2) and not other.eigenvalue for other in self.conditions)
            if any(is_zero):
                sites = [site for (site,) in spin.carriers]
                longest = Fraction(sum(self._sites.levels[site] - 1 for site in sites), 2)
                flip = Flip(self._sites, sum(1 << site for site in sites), 0, self.model.is_pauli)
                # If Σs − S is not whole there is no such state, and any sign will do.
                turn = Fraction(int(longest - spin.spin) % 2, 2)
                conditions.append(PhaseCondition("flip", flip, turn, "eigenvalue"))
        return conditions

    def _keeps_weights(self, symmetry: MonomialMatrix) -> bool:
        """Whether it acts on the scaled basis as it does on the orthonormal one."""
        metric = self.model._scaled.metric
        if metric.is_trivial or (isinstance(metric, Sites) and getattr(symmetry, "sites", True)):
            return True
        images, _ = symmetry.on_basis(np.arange(metric.dim))
        return bool((metric.weights[images] == metric.weights).all())

    def _as_unitary(self, condition: Condition) -> tuple[MonomialMatrix, Fraction] | None:
        """The unitary and its turn, if classes of basis states can express the condition."""
        if isinstance(condition, PhaseCondition):
            unitary = (condition.symmetry, condition.turn)
        else:
            string, sign = pauli_string(condition) or (None, None)
            if string is None or self._sites is None or sign not in (1, -1):
                return None
            flip = Flip(self._sites, string.x, string.z, self.model.is_pauli)
            unitary = (flip, Fraction(0 if sign == 1 else 1, 2))
        return unitary if self._keeps_weights(unitary[0]) else None

    @cached_property
    def _steps(self) -> _Steps:
        steps = _Steps([], [], [], [])
        for condition in self._with_implied:
            is_spin = isinstance(condition, SpinCondition)
            symbolic = None if is_spin else symbolic_operator(condition)
            if symbolic is not None and self._sites is not None and is_charge(symbolic):
                steps.charges.append((symbolic, condition.eigenvalue))
            elif symbolic is not None and symbolic.is_diagonal:
                steps.diagonals.append(_less(symbolic, condition.eigenvalue))
            elif (unitary := self._as_unitary(condition)) is not None:
                steps.unitaries.append(unitary)
            elif isinstance(condition, OperatorCondition) and self._equation(condition).is_diagonal:
                steps.diagonals.append(self._equation(condition))
            else:
                steps.others.append(condition)
        return steps

    def _equation(self, condition: Condition) -> Operator:
        """The scaled operator whose kernel the condition asks for."""
        return _less(self.model._scaled.operator(condition.operator), condition.eigenvalue)

    @cached_property
    def _checks(self) -> list[Signed] | None:
        """The conditions as signed Pauli strings that fix the sector, if they and the model allow that."""
        if not all(isinstance(term, PauliSum) for term in self.model._scaled.operators.values()):
            return None
        checks: list[Signed] = []
        for condition in self.conditions:
            string, sign = pauli_string(condition) or (None, None)
            if string is None or sign not in (1, -1):
                return None
            checks.append((1 if sign == 1 else -1, string))
        return checks

    def _by_occupation(self) -> tuple[OccupationFrame, list[Condition]] | None:
        """If some qubits have their largest total spin: their symmetric states, and the other conditions."""
        if not self.model.is_pauli or self.model.dim <= _MOST_LISTED_FOR_SPINS:
            return None
        if self._sites is None or self._sites.fermions:
            return None  # the spin of an electron takes two sites
        alone = set(range(self.model.sites or 0))
        shared = []
        others = []
        for condition in self.conditions:
            if isinstance(condition, SpinCondition) and 2 * condition.spin == len(condition.carriers):
                qubits = sorted(site for (site,) in condition.carriers)
                if alone.issuperset(qubits):
                    alone.difference_update(qubits)
                    shared.append(qubits)
                    continue
            others.append(condition)
        if not shared:
            return None
        frame = OccupationFrame(SiteClasses(sorted([*shared, *([site] for site in alone)])))
        for condition in others:
            # Each must treat the sites of a class alike, and so preserve the frame.
            operator = symbolic_operator(condition)
            classes = interchangeable_sites([operator]) if isinstance(operator, PauliSum) else None
            if classes is None or not frame.classes.refines(classes):
                return None
        return frame, others

    # ---- The frame

    @cached_property
    def _by_charge(self) -> ChargeSector | None:
        charges = self._steps.charges
        return ChargeSector(self._sites, charges) if self._sites and charges else None

    def _allowed_states(self) -> Array:
        """The basis states that meet the diagonal conditions, ascending."""
        count = self.model.dim if self._by_charge is None else self._by_charge.count
        require_memory(_BYTES_PER_STATE * count, f"a sector among {count_text(count)} basis states")
        if self._by_charge is None or not count:
            states = np.arange(count, dtype=index_type(self.model.dim))
        else:
            states = self._by_charge.members()
        for diagonal in self._steps.diagonals:
            states = _zeros_of(diagonal, states)
        return states

    @cached_property
    def _frame_and_rest(self) -> tuple[Frame, list[Condition]]:
        """The frame, and the conditions that it does not meet yet."""
        if self._checks is not None and self.model.dim > max(
            _MOST_LISTED_FOR_STRINGS, _FEW_FOR_EACH * self.dim
        ):
            sites = self.model.dim.bit_length() - 1
            return _frame_of_checks(_independent_checks(self._checks, sites) or [], sites), []
        by_occupation = self._by_occupation()
        if by_occupation is not None:
            return by_occupation
        classes = classes_under(self._steps.unitaries, self._allowed_states(), self._sites)
        phases = root_powers(classes.roots, np.arange(classes.roots)) if classes.roots > 1 else None
        return ClassFrame(classes, self.model._scaled.metric, phases), self._steps.others

    @property
    def frame(self) -> Frame:
        """A frame whose span holds the sector. Ask for it only if the sector is not empty."""
        return self._frame_and_rest[0]

    # ---- The basis within the frame

    def _equations_on_frame(self, condition: Condition) -> SparseMatrix:
        """Rows that vanish on a vector's coordinates exactly when it meets the condition."""
        frame, rest = self._frame_and_rest
        equation = self._equation(condition)
        imposed = [other for other in self._with_implied if other not in rest]
        if not isinstance(frame, ClassFrame) or all(is_known_to_commute(condition, c) for c in imposed):
            return frame.restricted(equation)
        # The image may leave the frame, so it must vanish at every basis state that it can reach. Those are
        # the columns of the adjoint's rows.
        states = frame.states()
        adjoint = self.model._scaled.operator(condition.operator.adjoint())
        return frame.images_at(equation, np.union1d(states, entries_in_rows(adjoint, states).columns))

    @cached_property
    def basis(self) -> tuple[Partition, Subspace]:
        """An order of the frame's vectors, and the sector's echelon basis in that order."""
        frame, rest = self._frame_and_rest
        unchanged = Partition.discrete(frame.size)
        if not rest or not frame.size:
            return unchanged, Subspace([GradedPart.whole(slice(0, frame.size))])
        equations = stacked([self._equations_on_frame(condition) for condition in rest])
        try:
            order, kernel = graded_kernel(equations)
        except LimitError as error:
            require_time()  # a limit on time has no other cure
            raise LimitError(f"{error} {_cure_for_kernel(rest[0])}") from None
        return unchanged.reordered(order), kernel

    @property
    def fills_frame(self) -> bool:
        """Whether the frame's own vectors are the basis."""
        return not self._frame_and_rest[1]

    # ---- The dimension

    def _count_multiplets(self, spin: SpinCondition) -> int | None:
        """The dimension, if the other conditions commute with rotations or fix one component of the spin.

        Each multiplet of spin at least S has one state with Sz = S, and each of spin above S has one with
        Sz = S + 1. So the difference of those two dimensions counts the multiplets of spin S.
        """
        components = []
        rest = []
        for other in self.conditions:
            if spin.has_axis(other):
                components.append(other.eigenvalue)
            elif other is not spin:
                rest.append(other)
        if len(components) > 1 or not all(map(spin.keeps_axes, rest)):
            return None
        if (2 * spin.spin).denominator != 1:
            return 0
        states_in_each = int(2 * spin.spin) + 1
        if components:
            steps_down = spin.spin - components[0]
            is_whole = steps_down.is_rational and steps_down.to_fraction().denominator == 1
            states_in_each = 1 if is_whole and 0 <= steps_down.to_fraction() <= 2 * spin.spin else 0

        def with_sz(value: Fraction) -> int:
            component = OperatorCondition("Sz", spin.axes[2], rational(value))
            return JointEigenspace(self.model, [*rest, component]).dim

        return states_in_each * (with_sz(spin.spin) - with_sz(spin.spin + 1))

    @cached_property
    def dim(self) -> int:
        for phase in self.conditions:
            if isinstance(phase, PhaseCondition) and phase.symmetry.order % phase.turn.denominator:
                return 0  # no root of unity of that order is an eigenvalue, so its field need not be built
        if self._checks is not None:
            independent = _independent_checks(self._checks, self.model.dim.bit_length() - 1)
            return 0 if independent is None else self.model.dim >> len(independent)
        if len(self._steps.charges) == len(self.conditions):
            return self.model.dim if self._by_charge is None else self._by_charge.count
        for spin in self.conditions:
            if isinstance(spin, SpinCondition) and (count := self._count_multiplets(spin)) is not None:
                return count
        return self.frame.size if self.fills_frame else self.basis[1].dim
