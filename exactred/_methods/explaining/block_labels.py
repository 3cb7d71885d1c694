"""The quantum numbers of a model's blocks.

A symmetry commutes with the model's algebra, so it keeps each block together with its copies, and acts
between those copies. A block's label lists the eigenvalues that each named symmetry has there: one if the
copies agree, and several if the symmetry tells them apart.

This file chooses the symmetries and lists their possible eigenvalues. `block_spectra` proves which occur
where. A model of Pauli strings needs no matrix: its blocks are the joint eigenspaces of the central strings.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from ..._arithmetic.binary import BinarySpan, set_bits
from ..._arithmetic.polynomials import Polynomial
from ..._arithmetic.sparse import SparseMatrix, matrix_sum
from ..._base.sequences import LazySequence
from ..._model.operators import as_matrix
from ..._model.site_sums import Given
from ..._model.states import signed_product
from ..._numbers.fields import RATIONALS
from ..._numbers.numbers import Number, from_root, rational, root_of_unity
from ..._operators import terms
from ..._operators.letters import local_product
from ..._operators.sites import QUBIT
from ..._operators.strings import PauliString
from ..blocks.block_decomposition import BlockDecomposition
from ..blocks.pauli_blocks import PauliBlocks
from ..blocks.representations import TotalSpinRepresentation
from ..krylov import minimal_polynomial, small_integers
from ..symmetries.flips import find_flips
from ..symmetries.symmetry_kinds import ConservedSum, MonomialMatrix, Symmetry
from ..symmetries.visible_symmetries import Visible
from .block_spectra import Spectral, values_on_blocks
from .label_wording import Label, Value, gathered, phase_label, plain, settle_headings, spin_heading
from .legends import headed_symmetries, legend

_LISTED_BLOCKS = 2**16  # past this, a pure Pauli model's labels are made when asked for
_HIGHEST_ORDER = 128  # of a unitary that gives a label: its eigenvalues' field has at most this degree
_MOST_ROOTS = 3  # of a sum's eigenvalues that are independent: their field then has degree 8
_LARGEST_ENTRY = 1000  # of a random vector, which then seldom misses an eigenspace


class Quantity(NamedTuple):
    """A symmetry with a heading, and what to show for each of its eigenvalues."""

    heading: str
    spectral: Spectral
    shown: Sequence[Value]


def _by_central_strings(blocks: PauliBlocks, found: Visible) -> Sequence[Label]:
    """The named flips that are central, and then more central strings until they tell all blocks apart."""
    assert found.expansion is not None
    centre = blocks.group.centre()
    sites = blocks.group.sites
    candidates = []
    for flip in find_flips(found.expansion):
        candidates.append((flip.symbol or flip.formula, PauliString(flip.x, flip.z)))
    candidates += [(repr(string), string) for string in centre]

    central_span = BinarySpan(string.vector(sites) for string in centre)
    chosen_span = BinarySpan()
    headings = {}
    for heading, string in candidates:
        mask = central_span.combination(string.vector(sites))  # the central strings whose product it is
        if mask is not None and chosen_span.add(mask):
            sign, _ = signed_product((1, centre[k]) for k in set_bits(mask))
            headings[repr(string) if heading in headings else heading] = sign, mask

    count = 1 << len(centre)
    labels = LazySequence(count, partial(_signs, headings), "labels")
    return labels if count > _LISTED_BLOCKS else list(labels)


def _signs(headings: dict[str, tuple[int, int]], block: int) -> Label:
    """Each heading's string is a sign times the product of the central strings in a mask.

    Bit k of a block's number is set if central string k is −1 on it.
    """
    return {name: sign * (-1) ** (block & mask).bit_count() for name, (sign, mask) in headings.items()}


def _diagonal_values(matrix: SparseMatrix) -> list[Number]:
    """The distinct entries of a diagonal matrix."""
    position_of = {tuple(parts): k for k, parts in enumerate(matrix.values.parts.T.tolist())}
    values = matrix.values.like(matrix.values.parts[:, list(position_of.values())]).numbers()
    if len(matrix.indices) < matrix.shape[0]:
        values.append(rational(0))  # zeros are not stored
    return values


def _annihilates(polynomial: Polynomial, matrix: SparseMatrix) -> bool:
    """Whether a monic polynomial is 0 at the matrix, by Horner's rule."""
    identity = SparseMatrix.identity(matrix.shape[0])
    total = identity
    for coefficient in reversed(polynomial.coefficients[:-1]):
        total = matrix @ total + identity * coefficient
    return total.is_zero


