"""The sites on which an open system is worked out, and the way from a user's operator to products on them.

There are two layouts. `site_layout` keeps the model's own sites, so that local terms stay short. If the
operators are matrices with no such structure, `whole_layout` treats the whole space as a single site.

A layout also fixes the weights of the scaled basis. Scaling is a similarity, so any weights give the same
results. They are chosen to clear square roots from the entries, which keeps the field small.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._arithmetic.metrics import ListedMetric, Metric, clearing_weights
from .._arithmetic.radicals import RadicalMatrix, joint_root_degree
from .._arithmetic.sparse import SparseMatrix
from .._arithmetic.sparse_rows import add_entry
from .._base.limits import require_memory
from .._base.text import count_text
from .._model.model import Model
from .._model.operators import as_radical
from .._model.pauli import PauliSum, pauli_expansion
from .._model.site_sums import Given, SiteSum, Symbolic, on_space, weighted_qudits
from .._numbers.fields import GAUSSIANS, RATIONALS
from .._numbers.numbers import POWERS_OF_I, Number, rational, square_root
from .._operators.local import LocalWord, scaled_matrix
from .._operators.normal_order import word_monomials
from .._operators.sites import QUBIT, Kind, Sites
from .._operators.strings import words_of
from .._operators.terms import multiplied_out
from .sandwiches import UNBOUNDED, ZX, ProductSum, SiteMatrix, X, Z, primitive, whole_parts

_PAULIS = {"X": X, "Y": ZX, "Z": Z}  # Y is −i·ZX, and the phase goes into the coefficient
# A matrix with more Pauli strings than this for each qubit has no structure that the strings could use.
_STRINGS_PER_QUBIT = 32
# Roots that generate a field of at most this degree, so one square root, are not worth weights.
_HARMLESS_ROOT_DEGREE = 2


@dataclass(frozen=True, eq=False)
class WorkingSites:
    """The system's own sites or, if `is_whole`, one site that is the whole space. They carry the weights."""

    sites: Sites
    is_whole: bool = False

    @cached_property
    def levels(self) -> tuple[int, ...]:
        """The dimension of each site, or `UNBOUNDED`."""
        return tuple(UNBOUNDED if kind.is_unbounded else kind.levels for kind in self.sites.kinds)

    @cached_property
    def metric(self) -> Metric:
        """The weights of the scaled basis of the whole space."""
        return ListedMetric(self.sites.kinds[0].weights) if self.is_whole else self.sites

    def scaled(self, matrix: RadicalMatrix) -> RadicalMatrix:
        """A matrix on the whole space, taken from the orthonormal basis to the scaled one."""
        return matrix if self.metric.is_trivial else self.metric.scale(matrix)

    def products(self, operator: Given) -> ProductSum | None:
        """The operator as products of whole matrices, in the scaled basis.

        It is None for a matrix that knows no sites, and for a sum that would need a large field.
        """
        if self.is_whole:
            return self._on_one_site(operator)
        if isinstance(operator, SparseMatrix) and self.sites.are_two_level:
            operator = pauli_expansion(operator)
        if not isinstance(operator, Symbolic):
            return None
        if isinstance(operator, SiteSum) and not self.sites.unbounded:
            sites = operator.space if self.sites.are_two_level else self.sites
            if not operator.on(sites).scales_cheaply:
                return None
        return self._from_strings(operator)

    def _on_one_site(self, operator: Given) -> ProductSum:
        """The products of an operator when the whole space is site 0. Roots go into the coefficients."""
        total: ProductSum = {}
        for radicand, part in self.scaled(as_radical(operator)).by_root().items():
            for value, local in whole_parts(part):
                product = () if local is None else ((0, local),)
                add_entry(total, product, value * square_root(Fraction(radicand)))
        return total

    def _from_strings(self, operator: Symbolic) -> ProductSum:
        """The products of a sum whose terms have Pauli letters on some sites, and other factors on others."""
        total: ProductSum = {}
        for string, value in operator.terms.items():
            paulis = [(site, _PAULIS[letter]) for site, letter in string.letters()]
            y_count = (string.x & string.z).bit_count()
            phased = value * POWERS_OF_I[-y_count % 4]
            # Each other factor is a sum of whole matrices, and these sums are multiplied out.
            sums = []
            for site, word in words_of(string):
                parts = _word_parts(word, self.sites.kinds[site])
                sums.append([(scale, None if local is None else (site, local)) for scale, local in parts])
            for coefficient, factors in multiplied_out(phased, sums, held=len(total)):
                add_entry(total, tuple(sorted([*paulis, *factors])), coefficient)
        return total


