"""The quantum numbers that an orbit's states share, and the dimension of the sector that has them.

Every term of the model commutes with the symmetries, so the whole orbit lies in that sector. Its dimension
is as far as these symmetries alone would reduce the model. There are three ways to find it, cheapest first:

- A stabiliser state under Pauli strings needs only linear algebra over GF(2).
- States that are symmetric in many interchangeable qubits are handled by occupation numbers, at any size.
- Otherwise each symmetry is applied to the states' amplitudes, and the sector is counted when asked for.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from ..._arithmetic.binary import set_bits
from ..._arithmetic.matrices import ExactMatrix, hstack
from ..._arithmetic.sparse import SparseMatrix, matrix_sum, stacked
from ..._frames.occupation_frames import OccupationFrame, interchangeable_sites
from ..._model.model import Model
from ..._model.pauli import PauliSum
from ..._model.states import Signed, State, syndromes
from ..._numbers.numbers import IMAGINARY, Number, square_root
from ..._operators.strings import PauliString, multiply_strings
from ..problem import Problem
from ..sectors.conditions import Condition, OperatorCondition, PhaseCondition, SpinCondition
from ..sectors.graded_kernels import graded_kernel
from ..sectors.joint_eigenspaces import JointEigenspace
from ..symmetries.flips import dependencies
from ..symmetries.symmetry_kinds import ConservedSum, MonomialMatrix, Move
from ..symmetries.visible_symmetries import Visible
from ..symmetries.wording import listing, subscript
from .label_wording import Value, phase_label, plain, settle_headings, spin_heading
from .legends import headed_symmetries, legend
from .shared_eigenvalues import Eigenvectors

_LARGEST_FRAME = 1500  # of occupation numbers, whose exact kernel is some seconds' work
_CHEAP_VECTORS = 2**16  # up to this d, a symmetry is applied to the full vectors at little cost
_FEWEST_INTERCHANGEABLE = 4  # fewer sites are also a ring or a chain, and get its quantum numbers


class SharedLabels:
    """Quantum numbers, with the dimension of their sector or a way to count it. It can be pickled."""

    def __init__(self, numbers: dict[str, Value], dim: int | Callable[[], int]) -> None:
        self.numbers = numbers
        self.legend: dict[str, str] = {}  # `find_sector` fills it in
        self._dim = dim

    def dim(self) -> int:
        """Raises LimitError if counting is too costly."""
        if not isinstance(self._dim, int):
            self._dim = self._dim()
        return self._dim


def _by_stabilizers(found: Visible, state: State, checks: Sequence[Signed]) -> SharedLabels:
    """The products of flips that fix a stabiliser state up to sign. Each halves the space."""
    strings = [PauliString(flip.x, flip.z) for flip in found.flips]
    numbers: dict[str, Value] = {}
    # A product fixes the state if it commutes with all its stabilisers, that is if the syndromes cancel.
    for combination in dependencies(dict(enumerate(syndromes(strings, checks)))):
        chosen = list(set_bits(combination))
        _, string = multiply_strings(strings[k] for k in chosen)
        heading = found.flips[chosen[0]].symbol if len(chosen) == 1 else ""
        heading = heading or listing(repr(string).split(), " ")
        if heading in numbers:
            heading = repr(string)
        numbers[heading] = state.expectation(string).sign()
    return SharedLabels(numbers, state.dim >> len(numbers))


def _spin(squared: Number) -> Fraction:
    """S, from S(S + 1)."""
    return ((square_root(4 * squared.to_fraction() + 1) - 1) / 2).to_fraction()


def _is_collective(operator: PauliSum, frame: OccupationFrame) -> bool:
    """Whether it treats the sites of each class alike, and so acts on occupation numbers."""
    classes = interchangeable_sites([operator])
    return classes is not None and frame.classes.refines(classes)


def _common_kernel_dim(matrices: Sequence[SparseMatrix]) -> int:
    return graded_kernel(stacked(matrices))[1].dim


def _by_occupation(found: Visible, frame: OccupationFrame, starts: ExactMatrix) -> SharedLabels:
    """Within the states that are symmetric in each class of sites, which then has its largest total spin."""
    numbers: dict[str, Value] = {}
    for sites in frame.classes:
        if len(sites) > 1:
            heading = "S" if len(frame.classes) == 1 else "S" + subscript(sites)
            numbers[heading] = plain(Fraction(len(sites), 2))
    identity = SparseMatrix.identity(frame.size)
    conditions = [identity * 0]  # the sector is their common kernel
    # One non-zero amplitude gives the only possible eigenvalue.
    row, column = np.argwhere(starts.values.nonzero)[0].tolist()

    def keep_if_shared(heading: str, matrix: SparseMatrix, shown: Callable[[Number], Value] = plain) -> None:
        image = matrix.apply(starts)
        value = image[row, column] / starts[row, column]
        if image == starts * value:
            numbers[heading] = shown(value)
            conditions.append(matrix - identity * value)

    if found.spin is not None:
        squared = matrix_sum([axis @ axis for axis in map(frame.action, found.spin)])
        keep_if_shared("S", squared, lambda value: plain(_spin(value)))
    for symmetry in found.conserved:
        if not symmetry.is_derived:
            operator = symmetry.operator
            if isinstance(operator, PauliSum) and _is_collective(operator, frame):
                keep_if_shared(symmetry.symbol, frame.action(operator))
    return SharedLabels(numbers, partial(_common_kernel_dim, conditions))


def _misses_a_symmetry(frame: OccupationFrame, found: Visible) -> bool:
    """Whether some conserved operator does not act on occupation numbers, and so would give no label."""
    operators = (symmetry.operator for symmetry in found.conserved)
    return any(
        isinstance(operator, PauliSum) and not _is_collective(operator, frame) for operator in operators
    )


def _occupations(problem: Problem, found: Visible) -> tuple[OccupationFrame, ExactMatrix] | None:
    """The basis of occupation numbers with the states as columns in it, or None if vectors are better."""
    model = problem.model
    if found.expansion is None or not found.expansion.is_pauli or not model.is_pauli:
        return None
    if max(map(len, found.group.site_classes() or ()), default=0) < _FEWEST_INTERCHANGEABLE:
        return None
    terms = model._scaled.pauli_sums()
    classes = interchangeable_sites(terms, problem.states)
    if classes is None:
        return None
    frame = OccupationFrame(classes)
    if frame.size > _LARGEST_FRAME or (model.dim <= _CHEAP_VECTORS and _misses_a_symmetry(frame, found)):
        return None
    columns = []
    for state in problem.states:
        column = frame.coordinates(state)
        if column is None:
            return None
        columns.append(column)
    return frame, hstack(columns)


def _count(model: Model, conditions: Sequence[Condition]) -> int:
    return JointEigenspace(model, conditions).dim


def _unitary_label(symmetry: MonomialMatrix, turn: Fraction) -> tuple[str, Value]:
    """A real eigenvalue is shown as itself, unless it is a translation's, which has a momentum."""
    if turn.denominator <= 2 and not (isinstance(symmetry, Move) and symmetry.kind == "translation"):
        return symmetry.symbol, -1 if turn else 1
    return phase_label(symmetry, turn)