def simple_eigenvalues(matrix: SparseMatrix) -> list[Number] | None:
    """All of them, if they are rational or have a few square roots.

    A random vector's minimal polynomial proposes them. They are all only if it annihilates the matrix.
    """
    if matrix.is_diagonal:
        return _diagonal_values(matrix)
    seed = 0
    while True:
        seed += 1
        minimal = minimal_polynomial(matrix, small_integers(seed, matrix.shape[0], 1, _LARGEST_ENTRY))
        if minimal.field != RATIONALS:
            return None
        factors: list[Polynomial] = minimal.factors(RATIONALS)
        if any(factor.degree > 2 for factor in factors):
            return None
        values: list[Number] = []
        for factor in factors:
            values += map(from_root, factor.roots())
        if len({value.field for value in values} - {RATIONALS}) > _MOST_ROOTS:
            return None
        if _annihilates(minimal, matrix):
            return values


def _total_spin(heading: str, axes: Sequence[SparseMatrix]) -> Quantity:
    """S², whose eigenvalue S(S + 1) is shown as S. Every S occurs among the eigenvalues of Sz."""
    spins = sorted({abs(value.to_fraction()) for value in _diagonal_values(axes[2])})
    squared = matrix_sum([axis @ axis for axis in axes])
    eigenvalues = [rational(spin * (spin + 1)) for spin in spins]
    return Quantity(heading, Spectral(squared, eigenvalues), [plain(spin) for spin in spins])


def _commute(first: SparseMatrix, second: SparseMatrix) -> bool:
    return (first.is_diagonal and second.is_diagonal) or first @ second == second @ first


