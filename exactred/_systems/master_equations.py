"""The arguments of QuTiP's `mesolve`: reading the superoperators among them, and writing a system as them.

QuTiP has no rates. Each of its `c_ops` is a jump times the square root of its rate, and a superoperator,
whether it stands for H or among the `c_ops`, is added to L as it is.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any

import scipy.sparse

from .._adapters import qutip
from .._arithmetic.radicals import RadicalMatrix
from .._base.errors import InputError, located
from .._base.limits import require_memory
from .._base.notes import note
from .._base.text import brief, count_text, whole_number
from .._model.model import Model
from .._model.points import driven_point, is_driven, monomial_value
from .._model.reading import OperatorReader
from .._model.site_sums import Given
from .._operators.forms import MatrixSum
from .._operators.parameters import Monomial
from .jumps import JumpGroup
from .liouvillians import lindblad_form
from .parametric_jumps import ParametricJump
from .rates import FIXED, Rate, rate_of, require_no_negative

_BYTES_PER_ROW = 32  # of a sparse matrix with one complex entry in each

Coefficient = Callable[[float], float]  # a function of time


# Reading superoperators.


def _read_superoperator(value: Any, reader: OperatorReader) -> tuple[Any, list[JumpGroup]]:
    """Its Hamiltonian, or None if that is 0, and its jumps. Each is added to a 0 that brings the dims."""
    reader.where = "term with the superoperator"
    with located("the superoperator"):
        stored, zero = qutip.plain_superoperator(value)
        hamiltonian, jumps = lindblad_form(RadicalMatrix.of(reader.matrix(stored)))
    note(
        "a superoperator was split into a Hamiltonian and jumps, which may be other combinations than yours."
    )

    def with_dims(matrix: RadicalMatrix) -> MatrixSum:
        return MatrixSum([1, 1], [zero, matrix])

    groups = [JumpGroup(rate_of([({}, rate)]), (with_dims(jump),)) for rate, jump in jumps]
    is_needed = not hamiltonian.is_zero or not jumps
    return with_dims(hamiltonian) if is_needed else None, groups


def without_superoperators(
    hamiltonian: Any, groups: Sequence[JumpGroup], reader: OperatorReader
) -> tuple[Any, list[JumpGroup]]:
    """The Hamiltonian and the jumps, with each constant superoperator among them taken apart."""
    found: list[JumpGroup] = []
    if qutip.is_superoperator(hamiltonian):
        hamiltonian, found = _read_superoperator(hamiltonian, reader)
    kept = []
    for group in groups:
        # Under a rate it would be unclear whether that multiplies the superoperator's Hamiltonian too.
        listed = group.operators if group.rate is FIXED else ()
        superoperators = [value for value in listed if qutip.is_superoperator(value)]
        for value in superoperators:
            added, jumps = _read_superoperator(value, reader)
            found += jumps
            if added is not None:
                hamiltonian = _with_constant(hamiltonian, added)
        if not superoperators and (group.operators or not found):
            kept.append(group)
        elif others := tuple(value for value in listed if not qutip.is_superoperator(value)):
            kept.append(JumpGroup(group.rate, others))
    return hamiltonian, found + kept


def _with_constant(hamiltonian: Any, added: MatrixSum) -> MatrixSum:
    if hamiltonian is None:
        return added
    if isinstance(hamiltonian, MatrixSum):
        summands = [*hamiltonian.matrices, *added.matrices]
    elif qutip.is_constant_operator(hamiltonian):
        summands = [hamiltonian, *added.matrices]
    else:
        raise InputError(
            "a superoperator among the jumps has a Hamiltonian part, which can be added only to a constant"
            " Qobj. Give its jump operators instead."
        )
    return MatrixSum([1] * len(summands), summands)


# Writing a system.


def read_levels(levels: Any, model: Model) -> int | dict[int, int] | None:
    """The argument `levels=`: a cut-off for all the bosons that have none, or a dict with one for each."""
    unbounded = model._unbounded
    if levels is None:
        if unbounded:
            raise InputError("QuTiP needs a cut-off, and a boson has none. Give one, as in levels=20.")
        return None
    if not unbounded:
        raise InputError("levels= is for bosons with no cut-off, and this system has none. Leave it out.")
    if isinstance(levels, Integral):
        return whole_number(levels, "levels", 2)
    if not isinstance(levels, Mapping) or set(levels) != set(unbounded):
        raise InputError(
            f"levels= is a number, or a dict with one for each of the sites {brief(list(unbounded))}, and"
            f" not {brief(levels)}"
        )
    return {site: whole_number(levels[site], f"the levels of site {site}", 2) for site in unbounded}


class QutipWriter:
    """Writes operators with their coefficients at one point, where a value may be a function of time."""

    def __init__(self, model: Model, parameters: Sequence[str], at: Any) -> None:
        self._qutip = qutip.load_qutip()
        require_memory(_BYTES_PER_ROW * model.dim, f"a matrix with {count_text(model.dim)} rows")
        space = model._known
        has_sites = not (space.basis or space.rival or (space.nodes and not space.sites))
        levels = list(space.sites_for(model.dim).levels) if has_sites and model.dim > 1 else [model.dim]
        self._dims = [levels, levels]
        self._point = driven_point(at, parameters)

    def _product(self, monomial: Monomial, time: float) -> float:
        return monomial_value(self._point, monomial, time)

    def _root(self, rate: Rate, time: float, when: str) -> float:
        """The square root of the rate, which must not be negative."""
        products = {str(k): self._product(monomial, time) for k, (monomial, _) in enumerate(rate.parts)}
        weights = {str(k): float(weight) for k, (_, weight) in enumerate(rate.parts)}
        require_no_negative({rate.label: weights}, products, when)
        return math.sqrt(max(sum(weights[key] * products[key] for key in weights), 0))

    def _coefficient(self, monomial: Monomial, rate: Rate) -> float | Coefficient:
        """The monomial times the root of the rate."""
        if not any(is_driven(self._point, part) for part in (monomial, *(part for part, _ in rate.parts))):
            return self._product(monomial, 0) * self._root(rate, 0, "")
        return lambda t: self._product(monomial, t) * self._root(rate, t, f" at the time {t:.6g}")

    def operator(self, parts: Sequence[tuple[Monomial, Given]], rate: Rate = FIXED) -> Any:
        """√rate·Σ monomial·operator, as a Qobj, or as a QobjEvo if it depends on time."""
        fixed = self._qutip.qzero(self._dims[0])
        driven = []
        for monomial, operator in parts:
            qobj = self._qutip.Qobj(scipy.sparse.csr_matrix(operator.to_scipy()), dims=self._dims)
            coefficient = self._coefficient(monomial, rate)
            if callable(coefficient):
                driven.append([qobj, coefficient])
            else:
                fixed = fixed + coefficient * qobj
        return self._qutip.QobjEvo([fixed, *driven]) if driven else fixed

    def c_ops(self, groups: Sequence[JumpGroup]) -> list[Any]:
        """One for each jump, even where its rate is 0."""
        c_ops = []
        for rate, jumps in groups:
            for jump in jumps:
                parts = jump.parts if isinstance(jump, ParametricJump) else [({}, jump)]
                c_ops.append(self.operator(parts, rate))
        return c_ops