def _by_vectors(problem: Problem, found: Visible) -> SharedLabels:
    """Apply the total spin, the sums and then the unitaries to the states, and keep those that fit."""
    states = Eigenvectors(problem, found)
    scaled = problem.model._scaled.operator
    numbers: dict[str, Value] = {}

    conditions: list[Condition] = []

    if found.spin is not None:
        x, y, z = found.spin
        ladder = [scaled(x + y * IMAGINARY), scaled(x - y * IMAGINARY), scaled(z)]
        squared = states.spin_squared(*ladder)
        if squared is not None:
            numbers[spin_heading(found)] = plain(_spin(squared))
            conditions.append(SpinCondition("S", found.spin, _spin(squared)))

    has_all_charges = True
    for conserved in found.conserved:
        if isinstance(conserved, ConservedSum) and not conserved.is_derived:
            operator = scaled(conserved.given)
            value = states.eigenvalue(operator)
            if value is not None:
                numbers[conserved.symbol] = plain(value)
                conditions.append(OperatorCondition(conserved.symbol, conserved.given, value))
            elif operator.is_diagonal:
                has_all_charges = False

    # A parity says nothing new if the charges that it follows from are known.
    flips = [flip for flip in found.flips if flip.x or not flip.is_derived or not has_all_charges]
    phases = states.stabilizer(flips)
    for level_map in found.level_maps:
        turn = states.turn(level_map)
        if turn is not None:
            phases.append((level_map, turn))
    for symmetry, turn in phases:
        heading, shown = _unitary_label(symmetry, turn)
        numbers[heading] = shown
        conditions.append(PhaseCondition(symmetry.symbol, symmetry, turn, "eigenvalue"))
    return SharedLabels(numbers, partial(_count, problem.model, conditions))


def find_sector(problem: Problem, weight: int = 1) -> SharedLabels:
    """The sector of the problem's states, under symmetries whose summands act on up to `weight` sites."""
    model = problem.model
    state = problem.states[0]
    found = Visible(model, weight, thorough=False)
    if (
        model._scaled.pure_strings is not None
        and len(problem.states) == 1
        and (checks := state.stabilizers())
    ):
        shared = _by_stabilizers(found, state, checks)
        shared.legend = legend(shared.numbers, found.flips)
        return shared
    settle_headings(found)
    if not found.conserved and not found.moves:
        return SharedLabels({}, model.dim)
    if (occupations := _occupations(problem, found)) is not None:
        shared = _by_occupation(found, *occupations)
    else:
        shared = _by_vectors(problem, found)
    shared.legend = legend(shared.numbers, headed_symmetries(found))
    return shared