class _Labeller:
    """The symmetries that label the blocks, as matrices on the same space as `separator`.

    That is the central element whose eigenvalues tell the blocks apart. The space is one copy of each total
    spin if the blocks were found there, and otherwise the full space.
    """

    def __init__(self, blocks: BlockDecomposition, found: Visible) -> None:
        self.found = found
        self.model = blocks.model
        self._by_spin: TotalSpinRepresentation | None = None
        self.separator = blocks.separation[0]
        if isinstance(blocks.representation, TotalSpinRepresentation):
            self._by_spin = blocks.representation
        else:
            self.separator = blocks.representation.on_full_space(self.separator)

    def _matrix(self, operator: Given) -> SparseMatrix | None:
        """None if the space is that of the total spins, and the operator does not treat all sites alike."""
        scaled = self.model._scaled.operator(operator)
        return as_matrix(scaled) if self._by_spin is None else self._by_spin.represent(scaled)

    def _symmetry_matrix(self, symmetry: Symmetry) -> SparseMatrix | None:
        if self._by_spin is None:
            return as_matrix(self.found.scaled(symmetry))
        return self._matrix(symmetry.operator)

    def _axes(self, operators: Iterable[Given]) -> list[SparseMatrix]:
        return [matrix for axis in operators if (matrix := self._matrix(axis)) is not None]

    @cached_property
    def _classes(self) -> list[tuple[int, ...]]:
        """Of qubits that may be permuted at will, if those are all the moves. Each has a total spin."""
        expansion = self.found.expansion
        has_geometry = any(move.kind not in ("swap", "permutation") for move in self.found.moves)
        if expansion is None or (has_geometry and self._by_spin is None):
            return []
        partition = self.found.group.site_classes()
        classes = [] if partition is None else partition.shared
        return classes if all(expansion.sites.kinds[sites[0]] == QUBIT for sites in classes) else []

    def _class_spins(self) -> Iterator[Quantity]:
        """The total spin of each class, unless that is the conserved total spin over again."""
        spin_count = sum(kind.startswith(("qubit", "spin")) for kind in self.model.kinds or ())
        expansion = self.found.expansion
        for sites in self._classes:
            assert expansion is not None
            if len(sites) < spin_count or self.found.spin is None:
                operators = []
                for name in ("Sx", "Sy", "Sz"):
                    summands = [local_product([(site, name)], expansion.sites) for site in sites]
                    operators.append(expansion.symbolic(terms.total(summands)))
                yield _total_spin(spin_heading(self.found, sites), self._axes(operators))

    def _sums(self, axes: Sequence[SparseMatrix]) -> Iterator[Quantity]:
        """Sums that commute with each other, the diagonal ones first. The spin's own parts say nothing."""
        candidates = []
        for symmetry in self.found.conserved:
            if isinstance(symmetry, ConservedSum) and not symmetry.is_derived:
                matrix = self._symmetry_matrix(symmetry)
                if matrix is not None:
                    candidates.append((symmetry.symbol, matrix))
        candidates.sort(key=lambda candidate: not candidate[1].is_diagonal)
        chosen = list(axes)
        for heading, matrix in candidates:
            if not all(_commute(other, matrix) for other in chosen):
                continue
            values = simple_eigenvalues(matrix)
            if values is not None:
                chosen.append(matrix)
                yield Quantity(heading, Spectral(matrix, values), [plain(value) for value in values])

    def _unitaries(self) -> Iterator[Quantity]:
        """Named moves, unless total spins already say what they would; then flips and maps of levels."""
        unitaries: list[MonomialMatrix] = []
        if not self._classes and self._by_spin is None:
            unitaries += [move for move in self.found.moves if move.kind != "permutation"]
        for symmetry in self.found.conserved:
            if isinstance(symmetry, MonomialMatrix) and not symmetry.is_derived:
                unitaries.append(symmetry)
        for unitary in unitaries:
            order = unitary.order
            matrix = self._symmetry_matrix(unitary) if order <= _HIGHEST_ORDER else None
            if matrix is not None:
                primitive = root_of_unity(Fraction(1, order))
                eigenvalues = [primitive**k for k in range(order)]
                headings, shown = zip(*(phase_label(unitary, Fraction(k, order)) for k in range(order)))
                yield Quantity(headings[0], Spectral(matrix, eigenvalues), shown)

    def quantities(self) -> Iterator[Quantity]:
        """In the order in which a label lists them."""
        axes = self._axes(self.found.spin or ())
        if axes:
            yield _total_spin(spin_heading(self.found), axes)
        yield from self._class_spins()
        yield from self._sums(axes)
        yield from self._unitaries()


def block_labels(blocks: BlockDecomposition, weight: int = 1) -> Sequence[Label]:
    """For each block, the values that each quantum number takes on it."""
    found = Visible(blocks.model, weight, thorough=False)
    if isinstance(blocks, PauliBlocks):
        return _by_central_strings(blocks, found)
    settle_headings(found)
    block_count = sum(count for _, count in blocks.counts)
    labels: list[Label] = [{} for _ in range(block_count)]
    if not found.conserved and not found.moves:
        return labels
    labeller = _Labeller(blocks, found)
    families = blocks.separation[1]
    for heading, spectral, shown in labeller.quantities():
        occurring = values_on_blocks(labeller.separator, families, spectral)
        for label, positions in zip(labels, occurring):
            label[heading] = gathered([shown[position] for position in positions])
    return labels


def block_legend(blocks: BlockDecomposition, headings: Iterable[str], weight: int = 1) -> dict[str, str]:
    """What the headings that `block_labels` gave at this weight stand for."""
    found = Visible(blocks.model, weight, thorough=False)
    if isinstance(blocks, PauliBlocks):
        return legend(headings, found.flips)
    settle_headings(found)
    return legend(headings, headed_symmetries(found))


def telling(labels: Sequence[Label]) -> list[Label]:
    """Without the entries that list every value which their quantum number ever takes."""
    all_values: dict[str, set[Value]] = {}
    for label in labels:
        for heading, value in label.items():
            all_values.setdefault(heading, set()).update(value if isinstance(value, tuple) else [value])
    shortened = []
    for label in labels:
        kept = {}
        for heading, value in label.items():
            if not isinstance(value, tuple) or len(value) < len(all_values[heading]):
                kept[heading] = value
        shortened.append(kept)
    return shortened