def _word_parts(word: LocalWord, kind: Kind) -> list[tuple[Number, SiteMatrix | None]]:
    """A word on one site, in the form that `whole_parts` gives."""
    if not kind.is_unbounded:
        return whole_parts(scaled_matrix(word, kind))
    parts = []
    for ways, monomial in word_monomials(word):
        _, local = primitive(UNBOUNDED, {monomial: 1})
        parts.append((rational(ways), local))
    return parts


def site_layout(
    model: Model, operators: Sequence[Given], others: Sequence[Given] = ()
) -> WorkingSites | None:
    """The model's sites, if the operators are short sums on them. `others` only help to choose weights."""
    if model.qubits and all(_has_few_strings(operator, model.qubits) for operator in operators):
        return WorkingSites(Sites([QUBIT] * model.qubits))
    if model._sites is None or not all(isinstance(operator, SiteSum) for operator in operators):
        return None
    sums = [on_space(given, model._sites) for given in (*operators, *others) if isinstance(given, SiteSum)]
    sites = weighted_qudits(sums, model._sites)
    if sites.unbounded or all(operator.on(sites).scales_cheaply for operator in sums[: len(operators)]):
        return WorkingSites(sites)
    return None


def _has_few_strings(operator: Given, qubits: int) -> bool:
    """Whether it is a sum on two-level sites, or a matrix that is a short Pauli sum up to a common root."""
    if isinstance(operator, Symbolic):
        return isinstance(operator, PauliSum) or operator.space.are_two_level
    if not isinstance(operator, SparseMatrix):
        return False
    split = RadicalMatrix.of(operator)
    if split.coefficients.field not in (RATIONALS, GAUSSIANS) or len(np.unique(split.radicands)) > 1:
        return False
    # Each set of bits in which a row and a column differ needs a string, which is cheaper to count first.
    most = _STRINGS_PER_QUBIT * qubits
    if len(np.unique(operator.row_numbers() ^ operator.indices)) > most:
        return False
    return len(pauli_expansion(split.coefficients).terms) <= most


def whole_layout(
    dim: int,
    hamiltonians: Sequence[RadicalMatrix],
    jumps: Sequence[RadicalMatrix],
    operands: Sequence[RadicalMatrix],
) -> WorkingSites:
    """One site, with those of a few choices of weights that leave the fewest roots."""
    require_memory(256 * dim, f"a matrix with {count_text(dim)} rows")

    def roots_left(metric: Metric) -> tuple[int, int]:
        """The degree of the field for all matrices and then, to break ties, for the generators alone."""
        terms = [metric.scale(hamiltonian) for hamiltonian in hamiltonians]
        terms += [_without_first_root(metric.scale(jump)) for jump in jumps]
        return joint_root_degree([*terms, *map(metric.scale, operands)]), joint_root_degree(terms)

    best = ListedMetric(np.ones(dim, dtype=np.int64))
    plain_jumps = [_without_first_root(jump) for jump in jumps]
    if joint_root_degree([*operands, *hamiltonians, *plain_jumps]) > _HARMLESS_ROOT_DEGREE:
        metrics = [best]
        for some_operands, some_jumps in itertools.product((operands, ()), (jumps, plain_jumps)):
            # Where several matrices have an entry, the last decides.
            matrices = [*some_operands, *some_jumps, *hamiltonians]
            if matrices:
                metrics.append(ListedMetric(clearing_weights(dim, matrices)))
        best = min(metrics, key=roots_left)
    return WorkingSites(Sites([Kind("qudit", dim, tuple(best.weights.tolist()))]), is_whole=True)


def _without_first_root(jump: RadicalMatrix) -> RadicalMatrix:
    """The multiple of a jump whose first entry has no root. A jump's factor does no harm: it is squared."""
    if jump.is_zero or jump.radicands[0] == 1:
        return jump
    return jump * square_root(Fraction(int(jump.radicands[0])))
